//! The words of a form as it was written, for its calls to print as.

use std::sync::Arc;

use super::Sentence;
use crate::elaborate::typed::{Expr, Form};
use crate::rules::print::{APPLICATION, LOOSEST};
use crate::rules::{Piece, Word};
use crate::syntax::scan::{self, TokenKind};
use crate::text::Span;

/// After these, and before those, a term needs no parentheses.
const OPENERS: [&str; 13] = ["(", "{", "when", "[", ",", "|", "=", "->", "case", "if", "then", "else", "in"];
const CLOSERS: [&str; 14] = [")", "when", "]", "}", ",", "|", ";", "of", "then", "else", "in", "for", "end", "if"];

pub(super) struct Wording {
    pub words: Arc<[Word]>,
    /// Where in the file each word starts.
    starts: Vec<usize>,
}

impl Wording {
    pub fn quote(&self, span: Span) -> Piece {
        self.between(span.start, span.end)
    }

    /// `span`, and the word before it.
    pub fn with_keyword(&self, span: Span) -> Span {
        let before = &self.words[..self.starts.partition_point(|&own| own < span.start)];
        let keyword = before.iter().rposition(|word| &*word.text != " ").filter(|&at| &*self.words[at].text != ",");
        Span { start: keyword.map_or(span.start, |at| self.starts[at]), ..span }
    }

    pub fn between(&self, start: usize, end: usize) -> Piece {
        let [first, last] = [start, end].map(|offset| self.starts.partition_point(|&own| own < offset));
        Piece::Words(first..last)
    }
}

impl Sentence<'_, '_> {
    /// Any run of white space and comments is one word, a space.
    pub(super) fn wording_of(&self, form: &Expr) -> Wording {
        let (mut texts, mut starts, mut end) = (Vec::new(), Vec::new(), 0);
        let tokens = scan::tokens(self.lowerer.sources.snippet(form.span));
        for token in tokens.filter(|token| token.kind != TokenKind::Comment) {
            if token.start > end {
                texts.push(" ");
                starts.push(form.span.start + end);
            }
            texts.push(token.text);
            starts.push(form.span.start + token.start);
            end = token.end();
        }

        let mut words = Vec::from_iter(texts.iter().map(|&text| Word { text: text.into(), variable: None }));
        for node in form.nodes() {
            let (Form::Variable(slot) | Form::Binder(slot)) = node.form else { continue };
            let first = starts.partition_point(|&start| start < node.span.start);
            let Some(at) = (first..texts.len()).find(|&at| texts[at] == self.inferred.slots[slot].name) else {
                continue;
            };
            let is_word = |text: &&&str| **text != " ";
            let is_opened = texts[..at].iter().rfind(is_word).is_some_and(|before| OPENERS.contains(before));
            let is_closed = texts[at + 1..].iter().find(is_word).is_none_or(|after| CLOSERS.contains(after));
            words[at].variable = Some((slot, if is_opened && is_closed { LOOSEST } else { APPLICATION }));
        }
        Wording { words: words.into(), starts }
    }
}
