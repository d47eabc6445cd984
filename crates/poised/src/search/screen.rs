//! Which successful evaluations a model must not see.

use std::ops::Range;

use poised_interp::PointSet;
use poised_linalg::vector;

use crate::evaluator::{Evaluator, Sample, Stop};
use crate::layout::Layout;

/// An output this many times any that the model holds is an outlier: a model through it would keep
/// only six digits of the others. Such a value is often a black box's way to fail.
const OUTLIER_FACTOR: f64 = 1e10;

/// Makes outliers, and samples that lack a needed gradient, count as failed.
#[derive(Clone, Copy)]
pub(crate) struct Screen<'a> {
    layout: &'a Layout,
    needs_gradient: bool,
    /// The outputs at the center, and the model's points.
    known: Option<(&'a [f64], &'a PointSet)>,
}

impl<'a> Screen<'a> {
    pub(crate) fn new(layout: &'a Layout, needs_gradient: bool) -> Self {
        Self { layout, needs_gradient, known: None }
    }

    pub(super) fn beside(self, center: &'a [f64], points: Option<&'a PointSet>) -> Self {
        Self { known: points.map(|points| (center, points)), ..self }
    }

    pub(super) fn layout(&self) -> &'a Layout {
        self.layout
    }

    /// Evaluates a round, and screens it.
    pub(crate) async fn evaluate(
        self,
        evaluator: &mut Evaluator,
        samples: &mut [Sample],
    ) -> Result<(), Stop> {
        evaluator.evaluate(samples).await?;
        samples.iter_mut().for_each(|sample| self.apply(sample));
        Ok(())
    }

    pub(super) fn apply(&self, sample: &mut Sample) {
        if !self.passes(sample) {
            sample.fail();
        }
    }

    fn passes(&self, sample: &Sample) -> bool {
        let stands_out = |(center, set): (&[f64], &PointSet)| {
            let usual = Usual { center, others: set.values().iter_rows(), least: 1.0 };
            usual.is_dwarfed_by(self.layout, &sample.outputs, OUTLIER_FACTOR)
        };
        sample.is_ok()
            && !(self.needs_gradient && sample.gradient.is_empty())
            && !self.known.is_some_and(stands_out)
    }
}

/// The outputs that a new sample is compared with.
pub(super) struct Usual<'a, Others> {
    pub(super) center: &'a [f64],
    pub(super) others: Others,
    /// A size that is ordinary in any case: 1 once the outputs have their units.
    pub(super) least: f64,
}

impl<'a, Others: Iterator<Item = &'a [f64]> + Clone> Usual<'a, Others> {
    /// Whether the objective, or a broken constraint, is worse by this factor than any size so far.
    pub(super) fn is_dwarfed_by(&self, layout: &Layout, outputs: &[f64], factor: f64) -> bool {
        let first = layout.first_constraint();
        let leaps = |part: Range<usize>| {
            let size_of = |outputs: &[f64]| vector::max_abs(&outputs[part.clone()]);
            let size = size_of(outputs) / factor;
            let usual = || self.others.clone().map(size_of).fold(self.least, f64::max);
            size > size_of(self.center).max(self.least)
                && (f64::MIN_POSITIVE..size).contains(&usual())
        };
        (leaps(0..first) && layout.objective(outputs) > layout.objective(self.center))
            || (first..)
                .zip(layout.violations(outputs))
                .any(|(i, violation)| violation > 0.0 && leaps(i..i + 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_leap_for_the_worse_is_an_outlier() {
        let layout =
            Layout { smooth: true, ranges: vec![(f64::NEG_INFINITY, 0.0)], ..Layout::default() };
        let known = [[2.0, -1.0], [50.0, 3.0]];
        let usual =
            Usual { center: &known[0], others: known.iter().map(|row| &row[..]), least: 1.0 };
        let is_outlier = |outputs: [f64; 2]| usual.is_dwarfed_by(&layout, &outputs, 1e3);
        assert!(is_outlier([1e5, 0.0]) && is_outlier([1.0, 1e4]));
        assert!(!is_outlier([1e4, 0.0]) && !is_outlier([-1e30, 0.0]) && !is_outlier([1.0, -1e30]));
    }
}
