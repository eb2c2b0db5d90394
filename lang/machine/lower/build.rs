//! Builds a term without evaluating it.

use indexmap::IndexMap;

use super::builder::{Builder, Scope};
use super::{Job, Template};
use crate::machine::core::{Atom, Block, Speculation, Suspension, Value};
use crate::rules::{Head, Term};
use crate::stack::deep;

/// A larger call is suspended argument by argument, so that compiling stays linear.
pub const LARGEST_TEMPLATE: usize = 64;

impl Builder<'_, '_, '_> {
    /// Makes the variables of `term` that are met here for the first time.
    pub fn introduce_variables(&mut self, term: &Term) {
        for id in term.occurrences() {
            if !self.values.contains_key(&Term::variable(id)) {
                let variable = self.define(Value::Variable { eager: self.eager.contains(&id) }, Vec::new());
                self.values.insert(Term::variable(id), variable);
            }
        }
    }

    /// The atom for a term that needs no code.
    pub fn at_hand(&self, term: &Term) -> Option<Atom> {
        match term.has_calls() || term.has_variables() {
            true => self.values.get(term).cloned(),
            false => Some(Atom::Constant(term.clone())),
        }
    }

    pub fn is_data(&self, term: &Term) -> bool {
        term.is_constructor_rooted() || matches!(term.head(), Head::Lambda(_)) || self.plan.system.is_partial(term)
    }

    pub fn build(&mut self, term: &Term) -> Atom {
        if let Some(atom) = self.at_hand(term) {
            return atom;
        }
        let value = match term.head() {
            Head::Curried(id) => Value::Closure(self.procedure(Job::Constructor(*id))),
            Head::Function(id) if self.is_data(term) => Value::Closure(self.procedure(Job::Function(*id))),
            Head::Constructor(id) => Value::Construct(*id),
            Head::Plus(zero, count) => Value::Successors(*zero, count.clone()),
            Head::Lambda(_) => {
                let (template, captured) = self.capture(term);
                let procedure = self.procedure(Job::Abstraction(template));
                return self.define(Value::Closure(procedure), captured);
            }
            _ => {
                let atom = deep(|| self.suspend(term));
                self.remember(term, &atom);
                return atom;
            }
        };
        let operands = deep(|| self.build_all(term.arguments()));
        self.define(value, operands)
    }

    pub fn remember(&mut self, term: &Term, atom: &Atom) {
        if self.shared.contains(term) {
            self.values.insert(term.clone(), atom.clone());
        }
    }

    /// From the right, so that few registers are live while a long list is built.
    pub fn build_all(&mut self, terms: &[Term]) -> Vec<Atom> {
        let mut atoms: Vec<Atom> = terms.iter().rev().map(|term| self.build(term)).collect();
        atoms.reverse();
        atoms
    }

    fn suspend(&mut self, call: &Term) -> Atom {
        if let Some(global) = self.global(call).filter(|_| !self.plan.shows_suspensions) {
            return global;
        }
        let is_cheap = self.is_cheap(call);
        let is_flat = self.lowering.has_flat_suspensions && !self.scope.is_pure || call.size() > LARGEST_TEMPLATE;
        let built = match call.head() {
            Head::Function(_) if is_flat => call.arguments().len(),
            Head::If if self.plan.mode.is_traced => 1,
            _ if self.plan.mode.is_traced => call.arguments().len(),
            _ => 0,
        };
        let flattened = (built > 0).then(|| self.with_built_arguments(call, built));
        let call = flattened.as_ref().unwrap_or(call);
        let origin = self.origin(call);
        let speculation = match is_cheap {
            true => Speculation::Chosen,
            false if self.plan.shows_suspensions => Speculation::Forbidden,
            false => Speculation::Allowed,
        };
        let as_written = |this: &mut Self| {
            let (body, is_pure) = (this.suspended(call), this.scope.is_pure);
            this.delay(Suspension { body, origin: origin.clone(), is_pure, speculation })
        };
        if self.may_be_pure(call) { self.delay_purely(call, &origin, as_written) } else { as_written(self) }
    }

    fn suspended(&mut self, call: &Term) -> Block {
        self.block(|this| {
            let Scope { is_pure, by_equations, .. } = this.scope;
            this.scope = Scope { is_pure, by_equations, ..Scope::default() };
            this.run_suspension(call)
        })
    }

    /// `call`, with a variable for each of its first `count` arguments.
    fn with_built_arguments(&mut self, call: &Term, count: usize) -> Term {
        let (first, rest) = call.arguments().split_at(count);
        let mut arguments = Vec::new();
        for atom in self.build_all(first) {
            let is_named = atom.as_var().is_some() || self.scope.is_pure;
            let atom = if is_named { atom } else { self.define(Value::Alias, vec![atom]) };
            arguments.push(self.name(atom));
        }
        call.with_arguments([&arguments, rest].concat())
    }

    /// `term` over core variables. The shared calls inside it are built, so that they are shared with what follows.
    pub fn origin(&mut self, term: &Term) -> Term {
        self.replace_inside(term, &mut |this, part| this.build(part).term())
    }

    /// `term` over the positions of what it needs from here.
    pub fn capture(&mut self, term: &Term) -> (Template, Vec<Atom>) {
        let mut captured = IndexMap::new();
        let term = self.replace_inside(term, &mut |this, part| {
            let atom = this.build(part);
            Term::variable(captured.insert_full(part.clone(), atom).0)
        });
        (Template { term, captured: captured.len() }, captured.into_values().collect())
    }

    /// Replaces the variables and the shared calls under the root of `term`.
    fn replace_inside(&mut self, term: &Term, replace: &mut impl FnMut(&mut Self, &Term) -> Term) -> Term {
        term.map_arguments(|part| match part {
            _ if part.as_variable().is_some() || self.shared.contains(part) => replace(self, part),
            _ if part.has_variables() || part.has_calls() => self.replace_inside(part, replace),
            _ => part.clone(),
        })
    }
}
