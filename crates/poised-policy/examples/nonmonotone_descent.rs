//! A trust-region method in one variable, whose decisions are left to three policies.

use poised_policy::acceptance::{Change, RatioTest, Trial};
use poised_policy::radius::Classical;
use poised_policy::reference::ZhangHager;
use poised_policy::{Acceptance, PolicyError, Progress, Radius, Reference, Region};

fn main() -> Result<(), PolicyError> {
    let function = |x: f64| x.exp() - 2.0 * x;
    let mut reference = ZhangHager::default().decay(0.2)?;
    let mut acceptance = RatioTest::new(0.1, 0.1)?;
    let mut sizing = Classical::default().shrink(0.25)?;

    let (mut x, mut region, mut moved) = (-5.0_f64, Region::new(1.0), true);
    while region.resolution > 1e-6 {
        // A linear model is least at an end of the region.
        let slope = x.exp() - 2.0;
        let step = -region.radius.copysign(slope);
        let mut trial = Trial::default();
        trial.merit = Change::new(function(x), function(x + step), -slope * step);
        let to_beat = reference.update(trial.merit.before, moved);
        trial.ratio = (to_beat - trial.merit.after) / trial.merit.predicted;
        moved = acceptance.accepts(&trial);
        if moved {
            x += step;
        }

        let mut progress = Progress::default();
        (progress.region, progress.step_length) = (region, step.abs());
        (progress.ratio, progress.accepted, progress.trusted) = (trial.ratio, moved, true);
        region = sizing.update(&progress);
    }
    println!("minimizer {x:.5}; ln 2 = {:.5}", std::f64::consts::LN_2);
    Ok(())
}
