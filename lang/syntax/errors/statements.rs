//! Errors inside a `do`.

use super::Context;
use crate::syntax::parse::Rule;
use crate::syntax::scan::{Token, TokenKind};
use crate::text::{Code, Fix, Problem};

const DO: &str = "write `do Line <- read-line; let Text = show(Line); print(Text) end`";

impl<'a> Context<'a> {
    /// The `do` that the error is in, with no `case` in between.
    fn open_do(&self) -> Option<Token<'a>> {
        let mut open = Vec::new();
        for token in self.sentence() {
            match token.text {
                "do" | "case" => open.push(*token),
                "end" => _ = open.pop(),
                _ => {}
            }
        }
        open.pop().filter(|token| token.text == "do")
    }

    pub(super) fn unfinished_statement(&self) -> Option<Problem> {
        let (start, found) = (self.open_do()?, self.found?);
        let error = |span, message: &str| Problem::error(Code::Syntax, span, message).hint(DO);
        let is_after_statement = self.expects(Rule::semicolon) && self.expects(Rule::operator);
        Some(match found.text {
            ";" | "end" if self.expects(Rule::else_word) => {
                Problem::error(Code::Syntax, self.after_previous(), "this `if` has no `else`")
                    .hint("add `else return(unit)`, or write `only-if(Test, Action)`")
                    .fix(Fix::append(self.after_previous(), " else return(unit)"))
            }
            _ if self.previous(0) == "{" && self.previous(1) == "do" => {
                error(self.span(start), "a `do` has no braces, and is closed by `end`")
            }
            _ if !is_after_statement => return None,
            "=" => error(self.span(found), "a statement names a value with `let X = …`, and a result with `X <- …`"),
            "," => error(self.span(found), "the statements of a `do` are separated by `;`")
                .label("expected `;`")
                .fix(Fix::replace(self.span(found), ";")),
            "." | ")" | "]" | "}" | "?-" | "where" | "otherwise" => {
                error(self.after_previous(), "this `do` has no `end`")
                    .label("expected `end` here")
                    .also(self.span(start), "it starts here")
                    .fix(Fix::append(self.after_previous(), " end"))
            }
            _ if found.kind == TokenKind::Word && (self.is_on_later_line(found) || self.previous(0) == ")") => {
                error(self.after_previous(), "a `;` is missing between two statements")
                    .label("expected `;` here")
                    .fix(Fix::append(self.after_previous(), ";"))
            }
            _ => return None,
        })
    }
}
