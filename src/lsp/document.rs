//! An open file.

use std::cell::OnceCell;

use gen_lsp_types::Uri;
use talos::services::Language;
use talos::services::editor::Index;
use talos::{Diagnostic, Source};

use super::places::{Lines, path_of};

pub struct Document {
    pub uri: Uri,
    /// Its path is where its imports are looked for.
    pub source: Source,
    /// Whether this is the file at that path, and not, say, its last commit under a `git:` URI.
    pub is_file: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// Made when it is first needed after a change.
    pub index: OnceCell<Index>,
}

impl Document {
    /// `None` for a file of Twelf, about which the server has nothing to say.
    pub fn new(uri: Uri, text: &str) -> Option<Document> {
        let path = path_of(&uri).unwrap_or_else(|| uri.as_ref().into());
        // Decoding would drop a byte-order mark, but the editor counts it as a column.
        let text = text.strip_prefix('\u{feff}').map_or_else(|| text.to_owned(), |rest| format!(" {rest}"));
        (Language::of(&path) != Language::Twelf).then(|| Document {
            is_file: uri.as_ref().starts_with("file:"),
            uri,
            source: Source::new(path, text),
            diagnostics: Vec::new(),
            index: OnceCell::new(),
        })
    }

    pub fn lines(&self) -> Lines<'_> {
        Lines::of(self.source.text())
    }
}
