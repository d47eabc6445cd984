//! Fits a decay to data with one outlier: by the worst misfit, by their sum, and by a loss of our
//! own.

use std::sync::Arc;

use poised::{Convex, Outer, Solver};

/// Huber's loss: squares up to the threshold, and absolute values beyond it.
#[derive(Debug)]
struct Huber {
    threshold: f64,
}

impl Convex for Huber {
    fn value(&self, c: &[f64]) -> f64 {
        let loss = |c: &f64| {
            let slope = c.clamp(-self.threshold, self.threshold);
            slope * (c - 0.5 * slope)
        };
        c.iter().map(loss).sum()
    }

    fn subgradient(&self, c: &[f64], v: &mut [f64]) {
        v.iter_mut().zip(c).for_each(|(v, c)| *v = c.clamp(-self.threshold, self.threshold));
    }
}

/// The data are `2 exp(−0.7 t)` with a ripple, and the sixth is off by 1.
fn misfits(p: &[f64]) -> Vec<f64> {
    let misfit = |i: u8| {
        let t = 0.25 * f64::from(i);
        let seen = 2.0 * (-0.7 * t).exp() + 0.01 * (9.0 * t).cos() + f64::from(i == 5);
        p[0] * (-p[1] * t).exp() - seen
    };
    (0..16).map(misfit).collect()
}

fn main() -> Result<(), poised::Error> {
    let huber = Outer::Custom(Arc::new(Huber { threshold: 0.02 }));
    for (name, outer) in [("max_abs", Outer::MaxAbs), ("l1", Outer::L1), ("Huber", huber)] {
        let fit = Solver::new([1.0, 1.0]).minimize_composite(outer, misfits)?;
        println!("{name:>7}: {:.3} exp(-{:.3} t), in {} evaluations", fit.x[0], fit.x[1], fit.nfev);
    }
    Ok(())
}
