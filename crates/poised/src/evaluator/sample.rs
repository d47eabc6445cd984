use poised_linalg::vector;

use crate::archive::Id;

/// A point in the search's variables, and what the black box gave there.
///
/// The search's variables are scaled, zero at the start, and free of fixed variables and linear
/// equalities. The outputs are scaled too.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    /// None if the point has not been evaluated.
    pub(crate) id: Option<Id>,
    pub(crate) point: Vec<f64>,
    /// Empty if the evaluation failed.
    pub(crate) outputs: Vec<f64>,
    pub(crate) gradient: Vec<f64>,
}

impl Sample {
    /// The point.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The outputs, in the order of the [`Layout`](crate::model::Layout). They are finite.
    pub fn outputs(&self) -> &[f64] {
        &self.outputs
    }

    /// The objective's gradient, if the evaluation came with one; otherwise empty.
    pub fn gradient(&self) -> &[f64] {
        &self.gradient
    }

    /// A point that has yet to be evaluated.
    pub(crate) fn at(point: Vec<f64>) -> Self {
        Self { point, ..Self::default() }
    }

    pub(crate) fn is_ok(&self) -> bool {
        !self.outputs.is_empty()
    }

    /// Makes it count as a failed evaluation.
    pub(crate) fn fail(&mut self) {
        self.outputs.clear();
    }

    /// Copies another sample, keeping the storage.
    pub(crate) fn assign(&mut self, other: &Self) {
        self.id = other.id;
        vector::assign(&mut self.point, &other.point);
        vector::assign(&mut self.outputs, &other.outputs);
        vector::assign(&mut self.gradient, &other.gradient);
    }
}
