//! A paper's table, run with our improvements and, where that is quick enough, as printed.

use poised::{Method, Recipe, Variant};
use poised_problems::Problem;

use super::rivals::Solver;
use super::variants_of;
use crate::{Failure, runs};

/// The evaluations that a run needed if it succeeded, and a detail for the table.
type Run<T> = (Option<usize>, T);

pub(super) struct BothVariants<'a, T> {
    problems: &'a [Problem],
    runs: Vec<(Run<T>, Option<Run<T>>)>,
}

impl<'a, T: Copy + Send> BothVariants<'a, T> {
    /// The printed variant runs on the problems of at most `most_printed` variables.
    pub(super) fn run(
        problems: &'a [Problem],
        method: Method,
        most_printed: usize,
        run: fn(&Problem, &Recipe) -> Result<Run<T>, Failure>,
    ) -> Result<Self, Failure> {
        let [(_, improved), (_, printed)] = variants_of(method)?;
        let runs = runs::each(problems, |problem| {
            let printed = (problem.dimension() <= most_printed).then(|| run(problem, &printed));
            Ok((run(problem, &improved)?, printed.transpose()?))
        })?;
        Ok(Self { problems, runs })
    }

    /// For each problem: its name, its size, and a cell for each variant.
    pub(super) fn rows(&self, cell: impl Fn(Run<T>) -> String) -> Vec<String> {
        let rows = self.problems.iter().zip(&self.runs).map(|(problem, &(improved, printed))| {
            let printed = printed.map_or("not run".into(), &cell);
            format!("{} | {} | {} | {printed}", problem.name(), problem.dimension(), cell(improved))
        });
        rows.collect()
    }

    /// The problems on which both ran, and each variant's counts on them.
    pub(super) fn common(&self) -> (Vec<Problem>, Vec<Solver>) {
        let both =
            self.problems.iter().zip(&self.runs).filter_map(|(problem, (improved, printed))| {
                Some((problem.clone(), (improved.0, printed.as_ref()?.0)))
            });
        let (problems, (improved, printed)) = both.unzip();
        let name = |variant: Variant| format!("`{variant}`");
        (problems, vec![(name(Variant::Improved), improved), (name(Variant::Printed), printed)])
    }
}
