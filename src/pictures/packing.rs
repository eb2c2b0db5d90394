//! A search tree as compact JSON, which `page/steps.js` unpacks.
//!
//! A step changes little of its goal, so its texts are written as runs of the goal before it, with what is new between.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use talos::Strategy;
use talos::services::{Step, Trace};

use super::describe;
use crate::commands::report::one_line;

/// In characters. To refer to a shorter run would save nothing.
const SHORTEST_RUN: usize = 10;

pub fn packed_tree(strategy: Strategy, trace: &Trace) -> Value {
    let mut phrases = IndexSet::new();
    let step = |step: &Step| {
        let (kind, ending) = step.ending.as_ref().map(describe).unwrap_or_default();
        let equation = trace
            .equation(step)
            .map(|place| format!("{}  ({}:{})", one_line(place.text()), place.path().display(), place.line()));
        let named = [step.rule.to_owned(), equation.unwrap_or_default(), kind.to_owned()];
        let named = named.map(|phrase| Value::from(phrases.insert_full(phrase).0));

        let before = Vec::from_iter(step.parent.into_iter().flat_map(|parent| trace.steps[parent].goal.chars()));
        let source = Source::new(&before);
        let texts = [&step.redex, &step.bindings.join(", "), &step.goal, &ending].map(|text| source.pack(text));
        Value::from_iter([Value::from(step.parent)].into_iter().chain(named).chain(texts))
    };
    let steps = Vec::from_iter(trace.steps.iter().map(step));
    json!({"strategy": strategy.name(), "cut": trace.is_cut, "phrases": Vec::from_iter(phrases), "steps": steps})
}

/// A text to take runs from.
struct Source<'a> {
    text: &'a [char],
    /// Where each of its shortest runs first starts.
    starts: FxHashMap<&'a [char], usize>,
}

impl<'a> Source<'a> {
    fn new(text: &'a [char]) -> Self {
        Source { text, starts: text.windows(SHORTEST_RUN).enumerate().map(|(start, run)| (run, start)).rev().collect() }
    }

    /// A list of strings and of pairs `[start, length]`.
    fn pack(&self, text: &str) -> Value {
        let characters = Vec::from_iter(text.chars());
        let (mut rest, mut pieces) = (&characters[..], Vec::new());
        while let Some(&first) = rest.first() {
            let mut length = 1;
            match (rest.get(..SHORTEST_RUN).and_then(|run| self.starts.get(run)), pieces.last_mut()) {
                (Some(&start), _) => {
                    length = rest.iter().zip(&self.text[start..]).take_while(|(own, other)| own == other).count();
                    pieces.push(json!([start, length]));
                }
                (None, Some(Value::String(new))) => new.push(first),
                (None, _) => pieces.push(first.to_string().into()),
            }
            rest = &rest[length..];
        }
        pieces.into()
    }
}
