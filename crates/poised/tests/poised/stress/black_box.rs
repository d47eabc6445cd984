//! A function with noise, jumps and failures.

use std::ops::RangeInclusive;

use poised::{Evaluation, Objective};
use rand::RngExt;

use super::case::Random;
use crate::support::{bowl, rosenbrock};

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Bowl,
    Valley,
    Kinked,
    Constant,
    Stairs,
    Slope,
    Saddle,
}

impl Shape {
    pub fn is_smooth(self) -> bool {
        !matches!(self, Self::Kinked | Self::Stairs)
    }

    fn at(self, z: &[f64]) -> f64 {
        let squares = z.iter().map(|z| z * z).sum::<f64>();
        match self {
            Self::Bowl => squares,
            Self::Valley => rosenbrock(z) + z[0].powi(4),
            Self::Kinked => z.iter().map(|z| z.abs()).sum(),
            Self::Constant => 1.0,
            Self::Stairs => (4.0 * squares).floor(),
            Self::Slope => z.iter().sum(),
            Self::Saddle => squares - 2.0 * z[0] * z[0],
        }
    }
}

#[derive(Clone, Debug)]
pub struct BlackBox {
    /// It is a function of `x / sizes − center`.
    pub sizes: Vec<f64>,
    pub center: Vec<f64>,
    pub shape: Shape,
    /// The size of the objective's outputs.
    pub unit: f64,
    pub objective: Objective,
    pub smooth: bool,
    pub components: usize,
    /// Each one's size and limits.
    pub constraints: Vec<(f64, RangeInclusive<f64>)>,
    pub gradient: bool,
    /// Relative to each output.
    pub noise: f64,
    /// The chance of each of NaN, infinity and −1e30 in a call.
    pub mishaps: f64,
    /// Every call fails where the first variable is this far above the center.
    pub cliff: f64,
    /// Every call fails after this many.
    pub outage: usize,
    pub seed: u64,
}

impl BlackBox {
    /// Half of the cases take a method's printed variant, where it has one.
    pub fn is_for_printed_methods(&self) -> bool {
        self.seed % 2 == 1
    }

    /// The smooth term, the components, the constraints, then the gradient.
    pub fn outputs(&self, x: &[f64], random: &mut Random) -> Vec<f64> {
        let z: Vec<f64> = (0..x.len()).map(|i| x[i] / self.sizes[i] - self.center[i]).collect();
        let shifted = |i: usize, by: f64| {
            let mut z = z.clone();
            z[i % x.len()] += by;
            z
        };
        let slope = |i: usize| {
            let rise = self.shape.at(&shifted(i, 1e-6)) - self.shape.at(&shifted(i, -1e-6));
            self.unit * rise / 2e-6 / self.sizes[i]
        };
        let mut outputs = Vec::from_iter(self.smooth.then(|| self.unit * self.shape.at(&z)));
        let component = |i: usize| self.unit * (self.shape.at(&shifted(i, i as f64)) - 1.0);
        outputs.extend((0..self.components).map(component));
        let constraints = self.constraints.iter().enumerate();
        outputs
            .extend(constraints.map(|(i, (unit, _))| unit * bowl(&self.center)(&shifted(i, 0.5))));
        outputs.extend((0..x.len()).filter(|_| self.gradient).map(slope));
        outputs
            .iter_mut()
            .for_each(|output| *output *= 1.0 + self.noise * random.random_range(-1.0..1.0));
        let (victim, draw) = (random.random_range(0..outputs.len()), random.random::<f64>());
        match draw / self.mishaps {
            _ if z[0] > self.cliff => outputs[victim] = f64::NAN,
            ..1.0 => outputs[victim] = f64::NAN,
            ..2.0 => outputs[victim] = f64::INFINITY.copysign(draw / self.mishaps - 1.5),
            ..3.0 => outputs[victim] = -1e30,
            _ => {}
        }
        outputs
    }

    /// The smooth term, the components, the constraints and the gradient among the outputs.
    pub fn split<'a>(&self, outputs: &'a [f64]) -> [&'a [f64]; 4] {
        let (smooth, rest) = outputs.split_at(self.smooth.into());
        let (components, rest) = rest.split_at(self.components);
        let (constraints, gradient) = rest.split_at(self.constraints.len());
        [smooth, components, constraints, gradient]
    }

    pub fn evaluation(&self, outputs: &[f64]) -> Evaluation {
        let [smooth, components, constraints, gradient] = self.split(outputs);
        let evaluation = smooth.first().copied().map(Evaluation::new).unwrap_or_default();
        let evaluation = evaluation.with_components(components).with_gradient(gradient);
        if constraints.is_empty() { evaluation } else { evaluation.with_constraints(constraints) }
    }
}
