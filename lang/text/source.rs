//! Files and spans.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::decode::decode;

/// The text of one file, under the name that messages give it.
#[derive(Clone, Debug)]
pub struct Source(Arc<File>);

#[derive(Debug)]
struct File {
    path: PathBuf,
    text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// Decodes `content`, which may be UTF-8, UTF-16 or Windows-1252 with any line ends.
    ///
    /// The extension of `path` selects the language (`.rec` for REC), and imports are looked up beside it.
    pub fn new(path: impl Into<PathBuf>, content: impl AsRef<[u8]>) -> Source {
        Source(Arc::new(File { path: path.into(), text: decode(content.as_ref()), line_starts: OnceLock::new() }))
    }

    /// The path that was given to [`Source::new`].
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// The decoded text, with `\n` as its line end.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The line and the column in characters, both from 1.
    pub(crate) fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let starts = self.0.line_starts.get_or_init(|| codespan_reporting::files::line_starts(self.text()).collect());
        let line = starts.partition_point(|&start| start <= offset);
        (line, self.text()[starts[line - 1]..offset].chars().count() + 1)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(usize);

/// A range of bytes in one file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Source>);

impl Sources {
    pub fn add(&mut self, source: Source) -> FileId {
        self.0.push(source);
        FileId(self.0.len() - 1)
    }

    pub fn get(&self, file: FileId) -> &Source {
        &self.0[file.0]
    }

    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.0.iter()
    }

    pub fn snippet(&self, span: Span) -> &str {
        &self.get(span.file).text()[span.start..span.end]
    }
}
