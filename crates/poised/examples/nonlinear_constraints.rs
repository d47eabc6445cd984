//! Sizes the lightest steel cantilever that bears its load. One analysis gives the mass and both
//! constraints.

use poised::{Evaluation, Solver};

const LENGTH: f64 = 2.0;
const LOAD: f64 = 5e3;

/// The mass in kg, the stress in Pa and the tip's deflection in m, for a width and a height in m.
fn analyse(section: &[f64]) -> Evaluation {
    let (width, height) = (section[0], section[1]);
    let inertia = width * height.powi(3) / 12.0;
    let stress = LOAD * LENGTH * 0.5 * height / inertia;
    let deflection = LOAD * LENGTH.powi(3) / (3.0 * 210e9 * inertia);
    Evaluation::new(7850.0 * LENGTH * width * height).with_constraints([stress, deflection])
}

fn main() -> Result<(), poised::Error> {
    let result = Solver::new([0.05, 0.05])
        .bounds([0.01, 0.01], [0.2, 0.3])
        // A section more than four times as high as it is wide would buckle.
        .linear_constraint([4.0, -1.0], 0.0..)
        .constraint(..=160e6)
        .constraint(..=0.008)
        .minimize(analyse)?;
    println!("{result}");
    println!("stress {:.1} MPa", result.constraints[0] / 1e6);
    println!("deflection {:.2} mm", result.constraints[1] * 1e3);
    println!("One more mm of deflection would save about {:.2} kg.", result.multipliers[1] * 1e-3);
    Ok(())
}
