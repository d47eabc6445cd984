//! Eight smooth functions in any number of variables that is a multiple of 4.

use std::f64::consts::{LN_2, PI};
use std::sync::Arc;

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use serde::Deserialize;

use crate::math::{dot, first, grid, numbered, repeated, sq};
use crate::problem::Definition;
use crate::rotation::Rotation;
use crate::{Outer, Problem, tables};

/// The random part of one size's problems.
#[derive(Deserialize)]
struct Draws {
    /// Two 2n × n matrices, by rows.
    sines: Vec<Vec<i8>>,
    cosines: Vec<Vec<i8>>,
    root: Vec<f64>,
    start: Vec<f64>,
    rotation: Orthogonal,
    /// The lowest recorded value of each problem; empty for a generated size.
    reached: Vec<f64>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Orthogonal {
    Rows(Vec<Vec<f64>>),
    #[serde(skip)]
    Planes(Rotation),
}

impl Draws {
    fn for_size(n: usize) -> Self {
        match n {
            20 => tables::parse(include_str!("../data/scalable_20.json")),
            40 => tables::parse(include_str!("../data/scalable_40.json")),
            _ => Self::generate(n),
        }
    }

    fn generate(n: usize) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(n as u64);
        let [sines, cosines] = [(); 2].map(|()| {
            (0..2 * n).map(|_| (0..n).map(|_| rng.random_range(-100..=100)).collect()).collect()
        });
        let root: Vec<f64> = (0..n).map(|_| rng.random_range(-PI..PI)).collect();
        let start = root.iter().map(|x| x + 0.1 * rng.random_range(-PI..PI)).collect();
        let rotation = Orthogonal::Planes(Rotation::random(n, &mut rng));
        Self { sines, cosines, root, start, rotation, reached: Vec::new() }
    }

    /// `g(x) − g(root)`, entry by entry.
    fn change(&self, x: &[f64], g: fn(f64) -> f64) -> Vec<f64> {
        x.iter().zip(&self.root).map(|(&x, &root)| g(x) - g(root)).collect()
    }
}

type Objective = fn(&[f64], &Draws) -> f64;

pub(crate) fn problems(n: usize) -> Vec<Problem> {
    let draws = Arc::new(Draws::for_size(n));
    let size = n as f64;
    let list: [(&str, Objective, &[f64], f64); 8] = [
        ("trigonometric", trigonometric, &draws.start, 0.0),
        ("arrowhead", |x, _| arrowhead(x), &[1.0], 0.0),
        ("chained_rosenbrock", |x, _| chained_rosenbrock(x), &[-1.0], 0.0),
        ("rotated_ellipsoid", rotated_ellipsoid, &[1.0], 0.0),
        ("extended_powell", |x, _| extended_powell(x), &[3.0, -1.0, 0.0, 1.0], 0.0),
        ("broyden_tridiagonal", |x, _| broyden_tridiagonal(x), &[-1.0], 0.0),
        ("raydan", |x, _| raydan(x), &[1.0], size * (size + 1.0) / 20.0),
        ("log_cosh_fit", log_cosh_fit, &[0.0], 2.0 * size * LN_2),
    ];
    let build = |(index, (name, objective, start, best)): (usize, (_, Objective, _, _))| {
        let shared = Arc::clone(&draws);
        let outputs = move |x: &[f64]| vec![objective(x, &shared)];
        let name = format!("{name}_{n}");
        let base = Definition::new(name, repeated(start, n), Outer::Scalar, best, outputs);
        Definition { reference: draws.reached.get(index).copied(), ..base }.finish()
    };
    list.into_iter().enumerate().map(build).collect()
}

fn row_times(row: &[i8], x: &[f64]) -> f64 {
    row.iter().zip(x).map(|(&a, x)| f64::from(a) * x).sum()
}

fn trigonometric(x: &[f64], draws: &Draws) -> f64 {
    let (sines, cosines) = (draws.change(x, f64::sin), draws.change(x, f64::cos));
    let rows = draws.sines.iter().zip(&draws.cosines);
    rows.map(|(s, c)| sq(row_times(s, &sines) + row_times(c, &cosines))).sum()
}

fn arrowhead(x: &[f64]) -> f64 {
    let last = x.len() - 1;
    x[..last].iter().map(|a| sq(a * a + sq(x[last])) - 4.0 * a + 3.0).sum()
}

fn chained_rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(first).map(|[a, b]| 4.0 * sq(a - b * b) + sq(1.0 - b)).sum()
}

fn rotated_ellipsoid(x: &[f64], draws: &Draws) -> f64 {
    let rotated = match &draws.rotation {
        Orthogonal::Rows(rows) => rows.iter().map(|row| dot(row, x)).collect(),
        Orthogonal::Planes(rotation) => rotation.apply(x.to_vec()),
    };
    grid(0.0, 3.0, x.len()).zip(rotated).map(|(power, y)| 10f64.powf(power) * y * y).sum()
}

fn extended_powell(x: &[f64]) -> f64 {
    let block = |[a, b, c, d]: [f64; 4]| {
        sq(a + 10.0 * b) + 5.0 * sq(c - d) + (b - 2.0 * c).powi(4) + 10.0 * (a - d).powi(4)
    };
    x.chunks_exact(4).map(first).map(block).sum()
}

fn broyden_tridiagonal(x: &[f64]) -> f64 {
    let padded = [&[0.0], x, &[0.0]].concat();
    padded.windows(3).map(first).map(|[a, b, c]| sq((3.0 - 2.0 * b) * b - a - 2.0 * c + 1.0)).sum()
}

fn raydan(x: &[f64]) -> f64 {
    numbered(x).map(|(i, x)| i / 10.0 * (x.exp() - x)).sum()
}

fn log_cosh_fit(x: &[f64], draws: &Draws) -> f64 {
    let offset = draws.change(x, |x| x);
    let sizes = draws.sines.iter().map(|row| row_times(row, &offset).abs() / 100.0);
    // ln(eʳ + e⁻ʳ), in a form that cannot overflow.
    sizes.map(|r| r + (-2.0 * r).exp().ln_1p()).sum()
}
