//! Calls, returns, failures and evaluations.

use super::emitter::{Context, Destination, Emitter};
use crate::machine::code::*;
use crate::machine::core::{self, Action, End, Manner, Routine, Statement};
use crate::machine::word::{Header, Kind, Word};
use crate::rules::{ConId, Term};

impl<'p> Emitter<'_, 'p> {
    pub fn tail(&mut self, operation: core::Operation, operands: Vec<Operand>, destination: Destination) {
        match operation {
            core::Operation::Return => self.give(operands[0], destination),
            core::Operation::Pass => self.deliver(operands[0], destination),
            core::Operation::Call(id) => {
                let callee = Callee::Label(self.compiler.entry(id));
                self.call(callee, operands, destination);
            }
            core::Operation::Apply => self.apply(operands, destination),
            core::Operation::Primitive(primitive, zero) => self.primitive(primitive, zero, &operands, destination),
            core::Operation::Equal => self.equal(Builtin::Equal, [operands[0], operands[1]], destination),
            core::Operation::Agree => self.equal(Builtin::Agree, [operands[0], operands[1]], destination),
            core::Operation::Routine(routine) => self.routine(routine, operands, destination),
            core::Operation::Jump(join) => self.jump(join, operands),
        }
    }

    fn routine(&mut self, routine: Routine, operands: Vec<Operand>, destination: Destination) {
        let (builtin, index) = match routine {
            Routine::Differ => return self.call(Builtin::Differ.into(), operands, destination),
            Routine::NoLonger => return self.call(Builtin::NoLonger.into(), operands, destination),
            Routine::NeedsBinders => return self.call(Builtin::NeedsBinders.into(), operands, destination),
            Routine::Require(primitive, wanted) => return self.require(primitive, wanted, &operands, destination),
            Routine::Perform => return self.call(Builtin::Perform.into(), operands, destination),
            Routine::Answer => (Builtin::Answer, None),
            Routine::Search(site) => (Builtin::Search, Some(site)),
            Routine::Tabled(site) => (Builtin::Tabled, Some(site)),
            Routine::Ranging(site) => (Builtin::Ranging, Some(site)),
            Routine::Foresee(index) => (Builtin::Foresee, Some(index)),
            Routine::Remark(index) => (Builtin::Remark, Some(index)),
            Routine::Facts(table) => {
                let arguments = vec![Word::small(table as u64).into(), self.tuple(operands[1..].to_vec()), operands[0]];
                return self.call(Builtin::Facts.into(), arguments, destination);
            }
            Routine::Observe(observation) => {
                self.compiler.code.observations.push(observation);
                (Builtin::Observe, Some(self.compiler.code.observations.len() - 1))
            }
        };
        let index = index.map(|index| Word::small(index as u64).into());
        let arguments = index.into_iter().chain([self.tuple(operands)]).collect();
        self.call(builtin.into(), arguments, destination);
    }

    pub fn tuple(&mut self, fields: Vec<Operand>) -> Operand {
        self.allocate(Header::new(Kind::Constructor, ConId::TUPLE.0, fields.len()), fields)
    }

    /// Ends with `value` as it is.
    pub fn deliver(&mut self, value: Operand, destination: Destination) {
        match destination {
            Destination::Return => self.exit(Exit::Return(value)),
            Destination::Settle(cell) => {
                self.add(Operation::Settle { cell, value });
                self.exit(Exit::Return(value));
            }
            Destination::Into(to, next) | Destination::Lazily(to, next) => {
                if value != to.into() {
                    self.add(Operation::Move { to, from: value });
                }
                self.exit(Exit::Jump(next));
            }
            Destination::Ignore(next) => self.exit(Exit::Jump(next)),
        }
    }

    /// Ends with the head normal form of `value`.
    fn give(&mut self, value: Operand, destination: Destination) {
        if self.is_evaluated(value) || matches!(destination, Destination::Lazily(..)) {
            return self.deliver(value, destination);
        }
        if !matches!(destination, Destination::Return | Destination::Settle(_)) {
            let value = self.force(value);
            return self.deliver(value, destination);
        }
        let subject = self.in_register(value);
        let suspended = self.rarely(|this| {
            this.settle_later(destination);
            if this.is_pure {
                this.add(Operation::Squeeze(subject));
            }
            this.exit(Exit::TailCall { callee: Callee::Suspension, arguments: vec![subject.into()] });
        });
        self.inspect(subject, suspended);
        self.deliver(subject.into(), destination);
    }

    /// Goes on with a value or a variable.
    fn inspect(&mut self, subject: Register, suspended: BlockId) {
        let is_pure = self.is_pure;
        let unbound = |value| if is_pure { suspended } else { value };
        self.proceed(|value| Exit::Inspect { subject, value, unbound: unbound(value), suspended });
    }

    /// Evaluates `operand`, in place if it is a register. Peeking gives up on a variable too.
    pub fn force(&mut self, operand: Operand) -> Operand {
        if self.is_evaluated(operand) {
            return operand;
        }
        let subject = self.in_register(operand);
        if let Some(unknown) = self.context.peek {
            self.proceed(|value| Exit::Inspect { subject, value, unbound: unknown, suspended: unknown });
            self.evaluated.insert(subject);
            return subject.into();
        }
        let next = self.new_block();
        let suspended = self.run(subject, next);
        self.inspect(subject, suspended);
        self.exit(Exit::Jump(next));
        self.enter(next);
        if !self.context.is_early {
            self.learn_evaluated(subject);
        }
        subject.into()
    }

    /// A block that evaluates the suspension in `subject`, in place.
    pub fn run(&mut self, subject: Register, next: BlockId) -> BlockId {
        self.slow_path(|this| this.call(Callee::Suspension, vec![subject.into()], Destination::Into(subject, next)))
    }

    fn settle_later(&mut self, destination: Destination) {
        if let Destination::Settle(cell) = destination {
            self.add(Operation::SettleLater(cell));
        }
    }

    pub fn call(&mut self, callee: Callee, arguments: Vec<Operand>, destination: Destination) {
        if let Some(unknown) = self.context.peek {
            return self.exit(Exit::Jump(unknown));
        }
        let (result, next) = match destination {
            Destination::Into(result, next) | Destination::Lazily(result, next) => (Some(result), next),
            Destination::Ignore(next) => (None, next),
            Destination::Return | Destination::Settle(_) => {
                self.settle_later(destination);
                return self.exit(Exit::TailCall { callee, arguments });
            }
        };
        let Context { mut rescue, is_early, note, .. } = self.context.clone();
        if let Some((Note { waiting: Some((function, arguments, _)), .. }, marks)) = &note {
            rescue = Some(self.rarely(|this| {
                marks.iter().rev().for_each(|&mark| this.commit(mark, true));
                let arguments = vec![Word::small(function.0 as u64).into(), this.tuple(arguments.clone())];
                this.exit(Exit::TailCall { callee: Builtin::Simplify.into(), arguments });
            }));
        }
        self.compiler.code.has_early_calls |= is_early;
        let (next, rescue, note) = (next.into(), rescue.map(Resumption::from), note.map(|(note, _)| Box::new(note)));
        self.exit(Exit::Call(Box::new(Call { callee, arguments, result, next, rescue, note, is_early })));
    }

    /// `call` is what matched no equation.
    pub fn fail(&mut self, call: Option<&Term>) {
        if let Some(elsewhere) = self.context.peek.or(self.context.rescue) {
            return self.exit(Exit::Jump(elsewhere));
        }
        if call.is_none() && !self.is_pure {
            return self.exit(Exit::Fail);
        }
        let failure = self.rarely(|this| {
            let arguments = Vec::from_iter(call.map(|call| this.describe(call)));
            let routine = match (call, this.is_pure) {
                (None, _) => Builtin::Raise,
                (Some(_), true) => Builtin::PureNoMatch,
                (Some(_), false) => Builtin::NoMatch,
            };
            this.owner.into_iter().for_each(|cell| this.settle_later(Destination::Settle(cell)));
            this.exit(Exit::TailCall { callee: routine.into(), arguments });
        });
        self.exit(Exit::Jump(failure));
    }

    pub fn evaluation(&mut self, manner: Manner, body: &'p core::Block) -> Operand {
        let (outer, is_straight) = (self.context.clone(), matches!(body.end, End::Tail { .. }));
        let (result, next) = (self.register(), self.new_block());
        let is_early = manner == Manner::Early && outer.peek.is_none();
        match manner {
            Manner::Plain | Manner::Goal | Manner::Early => {}
            Manner::Rescued(join) => self.context.rescue = Some(self.reach(join, &[])),
            Manner::Peek(join) => self.context.peek = Some(self.reach(join, &[])),
        }
        let known = self.evaluated.len();
        match manner {
            _ if is_early => self.early(body, result, next),
            Manner::Goal => self.block(body, Destination::Ignore(next)),
            _ => self.block(body, Destination::Into(result, next)),
        }
        let is_value = !is_early && (self.is_pure || matches!(manner, Manner::Peek(_)));
        if !is_straight || is_early {
            self.evaluated.truncate(known);
        }
        self.context = outer;
        self.enter(next);
        if is_value {
            self.evaluated.insert(result);
        }
        if manner == Manner::Goal { Word::TRUE.into() } else { result.into() }
    }

    /// An evaluation can be put off only at a call whose result is its own, so any other gets a procedure.
    fn early(&mut self, body: &'p core::Block, result: Register, next: BlockId) {
        let waits = |statement: &Statement| match statement {
            Statement::Let { .. } | Statement::Delay { .. } => false,
            Statement::Eval { manner, .. } => *manner != Manner::Early,
            Statement::Do { action, .. } => !matches!(action, Action::Step),
        };
        let destination = Destination::Into(result, next);
        if let End::Tail { operation: operation @ (core::Operation::Call(_) | core::Operation::Return), operands } =
            &body.end
            && !body.statements.iter().any(waits)
        {
            body.statements.iter().for_each(|statement| self.statement(statement));
            let operands = self.operands(operands);
            self.context.is_early = true;
            return self.tail(*operation, operands, destination);
        }
        let outlined = |this: &mut Self| {
            let (label, arguments) = this.outline(body);
            this.context.is_early = true;
            this.call(Callee::Label(label), arguments, destination);
        };
        if !body.is_cheap() {
            return outlined(self);
        }
        self.context.peek = Some(self.aside(outlined));
        self.block(body, destination);
    }
}
