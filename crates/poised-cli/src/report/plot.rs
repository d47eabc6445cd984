//! The convergence plot: every evaluation, and the best feasible value so far.

use plotters::coord::types::{RangedCoordf64, RangedCoordusize};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use poised::Journal;

use crate::text::excerpt;

const BEST: RGBColor = RGBColor(0, 90, 160);
const FEASIBLE: RGBColor = RGBColor(110, 160, 200);
const INFEASIBLE: RGBColor = RGBColor(220, 140, 30);
const FAILED: RGBColor = RGBColor(190, 40, 40);
/// The height of what has no place on the axis.
const TOP: f64 = 1.06;

/// Maps values to heights from 0 to 1, so that no range is too wide or too narrow to draw.
struct Axis {
    is_logarithmic: bool,
    low: f64,
    high: f64,
}

impl Axis {
    /// Spans the best values, and the others but for the wildest.
    fn new(journal: &Journal) -> Self {
        let history = journal.history();
        let mut values: Vec<f64> =
            history.iter().map(|record| record.fun).filter(|fun| !fun.is_nan()).collect();
        values.sort_by(f64::total_cmp);
        let low = values.first().copied().unwrap_or(0.0);
        let best = journal.improvements().iter().filter_map(|index| history.get(*index));
        let most = values.get(values.len() * 19 / 20).copied().unwrap_or(low);
        let tame = values.iter().copied().filter(|value| value - most <= most - low);
        let high = best.map(|record| record.fun).chain(tame).fold(most, f64::max);
        let least_positive = values.iter().copied().find(|value| *value > 0.0).unwrap_or(high);
        if low >= 0.0 && high > 100.0 * least_positive {
            return Self {
                is_logarithmic: true,
                low: least_positive.log10().floor(),
                high: high.log10().ceil(),
            };
        }
        let margin = if high > low { 0.0 } else { (0.1 * low.abs()).max(1e-300) };
        Self {
            is_logarithmic: false,
            low: (low - margin).max(f64::MIN),
            high: (high + margin).min(f64::MAX),
        }
    }

    /// What lies beyond the axis is drawn at its edge.
    fn height(&self, value: f64) -> f64 {
        let value = if self.is_logarithmic { value.log10() } else { value };
        let height = (value / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0);
        if height.is_nan() { 0.5 } else { height.clamp(-0.02, TOP) }
    }

    /// Round values to label, each with its height.
    fn ticks(&self) -> Vec<(f64, String)> {
        let rough = self.high / 6.0 - self.low / 6.0;
        let power = 10_f64.powf(rough.log10().floor());
        let step =
            [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter().find(|step| *step >= rough);
        let step = step.unwrap_or(10.0 * power).max(if self.is_logarithmic { 1.0 } else { 0.0 });
        let size = self.low.abs().max(self.high.abs());
        let decimals =
            |size: f64| (size.log10().floor() - step.log10().floor()).clamp(0.0, 16.0) as usize;
        let label = |tick: f64| match tick {
            _ if self.is_logarithmic => (self.height(10_f64.powf(tick)), format!("1e{tick}")),
            _ if (1e-3..1e6).contains(&size) => {
                (self.height(tick), format!("{tick:.*}", decimals(1.0)))
            }
            _ => (self.height(tick), format!("{tick:.*e}", decimals(size))),
        };
        let ticks = (0..8).map(|i| ((self.low / step).ceil() + f64::from(i)) * step + 0.0);
        ticks.filter(|tick| *tick <= self.high).map(label).collect()
    }
}

type Chart<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordusize, RangedCoordf64>>;
type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub(super) fn draw(journal: &Journal, objective: &str) -> Drawn<String> {
    let mut svg = String::new();
    let canvas = SVGBackend::with_string(&mut svg, (800, 480)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let axis = Axis::new(journal);
    let mut chart = ChartBuilder::on(&canvas)
        .caption(excerpt(objective, 60), ("sans-serif", 22))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(84)
        .build_cartesian_2d(0..journal.history().len() + 1, -0.04..1.08)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .y_labels(0)
        .x_desc("evaluation")
        .label_style(("sans-serif", 16))
        .draw()?;
    let style = TextStyle::from(("sans-serif", 16)).pos(Pos::new(HPos::Right, VPos::Center));
    for (height, label) in axis.ticks() {
        let ends = [(0, height), (journal.history().len() + 1, height)];
        chart.draw_series(LineSeries::new(ends, BLACK.mix(0.12)))?;
        let (left, level) = chart.backend_coord(&ends[0]);
        canvas.draw_text(&label, &style, (left - 8, level))?;
    }
    draw_evaluations(&mut chart, journal, &axis)?;
    draw_best(&mut chart, journal, &axis)?;
    (chart.configure_series_labels().position(SeriesLabelPosition::MiddleRight))
        .label_font(("sans-serif", 16))
        .background_style(WHITE.mix(0.8))
        .draw()?;
    canvas.present()?;
    drop((chart, canvas));
    Ok(svg)
}

/// A dot for each evaluation. Those that have no place on the axis lie along the top.
fn draw_evaluations(chart: &mut Chart<'_, '_>, journal: &Journal, axis: &Axis) -> Drawn {
    let mut kinds: Vec<(&str, ShapeStyle, Vec<_>)> = Vec::new();
    for (index, record) in journal.history().iter().enumerate() {
        let (name, style, height) = match axis.height(record.fun) {
            _ if record.failure.is_some() => ("failed", FAILED.filled(), TOP),
            TOP => ("off the scale", BLACK.stroke_width(1), TOP),
            height if journal.is_feasible(index) => ("evaluation", FEASIBLE.filled(), height),
            height => ("infeasible", INFEASIBLE.filled(), height),
        };
        match kinds.iter_mut().find(|kind| kind.0 == name) {
            Some((_, _, dots)) => dots.push((index + 1, height)),
            None => kinds.push((name, style, vec![(index + 1, height)])),
        }
    }
    for (name, style, dots) in kinds {
        let series = chart.draw_series(dots.into_iter().map(|dot| Circle::new(dot, 3, style)))?;
        series.label(name).legend(move |(x, y)| Circle::new((x + 10, y), 3, style));
    }
    Ok(())
}

fn draw_best(chart: &mut Chart<'_, '_>, journal: &Journal, axis: &Axis) -> Drawn {
    let mut stairs: Vec<(usize, f64)> = Vec::new();
    for &index in journal.improvements().iter().filter(|index| journal.is_feasible(**index)) {
        stairs.extend(stairs.last().map(|(_, height)| (index + 1, *height)));
        stairs.extend(
            journal.history().get(index).map(|record| (index + 1, axis.height(record.fun))),
        );
    }
    let Some(&(_, height)) = stairs.last() else { return Ok(()) };
    stairs.push((journal.history().len(), height));
    let style = BEST.stroke_width(2);
    let series = chart.draw_series(LineSeries::new(stairs, style))?;
    series
        .label("best so far")
        .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    Ok(())
}
