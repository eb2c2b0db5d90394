//! Turns the place where the grammar stopped into a message in the user's terms.

use super::parse::{DECLARATION_WORDS, Rule};
use super::scan::{Token, TokenKind, tokens};
use crate::text::{Code, FileId, Problem, Span};

/// What surrounds an error.
pub(super) struct Context<'a> {
    file: FileId,
    pub text: &'a str,
    pub before: Vec<Token<'a>>,
    pub found: Option<Token<'a>>,
    expected: &'a [Rule],
}

pub(super) fn explain(file: FileId, text: &str, start: usize, at: usize, expected: &[Rule]) -> Problem {
    let mut context = Context { file, text, before: Vec::new(), found: None, expected };
    for token in tokens(&text[start..]).map(|token| Token { start: start + token.start, ..token }) {
        let is_unclosed = token.text.starts_with("/*") && (token.text.len() < 4 || !token.text.ends_with("*/"));
        if token.kind == TokenKind::Comment && !is_unclosed {
            continue;
        }
        if token.end() > at {
            context.found = Some(token);
            break;
        }
        context.before.push(token);
    }
    context
        .bad_token()
        .or_else(|| context.missing_end())
        .or_else(|| context.missing_stop())
        .unwrap_or_else(|| context.general())
}

impl Context<'_> {
    fn span(&self, token: Token) -> Span {
        Span { file: self.file, start: token.start, end: token.end() }
    }

    fn after_previous(&self) -> Span {
        let end = self.before.last().map_or(0, Token::end);
        Span { file: self.file, start: end, end }
    }

    pub fn expects(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    fn bad_token(&self) -> Option<Problem> {
        let found = self.found?;
        let error = |message: &str| Problem::error(Code::Syntax, self.span(found), message);
        let closed = |quote| found.text.len() > 1 && found.text.ends_with(quote);
        Some(match found.text.chars().next()? {
            '“' | '”' | '„' | '‘' | '’' => error(&format!("`{}` is a curly quote", found.text))
                .hint("use straight quotes: \"text\" for a string, 'a' for a character"),
            '/' if found.kind == TokenKind::Comment => {
                let span = Span { end: found.start + 2, ..self.span(found) };
                Problem::error(Code::Syntax, span, "this comment is never closed").hint("close it with `*/`")
            }
            '"' if !closed('"') => error("this string is not closed on its line").hint("write `\\n` for a line break"),
            '\'' if !closed('\'') || found.text.len() != 3 && !found.text.starts_with("'\\") => {
                error("single quotes hold exactly one character").hint("a string takes double quotes")
            }
            other if other.is_control() => error(&format!("`{}` is a control character", shorten(found.text))),
            _ => return None,
        })
    }

    /// The keyword of the declaration that is still open.
    fn open_declaration(&self) -> Option<Token<'_>> {
        let starts_sentence = |index: usize| index == 0 || self.before[index - 1].text == ".";
        let mut firsts = self.before.iter().enumerate().rev().filter(|&(index, _)| starts_sentence(index));
        let (_, last) =
            firsts.find(|(_, token)| token.text == "end" || DECLARATION_WORDS[1..].contains(&token.text))?;
        (last.text != "end").then_some(*last)
    }

    fn missing_end(&self) -> Option<Problem> {
        let starts_item = |token: Token| token.text == "?-" || DECLARATION_WORDS.contains(&token.text);
        let keyword = self.open_declaration()?;
        (self.before.last()?.text == "." && self.found.is_none_or(starts_item)).then(|| {
            Problem::error(Code::Syntax, self.after_previous(), "this declaration has no `end.`")
                .label("expected `end.` after this")
                .also(self.span(keyword), "the declaration starts here")
        })
    }

    fn missing_stop(&self) -> Option<Problem> {
        let previous = self.before.last()?;
        let on_later_line = |token: Token| {
            self.text[previous.end()..token.start].contains('\n')
                && (token.kind == TokenKind::Word || token.text == "?-")
        };
        let is_misplaced = |token: Token| matches!(token.text, "when" | "where" | "if");
        let ends_here =
            self.found.is_none_or(|token| on_later_line(token) && !is_misplaced(token) || token.text == "end");
        (self.expects(Rule::stop) && ends_here).then(|| {
            let problem = Problem::error(Code::Syntax, self.after_previous(), "a full stop is missing");
            let rest = self.text[previous.end()..].lines().next().unwrap_or_default().trim();
            problem.label("expected `.` here").hint(match rest.starts_with('%') && rest.ends_with('.') {
                true => "the one on this line is in a comment; the remainder of a division is `mod`",
                false => "every declaration, equation and query ends with a full stop",
            })
        })
    }

    fn general(&self) -> Problem {
        let mut wanted: Vec<&str> = Vec::new();
        let continues_term = self.expects(Rule::operator);
        for description in self.expected.iter().filter_map(|&rule| describe(rule, continues_term)) {
            if !wanted.contains(&description) {
                wanted.push(description);
            }
        }
        if wanted.len() > 1 {
            wanted.retain(|&description| description != "the end of the text");
        }
        let wanted = match wanted.split_last() {
            None => "something else".to_owned(),
            Some((only, [])) => (*only).to_owned(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        };
        let (span, found) = match self.found {
            Some(token) => (self.span(token), format!("`{}`", shorten(token.text))),
            None => (self.after_previous(), "the end of the text".to_owned()),
        };
        let problem = Problem::error(Code::Syntax, span, format!("expected {wanted}, found {found}"));
        let problem = match self.unclosed_bracket() {
            Some(bracket) => problem.also(self.span(bracket), "this is still open"),
            None => problem,
        };
        problem.maybe_hint(self.slip())
    }

    fn unclosed_bracket(&self) -> Option<Token<'_>> {
        self.found.is_none_or(|token| matches!(token.text, "." | ")" | "]" | "}")).then_some(())?;
        [Rule::close, Rule::close_bracket, Rule::close_brace].iter().find(|&&rule| self.expects(rule))?;
        let mut open = Vec::new();
        for token in &self.before {
            match token.text {
                "(" | "[" | "{" => open.push(*token),
                ")" | "]" | "}" => _ = open.pop(),
                _ => {}
            }
        }
        open.pop()
    }
}

fn shorten(text: &str) -> String {
    let visible = |c: char| if c.is_control() { c.escape_unicode().to_string() } else { c.to_string() };
    text.chars().take(40).map(visible).collect()
}

fn describe(rule: Rule, continues_term: bool) -> Option<&'static str> {
    use Rule::*;
    Some(match rule {
        open | arguments | open_brace | update if continues_term => return None,
        file
        | import
        | data
        | function
        | relation
        | claim
        | query
        | alias
        | private_word
        | type_word
        | import_word
        | data_word
        | relation_word
        | nondeterministic_word
        | lemma_word
        | property_word
        | query_mark => "a declaration or query",
        function_word => "`function`",
        lone_query | term | eager | numeral | character | string | list | parentheses | conditional | abstraction
        | lambda | if_word | open_bracket => "a term",
        goals | goal | atom | group | quantified | forall_word | exists_word => "a goal",
        type_term | type_name | type_head | type_tuple => "a type",
        equation => "an equation",
        name | reference | signature | definition | constructor | binder => "a name",
        variable | parameter => "a variable",
        operator => "an operator",
        EOI => "the end of the text",
        stop => "`.`",
        comma => "`,`",
        colon => "`:`",
        bar => "`|`",
        open | parameters | arguments => "`(`",
        close => "`)`",
        close_bracket => "`]`",
        open_brace => "`{`",
        close_brace => "`}`",
        arrow => "`->`",
        equals => "`=`",
        new_word => "`new`",
        constructors | constructor_word => "`constructor.`",
        operators | operator_word => "`operator.`",
        end_word => "`end.`",
        where_word => "`where`",
        when_word => "`when`",
        then_word => "`then`",
        else_word => "`else`",
        in_word => "`in`",
        of_word => "`of`",
        semicolon => "`;`",
        _ => return None,
    })
}
