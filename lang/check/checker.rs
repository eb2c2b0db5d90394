//! Runs the checks, callees first, and remembers their verdicts.

use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ground::Universe;
use super::termination::SHARED_WORK;
use super::{Budget, Finding, Property, Verdict};
use crate::rules::print::{Printer, Terms, show_type};
use crate::rules::{Control, FunId, FunctionKind, Goal, Head, Notation, Rule, System, Term, Type};

const LONGEST_QUOTED_PHRASE: usize = 60;
const MOST_ENUMERATED_TERMS: usize = 3000;

pub struct Checker<'a> {
    /// Without its lemmas, which are not yet known to be true.
    pub(super) system: &'a System,
    pub(super) universe: Universe<'a>,
    pub(super) budget: &'a Budget,
    /// What is left of the work that the hard proofs of termination share.
    pub(super) termination_work: usize,
    /// The functions that terminate only if those passed to them are deterministic.
    pub(super) need_determinism: FxHashSet<FunId>,
    /// Sets of mutually recursive functions, each after those it calls.
    groups: Vec<Vec<FunId>>,
    group_of: Vec<usize>,
    verdicts: FxHashMap<(Property, FunId), Verdict>,
    /// The functions whose equations do not say all about them, and why.
    searching: FxHashMap<FunId, Control>,
}

impl<'a> Checker<'a> {
    /// The copy of a system that a checker needs.
    pub fn without_lemmas(system: &System) -> System {
        let mut plain = system.clone();
        let simplified = plain.functions.iter_mut().filter(|function| !function.lemmas.is_empty());
        simplified.for_each(|function| Arc::make_mut(function).lemmas.clear());
        plain
    }

    pub fn new(system: &'a System, budget: &'a Budget) -> Self {
        let mut graph = DiGraph::<(), ()>::new();
        system.functions.iter().for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges((0..system.functions.len()).flat_map(|id| {
            system.callees(FunId(id)).map(move |callee| (NodeIndex::new(id), NodeIndex::new(callee.0)))
        }));
        let groups: Vec<Vec<FunId>> = kosaraju_scc(&graph)
            .into_iter()
            .map(|group| group.into_iter().map(|node| FunId(node.index())).collect())
            .collect();
        let mut group_of = vec![0; system.functions.len()];
        groups.iter().enumerate().for_each(|(index, group)| group.iter().for_each(|id| group_of[id.0] = index));
        let universe = Universe::new(system, budget, MOST_ENUMERATED_TERMS).with_constant_functions();
        Checker {
            system,
            universe,
            budget,
            need_determinism: FxHashSet::default(),
            termination_work: SHARED_WORK,
            groups,
            group_of,
            verdicts: FxHashMap::default(),
            searching: FxHashMap::default(),
        }
    }

    /// The verdicts that are asked of a function of its kind. Those of one that is generic over numbers are the worst
    /// of its `instances`, of which the first is the function itself.
    pub fn function(&mut self, instances: &[FunId]) -> Vec<Finding> {
        self.check_all(&Vec::from_iter(instances.iter().map(|&id| Term::call(id, Vec::new()))));
        let function = &self.system[instances[0]];
        let is_asked = |property: &Property| {
            !matches!(
                (property, function.kind),
                (Property::Confluence, FunctionKind::Nondeterministic)
                    | (Property::Completeness, FunctionKind::Relation)
            )
        };
        let finding = |property| Finding::new(property, &function.name, self.worst(property, instances));
        [Property::Confluence, Property::Termination, Property::Completeness]
            .into_iter()
            .filter(is_asked)
            .map(finding)
            .collect()
    }

    fn worst(&self, property: Property, instances: &[FunId]) -> Verdict {
        let rank = |id: &&FunId| match self.verdict(property, **id) {
            Verdict::No { .. } => 0,
            Verdict::Maybe(_) => 1,
            Verdict::Yes(_) => 2,
        };
        let id = *instances.iter().min_by_key(rank).expect("a function is an instance of itself");
        match (self.verdict(property, id), &self.system[id]) {
            (Verdict::Maybe(doubt), function) if id != instances[0] => {
                let ty = Type::arrows(&function.parameters, function.result.clone());
                Verdict::Maybe(format!("as `{}`, {doubt}", show_type(self.system, &ty, &function.type_variables)))
            }
            (verdict, _) => verdict.clone(),
        }
    }

    /// Checks every function that `terms` can lead to.
    pub(super) fn check_all(&mut self, terms: &[Term]) {
        let is_new = |this: &Self, id: &FunId| !this.verdicts.contains_key(&(Property::Termination, *id));
        let mut pending: Vec<FunId> = terms.iter().flat_map(Term::functions).filter(|id| is_new(self, id)).collect();
        let mut groups = std::collections::BTreeSet::new();
        while let Some(id) = pending.pop() {
            if groups.insert(self.group_of[id.0]) {
                pending.extend(
                    self.groups[self.group_of[id.0]]
                        .iter()
                        .flat_map(|&member| self.system.callees(member))
                        .filter(|id| is_new(self, id)),
                );
            }
        }
        type Check<'a> = fn(&mut Checker<'a>, &[FunId]) -> Vec<Verdict>;
        let checks: [(Property, Check); 3] = [
            (Property::Termination, Checker::termination),
            (Property::Confluence, Checker::confluence),
            (Property::Completeness, Checker::completeness),
        ];
        for index in groups {
            let group = self.groups[index].clone();
            if let Some(control) = self.nested_search_in(&group) {
                self.searching.extend(group.iter().map(|&id| (id, control)));
                let keys = checks.iter().flat_map(|&(property, _)| group.iter().map(move |&id| (property, id)));
                self.verdicts.extend(keys.map(|key| (key, beyond_reach(control))));
                continue;
            }
            for (property, check) in checks {
                let verdicts = match self.budget.stop() {
                    None => check(self, &group),
                    Some(_) => vec![Verdict::Maybe(String::new()); group.len()],
                };
                self.verdicts.extend(group.iter().map(|&id| (property, id)).zip(verdicts));
            }
            // To prove a loop one must know which calls can fail, so this comes last.
            for id in group {
                if matches!(self.verdict(Property::Termination, id), Verdict::Maybe(_))
                    && self.budget.stop().is_none()
                    && let Some(verdict) = self.find_loop(id)
                {
                    self.verdicts.insert((Property::Termination, id), verdict);
                }
            }
        }
    }

    /// A form with a search of its own that one of `functions` is or leads to. Their callees have been checked.
    fn nested_search_in(&self, functions: &[FunId]) -> Option<Control> {
        let own = functions.iter().map(|&id| self.system[id].control).find(|&control| control != Control::Plain);
        own.or_else(|| {
            functions.iter().flat_map(|&id| self.system.callees(id)).find_map(|id| self.searching.get(&id).copied())
        })
    }

    pub(super) fn verdict(&self, property: Property, id: FunId) -> &Verdict {
        &self.verdicts[&(property, id)]
    }

    /// False also if it has not been checked yet.
    pub(super) fn is_proved(&self, property: Property, id: FunId) -> bool {
        self.verdicts.get(&(property, id)).is_some_and(Verdict::is_yes)
    }

    /// That of a callee is lower, unless they are recursive.
    pub(super) fn group_of(&self, id: FunId) -> usize {
        self.group_of[id.0]
    }

    pub(super) fn are_recursive(&self, this: FunId, that: FunId) -> bool {
        self.group_of[this.0] == self.group_of[that.0]
    }

    /// A function that `id` calls, outside its own group, of which `property` is not proved.
    pub(super) fn doubtful_callee(&self, property: Property, id: FunId) -> Option<FunId> {
        self.system
            .callees(id)
            .find(|&callee| !self.are_recursive(id, callee) && !self.verdict(property, callee).is_yes())
    }

    /// A proof for one member of a group assumes the same of the others, so it stands only if all of them do.
    pub(super) fn together(&self, group: &[FunId], mut verdicts: Vec<Verdict>) -> Vec<Verdict> {
        if let Some(doubtful) = verdicts.iter().position(|verdict| !verdict.is_yes()) {
            let reason = self.blame(group[doubtful], &verdicts[doubtful], |name| {
                format!("it is recursive with `{name}`, of which this is not proved")
            });
            verdicts
                .iter_mut()
                .filter(|verdict| verdict.is_yes())
                .for_each(|verdict| *verdict = Verdict::Maybe(reason.clone()));
        }
        verdicts
    }

    /// A doubt that comes from the verdict on `other`. If the user gave that no name, it is a part of their function.
    pub(super) fn blame(&self, other: FunId, verdict: &Verdict, by_name: impl Fn(&str) -> String) -> String {
        match (&self.system[other].notation, verdict) {
            (Notation::Phrase(_), Verdict::Maybe(doubt)) => doubt.clone(),
            (Notation::Phrase(_), _) => {
                let arguments = vec![Term::variable(0); self.system[other].parameters.len()];
                let mut printer = Printer::new(self.system);
                printer.name(0, "…".to_owned());
                by_name(&printer.abridged(&Terms(None), &Term::call(other, arguments), LONGEST_QUOTED_PHRASE))
            }
            _ if self.system.actions.as_ref().is_some_and(|io| [io.after, io.placed].contains(&other)) => by_name("do"),
            _ => by_name(&self.system[other].name),
        }
    }

    /// Whether it is passed functions, by themselves or inside data.
    pub(super) fn is_higher_order(&self, id: FunId) -> bool {
        self.system[id].parameters.iter().any(|ty| self.system.holds_functions(ty))
    }

    /// What a `yes` adds if the function is passed others, which must be as `wanted`.
    pub(super) fn proviso(&self, id: FunId, wanted: &str) -> String {
        match self.is_higher_order(id) {
            true => format!("; this assumes that the functions passed to it {wanted}"),
            false => String::new(),
        }
    }

    /// Why nothing can be said of a function whose goals have binders.
    pub(super) fn binder_goals(&self, id: FunId) -> Option<Verdict> {
        self.system[id]
            .rules
            .iter()
            .any(has_binders)
            .then(|| Verdict::Maybe("this check does not handle binders".to_owned()))
    }
}

pub fn beyond_reach(control: Control) -> Verdict {
    Verdict::Maybe(format!("this check does not handle {}", control.name()))
}

pub fn has_binder_goals(rule: &Rule) -> bool {
    rule.conditions.iter().any(|goal| matches!(goal, Goal::Forall(_) | Goal::Assume(_)))
}

pub fn has_binders(rule: &Rule) -> bool {
    let is_higher_order = |term: &Term| matches!(term.head(), Head::Lambda(_) | Head::Apply);
    has_binder_goals(rule) || rule.left.subterms(Term::has_calls).any(is_higher_order)
}
