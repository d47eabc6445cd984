use std::ops::Range;

use poised_linalg::vector;

use crate::error::{StepError, check_length, require};
use crate::qp::check_range;
use crate::{Convex, Outer, Polytope, Quadratics};

/// Models with their roles in the problem of minimizing `f + h(c)` subject to ranges.
///
/// The outputs are, in order: the smooth term `f`, if there is one; the components `c`, if there
/// is an `h`; and one for each range.
#[derive(Clone, Copy, Debug)]
pub struct StructuredModel<'a> {
    pub(super) models: &'a Quadratics,
    pub(super) smooth: bool,
    pub(super) outer: Option<&'a Outer>,
    pub(super) ranges: &'a [(f64, f64)],
}

impl<'a> StructuredModel<'a> {
    /// Models with no role yet: no smooth term, no `h` and no ranges.
    pub fn new(models: &'a Quadratics) -> Self {
        Self { models, smooth: false, outer: None, ranges: &[] }
    }

    /// Whether the first output is a smooth term `f`.
    #[must_use]
    pub fn smooth(self, smooth: bool) -> Self {
        Self { smooth, ..self }
    }

    /// The `h` of the outputs that have no other role.
    #[must_use]
    pub fn outer(self, outer: Option<&'a Outer>) -> Self {
        Self { outer, ..self }
    }

    /// The lower and upper limits of the last outputs. They may be infinite or equal.
    #[must_use]
    pub fn ranges(self, ranges: &'a [(f64, f64)]) -> Self {
        Self { ranges, ..self }
    }

    /// `f + h(c)` at these values of the outputs; NaN unless there is one for each output.
    pub fn objective(&self, values: &[f64]) -> f64 {
        if !self.fits(values) {
            return f64::NAN;
        }
        let smooth = if self.smooth { values[0] } else { 0.0 };
        smooth + self.outer.map_or(0.0, |h| h.value(&values[self.components()]))
    }

    /// The largest distance of an output outside its range; NaN unless there is a value for each
    /// output.
    pub fn violation(&self, values: &[f64]) -> f64 {
        if !self.fits(values) {
            return f64::NAN;
        }
        let outputs = self.constraints().zip(self.ranges);
        outputs.fold(0.0, |most, (i, (lower, upper))| {
            most.max(lower - values[i]).max(values[i] - upper)
        })
    }

    fn fits(&self, values: &[f64]) -> bool {
        values.len() == self.models.outputs() && self.named_outputs() <= values.len()
    }

    fn named_outputs(&self) -> usize {
        usize::from(self.smooth) + self.ranges.len()
    }

    pub(super) fn components(&self) -> Range<usize> {
        usize::from(self.smooth)..self.constraints().start
    }

    pub(super) fn constraints(&self) -> Range<usize> {
        self.models.outputs() - self.ranges.len()..self.models.outputs()
    }

    pub(super) fn check(
        &self,
        radius: f64,
        walls: &Polytope,
        step: &[f64],
    ) -> Result<(), StepError> {
        let (models, named) = (self.models, self.named_outputs());
        match self.outer {
            Some(_) => require(models.outputs() > named, "the components", "at least one")?,
            None => check_length("the list of outputs", models.outputs(), named)?,
        }
        check_length("the step", step.len(), models.dimension())?;
        check_length("a wall's normal", walls.dimension(), models.dimension())?;
        require(radius > 0.0 && radius.is_finite(), "the radius", "positive and finite")?;
        self.ranges.iter().try_for_each(|range| check_range(*range))?;
        require(vector::all_finite(models.values()), "the models", "finite")
    }
}
