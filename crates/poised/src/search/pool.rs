//! Buffers that are reused, so that iterations after the first few allocate nothing.

#[derive(Debug, Default)]
pub(super) struct Pool<T>(Vec<T>);

impl<T: Default> Pool<T> {
    /// A used or new value, whose contents the caller must overwrite.
    pub(super) fn take(&mut self) -> T {
        self.0.pop().unwrap_or_default()
    }

    pub(super) fn give(&mut self, used: T) {
        self.0.push(used);
    }

    pub(super) fn give_all(&mut self, used: impl IntoIterator<Item = T>) {
        self.0.extend(used);
    }
}
