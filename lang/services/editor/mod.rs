//! What an editor asks about a file. All of it works on a text with errors, and in bytes of that text.

mod fixes;
mod index;
mod rename;
mod signature;
mod suggestions;
mod visible;

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

pub use crate::elaborate::Role;
pub use fixes::{QuickFix, other_places, quick_fixes};
pub use index::{Index, Occurrence, Symbol};
pub use rename::{rename, why_fixed};
pub use signature::{Call, call_at};
pub use suggestions::{Suggestion, SuggestionKind, suggestions};

/// The files around the one that is asked about.
pub trait Project {
    /// Where imports are looked for, after the importer's own folder.
    fn folders(&self) -> &[PathBuf];
    /// A file as the user sees it, saved or not.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
    /// The names in a folder. Those of folders end in `/`.
    fn list(&self, folder: &Path) -> Vec<String>;
    /// One path for all that lead to the same file.
    fn real_path(&self, path: &Path) -> PathBuf;
}

/// A change to a text. Those that come together do not overlap.
#[derive(Clone, Debug)]
pub struct Edit {
    /// The bytes that go.
    pub range: Range<usize>,
    /// What comes in their place.
    pub text: String,
}

/// `text` after `edits`.
pub fn edited(text: &str, edits: &[Edit]) -> String {
    let mut edits = Vec::from_iter(edits);
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    let (mut result, mut end) = (String::new(), 0);
    for edit in edits {
        result.extend([&text[end..edit.range.start], &edit.text]);
        end = edit.range.end;
    }
    result + &text[end..]
}

/// The word or the operator that a term or a type starts with.
fn first_word(text: &str, start: usize) -> Range<usize> {
    let word = crate::syntax::scan::code(&text[start..]).find(|token| !matches!(token.text, "(" | "!"));
    word.map_or(start..start, |word| start + word.start..start + word.end())
}
