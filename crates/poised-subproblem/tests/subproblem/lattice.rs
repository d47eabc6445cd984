//! The search on a lattice, against enumeration.

use poised_linalg::{Matrix, vector};
use poised_subproblem::Lattice;
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::{RngExt, SeedableRng};

use crate::conic::uniform;

/// `|A (s − c)|²`, on lists of values that each hold zero.
struct Case {
    rows: Matrix,
    center: Vec<f64>,
    lists: Vec<Vec<f64>>,
}

impl Case {
    /// `coupling` is the size of the entries of `A` off its unit diagonal.
    fn random(rng: &mut Rng, n: usize, reach: i32, coupling: f64) -> Self {
        let entries = uniform(rng, n * n);
        let entry = |i: usize, j: usize| if i == j { 1.0 } else { coupling * entries[i * n + j] };
        let list = |_| {
            let step = rng.random_range(0.2..1.0);
            (-reach..=reach).map(|k| step * f64::from(k)).collect()
        };
        let lists = (0..n).map(list).collect();
        Self { rows: Matrix::from_fn(n, n, entry), center: uniform(rng, n), lists }
    }

    fn value(&self, step: &[f64]) -> f64 {
        let residual = |row| vector::dot(row, step) - vector::dot(row, &self.center);
        self.rows.iter_rows().map(|row| residual(row).powi(2)).sum()
    }

    fn steps(&self) -> Vec<Vec<f64>> {
        self.lists.iter().fold(vec![Vec::new()], |heads, list| {
            let longer =
                |head: &Vec<f64>| Vec::from_iter(list.iter().map(|x| [head, &[*x][..]].concat()));
            heads.iter().flat_map(longer).collect()
        })
    }

    fn least(&self, is_allowed: impl Fn(&[f64]) -> bool) -> Option<f64> {
        self.steps().iter().filter(|s| is_allowed(s)).map(|s| self.value(s)).reduce(f64::min)
    }

    /// The step is checked to be legal, and to have the value that is returned.
    fn search(&self, is_allowed: impl Fn(&[f64]) -> bool) -> Option<f64> {
        let (mut lattice, mut step) = (Lattice::default(), vec![0.0; self.lists.len()]);
        self.lists.iter().for_each(|list| lattice.push_values(list).unwrap());
        let value = lattice.minimize(|s| self.value(s), &is_allowed, &mut step).unwrap()?;
        assert!(step.iter().zip(&self.lists).all(|(entry, list)| list.contains(entry)));
        assert!(is_allowed(&step) && value == self.value(&step));
        Some(value)
    }
}

#[test]
fn a_small_lattice_gives_the_best_allowed_step() {
    let rng = &mut Rng::seed_from_u64(0);
    for _ in 0..200 {
        let (n, limit) = (rng.random_range(1..4), rng.random_range(-3.0..3.0));
        let case = Case::random(rng, n, 3, 2.0);
        let is_allowed = |step: &[f64]| step.iter().sum::<f64>() > limit;
        assert_eq!(case.search(is_allowed), case.least(is_allowed));
    }
}

#[test]
fn a_large_lattice_nearly_always_gives_the_best_step_and_beats_rounding() {
    let rng = &mut Rng::seed_from_u64(1);
    let (mut optimal, mut rounding_is_optimal) = (0, 0);
    for _ in 0..100 {
        let case = Case::random(rng, 5, 2, 0.5);
        let (found, least) = (case.search(|_| true).unwrap(), case.least(|_| true).unwrap());
        let nearest = |(list, x): (&Vec<f64>, &f64)| {
            *list.iter().min_by(|a, b| (*a - x).abs().total_cmp(&(*b - x).abs())).unwrap()
        };
        let rounded = Vec::from_iter(case.lists.iter().zip(&case.center).map(nearest));
        optimal += usize::from(found == least);
        rounding_is_optimal += usize::from(case.value(&rounded) == least);
    }
    assert!(
        optimal >= 85 && optimal > rounding_is_optimal + 20,
        "{optimal}, {rounding_is_optimal}"
    );
}

#[test]
fn a_separable_model_is_solved_exactly_and_zero_can_be_ruled_out() {
    let rng = &mut Rng::seed_from_u64(2);
    for _ in 0..20 {
        let mut case = Case::random(rng, 5, 2, 0.0);
        assert_eq!(case.search(|_| true), case.least(|_| true));
        vector::scale(&mut case.center, 0.01);
        let is_move = |step: &[f64]| step.iter().any(|entry| *entry != 0.0);
        assert_eq!(case.search(is_move), case.least(is_move));
    }
}

#[test]
fn an_interval_follows_the_listed_entry() {
    let (mut lattice, mut step) = (Lattice::default(), [0.0; 2]);
    lattice.push_values(&[-1.0, 1.0, 2.0]).unwrap();
    lattice.push_interval(-2.0, 2.0).unwrap();
    let model = |s: &[f64]| (s[0] - 1.2).powi(2) + (s[1] - 0.7 * s[0]).powi(2);
    lattice.minimize(model, |_| true, &mut step).unwrap();
    assert!(step[0] == 1.0 && (step[1] - 0.7).abs() < 1e-12, "{step:?}");
}

#[test]
fn bad_arguments_are_errors() {
    let mut lattice = Lattice::default();
    assert!(lattice.push_values(&[f64::NAN]).is_err() && lattice.push_interval(1.0, 2.0).is_err());
    assert!(lattice.minimize(|_| 0.0, |_| true, &mut [0.0]).is_err());
}
