//! A report as one page of HTML, with no script and nothing to fetch.

mod best;
mod failures;
mod fit;
mod markup;
mod timeline;

use self::markup::{figure, grid, left_out, section, tile};
use self::timeline::Timeline;
use super::chart::{self, Size};
use super::course::Course;
use super::data::{Quantity, Report};
use super::words::{count, escaped, name, short};
use crate::text::duration;

const STYLE: &str = include_str!("page.css");

/// A chart of half the page's width, and one of a third.
const HALF: Size = Size { width: 520, height: 300, is_annotated: true };
const THIRD: Size = Size { width: 340, height: 160, is_annotated: false };
/// The most variables that get a chart, and the most constraints.
const MOST_PANELS: usize = 150;
/// The dots that those charts share. One takes about seven bytes.
const PANEL_DOTS: usize = 80_000;

impl Report<'_> {
    /// The page. However long the run, it stays under 2 MB.
    pub fn html(&self) -> String {
        let title = if self.title.is_empty() { "Optimization".into() } else { name(&self.title) };
        let (course, timeline) = (Course::new(self), Timeline::new(&self.entries));
        let standing = match (&self.message, self.entries.len()) {
            (Some(message), _) => escaped(message, 2000),
            (None, 0) => "No evaluation has finished yet.".into(),
            (None, _) => "This is the run so far. No end of it is recorded.".into(),
        };
        let sections = [
            self.convergence(&course),
            best::point(self),
            best::minima(self),
            fit::section(self),
            self.panels(&course),
            failures::section(&self.entries),
            timeline.as_ref().map(Timeline::section).unwrap_or_default(),
        ];
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
{}{STYLE}</style>
</head>
<body>
<header><h1>{title}</h1><p id="message">{standing}</p><dl>{}</dl></header>
<main>
{}</main>
<footer>Written by poised {}</footer>
</body>
</html>
"#,
            chart::STYLE,
            self.tiles(timeline.as_ref()),
            sections.concat(),
            env!("CARGO_PKG_VERSION"),
        )
    }

    /// The few numbers that a reader looks for first.
    fn tiles(&self, timeline: Option<&Timeline>) -> String {
        let mut tiles = String::new();
        if let Some((index, best)) = self.best.zip(self.best_entry()) {
            let aim = if self.maximize { "maximized" } else { "minimized" };
            let remark = if best.feasible { aim } else { "breaks the constraints" };
            tiles += &tile(&name(self.objective_name()), &short(best.fun), remark);
            let folder = best.folder.map(|folder| format!("in folder {}", escaped(folder, 300)));
            tiles += &tile("Best evaluation", &count(index + 1), &folder.unwrap_or_default());
        }
        let failed = self.entries.iter().filter(|entry| entry.failure.is_some()).count();
        let failed = if failed == 0 { "none".into() } else { count(failed) };
        tiles += &tile("Evaluations", &count(self.entries.len()), &format!("{failed} failed"));
        if let Some(timeline) = timeline {
            let each = format!("{} for a typical evaluation", duration(timeline.typical));
            tiles += &tile("Time", &duration(timeline.length), &each);
        }
        tiles
    }

    fn convergence(&self, course: &Course<'_>) -> String {
        if self.entries.is_empty() {
            return String::new();
        }
        let mut figures = figure(&name(self.objective_name()), "", &course.objective(HALF));
        if let Some(chart) = course.gap(HALF) {
            figures += &figure("Distance from the best value", "log scale", &chart);
        }
        section("convergence", "Convergence", &grid("halves", &figures))
    }

    /// A chart for each variable and each constraint.
    fn panels(&self, course: &Course<'_>) -> String {
        let shown = |quantities: &[Quantity]| quantities.len().min(MOST_PANELS);
        let allowance = PANEL_DOTS / (shown(&self.variables) + shown(&self.constraints)).max(1);
        let panels = |id, title, quantities: &[Quantity], draw: &dyn Fn(usize) -> String| {
            if quantities.is_empty() || self.entries.is_empty() {
                return String::new();
            }
            let panel = |(index, quantity): (usize, &Quantity)| {
                figure(&name(&quantity.name), &best::range(quantity), &draw(index))
            };
            let figures: String =
                quantities.iter().take(MOST_PANELS).enumerate().map(panel).collect();
            let rest = left_out(quantities.len(), MOST_PANELS, id);
            section(id, title, &(grid("thirds", &figures) + &rest))
        };
        let variable = |index| course.variable(index, THIRD, allowance);
        let constraint = |index| course.constraint(index, THIRD, allowance);
        panels("variables", "Variables over the run", &self.variables, &variable)
            + &panels("constraints", "Constraints over the run", &self.constraints, &constraint)
    }
}
