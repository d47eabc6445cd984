//! What makes two problem files' functions the same, as a journal's labels record it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use poised::Journal;
use xxhash_rust::xxh64::{Xxh64, xxh64};

use super::{Problem, label};
use crate::template::Filling;
use crate::value::Value;

/// The words of the commands.
const COMMAND: &str = "command";
/// Stands between two commands there.
const THEN: &str = "&&";
/// For each word, the digest of the file that it names, or nothing.
const COMMAND_FILES: &str = "command_files";
/// For everything else that shapes the function: its digest, a space, and what it is.
const INPUTS: &str = "inputs";
/// How a target is called there.
const TARGET: &str = "the target";

pub(super) type Labels = BTreeMap<&'static str, Vec<String>>;

/// The labels that the library compares: with other names, the stored numbers mean something else.
pub(super) const NAMES: [&str; 4] =
    [label::VARIABLES, label::OBJECTIVE, label::COMPONENTS, label::CONSTRAINTS];

/// How a problem differs from the one that a journal was begun for.
#[derive(Default)]
pub(super) struct Comparison {
    /// Each change that may have changed the function, in words.
    pub(super) changes: Vec<String>,
    /// The programs and scripts that have been edited where they are. That is also how a program
    /// is mended.
    pub(super) edited: Vec<String>,
    /// The value of `same_function` that accepts exactly these changes to this journal. None if
    /// they cannot be harmless.
    pub(super) token: Option<String>,
}

impl Problem {
    pub(super) fn labels(&self) -> Labels {
        let (mut words, mut files) = (Vec::new(), Vec::new());
        for command in &self.program.commands {
            if !words.is_empty() {
                words.push(THEN.to_owned());
                files.push(String::new());
            }
            words.extend(command.words.iter().cloned());
            files.extend(
                command
                    .files
                    .iter()
                    .map(|file| file.as_deref().map(file_digest).unwrap_or_default()),
            );
        }
        let targets = self.goal.components.targets().iter();
        Labels::from([
            (label::VARIABLES, self.variables.iter().map(|each| each.name.clone()).collect()),
            (label::OBJECTIVE, self.goal.objective.iter().cloned().collect()),
            (label::COMPONENTS, self.goal.components.names()),
            (label::CONSTRAINTS, self.constraints.iter().map(|each| each.name.clone()).collect()),
            (
                label::TARGETS,
                targets.filter_map(|target| serde_json::to_string(target).ok()).collect(),
            ),
            (COMMAND, words),
            (COMMAND_FILES, files),
            (INPUTS, self.inputs()),
        ])
    }

    /// Changes when the input files of a point would.
    pub(crate) fn digest(&self) -> String {
        let names = self.variables.iter().map(|variable| variable.name.clone());
        digest(names.chain(self.inputs()).collect::<Vec<_>>().join("\n"))
    }

    fn inputs(&self) -> Vec<String> {
        let program = &self.program;
        let slashed = |path: &Path| path.to_string_lossy().replace('\\', "/");
        let mut inputs = BTreeMap::new();
        for input in &program.inputs {
            inputs.insert(
                format!("the template of `{}`", slashed(&input.name)),
                digest(&input.source),
            );
        }
        for copy in program.copies.iter().filter(|copy| copy.source.is_file()) {
            inputs.insert(
                format!("the copied file `{}`", slashed(&copy.name)),
                file_digest(&copy.source),
            );
        }
        for (name, value) in self.constants.iter().filter(|(name, _)| self.uses_constant(name)) {
            inputs.insert(format!("the constant `{name}`"), digest(value.to_string()));
        }
        // Each variable stands for itself, and the problem file's folder may move.
        let values = self.variables.iter().map(|variable| Value::Text(variable.name.clone()));
        let filling = Filling { values: values.collect(), number: 0 };
        for (name, value) in &program.env {
            let value = value.fill_text(&filling).replace(&*program.home.to_string_lossy(), "");
            inputs.insert(format!("`{name}` in `env`"), digest(value));
        }
        let wanted = self.wanted();
        for output in self.outputs.iter().filter(|output| wanted.contains(&output.name)) {
            inputs.insert(format!("the output `{}`", output.name), digest(&output.definition));
        }
        for target in self.goal.components.targets() {
            let numbers = [&target.values, &target.sigmas, &target.times].map(|numbers| {
                numbers
                    .iter()
                    .map(|number| format!("{:x} ", (number + 0.0).to_bits()))
                    .collect::<String>()
            });
            inputs.insert(format!("{TARGET} `{}`", target.name), digest(numbers.join(";")));
        }
        inputs.into_iter().map(|(what, digest)| format!("{digest} {what}")).collect()
    }
}

/// A journal that lacks a label, as those of release 0.1.0 lack the digests, is trusted on it.
pub(super) fn compare(journal: &Journal, labels: &Labels) -> Comparison {
    let mut comparison = Comparison::default();
    let mut evidence = Vec::new();
    if let Some(stored) = journal.label(INPUTS) {
        let parse = |inputs: &[String]| -> BTreeMap<String, String> {
            let pairs = inputs.iter().filter_map(|input| input.split_once(' '));
            pairs.map(|(digest, what)| (what.to_owned(), digest.to_owned())).collect()
        };
        let (old, new) = (parse(stored), parse(&labels[INPUTS]));
        for (what, digest) in &new {
            match old.get(what) {
                None => comparison.changes.push(format!("{what} is new")),
                Some(old) if old != digest => {
                    comparison.changes.push(format!("{what} has changed"))
                }
                Some(_) => {}
            }
        }
        let gone = old.keys().filter(|what| !new.contains_key(*what));
        comparison.changes.extend(gone.map(|what| format!("{what} is gone")));
        evidence.extend(stored.iter().chain(&labels[INPUTS]).cloned());
    }
    // Points that were evaluated by hand have no command to compare.
    let (words, files) = (&labels[COMMAND], &labels[COMMAND_FILES]);
    if let Some(old_words) =
        journal.label(COMMAND).filter(|old| !old.is_empty() && !words.is_empty())
    {
        let old_file = |i: usize| journal.label(COMMAND_FILES).and_then(|files| files.get(i));
        let file_name = |word: &str| word.rsplit(['/', '\\']).next().map(str::to_owned);
        let is_same = |i: usize| {
            words[i] == old_words[i]
                || !files[i].is_empty()
                    && old_file(i).map_or_else(
                        || file_name(&words[i]) == file_name(&old_words[i]),
                        |old| *old == files[i],
                    )
        };
        if old_words.len() == words.len() && (0..words.len()).all(is_same) {
            let is_edited = |i: &usize| {
                old_file(*i).is_some_and(|old| {
                    !old.is_empty() && !files[*i].is_empty() && *old != files[*i]
                })
            };
            comparison.edited =
                (0..words.len()).filter(is_edited).map(|i| words[i].clone()).collect();
        } else {
            let [old, new] =
                [old_words, words].map(|words| crate::text::excerpt(&words.join(" "), 300));
            comparison.changes.push(format!("the command was `{old}`, and is `{new}`"));
            evidence.extend(old_words.iter().chain(words).cloned());
        }
    }
    // A journal holds residuals, which another target makes untrue whatever the program does.
    let is_target = |change: &String| change.starts_with(TARGET);
    let is_renamed = |key: &&str| journal.label(key).is_some_and(|old| old != labels[key]);
    let may_be_harmless =
        !comparison.changes.iter().any(is_target) && !NAMES.iter().any(is_renamed);
    comparison.token = may_be_harmless.then(|| digest(evidence.join("\n")));
    comparison
}

fn digest(bytes: impl AsRef<[u8]>) -> String {
    format!("{:016x}", xxh64(bytes.as_ref(), 0))
}

/// Empty if the file cannot be read.
fn file_digest(path: &Path) -> String {
    let read = || {
        let (mut file, mut hasher, mut buffer) =
            (File::open(path)?, Xxh64::new(0), vec![0; 1 << 16]);
        loop {
            match file.read(&mut buffer)? {
                0 => return Ok::<_, std::io::Error>(format!("{:016x}", hasher.digest())),
                count => hasher.update(&buffer[..count]),
            }
        }
    };
    read().unwrap_or_default()
}
