use proptest::prelude::*;

use super::Output;

fn drag(text: impl AsRef<[u8]>) -> Result<f64, String> {
    Output::parse(text.as_ref()).scalar(Some("drag"), true)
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
    ];
    for text in texts {
        assert_eq!(drag(text), Ok(1500.0), "{text:?}");
    }
    assert_eq!(drag("drag = 0.25-105"), Ok(0.25e-105));
    assert_eq!(drag("drag = −2"), Ok(-2.0));
    assert_eq!(drag(b"caf\xE9 \xFF\ndrag = 2 \xB5m\n"), Ok(2.0));
    assert_eq!(Output::parse(b"{\"a\": {\"b\": 2}}").scalar(Some("a.b"), false), Ok(2.0));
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
    let list = |text: &str| Output::parse(text.as_bytes()).vector(Some("r"), true);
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
