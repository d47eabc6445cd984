use std::collections::VecDeque;

/// The latest values of a sequence, newest first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Window(VecDeque<f64>);

impl Window {
    pub(crate) fn push(&mut self, value: f64, length: usize) {
        self.0.truncate(length.saturating_sub(1));
        self.0.push_front(value);
    }

    pub(crate) fn values(&self) -> impl ExactSizeIterator<Item = f64> {
        self.0.iter().copied()
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }
}
