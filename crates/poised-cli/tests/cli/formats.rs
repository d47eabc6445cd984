//! Files of format version 1, which every release must open. They are never to be rewritten.

use crate::{Folder, assert_near};

fn version_1() -> Folder {
    Folder::copying(
        "testdata/formats/v1",
        &["problem.toml", "wing.awk", "input.template", "wing.jsonl"],
    )
}

#[test]
fn the_journal_is_read() {
    let journal = poised::Journal::read(version_1().path("wing.jsonl")).unwrap();
    let first = journal.history().get(0).unwrap();
    assert_eq!((first.x, first.fun, first.maxcv), (&[1.0, 0.5][..], 1.25, 1.0));
    assert_eq!((journal.history().len(), journal.is_feasible(0)), (12, false));
    assert_eq!(journal.label("variables").unwrap(), ["width", "angle"]);
    assert!(journal.history().iter().any(|record| record.failure.is_some()));
}

#[test]
fn the_problem_file_resumes_from_the_journal() {
    let folder = version_1();
    let stored = folder.read("wing.jsonl");
    let result = folder.run().json(0);
    // The point of width + angle = 2.5 that is nearest to the origin.
    assert_near(&result["fun"], 3.125, 1e-5);
    assert_eq!(result["history"][0]["fun"], 1.25);
    assert!(folder.read("wing.jsonl").starts_with(&stored));
    let runs = std::fs::read_dir(folder.path("runs")).unwrap().count();
    assert_eq!(result["history"].as_array().unwrap().len(), 12 + runs);
}

/// Files with the optional keys that version 1 has gained since its first release.
fn extended() -> Folder {
    let names = [
        "problem.toml",
        "tank.awk",
        "input.template",
        "level.csv",
        "tank.jsonl",
        "tank.jsonl.ending",
    ];
    Folder::copying("testdata/formats/v1-extended", &names)
}

#[test]
fn kinds_times_folders_and_the_ending_are_read() {
    let folder = extended();
    let journal = poised::Journal::read(folder.path("tank.jsonl")).unwrap();
    assert_eq!((journal.history().len(), journal.folder(1)), (16, Some("problem.runs/00002")));
    assert!(journal.times(0).is_some_and(|(began, ended)| 1e9 < began && began < ended));
    assert!(journal.ending().unwrap().message.contains("budget"));
    folder.poised(&["report", "--html"]).assert_says(0, &["liner = "]);
    let page = folder.read("tank.html");
    // The upper bound was 2 when the journal began.
    assert!(page.contains("0.01 to 10, log scale") && page.contains("4 measurements"));
}

#[test]
fn the_digests_of_a_stored_function_still_match() {
    let folder = extended();
    let stored = folder.read("tank.jsonl");
    folder.edit("problem.toml", "max_evals = 8", "max_evals = 10");
    let result = folder.run().json(1);
    assert!(folder.read("tank.jsonl").starts_with(&stored));
    assert_eq!(result["history"][0]["fun"], 1831.5);
    assert!(result["history"].as_array().unwrap().len() > 16);

    folder.edit("problem.toml", "area = 2.0", "area = 2.5");
    folder.run().assert_says(2, &["the constant `area` has changed"]);
}
