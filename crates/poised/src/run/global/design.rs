//! Points spread over the whole domain.

use poised_interp::Metric;
use poised_linalg::vector;

use crate::domain::{Domain, Prober, Walls};

/// Within linear constraints, a random walk takes this many steps for each axis between two points.
const STEPS_PER_AXIS: usize = 3;
/// Real variables keep this share of their range off each bound, where a model is often degenerate.
const MARGIN: f64 = 0.08;
/// The spacing of points in the middle of a range, relative to a uniform sample's. They lie closer
/// there because people center their bounds on the values that they find plausible.
const MIDDLE_SPACING: f64 = 0.6;
/// No two points of a domain that is scaled by its widths are this far apart.
const ACROSS: f64 = 1e6;

/// Latin hypercubes in a box, and a hit-and-run walk along the axes that linear constraints limit.
pub(super) struct Design {
    prober: Prober,
    /// The rest of the present hypercube, as shares of each axis.
    shares: Vec<Vec<f64>>,
    /// Where the walk is. It is empty until it has begun.
    walker: Vec<f64>,
}

impl Design {
    pub(super) fn new(seed: u64) -> Self {
        Self { prober: Prober::new(seed), shares: Vec::new(), walker: Vec::new() }
    }

    pub(super) fn uniform(&mut self) -> f64 {
        self.prober.uniform()
    }

    /// The middle of the box, or a point well inside the linear constraints.
    pub(super) fn middle(&mut self, domain: &Domain) -> Vec<f64> {
        let n = domain.dimension();
        let (mut mean, mut point, origin) = (vec![0.0; n], Vec::new(), vec![0.0; n]);
        for k in (0..2 * n).filter(|_| !domain.is_box()) {
            let mut direction = vec![0.0; n];
            direction[k / 2] = if k % 2 == 0 { 1.0 } else { -1.0 };
            self.prober.toward(domain, &Metric::identity(), &origin, &direction, 1.0, &mut point);
            vector::add_scaled(&mut mean, 0.5 / n as f64, &point);
        }
        place(domain, &mean, &vec![0.5; n])
    }

    pub(super) fn next(&mut self, domain: &Domain) -> Vec<f64> {
        let n = domain.dimension();
        if self.shares.is_empty() {
            let count = 2 * n;
            self.shares = vec![vec![0.0; n]; count];
            for axis in 0..n {
                let mut order = Vec::from_iter((0..count).map(|k| (self.prober.uniform(), k)));
                order.sort_by(|a, b| a.0.total_cmp(&b.0));
                for (shares, (_, k)) in self.shares.iter_mut().zip(order) {
                    shares[axis] = (k as f64 + self.prober.uniform()) / count as f64;
                }
            }
        }
        if self.walker.is_empty() {
            self.walker = self.middle(domain);
        }
        (0..STEPS_PER_AXIS * n).filter(|_| !domain.is_box()).for_each(|_| self.walk(domain));
        place(domain, &self.walker, &self.shares.pop().unwrap_or_default())
    }

    /// Moves to a random point of the chord in a random direction.
    fn walk(&mut self, domain: &Domain) {
        let (mut direction, mut walls) = (vec![0.0; self.walker.len()], Walls::default());
        self.prober.perturb(&mut direction);
        domain.walls(&self.walker, &Metric::identity(), ACROSS, &mut walls);
        let (mut back, mut ahead) = (-ACROSS, ACROSS);
        for (normal, slack) in walls.polytope().walls() {
            match vector::dot(normal, &direction) {
                rate if rate > 0.0 => ahead = ahead.min(slack / rate),
                rate if rate < 0.0 => back = back.max(slack / rate),
                _ => {}
            }
        }
        vector::scale(&mut direction, back + self.prober.uniform() * (ahead - back));
        domain.displace(&self.walker.clone(), &direction, &mut self.walker);
    }
}

/// The point `inside`, with each axis that only its bounds limit at this share of its range.
fn place(domain: &Domain, inside: &[f64], shares: &[f64]) -> Vec<f64> {
    let entry = |axis: usize| {
        let Some((lower, upper)) = domain.own_range(axis) else { return inside[axis] };
        // Each value of a grid gets its whole cell.
        let margin = |end: f64| match domain.grain(axis, end) {
            _ if !domain.grid(axis).is_discrete() => -MARGIN * (upper - lower),
            grain => 0.5 * grain,
        };
        let (from, to) = (lower - margin(lower), upper + margin(upper));
        let t = 2.0 * shares[axis] - 1.0;
        let share = 0.5 + 0.5 * t * (MIDDLE_SPACING + (1.0 - MIDDLE_SPACING) * t * t);
        (from + share * (to - from)).clamp(lower, upper)
    };
    (0..inside.len()).map(entry).collect()
}
