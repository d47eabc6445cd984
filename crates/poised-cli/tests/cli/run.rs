use crate::{BOWL, Folder, PROBLEM, assert_near};

#[test]
fn a_constrained_problem_converges_and_prints_only_json() {
    let problem = r#"
command = ["./simulate", "--width", "{width}"]   # an argument list; no shell
objective = "drag"
max_evals = 200
journal = "wing.jsonl"

[variables]
width = { start = 1.0, lower = 0.1, upper = 4.0 }

[constraints]
lift = { lower = 2.5 }
"#;
    let script =
        r#"awk -v w="$2" 'BEGIN { printf "meshing\ndrag = %.17g\nlift = %.17g\n", w*w, 2*w }'"#;
    let folder = Folder::new(problem, script);
    let finished = folder.run();
    let result = finished.json(0);
    assert_near(&result["x"]["width"], 1.25, 1e-6);
    assert_near(&result["constraints"]["lift"], 2.5, 1e-6);
    assert!(result["success"] == true && result["status"] == "converged" && result["nit"].is_u64());
    assert_eq!(result["history"][0]["maxcv"], 0.5);
    assert_eq!(result["nfev"], finished.stderr.lines().count());
    assert_eq!(result["nfev"], folder.read("wing.jsonl").lines().count() - 1);
    folder.poised(&["run", "problem.toml"]).assert_says(0, &["Resuming", "Converged", "lift = 2."]);
}

#[test]
fn the_run_is_the_library_s_with_the_same_options() {
    let options = "max_evals = 14\nbatch = 3\nseed = 5\ninitial_radius = 0.25\nmethod = \"lean\"\n";
    let problem = format!("{options}{}", PROBLEM.replace(" }", ", scale = 2.0 }"));
    // The first of a batch finishes last.
    let script = format!("mkdir busy && sleep 0.05 && rmdir busy\n{BOWL}");
    let finished = Folder::new(&problem, &script).run();
    finished.assert_says(1, &["{\"x\":{\"width\":", "raise max_evals"]);

    let solver =
        poised::Solver::new([1.0, 0.0]).bounds([0.1, f64::NEG_INFINITY], [4.0, f64::INFINITY]);
    let solver = solver.max_evals(14).batch(3).seed(5).initial_radius(0.25).scale([2.0; 2]);
    let bowl = |x: &[f64]| 1.0 + (x[0] - 2.0).powi(2) + 3.0 * (x[1] + 1.0).powi(2);
    let expected = solver.method(poised::Method::Lean).minimize(bowl).unwrap();
    let result = finished.json(1);
    for (i, record) in expected.history.iter().enumerate() {
        assert_near(&result["history"][i]["x"]["width"], record.x[0], 1e-9);
    }
}

#[test]
fn a_batch_runs_at_once() {
    // The start shares its round with a second point, and waits for that run to begin.
    let script =
        format!("echo >> started\nwhile [ $(wc -l < started) = 1 ]; do sleep 0.01; done\n{BOWL}");
    let folder =
        Folder::new(&format!("batch = 2\nmax_evals = 3\ntimeout = 20\n{PROBLEM}"), &script);
    assert_eq!(folder.run().json(1)["nfail"], 0);
}

#[test]
fn components_and_linear_constraints_are_honoured() {
    let script = r#"awk -v w="$1" -v a="$2" 'BEGIN { printf "{\"p\": %.17g, \"q\": %.17g}", w - 2, a - 1 }'"#;
    let row = "[[linear_constraints]]\ncoefficients = { angle = 2, width = 1 }\nupper = 2\n";
    let cases = [
        ("residuals = [\"p\", \"q\"]", 0.8),
        ("components = [\"p\", \"q\"]\nouter = \"max_abs\"", 2.0 / 3.0),
    ];
    for (objective, least) in cases {
        let problem = PROBLEM.replace("objective = \"drag\"", objective) + row;
        let result = Folder::new(&problem, script).run().json(0);
        assert_near(&result["fun"], least, 1e-5);
        for entry in result["history"].as_array().unwrap() {
            let at = |name: &str| entry["x"][name].as_f64().unwrap();
            assert!(at("width") + 2.0 * at("angle") <= 2.0 + 1e-12);
        }
    }
}

#[test]
fn failures_keep_their_cause_and_the_run_goes_on() {
    let script = format!(
        "echo >> calls\ncase $(($(wc -l < calls))) in\n\
         1) echo 'drag = 0'; echo 'mesh is tangled' >&2; exit 7;;\n\
         3) echo 'lift = 1'; exit;;\n4) echo 'drag = NaN'; exit;;\n5) kill -SEGV $$;;\nesac\n{BOWL}"
    );
    let result = Folder::new(PROBLEM, &script).run().json(0);
    assert_near(&result["fun"], 1.0, 1e-8);
    let causes =
        [(0, "7; stderr: mesh is tangled"), (2, "no value for `drag`"), (3, "NaN"), (4, "SIGSEGV")];
    for (index, cause) in causes {
        let failure = result["history"][index]["failure"].as_str().unwrap();
        assert!(failure.contains(cause), "{failure}");
    }
    let hopeless = Folder::new(PROBLEM, "echo 'no licence' >&2; exit 1").run();
    hopeless.assert_says(1, &["all_failed", "no licence", "remove"]);
}

#[test]
fn templates_are_filled_in_a_fresh_folder_each_time() {
    let problem =
        PROBLEM.replace(r#""{width}", "{angle}""#, r#""in/deck", "table", "{problem_dir}""#);
    let problem = format!("max_evals = 2\n{problem}[templates]\n'in\\deck' = '.\\deck.in'");
    let folder = Folder::new(&problem, "cat \"$1\" \"$2\" \"$3/table\"");
    folder.write(
        "deck.in",
        b"\xEF\xBB\xBF{\"a\":{angle}} ${HOME} {{width}} { x } \xB5\r\ndrag = { width }\r\n",
    );
    folder.write("table", "lift = 1\n");
    assert_eq!(folder.run().json(1)["history"][0]["fun"], 1.0);
    let deck = std::fs::read(folder.path("problem.runs/00001/in/deck")).unwrap();
    assert_eq!(deck, b"{\"a\":0.0} ${HOME} {width} { x } \xB5\ndrag = 1.0\n");

    std::fs::remove_file(folder.path("run.jsonl")).unwrap();
    folder.run().json(1);
    assert!(folder.read("problem.runs/00004/stderr.log").is_empty());
    assert!(folder.path("problem.runs/00004/stdout.log").metadata().unwrap().len() > 0);
}

#[test]
fn a_problem_file_from_windows_gives_the_same_run() {
    let problem = format!("# 5 µm\nmax_evals = 4\n{}", PROBLEM.replace("journal", "# journal"));
    let folder = Folder::new(&problem, BOWL);
    let clean = folder.run().json(1);
    let windows = problem.replace("\"./simulate\"", r"'.\simulate'").replace('\n', " \r\n");
    let marked = format!("\u{FEFF}{windows}");
    let files: [Vec<u8>; 3] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.chars().map(|latin_1| latin_1 as u8).collect(),
    ];
    for file in files {
        folder.write("problem.toml", file);
        assert_eq!(folder.run().json(1), clean);
    }
}

#[test]
fn init_writes_a_file_that_runs_with_each_of_its_suggestions() {
    let script = "for name in drag error_1 error_2 stress_1 stress_2; do echo $name = $2; done\n\
                  echo LIFT $2 > forces.dat; printf 't,level\\n0,%s\\n9,0\\n' $2 > out.csv";
    let folder = Folder::new("mine", script);
    folder.poised(&["init"]).assert_says(2, &["exists"]);
    assert_eq!(folder.read("problem.toml"), "mine");
    folder.poised(&["init", "new.toml"]).assert_says(0, &["poised run new.toml"]);

    let text = folder.read("new.toml").replace("max_evals = 200", "max_evals = 3");
    let is_setting = |line: &&str| line.starts_with('[') || line.split(' ').nth(1) == Some("=");
    let lines = text.lines().map(|line| line.strip_prefix("# ").filter(is_setting).unwrap_or(line));
    // Each way to state the objective, with every other setting.
    let targets = ["[targets]", "lift = { value", "level = { file = \"measured"];
    let ways: [&[&str]; 4] = [
        &["objective", "maximize"],
        &["residuals"],
        &["objective", "components", "outer", "target ="],
        &targets,
    ];
    let stated = ways.map(|way| {
        let has = |way: &[&str], line: &str| way.iter().any(|key| line.starts_with(key));
        let fits = |line: &&str| has(way, line) || !has(&ways.concat(), line);
        lines.clone().filter(fits).collect::<Vec<_>>().join("\n")
    });
    folder.write("input.template", "{width}");
    folder.write("mesh.inp", "");
    folder.write("measured.csv", "t,level\n1,2\n");
    for (problem, number) in [text.clone()].into_iter().chain(stated).zip(1..) {
        folder.write("problem.toml", problem.replace("problem.jsonl", &format!("{number}.jsonl")));
        let result = folder.run().json(1);
        assert!(result["nfev"] == 3 && result["nfail"] == 0, "{result}");
    }
}

#[test]
fn an_outage_stops_the_run_with_its_reason_and_the_same_command_goes_on() {
    let down = "[ $(wc -l < calls) -lt 6 -o -e mended ] || { echo no licence >&2; exit 1; }";
    let folder = Folder::new(PROBLEM, &format!("echo >> calls\n{down}\n{BOWL}"));
    let stopped = folder.run();
    stopped.assert_says(1, &["no licence", "resume with"]);
    assert!(stopped.json(1)["status"] == "outage" && folder.read("calls").len() <= 5 + 15);
    folder.write("mended", "");
    assert_near(&folder.run().json(0)["fun"], 1.0, 1e-10);
}

#[test]
fn a_variable_with_no_effect_is_named() {
    let folder =
        Folder::new(PROBLEM, r#"awk -v w="$1" 'BEGIN { printf "drag = %.17g\n", (w-2)^2 }'"#);
    folder.run().assert_says(0, &["warning: `angle` has no effect"]);
}
