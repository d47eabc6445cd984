use poised::{Evaluation, Solver, Variable};
use poised_cli::report::{Entry, Measurement, Measurements, Minimum, Quantity, Report};

use crate::Folder;

const EXPORT: [&str; 7] = ["report", "run.jsonl", "--csv", "run.csv", "--svg", "run.svg", "--html"];

/// A journal of the library's, with these values in turn.
fn journal_of(solver: Solver<'_>, evaluations: Vec<Evaluation>) -> Folder {
    let folder = Folder::new("", "");
    let mut optimizer = solver.journal(folder.path("run.jsonl")).optimizer().unwrap();
    for evaluation in evaluations {
        let x = optimizer.ask().remove(0);
        optimizer.tell(&x, evaluation).unwrap();
    }
    folder
}

/// The words of one section of the page, with `|` for each run of tags.
fn section(folder: &Folder, id: &str) -> String {
    let page = folder.read("run.html");
    let section = page.split(&format!("<section id=\"{id}\">")).nth(1).unwrap_or_default();
    let pieces = section.split("</section>").next().unwrap().split('<');
    let words = pieces.filter_map(|piece| Some(piece.split_once('>')?.1.trim()));
    words.filter(|words| !words.is_empty()).collect::<Vec<_>>().join("|")
}

#[track_caller]
fn assert_has(text: &str, words: &str) {
    assert!(text.contains(words), "no {words:?} in {text}");
}

#[test]
fn names_and_reasons_stay_text() {
    let solver = Solver::new([0.5, 2.0])
        .constraint(..=1.0)
        .journal_label("variables", ["=1+1", "a,\"b\""])
        .journal_label("objective", ["<script>&\u{1}"])
        .journal_label("constraints", ["@lift"]);
    let evaluations = vec![
        Evaluation::new(-1.0).with_constraints([3.0]),
        Evaluation::failed("-cmd\nmore"),
        Evaluation::new(4.0).with_constraints([0.25]),
    ];
    let folder = journal_of(solver, evaluations);
    folder.poised(&EXPORT).assert_says(0, &["3 (1 failed)", "evaluation 3", "@lift = 0.25"]);
    let csv = folder.read("run.csv");
    let opening = "evaluation,'=1+1,\"a,\"\"b\"\"\",<script>&\u{1},'@lift,maxcv,feasible,failure\n\
                   1,0.5,2.0,-1.0,3.0,2.0,false,\n";
    assert!(csv.starts_with(opening) && csv.contains(",,,,false,\"'-cmd\nmore\"\n"), "{csv}");
    for text in ["run.svg", "run.html"].map(|name| folder.read(name)) {
        assert_has(&text, "&lt;script&gt;&amp;");
        assert!(!text.contains("<script") && !text.contains('\u{1}'));
    }
}

#[test]
fn any_values_can_be_drawn() {
    let cases: [&[f64]; 7] = [
        &[],
        &[f64::NAN],
        &[0.0],
        &[3.0, 3.0],
        &[f64::MAX, f64::MIN],
        &[1e300, 5e-324, 0.0],
        &[1.0, 1.0 + f64::EPSILON],
    ];
    for values in cases {
        let folder = journal_of(
            Solver::new([0.0; 3]),
            values.iter().copied().map(Evaluation::new).collect(),
        );
        folder.poised(&EXPORT).assert_says(0, &[&format!("Evaluations: {}", values.len())]);
        let svg = folder.read("run.svg");
        assert!(svg.trim_end().ends_with("</svg>") && !svg.contains("NaN"), "{values:?}");
        let page = folder.read("run.html");
        let mut drawn = page.split("<svg").skip(1).filter_map(|svg| svg.split_once("</svg>"));
        assert!(drawn.all(|(svg, _)| !svg.contains("NaN") && !svg.contains("inf<")), "{values:?}");
        // The legend has a dot of its own.
        assert_eq!(
            svg.matches("<circle").count(),
            values.len() + values.len().min(1),
            "{values:?}"
        );
    }
}

#[test]
fn an_export_never_overwrites_a_journal() {
    let folder = journal_of(Solver::new([0.0]), vec![Evaluation::new(1.0)]);
    let journal = folder.read("run.jsonl");
    folder.write("run.html", &journal);
    for export in [&["--csv", "./run.jsonl"][..], &["--html", "run.jsonl"], &["--html"]] {
        folder
            .poised(&[&["report", "run.jsonl"], export].concat())
            .assert_says(2, &["is a journal"]);
    }
    assert_eq!(folder.read("run.jsonl"), journal);
    folder.poised(&["report", "script"]).assert_says(2, &["not a journal"]);
}

#[test]
fn every_form_knows_of_maximize_categories_and_folders() {
    let folder = Folder::new("", "");
    let variables = [
        Variable::real("rate", 1e-4, 1.0).log(true).start(0.01),
        Variable::category("wood", ["oak", "=ash"]).start(1.0),
        Variable::integer("plies", 1.0, 9.0).start(3.0),
    ];
    let solver = Solver::from_variables(variables).maximize(true).journal(folder.path("run.jsonl"));
    let mut optimizer = solver.optimizer().unwrap();
    for (value, name) in [(7.0, "runs/00004"), (2.0, "runs/00005")] {
        let x = optimizer.ask().remove(0);
        optimizer.tell(&x, Evaluation::new(value).with_folder(name)).unwrap();
    }
    // The run goes on, and holds the journal's lock.
    let summary = ["evaluation 1:", "wood = =ash\n  plies = 3\n", "= 7.0\nIts folder: runs/00004"];
    folder.poised(&EXPORT).assert_says(0, &summary);
    assert_has(
        &folder.read("run.csv"),
        "failure,folder\n1,0.01,'=ash,3,7.0,0.0,true,,runs/00004\n",
    );
    assert_has(&folder.read("run.html"), "<dd>7</dd><dd>maximized</dd>");
    assert_has(&folder.read("run.html"), "in folder runs/00004");
    assert_has(&folder.read("run.html"), "This is the run so far.");
    assert_has(&section(&folder, "best"), "|wood|=ash|=ash|2 choices|");
    assert_has(&section(&folder, "variables"), "|oak|=ash|");
    assert_has(&section(&folder, "timeline"), "|1 at a time");

    optimizer.stop();
    folder.poised(&EXPORT).assert_says(0, &[]);
    assert_has(&folder.read("run.html"), &optimizer.outcome().message[..15]);
}

#[test]
fn the_page_judges_by_the_latest_limits() {
    let folder = Folder::new("", "");
    for limit in [9.0, 2.0] {
        let solver = Solver::new([0.0]).constraint(..=limit).journal(folder.path("run.jsonl"));
        solver
            .minimize(|x| Evaluation::new((x[0] - 3.0).powi(2)).with_constraints([x[0]]))
            .unwrap();
    }
    folder.poised(&EXPORT).assert_says(0, &[]);
    assert_has(&section(&folder, "best"), "|≤ 2|at its limit");
    assert_has(&folder.read("run.html"), "<dd>1</dd><dd>minimized</dd>");
}

#[test]
fn a_fit_has_its_residuals_and_standard_errors() {
    let folder = Folder::new("", "");
    // The mean of 1 and 3 is 2, with a standard error of 1.
    let solver = Solver::new([0.0]).journal(folder.path("run.jsonl"));
    solver.least_squares(|x| [x[0] - 1.0, x[0] - 3.0]).unwrap();
    folder.poised(&EXPORT).assert_says(0, &[]);
    assert_has(&section(&folder, "fit"), "|root mean square 1|");
    assert_has(&section(&folder, "best"), "|± 1|");
}

#[test]
fn the_page_of_a_problem_file_has_its_fit_beside_the_data() {
    let problem = "command = ['./simulate', '{x}']\njournal = 'run.jsonl'\n\
                   [variables]\nx = { start = 0.0 }\n\
                   [outputs]\nlevel = { column = 2, time = 1 }\n\
                   [targets]\nlevel = { file = 'data.csv', time = 'hours' }\n\
                   peak = { value = 8.0, sigma = 2.0 }";
    let folder = Folder::new(problem, "echo peak = $1; echo 0 $1; echo 9 $1");
    folder.write("data.csv", "hours,level\n1,2\n3,5\n");
    folder.run().json(0);
    folder.poised(&["report", "--html"]).assert_says(0, &["run.html"]);
    // With the weights 1, 1 and 1/4, the mean of 2, 5 and 8 is 4.
    let fit = section(&folder, "fit");
    for words in ["|level|2 measurements|", "|hours|", "|peak|8|4|-4|2|-2"] {
        assert_has(&fit, words);
    }
    folder.edit("problem.toml", "journal = 'run.jsonl'", "");
    folder.poised(&["report"]).assert_says(2, &["needs a journal"]);
}

/// Every section at its largest, with no pattern in the numbers that would make them cheap to draw.
#[test]
fn the_page_of_any_run_is_under_two_megabytes() {
    const COUNT: usize = 100_000;
    let random = |i: usize| ((i as f64 * 12.9898).sin() * 43_758.545_3).rem_euclid(1.0);
    let numbers: Vec<f64> = (0..COUNT + 1000).map(random).collect();
    let letters =
        |i: usize| (0..5).map(move |k| char::from(b'f' + (i / 20_usize.pow(k) % 20) as u8));
    let reasons: Vec<String> = (0..COUNT).map(|i| letters(i).chain(['"'; 600]).collect()).collect();
    let long = "a long \"name\" ".repeat(30);
    for (width, failing) in [(40, 5), (400, 5), (2, 1)] {
        let quantity = Quantity { lower: 0.1, upper: 0.9, ..Quantity::named(&long) };
        let entry = |i: usize| Entry {
            x: &numbers[i..][..width],
            fun: numbers[i] - 3.0 * i as f64 / COUNT as f64,
            constraints: &numbers[i + width..][..width],
            feasible: !i.is_multiple_of(failing) && !i.is_multiple_of(3),
            failure: i.is_multiple_of(failing).then_some(&reasons[i]),
            times: Some(((i / 256) as f64, (i / 256) as f64 + 0.2 * numbers[i])),
            folder: Some(&long),
        };
        let point = |i: usize| {
            let (measured, fitted) = (numbers[i], numbers[i + 1]);
            Measurement { at: i as f64, measured, fitted, sigma: Some(0.1) }
        };
        let points = (0..5000).map(point).collect();
        let curve = Measurements { name: long.clone(), along: Some(long.clone()), points };
        let report = Report {
            variables: vec![quantity.clone(); width],
            constraints: vec![quantity; width],
            entries: (0..COUNT).map(entry).collect(),
            best: Some(1),
            residuals: numbers.clone(),
            measurements: vec![curve; 30],
            minima: vec![Minimum { x: numbers[..width].to_vec(), fun: 0.5, count: 2 }; 500],
            ..Report::default()
        };
        let page = report.html();
        assert!(page.len() < 2_000_000, "{width} variables make {} bytes", page.len());
        let others = if failing == 1 { "99,980" } else { "19,980" };
        assert_has(&page, &format!("Failures for other reasons: {others}."));
        assert_has(&page, "20 of the 500 minima are shown.");
    }
}
