use super::Radius;
use crate::error::setters;
use crate::window::Window;
use crate::{Progress, Region};

/// `c` grows if the mean ratio is at least `GOOD_RATIO`, and shrinks below `POOR_RATIO`. These are
/// the classical thresholds.
const GOOD_RATIO: f64 = 0.75;
const POOR_RATIO: f64 = 0.25;
/// A step below this share of the radius says nothing of a larger region, so `c` does not grow.
const SHORT_STEP: f64 = 0.1;
/// Even an unclipped ratio is kept within this, so that a weighted sum of them stays finite.
const HUGE_RATIO: f64 = 1e100;

/// The radius `Δ = c ‖g‖^γ`, whose factor follows a weighted mean `ρ'` of the last `m` ratios:
///
/// ```text
/// c⁺ = min(β₂ c, c_max)   if ρ' ≥ 0.75
///      c                  if ρ' ≥ 0.25, or the model is not trusted
///      β₁ c               otherwise
/// ```
///
/// The weights fall geometrically with age. Each ratio is clipped to [−1, 1], since one failed
/// evaluation would otherwise decide `m` iterations. A step that had to be shortened counts as 0 at
/// most. `c₀` gives the initial radius, and `c` does not grow while steps use under a tenth of the
/// radius. Until the center moves, `‖g‖` counts as unchanged, although a model's may not be.
///
/// Wang, Ding and Qu (2020), formulas (10) to (12).
#[derive(Clone, Debug)]
pub struct GradientPower {
    power: f64,
    memory: usize,
    decay: f64,
    shrink: f64,
    growth: f64,
    headroom: f64,
    ratios: Window,
    /// `c` and `c_max`, once a gradient is known.
    factor: Option<(f64, f64)>,
    /// Whether the center is the last step's.
    stayed: bool,
    is_guarded: bool,
}

impl Default for GradientPower {
    fn default() -> Self {
        Self {
            power: 0.25,
            memory: 5,
            decay: 0.2,
            shrink: 0.25,
            growth: 1.5,
            headroom: 1e12,
            ratios: Window::default(),
            factor: None,
            stayed: false,
            is_guarded: true,
        }
    }
}

impl GradientPower {
    setters! {
        /// Sets `γ`, in (0, 1). The default is 0.25.
        power: f64 = fraction;
        /// Sets `m`, at least 1. The default is 5.
        memory: usize = count;
        /// Sets the weight of a ratio over that of the next, in [0, 1]. The default is 0.2.
        decay: f64 = weight;
        /// Sets `β₁`, in (0, 1). The default is 0.25.
        shrink: f64 = fraction;
        /// Sets `β₂`, above 1. The default is 1.5.
        growth: f64 = above_one;
        /// Sets `c_max / c₀`, above 1. The default is 1e12.
        headroom: f64 = above_one;
    }

    /// Follows the formulas alone: no ratio is clipped, and `c` grows however short the steps are.
    #[must_use]
    pub fn unguarded(self) -> Self {
        Self { is_guarded: false, ..self }
    }

    /// The ratio that enters the mean.
    fn counted_ratio(&self, progress: &Progress) -> f64 {
        let ratio = if progress.ratio.is_nan() { -1.0 } else { progress.ratio };
        if self.is_guarded {
            ratio.clamp(-1.0, if progress.shortened { 0.0 } else { 1.0 })
        } else {
            ratio.clamp(-HUGE_RATIO, HUGE_RATIO)
        }
    }

    fn mean_ratio(&self) -> f64 {
        let (mut sum, mut total, mut weight) = (0.0, 0.0, 1.0);
        for ratio in self.ratios.values() {
            sum += weight * ratio;
            total += weight;
            weight *= self.decay;
        }
        sum / total
    }
}

impl Radius for GradientPower {
    fn update(&mut self, progress: &Progress) -> Region {
        self.stayed = !progress.accepted;
        self.ratios.push(self.counted_ratio(progress), self.memory);
        let is_long = progress.step_length >= SHORT_STEP * progress.region.radius;
        let mut change = match self.mean_ratio() {
            GOOD_RATIO.. if is_long || !self.is_guarded => self.growth,
            ..POOR_RATIO if progress.trusted => self.shrink,
            _ => 1.0,
        };
        if let Some((factor, largest)) = &mut self.factor {
            change = change.min((*largest / *factor).max(1.0));
            *factor *= change;
        }
        Region::new(change * progress.region.radius)
    }

    fn needs_measure(&self) -> bool {
        true
    }

    fn before_step(&mut self, region: Region, measure: f64) -> Region {
        if !(measure > 0.0 && measure.is_finite()) {
            return region;
        }
        let size = measure.powf(self.power);
        let first = region.radius / size;
        let (factor, _) = self.factor.get_or_insert((first, self.headroom * first));
        if self.stayed {
            *factor = first;
        }
        Region::new(*factor * size)
    }

    fn reset(&mut self) {
        self.ratios.clear();
        (self.factor, self.stayed) = (None, false);
    }
}
