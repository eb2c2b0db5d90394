//! The machine's state: heap, stack, trail and registers, all in one space of addresses.

mod barriers;
mod choice;
mod collect;
mod copier;
mod equal;
mod frames;
mod globals;
mod image;
mod interned;
pub mod layout;
mod literals;
mod memory;
mod numbers;
mod occurs;
mod packed;
mod policy;
mod purity;
mod rebuild;
mod unify;

pub use equal::{Equality, Meetings};
pub use frames::Frame;
pub use interned::hash_of;
pub use memory::Memory;
pub use numbers::Number;
pub use rebuild::Variables;
pub use unify::Unified;

use std::io;

use super::code::{Builtin, Code, Label, STATICS};
use super::word::{Address, Header, Kind, WORD, Word};
use crate::rules::ConId;
use layout::*;
pub use policy::Nursery;
use policy::Policy;

/// What a word is, once its indirections have been followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Immediate,
    Object(Header),
    Variable(Header),
    Suspension(Header),
}

/// What a search asks of pure suspensions.
#[derive(Clone, Copy, Default)]
pub struct Demands {
    /// Backtracking undoes their evaluation, so that an answer prints alike in every round.
    pub undoes_pure_work: bool,
    /// Their evaluation may be cut off.
    pub interrupts_pure_work: bool,
}

pub struct Store {
    pub memory: Memory,
    pub regions: Regions,
    policy: Policy,
    pub demands: Demands,
    /// See [`Code::can_abandon`].
    pub keeps_suspensions_whole: bool,
    /// Whether an equation has ever applied, or been cut off, without its later ones being dropped.
    pub has_spared_equations: bool,
    /// The words of the old generation, and the global cells, that may point to a younger one.
    remembered: Vec<Address>,
    /// Memory that the machine holds outside the store.
    pub held: u64,
    /// The terms that are held outside the store, by the images of consumers.
    pub roots: Vec<Word>,
    hoisted: Vec<barriers::Hoisted>,
    interned: interned::Interned,
    path: Vec<(Word, usize)>,
    built: Vec<Word>,
    pairs: Vec<(Word, Word)>,
    /// The pairs that [`Store::unify_simply`] could not settle.
    pub leftovers: Vec<(Word, Word)>,
    /// The variables that it has bound to terms that may hold calls, with their headers.
    bound: Vec<(Word, Header)>,
    visits: Vec<occurs::Visit>,
}

impl Store {
    /// Reserves address space for `limit` bytes or, if the system refuses, for as much as it allows.
    pub fn new(code: &mut Code, limit: u64, nursery: Nursery, demands: Demands) -> io::Result<Store> {
        let (regions, mut memory) = Regions::reserve(code, limit)?;
        let statics = std::mem::take(&mut code.statics);
        memory.slice_mut(STATICS, statics.len()).copy_from_slice(&statics);
        Ok(Store {
            memory,
            policy: Policy::new(&regions, nursery),
            regions,
            demands,
            keeps_suspensions_whole: code.can_abandon,
            has_spared_equations: false,
            remembered: Vec::new(),
            held: statics.len() as u64 * WORD,
            roots: Vec::new(),
            hoisted: Vec::new(),
            interned: Default::default(),
            path: Vec::new(),
            built: Vec::new(),
            pairs: Vec::new(),
            leftovers: Vec::new(),
            bound: Vec::new(),
            visits: Vec::new(),
        })
    }

    /// Empties the heap, and leaves the one choice point that ends the search.
    pub fn reset(&mut self, code: &Code) {
        self.policy.reset(&self.regions);
        self.remembered.clear();
        code.globals.iter().for_each(|(&cell, header)| self.memory[cell] = header.word());
        for (register, value) in [
            (SP, self.regions.stack),
            (HP, self.regions.young()),
            (FLOOR, 0),
            (TRAIL, self.regions.trail),
            (CHOICE, self.first_choice()),
            (CLOCK, Header::variable(0).0),
            (DEPTH, Word::small(0).0),
            (FAILURES, 0),
            (CONSTRAINTS, Word::NONE.0),
            (TAINT, Word::NONE.0),
            (GOALS, Word::NONE.0),
            (STEP, Word::small(0).0),
            (GUESSES, 0),
            (DEEPEST, 0),
            (FLOAT_BIAS, Word::FLOAT_BIAS),
        ] {
            self.set(register, value);
        }
        self.push_frame(&[], Builtin::Fail);
        self.push_choice(&[], Builtin::Exhausted.label());
        // Nothing is undone for that choice point, so to it all young data is new.
        self.set(HP, self.regions.nursery);
        self.set_limits();
    }

    #[inline]
    pub fn get(&self, register: Address) -> u64 {
        self.memory[register].0
    }

    #[inline]
    pub fn set(&mut self, register: Address, value: u64) {
        self.memory[register] = Word(value);
    }

    #[inline]
    pub fn count_steps(&mut self, steps: u64) {
        self.set(FUEL, self.get(FUEL).wrapping_sub(steps));
    }

    /// Accounts for a walk over so many nodes.
    #[inline]
    pub fn charge(&mut self, nodes: usize) {
        let nodes = self.get(NODES) + nodes as u64;
        self.set(NODES, nodes % NODES_PER_STEP);
        self.count_steps(nodes / NODES_PER_STEP);
    }

    #[inline]
    pub fn argument(&self, index: usize) -> Word {
        self.memory[ARGUMENTS + index as u64 * WORD]
    }

    #[inline]
    pub fn set_argument(&mut self, index: usize, word: Word) {
        self.memory[ARGUMENTS + index as u64 * WORD] = word;
    }

    #[inline]
    pub fn push(&mut self, word: Word) {
        let top = self.get(SP);
        self.memory[top] = word;
        self.set(SP, top + WORD);
    }

    #[inline]
    pub fn push_frame(&mut self, words: &[Word], resume: Builtin) {
        let top = self.get(SP);
        let frame = self.memory.slice_mut(top, words.len() + 1);
        frame[..words.len()].copy_from_slice(words);
        frame[words.len()] = resume.word();
        self.set(SP, top + (words.len() as u64 + 1) * WORD);
    }

    /// Pops a frame whose label is still on top of it.
    pub fn pop_frame<const N: usize>(&mut self) -> [Word; N] {
        let base = self.get(SP) - (N as u64 + 1) * WORD;
        self.set(SP, base);
        std::array::from_fn(|index| self.memory[base + index as u64 * WORD])
    }

    /// The label of the top frame.
    #[inline]
    pub fn continuation(&self) -> Label {
        Label::from_word(self.memory[self.get(SP) - WORD])
    }

    /// The nursery has room far past its limit, which is checked only between instructions.
    #[inline]
    pub fn allocate(&mut self, header: Header, fields: impl IntoIterator<Item = Word>) -> Address {
        let address = self.get(HP);
        self.memory[address] = header.word();
        let mut next = address + WORD;
        for field in fields {
            self.memory[next] = field;
            next += WORD;
        }
        self.set(HP, next);
        address
    }

    pub fn object(&mut self, kind: Kind, id: usize, fields: &[Word]) -> Word {
        Word::object(self.allocate(Header::new(kind, id, fields.len()), fields.iter().copied()))
    }

    pub fn tuple(&mut self, fields: &[Word]) -> Word {
        self.object(Kind::Constructor, ConId::TUPLE.0, fields)
    }

    pub fn tuple_of(&mut self, fields: impl ExactSizeIterator<Item = Word>) -> Word {
        Word::object(self.allocate(Header::new(Kind::Constructor, ConId::TUPLE.0, fields.len()), fields))
    }

    pub fn fresh(&mut self, eager: bool) -> Word {
        Word(self.allocate(Header(self.get(CLOCK)).with(if eager { Header::EAGER } else { 0 }), []))
    }

    #[inline]
    pub fn header(&self, pointer: Word) -> Header {
        Header(self.memory[pointer.address()].0)
    }

    #[inline]
    pub fn field(&self, pointer: Word, index: usize) -> Word {
        self.memory[pointer.address() + (index as u64 + 1) * WORD]
    }

    #[inline]
    pub fn fields(&self, pointer: Word) -> &[Word] {
        self.memory.slice(pointer.address() + WORD, self.header(pointer).size())
    }

    /// Follows indirections.
    #[inline]
    pub fn resolve(&self, mut word: Word) -> Word {
        while word.is_cell() {
            let content = self.memory[word.0];
            if content.is_header() {
                break;
            }
            word = content;
        }
        word
    }

    #[inline]
    pub fn inspect(&self, word: Word) -> (Word, Shape) {
        let word = self.resolve(word);
        if !word.is_pointer() {
            return (word, Shape::Immediate);
        }
        let header = self.header(word);
        match (word.is_object(), header.is(Kind::Variable)) {
            (true, _) => (word, Shape::Object(header)),
            (false, true) => (word, Shape::Variable(header)),
            (false, false) => (word, Shape::Suspension(header)),
        }
    }

    #[inline]
    pub fn is_ground(&self, word: Word) -> bool {
        !word.is_pointer() || word.is_object() && self.header(word).has(Header::GROUND)
    }

    /// For a word without indirections.
    #[inline]
    pub fn is_pure(&self, word: Word) -> bool {
        !word.is_pointer() || self.header(word).has(Header::PURE)
    }

    /// Overwrites the first word of a cell or object. Old ones are trailed, for backtracking and for the collector.
    #[inline(always)]
    pub fn assign(&mut self, address: Address, word: Word) {
        if address < self.get(BOUNDARY) {
            self.record(address);
        }
        self.memory[address] = word;
    }

    /// As [`Store::assign`], for the one field of a watched variable.
    pub fn assign_watchers(&mut self, variable: Word, watchers: Word) {
        // The first entry shows that the variable was constrained.
        self.assign(variable.0, self.memory[variable.0]);
        self.assign_field(variable, 0, watchers);
    }

    /// As [`Store::assign`], for one of the first seven fields of something that is never pure.
    #[inline]
    pub fn assign_field(&mut self, pointer: Word, index: usize, word: Word) {
        debug_assert!((index as u64) < INTERIOR);
        self.assign(pointer.address() + (index as u64 + 1) * (WORD + 1), word);
    }

    #[inline]
    fn record(&mut self, address: Address) {
        let top = self.get(TRAIL);
        self.memory[top] = Word(address);
        self.memory[top + WORD] = self.memory[address];
        self.set(TRAIL, top + TRAIL_ENTRY);
    }

    /// A closure that lacks at least two arguments, with one more.
    pub fn extend(&mut self, closure: Word, argument: Word) -> Word {
        let (header, address) = (self.header(closure), self.get(HP));
        let end = address + (header.size() as u64 + 1) * WORD;
        self.memory.copy(closure.address(), address, header.size() + 1);
        self.memory[address] = header.extended().word();
        self.memory[end] = argument;
        self.set(HP, end + WORD);
        Word::object(address)
    }

    /// Whether the word in the frame of an update is still a suspension. A trace overwrites a call before it returns,
    /// and the collector then skips its cell.
    #[inline]
    pub fn is_running(&self, word: Word) -> bool {
        word.is_cell() && self.header(word).is(Kind::Suspension)
    }

    /// Starts on a suspension of general code. One that is run in tail position shares the update of the one before it.
    pub fn claim(&mut self, suspension: Word) {
        let top = self.get(SP);
        if self.memory[top - WORD] == Builtin::Update.word() && !self.keeps_suspensions_whole {
            return self.assign(suspension.0, self.memory[top - 2 * WORD]);
        }
        self.assign(suspension.0, self.header(suspension).with(Header::CLAIMED).word());
        self.push_frame(&[suspension], Builtin::Update);
    }
}
