//! Noticing that a variable has become tiny beside its scale or its start.

use super::Domain;
use super::guess::Guess;

/// A variable below this share of its scale is smaller than the examination's probes.
const DWARFED: f64 = 1e-5;

impl Domain {
    /// The variables whose scales, or distances from the origin, dwarf their sizes at `x`. Each
    /// comes with a scale that fits. `first` is where the run began.
    ///
    /// A variable may just be passing zero, so its size counts as at least the scale that the user
    /// gave, or else 1. A smaller start takes the place of that 1, until evaluations have tested
    /// the scale.
    pub(crate) fn dwarfed(&self, x: &[f64], first: &[f64]) -> Vec<(usize, f64)> {
        let scale_if_dwarfed = |(i, scale): (usize, f64)| {
            let (guess, start) = (self.guesses[i], self.warp.to_w(i, first[i]).abs());
            let least = match guess {
                Guess { is_given: true, scale, .. } => scale,
                Guess { is_revised: false, .. } if start.is_normal() => start.min(1.0),
                _ => 1.0,
            };
            let size = self.warp.to_w(i, x[i]).abs().max(least).max(super::SCALES.start);
            let span = scale.min(guess.scale).max(self.warped_start[i].abs());
            let is_dwarfed = size < DWARFED * span && !self.warp.grid(i).is_discrete();
            is_dwarfed.then_some((i, size.min(scale.max(guess.scale))))
        };
        let own = self.free.iter().copied().zip(self.scales.iter().copied());
        own.chain(self.oblique.scales()).filter_map(scale_if_dwarfed).collect()
    }

    /// This domain with its origin at `x`, and with these variables' scales replaced. None if the
    /// rounding of long steps has left `x` too far outside a linear constraint.
    pub(crate) fn with_scales(&self, x: &[f64], scales: &[(usize, f64)]) -> Option<Self> {
        let mut guesses = self.guesses.clone();
        self.free.iter().zip(&self.scales).for_each(|(&i, scale)| guesses[i].scale = *scale);
        scales.iter().for_each(|&(i, scale)| guesses[i].scale = scale);
        let start = Vec::from_iter(x.iter().enumerate().map(|(i, x)| self.warp.to_w(i, *x)));
        let sizes = Vec::from_iter(guesses.iter().zip(x).map(|(g, x)| g.scale.max(x.abs())));
        let set = self.set.widened_to(x, &sizes)?;
        let mut domain = Self::around(start, self.warp.clone(), set, guesses, self.guessed);
        domain.start = x.to_vec();
        (domain.dimension() == self.dimension()).then_some(domain)
    }
}
