//! Seeded hostile problems.

use poised::{Objective, Outer, Search, Settings};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::black_box::{BlackBox, Shape};
use super::kinds::{self, Kind};
use super::telling::Workers;

pub type Random = Xoshiro256PlusPlus;

const INF: f64 = f64::INFINITY;

#[derive(Clone, Debug)]
pub struct Row {
    pub coefficients: Vec<f64>,
    pub lower: f64,
    pub upper: f64,
}

impl Row {
    pub fn value(&self, x: &[f64]) -> f64 {
        self.coefficients.iter().zip(x).map(|(a, x)| a * x).sum()
    }

    pub fn terms(&self, x: &[f64]) -> f64 {
        self.coefficients.iter().zip(x).map(|(a, x)| (a * x).abs()).sum()
    }

    /// Whether it holds at `x`, within this share of its terms at `sizes`.
    pub fn holds(&self, x: &[f64], share: f64, sizes: &[f64]) -> bool {
        let (value, slack) = (self.value(x), share * self.terms(sizes));
        self.lower - value <= slack && value - self.upper <= slack
    }
}

#[derive(Clone, Debug)]
pub struct Case {
    pub x0: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub kinds: Vec<Kind>,
    pub rows: Vec<Row>,
    /// Whether the rows contradict each other.
    pub contradictory: bool,
    /// The budget of an earlier run, whose evaluations are the warm start.
    pub earlier: Option<usize>,
    pub black_box: BlackBox,
    pub settings: Settings,
    /// None if the solver calls the function itself.
    pub workers: Option<Workers>,
}

pub fn pick<T: Clone>(random: &mut Random, items: &[T]) -> T {
    items[random.random_range(0..items.len())].clone()
}

/// A number from `10^-decades` to `10^decades`.
fn size(random: &mut Random, decades: f64) -> f64 {
    10_f64.powf(decades * random.random_range(-1.0..1.0))
}

/// A point whose entries are of these sizes, or zero.
fn point(random: &mut Random, sizes: &[f64]) -> Vec<f64> {
    let entry =
        |size: &f64| size * random.random_range(-2.0..2.0) * f64::from(random.random_bool(0.85));
    sizes.iter().map(entry).collect()
}

impl Case {
    pub fn new(seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let most = pick(random, &[2, 2, 3, 3, 4, 4, 6, 6, 10, 30]);
        let n = random.random_range(1..=most);
        let (common, each) =
            pick(random, &[(0.0, 0.0), (0.0, 0.0), (0.0, 4.0), (100.0, 0.0), (0.0, 100.0)]);
        let common = size(random, common);
        let sizes: Vec<f64> = (0..n).map(|_| common * size(random, each)).collect();
        let (feasible, other) = (point(random, &sizes), point(random, &sizes));
        let mut case = Self {
            x0: pick(random, &[&feasible, &feasible, &other]).clone(),
            lower: vec![-INF; n],
            upper: vec![INF; n],
            kinds: vec![Kind::Real; n],
            workers: None,
            rows: Vec::new(),
            contradictory: false,
            earlier: random.random_bool(0.1).then(|| random.random_range(1..60)),
            black_box: black_box(random, &sizes),
            settings: settings(random, &sizes),
        };
        if random.random_bool(0.6) {
            case.add_bounds(random, &feasible, &sizes);
        }
        if random.random_bool(0.35) {
            (0..random.random_range(1..=n + 2))
                .for_each(|_| case.add_row(random, &feasible, &sizes));
            if random.random_bool(0.1) {
                case.contradict(random, &sizes);
            }
        }
        if !case.contradictory && random.random_bool(0.1) {
            let far = pick(random, &[1e3, 1e12, 1e50, 1e208]);
            case.x0.iter_mut().for_each(|x| *x = (*x * far).clamp(f64::MIN, f64::MAX));
        }
        if !case.contradictory && random.random_bool(0.2) {
            case.make_global(&feasible, &sizes);
        }
        if random.random_bool(0.25) {
            case.add_kinds(random);
        }
        if random.random_bool(0.25) {
            case.add_workers(random);
        }
        case
    }

    fn make_global(&mut self, feasible: &[f64], sizes: &[f64]) {
        for (i, (x, size)) in feasible.iter().zip(sizes).enumerate() {
            self.lower[i] = self.lower[i].max(x - 4.0 * size);
            self.upper[i] = self.upper[i].min(x + 4.0 * size);
        }
        self.settings.search = Some(Search::Global);
    }

    /// A linear row takes plain real variables only.
    fn add_kinds(&mut self, random: &mut Random) {
        let share = pick(random, &[0.5, 1.0]);
        for i in 0..self.x0.len() {
            if self.rows.iter().all(|row| row.coefficients[i] == 0.0) && random.random_bool(share) {
                kinds::redraw(self, i, random);
            }
        }
    }

    fn add_workers(&mut self, random: &mut Random) {
        self.settings.batch = pick(random, &[2, 4, 4, 16]);
        self.settings.asynchronous = random.random_bool(0.8);
        let is_short = self.settings.max_evals < Some(100);
        self.workers = Some(Workers {
            silent_after: if random.random_bool(0.3) {
                random.random_range(0..40)
            } else {
                usize::MAX
            },
            kills: if is_short && random.random_bool(0.2) { 0.05 } else { 0.0 },
        });
    }

    fn add_bounds(&mut self, random: &mut Random, feasible: &[f64], sizes: &[f64]) {
        for (i, (x, size)) in feasible.iter().zip(sizes).enumerate() {
            let wide = size * random.random_range(0.1..3.0);
            let gaps = [
                0.0,
                0.0,
                1e-300,
                1e-15 * wide,
                1e-9 * wide,
                wide,
                wide,
                wide,
                wide,
                1e20,
                f64::MAX,
                INF,
                INF,
            ];
            (self.lower[i], self.upper[i]) = (x - pick(random, &gaps), x + pick(random, &gaps));
        }
    }

    /// Adds a row that holds at `feasible`: a new one, a multiple of an earlier one, or a sum of
    /// two.
    fn add_row(&mut self, random: &mut Random, feasible: &[f64], sizes: &[f64]) {
        let density = pick(random, &[0.3, 1.0]);
        let mut entry = |size: &f64| {
            f64::from(random.random_range(-3..=3)) * f64::from(random.random_bool(density)) / size
        };
        let mut coefficients: Vec<f64> = sizes.iter().map(&mut entry).collect();
        if !self.rows.is_empty() && random.random_bool(0.4) {
            let parts = [pick(random, &self.rows), pick(random, &self.rows)];
            let whole = |row: &Row, i: usize| {
                let largest = (0..sizes.len()).map(|j| (row.coefficients[j] * sizes[j]).abs());
                row.coefficients[i] / largest.fold(f64::MIN_POSITIVE, f64::max)
            };
            let second = pick(random, &[0.0, 0.7]);
            coefficients = (0..sizes.len())
                .map(|i| -whole(&parts[0], i) - second * whole(&parts[1], i))
                .collect();
        }
        let decades = pick(random, &[0.0, 30.0]);
        let unit = size(random, decades);
        coefficients.iter_mut().for_each(|a| *a *= unit);
        let mut row = Row { coefficients, lower: 0.0, upper: 0.0 };
        let (value, gaps) =
            (row.value(feasible), [0.0, 0.0, 0.0, 1e-13, 1e-7, 0.05, 1.0, 1e25, INF, INF]);
        (row.lower, row.upper) =
            (value - unit * pick(random, &gaps), value + unit * pick(random, &gaps));
        self.rows.push(row);
    }

    /// Adds two rows, and a third that asks their sum to be less than they allow.
    fn contradict(&mut self, random: &mut Random, sizes: &[f64]) {
        let inverses: Vec<f64> = sizes.iter().map(|size| size.recip()).collect();
        let (first, second) = (point(random, &inverses), point(random, &inverses));
        let sum = first.iter().zip(&second).map(|(a, b)| a + b).collect();
        for (coefficients, lower, upper) in
            [(first, 0.1, INF), (second, 0.2, INF), (sum, -INF, 0.25)]
        {
            self.rows.push(Row { coefficients, lower, upper });
        }
        self.contradictory = true;
    }
}

fn black_box(random: &mut Random, sizes: &[f64]) -> BlackBox {
    use Shape::{Bowl, Constant, Kinked, Saddle, Slope, Stairs, Valley};
    let outer = pick(random, &[Outer::Max, Outer::MaxAbs, Outer::L1, Outer::L2, Outer::Violation]);
    let objective = match random.random_range(0..10) {
        0 => Objective::LeastSquares,
        1 => Objective::Composite(outer),
        _ => Objective::Scalar,
    };
    let is_scalar = matches!(objective, Objective::Scalar);
    let ranges = [(-INF, 1.0), (2.0, INF), (1.0, 1.0), (0.5, 3.0), (-INF, -1.0), (-1e20, 1e20)];
    let decades = pick(random, &[0.0, 0.0, 100.0]);
    let constraint = |random: &mut Random| {
        let (unit, (lower, upper)) = (size(random, decades), pick(random, &ranges));
        (unit, unit * lower..=unit * upper)
    };
    BlackBox {
        sizes: sizes.to_vec(),
        center: point(random, &vec![1.0; sizes.len()]),
        shape: pick(random, &[Bowl, Bowl, Valley, Valley, Kinked, Constant, Stairs, Slope, Saddle]),
        unit: size(random, decades),
        smooth: is_scalar || random.random_bool(0.2),
        components: if is_scalar { 0 } else { random.random_range(2..8) },
        objective,
        constraints: (0..pick(random, &[0, 0, 0, 0, 0, 0, 0, 0, 1, 3]))
            .map(|_| constraint(random))
            .collect(),
        gradient: is_scalar && random.random_bool(0.15),
        noise: pick(random, &[0.0, 0.0, 0.0, 0.2]),
        mishaps: random.random_range(0.05..0.1) * f64::from(random.random_bool(0.3)),
        cliff: pick(random, &[INF, INF, INF, INF, 1.0]),
        seed: random.random(),
        outage: if random.random_bool(0.05) { random.random_range(1..60) } else { usize::MAX },
    }
}

fn settings(random: &mut Random, sizes: &[f64]) -> Settings {
    let n = sizes.len();
    let mut settings = Settings::default();
    let most = if n <= 4 { pick(random, &[8, 100, 300, 1000]) } else { 3 * n + 80 };
    settings.max_evals = Some(random.random_range(1..=most));
    settings.batch = pick(random, &[1, 1, 1, 1, 2, 7]);
    settings.noisy = random.random_bool(0.15);
    settings.feasibility_tol = pick(random, &[1e-8, 1e-8, 1e-3, 0.0]);
    settings.seed = random.random();
    settings.final_radius = pick(random, &[None, None, None, Some(0.0), Some(1e-3)]);
    settings.initial_radius = random.random_bool(0.1).then(|| 10.0 * size(random, 4.0));
    settings.scale = random.random_bool(0.2).then(|| sizes.to_vec());
    settings.target = random.random_bool(0.1).then_some(0.5);
    settings.detect_noise = random.random_bool(0.9);
    settings.retries = pick(random, &[0, 0, 0, 0, 0, 0, 0, 2]);
    settings
}
