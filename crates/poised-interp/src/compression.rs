use poised_linalg::{View, vector};

/// The knees that are tried lie this factor apart, from `HIGHEST_KNEE` times the largest rise down to
/// the smallest rise. `MOST_KNEES` of them span twelve decades.
const KNEE_SPACING: f64 = 2.5;
const HIGHEST_KNEE: f64 = 4.0;
const MOST_KNEES: usize = 30;

/// A knee must raise the log-likelihood by this much. A needless one spoils an exact quadratic.
const LEAST_EVIDENCE: f64 = 1.5;

/// The weight of the Jacobian in the likelihood. It is below 1 because the kernel overrates the spread
/// of far points, which a logarithm would otherwise be blamed for.
const JACOBIAN_WEIGHT: f64 = 0.85;

/// A logarithm on values far above the center's, so that a few huge ones do not swamp a model.
///
/// A rise `d > 0` above the center is fitted as `g(d) = k ln(1 + d / k)`. That keeps the order of the
/// values, their minimizer and the gradient at the center. As in a Box–Cox transform, the *knee* `k`
/// is the one under which the values are likeliest, with the kernel as their covariance:
///
/// ```text
/// minimize  r [ln ‖Zᵀ g‖ − mean ln g′(dⱼ)]
/// ```
///
/// where `Z Zᵀ` is the points' block of the system's inverse, and `r` is its rank.
#[derive(Clone, Debug, Default)]
pub(crate) struct Compression {
    /// None if the values are best left as they are.
    knee: Option<f64>,
    /// The factorization that it was chosen for, and the largest rise then.
    epoch: u64,
    largest: f64,
    compressed: Vec<f64>,
    whitened: Vec<f64>,
}

impl Compression {
    /// Compresses the `rises`. A choice of the knee takes O(p²) work for each one tried, so it stands
    /// until the next factorization, or until a value comes that is far above all others.
    pub(crate) fn apply(&mut self, factor: View<'_>, epoch: u64, rises: &mut [f64]) {
        let largest = rises.iter().copied().fold(0.0, f64::max);
        if epoch != self.epoch || largest > KNEE_SPACING * self.largest {
            (self.knee, self.epoch, self.largest) = (self.choose(factor, rises), epoch, largest);
        }
        if let Some(knee) = self.knee {
            compress(rises, knee);
        }
    }

    fn choose(&mut self, factor: View<'_>, rises: &[f64]) -> Option<f64> {
        // The points of a plane say nothing of the curvature.
        let sizes = rises.iter().copied().filter(|rise| factor.cols() > 0 && *rise > 0.0);
        let (smallest, largest) = (sizes.clone().reduce(f64::min)?, sizes.reduce(f64::max)?);
        let knees = std::iter::successors(Some(HIGHEST_KNEE * largest), |k| Some(k / KNEE_SPACING));
        let mut best = (None, self.misfit(factor, rises, None) - LEAST_EVIDENCE);
        for knee in knees.take(MOST_KNEES).take_while(|knee| *knee >= smallest && knee.is_normal())
        {
            let misfit = self.misfit(factor, rises, Some(knee));
            if misfit < best.1 {
                best = (Some(knee), misfit);
            }
        }
        best.0
    }

    /// The negative log-likelihood, but for a constant.
    fn misfit(&mut self, factor: View<'_>, rises: &[f64], knee: Option<f64>) -> f64 {
        vector::assign(&mut self.compressed, rises);
        let flattening = knee.map_or(0.0, |knee| compress(&mut self.compressed, knee));
        self.whitened.resize(factor.cols(), 0.0);
        factor.t().mul_vec(&self.compressed, &mut self.whitened);
        let mean_flattening = flattening / (rises.len() - 1) as f64;
        factor.cols() as f64
            * (vector::norm(&self.whitened).ln() + JACOBIAN_WEIGHT * mean_flattening)
    }
}

/// Replaces each rise `d` by `g(d)`, and returns `−Σ ln g′(d)`.
fn compress(rises: &mut [f64], knee: f64) -> f64 {
    let mut flattening = 0.0;
    for rise in rises.iter_mut().filter(|rise| **rise > 0.0) {
        let logarithm = (*rise / knee).min(f64::MAX).ln_1p();
        (*rise, flattening) = (knee * logarithm, flattening + logarithm);
    }
    flattening
}
