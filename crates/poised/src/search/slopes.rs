//! The slopes of the components' models, followed through a run for the result's Jacobian.

use poised_linalg::{Matrix, vector};

use super::Surrogate;
use crate::evaluator::Evaluator;
use crate::merit::Merit;

/// Models at a coarser resolution than this have seen too wide a region to give the result's
/// slopes.
const COARSEST: f64 = 1e-3;

/// A model is local if it has more than n points within this many resolutions.
const LOCAL_REACH: f64 = 100.0;

/// Slopes are noted again once the resolution has changed by this factor.
const NEW_RESOLUTION: f64 = 5.0;

/// An axis has no effect if its slopes are below this share of the largest, and within the second
/// number of their last change.
const TINY: f64 = 1e-5;
const CHANGES: f64 = 3.0;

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
    fn at(
        point: Vec<f64>,
        surrogate: &Surrogate,
        resolution: f64,
        evaluator: &Evaluator,
    ) -> Option<Self> {
        let (model, mut offset) = (surrogate.model(), point.clone());
        vector::add_scaled(&mut offset, -1.0, &surrogate.center().point);
        let (mut step, mut rows) = (vec![0.0; offset.len()], Matrix::default());
        model.metric().to_step(&offset, &mut step);
        model.expansion().quadratics().linearize(&step, &mut offset, &mut rows);
        for (output, unit) in evaluator.units().of_outputs().iter().enumerate() {
            model.metric().normal_for_displacements(rows.row(output), &mut step);
            vector::scale(&mut step, *unit);
            rows.row_mut(output).copy_from_slice(&step);
        }
        let mut distances = Vec::new();
        model.interpolation().and_then(|set| set.distances_from_center(&mut distances).ok());
        let near = distances.iter().filter(|distance| **distance <= LOCAL_REACH * resolution);
        let (is_local, evaluations) = (near.count() > point.len(), evaluator.archive().len());
        vector::all_finite(rows.as_slice()).then_some(Self {
            rows,
            point,
            resolution,
            evaluations,
            is_local,
        })
    }

    /// A copy with zeros for each axis whose slopes are tiny, and not much larger than their
    /// change.
    fn cleaned(&self, earlier: &Self) -> Self {
        let (mut copy, tiny) = (self.clone(), TINY * vector::max_abs(self.rows.as_slice()));
        for axis in 0..self.rows.cols() {
            let cells = (0..self.rows.rows()).map(|output| (output, axis));
            let (size, change) = cells.clone().fold((0.0, 0.0), |(size, change), cell| {
                (self.rows[cell].hypot(size), (self.rows[cell] - earlier.rows[cell]).hypot(change))
            });
            if size <= tiny.min(CHANGES * change) {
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
            !(NEW_RESOLUTION.recip()..NEW_RESOLUTION).contains(&(resolution / latest.resolution))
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

    /// Notes the slopes of freshly fitted models, once for each resolution.
    pub(super) fn watch(
        &mut self,
        surrogate: &Surrogate,
        merit: &Merit,
        resolution: f64,
        evaluator: &Evaluator,
    ) {
        if merit.layout().outer.is_some()
            && self.is_due(resolution, evaluator.archive().len())
            && let Some(slopes) =
                Slopes::at(surrogate.center().point.clone(), surrogate, resolution, evaluator)
        {
            self.note(slopes);
        }
    }

    /// The best slopes that there have been for this point, those of the last model among them.
    pub(super) fn finish(
        &mut self,
        point: Vec<f64>,
        surrogate: Option<&Surrogate>,
        resolution: f64,
        evaluator: &Evaluator,
    ) -> Option<Matrix> {
        self.forget_if_far_from(&point);
        let last = surrogate.and_then(|last| Slopes::at(point, last, resolution, evaluator));
        // Without new points the last slopes would agree with the latest, however wrong both were.
        if let Some(last) = last.as_ref().filter(|last| self.is_due(0.0, last.evaluations)) {
            self.note(last.clone());
        }
        self.steadiest.take().map(|(_, slopes)| slopes).or(last).map(|slopes| slopes.rows)
    }
}
