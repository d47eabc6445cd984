//! An independent descent from a result that claims to have converged.

use poised::{Method, Objective, Outcome, Status};
use rand::{RngExt, SeedableRng};

use super::case::Random;
use super::check::{Verdict, is_in_box};
use super::run::{Call, Run};

/// The claim is checked where the function is smooth and exact, and the user has left the
/// resolution to the solver. The printed `composite-lp` has its paper's coarse final radius.
fn is_checkable(run: &Run<'_>) -> bool {
    let (black_box, settings) = (&run.case.black_box, &run.case.settings);
    black_box.shape.is_smooth()
        && black_box.noise == 0.0
        && black_box.mishaps == 0.0
        && settings.final_radius.is_none()
        && !(run.method == Method::CompositeLp && black_box.is_for_printed_methods())
}

/// A random search, along the axes and off them, within a hundredth of the variables' true sizes. It
/// keeps to points that are at least as feasible as the result.
pub fn nothing_better_is_near(run: &Run<'_>, outcome: &Outcome) -> Verdict {
    // A variable so large that no probe changes a digit cannot be seen. The result must then say so.
    let is_owned_up = outcome.warnings.iter().any(|warning| warning.contains("no effect"));
    if outcome.status != Status::Converged
        || !is_checkable(run)
        || is_owned_up
        || !run.is_nearly_feasible(&outcome.constraints)
    {
        return Ok(());
    }
    let (black_box, n) = (&run.case.black_box, outcome.x.len());
    let random = &mut Random::seed_from_u64(black_box.seed);
    let (mut x, mut least) = (outcome.x.clone(), outcome.fun);
    for attempt in 0..300 {
        let length = 10_f64.powf(random.random_range(-5.0..-2.0));
        let (axis, mut trial) = (random.random_range(0..n), x.clone());
        for i in
            (0..n).filter(|i| (attempt % 2 == 0 || *i == axis) && !run.case.kinds[*i].is_discrete())
        {
            let reach = 0.01 * black_box.sizes[i];
            let moved = x[i] + length * black_box.sizes[i] * random.random_range(-1.0..1.0);
            let near = moved.clamp(outcome.x[i] - reach, outcome.x[i] + reach);
            trial[i] = near.clamp(run.case.lower[i], run.case.upper[i]);
        }
        let call = Call::new(black_box, &trial, random);
        let mut violations =
            run.violations(&call.constraints).zip(run.violations(&outcome.constraints));
        let is_allowed = is_in_box(run, &trial)
            && run.case.rows.iter().all(|row| row.holds(&trial, 0.0, &trial))
            && violations.all(|(new, old)| new <= old);
        if let Some(fun) = call.fun.filter(|fun| is_allowed && *fun < least) {
            (x, least) = (trial, fun);
        }
    }
    let is_squared = matches!(black_box.objective, Objective::LeastSquares);
    let ordinary = Call::new(black_box, &vec![0.0; n], random).fun.map_or(0.0, f64::abs);
    let allowed = 1e-4 * outcome.fun.abs()
        + 1e-5 * ordinary.max(black_box.unit.powi(if is_squared { 2 } else { 1 }));
    if outcome.fun - least > allowed {
        return Err(format!("it converged at {:e}, and {least:e} is near", outcome.fun));
    }
    Ok(())
}

/// Tries each point that differs from the result by one step of a discrete variable.
pub fn no_neighbour_is_better(run: &Run<'_>, outcome: &Outcome) -> Verdict {
    if outcome.status != Status::Converged || !is_checkable(run) {
        return Ok(());
    }
    let (black_box, random) = (&run.case.black_box, &mut Random::seed_from_u64(0));
    for (i, kind) in run.case.kinds.iter().enumerate() {
        for value in kind.neighbours(outcome.x[i]) {
            let mut x = outcome.x.clone();
            x[i] = value;
            let call = Call::new(black_box, &x, random);
            let is_failed = |call: &Call| call.x == x && call.fun.is_none();
            let is_legal = is_in_box(run, &x) && run.maxcv(&call.constraints) == 0.0;
            let is_lower = call.fun.is_some_and(|fun| fun < outcome.fun - 1e-9 * fun.abs());
            if is_legal && is_lower && !run.evaluations().any(is_failed) {
                return Err(format!("it converged at {:?}, and {x:?} is better", outcome.x));
            }
        }
    }
    Ok(())
}
