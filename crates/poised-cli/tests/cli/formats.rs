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
