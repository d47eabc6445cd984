use super::{Column, Decimal, Request, Unusable, measured};

fn request() -> Request {
    let named = |name: &str| Column::Named(name.into());
    Request { value: named("level"), time: named("time"), sigma: None, decimal: None }
}

/// The times and values, or the line and text of the mistake. Line 0 is the whole file.
fn read(text: &str, request: &Request) -> Result<Vec<(f64, f64)>, (usize, String)> {
    match measured(text, request) {
        Ok(rows) => Ok(rows.iter().map(|row| (row.time, row.value)).collect()),
        Err(Unusable::File(why)) => Err((0, why)),
        Err(Unusable::Row(mistake)) => {
            Err((text[..mistake.offset].matches('\n').count() + 1, mistake.message))
        }
    }
}

#[test]
fn every_way_to_save_measurements_reads_alike() {
    let texts = [
        "time,level\n0,1250.5\n0.5,-2\n",
        "sep=;\nlevel;;\n;;\n;Time ;LEVEL\n;s;mm\n;0;1.250,5\n;;\n;0,25;\n;0,5;−2\n;;\nExported today;;",
        "Tank 3, second day\n\n\"time\", \"level\", note\n0,\"1,250.5\",\"two\nlines\"\n0.25,#N/A\n0.5,-2,,\n",
        "time\tlevel\n0\t1\u{202F}250,5\n0,25\tNaN\ntime\tlevel\n0,5\t-2,0E+00\n",
        "# time level\n0    1250.5\n# 0.25 7\n.5   -2\n",
        "time,level\n0,\"1250,5\"\n\"0,5\",-2\n",
        "rate;100\nlevel;5\ngain;2\ntime;level\n0;1'250.5\n0.5;-2\n",
    ];
    for text in texts {
        assert_eq!(read(text, &request()), Ok(vec![(0.0, 1250.5), (0.5, -2.0)]), "{text:?}");
    }
    let numbered = Request { value: Column::Numbered(2), time: Column::Numbered(1), ..request() };
    for text in
        ["0,1.5\n0.5,2", "Run 7\nt;y\n0;1,5\n0,5;2", "0 1,5\n0,5 2,0", "0\t1.5\n0.2\t\n0.5\t2"]
    {
        assert_eq!(read(text, &numbered), Ok(vec![(0.0, 1.5), (0.5, 2.0)]), "{text:?}");
    }
    assert_eq!(read("0,1.O\n1,2\n2,3", &numbered).unwrap_err().0, 1);
}

#[test]
fn what_is_unclear_is_refused_with_its_line() {
    let cases = [
        ("time;level\n0;1\n\n1;1,250", 4, "decimal = "),
        ("time;level\n0;1.250", 2, "decimal = "),
        ("time;level\n0;1,5\n1;2.5", 3, "different decimal marks"),
        ("time,level\n0,1\n1,2,5", 3, "decimal commas"),
        ("time,level\n0,1\n1,2 mm", 3, "`2 mm`"),
        ("time,level\n0,1\n1,<0.1", 3, "`<0.1`"),
        ("time,level\n0,1\nMean,1", 3, "`Mean`"),
        ("time,level\n0,1\n,2", 3, "nothing in column `time`"),
        ("time,level\n12:30,1", 2, "`12:30`"),
        ("time,level\n0,1\n#REF!,2", 3, "`#REF!`"),
        ("time other level\n0 1 2\n1 2", 3, "no cell may be empty"),
        ("time,levels\n0,1", 0, "did you mean `levels`"),
        ("time,level,level\n0,1,2", 0, "several columns"),
        ("time,level\n0,\n1,", 0, "no number"),
        ("\n", 0, "is empty"),
    ];
    for (text, line, words) in cases {
        let found = read(text, &request()).unwrap_err();
        assert!(found.0 == line && found.1.contains(words), "{text:?}: {found:?}");
    }
    let told = Request { decimal: Some(Decimal::Comma), ..request() };
    assert_eq!(read("time;level\n1.250;1,250", &told), Ok(vec![(1250.0, 1.25)]));
}
