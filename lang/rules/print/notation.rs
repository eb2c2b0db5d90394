//! How operators and literals are spelled.

use std::fmt::Write;

use crate::rules::{Head, Literal, Notation, System};

/// How tightly a context holds its term. A looser term needs parentheses there.
pub type Tightness = u8;

pub const LOOSEST: Tightness = 0;
pub const APPEND: Tightness = 4;
pub const SUM: Tightness = 5;
const PRODUCT: Tightness = 6;
pub const NEGATION: Tightness = 7;
pub const POWER: Tightness = 8;
pub const APPLICATION: Tightness = 9;

pub struct Infix {
    pub symbol: &'static str,
    pub own: Tightness,
    pub left: Tightness,
    pub right: Tightness,
}

/// For a function that is written as an operator, its name.
fn operator_name<'a>(system: &'a System, head: &Head) -> Option<&'a str> {
    match head {
        Head::Equal => Some("=="),
        Head::Function(id) if matches!(system[*id].notation, Notation::Operator) => Some(&system[*id].name),
        _ => None,
    }
}

pub fn is_negation(system: &System, head: &Head) -> bool {
    operator_name(system, head) == Some("-")
}

pub fn infix(system: &System, head: &Head) -> Option<Infix> {
    let to_left = |symbol, own| Infix { symbol, own, left: own, right: own + 1 };
    let to_right = |symbol, own| Infix { symbol, own, left: own + 1, right: own };
    let comparison = |symbol| Infix { symbol, own: 3, left: 4, right: 4 };
    Some(match operator_name(system, head)? {
        "or" => to_right(" or ", 1),
        "and" => to_right(" and ", 2),
        "==" => comparison(" == "),
        "less-than" => comparison(" < "),
        "less-or-equal" => comparison(" <= "),
        "greater-than" => comparison(" > "),
        "greater-or-equal" => comparison(" >= "),
        "append" => to_right(" ++ ", APPEND),
        "add" => to_left(" + ", SUM),
        "subtract" => to_left(" - ", SUM),
        "multiply" => to_left(" * ", PRODUCT),
        "/" => to_left(" / ", PRODUCT),
        "div" => to_left(" div ", PRODUCT),
        "mod" => to_left(" mod ", PRODUCT),
        "^" => to_right(" ^ ", POWER),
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
