//! The presets keep to the figures that their pages report. A limit is a case or two, or a few
//! percent, from its page's figure, since rounding differs between processors.

use poised::{Method, ModelKind, Recipe, Variant};
use poised_problems::{Problem, suites};

use super::rates::Descents;
use super::wedge::Width;
use super::{
    adaptive_filter, composite_lp, exact_penalty, geometric_mean, interior, nonmonotone_filter,
    rates, rivals, wedge,
};
use crate::runs;

fn printed(method: Method) -> Recipe {
    method.recipe_of(Variant::Printed).unwrap()
}

/// Larger problems would take most of the tests' time.
fn up_to(n: usize, problems: Vec<Problem>) -> Vec<Problem> {
    problems.into_iter().filter(|problem| problem.dimension() <= n).collect()
}

#[test]
fn nonmonotone_filter_solves_the_problems_of_up_to_16_variables() {
    let problems = up_to(16, suites::hs_a());
    let misses = |recipe: Recipe| {
        let is_missed =
            |problem: &&Problem| nonmonotone_filter::run(problem, &recipe).unwrap().0.is_none();
        Vec::from_iter(problems.iter().filter(is_missed).map(Problem::name))
    };
    assert_eq!(misses(Method::NonmonotoneFilter.recipe()), [""; 0]);
    let missed = misses(printed(Method::NonmonotoneFilter));
    assert!(missed.len() <= 1, "{missed:?}");
}

#[test]
fn nonmonotone_filter_makes_the_gradient_small_in_9000_variables() {
    for problem in &suites::andrei_large() {
        let solver = runs::solver(problem, &Method::NonmonotoneFilter.recipe()).max_evals(500);
        let outcome = runs::solve_with_gradient(problem, solver).unwrap();
        let limit = 1e-5 * outcome.fun.abs().max(1.0);
        let is_flat = problem.gradient(&outcome.x).unwrap().iter().all(|g| g.abs() <= limit);
        assert!(is_flat && outcome.success, "{}: {}", problem.name(), outcome.message);
    }
}

#[test]
fn interior_solves_its_problems_from_strictly_inside() {
    for (variant, least) in [(Variant::Improved, 54), (Variant::Printed, 47)] {
        let mut solved = 0;
        for (problem, largest) in
            suites::hs_b().iter().flat_map(|p| interior::LARGEST_RADII.map(|r| (p, r)))
        {
            let run = interior::run(problem, variant, largest, |_, _| false).unwrap();
            assert!(interior::least_slack(problem, &run) > 0.0, "{variant}: {}", problem.name());
            solved += usize::from(interior::arrival(problem, &run).is_some());
        }
        assert!(solved >= least, "{variant}: {solved}");
    }
}

/// The experiments repeat the presets' constants in order to watch them.
#[test]
fn watching_changes_no_point() {
    let points = |outcome: &poised::Outcome, count| {
        Vec::from_iter(outcome.history.iter().take(count).map(|r| r.x.to_vec()))
    };
    let (walled, minimax) =
        (suites::find("hs", "HS251").unwrap(), suites::find("minimax", "Wong 1").unwrap());
    for &variant in Variant::ALL {
        for (method, problem, run) in [
            (Method::Interior, &walled, interior::run(&walled, variant, 6.0, |_, _| false)),
            (Method::CompositeLp, &minimax, composite_lp::run_to_94(&minimax, variant)),
        ] {
            let (recipe, run) = (method.recipe_of(variant).unwrap(), run.unwrap());
            let plain = runs::solve(problem, runs::solver(problem, &recipe)).unwrap();
            assert_eq!(
                points(&run.outcome, run.spent()),
                points(&plain, run.spent()),
                "{method}, {variant}"
            );
        }
    }
}

#[test]
fn wedge_solves_most_smooth_problems_and_turns_its_steps() {
    let (problems, recipe) = (suites::smooth(), Method::Wedge.recipe());
    let score = runs::score(&problems, &recipe).unwrap();
    let is_near = score.solved.iter().zip([51, 47, 44]).all(|(solved, least)| *solved >= least);
    assert!(is_near && score.cost < 15.5, "{score:?}");
    let (counted, turned) = wedge::score(&problems, recipe, Width::Falling).unwrap();
    // An equal cost shows that the counted steps are the preset's.
    assert!(counted.cost == score.cost && turned > 0.1, "{counted:?}, {turned}");
}

#[test]
fn adaptive_filter_meets_the_stop_rule_of_its_paper() {
    let measure = |problems: &[Problem], recipe: Recipe| {
        let ratios =
            adaptive_filter::ratios(problems, &adaptive_filter::counts(problems, &recipe).unwrap());
        (ratios.len(), geometric_mean(&ratios))
    };
    let (solved, mean) = measure(&suites::andrei(), Method::AdaptiveFilter.recipe());
    assert!(solved >= 44 && mean < 0.57, "{solved}, {mean}");
    let (solved, mean) = measure(&up_to(200, suites::andrei()), printed(Method::AdaptiveFilter));
    assert!(solved >= 37 && (0.95..1.2).contains(&mean), "{solved}, {mean}");
}

#[test]
fn the_measured_update_with_both_improvements_is_the_presets() {
    let counts = |recipe| adaptive_filter::counts(&up_to(10, suites::andrei()), &recipe).unwrap();
    assert_eq!(
        counts(adaptive_filter::with_update(true, true)),
        counts(Method::AdaptiveFilter.recipe())
    );
}

#[test]
fn composite_lp_solves_what_its_page_says_under_each_stop_test() {
    let mut solved = [0; 3];
    for problem in &suites::minimax() {
        let [improved, printed] =
            [Variant::Improved, Variant::Printed].map(|v| composite_lp::run_to_94(problem, v));
        for (count, run) in
            solved.iter_mut().zip([composite_lp::run_to_radius(problem), improved, printed])
        {
            *count += usize::from(composite_lp::is_solved(problem, &run.unwrap()));
        }
    }
    assert!(solved.iter().zip([42, 35, 30]).all(|(n, page)| n.abs_diff(page) <= 2), "{solved:?}");
}

#[test]
fn exact_penalty_solves_most_problems_with_equalities() {
    let solved = |recipe: Recipe| exact_penalty::counts(&recipe).unwrap().iter().flatten().count();
    assert!(
        solved(Method::ExactPenalty.recipe()) >= 10 && solved(printed(Method::ExactPenalty)) >= 9
    );
    // This checks each problem's formulas against its published minimum.
    for problem in &super::equalities::PROBLEMS {
        let outcome = exact_penalty::run(problem, &Method::Default.recipe()).unwrap();
        assert!((outcome.fun - problem.best).abs() < 1e-6, "{}: {outcome}", problem.name);
    }
}

#[test]
fn the_rates_tell_a_method_from_its_linear_control() {
    let (problems, recipe) = (suites::hs_b(), Method::Interior.recipe());
    let of = |recipe: &Recipe| Descents::of_interior(&problems, Variant::Improved, recipe).unwrap();
    assert!(of(&recipe).ratio(0) < 1e-2 && of(&recipe.model(ModelKind::Linear)).ratio(0) > 0.3);
    let (problems, recipe) = (rates::small_problems(), Method::AdaptiveFilter.recipe());
    assert!(Descents::of_adaptive_filter(&problems, &recipe, true).unwrap().final_steps() <= 7.0);
}

#[test]
fn every_rival_has_a_record_on_every_problem() {
    rivals::published(&suites::andrei()).unwrap();
    rivals::on_hock_schittkowski(&suites::hs_a()).unwrap();
    rivals::data_profiles().unwrap();
}

/// A rejected step with a good ratio once made the first of these repeat it, and a model's gradient
/// once blew up the radius of the second.
#[test]
fn the_filter_methods_reach_the_end_of_a_valley_from_any_start() {
    for method in [Method::NonmonotoneFilter, Method::AdaptiveFilter] {
        for seed in 0..6 {
            let problem = suites::find("hs", "HS1").unwrap().with_moved_start(seed, 0.3).unwrap();
            let outcome = runs::solve(&problem, runs::solver(&problem, &method.recipe())).unwrap();
            assert!(outcome.success && outcome.fun < 1e-6, "{method}, seed {seed}: {outcome}");
        }
    }
}
