//! What a query may need of an engine beyond first-order narrowing, told from its rules before it starts.
//!
//! Making, passing, storing and applying functions needs nothing. What does is to unify them, to solve for one, or to
//! evaluate one wholly. So each rule has a few *exposed* terms, and the question is whether their types can hold a
//! function. Where such a type is a variable of the signature, the question passes to the callers.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::exposure::{Exposure, Output, Use};
use super::print::Terms;
use super::{ConId, FunId, Function, Goal, Head, Primitive, Query, Rule, System, Term, Ty, Typing};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Feature {
    Forall,
    Assumption,
    /// An equation between functions, or a variable that is solved for one.
    FunctionUnification,
    /// A function in the query's value, given to `show`, or bound to an eager variable.
    FunctionEvaluation,
}

impl Feature {
    pub const ALL: &[Feature] =
        &[Feature::Forall, Feature::Assumption, Feature::FunctionUnification, Feature::FunctionEvaluation];

    pub fn name(self) -> &'static str {
        match self {
            Feature::Forall => "`forall`",
            Feature::Assumption => "`=>`",
            Feature::FunctionUnification => "solving for a function",
            Feature::FunctionEvaluation => "evaluating under a binder",
        }
    }
}

/// Every feature that running `query` can come to use, and perhaps some that it never will.
pub fn features_of(system: &System, query: &Query) -> BTreeSet<Feature> {
    let functions = system.reachable(query.terms());
    let rules = || functions.iter().flat_map(|&id| system[id].rules.iter().chain(&system[id].lemmas));
    let terms = || rules().flat_map(|rule| rule.body().chain(rule.patterns())).chain(query.terms());
    let scoped = |goal: &Goal| match goal {
        Goal::Forall(_) => Some(Feature::Forall),
        Goal::Assume(_) => Some(Feature::Assumption),
        Goal::Equal(..) | Goal::Differ(..) | Goal::Exists(_) | Goal::EndScope => None,
    };
    let found = rules().flat_map(|rule| &rule.conditions).chain(&query.goals).filter_map(scoped).collect();

    let is_higher_order = |part: &Term| matches!(part.head(), Head::Lambda(_) | Head::Apply) || system.is_partial(part);
    if !terms().flat_map(|term| term.subterms(Term::has_calls)).any(is_higher_order) {
        return found;
    }
    let constructor = |part: &Term| match part.head() {
        Head::Constructor(id) | Head::Curried(id) => Some(*id),
        _ => None,
    };
    let constructors = terms().flat_map(|term| term.subterms(|_| true)).filter_map(constructor).collect();
    let show = (Use::plain(Primitive::SHOW.row().function), BTreeSet::from([(0, Feature::FunctionEvaluation)]));
    let mut analysis = Analysis { system, constructors, demands: FxHashMap::from_iter([show]), found };
    analysis.query(query);
    analysis.found
}

/// That a feature is needed if this type variable of a signature stands for a type that holds functions.
type Demand = (usize, Feature);

struct Analysis<'a> {
    system: &'a System,
    /// Those that are mentioned. No value is built with any other.
    constructors: FxHashSet<ConId>,
    demands: FxHashMap<Use, BTreeSet<Demand>>,
    found: BTreeSet<Feature>,
}

impl Analysis<'_> {
    /// Finds the demands of `pending` and of every use that those lead to, until none grows.
    fn settle(&mut self, mut pending: IndexSet<Use>) {
        let mut callers: FxHashMap<Use, IndexSet<Use>> = pending.iter().map(|&it| (it, IndexSet::new())).collect();
        while let Some(caller) = pending.pop() {
            let function = &self.system[caller.function];
            // A lemma is only ever matched, and only if it has no conditions.
            let simplifiers = function.lemmas.iter().map(|lemma| Rule { conditions: Vec::new(), ..lemma.clone() });
            let open = function.rules.iter().filter(|rule| !is_fact(rule));
            let mut demands = BTreeSet::new();
            for (rule, outputs) in open.map(|rule| caller.split(rule)).chain(simplifiers.map(|it| (it, Vec::new()))) {
                let exposure = Exposure::of_rule(self.system, &rule, &outputs);
                for &callee in &exposure.uses {
                    pending.extend((!callers.contains_key(&callee)).then_some(callee));
                    callers.entry(callee).or_default().insert(caller);
                }
                demands.extend(self.rule(function, &rule, &outputs, &exposure));
            }
            if demands.len() > self.demands.get(&caller).map_or(0, BTreeSet::len) {
                self.demands.insert(caller, demands);
                pending.extend(callers.get(&caller).into_iter().flatten());
            }
        }
    }

    fn rule(&mut self, function: &Function, rule: &Rule, outputs: &[Output], exposure: &Exposure) -> Vec<Demand> {
        if exposure.exposed.is_empty() && !exposure.uses.iter().any(|callee| self.demands.contains_key(callee)) {
            return Vec::new();
        }
        let (mut typing, mut parts) = (Typing::within(self.system, function), Vec::new());
        let inputs = rule.patterns().iter().zip(&function.parameters);
        let outputs = outputs.iter().map(|(position, term)| (term, &function.parameters[*position]));
        for (term, ty) in inputs.chain(outputs).chain([(&rule.right, &function.result)]) {
            let ty = typing.import(ty);
            typing.check_source(term, ty, &mut parts);
        }
        rule.conditions.iter().for_each(|goal| _ = typing.check_goal(goal, &mut parts));

        let mut demands = self.judge(typing, &parts, exposure);
        demands.retain(|&(variable, _)| variable < function.type_variables.len());
        demands
    }

    fn query(&mut self, query: &Query) {
        let mut exposure = Exposure::of_query(self.system, query);
        self.settle(exposure.uses.clone());
        let (mut typing, mut parts) = (Typing::new(self.system), Vec::new());
        for (term, ty) in typing.answer_terms(&Terms(None), query, &query.value, std::iter::empty()) {
            exposure.exposed.push((term.clone(), Feature::FunctionEvaluation));
            typing.check_source(term, ty, &mut parts);
        }
        query.goals.iter().for_each(|goal| _ = typing.check_goal(goal, &mut parts));
        self.judge(typing, &parts, &exposure);
    }

    /// Notes the features that are needed outright, and gives those that depend on type variables.
    fn judge(&mut self, mut typing: Typing, parts: &[(&Term, Ty)], exposure: &Exposure) -> Vec<Demand> {
        let mut types: FxHashMap<usize, Vec<Ty>> = FxHashMap::default();
        parts.iter().for_each(|(part, ty)| types.entry(part.identity()).or_default().push(*ty));
        let mut asked = IndexSet::new();
        for (term, feature) in &exposure.exposed {
            asked.extend(types.get(&term.identity()).into_iter().flatten().map(|&ty| (ty, *feature)));
        }
        let mut demanded: FxHashMap<FunId, Vec<Demand>> = FxHashMap::default();
        for callee in &exposure.uses {
            demanded.entry(callee.function).or_default().extend(self.demands.get(callee).into_iter().flatten());
        }
        for (callee, instance) in std::mem::take(&mut typing.instances) {
            let demands = demanded.get(&callee).into_iter().flatten();
            asked.extend(demands.filter_map(|&(variable, feature)| Some((*instance.get(variable)?, feature))));
        }

        let mut demands = Vec::new();
        for (ty, feature) in asked {
            let ty = typing.solver.export(ty);
            if self.system.holds_functions_by(&ty, |constructor| self.constructors.contains(&constructor)) {
                self.found.insert(feature);
            } else {
                demands.extend(ty.variables().into_iter().map(|variable| (variable, feature)));
            }
        }
        demands
    }
}

fn is_fact(rule: &Rule) -> bool {
    let is_value = |term: &Term| !term.has_calls() && !term.has_variables();
    rule.conditions.is_empty() && rule.patterns().iter().chain([&rule.right]).all(is_value)
}
