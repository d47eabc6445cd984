use super::Reference;
use crate::error::setters;
use crate::window::Window;

/// A blend of the center's value with its largest in this and the last `N` iterations:
///
/// ```text
/// f_ref = η max(f_k, …, f_{k−N}) + (1 − η) f_k
/// ```
///
/// Wang, Ding and Qu (2020), formulas (5) and (8).
#[derive(Clone, Debug)]
pub struct MaxBlend {
    memory: usize,
    blend: f64,
    recent: Window,
}

impl Default for MaxBlend {
    fn default() -> Self {
        Self { memory: 5, blend: 0.25, recent: Window::default() }
    }
}

impl MaxBlend {
    setters! {
        /// Sets `N`, at least 1. The default is 5.
        memory: usize = count;
        /// Sets `η`, in [0, 1]. The default is 0.25, and 0 is the monotone rule.
        blend: f64 = weight;
    }
}

impl Reference for MaxBlend {
    fn update(&mut self, value: f64, _moved: bool) -> f64 {
        self.recent.push(value, self.memory.saturating_add(1));
        value + self.blend * (self.recent.values().fold(value, f64::max) - value)
    }

    fn reset(&mut self) {
        self.recent.clear();
    }
}
