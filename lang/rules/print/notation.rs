//! How operators and literals are spelled.

use std::fmt::Write;

use crate::rules::{FunId, Head, Literal};

/// How tightly a context holds its term. A looser term needs parentheses there.
pub type Tightness = u8;

pub const LOOSEST: Tightness = 0;
pub const SUM: Tightness = 5;
/// Tighter than `*`, and looser than `^`.
pub const NEGATION: Tightness = 7;
pub const APPLICATION: Tightness = 9;

pub struct Infix {
    pub symbol: &'static str,
    pub own: Tightness,
    pub left: Tightness,
    pub right: Tightness,
}

pub fn infix(head: &Head) -> Option<Infix> {
    let to_left = |symbol, own| Infix { symbol, own, left: own, right: own + 1 };
    let to_right = |symbol, own| Infix { symbol, own, left: own + 1, right: own };
    let comparison = |symbol| Infix { symbol, own: 3, left: 4, right: 4 };
    Some(match head {
        Head::Function(FunId::OR) => to_right(" or ", 1),
        Head::Function(FunId::AND) => to_right(" and ", 2),
        Head::Equal => comparison(" == "),
        Head::Function(FunId::LESS) => comparison(" < "),
        Head::Function(FunId::LESS_OR_EQUAL) => comparison(" <= "),
        Head::Function(FunId::GREATER) => comparison(" > "),
        Head::Function(FunId::GREATER_OR_EQUAL) => comparison(" >= "),
        Head::Function(FunId::APPEND) => to_right(" ++ ", 4),
        Head::Function(FunId::ADD) => to_left(" + ", SUM),
        Head::Function(FunId::SUBTRACT) => to_left(" - ", SUM),
        Head::Function(FunId::MULTIPLY) => to_left(" * ", 6),
        Head::Function(FunId::DIVIDE) => to_left(" div ", 6),
        Head::Function(FunId::MODULO) => to_left(" mod ", 6),
        _ => return None,
    })
}

pub fn push_literal(text: &mut String, literal: &Literal) {
    match literal {
        Literal::Character(character) => {
            text.push('\'');
            push_escaped(text, *character, '\'');
            text.push('\'');
        }
        Literal::Integer(value) => _ = write!(text, "{value}"),
        Literal::Float(value) => _ = write!(text, "{value}"),
    }
}

pub fn push_escaped(text: &mut String, character: char, quote: char) {
    match character {
        '\n' => text.push_str("\\n"),
        '\t' => text.push_str("\\t"),
        '\r' => text.push_str("\\r"),
        _ if character == quote || character == '\\' => text.extend(['\\', character]),
        _ if character.is_control() => _ = write!(text, "\\u{{{:x}}}", u32::from(character)),
        _ => text.push(character),
    }
}
