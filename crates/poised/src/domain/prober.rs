//! Feasible points in a given direction, for samples that are placed without a model.

use poised_interp::Metric;
use poised_linalg::{Matrix, vector};
use poised_subproblem::PolytopeSolver;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{Domain, Walls};

pub(crate) struct Prober {
    random: Xoshiro256PlusPlus,
    solver: PolytopeSolver,
    walls: Walls,
    no_curvature: Matrix,
    step: Vec<f64>,
    work: Vec<f64>,
}

impl Prober {
    pub(crate) fn new(seed: u64) -> Self {
        let (solver, walls, no_curvature, step, work) = Default::default();
        Self {
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            solver,
            walls,
            no_curvature,
            step,
            work,
        }
    }

    /// A random number from 0 to 1.
    pub(crate) fn uniform(&mut self) -> f64 {
        self.random.random()
    }

    /// Adds a random vector of about unit length.
    pub(crate) fn perturb(&mut self, direction: &mut [f64]) {
        let size = (3.0 / direction.len() as f64).sqrt();
        direction.iter_mut().for_each(|entry| *entry += size * self.random.random_range(-1.0..1.0));
    }

    /// Writes a feasible point within `radius` of `center` that lies far along `direction`. Both
    /// the radius and the direction are in the metric's coordinates.
    pub(crate) fn toward(
        &mut self,
        domain: &Domain,
        metric: &Metric,
        center: &[f64],
        direction: &[f64],
        radius: f64,
        point: &mut Vec<f64>,
    ) {
        let n = center.len();
        vector::reset(&mut self.step, n);
        let factor = radius / vector::norm(direction);
        if factor.is_normal() {
            vector::add_scaled(&mut self.step, factor, direction);
        }
        // Clipping to the bounds never lengthens a step in the Euclidean metric. Any other case
        // needs the subproblem solver.
        if !domain.is_box() || !metric.is_identity() {
            domain.walls(center, metric, radius, &mut self.walls);
            if self
                .walls
                .polytope
                .walls()
                .any(|(normal, limit)| vector::dot(normal, &self.step) > limit)
            {
                self.no_curvature.reset(n, n);
                vector::collect(&mut self.work, direction.iter().map(|entry| -entry));
                if self
                    .solver
                    .solve(
                        &self.work,
                        self.no_curvature.view(),
                        radius,
                        &self.walls.polytope,
                        &mut self.step,
                    )
                    .is_err()
                {
                    self.step.fill(0.0);
                }
            }
        }
        vector::reset(&mut self.work, n);
        metric.to_displacement(&self.step, &mut self.work);
        domain.displace(center, &self.work, point);
    }
}
