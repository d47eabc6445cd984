use poised_linalg::{Matrix, vector};

/// The dot products and distances between one point and every point of a set, in the frame's
/// coordinates.
///
/// They are kept when a proposed point becomes the center, which saves two passes over the set.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bearings {
    /// Its dot product with each point.
    pub(crate) dots: Vec<f64>,
    /// Its distance from each point, in the metric; empty until measured.
    pub(crate) distances: Vec<f64>,
}

impl Bearings {
    pub(crate) fn find_dots(&mut self, local: &Matrix, z: &[f64]) {
        self.dots.resize(local.rows(), 0.0);
        local.mul_vec(z, &mut self.dots);
        self.distances.clear();
    }

    pub(crate) fn find_distances(&mut self, local: &Matrix, z: &[f64], unit: f64) {
        if self.distances.is_empty() {
            self.distances.resize(local.rows(), 0.0);
            local.squared_distances(z, &mut self.distances);
            self.distances.iter_mut().for_each(|square| *square = unit * square.sqrt());
        }
    }

    /// Takes note that point `index` is new.
    pub(crate) fn update(&mut self, index: usize, local: &Matrix, z: &[f64], unit: f64) {
        self.dots.resize(local.rows(), 0.0);
        self.dots[index] = vector::dot(local.row(index), z);
        if !self.distances.is_empty() {
            self.distances.resize(local.rows(), 0.0);
            self.distances[index] = unit * vector::squared_distance(local.row(index), z).sqrt();
        }
    }

    /// Makes room for this many points.
    pub(crate) fn reserve(&mut self, capacity: usize) {
        for list in [&mut self.dots, &mut self.distances] {
            list.reserve(capacity.saturating_sub(list.len()));
        }
    }
}
