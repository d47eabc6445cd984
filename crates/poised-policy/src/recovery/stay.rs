use super::{Recovery, Rejection, Retry};

/// The classical recovery: none. The next step is taken in a smaller region or on a better model.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Stay;

impl Recovery for Stay {
    fn recover(&mut self, _rejection: &Rejection) -> Retry {
        Retry::GiveUp
    }
}
