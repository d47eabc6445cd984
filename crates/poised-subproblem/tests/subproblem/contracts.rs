//! What all smooth steps promise: any scale, no memory, no allocation, and typed errors.

use poised_linalg::{Matrix, vector};
use poised_subproblem::{
    BallSolver, BoxSolver, CauchySolver, EllipsoidSolver, InteriorSolver, Polytope, PolytopeSolver,
    StepError, TruncatedCg, WedgeSolver,
};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Rng;

use crate::conic::INF;
use crate::models::{Model, box_walls, cases, random_box, scaled};

#[derive(Clone)]
struct Problem {
    model: Model,
    radius: f64,
    lower: Vec<f64>,
    upper: Vec<f64>,
    walls: Polytope,
    /// It gives the ellipsoid's shape and the Lagrange polynomial.
    other: Model,
}

impl Problem {
    fn new(rng: &mut Rng, n: usize, radius: f64) -> Self {
        let (lower, upper) = random_box(rng, n, INF);
        let (lower, upper) = (scaled(&lower, radius), scaled(&upper, radius));
        let (model, other) = (Model::any(rng, n), Model::definite(rng, n));
        Self { model, radius, walls: box_walls(&lower, &upper), lower, upper, other }
    }
}

type Solver = Box<dyn FnMut(&Problem, &mut [f64]) -> Result<f64, StepError>>;

/// The steps of the first seven do not depend on the unit of the objective.
const UNITLESS: usize = 7;

fn solvers() -> [Solver; 10] {
    fn with<S: 'static>(
        mut solver: S,
        solve: fn(&mut S, &Problem, &Model, &mut [f64]) -> Result<f64, StepError>,
    ) -> Solver {
        Box::new(move |problem, step| solve(&mut solver, problem, &problem.model, step))
    }
    let cg = TruncatedCg::default().with_boundary_steps(3);
    [
        with(BallSolver::default(), |w, p, m, s| w.solve(&m.g, m.h.view(), p.radius, s)),
        with(CauchySolver::default(), |w, p, m, s| w.solve(&m.g, &m.h, p.radius, s)),
        with(cg.clone(), |w, p, m, s| w.solve(&m.g, &m.h, p.radius, s)),
        with(cg, |w, p, m, s| w.solve_in_box(&m.g, &m.h, p.radius, &p.lower, &p.upper, s)),
        with(PolytopeSolver::default(), |w, p, m, s| {
            w.solve(&m.g, m.h.view(), p.radius, &p.walls, s)
        }),
        with(EllipsoidSolver::default(), |w, p, m, s| {
            w.solve_in_box(&m.g, m.h.view(), p.other.h.view(), p.radius, &p.lower, &p.upper, s)
        }),
        with(WedgeSolver::default(), |w, p, m, s| {
            w.solve(&m.g, m.h.view(), p.radius, (&p.other.g, p.other.h.view()), 0.4, s)
        }),
        with(BoxSolver::default(), |w, p, m, s| {
            w.solve(&m.g, &m.h, p.radius, &p.lower, &p.upper, s)
        }),
        with(BoxSolver::default(), |w, p, m, s| {
            w.cauchy_step(&m.g, &m.h, p.radius, &p.lower, &p.upper, s)
        }),
        with(InteriorSolver::default(), |w, p, m, s| {
            w.solve(&m.g, m.h.view(), p.radius, &p.walls, s)
        }),
    ]
}

fn run(solver: &mut Solver, problem: &Problem) -> (Vec<f64>, f64) {
    let mut step = vec![f64::NAN; problem.model.g.len()];
    let decrease = solver(problem, &mut step).unwrap();
    (step, decrease)
}

#[test]
fn scaling_the_model_by_a_power_of_two_gives_the_same_step() {
    let mut solvers = solvers();
    for (seed, mut rng, n) in cases(300) {
        let problem = Problem::new(&mut rng, n, [1e-16, 0.7, 3.0, 1e50][seed as usize % 4]);
        for factor in [2f64.powi(-665), 2f64.powi(665), 2.0] {
            let scaled = Problem { model: problem.model.times(factor), ..problem.clone() };
            for (k, solver) in solvers.iter_mut().enumerate().take(UNITLESS) {
                let (step, decrease) = run(solver, &problem);
                assert_eq!(
                    run(solver, &scaled),
                    (step, factor * decrease),
                    "seed {seed}, solver {k}"
                );
            }
        }
    }
}

#[test]
fn extreme_sizes_give_finite_steps_in_the_region() {
    let (mut solvers, sizes) = (solvers(), [0.0, 1e-200, 1.0, 1e200]);
    for (seed, mut rng, n) in cases(60) {
        let problem = Problem::new(&mut rng, n, [1e-16, 1.0, 1e50][seed as usize % 3]);
        for (slope, bend) in sizes.iter().flat_map(|a| sizes.map(|b| (*a, b))) {
            let model = Model { g: scaled(&problem.model.g, slope), ..problem.model.times(bend) };
            let problem = Problem { model, ..problem.clone() };
            for (k, solver) in solvers.iter_mut().enumerate() {
                let (step, decrease) = run(solver, &problem);
                let case = format!("seed {seed}, solver {k}, sizes {slope:e} and {bend:e}");
                assert!(decrease >= 0.0 && decrease.is_finite(), "{case}: {decrease}");
                assert!(vector::all_finite(&step), "{case}");
                assert!(vector::max_abs(&step) <= 4.0 * problem.radius, "{case}");
            }
        }
    }
}

#[test]
fn a_newton_step_far_inside_the_ball_keeps_its_decrease() {
    let mut problem = Problem::new(&mut Rng::seed_from_u64(0), 1, 1e50);
    problem.model = Model { g: vec![1.0], h: Matrix::from_rows(&[[1e200]]).unwrap() };
    (problem.lower, problem.upper, problem.walls) = (vec![-INF], vec![INF], Polytope::new(1));
    for (k, solver) in solvers().iter_mut().enumerate() {
        let (step, decrease) = run(solver, &problem);
        assert!(
            (step[0] * 1e200 + 1.0).abs() + (decrease * 1e200 - 0.5).abs() < 1e-14,
            "solver {k}"
        );
    }
}

#[test]
fn no_variable_or_no_radius_gives_no_step() {
    for (n, radius) in [(0, 1.0), (3, 0.0)] {
        let problem = Problem { radius, ..Problem::new(&mut Rng::seed_from_u64(0), n, 1.0) };
        for solver in &mut solvers() {
            assert_eq!(run(solver, &problem), (vec![0.0; n], 0.0));
        }
    }
}

#[test]
fn a_step_does_not_depend_on_earlier_calls() {
    let mut used = solvers();
    for (seed, mut rng, n) in cases(200) {
        let problem = Problem::new(&mut rng, n, 1.0);
        for (used, fresh) in used.iter_mut().zip(&mut solvers()) {
            assert_eq!(run(used, &problem), run(fresh, &problem), "seed {seed}");
        }
    }
}

#[test]
fn nothing_is_allocated_after_the_first_call() {
    let mut rng = Rng::seed_from_u64(0);
    for (n, count) in [(3, 200), (20, 40), (70, 5)] {
        let problems: Vec<Problem> = (0..count).map(|_| Problem::new(&mut rng, n, 1.0)).collect();
        let (lower, upper) = (vec![-0.1; n], vec![0.1; n]);
        let walls = box_walls(&lower, &upper);
        let (first, mut step) =
            (Problem { lower, upper, walls, ..problems[0].clone() }, vec![0.0; n]);
        for (k, solver) in solvers().iter_mut().enumerate() {
            run(solver, &first);
            let counted = allocation_counter::measure(|| {
                problems.iter().for_each(|problem| assert!(solver(problem, &mut step).is_ok()));
            });
            assert_eq!(counted.count_total, 0, "solver {k}, n = {n}");
        }
    }
}

#[test]
fn bad_input_is_an_error_that_names_the_argument() {
    type Spoiler = fn(&mut Problem);
    let all: Vec<usize> = (0..10).collect();
    let spoilers: [(&str, &[usize], Spoiler); 9] = [
        ("gradient", &all, |p| p.model.g[1] = f64::NAN),
        ("Hessian", &all, |p| p.model.h[(1, 1)] = INF),
        ("Hessian", &all, |p| p.model.h = Matrix::zeros(3, 2)),
        ("radius", &all, |p| p.radius = -1.0),
        ("radius", &all, |p| (p.radius, p.upper[0]) = (INF, INF)),
        ("lower bound", &[3, 5, 7, 8], |p| p.lower[0] = 0.5),
        ("limit", &[4, 9], |p| p.walls.push(&[1.0; 3], -1.0).unwrap()),
        ("shape", &[5], |p| p.other.h[(0, 0)] = -1.0),
        ("Lagrange", &[6], |p| p.other.g[0] = INF),
    ];
    for (argument, affected, spoil) in spoilers {
        let mut problem = Problem::new(&mut Rng::seed_from_u64(0), 3, 1.0);
        (problem.lower, problem.upper) = (vec![-1.0; 3], vec![1.0; 3]);
        spoil(&mut problem);
        for &k in affected {
            let error = solvers()[k](&problem, &mut [0.0; 3]).unwrap_err().to_string();
            assert!(error.contains(argument), "solver {k}: {error}");
        }
    }
}
