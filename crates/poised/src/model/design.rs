//! How each kind of model is sized and fitted.

use poised_interp::{Kernel, Memory};
use poised_subproblem::Outer;

use crate::layout::Layout;

/// The kind of model that is fitted to the values. A run with a gradient uses a quasi-Newton model
/// instead.
///
/// The sizes of `Adaptive`, and the point at which `Growing` gives way, may be retuned in any
/// release. Where quadratics for very many outputs would cost too much, every kind is `Linear`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelKind {
    /// That of `default`: up to 8n + 1 points, a kernel with a cubic term, and a metric that
    /// follows the Hessian.
    #[default]
    Adaptive,
    /// That of `lean`: 2n + 1 points and the least change to the Hessian, in O(n²) work for each
    /// point.
    LeastChange,
    /// Linear interpolation at n + 1 points.
    Linear,
    /// The least Frobenius norm of the Hessian, on a set that grows from n + 1 points to a full
    /// quadratic's. Above 20 variables so large a set costs too much, and it is `LeastChange`.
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
    /// Whether the Hessian is held implicitly.
    pub(super) implicit: bool,
    /// Whether the metric and the kernel's higher terms follow the function.
    pub(super) adapts: bool,
    /// How many points may enter between factorizations.
    pub(super) period: usize,
    /// The factor by which the radius may change between factorizations.
    pub(super) radius_change: f64,
}

/// The adaptive kernel's weights on the Hessian's trace and on its diagonal.
const TRACE: f64 = 1.0;
const DIAGONAL: f64 = 5.0;

/// The adaptive set's limits: for each variable, for each coefficient of a quadratic, and in all.
const POINTS_PER_VARIABLE: usize = 8;
const POINTS_PER_COEFFICIENT: f64 = 2.0;
const MOST_POINTS: usize = 801;

/// Between factorizations, n over this many points enter, and at least this many.
const PERIOD_SHARE: usize = 3;
const LEAST_PERIOD: usize = 2;

/// The most multiplications that fitting a quadratic to each residual may take, and to each other
/// output.
const RESIDUAL_WORK: usize = 100_000_000;
const OUTPUT_WORK: usize = 4_000_000_000;

/// Above this many variables, `Growing` would hold over 231 points, and gives way to `LeastChange`.
const MOST_GROWING: usize = 20;

/// The adaptive metric and kernel are refreshed once the radius has changed by this factor.
const RADIUS_CHANGE: f64 = 10.0;

/// The weight on the Hessian's trace with 2n + 1 points. Like the adaptive kernel's weights, it is
/// tuned on the benchmark suites.
const LEAST_CHANGE_TRACE: f64 = 2.0;

/// The implicit model is factorized afresh after this many points for each variable, and no sooner
/// than after the second number. That keeps the O(n³) work below the O(n²) updates' sum.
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
                    .min(MOST_POINTS.max(2 * n + 1));
                Self {
                    adapts: true,
                    period: (n / PERIOD_SHARE).max(LEAST_PERIOD),
                    radius_change: RADIUS_CHANGE,
                    ..plain(capacity, kernel, Memory::Shrink)
                }
            }
            ModelKind::LeastChange => {
                let kernel = Kernel::frobenius().with_trace(LEAST_CHANGE_TRACE);
                let design = plain(2 * n + 1, kernel, Memory::Shrink);
                // The implicit model shrinks its Hessian between factorizations, so they can be
                // rare.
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
        // Linear models of residuals still give their sum of squares a curvature.
        let limit =
            if matches!(layout.outer, Some(Outer::Squares)) { RESIDUAL_WORK } else { OUTPUT_WORK };
        let work = (layout.width() - 1)
            .saturating_mul(design.capacity)
            .saturating_mul(n * n + design.capacity);
        if work > limit { plain(n + 1, Kernel::linear(), Memory::Forget) } else { design }
    }
}
