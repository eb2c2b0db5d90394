//! Tokens, for editors that colour text or must know where a sentence ends.

use std::ops::Range;

use crate::syntax::scan;

/// What a [`Token`] looks like. Keywords are judged by their spelling alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenKind {
    /// Such as `where`.
    Keyword,
    /// Such as `insert`.
    Name,
    /// Such as `Xs`.
    Variable,
    /// A numeral, a character or a string.
    Literal,
    /// `% …` or `/* … */`.
    Comment,
    /// Punctuation, an operator, or a character that Talos has no use for.
    Symbol,
}

/// A piece of Talos text.
#[derive(Clone, Debug)]
pub struct Token {
    kind: TokenKind,
    range: Range<usize>,
}

impl Token {
    /// What it looks like.
    pub fn kind(&self) -> TokenKind {
        self.kind
    }

    /// Its bytes in the text.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }
}

/// Everything but the white space of `text`, which need not be well-formed.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> {
    scan::tokens(text).map(|token| {
        let kind = match token.kind {
            scan::TokenKind::Comment => TokenKind::Comment,
            scan::TokenKind::Symbol => TokenKind::Symbol,
            scan::TokenKind::Quoted => TokenKind::Literal,
            scan::TokenKind::Word if scan::KEYWORDS.contains(&token.text) => TokenKind::Keyword,
            scan::TokenKind::Word if token.text.starts_with(|first: char| first.is_ascii_digit()) => TokenKind::Literal,
            scan::TokenKind::Word if token.text.starts_with(|first: char| first.is_uppercase() || first == '_') => {
                TokenKind::Variable
            }
            scan::TokenKind::Word => TokenKind::Name,
        };
        Token { kind, range: token.start..token.end() }
    })
}
