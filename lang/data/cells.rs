//! A value as a cell of a table.

use super::value::{Shape, Value};

/// A cell, before any quoting.
pub enum Field {
    /// `none`.
    Missing,
    /// A string or a character, bare.
    Text(String),
    /// Any other value.
    Source(String),
}

/// `source` is the text of `value` in its answer, whose unbound variables are numbered across the whole row.
pub fn field(value: &Value, source: &str) -> Field {
    match value.shape() {
        Shape::Constructed(constructor, fields) if value.system.option_constructors(constructor.owner).is_some() => {
            let inner = source.strip_prefix("some(").and_then(|rest| rest.strip_suffix(')'));
            fields.first().map_or(Field::Missing, |content| present(content.shape(), inner.unwrap_or(source)))
        }
        shape => present(shape, source),
    }
}

fn present(shape: Shape, source: &str) -> Field {
    match shape {
        Shape::Character(character) => Field::Text(character.into()),
        Shape::List(elements) if let Some(text) = elements.text() => Field::Text(text),
        _ => Field::Source(source.to_owned()),
    }
}
