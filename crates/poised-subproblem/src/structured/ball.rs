//! A QP in a ball, by a search for the ball's multiplier.

use poised_linalg::vector;

use crate::QpStatus;
use crate::qp::ActiveSet;

/// The length aimed at, so that rounding to either side leaves the point in the ball.
const AIM: f64 = 1.0 - 1e-12;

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
            _ if low >= (1.0 - 1e-9) * high || low > 1e15 => None,
            _ if guess > low.max(1e-15 * high.min(low + 1.0)).max(self.least) && guess < high => {
                Some(guess)
            }
            None => Some(0.0),
            _ if high.is_infinite() => Some(if low > 0.0 { 10.0 * low } else { 0.1 }),
            _ if high <= 3.0 * self.least => None,
            _ if low > 0.0 => Some(low.sqrt() * high.sqrt()),
            _ => Some((0.01 * high).max(self.least)),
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
        qp.horizon = Some(4.0);
        let solved = self.search(qp, position);
        self.shift(qp, position, 0.0);
        solved
    }

    fn search(&mut self, qp: &mut ActiveSet, position: &[f64]) -> bool {
        let least = (3e-15 * vector::norm(&self.diagonal)).max(1e-18);
        let mut bracket = Bracket { low: None, high: f64::INFINITY, least };
        let (mut last_miss, mut boost) = (f64::INFINITY, 1.0);
        for trial in 0..40 {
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
            if closed && vector::squared_distance(&self.inside, &self.outside) <= 1e-12 {
                break;
            }
            // The QP does not answer a change in μ that is lost in its rounding.
            boost = if miss < 1e-3 && miss > 0.9 * last_miss { 30.0 * boost } else { 1.0 };
            last_miss = miss;
            let change =
                if optimal { self.correction(qp, position.len(), length) } else { f64::NAN };
            let guess = mu + boost * change;
            let Some(next) = bracket.next(guess) else { break };
            self.multiplier = next;
        }
        self.multiplier = bracket.high.min(self.multiplier).min(1e3);
        if bracket.high > 3.0 * least {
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
        if moving > 1e-12 { moving / speed * (moving / wanted - 1.0) } else { f64::NAN }
    }

    /// Where the solution jumps across the sphere, as in the hard case, takes the point between.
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
