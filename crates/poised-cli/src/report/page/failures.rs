//! The failures, counted by their reasons.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::markup::{self, note, table};
use crate::report::data::Entry;
use crate::report::words::{count, escaped, name};

const MOST_REASONS: usize = 20;
const REASON_LENGTH: usize = 500;
/// A number of up to this many characters may be an exit code, which tells reasons apart. A longer
/// one is a folder, a time or a measure, which differs each time.
const CODE_LENGTH: usize = 3;

pub(super) fn section(entries: &[Entry<'_>]) -> String {
    let mut groups = grouped(entries, CODE_LENGTH);
    if groups.len() > MOST_REASONS {
        groups = grouped(entries, 0);
    }
    if groups.is_empty() {
        return String::new();
    }
    let row = |group: &Vec<usize>| {
        let (first, last) = (group[0], group[group.len() - 1]);
        let reason = escaped(entries[first].failure.unwrap_or_default(), REASON_LENGTH);
        let varies = group.iter().any(|other| entries[*other].failure != entries[first].failure);
        let others = if varies { " <i>and the like</i>" } else { "" };
        vec![
            count(group.len()),
            format!("<samp>{reason}</samp>{others}"),
            count(first + 1),
            count(last + 1),
            entries[first].folder.map(name).unwrap_or_default(),
        ]
    };
    let rows: Vec<_> = groups.iter().take(MOST_REASONS).map(row).collect();
    let mut body = table(&["Count", "Reason", "First", "Last", "First folder"], &rows);
    if let Some(rest @ [_, ..]) = groups.get(MOST_REASONS..) {
        let failures = count(rest.iter().map(Vec::len).sum());
        body += &note(&format!("Failures for other reasons: {failures}."));
    }
    markup::section("failures", "Failures by reason", &body)
}

/// The failed entries in groups of like reasons, the largest first.
fn grouped(entries: &[Entry<'_>], longest_number: usize) -> Vec<Vec<usize>> {
    let mut groups: HashMap<_, Vec<usize>> = HashMap::new();
    for (index, entry) in entries.iter().enumerate() {
        if let Some(reason) = entry.failure {
            groups.entry(pattern(reason, longest_number)).or_default().push(index);
        }
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort_unstable_by_key(|group| (Reverse(group.len()), group[0]));
    groups
}

/// A reason with a mark in place of each number that is longer than `longest_number`, or is not
/// whole.
fn pattern(reason: &str, longest_number: usize) -> Vec<u8> {
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || b".+-eE".contains(byte);
    let mut pattern = Vec::new();
    for word in reason.as_bytes().chunk_by(|a, b| is_numeric(a) == is_numeric(b)) {
        let is_code = word.len() <= longest_number && !word.contains(&b'.');
        pattern.extend(if !is_code && word.iter().any(u8::is_ascii_digit) { b"#" } else { word });
        if pattern.len() > REASON_LENGTH {
            break;
        }
    }
    pattern
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reasons_are_alike_but_for_their_measures_and_folders() {
        let reasons = [
            "exit status: 139 (folder 00001)",
            "exit status: 1 (folder 00002); residual 0.5",
            "exit status: 1 (folder 00003); residual -1.25e+07",
            "exit status: 1 (folder 00004); no licence",
            "exit status: 2 (folder 00005)",
        ];
        let entries = reasons.map(|reason| Entry { failure: Some(reason), ..Entry::default() });
        assert_eq!(grouped(&entries, CODE_LENGTH), [vec![1, 2], vec![0], vec![3], vec![4]]);
        assert_eq!(grouped(&entries, 0), [vec![0, 4], vec![1, 2], vec![3]]);
    }
}
