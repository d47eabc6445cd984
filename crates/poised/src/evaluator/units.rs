//! The units by which the outputs are divided, so that a search sees numbers of ordinary size.

use poised_linalg::vector;

use super::Sample;
use crate::layout::Layout;

/// The violation `k` beyond which a constraint's violation `v` counts as `k (1 + ln(v / k))`.
///
/// That leaves the feasible set and its surroundings as they are, and keeps a constraint that grows
/// exponentially outside it from swamping the models.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Knee {
    pub(crate) limits: (f64, f64),
    pub(crate) violation: f64,
}

impl Knee {
    /// Compresses the constraints, which are the last of the outputs.
    pub(crate) fn compress_all(knees: &[Self], outputs: &mut [f64]) {
        for (value, Self { limits, violation: knee }) in
            outputs.iter_mut().rev().zip(knees.iter().rev())
        {
            let nearest = value.clamp(limits.0, limits.1);
            let excess = *value - nearest;
            if excess.abs() > *knee {
                *value = nearest + (knee * (1.0 + (excess.abs() / knee).ln())).copysign(excess);
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Units {
    /// Empty until the first sample has set them; all are 1 until then.
    outputs: Vec<f64>,
    objective: f64,
    /// One for each nonlinear constraint, once they are set.
    knees: Vec<Knee>,
}

impl Default for Units {
    fn default() -> Self {
        Self { outputs: Vec::new(), objective: 1.0, knees: Vec::new() }
    }
}

impl Units {
    /// From one unit for each output.
    pub(crate) fn new(outputs: Vec<f64>, knees: Vec<Knee>, layout: &Layout) -> Self {
        let objective = if layout.is_fit() { outputs[0] * outputs[0] } else { outputs[0] };
        Self { outputs, objective, knees }
    }

    pub(crate) fn are_set(&self) -> bool {
        !self.outputs.is_empty()
    }

    pub(crate) fn of_outputs(&self) -> &[f64] {
        &self.outputs
    }

    pub(crate) fn of_objective(&self) -> f64 {
        self.objective
    }

    /// Divides a sample's outputs by their units. What overflows counts as failed.
    pub(crate) fn normalize(&self, sample: &mut Sample) {
        Knee::compress_all(&self.knees, &mut sample.outputs);
        sample.outputs.iter_mut().zip(&self.outputs).for_each(|(output, unit)| *output /= unit);
        if let Some(unit) = self.outputs.first() {
            vector::scale(&mut sample.gradient, unit.recip());
        }
        if !vector::all_finite(&sample.outputs) || !vector::all_finite(&sample.gradient) {
            sample.fail();
        }
    }

    /// The layout of normalized outputs: the constraints' limits are divided too.
    pub(crate) fn normalized(&self, layout: &Layout) -> Layout {
        let mut layout = layout.clone();
        let units = self.outputs.iter().skip(layout.first_constraint());
        for (range, unit) in layout.ranges.iter_mut().zip(units) {
            *range = (range.0 / unit, range.1 / unit);
        }
        layout
    }
}
