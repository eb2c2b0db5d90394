//! The code that all procedures share: the ways in and out, subroutines, and the commonest builtins.
//!
//! A subroutine takes its operands in `FIRST` and `SECOND`, and keeps every slot.

mod boxes;
mod cells;
mod choices;
mod normalise;
mod pairs;

use super::assembler::*;
use super::convention::*;
use super::helpers::{FUNCTIONS, Helper};
use crate::machine::code::Builtin;
use crate::machine::store::Store;
use crate::machine::store::layout::{ARGUMENTS, FUEL, HP, SP, STORE};
use crate::machine::word::{Address, WORD};

const STATE: [(Gpr, Address); 3] = [(STACK, SP), (HEAP, HP), (STEPS_LEFT, FUEL)];
/// The slot that routines borrow for the header of what they look at.
const HEADER: Gpr = SLOTS[1];

pub struct Routines {
    pub table: Table,
    /// Called from Rust with the base of memory and the address of some code.
    pub enter: Mark,
    /// Goes back to Rust, on the way to the label that `FIRST` names.
    pub leave: Mark,
    /// Subroutines for the methods of the store with these names.
    pub settle: Mark,
    pub squeeze: Mark,
    pub claim: Mark,
    pub unify: Mark,
    pub equal: Mark,
    pub clash: Mark,
    /// Takes a cost, and the bytes of a frame that lies just above the stack. Gives the mark, or leaves for the
    /// cut-off.
    pub push_choice: Mark,
    pub fail: Mark,
    /// Replaces an `int` that is a pointer, or a `float` without the tag, by its bits. Sets the zero flag if it can.
    pub unbox: Mark,
    /// Follows the indirections from the cell in `FIRST`. Sets the zero flag if they end in a cell.
    pub resolve: Mark,
    /// Each gives in `SECOND` the word for bits that take no tag, or zero for a float that is not finite.
    pub box_int: Mark,
    pub box_float: Mark,
    pub builtins: Vec<(Builtin, Mark)>,
    helpers: Vec<Mark>,
}

impl Routines {
    pub fn write(asm: &mut Assembler, store: &Store) -> Routines {
        let mut routines = Routines {
            table: Table(store.regions.table),
            enter: asm.mark(),
            leave: asm.mark(),
            settle: asm.mark(),
            squeeze: asm.mark(),
            claim: asm.mark(),
            unify: asm.mark(),
            equal: asm.mark(),
            clash: asm.mark(),
            push_choice: asm.mark(),
            fail: asm.mark(),
            unbox: asm.mark(),
            resolve: asm.mark(),
            box_int: asm.mark(),
            box_float: asm.mark(),
            builtins: Vec::new(),
            helpers: write_helpers(asm),
        };
        routines.write_crossings(asm);
        routines.write_cells(asm, store);
        routines.write_pairs(asm);
        routines.write_choices(asm);
        routines.write_boxes(asm);
        routines.write_normalise(asm);
        routines
    }

    pub fn marks_mut(&mut self) -> impl Iterator<Item = &mut Mark> {
        let Routines { enter, leave, settle, squeeze, claim, unify, equal, clash, push_choice, fail, .. } = self;
        let named = [enter, leave, settle, squeeze, claim, unify, equal, clash, push_choice, fail];
        let named =
            named.into_iter().chain([&mut self.unbox, &mut self.resolve, &mut self.box_int, &mut self.box_float]);
        named.chain(self.builtins.iter_mut().map(|(_, mark)| mark)).chain(&mut self.helpers)
    }

    pub fn helper(&self, helper: Helper) -> Mark {
        self.helpers[helper as usize]
    }

    fn start_builtin(&mut self, asm: &mut Assembler, builtin: Builtin) {
        asm.align();
        self.builtins.push((builtin, asm.here()));
    }

    fn go_on(&self, asm: &mut Assembler) {
        asm.name_continuation();
        asm.jump_through(self.table.word_for_frame(0));
    }

    fn write_crossings(&self, asm: &mut Assembler) {
        let arguments = SLOTS.into_iter().zip((ARGUMENTS..).step_by(WORD as usize));
        let state = STATE.into_iter().chain(arguments);
        start(asm, self.enter);
        asm.enter_from_rust();
        state.clone().for_each(|(gpr, address)| asm.mov(gpr, fixed(address)));
        asm.jump_through(FIRST);

        start(asm, self.leave);
        state.for_each(|(gpr, address)| asm.mov(fixed(address), gpr));
        asm.return_to_rust();
    }
}

fn start(asm: &mut Assembler, routine: Mark) {
    asm.align();
    asm.bind(routine);
}

fn write_helpers(asm: &mut Assembler) -> Vec<Mark> {
    let mut helper = |function: usize| {
        asm.align();
        let start = asm.here();
        STATE.into_iter().for_each(|(gpr, address)| asm.mov(fixed(address), gpr));
        asm.call_rust(function as u64, fixed(STORE));
        STATE.into_iter().for_each(|(gpr, address)| asm.mov(gpr, fixed(address)));
        asm.ret();
        start
    };
    FUNCTIONS.iter().map(|&function| helper(function as usize)).collect()
}
