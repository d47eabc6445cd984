use super::{Recovery, Rejection, Retry};
use crate::acceptance::Armijo;
use crate::error::setters;

/// Tries the shares `α, α², …` of the step until one meets [`Armijo`]'s condition. Whether the
/// center moves there is for the acceptance rule to say.
///
/// Gao and Cao (2018), Algorithm 1, Step 5.
#[derive(Clone, Copy, Debug)]
pub struct Backtracking {
    condition: Armijo,
    factor: f64,
    attempts: usize,
}

impl Default for Backtracking {
    fn default() -> Self {
        Self::new(Armijo::default())
    }
}

impl Backtracking {
    /// The search that ends on this condition.
    pub fn new(condition: Armijo) -> Self {
        Self { condition, factor: 0.2, attempts: 3 }
    }

    setters! {
        /// Sets `α`, in (0, 1). The default is 0.2.
        factor: f64 = fraction;
        /// Sets the most shorter steps, at least 1. The default is 3. There must be a limit, since
        /// a direction of descent for the model need not be one for the function.
        attempts: usize = count;
    }
}

impl Recovery for Backtracking {
    fn recover(&mut self, rejection: &Rejection) -> Retry {
        let Rejection { attempts, fraction, value, reference, slope, .. } = *rejection;
        if attempts >= self.attempts || self.condition.is_met(reference - value, fraction * slope) {
            Retry::GiveUp
        } else {
            Retry::Shorten(self.factor * fraction)
        }
    }
}
