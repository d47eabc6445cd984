//! The exact line search on a piecewise quadratic.

use super::face::Ray;
use super::rows::{HARD, Rows, Side};

/// A row whose angle to the direction is below this depends on the working rows.
const PARALLEL: f64 = 1e-13;

/// Why a line search ended.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stop {
    /// At a smooth minimum, maybe beyond some kinks.
    Minimum { crossed: bool },
    /// At this limit of this row.
    Row(usize, Side),
    /// The objective falls without end, or as far as the horizon.
    Never,
}

/// A place on the line where a row reaches a limit.
#[derive(Clone, Copy, Debug)]
struct Break {
    length: f64,
    rate: f64,
    /// The increase of the slope there.
    jump: f64,
    row: usize,
    at: Side,
    beyond: Side,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Line {
    rates: Vec<f64>,
    kinks: Vec<Break>,
    walls: Vec<Break>,
    noise: f64,
    least_index: bool,
}

impl Line {
    /// Starts a search along a unit direction. Distances within `noise` count as zero.
    pub(crate) fn aim(&mut self, rows: &Rows, direction: &[f64], noise: f64, least_index: bool) {
        rows.products(direction, &mut self.rates);
        (self.noise, self.least_index) = (noise, least_index);
    }

    /// Each row's product with the direction.
    pub(crate) fn rates(&self) -> &[f64] {
        &self.rates
    }

    /// Lists the limits that lie ahead.
    pub(crate) fn find_breaks(
        &mut self,
        rows: &Rows,
        products: &[f64],
        sides: &[Side],
        weight: impl Fn(usize, Side) -> f64,
    ) {
        self.kinks.clear();
        self.walls.clear();
        let mut nearest_wall = f64::INFINITY;
        for (row, (&signed_rate, &side)) in self.rates.iter().zip(sides).enumerate() {
            let (behind, near, far, ahead) = if signed_rate > 0.0 {
                (Side::Below, Side::AtLower, Side::AtUpper, Side::Above)
            } else {
                (Side::Above, Side::AtUpper, Side::AtLower, Side::Below)
            };
            let rate = signed_rate.abs();
            if rate <= PARALLEL || (side != behind && side != Side::Inside) {
                continue;
            }
            let limits = [(near, side, Side::Inside), (far, Side::Inside, ahead)];
            for &(at, from, beyond) in &limits[usize::from(side != behind)..] {
                let gap = (rows.limits[row].on(at) - products[row]) * signed_rate.signum();
                if gap >= nearest_wall * rate {
                    break;
                }
                let length = if gap > self.noise { gap / rate } else { 0.0 };
                let jump = weight(row, from) * rate;
                let found = Break { length, rate, jump, row, at, beyond };
                if jump == HARD || (self.least_index && jump > 0.0) {
                    nearest_wall = nearest_wall.min((gap + self.noise).max(self.noise) / rate);
                    self.walls.push(found);
                } else {
                    self.kinks.push(found);
                }
            }
        }
        self.walls.retain(|wall| wall.length <= nearest_wall);
    }

    /// The length to the first minimum along the ray. Updates the sides of the kinks that it
    /// crosses.
    pub(crate) fn search(
        &mut self,
        ray: Ray,
        slope_noise: f64,
        horizon: Option<f64>,
        sides: &mut [Side],
    ) -> (f64, Stop) {
        let Ray { mut slope, curvature } = ray;
        let minimum = |slope: f64| if curvature > 0.0 { -slope / curvature } else { f64::INFINITY };
        // Harris's ratio test: of the rows that tie within rounding, the one with the largest rate
        // is the stable pivot.
        let wall = if self.least_index {
            self.walls.first()
        } else {
            self.walls.iter().max_by(|a, b| a.rate.total_cmp(&b.rate))
        };
        let wall = wall.filter(|wall| horizon.is_none_or(|horizon| wall.length <= horizon));
        let end = wall.map(|wall| wall.length).or(horizon).unwrap_or(f64::INFINITY);
        self.kinks.retain(|kink| kink.length <= end.min(minimum(slope)));
        let leaves = |kink: &Break| kink.beyond != Side::Inside;
        self.kinks.sort_unstable_by(|a, b| {
            let ties = || b.rate.total_cmp(&a.rate).then(leaves(a).cmp(&leaves(b)));
            a.length.total_cmp(&b.length).then_with(ties)
        });
        for kink in &self.kinks {
            if minimum(slope) < kink.length {
                break;
            }
            slope += kink.jump;
            if kink.jump > 0.0 && slope + curvature * kink.length >= -slope_noise {
                return (kink.length, Stop::Row(kink.row, kink.at));
            }
            sides[kink.row] = kink.beyond;
        }
        match wall {
            _ if minimum(slope) < end => {
                (minimum(slope), Stop::Minimum { crossed: slope != ray.slope })
            }
            Some(wall) => (end, Stop::Row(wall.row, wall.at)),
            None => (horizon.unwrap_or(0.0), Stop::Never),
        }
    }
}
