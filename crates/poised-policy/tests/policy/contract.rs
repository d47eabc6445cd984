use poised_policy::acceptance::*;
use poised_policy::contract::{self, Breach, Rule};
use poised_policy::criticality::*;
use poised_policy::geometry::*;
use poised_policy::penalty::*;
use poised_policy::radius::*;
use poised_policy::recovery::*;
use poised_policy::reference::*;
use poised_policy::{Progress, Region};

#[test]
fn every_policy_keeps_its_contract() -> Result<(), Breach> {
    macro_rules! check {
        ($check:ident: $($policy:ty),*) => { $(contract::$check(&<$policy>::default())?;)* };
    }
    check!(reference: Monotone, WeightedMean, ZhangHager, MaxBlend);
    check!(acceptance: AnyDecrease, RatioTest, Armijo, Both<Armijo, RatioTest>);
    check!(acceptance: ConvexFilter, MarginalFilter, ConstraintFilter);
    check!(radius: TwoLevel, Classical, MeasureGated, StepLength, GradientPower, ByPlacement);
    check!(recovery: Stay, Backtracking, FixedStep);
    check!(geometry: DistanceWeighted, FullyLinear, SelfCorrecting);
    check!(criticality: CriticalityLoop, FallingThreshold, SmallGradient);
    check!(penalty: MultiplierPenalty, AdditivePenalty, SteeredPenalty);
    contract::radius(&GradientPower::default().unguarded())?;
    contract::recovery(&FixedStep::default().unguarded())?;
    contract::geometry(&FullyLinear::default().without_rejected())?;
    contract::geometry(&SelfCorrecting::default().farthest_first())?;
    contract::criticality(&FallingThreshold::default().unguarded())?;
    contract::criticality(&CriticalityLoop::default().tolerance(1e-5).unwrap())?;
    contract::radius(&ByPlacement::new(OnCorrection::Keep))
}

/// A policy whose answer is a closure's. It never resets.
#[derive(Clone)]
struct By<F>(F);

impl<F: FnMut(f64) -> f64 + Send> Reference for By<F> {
    fn update(&mut self, value: f64, _moved: bool) -> f64 {
        self.0(value)
    }
}

impl<F: FnMut(&Trial<'_>) -> bool + Send> Acceptance for By<F> {
    fn accepts(&mut self, trial: &Trial<'_>) -> bool {
        self.0(trial)
    }
}

impl<F: FnMut(&Progress) -> f64 + Send> Radius for By<F> {
    fn update(&mut self, progress: &Progress) -> Region {
        Region::new(self.0(progress))
    }
}

impl<F: FnMut(&Rejection) -> Retry + Send> Recovery for By<F> {
    fn recover(&mut self, rejection: &Rejection) -> Retry {
        self.0(rejection)
    }
}

impl<F: FnMut(&Stationarity) -> Demand + Send> Criticality for By<F> {
    fn check(&mut self, state: &Stationarity) -> Demand {
        self.0(state)
    }
}

impl<F: FnMut(f64) -> f64 + Send> Penalty for By<F> {
    fn update(&mut self, tradeoff: &Tradeoff) -> f64 {
        tradeoff.penalty
    }

    fn escalate(&mut self, penalty: f64) -> Option<f64> {
        Some(self.0(penalty))
    }
}

#[derive(Clone)]
struct Replaces(fn(&Candidates<'_>) -> Option<usize>, f64);

impl Geometry for Replaces {
    fn leaving(&mut self, candidates: &Candidates<'_>) -> Option<usize> {
        self.0(candidates)
    }

    fn standard(&self) -> Standard {
        Standard::new(2.0, self.1)
    }

    fn inspects(&self, _progress: &Progress) -> bool {
        true
    }
}

#[track_caller]
fn breaks(rule: Rule, outcome: Result<(), Breach>) {
    assert_eq!(outcome.map_err(|breach| breach.rule()), Err(rule));
}

#[test]
fn broken_references_and_penalties_fail() {
    breaks(Rule::ReferenceInRange, contract::reference(&By(|value| value - 1.0)));
    breaks(Rule::ReferenceInRange, contract::reference(&By(|value| value + 1.0)));
    let mut highest = f64::MIN;
    let unforgetting = By(move |value| {
        highest = highest.max(value);
        highest
    });
    breaks(Rule::ResetForgets, contract::reference(&unforgetting));
    breaks(Rule::PenaltyValid, contract::penalty(&By(|penalty| penalty)));
    breaks(Rule::Terminates, contract::penalty(&By(|penalty| penalty + 1.0)));
}

#[test]
fn broken_acceptance_rules_fail() {
    let check = |rule: fn(&Trial<'_>) -> bool| contract::acceptance(&By(rule));
    breaks(Rule::NanRejected, check(|_| true));
    breaks(Rule::NoCycle, check(|trial| trial.ratio >= 0.0));
    breaks(Rule::ExactStepAccepted, check(|trial| trial.ratio > 1.0));
    breaks(Rule::NeedsDeclared, check(|trial| trial.ratio > 0.0 && trial.trusted));
}

#[test]
fn broken_radius_rules_fail() {
    let check = |rule: fn(&Progress) -> f64| contract::radius(&By(rule));
    breaks(Rule::FailuresShrink, check(|p| p.region.radius));
    breaks(Rule::SuccessesKeep, check(|p| 0.5 * p.region.radius));
    breaks(Rule::RegionValid, check(|p| p.step_length * if p.accepted { 2.0 } else { 0.5 }));
}

#[test]
fn broken_recoveries_fail() {
    let check = |rule: fn(&Rejection) -> Retry| contract::recovery(&By(rule));
    breaks(Rule::RetryValid, check(|_| Retry::Take));
    breaks(Rule::RetryValid, check(|_| Retry::Move(f64::INFINITY)));
    breaks(Rule::RetryValid, check(|_| Retry::Shorten(0.5)));
    breaks(Rule::Terminates, check(|rejection| Retry::Shorten(0.5 * rejection.fraction)));
}

#[test]
fn broken_criticality_tests_fail() {
    let check = |rule: fn(&Stationarity) -> Demand| contract::criticality(&By(rule));
    breaks(Rule::StopCertified, check(|_| Demand::Stop));
    breaks(Rule::RegionValid, check(|state| Demand::Proceed(state.measure)));
    breaks(Rule::Terminates, check(|s| if s.exact { Demand::Stop } else { Demand::Certify(1.0) }));
}

#[test]
fn broken_geometries_fail() {
    let farthest = |set: &Candidates<'_>| set.best(0.0, |j| set.from_center[j]);
    breaks(Rule::StandardAttainable, contract::geometry(&Replaces(farthest, 0.5)));
    breaks(Rule::StaysPoised, contract::geometry(&Replaces(farthest, 2.0)));
    breaks(Rule::CenterInSet, contract::geometry(&Replaces(|_| None, 2.0)));
    breaks(Rule::CenterInSet, contract::geometry(&Replaces(|set| Some(set.center), 2.0)));
}
