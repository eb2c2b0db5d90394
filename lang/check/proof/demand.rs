//! The terms whose constructors some equation waits for. They are the candidates for case analysis and induction.

use std::cmp::Reverse;

use indexmap::IndexMap;

use super::Prover;
use crate::rules::{ConId, Head, Primitive, Term, Type, TypeHead, decompose};

const LARGEST_SPLIT_NUMERAL: u8 = 32;
const MOST_RULES: usize = 64;

pub struct Demand {
    pub term: Term,
    /// A pattern that it faces.
    pub sample: Term,
    /// Whether a call has matched some constructor already, or has no recursion to be followed.
    pub is_urgent: bool,
    weight: usize,
}

/// The parts of the terms that face constructors of their patterns, and whether any constructor has matched.
fn blocking(mut pending: Vec<(Term, Term)>) -> Option<(Vec<(Term, Term)>, bool)> {
    let (mut found, mut has_matched) = (Vec::new(), false);
    pending.reverse();
    while let Some((pattern, part)) = pending.pop() {
        match pattern.head() {
            Head::Numeral(_, value) if *value > LARGEST_SPLIT_NUMERAL.into() => {}
            Head::Constructor(_) | Head::Numeral(..) | Head::Plus(..) if part.is_constructor_rooted() => {
                pending.extend(decompose(&pattern, &part)?.into_iter().rev());
                has_matched = true;
            }
            Head::Constructor(_) | Head::Numeral(..) | Head::Plus(..) => found.push((part, pattern)),
            _ => {}
        }
    }
    Some((found, has_matched))
}

impl Prover<'_> {
    /// The most wanted first.
    pub(super) fn demands<'t>(&self, terms: impl Iterator<Item = &'t Term>) -> Vec<Demand> {
        let (mut wanted, theory) = (IndexMap::<Term, Demand>::new(), &self.simplifier.theory);
        for call in terms.flat_map(|term| term.subterms(Term::has_calls)).filter(|call| call.is_closed()) {
            let (faces, is_plain, is_known): (Vec<Vec<(Term, Term)>>, _, _) = match call.head() {
                Head::Function(id) => (
                    self.system
                        .clauses(*id)
                        .iter()
                        .take(MOST_RULES)
                        .filter_map(|rule| decompose(&rule.left, call))
                        .collect(),
                    !theory.recursive.contains(id),
                    theory.readings.contains_key(id) || Primitive::of(*id).is_some(),
                ),
                Head::Equal => {
                    let (left, right) = (call.argument(0).clone(), call.argument(1).clone());
                    let is_plain = left.as_variable().or(right.as_variable()).is_some();
                    (vec![vec![(left.clone(), right.clone())], vec![(right, left)]], is_plain, false)
                }
                _ => continue,
            };
            let mut counted = Vec::new();
            for (parts, has_matched) in faces.into_iter().filter_map(blocking) {
                for (term, sample) in parts {
                    let new = Demand { term: term.clone(), sample, is_urgent: false, weight: 0 };
                    let demand = wanted.entry(term.clone()).or_insert(new);
                    demand.is_urgent |= !is_known && (has_matched || is_plain);
                    if !counted.contains(&term) {
                        demand.weight += if is_known { 1 } else { 4 } + usize::from(counted.is_empty());
                        counted.push(term);
                    }
                }
            }
        }
        let mut demands = Vec::from_iter(wanted.into_values());
        demands.sort_by_key(|demand| Reverse(demand.weight));
        demands
    }

    /// Each constructor of the type of `sample` over new variables, with those of its fields that have that type.
    pub fn constructors(&mut self, sample: &Term) -> Vec<(Term, Vec<Term>)> {
        let system = self.system;
        let (Head::Constructor(id) | Head::Numeral(id, _) | Head::Plus(id, _)) = *sample.head() else {
            return Vec::new();
        };
        let owner = system[id].owner;
        let own_type = system.generic_type(owner);
        let case = |&id: &ConId| {
            let count = if id == ConId::TUPLE { sample.arguments().len() } else { system[id].fields.len() };
            let fields = Vec::from_iter((0..count).map(|_| self.fresh()));
            let is_own = |ty: &Type| ty.head() == TypeHead::Data(owner) && *ty == own_type;
            let recursive = fields.iter().zip(&system[id].fields).filter(|(_, ty)| is_own(ty));
            let recursive = recursive.map(|(field, _)| field.clone()).collect();
            (system.construct(id, fields), recursive)
        };
        system[owner].constructors.iter().map(case).collect()
    }
}
