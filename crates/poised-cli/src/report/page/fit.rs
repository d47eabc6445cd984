//! The best point's fit beside the data, and its residuals.

use super::HALF;
use super::markup::{self, figure, grid, left_out, table};
use crate::report::chart::{Axis, Chart, Dot, Kind};
use crate::report::data::{Measurement, Measurements, Report};
use crate::report::words::{count, name, rounded, short};

const MOST_CURVES: usize = 12;
const MOST_TARGETS: usize = 200;
/// The most dots of one chart, and the most error bars that do not merge into a band.
const MOST_DOTS: usize = 1500;
const MOST_ERROR_BARS: usize = 200;
/// Positive data whose median is under this share of the largest crowd at one end of a linear axis.
const CROWDED: f64 = 0.04;

pub(super) fn section(report: &Report<'_>) -> String {
    let (curves, targets): (Vec<_>, Vec<_>) =
        report.measurements.iter().partition(|measurements| measurements.along.is_some());
    let mut figures: String = curves.iter().take(MOST_CURVES).map(|data| curve(data)).collect();
    // A table of targets has their residuals.
    if !report.residuals.is_empty() && (targets.is_empty() || !curves.is_empty()) {
        figures += &residuals(&report.residuals);
    }
    let rows: Vec<_> = targets.iter().take(MOST_TARGETS).filter_map(|data| target(data)).collect();
    if figures.is_empty() && rows.is_empty() {
        return String::new();
    }
    let headings = ["Target", "Wanted", "Found", "Difference", "Sigma", "Difference in sigmas"];
    let body = grid("halves", &figures)
        + &left_out(curves.len(), MOST_CURVES, "curves")
        + &table(&headings, &rows)
        + &left_out(targets.len(), MOST_TARGETS, "targets");
    markup::section("fit", "Fit", &body)
}

fn target(data: &Measurements) -> Option<Vec<String>> {
    let Measurement { measured, fitted, sigma, .. } = *data.points.first()?;
    Some(vec![
        name(&data.name),
        short(measured),
        short(fitted),
        rounded(fitted - measured, 3),
        sigma.map(short).unwrap_or_default(),
        sigma.map(|sigma| rounded((fitted - measured) / sigma, 3)).unwrap_or_default(),
    ])
}

fn curve(data: &Measurements) -> String {
    let mut points = data.points.clone();
    points.sort_by(|a, b| a.at.total_cmp(&b.at));
    let has_bars = points.len() <= MOST_ERROR_BARS;
    let bar = |point: &Measurement| {
        let sigma = point.sigma.filter(|_| has_bars)?;
        Some((point.at, [point.measured - sigma, point.measured + sigma]))
    };
    let places: Vec<f64> = points.iter().map(|point| point.at).collect();
    let is_logarithmic = matches!(places[..], [first, .., last]
        if first > 0.0 && places[places.len() / 2] < CROWDED * last);
    let values = points.iter().flat_map(|point| [point.measured, point.fitted]);
    let y =
        Axis::spanning(values, false).reaching(points.iter().filter_map(bar).flat_map(|bar| bar.1));
    let along = data.along.as_deref().unwrap_or_default();
    let mut chart = Chart::new(HALF, Axis::spanning(places, is_logarithmic), y, along);
    chart.curve("best fit", points.iter().map(|point| (point.at, point.fitted)));
    chart.uprights("measured", points.iter().filter_map(bar));
    let dot = |point: &Measurement| Dot { x: point.at, y: point.measured, kind: Kind::Measured };
    chart.dots(points.iter().map(dot), MOST_DOTS);
    let remark = format!("{} measurements", count(points.len()));
    figure(&name(&data.name), &remark, &chart.finish(&data.name))
}

fn residuals(residuals: &[f64]) -> String {
    let x = Axis::spanning([1.0, residuals.len() as f64], false).whole();
    let y = Axis::spanning(residuals.iter().flat_map(|residual| [*residual, -residual]), false);
    let mut chart = Chart::new(HALF, x, y, "residual");
    chart.level("zero", 0.0);
    let dot = |(&y, number): (&f64, u32)| Dot { x: number.into(), y, kind: Kind::Residual };
    chart.dots(residuals.iter().zip(1..).map(dot), MOST_DOTS);
    let norm = residuals.iter().copied().fold(0.0, f64::hypot);
    let remark = format!("root mean square {}", rounded(norm / (residuals.len() as f64).sqrt(), 3));
    figure("Residuals at the best point", &remark, &chart.finish("residuals"))
}
