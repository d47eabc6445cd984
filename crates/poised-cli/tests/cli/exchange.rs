//! `poised ask` and `poised tell`.

use std::process::Command;

use crate::{BOWL, Folder, POISED, PROBLEM, assert_near};

const LABORATORY: &str = r#"objective = "yield"
maximize = true
journal = "run.jsonl"
[variables]
heat = { start = 50.0, lower = 20, upper = 90 }
solvent = { values = ["water", "ethyl acetate"], start = "ethyl acetate" }
[constraints]
waste = { upper = 5 }
"#;

#[test]
fn asking_and_telling_makes_the_run_that_run_makes() {
    let problem = format!("batch = 3\n{PROBLEM}");
    let expected = Folder::new(&problem, BOWL).run().json(0);
    let folder = Folder::new(&problem, BOWL);
    let result = loop {
        let mut asked = folder.poised(&["ask", "--json"]).json(0);
        if asked["done"] == true {
            break asked["result"].take();
        }
        // They come back at once, as from a queue.
        std::thread::scope(|scope| {
            for point in asked["points"].as_array().unwrap() {
                let line = format!(
                    "./simulate {} {} | \"$0\" tell {} --from -",
                    point["x"]["width"], point["x"]["angle"], point["id"]
                );
                let mut job = Command::new("sh");
                job.args(["-c", &line, POISED]).current_dir(folder.path(""));
                scope.spawn(move || assert!(job.output().unwrap().status.success()));
            }
        });
    };
    assert_eq!(
        (&result["history"], &result["message"]),
        (&expected["history"], &expected["message"])
    );
    let ended = folder.poised(&["ask"]);
    assert!(ended.stdout.is_empty() && ended.stderr.contains("Converged"));
    assert_eq!(folder.run().json(0)["history"], expected["history"]);
}

#[test]
fn a_laboratory_needs_no_command_and_a_slip_records_nothing() {
    let folder = Folder::new(LABORATORY, "");
    let asked = folder.poised(&["ask"]).stdout;
    assert_eq!(asked, "1 heat=50.0 'solvent=ethyl acetate'\n");
    assert_eq!(folder.poised(&["ask"]).stdout, asked);
    assert_eq!(folder.poised(&["ask", "--new"]).stdout, "");
    let slips: [(&[&str], &str); 7] = [
        (&["3", "yield=1", "waste=1"], "has not been asked for"),
        (&["1", "yield=1"], "no value for `waste`"),
        (&["1", "yeild=1", "waste=1"], "did you mean `yield`"),
        (&["1", "yield=1,5", "waste=1"], "decimal comma"),
        (&["1", "yield=1", "yield=2"], "twice"),
        (&["1", "0.5"], "with its name"),
        (&["yield=1"], "the point's number"),
    ];
    for (words, refusal) in slips {
        folder.poised(&[&["tell"], words].concat()).assert_says(2, &[refusal]);
    }
    assert!(folder.journal().history().is_empty());

    let told = folder.poised(&["tell", "problem.toml", "1", "yield=0.75", "waste=-1"]);
    told.assert_says(0, &["waits for 1 point"]);
    folder.poised(&["tell", "1", "yield=0.5", "waste=1"]).assert_says(2, &["told already"]);
    folder.poised(&["ask"]).assert_says(0, &["2 heat="]);
    folder.poised(&["tell", "2", "--failed", "it boiled over"]).assert_says(0, &["as failed"]);
    let journal = folder.journal();
    assert_eq!(journal.history().get(1).unwrap().failure, Some("it boiled over"));
    assert_eq!(journal.best().unwrap().outputs, [0.75, -1.0]);
    assert!(folder.poised(&["ask"]).stdout.starts_with("3 "));
    folder.run().assert_says(2, &["there is no command"]);
}

#[test]
fn a_queue_gets_folders_with_input_files_and_leaves_its_results_there() {
    let problem = "journal = 'run.jsonl'\nbatch = 2\nasynchronous = true\ncommand = ['only-on-the-cluster']\n\
                   [variables]\nx = { start = -1.0 }\n[templates]\njob = 'job.in'\n[targets]\na = 1\nb = 4\n[outputs]\nb = { file = 'out' }";
    let folder = Folder::new(problem, "");
    folder.write("job.in", "echo a = {x}; echo {x} > out");
    let mut queue = Vec::new();
    while {
        let asked = folder.poised(&["ask", "--new"]);
        queue.extend(asked.stdout.lines().map(str::to_owned));
        !asked.stderr.contains("Converged")
    } {
        let line = queue.remove(0);
        let words: Vec<_> = line.split(' ').collect();
        folder.poised(&["tell", words[0]]).assert_says(2, &["Nothing is recorded"]);
        let mut job = Command::new("sh");
        assert!(
            job.args(["-c", "sh job > stdout.log"])
                .current_dir(folder.path(words[1]))
                .status()
                .unwrap()
                .success()
        );
        folder.poised(&["tell", words[0]]).assert_says(0, &[]);
    }
    let result = &folder.poised(&["ask", "--json"]).json(0)["result"];
    assert_near(&result["x"]["x"], 2.5, 1e-6);
    assert!(folder.path(result["folder"].as_str().unwrap()).join("out").exists());
}

#[test]
fn a_point_whose_input_file_is_out_of_date_is_asked_again() {
    let folder = Folder::new(
        "journal = 'run.jsonl'\n[variables]\nx = { start = 1.0 }\n[templates]\njob = 'job.in'",
        "",
    );
    folder.write("job.in", "old {x}");
    folder.poised(&["ask"]).assert_says(0, &["1 problem.runs/00001 x=1.0"]);
    folder.write("job.in", "new {x}");
    folder.poised(&["tell", "1", "-2.5"]).assert_says(2, &["changed"]);
    folder.poised(&["ask", "--new"]).assert_says(0, &["2 problem.runs/00002 x=1.0"]);
    assert_eq!(folder.read("problem.runs/00002/job"), "new 1.0");
    folder.poised(&["tell", "2", "-2.5e-3"]).assert_says(0, &[]);
    assert_eq!(folder.journal().best().unwrap().fun, -2.5e-3);
}

#[test]
fn points_that_wait_together_cannot_share_an_output_file() {
    let problem = "journal = 'run.jsonl'\nobjective = 'drag'\nbatch = 2\n\
                   [variables]\nx = { start = 1.0 }\n[outputs]\ndrag = { file = 'out' }";
    let folder = Folder::new(problem, "");
    folder.poised(&["ask"]).assert_says(2, &["would share this file"]);

    folder.edit("problem.toml", "'out'", "'out-{evaluation}'");
    folder.poised(&["ask"]).assert_says(0, &["1 x=1.0", "2 x="]);
    folder.write("out-1", "2.5");
    folder.poised(&["tell", "1"]).assert_says(0, &[]);
    folder.poised(&["tell", "2"]).assert_says(2, &["out-2 was not written"]);
}
