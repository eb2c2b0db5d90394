//! What is worked out about a query before any code is made: case trees and analyses of the rules.

mod accumulators;
mod constants;
mod effects;
mod leading;
mod otherwise;
mod ranges;
mod shapes;
mod sharing;
mod tree;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use accumulators::Accumulators;
pub use ranges::Ranges;
pub use shapes::{Descent, Shape};
pub use sharing::repeated_calls;
pub use tree::{CaseTree, Leaf, NumberCases, Tree};

use crate::rules::table::Table;
use crate::rules::{
    Dialect, FunId, FunctionKind, Goal, Head, Query, Rule, Substitution, System, Term, introduces_variables,
    overlapping_pairs,
};
use constants::Constants;
use effects::Effects;

/// Fewer facts in a row are quicker as code.
const FEWEST_FACTS_IN_A_TABLE: usize = 32;

/// What is asked of a run, as far as the code depends on it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mode {
    /// Every step is taken as written, and reported.
    pub is_traced: bool,
    /// An equation that loops must not hide a later one that agrees with it.
    pub is_fair: bool,
    /// The value is the steps of `main`, and there is no answer to show.
    pub performs: bool,
}

/// Ground facts that are looked up, and not compiled.
#[derive(Clone, Copy)]
pub enum Facts<'a> {
    Written(&'a [Rule]),
    Packed(&'a Arc<Table>),
}

impl Facts<'_> {
    pub fn table(self) -> Arc<Table> {
        match self {
            Facts::Written(facts) => Arc::new(Table::of_facts(facts)),
            Facts::Packed(table) => table.clone(),
        }
    }
}

pub struct Plan<'a> {
    pub system: &'a System,
    pub mode: Mode,
    /// The reachable functions' rules, tables aside: with plain patterns for a `function`, and without calls in them
    /// otherwise.
    pub rules: FxHashMap<FunId, Vec<Rule>>,
    /// The long runs of ground facts, each with the number of other rules before it.
    pub tables: FxHashMap<FunId, Vec<(usize, Facts<'a>)>>,
    /// The arguments that general code may evaluate, in this order, before the call.
    pub leading: FxHashMap<FunId, Vec<usize>>,
    pub shapes: FxHashMap<FunId, Shape>,
    pub accumulators: Accumulators,
    /// The equations and lemmas that may match a call while it waits for a guess.
    pub simplifiers: FxHashMap<FunId, Vec<Rule>>,
    /// Functions whose overlapping equations give the same term, so that none need wait for an earlier one.
    pub agreeing: FxHashSet<FunId>,
    /// Those of them without conditions, of which any equation that matches may be taken at once.
    pub parallel: FxHashSet<FunId>,
    pub exclusive_guards: FxHashSet<FunId>,
    pub ranges: Ranges,
    pub looks_ahead: bool,
    /// Whether the whole query is pure code.
    pub is_pure: bool,
    /// Whether a pure call may have no value.
    pub can_fail: bool,
    /// Whether a goal may be left waiting.
    pub may_constrain: bool,
    /// Whether an answer may hold a suspension.
    pub shows_suspensions: bool,
    /// Whether an answer may hold a closure of pure code.
    pub shows_closures: bool,
    /// For general code if there is any, and otherwise for pure code.
    trees: FxHashMap<FunId, Rc<CaseTree>>,
    has_general_trees: bool,
    effects: Effects,
}

impl<'a> Plan<'a> {
    pub fn new(system: &'a System, query: &Query, mode: Mode) -> Plan<'a> {
        let mut plan = Plan::of_rules(system, query, mode);
        let guards = otherwise::needless_guards(&plan);
        if !guards.is_empty() {
            plan.effects = Effects::new(system, &plan.rules, guards);
        }
        plan.exclusive_guards = otherwise::exclusive_guards(&plan);
        let needs_search = !plan.effects.all_deterministic() || introduces_variables(None, &query.goals, &query.value);
        plan.has_general_trees = needs_search || mode.is_traced || mode.is_fair;

        let functions = plan.rules.keys().copied().filter(|&id| system[id].kind == FunctionKind::Function);
        plan.trees = functions.map(|id| (id, Rc::new(CaseTree::new(&plan, id, !plan.has_general_trees)))).collect();
        plan.agreeing = plan.trees.keys().copied().filter(|&id| plan.overlaps_agree(id)).collect();
        plan.parallel = plan.agreeing.iter().copied().filter(|id| plan.rules[id].iter().all(is_simplifier)).collect();
        if mode.is_fair {
            plan.effects.add_choices(plan.agreeing.iter().copied());
        }
        plan.is_pure = !needs_search && query.terms().all(|term| plan.is_pure_term(term));
        plan.can_fail = effects::can_fail(&plan, query);
        plan.may_constrain = needs_search && plan.has_constraints(query);
        plan.shows_suspensions = !mode.performs && plan.may_show_suspensions(query);
        plan.shows_closures = plan.shows_suspensions
            || !mode.performs && plan.is_pure && !query.terms().all(|term| plan.gives_data(term));
        plan.shapes = shapes::recognise(&plan);
        if needs_search {
            plan.ranges = Ranges::new(&plan, query);
            let simplifiers = plan.rules.keys().map(|&id| (id, plan.simplifiers_of(id)));
            plan.simplifiers = simplifiers.filter(|(_, rules)| !rules.is_empty()).collect();
            let mut conjunctions = plan.rules.values().flatten().map(|rule| &rule.conditions).chain([&query.goals]);
            plan.looks_ahead =
                !plan.simplifiers.is_empty() || conjunctions.any(|goals| goals.iter().skip(1).any(is_sibling));
        }
        if !plan.is_pure && !mode.is_traced {
            plan.leading = leading::analyse(&plan);
            let tabled = plan.rules.keys().filter(|&&id| system[id].control.is_tabled());
            plan.leading.extend(tabled.map(|&id| (id, (0..system[id].parameters.len()).collect())));
            plan.accumulators = Accumulators::new(&plan);
        }
        plan
    }

    fn of_rules(system: &'a System, query: &Query, mode: Mode) -> Plan<'a> {
        let mut constants = Constants::new(system, !mode.is_traced);
        let (mut rules, mut tables) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        for id in system.reachable(query.terms()) {
            let kind = system[id].kind;
            let is_fact = |rule: &Rule| kind != FunctionKind::Function && !mode.is_traced && is_ground_fact(rule);
            let mut prepared = Vec::new();
            // Each rule is read once, since a large table does not stay in the cache.
            let are_facts: Vec<bool> = system[id].rules.iter().map(is_fact).collect();
            let mut rest = &system[id].rules[..];
            for length in are_facts.chunk_by(|this, next| *this && *next).map(<[bool]>::len) {
                let run = rest.split_off(..length).unwrap_or_default();
                if run.len() >= FEWEST_FACTS_IN_A_TABLE {
                    tables.entry(id).or_default().push((prepared.len(), Facts::Written(run)));
                } else {
                    prepared.extend(run.iter().map(|rule| constants.prepare(id, rule)));
                }
            }
            if let Some(table) = system.tables.get(&id) {
                tables.insert(id, vec![(0, Facts::Packed(table))]);
            }
            rules.insert(id, prepared);
        }
        Plan {
            system,
            mode,
            effects: Effects::new(system, &rules, FxHashSet::default()),
            rules,
            tables,
            leading: FxHashMap::default(),
            shapes: FxHashMap::default(),
            accumulators: Accumulators::default(),
            simplifiers: FxHashMap::default(),
            agreeing: FxHashSet::default(),
            parallel: FxHashSet::default(),
            exclusive_guards: FxHashSet::default(),
            ranges: Ranges::default(),
            looks_ahead: false,
            is_pure: false,
            can_fail: true,
            may_constrain: true,
            shows_suspensions: true,
            shows_closures: true,
            trees: FxHashMap::default(),
            has_general_trees: false,
        }
    }

    pub fn tree(&self, id: FunId, is_pure: bool) -> Rc<CaseTree> {
        match is_pure && self.has_general_trees {
            true => Rc::new(CaseTree::new(self, id, true)),
            false => self.trees[&id].clone(),
        }
    }

    /// Whether every evaluation of `term` gives the same value, once.
    pub fn is_deterministic(&self, term: &Term) -> bool {
        self.effects.is_deterministic(term)
    }

    /// Whether `term` is pure if its variables are.
    pub fn is_pure_term(&self, term: &Term) -> bool {
        !self.mode.is_traced && self.effects.is_pure(term)
    }

    /// Whether no closure is part of the value of `term`, if none is part of its variables.
    pub fn gives_data(&self, term: &Term) -> bool {
        self.effects.gives_data(self.system, term)
    }

    /// The specifications of REC terminate, so there a failure cannot be overtaken by a loop.
    pub fn has_free_order(&self) -> bool {
        !self.can_fail || self.system.dialect == Dialect::Rec
    }

    /// A variable that the value holds under constructors alone is evaluated with it. A waiting `\=` may hold anything.
    fn may_show_suspensions(&self, query: &Query) -> bool {
        let is_data = |term: &Term| term.is_constructor_rooted() || term.as_variable().is_some();
        let evaluated: FxHashSet<_> = query.value.subterms(is_data).filter_map(Term::as_variable).collect();
        self.mode.is_traced
            || query.shown().any(|(id, variable)| !variable.eager && !evaluated.contains(&id))
            || self.may_constrain
    }

    fn has_constraints(&self, query: &Query) -> bool {
        let has_equality = |term: &Term| term.subterms(Term::has_calls).any(|part| *part.head() == Head::Equal);
        let rules = || self.rules.values().flatten();
        let mut goals = rules().flat_map(|rule| &rule.conditions).chain(&query.goals);
        goals.any(|goal| matches!(goal, Goal::Differ(..)))
            || rules().flat_map(Rule::body).chain(query.terms()).any(has_equality)
            || self.rules.keys().any(|&id| self.system[id].control.is_negation())
    }

    fn overlaps_agree(&self, id: FunId) -> bool {
        let rules: Vec<&Rule> = self.rules[&id].iter().collect();
        let agree = |(earlier, later): (usize, usize)| {
            let offset = rules[earlier].variables.len();
            let unifier = Substitution::unifier(&rules[earlier].left, &rules[later].left.shifted(offset));
            unifier.is_none_or(|unifier| {
                unifier.resolve(&rules[earlier].right) == unifier.resolve(&rules[later].right.shifted(offset))
            })
        };
        let applies = self.trees[&id].has_alternatives && self.system.dialect == Dialect::Talos;
        applies && overlapping_pairs(&rules).all(agree)
    }

    fn simplifiers_of(&self, id: FunId) -> Vec<Rule> {
        let overlapping = self.trees.get(&id).is_some_and(|tree| tree.has_alternatives);
        let equations =
            self.system[id].rules.iter().filter(|rule| overlapping && !rule.patterns().iter().any(Term::has_calls));
        equations.chain(&self.system[id].lemmas).filter(|rule| is_simplifier(rule)).cloned().collect()
    }
}

fn is_ground_fact(rule: &Rule) -> bool {
    let is_ground = |term: &Term| !term.has_calls() && !term.has_variables();
    rule.conditions.is_empty() && rule.patterns().iter().all(is_ground) && is_ground(&rule.right)
}

fn is_simplifier(rule: &Rule) -> bool {
    rule.conditions.is_empty()
        && !rule.has_eager_variables()
        && !introduces_variables(Some(&rule.left), &[], &rule.right)
}

/// Whether a goal may clash or bind without any evaluation.
pub fn is_sibling(goal: &Goal) -> bool {
    let is_data = |term: &Term| term.is_constructor_rooted() || term.as_variable().is_some();
    matches!(goal, Goal::Equal(left, right) if is_data(left) && is_data(right))
}
