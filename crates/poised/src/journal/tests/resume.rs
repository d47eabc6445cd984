use proptest::prelude::*;

use super::*;
use crate::{Journal, Method, Outer, Status};

#[test]
fn a_journal_cut_at_any_byte_resumes_to_the_unbroken_run() {
    let whole = Scratch::new();
    let (unbroken, all_calls) = whole.run(solver(6));
    let text = whole.text();
    for cut in 0..=text.len() {
        let kept = &text.as_bytes()[..cut];
        let lines = text.match_indices('\n').filter(|(end, _)| *end <= cut).count();
        let is_torn = cut > 0 && !kept.ends_with(b"\n") && text.as_bytes()[cut] != b'\n';
        let scratch = Scratch::holding(kept);
        let (resumed, calls) = scratch.run(solver(6));
        assert_eq!(essence(&resumed), essence(&unbroken), "cut at {cut}");
        assert_eq!(calls, all_calls[lines.saturating_sub(1)..], "cut at {cut}");
        assert_eq!(resumed.warnings.len(), usize::from(is_torn), "cut at {cut}");
        assert_eq!(scratch.text(), text, "cut at {cut}");
    }
}

#[test]
fn a_growing_budget_makes_the_unbroken_run_for_every_kind_of_problem() {
    type Case = (fn(Solver<'static>) -> Solver<'static>, fn(&[f64]) -> Evaluation);
    let pair = |x: &[f64]| Evaluation::from_components([10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]]);
    let cases: [Case; 8] = [
        (|solver| solver.batch(4), valley),
        (|solver| solver.method(Method::Lean), valley),
        (|solver| solver.noisy(true).batch(2), valley),
        (|solver| solver.linear_constraint([1.0, 1.0], ..=0.5), valley),
        (|solver| solver.objective(crate::Objective::LeastSquares), pair),
        (|solver| solver.objective(crate::Objective::Composite(Outer::L1)), pair),
        (|solver| solver.constraint(..=0.5), |x| valley(x).with_constraints([x[0], x[1]])),
        (
            |solver| solver.gradient(true),
            |x| {
                Evaluation::new(x[0].powi(4) + x[1].cosh())
                    .with_gradient([4.0 * x[0].powi(3), x[1].sinh()])
            },
        ),
    ];
    for (case, (configure, function)) in cases.into_iter().enumerate() {
        let (scratch, mut calls) = (Scratch::new(), 0);
        for budget in [1, 2, 7, 22, 45, 45] {
            let resumed = configure(solver(budget)).journal(&scratch.path).minimize(|x| {
                calls += 1;
                function(x)
            });
            let unbroken = configure(solver(budget)).minimize(function).unwrap();
            assert_eq!(format!("{:?}", resumed.unwrap()), format!("{unbroken:?}"), "case {case}");
            assert_eq!(calls, unbroken.nfev, "case {case}");
        }
    }
}

#[test]
fn a_batch_may_be_stored_in_any_order_and_in_part() {
    let scratch = Scratch::new();
    let mut told = Vec::new();
    // Each life of the run tells one value: that of the last point waiting.
    loop {
        let mut optimizer = solver(30).batch(4).journal(&scratch.path).optimizer().unwrap();
        let Some(x) = optimizer.ask().pop() else { break };
        assert!(!told.contains(&x));
        optimizer.tell(&x, valley(&x)).unwrap();
        told.push(x);
        assert_eq!(Journal::read(&scratch.path).unwrap().history().len(), told.len());
    }
    let unbroken = solver(30).batch(4).minimize(valley).unwrap();
    assert_eq!(essence(&scratch.run(solver(30).batch(4)).0), essence(&unbroken));

    // Whichever line a budget ends before, none is lost or repeated.
    for budget in 1..30 {
        let (outcome, calls) = scratch.run(solver(budget).batch(4));
        assert_eq!((outcome.nfev, outcome.history.len(), calls.len()), (budget, 30, 0));
    }
}

#[test]
fn a_changed_run_starts_warm_and_then_resumes_exactly() {
    let changes: [fn(usize) -> Solver<'static>; 3] = [
        |budget| solver(budget).initial_radius(0.013),
        |budget| solver(budget).batch(3),
        |budget| Solver::new([0.5, 0.0]).max_evals(budget),
    ];
    let first = Scratch::new();
    let (earlier, earlier_calls) = first.run(solver(25));
    for changed in changes {
        let (whole, broken) = (Scratch::holding(first.text()), Scratch::holding(first.text()));
        let (unbroken, calls) = whole.run(changed(40));
        assert!(unbroken.warnings[0].contains("25 evaluations serve as a warm start"));
        assert!(calls.iter().all(|x| !earlier_calls.contains(x)));
        assert_eq!((unbroken.nfev, unbroken.history.len()), (calls.len(), 25 + calls.len()));
        assert!(unbroken.fun <= earlier.fun && whole.text().starts_with(&first.text()));

        broken.run(changed(3));
        let (resumed, later_calls) = broken.run(changed(40));
        assert_eq!(essence(&resumed), essence(&unbroken));
        assert_eq!((&later_calls[..], resumed.warnings.len()), (&calls[3..], 0));
        assert_eq!(broken.text(), whole.text());
    }
}

#[test]
fn a_changed_run_with_a_gradient_still_converges() {
    let scratch = Scratch::new();
    let bowl = |x: &[f64]| {
        Evaluation::new(x[0].cosh() + (3.0 * x[1]).cosh())
            .with_gradient([x[0].sinh(), 3.0 * (3.0 * x[1]).sinh()])
    };
    solver(3).gradient(true).journal(&scratch.path).minimize(bowl).unwrap();
    let changed = solver(200).gradient(true).initial_radius(0.013).journal(&scratch.path);
    let outcome = changed.minimize(bowl).unwrap();
    assert!(outcome.success && outcome.fun < 2.0 + 1e-9, "{outcome}");
}

#[test]
fn tighter_limits_lose_nothing_and_change_nothing() {
    let scratch = Scratch::new();
    let (full, _) = scratch.run(solver(40));
    let text = scratch.text();
    let instant = std::time::Duration::ZERO;
    for tighter in [solver(1), solver(9), solver(40).target(20.0), solver(40).max_time(instant)] {
        let (outcome, calls) = scratch.run(tighter);
        assert_eq!((&outcome.x, outcome.fun, outcome.nfail), (&full.x, full.fun, 1));
        assert_eq!((outcome.history.len(), calls.len()), (40, 0));
        assert_eq!(scratch.text(), text);
    }
    let (outcome, _) = scratch.run(solver(9));
    assert_eq!((outcome.nfev, outcome.status), (9, Status::MaxEvals));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn floats_come_back_bit_for_bit(bits in proptest::array::uniform32(any::<u64>())) {
        let finite = |bits| Some(f64::from_bits(bits)).filter(|x| x.is_finite()).unwrap_or(-0.0);
        let mut values = bits.map(finite).to_vec();
        values.extend([-0.0, 5e-324, f64::MAX, f64::MIN_POSITIVE, 1e23]);
        let scratch = Scratch::new();
        let solver = solver(1).journal(&scratch.path);
        solver.minimize_composite(Outer::Max, |_| values.clone()).unwrap();
        let journal = Journal::read(&scratch.path).unwrap();
        prop_assert_eq!(format!("{:?}", journal.best().unwrap().outputs), format!("{values:?}"));
    }
}
