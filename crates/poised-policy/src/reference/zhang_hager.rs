use super::Reference;
use crate::error::setters;

/// Zhang and Hager's mean of the center's value over all iterations, in which the past fades:
///
/// ```text
/// Q⁺ = η Q + 1,    C⁺ = (η Q C + f) / Q⁺
/// ```
///
/// Zheng and Zhou (2016), formula (9).
#[derive(Clone, Copy, Debug)]
pub struct ZhangHager {
    decay: f64,
    total: f64,
    mean: f64,
}

impl Default for ZhangHager {
    fn default() -> Self {
        Self { decay: 0.85, total: 0.0, mean: 0.0 }
    }
}

impl ZhangHager {
    setters! {
        /// Sets `η`, in [0, 1]. The default is 0.85, and 0 is the monotone rule.
        decay: f64 = weight;
    }
}

impl Reference for ZhangHager {
    fn update(&mut self, value: f64, _moved: bool) -> f64 {
        let past = self.decay * self.total;
        self.total = past + 1.0;
        self.mean = value + (past / self.total * (self.mean - value)).max(0.0);
        self.mean
    }

    fn reset(&mut self) {
        (self.total, self.mean) = (0.0, 0.0);
    }
}
