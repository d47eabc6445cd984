//! The function that a step minimizes, in terms of the outputs' changes.

use poised_linalg::vector;

use super::StructuredModel;
use super::point::Task;
use crate::{Convex, Outer};

/// The unit of a custom `h` comes from its subgradient at the center, but is at least this fraction
/// of the unit that subgradients on either side would give.
const LEAST_CENTRAL_SLOPE: f64 = 1e-6;
/// A norm that has fallen to this share of its first value is rounding error, and has no direction.
const VANISHED: f64 = 1e-13;

/// `sign · change[output] − gap`. With a sign of 0 it is a constant.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub output: usize,
    pub sign: f64,
    pub gap: f64,
}

/// The change in a maximum, as the largest of some pieces. With no piece it is 0.
#[derive(Clone, Debug, Default)]
pub(super) struct Maximum {
    pub pieces: Vec<Piece>,
    /// The size of a change within the radius.
    pub unit: f64,
}

impl Maximum {
    /// Takes each piece as its output, its sign and its value at `s = 0`.
    fn assign(&mut self, pieces: impl Iterator<Item = (usize, f64, f64)>, reaches: &[f64]) {
        self.pieces.clear();
        let finite = pieces.filter(|(.., value)| value.is_finite());
        self.pieces.extend(finite.map(|(output, sign, value)| Piece { output, sign, gap: -value }));
        let top = self.pieces.iter().fold(f64::INFINITY, |least, piece| least.min(piece.gap));
        self.pieces.iter_mut().for_each(|piece| piece.gap -= top);
        let moving = self.pieces.iter().filter(|p| p.sign != 0.0 && reaches[p.output] > 0.0);
        self.unit =
            moving.min_by(|a, b| a.gap.total_cmp(&b.gap)).map_or(0.0, |p| reaches[p.output]);
    }

    /// Becomes the change in the largest violation.
    pub(crate) fn assign_violation(&mut self, task: Task<'_>) {
        let (model, values) = (task.model, task.model.models.values());
        let sides = model.constraints().zip(model.ranges).flat_map(|(i, (lower, upper))| {
            [(i, 1.0, values[i] - upper), (i, -1.0, lower - values[i])]
        });
        self.assign(sides.chain(model.constraints().take(1).map(|i| (i, 0.0, 0.0))), task.reaches);
    }

    pub(crate) fn change(&self, changes: &[f64]) -> f64 {
        let values = self.pieces.iter().map(|piece| piece.sign * changes[piece.output] - piece.gap);
        values.reduce(f64::max).unwrap_or(0.0)
    }
}

/// How `h` enters a subproblem.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Form {
    /// By an epigraph, which has no piece if there is no `h`.
    #[default]
    Maximum,
    /// `Σ |cᵢ|`, by a weighted row of the QP for each component.
    Sizes,
    Squares,
    /// `‖c‖`, as `‖c‖² / 2η` with an iteration on `η`.
    Norm,
    Cuts,
}

/// `f + h(c) + penalty · violation`, or some of these.
#[derive(Clone, Debug, Default)]
pub(super) struct Terms {
    pub smooth: bool,
    pub form: Form,
    pub outer: Maximum,
    pub violation: Maximum,
    pub penalty: f64,
    /// The size of a change within the radius.
    pub unit: f64,
    before: Vec<f64>,
    after: Vec<f64>,
}

impl Terms {
    /// Becomes the objective. If the Euclidean norm is the only term (`alone`), its square replaces
    /// it, which is smooth and has the same minimizer.
    pub(crate) fn assign_objective(&mut self, task: Task<'_>, alone: bool) {
        let (model, c) = (task.model, task.model.models.values());
        let signs: &[f64] = match model.outer {
            Some(Outer::Max | Outer::Violation) => &[1.0],
            Some(Outer::MaxAbs) => &[1.0, -1.0],
            _ => &[],
        };
        let pieces = model.components().flat_map(|i| signs.iter().map(move |&s| (i, s, s * c[i])));
        let floor = matches!(model.outer, Some(Outer::Violation)).then_some((0, 0.0, 0.0));
        self.outer.assign(pieces.chain(floor), task.reaches);
        self.form = match model.outer {
            None | Some(Outer::Max | Outer::MaxAbs | Outer::Violation) => Form::Maximum,
            Some(Outer::L1) => Form::Sizes,
            Some(Outer::L2) if model.smooth || !alone => Form::Norm,
            Some(Outer::L2 | Outer::Squares) => Form::Squares,
            Some(Outer::Custom(_)) => Form::Cuts,
        };
        if self.form != Form::Maximum {
            self.outer.unit = self.outer_unit(task);
        }
        self.smooth = model.smooth;
        self.unit = self.outer.unit + if model.smooth { task.reaches[0] } else { 0.0 };
        self.violation.pieces.clear();
    }

    /// Becomes the violation alone.
    pub(crate) fn assign_violation(&mut self, task: Task<'_>) {
        self.outer.pieces.clear();
        (self.smooth, self.form, self.unit) = (false, Form::Maximum, 0.0);
        self.add_violation(task, 1.0);
    }

    pub(crate) fn add_violation(&mut self, task: Task<'_>, penalty: f64) {
        self.violation.assign_violation(task);
        self.penalty = penalty;
        self.unit += penalty * self.violation.unit;
    }

    fn outer_unit(&mut self, task: Task<'_>) -> f64 {
        let components = task.model.components();
        let (c, reaches) =
            (&task.model.models.values()[components.clone()], &task.reaches[components]);
        match (self.form, task.model.outer) {
            (Form::Squares, _) => c.iter().zip(reaches).map(|(c, r)| r * (2.0 * c.abs() + r)).sum(),
            (Form::Cuts, Some(h)) => {
                // One subgradient may vanish where h does not stay flat.
                vector::reset(&mut self.after, c.len());
                let sizes = [-1.0, 0.0, 1.0].map(|side| {
                    vector::assign(&mut self.before, c);
                    vector::add_scaled(&mut self.before, side, reaches);
                    h.subgradient(&self.before, &mut self.after);
                    self.after.iter().zip(reaches).map(|(v, r)| v.abs() * r).sum::<f64>()
                });
                let largest = vector::max_abs(&sizes);
                if sizes[1] > 0.0 { sizes[1].max(LEAST_CENTRAL_SLOPE * largest) } else { largest }
            }
            _ => vector::norm(reaches),
        }
    }

    /// How much lower the function is at the changes `to` than at `from`, free of cancellation
    /// against the values at `s = 0` unless `h` is the user's.
    pub(crate) fn decrease(&mut self, model: StructuredModel<'_>, from: &[f64], to: &[f64]) -> f64 {
        let c = model.models.values();
        let each = || model.components().map(|i| (c[i] + from[i], c[i] + to[i], from[i] - to[i]));
        let squares = || each().map(|(old, new, fall)| fall * (old + new)).sum::<f64>();
        if matches!(self.form, Form::Norm | Form::Cuts) {
            vector::collect(&mut self.before, each().map(|(old, ..)| old));
            vector::collect(&mut self.after, each().map(|(_, new, _)| new));
        }
        let size_fall = |(old, new, fall): (f64, f64, f64)| {
            if old.signum() == new.signum() { fall * old.signum() } else { old.abs() - new.abs() }
        };
        let outer = match self.form {
            Form::Maximum => self.outer.change(from) - self.outer.change(to),
            Form::Sizes => each().map(size_fall).sum(),
            Form::Squares => squares(),
            Form::Norm => {
                let norms = vector::norm(&self.before) + vector::norm(&self.after);
                squares() / norms.max(f64::MIN_POSITIVE)
            }
            Form::Cuts => model.outer.map_or(0.0, |h| h.value(&self.before) - h.value(&self.after)),
        };
        let smooth = if self.smooth { from[0] - to[0] } else { 0.0 };
        smooth + outer + self.penalty * (self.violation.change(from) - self.violation.change(to))
    }

    /// Turns the multipliers of a norm's square at these changes into those of the norm, and the
    /// terms likewise. False if no square stood for a norm.
    pub(crate) fn restore_norm(
        &mut self,
        model: StructuredModel<'_>,
        changes: &[f64],
        weights: &mut [f64],
    ) -> bool {
        let squared = self.form == Form::Squares && matches!(model.outer, Some(Outer::L2));
        if squared {
            self.form = Form::Norm;
            let c = model.models.values();
            vector::collect(&mut self.after, model.components().map(|i| c[i] + changes[i]));
            let norm = vector::norm(&self.after);
            let vanishes = norm <= VANISHED * vector::norm(&c[model.components()]);
            let factor = if vanishes { 0.0 } else { 1.0 / norm };
            vector::scale(weights, 0.5 * factor);
            model.components().zip(&self.after).for_each(|(i, c)| weights[i] = c * factor);
        }
        squared
    }
}
