//! Tunes a heater's PID controller on a simulation that has no derivatives and sometimes fails.

use poised::Solver;

/// The squared error of ten minutes of heating by one degree, plus the cost of the effort.
/// `None` if the loop is unstable.
fn simulate(gains: &[f64]) -> Option<f64> {
    const STEP: f64 = 0.1;
    const DELAY: usize = 80;
    let (mut heater, mut room, mut sensor) = (0.0, 0.0, 0.0_f64);
    let (mut integral, mut cost) = (0.0, 0.0);
    let mut pipe = [0.0; DELAY];
    for tick in 0..6000 {
        let (error, rise) = (1.0 - sensor, (room - sensor) / 4.0);
        integral += STEP * error;
        let power = gains[0] * error + gains[1] * integral - gains[2] * rise;
        let arriving = std::mem::replace(&mut pipe[tick % DELAY], power);
        heater += STEP * (arriving - heater) / 15.0;
        room += STEP * (heater - room) / 60.0;
        sensor += STEP * rise;
        cost += STEP * (error * error + 0.01 * (power - 1.0).powi(2));
        if sensor.abs() > 5.0 {
            return None;
        }
    }
    Some(cost)
}

fn main() -> Result<(), poised::Error> {
    let start = [1.0, 0.01, 0.0];
    let result = Solver::new(start)
        .bounds([0.0, 0.0, 0.0], [20.0, 0.5, 100.0])
        .final_radius(1e-3)
        .minimize(simulate)?;
    println!("{result}");
    if let Some(first) = simulate(&start) {
        println!("The cost fell from {first:.1} to {:.1}.", result.fun);
    }
    Ok(())
}
