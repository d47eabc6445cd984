//! What is read: files, stale files, missing values and unit prefixes.

use crate::{BOWL, Folder, PROBLEM, assert_near};

#[test]
fn values_come_from_files_and_stdout_together() {
    let problem = format!(
        "max_evals = 1\n{PROBLEM}[constraints]\npeak = {{ upper = 9 }}\nmass = {{ upper = 9 }}\nlift = {{ upper = 9 }}\n\
         [outputs]\ndrag = {{ file = 'out/{{evaluation}}.txt' }}\npeak = {{ file = 't.csv', column = 'stress', take = 'max' }}\n\
         mass = {{ pattern = '^TOTAL +(\\S+)', take = 'first' }}"
    );
    let script = "mkdir out; echo 1.5 > out/1.txt; printf 'node,stress\\n1,2\\n2,7\\n3,4\\n' > t.csv\n\
                  printf 'TOTAL 3\\nTOTAL 4\\nlift: 5\\n'";
    let result = Folder::new(&problem, script).run().json(1);
    assert_eq!(result["fun"], 1.5);
    assert_eq!(result["constraints"], serde_json::json!({"peak": 7.0, "mass": 3.0, "lift": 5.0}));
}

#[test]
fn a_stale_file_is_never_read() {
    // The second evaluation writes nothing, and the others append.
    let script = "[ $3 = 2 ] || echo \"drag = $3\" >> \"$4\"";
    let places = [
        ("", "out/f"),
        ("copy = ['out']\n", "out/f"),
        ("workdir = 'runs'\n", "{problem_dir}/out/f"),
    ];
    for (options, file) in places {
        let problem =
            PROBLEM.replace(r#""{angle}""#, &format!(r#""{{angle}}", "{{evaluation}}", "{file}""#));
        let problem = format!(
            "max_evals = 3\n{options}{problem}[outputs]\ndrag = {{ file = '{file}', pattern = '= (.*)', take = 1 }}"
        );
        let folder = Folder::new(&problem, script);
        folder.write("out/f", "drag = -7\n");
        let history = &folder.run().json(1)["history"];
        assert!(history[0]["fun"] == 1.0 && history[2]["fun"] == 3.0, "{options}{history}");
        assert!(history[1]["failure"].as_str().unwrap().contains("was not written"), "{history}");
    }
}

#[test]
fn a_failure_quotes_stdout_when_stderr_is_empty() {
    let folder =
        Folder::new(&format!("max_evals = 1\n{PROBLEM}"), "echo '*ERROR in the mesh'; exit 3");
    folder.run().assert_says(1, &["3; stdout: *ERROR in the mesh"]);
}

#[test]
fn a_value_missing_from_the_first_evaluation_stops_the_run_and_costs_nothing() {
    for batch in [1, 3] {
        let problem = format!("batch = {batch}\n{}", PROBLEM.replace("drag", "darg"));
        let folder = Folder::new(&problem, &format!("echo >> calls\n{BOWL}"));
        folder.run().assert_says(
            2,
            &["no value for `darg`; did you mean `drag`", "| drag = ", "poised check"],
        );
        assert!(folder.read("calls").len() <= batch);
        folder.edit("problem.toml", "darg", "drag");
        assert_eq!(folder.run().json(0)["nfail"], 0);
    }
}

#[test]
fn a_value_missing_at_just_one_of_the_first_points_is_a_failure_like_any_other() {
    let at_start = format!("[ \"$1 $2\" = '1.0 0.0' ] && exit\n{BOWL}");
    assert_eq!(Folder::new(&format!("batch = 3\n{PROBLEM}"), &at_start).run().json(0)["nfail"], 1);

    let problem =
        PROBLEM.replace("start = 1.0, ", "").replace("start = 0.0", "lower = -2, upper = 2");
    let script = format!("mkdir first 2>&- && echo 'cannot measure drag' && exit\n{BOWL}");
    let result = Folder::new(&format!("max_evals = 5\n{problem}"), &script).run().json(1);
    assert!(result["nfev"] == 5 && result["nfail"] == 1, "{result}");
}

#[test]
fn a_unit_prefix_is_never_dropped_in_silence() {
    // It picks the prefix to suit the value, which is least, 500 N, at a width of 2.
    let script = r#"awk -v w="$1" -v a="$2" 'BEGIN { d = 500 + 600 * (w-2)^2 + a^2
        if (d < 1000) printf "drag = %.12g N\n", d; else printf "drag = %.12g kN\n", d / 1000 }'"#;
    let folder = Folder::new(PROBLEM, script);
    folder
        .run()
        .assert_says(3, &["warning: `drag` is followed by `kN`", "now with `N`", "unit = \"kN\""]);
    assert!(folder.journal().history().iter().all(|record| record.fun < 10.0));

    let folder = Folder::new(&format!("{PROBLEM}[outputs]\ndrag = {{ unit = 'N' }}"), script);
    let result = folder.run().json(0);
    assert_eq!(result["history"][0]["fun"], 1100.0);
    assert_near(&result["fun"], 500.0, 1e-6);
}
