//! What may come of a word that is being typed.

use std::collections::BTreeSet;

use super::{KEYWORDS, TokenKind, tokens};
use crate::Program;

/// The start of the word at the cursor.
pub struct Stem<'a> {
    /// What has been typed of it.
    pub text: &'a str,
    /// Whether it follows the point of a selection.
    pub is_field: bool,
}

impl<'a> Stem<'a> {
    /// The stem that `before` ends with. `begins_name` says whether any name starts with a text.
    pub fn of(before: &'a str, begins_name: impl Fn(&str) -> bool) -> Self {
        let last_two = tokens(before).fold([None, None], |[_, last], token| [last, Some(token)]);
        let [previous, Some(last)] = last_two else { return Stem { text: "", is_field: false } };
        let joined = previous.filter(|previous| previous.range().end == last.range().start);
        let joined = joined.map(|previous| &before[previous.range().start..]);
        let (text, is_field) = match (last.kind(), &before[last.range()], joined) {
            _ if last.range().end < before.len() => ("", false),
            (TokenKind::Stop, _, Some(_)) => ("", true),
            (TokenKind::Field, word, _) => (word, true),
            (TokenKind::Name | TokenKind::Keyword | TokenKind::Variable, word, _) => (word, false),
            // These join a name only once a letter follows, so until then a hyphen may also be a subtraction.
            (_, "-" | "::", Some(word)) if word.ends_with("::") || begins_name(word) => (word, false),
            _ => ("", false),
        };
        Stem { text, is_field }
    }

    /// The keywords that start so.
    pub fn keywords(&self) -> impl Iterator<Item = &'static str> {
        KEYWORDS.into_iter().filter(|keyword| !self.is_field && keyword.starts_with(self.text))
    }
}

/// The stem that `before` ends with, and the words that it could become in a query to `program`.
pub fn completions<'a>(program: &'a Program, before: &'a str) -> (&'a str, BTreeSet<&'a str>) {
    let world = &program.world;
    let names = |stem: &str| match stem.split_once("::") {
        Some((qualifier, _)) => world.scope.values_qualified_by(qualifier),
        None => world.scope.value_names().collect(),
    };
    let stem = Stem::of(before, |stem| names(stem).iter().any(|name| name.starts_with(stem)));
    let words = match stem.is_field {
        true => {
            let constructors = world.system.constructors.iter();
            let open = constructors.filter(|it| !it.is_private || world.roots.contains(&it.span.file));
            open.flat_map(|constructor| &constructor.field_names).map(String::as_str).collect()
        }
        false => names(stem.text),
    };
    let mut words = BTreeSet::from_iter(words.into_iter().filter(|word| word.starts_with(stem.text)));
    stem.keywords().for_each(|keyword| _ = words.insert(keyword));
    (stem.text, words)
}
