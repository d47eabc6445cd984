//! The primal active-set method under every LP and QP.

use poised_linalg::{Matrix, vector};

use super::QpStatus;
use super::face::Face;
use super::line::{Line, Stop};
use super::rows::{HARD, Rows, Side};

/// A slope or multiplier below this fraction of the gradient's terms is rounding error.
const SLOPE_NOISE: f64 = 1e-13;
/// A distance below this fraction of the size of `x` is rounding error.
const DISTANCE_NOISE: f64 = 1e-14;
/// The residual that may be left in a working row, relative to the size of `x`.
const SETTLED_NOISE: f64 = 2.0 * DISTANCE_NOISE;
/// A row counts as violated only beyond this. It exceeds `SETTLED_NOISE`, so that a residual which
/// was left on purpose does not count.
const SIDE_NOISE: f64 = 3.0 * DISTANCE_NOISE;
/// Rows are inconsistent only if the violation exceeds this times `‖multipliers‖₁`, the factor by
/// which their errors are magnified.
const CONFLICT_NOISE: f64 = 20.0 * DISTANCE_NOISE;
/// Caps that sum, or nearly parallel rows would excuse any violation.
const MOST_MAGNIFICATION: f64 = 1e3;
/// A warm start drops a row whose angle to the span of the earlier ones is below this, since
/// satisfying it could move `x` far away.
const WARM_ANGLE: f64 = 1e-7;
/// Later rounds of a solve remove the rounding errors that a long path leaves.
const ROUNDS: usize = 3;
/// Another round is needed if `x` ends below this fraction of its largest size along the path,
/// since cancellation has then cost digits.
const SHRUNK: f64 = 1e-3;
/// The size of `x` counts as at least this share of the last, so that a solution at 0 keeps a
/// tolerance.
const SIZE_MEMORY: f64 = 1e-6;

/// Minimizes `g · x + ½ xᵀ H x + Σ weightᵢ · distance(aᵢ · x, rangeᵢ)`.
///
/// A row of finite weight is a kink, which a line search may cross, so it needs no variable of its
/// own. If `H` is indefinite, the result is a stationary point.
#[derive(Clone, Debug, Default)]
pub(crate) struct ActiveSet {
    /// `H`, or no rows for zero.
    pub hessian: Matrix,
    pub gradient: Vec<f64>,
    pub rows: Rows,
    /// The start, and then the solution.
    pub x: Vec<f64>,
    /// The size of the numbers from which the limits were computed, if that is above the size of
    /// `x`.
    pub data_size: f64,
    /// How far to follow a ray without positive curvature before calling the problem unbounded.
    pub horizon: Option<f64>,
    face: Face,
    line: Line,
    working: Vec<usize>,
    sides: Vec<Side>,
    products: Vec<f64>,
    multipliers: Vec<f64>,
    slope: Vec<f64>,
    direction: Vec<f64>,
    scratch: Vec<f64>,
    /// The size of `x` by which rounding errors are judged.
    size: f64,
}

/// What is being minimized.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    /// The sum of the hard rows' violations.
    Violations,
    /// The violation of this row alone.
    Violation(usize),
    Objective,
}

impl ActiveSet {
    /// Becomes a problem with no terms, starting at 0. The working set stays, for a warm start.
    pub(crate) fn reset(&mut self, dimension: usize) {
        self.hessian.reset(0, dimension);
        self.rows.reset(dimension);
        vector::reset(&mut self.gradient, dimension);
        vector::reset(&mut self.x, dimension);
    }

    /// Makes the next solve a cold one.
    pub(crate) fn forget(&mut self) {
        self.working.clear();
    }

    /// Solves from `x`, after moving it onto the rows of the last working set.
    pub(crate) fn solve(&mut self) -> QpStatus {
        let (m, n) = (self.rows.len(), self.x.len());
        self.face.reset(n);
        self.working.retain(|&i| {
            i < m
                && self.rows.limits[i].on(self.sides[i]).is_finite()
                && self.face.add(self.rows.normals.row(i), WARM_ANGLE)
        });
        self.sides.resize(m, Side::Inside);
        for (i, side) in self.sides.iter_mut().enumerate() {
            if !self.working.contains(&i) {
                *side = Side::Inside;
            }
        }
        vector::reset(&mut self.slope, n);
        vector::reset(&mut self.direction, n);
        vector::reset(&mut self.multipliers, m);
        self.size = 0.0;
        self.resume()
    }

    /// Solves again after a change to the objective alone.
    pub(crate) fn resume(&mut self) -> QpStatus {
        for round in 0..ROUNDS {
            let old_size = self.size;
            let feasible = self.settle();
            if round > 0 && feasible && self.size >= SHRUNK * old_size {
                break;
            }
            let status = if feasible { QpStatus::Optimal } else { self.find_feasible() };
            let status =
                if status == QpStatus::Optimal { self.minimize(Goal::Objective) } else { status };
            if status != QpStatus::Optimal {
                return status;
            }
        }
        if vector::all_finite(&self.x) { QpStatus::Optimal } else { QpStatus::Stalled }
    }

    /// The multiplier of a row as it was given: positive at its upper limit.
    pub(crate) fn multiplier(&self, row: usize) -> f64 {
        self.multipliers[row] / self.rows.limits[row].length
    }

    /// How the solution moves on its face when `change` is added to the gradient.
    pub(crate) fn response(&mut self, change: &[f64]) -> &[f64] {
        self.face.newton(change, 0.0, &mut self.direction);
        &self.direction
    }

    /// Puts `x` on the working rows and finds the side of the others. True if the hard rows hold.
    fn settle(&mut self) -> bool {
        let Self { rows, sides, x, .. } = self;
        let before = self.size.max(vector::max_abs(x));
        let gap = |&i: &usize| rows.limits[i].on(sides[i]) - vector::dot(rows.normals.row(i), x);
        vector::collect(&mut self.scratch, self.working.iter().map(gap));
        let jump = vector::max_abs(&self.scratch);
        self.face.close_gaps(&mut self.scratch, SETTLED_NOISE * before.max(self.data_size), x);
        self.size = vector::max_abs(x).max(jump).max(SIZE_MEMORY * before).max(self.data_size);
        rows.products(x, &mut self.products);
        let noise = SIDE_NOISE * self.size;
        let mut feasible = true;
        for ((side, limits), &product) in sides.iter_mut().zip(&rows.limits).zip(&self.products) {
            *side = match *side {
                Side::AtLower | Side::AtUpper => continue,
                _ if product < limits.lower - noise => Side::Below,
                _ if product > limits.upper + noise => Side::Above,
                // A kink within rounding keeps the side for which the multipliers were found.
                Side::Below if limits.weight < HARD && product <= limits.lower + noise => continue,
                Side::Above if limits.weight < HARD && product >= limits.upper - noise => continue,
                _ => Side::Inside,
            };
            feasible &= *side == Side::Inside || limits.weight < HARD;
        }
        feasible
    }

    fn is_violated(&self, row: usize) -> bool {
        self.rows.limits[row].weight == HARD && matches!(self.sides[row], Side::Below | Side::Above)
    }

    /// Phase 1: minimizes the sum of the violations. Rows that stay violated are then taken one at
    /// a time, so that a reported conflict is irreducible.
    fn find_feasible(&mut self) -> QpStatus {
        self.minimize(Goal::Violations);
        for _ in 0..self.rows.len() {
            let Some(row) = (0..self.rows.len()).find(|&i| self.is_violated(i)) else { break };
            if self.minimize(Goal::Violation(row)) != QpStatus::Optimal {
                return QpStatus::Stalled;
            }
            if self.is_violated(row) {
                let gap = self.products[row] - self.rows.limits[row].on(self.sides[row]);
                let magnification: f64 = self.multipliers.iter().map(|m| m.abs()).sum();
                if gap.abs() > CONFLICT_NOISE * self.size * magnification.min(MOST_MAGNIFICATION) {
                    return QpStatus::Infeasible;
                }
                self.sides[row] = Side::Inside;
            }
        }
        QpStatus::Optimal
    }

    fn minimize(&mut self, goal: Goal) -> QpStatus {
        let curved = goal == Goal::Objective && self.hessian.rows() > 0;
        self.face.set_hessian(curved.then_some(&self.hessian), &mut self.direction);
        let hessian_size = if curved { vector::max_abs(self.hessian.as_slice()) } else { 0.0 };
        let (mut stationary, mut stalls, mut released) = (false, 0, None);
        for _ in 0..most_pivots(self.x.len() + self.rows.len()) {
            let terms = self.find_slope(goal) + hessian_size * vector::max_abs(&self.x);
            let noise = SLOPE_NOISE * terms;
            let least_index = stalls > long_stall(self.x.len());
            let hessian = curved.then_some(&self.hessian);
            let ray = (!stationary)
                .then(|| self.face.descend(hessian, &self.slope, noise, &mut self.direction));
            let Some(ray) = ray.flatten() else {
                released = self.release(goal, noise, least_index);
                if released.is_none() {
                    return QpStatus::Optimal;
                }
                stationary = false;
                continue;
            };
            self.line.aim(&self.rows, &self.direction, DISTANCE_NOISE * self.size, least_index);
            let weight = |i: usize, side| goal.weight(i, self.rows.limits[i].weight, side);
            self.line.find_breaks(&self.rows, &self.products, &self.sides, weight);
            let horizon = self.horizon.filter(|_| goal == Goal::Objective && ray.curvature <= 0.0);
            let (length, stop) = self.line.search(ray, noise, horizon, &mut self.sides);
            self.advance(length);
            let moved = length > DISTANCE_NOISE * self.size;
            stalls = if moved { 0 } else { stalls + 1 };
            match stop {
                Stop::Never if goal == Goal::Objective => return QpStatus::Unbounded,
                // A violation is bounded below, so its slope was rounding error.
                Stop::Never => stationary = true,
                Stop::Minimum { crossed } => stationary = !crossed,
                Stop::Row(row, side) => {
                    let undone = released == Some((row, side)) && !moved && !least_index;
                    stationary = !self.hold(row, side);
                    if undone {
                        // The row was released and at once blocked the move, so even the worst
                        // multiplier was only rounding error.
                        self.find_slope(goal);
                        self.release(goal, f64::INFINITY, false);
                        return QpStatus::Optimal;
                    }
                }
            }
            released = None;
        }
        QpStatus::Stalled
    }

    /// Computes the goal's gradient, and the multipliers of the rows outside their ranges. Returns
    /// the size of the gradient's terms.
    fn find_slope(&mut self, goal: Goal) -> f64 {
        let mut terms = 0.0;
        self.slope.fill(0.0);
        if goal == Goal::Objective {
            if self.hessian.rows() > 0 {
                self.hessian.mul_vec(&self.x, &mut self.slope);
            }
            vector::add_scaled(&mut self.slope, 1.0, &self.gradient);
            terms = vector::max_abs(&self.gradient);
        }
        for (i, (&side, multiplier)) in self.sides.iter().zip(&mut self.multipliers).enumerate() {
            *multiplier = match side {
                Side::Below => -goal.weight(i, self.rows.limits[i].weight, side),
                Side::Above => goal.weight(i, self.rows.limits[i].weight, side),
                _ => 0.0,
            };
            if *multiplier != 0.0 {
                vector::add_scaled(&mut self.slope, *multiplier, self.rows.normals.row(i));
                terms = terms.max(multiplier.abs());
            }
        }
        terms
    }

    /// Computes the working rows' multipliers, and releases a row whose multiplier is out of its
    /// range.
    fn release(&mut self, goal: Goal, noise: f64, least_index: bool) -> Option<(usize, Side)> {
        self.face.multipliers(&self.slope, &mut self.scratch);
        let mut worst: Option<(usize, f64)> = None;
        for (position, (&row, &wanted)) in self.working.iter().zip(&self.scratch).enumerate() {
            let mut limits = self.rows.limits[row];
            limits.weight = goal.weight(row, limits.weight, self.sides[row]);
            let (least, most) = limits.multiplier_range(self.sides[row]);
            let borne = wanted.max(least).min(most);
            let spare = goal != Goal::Objective && borne.abs() <= SLOPE_NOISE;
            self.multipliers[row] = if spare { 0.0 } else { borne };
            let excess = wanted - borne;
            let beats = |(other, largest): (usize, f64)| {
                if least_index { row < self.working[other] } else { excess.abs() > largest.abs() }
            };
            if excess.abs() > noise && worst.is_none_or(beats) {
                worst = Some((position, excess));
            }
        }
        let (position, excess) = worst?;
        let row = self.working.remove(position);
        self.face.remove(position);
        let (held, limits) = (self.sides[row], self.rows.limits[row]);
        let point = limits.lower == limits.upper;
        self.sides[row] = match (held, excess > 0.0) {
            (Side::AtLower, true) | (Side::AtUpper, false) if !point => Side::Inside,
            (_, true) => Side::Above,
            (_, false) => Side::Below,
        };
        Some((row, held))
    }

    fn hold(&mut self, row: usize, side: Side) -> bool {
        let added = self.face.add(self.rows.normals.row(row), 0.0);
        if added {
            self.sides[row] = side;
            self.working.push(row);
        }
        added
    }

    fn advance(&mut self, length: f64) {
        vector::add_scaled(&mut self.x, length, &self.direction);
        vector::add_scaled(&mut self.products, length, self.line.rates());
        self.size = self.size.max(vector::max_abs(&self.x));
    }
}

impl Goal {
    /// The weight that a row on this side has for the goal. A hard row that holds stays hard.
    fn weight(self, row: usize, weight: f64, side: Side) -> f64 {
        match (self, side) {
            (Self::Objective, _) => weight,
            _ if weight < HARD => 0.0,
            (Self::Violations, Side::Below | Side::Above) => 1.0,
            (Self::Violation(chosen), Side::Below | Side::Above) => f64::from(chosen == row),
            _ => HARD,
        }
    }
}

/// The most pivots, for `size` variables and rows. A solve takes a few for each, so only cycling
/// reaches this limit.
fn most_pivots(size: usize) -> usize {
    100 + 30 * size
}

/// Bland's least-index rule cannot cycle, but is slow, so it waits for this many pivots with no
/// move.
fn long_stall(n: usize) -> usize {
    10 + 3 * n
}
