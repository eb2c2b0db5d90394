//! What each function may do besides giving a value: choose or bind, fail, and hand out closures.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Plan, Tree};
use crate::rules::{
    FunId, FunctionKind, Head, Literal, Operator, Primitive, Query, Rule, Sort, System, Term, Type, TypeHead, TypeId,
    introduces_variables,
};
use crate::stack::deep;

pub struct Effects {
    callers: FxHashMap<FunId, Vec<FunId>>,
    guards: FxHashSet<FunId>,
    /// Those that may choose or make a variable, though all their arguments are pure.
    choosing: FxHashSet<FunId>,
    /// Those, and the ones that may apply one of them as an unknown function.
    nondeterministic: FxHashSet<FunId>,
    /// The types that have a function among their fields, or among those of their fields.
    holding_functions: FxHashSet<TypeId>,
}

impl Effects {
    /// The `guards` are those of `otherwise` that only general code calls.
    pub fn new(system: &System, rules: &FxHashMap<FunId, Vec<Rule>>, guards: FxHashSet<FunId>) -> Effects {
        let mut callers: FxHashMap<FunId, Vec<FunId>> = FxHashMap::default();
        let (mut choosers, mut appliers) = (Vec::new(), Vec::new());
        for (&id, rules) in rules {
            let searches = |rule: &Rule| introduces_variables(Some(&rule.left), &rule.conditions, &rule.right);
            if system[id].kind != FunctionKind::Function && !guards.contains(&id) || rules.iter().any(searches) {
                choosers.push(id);
            }
            for term in rules.iter().flat_map(Rule::body).flat_map(|term| term.subterms(Term::has_calls)) {
                match term.head() {
                    Head::Function(callee) => callers.entry(*callee).or_default().push(id),
                    Head::Apply => appliers.push(id),
                    _ => {}
                }
            }
        }
        let (mut choosing, mut nondeterministic) = Default::default();
        if !choosers.is_empty() {
            spread(&callers, [appliers, choosers.clone()].concat(), &mut nondeterministic);
            spread(&callers, choosers, &mut choosing);
        }
        Effects { callers, guards, choosing, nondeterministic, holding_functions: holding_functions(system) }
    }

    pub fn add_choices(&mut self, functions: impl Iterator<Item = FunId>) {
        spread(&self.callers, functions.collect(), &mut self.choosing);
    }

    pub fn all_deterministic(&self) -> bool {
        self.nondeterministic.is_empty()
    }

    pub fn is_deterministic(&self, term: &Term) -> bool {
        let is_deterministic = |part: &Term| match part.head() {
            Head::Function(id) => !self.nondeterministic.contains(id),
            head => *head != Head::Apply,
        };
        self.all_deterministic() || term.subterms(Term::has_calls).all(is_deterministic)
    }

    pub fn is_pure(&self, term: &Term) -> bool {
        let sets = [&self.choosing, &self.guards];
        sets.into_iter().all(|impure| impure.is_empty() || term.functions().all(|id| !impure.contains(&id)))
    }

    pub fn gives_data(&self, system: &System, term: &Term) -> bool {
        let all_data = || term.arguments().iter().all(|argument| self.gives_data(system, argument));
        deep(|| match term.head() {
            _ if !term.has_calls() => true,
            _ if system.is_partial(term) => false,
            Head::Lambda(_) | Head::Apply => false,
            Head::Equal => true,
            Head::Function(id) => self.call_gives_data(system, *id, term.arguments()),
            _ => all_data(),
        })
    }

    /// By parametricity, a result of a variable type comes from the arguments, or from what they give when applied.
    fn call_gives_data(&self, system: &System, id: FunId, arguments: &[Term]) -> bool {
        let function = &system[id];
        let mut parts = parts_of(&function.result);
        if parts.any(|head| matches!(head, TypeHead::Data(id) if self.holding_functions.contains(&id))) {
            return false;
        }
        let is_harmless = |(argument, ty): (&Term, &Type)| self.applied_gives_data(system, argument, arrows(ty));
        parts_of(&function.result).all(|head| matches!(head, TypeHead::Data(_)))
            || arguments.iter().zip(&function.parameters).all(is_harmless)
    }

    fn applied_gives_data(&self, system: &System, term: &Term, arguments: usize) -> bool {
        let is_filled = system.missing_arguments(term.head(), term.arguments().len()) <= arguments;
        match term.head() {
            Head::Lambda(_) if arguments > 0 => {
                deep(|| self.applied_gives_data(system, term.argument(0), arguments - 1))
            }
            Head::Function(id) if is_filled => self.call_gives_data(system, *id, term.arguments()),
            Head::Curried(_) if is_filled => term.arguments().iter().all(|field| self.gives_data(system, field)),
            _ => self.gives_data(system, term),
        }
    }
}

fn spread(callers: &FxHashMap<FunId, Vec<FunId>>, mut pending: Vec<FunId>, found: &mut FxHashSet<FunId>) {
    while let Some(id) = pending.pop() {
        if found.insert(id) {
            pending.extend(callers.get(&id).into_iter().flatten());
        }
    }
}

fn parts_of(ty: &Type) -> impl Iterator<Item = TypeHead> {
    let mut pending = vec![ty];
    std::iter::from_fn(move || {
        let ty = pending.pop()?;
        pending.extend(ty.arguments());
        Some(ty.head())
    })
}

fn arrows(ty: &Type) -> usize {
    let results = std::iter::successors(Some(ty), |ty| ty.arguments().last());
    results.take_while(|ty| ty.head() == TypeHead::Data(TypeId::ARROW)).count()
}

fn holding_functions(system: &System) -> FxHashSet<TypeId> {
    let mut holders: FxHashMap<TypeId, Vec<TypeId>> = FxHashMap::default();
    for constructor in &system.constructors {
        for head in constructor.fields.iter().flat_map(parts_of) {
            if let TypeHead::Data(held) = head {
                holders.entry(held).or_default().push(constructor.owner);
            }
        }
    }
    let (mut pending, mut found) = (vec![TypeId::ARROW], FxHashSet::default());
    while let Some(id) = pending.pop() {
        found.insert(id);
        pending.extend(holders.remove(&id).into_iter().flatten());
    }
    found
}

pub fn has_partial_operation(term: &Term) -> bool {
    let is_partial_operation = |term: &Term| match (term.as_function().and_then(Primitive::of), term.arguments()) {
        (Some(Primitive::Divide | Primitive::Modulo), [_, divisor]) => {
            !matches!(divisor.head(), Head::Numeral(_, value) if !value.is_zero())
        }
        (Some(Primitive::On(Sort::Int, Operator::Divide | Operator::Modulo)), [_, divisor]) => {
            !matches!(divisor.head(), Head::Literal(Literal::Integer(value)) if !value.is_zero())
        }
        (primitive, _) => primitive.is_some_and(|primitive| primitive.row().is_partial),
    };
    term.subterms(Term::has_calls).any(is_partial_operation)
}

/// Whether any pure call that the query can make may have no value.
pub fn can_fail(plan: &Plan, query: &Query) -> bool {
    let is_written = |id: &FunId| Primitive::of(*id).is_none();
    let is_partial = |(id, tree): (&FunId, &std::rc::Rc<super::CaseTree>)| {
        is_written(id) && !matches!(*id, FunId::OR | FunId::AND) && !is_total(&tree.root)
    };
    let bodies = plan.rules.iter().filter(|(id, _)| is_written(id)).flat_map(|(_, rules)| rules).flat_map(Rule::body);
    let has_pure_goals = plan.is_pure && !query.goals.is_empty();
    has_pure_goals || plan.trees.iter().any(is_partial) || bodies.chain(query.terms()).any(has_partial_operation)
}

pub fn is_total(tree: &Tree) -> bool {
    deep(|| match tree {
        Tree::Leaf(leaf) => leaf.goals.is_empty(),
        Tree::Switch { cases, default, is_complete, .. } => {
            *is_complete && cases.iter().map(|(_, _, tree)| tree).chain(default.as_deref()).all(is_total)
        }
        Tree::Number(cases) => cases.is_complete() && cases.trees().all(is_total),
        Tree::Evaluate { then: trees, .. } | Tree::Or(trees) => trees.iter().any(is_total),
    })
}
