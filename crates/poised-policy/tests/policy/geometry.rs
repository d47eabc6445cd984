use poised_policy::Geometry;
use poised_policy::geometry::{Candidates, FullyLinear, SelfCorrecting};

/// The center is point 0, and point 3 lies `far` radii from it.
fn leaving(mut rule: impl Geometry, lagrange: [f64; 4], far: f64, accepted: bool) -> Option<usize> {
    let (from_center, from_new) = ([0.0, 1.0, 1.0, far], [1.0, 0.5, 1.0, far]);
    let mut candidates = Candidates::default();
    (candidates.lagrange, candidates.accepted) = (&lagrange, accepted);
    (candidates.from_center, candidates.from_new) = (&from_center, &from_new);
    rule.leaving(&candidates)
}

#[test]
fn a_failed_step_replaces_a_far_point_then_a_badly_placed_one_then_none() {
    let rule = SelfCorrecting::default().reach(2.0).unwrap().lambda(2.0).unwrap();
    assert_eq!(leaving(rule, [5.0, -4.0, 0.0, 0.01], 3.0, false), Some(3));
    assert_eq!(leaving(rule, [5.0, -4.0, 0.0, 0.0], 3.0, false), Some(1));
    assert_eq!(leaving(rule, [5.0, -4.0, 2.5, -1.5], 1.0, false), Some(2));
    assert_eq!(leaving(rule, [5.0, -2.0, -1.0, -1.0], 1.0, false), None);
    assert_eq!(leaving(rule, [5.0, -2.0, -1.0, -1.0], 1.0, true), Some(0));
}

#[test]
fn a_rejected_point_enters_a_fully_linear_set_only_to_improve_it() {
    let (rule, lagrange) = (FullyLinear::default(), [0.1, 0.6, 0.1, 0.2]);
    assert_eq!(leaving(rule, lagrange, 1.0, false), None);
    assert_eq!(leaving(rule, lagrange, 1.0, true), Some(1));
    assert_eq!(leaving(rule, lagrange, 2.0, false), Some(3));
}
