//! Finding the first center.

use poised_interp::Metric;
use poised_linalg::vector;

use super::rescale::tiny_start;
use super::spanning_set::SpanningSet;
use super::{Engine, Phase, Sample};
use crate::Status;
use crate::step::Context;

impl Engine {
    /// Evaluates the start, and builds the first model's data round it.
    pub(super) async fn start(&mut self) -> Phase {
        self.find_center().await?;
        if self.center.point.is_empty() {
            return Err(Status::Converged);
        }
        self.enter().await?;
        self.sample_afresh().await
    }

    /// Moves the center to where the step wants to begin, or nearer if the black box fails there.
    pub(super) async fn enter(&mut self) -> Phase {
        let (space, center, radius) = (&self.oracle.space, &self.center.point, self.region.radius);
        let context = Context::new(&self.source, space, &self.merit, &self.hazards, center, radius);
        let Some(mut displacement) = self.step.entry(&context) else { return Ok(()) };
        for _ in 0..8 {
            self.oracle.space.displace(
                &self.center.point,
                &displacement,
                &mut self.samples[0].point,
            );
            self.evaluate(1).await?;
            if self.samples[0].is_ok() {
                self.center.assign(&self.samples[0]);
                break;
            }
            vector::scale(&mut displacement, 0.3);
        }
        Ok(())
    }

    /// Places the start, and fills a batch with the first sample's probes unless those may yet
    /// change.
    fn place_first_round(&mut self, start: &[f64]) -> usize {
        let is_settled = self.oracle.ledger.known == 0
            && self.source.sampled().is_some()
            && (0..start.len()).all(|axis| tiny_start(&self.oracle.space, axis).is_none());
        let start = Sample { point: start.to_vec(), ..Sample::default() };
        let mut probes = 0;
        if is_settled && self.settings.batch > 1 {
            let (mut set, mut failures) =
                (SpanningSet::new(start.clone()), vec![0; start.point.len()]);
            probes = self
                .place_probes(&mut set, &mut failures, self.settings.batch - 1)
                .map_or(0, |axes| axes.len());
        }
        self.samples.insert(0, start);
        probes + 1
    }

    /// Evaluates the start, and if that fails, points ever farther round it.
    async fn find_center(&mut self) -> Phase {
        let n = self.oracle.space.dimension();
        let (start, mut direction) = (vec![0.0; n], vec![0.0; n]);
        let along_axes = 2 * n.min(5);
        let mut tried = 0;
        let count = self.place_first_round(&start);
        self.evaluate(count).await?;
        while self.oracle.ledger.best().is_none() {
            let count = self.settings.batch.min(if n == 0 { 0 } else { along_axes + 16 - tried });
            if count == 0 {
                return Err(Status::AllFailed);
            }
            self.reserve_samples(count);
            for sample in &mut self.samples[..count] {
                direction.fill(0.0);
                let mut radius = self.region.radius;
                if tried < along_axes {
                    direction[tried / 2] = if tried % 2 == 0 { 1.0 } else { -1.0 };
                } else {
                    self.prober.perturb(&mut direction);
                    radius *= 1.4_f64.powi((tried - along_axes) as i32) * (n as f64).sqrt();
                }
                self.prober.toward(
                    &self.oracle.space,
                    &Metric::identity(),
                    &start,
                    &direction,
                    radius,
                    &mut sample.point,
                );
                tried += 1;
            }
            self.evaluate(count).await?;
        }
        self.merit.layout = self.oracle.ledger.layout.clone().unwrap_or_default();
        let best = self.oracle.ledger.best_entry().ok_or(Status::AllFailed)?;
        let found =
            self.samples.iter().find(|sample| sample.is_ok() && self.oracle.ledger.known == 0);
        self.center = found.cloned().unwrap_or_else(|| self.oracle.recall(best, &[]));
        Ok(())
    }
}
