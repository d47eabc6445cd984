//! How each kind of model is sized and fitted.

use poised_interp::{Kernel, Memory};
use poised_subproblem::Outer;

use crate::layout::Layout;

/// The kind of model that is fitted to the values. A run with a gradient uses a quasi-Newton model
/// instead.
///
/// The number of points of `Adaptive`, and the size above which `Growing` becomes `LeastChange`,
/// may change in any release. If there are so many outputs that quadratic models would cost too
/// much, every kind falls back to `Linear`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelKind {
    /// The model of the `default` method: up to 8n + 1 points, a kernel with a cubic term, and an
    /// ellipsoidal trust region whose shape follows the Hessian.
    #[default]
    Adaptive,
    /// The model of the `lean` method: 2n + 1 points and a least-change update of the Hessian, in
    /// O(n²) work for each new point.
    LeastChange,
    /// Linear interpolation at n + 1 points.
    Linear,
    /// The interpolant whose Hessian has the least Frobenius norm, on a set that grows from n + 1
    /// to (n + 1)(n + 2) / 2 points. Above 20 variables that costs too much, so `LeastChange` is
    /// used.
    Growing,
    /// Quadratic interpolation at (n + 1)(n + 2) / 2 points, from the first step on.
    FullQuadratic,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Design {
    pub(super) least_points: usize,
    pub(super) capacity: usize,
    pub(super) kernel: Kernel,
    pub(super) memory: Memory,
    /// Whether the Hessian is never formed, and is known only by its products with vectors.
    pub(super) implicit: bool,
    /// Whether the metric and the kernel's cubic and quartic weights are learned from the values.
    pub(super) adapts: bool,
    /// How many points may enter between factorizations, unless the design `adapts`.
    period: usize,
    /// The factor by which the radius may change between factorizations.
    pub(super) radius_change: f64,
}

/// The adaptive kernel's weights on the Hessian's trace and on its diagonal.
const TRACE: f64 = 1.0;
const DIAGONAL: f64 = 5.0;

/// The adaptive set holds up to `min(8n + 1, 2q, 3n + 201, max(801, 2n + 1))` points, where `q` is
/// the number of coefficients of a quadratic. With many variables, the points of more than a few
/// gradients are too old to be worth their O(p²) work.
const POINTS_PER_VARIABLE: usize = 8;
const POINTS_PER_COEFFICIENT: f64 = 2.0;
const LASTING_GRADIENTS: usize = 3;
const SPARE_POINTS: usize = 201;
const MOST_POINTS: usize = 801;

/// The adaptive model rebuilds the factorization of `p` points after `max((p − 55) / 5, 2)` new
/// ones. The O(p³) rebuild then adds O(p²) work for each point. A small set is cheap to rebuild, and
/// its metric and kernel change fastest.
const CHEAP_POINTS: usize = 55;
const PERIOD_SHARE: usize = 5;
const LEAST_PERIOD: usize = 2;

/// Limits on the multiplications of one fit, `(outputs − 1) p (n² + p)` for `p` points: for least
/// squares, and for any other problem. Beyond them the models are linear.
const RESIDUAL_WORK: usize = 100_000_000;
const OUTPUT_WORK: usize = 4_000_000_000;

/// Above this many variables, `Growing` would hold over 231 points, and gives way to `LeastChange`.
const MOST_GROWING: usize = 20;

/// The adaptive metric and kernel are refreshed once the radius has changed by this factor.
const RADIUS_CHANGE: f64 = 10.0;

/// The weight on the Hessian's trace in the kernel of `LeastChange`. Like the adaptive kernel's
/// weights, it is tuned on the benchmark suites.
const LEAST_CHANGE_TRACE: f64 = 2.0;

/// The implicit model rebuilds its factorization after `max(10 n, 60)` new points. The O(n³)
/// rebuild then costs less than the O(n²) updates between two rebuilds.
const IMPLICIT_PERIOD: usize = 10;
const LEAST_IMPLICIT_PERIOD: usize = 60;

impl Design {
    pub(super) fn new(kind: ModelKind, n: usize, layout: &Layout, noisy: bool) -> Self {
        let is_too_large = kind == ModelKind::Growing && n > MOST_GROWING;
        let kind = if is_too_large { ModelKind::LeastChange } else { kind };
        let quadratic = (n + 1) * (n + 2) / 2;
        let plain = |capacity: usize, kernel: Kernel, memory: Memory| Self {
            least_points: n + 1,
            capacity,
            kernel,
            memory,
            implicit: false,
            adapts: false,
            period: 2 * capacity,
            radius_change: f64::INFINITY,
        };
        let design = match kind {
            ModelKind::Adaptive => {
                let kernel = Kernel::frobenius().with_trace(TRACE).with_diagonal(DIAGONAL);
                let capacity = (POINTS_PER_VARIABLE * n + 1)
                    .min((POINTS_PER_COEFFICIENT * quadratic as f64) as usize)
                    .min(LASTING_GRADIENTS * n + SPARE_POINTS)
                    .min(MOST_POINTS.max(2 * n + 1));
                Self {
                    adapts: true,
                    radius_change: RADIUS_CHANGE,
                    ..plain(capacity, kernel, Memory::Shrink)
                }
            }
            ModelKind::LeastChange => {
                let kernel = Kernel::frobenius().with_trace(LEAST_CHANGE_TRACE);
                let design = plain(2 * n + 1, kernel, Memory::Shrink);
                // The implicit model also scales down stale curvature between rebuilds, so those
                // can be rare.
                let period = (IMPLICIT_PERIOD * n).max(LEAST_IMPLICIT_PERIOD);
                let implicit = Self { implicit: true, period, ..design };
                if layout.is_plain() && !noisy { implicit } else { design }
            }
            ModelKind::Linear => plain(n + 1, Kernel::linear(), Memory::Forget),
            ModelKind::Growing => plain(quadratic, Kernel::frobenius(), Memory::Forget),
            ModelKind::FullQuadratic => Self {
                least_points: quadratic,
                ..plain(quadratic, Kernel::frobenius(), Memory::Forget)
            },
        };
        // Least squares has the lower limit, since linear models of the residuals still give the
        // Gauss-Newton Hessian.
        let limit =
            if matches!(layout.outer, Some(Outer::Squares)) { RESIDUAL_WORK } else { OUTPUT_WORK };
        let work = (layout.width() - 1)
            .saturating_mul(design.capacity)
            .saturating_mul(n * n + design.capacity);
        if work > limit { plain(n + 1, Kernel::linear(), Memory::Forget) } else { design }
    }

    /// How many points may enter a set of this size before its next factorization.
    pub(super) fn period(&self, points: usize) -> usize {
        let adaptive = (points.saturating_sub(CHEAP_POINTS) / PERIOD_SHARE).max(LEAST_PERIOD);
        if self.adapts { adaptive } else { self.period }
    }
}
