//! Reading programs from the file system.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use talos::services::{self, Intake, Language};
use talos::{Options, Program, Query, Source};

use crate::arguments::{Imports, Subject};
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

/// A program's files of facts are read within the `limits` on memory, and until those are interrupted.
fn intake(imports: &Imports, limits: &Options) -> Intake {
    const PATIENCE: Duration = Duration::from_millis(500);
    let (interrupt, start) = (limits.interrupt.clone(), Instant::now());
    let watcher = move |path: &Path, part: f64| {
        if start.elapsed() > PATIENCE {
            let line = format!("reading {}: {:.0}%", path.display(), 100.0 * part);
            Console::progress(if part < 1.0 { &line } else { "" });
        }
        !interrupt.is_raised()
    };
    let (replaced, memory) = (imports.facts.clone(), Some(limits.memory));
    Intake { replaced, memory, watcher: Some(Arc::new(watcher)), ..Intake::default() }
}

/// A file that a program names. One of data, which may be endless, is refused if it is longer than `most_bytes`.
pub fn read_named(path: &Path, most_bytes: u64) -> io::Result<Vec<u8>> {
    if path.extension().is_some_and(|extension| extension == "talos" || extension == "rec") {
        return fs::read(path);
    }
    let mut content = Vec::new();
    let reader: Box<dyn Read> = if path == "-" {
        Box::new(io::stdin())
    } else {
        let file = fs::File::open(path)?;
        match file.metadata()?.len() {
            length if length > most_bytes => return Err(io::ErrorKind::FileTooLarge.into()),
            length => content.try_reserve_exact(length as usize + 1)?,
        }
        Box::new(file)
    };
    let length = reader.take(most_bytes.saturating_add(1)).read_to_end(&mut content)?;
    if length as u64 > most_bytes { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(content) }
}

/// Reports the diagnostics, and gives the program unless one is an error.
pub fn load(
    console: &Console,
    paths: &[PathBuf],
    imports: &Imports,
    limits: &Options,
) -> io::Result<Result<Program, Status>> {
    let Some(sources) = read(console, paths)? else { return Ok(Err(Status::Failure)) };
    let intake = intake(imports, limits);
    let loaded = services::load(sources, &imports.folders(), intake, |path| read_named(path, limits.memory));
    console.diagnostics(loaded.as_ref().map_or_else(|errors| &errors[..], |program| program.warnings()))?;
    Ok(loaded.map_err(|errors| match () {
        () if limits.interrupt.is_raised() => Status::Interrupted,
        () if errors.iter().any(|error| error.code() == "out-of-memory") => Status::Limit,
        () => Status::Failure,
    }))
}

/// Whether there are files, and all are in the format of the Rewrite Engines Competition.
pub fn are_rec(paths: &[PathBuf]) -> bool {
    !paths.is_empty() && paths.iter().all(|path| Language::of(path) == Language::Rec)
}

/// The queries given with `-q` or, if there are none, those of the files.
pub fn queries(console: &Console, subject: &Subject, limits: &Options) -> io::Result<Result<Vec<Query>, Status>> {
    let program = match load(console, &subject.files, &subject.imports, limits)? {
        Ok(program) => program,
        Err(status) => return Ok(Err(status)),
    };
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
    Ok(if queries.len() >= subject.queries.len() { Ok(queries) } else { Err(Status::Failure) })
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
