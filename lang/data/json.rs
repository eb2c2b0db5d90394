//! The `data` of an answer in `--json`.
//!
//! It is written as it is walked, so it takes no memory. The walk is that of the printer, which the limits have allowed.

use std::io::{self, Write};

use super::value::{Shape, Value};

/// Readers of JSON refuse a line that nests too deeply, some beyond 100 levels. The line itself takes three.
const MOST_LEVELS: usize = 96;

/// Leaves out each term that is not ground data, or is nested too deeply.
pub fn write_json<'a>(
    value: &Value,
    bindings: impl Iterator<Item = (&'a str, Value<'a>)>,
    out: &mut dyn Write,
) -> io::Result<()> {
    out.write_all(b"{")?;
    if fits(value, MOST_LEVELS) {
        out.write_all(br#""value":"#)?;
        write(value, out)?;
        out.write_all(b",")?;
    }
    out.write_all(br#""bindings":"#)?;
    object(bindings.filter(|(_, value)| fits(value, MOST_LEVELS)), out)?;
    out.write_all(b"}")
}

fn fits(value: &Value, levels: usize) -> bool {
    match value.shape() {
        Shape::Boole(_) | Shape::Whole(_) | Shape::Float(_) | Shape::Character(_) => true,
        Shape::List(elements) => elements.text().is_some() || all_fit(elements, levels.checked_sub(1)),
        Shape::Tuple(parts) | Shape::Set(parts) => all_fit(parts, levels.checked_sub(1)),
        Shape::Dict(entries) => all_fit(entries.into_iter().flatten(), levels.checked_sub(2)),
        Shape::Constructed(_, fields) => all_fit(fields, levels.checked_sub(2)),
        Shape::Unknown => false,
    }
}

fn all_fit<'a>(parts: impl IntoIterator<Item = Value<'a>>, levels: Option<usize>) -> bool {
    levels.is_some_and(|levels| parts.into_iter().all(|part| fits(&part, levels)))
}

fn write(value: &Value, out: &mut dyn Write) -> io::Result<()> {
    match value.shape() {
        Shape::Boole(value) => write!(out, "{value}"),
        Shape::Whole(value) => write!(out, "{value}"),
        Shape::Float(value) => write!(out, "{value}"),
        Shape::Character(character) => string(character.encode_utf8(&mut [0; 4]), out),
        Shape::List(elements) => match elements.text() {
            Some(text) => string(&text, out),
            None => array(elements, out),
        },
        Shape::Tuple(parts) | Shape::Set(parts) => array(parts, out),
        Shape::Dict(entries) => separated(b"[]", entries, out, array),
        Shape::Constructed(constructor, fields) => {
            out.write_all(br#"{"constructor":"#)?;
            string(&constructor.name, out)?;
            out.write_all(br#","fields":"#)?;
            object(super::names::of_fields(constructor).zip(fields), out)?;
            out.write_all(b"}")
        }
        Shape::Unknown => unreachable!("the value has been seen to fit"),
    }
}

fn string(text: &str, out: &mut dyn Write) -> io::Result<()> {
    Ok(serde_json::to_writer(out, text)?)
}

fn array<'a>(parts: impl IntoIterator<Item = Value<'a>>, out: &mut dyn Write) -> io::Result<()> {
    separated(b"[]", parts, out, |part, out| write(&part, out))
}

fn object<'a>(members: impl Iterator<Item = (impl AsRef<str>, Value<'a>)>, out: &mut dyn Write) -> io::Result<()> {
    separated(b"{}", members, out, |(name, value), out| {
        string(name.as_ref(), out)?;
        out.write_all(b":")?;
        write(&value, out)
    })
}

fn separated<T>(
    brackets: &[u8; 2],
    items: impl IntoIterator<Item = T>,
    out: &mut dyn Write,
    write_item: impl Fn(T, &mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(&brackets[..1])?;
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.write_all(b",")?;
        }
        write_item(item, out)?;
    }
    out.write_all(&brackets[1..])
}
