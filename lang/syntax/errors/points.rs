//! Points that were meant for a decimal, a selection or a qualified name, and have been read as full stops.

use super::Context;
use crate::syntax::parse::Rule;
use crate::syntax::scan::{Token, TokenKind, starts_variable, tokens};
use crate::syntax::tree::Equation;
use crate::text::{Code, Problem, Span};

fn is_numeral(token: Token) -> bool {
    token.text.bytes().all(|byte| byte.is_ascii_digit())
}

/// What a point between `left` and `right` was probably meant for.
fn intention(left: Token, point: Token, right: Token) -> Option<String> {
    let (touches_left, touches_right) = (left.end() == point.start, point.end() == right.start);
    let is_word = |token: Token| token.kind == TokenKind::Word && !token.text.starts_with(char::is_numeric);
    let (l, r) = (left.text, right.text);
    Some(match () {
        () if is_numeral(left) && is_numeral(right) => format!("a decimal has no space in it: write `{l}.{r}`"),
        () if is_numeral(left) && touches_left => {
            let goes_on = touches_right || matches!(r, "+" | "-" | "*" | "/" | "^" | "<" | ">" | "," | ")" | "]");
            return goes_on.then(|| format!("a decimal has a digit after its point: write `{l}.0`"));
        }
        () if r.starts_with(char::is_numeric) && touches_right => {
            format!("a decimal has a digit before its point: write `0.{r}`")
        }
        () if !is_word(right) || !(is_word(left) || l == ")") => return None,
        () if r.starts_with(starts_variable) => format!("a field is selected with no space beside the point: `P.{r}`"),
        () if !(touches_left && touches_right) => return None,
        () if l.starts_with(starts_variable) || l == ")" => {
            format!("a field starts with a capital, as in `P.Age`, and a function is applied as in `{r}(X)`")
        }
        () => format!("a name of a module is written `{l}::{r}`"),
    })
}

impl Context<'_> {
    /// For an error at a point or just after one.
    pub(super) fn slip_at_point(&self) -> Option<String> {
        let found = self.found?;
        let (left, point, right) = match self.before[..] {
            [.., left] if found.text == "." => (left, found, self.after(found)?),
            [.., left, point] if point.text == "." && self.expects_sentence() => (left, point, found),
            _ => return None,
        };
        let may_be_stop = self.text[point.end()..right.start].contains('\n')
            || matches!(left.text, "end" | "constructor" | "operator" | "new")
            || matches!(right.text, "?-" | "end")
            || self.expects(Rule::constructor);
        intention(left, point, right).filter(|_| !may_be_stop)
    }
}

/// The error in an equation of `defined` that is only the rest of the one before it, as in `f(P) = P. Age.`
pub fn remnant(text: &str, defined: &str, previous: Span, equation: &Equation) -> Option<Problem> {
    let gap = &text[previous.end..equation.span.start];
    // Only the equations of an operator may start with a variable or a numeral.
    (equation.right.is_none() && !gap.contains('\n') && !matches!(defined, "add" | "less-than")).then_some(())?;
    let placed = |span: Span| {
        tokens(&text[span.start..span.end]).map(move |token| Token { start: span.start + token.start, ..token })
    };
    let right = placed(equation.span).next().filter(|first| first.text != defined)?;
    let point = Span { start: previous.end - 1, ..previous };
    let left = placed(Span { end: point.start, ..previous }).last()?;
    (right.text.starts_with(starts_variable) && !is_numeral(left) || is_numeral(right) || gap.is_empty())
        .then_some(())?;
    let hint = intention(left, placed(point).next()?, right)?;
    Some(Problem::error(Code::Syntax, point, "this point is read as the end of the equation").hint(hint))
}
