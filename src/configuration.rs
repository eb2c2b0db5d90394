//! Twelf's `.cfg` files, which list signatures and other `.cfg` files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use talos::Source;

use crate::console::Console;

/// A line of a configuration.
struct Listed {
    path: PathBuf,
    configuration: PathBuf,
    line: usize,
}

fn is_configuration(source: &Source) -> bool {
    source.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cfg"))
}

fn listed(configuration: &Source) -> Vec<Listed> {
    let entry = |(text, line): (&str, usize)| {
        let name = text.split('%').next().map(str::trim).filter(|name| !name.is_empty())?;
        let path = configuration.path().with_file_name("").join(name);
        Some(Listed { path, configuration: configuration.path().to_owned(), line })
    };
    configuration.text().lines().zip(1..).filter_map(entry).collect()
}

/// One name for a file, however a configuration spells the way to it.
fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// The signatures that `source` stands for. As in Twelf, a file counts only where it is first listed.
///
/// `None` if a file could not be read, which has then been reported.
pub fn signatures(console: &Console, source: Source) -> io::Result<Option<Vec<Source>>> {
    if !is_configuration(&source) {
        return Ok(Some(vec![source]));
    }
    let mut seen = HashSet::from([identity(source.path())]);
    let mut pending = Vec::from_iter(listed(&source).into_iter().rev());
    let (mut found, mut is_complete) = (Vec::new(), true);
    while let Some(Listed { path, configuration, line }) = pending.pop() {
        if !seen.insert(identity(&path)) {
            continue;
        }
        match fs::read(&path).map(|content| Source::new(&path, content)) {
            Ok(inner) if is_configuration(&inner) => pending.extend(listed(&inner).into_iter().rev()),
            Ok(signature) => found.push(signature),
            Err(error) => {
                let place = format!("{}:{line}", configuration.display());
                let message = format!("cannot read {}, which is listed at {place}: {error}", path.display());
                console.file_error("unreadable-file", &path, &message)?;
                is_complete = false;
            }
        }
    }
    Ok(is_complete.then_some(found))
}
