//! A derivation's terms and goals as text.

use super::{Bindings, Derivation, Pair, Task};
use crate::driver::{Answer, Constraint, Found, Halt, LONGEST_TRACED_TERM};
use crate::rules::print::{Printer, Terms, View};
use crate::rules::{Head, Query, Term, VarId};

const MOST_TRACED_GOALS: usize = 12;

/// Terms under the bindings, one node of which may be marked.
pub struct Shown<'b, 'a> {
    pub bindings: &'b Bindings<'a>,
    pub redex: Option<&'b Term>,
    /// Variables to show as if they were still unbound.
    pub hidden: &'b [VarId],
}

impl<'b> View for Shown<'b, '_> {
    type Node = &'b Term;

    fn unfold(&self, node: &&'b Term, arguments: &mut Vec<&'b Term>) -> Head {
        let term = self.root(node);
        arguments.extend(term.arguments());
        term.head().clone()
    }

    fn identity(&self, node: &&'b Term) -> Option<usize> {
        Terms(None).identity(&self.root(node))
    }

    fn is_marked(&self, node: &&'b Term) -> bool {
        self.redex.is_some_and(|redex| redex.is_same_node(self.root(node)))
    }
}

impl<'b, 'a> Shown<'b, 'a> {
    pub fn plain(bindings: &'b Bindings<'a>) -> Self {
        Shown { bindings, redex: None, hidden: &[] }
    }

    fn root(&self, mut term: &'b Term) -> &'b Term {
        while let Some(value) =
            term.as_variable().filter(|id| !self.hidden.contains(id)).and_then(|id| self.bindings.value(id))
        {
            term = value;
        }
        term
    }

    pub fn term(&self, printer: &mut Printer, term: &'b Term) -> String {
        printer.abridged(self, term, LONGEST_TRACED_TERM)
    }

    fn pairs(&self, printer: &mut Printer, pairs: impl Iterator<Item = &'b Pair>) -> String {
        Answer::disequality(
            pairs
                .take(MOST_TRACED_GOALS)
                .map(|(left, right)| (self.term(printer, left), self.term(printer, right)))
                .collect(),
        )
    }

    pub fn task(&self, printer: &mut Printer, task: &'b Task) -> Option<String> {
        let (left, right) = match task {
            Task::Equal(left, right) | Task::Resume { call: left, other: right, .. } => {
                (self.term(printer, left), self.term(printer, right))
            }
            Task::Reduce { form, result } => (self.term(printer, form), printer.term(&Term::variable(*result))),
            Task::Compare { pairs, waiting, result: None } => {
                return Some(self.pairs(printer, waiting.iter().chain(pairs.iter())));
            }
            Task::Compare { pairs, waiting, result: Some(result) } => {
                let (left, right): (Vec<_>, Vec<_>) = waiting
                    .iter()
                    .chain(pairs.iter())
                    .take(MOST_TRACED_GOALS)
                    .map(|(left, right)| (self.term(printer, left), self.term(printer, right)))
                    .unzip();
                (format!("({}) == ({})", left.join(", "), right.join(", ")), printer.term(&Term::variable(*result)))
            }
            Task::Irreducible(_) | Task::NeedsBinders => return None,
        };
        Some(format!("{left} = {right}"))
    }
}

impl Derivation<'_> {
    pub fn show_goals(&self, printer: &mut Printer) -> String {
        let shown = Shown::plain(&self.bindings);
        let mut texts: Vec<String> =
            self.branch.goals.iter().filter_map(|task| shown.task(printer, task)).take(MOST_TRACED_GOALS + 1).collect();
        texts.extend(
            self.branch.constraints.iter().take(MOST_TRACED_GOALS).map(|pairs| shown.pairs(printer, pairs.iter())),
        );
        if texts.len() > MOST_TRACED_GOALS {
            texts.splice(MOST_TRACED_GOALS.., ["…".to_owned()]);
        }
        texts.join(", ")
    }

    /// The query's variables come first among the bindings, and its value is the next.
    pub fn answer(&mut self, query: &Query) -> Result<Option<Answer>, Halt> {
        let value = Term::variable(query.variables.len());
        if self.bindings.resolve(&value).has_calls() {
            return Err(Halt::NeedsBinders);
        }
        let variables = Vec::from_iter(query.reported(self.system).map(Term::variable));
        let waiting = self.branch.constraints.iter().map(|pairs| pairs.iter().map(|(left, right)| (left, right)));
        let mut constraints = Vec::from_iter(waiting.map(|pairs| Constraint::differ(pairs.collect())));
        constraints.reverse();

        let found = Found { value: &value, variables: variables.iter().collect(), constraints };
        found.answer(self.system, query, &Shown::plain(&self.bindings), &mut self.meter)
    }
}
