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

#[test]
fn the_printed_rule_keeps_a_rejected_point_out() {
    let (rule, lagrange) = (FullyLinear::default().without_rejected(), [0.1, 0.6, 0.1, 0.2]);
    assert_eq!(leaving(rule, lagrange, 2.0, false), None);
    assert_eq!(leaving(rule, lagrange, 2.0, true), Some(3));
}

#[test]
fn the_farthest_point_leaves_whenever_the_paper_lets_it() {
    let (by_score, farthest) =
        (SelfCorrecting::default(), SelfCorrecting::default().farthest_first());
    for (lagrange, accepted, expected) in [
        ([-8.1, 0.0, 9.0, 0.1], true, [Some(2), Some(3)]),
        ([-11.0, 0.0, 9.0, 3.0], false, [Some(2), Some(3)]),
        // Its removal would leave the set singular.
        ([-8.0, 0.0, 9.0, 0.0], true, [Some(2); 2]),
        // It is near, and its Lagrange value is below Λ.
        ([-9.0, 0.0, 9.0, 1.0], false, [Some(2); 2]),
    ] {
        let found = [by_score, farthest].map(|rule| leaving(rule, lagrange, 1.5, accepted));
        assert_eq!(found, expected, "{lagrange:?}");
    }
}
