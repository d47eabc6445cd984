//! A journal whose problem has got other bounds or limits.

use super::*;
use crate::{Journal, Search, Status, Variable};

/// The least is at (3, 2). The constraint's value is the sum of the variables.
fn bowl(x: &[f64]) -> Evaluation {
    Evaluation::new((x[0] - 3.0).powi(2) + (x[1] - 2.0).powi(2)).with_constraints([x[0] + x[1]])
}

fn real(lower: f64, upper: f64) -> Variable {
    Variable::real("a", lower, upper)
}

/// The first variable as given, the second free, and their sum at most `limit`.
fn problem(first: Variable, limit: f64) -> Solver<'static> {
    let second = Variable::real("b", -9.0, 9.0).start(0.0);
    Solver::from_variables([first.start(1.0), second]).constraint(..=limit)
}

#[test]
fn other_bounds_or_limits_start_warm_and_then_resume_exactly() {
    type Case = (fn() -> Solver<'static>, &'static str, [f64; 2]);
    // Before the change, the answer is (2, 2).
    let cases: [Case; 10] = [
        (|| problem(real(0.5, 8.0), 6.0), "bounds", [3.0, 2.0]),
        (|| problem(real(0.5, 1.5), 6.0), "bounds", [1.5, 2.0]),
        (|| problem(real(0.5, 8.0), 6.0).search(Search::Global), "bounds", [3.0, 2.0]),
        (|| problem(real(0.5, 8.0), 6.0).batch(3).asynchronous(true), "bounds", [3.0, 2.0]),
        (|| problem(real(0.5, 2.0), 2.0), "limits", [1.5, 0.5]),
        (|| problem(real(0.5, 8.0), 4.0), "bounds and other limits", [2.5, 1.5]),
        (|| problem(real(0.5, 2.0).log(true), 6.0), "log scales", [2.0, 2.0]),
        (|| problem(Variable::integer("a", 0.5, 2.0), 6.0), "allowed values", [2.0, 2.0]),
        (|| problem(Variable::listed("a", [0.5, 1.0, 1.7]), 6.0), "allowed values", [1.7, 2.0]),
        (
            || problem(real(0.5, 2.0), 6.0).linear_constraint([0.0, 2.0], ..=2.0),
            "linear constraints",
            [2.0, 1.0],
        ),
    ];
    let first = Scratch::new();
    let (_, earlier) = first.run_with(problem(real(0.5, 2.0), 6.0), bowl);
    for (changed, words, answer) in cases {
        let (whole, broken) = (Scratch::holding(first.text()), Scratch::holding(first.text()));
        let (unbroken, calls) = whole.run_with(changed(), bowl);
        let warning = unbroken.warnings.iter().find(|warning| warning.contains("written with"));
        assert!(warning.unwrap().contains(words), "{:?}", unbroken.warnings);
        let miss = unbroken.x.iter().zip(answer).map(|(x, right)| (x - right).abs()).sum::<f64>();
        assert!(unbroken.success && miss < 1e-4, "{words}: {unbroken}");
        assert!(calls.iter().all(|x| !earlier.contains(x)) && calls.len() == unbroken.nfev);
        assert!(whole.text().starts_with(&first.text()));

        // The file alone, with no ending beside it, has every evaluation and the new answer.
        let journal = Journal::read(&Scratch::holding(whole.text()).path).unwrap();
        assert_eq!(journal.history().len(), earlier.len() + calls.len());
        assert!((journal.best().unwrap().fun - unbroken.fun).abs() < 1e-4, "{words}");

        broken.run_with(changed().max_evals(2), bowl);
        let (resumed, later_calls) = broken.run_with(changed(), bowl);
        assert_eq!((essence(&resumed), &later_calls[..]), (essence(&unbroken), &calls[2..]));
        assert!(resumed.warnings.iter().all(|warning| !warning.contains("journal")), "{words}");
    }
}

#[test]
fn points_left_out_come_back_with_the_bounds() {
    let scratch = Scratch::new();
    let (wide, wide_calls) = scratch.run_with(problem(real(0.5, 8.0), 6.0), bowl);
    let (narrow, _) = scratch.run_with(problem(real(0.5, 1.5), 6.0), bowl);
    assert!(narrow.history.iter().all(|record| record.x[0] <= 1.5));
    let journal = Journal::read(&scratch.path).unwrap();
    assert_eq!(journal.variables()[0].bounds(), (0.5, 1.5));
    for (index, record) in journal.history().iter().enumerate() {
        assert!(record.x[0] <= 1.5 || !journal.is_feasible(index));
    }
    let (again, calls) = scratch.run_with(problem(real(0.5, 8.0), 6.0), bowl);
    assert!(again.fun <= wide.fun && calls.iter().all(|x| !wide_calls.contains(x)));
    assert_eq!(again.history.len(), Journal::read(&scratch.path).unwrap().history().len());
}

#[test]
fn a_reader_judges_by_the_new_limits_even_if_no_evaluation_has_followed() {
    let scratch = Scratch::new();
    scratch.run_with(problem(real(0.5, 8.0), 2.0), bowl);
    let text = scratch.text();
    for limit in [100.0, 1.0] {
        let (outcome, calls) = scratch.run_with(problem(real(0.5, 8.0), limit).target(1e9), bowl);
        assert_eq!((outcome.status, calls.len(), &scratch.text()), (Status::Target, 0, &text));
        let journal = Journal::read(&scratch.path).unwrap();
        assert_eq!(journal.limits(), [(f64::NEG_INFINITY, limit)]);
        assert_eq!(
            (journal.history(), journal.best().unwrap().x),
            (&outcome.history, &outcome.x[..])
        );
        for (index, record) in journal.history().iter().enumerate() {
            assert_eq!(journal.is_feasible(index), record.outputs[1] <= limit);
        }
    }
}

#[test]
fn one_limit_for_a_group_may_become_one_for_each() {
    let scratch = Scratch::new();
    let pair = |x: &[f64]| Evaluation::new(-x[0] - x[1]).with_constraints(x);
    scratch.run_with(solver(99).constraint(..=1.0), pair);
    assert_eq!(Journal::read(&scratch.path).unwrap().limits(), [(f64::NEG_INFINITY, 1.0); 2]);
    let (outcome, _) = scratch.run_with(solver(99).constraints([..=2.0, ..=0.5]), pair);
    assert!((outcome.fun + 2.5).abs() < 1e-6, "{outcome}");
    let fault = scratch.refusal(solver(99).constraints([..=2.0; 3]));
    assert!(fault.to_string().contains("number of nonlinear constraints"), "{fault}");
}

#[test]
fn other_names_or_categories_are_another_problem() {
    let named = |name: &str, labels: &[&str]| {
        problem(Variable::category(name, labels.iter().copied()), 6.0).max_evals(3)
    };
    let scratch = Scratch::new();
    scratch.run_with(named("wood", &["oak", "ash"]), bowl);
    let others = [
        (named("timber", &["oak", "ash"]), "the variable \"wood\""),
        (named("wood", &["ash", "oak"]), "the categories"),
        (problem(Variable::integer("wood", 0.0, 1.0), 6.0), "the categories"),
        (named("wood", &["oak", "ash"]).constraint(0.0..), "number of nonlinear constraints"),
    ];
    for (other, words) in others {
        let fault = scratch.refusal(other);
        assert!(fault.to_string().contains(words), "{fault}");
    }
}

#[test]
fn naming_the_variables_changes_nothing() {
    let scratch = Scratch::new();
    scratch
        .run_with(Solver::new([1.0, 0.0]).bounds([0.5, -9.0], [2.0, 9.0]).constraint(..=6.0), bowl);
    let (outcome, calls) = scratch.run_with(problem(real(0.5, 2.0), 6.0), bowl);
    assert_eq!((calls.len(), outcome.warnings), (0, Vec::new()));
}

#[test]
fn an_outage_just_after_a_change_does_not_undo_it() {
    let scratch = Scratch::new();
    scratch.run_with(problem(real(0.5, 2.0), 6.0), bowl);
    let wider = || problem(real(0.5, 8.0), 6.0);
    let (down, _) = scratch.run_with(wider(), |_| Evaluation::failed("no licence"));
    assert_eq!(down.status, Status::Outage);
    let (mended, _) = scratch.run_with(wider(), bowl);
    assert!(mended.success && mended.fun < 1e-8 && mended.nfail == 0, "{mended}");
    let (again, calls) = scratch.run_with(wider(), bowl);
    assert_eq!((essence(&again), calls.len()), (essence(&mended), 0));
}
