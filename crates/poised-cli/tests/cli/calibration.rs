//! Targets, and fits to files of measurements.

use serde_json::json;

use crate::{Folder, assert_near};

const FIT: &str = r#"command = ["./simulate", "{offset}", "{slope}"]
journal = "run.jsonl"
[variables]
offset = { start = 0.0 }
slope = { start = 1.0 }
[outputs]
level = { file = "out.csv", column = "h", time = "t" }
[targets]
level = { file = "data.csv", column = "level °C", time = "time", sigma = "sd" }
"#;

/// Writes a straight line at the times 0, 2 and 4.
const LINE: &str = r#"awk -v a="$1" -v b="$2" 'BEGIN { print "t,h"; for (t = 0; t <= 4; t += 2) printf "%g,%.17g\n", t, a + b*t }' > out.csv"#;

const DATA: &str = "time,level °C,sd\n0.5,1.0,0.5\n1.5,,\n1.5,3.5,0.5\n2.5,4.0,0.25\n";

#[test]
fn a_table_is_fitted_to_weighted_measurements_at_their_times() {
    let folder = Folder::new(FIT, LINE);
    folder.write("data.csv", DATA);
    let result = folder.run().json(0);
    // By the normal equations with the weights 1, 1 and 4: their matrix is [6 12; 12 27.5].
    assert_near(&result["x"]["slope"], 19.0 / 14.0, 1e-6);
    assert_near(&result["x"]["offset"], 59.0 / 84.0, 1e-6);
    assert_near(&result["fun"], 64.0 / 21.0, 1e-9);
    assert_near(&result["standard_errors"]["slope"], (16.0 / 21.0 * 6.0 / 21.0_f64).sqrt(), 1e-5);
    assert_eq!(result["targets"]["level"]["times"], json!([0.5, 1.5, 2.5]));
    assert_near(&result["targets"]["level"]["simulated"][2], 86.0 / 21.0, 1e-5);
    folder.poised(&["run"]).assert_says(0, &["standard error 0.47", "level = 3 values"]);

    // The same numbers, saved by a spreadsheet, are the same problem.
    let sheet = format!(
        "Tank 3;;\r\n;;\r\n{};;\r\n",
        DATA.replace(',', ";").replace('.', ",").replace('\n', "\r\n")
    );
    let utf_16 = format!("\u{FEFF}{}", sheet.replace(';', "\t"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for file in [sheet.chars().map(|latin_1| latin_1 as u8).collect::<Vec<_>>(), utf_16] {
        folder.write("data.csv", file);
        assert_eq!(folder.run().json(0), result);
    }
    folder.write("data.csv", DATA.replace("3.5", "3.6"));
    let refused = folder.run();
    refused.assert_says(2, &["the target `level` has changed"]);
    assert!(!refused.stderr.contains("same_function"));
}

#[test]
fn a_bad_file_of_measurements_is_refused_with_its_cause() {
    let folder = Folder::new(FIT, "touch ran");
    let cases = [
        (DATA.replace("3.5", "3.5?"), "data.csv, line 4: `3.5?`"),
        (DATA.replace("0.25", ""), "line 5: this row has a value, but nothing in column `sd`"),
        (DATA.replace("0.25", "0"), "must be positive"),
        (DATA.replace("sd", "error"), "data.csv: it has no column `sd`; choose from `time`"),
        (String::new(), "data.csv: it is empty."),
        ("PK\x03\x04".into(), "Save the sheet as CSV"),
    ];
    for (data, words) in cases {
        folder.write("data.csv", data);
        folder.run().assert_says(2, &[words]);
    }
    assert!(!folder.path("ran").exists());
}

#[test]
fn a_simulation_that_ends_early_is_not_extrapolated() {
    let folder = Folder::new(FIT, &LINE.replace("t <= 4", "t <= 2"));
    folder.write("data.csv", DATA);
    folder.poised(&["check"]).assert_says(1, &["the measured time 2.5 is outside"]);
}

#[test]
fn a_pattern_reads_a_series_too() {
    let problem = FIT.replace(
        r#"file = "out.csv", column = "h", time = "t""#,
        r"pattern = '^(?<time>\d+),(.*)'",
    );
    let folder = Folder::new(&problem, &LINE.replace(" > out.csv", ""));
    folder.write("data.csv", DATA);
    assert_near(&folder.run().json(0)["x"]["slope"], 19.0 / 14.0, 1e-6);
}

#[test]
fn targets_are_residuals_in_units_of_their_sigmas() {
    let problem = "command = ['./simulate', '{x}']\n[variables]\nx = { start = 0.0 }\n\
                   [targets]\na = 1\nb = { value = 6.0, sigma = 0.5 }\nc = { value = [1, 2], sigma = [1, 1e9] }";
    let script = "echo a = $1; echo b = $1; echo c = $1 $1";
    assert_near(&Folder::new(problem, script).run().json(0)["x"]["x"], 26.0 / 6.0, 1e-6);
    let minimax = Folder::new(&format!("outer = 'max_abs'\n{problem}"), script);
    assert_near(&minimax.run().json(0)["x"]["x"], 13.0 / 3.0, 1e-5);
    Folder::new(problem, "echo a=1 b=1 c=1")
        .poised(&["check"])
        .assert_says(1, &["1 numbers, and its target 2"]);
}
