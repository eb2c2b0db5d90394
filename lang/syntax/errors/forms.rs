//! Errors inside a `let`, a `case`, a comprehension or an update.

use super::Context;
use crate::syntax::parse::Rule;
use crate::syntax::scan::{Point, Points, Token, TokenKind, tokens};
use crate::text::{Code, Fix, Problem};

const LET: &str = "write `let X = 1, Y = 2 in X + Y`";
const CASE: &str = "write `case Xs of [] -> 0; [X|_] -> X end`";

impl<'a> Context<'a> {
    fn is_after_binding(&self) -> bool {
        self.expects(Rule::in_word) && self.expects(Rule::comma)
    }

    pub(super) fn is_after_arm(&self) -> bool {
        self.expects(Rule::semicolon)
    }

    pub(super) fn is_after_qualifier(&self) -> bool {
        self.expects(Rule::for_word) && !self.expects(Rule::comma)
    }

    fn is_after_pattern_of_arm(&self) -> bool {
        self.expects(Rule::arrow) && self.expects(Rule::operator)
    }

    /// The last `opener` of this sentence that has met no `closer`.
    fn unmatched(&self, opener: &str, closer: &str) -> Option<Token<'a>> {
        let mut open = Vec::new();
        for token in self.sentence() {
            match token.text {
                // Its `in` is not that of a `let`.
                "for" if closer == "in" => open.push(*token),
                text if text == opener => open.push(*token),
                text if text == closer => _ = open.pop(),
                _ => {}
            }
        }
        open.pop().filter(|token| token.text == opener)
    }

    /// Whether `symbol` comes outside brackets in the term that starts at byte `start`.
    fn leads_to(&self, start: usize, symbol: &str) -> bool {
        let (rest, mut points, mut depth) = (&self.text[start..], Points::default(), 0);
        for token in tokens(rest) {
            match token.text {
                _ if points.read(token, rest) == Some(Point::FullStop) => return false,
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" if depth > 0 => depth -= 1,
                _ if depth > 0 => {}
                text if text == symbol => return true,
                ")" | "]" | "}" | "," | ";" | "=" | "let" | "in" | "case" | "end" | "where" | "when" => return false,
                _ => {}
            }
        }
        false
    }

    /// A separator that is missing, or a form that is left open.
    pub(super) fn unfinished_form(&self) -> Option<Problem> {
        let (keyword, separator, sign, closer, parts, hint) = match () {
            () if self.is_after_binding() => ("let", ",", "=", "in", "bindings", LET),
            () if self.is_after_arm() => ("case", ";", "->", "end", "arms", CASE),
            () => return None,
        };
        let error = |span, message| Problem::error(Code::Syntax, span, message).hint(hint);
        if let Some(found) = self.found {
            // After a full stop, an `=` is that of the next equation.
            let may_separate = matches!(found.text, "," | ";" | "|") || found.text == "." && sign != "=";
            if may_separate && self.leads_to(found.end(), sign) {
                let message = format!("the {parts} of a `{keyword}` are separated by `{separator}`");
                let problem = error(self.span(found), message).label(format!("expected `{separator}`"));
                return Some(problem.fix(Fix::replace(self.span(found), separator)));
            }
            if found.text != sign && self.leads_to(found.start, sign) {
                let message = format!("a `{separator}` is missing between two {parts}");
                let problem = error(self.after_previous(), message).label(format!("expected `{separator}` here"));
                return Some(problem.fix(Fix::append(self.after_previous(), separator)));
            }
            let ends_form = matches!(found.text, "." | "," | ";" | ")" | "]" | "}" | "?-");
            let is_keyword = matches!(found.text, "where" | "when" | "otherwise" | "expect" | "else" | "in" | "end");
            let starts_body = keyword == "let" && found.kind != TokenKind::Symbol;
            (ends_form || is_keyword || starts_body || self.is_on_later_line(found)).then_some(())?;
        }
        let start = self.unmatched(keyword, closer)?;
        let problem = error(self.after_previous(), format!("this `{keyword}` has no `{closer}`"));
        let problem = match closer {
            "end" => problem.fix(Fix::append(self.after_previous(), " end")),
            _ => problem,
        };
        Some(problem.label(format!("expected `{closer}` here")).also(self.span(start), "it starts here"))
    }

    /// Whether `opener (` has been read as a call, for want of its `closer`.
    fn is_misread(&self, opener: &str, closer: &str) -> bool {
        self.unmatched(opener, closer).is_some_and(|token| self.text[token.end()..].starts_with(" ("))
    }

    pub(super) fn slip_in_form(&self) -> Option<&'static str> {
        let (found, previous) = (self.found?, self.previous(0));
        Some(match found.text {
            "<" if self.text[found.end()..].starts_with('-') => {
                "a comprehension is written `[X * X for X in Xs if odd(X)]`; `<-` is for the statements of a `do`"
            }
            "=" if self.is_after_binding() => "bindings are separated by `,`, and a test for equality is `==`",
            "->" if self.is_after_arm() => "a `;` is missing before the pattern of this arm",
            "|" | "when" | "where" if self.is_after_pattern_of_arm() => "a guard is written `[X] if X > 9 -> 9`",
            "=" if self.is_after_pattern_of_arm() && !self.expects(Rule::if_word) => {
                "a guard tests with `==`, and `->` stands before the term of an arm"
            }
            _ if self.is_after_pattern_of_arm() => "an arm is written `pattern -> term`",
            _ if self.expects(Rule::of_word) || matches!(previous, "of" | ";") && self.expects(Rule::term) => CASE,
            "let" if self.is_after_qualifier() => "a comprehension names a value with `for Y in [X * X]`",
            "," | "when" | "where" | "|" if self.is_after_qualifier() => {
                "each further part starts with `for` or `if`, with no comma: `[X for X in Xs if odd(X)]`"
            }
            "if" if self.expects(Rule::for_word) => {
                "a test follows the `for`, and a conditional is written `if c then a else b`"
            }
            _ if self.expects(Rule::in_word) && !self.is_after_binding() => "a generator is written `for X in Xs`",
            _ if self.expects(Rule::equals) && self.is_in_binding() => LET,
            _ if self.is_at_field() && self.is_in_negation() => {
                "`not { … }` is a goal, and not a term; as a term, write `[true when goals] == []`"
            }
            _ if self.is_at_field() => "an update names fields as they are declared: `P{Age = 31, Name = \"A\"}`",
            _ if self.is_misread("let", "in") && !self.expects(Rule::in_word) && self.expects(Rule::operator) => {
                "a `let` needs its `in`, as in `let (A, B) = Pair in A + B`"
            }
            _ if self.is_misread("case", "of") => "a `case` needs its `of`, as in `case (A, B) of (0, _) -> 0 end`",
            _ => return None,
        })
    }

    /// Whether the error is in the pattern of a binding. Elsewhere, an `=` may be left out.
    fn is_in_binding(&self) -> bool {
        self.expects(Rule::operator) && ![Rule::stop, Rule::comma].iter().any(|&rule| self.expects(rule))
    }

    fn is_in_negation(&self) -> bool {
        self.innermost_bracket().is_some_and(|bracket| {
            self.before.iter().rfind(|token| token.start < bracket.start).is_some_and(|token| token.text == "not")
        })
    }

    fn is_at_field(&self) -> bool {
        let wants_name = self.expects(Rule::variable) && !self.expects(Rule::numeral);
        (wants_name || self.expects(Rule::equals) && !self.expects(Rule::operator))
            && self.innermost_bracket().is_some_and(|bracket| bracket.text == "{")
    }
}
