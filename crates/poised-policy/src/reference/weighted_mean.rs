use super::Reference;
use crate::error::setters;
use crate::window::Window;

/// The larger of the center's value and the mean value at the last `l` centers:
///
/// ```text
/// f_ref = max(f, (f₀ + … + f_{l−1}) / l)
/// ```
///
/// Gao, Cao and Yang (2018), formula (22), with equal weights. They credit it to Ulbrich.
#[derive(Clone, Debug)]
pub struct WeightedMean {
    memory: usize,
    centers: Window,
}

impl Default for WeightedMean {
    fn default() -> Self {
        Self { memory: 5, centers: Window::default() }
    }
}

impl WeightedMean {
    setters! {
        /// Sets `l`, at least 1. The default is 5, and 1 is the monotone rule.
        memory: usize = count;
    }
}

impl Reference for WeightedMean {
    fn update(&mut self, value: f64, moved: bool) -> f64 {
        if moved {
            self.centers.push(value, self.memory);
        }
        // Summed as differences, equal values give exactly that value.
        let count = self.centers.values().len() as f64;
        let excess: f64 = self.centers.values().map(|past| (past - value) / count).sum();
        value + excess.max(0.0)
    }

    fn reset(&mut self) {
        self.centers.clear();
    }
}
