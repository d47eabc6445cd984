use poised_linalg::{Matrix, SymmetricOperator, vector};

use crate::error::{InterpError, require};
use crate::expansion::{Expansion, add_weighted_squares};
use crate::models::shrink_factor;
use crate::point_set::store_row;
use crate::{Interpolation, Kernel};

/// A quadratic model of the first output of one [`Interpolation`], kept up in O(pn + p²) work for each
/// new point: the least change to its Hessian in the Frobenius norm (Powell, 2004).
///
/// The Hessian is `explicit + Σⱼ weightⱼ zⱼ zⱼᵀ` and is never formed between factorizations; the
/// model is a [`SymmetricOperator`] for it. At each factorization it is shrunk as by
/// [`Memory::Shrink`](crate::Memory::Shrink).
#[derive(Clone, Debug, Default)]
pub struct LeastChange {
    epoch: u64,
    /// The set as last seen.
    stamps: Vec<u64>,
    local: Matrix,
    /// The point of expansion, and the value and the gradient there.
    base: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
    explicit: Matrix,
    weights: Vec<f64>,
    /// The points that changed, each with the model's error there.
    errors: Vec<(usize, f64)>,
    expansion: Expansion,
    coefficients: Vec<f64>,
    tail: Vec<f64>,
    step: Vec<f64>,
    product: Vec<f64>,
    work: Matrix,
}

impl LeastChange {
    /// The gradient at the center, as of the last fit.
    pub fn gradient(&self) -> &[f64] {
        &self.gradient
    }

    /// Makes the model interpolate the set as it now stands.
    ///
    /// # Errors
    /// Unless the set is factorized with [`Kernel::frobenius`] and the identity metric, and has an output.
    pub fn fit(&mut self, interpolation: &Interpolation) -> Result<(), InterpError> {
        interpolation.check_factorized()?;
        let plain = interpolation.frame.kernel == Kernel::frobenius()
            && interpolation.metric().is_identity();
        require(plain, "the factorization", "of the Frobenius kernel in the identity metric")?;
        let set = interpolation.set();
        require(set.outputs() > 0, "the set", "of at least one output")?;
        self.expansion.prepare(interpolation);
        if self.epoch != interpolation.epoch()
            || self.stamps.len() > set.len()
            || self.base.len() != set.dimension()
        {
            self.refit(interpolation);
            return Ok(());
        }
        self.errors.clear();
        let mut moved = self.base == interpolation.local.row(interpolation.center());
        for (j, stamp) in set.stamps().iter().enumerate() {
            if self.stamps.get(j) != Some(stamp) {
                self.admit(interpolation, j);
                let predicted = self.predict(interpolation, j);
                self.errors.push((j, set.values()[(j, 0)] - predicted));
                if j == interpolation.center() {
                    self.move_base(interpolation, predicted);
                    moved = true;
                }
            }
        }
        if !moved {
            let predicted = self.predict(interpolation, interpolation.center());
            self.move_base(interpolation, predicted);
        }
        for k in 0..self.errors.len() {
            let (j, error) = self.errors[k];
            interpolation.system.lagrange_coefficients(
                j,
                &mut self.coefficients,
                &mut self.tail,
            )?;
            self.add_interpolant(interpolation, error);
        }
        self.value = set.values()[(interpolation.center(), 0)];
        Ok(())
    }

    /// Takes the set's point `j` in, and moves the curvature of the one it replaces to `explicit`.
    fn admit(&mut self, interpolation: &Interpolation, j: usize) {
        if j == self.stamps.len() {
            self.stamps.push(0);
            self.weights.push(0.0);
        } else {
            self.explicit.add_outer(
                std::mem::take(&mut self.weights[j]),
                self.local.row(j),
                self.local.row(j),
            );
        }
        self.stamps[j] = interpolation.set().stamps()[j];
        store_row(&mut self.local, j, interpolation.local.row(j));
    }

    /// The model at point `j`. Leaves the Hessian's product with the step there in `product`.
    fn predict(&mut self, interpolation: &Interpolation, j: usize) -> f64 {
        let unit = interpolation.frame.unit;
        vector::collect(
            &mut self.step,
            self.local.row(j).iter().zip(&self.base).map(|(z, base)| unit * (z - base)),
        );
        let mut product = std::mem::take(&mut self.product);
        product.resize(self.step.len(), 0.0);
        self.apply(&self.step, &mut product);
        self.product = product;
        self.value
            + vector::dot(&self.gradient, &self.step)
            + 0.5 * vector::dot(&self.product, &self.step)
    }

    /// Expands about the center, which was the last point predicted.
    fn move_base(&mut self, interpolation: &Interpolation, value: f64) {
        vector::add_scaled(&mut self.gradient, 1.0, &self.product);
        vector::assign(&mut self.base, interpolation.local.row(interpolation.center()));
        self.value = value;
    }

    /// Adds a multiple of the interpolant given by `coefficients` and `tail`.
    fn add_interpolant(&mut self, interpolation: &Interpolation, factor: f64) {
        self.product.resize(self.gradient.len(), 0.0);
        self.expansion.gradient(interpolation, &self.coefficients, &self.tail, &mut self.product);
        vector::add_scaled(&mut self.gradient, factor, &self.product);
        vector::add_scaled(
            &mut self.weights,
            factor / interpolation.frame.unit.powi(2),
            &self.coefficients,
        );
    }

    /// Forms the Hessian, shrinks it, and fits all points again in the new frame.
    fn refit(&mut self, interpolation: &Interpolation) {
        let (set, local, center) =
            (interpolation.set(), &interpolation.local, interpolation.center());
        let (p, n, unit) = (set.len(), set.dimension(), interpolation.frame.unit);
        if self.explicit.rows() == n {
            add_weighted_squares(
                self.explicit.as_mut_slice(),
                1.0,
                &self.local,
                &self.weights,
                &mut self.work,
            );
        }
        if self.explicit.rows() != n || !vector::all_finite(self.explicit.as_slice()) {
            self.explicit.reset(n, n);
        }
        self.epoch = interpolation.epoch();
        self.stamps.clear();
        self.stamps.extend_from_slice(set.stamps());
        self.local.assign(local.view());
        vector::assign(&mut self.base, local.row(center));
        self.value = set.values()[(center, 0)];

        let projector = interpolation.system.projector();
        let (projected, projected_bends) = (&mut self.tail, &mut self.step);
        vector::collect(&mut self.product, (0..p).map(|j| set.values()[(j, 0)] - self.value));
        vector::reset(projected, p);
        projector.mul_vec(&self.product, projected);
        self.work.assign_product(local.view(), self.explicit.view());
        vector::collect(
            &mut self.product,
            (0..p).map(|j| 0.5 * unit * unit * vector::dot(self.work.row(j), local.row(j))),
        );
        vector::reset(projected_bends, p);
        projector.mul_vec(&self.product, projected_bends);
        let keep = shrink_factor(&projected[n + 1..], &projected_bends[n + 1..]);
        vector::add_scaled(projected, -keep, projected_bends);

        vector::scale(self.explicit.as_mut_slice(), keep);
        vector::collect(
            &mut self.gradient,
            self.work.row(center).iter().map(|entry| keep * unit * entry),
        );
        vector::reset(&mut self.weights, p);
        vector::reset(&mut self.coefficients, p);
        interpolation.system.factor().mul_vec(&projected[n + 1..], &mut self.coefficients);
        projected.truncate(n + 1);
        self.add_interpolant(interpolation, 1.0);
    }
}

impl SymmetricOperator for LeastChange {
    fn dimension(&self) -> usize {
        self.explicit.rows()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        self.explicit.mul_vec(x, out);
        self.local.add_weighted_gram_product(&self.weights, x, out);
    }
}
