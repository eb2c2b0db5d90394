//! An open file, and the protocol's positions and URIs.

use std::ops::Range;
use std::path::Path;

use serde_json::{Value, json};
use talos::services::Language;
use talos::{Program, Source};
use url::Url;

pub struct Document {
    pub uri: String,
    /// Its path is where its imports are looked for.
    pub source: Source,
    /// Whether this is the file at that path, and not, say, its last commit under a `git:` URI.
    pub is_file: bool,
    /// Present while the text has no error.
    pub program: Option<Program>,
}

impl Document {
    /// `None` for a file of Twelf, about which the server has nothing to say.
    pub fn new(uri: &str, text: &str) -> Option<Document> {
        let url = Url::parse(uri).ok();
        let path = url.as_ref().and_then(|url| url.to_file_path().ok()).unwrap_or_else(|| uri.into());
        if Language::of(&path) == Language::Twelf {
            return None;
        }
        Some(Document {
            uri: uri.to_owned(),
            source: Source::new(path, text),
            is_file: url.is_some_and(|url| url.scheme() == "file"),
            program: None,
        })
    }
}

/// Columns count UTF-16 code units.
pub fn position(text: &str, offset: usize) -> Value {
    let before = &text[..offset];
    json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap_or("").encode_utf16().count()})
}

pub fn range(text: &str, bytes: Range<usize>) -> Value {
    json!({"start": position(text, bytes.start), "end": position(text, bytes.end)})
}

/// A position past the end of its line, or of the text, means that end.
pub fn offset(text: &str, position: &Value) -> usize {
    let [line, character] = ["line", "character"].map(|field| position[field].as_u64().unwrap_or(0) as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let (mut units, line) = (0, text[start..].split('\n').next().unwrap_or(""));
    let is_reached = |&(_, next): &(usize, char)| {
        units += next.len_utf16();
        units > character
    };
    start + line.char_indices().find(is_reached).map_or(line.len(), |(at, _)| at)
}

pub fn uri_of(path: &Path) -> String {
    Url::from_file_path(path).map_or_else(|()| path.to_string_lossy().into_owned(), String::from)
}
