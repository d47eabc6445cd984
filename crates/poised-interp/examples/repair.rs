//! Repairs a badly poised set, and shows what that does for the model's gradient.
//!
//! Run it with `cargo run -p poised-interp --example repair`.

use poised_interp::{
    InterpError, Interpolation, Kernel, Memory, Metric, Models, Neighborhood, PointSet, Poisedness,
};

fn main() -> Result<(), InterpError> {
    let f = |x: &[f64]| x[0].exp() + (2.0 * x[1]).sin() + 5.0 * x[0].powi(3);
    // Six points that lie close to one line.
    let mut set = PointSet::new(2, 1);
    for (t, off) in
        [(0.0, 0.0), (0.06, 1.0), (-0.06, 2.0), (0.03, -2.0), (-0.03, -1.0), (0.01, 3.0)]
    {
        let x = [t, t + 1e-4 * off];
        set.push(&x, &[f(&x)])?;
    }
    let mut interpolation = Interpolation::new(set, 6)?;
    interpolation.factorize(Kernel::frobenius(), 0.1, &Metric::identity())?;

    let (ball, mut poisedness) = (Neighborhood::ball(0.1), Poisedness::default());
    let mut models = Models::new(Memory::Forget);
    println!("the gradient is [1, 2]");
    for goal in [f64::INFINITY, 1.5] {
        let replaced = poisedness.repair(&mut interpolation, ball, goal, |x, out| out[0] = f(x))?;
        interpolation.factorize(Kernel::frobenius(), 0.1, &Metric::identity())?;
        let lambda = poisedness.certify(&interpolation, ball)?.lambda;
        let gradient = models.fit(&interpolation)?.gradients().row(0);
        println!("{replaced} points replaced: Λ = {lambda:.2}, the model's is {gradient:.3?}");
    }
    Ok(())
}
