use std::fmt::Debug;
use std::sync::Arc;

use poised_linalg::vector;

/// A convex function `h`, finite everywhere, of the outputs `c`.
pub trait Convex: Debug + Send + Sync {
    /// `h(c)`.
    fn value(&self, c: &[f64]) -> f64;

    /// Writes a `v` with `h(d) ≥ h(c) + v · (d − c)` for all `d`.
    fn subgradient(&self, c: &[f64], v: &mut [f64]);
}

/// The `h` of an objective `f(x) + h(c(x))`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outer {
    /// `max cᵢ`.
    Max,
    /// `max |cᵢ|`.
    MaxAbs,
    /// `Σ |cᵢ|`.
    L1,
    /// `√(Σ cᵢ²)`.
    L2,
    /// `max(0, max cᵢ)`: how far `c ≤ 0` is from holding.
    Violation,
    /// `Σ cᵢ²`.
    Squares,
    /// Any convex function.
    Custom(Arc<dyn Convex>),
}

impl Convex for Outer {
    fn value(&self, c: &[f64]) -> f64 {
        match self {
            Self::Max => c.iter().copied().fold(f64::NEG_INFINITY, f64::max),
            Self::MaxAbs => vector::max_abs(c),
            Self::L1 => c.iter().map(|c| c.abs()).sum(),
            Self::L2 => vector::norm(c),
            Self::Violation => c.iter().copied().fold(0.0, f64::max),
            Self::Squares => vector::dot(c, c),
            Self::Custom(h) => h.value(c),
        }
    }

    fn subgradient(&self, c: &[f64], v: &mut [f64]) {
        let sign = |c: f64| f64::from(c > 0.0) - f64::from(c < 0.0);
        let largest = |size: fn(f64) -> f64| vector::argmax(c.iter().copied().map(size));
        v.fill(0.0);
        match self {
            Self::Max => largest(|c| c).into_iter().for_each(|i| v[i] = 1.0),
            Self::MaxAbs => largest(f64::abs).into_iter().for_each(|i| v[i] = sign(c[i])),
            Self::L1 => v.iter_mut().zip(c).for_each(|(v, c)| *v = sign(*c)),
            Self::L2 => vector::add_scaled(v, 1.0 / vector::norm(c).max(f64::MIN_POSITIVE), c),
            Self::Violation => {
                largest(|c| c).into_iter().for_each(|i| v[i] = f64::from(c[i] > 0.0))
            }
            Self::Squares => vector::add_scaled(v, 2.0, c),
            Self::Custom(h) => h.subgradient(c, v),
        }
    }
}
