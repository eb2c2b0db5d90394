//! An upper bound on how deeply a text nests, found before the grammar recurses on it.

use super::scan::{KEYWORDS, Point, Points, Token, TokenKind, tokens};

/// A form that is still open. A `let` or a `case` here may be a mere name, which only makes the bound larger.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Opening {
    Bracket,
    /// A `let` before its first `=`.
    Pattern,
    /// A `let` from there to its `in`.
    Bindings,
    /// Also a `do`.
    Case,
}

#[derive(Default)]
struct Nesting {
    /// Each with the depth outside it.
    open: Vec<(Opening, usize)>,
    depth: usize,
}

impl Nesting {
    fn enter(&mut self, opening: Opening) {
        self.open.push((opening, self.depth));
        self.depth += 1;
    }

    fn is_in(&self, opening: Opening) -> bool {
        self.open.last().is_some_and(|&(innermost, _)| innermost == opening)
    }

    /// Drops the innermost forms for as long as they are among those that cannot hold the token at hand.
    fn discard(&mut self, impossible: &[Opening]) {
        while self.open.pop_if(|(opening, _)| impossible.contains(opening)).is_some() {}
    }

    /// Ends the forms that extend to the right.
    fn separate(&mut self) {
        self.depth = self.open.last().map_or(0, |(_, outside)| outside + 1);
    }

    fn leave(&mut self) {
        self.depth = self.open.pop().map_or(0, |(_, outside)| outside);
    }

    /// `may_close` says that an `in`, an `end` or a `for` here is no name.
    fn read(&mut self, token: &str, may_close: bool) {
        use Opening::*;
        match token {
            "(" | "[" | "{" => self.enter(Bracket),
            "let" => self.enter(Pattern),
            "case" | "do" => self.enter(Case),
            "\\" | "λ" | "forall" | "exists" | "if" | "=>" => self.depth += 1,
            ")" | "]" | "}" => {
                self.discard(&[Pattern, Bindings, Case]);
                self.leave();
            }
            "=" => {
                self.discard(&[Case]);
                if let Some((opening @ Pattern, _)) = self.open.last_mut() {
                    *opening = Bindings;
                }
            }
            "in" if may_close && self.is_in(Bindings) => _ = self.open.pop(),
            "end" if may_close && self.is_in(Case) => self.leave(),
            ";" => {
                self.discard(&[Pattern, Bindings]);
                self.separate();
            }
            "for" if may_close => self.separate(),
            "," => {
                self.discard(&[Pattern, Case]);
                self.separate();
            }
            "." => {
                self.discard(&[Pattern, Bindings, Case]);
                self.separate();
            }
            _ => {}
        }
    }
}

fn ends_operand(token: Token) -> bool {
    match token.kind {
        TokenKind::Word => token.text == "end" || !KEYWORDS.contains(&token.text),
        _ => token.kind == TokenKind::Quoted || matches!(token.text, ")" | "]" | "}"),
    }
}

/// The bound for `text`, or the first token at which it passes `limit`.
pub(super) fn nesting(text: &str, limit: usize) -> Result<usize, Token<'_>> {
    let mut tokens = tokens(text).filter(|token| token.kind != TokenKind::Comment).peekable();
    let (mut nesting, mut deepest, mut previous) = (Nesting::default(), 0, None::<Token>);
    let mut points = Points::default();
    while let Some(token) = tokens.next() {
        if points.read(token, text).is_none_or(|point| point == Point::FullStop) {
            let may_close = matches!(token.text, "in" | "end" | "for")
                && !points.in_binders
                && previous.is_some_and(|previous| match previous.text {
                    ";" => tokens.peek().is_none_or(|next| !matches!(next.text, "->" | "(")),
                    _ => ends_operand(previous),
                });
            nesting.read(token.text, may_close);
        }
        deepest = deepest.max(nesting.depth);
        if nesting.depth > limit {
            return Err(token);
        }
        previous = Some(token);
    }
    Ok(deepest)
}
