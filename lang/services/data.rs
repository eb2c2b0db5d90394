//! Answers for other programs: the `data` of `--json`, and the rows of `--csv`.

use std::io;

use crate::api::values;
use crate::data::{Field, field, write_json};
use crate::rules::FunctionKind;
use crate::{Answer, Query};

/// One JSON object with the value and the bindings of an answer of `query`.
pub fn write_data(query: &Query, answer: &Answer, out: &mut dyn io::Write) -> io::Result<()> {
    let mut values = values(query, answer);
    let value = values.next().expect("only the answers of LF have no terms, and they have no query either");
    write_json(&value, answer.bindings().map(|(name, _)| name).zip(values), out)
}

/// The value of goals or of a relation is always `true`, so it is a column only if there is no other.
fn shows_value(query: &Query) -> bool {
    let (system, query) = query.parts();
    let is_relation = query.value.as_function().is_some_and(|id| system[id].kind == FunctionKind::Relation);
    let is_goal = query.value.as_boole() == Some(true) || is_relation && !system.is_partial(&query.value);
    !is_goal || query.shown().next().is_none()
}

/// The header of the table of a query's answers.
pub fn columns(query: &Query) -> Vec<&str> {
    let variables = Vec::from_iter(query.parts().1.shown().map(|(_, variable)| variable.name.as_str()));
    let value = if variables.iter().any(|name| name.eq_ignore_ascii_case("Value")) { "!Value" } else { "Value" };
    shows_value(query).then_some(value).into_iter().chain(variables).collect()
}

/// What an answer of `query` has under each of the [`columns`].
pub fn row(query: &Query, answer: &Answer) -> Vec<Field> {
    let sources = [answer.value()].into_iter().chain(answer.bindings().map(|(_, source)| source));
    let cells = values(query, answer).zip(sources).skip(usize::from(!shows_value(query)));
    cells.map(|(value, source)| field(&value, source)).collect()
}
