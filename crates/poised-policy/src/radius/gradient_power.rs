use super::Radius;
use crate::error::setters;
use crate::window::Window;
use crate::{Progress, Region};

/// The radius `Δ = c ‖g‖^γ`, whose factor follows a weighted mean `ρ'` of the last `m` ratios:
///
/// ```text
/// c⁺ = min(β₂ c, c_max)   if ρ' ≥ 0.75
///      c                  if ρ' ≥ 0.25, or the model is not trusted
///      β₁ c               otherwise
/// ```
///
/// The weights fall geometrically with age. Each ratio is clipped to [−1, 1], since one failed
/// evaluation would otherwise decide `m` iterations. `c₀` gives the initial radius.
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
}

impl Default for GradientPower {
    fn default() -> Self {
        Self {
            power: 0.5,
            memory: 5,
            decay: 0.5,
            shrink: 0.25,
            growth: 1.5,
            headroom: 1e12,
            ratios: Window::default(),
            factor: None,
        }
    }
}

impl GradientPower {
    setters! {
        /// Sets `γ`, in (0, 1). The default is 0.5.
        power: f64 = fraction;
        /// Sets `m`, at least 1. The default is 5.
        memory: usize = count;
        /// Sets the weight of a ratio over that of the next, in [0, 1]. The default is 0.5.
        decay: f64 = weight;
        /// Sets `β₁`, in (0, 1). The default is 0.25.
        shrink: f64 = fraction;
        /// Sets `β₂`, above 1. The default is 1.5.
        growth: f64 = above_one;
        /// Sets `c_max / c₀`, above 1. The default is 1e12.
        headroom: f64 = above_one;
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
        let ratio = if progress.ratio.is_nan() { -1.0 } else { progress.ratio.clamp(-1.0, 1.0) };
        self.ratios.push(ratio, self.memory);
        let mut change = match self.mean_ratio() {
            0.75.. => self.growth,
            ..0.25 if progress.trusted => self.shrink,
            _ => 1.0,
        };
        if let Some((factor, largest)) = &mut self.factor {
            change = change.min(*largest / *factor);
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
        let (factor, _) = *self.factor.get_or_insert((first, self.headroom * first));
        Region::new(factor * size)
    }

    fn reset(&mut self) {
        self.ratios.clear();
        self.factor = None;
    }
}
