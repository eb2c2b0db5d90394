//! The tokens of one REC file.

use crate::text::{Code, FileId, Problem, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Name,
    /// The heading of a section, or `END-SPEC`.
    Section,
    Header,
    Symbol,
    /// `#include "file"`. The token is the name of the file, with its quotes.
    Include,
    /// A whole `META` block. The token is its keyword.
    Meta,
}

/// It holds no text, so that the tokens of several files can be put in one row.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

pub const END: &str = "END-SPEC";
const SECTIONS: [&str; 7] = ["SORTS", "CONS", "OPNS", "VARS", "RULES", "EVAL", END];
const LONG_SYMBOLS: [&str; 4] = ["-><-", "->/<-", "->", "<>"];

pub fn tokens(file: FileId, text: &str) -> Result<Vec<Token>, Problem> {
    let (mut tokens, mut rest) = (Vec::new(), text);
    let span =
        |rest: &str, length| Span { file, start: text.len() - rest.len(), end: text.len() - rest.len() + length };
    loop {
        // Files that have been joined may have a byte-order mark in the middle.
        rest = rest.trim_start_matches(|character: char| character.is_whitespace() || character == '\u{feff}');
        let Some(first) = rest.chars().next() else { return Ok(tokens) };
        let (kind, length) = if let Some(quoted) = included_name(rest) {
            rest = quoted;
            let unclosed = || Problem::error(Code::Syntax, span(rest, 1), "the name of this file has no closing quote");
            (TokenKind::Include, quoted_length(rest).ok_or_else(unclosed)?)
        } else if matches!(first, '#' | '%') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after);
            continue;
        } else {
            measure(rest, first)
        };
        tokens.push(Token { kind, span: span(rest, length) });
        rest = &rest[length..];
        if kind == TokenKind::Meta {
            rest = after_meta(rest);
        }
    }
}

/// The text from the opening quote of an `#include`. Without a quote, that is a comment of 2019.
fn included_name(rest: &str) -> Option<&str> {
    let directive = rest.strip_prefix("#include")?;
    Some(directive.trim_start()).filter(|name| name.starts_with('"'))
}

fn quoted_length(quoted: &str) -> Option<usize> {
    quoted[1..].lines().next()?.find('"').map(|length| length + 2)
}

fn after_meta(block: &str) -> &str {
    match block.split_once("END-META") {
        Some((_, after)) => after,
        None => &block[block.find(END).unwrap_or(block.len())..],
    }
}

fn is_name_part(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'' | '"')
}

fn measure(rest: &str, first: char) -> (TokenKind, usize) {
    if !is_name_part(first) {
        let long = LONG_SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
        return (TokenKind::Symbol, long.map_or(first.len_utf8(), |symbol| symbol.len()));
    }
    let continues = |&(at, character): &(usize, char)| {
        is_name_part(character) || character == '-' && rest[at + 1..].starts_with(char::is_alphanumeric)
    };
    let length = rest.char_indices().find(|position| !continues(position)).map_or(rest.len(), |(at, _)| at);
    let kind = match &rest[..length] {
        "REC-SPEC" => TokenKind::Header,
        "META" => TokenKind::Meta,
        word if SECTIONS.contains(&word) => TokenKind::Section,
        _ => TokenKind::Name,
    };
    (kind, length)
}
