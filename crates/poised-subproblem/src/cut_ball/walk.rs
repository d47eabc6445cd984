//! A feasible point that moves along faces of a polytope.

use poised_linalg::{Matrix, vector};

use super::face::Face;
use crate::Polytope;
use crate::line::{Parabola, normalize};
use crate::scaling::{UnitModel, shifted};

/// The error of each entry of a direction, after the reflections that hold the walls.
const RATE_NOISE: f64 = 32.0 * f64::EPSILON;

/// The first wall ahead, and how far it is.
pub(super) type Hit = Option<(usize, f64)>;

#[derive(Clone, Debug, Default)]
pub(super) struct Walk {
    pub(super) model: UnitModel,
    pub(super) face: Face,
    /// The unit normals of the walls that cut the ball, and their distances from the origin.
    pub(super) normals: Matrix,
    limits: Vec<f64>,
    pub(super) slacks: Vec<f64>,
    pub(super) point: Vec<f64>,
    /// The model's gradient and value at `point`.
    pub(super) gradient: Vec<f64>,
    pub(super) value: f64,
    /// A unit vector along the face, with its products with the Hessian and with the normals.
    pub(super) direction: Vec<f64>,
    product: Vec<f64>,
    pub(super) rates: Vec<f64>,
}

impl Walk {
    /// Takes in the walls, in the units of the model.
    pub(super) fn load(&mut self, walls: &Polytope) {
        let (n, count) = (walls.dimension(), walls.limits().len());
        self.normals.reset(0, n);
        self.normals.reserve(count, n);
        self.face.reserve(n, count);
        super::reserve([&mut self.limits, &mut self.slacks, &mut self.rates], count);
        super::reserve([&mut self.point, &mut self.gradient], n);
        for (normal, limit) in walls.walls() {
            let length = vector::norm(normal);
            let distance = shifted(limit / length, -self.model.length_unit);
            if distance < self.model.radius {
                let row = self.normals.push_zero_row();
                row.iter_mut().zip(normal).for_each(|(unit, entry)| *unit = entry / length);
                self.limits.push(distance);
            }
        }
        vector::reset(&mut self.rates, self.limits.len());
        vector::reset(&mut self.direction, n);
        vector::reset(&mut self.product, n);
    }

    pub(super) fn admits(&mut self, step: &[f64]) -> bool {
        self.normals.mul_vec(step, &mut self.rates);
        self.rates.iter().zip(&self.limits).all(|(height, limit)| height <= limit)
    }

    /// Returns to the origin, with no wall held.
    pub(super) fn restart(&mut self) {
        self.face.reset(&self.model.hessian, self.limits.len());
        vector::assign(&mut self.slacks, &self.limits);
        vector::assign(&mut self.gradient, &self.model.gradient);
        vector::reset(&mut self.point, self.gradient.len());
        self.value = 0.0;
    }

    /// Sets the direction to `reduced`, a vector in the face's coordinates, and returns its length.
    pub(super) fn aim(&mut self, reduced: &[f64]) -> f64 {
        self.face.tangents().t().mul_vec(reduced, &mut self.direction);
        let length = normalize(&mut self.direction);
        self.normals.mul_vec(&self.direction, &mut self.rates);
        length
    }

    /// The model along the direction. [`Self::advance`] relies on the product that this forms.
    pub(super) fn profile(&mut self) -> Parabola {
        self.model.hessian.mul_vec(&self.direction, &mut self.product);
        Parabola::along(&self.gradient, &self.direction, &self.product)
    }

    pub(super) fn turn_back(&mut self) {
        for list in [&mut self.direction, &mut self.product, &mut self.rates] {
            vector::scale(list, -1.0);
        }
    }

    /// The rounding error of `normal · direction`. A wall with a smaller rate depends on the held
    /// ones.
    pub(super) fn noise(&self) -> f64 {
        RATE_NOISE * (self.direction.len() as f64).sqrt()
    }

    /// The first wall within `reach`. Ties go to the largest `normal · direction`.
    pub(super) fn first_wall(&self, reach: f64) -> Hit {
        let noise = self.noise();
        let (mut hit, mut nearest, mut steepest) = (None, reach, f64::INFINITY);
        for (wall, (&rate, &slack)) in self.rates.iter().zip(&self.slacks).enumerate() {
            if rate > noise && slack <= nearest * rate && !self.face.holds(wall) {
                let distance = slack / rate;
                if distance < nearest || rate > steepest {
                    (hit, nearest, steepest) = (Some((wall, distance)), distance, rate);
                }
            }
        }
        hit
    }

    /// Moves to the wall and holds it, or moves by `reach` if there is none.
    pub(super) fn advance(&mut self, hit: Hit, reach: f64) {
        let distance = hit.map_or(reach, |(_, distance)| distance);
        self.value += Parabola::along(&self.gradient, &self.direction, &self.product).at(distance);
        vector::add_scaled(&mut self.point, distance, &self.direction);
        vector::add_scaled(&mut self.gradient, distance, &self.product);
        for (slack, rate) in self.slacks.iter_mut().zip(&self.rates) {
            *slack = (*slack - distance * rate).max(0.0);
        }
        if let Some((wall, _)) = hit {
            self.slacks[wall] = 0.0;
            self.face.hold(wall, self.normals.row(wall));
        }
    }

    /// The radius of the ball's section by the face, given the point in the face's coordinates.
    pub(super) fn section_radius(&self, position: &[f64]) -> f64 {
        let (radius, used) = (self.model.radius, vector::norm(&self.point));
        (((radius - used) * (radius + used)).max(0.0) + vector::dot(position, position)).sqrt()
    }
}
