//! The way from general code into pure code. See the note on pure code in `core`.

use super::Job;
use super::build::LARGEST_TEMPLATE;
use super::builder::Builder;
use crate::machine::core::{Atom, Block, End, Manner, Operation, Speculation, Suspension, Test, Value};
use crate::rules::{Head, Primitive, Term};

impl Builder<'_, '_, '_> {
    /// Whether general code should ask at run time if it can leave `term` to pure code.
    pub fn may_be_pure(&self, term: &Term) -> bool {
        let is_call = |part: &Term| match part.head() {
            Head::Function(id) => Primitive::of(*id).is_none(),
            head => matches!(head, Head::Lambda(_)),
        };
        let is_small = || term.size() <= LARGEST_TEMPLATE || !term.has_variables();
        !self.scope.is_pure
            && !self.scope.by_equations
            && is_small()
            && term.subterms(Term::has_calls).any(is_call)
            && !self.is_cheap(term)
            && self.plan.is_pure_term(term)
            && self.plan.gives_data(term)
    }

    /// The call of pure code that evaluates `term`.
    pub fn pure_call(&mut self, term: &Term) -> End {
        let (template, operands) = self.capture(term);
        End::tail(Operation::Call(self.lowering.procedure(Job::Expression(template), true)), operands)
    }

    /// `pure` if the operands of `call` are pure, and otherwise `general`.
    pub fn if_pure(&mut self, call: &End, pure: Block, general: impl FnOnce(&mut Self) -> End) -> End {
        let variables: Vec<Atom> = call.operands().iter().filter(|atom| atom.as_var().is_some()).cloned().collect();
        let general = match variables.is_empty() {
            true => Block::default(),
            false => self.block(general),
        };
        End::either(Test::Pure, variables, pure, general)
    }

    pub fn evaluate_purely(&mut self, term: &Term) -> End {
        let call = self.pure_call(term);
        let pure = self.block(|_| call.clone());
        self.if_pure(&call, pure, |this| {
            this.scope.is_impure = true;
            this.evaluate(term)
        })
    }

    /// A pure suspension keeps its value on backtracking, and makes what is built from it pure in turn.
    pub fn delay_purely(&mut self, term: &Term, origin: &Term, general: impl FnOnce(&mut Self) -> Atom) -> Atom {
        let pass = |atom| End::tail(Operation::Pass, vec![atom]);
        let call = self.pure_call(term);
        self.evaluation(Manner::Plain, |this| {
            let pure = this.block(|this| {
                let (body, origin) = (call.clone().into(), origin.clone());
                pass(this.delay(Suspension { body, origin, is_pure: true, speculation: Speculation::Forbidden }))
            });
            this.if_pure(&call, pure, |this| pass(general(this)))
        })
    }

    /// In pure code, the one suspension of a function without parameters.
    pub fn global(&mut self, call: &Term) -> Option<Atom> {
        let id = call.as_function().filter(|&id| self.scope.is_pure && self.plan.system[id].parameters.is_empty())?;
        let procedure = self.procedure(Job::Function(id));
        Some(self.define(Value::Global(procedure), Vec::new()))
    }
}
