//! The slopes of the components' models, followed through a run for the result's Jacobian.

use poised_linalg::{Matrix, vector};

use super::Engine;

/// Models at a coarser resolution than this have seen too wide a region to give the result's
/// slopes.
const COARSEST: f64 = 1e-3;

/// Each output's gradient with respect to `y`, in the user's units, by the models of one
/// resolution.
#[derive(Clone, Debug, Default)]
struct Slopes {
    rows: Matrix,
    point: Vec<f64>,
    resolution: f64,
    evaluations: usize,
    /// Whether the models had points enough nearby.
    is_local: bool,
}

impl Slopes {
    /// A copy with zeros for each axis whose slopes are tiny, and not much larger than their
    /// change.
    fn cleaned(&self, earlier: &Self) -> Self {
        let (mut copy, tiny) = (self.clone(), 1e-5 * vector::max_abs(self.rows.as_slice()));
        for axis in 0..self.rows.cols() {
            let cells = (0..self.rows.rows()).map(|output| (output, axis));
            let (size, change) = cells.clone().fold((0.0, 0.0), |(size, change), cell| {
                (self.rows[cell].hypot(size), (self.rows[cell] - earlier.rows[cell]).hypot(change))
            });
            if size <= tiny.min(3.0 * change) {
                cells.for_each(|cell| copy.rows[cell] = 0.0);
            }
        }
        copy
    }
}

/// Slopes err by curvature at a coarse resolution, and by rounding or noise at a fine one. As with
/// finite differences, the best are those that differ least from the ones before.
#[derive(Clone, Debug, Default)]
pub(super) struct SlopeWatch {
    latest: Option<Slopes>,
    steadiest: Option<(f64, Slopes)>,
}

impl SlopeWatch {
    fn is_due(&self, resolution: f64, evaluations: usize) -> bool {
        self.latest.as_ref().is_none_or(|latest| {
            !(0.2..5.0).contains(&(resolution / latest.resolution))
                && evaluations >= latest.evaluations + latest.point.len()
        })
    }

    fn forget_if_far_from(&mut self, point: &[f64]) {
        self.steadiest.take_if(|(_, slopes)| {
            vector::squared_distance(&slopes.point, point).sqrt() > slopes.resolution
        });
    }

    fn note(&mut self, new: Slopes) {
        self.forget_if_far_from(&new.point);
        if let Some(latest) =
            self.latest.as_ref().filter(|_| new.is_local && new.resolution <= COARSEST)
        {
            let change = vector::squared_distance(latest.rows.as_slice(), new.rows.as_slice());
            if self.steadiest.as_ref().is_none_or(|(least, _)| change < *least) {
                self.steadiest = Some((change, new.cleaned(latest)));
            }
        }
        self.latest = Some(new);
    }
}

impl Engine {
    /// Notes the slopes of freshly fitted models, once for each resolution.
    pub(super) fn watch_slopes(&mut self) {
        if self.merit.layout.outer.is_some()
            && self.slopes.is_due(self.region.resolution, self.oracle.ledger.history.len())
            && let Some(slopes) = self.slopes_at(self.center.point.clone())
        {
            self.slopes.note(slopes);
        }
    }

    /// The best slopes that the run has had for this point.
    pub(super) fn final_slopes(&mut self, entry: usize) -> Option<Matrix> {
        let mut point = Vec::new();
        self.oracle.space.to_y(self.oracle.ledger.history.record(entry).x, &mut point);
        self.slopes.forget_if_far_from(&point);
        let has_model = self.source.set().is_some()
            && self.source.fit(self.region.radius, self.step.multipliers());
        let last = has_model.then(|| self.slopes_at(point)).flatten();
        // Without new points the last slopes would agree with the latest, however wrong both were.
        let is_new = |last: &&Slopes| self.slopes.is_due(0.0, last.evaluations);
        if let Some(last) = last.as_ref().filter(is_new) {
            self.slopes.note(last.clone());
        }
        self.slopes.steadiest.take().map(|(_, slopes)| slopes).or(last).map(|slopes| slopes.rows)
    }

    fn slopes_at(&self, point: Vec<f64>) -> Option<Slopes> {
        let (metric, mut offset) = (self.source.metric(), point.clone());
        vector::add_scaled(&mut offset, -1.0, &self.center.point);
        let (mut step, mut slopes) = (vec![0.0; offset.len()], Matrix::default());
        metric.to_step(&offset, &mut step);
        self.source.model().quadratics.linearize(&step, &mut offset, &mut slopes);
        for (output, unit) in self.merit.units.iter().enumerate() {
            metric.normal_for_displacements(slopes.row(output), &mut step);
            vector::scale(&mut step, *unit);
            slopes.row_mut(output).copy_from_slice(&step);
        }
        let (resolution, evaluations) = (self.region.resolution, self.oracle.ledger.history.len());
        let is_local = self
            .source
            .sampled()
            .is_some_and(|sampled| sampled.points_within(100.0 * resolution) > point.len());
        vector::all_finite(slopes.as_slice()).then_some(Slopes {
            rows: slopes,
            point,
            resolution,
            evaluations,
            is_local,
        })
    }
}
