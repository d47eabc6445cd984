use poised_linalg::{Matrix, SymmetricEigen, View, vector};

use super::StructuredModel;
use super::point::{Point, Task};
use super::subproblem::{Region, Request, Subproblem};
use super::terms::Terms;
use crate::error::{StepError, check_length, require};
use crate::{Polytope, contract};

/// The relative error at which cutting planes stop. It is small because no later iteration corrects
/// this one.
const PRECISION: f64 = 1e-7;

/// Minimizes the linearized `f + h(c) + penalty · violation`, plus `½ sᵀ H s` if an `H` is given,
/// over `‖s‖∞ ≤ radius` cut by walls. The models' own Hessians are not used.
///
/// For a polyhedral `h` and no `H` this is one LP. Squares and the Euclidean norm are solved as
/// QPs, and a [`Custom`](crate::Outer::Custom) `h` by cutting planes. With radius 1 and no `H`, the
/// decrease is the criticality measure of Grapiglia, Yuan and Yuan, "A derivative-free trust-region
/// algorithm for composite nonsmooth optimization", Comp. Appl. Math. 35 (2016), (23) and
/// (25)-(26).
///
/// ```
/// use poised_subproblem::{CompositeLp, Outer, Polytope, Quadratics, StructuredModel};
///
/// // |3 + s₀ + s₁| falls by 2 in the unit cube.
/// let mut models = Quadratics::zeros(1, 2);
/// models.values_mut()[0] = 3.0;
/// models.gradient_mut(0).fill(1.0);
/// let model = StructuredModel::new(&models).outer(Some(&Outer::L1));
///
/// let (walls, mut step) = (Polytope::new(2), [0.0; 2]);
/// let decrease = CompositeLp::default().solve(model, None, 0.0, 1.0, &walls, &mut step)?;
/// assert!((decrease - 2.0).abs() < 1e-14);
/// # Ok::<(), poised_subproblem::StepError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct CompositeLp {
    reaches: Vec<f64>,
    terms: Terms,
    origin: Point,
    subproblem: Subproblem,
    eigen: SymmetricEigen,
    curvature: Matrix,
}

impl CompositeLp {
    /// Writes the step and returns its predicted decrease, at least 0. The negative eigenvalues of
    /// `curvature` count as 0. `s = 0` must satisfy the walls; a negative limit counts as 0.
    ///
    /// # Errors
    /// If the sizes do not match, a number is not finite, a range is empty, the radius is not
    /// positive, or the penalty is negative.
    pub fn solve(
        &mut self,
        model: StructuredModel<'_>,
        curvature: Option<View<'_>>,
        penalty: f64,
        radius: f64,
        walls: &Polytope,
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        model.check(radius, walls, step)?;
        require(penalty >= 0.0 && penalty.is_finite(), "the penalty", "finite and not negative")?;
        let gradients = model.models.gradients().iter_rows();
        vector::collect(&mut self.reaches, gradients.map(|g| radius * vector::norm(g)));
        require(vector::all_finite(&self.reaches), "the models", "finite")?;
        self.convexify(curvature, step.len())?;

        let Self { reaches, terms, origin, subproblem, curvature, .. } = self;
        let task = Task { model, radius, walls, reaches, room: &[] };
        let penalized = penalty > 0.0 && !model.ranges.is_empty();
        terms.assign_objective(task, !penalized && vector::max_abs(curvature.as_slice()) == 0.0);
        if penalized {
            terms.add_violation(task, penalty);
        }
        if !terms.unit.is_normal() {
            terms.unit = 1.0;
        }
        vector::scale(curvature.as_mut_slice(), radius / terms.unit * radius);
        origin.reset(task);
        subproblem.reset(task, terms);
        let (region, point, precision) = (Region::Cube, &*origin, PRECISION);
        let request =
            Request { task, region, point, inside: true, curvature, precision, negligible: 0.0 };
        step.fill(0.0);
        let Some(mut decrease) = subproblem.solve(request, terms) else { return Ok(0.0) };
        subproblem.shift.iter_mut().for_each(|u| *u = u.clamp(-1.0, 1.0));
        if !task.walls_admit(&subproblem.shift) {
            decrease = subproblem.project_on_walls(request, terms);
        }
        if terms.restore_norm(model, &subproblem.changes, &mut subproblem.weights) {
            decrease = terms.decrease(model, &origin.changes, &subproblem.changes);
        }
        if decrease > 0.0 {
            step.iter_mut().zip(&subproblem.shift).for_each(|(s, u)| *s = radius * u);
        }
        debug_assert!(step.iter().all(|s| s.abs() <= radius), "‖s‖∞ ≤ Δ");
        debug_assert!(contract::within_walls(step, walls, radius), "s is within the walls");
        Ok(decrease.max(0.0))
    }

    /// A weight for each output at the last step: 1 for `f`, a subgradient of `h` for the
    /// components, and one of `penalty · violation` for the constraints.
    pub fn multipliers(&self) -> &[f64] {
        &self.subproblem.weights
    }

    fn convexify(&mut self, curvature: Option<View<'_>>, n: usize) -> Result<(), StepError> {
        self.curvature.reset(n, n);
        if let Some(curvature) = curvature {
            check_length("a column of the curvature", curvature.rows(), n)?;
            check_length("a row of the curvature", curvature.cols(), n)?;
            require(self.eigen.factorize(curvature).is_ok(), "the curvature", "finite")?;
            self.eigen.map(|value| value.max(0.0), &mut self.curvature);
        }
        Ok(())
    }
}
