//! Charts of a number over the run: the objective, a variable or a constraint.

use super::chart::{self, Axis, Chart, Dot, Kind, Size};
use super::data::{Entry, Quantity, Report, number_at};
use super::words::{escaped, short};

/// This first share of the successes is left out when an axis is fitted.
const EARLY: f64 = 0.25;
/// The share of the later values, at each end, that is left out too, as possible outliers.
const OUTLYING: f64 = 0.1;
/// Values this near the best, relative to it, only polish the result. An axis fitted to them would
/// show nothing of the way there.
const SETTLED: f64 = 1e-6;
/// Fewer values than this are too few to tell outliers among them.
const LEAST_SAMPLE: usize = 8;
/// Positive values that span more than this factor get a logarithmic axis.
const LOGARITHMIC_SPAN: f64 = 100.0;
/// Up to this many evaluations, each dot of the objective tells its number and value.
const MOST_DESCRIBED: usize = 500;
/// The most dots of the objective, in a longer run.
const MOST_DOTS: usize = 10_000;

pub(super) struct Course<'a> {
    report: &'a Report<'a>,
    /// The entries that the axes are fitted to.
    typical: Vec<&'a Entry<'a>>,
}

impl<'a> Course<'a> {
    pub(super) fn new(report: &'a Report<'a>) -> Self {
        let best = report.best_entry().map_or(f64::NAN, |best| best.fun);
        let mut typical: Vec<_> =
            report.entries.iter().filter(|entry| entry.failure.is_none()).collect();
        let is_unsettled = |entry: &&Entry<'_>| (entry.fun - best).abs() > SETTLED * best.abs();
        if typical.iter().copied().filter(is_unsettled).count() >= LEAST_SAMPLE {
            typical.retain(is_unsettled);
        }
        if typical.len() >= LEAST_SAMPLE {
            typical.drain(..(EARLY * typical.len() as f64).ceil() as usize);
        }
        Self { report, typical }
    }

    /// The least and the largest of the typical values without the outliers, and the result's
    /// value.
    fn core(&self, value: impl Fn(&Entry<'_>) -> f64) -> [f64; 3] {
        let mut values: Vec<f64> = self.typical.iter().map(|entry| value(entry)).collect();
        values.sort_unstable_by(f64::total_cmp);
        let skipped = (OUTLYING * values.len() as f64).round() as usize;
        let largest = number_at(&values, values.len().saturating_sub(skipped + 1));
        [number_at(&values, skipped), largest, self.report.best_entry().map_or(f64::NAN, value)]
    }

    fn chart(&self, size: Size, axis: Axis) -> Chart {
        let evaluations = Axis::spanning([1.0, self.report.entries.len().max(2) as f64], false);
        Chart::new(size, evaluations.whole(), axis, "evaluation")
    }

    fn dots(&self, value: impl Fn(&Entry<'_>) -> f64) -> impl Iterator<Item = Dot> {
        self.report.entries.iter().zip(1_u32..).map(move |(entry, number)| {
            let kind = match entry {
                Entry { failure: Some(_), .. } => Kind::Failed,
                Entry { feasible: true, .. } => Kind::Evaluation,
                _ => Kind::Infeasible,
            };
            Dot { x: f64::from(number), y: value(entry), kind }
        })
    }

    fn mark_best(&self, chart: &mut Chart, value: impl Fn(&Entry<'_>) -> f64) {
        if let Some((index, best)) = self.report.best.zip(self.report.best_entry()) {
            chart.mark_best((index + 1) as f64, value(best));
        }
    }

    /// The best feasible value so far, as stairs.
    fn stairs(&self, chart: &mut Chart, value: impl Fn(&Entry<'_>) -> f64) {
        let (entries, improvements) = (&self.report.entries, self.report.improvements());
        let ends = improvements.iter().skip(1).map(|next| next + 1).chain([entries.len()]);
        let steps = improvements.iter().zip(ends).flat_map(|(&index, end)| {
            [index + 1, end].map(|number| (number as f64, value(&entries[index])))
        });
        chart.curve("best so far", steps);
    }

    fn objective_axis(&self) -> Axis {
        let values = || self.report.entries.iter().filter(|entry| entry.failure.is_none());
        let values = || values().map(|entry| entry.fun);
        let core = self.core(|entry| entry.fun);
        let least = values().filter(|value| *value != 0.0).fold(f64::INFINITY, f64::min);
        let is_logarithmic =
            !self.report.maximize && least > 0.0 && core[1] > LOGARITHMIC_SPAN * least;
        let floor = is_logarithmic.then_some(least);
        Axis::spanning(core.into_iter().chain(floor), is_logarithmic).reaching(values())
    }

    /// Every evaluation's objective, and the best so far. Failures lie along the top.
    pub(super) fn objective(&self, size: Size) -> String {
        let value =
            |entry: &Entry<'_>| if entry.failure.is_some() { f64::INFINITY } else { entry.fun };
        let mut chart = self.chart(size, self.objective_axis());
        if self.report.entries.len() <= MOST_DESCRIBED {
            let words = self.report.entries.iter().zip(1..).map(|(entry, number)| {
                let found = entry.failure.map_or(short(entry.fun), |_| "failed".into());
                format!("Evaluation {number}: {found}")
            });
            chart.described_dots(self.dots(value).zip(words));
        } else {
            chart.dots(self.dots(value), MOST_DOTS);
        }
        self.stairs(&mut chart, value);
        self.mark_best(&mut chart, value);
        chart.finish(self.report.objective_name())
    }

    /// How far each feasible value is from the best, on a logarithmic axis, which shows the last
    /// digits as well as the first. None unless some are apart.
    pub(super) fn gap(&self, size: Size) -> Option<String> {
        let best = self.report.entries[*self.report.improvements().last()?].fun;
        let gap = |entry: &Entry<'_>| (entry.fun - best).abs();
        let shown = |entry: &Entry<'_>| {
            if entry.feasible && entry.fun != best { gap(entry) } else { f64::NAN }
        };
        let gaps = || self.report.entries.iter().map(shown).filter(|gap| gap.is_finite());
        let least = gaps().reduce(f64::min)?;
        let axis = Axis::spanning([least, self.core(gap)[1]], true).reaching(gaps());
        let mut chart = self.chart(size, axis);
        chart.dots(self.dots(shown), MOST_DOTS);
        self.stairs(&mut chart, gap);
        Some(chart.finish("distance from the best value"))
    }

    pub(super) fn variable(&self, index: usize, size: Size, allowance: usize) -> String {
        let variable = &self.report.variables[index];
        let value = |entry: &Entry<'_>| number_at(entry.x, index);
        let axis = if variable.categories.is_empty() {
            let values = self.report.entries.iter().map(value);
            let axis = Axis::spanning(values, variable.log).reaching(variable.limits());
            if variable.integer { axis.whole() } else { axis }
        } else {
            Axis::of_labels(&variable.categories)
        };
        let size = size.with_rows(variable.categories.len());
        self.panel(variable, self.chart(size, axis), value, allowance)
    }

    pub(super) fn constraint(&self, index: usize, size: Size, allowance: usize) -> String {
        let constraint = &self.report.constraints[index];
        let value = |entry: &Entry<'_>| number_at(entry.constraints, index);
        let core = self.core(value);
        let distance = |limit: &f64| (limit - core[2]).abs();
        let nearest = constraint.limits().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let others = self.report.entries.iter().map(value).chain(constraint.limits());
        let axis = Axis::spanning(core.into_iter().chain(nearest), false).reaching(others);
        self.panel(constraint, self.chart(size, axis), value, allowance)
    }

    fn panel(
        &self,
        quantity: &Quantity,
        mut chart: Chart,
        value: impl Fn(&Entry<'_>) -> f64,
        allowance: usize,
    ) -> String {
        if quantity.categories.is_empty() {
            chart.limits(quantity.lower, quantity.upper);
        }
        chart.dots(self.dots(&value), allowance);
        self.mark_best(&mut chart, &value);
        chart.finish(&quantity.name)
    }
}

/// The chart of the objective as a file of its own.
pub(super) fn picture(report: &Report<'_>) -> String {
    let chart = Course::new(report).objective(Size { width: 720, height: 400, is_annotated: true });
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="800" height="480" viewBox="0 0 800 480">
<style>{}</style>
<rect width="800" height="480" fill="white"/>
<text x="400" y="30" text-anchor="middle" font-family="sans-serif" font-size="20">{}</text>
<svg x="10" y="40" width="780" height="433">{chart}</svg>
</svg>
"#,
        chart::STYLE,
        escaped(report.objective_name(), 60)
    )
}
