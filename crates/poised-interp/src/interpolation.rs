use poised_linalg::{InterpolationSystem, Matrix, vector};

use crate::error::{InterpError, require};
use crate::frame::Frame;
use crate::point_set::store_row;
use crate::{Kernel, Metric, PointSet};

/// A point set with a center, and the one factorization that serves all its outputs.
///
/// [`factorize`](Self::factorize) takes O(p³) work and freezes the metric, the kernel and its origin.
/// Changes to the set then update the factorization in O(p²).
#[derive(Clone, Debug)]
pub struct Interpolation {
    set: PointSet,
    center: usize,
    capacity: usize,
    factorized: bool,
    /// Counts the factorizations, so that models see when the frame has changed.
    epoch: u64,
    pub(crate) frame: Frame,
    /// Each point's coordinates and features in the frame.
    pub(crate) local: Matrix,
    pub(crate) features: Matrix,
    pub(crate) system: InterpolationSystem,
    proposal: Proposal,
    kernel_matrix: Matrix,
    tail_matrix: Matrix,
    /// The transposes of `local` and `features`, which make their products faster.
    transposes: [Matrix; 2],
}

#[derive(Clone, Debug, Default)]
struct Proposal {
    /// Empty if there is no proposal.
    point: Vec<f64>,
    /// 1, then the coordinates.
    tail: Vec<f64>,
    features: Vec<f64>,
    kernel: Vec<f64>,
    feature_kernel: Vec<f64>,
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
            system: InterpolationSystem::default(),
            proposal: Proposal::default(),
            kernel_matrix: Matrix::default(),
            tail_matrix: Matrix::default(),
            transposes: Default::default(),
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
        self.center = index;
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
        self.factorized = false;
        self.proposal.point.clear();
    }

    /// Factorizes afresh, with the kernel's origin at the center and `radius` as its unit of length.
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
        self.fill_kernel_matrix();
        self.system.factorize(self.kernel_matrix.view(), self.tail_matrix.view(), self.capacity)?;
        self.factorized = true;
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
            new.tail.resize(point.len() + 1, 1.0);
            new.features.resize(self.frame.feature_count(), 0.0);
            self.frame.locate(point, &mut new.tail[1..], &mut new.features);
            let z = &new.tail[1..];
            new.kernel.resize(self.set.len(), 0.0);
            self.local.mul_vec(z, &mut new.kernel);
            new.kernel.iter_mut().for_each(|entry| *entry = kernel.of_dot(*entry));
            if kernel.has_features() {
                new.feature_kernel.resize(self.set.len(), 0.0);
                self.features.mul_vec(&new.features, &mut new.feature_kernel);
                vector::add_scaled(&mut new.kernel, 1.0, &new.feature_kernel);
            }
            let own = kernel.of_dot(vector::dot(z, z))
                + vector::dot(&new.features, &new.features)
                + kernel.ridge;
            self.system.propose(&new.kernel, own, &new.tail, self.center)?;
            vector::assign(&mut new.point, point);
        }
        Ok(self.system.lagrange())
    }

    /// How little the set knows of a point: the variance of the prediction there, in units of the
    /// kernel. The point where it is largest adds the most to a growing set.
    ///
    /// # Errors
    /// As [`propose`](Self::propose).
    pub fn variance(&mut self, point: &[f64]) -> Result<f64, InterpError> {
        self.propose(point)?;
        Ok(self.system.variance())
    }

    /// The factorization's relative error, seen from a point. Past about 1e-6, factorize again.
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
        self.write_distances(&self.proposal.tail[1..], distances);
        Ok(())
    }

    /// Writes each point's distance from the center, in the metric.
    ///
    /// # Errors
    /// If the set is not factorized.
    pub fn distances_from_center(&self, distances: &mut Vec<f64>) -> Result<(), InterpError> {
        self.check_factorized()?;
        self.write_distances(self.local.row(self.center), distances);
        Ok(())
    }

    /// The distance from the kernel's origin to the center. Rounding errors grow with its fourth
    /// power, in radii.
    pub fn center_offset(&self) -> f64 {
        if self.factorized {
            self.frame.unit * vector::norm(self.local.row(self.center))
        } else {
            0.0
        }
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
    /// If an argument makes no sense, or the factorized set would become singular. It stays as it was then.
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

    /// Fills the lower triangle in bands that stay in the cache, and mirrors it.
    fn fill_kernel_matrix(&mut self) {
        const BAND: usize = 48;
        let (p, kernel, matrix) = (self.set.len(), self.frame.kernel, &mut self.kernel_matrix);
        let (sources, transposes) = ([&self.local, &self.features], &mut self.transposes);
        (0..2).for_each(|k| transposes[k].assign(sources[k].view().t()));
        matrix.reset(p, p);
        for first in (0..p).step_by(BAND) {
            let end = p.min(first + BAND);
            let add_dots = |matrix: &mut Matrix, k: usize| {
                let depth = 0..sources[k].cols();
                let band = sources[k].view().block(first..end, depth.clone());
                let others = transposes[k].view().block(depth, 0..end);
                matrix.view_mut().block(first..end, 0..end).add_product(1.0, band, others);
            };
            add_dots(matrix, 0);
            for i in first..end {
                matrix.row_mut(i)[..end]
                    .iter_mut()
                    .for_each(|entry| *entry = kernel.of_dot(*entry));
                matrix[(i, i)] += kernel.ridge;
            }
            add_dots(matrix, 1);
        }
        if p > BAND {
            matrix.view_mut().mirror_lower();
        }
    }

    fn store(&mut self, index: usize, point: &[f64], values: &[f64]) {
        self.set.store(index, point, values);
        self.proposal.point.clear();
        if self.factorized {
            store_row(&mut self.local, index, &self.proposal.tail[1..]);
            store_row(&mut self.features, index, &self.proposal.features);
        }
    }

    fn write_distances(&self, z: &[f64], distances: &mut Vec<f64>) {
        distances.resize(self.local.rows(), 0.0);
        self.local.squared_distances(z, distances);
        let unit = self.frame.unit;
        distances.iter_mut().for_each(|square| *square = unit * square.sqrt());
    }
}
