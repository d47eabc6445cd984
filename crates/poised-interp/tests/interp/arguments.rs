use poised_interp::{
    AdaptiveMetric, InterpError, Interpolation, Kernel, Lagrange, LeastChange, Metric, Models,
    Neighborhood, PointSet, Poisedness, Polytope,
};
use poised_linalg::Matrix;
use rand::SeedableRng;
use rand::rngs::SmallRng;

use crate::sets::{random_metric, random_set};

#[track_caller]
fn assert_blames<T>(result: Result<T, InterpError>, name: &str) {
    match result.err() {
        Some(InterpError::Invalid { argument, .. }) => assert_eq!(argument, name),
        other => panic!("{other:?}"),
    }
}

fn triangle() -> Interpolation {
    let mut set = PointSet::new(2, 1);
    [[0.0, 0.0], [1.0, 0.3], [0.0, 1.0]].iter().for_each(|x| set.push(x, &[x[0]]).unwrap());
    Interpolation::new(set, 3).unwrap()
}

#[test]
fn bad_arguments_are_named_and_change_nothing() {
    let rng = &mut SmallRng::seed_from_u64(1);
    let (kernel, identity) = (Kernel::frobenius(), Metric::identity());
    let mut set = random_set(rng, (2, 4, 1), kernel.with_cubic(1.0), &identity);
    let points = set.set().points().clone();
    assert_blames(Interpolation::new(PointSet::new(2, 1), 5), "the set");
    assert_blames(set.add(&[1.0], &[1.0]), "the point");
    assert_blames(set.propose(&[1.0, f64::NAN]), "the point");
    assert_blames(set.add(&[1.0, 1.0], &[f64::INFINITY]), "the values");
    assert_blames(set.replace(4, &[1.0, 1.0], &[1.0]), "the index");
    assert_blames(set.set_center(4), "the index");
    assert_blames(set.remove(0), "the point to drop");
    assert_blames(triangle().add(&[1.0, 1.0], &[1.0]), "the set");
    assert_blames(set.factorize(kernel.with_ridge(-1.0), 1.0, &identity), "the kernel's weights");
    assert_blames(set.factorize(kernel, f64::NAN, &identity), "the radius");
    assert_blames(set.factorize(kernel, 1.0, &random_metric(rng, 3)), "the metric");
    assert_blames(LeastChange::default().fit(&set), "the factorization");
    assert_blames(Lagrange::default().polynomial(&set, 4), "the index");
    let short = Lagrange::default().maximize(&set, 1, 1.0, &Polytope::new(2), &mut [0.0]);
    assert!(matches!(short, Err(InterpError::Step(_))));

    let (mut poisedness, small) = (Poisedness::default(), Neighborhood::ball(1e-2));
    assert_blames(poisedness.certify(&set, Neighborhood::cube(0.0)), "the radius");
    assert_blames(poisedness.repair(&mut set, small, 1.0, |_, _| ()), "lambda");
    assert_blames(
        poisedness.repair(&mut set, small, 2.0, |_, out| out[0] = f64::NAN),
        "the values",
    );
    assert!(set.is_factorized() && *set.set().points() == points);

    assert_blames(AdaptiveMetric::new(0.0, 2.0), "the power");
    assert_blames(AdaptiveMetric::new(1.0, 0.5), "the condition");
    let mut adaptive = AdaptiveMetric::new(1.0, 2.0).unwrap();
    assert_blames(adaptive.follow(Matrix::identity(2).view(), 1.5), "the share");
    assert_blames(
        adaptive.follow(Matrix::from_fn(2, 2, |_, _| f64::NAN).view(), 1.0),
        "the Hessian",
    );
}

#[test]
fn a_set_must_be_factorized_and_stay_poised() {
    let (mut set, refused) = (triangle(), Some(InterpError::NotFactorized));
    assert_eq!(set.propose(&[0.5, 0.5]).err(), refused);
    assert_eq!(Models::default().fit(&set).err(), refused);
    assert_eq!(LeastChange::default().fit(&set).err(), refused);
    assert_eq!(Poisedness::default().certify(&set, Neighborhood::ball(1.0)).err(), refused);

    set.factorize(Kernel::linear(), 0.7, &Metric::identity()).unwrap();
    let in_line = [0.7, 0.21];
    assert!(matches!(set.replace(2, &in_line, &[0.0]), Err(InterpError::NotPoised(_))));
    assert!(matches!(set.remove(2), Err(InterpError::NotPoised(_))));
    assert_eq!(set.set().points(), triangle().set().points());
    set.invalidate();
    set.replace(2, &in_line, &[0.0]).unwrap();
    let flat = set.factorize(Kernel::linear(), 1.0, &Metric::identity());
    assert!(matches!(flat, Err(InterpError::NotPoised(_))) && !set.is_factorized());
}
