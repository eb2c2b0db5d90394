//! Procedures for pure numbers whose successors are lazy, which would otherwise cost a routine for each successor.

use super::emitter::{Destination, Emitter};
use super::{Compiler, Job};
use crate::machine::code::*;
use crate::machine::core::Origin;
use crate::machine::word::{Header, Kind, Numerals, Word};
use crate::rules::{ConId, Primitive};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum LazyTask {
    Order,
    Calculate(Primitive),
    Equal,
    Agree,
}

/// One of the two numbers, as parameters of the procedure: `whole` is `count + rest`.
#[derive(Clone, Copy)]
struct Reading {
    whole: Register,
    count: Register,
    rest: Register,
}

const FIRST: Reading = Reading { whole: Register(0), count: Register(1), rest: Register(2) };
const SECOND: Reading = Reading { whole: Register(3), count: Register(4), rest: Register(5) };
/// How many more links may be ones that were evaluated before. A longer chain is left to the routine, which shortens it.
const PATIENCE: Register = Register(6);
const MOST_KNOWN_LINKS: u64 = 16;
const ARITY: usize = 7;

impl Emitter<'_, '_> {
    pub fn call_lazily(&mut self, task: LazyTask, arguments: Vec<Operand>, destination: Destination) {
        let callee = Callee::Label(self.compiler.lazy_procedure(task));
        self.call(callee, arguments, destination);
    }

    pub fn run_lazily(&mut self, task: LazyTask) {
        match task {
            LazyTask::Order => self.run_order(),
            LazyTask::Calculate(primitive) => self.run_calculation(primitive),
            LazyTask::Equal => self.run_equality(Builtin::Equal),
            LazyTask::Agree => self.run_equality(Builtin::Agree),
        }
    }

    /// Goes on if `subject`, which is evaluated, is no chain of successors.
    fn unless_lazy(&mut self, subject: Register, lazy: BlockId) {
        let objects = vec![(Header::new(Kind::Offset, ConId::ZERO.0, 0).key(), lazy)];
        self.proceed(|otherwise| Exit::Switch(Box::new(Switch { objects, ..Switch::empty(subject, otherwise) })));
    }

    /// Reads each operand to its end, by comparing it with the largest small number.
    fn run_calculation(&mut self, primitive: Primitive) {
        let operands = [0, 1].map(|index| Operand::from(Register(index)));
        for operand in [Register(0), Register(1)] {
            let next = self.new_block();
            let lazy = self.aside(|this| this.order_lazily([operand.into(), Word(u64::MAX).into()], [next; 2]));
            self.unless_lazy(operand, lazy);
            self.exit(Exit::Jump(next));
            self.enter(next);
        }
        let (slow, to) =
            (self.aside(|this| this.calculate_by_routine(primitive, operands, Destination::Return)), self.register());
        self.proceed(|next| Exit::Compute { primitive, numerals: Numerals::NUMBER, to, operands, next, slow });
        self.deliver(to.into(), Destination::Return);
    }

    /// Two numbers are equal if each is at most the other. Any other terms are left to `routine`.
    fn run_equality(&mut self, routine: Builtin) {
        let [left, right] = [0, 1].map(|index| Operand::from(Register(index)));
        let [yes, no] = self.truth_values(Destination::Return);
        let at_most = self.aside(|this| this.order_lazily([right, left], [yes, no]));
        let lazy = self.aside(|this| this.order_lazily([left, right], [at_most, no]));
        [Register(0), Register(1)].into_iter().for_each(|operand| self.unless_lazy(operand, lazy));
        self.call(routine.into(), vec![left, right], Destination::Return);
    }

    /// Goes to `yes` if `first <= second`. The smaller has then been read to its end, and becomes that numeral.
    pub fn order_lazily(&mut self, [first, second]: [Operand; 2], [yes, no]: [BlockId; 2]) {
        let (result, next, zero) = (self.register(), self.new_block(), Word::small(0).into());
        let arguments = vec![first, zero, first, second, zero, second, Word::small(MOST_KNOWN_LINKS).into()];
        self.call_lazily(LazyTask::Order, arguments, Destination::Into(result, next));
        self.enter(next);
        let replace = |this: &mut Self, operand: Operand, value: Register, next| match operand.as_register() {
            Some(register) => this.deliver(value.into(), Destination::Into(register, next)),
            None => this.exit(Exit::Jump(next)),
        };
        let at_most = self.aside(|this| replace(this, first, result, yes));
        let greater = self.aside(|this| {
            let value = this.load(result, 0, false);
            replace(this, second, value, no)
        });
        let objects = vec![(Header::new(Kind::Constructor, ConId::TUPLE.0, 0).key(), greater)];
        self.exit(Exit::Switch(Box::new(Switch { objects, ..Switch::empty(result, at_most) })));
    }

    /// Gives the first number if it is at most the second, and otherwise the second in a tuple.
    fn run_order(&mut self) {
        self.add(Operation::Steps(1));
        let slow = self.rarely(|this| {
            let (result, next) = (this.register(), this.new_block());
            let operands = [FIRST.whole.into(), SECOND.whole.into()];
            this.calculate_by_routine(Primitive::LessOrEqual, operands, Destination::Into(result, next));
            this.enter(next);
            let [yes, no] = [true, false].map(|is_first| {
                this.aside(|this| this.give_smaller(is_first, if is_first { FIRST.whole } else { SECOND.whole }))
            });
            let operands = [result.into(), Word::TRUE.into()];
            this.exit(Exit::Compare { comparison: Comparison::Same, operands, yes, no, slow: no });
        });
        let [first, second] = [true, false].map(|is_first| self.aside(|this| this.read_more(is_first, slow)));
        self.exit(leads([second, first], slow));
    }

    /// Reads one more link of the number that is behind.
    fn read_more(&mut self, is_first: bool, slow: BlockId) {
        let Reading { count, rest, .. } = if is_first { FIRST } else { SECOND };
        let add = |this: &mut Self, more: Register| {
            let (primitive, numerals, operands) = (Primitive::Add, Numerals::NUMBER, [count.into(), more.into()]);
            let to = this.register();
            this.proceed(|next| Exit::Compute { primitive, numerals, to, operands, next, slow });
            this.add(Operation::Move { to: count, from: to.into() });
        };
        let numeral = self.aside(|this| {
            add(this, rest);
            let smaller = this.aside(|this| this.give_smaller(is_first, count));
            let again = this.aside(|this| this.read_again(rest, Word::small(0).into()));
            this.exit(leads(if is_first { [again, smaller] } else { [smaller, again] }, slow));
        });
        let link = self.aside(|this| {
            let [more, inner] = [0, 1].map(|field| this.load(rest, field, false));
            add(this, more);
            this.read_again(rest, inner.into());
        });
        let object = self.aside(|this| {
            this.unless_lazy(rest, link);
            this.exit(Exit::Jump(slow));
        });
        let known_object = self.aside(|this| {
            let [none, one] = [0, 1].map(|value| [PATIENCE.into(), Word::small(value).into()]);
            this.proceed(|no| Exit::Compare { comparison: Comparison::Same, operands: none, yes: slow, no, slow });
            let (primitive, numerals) = (Primitive::Subtract, Numerals::NUMBER);
            this.exit(Exit::Compute { primitive, numerals, to: PATIENCE, operands: one, next: object, slow });
        });
        let [new, known] = [object, known_object].map(|no| {
            self.aside(|this| this.exit(Exit::If { condition: Condition::Immediate, subject: rest, yes: numeral, no }))
        });
        let suspended = self.run(rest, new);
        self.exit(Exit::Inspect { subject: rest, value: known, unbound: suspended, suspended });
    }

    fn read_again(&mut self, rest: Register, from: Operand) {
        let arguments = (0..ARITY).map(Register).map(|register| if register == rest { from } else { register.into() });
        self.call_lazily(LazyTask::Order, arguments.collect(), Destination::Return);
    }

    fn give_smaller(&mut self, is_first: bool, number: Register) {
        let result =
            if is_first { number.into() } else { self.object(Kind::Constructor, ConId::TUPLE.0, vec![number.into()]) };
        self.deliver(result, Destination::Return);
    }
}

/// Whether more has been read of the first than of the second.
fn leads([yes, no]: [BlockId; 2], slow: BlockId) -> Exit {
    let operands = [SECOND.count.into(), FIRST.count.into()];
    Exit::Compare { comparison: Comparison::Less(Numerals::NUMBER), operands, yes, no, slow }
}

impl Compiler<'_> {
    fn lazy_procedure(&mut self, task: LazyTask) -> Label {
        if let Some(&label) = self.lazy_procedures.get(&task) {
            return label;
        }
        let arity = if task == LazyTask::Order { ARITY } else { 2 };
        let label = self.schedule(Job::Lazy(task), arity, true, Origin::Hidden);
        self.lazy_procedures.insert(task, label);
        label
    }
}
