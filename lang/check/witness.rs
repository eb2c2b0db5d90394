//! Finding ground instances, and running them.

use super::Checker;
use super::ground::product;
use super::proof::conditional;
use crate::calculi::Driver;
use crate::driver::{Bounds, Engine, Halt, Meter, Options, Outcome, Progress, Search, Session, Strategy};
use crate::machine::Need;
use crate::rules::print::{Printer, Terms, show_type};
use crate::rules::{
    Binding, ConId, FunId, Goal, Head, Notation, Query, Rule, Substitution, System, Term, Type, TypeHead, TypeId,
    VarId, Variable,
};
use crate::stack::deep;
use crate::text::Span;

const LARGEST_SIZE: usize = 60;
const NARROWING_STEPS: u64 = 4000;
const MOST_SOLUTIONS: usize = 8;
const LONGEST_QUOTED_TERM: usize = 200;

/// The values that a query gave, and how it ended. `None` for an error.
pub struct Replay {
    pub values: Vec<String>,
    pub outcome: Option<Outcome>,
}

impl Replay {
    pub fn has_no_value(&self) -> bool {
        self.values.is_empty() && self.outcome == Some(Outcome::Exhausted)
    }
}

fn query(value: Term, goals: Vec<Goal>, variables: &[Variable]) -> Query {
    let hidden = |variable: &Variable| Variable {
        name: "_".to_owned(),
        eager: false,
        binding: Binding::Local,
        ty: variable.ty.clone(),
    };
    Query {
        value,
        goals,
        variables: variables.iter().map(hidden).collect(),
        value_type: Type::variable(0),
        span: Span::default(),
    }
}

/// `and` and `or` are narrowed from either side, which finds an instance again and again. Here they are conditionals.
fn with_sequential_connectives(system: &System) -> System {
    let mut system = system.clone();
    for (id, is_and) in [(FunId::AND, true), (FunId::OR, false)] {
        let mut rule = Rule { variables: Vec::new(), ..system[id].rules[0].clone() };
        let (first, second, decided) = (rule.add_variable(), rule.add_variable(), Term::boole(!is_and));
        rule.left = Term::call(id, vec![first.clone(), second.clone()]);
        rule.right = if is_and { conditional(first, second, decided) } else { conditional(first, decided, second) };
        system[id].rules = vec![rule];
    }
    system
}

impl Checker<'_> {
    /// Runs a ground term, as far as its first two values.
    pub(super) fn replay(&self, term: &Term, goals: Vec<Goal>, strategy: Strategy, steps: u64) -> Replay {
        let query = query(term.clone(), goals, &[]);
        // Narrowing may have guessed a dict that no program can make.
        let is_forged = |part: &Term| matches!(*part.head(), Head::Constructor(id) if self.system.has_invariant(id));
        if query.terms().flat_map(|term| term.subterms(|_| true)).any(is_forged) {
            return Replay { values: Vec::new(), outcome: None };
        }
        let engine: Box<dyn Engine> = match Driver::new(self.system, &query, strategy) {
            Some(driver) => Box::new(driver),
            None => Box::new(Need::new(self.system, &query)),
        };
        let (mut session, mut values) =
            (Session::new(engine, Options { answers: Some(2), ..self.budget.options(strategy, steps) }), Vec::new());
        loop {
            match session.next_answer() {
                Ok(answer) => values.push(answer.value().to_owned()),
                Err(Halt::Limit(outcome)) => {
                    self.budget.hear(outcome);
                    // A stopped run gives each query no steps, which shows nothing about the query.
                    return Replay { values, outcome: self.budget.stop().or(Some(outcome)) };
                }
                Err(_) => return Replay { values, outcome: None },
            }
        }
    }

    /// The first `most` ground instances of the variables of `term`, the smallest first.
    pub(super) fn instances(&mut self, term: &Term, types: &dyn Fn(VarId) -> Type, most: usize) -> Vec<Substitution> {
        let (variables, landmarks) = (term.variables(), self.landmarks(term));
        let types: Vec<Type> = variables.iter().map(|&id| types(id)).collect();
        let rows = (0..=LARGEST_SIZE + types.len())
            .map_while(|size| self.universe.rows(&types, size).filter(|_| types.len() <= LARGEST_SIZE))
            .flatten();
        let small: Vec<Vec<Term>> = rows.take(most).collect();
        // Large numbers are out of reach by size, so those near the program's own numerals are tried too.
        let mut near = |ty: &Type| match ty.head() {
            TypeHead::Data(TypeId::NUMBER) => landmarks.clone(),
            _ => self.universe.up_to(ty, 3).unwrap_or_default(),
        };
        let choices: Vec<Vec<Term>> = types.iter().map(&mut near).collect();
        let large = product(&choices).take(if landmarks.len() > 2 { most / 2 } else { 0 });
        small.into_iter().chain(large).map(|row| variables.iter().copied().zip(row).collect()).collect()
    }

    /// Zero, one, and the neighbours of each large numeral in `term` or in the equations of its functions.
    fn landmarks(&self, term: &Term) -> Vec<Term> {
        let rules = term.functions().flat_map(|id| self.system.clauses(id)).take(100);
        let parts = rules
            .flat_map(|rule| rule.body().chain([&rule.left]))
            .chain([term])
            .flat_map(|term| term.subterms(|_| true));
        let large = parts.filter_map(|part| {
            if let Head::Numeral(ConId::ZERO, value) | Head::Plus(ConId::ZERO, value) = part.head() {
                Some(value)
            } else {
                None
            }
        });
        let near =
            large.filter(|&value| *value > 8u8.into()).flat_map(|value| [value.clone(), value - 1u8, value + 1u8]);
        let values: indexmap::IndexSet<_> = [0u8.into(), 1u8.into()].into_iter().chain(near).take(32).collect();
        values.into_iter().map(|value| Term::numeral(ConId::ZERO, value)).collect()
    }

    /// The types of the variables in a constructor pattern.
    pub(super) fn pattern_types(&self, pattern: &Term, ty: &Type, found: &mut Vec<(VarId, Type)>) {
        let parts = match pattern.head() {
            Head::Variable(id) => return found.push((*id, ty.clone())),
            Head::Constructor(ConId::TUPLE) => ty.arguments().to_vec(),
            Head::Constructor(id) => {
                self.system[*id].fields.iter().map(|field| field.instantiate(ty.arguments())).collect()
            }
            Head::Function(id) => self.system[*id].parameters.clone(),
            _ => vec![ty.clone()],
        };
        let open = pattern.arguments().iter().zip(&parts).filter(|(part, _)| part.has_variables());
        open.for_each(|(part, ty)| deep(|| self.pattern_types(part, ty, found)));
    }

    /// Small ground instances of a call on constructor patterns.
    pub(super) fn ground_calls(&mut self, call: &Term, most: usize) -> Vec<Term> {
        let mut types = Vec::new();
        self.pattern_types(call, &Type::variable(0), &mut types);
        let type_of = |id| types.iter().find(|(known, _)| *known == id).map_or(Type::variable(0), |(_, ty)| ty.clone());
        self.instances(call, &type_of, most).iter().map(|instance| instance.instantiate(call)).collect()
    }

    /// Solutions of `goals` by narrowing, breadth first. They may leave variables open.
    pub(super) fn solutions(&self, goals: Vec<Goal>, variables: &[Variable]) -> Vec<Substitution> {
        let query = query(Term::boole(true), goals, variables);
        let Some(mut driver) = Driver::new(self.system, &query, Strategy::Eager) else { return Vec::new() };
        let mut meter =
            Meter::new(Options { search: Search::Breadth, ..self.budget.options(Strategy::Eager, NARROWING_STEPS) });
        let (mut found, mut choices) = (indexmap::IndexSet::new(), 2);
        driver.start(Bounds { choices, ..Bounds::NONE });
        while found.len() < MOST_SOLUTIONS && meter.check().is_ok() {
            match driver.resume(&mut meter) {
                Ok(Progress::Answer(..)) => _ = found.insert(driver.solution()),
                Ok(Progress::Paused) => {}
                Ok(Progress::Finished { too_deep: 1.., .. }) => {
                    choices += choices / 2;
                    driver.start(Bounds { choices, ..Bounds::NONE });
                }
                _ => break,
            }
        }
        found.into_iter().map(|values| values.into_iter().enumerate().collect()).collect()
    }

    /// The first value of `value` under `goals`, by lazy narrowing. It may leave variables open.
    ///
    /// Depth-first search gets a share of the steps, since it finds what is large but needs little backtracking.
    pub(super) fn narrowed(&self, value: Term, goals: Vec<Goal>, variables: &[Variable], steps: u64) -> Option<Term> {
        let (query, system) = (query(value, goals, variables), with_sequential_connectives(self.system));
        [(Search::Fair, steps - steps / 8), (Search::Depth, steps / 8)].into_iter().find_map(|(search, steps)| {
            let options = Options { search, ..self.budget.options(Strategy::Need, steps) };
            let answer = Session::new(Box::new(Need::new(&system, &query)), options).next_answer();
            answer.ok().map(|answer| answer.to_term().argument(0).clone())
        })
    }

    /// As a query.
    pub(super) fn show(&self, term: &Term) -> String {
        let mut printer = Printer::new(self.system);
        let generic = term.as_function().map(|id| &self.system[id]).filter(|own| !own.type_variables.is_empty());
        let is_int = |ty: &Type| ty.has_part(|part| part.head() == TypeHead::Data(TypeId::INT));
        let Some(function) = generic.filter(|own| own.parameters.iter().chain([&own.result]).any(is_int)) else {
            return printer.term(term);
        };
        // Read back, the numerals of a generic call would be taken for `number`s.
        let typed = |text: String, ty: &Type| match is_int(ty) {
            true => format!("({text} : {})", show_type(self.system, ty, &function.type_variables)),
            false => text,
        };
        let arguments = term.arguments().iter().zip(&function.parameters);
        let arguments = Vec::from_iter(arguments.map(|(argument, ty)| typed(printer.term(argument), ty)));
        let call = match function.notation {
            Notation::Call if !arguments.is_empty() => format!("{}({})", function.name, arguments.join(", ")),
            _ => printer.term(term),
        };
        typed(call, &function.result)
    }

    pub(super) fn quote(&self, term: &Term) -> String {
        Printer::new(self.system).abridged(&Terms(None), term, LONGEST_QUOTED_TERM)
    }
}
