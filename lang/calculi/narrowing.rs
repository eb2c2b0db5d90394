//! Narrowing at an occurrence inside a term.

use super::derivation::{Derivation, Task, WORK_PER_NEW_NODE};
use super::special_forms::defined_function;
use super::{Move, Stop, Taken, Verdict};
use crate::driver::Work;
use crate::list::List;
use crate::rules::{Head, Meeting, Rule, SharedRule, System, Term, take_apart};

/// A subterm, with the way back to the root: each term around it and the argument that leads inwards.
#[derive(Clone)]
pub struct Occurrence {
    pub term: Term,
    context: List<(Term, usize)>,
}

impl Occurrence {
    pub fn root(term: Term) -> Occurrence {
        Occurrence { term, context: List::default() }
    }

    /// The first of the two sides of an equation.
    pub fn left_of(left: &Term, right: &Term) -> Occurrence {
        Occurrence::root(Term::tuple(vec![left.clone(), right.clone()])).descend(0, left.clone())
    }

    /// `seen` is what argument `index` stands for.
    pub fn descend(&self, index: usize, seen: Term) -> Occurrence {
        let mut context = self.context.clone();
        context.push((self.term.clone(), index));
        Occurrence { term: seen, context }
    }

    /// The arguments that hold calls. Those of an abstraction and the branches of an `if` are not evaluated.
    pub fn inner(&self) -> impl DoubleEndedIterator<Item = Occurrence> {
        let count = match self.term.head() {
            Head::Lambda(_) => 0,
            Head::If => 1,
            _ => self.term.arguments().len(),
        };
        (0..count)
            .filter(|&index| self.term.argument(index).has_calls())
            .map(|index| self.descend(index, self.term.argument(index).clone()))
    }

    /// Every call in a resolved term, outermost first and from left to right.
    pub fn calls(system: &System, term: Term, work: Work) -> impl Iterator<Item = Occurrence> {
        let mut pending = vec![Occurrence::root(term)];
        let all = std::iter::from_fn(move || {
            let occurrence = pending.pop()?;
            work.spend(WORK_PER_NEW_NODE);
            if !matches!(occurrence.term.head(), Head::If | Head::Equal) {
                pending.extend(occurrence.inner().rev());
            }
            Some(occurrence)
        });
        all.filter(|occurrence| system.is_redex(&occurrence.term))
    }
}

/// A quick test, with every variable as a wildcard, that spares most choice points that would fail at once.
pub fn may_unify(pattern: &Term, term: &Term, walk: &impl Fn(&Term) -> Term) -> bool {
    take_apart([(pattern.clone(), term.clone())], |pattern, term| {
        let term = walk(&term);
        let is_wild = pattern.as_variable().is_some() || term.as_variable().is_some();
        if is_wild { Meeting::Settled } else { Meeting::Roots(pattern, term) }
    })
}

/// Whether to add Kanamori's test that the step binds no variable to a reducible term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NormalForms {
    /// On the bindings of the conditions too.
    Checked,
    /// Not on those. Where `x = f(t̄)` only ever binds `x`, no other branch would find its normal form.
    CheckedAtOnce,
    Unchecked,
}

impl<'a> Derivation<'a> {
    /// `s[f(t̄)] = t` ⇒ `σ(conditions)`, `σ(s[r] = t)`, where `σ` unifies `f(t̄)` with the rule's left-hand side.
    /// The occurrence lies in the pair `(s, t)`.
    pub fn narrow(&mut self, at: &Occurrence, rule: &Rule, normal_forms: NormalForms) -> Verdict {
        let before = self.bindings.now();
        let (left, conditions, right) = self.variant(rule);
        let forbidden = self.unify(&left, &at.term).ok_or(Stop::Failure("no unifier"))?;
        let mut unknowns = Vec::from_iter(self.bindings.bound_since(before));
        let is_narrowing = !unknowns.is_empty();
        if normal_forms == NormalForms::Checked && !(conditions.is_empty() && forbidden.is_empty()) {
            // Those may bind any variable of the call.
            let occurrences = at.term.occurrences().take_while(|_| !self.bindings.charge(2));
            unknowns = occurrences.collect();
        }
        let check =
            (normal_forms != NormalForms::Unchecked && !unknowns.is_empty()).then_some(Task::Irreducible(unknowns));
        self.push([Task::sides(&self.replace(at, right))]);
        let (first, last) = if normal_forms == NormalForms::CheckedAtOnce { (check, None) } else { (None, check) };
        self.push(first.into_iter().chain(forbidden.into_iter().map(Task::equal)).chain(conditions).chain(last));
        Ok(self.used(rule, if is_narrowing { "narrowing" } else { "rewriting" }, &at.term))
    }

    /// The whole term of an occurrence, with `replacement` in its place.
    pub fn replace(&self, at: &Occurrence, replacement: Term) -> Term {
        at.context.iter().fold(replacement, |inner, (outer, index)| {
            self.bindings.charge(2 * WORK_PER_NEW_NODE);
            let mut arguments = outer.arguments().to_vec();
            arguments[*index] = inner;
            outer.with_arguments(arguments)
        })
    }

    pub fn used(&mut self, rule: &Rule, name: &'static str, redex: &Term) -> Taken {
        *(if name == "rewriting" { &mut self.meter.stats.rewrites } else { &mut self.meter.stats.narrowings }) += 1;
        Taken { rule: name, equation: Some(rule.span), redex: Some(redex.clone()) }
    }

    /// One move for each of `rules` that may apply at a call, or the one move that unfolds a special form.
    pub fn moves_at(at: Occurrence, rules: Vec<SharedRule>, normal_forms: NormalForms) -> Vec<Move<'a>> {
        if defined_function(&at.term).is_none() {
            return vec![Box::new(move |derivation| derivation.unfold(&at))];
        }
        let narrow = |rule: SharedRule| -> Move<'a> {
            let at = at.clone();
            Box::new(move |derivation| derivation.narrow(&at, &rule, normal_forms))
        };
        rules.into_iter().map(narrow).collect()
    }
}
