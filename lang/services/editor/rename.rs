//! Gives a symbol another name, unless that could change what a program means.
//!
//! No rule of scope is repeated here. The renamed files are indexed again, and each word must refer to what it did.

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::index::{File, Index, Occurrence, Symbol, declared, role_of};
use super::{Edit, Project, edited};
use crate::Source;
use crate::elaborate::Role;
use crate::syntax::scan::{self, KEYWORDS, TokenKind, starts_variable};
use crate::text::{Code, Language, Problem, folded};

/// Why `symbol` can have no other name, if it cannot.
pub fn why_fixed(symbol @ Symbol { name, .. }: &Symbol) -> Option<String> {
    Some(match symbol.file {
        _ if symbol.role == Role::Module => format!("`{name}` is the name of a file"),
        File::Prelude(_) => format!("`{name}` belongs to the prelude"),
        File::Real(_) if Language::of(symbol.source.path()) == Language::Rec => format!("`{name}` is in a REC file"),
        File::Real(_) => return None,
    })
}

/// The edits for each of `files`, or the reason to refuse. They must be all that have the old name or the new one.
pub fn rename(symbol: &Symbol, name: &str, files: &[Source], project: &dyn Project) -> Result<Vec<Vec<Edit>>, String> {
    why_fixed(symbol).map_or(Ok(()), Err)?;
    if name == symbol.name {
        return Ok(vec![Vec::new(); files.len()]);
    }
    check_spelling(&symbol.name, name)?;
    let mut renaming = Renaming { symbol, name, project, changed: FxHashMap::default() };
    let indexes = Vec::from_iter(files.iter().map(|source| Index::new(source, project)));
    let edits = indexes.iter().map(|index| renaming.edits(index)).collect::<Result<Vec<_>, _>>()?;
    for (source, edits) in files.iter().zip(&edits) {
        let changed = Changed { text: edited(source.text(), edits), edits: edits.clone() };
        renaming.changed.insert(File::Real(project.real_path(source.path())), changed);
    }
    if renaming.changed.get(&symbol.file).is_none_or(|own| own.edits.iter().all(|edit| edit.range != symbol.range)) {
        return Err(format!("the declaration of `{}` cannot be changed from here", symbol.name));
    }
    for (before, edits) in indexes.iter().zip(&edits) {
        let source = Source::new(before.source.path(), edited(before.source.text(), edits));
        renaming.compare(before, &Index::new(&source, &renaming))?;
    }
    Ok(edits)
}

fn check_spelling(old: &str, new: &str) -> Result<(), String> {
    let is_word = scan::tokens(new).next().is_some_and(|token| token.kind == TokenKind::Word && token.text == new);
    Err(match (old.starts_with(starts_variable), new.starts_with(starts_variable)) {
        _ if !is_word || new == "_" || new.contains("::") || new.starts_with(char::is_numeric) => {
            format!("`{new}` is not a name")
        }
        _ if KEYWORDS.contains(&new) => format!("`{new}` is a keyword"),
        (true, false) => format!("`{new}` must start with a capital, as `{old}` does"),
        (false, true) => format!("`{new}` must start with a small letter, as `{old}` does"),
        _ => return Ok(()),
    })
}

struct Changed {
    text: String,
    /// In order.
    edits: Vec<Edit>,
}

/// Also the project as it would be afterwards.
struct Renaming<'a> {
    symbol: &'a Symbol,
    name: &'a str,
    project: &'a dyn Project,
    changed: FxHashMap<File, Changed>,
}

fn place(source: &Source, offset: usize) -> String {
    let (line, column) = source.line_and_column(offset);
    format!("{}:{line}:{column}", source.path().file_name().unwrap_or_default().display())
}

impl Renaming<'_> {
    fn edits(&self, index: &Index) -> Result<Vec<Edit>, String> {
        self.check_doubts(index)?;
        self.check_facts(index)?;
        match self.symbol.role {
            Role::Value | Role::Type | Role::Claim => self.check_declarations(index)?,
            Role::Qualifier | Role::Parameter => self.check_neighbours(index)?,
            // Two of these with one name would become one, which the comparison finds.
            Role::Field | Role::Variable | Role::TypeVariable | Role::Module => {}
        }
        let edit = |occurrence @ Occurrence { range, .. }: &Occurrence| match index.is_operator(occurrence) {
            false => Ok(Edit { range: range.clone(), text: self.name.to_owned() }),
            true => {
                let (operator, place) = (&index.source.text()[range.clone()], place(&index.source, range.start));
                Err(format!("the `{operator}` at {place} means `{}` by that name", self.symbol.name))
            }
        };
        index.occurrences_of(self.symbol).map(edit).collect()
    }

    fn check_doubts(&self, index: &Index) -> Result<(), String> {
        let symbol @ Symbol { name, file, .. } = self.symbol;
        let is_in_reach = match symbol.role {
            // By its spelling, one is taken for a variable.
            Role::TypeVariable => true,
            _ => !symbol.is_local() && index.survey.sources.iter().any(|it| File::of(it, self) == *file),
        };
        let guessed = index.occurrences_of(symbol).filter(|it| it.is_guess).map(|it| &it.range);
        let alike = index.unresolved.iter().filter(|it| is_in_reach && index.source.text()[it.start..it.end] == *name);
        guessed.chain(alike).next().map_or(Ok(()), |word| {
            Err(format!("an error hides what the `{name}` at {} means", place(&index.source, word.start)))
        })
    }

    fn check_facts(&self, Index { survey, .. }: &Index) -> Result<(), String> {
        let Symbol { name, range, file, .. } = self.symbol;
        let mut homes = survey.in_facts.iter().filter(|home| home.start == range.start);
        match homes.any(|home| File::of(survey.sources.get(home.file), self) == *file) {
            true if !folded(name).eq(folded(self.name)) => Err(format!("`{name}` is also spelt in a file of facts")),
            _ => Ok(()),
        }
    }

    /// Shadowing is legal, but would hide a name that the file may come to need.
    fn check_declarations(&self, Index { visible, .. }: &Index) -> Result<(), String> {
        let Symbol { name: old, role, .. } = self.symbol;
        let peers = || visible.iter().filter(|it| role_of(it.declaration.kind) == *role);
        for own in peers().filter(|it| it.declaration.name == *old) {
            let new = [&own.name[..own.name.len() - old.len()], self.name].concat();
            if declared(&own.declaration, File::of(&own.declaration.source, self)) == *self.symbol
                && let Some(other) = peers().find(|it| it.name == new).map(|it| &it.declaration)
            {
                return Err(match File::of(&other.source, self) {
                    File::Prelude(module) => format!("`{new}` is a name of the prelude, in `{module}`"),
                    File::Real(_) => format!("`{new}` is declared at {}", place(&other.source, other.range.start)),
                });
            }
        }
        Ok(())
    }

    /// Two imports may share a qualifier, and two parameters a name, but that is not what a rename is for.
    fn check_neighbours(&self, Index { source, visible, occurrences, .. }: &Index) -> Result<(), String> {
        let (Symbol { role, range, .. }, name) = (self.symbol, self.name);
        if *role == Role::Qualifier {
            let is_taken = visible.iter().any(|it| it.name.split_once("::").is_some_and(|(prefix, _)| prefix == name));
            return if is_taken { Err(format!("another import is called `{name}`")) } else { Ok(()) };
        }
        let signature = scan::sentences(source.text()).find(|it| it.iter().any(|token| token.start == range.start));
        let mut words = signature.iter().flatten().filter_map(|token| occurrences.get(&token.start));
        match words.any(|it| it.symbol.role == Role::Parameter && it.symbol.name == name) {
            true => Err(format!("another parameter is called `{name}`")),
            false => Ok(()),
        }
    }

    /// Where a word that started at `offset` starts afterwards.
    fn moved(&self, file: &File, offset: usize) -> usize {
        let earlier = self.changed.get(file).map_or(0, |it| it.edits.partition_point(|edit| edit.range.start < offset));
        offset + earlier * self.name.len() - earlier * self.symbol.name.len()
    }

    fn compare(&self, before: &Index, after: &Index) -> Result<(), String> {
        let (file, name) = (File::of(&before.source, self), self.name);
        let means_the_same = |Occurrence { symbol: old, range, is_guess, .. }: &Occurrence| {
            after.occurrences.get(&self.moved(&file, range.start)).is_some_and(|new| {
                (new.symbol.role, &new.symbol.file, new.is_guess) == (old.role, &old.file, *is_guess)
                    && new.symbol.range.start == self.moved(&old.file, old.range.start)
            })
        };
        if let Some(Occurrence { range, .. }) = before.occurrences.values().find(|it| !means_the_same(it)) {
            let (word, place) = (&before.source.text()[range.clone()], place(&before.source, range.start));
            return Err(format!("with `{name}`, the `{word}` at {place} would mean something else"));
        }
        if after.occurrences.len() > before.occurrences.len() {
            return Err(format!("`{name}` is already used in {}, though not declared", before.source.path().display()));
        }
        let [old, new] = [before, after].map(|index| {
            Vec::from_iter(index.survey.problems.iter().filter(|it| it.is_error() || it.code == Code::Hidden))
        });
        let is_new = |problem: &&&Problem| new.len() > old.len() && old.iter().all(|it| it.message != problem.message);
        new.iter().find(is_new).map_or(Ok(()), |problem| {
            Err(format!("{} would say: {}", place(&after.source, problem.labels[0].0.start), problem.message))
        })
    }
}

impl Project for Renaming<'_> {
    fn folders(&self) -> &[PathBuf] {
        self.project.folders()
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let changed = self.changed.get(&File::Real(self.real_path(path)));
        changed.map_or_else(|| self.project.read(path), |changed| Ok(changed.text.clone().into()))
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        self.project.list(folder)
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        self.project.real_path(path)
    }
}
