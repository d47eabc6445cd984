//! A QP in a ball, by a search for the ball's multiplier.

use poised_linalg::vector;

use crate::QpStatus;
use crate::qp::ActiveSet;

/// The length aimed at, so that rounding to either side leaves the point in the ball.
const AIM: f64 = 1.0 - 1e-12;
/// How far the QP follows an unbounded ray: twice the ball's diameter, so that it surely leaves the
/// ball.
const HORIZON: f64 = 4.0;
/// Enough for bisection alone to close the bracket. The correction usually needs a few.
const MAX_TRIALS: usize = 40;
/// The relative width at which the bracket on `μ` counts as closed. The solution is then
/// discontinuous in `μ`, so the search ends by interpolating between the two ends' solutions.
const CLOSED: f64 = 1e-9;
/// The objective is of order 1, so beside a larger `μ` it is lost in rounding.
const MOST_MULTIPLIER: f64 = 1e15;
/// A guess of `μ` below this times `min(high, low + 1)` is only the rounding error of the
/// difference that gave it.
const LEAST_GUESS: f64 = 1e-15;
/// A `μ` below this share of the Hessian's diagonal is lost when it is added.
const DIAGONAL_NOISE: f64 = 3e-15;
/// A `μ` below this changes an objective of order 1 by less than the QP's own tolerance, but on
/// nearly dependent rows it costs many pivots.
const LEAST_MULTIPLIER: f64 = 1e-12;
/// A `μ` within this factor of the least counts as 0: no trial below it would differ.
const NEARLY_LOST: f64 = 3.0;
/// The trial after `μ = 0` proves too low: a modest curvature for an objective of order 1.
const FIRST_RISE: f64 = 0.1;
/// While the bracket is open at one end, `μ` moves by these factors, since its order is unknown.
const RISE: f64 = 10.0;
const FALL: f64 = 0.01;
/// Once the solutions inside and outside the ball are within this squared distance, the search
/// interpolates between them. The error is proportional to it.
const SHORT_CHORD: f64 = 1e-12;
/// The QP's solution does not respond to a change of `μ` that is lost in rounding. So while the
/// error in the length is below `NEAR_MISS`, and above `STUCK` times the last one, each change is
/// amplified by a further factor `BOOST`.
const NEAR_MISS: f64 = 1e-3;
const STUCK: f64 = 0.9;
const BOOST: f64 = 30.0;
/// Caps the `μ` that the next search starts from, lest it inherit an extreme from a failed one.
const MOST_REMEMBERED: f64 = 1e3;
/// If the part of the solution that moves with `μ` is shorter than this, the active constraints fix
/// the solution, and there is no Newton correction.
const LEAST_MOVING: f64 = 1e-12;

/// Keeps `‖position + d‖ ≤ 1`, where `d` is the leading variables of a QP, by adding
/// `½ μ ‖position + d‖²` to its objective. Each trial of `μ` starts from the last one's solution.
#[derive(Clone, Debug, Default)]
pub(super) struct BallSearch {
    /// `μ`, which is the first trial of the next search.
    pub multiplier: f64,
    diagonal: Vec<f64>,
    gradient: Vec<f64>,
    end: Vec<f64>,
    inside: Vec<f64>,
    outside: Vec<f64>,
}

/// What is known of `μ`: at `low` the solution was outside the ball, and at `high` inside.
struct Bracket {
    low: Option<f64>,
    high: f64,
    /// Below this, `μ` is lost in the Hessian's rounding.
    least: f64,
}

impl Bracket {
    /// The next trial: `guess` if it lies in the bracket, or none if that has closed.
    fn next(&self, guess: f64) -> Option<f64> {
        let (low, high) = (self.low.unwrap_or(0.0), self.high);
        match self.low {
            _ if low >= (1.0 - CLOSED) * high || low > MOST_MULTIPLIER => None,
            _ if guess > low.max(LEAST_GUESS * high.min(low + 1.0)).max(self.least)
                && guess < high =>
            {
                Some(guess)
            }
            None => Some(0.0),
            _ if high.is_infinite() => Some(if low > 0.0 { RISE * low } else { FIRST_RISE }),
            _ if high <= NEARLY_LOST * self.least => None,
            _ if low > 0.0 => Some(low.sqrt() * high.sqrt()),
            _ => Some((FALL * high).max(self.least)),
        }
    }
}

impl BallSearch {
    /// Leaves a point of the ball in `qp.x`, and the objective as it was. False if the rows
    /// contradict.
    pub(crate) fn solve(&mut self, qp: &mut ActiveSet, position: &[f64]) -> bool {
        let n = position.len();
        vector::collect(&mut self.diagonal, (0..n).map(|j| qp.hessian[(j, j)]));
        vector::assign(&mut self.gradient, &qp.gradient);
        vector::reset(&mut self.inside, qp.x.len());
        vector::reset(&mut self.outside, qp.x.len());
        qp.horizon = Some(HORIZON);
        let solved = self.search(qp, position);
        self.shift(qp, position, 0.0);
        solved
    }

    fn search(&mut self, qp: &mut ActiveSet, position: &[f64]) -> bool {
        let least = (DIAGONAL_NOISE * vector::norm(&self.diagonal)).max(LEAST_MULTIPLIER);
        let mut bracket = Bracket { low: None, high: f64::INFINITY, least };
        let (mut last_miss, mut boost) = (f64::INFINITY, 1.0);
        for trial in 0..MAX_TRIALS {
            let mu = self.multiplier;
            self.shift(qp, position, mu);
            let status = if trial == 0 { qp.solve() } else { qp.resume() };
            if !matches!(status, QpStatus::Optimal | QpStatus::Unbounded) {
                qp.x.copy_from_slice(&self.inside);
                return bracket.high.is_finite();
            }
            vector::assign(&mut self.end, &qp.x);
            self.end[position.len()..].fill(0.0);
            vector::add_scaled(&mut self.end[..position.len()], 1.0, position);
            let (length, optimal) = (vector::norm(&self.end), status == QpStatus::Optimal);
            let miss = (length - AIM).abs();
            if optimal && (miss <= 1.0 - AIM || (mu == 0.0 && length < 1.0)) {
                return true;
            }
            if optimal && length < 1.0 {
                bracket.high = mu;
                self.inside.copy_from_slice(&qp.x);
            } else {
                bracket.low = Some(mu);
                self.outside.copy_from_slice(&qp.x);
            }
            let closed = bracket.low.is_some() && bracket.high.is_finite();
            if closed && vector::squared_distance(&self.inside, &self.outside) <= SHORT_CHORD {
                break;
            }
            boost = if miss < NEAR_MISS && miss > STUCK * last_miss { BOOST * boost } else { 1.0 };
            last_miss = miss;
            let change =
                if optimal { self.correction(qp, position.len(), length) } else { f64::NAN };
            let guess = mu + boost * change;
            let Some(next) = bracket.next(guess) else { break };
            self.multiplier = next;
        }
        self.multiplier = bracket.high.min(self.multiplier).min(MOST_REMEMBERED);
        if bracket.high > NEARLY_LOST * least {
            self.meet_sphere(position, &mut qp.x);
        } else {
            qp.x.copy_from_slice(&self.inside);
        }
        true
    }

    fn shift(&self, qp: &mut ActiveSet, position: &[f64], mu: f64) {
        for (j, u) in position.iter().enumerate() {
            qp.hessian[(j, j)] = self.diagonal[j] + mu;
            qp.gradient[j] = self.gradient[j] + mu * u;
        }
    }

    /// The change in `μ` that reaches the sphere if `length² = a + b / (μ + pole)²` on this face,
    /// which is exact for an LP. NaN if that never reaches it.
    fn correction(&self, qp: &mut ActiveSet, n: usize, length: f64) -> f64 {
        let motion = &qp.response(&self.end)[..n];
        let speed = vector::norm(motion);
        let moving = -vector::dot(motion, &self.end[..n]) / speed;
        let wanted = (moving * moving + (AIM - length) * (AIM + length)).sqrt();
        if moving > LEAST_MOVING { moving / speed * (moving / wanted - 1.0) } else { f64::NAN }
    }

    /// If the solution jumps across the sphere as `μ` changes, as in the hard case, takes the point
    /// on the sphere between the inside and outside solutions.
    fn meet_sphere(&mut self, position: &[f64], x: &mut [f64]) {
        let n = position.len();
        vector::add_scaled(&mut self.outside, -1.0, &self.inside);
        vector::collect(&mut self.end, position.iter().zip(&self.inside).map(|(u, d)| u + d));
        let chord = &self.outside[..n];
        let (a, b) = (vector::dot(chord, chord), vector::dot(chord, &self.end));
        let room = (1.0 - vector::dot(&self.end, &self.end)).max(0.0);
        let fraction = ((b * b + a * room).sqrt() - b) / a;
        x.copy_from_slice(&self.inside);
        if fraction > 0.0 && a.is_finite() {
            vector::add_scaled(x, fraction.min(1.0), &self.outside);
        }
    }
}
