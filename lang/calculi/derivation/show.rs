//! A derivation's terms and goals as text.

use super::{Bindings, Derivation, Pair, Task};
use crate::driver::{Answer, Halt, LONGEST_TRACED_TERM};
use crate::rules::print::{Printer, View};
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

    fn is_marked(&self, node: &&'b Term) -> bool {
        self.redex.is_some_and(|redex| redex.is_same_node(self.root(node)))
    }
}

impl<'b> Shown<'b, '_> {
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
        let shown = Shown { bindings: &self.bindings, redex: None, hidden: &[] };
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
    pub fn answer(&self, query: &Query) -> Result<Answer, Halt> {
        let mut printer = Printer::new(self.system);
        let mut show = |term: &Term| {
            self.meter.show(&mut printer, &Shown { bindings: &self.bindings, redex: None, hidden: &[] }, term)
        };
        let value = Term::variable(query.variables.len());
        if self.bindings.resolve(&value).has_calls() {
            return Err(Halt::NeedsBinders);
        }
        let value = show(&value)?;
        let bindings = query
            .shown()
            .map(|(id, variable)| Ok((variable.name.clone(), show(&Term::variable(id))?)))
            .collect::<Result<_, Halt>>()?;
        let mut constraints = Vec::new();
        for pairs in Vec::from_iter(self.branch.constraints.iter()).into_iter().rev() {
            constraints.push(Answer::disequality(
                pairs.iter().map(|(left, right)| Ok((show(left)?, show(right)?))).collect::<Result<_, Halt>>()?,
            ));
        }
        Ok(Answer::new(value, bindings, constraints))
    }
}
