//! Checks that evaluations have the values that the problem declares, and the same ones each time.

use crate::layout::Layout;
use crate::problem::{Limits, Problem};
use crate::{Error, Evaluation, Objective};

fn wrong(reason: String) -> Error {
    Error::WrongShape { reason }
}

/// The layout that a successful evaluation implies.
pub(super) fn infer(problem: &Problem, evaluation: &Evaluation) -> Result<Layout, Error> {
    let count = evaluation.objective_outputs().count();
    let smooth = match problem.objective {
        Objective::Scalar if count != 1 => {
            let hint = if count > 1 {
                "; for several, use least squares or a composite objective"
            } else {
                ""
            };
            return Err(wrong(format!("the objective must be one number, but {count} came{hint}")));
        }
        Objective::Scalar => true,
        _ if count == 0 => {
            return Err(wrong("there must be at least one residual or component".into()));
        }
        _ => evaluation.value.is_some() && count > 1,
    };
    let ranges = ranges(&problem.nonlinear, evaluation)?;
    let layout = Layout {
        smooth,
        outer: problem.objective.outer(),
        components: count - usize::from(smooth),
        ranges,
    };
    check(problem, &layout, evaluation)?;
    Ok(layout)
}

/// Checks a successful evaluation against the layout of the first.
pub(super) fn check(
    problem: &Problem,
    layout: &Layout,
    evaluation: &Evaluation,
) -> Result<(), Error> {
    let counts = [
        ("objective values", evaluation.objective_outputs().count(), layout.first_constraint()),
        ("constraint values", evaluation.constraints.len(), layout.ranges.len()),
    ];
    if let Some((what, found, expected)) =
        counts.into_iter().find(|(_, found, expected)| found != expected)
    {
        return Err(wrong(format!("the number of {what} changed from {expected} to {found}")));
    }
    let (found, n) = (evaluation.gradient.len(), problem.x0.len());
    if problem.gradient && found != n {
        return Err(wrong(format!("the gradient has {found} entries for {n} variables")));
    }
    Ok(())
}

/// The limits of each constraint value.
fn ranges(declared: &[Limits], evaluation: &Evaluation) -> Result<Vec<(f64, f64)>, Error> {
    let found = evaluation.constraints.len();
    if evaluation.groups.len() != declared.len() {
        let ranges = declared.concat();
        if ranges.len() != found {
            return Err(wrong(format!(
                "{found} constraint values came for {} declared limits",
                ranges.len()
            )));
        }
        return Ok(ranges);
    }
    let mut ranges = Vec::with_capacity(found);
    for (i, (limits, &len)) in declared.iter().zip(&evaluation.groups).enumerate() {
        if (limits.len() != 1 && limits.len() != len) || len > found {
            return Err(wrong(format!(
                "nonlinear constraint {i} gave {len} values for {} limits",
                limits.len()
            )));
        }
        ranges.extend(limits.iter().cycle().take(len));
    }
    Ok(ranges)
}
