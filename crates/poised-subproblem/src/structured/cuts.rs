//! Cutting planes under a convex `h`.

use poised_linalg::{Matrix, vector};

use super::StructuredModel;
use crate::Convex;

/// Planes `h(c + Δ) − h(c) ≥ v · Δ − gap`. They lie in the space of the components, so they hold
/// for every linearization.
#[derive(Clone, Debug, Default)]
pub(super) struct Cuts {
    subgradients: Matrix,
    gaps: Vec<f64>,
    /// Each plane's weight in the last solution: its normalized multiplier.
    pub shares: Vec<f64>,
    base: f64,
    values: Vec<f64>,
}

impl Cuts {
    pub(crate) fn reset(&mut self, model: StructuredModel<'_>) {
        self.subgradients.reset(0, model.components().len());
        self.gaps.clear();
        self.shares.clear();
        self.base =
            model.outer.map_or(0.0, |h| h.value(&model.models.values()[model.components()]));
    }

    pub(crate) fn len(&self) -> usize {
        self.gaps.len()
    }

    /// Adds the plane that touches at these changes of the outputs, and returns the change in `h`.
    /// Where `h` or its subgradient is not finite, adds nothing.
    pub(crate) fn touch(&mut self, model: StructuredModel<'_>, changes: &[f64]) -> Option<f64> {
        let (h, c) = (model.outer?, model.models.values());
        vector::collect(&mut self.values, model.components().map(|i| c[i] + changes[i]));
        let level = h.value(&self.values) - self.base;
        let subgradient = self.subgradients.push_zero_row();
        h.subgradient(&self.values, subgradient);
        let gap = vector::dot(subgradient, &changes[model.components()]) - level;
        if !gap.is_finite() {
            self.subgradients.swap_remove_row(self.len());
            return None;
        }
        self.gaps.push(gap.max(0.0));
        self.shares.push(0.0);
        Some(level)
    }

    /// A plane's `v` and gap.
    pub(crate) fn plane(&self, k: usize) -> (&[f64], f64) {
        (self.subgradients.row(k), self.gaps[k])
    }

    /// Drops the planes whose weight was zero.
    pub(crate) fn prune(&mut self) {
        for k in (0..self.len()).rev() {
            if self.shares[k] == 0.0 {
                self.subgradients.swap_remove_row(k);
                self.gaps.swap_remove(k);
                self.shares.swap_remove(k);
            }
        }
    }

    /// The mean of the subgradients, weighted by the shares.
    pub(crate) fn subgradient(&self, mean: &mut [f64]) {
        self.subgradients.mul_transposed_vec(&self.shares, mean);
    }
}
