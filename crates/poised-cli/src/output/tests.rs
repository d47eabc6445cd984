use proptest::prelude::*;

use super::{Extraction, Fault, Found, Method, Take, decode};
use crate::table::Column;

fn read(
    extraction: &Extraction,
    text: impl AsRef<[u8]>,
    is_list: bool,
) -> Result<Vec<f64>, String> {
    let found = extraction.find(&decode(text.as_ref()), is_list);
    found.map(|found| found.values).map_err(|(Fault::Missing(why) | Fault::Unclear(why))| why)
}

fn named(name: &str) -> Extraction {
    Extraction::new(Method::Named { name: Some(name.into()), is_alone: true })
}

fn pattern(pattern: &str) -> Extraction {
    Extraction::new(Method::Pattern(regex::Regex::new(&format!("(?m){pattern}")).unwrap()))
}

fn drag(text: impl AsRef<[u8]>) -> Result<f64, String> {
    read(&named("drag"), text, false).map(|values| values[0])
}

#[test]
fn every_way_to_print_a_value_reads_alike() {
    let texts = [
        "drag = 1500",
        "step 1\ndrag=7\n\t drag\t=\u{A0}+1.5e3  \ndone\n12\n",
        "drag = 1.5D+03",
        "drag =  .15d4 N (converged)",
        "drag = 1500. +/- 2",
        "drag = 1500;",
        "iter=3 drag=1500 lift=2",
        "lift = 2 N, drag = 1500 N; mass = 3",
        "lift=2,drag=1500,mass=3",
        "drag = 1500\npressure drag = 3\nstep = 2 peak drag = 4\ndrag_x = 5\n# drag = 6",
        "\x1b[1;32mdrag\x1b[0m = 1500",
        "10%\r100%\rdrag = 1500\r\n",
        "log\n{\"lift\": NaN, \"drag\": 1500, \"note\": \"drag = 3\"}\nbye",
        "{\n  \"drag\": \"1.5D3\",\n  \"inner\": {\"drag\": 1}\n}",
        " 1.5E+03 \n",
        "solving\n1500\n",
        "drag: 7\n  drag :  1500 N",
        "12:30:01 step=3 lift: 2, drag: 1500",
        "drag = 1500\ndrag: 3 iterations",
        "drag: solving\ntime: 3\n1500",
        "span = 2 mm drag = 1500",
    ];
    for text in texts {
        assert_eq!(drag(text), Ok(1500.0), "{text:?}");
    }
    assert_eq!(drag("drag = 0.25-105"), Ok(0.25e-105));
    assert_eq!(drag("drag = −2"), Ok(-2.0));
    assert_eq!(drag(b"caf\xE9 \xFF\ndrag = 2 \xB5m\n"), Ok(2.0));
    assert_eq!(read(&named("a.b"), "{\"a\": {\"b\": 2}}", false), Ok(vec![2.0]));
}

#[test]
fn what_is_unclear_is_refused() {
    let commas = ["1,5", "-1,5E+03", "1,500", "1,234.5", "1.234,5", ",5", "1 ,5", "1,5 N", "[1,5]"];
    for value in commas {
        for text in [format!("drag = 9\ndrag = {value}"), format!("drag={value}, lift=2")] {
            assert!(drag(&text).unwrap_err().contains("decimal comma"), "{text:?}");
        }
    }
    let texts = [
        "",
        "1,5",
        "7\n1,5",
        "1\n2\n",
        "lift = 2\n100\n",
        "drag = 9\ndrag = ******",
        "drag = 9\ndrag =",
        "drag = 1 500",
        "drag = 1'500",
        "drag = 1.5k",
        "drag: 9\ndrag: 1,5",
        "drag = 1.5 E-3",
        "drag = 1.5 x 10^3",
        "drag = 1 / 3",
        "drag = 1.5 e-3 lift = 2",
        "drag = 1.#INF",
        "{\"drag\": 9}\n{\"drag\": 1,5}",
        "{\"drag\": \"1,5\"}",
        "{\"drag\": true}",
    ];
    for text in texts {
        assert!(drag(text).is_err(), "{text:?} gave {:?}", drag(text));
    }
    assert!(drag("darg = 1").unwrap_err().contains("did you mean `darg`"));
}

#[test]
fn lists_are_read_whole() {
    let list = |text: &str| read(&named("r"), text, true);
    let texts = [
        "r = 1 -2 3",
        "r = 1, -2, 3",
        "r = [1.0,-2.0,3.0]",
        "r = [ 1. -2.  3.]",
        "{\"r\":[1,-2,3]}",
        "1\n-2 3",
    ];
    for text in texts {
        assert_eq!(list(text), Ok(vec![1.0, -2.0, 3.0]), "{text:?}");
    }
    for text in [
        "r = 1,5 2,5",
        "r = 1,5; 2,5",
        "r = 1,2,3",
        "r = 1.0 ***** 3.0",
        "r = [1. 2. ... 9.]",
        "r = [1. 2.\n 3.]",
    ] {
        assert!(list(text).is_err(), "{text:?}");
    }
}

#[test]
fn a_pattern_gives_the_match_that_is_asked_for() {
    let text = "mode 1 f 10.0\nmode 2 f 3.5D+01\nsecond step\nmode 1 f 11.0\nmode 2 f 30.0\n";
    let taking = |take| Extraction { take, ..pattern(r"f (\S+)$") };
    let takes = [
        (None, 30.0),
        (Some(Take::Number(1)), 10.0),
        (Some(Take::Number(3)), 11.0),
        (Some(Take::Max), 35.0),
        (Some(Take::Min), 10.0),
    ];
    for (take, value) in takes {
        assert_eq!(read(&taking(take), text, false), Ok(vec![value]));
    }
    assert_eq!(read(&taking(None), text, true), Ok(vec![10.0, 35.0, 11.0, 30.0]));
    let after = Extraction { after: regex::Regex::new("second").ok(), ..taking(None) };
    assert_eq!(read(&after, text, true), Ok(vec![11.0, 30.0]));
    assert_eq!(read(&pattern("r (.*)"), "r 1 2\nr 3 4", true), Ok(vec![3.0, 4.0]));
    assert!(read(&taking(Some(Take::Number(5))), text, false).unwrap_err().contains("only 4"));
}

#[test]
fn a_pattern_that_cuts_a_number_is_refused() {
    let digits = pattern(r"f.*?([0-9.]+)");
    for text in ["f 1.5e-3", "f -1.5", "f 1,5", "f 1.5k", "f 1.5D+00"] {
        assert!(read(&digits, text, false).is_err(), "{text}");
    }
    assert!(read(&pattern(r"f.*([0-9]+)"), "f 125", false).is_err());
    for text in ["f 1.5, then 2", "f 1.5 Hz", "f (1.5)", "f 1.5 2.5"] {
        assert_eq!(read(&digits, text, false), Ok(vec![1.5]), "{text}");
    }
}

#[test]
fn a_prefix_is_converted_or_reported() {
    let conversions = [
        ("1.5 kHz", "Hz", 1500.0),
        ("900Hz", "kHz", 0.9),
        ("4.7meg", "", 4.7e6),
        ("4.7 k", "Ohm", 4700.0),
        ("2.2 µm (peak)", "mm", 2.2e-3),
        ("3 m", "mm", 3000.0),
        ("3 m", "m", 3.0),
        ("1.1 [ns]", "s", 1.1e-9),
        ("7", "kN", 7.0),
    ];
    for (text, unit, value) in conversions {
        for extraction in [named("f"), pattern("f = ([0-9.]+)")] {
            let extraction = Extraction { unit: Some(unit.into()), ..extraction };
            assert_eq!(read(&extraction, format!("f = {text}"), false), Ok(vec![value]), "{text}");
        }
    }
    for (text, unit) in [("2 kg", "N"), ("2 mm^2", "m^2"), ("2 k", "kHz"), ("1,5 kHz", "Hz")] {
        let extraction = Extraction { unit: Some(unit.into()), ..named("f") };
        assert!(read(&extraction, format!("f = {text}"), false).is_err(), "{text}");
    }
    for text in ["f = 1.5 kHz", "f: 1.5 kHz g: 2", "{\"f\": \"1.5 kHz\"}"] {
        assert_eq!(named("f").find(text, false).unwrap().units, ["kHz"], "{text}");
    }
    assert_eq!(pattern(r"f (\S+)").find("f 1.5 kHz", false).unwrap().units, ["kHz"]);
}

#[test]
fn a_column_is_read_from_among_other_lines() {
    let column = |column| Extraction::new(Method::Column { column, time: None });
    let tables = [
        "t,v\n0,1.5\n1,2.5\n",
        "solving for v now\n# t v\n0 1.5\nstep 1 was cut\n1 2.5\ndone\n",
        "Index   v\n-----\n0\t1.5D+00\t\n\x0c\nIndex   v\n-----\n1\t2.5\t\n\nIndex w\n0\t9\t\n",
        "\"t\";\"v\"\ns;V\n0;1.5\n1;2.5",
    ];
    for text in tables {
        for wanted in [Column::Named("v".into()), Column::Numbered(2)] {
            assert_eq!(read(&column(wanted), text, true), Ok(vec![1.5, 2.5]), "{text:?}");
        }
    }
    let v = column(Column::Named("v".into()));
    assert_eq!(read(&v, tables[0], false), Ok(vec![2.5]));
    let broken =
        ["t v\n0 1\n1 *****", "t v\n0 1\n1 2k", "t;v\n0;1,5", "t v w\n0 1 2\n1 2", "t,v\n0,1,5"];
    for text in broken {
        assert!(read(&v, text, true).is_err(), "{text:?}");
    }
}

#[test]
fn a_series_is_interpolated_within_its_times() {
    let series =
        |times: &[f64]| Found { times: times.to_vec(), ..Found::new(vec![0.0, 10.0, 30.0]) };
    assert_eq!(
        series(&[0.0, 1.0, 3.0]).at(&[2.0, 0.0, 0.25, 3.0000001]),
        Ok(vec![20.0, 0.0, 2.5, 30.0])
    );
    assert_eq!(series(&[3.0, 1.0, 0.0]).at(&[2.0]), Ok(vec![5.0]));
    assert!(series(&[0.0, 1.0, 3.0]).at(&[3.1]).unwrap_err().contains("3.1"));
    assert!(series(&[0.0, 3.0, 1.0]).at(&[0.5]).unwrap_err().contains("order"));
}

fn encode(text: &str, encoding: usize) -> Vec<u8> {
    let marked = format!("\u{FEFF}{text}");
    match encoding {
        0 => text.into(),
        1 => marked.into(),
        2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        3 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        4 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(3),
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_value_survives_any_log_and_encoding(
        value in proptest::num::f64::NORMAL,
        logs in proptest::array::uniform2("([-0-9a-ce=,;.{}\\[\\]\": \nµ€\u{A0}]|NaN|Infinity){0,30}"),
        end in "\n|\r\n|\r",
        encoding in 0..6_usize,
    ) {
        let text = format!("log {}{end}drag = {value:e} {end}{}", logs[0], logs[1]);
        prop_assert_eq!(drag(encode(&text, encoding)), Ok(value));
    }

    #[test]
    fn bytes_of_any_kind_do_not_hide_a_later_value(noise in proptest::collection::vec(any::<u8>(), 0..60)) {
        let _ = drag(&noise);
        prop_assert_eq!(drag([b"log ", &noise[..], b"\ndrag = 2\n"].concat()), Ok(2.0));
    }

    #[test]
    fn a_decimal_comma_is_never_read(
        number in "-?[0-9]{1,3}([ .'][0-9]{3})?,[0-9]{1,6}([eD][-+][0-9]{2})?",
        form in 0..5_usize,
    ) {
        let forms = ["#", "drag = #", "a=#,drag=#,b=#", "{\"drag\": #}", "{\n\"drag\": #\n}"];
        let text = forms[form].replace('#', &number);
        prop_assert!(drag(&text).is_err(), "{text:?}");
    }
}
