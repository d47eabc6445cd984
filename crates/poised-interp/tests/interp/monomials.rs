//! The oracle: polynomials fitted by QR in an explicit basis, and differentiated by exact stencils.

use poised_interp::{Interpolation, Kernel, Metric};
use poised_linalg::{Matrix, NullSpace, vector};

use crate::sets::{RADIUS, center, point_at, step_between};

/// The weights of a kernel's terms.
#[derive(Clone, Copy, Default)]
pub struct Prior {
    pub trace: f64,
    pub diagonal: f64,
    pub cubic: f64,
    pub ridge: f64,
}

impl Prior {
    pub const RICH: Self = Self { trace: 1.0, diagonal: 3.0, cubic: 0.05, ridge: 0.0 };

    pub fn kernel(self) -> Kernel {
        let kernel = Kernel::frobenius().with_trace(self.trace).with_diagonal(self.diagonal);
        kernel.with_cubic(self.cubic).with_ridge(self.ridge)
    }
}

/// The monomials of a prior, about the origin and in the metric of a factorization.
pub struct Basis {
    prior: Prior,
    origin: Vec<f64>,
    metric: Metric,
}

impl Basis {
    /// To be called right after `factorize`.
    pub fn new(prior: Prior, interpolation: &Interpolation) -> Self {
        Self { prior, origin: center(interpolation), metric: interpolation.metric().clone() }
    }

    /// The monomials above the first degree, each times the root of its weight.
    fn curved(&self, x: &[f64]) -> Vec<f64> {
        let mut z = step_between(&self.metric, &self.origin, x);
        vector::scale(&mut z, RADIUS.recip());
        let mut terms = vec![(0.5 * self.prior.trace).sqrt() * vector::dot(&z, &z)];
        for (i, a) in z.iter().enumerate() {
            let stretch = self.metric.inverse().map_or(1.0, |inverse| vector::norm(inverse.row(i)));
            let along = (x[i] - self.origin[i]) / (RADIUS * stretch);
            terms.push((0.5 * self.prior.diagonal).sqrt() * along * along);
            for b in &z {
                terms.push(0.5_f64.sqrt() * a * b);
                terms.extend(z.iter().map(|c| self.prior.cubic.sqrt() * a * b * c));
            }
        }
        terms
    }

    /// The fit whose curved terms have the least norm, and those coefficients.
    pub fn fit(&self, points: &Matrix, values: &[f64]) -> (impl Fn(&[f64]) -> f64, Vec<f64>) {
        let p = points.rows();
        let noise = |j| (0..p).map(move |k| f64::from(j == k) * self.prior.ridge.sqrt());
        let row = |j| self.curved(points.row(j)).into_iter().chain(noise(j)).collect::<Vec<_>>();
        let curved = Matrix::from_rows(&(0..p).map(row).collect::<Vec<_>>()).unwrap();
        let tail = Matrix::from_rows(&points.iter_rows().map(affine).collect::<Vec<_>>()).unwrap();
        let blind_to_tail = NullSpace::new(tail.view().t(), 1e-12).unwrap().basis().clone();
        let mut reduced = Matrix::default();
        reduced.assign_product(blind_to_tail.view(), curved.view());
        let right_side: Vec<_> =
            blind_to_tail.iter_rows().map(|n| vector::dot(n, values)).collect();
        let weights = shortest(&reduced, &right_side);
        let rest: Vec<_> =
            (0..p).map(|j| values[j] - vector::dot(curved.row(j), &weights)).collect();
        let (slope, own) = (shortest(&tail, &rest), weights[..weights.len() - p].to_vec());
        (
            move |x: &[f64]| vector::dot(&self.curved(x), &own) + vector::dot(&affine(x), &slope),
            weights,
        )
    }
}

pub fn affine(x: &[f64]) -> Vec<f64> {
    [&[1.0], x].concat()
}

pub fn quadratic(x: &[f64]) -> Vec<f64> {
    let products = (0..x.len()).flat_map(|i| (0..=i).map(move |j| x[i] * x[j]));
    affine(x).into_iter().chain(products).collect()
}

fn shortest(rows: &Matrix, right_side: &[f64]) -> Vec<f64> {
    NullSpace::new(rows.view(), 1e-12).unwrap().least_norm_solution(right_side).unwrap()
}

/// The least-squares fit in these monomials, from the normal equations.
pub fn regress(
    monomials: fn(&[f64]) -> Vec<f64>,
    points: &Matrix,
    values: &[f64],
) -> impl Fn(&[f64]) -> f64 + use<> {
    let design = Matrix::from_rows(&points.iter_rows().map(monomials).collect::<Vec<_>>()).unwrap();
    let (mut normal, mut moments) = (Matrix::default(), vec![0.0; design.cols()]);
    normal.assign_product(design.view().t(), design.view());
    design.mul_transposed_vec(values, &mut moments);
    let coefficients = shortest(&normal, &moments);
    move |x| vector::dot(&monomials(x), &coefficients)
}

/// The value, the gradient and the Hessian of a cubic, with respect to a step from the center.
pub fn expand(interpolation: &Interpolation, cubic: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    let n = interpolation.set().dimension();
    let at = |i: usize, a: f64, j: usize, b: f64| {
        let step: Vec<_> = (0..n).map(|k| a * f64::from(k == i) + b * f64::from(k == j)).collect();
        cubic(&point_at(interpolation, &step))
    };
    let odd = |i: usize, h: f64| at(i, h, i, 0.0) - at(i, -h, i, 0.0);
    let even = |i: usize, j: usize, h: f64| at(i, 0.5, j, h) + at(i, -0.5, j, -h);
    let gradient = (0..n).map(|i| (8.0 * odd(i, 1.0) - odd(i, 2.0)) / 12.0);
    let hessian = (0..n * n).map(|k| even(k / n, k % n, 0.5) - even(k / n, k % n, -0.5));
    [at(0, 0.0, 0, 0.0)].into_iter().chain(gradient).chain(hessian).collect()
}
