//! The documents that an editor has open, and the files around them.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};

use gen_lsp_types::{self as lsp, TextDocumentContentChangeEvent as Change, Uri};
use talos::services::editor::{Index, Project, Symbol};
use talos::services::{self, Intake};
use talos::{Diagnostic, Severity, Source};
use walkdir::{DirEntry, WalkDir};

use super::document::Document;
use super::places::{path_of, unpacked, uri_of};
use crate::files::read_named;

/// One slip in a table of facts can be repeated on every line.
const MOST_DIAGNOSTICS: usize = 500;

/// They are read again at every change.
const LARGEST_FILE_OF_FACTS: u64 = 4 << 20;

/// A file may be opened in a folder that holds a whole disk.
const MOST_ENTRIES_SEARCHED: usize = 200_000;

pub struct Workspace {
    /// By URI.
    documents: BTreeMap<String, Document>,
    /// Where imports are looked for.
    folders: Vec<PathBuf>,
    /// The folders that the editor has open.
    roots: Vec<PathBuf>,
}

/// A place in an open document.
pub struct Cursor<'a> {
    pub document: &'a Document,
    pub offset: usize,
}

impl Workspace {
    pub fn new(folders: &[PathBuf], client: &lsp::InitializeParams) -> Workspace {
        #[expect(deprecated, reason = "older editors send nothing else")]
        let mut roots = Vec::from_iter(&client.root_uri);
        if let Some(lsp::WorkspaceFolders::WorkspaceFolderList(open)) =
            &client.workspace_folders_initialize_params.workspace_folders
        {
            roots.extend(open.iter().map(|folder| &folder.uri));
        }
        Workspace {
            documents: BTreeMap::new(),
            folders: folders.iter().filter_map(|folder| std::path::absolute(folder).ok()).collect(),
            roots: roots.into_iter().filter_map(path_of).collect(),
        }
    }

    fn set(&mut self, uri: Uri, text: &str) {
        self.documents.extend(Document::new(uri, text).map(|document| (document.uri.to_string(), document)));
    }

    pub fn open(&mut self, opened: lsp::DidOpenTextDocumentParams) {
        self.set(opened.text_document.uri, &opened.text_document.text);
    }

    /// The server has asked for whole texts.
    pub fn change(&mut self, mut changed: lsp::DidChangeTextDocumentParams) {
        if let Some(Change::TextDocumentContentChangeWholeDocument(whole)) = changed.content_changes.pop() {
            self.set(changed.text_document.text_document_identifier.uri, &whole.text);
        }
    }

    /// False if it was not open.
    pub fn close(&mut self, uri: &Uri) -> bool {
        self.documents.remove(uri.as_ref()).is_some()
    }

    pub fn check_all(&mut self) {
        let found = Vec::from_iter(self.documents().map(|document| self.check(&document.source)));
        for (document, diagnostics) in self.documents.values_mut().zip(found) {
            document.diagnostics = diagnostics;
            document.index.take();
        }
    }

    fn check(&self, source: &Source) -> Vec<Diagnostic> {
        let intake = Intake { skips_large_files: true, ..Intake::default() };
        let loaded = services::load(vec![source.clone()], &self.folders, intake, |path| self.read(path));
        let mut gravest = Vec::from_iter(loaded.as_ref().map_or_else(|errors| &errors[..], |it| it.warnings()));
        gravest.sort_by_key(|diagnostic| diagnostic.severity() != Severity::Error);
        gravest.into_iter().take(MOST_DIAGNOSTICS).cloned().collect()
    }

    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        self.documents.values()
    }

    pub fn document(&self, identifier: &lsp::TextDocumentIdentifier) -> Option<&Document> {
        self.documents.get(identifier.uri.as_ref())
    }

    pub fn cursor(&self, place: &lsp::TextDocumentPositionParams) -> Option<Cursor<'_>> {
        let document = self.document(&place.text_document)?;
        Some(Cursor { document, offset: document.lines().offset(place.position) })
    }

    pub fn index<'a>(&self, document: &'a Document) -> &'a Index {
        document.index.get_or_init(|| Index::new(&document.source, self))
    }

    fn open_file(&self, path: &Path) -> Option<&Document> {
        let real = self.real_path(path);
        self.documents().find(|document| document.is_file && self.real_path(document.source.path()) == real)
    }

    /// How the editor knows `source`, which `asker` has led to.
    pub fn uri(&self, source: &Source, asker: &Document) -> Option<Uri> {
        match source.path().strip_prefix("<prelude>") {
            Ok(name) => uri_of(&unpacked(name, source.text())?),
            Err(_) if source.path() == asker.source.path() => Some(asker.uri.clone()),
            Err(_) => self.open_file(source.path()).map(|open| open.uri.clone()).or_else(|| uri_of(source.path())),
        }
    }

    /// `asker`, and the other files that could refer to its `symbol` and have one of `words` in them.
    pub fn files_around(&self, asker: &Document, symbol: &Symbol, words: &[&str]) -> Result<Vec<Source>, String> {
        let mut files = vec![asker.source.clone()];
        if symbol.is_local() || !asker.is_file {
            return Ok(files);
        }
        let mut paths = Vec::from_iter(self.documents().filter(|it| it.is_file).map(|it| it.source.path().to_owned()));
        paths.extend(self.talos_files(&[asker.source.path(), symbol.source.path()])?);
        let mut seen = BTreeSet::from([self.real_path(asker.source.path())]);
        for path in paths.into_iter().filter(|path| seen.insert(self.real_path(path))) {
            let content = self.read(&path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
            files.extend(
                Some(Source::new(path, content)).filter(|it| words.iter().any(|word| it.text().contains(word))),
            );
        }
        Ok(files)
    }

    /// Those under the editor's folders, those for imports, and those of `neighbours`. Hidden folders are left out.
    fn talos_files(&self, neighbours: &[&Path]) -> Result<Vec<PathBuf>, String> {
        let beside = neighbours.iter().filter(|path| path.is_absolute()).filter_map(|path| path.parent());
        let folders = self.roots.iter().chain(&self.folders).map(PathBuf::as_path).chain(beside);
        let mut folders = Vec::from_iter(folders.map(|folder| self.real_path(folder)));
        folders.sort();
        let is_hidden = |name: &std::ffi::OsStr| name.as_encoded_bytes().starts_with(b".");
        folders.dedup_by(|inner, outer| inner.strip_prefix(outer).is_ok_and(|rest| !rest.iter().any(is_hidden)));

        let mut found = Vec::new();
        for folder in &folders {
            let is_wanted = |entry: &DirEntry| entry.depth() == 0 || !is_hidden(entry.file_name());
            let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_wanted);
            for (count, path) in entries.flatten().map(DirEntry::into_path).enumerate() {
                if count == MOST_ENTRIES_SEARCHED {
                    return Err(format!("{} has too many files to search: over {count}", folder.display()));
                }
                found.extend((path.extension().is_some_and(|it| it == "talos") && path.is_file()).then_some(path));
            }
        }
        Ok(found)
    }
}

impl Project for Workspace {
    fn folders(&self) -> &[PathBuf] {
        &self.folders
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        match self.open_file(path) {
            Some(document) => Ok(document.source.text().into()),
            // Standard input is the editor's.
            None if path == "-" => Err(io::ErrorKind::NotFound.into()),
            None => read_named(path, LARGEST_FILE_OF_FACTS),
        }
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let name = |entry: DirEntry| {
            Some([entry.file_name().to_str()?, if entry.path().is_dir() { "/" } else { "" }].concat())
        };
        WalkDir::new(folder)
            .min_depth(1)
            .max_depth(1)
            .sort_by_file_name()
            .into_iter()
            .flatten()
            .filter_map(name)
            .collect()
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}
