//! What an axis spans, and its labels.

use crate::report::words::exact;

/// An axis spans its *core*, the typical values, and extends to other values within this many times
/// that span. So the core keeps a quarter of the axis where the outliers lie to one side.
const REACH: f64 = 3.0;
/// `REACH` for a logarithmic axis. It is smaller, since the logarithm has already drawn the
/// outliers in.
const LOGARITHMIC_REACH: f64 = 1.0;
/// The share of an axis that is left free at each end, so that no dot sits on the frame.
const MARGIN: f64 = 0.04;

/// Maps values to places from 0 to 1, so that no range is too wide or too narrow to draw.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    is_logarithmic: bool,
    /// The ends, as logarithms on a logarithmic axis.
    low: f64,
    high: f64,
    /// The least step between two labels.
    grain: f64,
    /// Words for 0, 1, 2 and so on.
    labels: Vec<String>,
}

impl Axis {
    /// Spans all of the values that it can show: the finite ones, and if logarithmic the positive.
    pub(crate) fn spanning(values: impl IntoIterator<Item = f64>, is_logarithmic: bool) -> Self {
        let (low, high) = (f64::INFINITY, f64::NEG_INFINITY);
        let mut axis = Self { is_logarithmic, low, high, grain: 0.0, labels: Vec::new() };
        axis.cover(values, |_| true);
        axis
    }

    /// Has a row for each label.
    pub(crate) fn of_labels(labels: &[String]) -> Self {
        let ends = [-0.4, labels.len() as f64 - 0.6];
        Self { labels: labels.to_vec(), ..Self::spanning(ends, false).whole() }
    }

    /// Labels whole numbers only.
    pub(crate) fn whole(self) -> Self {
        Self { grain: 1.0, ..self }
    }

    /// Takes in those of the values that are near enough not to flatten what it spans already.
    pub(crate) fn reaching(mut self, values: impl IntoIterator<Item = f64>) -> Self {
        let span = self.high - self.low;
        let reach = span * if self.is_logarithmic { LOGARITHMIC_REACH } else { REACH };
        let (least, most) = (self.low - reach, self.high + reach);
        self.cover(values, |level| span <= 0.0 || (least..=most).contains(&level));
        self
    }

    fn cover(&mut self, values: impl IntoIterator<Item = f64>, is_near: impl Fn(f64) -> bool) {
        for value in values {
            let level = self.level(value);
            if level.is_finite() && is_near(level) {
                (self.low, self.high) = (self.low.min(level), self.high.max(level));
            }
        }
    }

    pub(crate) fn has_labels(&self) -> bool {
        !self.labels.is_empty()
    }

    pub(crate) fn is_logarithmic(&self) -> bool {
        self.is_logarithmic
    }

    fn level(&self, value: f64) -> f64 {
        match self.is_logarithmic {
            true if value < 0.0 => f64::NEG_INFINITY,
            true => value.log10(),
            false => value,
        }
    }

    /// The levels at the frame, which are finite and apart.
    fn ends(&self) -> (f64, f64) {
        if self.low > self.high {
            return (0.0, 1.0);
        }
        let margin = if self.high / 2.0 > self.low / 2.0 {
            MARGIN * self.high - MARGIN * self.low
        } else if self.is_logarithmic || self.low == 0.0 {
            1.0
        } else {
            (0.1 * self.low.abs()).max(1e-300)
        };
        ((self.low - margin).max(f64::MIN), (self.high + margin).min(f64::MAX))
    }

    /// It is outside 0 to 1 for a value off the scale, and NaN for NaN.
    pub(crate) fn place(&self, value: f64) -> f64 {
        let (low, high) = self.ends();
        (self.level(value) / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0)
    }

    /// About `most` round values or fewer, each as its place and its label.
    pub(crate) fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let (low, high) = self.ends();
        let values = match self.is_logarithmic {
            false => multiples(low, high, most, self.grain),
            true => logarithmic_ticks(low, high, most, self.grain),
        };
        let has_decades = self.is_logarithmic && (low < -3.0 || high > 5.0);
        let is_extreme = !self.is_logarithmic && !(1e-3..1e6).contains(&low.abs().max(high.abs()));
        let label = |value: f64| match self.labels.get(value as usize) {
            Some(label) => label.clone(),
            None if value != 0.0 && (has_decades || is_extreme) => format!("{value:e}"),
            None => exact(value),
        };
        let ticks = values.into_iter().map(|value| (self.place(value), label(value)));
        ticks.filter(|(place, _)| (0.0..=1.0).contains(place)).collect()
    }
}

/// Round values between two logarithms.
fn logarithmic_ticks(low: f64, high: f64, most: usize, grain: f64) -> Vec<f64> {
    let values = match high - low {
        ..1.0 => multiples(10_f64.powf(low), 10_f64.powf(high), most, grain),
        ..2.2 => (low.floor() as i32..=high.floor() as i32)
            .flat_map(|power| [1.0, 3.0].map(|digit| decimal(digit, power)))
            .collect(),
        _ => multiples(low, high, most, 1.0)
            .iter()
            .map(|power| decimal(1.0, *power as i32))
            .collect(),
    };
    values.into_iter().filter(|value| *value >= grain).collect()
}

/// The multiples within a range of the least round step that gives at most `most` intervals.
fn multiples(low: f64, high: f64, most: usize, grain: f64) -> Vec<f64> {
    let rough = (high / most as f64 - low / most as f64).max(grain);
    let power = rough.log10().floor().clamp(-323.0, 308.0) as i32;
    let digit = [1.0, 2.0, 5.0].into_iter().find(|digit| decimal(*digit, power) >= rough);
    let digit = digit.unwrap_or(10.0);
    let first = (low / decimal(digit, power)).ceil();
    let mut values: Vec<f64> = (0..=most)
        .map(|i| decimal((first + i as f64) * digit, power))
        .filter(|value| *value <= high)
        .collect();
    values.dedup();
    values
}

/// The double nearest to `digits · 10^power`. A product would print with stray last digits.
fn decimal(digits: f64, power: i32) -> f64 {
    format!("{digits}e{power}").parse().unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn labels(axis: &Axis) -> String {
        axis.ticks(5).into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn labels_are_round() {
        let cases = [
            (Axis::spanning([0.1, 0.45], false), "0.1 0.2 0.3 0.4"),
            (Axis::spanning([-2e-9, 5e-9], false), "-2e-9 0 2e-9 4e-9"),
            (Axis::spanning([1.0, 2.0], false).whole(), "1 2"),
            (Axis::spanning([1e-9, 1.0, 0.0], true), "1e-8 1e-6 1e-4 1e-2 1e0"),
            (Axis::spanning([10.0, 400.0], true), "10 30 100 300"),
            (Axis::spanning([20.0, 50.0], true), "20 30 40 50"),
            (Axis::of_labels(&["oak".into(), "ash".into()]), "oak ash"),
        ];
        for (axis, expected) in cases {
            assert_eq!(labels(&axis), expected);
        }
    }

    proptest! {
        #[test]
        fn any_two_numbers_have_their_places_in_order(a: f64, b: f64, is_logarithmic: bool) {
            let (a, b) = if is_logarithmic { (a.abs(), b.abs()) } else { (a, b) };
            prop_assume!(!is_logarithmic || a.min(b) > 0.0);
            let axis = Axis::spanning([a, b], is_logarithmic);
            let (low, high) = (axis.place(a.min(b)), axis.place(a.max(b)));
            prop_assert!(0.0 <= low && low <= high && high <= 1.0, "{low}, {high}");
            prop_assert!(!labels(&axis).contains(['N', 'f']), "{}", labels(&axis));
        }
    }
}
