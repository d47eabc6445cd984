//! Compares the steps for one nonconvex model, and prints what each gains.
//!
//! Run it with `cargo run -p poised-subproblem --example steps`.

use poised_subproblem::{BallSolver, CauchySolver, Matrix, Polytope, PolytopeSolver, TruncatedCg};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let gradient = [1.0, -2.0, 0.5];
    let hessian = Matrix::from_rows(&[[4.0, 1.0, 0.0], [1.0, 3.0, 1.0], [0.0, 1.0, -1.0]])?;
    let radius = 1.0;
    let mut step = [0.0; 3];
    let report = |name: &str, decrease: f64, step: &[f64]| {
        println!("{name:<26} decrease {decrease:.4} at {step:7.4?}");
    };

    let decrease = CauchySolver::default().solve(&gradient, &hessian, radius, &mut step)?;
    report("Cauchy", decrease, &step);

    let mut cg = TruncatedCg::default();
    let decrease = cg.solve(&gradient, &hessian, radius, &mut step)?;
    report("truncated CG", decrease, &step);

    let decrease = BallSolver::default().solve(&gradient, hessian.view(), radius, &mut step)?;
    report("exact", decrease, &step);

    let decrease =
        cg.solve_in_box(&gradient, &hessian, radius, &[-0.5; 3], &[0.5; 3], &mut step)?;
    report("truncated CG, |s| <= 0.5", decrease, &step);

    let mut walls = Polytope::new(3);
    walls.push(&[0.0, 1.0, -1.0], 0.5)?;
    let decrease =
        PolytopeSolver::default().solve(&gradient, hessian.view(), radius, &walls, &mut step)?;
    report("exact, s1 - s2 <= 0.5", decrease, &step);
    Ok(())
}
