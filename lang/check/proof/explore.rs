//! Theory exploration, after Claessen, Smallbone and Hughes: builds all small terms, and conjectures that two are equal if
//! they agree in every test. Only one term of each class is built upon.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::signature::Symbol;
use super::{Exhausted, Prover, Statement};
use crate::check::testing::Value;
use crate::rules::{Head, Substitution, Term, Type, TypeId};

const TESTS: usize = 28;
const VARIABLES_PER_TYPE: usize = 3;
const MOST_VARIABLES: usize = 4;
const MOST_TERMS_PER_SIZE: usize = 12_000;
const FUEL_PER_CALL: usize = 1000;

type Results = Rc<[Value]>;

#[derive(Clone)]
struct Class {
    term: Term,
    results: Results,
    /// A bit for each of its variables.
    variables: u64,
}

pub struct Explorer {
    /// Each with the indices of the types of its parameters and of its result.
    symbols: Vec<(Term, Vec<usize>, usize)>,
    /// By type, and by size from 1.
    classes: Vec<Vec<Vec<Class>>>,
    by_results: FxHashMap<(usize, Results), Class>,
    /// The terms that have been conjectured to equal smaller ones. Their instances need no test.
    reducible: FxHashMap<Head, Vec<Term>>,
    seen: IndexSet<Statement>,
    size: usize,
}

/// Whether it has the first variables of each type. Any other term is such a one, renamed.
fn has_first_variables(mut variables: u64) -> bool {
    while variables != 0 {
        if !((variables & ((1 << VARIABLES_PER_TYPE) - 1)) + 1).is_power_of_two() {
            return false;
        }
        variables >>= VARIABLES_PER_TYPE;
    }
    true
}

impl Explorer {
    pub fn new(prover: &mut Prover, signature: Vec<Symbol>) -> Explorer {
        let (mut types, mut symbols) = (IndexSet::<Type>::new(), Vec::new());
        for Symbol { shape, parameters, result } in signature {
            let parameters = parameters.into_iter().map(|ty| types.insert_full(ty).0).collect();
            symbols.push((shape, parameters, types.insert_full(result).0));
        }
        let (by_results, reducible, seen) = Default::default();
        let classes = vec![vec![Vec::new()]; types.len()];
        let mut explorer = Explorer { symbols, classes, by_results, reducible, seen, size: 0 };
        for (index, ty) in types.iter().enumerate().take(u64::BITS as usize / VARIABLES_PER_TYPE) {
            let count = match () {
                () if *ty == Type::simple(TypeId::BOOLE) => 0,
                () if ty.mentions_functions() => 1,
                () => VARIABLES_PER_TYPE,
            };
            for ordinal in 0..count {
                let (id, results) =
                    (index * VARIABLES_PER_TYPE + ordinal, prover.tester.column(ty, ordinal)[..TESTS].into());
                explorer.admit(index, 1, Class { term: Term::variable(id), results, variables: 1 << id });
            }
        }
        explorer
    }

    fn admit(&mut self, ty: usize, size: usize, class: Class) {
        self.by_results.insert((ty, class.results.clone()), class.clone());
        self.classes[ty][size - 1].push(class);
    }

    /// The rows of classes of these types whose sizes add up to `size`, as far as `room` allows.
    fn rows<'e>(
        &'e self,
        types: &[usize],
        size: usize,
        start: &mut Vec<&'e Class>,
        room: usize,
        rows: &mut Vec<Vec<Class>>,
    ) {
        let variables = start.iter().fold(0, |all, class| all | class.variables);
        let Some((&ty, rest)) = types.split_first() else {
            return rows.extend((size == 0).then(|| start.iter().copied().cloned().collect()));
        };
        for own in if rest.is_empty() { size.max(1) } else { 1 }..=size.saturating_sub(rest.len()) {
            for class in &self.classes[ty][own - 1] {
                if rows.len() < room && (variables | class.variables).count_ones() as usize <= MOST_VARIABLES {
                    start.push(class);
                    self.rows(rest, size - own, start, room, rows);
                    start.pop();
                }
            }
        }
    }

    /// The conjectures about terms of the next size, the most general first.
    pub fn grow(&mut self, prover: &mut Prover, is_last: bool) -> Result<Vec<Statement>, Exhausted> {
        self.size += 1;
        self.classes.iter_mut().for_each(|sizes| sizes.resize(self.size, Vec::new()));
        let mut candidates = Vec::new();
        for (index, (_, parameters, _)) in self.symbols.iter().enumerate() {
            let (mut rows, room) = (Vec::new(), 3 * MOST_TERMS_PER_SIZE / self.symbols.len());
            self.rows(parameters, self.size - 1, &mut Vec::new(), room, &mut rows);
            let variables = |row: &[Class]| row.iter().fold(0u64, |all, class| all | class.variables);
            candidates.extend(rows.into_iter().map(|row| (variables(&row), index, row)));
        }
        candidates.retain(|(variables, ..)| !is_last || has_first_variables(*variables));
        candidates.sort_by_key(|(variables, ..)| (MOST_VARIABLES as u32 - variables.count_ones(), *variables));
        let start = self.seen.len();
        for (variables, index, row) in candidates.into_iter().take(MOST_TERMS_PER_SIZE) {
            prover.pay_for_tests()?;
            let (shape, _, ty) = self.symbols[index].clone();
            let term = shape.substitute(&mut |at| Some(row[at].term.clone()));
            let result = |test| {
                let arguments = Vec::from_iter(row.iter().map(|class| class.results[test]));
                prover.tester.evaluator.evaluate(&shape, &arguments, FUEL_PER_CALL).ok()
            };
            let Some(results) = (0..TESTS).map(result).collect::<Option<Results>>() else { continue };
            match self.by_results.get(&(ty, results.clone())) {
                Some(equal) if has_first_variables(variables | equal.variables) => {
                    self.conjecture(prover, term, equal.term.clone())?
                }
                Some(_) => {}
                None => self.admit(ty, self.size, Class { term, results, variables }),
            }
        }
        Ok(self.seen[start..].iter().cloned().collect())
    }

    fn conjecture(&mut self, prover: &mut Prover, term: Term, other: Term) -> Result<(), Exhausted> {
        let known = self.reducible.entry(term.head().clone()).or_default();
        prover.simplifier.spend(known.len() / 4)?;
        let statement = Statement::equation(&term, &other).canonical();
        if !known.iter().any(|general| Substitution::matcher(general, &term).is_some())
            && !self.seen.contains(&statement)
            && prover.seem_contradictory(&statement.denial())?
        {
            known.extend((term.size() > other.size()).then_some(term));
            self.seen.insert(statement);
        }
        Ok(())
    }
}
