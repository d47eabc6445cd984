//! Several points in a round.

use poised::Solver;

use crate::support::rosenbrock;

/// The size of each round, until the target.
fn rounds(batch: usize) -> Vec<usize> {
    let mut optimizer =
        Solver::new([0.2, -0.5, 0.3, 0.5]).batch(batch).target(1e-7).optimizer().unwrap();
    let mut sizes = Vec::new();
    while !optimizer.is_done() {
        let points = optimizer.ask();
        sizes.push(points.len());
        optimizer.tell_all(points.iter().map(|x| (x, rosenbrock(x)))).unwrap();
    }
    assert!(optimizer.into_outcome().fun <= 1e-7);
    sizes
}

#[test]
fn rounds_are_full_from_the_first_and_fewer() {
    let (alone, together) = (rounds(1), rounds(4));
    assert!(together[0] == 4 && together.iter().all(|size| (1..=4).contains(size)));
    assert!(together.iter().sum::<usize>() > 3 * together.len());
    assert!(
        3 * together.len() < 2 * alone.len(),
        "{} rounds beside {}",
        together.len(),
        alone.len()
    );
}
