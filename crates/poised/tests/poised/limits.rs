//! Problems that are too large, and settings that are.

use poised::{Error, Evaluation, Method, Solver};

use crate::support::{bowl, for_each_method};

fn refusal(solver: Solver<'_>) -> String {
    match solver.minimize(|_| -> f64 { panic!("evaluated") }) {
        Err(Error::TooLarge { reason, .. }) => reason,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_problem_beyond_a_limit_is_refused_at_once_with_the_way_out() {
    let solver = |n| Solver::new(vec![0.0; n]);
    for &method in Method::ALL {
        assert!(refusal(solver(1001).method(method)).contains("give the gradient"));
    }
    assert!(refusal(solver(200).method(Method::Interior)).contains("use `default` or `lean`"));
    assert!(
        refusal(solver(5000).gradient(true).method(Method::Interior)).contains("use `default`")
    );
    for tied in [2, 5000] {
        let row: Vec<f64> = (0..5000).map(|i| f64::from(i < tied)).collect();
        let constrained = solver(5000).gradient(true).linear_constraint(row, ..=1.0);
        assert!(refusal(constrained).contains("use bounds"));
    }
}

#[test]
fn fixed_variables_do_not_count() {
    let upper: Vec<f64> = (0..3000).map(|i| f64::from(i < 2)).collect();
    let solver = Solver::new([0.0; 3000]).bounds([0.0; 3000], upper);
    assert!(solver.minimize(bowl(&[0.5, 0.5])).unwrap().fun < 1e-12);
}

#[test]
fn a_gradient_allows_thousands_of_variables_in_little_memory() {
    let center: Vec<f64> = (0..9000).map(|i| f64::from(i % 7) - 3.0).collect();
    let function = |x: &[f64]| {
        let gradient: Vec<f64> = x.iter().zip(&center).map(|(x, c)| 2.0 * (x - c)).collect();
        Evaluation::new(bowl(&center)(x)).with_gradient(gradient)
    };
    let memory = allocation_counter::measure(|| {
        let solver = Solver::new([0.0; 9000]).bounds([-5.0; 9000], [5.0; 9000]).gradient(true);
        assert!(solver.max_evals(60).minimize(function).unwrap().fun < 1e-10);
    });
    assert!(memory.bytes_max < 30_000_000, "{memory:?}");
}

#[test]
fn absurd_settings_allocate_nothing_absurd() {
    for_each_method(|method| {
        let memory = allocation_counter::measure(|| {
            let solver = Solver::new([0.0; 3]).method(method).max_time(std::time::Duration::MAX);
            let solver = solver.batch(usize::MAX).max_evals(usize::MAX).max_iterations(usize::MAX);
            let result = solver.target(1e-6).minimize(bowl(&[1.0, 2.0, 3.0])).unwrap();
            assert!(result.success, "{result}");
        });
        assert!(memory.bytes_max < 5_000_000, "{memory:?}");
        Ok(())
    });
}
