//! Answers. An engine says where in its store it has `found` one. That is copied out into a `graph`, cleared of idle
//! `constraints`, tested over the `finite` types, and printed last.

mod constraints;
mod copy;
mod finite;
mod found;
mod graph;
mod review;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::rules::{Head, Query, System, Term, Type};
use crate::text::Sources;
pub use found::{Constraint, Found, Relation};
pub use graph::{Cell, Graph};
pub use review::{Constrained, Review};

/// One answer to a query. Its terms are source text, with unbound variables numbered `_1`, `_2`, … .
///
/// Answers are equal if their terms are. `Display` gives the paper's form: `!Value = 0, A = _1+2`.
#[derive(Clone, Debug)]
pub struct Answer {
    terms: Arc<Terms>,
    /// No part of what tells answers apart.
    proof: Option<Arc<str>>,
    origin: Option<Arc<dyn Origin>>,
}

/// The query that an answer belongs to, without which its terms have no names and no types.
pub trait Origin: fmt::Debug + Send + Sync + RefUnwindSafe {
    fn parts(&self) -> (&System, &Query);

    /// If the query's value is written as a list, the type of each element.
    fn element_types(&self) -> &[Type];

    fn sources(&self) -> &Sources;
}

#[derive(Debug)]
struct Terms {
    text: Text,
    graph: Graph,
    /// The value, the bindings, and the sides of the constraints. Empty for LF, whose terms are not those of Talos.
    roots: Vec<Cell>,
    /// The roots of each constraint that is a plain `\=`.
    disequalities: Vec<Range<usize>>,
}

#[derive(Debug, Default, PartialEq, Eq, Hash)]
struct Text {
    value: String,
    bindings: Vec<(String, String)>,
    constraints: Vec<String>,
}

impl Terms {
    /// A term has one spelling, which shows all of it but which declaration each name means.
    fn means_the_same(&self, other: &Terms, most_roots: usize) -> bool {
        let mut roots = self.roots.iter().zip(&other.roots).take(most_roots);
        roots.all(|(&this, &that)| self.graph.declarations(this).eq(other.graph.declarations(that)))
    }
}

impl PartialEq for Answer {
    fn eq(&self, other: &Answer) -> bool {
        let (these, those) = (&self.terms, &other.terms);
        Arc::ptr_eq(these, those) || these.text == those.text && these.means_the_same(those, usize::MAX)
    }
}

impl Eq for Answer {}

impl Hash for Answer {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.terms.text.hash(state);
    }
}

impl Answer {
    /// An answer that is only text, as those of LF are. One of Talos comes from [`Found::answer`].
    pub(crate) fn new(value: String, bindings: Vec<(String, String)>, constraints: Vec<String>) -> Answer {
        let distinct: indexmap::IndexSet<String> = constraints.into_iter().collect();
        let text = Text { value, bindings, constraints: distinct.into_iter().collect() };
        Answer::of(Terms { text, graph: Graph::default(), roots: Vec::new(), disequalities: Vec::new() })
    }

    fn of(terms: Terms) -> Answer {
        Answer { terms: Arc::new(terms), proof: None, origin: None }
    }

    pub(crate) fn with_origin(self, origin: Arc<dyn Origin>) -> Answer {
        Answer { origin: Some(origin), ..self }
    }

    pub(crate) fn origin(&self) -> &dyn Origin {
        self.origin.as_deref().expect("a host gets its answers from `Answers`")
    }

    /// The terms of the value and the bindings.
    pub(crate) fn roots(&self) -> impl Iterator<Item = (&Graph, Cell)> {
        let Terms { text, graph, roots, .. } = &*self.terms;
        roots.iter().take(1 + text.bindings.len()).map(move |&root| (graph, root))
    }

    pub(crate) fn with_proof(self, proof: String) -> Answer {
        Answer { proof: Some(proof.into()), ..self }
    }

    pub(crate) fn proof(&self) -> &str {
        self.proof.as_deref().unwrap_or_default()
    }

    /// The constraint that not all of `pairs` are equal.
    pub(crate) fn disequality(pairs: Vec<(String, String)>) -> String {
        Relation::Differ.spell(pairs)
    }

    /// The value of the query's term.
    pub fn value(&self) -> &str {
        &self.terms.text.value
    }

    /// Each free variable of the query whose name does not start with `_`, with its term.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.terms.text.bindings.iter().map(|(name, term)| (name.as_str(), term.as_str()))
    }

    /// The goals that are still waiting, such as `_1 \= 2`.
    pub fn constraints(&self) -> impl Iterator<Item = &str> {
        self.terms.text.constraints.iter().map(String::as_str)
    }

    pub(crate) fn has_value_of(&self, other: &Answer) -> bool {
        self.value() == other.value() && self.terms.means_the_same(&other.terms, 1)
    }

    /// The value and the bindings, as one tuple.
    pub(crate) fn to_term(&self) -> Term {
        let Terms { text, graph, roots, .. } = &*self.terms;
        let mut reader = graph.reader();
        Term::tuple(roots.iter().take(1 + text.bindings.len()).map(|&root| reader.term(root)).collect())
    }

    /// The constraints that say that not all of some pairs are equal, over the variables of [`Answer::to_term`].
    pub(crate) fn disequalities(&self) -> Vec<Vec<(Term, Term)>> {
        let Terms { graph, roots, disequalities, .. } = &*self.terms;
        let mut reader = graph.reader();
        let pairs = |sides: &Range<usize>| {
            roots[sides.clone()].chunks(2).map(|pair| (reader.term(pair[0]), reader.term(pair[1]))).collect()
        };
        disequalities.iter().map(pairs).collect()
    }

    /// Builds the value from its leaves up. What it shares is built once.
    pub(crate) fn fold_value<T: Clone, Stop>(
        &self,
        mut build: impl FnMut(Head, Vec<T>) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        self.terms.graph.reader().fold(self.terms.roots[0], &mut build)
    }

    pub(crate) fn bytes(&self) -> usize {
        const OVERHEAD: usize = 64;
        let texts = [self.value()].into_iter().chain(self.bindings().map(|(_, term)| term)).chain(self.constraints());
        texts.map(|text| text.len() + OVERHEAD).sum::<usize>() + self.terms.graph.bytes() + OVERHEAD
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
