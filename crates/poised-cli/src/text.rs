//! The one place that decodes what users and their programs write, and helpers for messages about
//! it.

use std::path::Path;

/// The text as UTF-8 with no byte-order mark and `\n` for every line end. Bytes of a legacy code
/// page pass through.
pub(crate) fn decode(bytes: &[u8]) -> Vec<u8> {
    let wide = widen(bytes);
    let mut rest = wide.as_ref().map_or(bytes, String::as_bytes);
    let mut clean = Vec::with_capacity(rest.len());
    loop {
        rest = match rest {
            [0xEF, 0xBB, 0xBF, rest @ ..] => rest,
            [b'\r', b'\r', b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] | [b'\r', rest @ ..] => {
                clean.push(b'\n');
                rest
            }
            [byte, rest @ ..] => {
                clean.push(*byte);
                rest
            }
            [] => return clean,
        }
    }
}

/// Decodes UTF-16 or UTF-32, known by its mark or by the zeros that pad the first characters.
fn widen(bytes: &[u8]) -> Option<String> {
    let (width, is_big_endian) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=255, 0, 0, 0, 1..=255, ..] => (4, true),
        [0xFF, 0xFE, ..] | [1..=255, 0, 1..=255, 0, ..] | [1..=255, 0] => (2, false),
        [0xFE, 0xFF, ..] | [0, 1..=255, 0, 1..=255, ..] | [0, 1..=255] => (2, true),
        _ => return None,
    };
    let push = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let units = bytes.chunks_exact(width).map(|unit| {
        if is_big_endian { unit.iter().fold(0, push) } else { unit.iter().rev().fold(0, push) }
    });
    Some(if width == 2 {
        String::from_utf16_lossy(&units.map(|unit| unit as u16).collect::<Vec<_>>())
    } else {
        units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    })
}

pub(crate) fn decode_lossy(bytes: &[u8]) -> String {
    String::from_utf8_lossy(&decode(bytes)).into_owned()
}

/// For a file whose names must match the problem file's. Spreadsheets that do not save UTF-8 mostly
/// save Windows-1252, which has Latin-1's letters and signs, such as `µ` and `°`.
pub(crate) fn decode_western(bytes: &[u8]) -> String {
    let latin_1 = |bytes: &[u8]| bytes.iter().map(|byte| char::from(*byte)).collect();
    let text = String::from_utf8(decode(bytes)).unwrap_or_else(|error| latin_1(error.as_bytes()));
    text.replace(['\0', '\x1a', '\u{200B}'], "")
}

/// The choice that `word` most likely misspells.
pub(crate) fn closest<'a>(
    word: &str,
    choices: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let word = word.to_lowercase();
    let likeness = |choice: &str| strsim::jaro_winkler(&word, &choice.to_lowercase());
    let scored = choices.into_iter().map(|choice| (likeness(choice), choice));
    scored.filter(|(score, _)| *score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// What to write in place of `word`.
pub(crate) fn suggest(word: &str, choices: &[impl AsRef<str>]) -> String {
    let choices: Vec<&str> = choices.iter().map(AsRef::as_ref).collect();
    match closest(word, choices.iter().copied()) {
        Some(choice) => format!("did you mean `{choice}`?"),
        None => format!("choose from `{}`.", choices.join("`, `")),
    }
}

/// The beginning of a text, on one line and with nothing that a terminal or XML would act on.
pub(crate) fn excerpt(text: &str, length: usize) -> String {
    let printable =
        |c: char| if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') { ' ' } else { c };
    let mut characters = text.trim().chars().map(printable);
    let beginning: String = characters.by_ref().take(length).collect();
    beginning + characters.next().map_or("", |_| "…")
}

/// The last characters of a text.
pub(crate) fn ending(text: &str, length: usize) -> String {
    match text.char_indices().nth_back(length) {
        Some((cut, _)) => format!("…{}", &text[cut..]),
        None => text.to_owned(),
    }
}

/// A number with as many digits as people compare.
pub(crate) fn rounded(number: f64) -> String {
    if number.is_finite() { crate::template::general(number, 6) } else { number.to_string() }
}

/// "1 row" or "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A time in the units that suit it.
pub(crate) fn duration(seconds: f64) -> String {
    let (whole, minutes) = (seconds.round() as u64, (seconds / 60.0).round() as u64);
    match seconds {
        ..0.9995 => format!("{} ms", crate::template::general(1e3 * seconds, 3)),
        ..59.95 => format!("{seconds:.1} s"),
        ..3599.5 => format!("{} min {} s", whole / 60, whole % 60),
        _ => format!("{} h {} min", minutes / 60, minutes % 60),
    }
}

/// A path as a shell would take it.
pub(crate) fn quoted(path: &Path) -> String {
    let text = path.display().to_string();
    if !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "/._-+=:,".contains(c)) {
        text
    } else if cfg!(windows) {
        format!("\"{text}\"")
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
