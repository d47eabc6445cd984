//! The engine's view of the black box.

use poised_linalg::vector;

use super::Phase;
use super::coroutine::Counter;
use crate::ledger::Ledger;
use crate::space::Space;

/// A point in the engine's variables, and what was found there.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sample {
    pub(crate) point: Vec<f64>,
    /// In the merit's units; empty if the evaluation failed.
    pub(crate) outputs: Vec<f64>,
    /// Empty unless the evaluation came with one, and the ledger still has it.
    pub(crate) gradient: Vec<f64>,
}

impl Sample {
    pub(crate) fn is_ok(&self) -> bool {
        !self.outputs.is_empty()
    }

    pub(crate) fn assign(&mut self, other: &Self) {
        vector::assign(&mut self.point, &other.point);
        vector::assign(&mut self.outputs, &other.outputs);
        vector::assign(&mut self.gradient, &other.gradient);
    }

    /// Divides by the outputs' units. What overflows counts as failed.
    pub(super) fn normalize(&mut self, units: &[f64]) {
        self.outputs.iter_mut().zip(units).for_each(|(output, unit)| *output /= unit);
        units.first().into_iter().for_each(|unit| vector::scale(&mut self.gradient, unit.recip()));
        if !vector::all_finite(&self.outputs) || !vector::all_finite(&self.gradient) {
            self.outputs.clear();
        }
    }
}

pub(super) struct Oracle {
    counter: Counter,
    pub(super) ledger: Box<Ledger>,
    pub(super) space: Space,
    x: Vec<f64>,
    /// The history's entry for each sample of the round that may be evaluated.
    entries: Vec<Option<usize>>,
    /// The largest size that each variable has had.
    extent: Vec<f64>,
}

impl Oracle {
    pub(super) fn new(counter: Counter, space: Space) -> Self {
        Self {
            counter,
            ledger: Box::default(),
            x: space.start().to_vec(),
            entries: Vec::new(),
            extent: space.start().iter().map(|x| x.abs()).collect(),
            space,
        }
    }

    /// Takes the ledger at the start, and gives it back at the end.
    pub(super) fn exchange_ledger(&mut self) {
        self.counter.exchange(&mut self.ledger);
    }

    /// Fills in the samples, in one round, and says whether any was new. No point is asked for
    /// twice, and one that rounding has put outside a linear constraint fails unasked.
    pub(super) async fn evaluate(&mut self, samples: &mut [Sample], units: &[f64]) -> Phase<bool> {
        self.ledger.wanted.reset(0, self.x.len());
        let first_new = self.ledger.history.len();
        self.entries.clear();
        for sample in samples.iter() {
            let entry = self.entry(&sample.point).or_else(|| {
                self.space.admits(&self.x, &mut self.extent).then(|| first_new + self.want())
            });
            self.entries.push(entry);
        }
        let is_new = self.ledger.wanted.rows() > 0;
        if is_new {
            self.counter.suspend(&mut self.ledger).await;
        }
        if let Some(status) = self.ledger.stop {
            return Err(status);
        }
        for (sample, entry) in samples.iter_mut().zip(&self.entries) {
            match entry {
                Some(entry) => self.read(*entry, units, sample),
                None => sample.outputs.clear(),
            }
        }
        Ok(is_new)
    }

    /// The place of `x` among the wanted points, which enter the history in that order.
    fn want(&mut self) -> usize {
        let slot = self.ledger.wanted.iter_rows().position(|wanted| wanted == self.x);
        slot.unwrap_or_else(|| {
            self.ledger.wanted.push_row(&self.x);
            self.ledger.wanted.rows() - 1
        })
    }

    /// The history's entry for a point, if it has been evaluated.
    pub(super) fn entry(&mut self, point: &[f64]) -> Option<usize> {
        self.space.to_x(point, &mut self.x);
        self.ledger.find(&self.x)
    }

    /// An entry of the history, as a sample.
    pub(super) fn recall(&self, entry: usize, units: &[f64]) -> Sample {
        let mut sample = Sample::default();
        self.space.to_y(self.ledger.history.record(entry).x, &mut sample.point);
        self.read(entry, units, &mut sample);
        sample
    }

    /// Fills in what an entry of the history found.
    fn read(&self, entry: usize, units: &[f64], sample: &mut Sample) {
        vector::assign(&mut sample.outputs, self.ledger.history.record(entry).outputs);
        sample.gradient.clear();
        if let Some(gradient) =
            self.ledger.gradient(entry).filter(|gradient| gradient.len() == self.x.len())
        {
            self.space.gradient_in_y(gradient, &mut sample.gradient);
        }
        sample.normalize(units);
    }
}
