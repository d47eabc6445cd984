use super::Reference;

/// The classical reference: the value at the center.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Monotone;

impl Reference for Monotone {
    fn update(&mut self, value: f64, _moved: bool) -> f64 {
        value
    }
}
