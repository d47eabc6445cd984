//! The model along a circle round the origin.

use poised_linalg::vector;

use crate::line::Parabola;

/// The intervals of the initial grid search. A quadratic has at most two minima on a circle, so a
/// few are enough.
const GRID: usize = 8;
/// Newton's method needs two or three from the grid. The rest allow for bisections.
const MAX_REFINEMENTS: usize = 8;
/// The relative change of `t` that ends the search. The value's error is about its square.
const TOLERANCE: f64 = 1e-4;

/// The model's change from `s` to `cos θ · s + sin θ · w`, as a function of `t = tan(θ / 2)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    /// The model along `s` and along `w`, and `sᵀHw`.
    pub(crate) radial: Parabola,
    pub(crate) tangent: Parabola,
    pub(crate) mixed: f64,
}

/// `cos θ − 1` and `sin θ`.
pub(crate) fn turn(t: f64) -> (f64, f64) {
    let sin = 2.0 * t / (1.0 + t * t);
    (-t * sin, sin)
}

impl Arc {
    pub(crate) fn at(self, t: f64) -> f64 {
        let (drop, sin) = turn(t);
        self.radial.at(drop) + self.tangent.at(sin) + drop * sin * self.mixed
    }

    /// The minimizer over `[0, end]`: the best of a grid, refined by Newton's method.
    pub(crate) fn lowest(self, end: f64) -> f64 {
        let node = |k: usize| end * (k as f64 / GRID as f64);
        let best = vector::argmax((0..=GRID).map(|k| -self.at(node(k)))).unwrap_or(0);
        let (mut low, mut high) = (node(best.saturating_sub(1)), node(GRID.min(best + 1)));
        let mut t = node(best);
        for _ in 0..MAX_REFINEMENTS {
            let (slope, curvature) = self.derivatives(t);
            *(if slope < 0.0 { &mut low } else { &mut high }) = t;
            let newton = t - 0.5 * (1.0 + t * t) * (slope / curvature);
            let next = if (low..=high).contains(&newton) { newton } else { 0.5 * (low + high) };
            if (next - std::mem::replace(&mut t, next)).abs() <= TOLERANCE * t {
                break;
            }
        }
        if self.at(t) < self.at(node(best)) { t } else { node(best) }
    }

    /// The first and second derivatives by `θ`.
    fn derivatives(self, t: f64) -> (f64, f64) {
        let Self { radial, tangent, mixed } = self;
        let (drop, sin) = turn(t);
        let cos = 1.0 + drop;
        let along_s = radial.slope + drop * radial.curvature + sin * mixed;
        let along_w = tangent.slope + sin * tangent.curvature + drop * mixed;
        let bend =
            sin * sin * radial.curvature + cos * (cos * tangent.curvature - 2.0 * sin * mixed);
        (cos * along_w - sin * along_s, bend - cos * along_s - sin * along_w)
    }
}
