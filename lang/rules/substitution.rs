//! Syntactic unification and matching, and the one walk over two terms on which every first-order unifier is built.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::{Head, Term, VarId};
use crate::revisits::Revisits;
use crate::stack::deep;

/// The pairs on which two terms with the same root must agree. Numerals count as `sucᵏ(zero)`.
pub fn decompose(left: &Term, right: &Term) -> Option<Vec<(Term, Term)>> {
    let pair = match (left.head(), right.head()) {
        (Head::Plus(zero, m), Head::Numeral(_, n)) if m <= n => (left.argument(0).clone(), Term::numeral(*zero, n - m)),
        (Head::Numeral(zero, m), Head::Plus(_, n)) if n <= m => {
            (Term::numeral(*zero, m - n), right.argument(0).clone())
        }
        (Head::Plus(zero, m), Head::Plus(_, n)) => {
            let (left, right) = (left.argument(0).clone(), right.argument(0).clone());
            match m.cmp(n) {
                Ordering::Less => (left, Term::plus(*zero, right, n - m)),
                Ordering::Equal => (left, right),
                Ordering::Greater => (Term::plus(*zero, left, m - n), right),
            }
        }
        (this, that) => {
            let same = this == that && left.arguments().len() == right.arguments().len();
            return same.then(|| left.arguments().iter().cloned().zip(right.arguments().iter().cloned()).collect());
        }
    };
    Some(vec![pair])
}

/// What is to be done with two terms that face each other.
pub enum Meeting {
    Settled,
    Clash,
    /// These, which the two stand for, must have the same root, and their arguments then face each other.
    Roots(Term, Term),
}

/// Walks the pairs in step, from left to right. False at the first clash.
pub fn take_apart(
    pairs: impl IntoIterator<Item = (Term, Term), IntoIter: DoubleEndedIterator>,
    mut meet: impl FnMut(Term, Term) -> Meeting,
) -> bool {
    let (mut pending, mut revisits) = (Vec::from_iter(pairs.into_iter().rev()), Revisits::default());
    while let Some((left, right)) = pending.pop() {
        match meet(left, right) {
            Meeting::Settled => {}
            Meeting::Clash => return false,
            Meeting::Roots(left, right) if revisits.is_repeat(|| (left.clone(), right.clone())) => {}
            Meeting::Roots(left, right) => {
                let Some(parts) = decompose(&left, &right) else { return false };
                pending.extend(parts.into_iter().rev());
            }
        }
    }
    true
}

/// The places where the sides may differ, each at a variable or a call. `None` if constructors clash.
pub fn differences(pairs: Vec<(Term, Term)>) -> Option<Vec<(Term, Term)>> {
    let mut found = Vec::new();
    let agree = take_apart(pairs, |left, right| {
        if left == right && !left.has_calls() {
            return Meeting::Settled;
        } else if left.is_constructor_rooted() && right.is_constructor_rooted() {
            return Meeting::Roots(left, right);
        }
        found.push((left, right));
        Meeting::Settled
    });
    agree.then_some(found)
}

#[derive(Clone, Debug, Default)]
pub struct Substitution(FxHashMap<VarId, Term>);

impl Substitution {
    /// A most general unifier. Its bindings may mention each other, so apply it with [`Substitution::resolve`].
    pub fn unifier(left: &Term, right: &Term) -> Option<Substitution> {
        let mut unifier = Substitution::default();
        unifier.unify(left, right).then_some(unifier)
    }

    pub fn unify(&mut self, left: &Term, right: &Term) -> bool {
        take_apart([(left.clone(), right.clone())], |left, right| {
            let (left, right) = (self.walk(&left).clone(), self.walk(&right).clone());
            let (variable, term) = match (left.as_variable(), right.as_variable()) {
                _ if left == right => return Meeting::Settled,
                (_, Some(variable)) => (variable, left),
                (Some(variable), None) => (variable, right),
                (None, None) => return Meeting::Roots(left, right),
            };
            if self.occurs(variable, &term) || !term.is_closed() {
                return Meeting::Clash;
            }
            self.0.insert(variable, term);
            Meeting::Settled
        })
    }

    /// The substitution that makes `pattern` equal to `term`. Apply it with [`Substitution::instantiate`].
    pub fn matcher(pattern: &Term, term: &Term) -> Option<Substitution> {
        let mut matcher = Substitution::default();
        matcher.matches(pattern, term).then_some(matcher)
    }

    pub fn matches(&mut self, pattern: &Term, term: &Term) -> bool {
        if let Some(variable) = pattern.as_variable() {
            return term.is_closed() && self.0.entry(variable).or_insert_with(|| term.clone()) == term;
        }
        if !pattern.has_variables() {
            return pattern == term;
        }
        decompose(pattern, term)
            .is_some_and(|pairs| deep(|| pairs.iter().all(|(pattern, term)| self.matches(pattern, term))))
    }

    fn walk<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Some(bound) = term.as_variable().and_then(|id| self.0.get(&id)) {
            term = bound;
        }
        term
    }

    fn occurs(&self, variable: VarId, term: &Term) -> bool {
        let mut reached = term.variables();
        let mut next = 0;
        while let Some(&id) = reached.get_index(next) {
            reached.extend(self.0.get(&id).into_iter().flat_map(Term::occurrences));
            next += 1;
        }
        reached.contains(&variable)
    }

    pub fn resolve(&self, term: &Term) -> Term {
        term.substitute(&mut |id| self.0.get(&id).map(|bound| deep(|| self.resolve(bound))))
    }

    pub fn instantiate(&self, term: &Term) -> Term {
        term.substitute(&mut |id| self.0.get(&id).cloned())
    }

    pub fn get(&self, variable: VarId) -> Option<&Term> {
        self.0.get(&variable)
    }
}

impl FromIterator<(VarId, Term)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (VarId, Term)>>(bindings: I) -> Substitution {
        Substitution(bindings.into_iter().collect())
    }
}
