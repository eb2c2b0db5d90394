//! The statements that give no value, and the tests of general code.

use super::emitter::{Destination, Emitter};
use crate::machine::code::*;
use crate::machine::core::{self, Action, Arm, Pattern, Test};
use crate::machine::word::Word;

impl<'p> Emitter<'_, 'p> {
    pub fn action(&mut self, action: &Action, operands: Vec<Operand>) {
        match action {
            Action::Note(note) => return self.take_note(note, &operands),
            Action::Force => _ = self.force(operands[0]),
            Action::Normalise => self.normalise(operands[0]),
            Action::Step => match &mut self.speculated_steps {
                Some(steps) => *steps += 1,
                None => self.add(Operation::Steps(1)),
            },
            Action::Unify => self.unify([operands[0], operands[1]]),
            Action::Bind => {
                let variable = self.in_register(operands[0]);
                self.bind(variable, operands[1]);
            }
            Action::Guess => self.add(Operation::Guess),
            Action::Commit { cut } => self.commit(operands[0], *cut),
            Action::Taint => self.add(Operation::Taint),
        }
        self.context.note = None;
    }

    fn take_note(&mut self, note: &core::Note, operands: &[Operand]) {
        let (arity, marks) = note.waiting.map_or((0, 0), |waiting| (waiting.arity, waiting.marks));
        let (arguments, rest) = operands.split_at(arity);
        let (marks, values) = rest.split_at(marks);
        let waiting = note.waiting.map(|waiting| (waiting.function, arguments.to_vec(), Label::default()));
        let variables = note.variables.iter().copied().zip(values.iter().copied()).collect();
        self.context.note = Some((Note { waiting, siblings: note.siblings.clone(), variables }, marks.to_vec()));
    }

    pub fn commit(&mut self, mark: Operand, cut: bool) {
        let mark = self.in_register(mark);
        self.add(Operation::Commit { mark, cut });
    }

    fn normalise(&mut self, operand: Operand) {
        let forced = self.force(operand);
        let (subject, next) = (self.in_register(forced), self.new_block());
        let no = self.aside(|this| this.call(Builtin::Normalise.into(), vec![forced], Destination::Ignore(next)));
        self.exit(Exit::If { condition: Condition::Immediate, subject, yes: next, no });
        self.enter(next);
    }

    /// Goes on after `exit`, or after the general unifier if that is slow.
    fn try_unifying(&mut self, operands: [Operand; 2], exit: impl FnOnce(BlockId, BlockId) -> Exit) {
        let next = self.new_block();
        let slow = self.rarely(|this| this.call(Builtin::Unify.into(), operands.to_vec(), Destination::Ignore(next)));
        self.exit(exit(next, slow));
        self.enter(next);
    }

    /// Binds an inspected variable to a value that cannot contain it.
    pub fn bind(&mut self, variable: Register, value: Operand) {
        self.try_unifying([variable.into(), value], |next, slow| Exit::Bind { variable, value, next, slow });
    }

    pub fn unify(&mut self, operands: [Operand; 2]) {
        self.try_unifying(operands, |next, slow| Exit::Unify { operands, next, slow });
    }

    pub fn branch(&mut self, test: Test, operands: &[Operand], arms: &'p [Arm], destination: Destination) {
        if matches!(test, Test::Case | Test::Narrow | Test::Peek) {
            return self.case(test, operands[0], arms, destination);
        }
        let [yes, no] = self.new_blocks();
        let arm_for = |value| arms.iter().find(|arm| arm.pattern == Pattern::boole(value));
        let outcomes = [(yes, arm_for(true)), (no, arm_for(false))];
        let registers: Vec<Register> = operands.iter().map(|&operand| self.in_register(operand)).collect();
        match test {
            Test::Case | Test::Narrow | Test::Peek => {}
            Test::Pure | Test::Closed => {
                registers.iter().for_each(|&subject| self.require_pure(subject, test == Test::Pure, no));
                self.exit(Exit::Jump(yes));
            }
            Test::Clash => {
                let condition = Condition::Clashes(registers[1]);
                self.exit(Exit::If { condition, subject: registers[0], yes, no });
            }
            Test::Suspended => {
                self.exit(Exit::Inspect { subject: registers[0], value: no, unbound: no, suspended: yes })
            }
            Test::Choice { exclusive } => {
                let mark = self.register();
                self.name_all(arm_for(true).map_or(&[], |arm| &arm.fields), [mark.into()]);
                self.choose(registers.first().copied(), Some(mark), exclusive, no);
                self.exit(Exit::Jump(yes));
            }
            Test::Retreat => {
                let clean = self.aside(|this| this.set_cost(registers[1], 1, yes));
                self.exit(Exit::Retreat { mark: registers[0], clean, dirty: no });
            }
        }
        self.context.note = None;
        for (block, arm) in outcomes {
            arm.into_iter().for_each(|arm| self.fill(block, |this| this.block(&arm.body, destination)));
        }
    }

    fn require_pure(&mut self, subject: Register, searches: bool, no: BlockId) {
        let (yes, test) = (self.new_block(), |condition, yes, no| Exit::If { condition, subject, yes, no });
        let unmarked = if searches { self.aside(|this| this.exit(test(Condition::FoundPure, yes, no))) } else { no };
        self.proceed(|value| Exit::Inspect { subject, value, unbound: no, suspended: value });
        self.exit(test(Condition::Marked, yes, unmarked));
        self.enter(yes);
    }

    /// Leaves a choice point for `later`, and goes on. The choices of one `row` together count as one.
    pub fn choose(&mut self, row: Option<Register>, mark: Option<Register>, exclusive: bool, later: BlockId) {
        self.compiler.code.has_exclusive_choices |= exclusive;
        let alternative = row.map_or(later, |row| self.aside(|this| this.set_cost(row, 0, later))).into();
        let cost = row.map_or(Word::small(1).into(), Operand::from);
        self.proceed(|first| Exit::Try { mark, cost, exclusive, first, alternative });
    }

    fn set_cost(&mut self, row: Register, cost: u64, next: BlockId) {
        self.add(Operation::Move { to: row, from: Word::small(cost).into() });
        self.exit(Exit::Jump(next));
    }
}
