//! A shortcut past the grammar for facts, of which a table has very many.
//!
//! Here a fact is `name(terms).` or `name(terms) = term.` with only names, variables, literals, lists and tuples.
//! For anything else, right or wrong, this reader gives up and the grammar decides. Where it does not, it gives the
//! tree that the grammar would.

use super::literals::{decimal, unquote};
use super::scan::{self, Token, TokenKind, starts_variable};
use super::tree::{Equation, Expr, ExprForm, KeptEquation, Tree};
use crate::text::{FileId, Span};

/// It bounds the recursion here.
const MOST_NESTING: usize = 32;

/// The fact that comes next in `text` from byte `start`, if one does.
pub(super) fn fact(file: FileId, text: &str, start: usize) -> Option<Equation> {
    let placed =
        move |token: Token<'_>| (token.kind, Span { file, start: start + token.start, end: start + token.end() });
    let mut tokens = scan::tokens(&text[start..]).filter(|token| token.kind != TokenKind::Comment).map(placed);
    let mut reader = Reader { text, next: tokens.next(), tokens };
    let left = reader.term(0).filter(|left| matches!(left.form, ExprForm::Application))?;
    let right = match reader.accept("=") {
        Some(_) => Some(reader.term(0)?),
        None => None,
    };
    let stop = reader.accept(".").filter(|stop| !text[stop.end..].starts_with(starts_variable))?;
    let span = left.span.to(stop);
    Some(Equation { left, right, conditions: Vec::new(), otherwise: false, span })
}

impl KeptEquation {
    /// `text` is that of its file.
    pub fn with_tree(&self, text: &str, act: impl FnOnce(&Equation)) {
        match *self {
            KeptEquation::Tree(ref equation) => act(equation),
            KeptEquation::Fact { file, start } => act(&fact(file, text, start).expect("it has been read before")),
        }
    }
}

struct Reader<'a, Tokens> {
    text: &'a str,
    next: Option<(TokenKind, Span)>,
    tokens: Tokens,
}

impl<Tokens: Iterator<Item = (TokenKind, Span)>> Reader<'_, Tokens> {
    fn advance(&mut self) -> Option<(TokenKind, Span)> {
        std::mem::replace(&mut self.next, self.tokens.next())
    }

    fn accept(&mut self, symbol: &str) -> Option<Span> {
        self.next.filter(|(_, span)| &self.text[span.start..span.end] == symbol)?;
        self.advance().map(|(_, span)| span)
    }

    fn term(&mut self, depth: usize) -> Option<Expr> {
        let (kind, span) = self.advance().filter(|_| depth < MOST_NESTING)?;
        let leaf = |form| Tree { form, parts: Vec::new(), span };
        match (kind, &self.text[span.start..span.end]) {
            (TokenKind::Word, text) => self.application(leaf(word(text)?), depth),
            (TokenKind::Quoted, text) => quoted(text).map(leaf),
            (_, "-") => {
                let negated = self.term(depth + 1)?;
                Some(Tree { form: ExprForm::Negation, span: span.to(negated.span), parts: vec![negated] })
            }
            (_, "[") => self.list(span, depth),
            (_, "(") => {
                let parts = self.terms(Vec::new(), depth).filter(|parts| parts.len() > 1)?;
                Some(Tree { form: ExprForm::Tuple, parts, span: span.to(self.accept(")")?) })
            }
            _ => None,
        }
    }

    /// `parts`, and then one or more terms between commas.
    fn terms(&mut self, mut parts: Vec<Expr>, depth: usize) -> Option<Vec<Expr>> {
        loop {
            parts.push(self.term(depth + 1)?);
            if self.accept(",").is_none() {
                return Some(parts);
            }
        }
    }

    fn application(&mut self, callee: Expr, depth: usize) -> Option<Expr> {
        if self.accept("(").is_none() {
            return Some(callee);
        }
        let start = callee.span;
        let parts = self.terms(vec![callee], depth)?;
        Some(Tree { form: ExprForm::Application, parts, span: start.to(self.accept(")")?) })
    }

    fn list(&mut self, open: Span, depth: usize) -> Option<Expr> {
        if let Some(close) = self.accept("]") {
            return Some(Tree { form: ExprForm::List { has_tail: false }, parts: Vec::new(), span: open.to(close) });
        }
        let mut parts = self.terms(Vec::new(), depth)?;
        let has_tail = self.accept("|").is_some();
        if has_tail {
            parts.push(self.term(depth + 1)?);
        }
        Some(Tree { form: ExprForm::List { has_tail }, parts, span: open.to(self.accept("]")?) })
    }
}

fn word(text: &str) -> Option<ExprForm> {
    match text.chars().next()? {
        '0'..='9' => text.parse().ok().map(ExprForm::Numeral).or_else(|| decimal(text).map(ExprForm::Decimal)),
        first if starts_variable(first) => Some(ExprForm::Variable { name: text.to_owned(), eager: false }),
        first if first == '∅' || first.is_alphabetic() && text != "if" => Some(ExprForm::Name(text.to_owned())),
        _ => None,
    }
}

/// The rough tokeniser does not promise a closing quote, nor one character between single quotes.
fn quoted(text: &str) -> Option<ExprForm> {
    let quote = text.chars().next().filter(|&quote| text.len() > 1 && text.ends_with(quote))?;
    let content = unquote(text)?;
    if quote == '"' {
        return Some(ExprForm::String(content));
    }
    let mut characters = content.chars();
    let only = characters.next().filter(|_| characters.next().is_none() && !text.starts_with("'\\u"))?;
    Some(ExprForm::Character(only))
}

#[cfg(test)]
mod tests {
    use pest::Parser;

    use super::*;
    use crate::syntax::build::Builder;
    use crate::syntax::parse::{Grammar, Rule};

    const PIECES: [&str; 53] = [
        "-",
        "2.5",
        "e",
        "e-3",
        "1e999",
        "::",
        "let",
        "case",
        "in",
        "a",
        "é-b'",
        "n-1",
        "∅",
        "λ",
        "X",
        "_",
        "É",
        "!X",
        "007",
        "²",
        "e\u{301}",
        "if",
        "end",
        "or",
        "'a'",
        "''",
        "'ab'",
        "'\\''",
        "'\\u{41}'",
        "'\\u{+41}'",
        "\"\"",
        "\"é\\n\"",
        "\"\\q\"",
        "\"a\\\"\n",
        "\"",
        "(",
        ")",
        "[",
        "]",
        "[]",
        "|",
        ",",
        ".",
        "=",
        "==",
        "+",
        ":",
        " ",
        "%)\n",
        "/*,*/",
        "/*",
        "g(1)",
        "(1,2)",
    ];

    fn by_grammar(text: &str) -> Option<Equation> {
        let pair = Grammar::parse(Rule::next_equation, text).ok()?.next()?.into_inner().next()?;
        Builder::run(FileId::default(), |builder| builder.equation(pair)).ok()
    }

    #[test]
    fn a_fact_is_read_as_the_grammar_reads_it() {
        let pairs = PIECES.iter().flat_map(|first| PIECES.map(|second| format!("{first}{second}")));
        let mut compared = 0;
        for middle in pairs.flat_map(|pair| PIECES.map(|third| format!("{pair}{third}"))) {
            for frame in ["f(#).", " f(1) = # .", "f([#]) % note\n.", "#(0)."] {
                let text = frame.replace('#', &middle);
                let Some(quick) = fact(FileId::default(), &text, 0) else { continue };
                assert_eq!(format!("{:?}", Some(quick)), format!("{:?}", by_grammar(&text)), "{text}");
                compared += 1;
            }
        }
        assert!(compared > 5000, "only {compared} were facts");
    }
}
