//! The points that are evaluated together, and the storage that they reuse.

use poised_linalg::vector;

use super::pool::Pool;
use super::proposal::Proposal;
use crate::evaluator::Sample;
use crate::merit::Merit;

/// The samples of one round. The first few are the ends of steps, and have their proposals.
#[derive(Debug, Default)]
pub(super) struct Round {
    proposals: Vec<Proposal>,
    samples: Vec<Sample>,
    spare: Pool<Sample>,
}

impl Round {
    /// Empties it, and returns the proposals that are left.
    pub(super) fn clear(&mut self) -> impl Iterator<Item = Proposal> {
        self.spare.give_all(self.samples.drain(..));
        self.proposals.drain(..)
    }

    /// Adds a sample, whose point the caller is to write.
    pub(super) fn push(&mut self) -> &mut Sample {
        let slot = self.samples.len();
        self.samples.push(self.spare.take());
        &mut self.samples[slot]
    }

    /// Notes that the last sample is the end of this step.
    pub(super) fn attach(&mut self, proposal: Proposal) {
        self.proposals.push(proposal);
        debug_assert_eq!(self.proposals.len(), self.samples.len(), "steps come first");
    }

    pub(super) fn proposals(&self) -> &[Proposal] {
        &self.proposals
    }

    pub(super) fn samples(&self) -> &[Sample] {
        &self.samples
    }

    pub(super) fn samples_mut(&mut self) -> &mut [Sample] {
        &mut self.samples
    }

    /// Takes out the step that did best, or the first if all failed.
    pub(super) fn take_best_step(&mut self, merit: &Merit) -> (Proposal, Sample) {
        let gain =
            |sample: &Sample| if sample.is_ok() { -merit.value(&sample.outputs) } else { f64::NAN };
        if self.proposals.len() > 1 {
            let gains = self.samples[..self.proposals.len()].iter().map(gain);
            let best = vector::argmax(gains).unwrap_or(0);
            self.samples.swap(0, best);
            self.proposals.swap(0, best);
        }
        (self.proposals.remove(0), self.samples.remove(0))
    }

    /// Takes back a sample's storage.
    pub(super) fn recycle(&mut self, sample: Sample) {
        self.spare.give(sample);
    }
}
