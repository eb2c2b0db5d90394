//! How a call of a function is written.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::print::Tightness;

#[derive(Clone, Debug)]
pub enum Notation {
    /// `name(arguments)`.
    Call,
    /// As the operator that the function is named after.
    Operator,
    Phrase(Arc<Phrase>),
}

/// The user's words for a function that they did not declare, such as the one that a `case` stands for.
#[derive(Debug)]
pub struct Phrase {
    pub tightness: Tightness,
    pub pieces: Vec<Piece>,
    /// The source text that the pieces quote. Nested forms share it.
    pub words: Arc<[Word]>,
    /// The argument that stands for each variable from outside the phrase.
    pub arguments: FxHashMap<usize, usize>,
}

#[derive(Debug)]
pub enum Piece {
    Text(Cow<'static, str>),
    Argument(usize, Tightness),
    Words(Range<usize>),
}

#[derive(Debug)]
pub struct Word {
    pub text: Box<str>,
    /// The variable that it is, and how tightly its place holds a term.
    pub variable: Option<(usize, Tightness)>,
}

impl Phrase {
    pub fn new(tightness: Tightness, pieces: Vec<Piece>) -> Phrase {
        Phrase { tightness, pieces, words: Arc::new([]), arguments: FxHashMap::default() }
    }
}

impl Piece {
    pub fn text(text: impl Into<Cow<'static, str>>) -> Piece {
        Piece::Text(text.into())
    }
}

impl From<Phrase> for Notation {
    fn from(phrase: Phrase) -> Notation {
        Notation::Phrase(Arc::new(phrase))
    }
}
