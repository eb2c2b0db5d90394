//! What a diagnostic holds for an editor: its fixes, as edits, and its other places.

use std::ops::Range;

use super::{Edit, first_word};
use crate::syntax::scan::{self, Token};
use crate::text::{Change, Fix};
use crate::{Diagnostic, Source};

/// A way to mend what a diagnostic reports.
pub struct QuickFix {
    /// Such as "Import `lists`".
    pub title: String,
    /// To the file of the diagnostic.
    pub edits: Vec<Edit>,
}

/// With the likeliest first.
pub fn quick_fixes(diagnostic: &Diagnostic) -> Vec<QuickFix> {
    let text = diagnostic.location().source().text();
    let placed = |Fix { title, changes }: &Fix| {
        let edits = changes.iter().map(|change| edit(text, change)).collect::<Option<_>>()?;
        Some(QuickFix { title: title.clone(), edits })
    };
    diagnostic.fixes().iter().filter_map(placed).collect()
}

/// The places besides its own that a diagnostic points at, each with what it says there.
pub fn other_places(diagnostic: &Diagnostic) -> impl Iterator<Item = (&Source, Range<usize>, &str)> {
    diagnostic.other_places().iter().map(|(location, text)| (location.source(), location.range(), text.as_str()))
}

fn edit(text: &str, change: &Change) -> Option<Edit> {
    let (range, text) = match change {
        // A word that is there already would not help.
        Change::Replace(span, new) if new.starts_with(' ') && text[..span.start].ends_with(new) => return None,
        Change::Replace(span, new) => (span.start..span.end, new.clone()),
        Change::Respell(span, name) => (first_word(text, span.start), name.clone()),
        // An operator of a `data` has no such keyword.
        Change::Modifier(name, word) => {
            let keyword =
                scan::code(&text[..name.start]).last().filter(|it| matches!(it.text, "function" | "relation"))?;
            (keyword.start..keyword.start, format!("{word} "))
        }
        Change::Import(module) => return import(text, module),
    };
    Some(Edit { range, text })
}

/// Among the first imports, in alphabetical order, or else before all code and the comment that belongs to it.
fn import(text: &str, module: &str) -> Option<Edit> {
    let insert = |at: usize, text: String| Some(Edit { range: at..at, text });
    let imports = Vec::from_iter(scan::sentences(text).take_while(|sentence| sentence[0].text == "import"));
    let is_later = |sentence: &&Vec<Token>| sentence.get(1).is_some_and(|target| target.text > module);
    match (imports.iter().find(is_later), imports.last()) {
        (Some(later), _) => insert(later[0].start, format!("import {module}.\n")),
        (None, Some(last)) => {
            let end = last.last()?.end();
            let line = text[end..].split('\n').next().filter(|rest| rest.trim_start().starts_with('%'));
            insert(end + line.map_or(0, str::len), format!("\nimport {module}."))
        }
        (None, None) => {
            let (mut start, mut end) = (0, 0);
            for token in scan::tokens(text) {
                if end == scan::shebang_length(text) || text[end..token.start].matches('\n').count() > 1 {
                    start = token.start;
                }
                if token.kind != scan::TokenKind::Comment {
                    break;
                }
                end = token.end();
            }
            insert(start, format!("import {module}.\n\n"))
        }
    }
}
