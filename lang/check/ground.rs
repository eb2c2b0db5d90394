//! The ground constructor terms of a type, by size.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Budget;
use crate::rules::{ConId, Float, FunId, Head, Literal, Rule, System, Term, Type, TypeHead, TypeId};
use crate::stack::deep;

/// What one node of a term takes, roughly.
pub const BYTES_PER_NODE: usize = 160;

/// The number of constructors in a term, with a numeral n as n successors and a zero.
pub fn size(term: &Term) -> usize {
    let weight = |part: &Term| match part.head() {
        Head::Numeral(_, value) => usize::try_from(value).unwrap_or(usize::MAX).saturating_add(1),
        Head::Plus(_, count) => usize::try_from(count).unwrap_or(usize::MAX),
        _ => 1,
    };
    term.subterms(|_| true).map(weight).fold(0, usize::saturating_add)
}

/// A type variable stands for `number`, a type of literals for a few and those that the program mentions, a `dict` for
/// the empty one, and a function type for nothing, or for the constant functions.
pub struct Universe<'a> {
    system: &'a System,
    budget: &'a Budget,
    literals: Vec<Term>,
    /// `None` where there are too many.
    known: FxHashMap<(Type, usize), Option<Rc<[Term]>>>,
    most_terms: usize,
    has_functions: bool,
}

impl<'a> Universe<'a> {
    pub fn new(system: &'a System, budget: &'a Budget, most_terms: usize) -> Self {
        let rules = (0..system.functions.len())
            .flat_map(|id| system.clauses(FunId(id)))
            .chain(system.claims.iter().flat_map(|claim| &claim.equations));
        let mentioned = rules.flat_map(|rule: &Rule| {
            let parts = rule.body().chain([&rule.left]).flat_map(|term| term.subterms(|_| true));
            let literals = parts.filter_map(|part| if let Head::Literal(it) = part.head() { Some(it) } else { None });
            // The numbers of the library, such as those that it hashes with, say nothing about the program.
            literals.filter(|literal| literal.type_id() == TypeId::CHAR || !system.library.contains(&rule.span.file))
        });
        let integers = [0, 1, -1].map(|value| Literal::Integer(value.into()));
        let floats = [0.0, 1.0, -1.0].into_iter().filter_map(Float::new).map(Literal::Float);
        let all =
            integers.into_iter().chain(floats).chain(mentioned.cloned()).chain(['a', 'b'].map(Literal::Character));
        let literals: IndexSet<Term> = all.map(|literal| Term::leaf(Head::Literal(literal))).collect();
        let literals = literals.into_iter().collect();
        Universe { system, budget, literals, known: FxHashMap::default(), most_terms, has_functions: false }
    }

    pub fn with_constant_functions(self) -> Self {
        Universe { has_functions: true, ..self }
    }

    /// Smallest first. `None` if there are too many.
    pub fn up_to(&mut self, ty: &Type, size: usize) -> Option<Vec<Term>> {
        let mut terms = Vec::new();
        for size in 1..=size {
            terms.extend(self.exactly(ty, size)?.iter().cloned());
            (terms.len() <= self.most_terms).then_some(())?;
        }
        Some(terms)
    }

    fn exactly(&mut self, ty: &Type, size: usize) -> Option<Rc<[Term]>> {
        let key = (ty.clone(), size);
        if !self.known.contains_key(&key) {
            let terms = deep(|| self.enumerate(ty, size)).filter(|terms| terms.len() <= self.most_terms);
            self.known.insert(key.clone(), terms.map(Rc::from));
        }
        self.known[&key].clone()
    }

    fn enumerate(&mut self, ty: &Type, size: usize) -> Option<Vec<Term>> {
        let system = self.system;
        let Some(inner) = size.checked_sub(1) else { return Some(Vec::new()) };
        match ty.head() {
            TypeHead::Variable(_) => Some(vec![Term::numeral(ConId::ZERO, inner)]),
            TypeHead::Data(id @ (TypeId::CHAR | TypeId::INT | TypeId::FLOAT)) => {
                let fits = |term: &&Term| size == 1 && matches!(term.head(), Head::Literal(it) if it.type_id() == id);
                Some(self.literals.iter().filter(fits).cloned().collect())
            }
            TypeHead::Data(TypeId::ARROW) if self.has_functions => {
                let results = self.exactly(&ty.arguments()[1], inner)?;
                results.iter().map(|result| self.kept(Term::new(Head::Lambda(0), vec![result.clone()]))).collect()
            }
            TypeHead::Data(TypeId::TUPLE) => {
                let rows = self.rows(ty.arguments(), inner)?;
                rows.into_iter().map(|row| self.kept(Term::tuple(row))).collect()
            }
            TypeHead::Data(id) => {
                let mut terms = Vec::new();
                for &constructor in system[id].constructors.iter().filter(|&&own| !system.has_invariant(own)) {
                    let fields: Vec<Type> =
                        system[constructor].fields.iter().map(|field| field.instantiate(ty.arguments())).collect();
                    for row in self.rows(&fields, inner)? {
                        terms.push(self.kept(system.construct(constructor, row))?);
                    }
                }
                Some(terms)
            }
        }
    }

    fn kept(&self, term: Term) -> Option<Term> {
        self.budget.keeps(BYTES_PER_NODE).then_some(term)
    }

    /// One term of each type, with sizes that add up to `total`.
    pub fn rows(&mut self, types: &[Type], total: usize) -> Option<Vec<Vec<Term>>> {
        let Some((last, others)) = types.split_last() else { return Some(Vec::from_iter((total == 0).then(Vec::new))) };
        let mut rows = Vec::new();
        self.budget.allows(total).then_some(())?;
        for size in (if others.is_empty() { total } else { 1 }..=total.saturating_sub(others.len())).rev() {
            let terms = self.exactly(last, size)?;
            if !terms.is_empty() {
                let starts = deep(|| self.rows(others, total - size))?;
                (rows.len() + starts.len() * terms.len() <= self.most_terms).then_some(())?;
                for start in &starts {
                    self.budget.allows(1 + terms.len()).then_some(())?;
                    rows.extend(terms.iter().map(|term| [start, std::slice::from_ref(term)].concat()));
                }
            }
        }
        Some(rows)
    }
}

/// Every way of taking one item from each of `choices`.
pub fn product<T: Clone>(choices: &[Vec<T>]) -> impl Iterator<Item = Vec<T>> {
    let count = choices.iter().map(Vec::len).fold(1, usize::saturating_mul);
    (0..count).map(|mut index| {
        let mut row: Vec<T> =
            choices.iter().rev().map(|items| (items[index % items.len()].clone(), index /= items.len()).0).collect();
        row.reverse();
        row
    })
}
