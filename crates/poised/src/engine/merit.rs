//! The one number by which the engine compares points, and the units of the outputs.

use poised_linalg::vector;
use poised_subproblem::{Outer, Quadratics, StructuredModel};

use super::Sample;
use crate::Settings;
use crate::problem::Layout;

/// `objective + penalty · violation`, of outputs that have been divided by their units.
#[derive(Clone, Debug)]
pub(crate) struct Merit {
    pub(crate) layout: Layout,
    pub(crate) penalty: f64,
    /// Empty until the first sample has set them.
    pub(super) units: Vec<f64>,
    /// The violation of each constraint that counts as none.
    tolerances: Vec<f64>,
    normalizes: bool,
}

impl Merit {
    pub(super) fn new(penalty: f64, normalizes: bool) -> Self {
        Self {
            layout: Layout::default(),
            penalty,
            units: Vec::new(),
            tolerances: Vec::new(),
            normalizes,
        }
    }

    #[inline]
    pub(crate) fn value(&self, outputs: &[f64]) -> f64 {
        let objective = self.layout.objective(outputs);
        if self.layout.ranges.is_empty() {
            objective
        } else {
            objective + self.penalty * self.layout.violation(outputs)
        }
    }

    /// The models, with the meaning of each output.
    pub(crate) fn structure<'a>(&'a self, models: &'a Quadratics) -> StructuredModel<'a> {
        StructuredModel::new(models)
            .smooth(self.layout.smooth)
            .outer(self.layout.outer.as_ref())
            .ranges(&self.layout.ranges)
    }

    pub(super) fn is_feasible(&self, outputs: &[f64]) -> bool {
        self.layout
            .violations(outputs)
            .zip(&self.tolerances)
            .all(|(violation, tolerance)| violation <= *tolerance)
    }

    /// Whether `new` is better than `old` in a way that no choice of units or penalty could change.
    pub(super) fn dominates(&self, new: &[f64], old: &[f64]) -> bool {
        let no_less_feasible = self
            .layout
            .violations(new)
            .zip(self.layout.violations(old))
            .all(|(new, old)| new <= old);
        no_less_feasible && self.layout.objective(new) < self.layout.objective(old)
    }

    /// Whether an output has leapt this `factor` beyond its size at the center and the `others`: a
    /// model through it would say nothing of them. Such a value is often a black box's way to fail.
    pub(super) fn is_wild<'a>(
        &self,
        outputs: &[f64],
        center: &[f64],
        others: impl Iterator<Item = &'a [f64]> + Clone,
        factor: f64,
    ) -> bool {
        let first = self.layout.first_constraint();
        // Once the outputs have their units, 1 is an ordinary size.
        let least = if self.units.is_empty() { 0.0 } else { 1.0 };
        let leaps = |part: std::ops::Range<usize>| {
            let size = vector::max_abs(&outputs[part.clone()]) / factor;
            let usual = || {
                others
                    .clone()
                    .map(|other| vector::max_abs(&other[part.clone()]))
                    .fold(least, f64::max)
            };
            size > vector::max_abs(&center[part.clone()]).max(least)
                && (f64::MIN_POSITIVE..size).contains(&usual())
        };
        (leaps(0..first) && self.layout.objective(outputs) > self.layout.objective(center))
            || (first..)
                .zip(self.layout.violations(outputs))
                .any(|(i, violation)| violation > 0.0 && leaps(i..i + 1))
    }

    /// The objective's unit.
    pub(super) fn objective_unit(&self) -> f64 {
        let unit = self.units.first().copied().unwrap_or(1.0);
        if matches!(self.layout.outer, Some(Outer::Squares)) && !self.layout.smooth {
            unit * unit
        } else {
            unit
        }
    }

    /// Sets the units from the first sample, whose first point is the center, and returns each
    /// constraint's tolerance, in the user's units.
    ///
    /// The objective's unit is a power of two, so that multiplying it by one changes no rounding.
    /// A constraint's unit is its change over one unit of the variables.
    pub(super) fn calibrate(
        &mut self,
        samples: &[Sample],
        radius: f64,
        settings: &Settings,
    ) -> Vec<f64> {
        let (center, first) = (&samples[0].outputs, self.layout.first_constraint());
        let changes = |i: usize| samples.iter().map(move |sample| sample.outputs[i] - center[i]);
        let mut sizes: Vec<f64> = (1..samples.len())
            .map(|j| {
                (0..first).map(|i| (samples[j].outputs[i] - center[i]).abs()).fold(0.0, f64::max)
            })
            .collect();
        sizes.retain(|size| size.is_normal());
        sizes.sort_by(f64::total_cmp);
        let size = sizes.get(sizes.len() / 2).copied().unwrap_or(vector::max_abs(&center[..first]));
        // f + h(c) keeps its shape only if h is homogeneous of degree one, or f is absent.
        let homogeneous = match self.layout.outer {
            Some(Outer::Custom(_)) => false,
            Some(Outer::Squares) => !self.layout.smooth,
            _ => true,
        };
        let usable = |unit: f64| if self.normalizes && unit.is_normal() { unit } else { 1.0 };
        self.units = vec![
            if homogeneous {
                usable(f64::from_bits(size.to_bits() & f64::INFINITY.to_bits()))
            } else {
                1.0
            };
            first
        ];

        let mut tolerances = Vec::new();
        for (i, range) in (first..).zip(&mut self.layout.ranges) {
            let spread = changes(i).fold(0.0, f64::max) - changes(i).fold(0.0, f64::min);
            let slope = vector::norm(&changes(i).collect::<Vec<_>>()) / radius;
            let unit = usable(if slope > 0.0 {
                slope
            } else {
                (range.0 - center[i]).max(center[i] - range.1).abs()
            });
            *range = (range.0 / unit, range.1 / unit);
            self.units.push(unit);
            let tolerance = settings.tolerance(spread);
            self.tolerances.push(tolerance / unit);
            tolerances.push(tolerance);
        }
        tolerances
    }
}
