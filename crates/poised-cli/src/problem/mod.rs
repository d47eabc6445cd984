//! The problem file.

mod executable;
mod fields;
mod files;
mod identity;
mod journal;
mod keys;
mod limits;
mod objective;
mod outputs;
mod program;
mod settings;
mod syntax;
mod targets;
mod variables;

use std::fs;
use std::path::{Path, PathBuf};

use poised::{Optimizer, Settings, Solver};
use toml::de::DeTable;

use self::fields::{Field, Table};
pub(crate) use self::files::{Input, inside};
pub(crate) use self::limits::Constraint;
pub(crate) use self::objective::{Components, Goal};
pub(crate) use self::outputs::Output;
pub(crate) use self::program::{Command, Executable, Keep, Program};
pub(crate) use self::targets::Target;
pub(crate) use self::variables::{Kind, Variable};
use crate::error::{Error, Mistake};
use crate::template::{Filling, Scope, Template};
use crate::text;
use crate::value::Value;

/// The keys of the journal's labels that describe its columns.
pub(crate) mod label {
    pub(crate) const VARIABLES: &str = "variables";
    pub(crate) const OBJECTIVE: &str = "objective";
    pub(crate) const COMPONENTS: &str = "components";
    pub(crate) const CONSTRAINTS: &str = "constraints";
    /// Each [`Target`](super::Target) as JSON, in the order of the residuals.
    pub(crate) const TARGETS: &str = "targets";
}

pub(crate) struct Problem {
    pub(crate) variables: Vec<Variable>,
    constants: Vec<(String, Value)>,
    pub(crate) outputs: Vec<Output>,
    pub(crate) goal: Goal,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) linear_constraints: Vec<Constraint>,
    pub(crate) program: Program,
    pub(crate) settings: Settings,
    pub(crate) journal: Option<PathBuf>,
    /// The user's word that certain changes have left the function as it was.
    same_function: Option<String>,
    /// The problem file, as the user named it.
    pub(crate) path: PathBuf,
    source: String,
    /// Where each key of the top level stands in it.
    keys: Vec<(String, usize)>,
}

impl Problem {
    /// Reads and checks the file, and prints any warnings about it.
    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        let unreadable = |error| {
            let path = path.display();
            Error::Input(format!(
                "cannot read {path}: {error}. `poised init` writes a problem file."
            ))
        };
        let source = text::decode_lossy(&fs::read(path).map_err(unreadable)?);
        let source = source.trim_end_matches(['\x1a', '\0']);
        let locate = |mistake| located(mistake, path, source);
        let document =
            DeTable::parse(source).map_err(|error| locate(syntax::mistake(&error, source)))?;
        let table = Table::new(document.get_ref()).map_err(locate)?;
        table.allow(keys::KEYS).map_err(locate)?;

        let file = std::path::absolute(path).map_err(unreadable)?;
        let home = file.parent().unwrap_or(&file);
        let mut variables = variables::variables(&table).map_err(locate)?;
        let constants = variables::constants(&table, &variables).map_err(locate)?;
        let scope = Scope { variables: &variables, constants: &constants, home };
        let outputs = outputs::read(&table, scope).map_err(locate)?;
        let targets = targets::read(&table, &outputs, home, &locate)?;
        let program = Program::read(&table, scope, &outputs, &file, &locate)?;
        let assemble = || {
            for (i, variable) in variables.iter_mut().enumerate() {
                variable.restrict(
                    program.templates().flat_map(|template| template.formats(i)).flatten(),
                )?;
            }
            let journal = table.read("journal", Field::path)?;
            Ok(Self {
                goal: Goal::read(&table, targets)?,
                constraints: limits::nonlinear(&table)?,
                linear_constraints: limits::linear(&table, &variables)?,
                settings: settings::read(&table, &variables)?,
                journal: journal.map(|journal| path.with_file_name("").join(journal)),
                same_function: table.read("same_function", Field::name)?,
                path: path.to_owned(),
                source: source.to_owned(),
                keys: table
                    .fields
                    .iter()
                    .map(|field| (field.key.to_owned(), field.offset))
                    .collect(),
                variables,
                constants,
                outputs,
                program,
            })
        };
        let problem = assemble().map_err(locate)?;
        for doubt in syntax::pasted_lines(source).into_iter().chain(problem.doubts(&table)) {
            crate::note(format_args!("warning: {}", locate(doubt)));
        }
        Ok(problem)
    }

    /// Checks what only `poised run` and `poised check` need: that the commands can be started.
    pub(crate) fn check_commands(&self) -> Result<(), Error> {
        if self.program.commands.is_empty() {
            let example = program::example_command(&self.variables[0].name);
            let message = format!(
                "there is no command; add `{example}`, or use `poised ask` and `poised tell`."
            );
            return Err(self.mistake(0, message));
        }
        for command in &self.program.commands {
            command.executable.as_ref().map_err(|why| self.mistake(command.offset, why.clone()))?;
        }
        self.check_output_files()
    }

    /// Checks that evaluations which are under way at once cannot read one another's results.
    pub(crate) fn check_output_files(&self) -> Result<(), Error> {
        let is_shared = |file: &Template| {
            file.fixed().is_some_and(|file| {
                self.program.workdir.is_none() || inside(Path::new(&file)).is_none()
            })
        };
        match self.outputs.iter().find(|output| output.file.as_ref().is_some_and(is_shared)) {
            Some(output) if self.settings.batch > 1 => Err(self.mistake(
                output.offset,
                "the evaluations of a batch would share this file; give them a `workdir` to write it in, or \
                 put `{evaluation}` in its name.".into(),
            )),
            _ => Ok(()),
        }
    }

    /// The point that a new run evaluates first.
    pub(crate) fn first_point(&self) -> Result<Vec<f64>, Error> {
        let optimizer = self.start(self.solver())?;
        Ok(optimizer.next_point().map_or_else(|| optimizer.outcome().x, <[f64]>::to_vec))
    }

    pub(crate) fn has_start(&self) -> bool {
        self.variables.iter().all(|variable| variable.start.is_some())
    }

    pub(crate) fn values(&self, x: &[f64]) -> Vec<Value> {
        self.variables.iter().zip(x).map(|(variable, x)| variable.value(*x)).collect()
    }

    /// Each variable's name, with its value at `x`.
    pub(crate) fn named(&self, x: &[f64]) -> Vec<(&str, Value)> {
        self.variables.iter().map(|variable| variable.name.as_str()).zip(self.values(x)).collect()
    }

    pub(crate) fn filling(&self, x: &[f64], number: usize) -> Filling {
        Filling { values: self.values(x), number }
    }

    /// A path within the problem file's folder, as it is reached from where the user is.
    pub(crate) fn shown(&self, path: &Path) -> PathBuf {
        let within = path.strip_prefix(&self.program.home);
        within.map_or_else(|_| path.to_owned(), |within| self.path.with_file_name("").join(within))
    }

    /// The names of all the values that an evaluation needs.
    pub(crate) fn wanted(&self) -> Vec<String> {
        let constraints = self.constraints.iter().map(|constraint| constraint.name.clone());
        self.goal
            .objective
            .iter()
            .cloned()
            .chain(self.goal.components.sources())
            .chain(constraints)
            .collect()
    }

    fn solver(&self) -> Solver<'static> {
        let mut solver = Solver::from_variables(self.variables.iter().map(Variable::for_solver));
        for Constraint { coefficients, limits: (lower, upper), .. } in &self.linear_constraints {
            solver = solver.linear_constraint(coefficients, *lower..=*upper);
        }
        if !self.constraints.is_empty() {
            solver = solver
                .constraints(self.constraints.iter().map(|each| each.limits.0..=each.limits.1));
        }
        solver.objective(self.goal.kind.clone()).settings(self.settings.clone())
    }

    /// Starts the run. An error of the library's gets the line that it is about.
    fn start(&self, solver: Solver<'_>) -> Result<Optimizer, Error> {
        solver.optimizer().map_err(|error| match self.blamed_offset(&error) {
            Some(offset) => self.mistake(offset, error.to_string()),
            None => error.into(),
        })
    }

    fn blamed_offset(&self, error: &poised::Error) -> Option<usize> {
        let key =
            |key: &str| self.keys.iter().find(|(known, _)| known == key).map(|(_, offset)| *offset);
        match error {
            poised::Error::InvalidArgument { argument: "constraints", .. } => {
                key("linear_constraints")
            }
            poised::Error::InvalidArgument { argument, reason, .. } => {
                let is_named =
                    |variable: &&Variable| reason.contains(&format!("`{}`", variable.name));
                self.variables
                    .iter()
                    .find(is_named)
                    .map(|variable| variable.offset)
                    .or_else(|| key(argument))
            }
            poised::Error::Unsupported { .. } => key("method"),
            _ => None,
        }
    }

    fn mistake(&self, offset: usize, message: String) -> Error {
        located(Mistake { offset, message }, &self.path, &self.source)
    }

    /// What the file defines but never uses.
    fn doubts(&self, table: &Table<'_>) -> Vec<Mistake> {
        let mut doubts = Vec::new();
        for (i, Variable { name, offset, .. }) in self.variables.iter().enumerate() {
            let is_used =
                self.program.templates().any(|template| template.formats(i).next().is_some());
            if !is_used && !self.program.commands.is_empty() {
                let message = format!(
                    "the program never gets this variable; write `{{{name}}}` in the command or a template."
                );
                doubts.push(Mistake { offset: *offset, message });
            }
        }
        // TOML puts a key that follows a table's heading into that table.
        let constants = table.section("constants").unwrap_or_default().into_iter();
        doubts.extend(constants.filter(|field| !self.uses_constant(field.key)).map(|field| {
            let unused = field.mistake("the program never gets this constant.");
            field.refuse_misplaced_option().err().unwrap_or(unused)
        }));
        let wanted = self.wanted();
        doubts.extend(self.outputs.iter().filter(|output| !wanted.contains(&output.name)).map(
            |output| Mistake {
                offset: output.offset,
                message: "no objective, target or constraint uses this output.".into(),
            },
        ));
        doubts
    }

    fn uses_constant(&self, name: &str) -> bool {
        let files = self.outputs.iter().filter_map(|output| output.file.as_ref());
        let is_in_program = |command: &Command| command.words[0].contains(&format!("{{{name}}}"));
        self.program.templates().chain(files).any(|template| template.uses_constant(name))
            || self.program.commands.iter().any(is_in_program)
    }
}

fn located(mistake: Mistake, path: &Path, source: &str) -> Error {
    syntax::with_pasted_character(mistake, source).locate(path, source.as_bytes())
}
