use crate::{Folder, PROBLEM};

#[test]
fn a_check_shows_one_evaluation_and_leaves_the_journal_alone() {
    let problem = format!(
        "{PROBLEM}[templates]\ndeck = 'deck.in'\n[constraints]\nlift = {{ lower = 2.5 }}\n[outputs]\nlift = {{ file = 'deck', pattern = 'span (\\S+)' }}"
    );
    let folder = Folder::new(&problem, "echo >> ../../calls; echo meshing; echo drag = 7");
    folder.write("deck.in", "title\nspan {width:.2f}\n");
    let shown = [
        "width = 1.0",
        "Folder: problem.runs/check-00001",
        "Wrote deck:\n   2 | span 1.00\n",
        "./simulate 1.0 0.0",
        "| meshing",
        "drag = 7.0, from stdout",
        "lift = 1.0, from deck; it is outside its limits",
    ];
    folder.poised(&["check"]).assert_says(0, &shown);
    assert!(folder.read("calls") == "\n" && !folder.path("run.jsonl").exists());

    folder.edit("problem.toml", "drag", "cost");
    folder.edit("problem.toml", "'span", "'chord");
    folder.poised(&["check"]).assert_says(
        1,
        &["no value for `cost`; it names drag", "the file deck has no match of 'chord"],
    );
}
