//! A step whose entries may take only certain values.

use poised_linalg::vector;

use crate::error::{StepError, check_length, require};

/// A lattice of at most this many points is enumerated.
const MOST_ENUMERATED: usize = 512;
/// The most sweeps of coordinate descent.
const MOST_SWEEPS: usize = 12;
/// The probes on a continuous axis shorten by `REFINEMENT` after each of the first `REFINED_SWEEPS`
/// sweeps.
const REFINEMENT: f64 = 0.4;
const REFINED_SWEEPS: usize = 3;
/// Each axis is paired with this many of those after it, which is all of them up to 13 axes. That
/// keeps the work linear in the number of axes.
const PARTNERS: usize = 12;

#[derive(Clone, Debug, PartialEq)]
enum Axis {
    /// In ascending order.
    Values(Vec<f64>),
    Interval(f64, f64),
}

/// The steps whose entries each come from a list of values, or from an interval. The zero step is
/// one of them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lattice {
    axes: Vec<Axis>,
}

impl Lattice {
    /// Adds an axis that takes zero or one of these values.
    ///
    /// # Errors
    /// If a value is not finite.
    pub fn push_values(&mut self, values: &[f64]) -> Result<(), StepError> {
        require(vector::all_finite(values), "a lattice's values", "finite")?;
        let mut values = Vec::from_iter(values.iter().chain([&0.0]).map(|value| value + 0.0));
        values.sort_by(f64::total_cmp);
        values.dedup();
        self.axes.push(Axis::Values(values));
        Ok(())
    }

    /// Adds an axis that takes any value from `lower` to `upper`.
    ///
    /// # Errors
    /// Unless the interval is finite and holds zero.
    pub fn push_interval(&mut self, lower: f64, upper: f64) -> Result<(), StepError> {
        let is_sound = lower <= 0.0 && upper >= 0.0 && (upper - lower).is_finite();
        require(is_sound, "a lattice's interval", "finite, and hold zero")?;
        self.axes.push(Axis::Interval(lower, upper));
        Ok(())
    }

    /// The number of axes.
    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    /// Writes a step that `is_allowed` and has a low value of the `model`, and returns that value.
    /// None if no step that it meets is allowed. `is_allowed` is asked only about a step that is
    /// the lowest so far, so it may be costly.
    ///
    /// Up to 512 points, the step is the lowest of all. Beyond that, the search descends from zero
    /// by changing one entry to any value, or two entries to their next values, and it also passes
    /// through steps that are not allowed.
    ///
    /// ```
    /// use poised_subproblem::Lattice;
    ///
    /// let mut lattice = Lattice::default();
    /// lattice.push_values(&[-1.0, 1.0, 2.0])?;
    /// lattice.push_values(&[-1.0, 1.0, 2.0])?;
    /// // Rounding the minimizer (1.4, 0.6) would give (1, 1), which is far up the valley's side.
    /// let model = |s: &[f64]| 9.0 * (s[0] - s[1] - 0.8).powi(2) + (s[1] - 0.6).powi(2);
    /// let mut step = [0.0; 2];
    /// lattice.minimize(model, |_| true, &mut step)?;
    /// assert_eq!(step, [2.0, 1.0]);
    /// # Ok::<(), poised_subproblem::StepError>(())
    /// ```
    ///
    /// # Errors
    /// If the step has the wrong length.
    pub fn minimize(
        &self,
        model: impl FnMut(&[f64]) -> f64,
        is_allowed: impl FnMut(&[f64]) -> bool,
        step: &mut [f64],
    ) -> Result<Option<f64>, StepError> {
        check_length("the step", step.len(), self.dimension())?;
        step.fill(0.0);
        let (at, best) = (step.to_vec(), step);
        let mut walk = Walk { model, is_allowed, at, value: f64::INFINITY, best, least: None };
        match self.lists() {
            Some(lists) => walk.enumerate(&lists),
            None => walk.descend(&self.axes),
        }
        Ok(walk.least)
    }

    /// Each axis's values, if there are few enough points to enumerate.
    fn lists(&self) -> Option<Vec<&[f64]>> {
        let (mut count, mut lists) = (1_usize, Vec::new());
        for axis in &self.axes {
            let Axis::Values(values) = axis else { return None };
            count = count.saturating_mul(values.len());
            lists.push(&values[..]);
        }
        (count <= MOST_ENUMERATED).then_some(lists)
    }
}

/// A descent of the model, which remembers the lowest allowed step that it has met.
struct Walk<'a, Model, Test> {
    model: Model,
    is_allowed: Test,
    at: Vec<f64>,
    value: f64,
    best: &'a mut [f64],
    least: Option<f64>,
}

impl<Model: FnMut(&[f64]) -> f64, Test: FnMut(&[f64]) -> bool> Walk<'_, Model, Test> {
    fn look(&mut self) -> f64 {
        let value = (self.model)(&self.at);
        if value < self.least.unwrap_or(f64::INFINITY) && (self.is_allowed)(&self.at) {
            self.least = Some(value);
            self.best.copy_from_slice(&self.at);
        }
        value
    }

    /// Looks at the step with these entries changed, and moves there if it is lower.
    fn attempt<const N: usize>(&mut self, changes: [(usize, f64); N]) -> f64 {
        let old = changes.map(|(i, entry)| (i, std::mem::replace(&mut self.at[i], entry)));
        let value = if old == changes { self.value } else { self.look() };
        if value < self.value {
            self.value = value;
        } else {
            old.into_iter().for_each(|(i, entry)| self.at[i] = entry);
        }
        value
    }

    fn enumerate(&mut self, lists: &[&[f64]]) {
        for mut index in 0..lists.iter().map(|list| list.len()).product() {
            for (entry, list) in self.at.iter_mut().zip(lists) {
                (*entry, index) = (list[index % list.len()], index / list.len());
            }
            self.look();
        }
    }

    fn descend(&mut self, axes: &[Axis]) {
        self.value = self.look().min(f64::INFINITY);
        let mut paired_at = f64::NAN;
        for sweep in 0..MOST_SWEEPS {
            let share = 0.5 * REFINEMENT.powi(sweep.min(REFINED_SWEEPS) as i32);
            let mut has_hopped = false;
            for (i, axis) in axes.iter().enumerate() {
                let before = self.at[i];
                match axis {
                    Axis::Values(values) => {
                        values.iter().for_each(|value| _ = self.attempt([(i, *value)]));
                        has_hopped |= self.at[i] != before;
                    }
                    Axis::Interval(lower, upper) => self.slide(i, (*lower, *upper), share),
                }
            }
            if !has_hopped && self.value != paired_at {
                paired_at = self.value;
                self.move_pairs(axes);
                has_hopped = self.value != paired_at;
            }
            if !has_hopped && sweep >= REFINED_SWEEPS {
                return;
            }
        }
    }

    /// Probes this share of an interval to either side, and then at the parabola's vertex.
    fn slide(&mut self, i: usize, (lower, upper): (f64, f64), share: f64) {
        let (from, value, reach) = (self.at[i], self.value, share * (upper - lower));
        let ends = [(from - reach).max(lower), (from + reach).min(upper)];
        let [left, right] = ends.map(|end| (self.attempt([(i, end)]) - value) / (end - from));
        let curvature = (right - left) / (ends[1] - ends[0]);
        let vertex = 0.5 * (from + ends[0] - left / curvature);
        if curvature > 0.0 && vertex.is_finite() {
            self.attempt([(i, vertex.clamp(lower, upper))]);
        }
    }

    /// Tries moving two entries at once, of which at least one is discrete, to their next values.
    /// That follows a valley which runs diagonally to the axes.
    fn move_pairs(&mut self, axes: &[Axis]) {
        for (i, axis) in axes.iter().enumerate() {
            for (j, partner) in axes.iter().enumerate().skip(i + 1).take(PARTNERS) {
                if matches!((axis, partner), (Axis::Interval(..), Axis::Interval(..))) {
                    continue;
                }
                for [first, second] in [[false, false], [false, true], [true, false], [true, true]]
                {
                    let moves = axis.next(self.at[i], first).zip(partner.next(self.at[j], second));
                    if let Some((a, b)) = moves {
                        self.attempt([(i, a), (j, b)]);
                    }
                }
            }
        }
    }
}

impl Axis {
    /// The next value above or below. On an interval, it is a quarter of the width away.
    fn next(&self, from: f64, is_upward: bool) -> Option<f64> {
        match self {
            Self::Values(values) if is_upward => values.iter().copied().find(|value| *value > from),
            Self::Values(values) => values.iter().copied().rfind(|value| *value < from),
            Self::Interval(lower, upper) => {
                let reach = 0.25 * (upper - lower);
                Some((from + if is_upward { reach } else { -reach }).clamp(*lower, *upper))
            }
        }
    }
}
