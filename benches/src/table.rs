use std::fmt;

/// A table in Markdown, and a sentence that sums it up.
#[derive(Clone, Debug)]
pub struct Table {
    header: String,
    rows: Vec<String>,
    summary: String,
}

impl Table {
    /// The cells of the header and of each row are separated by ` | `.
    pub fn new(header: &str, rows: impl IntoIterator<Item = String>, summary: String) -> Self {
        Self { header: header.to_owned(), rows: rows.into_iter().collect(), summary }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "| {} |", self.header)?;
        writeln!(formatter, "|{}", " --- |".repeat(self.header.split(" | ").count()))?;
        self.rows.iter().try_for_each(|row| writeln!(formatter, "| {row} |"))?;
        writeln!(formatter, "\n{}", self.summary)
    }
}

/// A count, or a dash if there is none.
pub(crate) fn count(count: Option<usize>) -> String {
    count.map_or("-".to_owned(), |count| count.to_string())
}
