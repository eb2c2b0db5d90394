//! The rules that every calculus has: syntactic unification, and Kanamori's Figure 5.1 short of narrowing.

use super::{Derivation, Mark, Occurs, Pair, Task};
use crate::calculi::{Stop, Verdict, by};
use crate::driver::Halt;
use crate::rules::{Head, Meeting, Term, VarId, decompose, take_apart};

impl<'a> Derivation<'a> {
    /// Whether the mark of `variable` lets it be bound to `term`.
    fn admits(&mut self, variable: VarId, term: &Term) -> bool {
        match self.bindings.mark(variable) {
            Mark::Lazy => true,
            Mark::Demanded => !self.bindings.is_redex(term),
            Mark::Eager | Mark::Frozen => !self.bindings.has_redex(term),
        }
    }

    /// Of the two sides, a variable and the other. Between variables it is the newer.
    pub fn orient<'t>(left: &'t Term, right: &'t Term) -> Option<(VarId, &'t Term)> {
        let candidates =
            [(left, right), (right, left)].into_iter().filter_map(|(side, other)| Some((side.as_variable()?, other)));
        candidates.max_by_key(|&(variable, _)| variable)
    }

    /// The most general unifier, with calls as uninterpreted symbols. Gives the bindings that a mark forbids.
    pub fn unify(&mut self, left: &Term, right: &Term) -> Option<Vec<Pair>> {
        let mut forbidden = Vec::new();
        let is_unified = take_apart([(left.clone(), right.clone())], |left, right| {
            let (left, right) = (self.bindings.walk(&left), self.bindings.walk(&right));
            match Derivation::orient(&left, &right) {
                _ if self.bindings.charge(2) => return Meeting::Clash,
                _ if left == right => {}
                Some((variable, term))
                    if !term.is_closed() || self.bindings.occurs(variable, term) != Occurs::Nowhere =>
                {
                    return Meeting::Clash;
                }
                Some((variable, term)) if self.admits(variable, term) => self.bindings.bind(variable, term),
                Some(_) => forbidden.push((left, right)),
                None => return Meeting::Roots(left, right),
            }
            Meeting::Settled
        });
        is_unified.then_some(forbidden)
    }

    /// `x = f(t̄)` ⇒ `x ↦ f(x̄)`, `x̄ = t̄`.
    pub fn bind_partially(&mut self, variable: VarId, term: &Term) {
        let parts: Vec<Term> = term.arguments().iter().map(|_| self.fresh(self.least_mark)).collect();
        self.bindings.bind(variable, &term.with_arguments(parts.clone()));
        self.push(parts.into_iter().zip(term.arguments().iter().cloned()).map(Task::equal));
    }

    /// `c(s̄) = c(t̄)` ⇒ `s̄ = t̄`, and failure for different constructors.
    pub fn peel(&mut self, left: &Term, right: &Term, rule: &'static str) -> Verdict {
        if !left.is_constructor_rooted() || !right.is_constructor_rooted() {
            return Err(Halt::NeedsBinders.into());
        }
        if !left.has_calls() && !left.has_variables() && left == right {
            return by(rule);
        }
        self.push(decompose(left, right).ok_or(Stop::Failure("clash"))?.into_iter().map(Task::equal));
        by(rule)
    }

    /// `None` if a call at the root of a side has to be narrowed first.
    pub fn solve_structurally(&mut self, left: &Term, right: &Term) -> Option<Verdict> {
        let Some((variable, term)) = Derivation::orient(left, right) else {
            let is_call = self.bindings.is_redex(left) || self.bindings.is_redex(right);
            return (!is_call).then(|| self.peel(left, right, "peeling"));
        };
        if left == right {
            return Some(by("trivial"));
        }
        let occurs = self.bindings.occurs(variable, term);
        let name = if self.bindings.mark(variable) == Mark::Eager {
            "eager variable elimination"
        } else {
            "lazy variable elimination"
        };
        if occurs == Occurs::Rigidly {
            return Some(Err(Stop::Failure("occur check")));
        } else if occurs == Occurs::Nowhere && self.admits(variable, term) {
            self.bindings.bind(variable, term);
        } else if self.bindings.is_redex(term) {
            return None;
        } else if occurs == Occurs::UnderCalls && !term.is_constructor_rooted()
            || matches!(term.head(), Head::Lambda(_))
        {
            return Some(Err(Halt::NeedsBinders.into()));
        } else {
            self.bind_partially(variable, term);
        }
        Some(by(if occurs == Occurs::UnderCalls { "partial binding" } else { name }))
    }
}
