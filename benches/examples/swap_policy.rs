//! Defines a new acceptance rule, checks it against the contract, and runs it with every preset.

use poised::policy::acceptance::Trial;
use poised::policy::{Acceptance, contract};
use poised::{Method, Solver};

/// Accepts any gain, and a loss of up to half of the last gain, but never two losses in a row.
#[derive(Clone, Default)]
struct Momentum {
    credit: f64,
}

impl Acceptance for Momentum {
    fn accepts(&mut self, trial: &Trial<'_>) -> bool {
        let gain = trial.merit.before - trial.merit.after;
        let accepted = gain > -0.5 * self.credit;
        self.credit = gain.max(0.0);
        accepted
    }

    fn reset(&mut self) {
        self.credit = 0.0;
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    contract::acceptance(&Momentum::default())?;

    let beale = |x: &[f64]| {
        let terms = [(1.5, 1), (2.25, 2), (2.625, 3)];
        terms.iter().map(|&(y, power)| (y - x[0] * (1.0 - x[1].powi(power))).powi(2)).sum::<f64>()
    };
    for method in Method::ALL {
        let recipe = method.recipe().acceptance(Momentum::default());
        let result = Solver::new([1.0, 0.0]).recipe(recipe).minimize(beale)?;
        println!("{method:18} f = {:.1e} after {} evaluations", result.fun, result.nfev);
    }
    Ok(())
}
