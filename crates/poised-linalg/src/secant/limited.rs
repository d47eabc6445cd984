use std::mem;

use super::{Pair, SecantOperator, check_scale};
use crate::vector::{self, dot};
use crate::{Cholesky, LinalgError, Matrix, SymmetricOperator};

/// The most pairs kept, so that a product needs only the stack.
const MOST_PAIRS: usize = 64;

/// The BFGS approximation `B` from the last `k` updates of `δ I`, in its compact form:
///
/// ```text
/// B = δ I − [δS Y] [δSᵀS L; Lᵀ −D]⁻¹ [δS Y]ᵀ
/// ```
///
/// The columns of `S` and `Y` are the steps and the changes of the gradient, `D` and `L` are the
/// diagonal and the lower triangle of `SᵀY`, and `δ = y·y / s·y` of the newest pair. Storage, a
/// product and an update are all O(nk).
#[derive(Clone, Debug)]
pub struct LimitedBfgs {
    dimension: usize,
    memory: usize,
    scale: f64,
    is_scale_fixed: bool,
    /// Oldest first.
    pairs: Vec<Stored>,
    spare: Stored,
    /// `δSᵀS + L D⁻¹ Lᵀ`, and its factorization.
    middle: Matrix,
    factor: Cholesky,
}

/// A pair `i`, whose `products[k]` is `(sᵢ·sⱼ, sᵢ·yⱼ)` for the older pair `j = i − k`.
#[derive(Clone, Debug, Default)]
struct Stored {
    pair: Pair,
    products: Vec<(f64, f64)>,
}

impl LimitedBfgs {
    /// An approximation of order `n` that keeps `memory` pairs, but at least 1 and at most 64. It
    /// is the identity until the first update.
    pub fn new(n: usize, memory: usize) -> Self {
        Self {
            dimension: n,
            memory: memory.clamp(1, MOST_PAIRS),
            scale: 1.0,
            is_scale_fixed: false,
            pairs: Vec::new(),
            spare: Stored::default(),
            middle: Matrix::default(),
            factor: Cholesky::default(),
        }
    }

    /// `sᵢ·yⱼ`, for `i ≥ j`.
    fn cross(&self, i: usize, j: usize) -> f64 {
        self.pairs[i].products[i - j].1
    }

    fn factorize(&mut self) -> Result<(), LinalgError> {
        let count = self.pairs.len();
        self.middle.reset(count, count);
        for i in 0..count {
            for j in 0..=i {
                let term = |l| self.cross(i, l) * (self.cross(j, l) / self.cross(l, l));
                let entry =
                    self.scale * self.pairs[i].products[i - j].0 + (0..j).map(term).sum::<f64>();
                self.middle[(i, j)] = entry;
                self.middle[(j, i)] = entry;
            }
        }
        self.factor.factorize(self.middle.view(), 0.0)
    }
}

impl SecantOperator for LimitedBfgs {
    /// `δ` stays at `scale` from now on.
    fn restart(&mut self, scale: f64) -> Result<(), LinalgError> {
        (self.scale, self.is_scale_fixed) = (check_scale(scale)?, true);
        self.pairs.clear();
        Ok(())
    }

    fn update(
        &mut self,
        step: &[f64],
        change: &[f64],
        shift: Option<f64>,
    ) -> Result<(), LinalgError> {
        let mut new = mem::take(&mut self.spare);
        new.pair.prepare(self, step, change, shift)?;
        if !self.is_scale_fixed {
            self.scale = new.pair.scale();
        }
        if self.pairs.len() == self.memory {
            self.spare = self.pairs.remove(0);
        }
        let pairs = [&new.pair].into_iter().chain(self.pairs.iter().rev().map(|old| &old.pair));
        let step = &new.pair.step;
        new.products.clear();
        new.products.extend(pairs.map(|old| (dot(step, &old.step), dot(step, &old.change))));
        self.pairs.push(new);
        // Nearly dependent steps can make the middle matrix singular. One pair cannot.
        while self.factorize().is_err() && self.pairs.len() > 1 {
            self.spare = self.pairs.remove(0);
        }
        Ok(())
    }
}

impl SymmetricOperator for LimitedBfgs {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(x).for_each(|(out, x)| *out = self.scale * x);
        let count = self.pairs.len();
        if count == 0 {
            return;
        }
        // With b = D⁻¹Yᵀx: (δSᵀS + L D⁻¹ Lᵀ) p = δSᵀx + L b, and q = D⁻¹Lᵀp − b.
        let (mut p, mut b) = ([0.0; MOST_PAIRS], [0.0; MOST_PAIRS]);
        for (i, Stored { pair, .. }) in self.pairs.iter().enumerate() {
            b[i] = dot(&pair.change, x) / self.cross(i, i);
            p[i] = self.scale * dot(&pair.step, x)
                + (0..i).map(|j| self.cross(i, j) * b[j]).sum::<f64>();
        }
        self.factor.solve(&mut p[..count]);
        for (j, Stored { pair, .. }) in self.pairs.iter().enumerate() {
            let later: f64 = (j + 1..count).map(|i| self.cross(i, j) * p[i]).sum();
            vector::add_scaled(out, -self.scale * p[j], &pair.step);
            vector::add_scaled(out, b[j] - later / self.cross(j, j), &pair.change);
        }
    }
}
