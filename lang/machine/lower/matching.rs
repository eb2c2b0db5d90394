//! Case distinctions, and the reading and writing of patterns.

use dashu_int::UBig;
use indexmap::IndexSet;

use super::builder::{Builder, Mismatch, go};
use crate::machine::core::*;
use crate::rules::{Head, Term};
use crate::stack::deep;

/// A larger pattern is built and unified, not taken apart by code of its own.
pub const LARGEST_PATTERN: usize = 48;

/// Where a case distinction goes when it cannot choose a case.
#[derive(Clone, Copy)]
pub struct Ways {
    pub mismatch: Mismatch,
    /// For a variable, and if it only peeks, for a suspension too. Without this, a variable is guessed.
    pub unknown: Option<JoinId>,
    peeks: bool,
}

impl Ways {
    pub fn narrowing(mismatch: Mismatch) -> Ways {
        Ways { mismatch, unknown: None, peeks: false }
    }

    pub fn peeking(mismatch: Mismatch, unknown: JoinId) -> Ways {
        Ways { mismatch, unknown: Some(unknown), peeks: true }
    }
}

/// For the root of a constructor term. A numeral that is not immediate everywhere is `0 + n`.
pub fn pattern_of(head: &Head) -> Pattern {
    match head {
        Head::Literal(literal) => Pattern::Literal(literal.clone()),
        Head::Constructor(id) => Pattern::Constructor(*id),
        Head::Numeral(zero, value) => match u32::try_from(value) {
            Ok(small) if small < u32::MAX => Pattern::Numeral(*zero, small.into()),
            _ => Pattern::AtLeast(*zero, value.clone()),
        },
        Head::Plus(zero, count) => Pattern::AtLeast(*zero, count.clone()),
        _ => Pattern::Other,
    }
}

impl Builder<'_, '_, '_> {
    pub fn case(&mut self, subject: Atom, mut arms: Vec<Arm>, is_complete: bool, ways: Ways) -> End {
        let test = self.complete(&subject, &mut arms, is_complete, ways);
        End::Branch { test, operands: vec![subject], arms }
    }

    /// Adds the arms for `ways`, and evaluates the subject beforehand where its failure must be caught.
    fn complete(&mut self, subject: &Atom, arms: &mut Vec<Arm>, is_complete: bool, ways: Ways) -> Test {
        if self.scope.rescue.is_some() && !ways.peeks {
            self.force(subject);
            self.reach(subject, arms);
        }
        if !is_complete {
            arms.push(Arm::new(Pattern::Other, go(ways.mismatch)));
        }
        arms.extend(ways.unknown.map(|unknown| Arm::new(Pattern::Unknown, End::jump(unknown))));
        match ways.unknown {
            Some(_) if ways.peeks => Test::Peek,
            None if !self.scope.is_pure => Test::Narrow,
            _ => Test::Case,
        }
    }

    /// Evaluates as many successors as `arms` look at.
    fn reach(&mut self, subject: &Atom, arms: &[Arm]) {
        let bounds = arms.iter().filter_map(|arm| match &arm.pattern {
            Pattern::Numeral(zero, value) => Some((UBig::from(value + 1), *zero)),
            Pattern::AtLeast(zero, bound) => Some((bound.clone(), *zero)),
            _ => None,
        });
        if let Some((bound, zero)) = bounds.max().filter(|(bound, _)| *bound > UBig::ONE) {
            let done = || End::give(Atom::boole(true));
            let beyond = Arm { pattern: Pattern::AtLeast(zero, bound), fields: self.vars(1), body: done().into() };
            let arms = vec![beyond, Arm::new(Pattern::Other, done())];
            self.result_of(|_| End::Branch { test: Test::Case, operands: vec![subject.clone()], arms });
        }
    }

    /// Goes on if `subject` has the root of `pattern`, and pairs its fields with their patterns.
    pub fn take_apart(&mut self, subject: Atom, pattern: &Term, ways: Ways) -> Vec<(Atom, Term)> {
        let root = pattern_of(pattern.head());
        let parts = match (pattern.head(), &root) {
            (Head::Numeral(zero, _), Pattern::AtLeast(..)) => vec![Term::numeral(*zero, 0u8)],
            _ => pattern.arguments().to_vec(),
        };
        let system = self.plan.system;
        let is_complete = matches!(root, Pattern::Constructor(id) if system[system[id].owner].constructors.len() == 1);
        let fields = self.vars(parts.len());
        let pairs = Atom::all(&fields).into_iter().zip(parts).collect();
        let mut arms = vec![Arm { pattern: root, fields, body: Block::default() }];
        let test = self.complete(&subject, &mut arms, is_complete, ways);
        self.go_on_in(test, vec![subject], arms);
        pairs
    }

    /// Reads `subject` against `pattern` where it has a value, and writes the pattern where it is a variable.
    pub fn unify_with(&mut self, subject: Atom, pattern: &Term, mismatch: Mismatch) {
        if !pattern.is_constructor_rooted() {
            let name = self.name(subject);
            return self.equate(&name, pattern, mismatch);
        }
        let is_large = pattern.size() > LARGEST_PATTERN;
        if self.scope.is_pure && (!is_large || pattern.has_variables()) {
            return self.read(subject, pattern, Ways::narrowing(mismatch));
        }
        if is_large {
            self.introduce_variables(pattern);
            let operands = vec![subject, self.build(pattern)];
            return self.equate_values(operands, mismatch);
        }
        let (old, new): (IndexSet<Term>, IndexSet<Term>) =
            pattern.occurrences().map(Term::variable).partition(|variable| self.values.contains_key(variable));
        let joined = self.before_with(new.len(), |this, done| {
            let join = |this: &mut Self| {
                End::tail(Operation::Jump(done), new.iter().map(|variable| this.values[variable].clone()).collect())
            };
            let writing = this.aside(|this| {
                this.write(&subject, pattern, &old);
                this.guessed();
                join(this)
            });
            this.read(subject, pattern, Ways { mismatch, unknown: Some(writing), peeks: false });
            join(this)
        });
        self.values.extend(new.into_iter().zip(joined));
    }

    fn read(&mut self, subject: Atom, pattern: &Term, ways: Ways) {
        let mut parts = self.take_apart(subject, pattern, ways);
        let is_repeated = |pattern: &Term| pattern.as_variable().is_some() && !self.is_new(pattern);
        parts.sort_by_key(|(_, pattern)| (pattern.has_calls(), is_repeated(pattern)));
        deep(|| parts.into_iter().for_each(|(part, pattern)| self.unify_with(part, &pattern, ways.mismatch)));
    }

    /// The occurs check is skipped if the variables that were known before, `old`, hold no variable.
    fn write(&mut self, variable: &Atom, pattern: &Term, old: &IndexSet<Term>) {
        self.introduce_variables(pattern);
        let value = self.build(pattern);
        self.guess_of(variable, &value);
        let operands = vec![variable.clone(), value];
        if pattern.has_calls() && !old.is_empty() || matches!(pattern.head(), Head::Numeral(..) | Head::Plus(..)) {
            return self.perform(Action::Unify, operands);
        }
        self.before(|this, done| {
            let checked = this.aside(|this| {
                this.perform(Action::Unify, operands.clone());
                End::jump(done)
            });
            for known in old {
                this.guard(Test::Closed, vec![this.values[known].clone()], true, End::jump(checked));
            }
            this.perform(Action::Bind, operands);
            End::jump(done)
        });
    }
}
