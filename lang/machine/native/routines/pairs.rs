//! The native twins of the walks over two terms: unification, equality, and the test for a clash.
//!
//! They take the store's steps in the store's order. At the first hard one they let it start again, which is right
//! since they make no binding that it might have to take back.

use super::*;
use crate::machine::store::layout::{NODES, NODES_PER_STEP};
use crate::machine::store::{Equality, Unified};
use crate::machine::word::{Header, Kind, Word};
use crate::revisits::MOST_UNRECORDED;
use crate::rules::ConId;

/// The bytes of the processor's stack that pending pairs may take.
const MOST_PENDING: i32 = 64 * 2 * PUSHED_BYTES;
const PLAIN_VARIABLE: u64 = Header::new(Kind::Variable, 0, 0).0;
/// None of these is set in a constructor's header.
pub(super) const KIND_BITS: u64 = Header::KIND_MASK & !Word::TAG_MASK;

/// Where to go after a look at the roots of two terms.
#[derive(Clone, Copy)]
struct Ways {
    same: Mark,
    different: Mark,
    /// Two objects of one constructor.
    alike: Mark,
    hard: Mark,
    /// A plain variable in `FIRST`, and an object that is not known to be ground.
    open: Mark,
}

impl Routines {
    pub(super) fn write_pairs(&self, asm: &mut Assembler) {
        write_walk(asm, self.unify, self.helper(Helper::Unify), true);
        write_walk(asm, self.equal, self.helper(Helper::Equal), false);
        write_clash(asm, self.clash);
    }
}

fn write_walk(asm: &mut Assembler, routine: Mark, helper: Mark, binds: bool) {
    let [same, different, alike, hard, open] = std::array::from_fn(|_| asm.mark());
    let ways = Ways { same, different, alike, hard, open };
    let outcomes = match binds {
        true => [Unified::Done as u64, Unified::Clash as u64],
        false => [Equality::Equal as u64, Equality::Different as u64],
    };
    start(asm, routine);
    asm.push(HEADER);
    if !binds {
        strings(asm, different);
    }
    roots(asm, ways, binds);
    for (way, outcome) in [same, different].into_iter().zip(outcomes) {
        asm.bind(way);
        asm.pop(HEADER);
        asm.mov(FIRST, outcome);
        asm.ret();
    }
    asm.bind(hard);
    asm.pop(HEADER);
    asm.jump(helper);
    asm.bind(alike);
    fields(asm, ways, binds);
    if binds {
        asm.bind(open);
        bind_flat(asm, ways);
    }
}

/// Moves `FIRST` and `SECOND` past a few links of two lists with equal immediate elements, which needs no pending pair.
fn strings(asm: &mut Assembler, different: Mark) {
    let other = asm.mark();
    let (link, count) = (Header::new(Kind::Constructor, ConId::CONS.0, 2), HEADER);
    asm.mov(count, 0);
    let again = asm.here();
    for side in [FIRST, SECOND] {
        asm.lea(SPARE, side.plus(-(Word::OBJECT_TAG as i32)));
        asm.test_bits(SPARE, Word::TAG_MASK);
        asm.jump_if(Flag::NOT_ZERO, other);
        asm.cmp32(word_of_object(side, 0), u64::from(link.key()));
        asm.jump_if(Flag::NOT_EQUAL, other);
        asm.test_bits(word_of_object(side, 1), Word::IMMEDIATE_MASK);
        asm.jump_if(Flag::ZERO, other);
    }
    asm.cmp(FIRST, SECOND);
    asm.jump_if(Flag::EQUAL, other);
    asm.add(count, 1);
    asm.cmp(word_of_object(FIRST, 1), word_of_object(SECOND, 1));
    asm.unless(Flag::EQUAL, |asm| {
        charge(asm, count);
        asm.jump(different);
    });
    [FIRST, SECOND].into_iter().for_each(|side| asm.mov(side, word_of_object(side, 2)));
    // A list may be a cycle.
    asm.cmp(count, MOST_UNRECORDED as u64);
    asm.jump_if(Flag::BELOW, again);
    asm.bind(other);
    asm.test(count);
    asm.unless(Flag::ZERO, |asm| charge(asm, count));
}

/// Of the words in `FIRST` and `SECOND`. Uses `HEADER`.
fn roots(asm: &mut Assembler, ways: Ways, binds: bool) {
    let [left_object, right_differs] = [asm.mark(), asm.mark()];
    let cells = if binds { [asm.mark(), asm.mark()] } else { [ways.hard; 2] };
    asm.resolve(FIRST, HEADER, cells[0]);
    asm.resolve(SECOND, HEADER, cells[1]);
    asm.test_bits(FIRST, Word::IMMEDIATE_MASK);
    asm.jump_if(Flag::ZERO, left_object);
    asm.cmp(FIRST, SECOND);
    asm.jump_if(Flag::EQUAL, ways.same);
    asm.test_bits(SECOND, Word::IMMEDIATE_MASK);
    asm.jump_if(Flag::NOT_ZERO, ways.different);
    asm.bind(right_differs);
    asm.test_bits(word_of_object(SECOND, 0), KIND_BITS);
    asm.jump_if(Flag::ZERO, ways.different);
    asm.jump(ways.hard);

    asm.bind(left_object);
    asm.mov(HEADER, word_of_object(FIRST, 0));
    asm.test_bits(HEADER, KIND_BITS);
    asm.jump_if(Flag::NOT_ZERO, ways.hard);
    asm.test_bits(SECOND, Word::IMMEDIATE_MASK);
    asm.jump_if(Flag::NOT_ZERO, ways.different);
    compare_shapes(asm, right_differs);
    asm.cmp(FIRST, SECOND);
    asm.jump_if(Flag::NOT_EQUAL, ways.alike);
    asm.test_flag(word_of_object(FIRST, 0), Header::GROUND);
    asm.jump_if(Flag::ZERO, ways.alike);
    asm.jump(ways.same);
    if binds {
        variables(asm, cells, ways);
    }
}

/// Of the header in `HEADER`, which is lost, and that of the object in `SECOND`.
fn compare_shapes(asm: &mut Assembler, different: Mark) {
    asm.xor(HEADER, word_of_object(SECOND, 0));
    asm.and(HEADER, Header::SIZE_MASK << Header::SIZE_SHIFT | u64::from(u32::MAX));
    asm.jump_if(Flag::NOT_ZERO, different);
}

/// Each way in has the header of its cell in `HEADER`.
fn variables(asm: &mut Assembler, [left_cell, right_cell]: [Mark; 2], ways: Ways) {
    let [both, with_value, bind] = std::array::from_fn(|_| asm.mark());
    // An eager variable asks nothing of an immediate word.
    let require_bindable = |asm: &mut Assembler, cell: Mark, other: Gpr| {
        let next = asm.mark();
        let eager = asm.stub(|asm| {
            asm.cmp8(HEADER, PLAIN_VARIABLE | Header::EAGER);
            asm.jump_if(Flag::NOT_EQUAL, ways.hard);
            asm.test_bits(other, Word::IMMEDIATE_MASK);
            asm.jump_if(Flag::ZERO, ways.hard);
            asm.jump(next);
        });
        asm.bind(cell);
        asm.cmp8(HEADER, PLAIN_VARIABLE);
        asm.jump_if(Flag::NOT_EQUAL, eager);
        asm.bind(next);
    };
    require_bindable(asm, right_cell, FIRST);
    asm.swap(FIRST, SECOND);
    asm.jump(with_value);

    require_bindable(asm, left_cell, SECOND);
    asm.resolve(SECOND, HEADER, both);
    asm.bind(with_value);
    asm.test_bits(SECOND, Word::IMMEDIATE_MASK);
    asm.jump_if(Flag::NOT_ZERO, bind);
    asm.test_flag(word_of_object(SECOND, 0), Header::GROUND);
    asm.jump_if(Flag::ZERO, ways.open);
    asm.bind(bind);
    assign(asm, ways);

    // The younger is bound. The headers of plain variables are in the order of their stamps.
    asm.bind(both);
    asm.cmp8(HEADER, PLAIN_VARIABLE);
    asm.jump_if(Flag::NOT_EQUAL, ways.hard);
    asm.cmp(at(FIRST, 0), HEADER);
    asm.unless(Flag::NOT_EQUAL, |asm| asm.cmp(FIRST, SECOND));
    asm.jump_if(Flag::EQUAL, ways.same);
    asm.jump_if(Flag::ABOVE, bind);
    asm.swap(FIRST, SECOND);
    asm.jump(bind);
}

fn assign(asm: &mut Assembler, ways: Ways) {
    asm.mov(HEADER, at(FIRST, 0));
    asm.trail(FIRST, HEADER);
    asm.mov(at(FIRST, 0), SECOND);
    asm.jump(ways.same);
}

/// Goes round `body` with the offset of each field of `object` in `offset`, from the right. It ends at its mark.
fn each_field(asm: &mut Assembler, object: Gpr, offset: Gpr, body: impl FnOnce(&mut Assembler, Mark)) {
    let next = asm.mark();
    asm.mov(offset, object.plus(-(Word::OBJECT_TAG as i32)));
    asm.shr(offset, Header::SIZE_SHIFT - WORD.ilog2());
    asm.and32(offset, Header::SIZE_MASK * WORD);
    asm.unless(Flag::ZERO, |asm| {
        let again = asm.here();
        body(asm, next);
        asm.bind(next);
        asm.sub(offset, WORD);
        asm.jump_if(Flag::NOT_ZERO, again);
    });
}

/// For an object whose word has been added to the base of memory.
fn field(object: Gpr, offset: Gpr) -> Indirect {
    Indirect { base: object, index: Some(offset), displacement: -(Word::OBJECT_TAG as i32) }
}

fn restore(asm: &mut Assembler, kept: &[Gpr]) {
    kept.iter().rev().for_each(|&gpr| asm.pop(gpr));
}

/// Walks over the two objects in `FIRST` and `SECOND`, with its pending pairs on the processor's stack.
fn fields(asm: &mut Assembler, outer: Ways, binds: bool) {
    let kept @ [left, right, offset, count, bottom, ..] =
        [SLOTS[2], SLOTS[3], SLOTS[4], SLOTS[5], SLOTS[6], FIRST, SECOND];
    let [different, hard] = [asm.mark(), asm.mark()];
    kept.into_iter().for_each(|gpr| asm.push(gpr));
    asm.mov(bottom, PROCESSOR_STACK);
    asm.mov(count, 1);
    asm.mov(left, FIRST);
    asm.mov(right, SECOND);
    let objects = asm.here();
    asm.add(left, BASE);
    asm.add(right, BASE);
    each_field(asm, left, offset, |asm, same| {
        let alike = asm.mark();
        asm.mov(FIRST, field(left, offset));
        asm.mov(SECOND, field(right, offset));
        roots(asm, Ways { same, different, alike, hard, open: hard }, binds);
        asm.bind(alike);
        asm.push(FIRST);
        asm.push(SECOND);
        asm.lea(FIRST, PROCESSOR_STACK.plus(MOST_PENDING));
        asm.cmp(FIRST, bottom);
        asm.jump_if(Flag::BELOW, hard);
    });
    asm.cmp(PROCESSOR_STACK, bottom);
    asm.unless(Flag::EQUAL, |asm| {
        restore(asm, &[left, right]);
        asm.add(count, 1);
        asm.cmp(count, MOST_UNRECORDED as u64);
        asm.jump_if(Flag::NOT_ABOVE, objects);
        asm.jump(hard);
    });
    let end = |asm: &mut Assembler, way: Mark| {
        asm.mov(PROCESSOR_STACK, bottom);
        restore(asm, &kept);
        asm.jump(way);
    };
    charge(asm, count);
    end(asm, outer.same);
    asm.bind(different);
    charge(asm, count);
    end(asm, outer.different);
    asm.bind(hard);
    end(asm, outer.hard);
}

pub(super) fn charge(asm: &mut Assembler, nodes: Gpr) {
    asm.add(nodes, fixed(NODES));
    asm.mov(SPARE, nodes);
    asm.and(SPARE, NODES_PER_STEP - 1);
    asm.mov(fixed(NODES), SPARE);
    asm.shr(nodes, NODES_PER_STEP.ilog2());
    asm.sub(STEPS_LEFT, nodes);
}

/// Binds the variable in `FIRST` to the object in `SECOND`, if that is pure or holds only pure terms and other
/// variables.
fn bind_flat(asm: &mut Assembler, ways: Ways) {
    let kept @ [object, offset, word] = [SLOTS[2], SLOTS[3], SLOTS[4]];
    let [bind, hard] = [asm.mark(), asm.mark()];
    asm.test_flag(word_of_object(SECOND, 0), Header::PURE);
    asm.jump_if(Flag::NOT_ZERO, bind);
    kept.into_iter().for_each(|gpr| asm.push(gpr));
    asm.lea(object, at(SECOND, 0));
    each_field(asm, object, offset, |asm, next| {
        let cell = asm.mark();
        asm.mov(word, field(object, offset));
        asm.resolve(word, HEADER, cell);
        asm.test_bits(word, Word::IMMEDIATE_MASK);
        asm.jump_if(Flag::NOT_ZERO, next);
        asm.test_flag(word_of_object(word, 0), Header::PURE);
        asm.jump_if(Flag::NOT_ZERO, next);
        asm.jump(hard);
        asm.bind(cell);
        asm.cmp8(HEADER, PLAIN_VARIABLE);
        asm.jump_if(Flag::NOT_EQUAL, hard);
        asm.cmp(word, FIRST);
        asm.jump_if(Flag::EQUAL, hard);
    });
    restore(asm, &kept);
    asm.bind(bind);
    assign(asm, ways);
    asm.bind(hard);
    restore(asm, &kept);
    asm.jump(ways.hard);
}

fn write_clash(asm: &mut Assembler, routine: Mark) {
    let kept @ [header, offset, left, right] = [HEADER, SLOTS[4], SLOTS[2], SLOTS[3]];
    let [yes, unlike] = [asm.mark(), asm.mark()];
    start(asm, routine);
    for side in [FIRST, SECOND] {
        asm.lea(SPARE, side.plus(-(Word::OBJECT_TAG as i32)));
        asm.test_bits(SPARE, Word::TAG_MASK);
        asm.jump_if(Flag::NOT_ZERO, unlike);
        asm.test_bits(word_of_object(side, 0), KIND_BITS);
        asm.jump_if(Flag::NOT_ZERO, unlike);
    }
    kept.into_iter().for_each(|gpr| asm.push(gpr));
    asm.mov(header, word_of_object(FIRST, 0));
    compare_shapes(asm, yes);
    asm.add(FIRST, BASE);
    asm.add(SECOND, BASE);
    each_field(asm, FIRST, offset, |asm, next| {
        for (word, object) in [(left, FIRST), (right, SECOND)] {
            asm.mov(word, field(object, offset));
            asm.resolve(word, header, next);
            asm.test_bits(word, Word::IMMEDIATE_MASK);
            asm.jump_if(Flag::ZERO, next);
        }
        asm.cmp(left, right);
        asm.jump_if(Flag::NOT_EQUAL, yes);
    });
    restore(asm, &kept);
    asm.bind(unlike);
    asm.mov(FIRST, 0);
    asm.ret();
    asm.bind(yes);
    restore(asm, &kept);
    asm.mov(FIRST, 1);
    asm.ret();
}
