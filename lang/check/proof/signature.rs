//! The functions and constructors that conjectures about a statement are made of, at the types at which it uses them.

use indexmap::IndexSet;

use super::{Prover, Statement};
use crate::rules::{ConId, FunId, Head, Notation, Term, Type, TypeHead, TypeId, Typing};

const MOST_FUNCTIONS: usize = 12;
const MOST_VISITED: usize = 64;
const MOST_CONSTRUCTORS: usize = 3;
const MOST_ABSTRACTIONS: usize = 2;
const LARGEST_TYPE: usize = 12;

/// `shape` has the variables from 0 for its arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub shape: Term,
    pub parameters: Vec<Type>,
    pub result: Type,
}

impl Symbol {
    fn new(shape: impl FnOnce(Vec<Term>) -> Term, parameters: Vec<Type>, result: Type) -> Symbol {
        Symbol { shape: shape((0..parameters.len()).map(Term::variable).collect()), parameters, result }
    }
}

impl Prover<'_> {
    /// The calls and the closed abstractions in `terms`. `types` are those of the type variables of `typing`.
    fn symbols_in<'t>(&self, mut typing: Typing, terms: impl Iterator<Item = &'t Term>, types: &[Type]) -> Vec<Symbol> {
        let mut parts = Vec::new();
        for term in terms {
            let ty = typing.solver.fresh();
            typing.check_source(term, ty, &mut parts);
        }
        // The parts are listed with the last argument first, and each before its own.
        let types = Vec::from_iter(parts.iter().map(|&(_, ty)| typing.solver.export(ty).instantiate(types)));
        let symbol = |(index, &(part, _)): (usize, &(&Term, _))| {
            let mut next = index + part.size();
            let parameters = part.arguments().iter().map(|argument| {
                next = next.checked_sub(argument.size())?;
                types.get(next).cloned()
            });
            match *part.head() {
                Head::Function(id) if !self.system.is_partial(part) => {
                    Some(Symbol::new(|it| Term::call(id, it), parameters.collect::<Option<_>>()?, types[index].clone()))
                }
                Head::Function(_) | Head::Lambda(_) if part.is_closed() && !part.has_variables() => {
                    Some(Symbol::new(|_| part.clone(), Vec::new(), types[index].clone()))
                }
                _ => None,
            }
        };
        parts.iter().enumerate().filter_map(symbol).collect()
    }

    /// The functions that the statement calls come first. The prelude is not looked into from a function of the program.
    fn calls_around(&self, statement: &Statement) -> IndexSet<Symbol> {
        let system = self.system;
        let mut symbols = IndexSet::from_iter(self.symbols_in(Typing::new(system), statement.terms(), &[]));
        let is_library =
            |id: FunId| system[id].rules.first().is_none_or(|rule| system.library.contains(&rule.span.file));
        let is_own = symbols.iter().any(|symbol: &Symbol| symbol.shape.functions().any(|id| !is_library(id)));
        for next in 0..MOST_VISITED {
            let Some(Symbol { shape, parameters, result }) = symbols.get_index(next).cloned() else { break };
            let is_opaque = |id: &FunId| self.simplifier.theory.readings.contains_key(id) || is_own && is_library(*id);
            let Some(id) = shape.as_function().filter(|id| !is_opaque(id) && !system.is_partial(&shape)) else {
                continue;
            };
            let function = &system[id];
            let mut types = vec![Type::variable(0); function.type_variables.len()];
            let mut pending = Vec::from_iter(
                function.parameters.iter().chain([&function.result]).zip(parameters.iter().chain([&result])),
            );
            while let Some((generic, actual)) = pending.pop() {
                match generic.head() {
                    TypeHead::Variable(index) => types.get_mut(index).into_iter().for_each(|ty| *ty = actual.clone()),
                    TypeHead::Data(_) => pending.extend(generic.arguments().iter().zip(actual.arguments())),
                }
            }
            for rule in function.rules.iter().take(MOST_VISITED) {
                let mut typing = Typing::within(system, function);
                typing.declare(&rule.variables);
                let equation = Statement::of_rule(rule);
                let found = self.symbols_in(typing, equation.terms(), &types).into_iter();
                symbols.extend(
                    found.filter(|it| it.parameters.iter().chain([&it.result]).all(|ty| ty.is_within(LARGEST_TYPE))),
                );
            }
        }
        symbols
    }

    pub(super) fn signature(&self, statement: &Statement) -> Vec<Symbol> {
        let (system, theory, boole) = (self.system, &self.simplifier.theory, Type::simple(TypeId::BOOLE));
        let is_fit = |id| theory.total.contains_key(&id) && !matches!(system[id].notation, Notation::Phrase(_));
        // Simplification sees through a function that has one equation and no recursion.
        let is_alias = |id: FunId| {
            !theory.recursive.contains(&id)
                && system[id].rules.len() == 1
                && system[id].rules[0].left.size() == 1 + system[id].parameters.len()
        };
        let is_logic = |symbol: &Symbol| symbol.parameters.contains(&boole);
        let all =
            self.calls_around(statement).into_iter().filter(|it| it.shape.functions().all(is_fit) && !is_logic(it));
        let (values, calls): (Vec<Symbol>, Vec<Symbol>) = all.partition(|it| it.result.mentions_functions());
        let calls = calls.into_iter().filter(|it| !it.shape.as_function().is_some_and(is_alias));
        let mut symbols = Vec::from_iter(calls.take(MOST_FUNCTIONS));
        let types = IndexSet::<Type>::from_iter(
            symbols.iter().flat_map(|it| it.parameters.iter().chain([&it.result])).cloned(),
        );
        symbols.extend(values.into_iter().filter(|it| types.contains(&it.result)).take(MOST_ABSTRACTIONS));
        // What an accumulator gathers is mostly said with these, even if the program does not call them.
        for ty in &types {
            let id = match ty.head() {
                TypeHead::Data(TypeId::LIST) => FunId::APPEND,
                TypeHead::Data(TypeId::NUMBER) => FunId::ADD,
                _ => continue,
            };
            let symbol = Symbol::new(|it| Term::call(id, it), vec![ty.clone(); 2], ty.clone());
            symbols.extend((is_fit(id) && !symbols.contains(&symbol)).then_some(symbol));
        }
        let mut constructors = Vec::new();
        for ty in &types {
            let TypeHead::Data(id) = ty.head() else { continue };
            for &constructor in
                system[id].constructors.iter().filter(|_| system[id].constructors.len() <= MOST_CONSTRUCTORS)
            {
                let fields = Vec::from_iter(system[constructor].fields.iter().map(|it| it.instantiate(ty.arguments())));
                if constructor != ConId::TUPLE && !system.has_invariant(constructor) && !system[constructor].is_private
                {
                    constructors.push(Symbol::new(|it| system.construct(constructor, it), fields, ty.clone()));
                }
            }
        }
        for id in [FunId::OR, FunId::AND].into_iter().filter(|_| types.contains(&boole)) {
            symbols.push(Symbol::new(|it| Term::call(id, it), vec![boole.clone(); 2], boole.clone()));
        }
        [constructors, symbols].concat()
    }
}
