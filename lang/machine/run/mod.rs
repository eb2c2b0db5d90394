//! The machine's main loop, and the routines that compiled code calls.

mod apply;
mod arithmetic;
mod compare;
mod interpret;
mod look_ahead;
mod normalise;
mod read_back;
mod unify;

use std::io;

pub use read_back::{HeapView, Node};

use super::code::{Builtin, Code, Label, Target};
use super::native::Native;
use super::store::layout::*;
use super::store::{Nursery, Store};
use super::word::{Header, Word};
use crate::driver::{Bounds, Options};
use crate::rules::FunId;

/// Why the machine has stopped. It can go on after each but the last four.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    OutOfFuel,
    /// A tuple of the value and the shown variables.
    Answer(Word),
    /// An index into the observations, and a tuple.
    Observed(usize, Word),
    /// Only when observing.
    CutOff,
    Exhausted,
    OutOfMemory,
    NeedsBinders,
    ComparedFunctions,
}

/// Where to go next, with the arguments in their registers.
type Next = Result<Label, Event>;

const FAIL: Next = Ok(Builtin::Fail.label());

pub struct Machine {
    pub code: Code,
    pub store: Store,
    pub next: Label,
    /// The branches cut off by the depth bound.
    pub cutoffs: u64,
    pub memory_limit: u64,
    registers: Vec<Word>,
    scratch: Vec<Word>,
    native: Option<Native>,
}

impl Machine {
    pub fn new(code: Code, options: &Options, nursery: Nursery) -> io::Result<Machine> {
        let store = Store::new(&code, options.memory, nursery)?;
        let registers =
            vec![Word::NONE; code.procedures.iter().map(|procedure| procedure.register_count).max().unwrap_or(0)];
        let native = options.native.then(|| Native::new(&code, options.stress.compile_everything));
        Ok(Machine {
            next: code.entry,
            code,
            store,
            cutoffs: 0,
            memory_limit: options.memory,
            registers,
            scratch: Vec::new(),
            native,
        })
    }

    pub fn start(&mut self, bounds: Bounds) {
        self.store.reset();
        self.store.set(DEPTH_BOUND, Word::small(bounds.choices.into()).0.min(u32::MAX.into()));
        (self.next, self.cutoffs) = (self.code.entry, 0);
    }

    /// The choice points made, the failures met and the guesses made since the start.
    pub fn counts(&self) -> [u64; 3] {
        [Header(self.store.get(CLOCK)).stamp() - 1, self.store.get(FAILURES), self.store.get(GUESSES)]
    }

    /// Runs for about `allowance` steps, and says how many it took.
    pub fn run(&mut self, allowance: u64) -> (Event, u64) {
        self.store.set(FUEL, allowance);
        // The trail has no limit of its own, so memory is looked at after every pause.
        self.store.set(STACK_LIMIT, 0);
        let mut label = self.next;
        let event = loop {
            if self.store.is_over_a_limit() && !self.store.make_room(self.code[label].arity, self.memory_limit) {
                break Event::OutOfMemory;
            }
            if (self.store.get(FUEL) as i64) < 0 {
                self.next = label;
                break Event::OutOfFuel;
            }
            if let Some(exit) = self.native.as_mut().and_then(|native| native.run(label, &self.code, &mut self.store)) {
                label = exit;
                continue;
            }
            label = match self.code[label].target {
                Target::Builtin(builtin) => match self.builtin(builtin) {
                    Ok(next) => next,
                    Err(event) => break event,
                },
                _ => interpret::interpret(&self.code, label, &mut self.store, &mut self.registers, &mut self.scratch),
            };
        };
        (event, allowance.wrapping_sub(self.store.get(FUEL)))
    }

    fn builtin(&mut self, builtin: Builtin) -> Next {
        let store = &mut self.store;
        let (first, second, third) = (store.argument(0), store.argument(1), store.argument(2));
        match builtin {
            Builtin::Fail => Ok(store.backtrack()),
            Builtin::Exhausted => Err(Event::Exhausted),
            Builtin::Cutoff => {
                self.cutoffs += 1;
                self.next = Builtin::Fail.label();
                if self.code.observations.is_empty() { FAIL } else { Err(Event::CutOff) }
            }
            Builtin::Barrier => Ok(store.cross_barrier(&self.code)),
            Builtin::Enter => self.enter(first),
            Builtin::Update => {
                let [suspension] = store.pop_frame();
                store.assign(suspension.0, first);
                Ok(store.continuation())
            }
            Builtin::Apply => self.apply(first, &[second]),
            Builtin::ApplyTwo => self.apply(first, &[second, third]),
            Builtin::ApplyAll => self.apply_all(first, second),
            Builtin::ApplyResult => {
                let [arguments] = store.pop_frame();
                self.apply_all(first, arguments)
            }
            Builtin::Unify => self.unify(first, second),
            Builtin::UnifyPending => self.unify_pending(),
            Builtin::Normalise => self.normalise(first),
            Builtin::NormalisePending => {
                let [term] = store.pop_frame();
                self.normalise(term)
            }
            Builtin::MarkGround => self.mark_ground(),
            Builtin::Differ => self.differ(first, second),
            Builtin::Equal => self.equal(first, second),
            Builtin::ComparePending => self.compare_pending(),
            Builtin::Wake => self.wake(),
            Builtin::Calculate => self.calculate(function(first), [second, third], self.store.depth()),
            Builtin::CalculatePending => {
                let [id, left, right, depth] = store.pop_frame();
                self.calculate(function(id), [left, right], depth.small_value() as u32)
            }
            Builtin::Strip => self.strip([first, second, third]),
            Builtin::StripPending => {
                let frame = store.pop_frame();
                self.strip(frame)
            }
            Builtin::LookAhead => self.look_ahead(),
            Builtin::Simplify => self.simplify(function(first), second),
            Builtin::Observe => {
                self.next = store.continuation();
                Err(Event::Observed(first.small_value() as usize, second))
            }
            Builtin::NeedsBinders => Err(Event::NeedsBinders),
            Builtin::Answer => {
                store.push_frame(&[first], Builtin::AnswerPending);
                self.normalise(self.store.field(first, 0))
            }
            Builtin::AnswerPending => self.answer(),
        }
    }

    fn answer(&mut self) -> Next {
        if let Some(constraint) = self.postponed_constraint() {
            return self.reconsider(constraint);
        }
        let [answer] = self.store.pop_frame();
        self.next = Builtin::Fail.label();
        Err(Event::Answer(answer))
    }

    fn give(&mut self, result: Word) -> Next {
        self.store.set_argument(0, result);
        Ok(self.store.continuation())
    }

    /// How a goal ends.
    fn succeed(&mut self) -> Next {
        self.give(Word::TRUE)
    }

    fn call(&mut self, callee: Label, arguments: &[Word]) -> Next {
        arguments.iter().enumerate().for_each(|(index, &argument)| self.store.set_argument(index, argument));
        Ok(callee)
    }

    fn enter(&mut self, suspension: Word) -> Next {
        self.call(Label(self.store.header(suspension).id()), &[suspension])
    }

    /// Evaluates `suspension`, and then goes on with `frame`.
    fn enter_then(&mut self, suspension: Word, frame: &[Word], resume: Builtin) -> Next {
        self.store.push_frame(frame, resume);
        self.enter(suspension)
    }
}

fn function(word: Word) -> FunId {
    FunId(word.small_value() as usize)
}
