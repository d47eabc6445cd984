use poised::{Evaluation, Solver};

use crate::Folder;

const EXPORT: [&str; 6] = ["report", "run.jsonl", "--csv", "run.csv", "--svg", "run.svg"];

/// A journal of the library's, with these values in turn.
fn journal_of(solver: Solver<'_>, evaluations: Vec<Evaluation>) -> Folder {
    let folder = Folder::new("", "");
    let mut optimizer = solver.journal(folder.path("run.jsonl")).optimizer().unwrap();
    for evaluation in evaluations {
        let x = optimizer.ask().remove(0);
        optimizer.tell(&x, evaluation).unwrap();
    }
    folder
}

#[test]
fn names_and_reasons_stay_text() {
    let solver = Solver::new([0.5, 2.0])
        .constraint(..=1.0)
        .journal_label("variables", ["=1+1", "a,\"b\""])
        .journal_label("objective", ["<script>&\u{1}"])
        .journal_label("constraints", ["@lift"]);
    let evaluations = vec![
        Evaluation::new(-1.0).with_constraints([3.0]),
        Evaluation::failed("-cmd\nmore"),
        Evaluation::new(4.0).with_constraints([0.25]),
    ];
    let folder = journal_of(solver, evaluations);
    folder.poised(&EXPORT).assert_says(0, &["3 (1 failed)", "evaluation 3", "@lift = 0.25"]);
    let csv = folder.read("run.csv");
    let opening = "evaluation,'=1+1,\"a,\"\"b\"\"\",<script>&\u{1},'@lift,maxcv,feasible,failure\n\
                   1,0.5,2.0,-1.0,3.0,2.0,false,\n";
    assert!(csv.starts_with(opening) && csv.contains(",,,,false,\"'-cmd\nmore\"\n"), "{csv}");
    let svg = folder.read("run.svg");
    assert!(
        svg.contains("&lt;script&gt;&amp;") && !svg.contains("<script") && !svg.contains('\u{1}')
    );
}

#[test]
fn any_values_can_be_drawn() {
    let cases: [&[f64]; 7] = [
        &[],
        &[f64::NAN],
        &[0.0],
        &[3.0, 3.0],
        &[f64::MAX, f64::MIN],
        &[1e300, 5e-324, 0.0],
        &[1.0, 1.0 + f64::EPSILON],
    ];
    for values in cases {
        let folder = journal_of(
            Solver::new([0.0; 3]),
            values.iter().copied().map(Evaluation::new).collect(),
        );
        folder.poised(&EXPORT).assert_says(0, &[&format!("Evaluations: {}", values.len())]);
        let svg = folder.read("run.svg");
        assert!(svg.trim_end().ends_with("</svg>") && !svg.contains("NaN"), "{values:?}");
        // The legend has a dot of its own.
        assert_eq!(
            svg.matches("<circle").count(),
            values.len() + values.len().min(1),
            "{values:?}"
        );
    }
}

#[test]
fn an_export_never_overwrites_a_journal() {
    let folder = journal_of(Solver::new([0.0]), vec![Evaluation::new(1.0)]);
    let journal = folder.read("run.jsonl");
    folder
        .poised(&["report", "run.jsonl", "--csv", "./run.jsonl"])
        .assert_says(2, &["is a journal"]);
    assert_eq!(folder.read("run.jsonl"), journal);
    folder.poised(&["report", "script"]).assert_says(2, &["not a journal"]);
}
