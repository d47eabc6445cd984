//! What the program gets: formats, constants, its environment, copied files and its folder.

use crate::{BOWL, Folder, PROBLEM, assert_near};

const WELL: &str = r#"
command = ["awk", '{ print "LEVEL", -$1 > "well.out" }', "well.in"]
objective = "level"
[templates]
"well.in" = "well.template"
[variables]
share = { start = 0.5, lower = 0.1, upper = 0.99996 }
[outputs]
level = { file = "well.out", pattern = 'LEVEL\s+(\S+)' }
"#;

#[test]
fn the_history_has_the_numbers_that_the_program_got_within_their_bounds() {
    let cases = [
        ("{share:.3e}", 0.9999),
        ("{share:8.2f}", 0.99),
        ("{share} {share:.3g} {share:.5e}", 0.999),
        ("{share:.3e} {share:.2f}", 0.99),
        ("{share:.1e} {share:.4f}", 0.99),
    ];
    for (template, best) in cases {
        let folder = Folder::new(WELL, "");
        folder.write("well.template", format!("{template}\n"));
        let result = folder.run().json(0);
        let mut shares = Vec::new();
        for entry in result["history"].as_array().unwrap() {
            let share = entry["x"]["share"].as_f64().unwrap();
            let written =
                std::fs::read_to_string(format!("{}/well.in", entry["folder"].as_str().unwrap()))
                    .unwrap();
            assert!(written.split_whitespace().all(|word| word.parse() == Ok(share)), "{written}");
            assert!(
                entry["fun"] == -share && share <= best && !shares.contains(&share),
                "{template}: {entry}"
            );
            shares.push(share);
        }
        assert!(result["x"]["share"] == best && result["limits"][0]["side"] == "upper", "{result}");
    }
}

#[test]
fn a_program_that_reads_twenty_characters_is_fitted_through_a_format() {
    let problem = r#"command = ["./simulate", "{density:.10e}"]
max_evals = 60
[variables]
density = { start = 7e-10, lower = 2e-10, upper = 9e-10 }
[targets]
frequency = 16.0
"#;
    let script = r#"awk -v d="$1" 'BEGIN { printf "frequency: %.6e\n", 14.424 * sqrt(7e-10 / substr(d, 1, 20)) }'"#;
    assert_near(&Folder::new(problem, script).run().json(0)["x"]["density"], 5.689e-10, 1e-13);
}

#[test]
fn constants_the_environment_and_the_number_reach_the_program() {
    let problem = PROBLEM
        .replace(r#""{angle}""#, r#""{angle}", "{steps} {gap:.2e} {solver} {evaluation:03d}""#);
    let problem = format!(
        "max_evals = 2\nenv = {{ THREADS = 4, CASE = 'w{{width}}' }}\n{problem}[constants]\nsteps = 10\ngap = 0.5\nsolver = 'cg'"
    );
    let folder = Folder::new(&problem, &format!("echo \"$3 $THREADS $CASE\" >> calls\n{BOWL}"));
    folder.run().json(1);
    folder.edit("problem.toml", "max_evals = 2", "max_evals = 3");
    folder.run().json(1);
    let calls = folder.read("calls");
    assert!(
        calls.starts_with("10 5.00e-01 cg 001 4 w1.0\n") && calls.contains("cg 003 "),
        "{calls}"
    );
}

#[test]
fn commands_run_in_a_row_on_copied_files_until_one_fails() {
    let problem = r#"command = [["./simulate", "{x}"], ["./made"], ["cat", "data/offset"]]
copy = ["simulate", "data"]
residuals = ["a", "b"]
max_evals = 2
[variables]
x = { start = 1.0 }
"#;
    let script = "[ $1 = 1.0 ] || exit 4\nprintf '#!/bin/sh\\nprintf a=%s' $1 > made; chmod +x made; echo 'b = 3' >> data/offset";
    let folder = Folder::new(problem, script);
    folder.write("data/offset", "b = 2\n");
    let result = folder.run().json(1);
    assert_eq!(result["residuals"], serde_json::json!([1.0, 3.0]));
    assert_eq!(folder.read("data/offset"), "b = 2\n");
    assert_eq!(folder.read("problem.runs/00001/stdout.log"), "a=1.0b = 2\nb = 3\n");
    let failure = result["history"][1]["failure"].as_str().unwrap();
    assert!(failure.starts_with("`./simulate` ended with exit status: 4"), "{failure}");
    assert_eq!(folder.read("problem.runs/00002/stdout.log"), "");
}

#[test]
fn only_the_chosen_folders_stay() {
    let script = format!(
        "[ $(basename \"$PWD\") = 00003 ] && exit 1\nls .. | wc -l >> ../../counts\n{}",
        // A curved valley outlasts both budgets.
        BOWL.replace("3*(a+1)^2", "1000*(a+w^3)^2")
    );
    for (keep, best, failed) in
        [("'none'", false, false), ("'best'", true, false), ("['best', 'failed']", true, true)]
    {
        let folder = Folder::new(
            &format!("max_evals = 40\nworkdir = 'runs'\nkeep = {keep}\n{PROBLEM}"),
            &script,
        );
        folder.write("runs/notes", "mine");
        folder.run().json(1);
        folder.edit("problem.toml", "max_evals = 40", "max_evals = 60");
        let result = folder.run().json(1);
        let name = result["folder"].as_str().unwrap().rsplit('/').next().unwrap();
        let kept = [failed.then_some("00003"), best.then_some(name), Some("notes")];
        assert_eq!(folder.list("runs"), Vec::from_iter(kept.into_iter().flatten()));
        assert!(
            folder.read("counts").lines().all(|count| count.trim().parse::<u32>().unwrap() <= 25)
        );
        assert_eq!(folder.journal().folder(59), Some("runs/00060"));
    }
}

#[test]
fn a_pasted_character_within_quotes_draws_a_warning() {
    let problem =
        format!("max_evals = 1\n{}", PROBLEM.replace(r#""{angle}""#, "\"{angle}\", \"-n\u{A0}4\""));
    Folder::new(&problem, BOWL).run().assert_says(1, &["warning", "line 2", "no-break space"]);
}
