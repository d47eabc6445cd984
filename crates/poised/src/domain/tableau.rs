//! The axes for variables that linear constraints couple. They span the null space of the
//! equalities, and are scaled so that the feasible set is not thin along any of them.
//!
//! They come from Gaussian elimination. Unlike an orthogonal factorization, it is accurate in each
//! entry whatever the variables' scales, and a variable that it does not touch keeps its own axis.

use poised_linalg::{Matrix, vector};
use poised_subproblem::{Program, QpSolver, QpStatus};

use super::feasible_set::{FeasibleSet, ROUNDING};

/// A difference below this fraction of its terms is rounding error.
const CANCELLED: f64 = 1e-12;
/// Where the feasible set is narrower than this many scales, it gets an axis across it whose scale
/// is its width.
const THIN: f64 = 0.01;
/// An LP multiplier below this is rounding error.
const NO_WEIGHT: f64 = 1e-9;
/// Opposing inequalities form an implicit equality if their gap is within `FLAT_ROUNDINGS` rounding
/// errors, or below `LEAST_WIDTH`.
const FLAT_ROUNDINGS: f64 = 10.0;
const LEAST_WIDTH: f64 = 1e-300;
/// The most calls of `widen` for each axis. One gains about fifteen digits, so these cover any
/// width down to `LEAST_WIDTH`.
const WIDENINGS: usize = 20;

/// A *form* is a linear function of `x` with lower and upper limits: a variable, or a row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Form {
    /// How far it may fall and rise from its value at the start.
    pub(super) room: [f64; 2],
    /// The change that counts as a unit of distance; infinite for a row that is not thin.
    pub(super) scale: f64,
    /// The rounding error of its value at the start.
    rounding: f64,
}

/// One limit of a form, as the wall `normal · y ≤ distance` with a unit normal.
struct Side {
    form: usize,
    normal: Vec<f64>,
    distance: f64,
    /// The form's change for a unit move along the normal.
    rate: f64,
}

pub(super) struct Tableau {
    /// The coupled variables, then the rows.
    pub(super) forms: Vec<Form>,
    /// For each axis, the change of each form along it.
    pub(super) rates: Matrix,
    /// The largest term in the sum that gave each rate, by which cancellation is detected.
    terms: Matrix,
}

impl Tableau {
    /// The axes for the `coupled` variables, which have these `scales`. The axes are orthonormal
    /// once each form is divided by its scale.
    pub(super) fn new(set: &FeasibleSet, start: &[f64], coupled: &[usize], scales: &[f64]) -> Self {
        let form = |value: f64, lower: f64, upper: f64, scale, rounding| Form {
            room: [(value - lower).max(0.0), (upper - value).max(0.0)],
            scale,
            rounding,
        };
        let variables = coupled.iter().zip(scales).map(|(&i, &scale)| {
            form(start[i], set.lower[i], set.upper[i], scale, ROUNDING * start[i].abs())
        });
        let rows = set.rows.iter().map(|row| {
            form(row.value(start), row.lower, row.upper, f64::INFINITY, row.rounding(start))
        });
        let forms: Vec<Form> = variables.chain(rows).collect();
        let n = coupled.len();
        let rates = Matrix::from_fn(n, forms.len(), |axis, form| match form.checked_sub(n) {
            Some(row) => set.rows[row].coefficients[coupled[axis]] * scales[axis],
            None => f64::from(axis == form) * scales[axis],
        });
        let terms = Matrix::from_fn(n, forms.len(), |axis, form| rates[(axis, form)].abs());
        let mut tableau = Self { forms, rates, terms };
        let is_equality = |row: &usize| set.rows[*row].lower == set.rows[*row].upper;
        tableau.fix_all((0..set.rows.len()).filter(is_equality).map(|row| n + row).collect());
        for _ in 0..WIDENINGS * (n + 1) {
            if !tableau.widen() {
                break;
            }
        }
        tableau.orthonormalize();
        tableau
    }

    pub(super) fn column(&self, form: usize) -> impl Iterator<Item = f64> {
        self.rates.iter_rows().map(move |rates| rates[form])
    }

    fn largest_rate(&self, form: usize) -> f64 {
        self.column(form).fold(0.0, |most, rate| rate.abs().max(most))
    }

    /// Makes these forms constant. The one that has lost least to cancellation is eliminated first,
    /// so that redundant ones come last.
    fn fix_all(&mut self, mut forms: Vec<usize>) {
        let intact = |tableau: &Self, form: usize| {
            let terms = tableau.terms.iter_rows().fold(0.0, |most, terms| terms[form].max(most));
            tableau.largest_rate(form) / terms
        };
        while let Some(next) = vector::argmax(forms.iter().map(|&form| intact(self, form))) {
            self.fix(forms.remove(next));
        }
    }

    /// Removes an axis, so that the form is constant.
    fn fix(&mut self, form: usize) {
        if let Some(axis) = self.isolate(form) {
            self.rates.swap_remove_row(axis);
            self.terms.swap_remove_row(axis);
        }
    }

    /// Gives the form an axis, along which it changes by `width`.
    fn narrow(&mut self, form: usize, width: f64) {
        if let Some(axis) = self.isolate(form) {
            let factor = width / self.rates[(axis, form)].abs();
            vector::scale(self.rates.row_mut(axis), factor);
            vector::scale(self.terms.row_mut(axis), factor);
            self.forms[form].scale = width;
        }
    }

    /// One step of Gaussian elimination: combines the axes so that only the pivot changes the form,
    /// and returns the pivot.
    fn isolate(&mut self, form: usize) -> Option<usize> {
        let pivot = vector::argmax(self.column(form).map(f64::abs))?;
        let (rates, terms) = (self.rates.row(pivot).to_vec(), self.terms.row(pivot).to_vec());
        if rates[form] == 0.0 {
            return None;
        }
        for axis in (0..self.rates.rows()).filter(|&axis| axis != pivot) {
            let factor = self.rates[(axis, form)] / rates[form];
            if factor == 0.0 {
                continue;
            }
            let entries = self.rates.row_mut(axis).iter_mut().zip(self.terms.row_mut(axis));
            for (j, (rate, term)) in entries.enumerate() {
                *rate -= factor * rates[j];
                *term = term.max(factor.abs() * terms[j]);
                if j == form || rate.abs() <= CANCELLED * *term {
                    (*rate, *term) = (0.0, 0.0);
                }
            }
        }
        Some(pivot)
    }

    /// Finds walls that make the feasible set thin near the start, and eliminates or rescales their
    /// forms. False if there are none.
    ///
    /// For any weights `w ≥ 0`, the walls' slacks `s` have
    /// `Σ wᵢ sᵢ = Σ wᵢ distanceᵢ − (Σ wᵢ normalᵢ) · y`. A bound on that sum over the unit box is
    /// thus one on each `wᵢ sᵢ`.
    fn widen(&mut self) -> bool {
        let sides = self.near_sides();
        let mut tight: Vec<(f64, &Side)> = tightest_weights(&sides)
            .into_iter()
            .zip(&sides)
            .filter(|(w, _)| *w > NO_WEIGHT)
            .collect();
        tight.sort_by(|a, b| b.0.total_cmp(&a.0));
        let sum = |term: &dyn Fn(&Side) -> f64| tight.iter().map(|(w, s)| w * term(s)).sum::<f64>();
        let tilts = (0..self.rates.rows()).map(|axis| {
            let tilt = sum(&|side| side.normal[axis]).abs();
            if tilt > CANCELLED * sum(&|side| side.normal[axis].abs()) { tilt } else { 0.0 }
        });
        let gap = sum(&|side| side.distance) + tilts.sum::<f64>();
        let is_flat =
            gap <= FLAT_ROUNDINGS * sum(&|side| self.forms[side.form].rounding / side.rate);
        let mut changed = false;
        for (weight, side) in tight {
            let width = gap / weight * side.rate;
            if width < THIN * self.largest_rate(side.form) {
                if is_flat || width < LEAST_WIDTH {
                    self.fix(side.form);
                } else {
                    self.narrow(side.form, width);
                }
                changed = true;
            }
        }
        changed
    }

    /// The walls that reach into the unit box round the start.
    fn near_sides(&self) -> Vec<Side> {
        let reach = (self.rates.rows() as f64).sqrt();
        let mut sides = Vec::new();
        for (form, limits) in self.forms.iter().enumerate() {
            let rates: Vec<f64> = self.column(form).collect();
            let rate = vector::norm(&rates);
            for (sign, room) in [-1.0, 1.0].into_iter().zip(limits.room) {
                if room < reach * rate {
                    let normal = rates.iter().map(|entry| sign * entry / rate).collect();
                    sides.push(Side { form, normal, distance: room / rate, rate });
                }
            }
        }
        sides
    }

    fn orthonormalize(&mut self) {
        let in_scales = |rates: &[f64]| -> Vec<f64> {
            rates.iter().zip(&self.forms).map(|(rate, form)| rate / form.scale).collect()
        };
        let mut done = Matrix::zeros(0, self.forms.len());
        for axis in 0..self.rates.rows() {
            let mut rates = self.rates.row(axis).to_vec();
            for _ in 0..2 {
                let scaled = in_scales(&rates);
                for (other, rates_of_other) in done.iter_rows().zip(self.rates.iter_rows()) {
                    vector::add_scaled(&mut rates, -vector::dot(other, &scaled), rates_of_other);
                }
            }
            let length = vector::norm(&in_scales(&rates));
            rates.iter_mut().for_each(|rate| *rate /= length);
            done.push_row(&in_scales(&rates));
            self.rates.row_mut(axis).copy_from_slice(&rates);
        }
    }
}

/// Solves the LP for the largest feasible ball with its center in the unit box (the Chebyshev
/// center), and returns the walls' multipliers. They are zero if the radius can exceed `THIN`.
fn tightest_weights(sides: &[Side]) -> Vec<f64> {
    let solve = || {
        let n = sides.first()?.normal.len();
        let mut program = Program::new(n + 1);
        let mut point = vec![0.0; n + 1];
        program.set_gradient(&[&point[..n], &[-1.0]].concat()).ok()?;
        program.set_bounds(n, f64::NEG_INFINITY, THIN).ok()?;
        (0..n).try_for_each(|axis| program.set_bounds(axis, -1.0, 1.0)).ok()?;
        for side in sides {
            let normal = [&side.normal[..], &[1.0]].concat();
            program.push_row(&normal, f64::NEG_INFINITY, side.distance).ok()?;
        }
        let mut solver = QpSolver::default();
        let status = solver.solve(&program, &mut point).ok()?;
        (status == QpStatus::Optimal).then(|| solver.row_multipliers().to_vec())
    };
    solve().unwrap_or_default()
}
