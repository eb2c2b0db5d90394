//! Tokens, for editors that colour text or must know where a sentence ends.

use std::ops::Range;

use crate::syntax::scan::{self, Point};

/// What a [`Token`] looks like. Keywords are judged by their spelling alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenKind {
    /// Such as `where`.
    Keyword,
    /// Such as `insert` or `d::insert`.
    Name,
    /// Such as `Xs`.
    Variable,
    /// The `Age` of `P.Age`.
    Field,
    /// A numeral, a decimal, a character or a string.
    Literal,
    /// `% …` or `/* … */`.
    Comment,
    /// The point that ends a sentence.
    Stop,
    /// Other punctuation, an operator, or a character that Talos has no use for.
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
    let (mut points, mut previous) = (scan::Points::default(), None);
    scan::tokens(text).map(move |token| {
        let point = points.read(token, text);
        let is_selected = std::mem::replace(&mut previous, point) == Some(Point::Selection);
        let kind = match token.kind {
            _ if is_selected => TokenKind::Field,
            _ if point == Some(Point::FullStop) => TokenKind::Stop,
            scan::TokenKind::Comment => TokenKind::Comment,
            scan::TokenKind::Symbol => TokenKind::Symbol,
            scan::TokenKind::Quoted => TokenKind::Literal,
            scan::TokenKind::Word if scan::KEYWORDS.contains(&token.text) => TokenKind::Keyword,
            // Anywhere else it is a common name.
            _ if token.text == "from" && text[token.end()..].trim_start().starts_with('"') => TokenKind::Keyword,
            scan::TokenKind::Word if token.text.starts_with(|first: char| first.is_ascii_digit()) => TokenKind::Literal,
            scan::TokenKind::Word if token.text.starts_with(scan::starts_variable) => TokenKind::Variable,
            scan::TokenKind::Word => TokenKind::Name,
        };
        Token { kind, range: token.start..token.end() }
    })
}
