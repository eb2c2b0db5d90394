//! From a solution in an engine's store to an answer. Every engine comes through here.

use super::constraints::{self, Disequality};
use super::copy::Copier;
use super::graph::{Cell, Graph};
use super::{Answer, Terms, Text, finite};
use crate::driver::{Halt, Meter};
use crate::rules::print::{self, Printer, View};
use crate::rules::{Query, System, Term, Typing, VarId};

/// A solution, as nodes of an engine's [`View`].
pub struct Found<Node> {
    pub value: Node,
    /// The terms of the first variables of [`Query::reported`], and at least of those that are shown.
    pub variables: Vec<Node>,
    /// The oldest first.
    pub constraints: Vec<Constraint<Node>>,
}

/// A goal that still waits.
pub struct Constraint<Node> {
    pub relation: Relation,
    pub pairs: Vec<(Node, Node)>,
    /// The variables that stand for the bound names of the `forall`s around it.
    pub names: Vec<VarId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Relation {
    /// All the pairs are equal.
    Equal,
    /// Not all of them are.
    Differ,
    /// The one pair has a goal on both sides.
    Holds,
}

impl Relation {
    pub(super) fn spell(self, pairs: Vec<(String, String)>) -> String {
        let symbol = match self {
            Relation::Equal => "=",
            Relation::Differ => "\\=",
            Relation::Holds => return pairs.into_iter().map(|(goal, _)| goal).collect(),
        };
        let (left, right): (Vec<String>, Vec<String>) = pairs.into_iter().unzip();
        match (&left[..], &right[..]) {
            ([left], [right]) => format!("{left} {symbol} {right}"),
            _ => format!("({}) {symbol} ({})", left.join(", "), right.join(", ")),
        }
    }
}

impl<Node> Constraint<Node> {
    pub fn equal(left: Node, right: Node) -> Self {
        Constraint { relation: Relation::Equal, pairs: vec![(left, right)], names: Vec::new() }
    }

    pub fn differ(pairs: Vec<(Node, Node)>) -> Self {
        Constraint { relation: Relation::Differ, pairs, names: Vec::new() }
    }
}

impl<Node: Clone> Constraint<Node> {
    pub fn holds(goal: Node) -> Self {
        Constraint { relation: Relation::Holds, pairs: vec![(goal.clone(), goal)], names: Vec::new() }
    }
}

impl<Node: Clone> Found<Node> {
    /// `None` if the constraints have no solution. The engine then goes on as it does after an answer.
    pub fn answer<V: View<Node = Node>>(
        &self,
        system: &System,
        query: &Query,
        view: &V,
        meter: &mut Meter,
    ) -> Result<Option<Answer>, Halt> {
        let mut copier = Copier::new(view);
        let shown = self.variables.iter().take(query.shown().count());
        let mut roots = Vec::new();
        for node in [&self.value].into_iter().chain(shown) {
            roots.push(copier.copy(node, meter)?);
        }
        let mut waiting = Vec::new();
        for constraint in &self.constraints {
            waiting.push(copy_constraint(constraint, &mut copier, meter)?);
        }

        let disequalities = constraints::tidy(&copier.graph, &mut waiting, meter)?;
        if !disequalities.is_empty() && !self.is_satisfiable(system, query, view, &copier, &disequalities, meter)? {
            return Ok(None);
        }

        let graph = copier.into_graph();
        let text =
            if meter.wants_text { print(system, query, &graph, &roots, &waiting, meter)? } else { Text::default() };
        let mut disequalities = Vec::new();
        for Constraint { relation, pairs, names } in waiting {
            let first = roots.len();
            roots.extend(pairs.into_iter().flat_map(<[Cell; 2]>::from));
            disequalities.extend((relation == Relation::Differ && names.is_empty()).then_some(first..roots.len()));
        }
        Ok(Some(Answer::of(Terms { text, graph, roots, disequalities })))
    }

    /// Terms carry no types, so those of the variables are worked out from the query and the constructors.
    fn is_satisfiable<V: View<Node = Node>>(
        &self,
        system: &System,
        query: &Query,
        view: &V,
        copier: &Copier<V>,
        disequalities: &[Disequality],
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        let mut typing = Typing::new(system);
        let variables = query.reported(system).zip(self.variables.iter().cloned());
        let mut terms = typing.answer_terms(view, query, self.value.clone(), variables);
        for (left, right) in self.constraints.iter().flat_map(|constraint| &constraint.pairs) {
            let ty = typing.solver.fresh();
            terms.extend([(left.clone(), ty), (right.clone(), ty)]);
        }
        typing.check(view, terms, &mut || meter.charge(1))?;

        let types = Vec::from_iter(copier.variables.iter().map(|&id| typing.exported(id)));
        finite::is_satisfiable(system, &types, disequalities, meter)
    }
}

impl Answer {
    /// The answer with these terms for its value and its bindings, and with no constraint.
    pub(crate) fn of_terms(system: &System, query: &Query, terms: &[Term], meter: &Meter) -> Result<Answer, Halt> {
        let mut copier = Copier::new(&print::Terms(None));
        let roots = terms.iter().map(|term| copier.copy(&term, meter)).collect::<Result<Vec<_>, _>>()?;
        let graph = copier.into_graph();
        let text = print(system, query, &graph, &roots, &[], meter)?;
        Ok(Answer::of(Terms { text, graph, roots, disequalities: Vec::new() }))
    }
}

fn copy_constraint<V: View>(
    constraint: &Constraint<V::Node>,
    copier: &mut Copier<V>,
    meter: &Meter,
) -> Result<Constraint<Cell>, Halt> {
    let mut pairs = Vec::new();
    for (left, right) in &constraint.pairs {
        pairs.push((copier.copy(left, meter)?, copier.copy(right, meter)?));
    }
    let names = constraint.names.iter().filter_map(|name| copier.variables.get_index_of(name)).collect();
    Ok(Constraint { relation: constraint.relation, pairs, names })
}

fn print(
    system: &System,
    query: &Query,
    graph: &Graph,
    roots: &[Cell],
    waiting: &[Constraint<Cell>],
    meter: &Meter,
) -> Result<Text, Halt> {
    let mut printer = Printer::new(system);
    let value = meter.show(&mut printer, graph, roots[0])?;

    // Shared terms are written out each time, so the texts together may be far larger than any one of them.
    let mut bytes = graph.bytes() + value.len();
    let mut show = |printer: &mut Printer, term: Cell| {
        let text = meter.show(printer, graph, term)?;
        bytes += text.len();
        meter.check_room(bytes as u64).map(|()| text)
    };

    let mut bindings = Vec::new();
    for ((_, variable), &term) in query.shown().zip(&roots[1..]) {
        bindings.push((variable.name.clone(), show(&mut printer, term)?));
    }
    let mut constraints = Vec::new();
    for Constraint { relation, pairs, names } in waiting {
        let names = printer.name_quantified(names);
        let mut sides = Vec::new();
        for &(left, right) in pairs {
            sides.push((show(&mut printer, left)?, show(&mut printer, right)?));
        }
        let goal = relation.spell(sides);
        constraints.push(if names.is_empty() { goal } else { format!("forall {}. {goal}", names.join(" ")) });
    }
    Ok(Text { value, bindings, constraints })
}
