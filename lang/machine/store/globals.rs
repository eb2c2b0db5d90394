//! Pure constants keep their values only while some code that is still to run can mention them.
//!
//! Forgetting a value is always safe, since it can be computed again.

use rustc_hash::FxHashSet;

use super::Store;
use super::copier::{Copier, next_place};
use super::layout::*;
use crate::machine::code::{BlockId, Callee, Code, Label, Operand, Operation};
use crate::machine::word::{Address, Header, Kind, WORD, Word};

/// What has been found to be of use, and what is still to be followed.
#[derive(Default)]
struct Mentions {
    blocks: FxHashSet<(usize, BlockId)>,
    globals: FxHashSet<Address>,
    pending_blocks: Vec<(usize, BlockId)>,
    pending_globals: Vec<Address>,
}

impl Mentions {
    fn block(&mut self, place: (usize, BlockId)) {
        self.pending_blocks.extend(self.blocks.insert(place).then_some(place));
    }

    fn label(&mut self, label: Label, code: &Code) {
        let Some(info) = code.labels.get(label.0) else { return };
        info.place().into_iter().for_each(|place| self.block(place));
        if let Some(rescue) = info.pure_frame().and_then(|frame| frame.rescue) {
            self.label(rescue, code);
        }
    }

    fn header(&mut self, header: Header, code: &Code) {
        if header.is(Kind::Suspension) || header.is(Kind::Closure) {
            self.label(Label(header.id()), code);
        }
    }

    /// A number that looks like a label only keeps a value longer.
    fn word(&mut self, word: Word, store: &Store, code: &Code) {
        if word.is_header() {
            self.header(Header(word.0), code);
        } else if !word.is_pointer() {
            self.label(Label::from_word(word), code);
        } else if word.0 < store.regions.table && word.is_object() {
            self.header(store.header(word), code);
        } else if word.0 < store.regions.table && code.globals.contains_key(&word.0) && self.globals.insert(word.0) {
            self.pending_globals.push(word.0);
        }
    }

    fn words(&mut self, mut place: Address, end: Address, store: &Store, code: &Code) {
        while place < end {
            self.word(store.memory[place], store, code);
            place = next_place(&store.memory, place);
        }
    }

    fn follow_code(&mut self, store: &Store, code: &Code) {
        while let Some((procedure, id)) = self.pending_blocks.pop() {
            let block = &code.procedures[procedure].blocks[id.0];
            for operation in &block.operations {
                if let Operation::Allocate { header, .. } = operation {
                    self.header(*header, code);
                }
            }
            for operand in block.operations.iter().flat_map(Operation::operands).chain(block.exit.operands()) {
                if let Operand::Constant(word) = operand {
                    self.word(word, store, code);
                }
            }
            if let Some((Callee::Label(callee), _)) = block.exit.callee() {
                self.label(callee, code);
            }
            block.exit.edges().for_each(|(next, _)| self.block((procedure, next)));
        }
    }
}

impl Store {
    /// Comes last in a collection of both generations.
    pub(super) fn trace_globals(&mut self, copier: &mut Copier, code: &Code, next: Label) {
        let has_value = |store: &Store, cell: Address| store.memory[cell].is_pointer();
        if !code.globals.keys().any(|&cell| has_value(self, cell)) {
            return;
        }
        let mut mentions = Mentions::default();
        let simplifiers = code.simplifiers.values().flatten().map(|simplifier| simplifier.label);
        simplifiers.chain([next]).for_each(|label| mentions.label(label, code));
        let arguments = ARGUMENTS..ARGUMENTS + code[next].arity as u64 * WORD;
        for roots in [arguments, self.regions.stack..self.get(SP), self.regions.trail..self.get(TRAIL)] {
            roots.step_by(WORD as usize).for_each(|place| mentions.word(self.memory[place], self, code));
        }
        let mut read = [copier.old.start, copier.survivors.start];
        loop {
            let copied = [copier.old.free, copier.survivors.free];
            read.into_iter().zip(copied).for_each(|(start, end)| mentions.words(start, end, self, code));
            read = copied;
            mentions.follow_code(self, code);
            if mentions.pending_globals.is_empty() {
                break;
            }
            for cell in std::mem::take(&mut mentions.pending_globals) {
                copier.update_old(&mut self.memory, cell);
                mentions.word(self.memory[cell], self, code);
            }
            copier.scan(&mut self.memory);
        }
        for (&cell, header) in &code.globals {
            if has_value(self, cell) && !mentions.globals.contains(&cell) {
                self.memory[cell] = header.word();
            }
        }
    }
}
