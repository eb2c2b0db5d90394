//! The native twins of the routines in `store::choice`.

use super::pairs::charge;
use super::*;
use crate::machine::store::layout::*;
use crate::machine::word::Header;

/// A field of the record that ends at the address in `choice`.
fn recorded(choice: Gpr, field: u64) -> Indirect {
    at(choice, -(field as i32))
}

impl Routines {
    pub(super) fn write_choices(&mut self, asm: &mut Assembler) {
        self.write_push_choice(asm);
        self.write_barrier(asm);
        let report = asm.stub(|asm| {
            asm.mov(FIRST, Builtin::NoMatch.word());
            asm.jump(self.leave);
        });
        self.start_builtin(asm, Builtin::NoMatch);
        asm.cmp(fixed(REPORTS), 0);
        asm.jump_if(Flag::NOT_EQUAL, report);
        asm.bind(self.fail);
        self.builtins.push((Builtin::Fail, self.fail));
        self.write_backtrack(asm);
    }

    fn write_push_choice(&self, asm: &mut Assembler) {
        let too_deep = asm.stub(|asm| {
            asm.abandon_call();
            asm.mov(FIRST, Builtin::Cutoff.word());
            asm.jump(self.leave);
        });
        start(asm, self.push_choice);
        asm.add(FIRST, fixed(DEPTH));
        asm.sub(FIRST, 1);
        asm.mov(fixed(DEPTH), FIRST);
        asm.mov32(SPARE, FIRST);
        asm.cmp(SPARE, fixed(DEPTH_BOUND));
        asm.jump_if(Flag::ABOVE, too_deep);
        asm.cmp(SPARE, fixed(DEEPEST));
        asm.unless(Flag::NOT_ABOVE, |asm| asm.mov(fixed(DEEPEST), SPARE));

        let choice = SECOND;
        asm.lea(choice, Indirect { base: choice, index: Some(STACK), displacement: record::SIZE as i32 });
        asm.mov(recorded(choice, record::DEPTH), FIRST);
        asm.mov(FIRST, fixed(CLOCK));
        asm.add(FIRST, Header::TICK);
        asm.mov(fixed(CLOCK), FIRST);
        for (field, from) in [
            (record::CLOCK, Place::from(FIRST)),
            (record::PREVIOUS, fixed(CHOICE).into()),
            (record::TRAIL, fixed(TRAIL).into()),
            (record::HP, HEAP.into()),
            (record::BASE, STACK.into()),
        ] {
            asm.mov(FIRST, from);
            asm.or(FIRST, 1);
            asm.mov(recorded(choice, field), FIRST);
        }
        asm.mov(fixed(CHOICE), choice);
        asm.mov(fixed(BOUNDARY), HEAP);
        link_past_barrier(asm, FIRST, STACK);
        asm.mov(word_at(choice, 0), FIRST);
        asm.mov(word_at(choice, 1), Builtin::Barrier.word());
        asm.lea(STACK, choice.plus(2 * WORD as i32));
        asm.lea(FIRST, choice.plus(1));
        asm.ret();
    }

    fn write_backtrack(&self, asm: &mut Assembler) {
        let (choice, top, bottom, floor) = (SLOTS[1], SLOTS[2], SLOTS[3], SLOTS[4]);
        asm.mov(choice, fixed(CHOICE));
        asm.mov(top, fixed(TRAIL));
        asm.mov(bottom, recorded(choice, record::TRAIL));
        asm.cmp(top, bottom);
        asm.unless(Flag::BELOW, |asm| {
            let again = asm.here();
            asm.sub(top, TRAIL_ENTRY);
            asm.mov(FIRST, word_at(top, 0));
            asm.and(FIRST, !INTERIOR);
            asm.mov(at(FIRST, 0), word_at(top, 1));
            asm.cmp(top, bottom);
            asm.jump_if(Flag::ABOVE, again);
            asm.mov(fixed(TRAIL), top);
        });
        asm.mov(floor, fixed(FLOOR));
        let heap_of_choice = |asm: &mut Assembler, to: Gpr| {
            asm.mov(to, recorded(choice, record::HP));
            asm.sub(to, 1);
            asm.cmp(to, floor);
            asm.mov_if(Flag::BELOW, to, floor);
        };
        heap_of_choice(asm, HEAP);
        asm.mov(fixed(DEPTH), recorded(choice, record::DEPTH));
        asm.lea(STACK, choice.plus(-(record::SIZE as i32)));
        asm.add(fixed(FAILURES), 1);
        asm.mov(choice, recorded(choice, record::PREVIOUS));
        asm.sub(choice, 1);
        asm.mov(fixed(CHOICE), choice);
        heap_of_choice(asm, FIRST);
        asm.mov(fixed(BOUNDARY), FIRST);

        // A search may go on for long without a call, which is where these are otherwise looked at.
        asm.name_continuation();
        asm.test(STEPS_LEFT);
        asm.jump_if(Flag::NEGATIVE, self.leave);
        asm.cmp(HEAP, fixed(HEAP_LIMIT));
        asm.jump_if(Flag::ABOVE, self.leave);
        asm.jump_through(self.table.word_for_frame(0));
    }

    fn write_barrier(&mut self, asm: &mut Assembler) {
        let (end, from) = (SLOTS[1], SLOTS[2]);
        self.start_builtin(asm, Builtin::Barrier);
        asm.mov(end, 1);
        charge(asm, end);
        asm.mov(end, word_at(STACK, -2));
        asm.sub(end, 1);
        asm.mov32(FIRST, word_at(end, -1));
        asm.mov(from, end);
        asm.sub(from, self.table.word_for_frame(1));
        asm.lea(SECOND, from.plus(1));
        link_past_barrier(asm, SECOND, from);
        asm.mov(word_at(STACK, -2), SECOND);
        let again = asm.here();
        asm.mov(at(STACK, 0), at(from, 0));
        asm.add(STACK, WORD);
        asm.add(from, WORD);
        asm.cmp(from, end);
        asm.jump_if(Flag::BELOW, again);
        asm.jump_through(self.table.word_for_frame(0));
    }
}

/// `link` holds the position of `top`, and is moved on if a barrier ends there.
fn link_past_barrier(asm: &mut Assembler, link: Gpr, top: Gpr) {
    asm.cmp(word_at(top, -1), Builtin::Barrier.word());
    asm.mov_if(Flag::EQUAL, link, word_at(top, -2));
}
