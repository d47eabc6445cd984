//! Blends four ingredients. The model is valid only for true mixtures, and is never run on another.

use poised::Solver;

/// Price less quality, for shares that add up to one.
fn net_cost(shares: &[f64]) -> f64 {
    assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-12, "not a mixture");
    let price = 2.0 * shares[0] + 3.5 * shares[1] + 1.2 * shares[2] + 5.0 * shares[3];
    let quality = 9.0 * shares[0] * shares[1] + 4.0 * (0.1 + shares[3]).sqrt() - shares[2].powi(2);
    price - quality
}

fn main() -> Result<(), poised::Error> {
    let result = Solver::new([0.25, 0.25, 0.4, 0.1])
        .bounds([0.0; 4], [1.0; 4])
        .linear_constraint([1.0, 1.0, 1.0, 1.0], 1.0..=1.0)
        // The first two together are at most 70%, and the third is at least twice the fourth.
        .linear_constraint([1.0, 1.0, 0.0, 0.0], ..=0.7)
        .linear_constraint([0.0, 0.0, 1.0, -2.0], 0.0..)
        .minimize(net_cost)?;
    println!("{result}");
    Ok(())
}
