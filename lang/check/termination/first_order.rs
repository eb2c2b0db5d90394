//! A group of functions and all that it calls, with no function values.
//!
//! A function that is passed a known function is copied for it, and an abstraction that is applied becomes a function.
//! What is left is `Head::Apply`, which here means: the arguments may be evaluated, and the value is unknown. A function
//! value that goes anywhere else is put under it, applied to new variables.

use indexmap::IndexMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::effort::{Attempt, Effort};
use crate::rules::{FunId, Head, Primitive, Rule, Substitution, System, Term, Type};
use crate::stack::deep;

const MOST_COPIES: usize = 200;
const LARGEST_TEMPLATE: usize = 400;
/// Of a callee with more equations than this, nothing is known.
const MOST_RULES: usize = 300;
const WORK_PER_NODE: usize = 100;

pub struct Definition {
    pub rules: Vec<Rule>,
    /// The function that it is, or is a copy of.
    pub original: Option<FunId>,
}

pub struct Program<'a> {
    pub system: &'a System,
    pub functions: IndexMap<FunId, Definition>,
    /// Sets of mutually recursive functions, each after those it calls.
    pub groups: Vec<Vec<FunId>>,
    /// The functions of which two equal calls are known to agree.
    pub deterministic: FxHashSet<FunId>,
}

impl<'a> Program<'a> {
    pub fn new(
        system: &'a System,
        group: &[FunId],
        is_deterministic: impl Fn(FunId) -> bool,
        effort: &Effort,
    ) -> Attempt<Self> {
        let mut translation = Translation { system, functions: IndexMap::new(), copies: FxHashMap::default() };
        group.iter().for_each(|&id| translation.include(id));
        let mut next = 0;
        while next < translation.functions.len() {
            let mut rules = std::mem::take(&mut translation.functions[next].rules);
            for rule in &mut rules {
                let size = rule.body().chain([&rule.left]).map(Term::size).fold(0, usize::saturating_add);
                effort.spend(size.saturating_mul(WORK_PER_NODE))?;
                let (conditions, right) = (std::mem::take(&mut rule.conditions), rule.right.clone());
                let mut translate = |term: &Term| translation.term(term, rule);
                let conditions = conditions.iter().map(|goal| goal.map(&mut translate)).collect();
                (rule.right, rule.conditions) = (translate(&right), conditions);
            }
            translation.functions[next].rules = rules;
            next += 1;
        }
        let functions = translation.functions;
        let is_own = |id: &FunId| id.0 < system.functions.len();
        let deterministic = functions.keys().copied().filter(|id| is_own(id) && is_deterministic(*id)).collect();
        let mut program = Program { system, functions, groups: Vec::new(), deterministic };
        let ids = Vec::from_iter(program.functions.keys().copied());
        let calls = |index: usize| program.callees(ids[index]).filter_map(|id| program.functions.get_index_of(&id));
        let edges = (0..ids.len()).flat_map(|from| calls(from).map(move |to| (from, to)));
        let groups = components(ids.len(), edges);
        program.groups = groups.into_iter().map(|group| group.into_iter().map(|index| ids[index]).collect()).collect();
        Ok(program)
    }

    /// Empty for a primitive that has no equations.
    pub fn rules(&self, id: FunId) -> &[Rule] {
        self.functions.get(&id).map_or(&[], |definition| &definition.rules)
    }

    pub fn is_deterministic(&self, id: FunId) -> bool {
        Primitive::of(id).is_some() || self.deterministic.contains(&id)
    }

    pub fn is_recursive(&self, id: FunId) -> bool {
        let group = self.groups.iter().find(|group| group.contains(&id));
        group.is_some_and(|group| self.callees(id).any(|callee| group.contains(&callee)))
    }

    pub fn callees(&self, id: FunId) -> impl Iterator<Item = FunId> {
        self.rules(id).iter().flat_map(Rule::body).flat_map(Term::functions)
    }
}

/// The strongly connected components of a graph, each after those that it leads to.
pub fn components(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes = Vec::from_iter((0..nodes).map(|_| graph.add_node(())));
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (nodes[from], nodes[to])));
    let sorted = |component: Vec<petgraph::graph::NodeIndex>| {
        let mut members = Vec::from_iter(component.into_iter().map(|node| node.index()));
        members.sort_unstable();
        members
    };
    kosaraju_scc(&graph).into_iter().map(sorted).collect()
}

fn unknown(evaluated: Vec<Term>) -> Term {
    Term::new(Head::Apply, evaluated)
}

/// What a call gives to a copy, with the types of those that its function values hold.
#[derive(Default)]
struct Arguments {
    values: Vec<Term>,
    types: Vec<Option<Type>>,
}

impl Arguments {
    /// The variable that stands for `value` in the template.
    fn parameter(&mut self, value: &Term, rule: Option<&Rule>) -> Term {
        let variable = rule.zip(value.as_variable()).and_then(|(rule, id)| rule.variables.get(id));
        self.types.push(variable.and_then(|variable| variable.known_type().cloned()));
        self.values.push(value.clone());
        Term::variable(self.values.len() - 1)
    }

    /// Adds a variable to `rule` for each of them.
    fn declare(&self, rule: &mut Rule) -> Vec<Term> {
        let declare = |ty: &Option<Type>| {
            let variable = rule.add_variable();
            rule.variables.last_mut().into_iter().zip(ty).for_each(|(added, ty)| added.ty = ty.clone());
            variable
        };
        self.types.iter().map(declare).collect()
    }
}

struct Translation<'a> {
    system: &'a System,
    functions: IndexMap<FunId, Definition>,
    /// By template: a call with its function values, and a variable for all else.
    copies: FxHashMap<(Term, Vec<Option<Type>>), FunId>,
}

impl Translation<'_> {
    fn include(&mut self, id: FunId) {
        let definition = || Definition { rules: self.system.clauses(id).to_vec(), original: Some(id) };
        self.functions.entry(id).or_insert_with(definition);
    }

    fn is_function_value(&self, term: &Term) -> bool {
        matches!(term.head(), Head::Lambda(_)) || self.system.is_partial(term)
    }

    fn term(&mut self, term: &Term, rule: &mut Rule) -> Term {
        let system = self.system;
        if !term.has_calls() {
            return term.clone();
        } else if self.is_function_value(term) {
            let applied = match term.head() {
                Head::Lambda(_) => term.open(&rule.add_variable()),
                _ => system.apply(term, &[rule.add_variable()]),
            };
            return unknown(vec![deep(|| self.term(&applied, rule))]);
        }
        match (term.head(), term.arguments()) {
            (Head::Apply, [function, rest @ ..]) if system.is_partial(function) || *function.head() == Head::Apply => {
                return deep(|| self.term(&system.apply(function, rest), rule));
            }
            (Head::Apply, [function, rest @ ..]) if matches!(function.head(), Head::Lambda(_)) => {
                let bodies = std::iter::successors(Some(function), |outer| outer.arguments().first());
                let taken = bodies.take_while(|body| matches!(body.head(), Head::Lambda(_))).count().min(rest.len());
                if let Some(call) = self.copy(&term.with_arguments(term.arguments()[..=taken].to_vec()), rule) {
                    let later = Vec::from_iter(rest[taken..].iter().map(|argument| self.term(argument, rule)));
                    return if later.is_empty() { call } else { unknown([vec![call], later].concat()) };
                }
            }
            (&Head::Function(id), arguments) if Primitive::without_equations(id).is_none() => {
                if !self.functions.contains_key(&id) && !(1..=MOST_RULES).contains(&system[id].rules.len()) {
                    return unknown(arguments.iter().map(|argument| deep(|| self.term(argument, rule))).collect());
                }
                if arguments.iter().any(|argument| self.is_function_value(argument))
                    && let Some(call) = self.copy(term, rule)
                {
                    return call;
                }
                self.include(id);
            }
            _ => {}
        }
        term.map_arguments(|argument| self.term(argument, rule))
    }

    fn template(&self, term: &Term, rule: &Rule, arguments: &mut Arguments) -> Term {
        match term.head() {
            Head::Lambda(_) => {
                let held = term.variables().into_iter();
                let parameters = held.map(|id| (id, arguments.parameter(&Term::variable(id), Some(rule))));
                Substitution::from_iter(parameters).instantiate(term)
            }
            _ if self.system.is_partial(term) => term.map_arguments(|held| self.template(held, rule, arguments)),
            _ => arguments.parameter(term, Some(rule)),
        }
    }

    /// The same call, of a copy that is made for its function values. `None` if there are too many copies.
    fn copy(&mut self, call: &Term, rule: &mut Rule) -> Option<Term> {
        let mut arguments = Arguments::default();
        let template = call.map_arguments(|argument| match call.head() {
            Head::Function(_) if !self.is_function_value(argument) => arguments.parameter(argument, None),
            _ => self.template(argument, rule, &mut arguments),
        });
        let key = (template, arguments.types.clone());
        if !self.copies.contains_key(&key) {
            (self.copies.len() < MOST_COPIES && key.0.size() <= LARGEST_TEMPLATE).then_some(())?;
            let (id, original) = (FunId(self.system.functions.len() + self.copies.len()), call.as_function());
            let rules = match original {
                Some(own) => {
                    self.system[own].rules.iter().map(|rule| specialised(rule, id, &key.0, &arguments)).collect()
                }
                None => vec![lifted(rule, id, &key.0, &arguments)],
            };
            self.functions.insert(id, Definition { rules, original });
            self.copies.insert(key.clone(), id);
        }
        let id = self.copies[&key];
        Some(Term::call(id, arguments.values.iter().map(|value| deep(|| self.term(value, rule))).collect()))
    }
}

/// An equation of the function in `template`, for the function values in it.
fn specialised(rule: &Rule, id: FunId, template: &Term, arguments: &Arguments) -> Rule {
    let mut rule = rule.linear();
    let mut parameters = arguments.declare(&mut rule);
    let mut values = Vec::new();
    for (given, pattern) in template.arguments().iter().zip(rule.patterns()) {
        match given.as_variable() {
            Some(index) => parameters[index] = pattern.clone(),
            None => {
                let value = given.substitute(&mut |index| Some(parameters[index].clone()));
                values.extend(pattern.as_variable().map(|variable| (variable, value)));
            }
        }
    }
    let values = Substitution::from_iter(values);
    let conditions = rule.conditions.iter().map(|goal| goal.map(&mut |term| values.instantiate(term))).collect();
    Rule { left: Term::call(id, parameters), right: values.instantiate(&rule.right), conditions, ..rule }
}

/// The equation for an abstraction in `outer`, which `template` applies.
fn lifted(outer: &Rule, id: FunId, template: &Term, arguments: &Arguments) -> Rule {
    let (left, right) = (template.clone(), template.clone());
    let mut rule = Rule { left, right, conditions: Vec::new(), variables: Vec::new(), span: outer.span };
    rule.left = Term::call(id, arguments.declare(&mut rule));
    rule.right = template.arguments()[1..].iter().fold(template.argument(0).clone(), |body, value| body.open(value));
    rule
}
