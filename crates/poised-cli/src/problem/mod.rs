//! The problem file.

mod fields;
mod keys;
mod outputs;
mod program;
mod read;

use std::fs;
use std::path::{Path, PathBuf};

use poised::{Optimizer, Settings, Solver};
use toml::de::DeTable;

use self::fields::Table;
pub(crate) use self::outputs::{Components, Outputs};
pub(crate) use self::program::Program;
use crate::error::{Error, Mistake};
use crate::text;

/// The keys of the journal's labels that name its columns.
pub(crate) mod label {
    pub(crate) const VARIABLES: &str = "variables";
    pub(crate) const OBJECTIVE: &str = "objective";
    pub(crate) const COMPONENTS: &str = "components";
    pub(crate) const CONSTRAINTS: &str = "constraints";
}

pub(crate) struct Problem {
    pub(crate) variables: Vec<String>,
    pub(crate) outputs: Outputs,
    pub(crate) program: Program,
    pub(crate) settings: Settings,
    pub(crate) journal: Option<PathBuf>,
}

impl Problem {
    /// Reads and checks the file, and starts its run, which replays any journal.
    pub(crate) fn open(path: &Path) -> Result<(Self, Optimizer), Error> {
        let unreadable = |error| {
            let path = path.display();
            Error::Input(format!(
                "cannot read {path}: {error}. `poised init` writes a problem file."
            ))
        };
        let source = text::decode_lossy(&fs::read(path).map_err(unreadable)?);
        let source = source.trim_end_matches(['\x1a', '\0']);
        let locate = |mistake: Mistake| mistake.locate(path, source.as_bytes());
        let document =
            DeTable::parse(source).map_err(|error| locate(syntax_mistake(&error, source)))?;
        let table = Table::new(document.get_ref()).map_err(locate)?;

        let (variables, outputs, settings, solver) = read::describe(&table).map_err(locate)?;
        let path_in_full = std::path::absolute(path).map_err(unreadable)?;
        let program = Program::read(&table, &variables, &path_in_full, &locate)?;
        let journal = table.read("journal", program::path).map_err(locate)?;
        let journal = journal.map(|journal| path.with_file_name("").join(journal));
        let problem = Self { variables, outputs, program, settings, journal };

        let fields = table.section("variables").map_err(locate)?;
        for (_, field) in fields.iter().enumerate().filter(|(i, _)| !problem.program.uses(*i)) {
            let advice = format!("write `{{{}}}` in the command or a template.", field.key);
            let unused = field.mistake(format!("the program never gets this variable; {advice}"));
            crate::note(format_args!("warning: {}", locate(unused)));
        }
        let optimizer =
            problem.start(solver).map_err(|error| match blamed_key(&error, &table) {
                Some(field) => locate(field.mistake(error.to_string())),
                None => error.into(),
            })?;
        Ok((problem, optimizer))
    }

    fn start(&self, solver: Solver<'_>) -> Result<Optimizer, poised::Error> {
        let solver = solver.objective(self.outputs.kind.clone()).settings(self.settings.clone());
        let Some(journal) = &self.journal else { return solver.optimizer() };
        if let Some(folder) = journal.parent() {
            // If this fails, so does opening the journal, which says why.
            let _ = fs::create_dir_all(folder);
        }
        solver
            .journal(journal)
            .journal_label("command", &self.program.words)
            .journal_label(label::VARIABLES, &self.variables)
            .journal_label(label::OBJECTIVE, &self.outputs.objective)
            .journal_label(label::COMPONENTS, self.outputs.components.names())
            .journal_label(label::CONSTRAINTS, &self.outputs.constraints)
            .optimizer()
    }
}

/// The key that one of the library's errors is about.
fn blamed_key<'a>(error: &poised::Error, table: &Table<'a>) -> Option<fields::Field<'a>> {
    match error {
        poised::Error::InvalidArgument { argument: "constraints", .. } => {
            table.get("linear_constraints")
        }
        poised::Error::InvalidArgument { argument, .. } => table.get(argument),
        poised::Error::Unsupported { .. } => table.get("method"),
        _ => None,
    }
}

fn syntax_mistake(error: &toml::de::Error, source: &str) -> Mistake {
    let offset = error.span().map_or(0, |span| span.start);
    let start = source.get(..offset).and_then(|before| before.rfind('\n')).map_or(0, |at| at + 1);
    let line = source[start..].split(['\n', '#']).next().unwrap_or_default();
    let has = |pattern: fn(&[u8]) -> bool| line.as_bytes().windows(3).any(pattern);
    let advice = if line.trim_start().starts_with("```") {
        " Remove this Markdown fence."
    } else if line.contains(['“', '”', '‘', '’', '„']) {
        " Use straight quotes."
    } else if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        " This line has a non-breaking space; type a plain one."
    } else if line.contains('−') {
        " Type a plain hyphen for the minus sign."
    } else if line.contains(char::REPLACEMENT_CHARACTER) {
        " Save the file as UTF-8."
    } else if line.contains('\\') {
        " In a path, write `/` for `\\`, or use 'single quotes'."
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
