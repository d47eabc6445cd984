//! The meaning of each number in a row of outputs.

use std::ops::Range;

use poised_subproblem::{Convex, Outer};

/// Where each value of an evaluation lies in a row of outputs: the objective's value or smooth
/// term, then the residuals or components, then the nonlinear constraints.
///
/// The first evaluation that succeeds fixes it.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub(crate) smooth: bool,
    pub(crate) outer: Option<Outer>,
    pub(crate) components: usize,
    pub(crate) ranges: Vec<(f64, f64)>,
}

impl Layout {
    /// The index of the first nonlinear constraint, which is the number of outputs before them.
    pub fn first_constraint(&self) -> usize {
        usize::from(self.smooth) + self.components
    }

    /// The number of outputs.
    pub fn width(&self) -> usize {
        self.first_constraint() + self.ranges.len()
    }

    /// Whether the objective's value is the only output.
    pub fn is_plain(&self) -> bool {
        self.outer.is_none() && self.ranges.is_empty()
    }

    /// Whether the objective is a sum of squared residuals and nothing else.
    pub(crate) fn is_fit(&self) -> bool {
        matches!(self.outer, Some(Outer::Squares)) && !self.smooth
    }

    #[inline]
    pub(crate) fn objective(&self, outputs: &[f64]) -> f64 {
        let Some(outer) = &self.outer else { return outputs[0] };
        let (smooth, components) =
            outputs[..self.first_constraint()].split_at(usize::from(self.smooth));
        smooth.iter().sum::<f64>() + outer.value(components)
    }

    /// The objective's standard deviation, if each output has its own and they are independent.
    pub(crate) fn objective_deviation(&self, outputs: &[f64], deviations: &[f64]) -> f64 {
        let (own, count) = (&deviations[..self.first_constraint()], self.first_constraint());
        let weighted = |i: usize| match &self.outer {
            // A residual r ± σ changes its square by up to σ (2|r| + σ). The σ² matters where r
            // vanishes.
            Some(Outer::Squares) if i >= usize::from(self.smooth) => {
                own[i] * (2.0 * outputs[i].abs() + own[i])
            }
            _ => own[i],
        };
        match self.outer {
            Some(Outer::Max | Outer::MaxAbs | Outer::L2) => own.iter().copied().fold(0.0, f64::max),
            _ => (0..count).map(weighted).fold(0.0, f64::hypot),
        }
    }

    /// The ranges of outputs that share a unit: the objective's, then each constraint.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let first = self.first_constraint();
        std::iter::once(0..first).chain((first..self.width()).map(|i| i..i + 1))
    }

    /// How far each constraint lies outside its range.
    pub(crate) fn violations(&self, outputs: &[f64]) -> impl Iterator<Item = f64> {
        let outside =
            |(c, (lower, upper)): (&f64, &(f64, f64))| (lower - c).max(c - upper).max(0.0);
        outputs[self.first_constraint()..].iter().zip(&self.ranges).map(outside)
    }

    pub(crate) fn violation(&self, outputs: &[f64]) -> f64 {
        self.violations(outputs).fold(0.0, f64::max)
    }

    /// Whether `new` is better than `old` in a way that no choice of units or penalty could change.
    pub(crate) fn dominates(&self, new: &[f64], old: &[f64]) -> bool {
        self.violations(new).zip(self.violations(old)).all(|(new, old)| new <= old)
            && self.objective(new) < self.objective(old)
    }
}
