use poised_linalg::{Matrix, SymmetricEigen, View, vector};

use crate::error::{InterpError, require};

/// A measure of distance, `‖M y‖`. The vector `u = M y` is a *step* in the metric's coordinates.
///
/// Its products panic on a vector of the wrong length.
#[derive(Clone, Debug, Default)]
pub struct Metric {
    /// `M` and `M⁻¹`; both empty for the identity.
    forward: Matrix,
    inverse: Matrix,
}

impl Metric {
    /// The Euclidean metric, in any dimension.
    pub fn identity() -> Self {
        Self::default()
    }

    /// Whether this is the Euclidean metric.
    pub fn is_identity(&self) -> bool {
        self.forward.rows() == 0
    }

    /// `step = M displacement`.
    pub fn to_step(&self, displacement: &[f64], step: &mut [f64]) {
        self.apply(self.forward.view(), displacement, step);
    }

    /// `displacement = M⁻¹ step`.
    pub fn to_displacement(&self, step: &[f64], displacement: &mut [f64]) {
        self.apply(self.inverse.view(), step, displacement);
    }

    /// `out = M⁻ᵀ normal`: a gradient or a constraint's normal, in the coordinates of steps.
    pub fn normal_for_steps(&self, normal: &[f64], out: &mut [f64]) {
        self.apply(self.inverse.view().t(), normal, out);
    }

    /// `out = Mᵀ normal`: the reverse of [`normal_for_steps`](Self::normal_for_steps).
    pub fn normal_for_displacements(&self, normal: &[f64], out: &mut [f64]) {
        self.apply(self.forward.view().t(), normal, out);
    }

    /// `M⁻¹`, whose row `i` gives variable `i`'s change under a step; none for the identity.
    pub fn inverse(&self) -> Option<&Matrix> {
        (!self.is_identity()).then_some(&self.inverse)
    }

    pub(crate) fn forward(&self) -> Option<&Matrix> {
        (!self.is_identity()).then_some(&self.forward)
    }

    pub(crate) fn assign(&mut self, other: &Self) {
        self.forward.assign(other.forward.view());
        self.inverse.assign(other.inverse.view());
    }

    fn apply(&self, matrix: View<'_>, x: &[f64], out: &mut [f64]) {
        if self.is_identity() { out.copy_from_slice(x) } else { matrix.mul_vec(x, out) }
    }
}

/// A metric that slowly follows a Hessian `H`, so that the trust region stretches along valleys.
///
/// `log(MᵀM)` moves toward `log(|H|^power)`, with the condition number capped and a unit
/// determinant. It moves only part of the way, since the model's errors would otherwise be
/// amplified by feedback.
#[derive(Clone, Debug)]
pub struct AdaptiveMetric {
    power: f64,
    condition: f64,
    logarithm: Matrix,
    metric: Metric,
    eigen: SymmetricEigen,
    goal: Matrix,
    work: Matrix,
}

impl AdaptiveMetric {
    /// Starts from the identity.
    ///
    /// # Errors
    /// Unless `power` is positive, `condition` is at least 1, and both are finite.
    pub fn new(power: f64, condition: f64) -> Result<Self, InterpError> {
        require(power > 0.0 && power.is_finite(), "the power", "positive and finite")?;
        require(
            condition >= 1.0 && condition.is_finite(),
            "the condition",
            "at least 1 and finite",
        )?;
        let (logarithm, goal, work) = Default::default();
        Ok(Self {
            power,
            condition,
            logarithm,
            metric: Metric::identity(),
            eigen: SymmetricEigen::default(),
            goal,
            work,
        })
    }

    /// The metric as it stands.
    pub fn metric(&self) -> &Metric {
        &self.metric
    }

    /// Moves the `share` of the way toward `hessian`, which is given for steps of the present
    /// metric.
    ///
    /// # Errors
    /// If the Hessian is not finite or has another size than before, or `share` is not in [0, 1].
    pub fn follow(&mut self, hessian: View<'_>, share: f64) -> Result<(), InterpError> {
        let n = hessian.rows();
        require((0.0..=1.0).contains(&share), "the share", "between 0 and 1")?;
        let fits = hessian.cols() == n && [0, n].contains(&self.logarithm.rows());
        require(fits, "the Hessian", "square, and of the metric's size")?;
        self.goal.assign(hessian);
        require(vector::all_finite(self.goal.as_slice()), "the Hessian", "finite")?;
        if let Some(forward) = self.metric.forward() {
            congruence(self.goal.as_mut_slice(), forward, &mut self.work);
        }
        self.eigen.factorize(self.goal.view())?;
        let largest = vector::max_abs(self.eigen.values());
        if largest == 0.0 {
            return Ok(());
        }
        let (power, floor) = (self.power, -self.condition.ln());
        let logarithm = |curvature: f64| (power * (curvature.abs() / largest).ln()).max(floor);
        let mean =
            self.eigen.values().iter().map(|value| logarithm(*value)).sum::<f64>() / n as f64;
        self.eigen.map(|value| share * (logarithm(value) - mean), &mut self.goal);
        if self.logarithm.rows() == n {
            vector::add_scaled(self.goal.as_mut_slice(), 1.0 - share, self.logarithm.as_slice());
        }
        self.logarithm.assign(self.goal.view());
        self.eigen.factorize(self.logarithm.view())?;
        self.eigen.map(|value| (0.5 * value).exp(), &mut self.metric.forward);
        self.eigen.map(|value| (-0.5 * value).exp(), &mut self.metric.inverse);
        Ok(())
    }
}

/// `hessian = Tᵀ hessian T`.
pub(crate) fn congruence(hessian: &mut [f64], transform: &Matrix, work: &mut Matrix) {
    let n = transform.rows();
    work.assign_product(View::new(hessian, n, n), transform.view());
    hessian.fill(0.0);
    poised_linalg::ViewMut::new(hessian, n, n).add_symmetric_product(
        1.0,
        transform.view().t(),
        work.view(),
    );
}
