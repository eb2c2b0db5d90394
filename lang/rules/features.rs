//! What a query may need of an engine beyond first-order narrowing, told from its rules before it starts.
//!
//! Making, passing, storing and applying functions needs nothing. What does is to unify them, to solve for one, or to
//! evaluate one wholly. So each rule has a few *exposed* terms, and the question is whether their types can hold a
//! function. Where such a type is a variable of the signature, the question passes to the callers.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::print::Terms;
use super::{
    Binding, ConId, FunId, Goal, Head, Meeting, Query, Rule, System, Term, Ty, Typing, VarId, Variable, take_apart,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Feature {
    Forall,
    Assumption,
    /// An equation between functions, or a variable that is solved for one.
    FunctionUnification,
    /// A function in the query's value, or bound to an eager variable.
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
    let mut analysis = Analysis { system, constructors, demands: FxHashMap::default(), found };
    analysis.functions(functions);
    analysis.query(query);
    analysis.found
}

/// That a feature is needed if this type variable of a signature stands for a type that holds functions.
type Demand = (usize, Feature);

struct Analysis<'a> {
    system: &'a System,
    /// Those that are mentioned. No value is built with any other.
    constructors: FxHashSet<ConId>,
    demands: FxHashMap<FunId, BTreeSet<Demand>>,
    found: BTreeSet<Feature>,
}

impl Analysis<'_> {
    fn functions(&mut self, mut pending: IndexSet<FunId>) {
        let system = self.system;
        let mut callers: FxHashMap<FunId, Vec<FunId>> = FxHashMap::default();
        for &id in &pending {
            let in_lemmas = system[id].lemmas.iter().flat_map(|lemma| lemma.right.functions());
            system.callees(id).chain(in_lemmas).for_each(|callee| callers.entry(callee).or_default().push(id));
        }
        while let Some(id) = pending.pop() {
            // A lemma is only ever matched, and only if it has no conditions.
            let simplifiers = system[id].lemmas.iter().map(|lemma| Rule { conditions: Vec::new(), ..lemma.clone() });
            let open = system[id].rules.iter().filter(|rule| !is_fact(rule));
            let mut demands = BTreeSet::new();
            for rule in open.map(Rule::linear).chain(simplifiers) {
                demands.extend(self.rule(id, &rule));
            }
            if demands.len() > self.demands.get(&id).map_or(0, BTreeSet::len) {
                self.demands.insert(id, demands);
                pending.extend(callers.get(&id).into_iter().flatten());
            }
        }
    }

    fn rule(&mut self, id: FunId, rule: &Rule) -> Vec<Demand> {
        let exposed = Exposure::of(&rule.variables, rule.patterns(), &rule.conditions, &rule.right);
        let mut called = rule.body().flat_map(Term::functions);
        if exposed.is_empty() && !called.any(|callee| self.demands.contains_key(&callee)) {
            return Vec::new();
        }
        let function = &self.system[id];
        let (mut typing, mut parts) = (Typing::within(self.system, function), Vec::new());
        let types = function.parameters.iter().chain([&function.result]);
        for (term, ty) in rule.patterns().iter().chain([&rule.right]).zip(types) {
            let ty = typing.import(ty);
            typing.check_source(term, ty, &mut parts);
        }
        rule.conditions.iter().for_each(|goal| _ = typing.check_goal(goal, &mut parts));

        let mut demands = self.judge(typing, &parts, &exposed);
        demands.retain(|&(variable, _)| variable < function.type_variables.len());
        demands
    }

    fn query(&mut self, query: &Query) {
        let mut exposed = Exposure::of(&query.variables, &[], &query.goals, &query.value);
        let (mut typing, mut parts) = (Typing::new(self.system), Vec::new());
        for (term, ty) in typing.answer_terms(&Terms(None), query, &query.value, std::iter::empty()) {
            exposed.push((term.clone(), Feature::FunctionEvaluation));
            typing.check_source(term, ty, &mut parts);
        }
        query.goals.iter().for_each(|goal| _ = typing.check_goal(goal, &mut parts));
        self.judge(typing, &parts, &exposed);
    }

    /// Notes the features that are needed outright, and gives those that depend on type variables.
    fn judge(&mut self, mut typing: Typing, parts: &[(&Term, Ty)], exposed: &[(Term, Feature)]) -> Vec<Demand> {
        let mut types: FxHashMap<usize, Vec<Ty>> = FxHashMap::default();
        parts.iter().for_each(|(part, ty)| types.entry(part.identity()).or_default().push(*ty));
        let mut asked = IndexSet::new();
        for (term, feature) in exposed {
            asked.extend(types.get(&term.identity()).into_iter().flatten().map(|&ty| (ty, *feature)));
        }
        for (callee, instance) in std::mem::take(&mut typing.instances) {
            let demands = self.demands.get(&callee).into_iter().flatten();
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

/// Finds the exposed terms of a rule with plain patterns, or of a query.
struct Exposure<'r> {
    variables: &'r [Variable],
    met: FxHashSet<VarId>,
    exposed: Vec<(Term, Feature)>,
}

impl<'r> Exposure<'r> {
    fn of(variables: &'r [Variable], patterns: &[Term], goals: &[Goal], right: &Term) -> Vec<(Term, Feature)> {
        let mut this = Exposure { variables, met: FxHashSet::default(), exposed: Vec::new() };
        patterns.iter().for_each(|pattern| this.meet(pattern, false));
        for goal in goals {
            match goal {
                Goal::Equal(left, right) => this.equate(left, right),
                _ => goal.terms().into_iter().for_each(|term| this.meet(term, true)),
            }
        }
        this.meet(right, true);
        this.exposed
    }

    fn is_new(&self, term: &Term) -> bool {
        term.as_variable().is_some_and(|id| !self.met.contains(&id) && self.variables[id].binding != Binding::Name)
    }

    /// A variable that is first met where nothing gives it a term is solved for.
    fn meet(&mut self, term: &Term, is_unbound: bool) {
        for part in term.subterms(Term::has_variables) {
            let Some(id) = part.as_variable().filter(|_| self.is_new(part)) else { continue };
            self.met.insert(id);
            self.exposed.extend(is_unbound.then(|| (part.clone(), Feature::FunctionUnification)));
            self.exposed.extend(self.variables[id].eager.then(|| (part.clone(), Feature::FunctionEvaluation)));
        }
    }

    /// Constructors are taken apart, and a new variable only names what it faces. Any other part is unified.
    fn equate(&mut self, left: &Term, right: &Term) {
        let mut facing = Vec::new();
        take_apart([(left.clone(), right.clone())], |left, right| {
            let is_data = |side: &Term| matches!(side.head(), Head::Constructor(_));
            if is_data(&left) && left.head() == right.head() {
                return Meeting::Roots(left, right);
            }
            facing.push((left, right));
            Meeting::Settled
        });
        for (left, right) in facing {
            let is_pattern = self.is_new(&right) || right.is_constructor_rooted() && !self.is_new(&left);
            let (pattern, subject) = if is_pattern { (right, left) } else { (left, right) };
            self.meet(&subject, true);
            let mut pending = vec![&pattern];
            while let Some(part) = pending.pop() {
                if part.is_constructor_rooted() {
                    pending.extend(part.arguments().iter().rev());
                } else if self.is_new(part) {
                    self.meet(part, false);
                } else {
                    self.meet(part, true);
                    self.exposed.push((part.clone(), Feature::FunctionUnification));
                }
            }
        }
    }
}
