//! What a file declares, found from its tokens alone, so that a half-written file has an outline too.

use std::ops::Range;

use crate::elaborate::{self, is_helper};
use crate::syntax;
use crate::syntax::scan::{self, KEYWORDS, Token, starts_variable};
use crate::text::{Location, Sources};
use crate::{Diagnostics, Source};

/// What sort of thing a name is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    /// `import`.
    Import,
    /// `data`.
    Type,
    /// `type`.
    Alias,
    /// One of a type's constructors.
    Constructor,
    /// One of a constructor's fields.
    Field,
    /// A function, an operator of a type, or a relation.
    Function,
    /// A lemma or a property.
    Claim,
}

/// A declared name.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// The name. That of an import may be a path in quotes.
    pub name: String,
    /// What sort of thing it is.
    pub kind: DeclarationKind,
    /// Whether other files cannot name it.
    pub is_private: bool,
    /// The sentence that declares it.
    pub heading: String,
    /// The comment lines just above that.
    pub comment: String,
    /// Its file.
    pub source: Source,
    /// The bytes of the name there.
    pub range: Range<usize>,
}

impl Declaration {
    /// Whether an import of its file gives it.
    pub(super) fn is_exported(&self) -> bool {
        !self.is_private && !matches!(self.kind, DeclarationKind::Import | DeclarationKind::Claim)
    }
}

fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| first == '∅' || first.is_alphabetic() && !first.is_uppercase())
}

fn is_signature(words: &[&str]) -> bool {
    let is_parameter = |word: &&str| word.starts_with(starts_variable) || matches!(*word, "(" | ",");
    words.iter().skip(1).find(|word| !is_parameter(word)) == Some(&":")
}

/// What a sentence declares after any `private`, and which of its words is the name. `section` is as in `operator.`
fn declared(words: &[&str], section: &str) -> Option<(DeclarationKind, usize)> {
    let (kind, position) = match words {
        ["import", path, ..] if path.starts_with('"') => return Some((DeclarationKind::Import, 1)),
        ["import", name, ..] if is_name(name) => (DeclarationKind::Import, 1),
        ["data", name, ..] if is_name(name) => (DeclarationKind::Type, 1),
        ["type", name, next, ..] if is_name(name) && (!KEYWORDS.contains(name) || *next == "=") => {
            (DeclarationKind::Alias, 1)
        }
        ["tabled", "nondeterministic", "function", _, ..] => (DeclarationKind::Function, 3),
        ["nondeterministic" | "tabled" | "least" | "greatest", "function", _, ..] | ["tabled", "relation", _, ..] => {
            (DeclarationKind::Function, 2)
        }
        ["function" | "relation", name, ..] if is_name(name) => (DeclarationKind::Function, 1),
        ["lemma" | "property", name, ..] if is_name(name) => (DeclarationKind::Claim, 1),
        _ if section == "constructor" => (DeclarationKind::Constructor, 0),
        _ if section == "operator" && is_signature(words) => (DeclarationKind::Function, 0),
        _ => return None,
    };
    is_name(words.get(position)?).then_some((kind, position))
}

/// The name of each parameter or field in a heading, with the end of the type that follows it, or else its own.
pub(super) fn parameters<'a>(heading: &[Token<'a>]) -> Vec<(Token<'a>, usize)> {
    let list = heading.iter().skip_while(|token| token.kind == scan::TokenKind::Word);
    let (mut parameters, mut depth, mut is_first) = (Vec::<(Token, usize)>::new(), 0, true);
    for token in list {
        match (token.text, depth) {
            ("(", 0) => {}
            (_, 0) | (")", 1) => break,
            (",", 1) => is_first = true,
            (word, _) if std::mem::take(&mut is_first) && word.starts_with(starts_variable) => {
                parameters.push((*token, token.end()));
            }
            _ => parameters.last_mut().into_iter().for_each(|(_, end)| *end = token.end()),
        }
        depth += i32::from(token.text == "(") - i32::from(token.text == ")");
    }
    parameters
}

/// Without its comments, and with one space for each gap.
fn on_one_line(sentence: &[Token]) -> String {
    let runs = sentence.chunk_by(|token, next| token.end() == next.start);
    Vec::from_iter(runs.map(|run| String::from_iter(run.iter().map(|token| token.text)))).join(" ")
}

/// What an import of `source` calls it.
pub(super) fn module_name(source: &Source) -> String {
    source.path().file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The comment lines that a file starts with, unless they are those of its first declaration.
pub(super) fn module_comment(source: &Source) -> String {
    let text = source.text()[scan::shebang_length(source.text())..].trim_start();
    let length = text.split_inclusive('\n').take_while(|line| line.trim_start().starts_with('%')).map(str::len).sum();
    let (lines, next) = (&text[..length], text[length..].lines().next().unwrap_or_default());
    match scan::code(next).next() {
        Some(word) if word.text != "import" => String::new(),
        _ => comment(&[lines.trim_end(), "\n"].concat()),
    }
}

/// The comment lines that `above` ends with.
fn comment(above: &str) -> String {
    let lines = above.trim_end_matches([' ', '\t']).strip_suffix('\n').unwrap_or("").rsplit('\n');
    let lines = lines.map_while(|line| line.trim_start().strip_prefix('%'));
    let mut lines = Vec::from_iter(lines.map(|line| line.trim_start_matches('%').trim()));
    lines.reverse();
    lines.join("\n")
}

/// The declarations of one file, in order.
pub fn outline(source: &Source) -> Vec<Declaration> {
    let (text, is_prelude) = (source.text(), elaborate::module_name(source).is_some());
    let (mut declarations, mut section, mut in_private) = (Vec::new(), "", false);
    for sentence in scan::sentences(text) {
        let words = Vec::from_iter(sentence.iter().map(|token| token.text));
        if let [word @ ("constructor" | "operator" | "end"), "."] = words[..] {
            section = word;
            continue;
        }
        let marks = usize::from(matches!(words[..], ["private", next, ..] if is_name(next)));
        let Some((kind, position)) = declared(&words[marks..], section) else { continue };
        if position > 0 {
            (section, in_private) = ("", marks > 0);
        }
        let name = sentence[marks + position];
        let declaration = Declaration {
            name: name.text.to_owned(),
            kind,
            is_private: in_private || is_prelude && is_helper(name.text),
            comment: comment(&text[..sentence[0].start]),
            heading: on_one_line(&sentence),
            source: source.clone(),
            range: name.start..name.end(),
        };
        declarations.push(declaration.clone());
        if kind == DeclarationKind::Constructor {
            declarations.extend(parameters(&sentence).into_iter().map(|(field, _)| Declaration {
                name: field.text.to_owned(),
                kind: DeclarationKind::Field,
                range: field.start..field.end(),
                ..declaration.clone()
            }));
        }
    }
    declarations
}

/// The bytes of a location in its file's text.
pub fn range_of(location: &Location) -> Range<usize> {
    location.range()
}

/// The text of a Talos file, laid out afresh. Only white space changes.
pub fn format(source: &Source) -> Result<String, Diagnostics> {
    let mut sources = Sources::default();
    let file = sources.add(source.clone());
    syntax::parse_file(file, source.text())
        .and_then(|_| syntax::format(file, source.text()))
        .map_err(|problems| Diagnostics::new(problems, &sources))
}
