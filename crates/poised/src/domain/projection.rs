//! The feasible point nearest to a start.

use poised_linalg::vector;
use poised_subproblem::{Program, QpSolver, QpStatus, StepError};

use super::feasible_set::FeasibleSet;
use crate::Error;

/// The sweeps of row and column equilibration. It converges linearly, and only the scales' orders
/// of magnitude matter.
const BALANCING_SWEEPS: usize = 30;

/// The most rounds of iterative refinement. Each gains at least eight digits, and floats span about
/// 600 decades.
const MOST_ROUNDS: usize = 40;

/// A target farther than this many units is moved in to that distance, or its rounding would swamp
/// the move.
const FARTHEST_TARGET: f64 = 1e8;

/// The relative error of a projection.
const PROJECTION_ERROR: f64 = 1e-14;

/// Offsets and units are kept within these, so that their products and inverses stay finite.
const HUGE_OFFSET: f64 = 1e100;
const HUGE_UNIT: f64 = 1e305;
const TINY_UNIT: f64 = 1e-305;

/// Projects `x0` on the feasible set. Distance is measured in the `scales` of the `coupled`
/// variables.
pub(super) fn project(
    set: &FeasibleSet,
    x0: &[f64],
    coupled: &[usize],
    scales: &[f64],
) -> Result<Vec<f64>, Error> {
    let attempt = |scales: &[f64]| {
        Projection { set, coupled, scales, x: set.clamp(x0), solver: QpSolver::default() }.run(x0)
    };
    // Poor scales can make distinct rows look parallel, so an apparent contradiction is tried again
    // in equilibrated scales.
    attempt(scales).or_else(|error| attempt(&balanced_scales(set, coupled)).map_err(|_| error))
}

/// The scales that equilibrate the rows' coefficients, by alternating geometric means of rows and
/// columns.
fn balanced_scales(set: &FeasibleSet, coupled: &[usize]) -> Vec<f64> {
    fn mean(logs: impl Iterator<Item = f64>) -> f64 {
        let finite = logs.filter(|log| log.is_finite());
        let (sum, count) = finite.fold((0.0, 0.0), |(sum, count), log| (sum + log, count + 1.0));
        sum / f64::max(count, 1.0)
    }
    let log = |row: usize, j: usize| set.rows[row].coefficients[coupled[j]].abs().ln();
    let mut columns = vec![0.0; coupled.len()];
    for _ in 0..BALANCING_SWEEPS {
        let rows: Vec<f64> = (0..set.rows.len())
            .map(|row| mean((0..coupled.len()).map(|j| log(row, j) - columns[j])))
            .collect();
        for (j, column) in columns.iter_mut().enumerate() {
            *column = mean(rows.iter().enumerate().map(|(row, size)| log(row, j) - size));
        }
    }
    columns.iter().map(|size| (-size).exp()).collect()
}

struct Projection<'a> {
    set: &'a FeasibleSet,
    coupled: &'a [usize],
    scales: &'a [f64],
    x: Vec<f64>,
    solver: QpSolver,
}

impl Projection<'_> {
    /// Projects repeatedly. Each round removes the rounding errors of the last.
    fn run(mut self, x0: &[f64]) -> Result<Vec<f64>, Error> {
        let (mut target, mut refusals) = (Some(x0), 0);
        for _ in 0..MOST_ROUNDS {
            if self.set.rows.iter().all(|row| row.holds(&self.x)) {
                return Ok(self.x);
            }
            // Redundant rows may conflict by rounding, so after a failed QP each row gets half its
            // rounding error as slack.
            match self.step(target, if refusals > 0 { 0.5 } else { 0.0 }) {
                Ok(QpStatus::Optimal) => target = None,
                Ok(QpStatus::Infeasible) if refusals >= 2 => return Err(self.conflict()),
                Ok(_) => refusals += 1,
                Err(_) => break,
            }
        }
        Err(self.set.contradiction(self.set.rows.iter().filter(|row| !row.holds(&self.x)), []))
    }

    /// Moves to the feasible point nearest to `target`, or else to `x`. Rows may be off by `slack`
    /// times their rounding.
    fn step(&mut self, target: Option<&[f64]>, slack: f64) -> Result<QpStatus, StepError> {
        let (set, units) = (self.set, self.units());
        let mut program = Program::new(units.len());
        let mut z = vec![0.0; units.len()];
        for (j, (&i, unit)) in self.coupled.iter().zip(&units).enumerate() {
            let offset = |x: f64| (x - self.x[i]) / unit;
            program.set_bounds(j, offset(set.lower[i]), offset(set.upper[i]))?;
            z[j] = target.map_or(0.0, |target| offset(target[i]).clamp(-HUGE_OFFSET, HUGE_OFFSET));
        }
        for row in &set.rows {
            let normal: Vec<f64> =
                self.coupled.iter().zip(&units).map(|(&i, u)| row.coefficients[i] * u).collect();
            let (value, slack) = (row.value(&self.x), slack * row.rounding(&self.x));
            let (lower, upper) = (row.lower - value - slack, row.upper - value + slack);
            if row.holds(&self.x) {
                // A row that holds to rounding may stay as it is. Correcting a large row's rounding
                // would swamp the correction of a small row.
                program.push_row(&normal, lower.min(0.0), upper.max(0.0))?;
            } else {
                program.push_row(&normal, lower, upper)?;
            }
        }
        let shrink = (FARTHEST_TARGET / vector::max_abs(&z)).min(1.0);
        vector::scale(&mut z, shrink);
        let status = self.solver.project(&program, &mut z)?;
        let noise = PROJECTION_ERROR * vector::max_abs(&z);
        for ((&i, unit), z) in self.coupled.iter().zip(&units).zip(z) {
            // Snap to the old value, a bound or zero: a row with the limit 0 may hold only if zeros
            // are exact.
            let (x, lower, upper) = (self.x[i] + unit * z, set.lower[i], set.upper[i]);
            let marks = [self.x[i], lower, upper, 0.0];
            let mark = marks.into_iter().find(|mark| (x - mark).abs() <= noise * unit);
            self.x[i] = mark.unwrap_or(x).clamp(lower, upper);
        }
        Ok(status)
    }

    /// The QP's unit for each variable: its scale, times the scaled distance to the most violated
    /// row.
    fn units(&self) -> Vec<f64> {
        let mut distance = 0.0_f64;
        for row in self.set.rows.iter().filter(|row| !row.holds(&self.x)) {
            let rates = self.coupled.iter().zip(self.scales).map(|(&i, s)| row.coefficients[i] * s);
            let rate = rates.fold(0.0, |most, rate| rate.abs().max(most));
            if rate > 0.0 {
                distance = distance.max(row.excess(&self.x) / rate);
            }
        }
        self.scales.iter().map(|scale| (scale * distance).clamp(TINY_UNIT, HUGE_UNIT)).collect()
    }

    fn conflict(&self) -> Error {
        let rows = self.set.rows.iter().zip(self.solver.row_multipliers());
        let bounds = self.coupled.iter().zip(self.solver.bound_multipliers());
        self.set.contradiction(
            rows.filter(|(_, multiplier)| **multiplier != 0.0).map(|(row, _)| row),
            bounds.filter(|(_, multiplier)| **multiplier != 0.0).map(|(&i, m)| (i, *m > 0.0)),
        )
    }
}
