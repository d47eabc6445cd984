use poised_subproblem::StructuredModel;

use crate::domain::{Domain, Enclosure, Walls};
use crate::layout::Layout;
use crate::merit::Merit;
use crate::model::{Expansion, Model};

/// The trust-region subproblem: a fitted model, and the region in which to minimize it.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    model: &'a dyn Model,
    merit: &'a Merit,
    within: Enclosure<'a>,
    center: &'a [f64],
    radius: f64,
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        model: &'a dyn Model,
        merit: &'a Merit,
        within: Enclosure<'a>,
        center: &'a [f64],
        radius: f64,
    ) -> Self {
        Self { model, merit, within, center, radius }
    }

    /// The same subproblem in a region of another radius.
    #[must_use]
    pub fn with_radius(&self, radius: f64) -> Self {
        Self { radius, ..*self }
    }

    /// The trust region's radius.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The point from which the step is taken, in the search's variables.
    pub fn center(&self) -> &'a [f64] {
        self.center
    }

    /// The outputs' quadratic models, as functions of the step.
    pub fn expansion(&self) -> Expansion<'a> {
        self.model.expansion()
    }

    /// The model itself, for a step that uses its other capabilities.
    pub fn model(&self) -> &'a dyn Model {
        self.model
    }

    /// The meaning of the outputs.
    pub fn layout(&self) -> &'a Layout {
        self.merit.layout()
    }

    /// The quadratic models together with their meaning, for a problem of several outputs.
    pub fn structure(&self) -> StructuredModel<'a> {
        self.merit.structure(self.expansion().quadratics())
    }

    /// The weight of the violation in the merit `objective + penalty · violation`.
    pub fn penalty(&self) -> f64 {
        self.merit.penalty()
    }

    /// Whether the only constraints on a step, besides the radius, are bounds on its entries.
    pub fn is_box(&self) -> bool {
        self.within.is_box() && self.model.metric().is_identity()
    }

    /// Writes the bounds on a displacement. They are the bounds on a step if
    /// [`is_box`](Self::is_box).
    pub fn room(&self, lower: &mut Vec<f64>, upper: &mut Vec<f64>) {
        self.within.room(self.center, lower, upper);
    }

    /// Writes the [`Walls`] of the [`Enclosure`] that a step of Euclidean length `reach` can meet.
    pub fn walls(&self, reach: f64, walls: &mut Walls) {
        self.within.walls(self.center, self.model.metric(), reach, walls);
    }

    pub(super) fn domain(&self) -> &'a Domain {
        self.within.domain
    }
}
