//! Slides a window of points along a curve, updating one factorization, and predicts ahead of it.
//!
//! Run it with `cargo run -p poised-linalg --example moving_points`.

use poised_linalg::{InterpolationSystem, LinalgError, Matrix, vector};

fn main() -> Result<(), LinalgError> {
    // With an affine tail, this kernel interpolates four points by a cubic.
    let kernel = |x: f64, y: f64| (x * y).powi(2) + (x * y).powi(3);
    let mut points = [-0.3, -0.2, -0.1, 0.0];
    let kernels = Matrix::from_fn(4, 4, |i, j| kernel(points[i], points[j]));
    let tail = Matrix::from_rows(&points.map(|x| [1.0, x]))?;
    let mut system = InterpolationSystem::default();
    system.factorize(kernels.view(), tail.view(), points.len())?;

    println!("   x  predicted     exp(x)    drift");
    for step in 0..8 {
        let (x, oldest, newest) = (0.1 * (step + 1) as f64, step % 4, (step + 3) % 4);
        system.propose(&points.map(|y| kernel(x, y)), kernel(x, x), &[1.0, x], newest)?;
        let predicted = vector::dot(system.lagrange(), &points.map(f64::exp));
        println!("{x:4.1} {predicted:10.6} {:10.6} {:8.0e}", x.exp(), system.drift());
        system.replace(oldest)?;
        points[oldest] = x;
    }
    Ok(())
}
