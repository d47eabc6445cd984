//! Logarithmic, whole, listed and categorical variables, and the search of a whole box.

use serde_json::json;

use crate::{Folder, assert_near};

#[test]
fn each_kind_of_variable_reaches_the_program_and_the_result_as_it_was_written() {
    let problem = r#"command = ["./simulate", "{rate}", "{layers}", "{wire}", "{turns}", "{steel}"]
objective = "gain"
maximize = true
journal = "run.jsonl"
[variables]
rate = { lower = 1e-6, upper = 1e-1, log = true }
layers = { lower = 1, upper = 8, integer = true }
wire = { values = [1.25, 0.5, 0.8] }
turns = { values = [10, 20, 40] }
steel = { values = ["mild", "spring"] }
"#;
    let script = r#"case "$2 $3 $4 $5" in [1-8]" "?.*" "[124]"0 "[ms]*) ;; *) exit 1;; esac
awk -v r=$1 -v l=$2 -v w=$3 -v t=$4 -v s=$5 'BEGIN {
    printf "gain = %.17g\n", 10 - log(r / 2e-4)^2 - (l - 3.25)^2 - (w - 0.8)^2 - (t / 20 - 1)^2 + (s == "spring") }'"#;
    let folder = Folder::new(problem, script);
    let mut result = folder.run().json(0);
    assert!(result["nfail"] == 0 && result["start"].is_null());
    assert_near(&result["fun"], 11.0 - 0.0625, 1e-8);
    assert_eq!(result["minima"][0]["x"], result["x"]);
    assert_near(&result["x"]["rate"].take(), 2e-4, 1e-8);
    assert_eq!(
        result["x"],
        json!({"rate": null, "layers": 3, "wire": 0.8, "turns": 20, "steel": "spring"})
    );
    folder
        .poised(&["run"])
        .assert_says(0, &["layers = 3\n", "turns = 20\n", "steel = spring\n", "gain = 10.93"]);
}

#[test]
fn a_global_search_lists_the_minima_that_a_local_one_misses() {
    let problem =
        "command = ['./simulate', '{x}']\n[variables]\nx = { start = 1.0, lower = -2, upper = 2 }";
    let script = r#"awk -v x=$1 'BEGIN { printf "%.17g\n", (x^2 - 1)^2 + 0.01 * (3 * x - x^3) }'"#;
    assert_near(&Folder::new(problem, script).run().json(0)["x"]["x"], 1.0, 1e-5);
    let folder = Folder::new(&format!("search = 'global'\n{problem}"), script);
    let result = folder.run().json(0);
    assert_near(&result["minima"][0]["x"]["x"], -1.0, 1e-5);
    assert_near(&result["minima"][1]["x"]["x"], 1.0, 1e-5);
    folder.poised(&["run"]).assert_says(0, &["Local minima:", "at x = 1 ("]);
}
