//! Fits the rates at which a drug is absorbed and eliminated, and the volume that it spreads in.

use poised::Solver;

/// Hours since a dose of 100 mg, and the concentration in mg/l. The figures are made up.
const SAMPLES: [(f64, f64); 9] = [
    (0.25, 1.31),
    (0.5, 2.09),
    (1.0, 3.18),
    (2.0, 3.49),
    (3.0, 3.17),
    (5.0, 2.16),
    (8.0, 1.25),
    (12.0, 0.51),
    (24.0, 0.07),
];

/// Steps the two compartments through time, and compares with each sample.
fn residuals(parameters: &[f64]) -> Vec<f64> {
    const STEP: f64 = 1.0 / 256.0;
    let (absorption, elimination, volume) = (parameters[0], parameters[1], parameters[2]);
    let (mut time, mut gut, mut blood) = (0.0, 100.0, 0.0);
    let mut misfit = |&(hours, seen): &(f64, f64)| {
        while time < hours {
            blood += STEP * (absorption * gut - elimination * blood);
            gut -= STEP * absorption * gut;
            time += STEP;
        }
        blood / volume - seen
    };
    SAMPLES.iter().map(&mut misfit).collect()
}

fn main() -> Result<(), poised::Error> {
    let fit = Solver::new([2.0, 0.1, 30.0])
        .bounds([0.5, 0.01, 1.0], [10.0, 0.5, 100.0])
        .least_squares(residuals)?;
    println!("{fit}");
    let names = ["absorption (1/h)", "elimination (1/h)", "volume (l)"];
    for ((name, value), error) in names.iter().zip(&fit.x).zip(fit.standard_errors.iter().flatten())
    {
        println!("{name:>17}: {value:.3} ± {error:.3}");
    }
    Ok(())
}
