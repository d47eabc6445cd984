//! The one number by which the scout compares points, and the outputs that it models for that.

use poised_linalg::{Matrix, vector};

use crate::layout::Layout;

/// The weight of the constraints' violations against the objective, each in units of its typical
/// change.
const PENALTY: f64 = 10.0;

/// The scout's merit function. It divides the objective's change and each constraint's excess by
/// their typical changes, and compresses each such `t` to `sign(t) · ln(1 + |t|)`, since a wide
/// region holds values of every size.
pub(super) struct Score {
    layout: Layout,
    /// The objective at the center, and its typical change.
    value: f64,
    unit: f64,
    /// For each finite limit of a constraint: the output's index, −1 for a lower limit or 1 for an
    /// upper, the limit, and the output's typical change.
    limits: Vec<(usize, f64, f64, f64)>,
}

impl Score {
    /// From the outputs of the points near the center, the center's first.
    pub(super) fn new(layout: &Layout, near: &[&[f64]]) -> Self {
        let typical = |of: &dyn Fn(&[f64]) -> f64| {
            let changes = near.iter().map(|outputs| (of(outputs) - of(near[0])).abs());
            let mut changes = Vec::from_iter(changes.filter(|change| change.is_normal()));
            changes.sort_by(f64::total_cmp);
            changes.get(changes.len() / 2).copied().unwrap_or(1.0)
        };
        let mut limits = Vec::new();
        for (i, (lower, upper)) in (layout.first_constraint()..).zip(&layout.ranges) {
            let unit = typical(&|outputs| outputs[i]);
            let sides = [(i, -1.0, *lower, unit), (i, 1.0, *upper, unit)];
            limits.extend(sides.into_iter().filter(|side| side.2.is_finite()));
        }
        let unit = typical(&|outputs| layout.objective(outputs));
        Self { layout: layout.clone(), value: layout.objective(near[0]), unit, limits }
    }

    /// What is modelled of these outputs: a scalar objective's rise or else the objective's outputs
    /// as they are, and then the excess over each limit.
    fn modelled(&self, outputs: &[f64]) -> Vec<f64> {
        let mut modelled = outputs[..self.layout.first_constraint()].to_vec();
        if self.layout.outer.is_none() {
            modelled[0] = self.rise(outputs[0]);
        }
        let excess = |&(i, side, limit, unit): &(usize, f64, f64, f64)| {
            let excess: f64 = side * (outputs[i] - limit) / unit;
            excess.abs().min(f64::MAX).ln_1p().copysign(excess)
        };
        modelled.extend(self.limits.iter().map(excess));
        modelled
    }

    fn rise(&self, objective: f64) -> f64 {
        let rise = ((objective - self.value) / self.unit).clamp(f64::MIN, f64::MAX);
        rise.abs().ln_1p().copysign(rise)
    }

    /// A row for each modelled output, with an entry for each point.
    pub(super) fn table(&self, near: &[&[f64]]) -> Matrix {
        let rows = Vec::from_iter(near.iter().map(|outputs| self.modelled(outputs)));
        Matrix::from_fn(rows[0].len(), rows.len(), |i, j| rows[j][i])
    }

    pub(super) fn of_modelled(&self, modelled: &[f64]) -> f64 {
        let (own, excesses) = modelled.split_at(self.layout.first_constraint());
        let rise = match self.layout.outer {
            None => own[0],
            Some(_) if vector::all_finite(own) => self.rise(self.layout.objective(own)),
            Some(_) => f64::INFINITY,
        };
        rise + PENALTY * excesses.iter().map(|excess| excess.max(0.0)).sum::<f64>()
    }

    pub(super) fn of_outputs(&self, outputs: &[f64]) -> f64 {
        self.of_modelled(&self.modelled(outputs))
    }
}
