//! A sum of small terms, whose gradient is gathered along with its value.

use crate::math::numbered;

/// The value of a term in `N` variables, and its partial derivatives.
pub(crate) type Term<const N: usize> = (f64, [f64; N]);

/// Adds a function's terms to an empty sum.
pub(crate) type Objective = fn(Sum<'_>) -> Sum<'_>;

pub(crate) struct Sum<'a> {
    x: &'a [f64],
    value: f64,
    /// Empty when only the value is wanted.
    gradient: Vec<f64>,
}

impl Sum<'_> {
    pub(crate) fn value(objective: Objective, x: &[f64]) -> f64 {
        objective(Sum { x, value: 0.0, gradient: Vec::new() }).value
    }

    pub(crate) fn gradient(objective: Objective, x: &[f64]) -> Vec<f64> {
        objective(Sum { x, value: 0.0, gradient: vec![0.0; x.len()] }).gradient
    }

    pub(crate) fn dimension(&self) -> usize {
        self.x.len()
    }

    pub(crate) fn plus(mut self, constant: f64) -> Self {
        self.value += constant;
        self
    }

    /// One term for each list of positions. It is told its first variable's index, from 1.
    pub(crate) fn at<const N: usize>(
        mut self,
        lists: impl IntoIterator<Item = [usize; N]>,
        term: impl Fn(f64, [f64; N]) -> Term<N>,
    ) -> Self {
        for positions in lists {
            let (value, slopes) = term(positions[0] as f64 + 1.0, positions.map(|i| self.x[i]));
            self.value += value;
            if !self.gradient.is_empty() {
                positions.into_iter().zip(slopes).for_each(|(i, slope)| self.gradient[i] += slope);
            }
        }
        self
    }

    /// One term for each run of `N` neighbours, overlapping.
    pub(crate) fn runs<const N: usize>(self, term: impl Fn(f64, [f64; N]) -> Term<N>) -> Self {
        let starts = 0..=self.dimension() - N;
        self.at(starts.map(neighbours), term)
    }

    /// Like [`runs`](Self::runs), for a term that does not depend on its place.
    pub(crate) fn chain<const N: usize>(self, term: impl Fn([f64; N]) -> Term<N>) -> Self {
        self.runs(|_, x| term(x))
    }

    /// One term for each block of `N` neighbours, disjoint.
    pub(crate) fn blocks<const N: usize>(self, term: impl Fn([f64; N]) -> Term<N>) -> Self {
        let starts = (0..self.dimension()).step_by(N);
        self.at(starts.map(neighbours), |_, x| term(x))
    }

    /// The term `outer(Σ inner(i, xᵢ))`; both return a value and its derivative.
    pub(crate) fn of_total(
        mut self,
        inner: impl Fn(f64, f64) -> (f64, f64),
        outer: impl Fn(f64) -> (f64, f64),
    ) -> Self {
        let (value, slope) = outer(numbered(self.x).map(|(i, x)| inner(i, x).0).sum());
        for (entry, (i, x)) in self.gradient.iter_mut().zip(numbered(self.x)) {
            *entry += slope * inner(i, x).1;
        }
        self.plus(value)
    }
}

fn neighbours<const N: usize>(start: usize) -> [usize; N] {
    std::array::from_fn(|k| start + k)
}

/// `weight · r²`, for a residual `r` with the given partial derivatives.
pub(crate) fn square<const N: usize>(weight: f64, r: f64, slopes: [f64; N]) -> Term<N> {
    (weight * r * r, slopes.map(|slope| 2.0 * weight * r * slope))
}

/// `weight · r⁴`, likewise.
pub(crate) fn fourth<const N: usize>(weight: f64, r: f64, slopes: [f64; N]) -> Term<N> {
    square(weight, r * r, slopes.map(|slope| 2.0 * r * slope))
}

/// The sum of terms in the same variables.
pub(crate) fn total<const N: usize>(terms: impl IntoIterator<Item = Term<N>>) -> Term<N> {
    let add = |a: Term<N>, b: Term<N>| (a.0 + b.0, std::array::from_fn(|k| a.1[k] + b.1[k]));
    terms.into_iter().fold((0.0, [0.0; N]), add)
}
