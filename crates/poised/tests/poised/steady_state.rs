//! A long run does the same work for each evaluation as a short one.

use poised::{Method, Solver};

use crate::support::rosenbrock;

#[test]
fn an_evaluation_allocates_nothing_once_the_set_is_full() {
    for method in [Method::Default, Method::Lean] {
        for upper in [f64::INFINITY, 0.9] {
            let solver =
                Solver::new([-1.0; 10]).method(method).bounds([-2.0 * upper; 10], [upper; 10]);
            let mut optimizer = solver.final_radius(0.0).optimizer().unwrap();
            let mut advance = |evaluations: usize| {
                for _ in 0..evaluations {
                    let x: [f64; 10] = optimizer.next_point().unwrap().try_into().unwrap();
                    optimizer.tell(&x, rosenbrock(&x)).unwrap();
                }
            };
            advance(130);
            // The history doubles now and then, and scratch grows when more walls are near than
            // ever before.
            let counts = [(); 30].map(|()| allocation_counter::measure(|| advance(5)).count_total);
            let allocating = counts.iter().filter(|count| **count > 0).count();
            assert!(allocating <= 6, "{method} below {upper}: {counts:?}");
        }
    }
}

#[test]
fn the_result_so_far_does_not_copy_the_history() {
    for maximize in [false, true] {
        let sign = if maximize { -1.0 } else { 1.0 };
        let solver = Solver::new([-1.0; 30]).method(Method::Lean).maximize(maximize);
        let mut optimizer = solver.optimizer().unwrap();
        let mut kept = optimizer.outcome();
        for _ in 0..2000 {
            let x = optimizer.next_point().unwrap().to_vec();
            optimizer.tell(&x, sign * rosenbrock(&x)).unwrap();
            kept = optimizer.outcome();
        }
        let bytes = allocation_counter::measure(|| drop(optimizer.outcome())).bytes_total;
        assert!(bytes < 2000 * 30 * 8 / 8, "{bytes} bytes");
        assert!(kept.history.iter().all(|record| record.fun == sign * rosenbrock(record.x)));
        assert_eq!(kept.history.len(), 2000);
    }
}
