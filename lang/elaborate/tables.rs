//! Gives each relation that is declared `from` a file the facts of that file.

use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use super::imports::tidy;
use super::scope::Entity;
use super::{Loader, World};
use crate::facts::{Column, Fault, Filling, Format, Stop};
use crate::rules::FunId;
use crate::rules::print::show_type;
use crate::rules::table::Table;
use crate::syntax::tree::{Definition, DefinitionKind, Name};
use crate::text::{Code, Problem, Span, closest, decode_data};

/// Hears what part of a file has been read, and says whether to go on.
pub type Watcher = Arc<dyn Fn(&Path, f64) -> bool + Send + Sync + RefUnwindSafe>;

/// How files of facts are read.
#[derive(Clone, Default)]
pub struct Intake {
    /// Names of relations, each with the file to read in place of the declared one. The last for a name counts.
    pub replaced: Vec<(String, PathBuf)>,
    /// The bytes that all facts may take, with the text of the file in hand.
    pub memory: Option<u64>,
    /// Whether a file that does not fit is taken to have no facts, as an editor wants.
    pub skips_large_files: bool,
    /// Called every so often.
    pub watcher: Option<Watcher>,
}

impl fmt::Debug for Intake {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Intake").field("replaced", &self.replaced).finish_non_exhaustive()
    }
}

/// `relation signature from path`.
struct Declared<'a> {
    parameters: Vec<&'a Name>,
    written: Span,
    path: PathBuf,
}

impl Declared<'_> {
    fn problem(
        &self,
        Fault { message, place, parameter, hint }: Fault,
        make: fn(Code, Span, String) -> Problem,
    ) -> Problem {
        let message = format!("{}{}{place}: {message}", self.path.display(), if place.is_empty() { "" } else { ", " });
        make(Code::Facts, parameter.map_or(self.written, |it| self.parameters[it].span), message).maybe_hint(hint)
    }

    fn refusal(&self, stop: Stop) -> Problem {
        let error = |code, what: &str| Problem::error(code, self.written, format!("{} {what}", self.path.display()));
        match stop {
            Stop::Fault(fault) => self.problem(*fault, Problem::error),
            Stop::OutOfMemory => {
                error(Code::OutOfMemory, "does not fit the limit on memory").hint("raise it with `--memory`")
            }
            Stop::TooLarge => error(Code::TooLarge, "has more than 4 GiB of facts"),
            Stop::Interrupted => error(Code::UnreadableFile, "was not read to its end: interrupted"),
        }
    }
}

impl World {
    /// The relation called `name` and the names of its parameters, if a host may give it facts.
    pub fn relation_to_fill(&self, name: &str) -> Result<(FunId, &[String]), Problem> {
        let start = self.start();
        let Some(Entity::Function(id)) = self.scope.value(name, start)? else {
            let hint = closest(name, self.scope.value_names()).map(|meant| format!("did you mean `{meant}`?"));
            return Err(
                Problem::error(Code::UnknownName, start, format!("there is no relation `{name}`")).maybe_hint(hint)
            );
        };
        let columns = self.columns.get(&id).filter(|_| self.system[id].type_variables.is_empty());
        columns.map(|columns| (id, &columns[..])).ok_or_else(|| {
            Problem::error(Code::Facts, self.system[id].span, format!("`{name}` cannot be given facts"))
                .hint("only a relation can, if it has parameters, no type variable and no written clause")
        })
    }
}

impl Loader<'_> {
    /// If `definition` is a relation with no written clause, notes its columns, and reads its file if it has one.
    pub(super) fn declare_table(&mut self, id: FunId, definition: &Definition) {
        let Definition { kind: DefinitionKind::Relation, signature, equations, origin, .. } = definition else {
            return;
        };
        let parameters = Vec::from_iter(signature.parameters.iter().flat_map(|group| &group.names));
        if equations.is_empty() && !parameters.is_empty() {
            self.world.columns.insert(id, parameters.iter().map(|name| name.text.clone()).collect());
        }
        let Some(written) = origin else { return };
        let replaced = self.world.intake.replaced.iter().rfind(|(name, _)| *name == signature.name.text);
        let path = match replaced {
            Some((_, path)) => path.clone(),
            None => tidy(&self.world.sources.get(written.span.file).path().with_file_name(&written.text)),
        };
        let declared = Declared { parameters, written: written.span, path };
        let format = Format::of(&declared.path).or(Format::of(Path::new(&written.text)));
        let table = self.table(id, &declared, format).unwrap_or_else(|problem| {
            let is_skipped = self.world.intake.skips_large_files && problem.code == Code::OutOfMemory;
            self.problems.extend((!is_skipped).then_some(*problem));
            Table::new(declared.parameters.len().max(1), written.span, 0)
        });
        self.world.system.tables.insert(id, Arc::new(table));
    }

    fn table(&mut self, id: FunId, declared: &Declared, format: Option<Format>) -> Result<Table, Box<Problem>> {
        let (Declared { path, written, .. }, columns) = (declared, self.columns(id, declared)?);
        if columns.is_empty() {
            return Err(
                Problem::error(Code::Facts, *written, "a relation with no parameters has no column to read").into()
            );
        }
        let format = format.ok_or_else(|| {
            Problem::error(Code::Facts, *written, format!("the name {} does not tell its format", path.display()))
                .hint("facts are read from `.csv`, `.tsv`, `.json` and `.jsonl` files")
        })?;
        let text = decode_data((self.read)(path).map_err(|error| match error.kind() {
            io::ErrorKind::FileTooLarge | io::ErrorKind::OutOfMemory => declared.refusal(Stop::OutOfMemory),
            _ => Problem::error(Code::UnreadableFile, *written, format!("cannot read {}: {error}", path.display())),
        })?);
        let Intake { memory, watcher, .. } = &self.world.intake;
        let room = memory.unwrap_or(u64::MAX).saturating_sub(self.world.system.size_of_tables([]) + text.len() as u64);
        let watch = |part| watcher.as_ref().is_none_or(|watcher| watcher(path, part));
        let mut filling = Filling::new(columns, &text, *written, room, &watch);
        let outcome = filling.read(format);
        watch(1.0);
        outcome.map_err(|stop| declared.refusal(stop))?;
        self.problems.extend(filling.warnings.into_iter().map(|fault| declared.problem(fault, Problem::warning)));
        Ok(filling.table)
    }

    fn columns(&self, id: FunId, declared: &Declared) -> Result<Vec<Column>, Box<Problem>> {
        let system = &self.world.system;
        let column = |(name, ty): (&&Name, _)| {
            Column::new(system, &name.text, ty).ok_or_else(|| {
                let message =
                    format!("no cell of a file can be a `{}`", show_type(system, ty, &system[id].type_variables));
                Box::new(Problem::error(Code::Facts, name.span, message).hint(
                    "a column is a `string`, `char`, `number`, `int`, `float`, `boole`, a type of constants, or an \
                     `option` of one",
                ))
            })
        };
        declared.parameters.iter().zip(&system[id].parameters).map(column).collect()
    }

    /// Reports each file that was given for a relation which reads none.
    pub(super) fn check_replacements(&mut self) {
        let (system, start) = (&self.world.system, self.world.start());
        let known = || system.tables.keys().map(|&id| system[id].name.as_str());
        for (name, _) in self.world.intake.replaced.iter().filter(|(name, _)| known().all(|it| it != name)) {
            let message = format!("`--facts` names `{name}`, but no such relation is declared `from` a file");
            let hint = closest(name, known()).map(|meant| format!("did you mean `{meant}`?"));
            self.problems.push(Problem::error(Code::UnknownName, start, message).maybe_hint(hint));
        }
    }
}
