use crate::{BOWL, Folder, PROBLEM};

#[test]
fn a_mistake_gets_its_line_and_a_suggestion_before_anything_runs() {
    let last = "angle = { start = 0.0 }\n";
    let after = |more: &str| PROBLEM.replace(last, &format!("{last}{more}"));
    let before = |line: &str| format!("{line}\n{PROBLEM}");
    let cases = [
        (before("max_eval = 5"), 1, "did you mean `max_evals`"),
        (before("max_evals = 0"), 1, "at least 1"),
        (before("max_evals = \"5\""), 1, "no quotes"),
        (before("timeout = -1"), 1, "seconds"),
        (before("method = \"laen\""), 1, "did you mean `lean`"),
        (before("variant = \"print\""), 1, "`printed`"),
        (before("variant = \"printed\""), 1, "comes from no paper"),
        (before("target = 1,5"), 1, "decimal point"),
        (before("workdir = \"C:\\work\""), 1, "single quotes"),
        (before("workdir = \"out\\new\""), 1, "write `/`"),
        (before("method = “lean”"), 1, "straight quotes"),
        (before("outer = \"max\""), 1, "needs `components`"),
        (before("residuals = [\"r\"]"), 1, "remove `objective`"),
        (PROBLEM.replace("{width}", "{widht}"), 1, "did you mean `width`"),
        (PROBLEM.replace("{width}", "{width:%.3f}"), 1, "is not a format"),
        (PROBLEM.replace("{width}", "{width:F10.3}"), 1, "is not a format"),
        (PROBLEM.replace("{width}", "{widht:.3f}"), 1, "did you mean `width`"),
        (PROBLEM.replace("{width}", "{width:8s}"), 1, "is a number"),
        (before("method = “lean”"), 1, "curly quote (U+201C)"),
        (before("seed\u{A0}= 1"), 1, "no-break space (U+00A0)"),
        (before("method = \"le\u{200B}an\""), 1, "invisible character"),
        (PROBLEM.replace("./simulate", "sh\u{A0}simulate"), 1, "no-break space"),
        (before("search = \"globl\""), 1, "did you mean `global`"),
        (before("keep = \"best\""), 1, "add `workdir"),
        (before("copy = [\"deck.im\"]"), 1, "Did you mean `deck.in`"),
        (before("copy = [\".\"]"), 1, "name the files"),
        (
            PROBLEM.replace("start = 0.0", "lower = -1, upper = 1, log = true"),
            7,
            "`angle` can be -1",
        ),
        (
            PROBLEM.replace("start = 0.0", "lower = 0.2, upper = 0.8, integer = true"),
            7,
            "no whole number",
        ),
        (PROBLEM.replace("start = 0.0", "values = []"), 7, "not empty"),
        (PROBLEM.replace("start = 0.0", "values = [1, \"a\"]"), 7, "all numbers, or all text"),
        (PROBLEM.replace("start = 0.0", "values = [1, 2], lower = 0"), 7, "remove `lower`"),
        (
            PROBLEM.replace("start = 0.0", "values = [\"mild\"], start = \"mlid\""),
            7,
            "did you mean `mild`",
        ),
        (
            PROBLEM.replace("start = 0.0", "values = [1.25]").replace("{angle}", "{angle:.1f}"),
            1,
            "cannot write 1.25",
        ),
        (
            PROBLEM.replace("start = 0.0", "start = 5e-10").replace("{angle}", "{angle:.3f}"),
            1,
            "cannot write 5e-10",
        ),
        (
            PROBLEM
                .replace("start = 0.0", "lower = 0, upper = 2e-9")
                .replace("{angle}", "{angle:f}"),
            1,
            "cannot write 1e-9",
        ),
        (after("[constants]\nwidth = 1"), 9, "a variable too"),
        (after("[outputs]\ndrag = { pattern = '(a' }"), 9, "unclosed group"),
        (after("[outputs]\ndrag = { pattern = \"\\S+\" }"), 9, "single quotes"),
        (after("[outputs]\ndrag = { pattern = 'a', column = 1 }"), 9, "not both"),
        (after("[outputs]\ndrag = { column = 0 }"), 9, "from 1"),
        (
            format!("batch = 2\n{}", after("[outputs]\ndrag = { file = 'out' }")),
            10,
            "share this file",
        ),
        (after("[targets]\nlift = 1"), 8, "remove `objective`"),
        (after("[targets]\nlift = { value = 1, sigma = 0 }"), 9, "positive"),
        (after("[targets]\nlift = { file = 'deck.in' }"), 9, "under [outputs]"),
        (PROBLEM.replace("./simulate", "./simulat"), 1, "Did you mean `simulate`"),
        (PROBLEM.replace("./simulate", "./script"), 1, "chmod +x"),
        (PROBLEM.replace("./simulate", "sh simulate"), 1, "each argument"),
        (PROBLEM.replace(r#"["./simulate", "{width}", "{angle}"]"#, "'./simulate'"), 1, "a list"),
        (PROBLEM.replace("lower", "min"), 6, "did you mean `lower`"),
        (PROBLEM.replace("4.0", "0.0"), 6, "swap"),
        (PROBLEM.replace("start = 0.0", "start = inf"), 7, "finite"),
        (PROBLEM.replace("start = 0.0", ""), 7, "needs a `start`"),
        (PROBLEM.replace("{ start = 0.0 }", "0.0"), 7, "angle = { start = 1.0 }"),
        (PROBLEM.replace("4.0", "4.0, scale = 1"), 7, "typical size"),
        (after("max_evals = 5"), 8, "above the first"),
        (after("[constraints]\nlift = {}"), 9, "`lower`, `upper` or both"),
        (after("[[linear_constraints]]\ncoefficients = { angel = 1 }"), 9, "did you mean `angle`"),
        (after("[templates]\n\"../deck\" = \"script\""), 9, "within"),
        (after("[templates]\nscript = \"deck\""), 9, "on the left"),
        (after("[templates]\ndeck = \"deck.in\""), 2, "deck.in, line"),
    ];
    let folder = Folder::new("", "touch ran");
    folder.write("deck.in", "first\n{with}\n");
    for (problem, line, advice) in cases {
        folder.write("problem.toml", problem);
        let finished = folder.run();
        finished.assert_says(2, &[&format!(", line {line}: "), advice]);
        assert!(
            finished.stdout.is_empty()
                && !folder.path("ran").exists()
                && !folder.path("run.jsonl").exists()
        );
    }
}

#[test]
fn a_variable_that_the_program_never_gets_is_pointed_out() {
    let problem = format!("max_evals = 1\n{}", PROBLEM.replace("{angle}", "0"));
    Folder::new(&problem, BOWL).run().assert_says(1, &["warning", "line 8", "`{angle}`"]);
}

#[test]
fn a_program_that_cannot_start_is_no_failed_evaluation() {
    for (script, advice) in
        [("#!/bin/sh\r\necho 1\r\n", "Windows"), ("#!/no/such/shell\n", "cannot start")]
    {
        let folder = Folder::new(PROBLEM, "");
        folder.write("simulate", script);
        folder.run().assert_says(2, &[advice]);
        assert!(folder.read("run.jsonl").lines().count() <= 1);
    }
}

#[test]
fn the_journal_of_other_names_or_another_command_is_refused() {
    let problem = format!("max_evals = 2\n{PROBLEM}");
    let folder = Folder::new(&problem, BOWL);
    folder.run().json(1);
    let journal = folder.read("run.jsonl");
    for (old, new) in [("angle", "tilt"), ("drag", "cost"), ("\"]", "\", \"--fine\"]")] {
        folder.write("problem.toml", problem.replace(old, new));
        folder.run().assert_says(2, &["another problem"]);
        assert_eq!(folder.read("run.jsonl"), journal);
    }
}
