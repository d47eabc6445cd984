use poised_linalg::vector;
use poised_policy::Geometry;
use poised_policy::geometry::DistanceWeighted;
use rand::{RngExt, SeedableRng};

use super::{Breach, MOST_VARIABLES, Random, Rule, domain_of, vector_of};
use crate::domain::Enclosure;
use crate::evaluator::Sample;
use crate::layout::Layout;
use crate::model::{FirstSample, Flaw, Focus, Model, Offer, Start};
use crate::problem::Problem;

/// The number of steps in the random walk that feeds each model.
const STEPS: usize = 40;

/// The error allowed in a prediction of a linear output, whose slopes are about 1.
const LINEAR_SLACK: f64 = 1e-6;

/// More repairs than any set of up to [`MOST_VARIABLES`] variables needs.
const MOST_REPAIRS: usize = 500;

/// A radius so small that every earlier point is too far away, and needs repair.
const SMALL_RADIUS: f64 = 0.01;

/// Checks a model on linear outputs, over a random walk and then a series of repairs. It has one
/// output if it needs gradients, and otherwise one or two.
///
/// # Errors
/// The first rule that it breaks.
pub fn model<M: Model>(make: impl Fn() -> M) -> Result<(), Breach> {
    check_all(&|_| Box::new(make()))
}

/// `make` is told the number of variables.
fn check_all<'a>(make: &dyn Fn(usize) -> Box<dyn Model + 'a>) -> Result<(), Breach> {
    for situation in 0..2 * MOST_VARIABLES {
        let n = 1 + situation / 2;
        let mut model = make(n);
        let outputs = if model.needs_gradient() { 1 } else { 1 + situation % 2 };
        let mut walk = Walk::start(&mut *model, n, outputs)?;
        for _ in 0..STEPS {
            let (sample, accepted) = (walk.sample_near(1.0), walk.random.random_bool(0.5));
            walk.offer(sample, accepted, 1.0)?;
        }
        walk.repair(SMALL_RADIUS)?;
    }
    Ok(())
}

/// A model, fed as a search would feed it.
struct Walk<'a> {
    model: &'a mut dyn Model,
    /// The gradient of each output.
    slopes: Vec<Vec<f64>>,
    center: Sample,
    geometry: DistanceWeighted,
    random: Random,
}

impl<'a> Walk<'a> {
    fn start(model: &'a mut dyn Model, n: usize, outputs: usize) -> Result<Self, Breach> {
        let mut random = Random::seed_from_u64(n as u64);
        let slopes = (0..outputs).map(|_| vector_of(&mut random, n, 1.0)).collect();
        let (center, geometry) = Default::default();
        let mut walk = Self { model, slopes, center, geometry, random };
        walk.center = walk.sample_at(vec![0.0; n]);
        let sides: &[f64] = match walk.model.first_sample() {
            FirstSample::Center => &[],
            FirstSample::OneSided => &[1.0],
            FirstSample::TwoSided => &[1.0, -1.0],
        };
        let mut samples = vec![walk.center.clone()];
        for side in sides {
            let probe = |axis| (0..n).map(|i| side * f64::from(i == axis)).collect();
            samples.extend((0..n).map(|axis| walk.sample_at(probe(axis))));
        }
        let layout =
            Layout { smooth: true, ranges: vec![(0.0, 1.0); outputs - 1], ..Layout::default() };
        let start = Start { samples: &samples, layout: &layout, noisy: false };
        walk.model.restart(&start).map_err(|error| Rule::Answers.breach(error))?;
        walk.fit(1.0)?;
        Ok(walk)
    }

    fn sample_at(&self, point: Vec<f64>) -> Sample {
        let outputs = self.slopes.iter().map(|slopes| 1.0 + vector::dot(slopes, &point)).collect();
        let gradient =
            if self.model.needs_gradient() { self.slopes[0].clone() } else { Vec::new() };
        Sample { outputs, gradient, ..Sample::at(point) }
    }

    fn sample_near(&mut self, radius: f64) -> Sample {
        let n = self.center.point.len();
        let step = vector_of(&mut self.random, n, radius / (n as f64).sqrt());
        self.sample_at(self.displaced(&self.displacement(&step)))
    }

    fn displacement(&self, step: &[f64]) -> Vec<f64> {
        let mut displacement = vec![0.0; step.len()];
        self.model.metric().to_displacement(step, &mut displacement);
        displacement
    }

    fn displaced(&self, displacement: &[f64]) -> Vec<f64> {
        self.center.point.iter().zip(displacement).map(|(y, change)| y + change).collect()
    }

    fn offer(&mut self, sample: Sample, accepted: bool, radius: f64) -> Result<(), Breach> {
        let (center, geometry) = (&self.center, &mut self.geometry);
        self.model.admit(Offer { sample: &sample, center, accepted, radius, geometry });
        if accepted {
            self.center = sample;
        }
        self.fit(radius)
    }

    /// Fits the model, and checks what it then says.
    fn fit(&mut self, radius: f64) -> Result<(), Breach> {
        let focus = Focus { center: &self.center, radius, multipliers: &[1.0] };
        self.model.fit(&focus).map_err(|error| Rule::Answers.breach(error))?;
        let (models, n) = (self.model.expansion().quadratics(), self.center.point.len());
        let shape = [models.outputs(), models.dimension()];
        Rule::ShapeFits.demand(shape == [self.slopes.len(), n], shape)?;
        let step = vector_of(&mut self.random, n, radius);
        let truth = self.sample_at(self.displaced(&self.displacement(&step))).outputs;
        for (output, truth) in truth.into_iter().enumerate() {
            // A model may start from a guessed Hessian, so only its linear part is checked.
            let predicted =
                models.values()[output] + vector::dot(models.gradients().row(output), &step);
            let is_right = (predicted - truth).abs() <= LINEAR_SLACK * radius;
            Rule::LinearExact.demand(is_right, format_args!("{predicted} for {truth}"))?;
        }
        let mut points = self.model.points().map(|set| set.points().iter_rows());
        let has_center = points.as_mut().is_none_or(|rows| rows.any(|y| y == self.center.point));
        Rule::CenterKept.demand(has_center, &self.center.point)
    }

    fn repair(&mut self, radius: f64) -> Result<(), Breach> {
        let n = self.center.point.len();
        let domain = domain_of(&Problem::new(vec![0.0; n]));
        let within = Enclosure::new(&domain, None);
        for _ in 0..MOST_REPAIRS {
            self.fit(radius)?;
            match self.model.flaw(self.geometry.standard(), radius, within) {
                None => return Ok(()),
                Some(Flaw::Missing) => {
                    let sample = self.sample_near(radius);
                    self.offer(sample, false, radius)?;
                }
                Some(Flaw::Point(index)) => {
                    let exists = self.model.points().is_none_or(|set| index < set.len());
                    Rule::RepairsEnd.demand(exists, Flaw::Point(index))?;
                    let mut displacement = vec![0.0; n];
                    self.model.find_replacement(index, radius, within, &mut displacement);
                    let sample = self.sample_at(self.displaced(&displacement));
                    if !self.model.replace(index, &sample) {
                        self.model.discard(index);
                    }
                }
            }
        }
        Err(Rule::RepairsEnd.breach(format_args!("a flaw after {MOST_REPAIRS} repairs")))
    }
}

#[cfg(test)]
mod tests {
    use poised_policy::Placement;
    use poised_policy::geometry::Standard;

    use super::*;
    use crate::ModelKind::{Adaptive, FullQuadratic, Growing, LeastChange, Linear};
    use crate::model::Expansion;
    use crate::{BoxError, SecantKind};

    #[test]
    fn every_kind_of_model_keeps_the_contract() {
        for kind in [Adaptive, LeastChange, Linear, Growing, FullQuadratic] {
            assert_eq!(check_all(&|_| kind.build()), Ok(()), "{kind:?}");
        }
        for kind in [SecantKind::Bfgs, SecantKind::Modified, SecantKind::PrintedModified] {
            assert_eq!(check_all(&|n| kind.build(n)), Ok(()), "{kind:?}");
        }
    }

    /// A linear model that breaks one rule.
    struct Spoilt(Box<dyn Model>, Rule);

    impl Model for Spoilt {
        fn restart(&mut self, start: &Start<'_>) -> Result<(), BoxError> {
            self.0.restart(start)
        }

        fn admit(&mut self, offer: Offer<'_>) -> Placement {
            if self.1 == Rule::LinearExact { Placement::Discarded } else { self.0.admit(offer) }
        }

        fn fit(&mut self, focus: &Focus<'_>) -> Result<(), BoxError> {
            if self.1 == Rule::ShapeFits { Ok(()) } else { self.0.fit(focus) }
        }

        fn expansion(&self) -> Expansion<'_> {
            self.0.expansion()
        }

        fn flaw(&mut self, _: Standard, _: f64, _: Enclosure<'_>) -> Option<Flaw> {
            (self.1 == Rule::RepairsEnd).then_some(Flaw::Point(0))
        }
    }

    #[test]
    fn each_fault_breaks_its_own_rule() {
        for rule in [Rule::ShapeFits, Rule::LinearExact, Rule::RepairsEnd] {
            assert_eq!(model(|| Spoilt(Linear.build(), rule)).unwrap_err().rule(), rule);
        }
    }
}
