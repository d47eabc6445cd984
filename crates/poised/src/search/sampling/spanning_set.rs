//! A center and points that span ever more directions from it.

use poised_linalg::{Matrix, vector};

use crate::evaluator::Sample;

/// A direction extends the span if its component orthogonal to the span is more than this share of
/// its length. Less may be rounding.
pub(super) const INDEPENDENT: f64 = 1e-12;

/// Axes whose unexplored parts agree to about `1 / TIE` are taken in order, so that rounding does
/// not choose among them.
const TIE: f64 = 1e8;

/// How one axis's probe went.
#[derive(Clone, Debug, Default)]
pub(crate) struct Probe {
    /// The change of each output; empty if probes keep failing.
    pub(crate) changes: Vec<f64>,
    pub(crate) is_uphill: bool,
}

/// The points found so far, with the center first, and the directions that they span.
pub(crate) struct SpanningSet {
    pub(crate) samples: Vec<Sample>,
    /// For each axis, the last probe that was made for it.
    pub(crate) probes: Vec<Probe>,
    /// The axes whose scales may yet change.
    pub(crate) rescalable: Vec<usize>,
    /// An orthonormal basis of the span, as rows.
    explored: Matrix,
    /// The squared length of each axis's part outside their span.
    unexplored: Vec<f64>,
}

impl SpanningSet {
    pub(crate) fn new(center: Sample) -> Self {
        let n = center.point.len();
        Self {
            samples: vec![center],
            rescalable: Vec::new(),
            probes: vec![Probe::default(); n],
            explored: Matrix::zeros(0, n),
            unexplored: vec![1.0; n],
        }
    }

    pub(crate) fn missing(&self) -> usize {
        self.unexplored.len() - self.explored.rows()
    }

    /// Removes a direction's component in the span by Gram-Schmidt. The second pass removes what
    /// rounding left of it.
    fn orthogonalize(&self, direction: &mut [f64]) {
        for row in self.explored.iter_rows().chain(self.explored.iter_rows()) {
            let along = vector::dot(row, direction);
            if along != 0.0 {
                vector::add_scaled(direction, -along, row);
            }
        }
    }

    /// Counts the direction to `point` as explored, if at least this share of it is new.
    pub(crate) fn explore(&mut self, point: &[f64], share: f64) -> bool {
        let mut direction = offset(point, &self.samples[0].point);
        let length = vector::norm(&direction);
        self.orthogonalize(&mut direction);
        let new = vector::norm(&direction);
        if self.missing() == 0 || new <= share * length {
            return false;
        }
        direction.iter_mut().for_each(|entry| *entry /= new);
        self.unexplored.iter_mut().zip(&direction).for_each(|(left, entry)| *left -= entry * entry);
        self.explored.push_row(&direction);
        true
    }

    /// Takes back the last [`explore`](Self::explore).
    pub(crate) fn retract(&mut self) {
        let last = self.explored.rows() - 1;
        self.unexplored
            .iter_mut()
            .zip(self.explored.row(last))
            .for_each(|(left, entry)| *left += entry * entry);
        self.explored.swap_remove_row(last);
    }

    /// Follows a change of an axis's scale by this factor, and drops a point so that the axis is
    /// probed again.
    pub(crate) fn forget(&mut self, axis: usize, factor: f64) {
        let kept = self.samples[0].point[axis];
        self.retain(|sample, _| sample.point[axis] == kept);
        self.samples.iter_mut().for_each(|sample| sample.point[axis] /= factor);
    }

    /// Keeps the center, and each point that passes a test beside it.
    pub(crate) fn retain(&mut self, test: impl Fn(&Sample, &Sample) -> bool) {
        if self.samples[1..].iter().all(|sample| test(sample, &self.samples[0])) {
            return;
        }
        let mut samples = std::mem::take(&mut self.samples);
        let others = samples.split_off(1);
        *self =
            Self { probes: std::mem::take(&mut self.probes), ..Self::new(samples.swap_remove(0)) };
        for sample in others {
            if test(&sample, &self.samples[0]) && self.explore(&sample.point, INDEPENDENT) {
                self.samples.push(sample);
            }
        }
    }

    /// The explored directions, each with the sign that opposes `bulk`.
    pub(crate) fn directions_away_from(&self, bulk: &[f64]) -> Vec<Vec<f64>> {
        let turn = |row: &[f64]| {
            let sign = -vector::dot(row, bulk).signum();
            row.iter().map(|entry| sign * entry).collect()
        };
        self.explored.iter_rows().map(turn).collect()
    }

    /// The least explored axis, and the unexplored direction nearest to it.
    pub(crate) fn next_direction(&self) -> (usize, Vec<f64>) {
        let axis =
            vector::argmax(self.unexplored.iter().map(|left| (left * TIE).round())).unwrap_or(0);
        let mut direction = vec![0.0; self.unexplored.len()];
        direction[axis] = 1.0;
        self.orthogonalize(&mut direction);
        let length = vector::norm(&direction);
        vector::scale(&mut direction, length.recip());
        (axis, direction)
    }
}

pub(crate) fn offset(point: &[f64], center: &[f64]) -> Vec<f64> {
    point.iter().zip(center).map(|(point, center)| point - center).collect()
}
