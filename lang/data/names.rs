//! Rust's names against those of Talos: `birth_year`, `BirthYear` and `birth-year` are one.

use std::borrow::Cow;

use super::Mismatch;
use crate::rules::Constructor;
use crate::text::folded;

pub fn are_alike(this: &str, that: &str) -> bool {
    folded(this).eq(folded(that))
}

/// The position of the very same name, or else of the only one that is alike.
pub fn find<'a>(name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Result<Option<usize>, Mismatch> {
    if let Some(position) = known.clone().position(|own| own == name) {
        return Ok(Some(position));
    }
    let mut alike = known.enumerate().filter(|(_, own)| are_alike(own, name));
    match (alike.next(), alike.next()) {
        (Some((_, first)), Some((_, second))) => Err(Mismatch::new(format!("`{name}` may be `{first}` or `{second}`"))),
        (only, _) => Ok(only.map(|(position, _)| position)),
    }
}

/// Fields that have no names, as in REC, are numbered from 1.
pub fn of_fields(constructor: &Constructor) -> impl Iterator<Item = Cow<'_, str>> {
    let name =
        |index: usize| constructor.field_names.get(index).map_or_else(|| (index + 1).to_string().into(), Cow::from);
    (0..constructor.fields.len()).map(name)
}
