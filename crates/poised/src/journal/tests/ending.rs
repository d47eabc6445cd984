//! The file beside a journal that says how its run ended.

use super::*;
use crate::Journal;

fn message(scratch: &Scratch) -> Option<String> {
    Journal::read(&scratch.path).unwrap().ending().map(|ending| ending.message.clone())
}

#[test]
fn it_has_what_the_result_says() {
    let scratch = Scratch::new();
    let line = |x: &[f64]| [x[0] - 1.0, x[0] + x[1] - 2.1, x[0] + 2.0 * x[1] - 2.9];
    let result = solver(99).batch(3).journal(&scratch.path).least_squares(line).unwrap();
    let journal = Journal::read(&scratch.path).unwrap();
    let ending = journal.ending().unwrap();
    assert!(journal.is_least_squares() && result.standard_errors.is_some());
    assert_eq!((&ending.message, &ending.minima), (&result.message, &result.minima));
    assert_eq!(ending.standard_errors, result.standard_errors);
    assert_eq!(journal.history().get(ending.index.unwrap()).unwrap().x, result.x);
}

#[test]
fn it_holds_only_for_the_journal_as_it_was() {
    let scratch = Scratch::new();
    let (short, _) = scratch.run(solver(5));
    assert_eq!(message(&scratch), Some(short.message));

    let mut longer = solver(9).journal(&scratch.path).optimizer().unwrap();
    let x = longer.ask().remove(0);
    longer.tell(&x, valley(&x)).unwrap();
    assert_eq!(message(&scratch), None);
    longer.stop();
    assert_eq!(message(&scratch), Some(longer.outcome().message));

    let other = Scratch::new();
    other.run_with(solver(6), valley);
    fs::write(&scratch.path, other.text()).unwrap();
    assert_eq!(message(&scratch), None);
}

#[test]
fn a_run_does_without_it() {
    let scratch = Scratch::new();
    let place = scratch.path.with_extension("jsonl.ending");
    fs::write(&place, "{\"journal\":").unwrap();
    fs::write(&scratch.path, "").unwrap();
    solver(5).journal(&scratch.path).optimizer().unwrap();
    assert_eq!(message(&scratch), None);
    fs::remove_file(&place).unwrap();
    fs::create_dir(&place).unwrap();
    assert_eq!((scratch.run(solver(5)).0.nfev, message(&scratch)), (5, None));
}
