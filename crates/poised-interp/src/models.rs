use std::ops::Range;

use poised_linalg::{Matrix, View, vector};
use poised_subproblem::Quadratics;

use crate::compression::Compression;
use crate::expansion::Expansion;
use crate::metric::congruence;
use crate::{InterpError, Interpolation, Metric};

/// Vectors of these lengths can be multiplied with no overflow or underflow. Others are scaled
/// first.
const SAFE_SIZES: Range<f64> = 1e-100..1e100;

/// What a new model keeps of the last one's Hessian.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Memory {
    /// Nothing: the new Hessian has the least norm.
    Forget,
    /// As much as the points allow: the new Hessian is the least change from the old.
    Keep,
    /// The least change from `t · old Hessian`, where `t` in [0, 1] best fits the values. Curvature
    /// that was learned far away, or from a huge value, is thus dropped at once.
    #[default]
    Shrink,
}

/// Quadratic models of every output of one [`Interpolation`], as functions of a step from its
/// center.
///
/// The Hessians that it remembers are those of the last fit before the latest factorization.
#[derive(Clone, Debug, Default)]
pub struct Models {
    memory: Memory,
    compression: Option<Compression>,
    quadratics: Quadratics,
    /// The frame of the last fit.
    epoch: u64,
    metric: Metric,
    /// One remembered Hessian in each row.
    priors: Matrix,
    /// The *bends* `½ uᵀ prior u`, with a row for each point `u` and a column for each output.
    bends: Matrix,
    /// The stamp of the point for which each row of `bends` was computed.
    stamps: Vec<u64>,
    /// A row for each output: its changes from the center, then their projections, then its
    /// weights. The same for its bends follows, if there are priors.
    changes: Matrix,
    projected: Matrix,
    weights: Matrix,
    keeps: Vec<f64>,
    expansion: Expansion,
    work: Matrix,
    transform: Matrix,
    product: Vec<f64>,
}

impl Models {
    /// Models that have seen nothing yet.
    pub fn new(memory: Memory) -> Self {
        Self { memory, ..Self::default() }
    }

    /// Fits the first output through a logarithm wherever that makes its values likelier.
    ///
    /// A value `d` above the center's is then fitted as `k ln(1 + d / k)`, with `k` chosen by
    /// maximum likelihood. The model keeps the output's value and gradient at the center, and its
    /// minimizer. This suits an objective whose values span many decades.
    #[must_use]
    pub fn with_compression(self) -> Self {
        Self { compression: Some(Compression::default()), ..self }
    }

    /// The result of the last fit.
    pub fn quadratics(&self) -> &Quadratics {
        &self.quadratics
    }

    /// Fits every output. Under a ridge, the models' values at the center are smoothed too.
    ///
    /// # Errors
    /// If the set is not factorized.
    pub fn fit(&mut self, interpolation: &Interpolation) -> Result<&Quadratics, InterpError> {
        interpolation.check_factorized()?;
        let (set, center) = (interpolation.set(), interpolation.center());
        let (m, n, p) = (set.outputs(), set.dimension(), set.len());
        let remembers = self.remember(interpolation);
        self.changes.reset(0, p);
        for columns in [set.values(), &self.bends].into_iter().take(1 + usize::from(remembers)) {
            for (i, base) in columns.row(center).iter().enumerate() {
                let changes = self.changes.push_zero_row().iter_mut();
                changes
                    .zip(columns.as_slice()[i..].iter().step_by(m))
                    .for_each(|(to, value)| *to = value - base);
            }
        }
        if let Some(compression) = self.compression.as_mut().filter(|_| m > 0) {
            let factor = interpolation.system.factor();
            compression.apply(factor, interpolation.epoch(), self.changes.row_mut(0));
        }
        interpolation.system.interpolate(&self.changes, &mut self.projected, &mut self.weights)?;
        vector::reset(&mut self.keeps, m);
        for (i, keep) in self.keeps.iter_mut().enumerate().filter(|_| remembers) {
            *keep = if self.memory == Memory::Keep {
                1.0
            } else {
                shrink_factor(&self.projected.row(i)[n + 1..], &self.projected.row(m + i)[n + 1..])
            };
            for matrix in [&mut self.projected, &mut self.weights] {
                let (values, bends) = matrix.as_mut_slice().split_at_mut(m * p);
                vector::add_scaled(&mut values[i * p..][..p], -*keep, &bends[i * p..][..p]);
            }
        }

        let linear = interpolation.frame.kernel.is_linear();
        self.quadratics.reset_linear(m, n);
        for i in 0..m {
            let weights = self.weights.row(i);
            self.quadratics.values_mut()[i] =
                set.values()[(center, i)] - interpolation.frame.kernel.ridge * weights[center];
            self.expansion.gradient(
                interpolation,
                weights,
                &self.projected.row(i)[..=n],
                self.quadratics.gradient_mut(i),
            );
            if self.keeps[i] > 0.0 {
                vector::reset(&mut self.product, n);
                View::new(self.priors.row(i), n, n)
                    .mul_vec(interpolation.local.row(center), &mut self.product);
                vector::add_scaled(
                    self.quadratics.gradient_mut(i),
                    self.keeps[i] * interpolation.frame.unit,
                    &self.product,
                );
                vector::add_scaled(
                    self.quadratics.hessian_mut(i),
                    self.keeps[i],
                    self.priors.row(i),
                );
            }
            if !linear {
                self.expansion.add_hessian(interpolation, weights, self.quadratics.hessian_mut(i));
            }
        }
        Ok(&self.quadratics)
    }

    /// Writes the last fit's estimate of the outputs at point `index`. With a ridge, that is their
    /// values less the estimated noise. The set must not have changed since the fit.
    ///
    /// # Errors
    /// If there is no such point in the set that was fitted.
    pub fn smoothed(
        &self,
        interpolation: &Interpolation,
        index: usize,
        outputs: &mut Vec<f64>,
    ) -> Result<(), InterpError> {
        interpolation.set().check_index(index)?;
        crate::error::require(
            self.weights.cols() == interpolation.set().len(),
            "the set",
            "as it was last fitted",
        )?;
        let smooth = |(value, weights): (&f64, &[f64])| {
            value - interpolation.frame.kernel.ridge * weights[index]
        };
        vector::collect(
            outputs,
            interpolation
                .set()
                .values()
                .row(index)
                .iter()
                .zip(self.weights.iter_rows())
                .map(smooth),
        );
        Ok(())
    }

    /// Brings the priors and their bends up to date, and says whether there are any.
    fn remember(&mut self, interpolation: &Interpolation) -> bool {
        let (set, local) = (interpolation.set(), &interpolation.local);
        let (m, n) = (set.outputs(), set.dimension());
        let half_square = 0.5 * interpolation.frame.unit.powi(2);
        let same_shape = (self.bends.cols(), self.priors.cols()) == (m, n * n);
        if self.epoch != interpolation.epoch() || !same_shape {
            self.carry_over(interpolation);
            self.bends.reset(set.len(), m);
            for (i, prior) in self.priors.iter_rows().enumerate() {
                self.work.assign_product(local.view(), View::new(prior, n, n));
                (0..set.len()).for_each(|j| {
                    self.bends[(j, i)] = half_square * vector::dot(self.work.row(j), local.row(j))
                });
            }
            self.stamps.clear();
            self.stamps.extend_from_slice(set.stamps());
        }
        while self.bends.rows() > set.len() {
            self.bends.swap_remove_row(set.len());
        }
        while self.bends.rows() < set.len() {
            self.bends.push_zero_row();
        }
        self.stamps.resize(set.len(), 0);
        for (j, stamp) in set.stamps().iter().enumerate() {
            if std::mem::replace(&mut self.stamps[j], *stamp) != *stamp {
                vector::reset(&mut self.product, n);
                for (i, prior) in self.priors.iter_rows().enumerate() {
                    View::new(prior, n, n).mul_vec(local.row(j), &mut self.product);
                    self.bends[(j, i)] = half_square * vector::dot(&self.product, local.row(j));
                }
            }
        }
        self.priors.rows() > 0
    }

    /// Makes the last fit's Hessians the priors, in the coordinates of the new frame.
    fn carry_over(&mut self, interpolation: &Interpolation) {
        let (m, n) = (interpolation.set().outputs(), interpolation.set().dimension());
        let same_shape = (self.quadratics.outputs(), self.quadratics.dimension()) == (m, n);
        let remembers = self.memory != Memory::Forget && !interpolation.frame.kernel.is_linear();
        self.priors.reset(0, n * n);
        if remembers && same_shape && !self.quadratics.is_linear() {
            let changed = self.find_transform(interpolation.metric());
            for i in 0..m {
                let prior = self.priors.push_zero_row();
                let hessian = self.quadratics.hessian_mut(i);
                if vector::all_finite(hessian) {
                    prior.copy_from_slice(hessian);
                }
                if changed {
                    congruence(prior, &self.transform, &mut self.work);
                }
            }
        }
        self.metric.assign(interpolation.metric());
        self.epoch = interpolation.epoch();
    }

    /// Finds the matrix that takes a new step to an old one, unless it is the identity.
    fn find_transform(&mut self, new: &Metric) -> bool {
        match (self.metric.forward(), new.inverse()) {
            (Some(old), Some(new)) => self.transform.assign_product(old.view(), new.view()),
            (Some(only), None) | (None, Some(only)) => self.transform.assign(only.view()),
            (None, None) => return false,
        }
        true
    }
}

/// The `t` in [0, 1] that minimizes `‖values − t · bends‖`; 1 if they are empty.
pub(crate) fn shrink_factor(values: &[f64], bends: &[f64]) -> f64 {
    if values.is_empty() {
        return 1.0;
    }
    let size = vector::norm(bends);
    let factor = if SAFE_SIZES.contains(&size) {
        vector::dot(values, bends) / size
    } else {
        values.iter().zip(bends).map(|(value, bend)| value * (bend / size)).sum()
    } / size;
    if factor > 0.0 { factor.min(1.0) } else { 0.0 }
}
