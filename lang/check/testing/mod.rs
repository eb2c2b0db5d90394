//! Trying statements on random ground instances. A test only ever advises: a proof or a replay has the last word.

mod evaluate;
mod samples;
mod spelling;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use evaluate::{Evaluator, Stop, Value};
pub use samples::smaller_terms;

use super::proof::Fact;
use crate::rules::{System, Term, Type, TypeId, Typing};

pub const TESTS: usize = 128;
/// The sizes of the values of successive tests.
const SIZES: [u32; 8] = [2, 3, 1, 4, 2, 3, 5, 3];
const FUEL_PER_TEST: usize = 1500;

/// A bit for each test.
pub type Rows = u128;

/// Each variable has the same values in every statement, so that the evaluator remembers most calls.
pub struct Tester<'a> {
    pub evaluator: Evaluator<'a>,
    /// By the type of a variable, and by how many others of that type come before it.
    columns: FxHashMap<(Type, usize), Rc<[Value]>>,
}

/// The most general types of the variables of some `boole` terms, which are numbered from 0.
pub fn types_of<'t>(system: &System, terms: impl IntoIterator<Item = &'t Term>) -> Option<Vec<Type>> {
    let (mut typing, mut count) = (Typing::new(system), 0);
    for term in terms {
        let ty = typing.solver.data(TypeId::BOOLE, Vec::new());
        typing.check_source(term, ty, &mut Vec::new()).then_some(())?;
        count = term.occurrences().map(|id| id + 1).fold(count, usize::max);
    }
    Some(Vec::from_iter((0..count).map(|id| typing.exported(id).unwrap_or(Type::variable(0)))))
}

impl<'a> Tester<'a> {
    pub fn new(system: &'a System) -> Self {
        Tester { evaluator: Evaluator::new(system), columns: FxHashMap::default() }
    }

    /// Now and then a variable has the value of the one before it, since many conditions ask for that.
    pub fn column(&mut self, ty: &Type, ordinal: usize) -> Rc<[Value]> {
        if let Some(column) = self.columns.get(&(ty.clone(), ordinal)) {
            return column.clone();
        }
        let earlier = ordinal.checked_sub(1).map(|ordinal| self.column(ty, ordinal));
        let mut random = fastrand::Rng::with_seed(self.columns.len() as u64);
        let column = Rc::from_iter((0..TESTS).map(|test| match &earlier {
            Some(earlier) if random.u8(..10) == 0 => earlier[test],
            _ => self.evaluator.sample(ty, SIZES[test % SIZES.len()], &mut random).unwrap_or(Value::UNKNOWN),
        }));
        self.columns.insert((ty.clone(), ordinal), Rc::clone(&column));
        column
    }

    /// Whether it is known to have a finite value that holds no function.
    pub fn has_values(&mut self, ty: &Type) -> bool {
        self.column(ty, 0).iter().any(|&value| self.evaluator.term(value).is_some_and(|term| !term.has_calls()))
    }

    /// The values of the variables of `facts` in each test.
    fn instances(&mut self, facts: &[Fact]) -> Option<impl Iterator<Item = Vec<Value>> + use<>> {
        let types = types_of(self.evaluator.system, facts.iter().map(|(term, _)| term))?;
        self.evaluator.work += facts.iter().map(|(term, _)| 8 * term.size()).sum::<usize>();
        let ordinal = |index: usize| types[..index].iter().filter(|&ty| *ty == types[index]).count();
        let columns = Vec::from_iter((0..types.len()).map(|index| self.column(&types[index], ordinal(index))));
        Some((0..TESTS).map(move |test| columns.iter().map(|column| column[test]).collect()))
    }

    /// One that has no value is taken to hold, so that no guard of a partial function is found to be idle.
    fn may_hold(&mut self, (term, value): &Fact, values: &[Value]) -> bool {
        match self.evaluator.evaluate(term, values, FUEL_PER_TEST) {
            Ok(found) => found == Value::boole(*value),
            Err(stop) => stop == Stop::NoValue,
        }
    }

    /// Whether no test satisfies all the facts.
    pub fn contradict(&mut self, facts: &[Fact]) -> bool {
        self.instances(facts)
            .is_some_and(|mut all| !all.any(|values| facts.iter().rev().all(|fact| self.may_hold(fact, &values))))
    }

    /// For each fact, the tests that satisfy it.
    pub fn satisfying(&mut self, facts: &[Fact]) -> Option<Vec<Rows>> {
        let mut rows = vec![0; facts.len()];
        for (test, values) in self.instances(facts)?.enumerate() {
            for (fact, rows) in facts.iter().zip(&mut rows) {
                *rows |= Rows::from(self.may_hold(fact, &values)) << test;
            }
        }
        Some(rows)
    }
}
