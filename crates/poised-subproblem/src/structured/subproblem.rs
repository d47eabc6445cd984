//! The convex part of a step: the terms on linearized outputs, plus a quadratic, in a region.

use poised_linalg::{Matrix, vector};

use super::ball::BallSearch;
use super::cuts::Cuts;
use super::point::{Point, Task};
use super::terms::{Form, Maximum, Terms};
use crate::QpStatus;
use crate::qp::{ActiveSet, HARD};

/// A norm is smoothed within this fraction of its unit from zero.
const LEAST_NORM: f64 = 1e-7;
/// The relative error in `η` at which the search ends. The value's error is about its square.
const NORM_TOLERANCE: f64 = 1e-7;
/// Enough for bisection alone to reach that tolerance.
const MAX_SECANTS: usize = 40;
/// While `η` has no upper bound, the next trial is this times `‖c‖`, so as to overshoot and find
/// one.
const NORM_GROWTH: f64 = 4.0;
/// The planes are divided by the unit of `h`, so that is at least this fraction of the objective's
/// unit.
const LEAST_UNIT: f64 = 1e-14;
/// A gap between `h` and its planes below this share of its unit is the QP's rounding.
const CUT_NOISE: f64 = 1e-13;

/// The unit region around `s = 0`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Region {
    Ball,
    Cube,
}

/// One subproblem.
#[derive(Clone, Copy, Debug)]
pub(super) struct Request<'a> {
    pub task: Task<'a>,
    pub region: Region,
    pub point: &'a Point,
    /// Whether the point satisfies the constraints, rounding aside.
    pub inside: bool,
    /// The quadratic's Hessian, in the terms' unit.
    pub curvature: &'a Matrix,
    /// Cutting planes may stop at an error of `precision · decrease + negligible`.
    pub precision: f64,
    pub negligible: f64,
}

/// One QP of the method. Its variables are the move from the point, then one for each epigraph.
#[derive(Clone, Debug, Default)]
pub(super) struct Subproblem {
    /// The move from the point.
    pub shift: Vec<f64>,
    /// The outputs' linearized changes after the move.
    pub changes: Vec<f64>,
    /// Each output's multiplier.
    pub weights: Vec<f64>,
    qp: ActiveSet,
    ball: BallSearch,
    cuts: Cuts,
    /// For each row of the QP that stands for an output: the row, the output and their ratio.
    links: Vec<(usize, usize, f64)>,
    residuals: Vec<f64>,
    scratch: Vec<f64>,
}

impl Subproblem {
    /// Forgets the last terms, so that a step depends on its own data alone.
    pub(crate) fn reset(&mut self, task: Task<'_>, terms: &Terms) {
        self.forget();
        self.ball.multiplier = 1.0;
        vector::reset(&mut self.weights, task.model.models.outputs());
        if terms.smooth {
            self.weights[0] = 1.0;
        }
        if terms.form == Form::Cuts {
            self.cuts.reset(task.model);
        }
    }

    /// Makes the next solve a cold one.
    pub(crate) fn forget(&mut self) {
        self.qp.forget();
    }

    /// Returns the decrease in the terms and the quadratic, or none if there is no solution.
    pub(crate) fn solve(&mut self, request: Request<'_>, terms: &mut Terms) -> Option<f64> {
        match terms.form {
            Form::Maximum | Form::Sizes => {
                self.build(request, terms);
                self.run(request, terms)
            }
            Form::Squares => self.solve_squares(request, terms, 2.0),
            Form::Norm => self.solve_norm(request, terms),
            Form::Cuts => self.solve_by_cuts(request, terms),
        }
    }

    /// With `½ factor ‖c‖²` in the place of `h`.
    fn solve_squares(
        &mut self,
        request: Request<'_>,
        terms: &mut Terms,
        factor: f64,
    ) -> Option<f64> {
        let Request { point, task: Task { model, .. }, .. } = request;
        let (n, c) = (point.position.len(), model.models.values());
        self.build(request, terms);
        let jacobian = point.slopes.view().block(model.components(), 0..n);
        let hessian = self.qp.hessian.view_mut().block(0..n, 0..n);
        hessian.add_symmetric_product(factor / terms.unit, jacobian.t(), jacobian);
        vector::collect(&mut self.residuals, model.components().map(|i| c[i] + point.changes[i]));
        vector::reset(&mut self.scratch, n);
        jacobian.t().mul_vec(&self.residuals, &mut self.scratch);
        vector::add_scaled(&mut self.qp.gradient[..n], factor / terms.unit, &self.scratch);
        let decrease = self.run(request, terms)?;
        vector::collect(&mut self.residuals, model.components().map(|i| c[i] + self.changes[i]));
        model.components().zip(&self.residuals).for_each(|(i, c)| self.weights[i] = factor * c);
        Some(decrease)
    }

    /// `‖c‖` has the minimizer of `‖c‖² / 2η` where `η = ‖c‖`. As in a secular equation, `η / ‖c‖`
    /// is increasing and nearly linear, so secants find where it is 1.
    fn solve_norm(&mut self, request: Request<'_>, terms: &mut Terms) -> Option<f64> {
        let Request { point, task: Task { model, .. }, .. } = request;
        let c = model.models.values();
        vector::collect(&mut self.residuals, model.components().map(|i| c[i] + point.changes[i]));
        let least = LEAST_NORM * terms.outer.unit.max(LEAST_NORM * terms.unit);
        let mut eta = vector::norm(&self.residuals).max(least);
        let (mut low, mut high, mut last) = (0.0, f64::INFINITY, None);
        let mut decrease = None;
        for _ in 0..MAX_SECANTS {
            decrease = Some(self.solve_squares(request, terms, 1.0 / eta)?);
            let norm = vector::norm(&self.residuals);
            let miss = eta / norm - 1.0;
            *(if miss > 0.0 { &mut high } else { &mut low }) = eta;
            if miss.abs() <= NORM_TOLERANCE || high <= least || low >= (1.0 - NORM_TOLERANCE) * high
            {
                break;
            }
            let secant = |(old, old_miss): (f64, f64)| eta - miss * (eta - old) / (miss - old_miss);
            let guess = last.map_or(norm, secant).max(least);
            last = Some((eta, miss));
            let middle = if high.is_finite() {
                low.max(least).sqrt() * high.sqrt()
            } else {
                NORM_GROWTH * norm
            };
            eta = if guess > low && guess < high { guess } else { middle };
        }
        decrease
    }

    /// Kelley's method. Its decreases are not monotone, so the best move is kept.
    fn solve_by_cuts(&mut self, request: Request<'_>, terms: &mut Terms) -> Option<f64> {
        let (model, n) = (request.task.model, request.point.position.len());
        let limit = most_cuts(n);
        if self.cuts.len() > limit {
            self.cuts.prune();
        }
        let level = self.cuts.touch(model, &request.point.changes)?;
        self.build(request, terms);
        let (first_row, unit) = (self.qp.rows.len(), terms.outer.unit.max(LEAST_UNIT * terms.unit));
        self.qp.gradient[n] = unit / terms.unit;
        let mut best = f64::NEG_INFINITY;
        for _ in 0..limit {
            (self.qp.rows.len() - first_row..self.cuts.len())
                .for_each(|k| self.push_cut(request, k, level, unit));
            let Some(decrease) = self.run(request, terms) else { break };
            for (k, share) in self.cuts.shares.iter_mut().enumerate() {
                *share = self.qp.multiplier(first_row + k) / self.qp.gradient[n];
            }
            if decrease > best {
                best = decrease;
                vector::assign(&mut self.scratch, &self.shift);
            }
            let Some(reached) = self.cuts.touch(model, &self.changes) else { break };
            let error = reached - level - unit * self.qp.x[n];
            let enough = request.precision * best + request.negligible + CUT_NOISE * unit;
            if decrease + error - best <= enough {
                break;
            }
            self.qp.x[n] += error / unit;
            self.qp.forget();
        }
        best.is_finite().then(|| {
            self.cuts.subgradient(&mut self.weights[model.components()]);
            self.shift.copy_from_slice(&self.scratch);
            request.point.predict(&self.shift, &mut self.changes);
            best
        })
    }

    fn push_cut(&mut self, request: Request<'_>, k: usize, level: f64, unit: f64) {
        let (point, components) = (request.point, request.task.model.components());
        let (n, (subgradient, gap)) = (point.position.len(), self.cuts.plane(k));
        let room = level + gap - vector::dot(subgradient, &point.changes[components.clone()]);
        let fill = |row: &mut [f64]| {
            point.slopes.view().block(components, 0..n).t().mul_vec(subgradient, &mut row[..n]);
            row.iter_mut().for_each(|entry| *entry /= unit);
            row[n] = -1.0;
        };
        self.qp.rows.push_with(fill, (f64::NEG_INFINITY, room.max(0.0) / unit), HARD);
    }

    /// Sets up everything but squares and cutting planes.
    fn build(&mut self, request: Request<'_>, terms: &Terms) {
        let Request { task, point, curvature, .. } = request;
        let n = point.position.len();
        let outer_levels = usize::from(terms.form == Form::Cuts || !terms.outer.pieces.is_empty());
        let variables = n + outer_levels + usize::from(!terms.violation.pieces.is_empty());
        self.qp.reset(variables);
        self.qp.data_size = vector::max_abs(&point.position);
        self.qp.hessian.reset(variables, variables);
        self.qp.hessian.view_mut().block(0..n, 0..n).copy_from(curvature.view());
        if terms.smooth {
            vector::add_scaled(&mut self.qp.gradient[..n], 1.0 / terms.unit, point.slopes.row(0));
        }
        task.push_limits(point, request.inside, &mut self.qp.rows);
        self.links.clear();
        self.links.extend(task.limits().enumerate().map(|(row, (i, _))| (row, i, terms.unit)));
        task.push_walls(&point.position, true, &mut self.qp.rows);
        if request.region == Region::Cube {
            (0..n).for_each(|j| self.qp.rows.push_bound(j, (-1.0, 1.0)));
        }
        self.push_epigraph(point, &terms.outer, n, 1.0, terms.unit);
        self.push_epigraph(point, &terms.violation, n + outer_levels, terms.penalty, terms.unit);
        for i in task.model.components().filter(|_| terms.form == Form::Sizes) {
            let zero = -(task.model.models.values()[i] + point.changes[i]);
            self.links.push((self.qp.rows.len(), i, terms.unit));
            self.qp.rows.push(point.slopes.row(i), (zero, zero), 1.0 / terms.unit);
        }
    }

    /// Makes the variable `level` an upper bound on the pieces, at a cost of `weight`.
    fn push_epigraph(
        &mut self,
        point: &Point,
        maximum: &Maximum,
        level: usize,
        weight: f64,
        unit: f64,
    ) {
        let own_unit = if maximum.unit > 0.0 { maximum.unit } else { unit };
        let top = maximum.change(&point.changes);
        for piece in &maximum.pieces {
            let (slope, factor) = (point.slopes.row(piece.output), piece.sign / own_unit);
            let room = top - (piece.sign * point.changes[piece.output] - piece.gap);
            let fill = |row: &mut [f64]| {
                vector::add_scaled(&mut row[..slope.len()], factor, slope);
                row[level] = -1.0;
            };
            self.links.push((self.qp.rows.len(), piece.output, factor * unit));
            self.qp.rows.push_with(fill, (f64::NEG_INFINITY, room / own_unit), HARD);
            self.qp.gradient[level] = weight * own_unit / unit;
        }
    }

    fn run(&mut self, request: Request<'_>, terms: &mut Terms) -> Option<f64> {
        let point = request.point;
        let solved = match request.region {
            Region::Ball => self.ball.solve(&mut self.qp, &point.position),
            Region::Cube => self.qp.solve() != QpStatus::Infeasible,
        };
        if !solved || !vector::all_finite(&self.qp.x) {
            return None;
        }
        vector::assign(&mut self.shift, &self.qp.x[..point.position.len()]);
        self.weights[usize::from(terms.smooth)..].fill(0.0);
        for &(row, output, ratio) in &self.links {
            self.weights[output] += ratio * self.qp.multiplier(row);
        }
        Some(self.predict(request, terms))
    }

    /// Takes the last move from `s = 0` to the nearest point of the cube that is within the walls,
    /// or else back to 0. Returns its decrease.
    pub(crate) fn project_on_walls(&mut self, request: Request<'_>, terms: &mut Terms) -> f64 {
        let Self { qp, shift, .. } = self;
        qp.forget();
        qp.reset(shift.len());
        qp.hessian.reset_identity(shift.len());
        qp.data_size = vector::max_abs(shift);
        request.task.push_walls(shift, false, &mut qp.rows);
        shift.iter().enumerate().for_each(|(j, u)| qp.rows.push_bound(j, (-1.0 - u, 1.0 - u)));
        qp.solve();
        shift.iter_mut().zip(&qp.x).for_each(|(u, d)| *u = (*u + d).clamp(-1.0, 1.0));
        if !request.task.walls_admit(shift) {
            shift.fill(0.0);
        }
        self.predict(request, terms)
    }

    /// Sets the changes after the move, and returns the decrease in the terms and the quadratic.
    fn predict(&mut self, request: Request<'_>, terms: &mut Terms) -> f64 {
        let Request { task, point, curvature, .. } = request;
        point.predict(&self.shift, &mut self.changes);
        let rows = curvature.iter_rows().zip(&self.shift);
        let bend: f64 = rows.map(|(row, d)| d * vector::dot(row, &self.shift)).sum();
        terms.decrease(task.model, &point.changes, &self.changes) - 0.5 * bend * terms.unit
    }
}

/// The most cutting planes. A vertex needs `n + 1`, and a curved `h` many times more, but each adds
/// a row to every later QP.
fn most_cuts(n: usize) -> usize {
    40 + 20 * n
}
