//! The forms that are open at the cursor, and the call among them.

use std::ops::Range;

use super::index::{Index, Symbol};
use crate::elaborate::Role;
use crate::services::outline::parameters;
use crate::syntax::scan::{self, Point, Points, Token, TokenKind};

/// A call whose `)` comes after the cursor, or is missing.
pub struct Call<'a> {
    /// A function, a relation, a constructor, a type or a variable.
    pub callee: &'a Symbol,
    /// The bytes of each parameter in its heading.
    pub parameters: Vec<Range<usize>>,
    /// How many arguments come before that of the cursor.
    pub argument: usize,
}

pub(super) struct Opening<'a> {
    /// What would close it.
    pub closer: &'static str,
    before: Option<Token<'a>>,
    commas: usize,
}

/// Those of the sentence that `text` ends in, from the outermost inwards.
pub(super) fn openings(text: &str) -> Vec<Opening<'_>> {
    let sentence = scan::sentences(text).last().unwrap_or_default();
    let (mut open, mut points) = (Vec::<Opening>::new(), Points::default());
    for (position, token) in sentence.iter().enumerate() {
        let before = position.checked_sub(1).map(|it| sentence[it]);
        let mut enter = |closer| open.push(Opening { closer, before, commas: 0 });
        let (is_called, point) = (text[token.end()..].starts_with('('), points.read(*token, text));
        match token.text {
            "(" => enter(")"),
            "[" => enter("]"),
            "{" => enter("}"),
            "case" | "do" if !is_called => enter(" end"),
            "let" if !is_called => enter(" in _"),
            ")" | "]" | "}" => open.truncate(open.iter().rposition(|it| it.closer.len() == 1).unwrap_or(0)),
            "in" | ";" => _ = open.pop_if(|it| it.closer == " in _"),
            "end" => _ = open.pop_if(|it| it.closer == " end"),
            "," => open.last_mut().into_iter().for_each(|it| it.commas += 1),
            _ if point == Some(Point::FullStop) => open.clear(),
            _ => {}
        }
    }
    open
}

/// The innermost call around `offset`.
pub fn call_at(index: &Index, offset: usize) -> Option<Call<'_>> {
    openings(&index.source.text()[..offset]).into_iter().rev().find_map(|Opening { closer, before, commas }| {
        let name = before.filter(|token| closer == ")" && token.kind == TokenKind::Word)?;
        let (_, occurrence) = index.occurrences.range(name.start..name.end()).next_back()?;
        let (callee, is_infix) = (&*occurrence.symbol, matches!(name.text, "and" | "or" | "div" | "mod"));
        let is_variable = callee.role == Role::Variable;
        if occurrence.is_declaration && !is_variable || is_infix && index.source.text()[name.end()..].starts_with(' ') {
            return None;
        }
        let heading =
            Vec::from_iter(scan::code(&callee.heading).filter(|_| matches!(callee.role, Role::Value | Role::Type)));
        let parameters = parameters(&heading).into_iter().map(|(name, end)| name.start..end).collect();
        Some(Call { callee, parameters, argument: commas })
    })
}
