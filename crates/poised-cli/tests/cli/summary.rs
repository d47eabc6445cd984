//! What the summary and the progress say.

use serde_json::{Value, json};

use crate::{BOWL, Folder, PROBLEM};

/// The name, side and state of each limit.
fn limits(result: &Value) -> Vec<String> {
    let words =
        |limit: &Value| ["name", "side", "state"].map(|key| limit[key].as_str().unwrap()).join(" ");
    result["limits"].as_array().unwrap().iter().map(words).collect()
}

#[test]
fn the_start_and_the_active_limits_stand_beside_the_result() {
    let problem = r#"command = ["./simulate", "{a}", "{b}", "{c}"]
objective = "cost"
[variables]
a = { start = 0.5, lower = 0, upper = 1 }
b = { start = 0.0, lower = -5 }
c = { start = 0.0 }
[constraints]
rise = { upper = 2e-9 }
fall = { lower = 0, upper = 9e-9 }
[[linear_constraints]]
coefficients = { c = 2, a = -1 }
upper = 3
[[linear_constraints]]
coefficients = { b = 1, c = 1 }
upper = 50
"#;
    let script = r#"awk -v a=$1 -v b=$2 -v c=$3 'BEGIN { printf "cost=%.17g rise=%.17g fall=%.17g\n", (a-9)^2 + (b-9)^2 + (c-9)^2, b*1e-9, (1+b)*1e-9 }'"#;
    let folder = Folder::new(problem, script);
    let finished = folder.run();
    let result = finished.json(0);
    assert_eq!(limits(&result), ["a upper active", "2 c - a upper active", "rise upper active"]);
    assert_eq!(
        result["start"],
        json!({"x": {"a": 0.5, "b": 0.0, "c": 0.0}, "fun": 234.25, "constraints": {"rise": 0.0, "fall": 1e-9}})
    );
    let time = &serde_json::from_str::<Value>(&finished.stdout).unwrap()["time"];
    let busy = time["seconds_per_evaluation"].as_f64().unwrap() * result["nfev"].as_f64().unwrap();
    assert!(0.0 < busy && busy <= time["seconds"].as_f64().unwrap(), "{time}");
    let words = [
        "start 0.5; active: at its upper bound 1\n",
        "start 234.25",
        "active: at its upper limit 2e-09",
        "\nTime: ",
        "0 since a gain",
        " each\n",
    ];
    folder.poised(&["run"]).assert_says(0, &words);
}

#[test]
fn a_broken_constraint_and_the_limit_that_ended_the_run_are_named() {
    let problem = format!(
        "max_evals = 2\n{PROBLEM}[constraints]\nlift = {{ lower = 50 }}\nmass = {{ upper = 50 }}"
    );
    let folder = Folder::new(&problem, &format!("echo lift=$1 mass=$1\n{BOWL}"));
    assert_eq!(limits(&folder.run().json(1)), ["lift lower broken"]);
    folder
        .poised(&["run"])
        .assert_says(1, &["broken: beyond its lower limit 50", "Ended by: max_evals = 2"]);
}

#[test]
fn the_best_point_s_folder_is_named_even_where_the_numbers_have_slipped() {
    let folder = Folder::new(&format!("max_evals = 6\nworkdir = 'runs'\n{PROBLEM}"), BOWL);
    // Evaluations that were broken off leave such folders.
    folder.write("runs/00002/stdout.log", "");
    folder.write("runs/00003/stdout.log", "");
    // The second run has only the journal to go by.
    for _ in 0..2 {
        let finished = folder.poised(&["run", "--json"]).json(1);
        let name = finished["folder"].as_str().unwrap();
        let printed = folder.read(&format!("{name}/stdout.log"));
        assert_eq!(
            printed.trim().strip_prefix("drag = ").unwrap().parse().ok(),
            finished["fun"].as_f64()
        );
        folder.poised(&["run"]).assert_says(1, &[&format!("Folder: {name}\n")]);
    }
}
