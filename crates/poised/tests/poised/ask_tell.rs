//! Ask and tell, batches and warm starts.

use poised::{Error, Method, Solver, Status};

use crate::support::{assert_close, bowl, for_each_method, points, rosenbrock};

fn patchy(x: &[f64]) -> f64 {
    if x[1] > 1.2 { f64::NAN } else { rosenbrock(x) }
}

#[test]
fn every_driver_makes_the_same_run_in_any_order() {
    for_each_method(|method| {
        for batch in [1, 4] {
            let solver = || Solver::new([-1.2, 1.0, 0.5]).method(method).batch(batch).max_evals(61);
            let expected = format!("{:?}", solver().minimize(patchy)?);
            assert_eq!(format!("{:?}", solver().minimize_parallel(patchy)?), expected);
            let mut optimizer = solver().optimizer()?;
            while !optimizer.is_done() {
                let mut asked = optimizer.ask();
                assert!((1..=batch).contains(&asked.len()) && optimizer.ask() == asked);
                asked.reverse();
                let (singly, together) = asked.split_at(optimizer.rounds() % asked.len());
                singly.iter().try_for_each(|x| optimizer.tell(x, patchy(x)))?;
                optimizer.tell_all(together.iter().map(|x| (x, patchy(x))))?;
            }
            assert!(optimizer.ask().is_empty());
            assert_eq!(format!("{:?}", optimizer.outcome()), expected);
        }
        Ok(())
    });
}

#[test]
fn a_refused_tell_changes_nothing() {
    let solver = || Solver::new([-1.2, 1.0]).batch(2).max_evals(30);
    let mut optimizer = solver().optimizer().unwrap();
    while !optimizer.is_done() {
        let asked = optimizer.ask();
        let x = &asked[0];
        assert!(matches!(optimizer.tell(&[9.0, 9.0], 0.0), Err(Error::UnknownPoint)));
        assert!(matches!(optimizer.tell(&x[..1], 0.0), Err(Error::InvalidArgument { .. })));
        assert!(matches!(optimizer.tell(x, [1.0, 2.0]), Err(Error::WrongShape { .. })));
        assert!(matches!(optimizer.tell(x, "?".parse::<f64>()), Err(Error::Function { .. })));
        assert!(matches!(optimizer.tell_all([(x, 0.0), (x, 0.0)]), Err(Error::UnknownPoint)));
        assert_eq!(optimizer.ask(), asked);
        optimizer.tell(x, rosenbrock(x)).unwrap();
        assert!(matches!(optimizer.tell(x, 0.0), Err(Error::UnknownPoint)));
    }
    assert_eq!(optimizer.into_outcome(), solver().minimize(rosenbrock).unwrap());
}

#[test]
fn half_a_round_counts_in_the_result() {
    let mut optimizer = Solver::new([0.0; 3]).batch(3).optimizer().unwrap();
    optimizer.tell(&[0.0; 3], 5.0).unwrap();
    let last = optimizer.ask().pop().unwrap();
    optimizer.tell(&last, 1.0).unwrap();
    let running = optimizer.outcome();
    optimizer.stop();
    for (outcome, status) in [(running, Status::Running), (optimizer.outcome(), Status::Stopped)] {
        assert_eq!(
            (&outcome.x, outcome.fun, outcome.nfev, outcome.status),
            (&last, 1.0, 2, status)
        );
    }
}

#[test]
fn a_warm_start_is_not_repeated_and_saves_evaluations() {
    let function = |x: &[f64]| bowl(&[0.7, 2.3, -3.1])(x) + 0.1 * (x[0] * x[1] - 1.61).powi(2);
    for_each_method(|method| {
        let solver = || Solver::new([0.0; 3]).method(method).target(1e-6);
        let cold = solver().minimize(function)?;
        let known: Vec<_> = cold.history.iter().take(cold.nfev - 2).collect();
        let warm =
            known.iter().fold(solver(), |solver, record| solver.warm_start(record.x, record.fun));
        let warm = warm.minimize(|x| {
            assert!(known.iter().all(|record| record.x != x));
            function(x)
        })?;
        assert!(warm.success, "{warm}");
        assert!(method != Method::Default || 2 * warm.nfev < cold.nfev, "{warm} after {cold}");
        assert_eq!(points(&warm)[..known.len()], points(&cold)[..known.len()]);
        Ok(())
    });
}

#[test]
fn a_warm_start_may_be_the_result_unless_it_is_infeasible() {
    let result = Solver::new([0.0, 1.0])
        .linear_constraint([1.0, 1.0], 1.0..=1.0)
        .warm_start([2.0, 2.0], 0.0)
        .warm_start([0.4, 0.6], bowl(&[2.0; 2])(&[0.4, 0.6]))
        .warm_start([0.9, 0.1], f64::NAN);
    let result = result.max_evals(1).minimize(bowl(&[2.0; 2])).unwrap();
    assert_close(&result.x, &[0.4, 0.6], 0.0);
    assert_eq!((result.nfev, result.nfail, result.warnings.len()), (1, 0, 1));
}
