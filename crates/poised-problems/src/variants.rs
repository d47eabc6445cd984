//! Seeded variants of a problem, which expose a solver tuned to standard starts or to the axes.

use std::sync::Arc;

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

use crate::error::require;
use crate::problem::{Definition, VectorFunction};
use crate::rotation::Rotation;
use crate::{Error, Problem};

impl Problem {
    /// The same problem from another start.
    ///
    /// Each `x0[i]` moves by a uniform amount within `± size · max(1, |x0[i]|)`, and is then
    /// clipped to the bounds; it may violate a linear row. The name and the known values stay,
    /// and the published runs are dropped.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] if `size` is negative, or the start would not be finite.
    pub fn with_moved_start(&self, seed: u64, size: f64) -> Result<Self, Error> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut shift = |x: f64| size * x.abs().max(1.0) * rng.random_range(-1.0..1.0);
        let mut x0: Vec<f64> = self.x0().iter().map(|&x| x + shift(x)).collect();
        let fits = size >= 0.0 && x0.iter().all(|x| x.is_finite());
        require(fits, "size", "at least 0, and small enough for a finite start")?;
        if let Some(bounds) = self.bounds() {
            for (i, x) in x0.iter_mut().enumerate() {
                *x = x.clamp(bounds.lower[i], bounds.upper[i]);
            }
        }
        Ok(Definition { x0, ..self.variant() }.finish())
    }

    /// The same problem in the coordinates `y = Qᵀx`, for a random orthogonal `Q`.
    ///
    /// The start, the minimizer and the gradient turn with it, at O(n log n) more for each
    /// evaluation. The name and the known values stay, and the published runs are dropped.
    ///
    /// # Errors
    /// [`Error::Constrained`] if the problem has bounds or linear rows.
    pub fn rotated(&self, seed: u64) -> Result<Self, Error> {
        if self.bounds().is_some() || !self.linear_rows().is_empty() {
            return Err(Error::Constrained(self.name().to_owned()));
        }
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let rotation = Arc::new(Rotation::random(self.dimension(), &mut rng));
        let base = self.variant();
        let (q, outputs) = (Arc::clone(&rotation), base.outputs);
        let turn_gradient = |gradient: VectorFunction| -> VectorFunction {
            let q = Arc::clone(&rotation);
            Arc::new(move |y| q.undo(gradient(&q.apply(y.to_vec()))))
        };
        let rotated = Definition {
            outputs: Arc::new(move |y| outputs(&q.apply(y.to_vec()))),
            gradient: base.gradient.map(turn_gradient),
            x0: rotation.undo(base.x0),
            minimizer: base.minimizer.map(|x| rotation.undo(x)),
            ..base
        };
        Ok(rotated.finish())
    }

    fn variant(&self) -> Definition {
        Definition { published: Vec::new(), ..Definition::clone(&self.0) }
    }
}
