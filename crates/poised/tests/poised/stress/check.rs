//! The ten guarantees, as checks of a run.

use std::collections::HashMap;

use poised::{Error, Minimum, Outcome, Search, Status};

use super::case::Case;
use super::run::{Call, Run};

pub type Verdict = Result<(), String>;
pub type Check = fn(&Run<'_>, &Outcome) -> Verdict;

/// The eighth guarantee is [`typed_errors`], and that the run returns at all.
pub const CHECKS: [Check; 12] = [
    feasible_evaluations,
    start_comes_first,
    budget_and_count,
    result_is_best,
    honest_status,
    super::descent::nothing_better_is_near,
    super::descent::no_neighbour_is_better,
    minima_were_evaluated,
    no_repeats,
    failures_are_survived,
    reproducible,
    fixed_variables_stay,
];

macro_rules! require {
    ($holds:expr, $($fault:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err(format!($($fault)+));
        }
    };
}

fn bits(x: &[f64]) -> Vec<u64> {
    x.iter().map(|x| x.to_bits()).collect()
}

pub fn is_in_box(run: &Run<'_>, x: &[f64]) -> bool {
    let Case { lower, upper, kinds, .. } = run.case;
    (0..x.len())
        .all(|i| x[i].is_finite() && (lower[i]..=upper[i]).contains(&x[i]) && kinds[i].allows(x[i]))
}

pub fn feasible_evaluations(run: &Run<'_>, _: &Outcome) -> Verdict {
    // Rounding is in proportion to the points asked for so far, which workers answer in any order.
    let early = if run.case.settings.asynchronous { usize::MAX } else { 0 };
    let size = |i: usize| run.calls.iter().take(early).fold(0.0, |s, call| call.x[i].abs().max(s));
    let mut sizes = Vec::from_iter((0..run.case.x0.len()).map(size));
    for (index, Call { x, .. }) in run.evaluations().enumerate() {
        require!(is_in_box(run, x), "call {index} is outside the bounds or off its grid: {x:?}");
        sizes.iter_mut().zip(x).for_each(|(size, x)| *size = x.abs().max(*size));
        for (i, row) in run.case.rows.iter().enumerate() {
            let error =
                (row.lower - row.value(x)).max(row.value(x) - row.upper) / row.terms(&sizes);
            let holds = row.holds(x, 1e-11, &sizes) || row.terms(x).is_infinite();
            require!(holds, "call {index} breaks row {i} by {error:.1e} of its terms");
        }
    }
    Ok(())
}

pub fn start_comes_first(run: &Run<'_>, outcome: &Outcome) -> Verdict {
    if run.case.earlier.is_some() || run.case.settings.asynchronous {
        return Ok(());
    }
    let x0 = &run.case.x0;
    let stayed = run.calls.first().is_some_and(|call| bits(&call.x) == bits(x0));
    let is_feasible =
        is_in_box(run, x0) && run.case.rows.iter().all(|row| row.holds(x0, 1e-15, x0));
    require!(stayed || !is_feasible, "a feasible start was not the first point");
    require!(outcome.start_projected != stayed, "start_projected is wrong");
    Ok(())
}

pub fn budget_and_count(run: &Run<'_>, outcome: &Outcome) -> Verdict {
    let count = run.calls.len();
    require!(Some(count) <= run.case.settings.max_evals, "{count} calls exceed the budget");
    require!(outcome.nfev == count, "nfev is {} after {count} calls", outcome.nfev);
    let logged = run.evaluations().map(|call| &call.x[..]);
    require!(outcome.history.iter().map(|record| record.x).eq(logged), "the history is wrong");
    Ok(())
}

pub fn result_is_best(run: &Run<'_>, outcome: &Outcome) -> Verdict {
    if run.successes().count() == 0 {
        return Ok(());
    }
    let is_result = |call: &Call| {
        (&call.x, call.fun, &call.constraints)
            == (&outcome.x, Some(outcome.fun), &outcome.constraints)
    };
    require!(run.evaluations().any(is_result), "the result was never evaluated");
    require!(outcome.maxcv == run.maxcv(&outcome.constraints), "maxcv is wrong");
    let may_be_feasible = run.may_be_feasible(&outcome.constraints);
    // A global search keeps an examined minimum against a gain that is lost in the range of the values.
    let range =
        run.successes().flat_map(|call| call.fun).fold(0.0, |most, fun| fun.abs().max(most));
    let is_global = run.case.settings.search == Some(Search::Global);
    let unresolved = if is_global && !outcome.minima.is_empty() { 1e-6 * range } else { 0.0 };
    for call in run.successes() {
        let maxcv = run.maxcv(&call.constraints);
        let is_lower = maxcv <= run.least_tolerance() && call.fun < Some(outcome.fun - unresolved);
        require!(
            !is_lower || outcome.noise.is_some(),
            "a feasible point was lower than the result"
        );
        require!(may_be_feasible || maxcv >= outcome.maxcv, "a point was less infeasible");
    }
    Ok(())
}

pub fn honest_status(run: &Run<'_>, outcome: &Outcome) -> Verdict {
    let (settings, status) = (&run.case.settings, outcome.status);
    let is_given = run.least_tolerance() == settings.feasibility_tol;
    let is_feasible = outcome.fun.is_finite()
        && run.may_be_feasible(&outcome.constraints)
        && (is_given || !run.has_fitting_scales() || run.is_nearly_feasible(&outcome.constraints));
    let may_lose_a_point = run.case.workers.as_ref().is_some_and(|w| w.silent_after < usize::MAX);
    let is_true = match status {
        Status::Converged => is_feasible,
        Status::Target => is_feasible && settings.target >= Some(outcome.fun),
        Status::MaxEvals => {
            let unanswered = settings.max_evals.map_or(0, |budget| budget - run.calls.len());
            unanswered <= usize::from(may_lose_a_point)
        }
        Status::Infeasible => outcome.maxcv > run.least_tolerance(),
        // If every success was a mishap, none can be had again.
        Status::Outage => {
            run.calls.len() > run.case.black_box.outage
                || outcome.fun.abs().max(outcome.maxcv) >= 1e30 && run.case.black_box.mishaps > 0.0
        }
        Status::Stopped => may_lose_a_point,
        Status::AllFailed => run.successes().count() == 0,
        Status::Stalled | Status::Unbounded => outcome.fun.is_finite(),
        _ => false,
    };
    require!(is_true, "the status {status} is not true");
    let wasted = run.calls.len().saturating_sub(run.case.black_box.outage);
    require!(wasted <= 120, "{wasted} calls were made in an outage");
    let is_success = matches!(status, Status::Converged | Status::Target);
    require!(outcome.success == is_success, "success is wrong for the status {status}");
    Ok(())
}

pub fn minima_were_evaluated(run: &Run<'_>, outcome: &Outcome) -> Verdict {
    for Minimum { x, fun, count, .. } in &outcome.minima {
        let is_it = |call: &Call| call.x == *x && call.fun == Some(*fun);
        require!(run.evaluations().any(is_it), "a minimum was never evaluated");
        require!(*count > 0, "no search led to a minimum");
    }
    let is_first = outcome.minima.first().is_some_and(|minimum| minimum.x == outcome.x);
    require!(
        is_first || outcome.status != Status::Converged,
        "the result is not the first minimum"
    );
    Ok(())
}

pub fn no_repeats(run: &Run<'_>, _: &Outcome) -> Verdict {
    // Adding zero makes the two zeros one.
    let key = |call: &Call| call.x.iter().map(|x| (x + 0.0).to_bits()).collect::<Vec<_>>();
    let mut seen: HashMap<_, Vec<&Call>> = HashMap::new();
    for call in run.evaluations() {
        let earlier = seen.entry(key(call)).or_default();
        let is_retry = earlier.iter().all(|call| call.fun.is_none());
        require!(
            is_retry && earlier.len() <= run.case.settings.retries,
            "a point was evaluated twice"
        );
        earlier.push(call);
    }
    Ok(())
}

pub fn failures_are_survived(run: &Run<'_>, outcome: &Outcome) -> Verdict {
    let successes = run.successes().count();
    let failures = run.calls.iter().filter(|call| call.fun.is_none()).count();
    require!(outcome.nfail == failures, "nfail is wrong");
    require!(outcome.fun.is_finite() == (successes > 0), "the result's value is {}", outcome.fun);
    require!(is_in_box(run, &outcome.x), "the result is outside the bounds");
    let numbers = outcome.multipliers.iter().chain(outcome.jacobian.iter().flatten());
    require!(!numbers.copied().any(f64::is_nan), "a multiplier or slope is NaN");
    Ok(())
}

pub fn typed_errors(run: &Run<'_>) -> Verdict {
    match &run.result {
        Ok(_) if run.case.contradictory => Err("a contradiction went unnoticed".into()),
        Ok(_) => Ok(()),
        Err(Error::Contradiction { .. }) if run.case.contradictory && run.calls.is_empty() => {
            Ok(())
        }
        Err(error) => Err(format!("a good problem was refused: {error}")),
    }
}

pub fn reproducible(run: &Run<'_>, outcome: &Outcome) -> Verdict {
    // A second run doubles the cost, so only some cases get one.
    if run.case.settings.seed.is_multiple_of(8) {
        let again = Run::new(run.case, run.method).and_then(|run| run.result.ok());
        require!(format!("{again:?}") == format!("{:?}", Some(outcome)), "a second run differs");
    }
    Ok(())
}

pub fn fixed_variables_stay(run: &Run<'_>, outcome: &Outcome) -> Verdict {
    let all_fixed = run.case.lower == run.case.upper;
    require!(
        !all_fixed || outcome.nfev <= 1 + run.case.settings.retries,
        "{} calls with every variable fixed",
        outcome.nfev
    );
    Ok(())
}
