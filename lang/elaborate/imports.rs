//! Finds the file that an import means, and ranks the names that it brings.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::prelude::{self, embedded_module};
use super::scope::{Declarations, Layer};
use crate::syntax::tree::Import;
use crate::text::Source;

/// How the loader gets at the files that a program names.
pub type ReadFile<'a> = &'a mut dyn FnMut(&Path) -> io::Result<Vec<u8>>;

/// `path` without `.` and with `..` folded, so that one file has one name.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => _ = tidy.pop(),
            _ => tidy.push(component),
        }
    }
    tidy
}

/// What an import of `target` means in the file `importer`, or the file that could not be read.
///
/// It is looked for beside `importer`, then in `folders`, and then, unless it `is_path`, in the prelude.
pub fn find_module(
    importer: &Path,
    (target, is_path): (&str, bool),
    folders: &[PathBuf],
    read: ReadFile,
) -> Result<Source, (PathBuf, io::Error)> {
    let relative = if is_path { PathBuf::from(target) } else { PathBuf::from(format!("{target}.talos")) };
    let embedded = embedded_module(target).filter(|_| !is_path);
    let beside = tidy(&importer.with_file_name(&relative));
    // No file can import itself, so one that is named like a module of the prelude means that module.
    if let Some(embedded) = embedded.clone()
        && (importer.starts_with(prelude::FOLDER) || beside == tidy(importer))
    {
        return Ok(embedded);
    }

    let mut first_miss = None;
    for path in [beside].into_iter().chain(folders.iter().map(|folder| tidy(&folder.join(&relative)))) {
        match read(&path) {
            Ok(content) => return Ok(Source::new(path, content)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => _ = first_miss.get_or_insert((path, error)),
            Err(error) => return Err((path, error)),
        }
    }
    embedded.ok_or_else(|| first_miss.expect("the importer's own folder was tried"))
}

/// How strong the names of an imported file are. Those of `text` win over those of `strings` and the prelude's other
/// modules, and those of the program's own modules win over all.
pub fn rank(source: &Source) -> usize {
    match prelude::module_name(source) {
        Some("text") => 1,
        Some(_) => 0,
        None => 2,
    }
}

/// What a file imports, by [`rank`].
#[derive(Clone, Debug, Default)]
pub struct Imported(pub [Layer; 3]);

impl Imported {
    pub fn add(&mut self, import: &Import, source: &Source, exported: &Arc<Declarations>) {
        let layer = &mut self.0[rank(source)];
        match &import.qualifier {
            Some(qualifier) => layer.push(Arc::new(exported.qualified(&qualifier.text, false))),
            None => {
                let name = source.path().file_stem().unwrap_or_default().to_string_lossy();
                layer.extend([exported.clone(), Arc::new(exported.qualified(&name, true))]);
            }
        }
    }

    pub fn extend(&mut self, other: &Imported) {
        self.0.iter_mut().zip(&other.0).for_each(|(layer, more)| layer.extend_from_slice(more));
    }
}
