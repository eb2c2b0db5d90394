//! The pieces of a comparison's sentences.

use super::Run;
use crate::Answer;

const LONGEST_QUOTED_ANSWER: usize = 100;

/// `a`, `a and b`, `a, b and c`.
pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    let mut items = Vec::from_iter(items.into_iter().map(|item| item.to_string()));
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

pub fn names<'a>(runs: impl IntoIterator<Item = &'a Run>) -> String {
    listed(runs.into_iter().map(|run| run.strategy))
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn quote(answer: &Answer) -> String {
    let text = answer.to_string();
    match text.char_indices().nth(LONGEST_QUOTED_ANSWER) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}
