//! JSON, as an array of objects or as one object on each line. Values are taken as text, so numbers keep their digits.

use std::borrow::Cow;
use std::fmt;

use rustc_hash::FxHashMap;
use serde::de::{self, Deserializer as _, MapAccess, SeqAccess, Visitor};
use serde_json::Deserializer;
use serde_json::value::RawValue;

use super::column::{Column, Kind};
use super::fault::{Fault, Stop, listing, quote};
use super::numerals::Notation;
use super::{Filling, Format};
use crate::text::folded;

/// As in the module `json`.
const MOST_NESTING: usize = 1000;
const MOST_REMEMBERED_KEYS: usize = 4096;

/// Hands over each element of an array, until that gives false.
struct Elements<F>(F);

impl<'a, F: FnMut(&'a str) -> bool> Visitor<'a> for Elements<F> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut elements: A) -> Result<(), A::Error> {
        while let Some(element) = elements.next_element::<&RawValue>()? {
            if !(self.0)(element.get()) {
                return Err(de::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}

/// Collects the keys and values of an object, as they are written.
struct Members<'m, 'a>(&'m mut Vec<(&'a str, &'a str)>);

impl<'a> Visitor<'a> for Members<'_, 'a> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut members: A) -> Result<(), A::Error> {
        self.0.clear();
        while let Some((key, value)) = members.next_entry::<&RawValue, &RawValue>()? {
            self.0.push((key.get(), value.get()));
        }
        Ok(())
    }
}

struct Objects<'f, 'a> {
    filling: &'f mut Filling<'a>,
    row: usize,
    members: Vec<(&'a str, &'a str)>,
    /// For a key as it is written, the parameters that it is like.
    parameters: FxHashMap<&'a str, Vec<usize>>,
    /// For each parameter, its member in the row in hand, and whether any row has had one.
    found: Vec<Option<(&'a str, &'a str)>>,
    is_seen: Vec<bool>,
    cell: Vec<u8>,
}

impl<'a> Objects<'_, 'a> {
    /// Where `part` starts in the file.
    fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.filling.text.as_ptr().addr()
    }

    fn place(&self, part: &str) -> String {
        format!("row {} ({})", self.row, line_and_column(self.filling.text, self.offset(part)))
    }

    /// `error` has come from reading `part`.
    fn syntax(&self, part: &str, error: &serde_json::Error) -> Box<Fault> {
        let earlier: usize = part.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let (text, message) = (self.filling.text, error.to_string());
        let offset = text.floor_char_boundary(self.offset(part) + earlier + error.column().saturating_sub(1));
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        Fault::new(format!("this is not JSON: {}", cause.replace("EOF", "it ends"))).at(line_and_column(text, offset))
    }

    fn array(&mut self) -> Result<(), Stop> {
        let (text, mut outcome) = (self.filling.text, Ok(()));
        if text.trim_start().starts_with('{') {
            let fault = Fault::new("the file is not an array of objects");
            return Err(fault.hint("a file with one object on each line has a name that ends in `.jsonl`").into());
        }
        let mut reader = Deserializer::from_str(text);
        let read = reader.deserialize_seq(Elements(|element| {
            outcome = self.object(element);
            outcome.is_ok()
        }));
        outcome?;
        read.and_then(|()| reader.end()).map_err(|error| self.syntax(text, &error).into())
    }

    fn lines(&mut self) -> Result<(), Stop> {
        let lines = self.filling.text.split(['\n', '\r']).map(str::trim);
        lines.filter(|line| !line.is_empty()).try_for_each(|line| self.object(line))
    }

    fn object(&mut self, text: &'a str) -> Result<(), Stop> {
        self.row += 1;
        if !text.starts_with('{') {
            return Err(Fault::new(format!("{} is not an object", quote(text))).at(self.place(text)).into());
        }
        let mut reader = Deserializer::from_str(text);
        let read = reader.deserialize_map(Members(&mut self.members)).and_then(|()| reader.end());
        read.map_err(|error| self.syntax(text, &error))?;
        self.match_members()?;
        for parameter in 0..self.found.len() {
            let (column, found) = (&mut self.filling.columns[parameter], self.found[parameter].take());
            let written = match found {
                None | Some((_, "null")) if column.write_none(&mut self.cell) => Ok(()),
                Some((_, value)) => write(column, value, &mut self.cell),
                None => {
                    let keys = listing(self.members.iter().map(|(key, _)| key.trim_matches('"')));
                    let fault = Fault::new(format!("the object has no member `{}`", column.name));
                    Err(if keys.is_empty() { fault } else { fault.hint(format!("it has {keys}")) })
                }
            };
            let place = || match found {
                Some((key, value)) => format!("{}, member {}", self.place(value), quote(key.trim_matches('"'))),
                None => self.place(text),
            };
            written.map_err(|fault| fault.at(place()).about(parameter))?;
            self.is_seen[parameter] |= found.is_some();
            self.filling.table.push(&mut self.cell);
        }
        self.filling.check_limits(self.offset(text))
    }

    fn match_members(&mut self) -> Result<(), Box<Fault>> {
        if self.parameters.len() > MOST_REMEMBERED_KEYS {
            self.parameters.clear();
        }
        let columns = &self.filling.columns;
        for &(key, value) in &self.members {
            let parameters = self.parameters.entry(key).or_insert_with(|| {
                let name = unquote(key).unwrap_or_default();
                (0..columns.len()).filter(|&it| folded(&columns[it].name).eq(folded(&name))).collect()
            });
            let repeated = parameters.iter().copied().find(|&it| self.found[it].replace((key, value)).is_some());
            if let Some(parameter) = repeated {
                let message = format!("two members are named like `{}`", columns[parameter].name);
                return Err(Fault::new(message).at(self.place(key)).about(parameter));
            }
        }
        Ok(())
    }
}

/// `None` if it has an escape that stands for no character.
fn unquote(string: &str) -> Option<Cow<'_, str>> {
    match string.contains('\\') {
        true => serde_json::from_str(string).ok().map(Cow::Owned),
        false => string.get(1..string.len() - 1).map(Cow::Borrowed),
    }
}

/// A string may spell a value of any type, since that is how many programs write a big number.
fn write(column: &mut Column, value: &str, cell: &mut Vec<u8>) -> Result<(), Box<Fault>> {
    let misfit = |what: &str| Fault::new(format!("{} {what}", quote(value)));
    let text = match (value.as_bytes().first(), &column.kind) {
        (Some(b'"'), _) => unquote(value).ok_or_else(|| misfit("has half of a surrogate pair"))?,
        (Some(b'n'), _) => return Err(misfit("is no value").hint("a column with nulls has an `option` as its type")),
        (Some(b'[' | b'{'), _) => return Err(misfit("is not a single value").hint("the module `json` reads any shape")),
        (Some(b't' | b'f'), Kind::Constants(constants)) if constants.is_boole => value.into(),
        (_, Kind::Number | Kind::Int | Kind::Float) => value.into(),
        (_, Kind::Constants(constants)) if constants.is_boole => return Err(misfit("is not `true` or `false`")),
        _ => return Err(misfit("is not a string")),
    };
    column.write(&text, (Notation::Json, 0), cell)
}

fn line_and_column(text: &str, offset: usize) -> String {
    let (before, start) = (&text[..offset], text[..offset].rfind(['\n', '\r']).map_or(0, |end| end + 1));
    let breaks = before.matches('\n').count().max(before.matches('\r').count());
    format!("line {}, column {}", breaks + 1, before[start..].chars().count() + 1)
}

/// `serde_json` sets no limit on a value that it only passes over.
fn check_nesting(text: &str) -> Result<(), Box<Fault>> {
    let (mut bytes, mut depth, mut in_string) = (text.bytes().enumerate(), 0usize, false);
    while let Some((offset, byte)) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\n' => in_string = false,
            b'\\' => _ = bytes.next(),
            b'[' | b'{' if !in_string && depth == MOST_NESTING => {
                let fault = Fault::new(format!("this is nested more than {MOST_NESTING} deep"));
                return Err(fault.at(line_and_column(text, offset)));
            }
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

pub fn read(filling: &mut Filling, format: Format) -> Result<(), Stop> {
    check_nesting(filling.text)?;
    let (width, (row, members, parameters, cell)) = (filling.columns.len(), Default::default());
    let mut objects =
        Objects { filling, row, members, parameters, found: vec![None; width], is_seen: vec![false; width], cell };
    if format == Format::Json { objects.array() } else { objects.lines() }?;

    for parameter in (0..width).filter(|&parameter| objects.row > 0 && !objects.is_seen[parameter]) {
        let name = &objects.filling.columns[parameter].name;
        let fault = Fault::new(format!("no object has a member `{name}`, so it is always `none`"));
        objects.filling.warnings.push(*fault.about(parameter));
    }
    Ok(())
}
