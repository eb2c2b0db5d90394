//! Turns the place where the grammar stopped into a message in the user's terms.

mod expected;
mod forms;
mod points;
mod slips;
mod statements;

pub(super) use self::points::remnant;
use super::parse::{DECLARATION_WORDS, Rule};
use super::scan::{Point, Points, Token, TokenKind, tokens};
use crate::text::{Code, FileId, Fix, Hint, Problem, Span};

/// What surrounds an error.
struct Context<'a> {
    file: FileId,
    text: &'a str,
    before: Vec<Token<'a>>,
    found: Option<Token<'a>>,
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
        .or_else(|| context.unfinished_statement())
        .or_else(|| context.unfinished_form())
        .or_else(|| context.missing_stop())
        .unwrap_or_else(|| context.general())
}

impl<'a> Context<'a> {
    fn span(&self, token: Token) -> Span {
        Span { file: self.file, start: token.start, end: token.end() }
    }

    fn after_previous(&self) -> Span {
        let end = self.before.last().map_or(0, Token::end);
        Span { file: self.file, start: end, end }
    }

    fn after_comments_on_line(&self) -> Span {
        let previous = self.after_previous();
        let rest = &self.text[previous.end..];
        let is_beside = |token: &Token| token.kind == TokenKind::Comment && !rest[..token.start].contains('\n');
        let end = previous.end + tokens(rest).take_while(is_beside).last().map_or(0, |comment| comment.end());
        Span { start: end, end, ..previous }
    }

    fn expects(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    /// Whether a new declaration, query or equation could start here.
    fn expects_sentence(&self) -> bool {
        [Rule::EOI, Rule::file, Rule::end_word].iter().any(|&rule| self.expects(rule))
    }

    /// The text of the last token before the error but `skipped`.
    fn previous(&self, skipped: usize) -> &'a str {
        self.before.iter().nth_back(skipped).map_or(".", |token| token.text)
    }

    fn after(&self, token: Token) -> Option<Token<'a>> {
        let next = tokens(&self.text[token.end()..]).find(|next| next.kind != TokenKind::Comment)?;
        Some(Token { start: token.end() + next.start, ..next })
    }

    fn is_on_later_line(&self, token: Token) -> bool {
        self.before.last().is_some_and(|previous| self.text[previous.end()..token.start].contains('\n'))
    }

    /// The tokens of the sentence up to the error.
    fn sentence(&self) -> &[Token<'a>] {
        let mut points = Points::default();
        let stops = self
            .before
            .iter()
            .enumerate()
            .filter(|(_, token)| points.read(**token, self.text) == Some(Point::FullStop));
        &self.before[stops.fold(0, |_, (index, _)| index + 1)..]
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
        let (index, last) =
            firsts.find(|(_, token)| token.text == "end" || DECLARATION_WORDS[1..].contains(&token.text))?;
        let is_alias = last.text == "type" || last.text == "private" && self.after(*last)?.text == "type";
        let heading = self.before[index..].iter().take_while(|token| token.text != ".");
        let reads_file = heading.last().is_some_and(|token| token.kind == TokenKind::Quoted);
        (last.text != "end" && !is_alias && !reads_file).then_some(*last)
    }

    fn missing_end(&self) -> Option<Problem> {
        let starts_item = |token: Token| token.text == "?-" || DECLARATION_WORDS.contains(&token.text);
        let keyword = self.open_declaration()?;
        (self.before.last()?.text == "." && self.found.is_none_or(starts_item)).then(|| {
            Problem::error(Code::Syntax, self.after_previous(), "this declaration has no `end.`")
                .label("expected `end.` after this")
                .also(self.span(keyword), "the declaration starts here")
                .fix(Fix::append(self.after_comments_on_line(), "\nend."))
        })
    }

    fn missing_stop(&self) -> Option<Problem> {
        let previous = self.before.last()?;
        let on_later_line =
            |token: Token| self.is_on_later_line(token) && (token.kind == TokenKind::Word || token.text == "?-");
        let is_misplaced = |token: Token| matches!(token.text, "when" | "where" | "if");
        let ends_here =
            self.found.is_none_or(|token| on_later_line(token) && !is_misplaced(token) || token.text == "end");
        (self.expects(Rule::stop) && ends_here).then(|| {
            let problem = Problem::error(Code::Syntax, self.after_previous(), "a full stop is missing");
            let rest = self.text[previous.end()..].lines().next().unwrap_or_default().trim();
            problem.label("expected `.` here").hint(match rest.starts_with('%') && rest.ends_with('.') {
                true => "the one on this line is in a comment; the remainder of a division is `mod`".into(),
                false => Hint::new(
                    "every declaration, equation and query ends with a full stop",
                    [Fix::append(self.after_previous(), ".")],
                ),
            })
        })
    }

    fn general(&self) -> Problem {
        let (span, found) = match self.found {
            Some(token) => (self.span(token), format!("`{}`", shorten(token.text))),
            None => (self.after_previous(), "the end of the text".to_owned()),
        };
        let problem = Problem::error(Code::Syntax, span, format!("expected {}, found {found}", self.wanted()));
        if let Some(hint) = self.slip_at_point() {
            return problem.hint(hint);
        }
        let problem = match self.unclosed_bracket() {
            Some(bracket) => problem.also(self.span(bracket), "this is still open"),
            None => problem,
        };
        problem.maybe_hint(self.slip_in_form().map(Hint::from).or_else(|| self.slip()))
    }

    fn unclosed_bracket(&self) -> Option<Token<'_>> {
        self.found.is_none_or(|token| matches!(token.text, "." | ")" | "]" | "}")).then_some(())?;
        [Rule::close, Rule::close_bracket, Rule::close_brace].iter().find(|&&rule| self.expects(rule))?;
        self.innermost_bracket()
    }

    fn innermost_bracket(&self) -> Option<Token<'_>> {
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
