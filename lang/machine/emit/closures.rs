//! Closures, and calls of unknown functions.
//!
//! A closure's header tells how many arguments it lacks. Given exactly those, its code loads the others from it.

use super::emitter::{Destination, Emitter};
use super::{Compiler, Job};
use crate::machine::code::*;
use crate::machine::core::{Origin, ProcedureId};
use crate::machine::word::Header;

impl Emitter<'_, '_> {
    pub fn closure(&mut self, id: ProcedureId, held: Vec<Operand>) -> Operand {
        let header = self.compiler.closure_header(id, held.len()).pure_if(self.is_pure);
        match held.is_empty() {
            true => self.compiler.lay_out(header, []).into(),
            false => self.allocate(header, held),
        }
    }

    pub fn run_closure(&mut self, id: ProcedureId, held: usize) {
        let missing = self.compiler.program[id].parameters.len() - held;
        let mut arguments: Vec<Operand> = (0..held).map(|field| self.load(Register(0), field, false).into()).collect();
        arguments.extend((1..=missing).map(|index| Operand::from(Register(index))));
        let callee = Callee::Label(self.compiler.entry(id));
        self.call(callee, arguments, Destination::Return);
    }

    pub fn apply(&mut self, mut operands: Vec<Operand>, destination: Destination) {
        let forced = self.force(operands[0]);
        let (subject, count) = (self.in_register(forced), operands.len() - 1);
        operands[0] = subject.into();
        if !self.is_evaluated(operands[0]) {
            let unbound = self.rarely(|this| this.call(Builtin::NeedsBinders.into(), Vec::new(), destination));
            self.proceed(|value| Exit::Inspect { subject, value, unbound, suspended: unbound });
        }
        let general = self.rarely(|this| {
            let callee = Callee::Label(this.compiler.applier(count, this.is_pure));
            this.call(callee, operands.clone(), destination);
        });
        self.proceed(|yes| Exit::If { condition: Condition::Lacks(count), subject, yes, no: general });
        self.call(Callee::Closure, operands, destination);
    }

    /// For a closure that lacks some other number of arguments than `count`: it gets them one at a time.
    pub fn apply_any(&mut self, count: usize) {
        let (subject, first) = (Register(0), Operand::from(Register(1)));
        let go_on = |this: &mut Self, function: Register| {
            let rest = (2..=count).map(|index| Operand::from(Register(index)));
            match count {
                1 => this.deliver(function.into(), Destination::Return),
                _ => this.apply([function.into()].into_iter().chain(rest).collect(), Destination::Return),
            }
        };
        let to = self.register();
        if count > 1 {
            let saturated = self.aside(|this| {
                let next = this.new_block();
                this.call(Callee::Closure, vec![subject.into(), first], Destination::Into(to, next));
                this.enter(next);
                this.learn_evaluated(to);
                go_on(this, to);
            });
            self.proceed(|no| Exit::If { condition: Condition::Lacks(1), subject, yes: saturated, no });
        }
        self.add(Operation::Extend { to, closure: subject, argument: first });
        self.evaluated.insert(to);
        go_on(self, to);
    }
}

impl Compiler<'_> {
    fn closure_header(&mut self, id: ProcedureId, held: usize) -> Header {
        let procedure = &self.program[id];
        let arity = procedure.parameters.len();
        self.is_too_large |= (arity - held) as u64 > Header::MISSING_MASK;
        if !self.closures.contains_key(&(id, held)) {
            for more in held..arity {
                let origin = procedure.origin.clone();
                let label = self.schedule(Job::Closure(id, more), 1 + arity - more, procedure.is_pure, origin);
                self.closures.entry((id, more)).or_insert(label);
            }
        }
        Header::closure(self.closures[&(id, held)].0, held, arity - held)
    }

    fn applier(&mut self, count: usize, is_pure: bool) -> Label {
        if let Some(&label) = self.appliers.get(&(count, is_pure)) {
            return label;
        }
        let label = self.schedule(Job::Apply(count), count + 1, is_pure, Origin::Hidden);
        self.appliers.insert((count, is_pure), label);
        label
    }
}
