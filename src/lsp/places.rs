//! The protocol's positions and URIs, to and from bytes and paths.

use std::ops::Range;
use std::path::{Path, PathBuf};

use gen_lsp_types::{self as lsp, Position, TextEdit, Uri};
use talos::services::editor::Edit;
use url::Url;

/// A text with the start of each line. Columns count UTF-16 code units.
pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

pub fn units(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

impl<'a> Lines<'a> {
    pub fn of(text: &'a str) -> Self {
        Lines { text, starts: [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect() }
    }

    fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        Position::new(line as u32, units(&self.text[self.starts[line]..offset]))
    }

    pub fn range(&self, bytes: &Range<usize>) -> lsp::Range {
        lsp::Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    pub fn edits(&self, edits: Vec<Edit>) -> Vec<TextEdit> {
        edits.into_iter().map(|edit| TextEdit::new(self.range(&edit.range), edit.text)).collect()
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let start = self.starts.get(line as usize).copied().unwrap_or(self.text.len());
        let (mut units, line) = (0, self.text[start..].split('\n').next().unwrap_or(""));
        let is_reached = |&(_, next): &(usize, char)| {
            units += next.len_utf16();
            units > character as usize
        };
        start + line.char_indices().find(is_reached).map_or(line.len(), |(at, _)| at)
    }
}

/// The path in a URI of any scheme.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    Url::parse(uri.as_ref()).ok()?.to_file_path().ok()
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    Url::from_file_path(path).ok().map(|url| String::from(url).into())
}

/// The prelude lives in the binary, so an editor is given a copy of a module in the user's cache.
pub fn unpacked(name: &Path, text: &str) -> Option<PathBuf> {
    let cache = crate::files::user_folder("XDG_CACHE_HOME", ".cache")?;
    let folder = cache.join(concat!("prelude-", env!("CARGO_PKG_VERSION")));
    let path = folder.join(name);
    // An editor that has it open would notice each new writing.
    if std::fs::read_to_string(&path).ok().as_deref() != Some(text) {
        std::fs::create_dir_all(&folder).and_then(|()| std::fs::write(&path, text)).ok()?;
    }
    Some(path)
}
