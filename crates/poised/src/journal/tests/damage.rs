use proptest::prelude::*;

use super::*;
use crate::{Journal, Objective};

fn sound_text() -> String {
    let scratch = Scratch::new();
    scratch.run(solver(6).journal_label("model", ["v1"]));
    scratch.text()
}

#[test]
fn another_file_is_never_touched() {
    let files = [
        "notes",
        "notes\n",
        " \n",
        "{\"a\": 1}",
        "{\"a\": 1",
        "{\"format\":\"csv\",\"version\":1}\n",
        "\0",
    ];
    for text in files {
        let fault = Scratch::holding(text).refusal(solver(6));
        assert!(matches!(fault, JournalFault::NotAJournal), "{text:?}: {fault}");
    }
    let folder = tempfile::tempdir().unwrap();
    assert!(solver(6).journal(folder.path()).optimizer().is_err());
}

#[test]
fn damage_is_refused_with_its_line() {
    let text = sound_text();
    let damaged = [
        "{\"x\":[0.5,",
        "\0\0\0\0",
        "{\"x\":[0.5],\"fun\":1,\"value\":1}",
        "{\"x\":[0.5,0.5]}",
        "{\"x\":[0.5,1e999],\"fun\":1,\"value\":1}",
        "{\"x\":[0.5,0.5],\"fun\":1,\"value\":1,\"constraints\":[1]}",
    ];
    for (damage, place) in damaged.into_iter().flat_map(|damage| [(damage, 4), (damage, 7)]) {
        let mut lines: Vec<_> = text.lines().collect();
        lines[place - 1] = damage;
        let fault = Scratch::holding(lines.join("\n") + "\n").refusal(solver(6));
        assert!(matches!(fault, JournalFault::Damaged { line, .. } if line == place), "{fault}");
    }
    // With no newline at all, the file is one last line, but not a torn one.
    for separator in ["\r", ""] {
        let fault = Scratch::holding(text.replace('\n', separator)).refusal(solver(6));
        assert!(matches!(fault, JournalFault::Damaged { line: 1, .. }), "{fault}");
    }
}

#[test]
fn a_newer_format_and_a_wide_encoding_are_named() {
    let newer = Scratch::holding("{\"format\":\"poised-journal\",\"version\":2,\"problem\":7}\n");
    assert!(matches!(newer.refusal(solver(6)), JournalFault::Newer { version: 2 }));
    let text = format!("\u{FEFF}{}", sound_text());
    let wide = Scratch::holding(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert!(matches!(wide.refusal(solver(6)), JournalFault::Encoding));
}

#[test]
fn an_editor_s_marks_do_no_harm() {
    let scratch = Scratch::holding(format!("\u{FEFF}{}", sound_text().replace('\n', " \r\n\r\n")));
    let (outcome, calls) = scratch.run(solver(9));
    assert_eq!(essence(&outcome), essence(&solver(9).minimize(valley).unwrap()));
    assert_eq!((calls.len(), Journal::read(&scratch.path).unwrap().history().len()), (3, 9));
}

#[test]
fn another_problem_s_journal_is_refused_even_with_a_torn_line() {
    let scratch = Scratch::holding(sound_text() + "{\"x\":[0.");
    let others = [
        (Solver::new([0.0; 3]), "number of variables 2, and this run 3"),
        (solver(6).constraint(0.0..), "nonlinear constraints"),
        (solver(6).objective(Objective::LeastSquares), "objective"),
        (solver(6).maximize(true), "maximize"),
        (solver(6).gradient(true), "gradient"),
        (solver(6).journal_label("model", ["v2"]), "model [\"v1\"], and this run [\"v2\"]"),
    ];
    for (other, words) in others {
        let fault = scratch.refusal(other);
        let is_named = matches!(&fault, JournalFault::OtherProblem { difference } if difference.contains(words));
        assert!(is_named, "{fault}");
    }
}

#[test]
#[cfg(unix)]
fn there_is_one_writer_at_a_time_but_any_number_of_readers() {
    let scratch = Scratch::holding(sound_text());
    let mut first = solver(9).journal(&scratch.path).optimizer().unwrap();
    assert!(matches!(scratch.refusal(solver(9)), JournalFault::InUse));
    assert_eq!(Journal::read(&scratch.path).unwrap().history().len(), 6);
    first.stop();
    assert_eq!(scratch.run(solver(9)).1.len(), 3);
}

#[test]
fn a_bad_argument_creates_no_file() {
    let scratch = Scratch::new();
    assert!(solver(0).journal(&scratch.path).optimizer().is_err() && !scratch.path.exists());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: proptest::test_runner::RngSeed::Fixed(2),
        ..ProptestConfig::default()
    })]

    /// A mangled journal is refused untouched, or resumed with every line that it still has.
    #[test]
    fn a_mangled_journal_is_refused_or_kept(
        edits in proptest::collection::vec(
            (any::<prop::sample::Index>(), 0..3_usize, prop_oneof![
                "[-0-9e.]{0,4}".prop_map(String::into_bytes),
                "[\\[\\]{},:\"\n\r]{0,2}".prop_map(String::into_bytes),
                proptest::collection::vec(any::<u8>(), 0..4),
            ]),
            1..3,
        )
    ) {
        static SOUND: std::sync::LazyLock<String> = std::sync::LazyLock::new(sound_text);
        let mut bytes = SOUND.clone().into_bytes();
        for (place, removed, inserted) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..(start + removed).min(bytes.len()), inserted);
        }
        let scratch = Scratch::holding(&bytes);
        let read = Journal::read(&scratch.path);
        match solver(8).journal(&scratch.path).minimize(valley) {
            Ok(outcome) => {
                let whole_lines = bytes.iter().rposition(|byte| *byte == b'\n').unwrap();
                prop_assert!(fs::read(&scratch.path).unwrap().starts_with(&bytes[..whole_lines]));
                for stored in read.unwrap().history().iter() {
                    prop_assert!(outcome.history.iter().any(|record| record.x == stored.x));
                }
                prop_assert!(Journal::read(&scratch.path).unwrap().warnings().is_empty());
            }
            Err(error) => {
                prop_assert!(matches!(error, Error::Journal { .. }), "{error}");
                prop_assert_eq!(fs::read(&scratch.path).unwrap(), bytes);
            }
        }
    }
}
