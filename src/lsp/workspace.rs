//! The documents that an editor has open.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use talos::Source;
use talos::services::{self, DeclarationKind, Intake};

use super::document::{self, Document};
use super::{features, wire};
use crate::files::read_named;

/// One slip in a table of facts can be repeated on every line.
const MOST_DIAGNOSTICS: usize = 500;

/// They are read again at every change.
const LARGEST_FILE_OF_FACTS: u64 = 4 << 20;

pub struct Workspace {
    /// By URI.
    documents: BTreeMap<String, Document>,
    /// Where imports are looked for.
    folders: Vec<PathBuf>,
}

fn publish(uri: &str, diagnostics: Vec<Value>) -> io::Result<()> {
    wire::notify("textDocument/publishDiagnostics", json!({"uri": uri, "diagnostics": diagnostics}))
}

impl Workspace {
    pub fn new(folders: Vec<PathBuf>) -> Workspace {
        Workspace { documents: BTreeMap::new(), folders }
    }

    /// An open file is read as the editor has it, saved or not.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let open = self.documents.values().find(|document| document.is_file && document.source.path() == path);
        open.map_or_else(|| read_named(path, LARGEST_FILE_OF_FACTS), |document| Ok(document.source.text().into()))
    }

    pub fn hear(&mut self, method: &str, parameters: &Value) -> io::Result<()> {
        let Some(uri) = parameters["textDocument"]["uri"].as_str() else { return Ok(()) };
        let text = match method {
            "textDocument/didOpen" => parameters["textDocument"]["text"].as_str(),
            "textDocument/didChange" => {
                parameters["contentChanges"].as_array().and_then(|changes| changes.last()?["text"].as_str())
            }
            "textDocument/didClose" if self.documents.remove(uri).is_some() => {
                publish(uri, Vec::new())?;
                None
            }
            "textDocument/didSave" => None,
            _ => return Ok(()),
        };
        if let Some(document) = text.and_then(|text| Document::new(uri, text)) {
            self.documents.insert(uri.to_owned(), document);
        }
        // Any open file may import the one that changed.
        Vec::from_iter(self.documents.keys().cloned()).iter().try_for_each(|uri| self.check(uri))
    }

    fn check(&mut self, uri: &str) -> io::Result<()> {
        let source = &self.documents[uri].source;
        let intake = Intake { skips_large_files: true, ..Intake::default() };
        let loaded = services::load(vec![source.clone()], &self.folders, intake, |path| self.read(path));
        let found = loaded.as_ref().map_or_else(|errors| &errors[..], |program| program.warnings());
        let mut gravest = Vec::from_iter(found);
        gravest.sort_by_key(|diagnostic| diagnostic.severity() != talos::Severity::Error);
        gravest.truncate(MOST_DIAGNOSTICS);
        publish(uri, gravest.into_iter().map(|diagnostic| features::diagnostic(source, diagnostic)).collect())?;
        if let Some(document) = self.documents.get_mut(uri) {
            document.program = loaded.ok();
        }
        Ok(())
    }

    fn imported_at(&self, source: &Source, offset: usize) -> Option<Source> {
        let import = services::outline(source).into_iter().find(|declaration| {
            declaration.kind == DeclarationKind::Import
                && (declaration.range.start..=declaration.range.end).contains(&offset)
        })?;
        services::imported(&import, &self.folders, &mut |path| self.read(path)).map(|(source, _)| source)
    }

    /// `None` for a method that is not supported.
    pub fn answer(&self, method: &str, parameters: &Value) -> Option<Value> {
        let feature = match method {
            "textDocument/hover" => features::hover,
            "textDocument/definition" => features::definition,
            "textDocument/completion" => features::completion,
            "textDocument/documentSymbol" => features::symbols,
            "textDocument/formatting" => features::formatting,
            _ => return None,
        };
        let document = parameters["textDocument"]["uri"].as_str().and_then(|uri| self.documents.get(uri));
        let request = document.map(|document| {
            let offset = document::offset(document.source.text(), &parameters["position"]);
            let visible = services::visible(&document.source, &self.folders, |path| self.read(path));
            features::Request { document, offset, visible, imported: self.imported_at(&document.source, offset) }
        });
        Some(request.and_then(|request| feature(&request)).unwrap_or(Value::Null))
    }
}
