//! The exits that look at a word or two.

use super::*;
use crate::machine::store::{Equality, Unified};
use crate::machine::word::{Header, Kind, Word};

impl Translator<'_> {
    pub(super) fn inspect(&mut self, subject: Register, [value, unbound, suspended]: [BlockId; 3]) {
        let (place, word) = (self.place(subject), self.in_gpr(subject, SECOND));
        if self.fact(subject) != Some(Fact::Cell) {
            self.asm.test_bits(word, Word::TAG_MASK);
            self.jump_if(Flag::NOT_ZERO, value);
        }
        let with_cell = |this: &mut Self| {
            this.asm.mov(place, word);
            if unbound != suspended {
                let variable_bit = Header::new(Kind::Variable, 0, 0).0 & !Header::new(Kind::Suspension, 0, 0).0;
                this.asm.test_bits(FIRST, variable_bit);
                this.jump_if(Flag::NOT_ZERO, unbound);
            }
            this.jump(suspended);
        };
        let (again, aside) = (self.asm.here(), self.asm.mark());
        let with_indirection = |this: &mut Self| {
            this.asm.follow(word, FIRST, again);
            this.asm.mov(place, word);
            this.jump(value);
        };
        self.asm.read_cell(word, FIRST);
        if self.following.is_some_and(|next| next != value && [unbound, suspended].contains(&next)) {
            self.asm.jump_if(Flag::NOT_ZERO, aside);
            with_cell(self);
            self.apart(Section::Stubs, aside, with_indirection);
        } else if unbound == suspended && place == word.into() {
            self.jump_if(Flag::ZERO, suspended);
            with_indirection(self);
        } else {
            self.asm.jump_if(Flag::ZERO, aside);
            with_indirection(self);
            self.apart(Section::Stubs, aside, with_cell);
        }
    }

    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        operands: [Operand; 2],
        ways: [BlockId; 2],
        slow: BlockId,
    ) {
        let [left, right] = operands;
        match comparison {
            Comparison::Less(numerals) => {
                operands.into_iter().for_each(|operand| self.require_numeral(operand, numerals, slow));
                let is_turned = self.order(left, right);
                self.branch(if is_turned { Flag::ABOVE } else { Flag::BELOW }, ways);
            }
            Comparison::Signed => {
                operands.into_iter().for_each(|operand| self.require_immediate(operand, self.mark(slow)));
                let is_turned = self.order(left, right);
                self.branch(if is_turned { Flag::GREATER } else { Flag::LESS }, ways);
            }
            Comparison::Unboxed(sort) => self.compare_unboxed(sort, operands, ways, slow),
            Comparison::Same => self.same(operands, ways, self.mark(slow)),
            Comparison::Equal => {
                let general = self.asm.mark();
                self.same(operands, ways, general);
                self.apart(Section::Stubs, general, |this| {
                    this.call_subroutine(this.routines.equal, &operands);
                    this.asm.cmp32(FIRST, Equality::Different as u64);
                    this.jump_if(Flag::ABOVE, slow);
                    this.branch(Flag::BELOW, ways);
                });
            }
        }
    }

    /// Sets the flags, and tells whether the operands had to change sides for that.
    fn order(&mut self, left: Operand, right: Operand) -> bool {
        let is_turned = left.as_register().is_none();
        let (left, right) = if is_turned { (right, left) } else { (left, right) };
        let left = self.in_gpr(left, FIRST);
        self.asm.cmp(left, self.value(right));
        is_turned
    }

    fn same(&mut self, operands: [Operand; 2], ways: [BlockId; 2], otherwise: Mark) {
        operands.into_iter().for_each(|operand| self.require_immediate(operand, otherwise));
        self.order(operands[0], operands[1]);
        self.branch(Flag::EQUAL, ways);
    }

    pub(super) fn require_immediate(&mut self, operand: Operand, otherwise: Mark) {
        match operand {
            _ if self.fact(operand).is_some_and(Fact::is_immediate) => {}
            Operand::Constant(_) => self.asm.jump(otherwise),
            Operand::Register(register) => {
                self.asm.test_bits(self.place(register), Word::IMMEDIATE_MASK);
                self.asm.jump_if(Flag::ZERO, otherwise);
            }
        }
    }

    pub(super) fn test(&mut self, condition: Condition, subject: Register, ways @ [yes, no]: [BlockId; 2]) {
        match condition {
            Condition::Immediate => {
                self.require_immediate(subject.into(), self.mark(no));
                self.jump(yes);
            }
            Condition::Marked => {
                self.asm.mov(FIRST, self.place(subject));
                self.asm.test_bits(FIRST, Word::IMMEDIATE_MASK);
                self.jump_if(Flag::NOT_ZERO, yes);
                self.asm.and(FIRST, !Word::TAG_MASK);
                self.asm.test_flag(at(FIRST, 0), Header::PURE);
                self.branch(Flag::NOT_ZERO, ways);
            }
            Condition::Lacks(count) => {
                let (closure, shift) = (self.in_gpr(subject, FIRST), Header::MISSING_SHIFT - 32);
                self.asm.mov32(FIRST, at(closure, 4 - Word::OBJECT_TAG as i32));
                self.asm.and32(FIRST, Header::MISSING_MASK << shift);
                self.asm.cmp(FIRST, (count as u64) << shift);
                self.branch(Flag::EQUAL, ways);
            }
            Condition::FoundPure => self.ask(self.routines.helper(Helper::FindPure), &[subject.into()], ways),
            Condition::Clashes(other) => self.ask(self.routines.clash, &[subject.into(), other.into()], ways),
        }
    }

    pub(super) fn ask(&mut self, subroutine: Mark, operands: &[Operand], ways: [BlockId; 2]) {
        self.call_subroutine(subroutine, operands);
        self.asm.test(FIRST);
        self.branch(Flag::NOT_ZERO, ways);
    }

    pub(super) fn bind(&mut self, variable: Register, value: Operand, next: BlockId, slow: BlockId) {
        let variable = self.in_gpr(variable, SECOND);
        self.asm.mov(FIRST, at(variable, 0));
        self.asm.test_bits(FIRST, Header::EAGER | Header::WATCHED);
        self.jump_if(Flag::NOT_ZERO, slow);
        self.asm.trail(variable, FIRST);
        self.asm.mov(at(variable, 0), self.value(value));
        self.jump(next);
    }

    pub(super) fn unify(&mut self, operands: [Operand; 2], next: BlockId, slow: BlockId) {
        self.call_subroutine(self.routines.unify, &operands);
        self.asm.cmp32(FIRST, Unified::Clash as u64);
        self.asm.jump_if(Flag::EQUAL, self.routines.fail);
        self.branch(Flag::BELOW, [next, slow]);
    }
}
