use poised_linalg::{Matrix, SymmetricOperator, vector};

use crate::Interpolation;
use crate::error::{InterpError, require};
use crate::expansion::{Expansion, add_weighted_squares};
use crate::models::shrink_factor;
use crate::point_set::store_row;

/// The old Hessian is scaled down once in this many fits. Doing so at every fit would lose
/// curvature that 2n + 1 points cannot recover.
const SHRINK_PERIOD: usize = 12;

/// A quadratic model of the first output of one [`Interpolation`], kept up in O(pn + p²) work for
/// each new point: the least change to its Hessian in the kernel's norm (Powell, 2004).
///
/// The Hessian is `explicit + Σⱼ weightⱼ zⱼ zⱼᵀ` and is never formed between factorizations; the
/// model is a [`SymmetricOperator`] for it. At each factorization, and at every twelfth fit
/// after it, the old Hessian is first shrunk as by
/// [`Memory::Shrink`](crate::Memory::Shrink).
#[derive(Clone, Debug, Default)]
pub struct LeastChange {
    epoch: u64,
    /// The fits since the factorization.
    age: usize,
    /// The set as last seen.
    stamps: Vec<u64>,
    local: Matrix,
    /// The point of expansion, and the value and the gradient there.
    base: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
    explicit: Matrix,
    weights: Vec<f64>,
    /// The points that changed, each with the model's prediction there.
    predictions: Vec<(usize, f64)>,
    expansion: Expansion,
    coefficients: Vec<f64>,
    tail: Vec<f64>,
    step: Vec<f64>,
    product: Vec<f64>,
    work: Matrix,
    /// Two rows each, for the values and for the old model's predictions: their changes from the
    /// center, the projections of those, and their kernel weights.
    changes: Matrix,
    projected: Matrix,
    fitted: Matrix,
}

impl LeastChange {
    /// The gradient at the center, as of the last fit.
    pub fn gradient(&self) -> &[f64] {
        &self.gradient
    }

    /// Makes the model interpolate the set as it now stands.
    ///
    /// # Errors
    /// Unless the set has an output, and is factorized in the identity metric with a kernel that
    /// has curvature but no cubic term and no ridge.
    pub fn fit(&mut self, interpolation: &Interpolation) -> Result<(), InterpError> {
        interpolation.check_factorized()?;
        interpolation.frame.check_plain()?;
        let set = interpolation.set();
        require(set.outputs() > 0, "the set", "of at least one output")?;
        if self.epoch != interpolation.epoch()
            || self.stamps.len() > set.len()
            || self.base.len() != set.dimension()
        {
            return self.refit(interpolation);
        }
        self.predictions.clear();
        let mut moved = self.base == interpolation.local.row(interpolation.center());
        for (j, stamp) in set.stamps().iter().enumerate() {
            if self.stamps.get(j) != Some(stamp) {
                self.admit(interpolation, j);
                let predicted = self.predict(interpolation, j);
                self.predictions.push((j, predicted));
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
        self.age += 1;
        if !(self.age.is_multiple_of(SHRINK_PERIOD) && self.shrinks(interpolation)?) {
            for k in 0..self.predictions.len() {
                let (j, predicted) = self.predictions[k];
                interpolation.system.lagrange_coefficients(
                    j,
                    &mut self.coefficients,
                    &mut self.tail,
                )?;
                self.add_interpolant(interpolation, set.values()[(j, 0)] - predicted);
            }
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
        for (i, curvature) in self.expansion.diagonal(interpolation).enumerate() {
            self.explicit[(i, i)] += factor * curvature;
        }
    }

    /// Refits from a scaled-down model if that fits the values better than the unscaled one, and
    /// says whether it did.
    fn shrinks(&mut self, interpolation: &Interpolation) -> Result<bool, InterpError> {
        self.load_values(interpolation);
        self.predictions.iter().for_each(|(j, predicted)| self.changes[(1, *j)] = *predicted);
        let keep = self.find_share(interpolation)?;
        if keep < 1.0 {
            self.blend(interpolation, keep);
        }
        Ok(keep < 1.0)
    }

    /// Puts the values in both rows of `changes`.
    fn load_values(&mut self, interpolation: &Interpolation) {
        let values = interpolation.set().values();
        self.changes.reshape(2, values.rows());
        for (j, outputs) in values.iter_rows().enumerate() {
            (self.changes[(0, j)], self.changes[(1, j)]) = (outputs[0], outputs[0]);
        }
    }

    /// Interpolates both rows of `changes`, and returns the share of the second that best fits the
    /// first.
    fn find_share(&mut self, interpolation: &Interpolation) -> Result<f64, InterpError> {
        for k in 0..2 {
            let at_center = self.changes[(k, interpolation.center())];
            self.changes.row_mut(k).iter_mut().for_each(|value| *value -= at_center);
        }
        interpolation.system.interpolate(&self.changes, &mut self.projected, &mut self.fitted)?;
        let q = self.base.len() + 1;
        Ok(shrink_factor(&self.projected.row(0)[q..], &self.projected.row(1)[q..]))
    }

    /// Multiplies the model by `keep`, and adds the interpolant of the residuals.
    fn blend(&mut self, interpolation: &Interpolation, keep: f64) {
        for part in [self.explicit.as_mut_slice(), &mut self.weights, &mut self.gradient] {
            vector::scale(part, keep);
        }
        let (p, q) = (self.weights.len(), self.base.len() + 1);
        for (rest, both, len) in
            [(&mut self.tail, &self.projected, q), (&mut self.coefficients, &self.fitted, p)]
        {
            vector::assign(rest, &both.row(0)[..len]);
            vector::add_scaled(rest, -keep, &both.row(1)[..len]);
        }
        self.add_interpolant(interpolation, 1.0);
    }

    /// Forms the Hessian, shrinks it, and fits all points again in the new frame.
    fn refit(&mut self, interpolation: &Interpolation) -> Result<(), InterpError> {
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
        (self.epoch, self.age) = (interpolation.epoch(), 0);
        self.stamps.clear();
        self.stamps.extend_from_slice(set.stamps());
        self.local.assign(local.view());
        vector::assign(&mut self.base, local.row(center));
        self.value = set.values()[(center, 0)];

        // The old model is now its quadratic term about the new origin.
        self.work.assign_product(local.view(), self.explicit.view());
        vector::collect(&mut self.gradient, self.work.row(center).iter().map(|entry| unit * entry));
        vector::reset(&mut self.weights, p);
        self.load_values(interpolation);
        for (j, bend) in self.changes.row_mut(1).iter_mut().enumerate() {
            *bend = 0.5 * unit * unit * vector::dot(self.work.row(j), local.row(j));
        }
        let keep = self.find_share(interpolation)?;
        self.blend(interpolation, keep);
        Ok(())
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
