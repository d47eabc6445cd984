//! The elements that the page is built of. Every argument is HTML, so users' text must have been
//! escaped.

use crate::report::words::count;

pub(super) fn section(id: &str, title: &str, body: &str) -> String {
    format!("<section id=\"{id}\"><h2>{title}</h2>{body}</section>\n")
}

pub(super) fn tile(label: &str, value: &str, remark: &str) -> String {
    format!("<div><dt>{label}</dt><dd>{value}</dd><dd>{remark}</dd></div>")
}

pub(super) fn grid(class: &str, items: &str) -> String {
    format!("<div class=\"{class}\">{items}</div>")
}

pub(super) fn figure(title: &str, remark: &str, chart: &str) -> String {
    format!("<figure><figcaption><b>{title}</b> {remark}</figcaption>{chart}</figure>\n")
}

pub(super) fn note(words: &str) -> String {
    format!("<p class=\"note\">{words}</p>")
}

/// Says so if there are more things than the most that are shown.
pub(super) fn left_out(total: usize, most: usize, things: &str) -> String {
    if total <= most {
        return String::new();
    }
    note(&format!("{} of the {} {things} are shown.", count(most), count(total)))
}

/// A table, without the columns whose cells are all empty.
pub(super) fn table(headings: &[impl AsRef<str>], rows: &[Vec<String>]) -> String {
    let is_used = |column: &usize| rows.iter().any(|row| !row[*column].is_empty());
    let columns: Vec<usize> = (0..headings.len()).filter(is_used).collect();
    if columns.is_empty() {
        return String::new();
    }
    let head: String =
        columns.iter().map(|i| format!("<th>{}</th>", headings[*i].as_ref())).collect();
    let line = |row: &Vec<String>| {
        let cells: String = columns.iter().map(|i| format!("<td>{}</td>", row[*i])).collect();
        format!("<tr>{cells}</tr>\n")
    };
    let body: String = rows.iter().map(line).collect();
    grid("table", &format!("<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"))
}
