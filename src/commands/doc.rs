//! `talos doc`.

use std::io::{self, Write};
use std::path::Path;

use talos::services::{self, Intake, Language};
use talos::{Severity, Source};

use crate::arguments::Doc;
use crate::console::Console;
use crate::files;
use crate::status::Status;
use crate::stdout::Stdout;

pub fn doc(Doc { paths, imports, output }: &Doc) -> io::Result<Status> {
    let console = &Console::new(*output);
    let Some(found) = files::talos_files(console, paths)? else { return Ok(Status::Failure) };
    if let ([], [folder, ..]) = (&found[..], &paths[..]) {
        let message = format!("{} has no .talos file", folder.display());
        return console.file_error("unreadable-file", folder, &message).map(|()| Status::Failure);
    }
    let (mut modules, mut status) = (Vec::new(), Status::Success);
    for path in found {
        let Some(module) = module(console, &path)? else { return Ok(Status::Failure) };
        // A page needs no facts, so their files count as too large to read.
        let intake = Intake { skips_large_files: true, ..Intake::default() };
        let read = |path: &Path| match path.extension().is_some_and(|it| it == "talos" || it == "rec") {
            true => std::fs::read(path),
            false => Err(io::ErrorKind::FileTooLarge.into()),
        };
        if let Err(found) = services::load(vec![module.clone()], &imports.folders(), intake, read) {
            console
                .diagnostics(&Vec::from_iter(found.iter().filter(|it| it.severity() == Severity::Error).cloned()))?;
            status = Status::Failure;
        }
        modules.push(module);
    }
    let preface = match &paths[..] {
        [folder] => std::fs::read(folder.join("README.md")).ok().map(|content| Source::new(folder, content)),
        _ => None,
    };
    let page = services::reference_page(preface.as_ref().map(Source::text), &modules);
    console.emit(|| serde_json::json!({"type": "page", "markdown": page}))?;
    if !console.json {
        Stdout.write_all(page.as_bytes())?;
    }
    Ok(status)
}

/// `None` after a report. A name that no file has may be that of a module of the prelude.
fn module(console: &Console, path: &Path) -> io::Result<Option<Source>> {
    if let Some(embedded) = path.to_str().filter(|_| !path.exists()).and_then(services::prelude_module) {
        return Ok(Some(embedded));
    }
    if matches!(Language::of(path), Language::Rec | Language::Twelf) {
        let message = format!("{} is not a Talos module, and so has no page", path.display());
        return console.file_error("unsupported", path, &message).map(|()| None);
    }
    Ok(files::read(console, &[path.to_owned()])?.and_then(|mut sources| sources.pop()))
}
