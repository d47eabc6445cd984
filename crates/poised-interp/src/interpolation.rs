use poised_linalg::{InterpolationSystem, Matrix, vector};

use crate::bearings::Bearings;
use crate::contract::LagrangeIdentity;
use crate::error::{InterpError, require};
use crate::frame::Frame;
use crate::kernel_matrix::KernelMatrix;
use crate::point_set::store_row;
use crate::{Kernel, Metric, PointSet};

/// A point set with a center, and the one factorization that serves all its outputs.
///
/// [`factorize`](Self::factorize) takes O(p³) work and freezes the metric, the kernel and its
/// origin. Changes to the set then update the factorization in O(p²).
#[derive(Clone, Debug)]
pub struct Interpolation {
    set: PointSet,
    center: usize,
    capacity: usize,
    factorized: bool,
    /// Counts the factorizations, so that models can tell when the frame has changed.
    epoch: u64,
    pub(crate) frame: Frame,
    /// Each point's coordinates and features in the frame.
    pub(crate) local: Matrix,
    pub(crate) features: Matrix,
    /// The center's dot products with the points, and its distances from them.
    pub(crate) bearings: Bearings,
    pub(crate) system: InterpolationSystem,
    proposal: Proposal,
    kernel_matrix: KernelMatrix,
    tail_matrix: Matrix,
    identity: LagrangeIdentity,
}

#[derive(Clone, Debug, Default)]
struct Proposal {
    /// Empty if there is no proposal.
    point: Vec<f64>,
    /// 1, then the coordinates.
    tail: Vec<f64>,
    features: Vec<f64>,
    kernel: Vec<f64>,
    bearings: Bearings,
    /// The point's index once it has entered the set, for as long as `bearings` is valid.
    place: Option<usize>,
}

impl Interpolation {
    /// Takes over a set, which may grow to `capacity` points. Its first point is the center.
    ///
    /// # Errors
    /// If the set has no point or no variable.
    pub fn new(set: PointSet, capacity: usize) -> Result<Self, InterpError> {
        require(
            !set.is_empty() && set.dimension() > 0,
            "the set",
            "of at least one point and one variable",
        )?;
        Ok(Self {
            capacity: capacity.max(set.len()),
            set,
            center: 0,
            factorized: false,
            epoch: 0,
            frame: Frame::new(Kernel::frobenius()),
            local: Matrix::default(),
            features: Matrix::default(),
            bearings: Bearings::default(),
            system: InterpolationSystem::default(),
            proposal: Proposal::default(),
            kernel_matrix: KernelMatrix::default(),
            tail_matrix: Matrix::default(),
            identity: LagrangeIdentity::default(),
        })
    }

    /// The points and their values.
    pub fn set(&self) -> &PointSet {
        &self.set
    }

    /// Whether the set holds as many points as it may.
    pub fn is_full(&self) -> bool {
        self.set.len() == self.capacity
    }

    /// The index of the point about which models are expanded.
    pub fn center(&self) -> usize {
        self.center
    }

    /// Moves the center to a point of the set.
    ///
    /// # Errors
    /// If there is no such point.
    pub fn set_center(&mut self, index: usize) -> Result<(), InterpError> {
        self.set.check_index(index)?;
        if std::mem::replace(&mut self.center, index) != index && self.factorized {
            self.take_bearings();
        }
        Ok(())
    }

    /// The metric of the last factorization.
    pub fn metric(&self) -> &Metric {
        &self.frame.metric
    }

    /// Whether the factorization is that of the present set.
    pub fn is_factorized(&self) -> bool {
        self.factorized
    }

    /// Stops updating the factorization, which saves the work when a new one is due anyway.
    pub fn invalidate(&mut self) {
        (self.factorized, self.proposal.place) = (false, None);
        self.proposal.point.clear();
    }

    /// Rebuilds the factorization, with the kernel's origin at the center and `radius` as its unit
    /// of length.
    ///
    /// # Errors
    /// If an argument makes no sense, or the points all lie in one hyperplane.
    pub fn factorize(
        &mut self,
        kernel: Kernel,
        radius: f64,
        metric: &Metric,
    ) -> Result<(), InterpError> {
        let (p, n) = (self.set.len(), self.set.dimension());
        kernel.check()?;
        require(radius.is_normal() && radius > 0.0, "the radius", "positive and finite")?;
        require(
            metric.inverse().is_none_or(|inverse| inverse.rows() == n),
            "the metric",
            "of the set's dimension",
        )?;
        self.invalidate();
        self.epoch += 1;
        self.frame.freeze(self.set.points().row(self.center), radius, metric, kernel);
        self.frame.locate_all(self.set.points(), &mut self.local, &mut self.features);
        self.tail_matrix.reshape(p, n + 1);
        (0..p).for_each(|j| self.tail_matrix[(j, 0)] = 1.0);
        self.tail_matrix.view_mut().block(0..p, 1..n + 1).copy_from(self.local.view());
        let matrix = self.kernel_matrix.fill(kernel, &self.local, &self.features);
        self.system.factorize(matrix.view(), self.tail_matrix.view(), self.capacity)?;
        debug_assert!(self.identity.holds(&self.system, matrix, &self.tail_matrix), "ℓⱼ(yᵢ) = δᵢⱼ");
        self.factorized = true;
        self.bearings.reserve(self.capacity);
        self.proposal.bearings.reserve(self.capacity);
        self.take_bearings();
        Ok(())
    }

    /// Examines a point that may enter the set, and returns each point's Lagrange function there.
    ///
    /// # Errors
    /// If the set is not factorized, or the point has the wrong length or is not finite.
    pub fn propose(&mut self, point: &[f64]) -> Result<&[f64], InterpError> {
        self.check_factorized()?;
        let (new, kernel) = (&mut self.proposal, self.frame.kernel);
        if point.is_empty() || new.point != point {
            self.set.check_point(point)?;
            new.point.clear();
            new.place = None;
            new.tail.resize(point.len() + 1, 1.0);
            new.features.resize(self.frame.feature_count(), 0.0);
            self.frame.locate(point, &mut new.tail[1..], &mut new.features);
            let z = &new.tail[1..];
            new.bearings.find_dots(&self.local, z);
            new.kernel.resize(self.set.len(), 0.0);
            self.features.mul_vec(&new.features, &mut new.kernel);
            let pairs = new.kernel.iter_mut().zip(&new.bearings.dots);
            pairs.for_each(|(entry, dot)| *entry += kernel.of_dot(*dot));
            let own = kernel.of_dot(vector::dot(z, z))
                + vector::dot(&new.features, &new.features)
                + kernel.ridge;
            self.system.propose(&new.kernel, own, &new.tail, self.center)?;
            vector::assign(&mut new.point, point);
        }
        Ok(self.system.lagrange())
    }

    /// The variance of the prediction at a point, if the kernel is read as a covariance. The point
    /// where it is largest adds the most information to a growing set.
    ///
    /// # Errors
    /// As [`propose`](Self::propose).
    pub fn variance(&mut self, point: &[f64]) -> Result<f64, InterpError> {
        self.propose(point)?;
        Ok(self.system.variance())
    }

    /// The factorization's relative residual for the system of this point. Above about 1e-6,
    /// rebuild it with [`factorize`](Self::factorize).
    ///
    /// # Errors
    /// As [`propose`](Self::propose).
    pub fn drift(&mut self, point: &[f64]) -> Result<f64, InterpError> {
        self.propose(point)?;
        Ok(self.system.drift())
    }

    /// Writes each point's distance from `point`, in the metric.
    ///
    /// # Errors
    /// As [`propose`](Self::propose).
    pub fn distances_from(
        &mut self,
        point: &[f64],
        distances: &mut Vec<f64>,
    ) -> Result<(), InterpError> {
        self.propose(point)?;
        let Proposal { bearings, tail, .. } = &mut self.proposal;
        bearings.find_distances(&self.local, &tail[1..], self.frame.unit);
        vector::assign(distances, &bearings.distances);
        Ok(())
    }

    /// Writes each point's distance from the center, in the metric.
    ///
    /// # Errors
    /// If the set is not factorized.
    pub fn distances_from_center(&self, distances: &mut Vec<f64>) -> Result<(), InterpError> {
        self.check_factorized()?;
        vector::assign(distances, &self.bearings.distances);
        Ok(())
    }

    /// The distance from the kernel's origin to the center. Rounding errors grow with its fourth
    /// power, in radii.
    pub fn center_offset(&self) -> f64 {
        if self.factorized { self.frame.unit * self.bearings.dots[self.center].sqrt() } else { 0.0 }
    }

    /// Adds a point as the last. If the update would be inaccurate, the set is left unfactorized.
    ///
    /// # Errors
    /// If the set is full, a length is wrong or a number is not finite.
    pub fn add(&mut self, point: &[f64], values: &[f64]) -> Result<(), InterpError> {
        self.set.check(point, values)?;
        require(!self.is_full(), "the set", "below its capacity")?;
        self.factorized = self.propose(point).is_ok() && self.system.add().is_ok();
        self.store(self.set.len(), point, values);
        Ok(())
    }

    /// Puts a point in the place of point `index`.
    ///
    /// # Errors
    /// If an argument makes no sense, or the factorized set would become singular. It stays as it
    /// was then.
    pub fn replace(
        &mut self,
        index: usize,
        point: &[f64],
        values: &[f64],
    ) -> Result<(), InterpError> {
        self.set.check(point, values)?;
        self.set.check_index(index)?;
        if self.factorized {
            self.propose(point)?;
            self.system.replace(index)?;
        }
        self.store(index, point, values);
        Ok(())
    }

    /// Drops point `index`; the last point takes its place.
    ///
    /// # Errors
    /// If there is no such point, it is the center, or the factorized set would become singular.
    pub fn remove(&mut self, index: usize) -> Result<(), InterpError> {
        self.set.check_index(index)?;
        require(index != self.center, "the point to drop", "other than the center")?;
        if self.factorized {
            self.system.remove(index)?;
            self.local.swap_remove_row(index);
            self.features.swap_remove_row(index);
            self.bearings.dots.swap_remove(index);
            self.bearings.distances.swap_remove(index);
            self.proposal.place = None;
        }
        self.set.swap_remove(index);
        self.proposal.point.clear();
        if self.center == self.set.len() {
            self.center = index;
        }
        Ok(())
    }

    pub(crate) fn epoch(&self) -> u64 {
        self.epoch
    }

    pub(crate) fn check_factorized(&self) -> Result<(), InterpError> {
        if self.factorized { Ok(()) } else { Err(InterpError::NotFactorized) }
    }

    fn store(&mut self, index: usize, point: &[f64], values: &[f64]) {
        self.set.store(index, point, values);
        self.proposal.point.clear();
        if self.factorized {
            store_row(&mut self.local, index, &self.proposal.tail[1..]);
            store_row(&mut self.features, index, &self.proposal.features);
            let (local, unit) = (&self.local, self.frame.unit);
            self.proposal.bearings.update(index, local, local.row(index), unit);
            self.proposal.place = Some(index);
            if index == self.center {
                self.take_bearings();
            } else {
                self.bearings.update(index, local, local.row(self.center), unit);
            }
        }
    }

    /// Updates the dot products and distances for a new center.
    fn take_bearings(&mut self) {
        let z = self.local.row(self.center);
        if self.proposal.place.take() == Some(self.center) {
            std::mem::swap(&mut self.bearings, &mut self.proposal.bearings);
        } else {
            self.bearings.find_dots(&self.local, z);
        }
        self.bearings.find_distances(&self.local, z, self.frame.unit);
    }
}
