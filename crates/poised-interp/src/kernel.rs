use crate::error::{InterpError, require};

/// Selects one interpolant among the many that fit, like the covariance of a Gaussian-process
/// prior. For points `z` and `w`, measured in radii from the origin,
///
/// ```text
/// k(z, w) = ½ [(z·w)² + trace · ‖z‖²‖w‖² + diagonal · Σᵢ zᵢ² wᵢ²]
///           + cubic · (z·w)³ + quartic · (z·w)⁴
/// ```
///
/// The model is `Σⱼ λⱼ k(z, zⱼ)` plus an affine function, of least norm. With a `ridge` it need not
/// pass through the values, and with `p` points in `n` variables it is:
///
/// | kernel | points | model |
/// | --- | --- | --- |
/// | [`linear`](Self::linear) | `p = n + 1` | linear interpolation |
/// | [`linear`](Self::linear) | more | linear least-squares regression |
/// | [`frobenius`](Self::frobenius) | fewer than `(n + 1)(n + 2) / 2` | least Frobenius norm of the Hessian |
/// | [`frobenius`](Self::frobenius) | that many | full quadratic interpolation |
/// | [`frobenius`](Self::frobenius) with a small ridge | more | quadratic regression |
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kernel {
    pub(crate) quadratic: f64,
    pub(crate) trace: f64,
    pub(crate) diagonal: f64,
    pub(crate) cubic: f64,
    pub(crate) quartic: f64,
    pub(crate) ridge: f64,
}

impl Kernel {
    /// No curvature.
    pub const fn linear() -> Self {
        Self { quadratic: 0.0, ridge: 1.0, ..Self::frobenius() }
    }

    /// The least Frobenius norm of the Hessian: `k = ½ (z·w)²`.
    pub const fn frobenius() -> Self {
        Self { quadratic: 1.0, trace: 0.0, diagonal: 0.0, cubic: 0.0, quartic: 0.0, ridge: 0.0 }
    }

    /// Favours Hessians that are multiples of the identity.
    #[must_use]
    pub const fn with_trace(self, weight: f64) -> Self {
        Self { trace: weight, ..self }
    }

    /// Favours Hessians that are diagonal in the variables themselves, whatever the metric.
    #[must_use]
    pub const fn with_diagonal(self, weight: f64) -> Self {
        Self { diagonal: weight, ..self }
    }

    /// Allows third-order terms, so that the set may hold more points than a quadratic has
    /// coefficients.
    #[must_use]
    pub const fn with_cubic(self, weight: f64) -> Self {
        Self { cubic: weight, ..self }
    }

    /// Allows fourth-order terms.
    #[must_use]
    pub const fn with_quartic(self, weight: f64) -> Self {
        Self { quartic: weight, ..self }
    }

    /// Takes the values to have noise of this variance, in units of the kernel.
    #[must_use]
    pub const fn with_ridge(self, variance: f64) -> Self {
        Self { ridge: variance, ..self }
    }

    /// Whether the models have no curvature.
    pub fn is_linear(&self) -> bool {
        self.quadratic == 0.0 && self.cubic + self.quartic == 0.0 && !self.has_features()
    }

    /// Whether the trace or the diagonal term is present.
    pub(crate) fn has_features(&self) -> bool {
        self.trace > 0.0 || self.diagonal > 0.0
    }

    /// The terms that depend on `dot = z·w` alone.
    #[inline]
    pub(crate) fn of_dot(&self, dot: f64) -> f64 {
        dot * dot * (0.5 * self.quadratic + dot * (self.cubic + self.quartic * dot))
    }

    /// The first derivative of [`of_dot`](Self::of_dot).
    #[inline]
    pub(crate) fn slope(&self, dot: f64) -> f64 {
        dot * (self.quadratic + dot * (3.0 * self.cubic + 4.0 * self.quartic * dot))
    }

    /// Its second derivative.
    #[inline]
    pub(crate) fn curvature(&self, dot: f64) -> f64 {
        self.quadratic + dot * (6.0 * self.cubic + 12.0 * self.quartic * dot)
    }

    pub(crate) fn check(&self) -> Result<(), InterpError> {
        let weights = [self.trace, self.diagonal, self.cubic, self.quartic, self.ridge];
        require(
            weights.iter().all(|w| w.is_finite() && *w >= 0.0),
            "the kernel's weights",
            "finite and not negative",
        )
    }
}
