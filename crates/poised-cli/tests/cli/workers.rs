//! Asynchronous runs.

use std::collections::HashSet;

use crate::{BOWL, Folder, PROBLEM, assert_near, wait_until};

/// The second evaluation to start waits for the file `go`. Each notes its point when it starts.
fn with_a_slow_one(options: &str) -> Folder {
    let wait = "[ $(basename \"$PWD\") = 00002 ] && while [ ! -e ../../go ] && [ -e ../../script ]; do sleep 0.01; done";
    let problem = format!("batch = 3\nasynchronous = true\nworkdir = 'runs'\n{options}\n{PROBLEM}");
    Folder::new(
        &problem,
        &format!("echo $1 $2 >> ../../calls\n{wait}\n{}", BOWL.replace("^2", "^4")),
    )
}

#[test]
fn the_other_workers_go_on_while_one_is_slow() {
    let folder = with_a_slow_one("");
    let run = folder.command().spawn().unwrap();
    wait_until(|| folder.read("calls").lines().count() > 8);
    folder.write("go", "");
    let result = crate::Finished::from(run.wait_with_output().unwrap()).json(0);
    assert_near(&result["fun"], 1.0, 1e-6);

    let journal = folder.journal();
    let all = 0..journal.history().len();
    let spans: Vec<_> = all.clone().map(|i| journal.times(i).unwrap()).collect();
    for (moment, _) in &spans {
        assert!(
            spans.iter().filter(|(began, ended)| began <= moment && moment < ended).count() <= 3
        );
    }
    assert_eq!(all.map(|i| journal.folder(i).unwrap()).collect::<HashSet<_>>().len(), spans.len());
}

#[test]
fn a_worker_that_never_answers_does_not_hold_up_the_end() {
    assert_near(&with_a_slow_one("").run().json(0)["fun"], 1.0, 1e-6);
}

#[test]
fn after_a_kill_only_the_evaluations_under_way_are_made_again() {
    let folder = with_a_slow_one("max_evals = 40");
    let mut run = folder.command().spawn().unwrap();
    wait_until(|| folder.read("calls").lines().count() > 8);
    run.kill().unwrap();
    run.wait().unwrap();
    let stored = folder.journal();
    folder.write("go", "");
    let result = folder.run().json(1);
    assert!(
        result["nfev"] == 40 && !result["warnings"].to_string().contains("retrace"),
        "{result}"
    );

    let calls = folder.read("calls");
    for record in stored.history().iter() {
        let line = format!("{:?} {:?}", record.x[0], record.x[1]);
        assert_eq!(calls.lines().filter(|call| *call == line).count(), 1);
    }
    assert!((41..=43).contains(&calls.lines().count()));
}
