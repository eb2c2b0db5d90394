//! Calls, returns and choices: the ways from one label to another.

use super::*;
use crate::machine::store::layout::{HEAP_LIMIT, STACK_LIMIT};
use crate::machine::word::WORD;

impl Translator<'_> {
    /// Just above the stack. Gives its size in bytes.
    pub(super) fn write_frame(&mut self, saved: &[Register], label: Label) -> u64 {
        for (index, &register) in saved.iter().enumerate() {
            self.asm.mov(word_at(STACK, index as i32), self.place(register));
        }
        self.asm.mov(word_at(STACK, saved.len() as i32), label.word());
        (saved.len() as u64 + 1) * WORD
    }

    /// The entry for a frame's label.
    pub(super) fn resume(&mut self, label: Label) {
        let Some(Resume { block, saved, result, .. }) = self.code[label].as_resume() else { return };
        self.entries.insert(label, self.asm.here());
        result.iter().for_each(|&result| self.asm.mov(self.place(result), RESULT));
        self.asm.sub(STACK, (saved.len() as u64 + 1) * WORD);
        for (index, &register) in saved.iter().enumerate() {
            if self.analysis.live[block.0].has(register) && Some(register) != *result {
                self.asm.mov(self.place(register), word_at(STACK, index as i32));
            }
        }
        self.jump(*block);
    }

    pub(super) fn call(&mut self, call: &Call, checks: Checks) {
        let bytes = self.write_frame(self.code[call.next.label].saved(), call.next.label);
        self.asm.add(STACK, bytes);
        // A loop that only ever waits for suspensions fills the stack.
        let checks = if call.callee == Callee::Suspension { checks.without(Checks::FUEL) } else { checks };
        self.tail_call(call.callee, &call.arguments, checks);
        self.resume(call.next.label);
        if let Some(rescue) = call.rescue {
            let section = std::mem::replace(&mut self.asm.section, Section::Stubs);
            self.resume(rescue.label);
            self.asm.section = section;
        }
    }

    pub(super) fn tail_call(&mut self, callee: Callee, arguments: &[Operand], checks: Checks) {
        let moves = arguments.iter().enumerate().map(|(index, &argument)| (slot(index), self.value(argument)));
        let moves = moves.collect();
        self.asm.shuffle(moves);
        self.asm.name_code_of(match callee {
            Callee::Label(label) => return self.go_to(label, checks),
            Callee::Suspension => word_at(SLOTS[0], 0),
            Callee::Closure => word_of_object(SLOTS[0], 0),
        });
        self.check(checks, self.routines.leave);
        self.asm.jump_through(self.routines.table.entry_for_header());
    }

    pub(super) fn give(&mut self, result: Operand, checks: Checks) {
        self.asm.mov(RESULT, self.value(result));
        self.asm.name_continuation();
        self.check(checks.without(Checks::FUEL), self.routines.leave);
        // Lazy code mostly returns to such a frame. Doing its work here saves a jump that is hard to predict.
        if self.analysis.is_pure && self.analysis.weights[self.current.0] > 1 && !self.has_just_settled() {
            let other = self.asm.mark();
            self.asm.cmp32(FIRST, Builtin::Settle.word());
            self.asm.jump_if(Flag::NOT_EQUAL, other);
            self.routines.settle_frame(self.asm);
            self.asm.bind(other);
        }
        self.asm.jump_through(self.routines.table.word_for_frame(0));
    }

    fn has_just_settled(&self) -> bool {
        matches!(self.analysis.blocks[self.current.0].operations.last(), Some(Operation::Settle { .. }))
    }

    pub(super) fn choose(&mut self, mark: Option<Register>, cost: Operand, first: BlockId, alternative: Label) {
        let bytes = self.write_frame(self.code[alternative].saved(), alternative);
        self.asm.mov(SECOND, bytes);
        self.call_subroutine(self.routines.push_choice, &[cost]);
        mark.into_iter().for_each(|mark| self.asm.mov(self.place(mark), FIRST));
        self.jump(first);
    }

    pub(super) fn go_to(&mut self, label: Label, checks: Checks) {
        let leave = self.routines.leave;
        match self.finished[label.0].map(Mark::Finished).or_else(|| self.entries.get(&label).copied()) {
            Some(entry) if checks == Checks::NONE => {
                self.update_steps();
                self.asm.jump(entry);
            }
            Some(entry) => {
                let pause = self.asm.stub(|asm| {
                    asm.mov(FIRST, label.word());
                    asm.jump(leave);
                });
                self.check(checks, pause);
                self.asm.jump(entry);
            }
            None if self.code[label].place().is_none() => {
                self.update_steps();
                self.asm.mov(FIRST, label.word());
                self.asm.jump(leave);
            }
            None => {
                self.asm.mov(FIRST, label.word());
                self.check(checks, leave);
                self.asm.jump_through(fixed(self.routines.table.entry(label)));
            }
        }
    }

    fn check(&mut self, checks: Checks, pause: Mark) {
        if checks.has(Checks::FUEL) && self.steps == 0 {
            self.asm.test(STEPS_LEFT);
        }
        self.update_steps();
        if checks.has(Checks::FUEL) {
            self.asm.jump_if(Flag::NEGATIVE, pause);
        }
        for (check, top, limit) in [(Checks::HEAP, HEAP, HEAP_LIMIT), (Checks::STACK, STACK, STACK_LIMIT)] {
            if checks.has(check) {
                self.asm.cmp(top, fixed(limit));
                self.asm.jump_if(Flag::ABOVE, pause);
            }
        }
    }
}
