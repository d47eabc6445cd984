//! A hash of the points that each preset evaluates, to show that a change leaves them as they were.

use std::hash::{DefaultHasher, Hash, Hasher};

use poised::{Error, Evaluation, Method, Outcome, Solver};
use poised_problems::{Outer, Problem, suites};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::{Failure, Table, runs};

const SUITES: [&str; 7] = ["smooth", "squares", "l1", "minimax", "hs", "medium", "andrei"];

/// Larger problems would add minutes, and take no other path through the solver.
const MOST_VARIABLES: usize = 20;

/// The budget, in units of n + 1 evaluations.
const BUDGET: usize = 40;

const FAILURE_RATE: f64 = 0.1;
const RELATIVE_NOISE: f64 = 1e-3;

/// The circumstances of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Condition {
    Plain,
    Failures,
    Noise,
    Batch,
    Gradient,
    /// A nonlinear constraint keeps `x` in a ball round the start.
    Constrained,
    WarmStart,
}

const CONDITIONS: [Condition; 7] = [
    Condition::Plain,
    Condition::Failures,
    Condition::Noise,
    Condition::Batch,
    Condition::Gradient,
    Condition::Constrained,
    Condition::WarmStart,
];

impl Condition {
    fn configure<'a>(self, problem: &Problem, method: Method) -> Result<Solver<'a>, Error> {
        let solver = || runs::solver(problem, &method.recipe());
        let n = problem.dimension();
        let solver = match self {
            Self::Plain | Self::Failures => solver(),
            Self::Noise => solver().noisy(true),
            Self::Batch => solver().batch(4),
            Self::Gradient => solver().gradient(problem.has_gradient()),
            Self::Constrained => solver().constraint(..=1.0),
            Self::WarmStart => {
                let earlier = runs::solve(problem, solver().max_evals(3 * n))?;
                earlier.history.iter().fold(solver(), |solver, seen| {
                    solver.warm_start(seen.x, runs::evaluate(problem, seen.x, false))
                })
            }
        };
        Ok(solver.max_evals(BUDGET * (n + 1)))
    }

    fn run(self, problem: &Problem, method: Method) -> Result<Outcome, Error> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        self.configure(problem, method)?.minimize(|x| match self {
            Self::Failures if random.random_bool(FAILURE_RATE) => Evaluation::failed("by chance"),
            Self::Noise => {
                let factor = 1.0 + RELATIVE_NOISE * random.random_range(-1.0..1.0);
                if problem.outer() == Outer::Scalar {
                    return Evaluation::new(factor * problem.value(x));
                }
                Evaluation::from_components(Vec::from_iter(
                    problem.outputs(x).iter().map(|output| factor * output),
                ))
            }
            Self::Constrained => {
                let distance = poised_linalg::vector::squared_distance(x, problem.x0());
                runs::evaluate(problem, x, false).with_constraints([distance])
            }
            _ => runs::evaluate(problem, x, self == Self::Gradient),
        })
    }

    /// None if the method does not take the problem.
    fn hash(self, problem: &Problem, method: Method) -> Result<Option<u64>, Failure> {
        let outcome = match self.run(problem, method) {
            Err(Error::Unsupported { .. }) => return Ok(None),
            outcome => outcome?,
        };
        let points = outcome.history.iter().flat_map(|record| record.x);
        Ok(Some(hash(Vec::from_iter(points.map(|x| x.to_bits())))))
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// A row for each preset, with a hash for each condition. Compare tables from one machine and one
/// compiler only.
///
/// # Errors
/// If a run is refused for any reason but the method's scope.
pub fn table() -> Result<Table, Failure> {
    let mut problems = Vec::new();
    for suite in SUITES {
        problems.extend(suites::by_name(suite)?);
    }
    problems.retain(|problem| problem.dimension() <= MOST_VARIABLES);
    let (mut rows, mut count) = (Vec::new(), 0);
    for &method in Method::ALL {
        let mut row = method.to_string();
        for condition in CONDITIONS {
            let hashes = runs::each(&problems, |problem| condition.hash(problem, method))?;
            count += hashes.iter().flatten().count();
            row += &format!(" | {:08x}", hash(hashes) as u32);
        }
        rows.push(row);
    }
    let conditions = CONDITIONS.map(|condition| format!("{condition:?}")).join(" | ");
    Ok(Table::new(&format!("method | {conditions}"), rows, format!("{count} runs.")))
}
