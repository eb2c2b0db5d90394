//! Reading programs from the file system.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use talos::services::{self, Language};
use talos::{Program, Query, Source};

use crate::arguments::Subject;
use crate::console::Console;
use crate::status::Status;

fn unreadable(console: &Console, path: &Path, error: &io::Error) -> io::Result<()> {
    console.file_error("unreadable-file", path, &format!("cannot read {}: {error}", path.display()))
}

/// `None` if a file could not be read, which has then been reported.
pub fn read(console: &Console, paths: &[PathBuf]) -> io::Result<Option<Vec<Source>>> {
    let mut sources = Vec::new();
    for path in paths {
        let mut content = Vec::new();
        let source = match path.to_str() {
            Some("-") => io::stdin().read_to_end(&mut content).map(|_| Source::new("<stdin>", content)),
            _ => fs::read(path).map(|content| Source::new(path, content)),
        };
        source.map(|source| sources.push(source)).or_else(|error| unreadable(console, path, &error))?;
    }
    Ok((sources.len() == paths.len()).then_some(sources))
}

/// Reports the diagnostics, and gives the program unless one is an error.
pub fn load(console: &Console, paths: &[PathBuf], folders: &[PathBuf]) -> io::Result<Option<Program>> {
    let Some(sources) = read(console, paths)? else { return Ok(None) };
    let loaded = services::load(sources, folders, |path| fs::read(path));
    console.diagnostics(loaded.as_ref().map_or_else(|errors| &errors[..], |program| program.warnings()))?;
    Ok(loaded.ok())
}

/// Whether there are files, and all are in the format of the Rewrite Engines Competition.
pub fn are_rec(paths: &[PathBuf]) -> bool {
    !paths.is_empty() && paths.iter().all(|path| Language::of(path) == Language::Rec)
}

/// The queries given with `-q` or, if there are none, those of the files.
pub fn queries(console: &Console, subject: &Subject) -> io::Result<Option<Vec<Query>>> {
    let Some(program) = load(console, &subject.files, &subject.imports.folders())? else { return Ok(None) };
    let mut queries = if subject.queries.is_empty() { program.queries() } else { Vec::new() };
    for text in &subject.queries {
        match program.query(text) {
            Ok(query) => {
                console.diagnostics(query.warnings())?;
                queries.push(query);
            }
            Err(errors) => console.diagnostics(&errors)?,
        }
    }
    if queries.is_empty() && subject.queries.is_empty() {
        let form = if are_rec(&subject.files) { "a term under `EVAL`" } else { "`?- term.`" };
        console.remark(&format!("there is no query to run: write {form} in the file, or give one with -q"));
    }
    Ok((queries.len() >= subject.queries.len()).then_some(queries))
}

/// Talos's own folder under the one that `variable` names, or else under `fallback` in the home folder.
pub fn user_folder(variable: &str, fallback: &str) -> Option<PathBuf> {
    let named = std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
    Some(named.or_else(|| Some(std::env::home_dir()?.join(fallback)))?.join("talos"))
}

pub fn write(console: &Console, path: &Path, text: &str) -> io::Result<Status> {
    let failure = |error| {
        console
            .file_error("unwritable-file", path, &format!("cannot write {}: {error}", path.display()))
            .map(|()| Status::Failure)
    };
    fs::write(path, text).map_or_else(failure, |()| Ok(Status::Success))
}

/// The given files and the `.talos` files under the given folders, in order. `None` if a folder could not be read.
pub fn talos_files(console: &Console, paths: &[PathBuf]) -> io::Result<Option<Vec<PathBuf>>> {
    let (mut found, mut pending) = (Vec::new(), Vec::from_iter(paths.iter().rev().cloned()));
    while let Some(path) = pending.pop() {
        if !path.is_dir() {
            found.push(path);
            continue;
        }
        let entries = match fs::read_dir(&path).and_then(Iterator::collect::<io::Result<Vec<_>>>) {
            Ok(entries) => entries,
            Err(error) => return unreadable(console, &path, &error).map(|()| None),
        };
        // A link to a folder is not followed, so that a cycle of links does no harm.
        let is_wanted = |entry: &&fs::DirEntry| {
            entry.file_type().is_ok_and(|kind| kind.is_dir())
                || entry.path().is_file() && entry.path().extension().is_some_and(|extension| extension == "talos")
        };
        let first = pending.len();
        pending.extend(entries.iter().filter(is_wanted).map(fs::DirEntry::path));
        pending[first..].sort_by(|this, that| that.cmp(this));
    }
    Ok(Some(found))
}
