//! Advice on what breaks a problem file's TOML, and on what a word processor or a web page has put
//! into it.

use crate::error::Mistake;

pub(super) fn mistake(error: &toml::de::Error, source: &str) -> Mistake {
    let offset = error.span().map_or(0, |span| span.start);
    let start = source.get(..offset).and_then(|before| before.rfind('\n')).map_or(0, |at| at + 1);
    let line = source[start..].split(['\n', '#']).next().unwrap_or_default();
    let has = |pattern: fn(&[u8]) -> bool| line.as_bytes().windows(3).any(pattern);
    let advice = if line.trim_start().starts_with("```") {
        " Remove this Markdown fence."
    } else if pasted_character(line).is_some() {
        // Every mistake on such a line names it.
        ""
    } else if line.contains(char::REPLACEMENT_CHARACTER) {
        " Save the file as UTF-8."
    } else if line.contains('\\') {
        " Put a pattern in 'single quotes'. In a path, write `/` for `\\`."
    } else if has(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9'])) {
        " Write a decimal point, and no comma, in a number."
    } else if has(|three| matches!(three, [b' ' | b'=' | b'-', b'.', b'0'..=b'9'])) {
        " Write a digit on each side of a decimal point."
    } else {
        ""
    };
    let reason = error.message().trim_end().trim_end_matches('.');
    Mistake { offset, message: format!("{reason}.{advice}") }
}

/// The mistake, with the name of a pasted character on its line, since nobody sees one there.
pub(super) fn with_pasted_character(mut mistake: Mistake, source: &str) -> Mistake {
    let before = source.get(..mistake.offset).unwrap_or(source);
    let line = source[before.rfind('\n').map_or(0, |at| at + 1)..].lines().next();
    if let Some(remark) = line.and_then(pasted_character) {
        mistake.message += &format!(" This line has {remark}.");
    }
    mistake
}

/// The lines of a valid file that have such a character within quotes.
pub(super) fn pasted_lines(source: &str) -> Vec<Mistake> {
    let mut offset = 0;
    let remark = |line: &str| {
        offset += line.len();
        let message = "a text here may not be what it looks like.".to_owned();
        pasted_character(line).map(|_| Mistake { offset: offset - line.len(), message })
    };
    source.split_inclusive('\n').filter_map(remark).collect()
}

/// The first such character before any comment, and what to do about it.
fn pasted_character(line: &str) -> Option<String> {
    line.split('#').next()?.chars().find_map(|c| {
        let (name, advice) = match c {
            '“' | '”' | '‘' | '’' | '„' | '‚' | '«' | '»' => {
                ("a curly quote", "use straight quotes")
            }
            '\u{A0}' | '\u{202F}' | '\u{2007}' => ("a no-break space", "type a plain one"),
            '−' | '–' | '—' | '‑' => ("a long dash or minus sign", "type a plain hyphen"),
            '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{AD}' => {
                ("an invisible character", "type the line again")
            }
            _ if c.is_whitespace() && !c.is_ascii() => ("an unusual space", "type a plain one"),
            _ => return None,
        };
        Some(format!("{name} (U+{:04X}); {advice}", u32::from(c)))
    })
}
