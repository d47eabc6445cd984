//! The command as its users run it, on programs in sh and awk.
#![cfg(unix)]

mod calibration;
mod check;
mod example;
mod exchange;
mod formats;
mod identity;
mod inputs;
mod mistakes;
mod outputs;
mod processes;
mod report;
mod run;
mod summary;
mod variables;
mod workers;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

const POISED: &str = env!("CARGO_BIN_EXE_poised");

/// A problem of two variables, for a `simulate` that takes them as `$1` and `$2`.
const PROBLEM: &str = r#"command = ["./simulate", "{width}", "{angle}"]
objective = "drag"
journal = "run.jsonl"

[variables]
width = { start = 1.0, lower = 0.1, upper = 4.0 }
angle = { start = 0.0 }
"#;

/// Prints a drag that is least, 1, at (2, -1).
const BOWL: &str =
    r#"awk -v w="$1" -v a="$2" 'BEGIN { printf "drag = %.17g\n", 1 + (w-2)^2 + 3*(a+1)^2 }'"#;

struct Folder(tempfile::TempDir);

struct Finished {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new(problem: &str, script: &str) -> Self {
        let folder = Self(tempfile::Builder::new().prefix("a folder ").tempdir().unwrap());
        folder.write("problem.toml", problem);
        folder.write("script", format!("#!/bin/sh\n{script}\n"));
        // A file that this process has had open for writing may be busy while another test forks.
        assert!(
            Command::new("cp")
                .args(["script", "simulate"])
                .current_dir(&folder.0)
                .status()
                .unwrap()
                .success()
        );
        fs::set_permissions(folder.path("simulate"), fs::Permissions::from_mode(0o755)).unwrap();
        folder
    }

    /// A copy of these files of the repository.
    fn copying(source: &str, names: &[&str]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(source);
        names.iter().for_each(|name| folder.write(name, fs::read(source.join(name)).unwrap()));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// A file's text, which is empty if there is no such file.
    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// Replaces a text in a file, which must have it.
    #[track_caller]
    fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no {old}");
        self.write(name, text.replace(old, new));
    }

    /// The names in a folder, in order.
    fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn journal(&self) -> poised::Journal {
        poised::Journal::read(self.path("run.jsonl")).unwrap()
    }

    /// `poised run --json`, from another folder.
    fn command(&self) -> Command {
        let mut command = Command::new(POISED);
        command.args(["run", "--json"]).arg(self.path("problem.toml")).current_dir("/");
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self) -> Finished {
        self.command().output().unwrap().into()
    }

    fn poised(&self, arguments: &[&str]) -> Finished {
        Command::new(POISED).args(arguments).current_dir(&self.0).output().unwrap().into()
    }
}

impl From<std::process::Output> for Finished {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Finished {
    /// The result, but for its times, which no two runs share.
    #[track_caller]
    fn json(&self, code: i32) -> Value {
        assert_eq!(self.code, Some(code), "{}{}", self.stderr, self.stdout);
        let mut result: Value = serde_json::from_str(&self.stdout).unwrap();
        result.as_object_mut().unwrap().remove("time");
        result
    }

    #[track_caller]
    fn assert_says(&self, code: i32, words: &[&str]) {
        let all = format!("{}{}", self.stderr, self.stdout);
        assert!(
            self.code == Some(code) && words.iter().all(|word| all.contains(word)),
            "{:?}, {words:?}: {all}",
            self.code
        );
    }
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[track_caller]
fn wait_until(mut holds: impl FnMut() -> bool) {
    let mut tries =
        (0..10_000).inspect(|_| std::thread::sleep(std::time::Duration::from_millis(2)));
    assert!(tries.any(|_| holds()), "it never happened");
}
