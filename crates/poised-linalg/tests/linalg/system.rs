use poised_linalg::{InterpolationSystem, LinalgError, Matrix, vector};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use crate::dense::{assert_close, inner, random_vector, solve, times};

fn kernel(x: &[f64], y: &[f64]) -> f64 {
    0.5 * inner(x, y).powi(2)
}

fn tail(x: &[f64]) -> Vec<f64> {
    [&[1.0], x].concat()
}

/// A system beside the points that it should stand for.
struct Tracked {
    points: Vec<Vec<f64>>,
    system: InterpolationSystem,
}

impl Tracked {
    fn new(points: Vec<Vec<f64>>, capacity: usize) -> Result<Self, LinalgError> {
        let p = points.len();
        let kernels = Matrix::from_fn(p, p, |i, j| kernel(&points[i], &points[j]));
        let tails = Matrix::from_rows(&points.iter().map(|x| tail(x)).collect::<Vec<_>>())?;
        let mut system = InterpolationSystem::default();
        system.factorize(kernels.view(), tails.view(), capacity)?;
        Ok(Self { points, system })
    }

    fn random(rng: &mut SmallRng, n: usize, p: usize, capacity: usize) -> Self {
        Self::new((0..p).map(|_| random_vector(rng, n)).collect(), capacity).unwrap()
    }

    fn kernels(&self, x: &[f64]) -> Vec<f64> {
        self.points.iter().map(|y| kernel(x, y)).collect()
    }

    fn propose(&mut self, x: &[f64]) -> Vec<f64> {
        let nearest = vector::argmax(self.points.iter().map(|y| -vector::squared_distance(x, y)));
        self.system.propose(&self.kernels(x), kernel(x, x), &tail(x), nearest.unwrap()).unwrap();
        self.system.lagrange().to_vec()
    }

    /// Puts `x` where its Lagrange value is largest, as a solver would.
    fn exchange(&mut self, x: Vec<f64>) {
        let leaving = vector::argmax(self.propose(&x).iter().map(|value| value.abs())).unwrap();
        self.system.replace(leaving).unwrap();
        self.points[leaving] = x;
    }

    fn column(&self, x: &[f64]) -> Vec<f64> {
        [self.kernels(x), tail(x)].concat()
    }

    fn dense(&self) -> Matrix {
        let (p, q) = (self.points.len(), self.points[0].len() + 1);
        let columns: Vec<_> = self.points.iter().map(|x| self.column(x)).collect();
        let entry = |i: usize, j: usize| columns.get(i.min(j)).map_or(0.0, |w| w[i.max(j)]);
        Matrix::from_fn(p + q, p + q, entry)
    }

    /// Compares all that the system gives with a fresh dense solve.
    #[track_caller]
    fn check(&mut self, rng: &mut SmallRng, tolerance: f64) {
        let (p, q, dense) = (self.points.len(), self.points[0].len() + 1, self.dense());
        assert_eq!(self.system.len(), p);
        let x = random_vector(rng, q - 1);
        let expected = solve(&dense, &self.column(&x));
        assert_close(&self.propose(&x), &expected[..p], tolerance);
        let variance = kernel(&x, &x) - inner(&expected, &self.column(&x));
        assert_close(
            &[self.system.variance()],
            &[variance],
            tolerance * inner(&expected, &expected),
        );
        assert!(self.system.drift() < tolerance, "drift {}", self.system.drift());

        let (index, mut weights, mut affine) = (rng.random_range(0..p), vec![], vec![]);
        self.system.lagrange_coefficients(index, &mut weights, &mut affine).unwrap();
        let expected = solve(&dense, Matrix::identity(p + q).row(index));
        assert_close(&[weights, affine].concat(), &expected, tolerance);

        let values = random_vector(rng, p);
        let projected = times(self.system.projector(), &values);
        let found = [&times(self.system.factor(), &projected[q..]), &projected[..q]].concat();
        assert_close(&found, &solve(&dense, &[values, vec![0.0; q]].concat()), tolerance);
    }
}

#[test]
fn a_factorization_matches_a_dense_solve() {
    let rng = &mut SmallRng::seed_from_u64(1);
    for (n, p) in [(1, 2), (1, 3), (2, 3), (2, 6), (5, 6), (5, 7), (5, 18), (12, 25), (22, 160)] {
        Tracked::random(rng, n, p, p + 3).check(rng, 1e-8);
    }
}

#[test]
fn long_runs_of_updates_match_a_dense_solve() {
    let rng = &mut SmallRng::seed_from_u64(2);
    for (n, capacity) in [(1, 3), (2, 5), (3, 9), (6, 13), (7, 30), (17, 35)] {
        let mut tracked = Tracked::random(rng, n, n + 1, capacity);
        for round in 0..1500 {
            let (x, p) = (random_vector(rng, n), tracked.points.len());
            let index = rng.random_range(0..p);
            tracked.propose(&x);
            let share =
                vector::norm(&times(tracked.system.factor().t(), Matrix::identity(p).row(index)));
            match rng.random_range(0..4) {
                0 | 1 if p < capacity && tracked.system.variance() > 1e-3 => {
                    tracked.system.add().unwrap();
                    tracked.points.push(x);
                }
                2 if share > 0.3 => {
                    tracked.system.remove(index).unwrap();
                    tracked.points.swap_remove(index);
                }
                _ => tracked.exchange(x),
            }
            if round % 60 == 0 {
                tracked.check(rng, 1e-7);
            }
        }
    }
}

#[test]
fn near_points_keep_their_accuracy_beside_far_ones() {
    let rng = &mut SmallRng::seed_from_u64(3);
    for n in [2, 4, 8] {
        // A full quadratic's points, from 1 down to 1e-4 in size, and the origin.
        let p = (n + 1) * (n + 2) / 2;
        let mut draw =
            |size: f64| random_vector(rng, n).iter().map(|x| size * x).collect::<Vec<_>>();
        let size =
            |j: usize| if j == p - 1 { 0.0 } else { 1e-4_f64.powf(j as f64 / (p - 2) as f64) };
        let mut tracked = Tracked::new((0..p).map(|j| draw(size(j))).collect(), p).unwrap();
        let slope = draw(1.0);
        let quadratic = |x: &[f64]| inner(x, &slope) + 1e4 * (inner(x, x) + x[0] * x[1]);
        for _ in 0..p {
            let (x, values) = (draw(1e-4), tracked.points.iter().map(|y| quadratic(y)));
            let values: Vec<f64> = values.collect();
            let predicted = inner(&tracked.propose(&x), &values);
            assert_close(&[1e4 * predicted], &[1e4 * quadratic(&x)], 1e-6);
            tracked.exchange(x);
        }
    }
}

#[test]
fn lagrange_functions_are_one_at_their_point_and_zero_at_the_others() {
    let rng = &mut SmallRng::seed_from_u64(4);
    let mut tracked = Tracked::random(rng, 4, 12, 12);
    (0..100).for_each(|_| tracked.exchange(random_vector(rng, 4)));
    for (j, x) in tracked.points.clone().iter().enumerate() {
        tracked.system.propose(&tracked.kernels(x), kernel(x, x), &tail(x), (j + 1) % 12).unwrap();
        assert_close(tracked.system.lagrange(), Matrix::identity(12).row(j), 1e-10);
    }
}

#[test]
fn drift_shows_after_a_nearly_singular_set_and_goes_with_a_new_factorization() {
    let rng = &mut SmallRng::seed_from_u64(5);
    let (mut tracked, probe) = (Tracked::random(rng, 3, 4, 4), random_vector(rng, 3));
    let expected = tracked.propose(&probe);
    assert!(tracked.system.drift() < 1e-12);

    // One point passes through a near twin of another, and returns.
    let twin: Vec<f64> = tracked.points[0].iter().map(|x| x + 1e-9).collect();
    for x in [twin, tracked.points[1].clone()] {
        tracked.propose(&x);
        tracked.system.replace(1).unwrap();
        tracked.points[1] = x;
    }
    let error = vector::squared_distance(&tracked.propose(&probe), &expected).sqrt();
    let drift = tracked.system.drift();
    assert!(error > 1e-9 && drift > 1e-3 * error, "error {error}, drift {drift}");
    Tracked::new(tracked.points, 4).unwrap().check(rng, 1e-10);
}

#[test]
fn a_refused_update_changes_nothing() {
    let rng = &mut SmallRng::seed_from_u64(6);
    let on_line = |t: f64| vec![t, 0.3 * t + 0.1];
    for extra in [vec![], vec![on_line(0.9)]] {
        // Only point 0 lies off the line.
        let points = [vec![vec![0.2, 0.8], on_line(-0.7), on_line(0.4)], extra].concat();
        let mut tracked = Tracked::new(points, 5).unwrap();
        assert_eq!(tracked.system.add(), Err(LinalgError::Singular), "nothing is proposed");
        assert_eq!(tracked.system.replace(1), Err(LinalgError::Singular));
        assert_eq!(tracked.system.remove(0), Err(LinalgError::Singular));
        tracked.propose(&on_line(0.123));
        assert_eq!(tracked.system.replace(0), Err(LinalgError::Singular));
        tracked.propose(&on_line(0.4));
        assert_eq!(tracked.system.add(), Err(LinalgError::Singular), "a twin");
        tracked.check(rng, 1e-10);
    }
    let mut full = Tracked::random(rng, 2, 4, 4);
    full.propose(&[0.5, 0.5]);
    assert_eq!(full.system.add(), Err(LinalgError::Singular));
}

#[test]
fn bad_input_gets_a_typed_error() {
    let refusal = |points: &[[f64; 2]], capacity| {
        Tracked::new(points.iter().map(|x| x.to_vec()).collect(), capacity).err()
    };
    let good = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    assert_eq!(refusal(&good[..2], 3), Some(LinalgError::Singular));
    assert_eq!(refusal(&[[0.1, 0.2], [0.2, 0.4], [0.3, 0.6]], 3), Some(LinalgError::Singular));
    assert_eq!(refusal(&[good[0], good[1], [f64::NAN, 1.0]], 3), Some(LinalgError::NotFinite));
    assert_eq!(refusal(&good, usize::MAX), Some(LinalgError::Capacity(usize::MAX)));

    let mut system = Tracked::new(good.map(Vec::from).to_vec(), 3).unwrap().system;
    let zeros = [0.0; 3];
    let absent = system.propose(&zeros, 0.0, &zeros, 3);
    assert!(matches!(absent, Err(LinalgError::Index { index: 3, len: 3, .. })));
    assert_eq!([system.replace(3), system.remove(3)], [absent; 2]);
    assert_eq!(system.lagrange_coefficients(3, &mut vec![], &mut vec![]), absent);
    assert_eq!(system.propose(&zeros, f64::NAN, &zeros, 0), Err(LinalgError::NotFinite));
    assert!(matches!(system.propose(&[], 0.0, &zeros, 0), Err(LinalgError::Shape { .. })));

    let (mut kernels, tails) = (Matrix::identity(3), Matrix::identity(3));
    (kernels[(0, 1)], kernels[(1, 0)]) = (f64::NAN, f64::NAN);
    assert_eq!(system.factorize(kernels.view(), tails.view(), 3), Err(LinalgError::NotFinite));
    assert!(system.is_empty());
}
