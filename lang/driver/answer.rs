//! An answer, as source text.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// One answer to a query. Its terms are source text, with unbound variables numbered `_1`, `_2`, … .
///
/// `Display` gives the paper's form: `!Value = 0, A = _1+2`.
#[derive(Clone, Debug)]
pub struct Answer(Arc<Parts>, Option<Arc<str>>);

/// A proof is no part of what tells answers apart.
impl PartialEq for Answer {
    fn eq(&self, other: &Answer) -> bool {
        self.0 == other.0
    }
}

impl Eq for Answer {}

impl Hash for Answer {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Parts {
    value: String,
    bindings: Vec<(String, String)>,
    constraints: Vec<String>,
}

impl Answer {
    pub(crate) fn new(value: String, bindings: Vec<(String, String)>, constraints: Vec<String>) -> Answer {
        let constraints: indexmap::IndexSet<String> = constraints.into_iter().collect();
        Answer(Arc::new(Parts { value, bindings, constraints: constraints.into_iter().collect() }), None)
    }

    pub(crate) fn with_proof(self, proof: String) -> Answer {
        Answer(self.0, Some(proof.into()))
    }

    pub(crate) fn proof(&self) -> &str {
        self.1.as_deref().unwrap_or_default()
    }

    /// The constraint that not all of `pairs` are equal.
    pub(crate) fn disequality(pairs: Vec<(String, String)>) -> String {
        let (left, right): (Vec<String>, Vec<String>) = pairs.into_iter().unzip();
        match (&left[..], &right[..]) {
            ([left], [right]) => format!("{left} \\= {right}"),
            _ => format!("({}) \\= ({})", left.join(", "), right.join(", ")),
        }
    }

    /// The value of the query's term.
    pub fn value(&self) -> &str {
        &self.0.value
    }

    /// Each free variable of the query whose name does not start with `_`, with its term.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.bindings.iter().map(|(name, term)| (name.as_str(), term.as_str()))
    }

    /// The goals that are still waiting, such as `_1 \= 2`.
    pub fn constraints(&self) -> impl Iterator<Item = &str> {
        self.0.constraints.iter().map(String::as_str)
    }

    pub(crate) fn bytes(&self) -> usize {
        const OVERHEAD: usize = 64;
        let texts = [self.value()].into_iter().chain(self.bindings().map(|(_, term)| term)).chain(self.constraints());
        texts.map(|text| text.len() + OVERHEAD).sum::<usize>() + OVERHEAD
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "!Value = {}", self.value())?;
        self.bindings().try_for_each(|(name, term)| write!(out, ", {name} = {term}"))?;
        let mut separator = " where ";
        self.constraints()
            .try_for_each(|constraint| write!(out, "{}{constraint}", std::mem::replace(&mut separator, ", ")))
    }
}
