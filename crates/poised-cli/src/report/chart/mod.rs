//! A chart as SVG, whose size in bytes is bounded by its pixels and not by its data.

mod axis;
mod thin;

pub(super) use self::axis::Axis;
use self::thin::Pixel;
use super::words::escaped;

pub(super) const STYLE: &str = include_str!("chart.css");

/// The room for a character of a label, and the most characters of one.
const CHARACTER_WIDTH: i32 = 7;
const LABEL_LENGTH: usize = 18;
/// The least room for a number along each axis, and the height of a category's row.
const LABEL_SPACING: (i32, i32) = (64, 22);
const ROW: i32 = 13;
/// How far outside the frame the values off the scale are drawn.
const GUTTER: i32 = 7;
/// The height of a line of text above or below the frame.
const LINE: i32 = 20;
/// The room for a sample in a legend, and after its words. All six entries of the convergence
/// chart must fit on one line.
const SAMPLE_WIDTH: i32 = 16;
const LEGEND_GAP: i32 = 6;

/// What a dot stands for. Later kinds are drawn over earlier ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    OffScale,
    Infeasible,
    Evaluation,
    Measured,
    Residual,
    Failed,
}

impl Kind {
    const ALL: [Self; 6] = [
        Self::OffScale,
        Self::Infeasible,
        Self::Evaluation,
        Self::Measured,
        Self::Residual,
        Self::Failed,
    ];

    /// Its class in the style sheet, and its words in a legend.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::OffScale => ("beyond", "off the scale"),
            Self::Infeasible => ("infeasible", "infeasible"),
            Self::Evaluation => ("evaluation", "evaluation"),
            Self::Measured => ("measured", "measured"),
            Self::Residual => ("measured", "residual"),
            Self::Failed => ("failed", "failed"),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Dot {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy)]
pub(super) struct Size {
    pub(super) width: i32,
    pub(super) height: i32,
    /// Whether there is room for a legend, and for the horizontal axis's name.
    pub(super) is_annotated: bool,
}

impl Size {
    /// High enough to label this many rows, but at most thrice as high.
    pub(super) fn with_rows(self, rows: usize) -> Self {
        let needed = (rows.min(100) as i32 + 1) * ROW + 3 * GUTTER + LINE;
        Self { height: needed.clamp(self.height, 3 * self.height), ..self }
    }
}

pub(super) struct Chart {
    size: Size,
    x: Axis,
    y: Axis,
    /// The frame's corners.
    top_left: Pixel,
    bottom_right: Pixel,
    body: String,
    legend_end: i32,
}

impl Chart {
    /// Draws the grid and the labels.
    pub(super) fn new(size: Size, x: Axis, y: Axis, x_name: &str) -> Self {
        let annotation = if size.is_annotated { LINE } else { 0 };
        let (top, bottom) = (2 * GUTTER + annotation, size.height - GUTTER - LINE - annotation);
        let most = if y.has_labels() {
            (bottom - top) / ROW
        } else {
            ((bottom - top) / LABEL_SPACING.1).clamp(2, 8)
        };
        let rows = y.ticks(most as usize);
        let longest = rows.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0);
        let left = 10 + CHARACTER_WIDTH * longest.clamp(5, LABEL_LENGTH + 1) as i32;
        let right = size.width - 2 * GUTTER;
        let (top_left, bottom_right) = ((left, top), (right, bottom));
        let mut chart =
            Self { size, x, y, top_left, bottom_right, body: String::new(), legend_end: 0 };
        let (mut grid, mut labels) = (String::new(), String::new());
        for (place, label) in rows {
            let row = chart.row(place);
            grid += &format!("M{left} {row}H{right}");
            labels += &text((left - 6, row + 4), &escaped(&label, LABEL_LENGTH));
        }
        labels += r#"</g><g class="across">"#;
        for (place, label) in chart.x.ticks(((right - left) / LABEL_SPACING.0).max(4) as usize) {
            labels += &text((chart.column(place), bottom + GUTTER + 15), &label);
        }
        if size.is_annotated {
            labels += &text(((left + right) / 2, size.height - 4), &escaped(x_name, 60));
        }
        chart.path("grid", &grid);
        chart.path("frame", &format!("M{left} {top}V{bottom}H{right}"));
        chart.body += &format!(r#"<g class="up">{labels}</g>"#);
        chart
    }

    fn column(&self, place: f64) -> i32 {
        between(self.top_left.0, self.bottom_right.0, place)
    }

    fn row(&self, place: f64) -> i32 {
        between(self.bottom_right.1, self.top_left.1, place)
    }

    fn pixel(&self, x: f64, y: f64) -> Option<Pixel> {
        let (x, y) = (self.x.place(x), self.y.place(y));
        (!x.is_nan() && !y.is_nan()).then(|| (self.column(x), self.row(y)))
    }

    /// Where a dot goes, and what it is drawn as there.
    fn settle(&self, dot: Dot) -> Option<(Pixel, Kind)> {
        let pixel = self.pixel(dot.x, dot.y)?;
        let is_within = (self.top_left.1..=self.bottom_right.1).contains(&pixel.1);
        // A failure has no value, and zero belongs just below a logarithmic axis.
        let belongs = dot.kind == Kind::Failed || (dot.y == 0.0 && self.y.is_logarithmic());
        Some((pixel, if is_within || belongs { dot.kind } else { Kind::OffScale }))
    }

    fn path(&mut self, class: &str, steps: &str) {
        if !steps.is_empty() {
            self.body += &format!(r#"<path class="{class}" d="{steps}"/>"#);
        }
    }

    /// Adds to the legend: a sample, which `draw` draws round a pixel, and its words.
    fn explain(&mut self, words: &str, draw: impl Fn(Pixel) -> String) {
        if self.size.is_annotated {
            self.body += &draw((self.legend_end + 6, 8));
            self.body += &text((self.legend_end + SAMPLE_WIDTH, 12), words);
            self.legend_end += SAMPLE_WIDTH + LEGEND_GAP + CHARACTER_WIDTH * words.len() as i32;
        }
    }

    fn explain_dot(&mut self, kind: Kind) {
        let (class, words) = kind.names();
        self.explain(words, |(x, y)| {
            format!(r#"<circle class="{class}" cx="{x}" cy="{y}" r="3"/>"#)
        });
    }

    /// Draws at most `allowance` dots. Where they crowd, one stands for its neighbours.
    pub(super) fn dots(&mut self, dots: impl IntoIterator<Item = Dot>, allowance: usize) {
        let mut layers = Kind::ALL.map(|_| Vec::new());
        for (pixel, kind) in dots.into_iter().filter_map(|dot| self.settle(dot)) {
            layers[kind as usize].push(pixel);
        }
        thin::scatter(&mut layers, (self.size.width, self.size.height), allowance);
        let is_crowded = layers.iter().map(Vec::len).sum::<usize>() > self.size.width as usize;
        for (kind, pixels) in Kind::ALL.into_iter().zip(layers).filter(|(_, dots)| !dots.is_empty())
        {
            let class =
                format!("{} {}", if is_crowded { "specks" } else { "dots" }, kind.names().0);
            self.path(&class, &steps(&pixels, |dx, dy| format!("m{dx} {dy}h0")));
            self.explain_dot(kind);
        }
    }

    /// Draws every dot, each with words that show when the pointer rests on it.
    pub(super) fn described_dots(&mut self, dots: impl IntoIterator<Item = (Dot, String)>) {
        let mut layers = Kind::ALL.map(|_| String::new());
        for (dot, words) in dots {
            if let Some(((x, y), kind)) = self.settle(dot) {
                layers[kind as usize] +=
                    &format!(r#"<circle cx="{x}" cy="{y}" r="3"><title>{words}</title></circle>"#);
            }
        }
        for (kind, layer) in Kind::ALL.into_iter().zip(layers).filter(|(_, dots)| !dots.is_empty())
        {
            self.body += &format!(r#"<g class="{}">{layer}</g>"#, kind.names().0);
            self.explain_dot(kind);
        }
    }

    /// Joins points that are in order from left to right.
    pub(super) fn curve(&mut self, words: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        let pixels = thin::curve(points.into_iter().filter_map(|(x, y)| self.pixel(x, y)));
        if !pixels.is_empty() {
            // After a path's first move, each pair of numbers is a line.
            self.path("curve", &format!("m{}h0", steps(&pixels, |dx, dy| format!("{dx} {dy} "))));
            self.explain(words, |(x, y)| format!(r#"<path class="curve" d="M{} {y}h12"/>"#, x - 6));
        }
    }

    /// Draws upright lines, each at an `x` and between two values.
    pub(super) fn uprights(&mut self, class: &str, lines: impl Iterator<Item = (f64, [f64; 2])>) {
        let ends = lines.filter_map(|(x, [from, to])| self.pixel(x, from).zip(self.pixel(x, to)));
        let steps: String = ends.map(|((x, from), (_, to))| format!("M{x} {from}V{to}")).collect();
        self.path(class, &steps);
    }

    /// Draws a level line, if its value is on the scale.
    pub(super) fn level(&mut self, class: &str, value: f64) {
        let place = self.y.place(value);
        if (0.0..=1.0).contains(&place) {
            let (left, right) = (self.top_left.0, self.bottom_right.0);
            self.path(class, &format!("M{left} {}H{right}", self.row(place)));
        }
    }

    /// Shades all that lies outside two limits, and draws them.
    pub(super) fn limits(&mut self, lower: f64, upper: f64) {
        let ((left, top), (right, bottom)) = (self.top_left, self.bottom_right);
        for (limit, edge) in [(lower, bottom), (upper, top)] {
            let row = self.row(self.y.place(limit).clamp(0.0, 1.0));
            if row != edge && limit.is_finite() {
                self.path("forbidden", &format!("M{left} {row}H{right}V{edge}H{left}"));
            }
            self.level("limit", limit);
        }
    }

    /// Marks the result.
    pub(super) fn mark_best(&mut self, x: f64, y: f64) {
        let diamond =
            |(x, y): Pixel| format!(r#"<path class="best" d="M{x} {}l6 6-6 6-6-6z"/>"#, y - 6);
        if let Some(pixel) = self.pixel(x, y) {
            self.body += &diamond(pixel);
            self.explain("best", diamond);
        }
    }

    /// Draws rows of level bars. A row has its `y`, and its bars' ends from left to right.
    pub(super) fn bars<Spans: Iterator<Item = (f64, f64)>>(
        &mut self,
        kind: Kind,
        rows: impl ExactSizeIterator<Item = (f64, Spans)>,
    ) {
        let room = (self.bottom_right.1 - self.top_left.1) / rows.len().max(1) as i32;
        let thickness = (room * 2 / 3).max(1);
        let column = |x| self.column(self.x.place(x));
        let mut steps = String::new();
        for (y, spans) in rows {
            let mut end = 0;
            for (from, to) in thin::bars(spans.map(|(from, to)| (column(from), column(to)))) {
                steps += &match end {
                    0 => format!("M{from} {}H{to}", self.row(self.y.place(y))),
                    _ => format!("m{} 0h{}", from - end, to - from),
                };
                end = to;
            }
        }
        if !steps.is_empty() {
            let class = kind.names().0;
            self.body +=
                &format!(r#"<path class="{class}" stroke-width="{thickness}" d="{steps}"/>"#);
            self.explain_dot(kind);
        }
    }

    /// The `svg` element. Those who cannot see it get the description.
    pub(super) fn finish(self, description: &str) -> String {
        let (Size { width, height, .. }, description) = (self.size, escaped(description, 60));
        format!(
            r#"<svg class="chart" viewBox="0 0 {width} {height}" role="img" aria-label="{description}">{}</svg>"#,
            self.body
        )
    }
}

/// The pixel at a place from 0 to 1 between two others. Any other place is in the gutter.
fn between(from: i32, to: i32, place: f64) -> i32 {
    let outwards = GUTTER * (to - from).signum();
    match place {
        ..0.0 => from - outwards,
        ..=1.0 => from + (place * f64::from(to - from)).round() as i32,
        _ => to + outwards,
    }
}

fn text((x, y): Pixel, words: &str) -> String {
    format!(r#"<text x="{x}" y="{y}">{words}</text>"#)
}

/// A path through pixels, by the differences between them, which are shorter to write.
fn steps(pixels: &[Pixel], step: impl Fn(i32, i32) -> String) -> String {
    let previous = [(0, 0)].iter().chain(pixels);
    pixels.iter().zip(previous).map(|(to, from)| step(to.0 - from.0, to.1 - from.1)).collect()
}
