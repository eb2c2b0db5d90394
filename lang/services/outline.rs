//! What a file declares, found from its tokens alone, so that a half-written file has an outline too.

use std::ops::Range;

use crate::elaborate::{is_embedded, is_helper};
use crate::syntax;
use crate::syntax::scan::{self, KEYWORDS, Token, TokenKind, starts_variable};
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
        ["type", name, ..] if is_name(name) && !KEYWORDS.contains(name) => (DeclarationKind::Alias, 1),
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

/// The names of the fields in the sentence of a constructor.
fn fields<'a>(sentence: &[Token<'a>]) -> Vec<Token<'a>> {
    let (mut fields, mut depth, mut in_type) = (Vec::new(), 0, false);
    for token in sentence {
        match token.text {
            "(" => depth += 1,
            ")" => depth -= 1,
            ":" => in_type = true,
            "," if depth == 1 => in_type = false,
            word => fields.extend((!in_type && word.starts_with(starts_variable)).then_some(*token)),
        }
    }
    fields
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
    let text = source.text();
    let tokens: Vec<Token> = scan::tokens(text).filter(|token| token.kind != TokenKind::Comment).collect();
    // A declaration at the start of a line counts even if the sentence before it is unfinished.
    let goes_on = |before: &Token, token: &Token| {
        let opens = syntax::DECLARATION_WORDS.contains(&token.text)
            && !matches!(before.text, "private" | "nondeterministic" | "tabled" | "least" | "greatest")
            && text[before.end()..token.start].contains('\n');
        before.text != "." && !opens
    };
    let (mut declarations, mut section, mut in_private) = (Vec::new(), "", false);
    for sentence in tokens.chunk_by(goes_on) {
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
        let (name, bytes) = (sentence[marks + position], sentence[0].start..sentence[sentence.len() - 1].end());
        let declaration = Declaration {
            name: name.text.to_owned(),
            kind,
            is_private: in_private || is_embedded(source) && is_helper(name.text),
            comment: comment(&text[..bytes.start]),
            heading: Vec::from_iter(text[bytes].split_whitespace()).join(" "),
            source: source.clone(),
            range: name.start..name.end(),
        };
        declarations.push(declaration.clone());
        if kind == DeclarationKind::Constructor {
            declarations.extend(fields(sentence).into_iter().map(|field| Declaration {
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
