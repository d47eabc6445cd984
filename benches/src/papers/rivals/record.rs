//! Runs the rivals in `benches/peers/rivals.py`, which asks this process for each value, so that
//! they meet the very functions that our methods do.

use std::io::{BufRead, BufReader, Lines, Write};
use std::path::Path;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};

use poised_linalg::vector;
use poised_problems::{Problem, measure, suites};
use poised_subproblem::{Program, QpSolver, QpStatus};
use serde_json::json;

use super::{
    Counts, HOCK_SCHITTKOWSKI_RIVALS, MINIMAX_RIVALS, minimax_budget, minimax_counts,
    minimax_problems,
};
use crate::papers::reached;
use crate::{Failure, Table};

/// The rivals that take no constraints, and so see the problem through a projection.
const PROJECTED: [&str; 2] = ["BFGS", "CG"];

/// The default budget of our methods, in units of n + 1 evaluations.
const DEFAULT_BUDGET: usize = 500;

struct Python {
    input: ChildStdin,
    output: Lines<BufReader<ChildStdout>>,
}

impl Python {
    /// The score of each evaluation of one run.
    fn run(&mut self, rival: &str, problem: &Problem, budget: usize) -> Result<Vec<f64>, Failure> {
        let rows = problem.linear_rows().iter().map(|r| (r.coefficients(), r.lower(), r.upper()));
        let job = json!({
            "rival": rival,
            "x0": nearest_feasible(problem, problem.x0())?,
            "bounds": problem.bounds().map(|bounds| [bounds.lower(), bounds.upper()]),
            "rows": Vec::from_iter(rows),
            "budget": budget,
        });
        writeln!(self.input, "{job}")?;
        let mut scores = Vec::new();
        loop {
            let line = self.output.next().ok_or("rivals.py has ended early")??;
            let x: Vec<f64> = line.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
            if x.is_empty() {
                return Ok(scores);
            }
            let projection = PROJECTED.contains(&rival).then(|| nearest_feasible(problem, &x).ok());
            let point = projection.flatten().unwrap_or_else(|| x.clone());
            scores.push(measure::score(problem, &point));
            // Without the distance, the function would be flat outside the constraints.
            writeln!(
                self.input,
                "{:e}",
                problem.value(&point) + vector::squared_distance(&x, &point)
            )?;
        }
    }
}

fn nearest_feasible(problem: &Problem, x: &[f64]) -> Result<Vec<f64>, Failure> {
    let (mut program, mut point) = (Program::new(x.len()), x.to_vec());
    if problem.violation(x) == 0.0 {
        return Ok(point);
    }
    if let Some(bounds) = problem.bounds() {
        (0..x.len())
            .try_for_each(|i| program.set_bounds(i, bounds.lower()[i], bounds.upper()[i]))?;
    }
    for row in problem.linear_rows() {
        program.push_row(row.coefficients(), row.lower(), row.upper())?;
    }
    let status = QpSolver::default().project(&program, &mut point)?;
    if status == QpStatus::Optimal { Ok(point) } else { Err("no projection was found".into()) }
}

/// Measures every rival, and writes `measured.json` for the next build.
pub(in crate::papers) fn record() -> Result<Table, Failure> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut child = Command::new("python3")
        .arg(root.join("peers/rivals.py"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let (input, output) = child.stdin.take().zip(child.stdout.take()).ok_or("no pipes")?;
    let counts = measure_all(Python { input, output: BufReader::new(output).lines() });
    // Its input is closed by now, which ends it.
    child.wait()?;
    let counts = counts?;
    let text = serde_json::to_string(&counts)?.replace("],", "],\n").replace("},", "},\n");
    std::fs::write(root.join("src/papers/rivals/measured.json"), text + "\n")?;
    let rows = counts.iter().map(|(rival, rows)| format!("{rival} | {}", rows.len()));
    Ok(Table::new("rival | problems", rows, "Recorded.".into()))
}

fn measure_all(mut python: Python) -> Result<Counts, Failure> {
    let mut counts = Counts::new();
    let mut note = |rival: &str, problem: &Problem, needed: Vec<Option<usize>>| {
        eprintln!("{rival} on {}: {needed:?}", problem.name());
        counts.entry(rival.into()).or_default().insert(problem.name().into(), needed);
    };
    for problem in &suites::hs_a() {
        for rival in HOCK_SCHITTKOWSKI_RIVALS {
            let scores = python.run(rival, problem, DEFAULT_BUDGET * (problem.dimension() + 1))?;
            note(rival, problem, vec![reached(problem, &scores)]);
        }
    }
    for problem in &minimax_problems() {
        for rival in MINIMAX_RIVALS {
            let scores = python.run(rival, problem, minimax_budget(problem))?;
            note(rival, problem, minimax_counts(problem, &scores)?.to_vec());
        }
    }
    Ok(counts)
}
