//! The steepest feasible descent direction at the origin.

use poised_linalg::vector;

use super::walk::Walk;

/// Projects `−g` on the cone of feasible directions, by the active-set method for nonnegative
/// least squares in Lawson and Hanson, *Solving Least Squares Problems* (1974), chapter 23.
/// The residual falls with every wall that is added, so degeneracy cannot make it cycle.
#[derive(Clone, Debug, Default)]
pub(super) struct Cone {
    weights: Vec<f64>,
    wanted: Vec<f64>,
    reduced: Vec<f64>,
}

impl Cone {
    pub(super) fn reserve(&mut self, n: usize) {
        super::reserve([&mut self.weights, &mut self.wanted, &mut self.reduced], n);
    }

    /// Adds the walls that block `−g` to the working set, and aims the walk along the projection.
    /// Returns whether the projection is nonzero.
    pub(super) fn project(&mut self, walk: &mut Walk) -> bool {
        self.weights.clear();
        let negligible = walk.noise() * vector::norm(&walk.gradient);
        for _ in 0..=most_holds(walk.slacks.len()) {
            walk.face.reduce(&walk.gradient, &mut self.reduced);
            vector::scale(&mut self.reduced, -1.0);
            if walk.aim(&self.reduced) <= negligible {
                return false;
            }
            let Some((wall, 0.0)) = walk.first_wall(f64::MIN_POSITIVE) else { return true };
            walk.face.hold(wall, walk.normals.row(wall));
            self.weights.push(0.0);
            self.release_pulling_walls(walk);
        }
        false
    }

    /// Moves the weights to their least-squares values, releasing each wall whose weight reaches
    /// zero.
    fn release_pulling_walls(&mut self, walk: &mut Walk) {
        loop {
            walk.face.multipliers(&walk.gradient, &mut self.wanted);
            let share = |k: usize| self.weights[k] / (self.weights[k] - self.wanted[k]);
            let pulling = (0..self.wanted.len()).filter(|&k| self.wanted[k] < 0.0);
            let Some(first) = pulling.min_by(|&a, &b| share(a).total_cmp(&share(b))) else {
                return self.weights.copy_from_slice(&self.wanted);
            };
            let share = share(first);
            for (weight, wanted) in self.weights.iter_mut().zip(&self.wanted) {
                *weight = (*weight + share * (wanted - *weight)).max(0.0);
            }
            self.weights.remove(first);
            walk.face.release(first, &walk.model.hessian);
        }
    }
}

/// Each wall is usually held at most once. The limit ends a cycle that rounding causes.
fn most_holds(walls: usize) -> usize {
    3 * walls
}
