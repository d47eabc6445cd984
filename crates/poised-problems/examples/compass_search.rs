//! Benchmarks two variants of compass search on the Moré–Wild problems.

use poised_problems::measure::{self, Goal};
use poised_problems::{Error, Problem, profiles, suites};

/// Tries both ways along each axis, and returns the score of every evaluation.
fn compass_search(problem: &Problem, growth: f64) -> Vec<f64> {
    let mut x = problem.x0().to_vec();
    let mut steps: Vec<f64> = x.iter().map(|x| 0.1 * x.abs().max(1.0)).collect();
    let mut best = measure::score(problem, &x);
    let mut scores = vec![best];
    for axis in (0..x.len()).cycle().take(measure::budget(x.len()) - 1) {
        let mut trial = x.clone();
        trial[axis] += steps[axis];
        let score = measure::score(problem, &trial);
        scores.push(score);
        if score < best {
            (x, best) = (trial, score);
            steps[axis] *= growth;
        } else {
            steps[axis] *= -0.5;
        }
    }
    scores
}

fn main() -> Result<(), Error> {
    let problems = suites::smooth();
    let dimensions: Vec<usize> = problems.iter().map(Problem::dimension).collect();
    let growths = [1.0, 3.0];

    let mut counts = Vec::new();
    for growth in growths {
        let needed = |problem: &Problem| {
            let scores = compass_search(problem, growth);
            Ok(Goal::for_problem(problem)?.evaluations_needed(&scores, 1e-3))
        };
        counts.push(problems.iter().map(needed).collect::<Result<Vec<_>, Error>>()?);
    }

    println!("growth   cost  solved in 20(n + 1)  fastest");
    for ((growth, row), ratios) in growths.iter().zip(&counts).zip(profiles::performance(&counts)?)
    {
        let cost = measure::cost(dimensions.iter().copied().zip(row.iter().copied()))?;
        let solved = 100.0 * profiles::data(row, &dimensions)?.share(20.0);
        let fastest = 100.0 * ratios.share(1.0);
        println!("{growth:6} {cost:6.1} {solved:19.0}% {fastest:7.0}%");
    }
    Ok(())
}
