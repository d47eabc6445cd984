//! Takes a value or a list out of a text: by its name, by a pattern, or from a table's column.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::number::{number, numbers};
use super::{Fault, Printed, unit};
use crate::table::{self, Column};
use crate::text::{counted, excerpt};

/// A measured time may lie this share of its size beyond the simulated ones, since programs
/// round the times that they print, commonly to six digits.
const TIME_ROUNDING: f64 = 1e-5;

/// The name of the pattern's group that holds a series' times.
const TIME_GROUP: &str = "time";

#[derive(Debug)]
pub(crate) struct Extraction {
    pub(crate) method: Method,
    /// Only what follows its last match is read.
    pub(crate) after: Option<Regex>,
    /// Unset, it is all for a list and the last for one value.
    pub(crate) take: Option<Take>,
    /// The unit to convert to.
    pub(crate) unit: Option<String>,
}

#[derive(Debug)]
pub(crate) enum Method {
    /// `is_alone` says that nothing else is wanted, so that a bare number will do.
    Named {
        name: Option<String>,
        is_alone: bool,
    },
    Pattern(Regex),
    Column {
        column: Column,
        time: Option<Column>,
    },
}

/// Which of the matches, rows or numbers count.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Take {
    /// Counted from 1.
    Number(usize),
    Last,
    All,
    Min,
    Max,
}

#[derive(Debug, Default)]
pub(crate) struct Found {
    pub(crate) values: Vec<f64>,
    /// The time of each value, if they are a series.
    pub(crate) times: Vec<f64>,
    /// The word after each number, where it was not converted.
    pub(crate) units: Vec<String>,
    /// What was chosen among, such as "3 matches", if there was a choice.
    pub(crate) among: Option<String>,
}

impl Extraction {
    pub(crate) fn new(method: Method) -> Self {
        Self { method, after: None, take: None, unit: None }
    }

    /// Whether each value comes with its time.
    pub(crate) fn is_series(&self) -> bool {
        match &self.method {
            Method::Named { .. } => false,
            Method::Pattern(pattern) => {
                pattern.capture_names().any(|name| name == Some(TIME_GROUP))
            }
            Method::Column { time, .. } => time.is_some(),
        }
    }

    /// Finds a list if `is_list`, and otherwise exactly one number.
    pub(crate) fn find(&self, text: &str, is_list: bool) -> Result<Found, Fault> {
        let marker = self.after.as_ref().map(|after| {
            let missing = || Fault::Missing(format!("has no match of '{after}'"));
            after.find_iter(text).last().ok_or_else(missing)
        });
        let text = &text[marker.transpose()?.map_or(0, |marker| marker.end())..];
        let take = self.take.unwrap_or(if is_list { Take::All } else { Take::Last });
        let found = match &self.method {
            Method::Named { .. } => return self.find_printed(&Printed::parse(text), is_list),
            Method::Pattern(pattern) => self.matches(pattern, text, take)?,
            Method::Column { column, time } => {
                let columns: Vec<_> = std::iter::once(column).chain(time).collect();
                let mut lists = table::simulated(text, &columns, self.after.is_some())?.into_iter();
                let rows = lists.next().unwrap_or_default();
                let values = take.choose(&rows, "rows")?.to_vec();
                let among = (rows.len() > values.len()).then(|| counted(rows.len(), "row"));
                Found { times: lists.next().unwrap_or_default(), among, ..Found::new(values) }
            }
        };
        found.reduced(take).checked(is_list)
    }

    /// The same for a value that is read by its name, in a text that has been parsed already.
    pub(crate) fn find_printed(&self, printed: &Printed, is_list: bool) -> Result<Found, Fault> {
        let (name, is_alone) = match &self.method {
            Method::Named { name, is_alone } => (name.as_deref(), *is_alone),
            _ => (None, true),
        };
        let found = self.read(&printed.text(name, is_alone)?)?;
        let take = self.take.unwrap_or(Take::All);
        let values = take.choose(&found.values, "numbers")?.to_vec();
        Found { values, ..found }.reduced(take).checked(is_list)
    }

    /// The numbers in the text of a value.
    pub(crate) fn read(&self, text: &str) -> Result<Found, Fault> {
        let found = match &self.unit {
            Some(unit) => unit::convert(text, unit).map(Found::new),
            None => numbers(text).map(|(values, rest)| Found {
                units: vec![unit::first_word(rest).to_owned()],
                ..Found::new(values)
            }),
        };
        found.map_err(Fault::Unclear)
    }

    fn matches(&self, pattern: &Regex, text: &str, take: Take) -> Result<Found, Fault> {
        let matches: Vec<_> = pattern.captures_iter(text).collect();
        let Some(last) = matches.last() else {
            return Err(Fault::Missing(format!("has no match of '{pattern}'")));
        };
        let read = |matches: &[Captures<'_>]| {
            let mut all = Found::default();
            for captures in matches {
                if let Some(time) = captures.name(TIME_GROUP) {
                    let refusal = || {
                        Fault::Unclear(format!(
                            "the time `{}` is not a number",
                            excerpt(time.as_str(), 60)
                        ))
                    };
                    all.times.push(number(time.as_str().trim()).ok_or_else(refusal)?);
                }
                for piece in captured(captures, text).map_err(Fault::Unclear)? {
                    let found = self.read(&piece)?;
                    all.values.extend(found.values);
                    all.units.extend(found.units);
                }
            }
            if self.is_series() && all.times.len() != all.values.len() {
                return Err(Fault::Unclear("each match must have one time and one number".into()));
            }
            Ok(all)
        };
        // A whole list in each match is one list, printed again as the program goes on.
        let is_reprinted =
            self.take.is_none() && read(std::slice::from_ref(last))?.values.len() > 1;
        let chosen = if is_reprinted { Take::Last } else { take }.choose(&matches, "matches")?;
        let among = (matches.len() > chosen.len()).then(|| format!("{} matches", matches.len()));
        Ok(Found { among, ..read(chosen)? })
    }
}

/// The text of each group, or of the whole match if there is none. A unit that follows the match
/// comes along, so that its prefix is not lost.
fn captured(captures: &Captures<'_>, text: &str) -> Result<Vec<String>, String> {
    static CUT_BEFORE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?:[0-9]|[0-9]\.|(?:^|[\s=:(\[,])[-−.])$").expect("it is valid")
    });
    static CUT_AFTER: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^(?:\.?[0-9]|[eEdD][-+]?[0-9])").expect("it is valid"));
    let whole = captures.get_match();
    let groups = captures.iter().skip(usize::from(captures.len() > 1)).flatten();
    let groups = groups.filter(|group| Some(*group) != captures.name(TIME_GROUP));
    let piece = |group: regex::Match<'_>| {
        let digits = group.as_str();
        let before = text[..group.start()].rsplit('\n').next().unwrap_or_default();
        let after = if group.end() == whole.end() { &text[group.end()..] } else { "" };
        let after = after.split('\n').next().unwrap_or_default();
        let has_decimal_comma = !digits.contains('.')
            && after.strip_prefix(',').is_some_and(|rest| rest.starts_with(char::is_numeric));
        if digits.starts_with(char::is_numeric) && CUT_BEFORE.is_match(before)
            || digits.ends_with(|c: char| c.is_numeric() || c == '.')
                && (CUT_AFTER.is_match(after) || has_decimal_comma)
        {
            let line = excerpt(&format!("{before}{digits}{after}"), 80);
            return Err(format!("the pattern takes `{digits}`, a part of a number in `{line}`"));
        }
        let word = unit::first_word(after);
        let is_attached_prefix = after.starts_with(word) && unit::has_prefix(word);
        Ok(match word {
            _ if is_attached_prefix => format!("{digits}{word}"),
            _ if unit::is_unit(word) => format!("{digits} {word}"),
            _ => digits.to_owned(),
        })
    };
    let pieces: Vec<_> = groups.map(piece).collect::<Result<_, _>>()?;
    if pieces.is_empty() {
        Err("no group of the pattern took part in its match".into())
    } else {
        Ok(pieces)
    }
}

impl Take {
    fn choose<'a, T>(self, items: &'a [T], noun: &str) -> Result<&'a [T], Fault> {
        let too_few = || Fault::Missing(format!("has only {} of the {noun} wanted", items.len()));
        match self {
            Self::Number(number) => items.get(number - 1..number).ok_or_else(too_few),
            Self::Last => Ok(&items[items.len().saturating_sub(1)..]),
            Self::All | Self::Min | Self::Max => Ok(items),
        }
    }
}

impl Found {
    pub(crate) fn new(values: Vec<f64>) -> Self {
        Self { values, ..Self::default() }
    }

    fn reduced(mut self, take: Take) -> Self {
        let pick = match take {
            Take::Min => f64::min,
            Take::Max => f64::max,
            _ => return self,
        };
        // `f64::min` and `f64::max` would ignore a NaN.
        let pick = |a: f64, b: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { pick(a, b) };
        self.values = self.values.into_iter().reduce(pick).into_iter().collect();
        self
    }

    pub(crate) fn checked(self, is_list: bool) -> Result<Self, Fault> {
        match self.values.len() {
            count if count == 1 || is_list => Ok(self),
            count => Err(Fault::Unclear(format!("it has {count} numbers, where one is wanted"))),
        }
    }

    /// The series at these times, by straight lines between its rows.
    pub(crate) fn at(&self, wanted: &[f64]) -> Result<Vec<f64>, String> {
        let mut rows: Vec<_> =
            self.times.iter().copied().zip(self.values.iter().copied()).collect();
        if self.times.first() > self.times.last() {
            rows.reverse();
        }
        let is_ordered = rows.is_sorted_by(|a, b| a.0 <= b.0);
        let (Some(&first), Some(&last), true) = (rows.first(), rows.last(), is_ordered) else {
            return Err("the simulated times are not in order".into());
        };
        let value = |&time: &f64| {
            let slack = TIME_ROUNDING * time.abs().min(last.0 - first.0)
                + f64::EPSILON * (last.0 - first.0);
            if !(first.0 - slack..=last.0 + slack).contains(&time) {
                return Err(format!(
                    "the measured time {time:?} is outside the simulated ones, {:?} to {:?}",
                    first.0, last.0
                ));
            }
            Ok(match rows.partition_point(|row| row.0 <= time) {
                0 => first.1,
                next if next == rows.len() => last.1,
                next => {
                    let ((t0, v0), (t1, v1)) = (rows[next - 1], rows[next]);
                    v0 + (v1 - v0) * ((time - t0) / (t1 - t0))
                }
            })
        };
        wanted.iter().map(value).collect()
    }
}
