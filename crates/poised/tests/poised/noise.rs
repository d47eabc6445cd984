//! Values with additive, relative and rounding noise.

use poised::{Evaluation, Method, Outcome, Outer, Solver};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::{assert_close, bowl};

const MINIMIZER: [f64; 3] = [0.7, -1.3, 2.2];

/// Uniform noise with a standard deviation of 1.
fn noise(seed: u64) -> impl FnMut() -> f64 {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    move || 3.0_f64.sqrt() * random.random_range(-1.0..1.0)
}

fn excess(x: &[f64]) -> f64 {
    bowl(&MINIMIZER)(x) + 4.0 * (x[0] + x[1] + 0.6).powi(2)
}

fn noisy<'a>() -> Solver<'a> {
    Solver::new([0.0; 3]).noisy(true)
}

#[test]
fn regression_sees_below_additive_noise_and_estimates_it() {
    let (mut with, mut without) = (0.0, 0.0);
    for seed in 0..6 {
        let mut noise = noise(seed);
        let result = noisy().minimize(|x| 5.0 + excess(x) + 1e-2 * noise()).unwrap();
        assert!(
            result.success && (3e-3..3e-2).contains(&result.noise.unwrap()),
            "{result} {:?}",
            result.noise
        );
        with += excess(&result.x);
        without +=
            excess(&noisy().noisy(false).minimize(|x| 5.0 + excess(x) + 1e-2 * noise()).unwrap().x);
    }
    assert!(with < 6.0 * 5e-3 && with < without, "{with} with `noisy`, {without} without");
}

#[test]
fn the_result_is_an_evaluated_point_but_not_the_luckiest() {
    let lowest = |result: &Outcome| {
        result.history.iter().map(|record| record.fun).fold(f64::INFINITY, f64::min)
    };
    let mut lucky = 0;
    for seed in 0..6 {
        let mut noise = noise(seed);
        let result = noisy().minimize(|x| excess(x) + 1e-2 * noise()).unwrap();
        assert!(
            result.history.iter().any(|record| record.x == result.x && record.fun == result.fun)
        );
        lucky += usize::from(result.fun == lowest(&result));
    }
    assert!(lucky <= 2, "{lucky}");
}

#[test]
fn relative_noise_fades_with_the_value() {
    let mut noise = noise(1);
    let result = noisy().minimize(|x| excess(x) * (1.0 + 0.01 * noise())).unwrap();
    assert_close(&result.x, &MINIMIZER, 1e-5);
}

#[test]
fn values_printed_to_five_digits_give_the_minimizer_to_their_precision() {
    let printed = |x: &[f64]| format!("{:.4e}", 123.0 + excess(x)).parse::<f64>().unwrap();
    let result = noisy().minimize(printed).unwrap();
    assert!(result.success && excess(&result.x) < 5e-3, "{result}");
}

#[test]
fn every_kind_of_problem_takes_noise() {
    let mut noise = noise(2);
    let mut offsets = |x: &[f64]| [0, 1, 2].map(|i| x[i] - MINIMIZER[i] + 1e-3 * noise());
    assert_close(&noisy().least_squares(&mut offsets).unwrap().x, &MINIMIZER, 5e-3);
    assert_close(
        &noisy().minimize_composite(Outer::MaxAbs, &mut offsets).unwrap().x,
        &MINIMIZER,
        5e-3,
    );
    let constrained = noisy().constraint(..=-0.2).minimize(|x| {
        let offsets = offsets(x);
        Evaluation::new(bowl(&[0.0; 3])(&offsets)).with_constraints([offsets[2]])
    });
    assert_close(&constrained.unwrap().x, &[0.7, -1.3, 2.0], 0.05);
}

#[test]
fn undeclared_noise_is_found_and_reported_unless_the_user_denies_it() {
    for seed in 0..6 {
        let mut noise = noise(seed);
        let mut measure = |x: &[f64]| 5.0 + excess(x) + 1e-2 * noise();
        let result = Solver::new([0.0; 3]).minimize(&mut measure).unwrap();
        assert!(result.success && result.message.contains("random noise"), "{result}");
        assert!(
            (3e-3..3e-2).contains(&result.noise.unwrap()) && excess(&result.x) < 0.02,
            "{result}"
        );
        assert_eq!(Solver::new([0.0; 3]).noisy(false).minimize(measure).unwrap().noise, None);
    }
    assert_eq!(Solver::new([0.0; 3]).minimize(|x| 5.0 + excess(x)).unwrap().noise, None);
}

#[test]
fn a_run_stops_at_the_last_digit_also_where_the_digits_are_hidden() {
    let smooth = |x: &[f64]| 5.0 + excess(x) + (x[0] - MINIMIZER[0]).powi(4);
    let printed = |x: &[f64]| format!("{:.4}", smooth(x)).parse::<f64>().unwrap();
    let clean = Solver::new([0.0; 3]).minimize(smooth).unwrap().nfev;
    let seen = Solver::new([0.0; 3]).minimize(printed).unwrap();
    assert!(seen.success && seen.message.contains("rounding"), "{seen}");
    assert!(10 * seen.nfev <= 11 * clean, "{} evaluations for {clean}", seen.nfev);
    let hidden = Solver::new([0.0; 3]).minimize(|x| printed(x).ln()).unwrap();
    assert!(hidden.success && excess(&seen.x).max(excess(&hidden.x)) < 1e-3, "{hidden}");
}

#[test]
fn a_method_that_cannot_regress_says_so_and_returns_the_lowest_value() {
    let mut noise = noise(3);
    let solver = noisy().method(Method::CompositeLp).max_evals(400);
    let result = solver.minimize(|x| excess(x) + 1e-2 * noise()).unwrap();
    assert!(result.warnings.iter().any(|warning| warning.contains("cannot smooth")));
    assert!(result.history.iter().all(|record| record.fun >= result.fun));
}

#[test]
fn a_fit_to_five_digits_follows_its_narrow_valley_to_the_end() {
    // Meyer's thermistor fit, with data that this point fits exactly.
    const TRUE: [f64; 3] = [5.6e-3, 6181.0, 345.2];
    let model = |x: &[f64], i: i32| x[0] * (x[1] / (45.0 + 5.0 * f64::from(i) + x[2])).exp();
    let printed = |value: f64| format!("{value:.4e}").parse::<f64>().unwrap();
    let residuals =
        |x: &[f64]| Vec::from_iter((1..=16).map(|i| printed(model(x, i) - model(&TRUE, i))));
    for seed in 0..40 {
        let mut noise = noise(seed);
        let start = [0.02, 4000.0, 250.0].map(|x| x * (1.0 + 0.03 * noise()));
        let result = Solver::new(start).least_squares(residuals).unwrap();
        assert!(result.success && result.fun < 10.0, "seed {seed}: {result}");
    }
}
