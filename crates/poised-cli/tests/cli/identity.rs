//! What a journal belongs to.

use crate::{BOWL, Folder, PROBLEM, assert_near};

fn furnished() -> Folder {
    let problem = format!(
        "max_evals = 3\ncopy = ['mesh']\nenv = {{ ORDER = 2 }}\n{PROBLEM}[templates]\ndeck = 'deck.in'\n\
         [constants]\nload = 5\n[outputs]\ndrag = {{ pattern = 'drag = (.*)' }}\n"
    );
    let folder = Folder::new(&problem, BOWL);
    folder.write("deck.in", "load {load}\n");
    folder.write("mesh/nodes", "coarse");
    folder
}

#[test]
fn a_changed_function_is_noticed_and_there_are_two_ways_out() {
    let changes = [
        ("deck.in", "load {", "force {", "the template of `deck` has changed"),
        ("mesh/nodes", "coarse", "fine", "the copied file `mesh/nodes` has changed"),
        ("problem.toml", "load = 5", "load = 6", "the constant `load` has changed"),
        ("problem.toml", "ORDER", "LEVEL", "`ORDER` in `env` is gone"),
        ("problem.toml", "(.*)", "(.+)", "the output `drag` has changed"),
        ("problem.toml", "\"{angle}\"", "\"{angle}\", \"--fine\"", "the command was"),
    ];
    for (file, old, new, words) in changes {
        let folder = furnished();
        let (first, journal) = (folder.run().json(1), folder.read("run.jsonl"));
        folder.edit(file, old, new);
        let refused = folder.run();
        refused.assert_says(2, &[words, "To start afresh", "To keep its 3 evaluations"]);
        assert_eq!(folder.read("run.jsonl"), journal);
        folder.poised(&["check"]).assert_says(0, &[words]);

        let line = refused.stderr.lines().last().unwrap();
        folder.write("problem.toml", format!("{line}\n{}", folder.read("problem.toml")));
        assert_eq!(folder.run().json(1), first);
        // The word holds for that change only.
        folder.write("mesh/more", "");
        folder.run().assert_says(2, &["`mesh/more` is new"]);
        folder.edit("problem.toml", "run.jsonl", "new.jsonl");
        assert_eq!(folder.run().json(1)["nfev"], 3);
    }
}

#[test]
fn what_leaves_the_function_alone_leaves_the_journal_valid() {
    let folder = furnished();
    let first = folder.run().json(1);
    folder.write("renamed.in", "\u{FEFF}load {load}\r\n");
    folder.edit("problem.toml", "deck.in", "renamed.in");
    folder.edit("problem.toml", "load = 5", "load = 5\nspare = 1");
    std::fs::create_dir(folder.path("bin")).unwrap();
    std::fs::rename(folder.path("simulate"), folder.path("bin/solver")).unwrap();
    folder.edit("problem.toml", "./simulate", folder.path("bin/solver").to_str().unwrap());
    assert_eq!(folder.run().json(1), first);

    // Another program is not the same, whatever its name.
    folder.write("bin/solver", "#!/bin/sh\necho drag = 1");
    folder.run().assert_says(2, &["the command was"]);
}

#[test]
fn a_script_that_is_edited_in_place_draws_a_warning() {
    let problem =
        format!("max_evals = 2\n{}", PROBLEM.replace(r#""./simulate""#, r#""sh", "script""#));
    let folder = Folder::new(&problem, BOWL);
    assert!(!folder.run().stderr.contains("warning"));
    folder.edit("script", "1 + ", "2 + ");
    folder.run().assert_says(1, &["warning: `script` has changed"]);
}

#[test]
fn a_journal_without_digests_takes_another_path_to_its_program() {
    let files = ["problem.toml", "wing.awk", "input.template", "wing.jsonl"];
    let folder = Folder::copying("testdata/formats/v1", &files);
    folder.write("bin/wing.awk", folder.read("wing.awk"));
    folder.edit("problem.toml", "\"wing.awk\"", "\"bin/wing.awk\"");
    folder.run().assert_says(0, &["Resuming from the journal's 12"]);
}

#[test]
fn a_wider_bound_or_another_limit_keeps_the_evaluations() {
    let problem = format!(
        "{}[constraints]\nlift = {{ upper = 1.5 }}",
        PROBLEM.replace("upper = 4.0", "upper = 1.25")
    );
    let folder = Folder::new(&problem, &format!("echo $1 $2 >> calls; echo lift = $1\n{BOWL}"));
    let mut stored = 0;
    for (old, new, width) in [
        ("", "", 1.25),
        ("upper = 1.25", "upper = 4.0", 1.5),
        ("upper = 1.5", "upper = 1.75", 1.75),
    ] {
        folder.edit("problem.toml", old, new);
        let result = folder.run().json(0);
        assert_near(&result["x"]["width"], width, 1e-6);
        let earlier =
            format!("Evaluations: {}, and {stored} more from the journal", result["nfev"]);
        assert_eq!(folder.poised(&["run"]).stdout.contains(&earlier), stored > 0);
        stored += result["nfev"].as_u64().unwrap() as usize;
        assert_eq!(result["history"].as_array().unwrap().len(), stored);
    }
    let calls = folder.read("calls");
    assert_eq!(calls.lines().collect::<std::collections::HashSet<_>>().len(), stored);
    assert_eq!(calls.lines().count(), stored);
}
