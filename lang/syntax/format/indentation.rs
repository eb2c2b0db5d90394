//! How far a line is indented if it starts inside a sentence.

use super::leaves::Token;
use crate::syntax::parse::Rule;

/// In levels.
const LET_WIDTH: usize = "let ".len() / super::INDENT;

/// The levels of the lines inside a bracket, a `case`, a `do` or the bindings of a `let`.
struct Form {
    /// Of one that starts with what closes the form.
    closer: usize,
    /// Of one that starts an arm, a binding or a qualifier.
    part: usize,
    /// Of any other.
    rest: usize,
}

#[derive(Default)]
pub(super) struct Indentation {
    open: Vec<Form>,
    /// The level of the current line.
    pub line: usize,
}

fn starts_part(before: Token, token: Token) -> bool {
    matches!(
        (before.rule, before.parent),
        (Rule::of_word | Rule::do_word | Rule::semicolon, _) | (Rule::let_word | Rule::comma, Rule::let_in)
    ) || matches!((token.rule, token.parent), (Rule::for_word, _) | (Rule::if_word, Rule::filter))
}

impl Indentation {
    /// The level of a line that would start with `token`.
    pub fn of(&self, before: Token, token: Token) -> usize {
        match self.open.last() {
            None => token.level + 1,
            Some(form) if token.closes() || token.closes_block() || token.rule == Rule::of_word => form.closer,
            Some(form) if starts_part(before, token) => form.part,
            Some(form) if (before.rule, before.parent) == (Rule::comma, Rule::local) => form.part + LET_WIDTH,
            Some(form) => form.rest,
        }
    }

    /// The level of a comment on a line of its own before `token`.
    pub fn of_comment(&self, before: Token, token: Token) -> usize {
        match self.open.last() {
            Some(form) if token.closes_block() => form.part,
            _ => self.of(before, token),
        }
    }

    /// Takes note of a token that has been written.
    pub fn pass(&mut self, before: Option<Token>, token: Token, starts_line: bool) {
        let line = self.line;
        if let (Some(form), Some(before)) = (self.open.last_mut(), before)
            && starts_part(before, token)
        {
            form.rest = line + 1;
            if before.rule == Rule::let_word && !starts_line && form.closer == line {
                // Later bindings stand under the first.
                form.part = line + LET_WIDTH;
            }
        }
        let closer = match token.rule {
            Rule::let_word if token.parent == Rule::local => return,
            Rule::let_word if !starts_line => line + 1,
            Rule::let_word | Rule::case_word | Rule::do_word => line,
            _ if token.opens() => line,
            _ => return self.open.truncate(self.open.len() - usize::from(token.closes() || token.closes_block())),
        };
        self.open.push(Form { closer, part: closer + 1, rest: closer + 1 });
    }
}
