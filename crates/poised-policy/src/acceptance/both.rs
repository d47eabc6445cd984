use super::{Acceptance, Needs, Trial};

/// Moves if two rules agree. The second is asked only when the first accepts, so a rule with a
/// memory goes second.
#[derive(Clone, Copy, Debug, Default)]
pub struct Both<A, B> {
    first: A,
    second: B,
}

impl<A, B> Both<A, B> {
    /// The conjunction of two rules.
    pub fn new(first: A, second: B) -> Self {
        Self { first, second }
    }
}

impl<A: Acceptance, B: Acceptance> Acceptance for Both<A, B> {
    fn accepts(&mut self, trial: &Trial<'_>) -> bool {
        self.first.accepts(trial) && self.second.accepts(trial)
    }

    fn needs(&self, ratio: f64) -> Needs {
        let (first, second) = (self.first.needs(ratio), self.second.needs(ratio));
        Needs {
            gradient: first.gradient || second.gradient,
            convexity: first.convexity || second.convexity,
            trust: first.trust || second.trust,
        }
    }

    fn follows_best_point(&self) -> bool {
        self.first.follows_best_point() && self.second.follows_best_point()
    }

    fn reset(&mut self) {
        self.first.reset();
        self.second.reset();
    }
}
