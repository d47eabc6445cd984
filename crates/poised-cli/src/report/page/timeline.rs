//! When the evaluations ran, with a row for each worker.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::markup::{self, figure, note};
use crate::report::chart::{Axis, Chart, Kind, Size};
use crate::report::data::Entry;
use crate::report::words::{count, time_unit};
use crate::text::duration;

/// With more workers, only every second or third has its row.
const MOST_ROWS: usize = 64;
const MOST_PAUSES_DRAWN: usize = 100;
/// A gap with nothing under way is a pause if it lasts both this many seconds (`.0`) and this many
/// typical evaluations (`.1`). Pauses are cut out, so that a night does not dwarf an hour's work.
const LEAST_PAUSE: (f64, f64) = (2.0, 5.0);

/// An evaluation, in seconds of the run.
struct Bar {
    began: f64,
    ended: f64,
    has_failed: bool,
}

pub(super) struct Timeline {
    workers: Vec<Vec<Bar>>,
    /// When each pause came, and how long it was.
    pauses: Vec<(f64, f64)>,
    /// The seconds of the run, without the pauses.
    pub(super) length: f64,
    /// The median seconds of an evaluation.
    pub(super) typical: f64,
}

impl Timeline {
    /// None if no entry has times.
    pub(super) fn new(entries: &[Entry<'_>]) -> Option<Self> {
        let bar = |entry: &Entry<'_>| {
            let (began, ended) =
                entry.times.filter(|(began, ended)| (ended - began).is_finite())?;
            Some(Bar { began, ended: ended.max(began), has_failed: entry.failure.is_some() })
        };
        let mut bars: Vec<Bar> = entries.iter().filter_map(bar).collect();
        bars.sort_by(|a, b| a.began.total_cmp(&b.began));
        let mut origin = bars.first()?.began;
        let mut durations: Vec<f64> = bars.iter().map(|bar| bar.ended - bar.began).collect();
        let typical = *durations.select_nth_unstable_by(bars.len() / 2, f64::total_cmp).1;
        let (mut pauses, mut latest) = (Vec::new(), origin);
        for bar in &mut bars {
            let idle = bar.began - latest;
            if idle > LEAST_PAUSE.0.max(LEAST_PAUSE.1 * typical) {
                pauses.push((latest - origin, idle));
                origin += idle;
            }
            latest = latest.max(bar.ended);
            (bar.began, bar.ended) = (bar.began - origin, bar.ended - origin);
        }
        Some(Self { workers: assign(bars), pauses, length: latest - origin, typical })
    }

    pub(super) fn section(&self) -> String {
        let (unit, seconds) = time_unit(self.length);
        let workers = self.workers.len();
        let stride = workers.div_ceil(MOST_ROWS);
        let rows = workers.div_ceil(stride) as i32;
        let size = Size { width: 1070, height: 84 + (24 * rows).min(384), is_annotated: true };
        let x = Axis::spanning([0.0, self.length / seconds], false);
        let y = Axis::spanning([0.5, workers as f64 + 0.5], false).whole();
        let mut chart = Chart::new(size, x, y, &format!("time ({unit})"));
        for (kind, has_failed) in [(Kind::Evaluation, false), (Kind::Failed, true)] {
            let rows = self.workers.iter().enumerate().step_by(stride).map(|(index, bars)| {
                let bars = bars.iter().filter(move |bar| bar.has_failed == has_failed);
                ((index + 1) as f64, bars.map(|bar| (bar.began / seconds, bar.ended / seconds)))
            });
            chart.bars(kind, rows);
        }
        let pauses = self.pauses.iter().take(MOST_PAUSES_DRAWN);
        chart.uprights("pause", pauses.map(|(at, _)| (at / seconds, [f64::MIN, f64::MAX])));

        let mut remark = format!("{} at a time", count(workers));
        if self.length > 0.0 {
            let busy: f64 = self.workers.iter().flatten().map(|bar| bar.ended - bar.began).sum();
            let share = 100.0 * busy / (self.length * workers as f64);
            remark += &format!(", busy {share:.0}% of the time");
        }
        let mut body = figure("Evaluations under way", &remark, &chart.finish("timeline"));
        if stride > 1 {
            body += &note(&format!("One worker in {stride} is shown."));
        }
        if !self.pauses.is_empty() {
            let paused = duration(self.pauses.iter().map(|(_, length)| length).sum());
            body += &note(&format!("Dashed lines stand for pauses, of {paused} in all."));
        }
        markup::section("timeline", "Workers", &body)
    }
}

/// Gives each bar, in the order of their beginnings, to the first worker that is free.
fn assign(bars: Vec<Bar>) -> Vec<Vec<Bar>> {
    // Doubles that are not negative have the order of their bits.
    let order = |seconds: f64| seconds.max(0.0).to_bits();
    let (mut workers, mut free) = (Vec::<Vec<Bar>>::new(), BTreeSet::new());
    let mut busy = BinaryHeap::new();
    for bar in bars {
        while let Some(&Reverse((until, worker))) = busy.peek()
            && until <= order(bar.began)
        {
            busy.pop();
            free.insert(worker);
        }
        let worker = free.pop_first().unwrap_or(workers.len());
        if worker == workers.len() {
            workers.push(Vec::new());
        }
        busy.push(Reverse((order(bar.ended), worker)));
        workers[worker].push(bar);
    }
    workers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_night_s_pause_is_cut_out_and_two_workers_are_found() {
        let times = [(100.0, 110.0), (100.0, 104.0), (104.0, 110.0), (30_110.0, 30_120.0)];
        let entries = times.map(|times| Entry { times: Some(times), ..Entry::default() });
        let timeline = Timeline::new(&entries).unwrap();
        assert_eq!((timeline.length, &timeline.pauses[..]), (20.0, &[(10.0, 30_000.0)][..]));
        assert_eq!(timeline.workers.iter().map(Vec::len).collect::<Vec<_>>(), [2, 2]);
        assert!(timeline.section().contains("2 at a time, busy 75% of the time"));
    }
}
