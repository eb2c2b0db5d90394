//! Where native code keeps the machine's state, and the short sequences that all of it uses.
//!
//! On the way to a label through the table, `FIRST` names that label.

use super::assembler::*;
use crate::machine::code::Label;
use crate::machine::store::layout::{ARGUMENTS, BOUNDARY, TRAIL, TRAIL_ENTRY};
use crate::machine::word::{Address, Header, WORD, Word};

/// These two are free between the machine's instructions.
pub const FIRST: Gpr = ROLES.first;
pub const SECOND: Gpr = ROLES.second;
/// So is this one, but see [`Instructions`] for when the assembler overwrites it.
pub const SPARE: Gpr = ROLES.spare;
pub const BASE: Gpr = ROLES.base;
pub const STACK: Gpr = ROLES.stack;
pub const HEAP: Gpr = ROLES.heap;
pub const STEPS_LEFT: Gpr = ROLES.steps_left;
/// What `push` and `pop` move. It is only ever copied, compared, or the base of a `lea`.
pub const PROCESSOR_STACK: Gpr = ROLES.processor_stack;
/// The first slots.
pub const SLOTS: [Gpr; ROLES.slots.len()] = *ROLES.slots.first_chunk().unwrap();
pub const RESULT: Gpr = SLOTS[0];

/// Holds the argument of this number on the way to a label, and any value within a procedure.
pub fn slot(index: usize) -> Place {
    SLOTS.get(index).map_or(fixed(ARGUMENTS + index as u64 * WORD).into(), |&gpr| gpr.into())
}

pub fn fixed(address: Address) -> Indirect {
    BASE.plus(address as i32)
}

/// So many bytes past the address in a register.
pub fn at(address: Gpr, bytes: i32) -> Indirect {
    Indirect { base: BASE, index: Some(address), displacement: bytes }
}

pub fn word_at(address: Gpr, index: i32) -> Indirect {
    at(address, index * WORD as i32)
}

/// Word zero is the header.
pub fn word_of_object(object: Gpr, index: i32) -> Indirect {
    at(object, index * WORD as i32 - Word::OBJECT_TAG as i32)
}

impl From<Word> for Value {
    fn from(word: Word) -> Value {
        Value::Constant(word.0)
    }
}

/// For each label, the address of its code and then the bytes in its frame.
#[derive(Clone, Copy)]
pub struct Table(pub Address);

impl Table {
    pub fn entry(self, label: Label) -> Address {
        self.0 + ((label.0 as u64) << Label::SHIFT)
    }

    /// A word of the entry for the label whose word is in `FIRST`.
    pub fn word_for_frame(self, index: u64) -> Indirect {
        at(FIRST, (self.0 + index * WORD).wrapping_sub(Label::FIRST_WORD) as i32)
    }

    /// After [`Assembler::name_code_of`].
    pub fn entry_for_header(self) -> Indirect {
        at(FIRST, self.0 as i32)
    }
}

impl Assembler {
    /// Names the label of the top frame, by its word.
    pub fn name_continuation(&mut self) {
        self.mov32(FIRST, word_at(STACK, -1));
    }

    /// Names the label in a header, by the offset of its entry.
    pub fn name_code_of(&mut self, header: Indirect) {
        self.mov32(FIRST, header);
        self.shr(FIRST, Header::ID_SHIFT - Label::SHIFT);
        self.and32(FIRST, u64::MAX << Label::SHIFT);
    }

    /// Follows indirections until `word` is no cell, and goes on; or goes to `cell` with its header in `header`.
    pub fn resolve(&mut self, word: Gpr, header: Gpr, cell: Mark) {
        self.test_bits(word, Word::TAG_MASK);
        self.unless(Flag::NOT_ZERO, |asm| {
            let again = asm.here();
            asm.read_cell(word, header);
            asm.jump_if(Flag::ZERO, cell);
            asm.follow(word, header, again);
        });
    }

    /// Sets the zero flag if the cell holds a header.
    pub fn read_cell(&mut self, cell: Gpr, content: Gpr) {
        self.mov(content, at(cell, 0));
        self.lea(SPARE, content.plus(-(Word::HEADER_TAG as i32)));
        self.test_bits(SPARE, Word::TAG_MASK);
    }

    /// Takes the content of an indirection, and goes to `again` if that is a cell too.
    pub fn follow(&mut self, word: Gpr, content: Gpr, again: Mark) {
        self.mov(word, content);
        self.test_bits(word, Word::TAG_MASK);
        self.jump_if(Flag::ZERO, again);
    }

    /// Trails a cell that is about to be assigned, if it is old.
    pub fn trail(&mut self, cell: Gpr, content: Gpr) {
        self.cmp(cell, fixed(BOUNDARY));
        self.unless(Flag::NOT_BELOW, |asm| {
            asm.mov(SPARE, fixed(TRAIL));
            asm.mov(word_at(SPARE, 0), cell);
            asm.mov(word_at(SPARE, 1), content);
            asm.add(SPARE, TRAIL_ENTRY);
            asm.mov(fixed(TRAIL), SPARE);
        });
    }

    /// Carries out all the moves as if at once. No place is written twice.
    pub fn shuffle(&mut self, mut moves: Vec<(Place, Value)>) {
        moves.retain(|&(to, from)| from != to.into());
        while let Some(&(blocked, _)) = moves.first() {
            match moves.iter().position(|&(to, _)| moves.iter().all(|&(_, from)| from != to.into())) {
                Some(free) => {
                    let (to, from) = moves.remove(free);
                    self.mov(to, from);
                }
                None => {
                    self.mov(FIRST, blocked);
                    moves
                        .iter_mut()
                        .filter(|(_, from)| *from == blocked.into())
                        .for_each(|(_, from)| *from = FIRST.into());
                }
            }
        }
    }
}
