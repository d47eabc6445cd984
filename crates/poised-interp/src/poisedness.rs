use poised_linalg::vector;
use poised_subproblem::Polytope;

use crate::error::{InterpError, require};
use crate::{Interpolation, Lagrange};

/// A repair gives up after this many replacements for each point. If `lambda` is barely above 1,
/// each one gains almost nothing.
const MOST_REPLACEMENTS: usize = 100;
/// A point outside the neighborhood by this fraction of its radius counts as inside. A repair puts
/// points on the boundary, and must not replace them again because of rounding.
const EDGE: f64 = 1e-8;

/// The steps over which poisedness is measured.
#[derive(Clone, Copy, Debug)]
pub struct Neighborhood<'a> {
    radius: f64,
    is_box: bool,
    walls: Option<&'a Polytope>,
}

impl<'a> Neighborhood<'a> {
    /// The steps with `‖s‖₂ ≤ radius`.
    pub fn ball(radius: f64) -> Self {
        Self { radius, is_box: false, walls: None }
    }

    /// The steps with `‖s‖∞ ≤ radius`.
    pub fn cube(radius: f64) -> Self {
        Self { is_box: true, ..Self::ball(radius) }
    }

    /// Keeps only the steps within a [`Polytope`], such as that of the variables' bounds.
    #[must_use]
    pub fn cut_by(self, walls: &'a Polytope) -> Self {
        Self { walls: Some(walls), ..self }
    }

    /// The radius of the ball that holds them all.
    fn reach(&self, n: usize) -> f64 {
        if self.is_box { self.radius * (n as f64).sqrt() } else { self.radius }
    }
}

/// Bounds on `Λ = maxⱼ maxₛ |ℓⱼ(s)|`, over the points other than the center. The model's error in
/// the neighborhood is at most a multiple of `Λ`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// The largest `|ℓⱼ|` found. In a ball with no walls it is `Λ`; elsewhere the maximization is
    /// local.
    pub lambda: f64,
    /// An upper bound on `Λ`.
    pub upper_bound: f64,
    /// The point whose polynomial reaches `lambda`.
    pub worst: usize,
}

/// Measures and repairs Λ-poisedness: Conn, Scheinberg and Vicente, *Introduction to
/// Derivative-Free Optimization* (2009), chapter 6.
#[derive(Clone, Debug, Default)]
pub struct Poisedness {
    lagrange: Lagrange,
    walls: Polytope,
    no_walls: Polytope,
    step: Vec<f64>,
    worst_step: Vec<f64>,
}

impl Poisedness {
    /// Measures the set.
    ///
    /// # Errors
    /// If the set is not factorized, or the neighborhood makes no sense.
    pub fn certify(
        &mut self,
        interpolation: &Interpolation,
        neighborhood: Neighborhood<'_>,
    ) -> Result<Certificate, InterpError> {
        let (worst, lambda) = self
            .worst_above(interpolation, neighborhood, 0.0)?
            .unwrap_or((interpolation.center(), 0.0));
        let mut upper_bound = lambda;
        if !self.walls.limits().is_empty() {
            let reach = neighborhood.reach(self.step.len());
            for j in others(interpolation) {
                upper_bound = upper_bound.max(self.lagrange.maximize(
                    interpolation,
                    j,
                    reach,
                    &self.no_walls,
                    &mut self.step,
                )?);
            }
        }
        Ok(Certificate { lambda, upper_bound, worst })
    }

    /// The point with the largest `max |ℓⱼ|`, and that value, if it exceeds `threshold`. This is
    /// much faster than [`certify`](Self::certify), as a cheap bound rules out most polynomials.
    ///
    /// # Errors
    /// As [`certify`](Self::certify).
    pub fn worst_above(
        &mut self,
        interpolation: &Interpolation,
        neighborhood: Neighborhood<'_>,
        threshold: f64,
    ) -> Result<Option<(usize, f64)>, InterpError> {
        interpolation.check_factorized()?;
        let n = interpolation.set().dimension();
        self.build_walls(neighborhood, n)?;
        let reach = neighborhood.reach(n);
        let mut worst = (None, threshold);
        for j in others(interpolation) {
            if self.lagrange.bound(interpolation, j, reach)? <= worst.1 {
                continue;
            }
            let size =
                self.lagrange.maximize(interpolation, j, reach, &self.walls, &mut self.step)?;
            if size > worst.1 {
                worst = (Some(j), size);
                vector::assign(&mut self.worst_step, &self.step);
            }
        }
        Ok(worst.0.map(|j| (j, worst.1)))
    }

    /// Makes the set lie in the neighborhood and be `lambda`-poised there (Algorithm 6.3), and
    /// returns how many points that replaced. `evaluate` writes the outputs at a new point.
    ///
    /// Each replacement of a near point multiplies the set's volume by more than `lambda`, so few
    /// are needed. It gives up after 100 for each point.
    ///
    /// # Errors
    /// If the set is not factorized, `lambda` is not above 1, or `evaluate` gives a value that is
    /// not finite. The replacements made so far stay.
    pub fn repair(
        &mut self,
        interpolation: &mut Interpolation,
        neighborhood: Neighborhood<'_>,
        lambda: f64,
        mut evaluate: impl FnMut(&[f64], &mut [f64]),
    ) -> Result<usize, InterpError> {
        require(lambda > 1.0, "lambda", "above 1")?;
        let (p, n) = (interpolation.set().len(), interpolation.set().dimension());
        let (mut point, mut values) = (vec![0.0; n], vec![0.0; interpolation.set().outputs()]);
        self.build_walls(neighborhood, n)?;
        let reach = neighborhood.reach(n);
        for replaced in 0..MOST_REPLACEMENTS * p {
            interpolation.check_factorized()?;
            let leaving = match self.farthest_outside(interpolation, reach) {
                Some(far) => self
                    .lagrange
                    .maximize(interpolation, far, reach, &self.walls, &mut self.worst_step)
                    .map(|_| far)?,
                None => match self.worst_above(interpolation, neighborhood, lambda)? {
                    Some((worst, _)) => worst,
                    None => return Ok(replaced),
                },
            };
            interpolation.metric().to_displacement(&self.worst_step, &mut point);
            vector::add_scaled(
                &mut point,
                1.0,
                interpolation.set().points().row(interpolation.center()),
            );
            evaluate(&point, &mut values);
            interpolation.replace(leaving, &point, &values)?;
        }
        Err(InterpError::Invalid {
            argument: "lambda",
            requirement: "far enough above 1 to be reached",
        })
    }

    /// The farthest of the points that lie beyond the reach or a wall.
    fn farthest_outside(&mut self, interpolation: &Interpolation, reach: f64) -> Option<usize> {
        let (local, unit) = (&interpolation.local, interpolation.frame.unit);
        let (center, slack) = (local.row(interpolation.center()), EDGE * reach);
        vector::argmax(local.iter_rows().map(|z| {
            vector::collect(&mut self.step, z.iter().zip(center).map(|(z, c)| unit * (z - c)));
            let distance = vector::norm(&self.step);
            let is_beyond = |(normal, limit): (&[f64], f64)| {
                vector::dot(normal, &self.step) > limit.max(0.0) + slack * vector::norm(normal)
            };
            let is_outside = distance > reach + slack || self.walls.walls().any(is_beyond);
            if is_outside { distance } else { f64::NAN }
        }))
    }

    fn build_walls(&mut self, neighborhood: Neighborhood<'_>, n: usize) -> Result<(), InterpError> {
        require(
            neighborhood.radius > 0.0 && neighborhood.radius.is_finite(),
            "the radius",
            "positive and finite",
        )?;
        self.no_walls.reset(n);
        self.walls.reset(n);
        for (normal, limit) in neighborhood.walls.into_iter().flat_map(Polytope::walls) {
            self.walls.push(normal, limit)?;
        }
        vector::reset(&mut self.step, n);
        self.worst_step.resize(n, 0.0);
        for i in (0..n).filter(|_| neighborhood.is_box) {
            for sign in [1.0, -1.0] {
                self.step[i] = sign;
                self.walls.push(&self.step, neighborhood.radius)?;
            }
            self.step[i] = 0.0;
        }
        Ok(())
    }
}

fn others(interpolation: &Interpolation) -> impl Iterator<Item = usize> {
    (0..interpolation.set().len()).filter(|&j| j != interpolation.center())
}
