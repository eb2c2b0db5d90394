//! The machine's main loop, and the routines that compiled code calls.

mod actions;
mod arithmetic;
mod compare;
mod constraints;
mod early;
mod facts;
mod interpret;
mod lengths;
mod look_ahead;
mod nested;
mod normalise;
mod order;
mod primitives;
mod ranges;
mod read_back;
mod tabling;
mod unify;

use std::io;

pub use constraints::WaitingGoal;
pub use read_back::{HeapView, Node, UNKNOWN};
pub use tabling::Lookup;

use super::code::{Builtin, Code, Label, Target};
use super::native::Native;
use super::store::layout::*;
use super::store::{Demands, Nursery, Store};
use super::word::{Header, WORD, Word};
use crate::driver::{Bounds, Options};
use crate::rules::{ConId, Cost, FunId, Primitive};

/// How long an evaluation may run before its turn, and what each frame that must be looked at for that adds.
const EARLY_STEPS: u64 = 1 << 20;
const EARLY_STEPS_PER_FRAME: u64 = 256;

/// Why the machine has stopped. It can go on after each before `Exhausted`.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    OutOfFuel,
    /// A tuple of the value and the shown variables.
    Answer(Word),
    /// An index into the observations, and a tuple.
    Observed(usize, Word),
    /// Only when observing.
    CutOff,
    /// A suspension that prints as a call that matched no equation.
    NoMatch(Word),
    /// A primitive, and a tuple of operands for which it has no value.
    NoValue(FunId, Word),
    /// A primitive is about to take this much.
    Costly(Cost),
    /// The text of this normal form is needed.
    Show(Word),
    /// The text of a request, or a piece of it, is in `Machine::text`.
    Request {
        kind: ConId,
        is_complete: bool,
    },
    /// Only when observing: some ranges have shrunk, or one has no value left.
    Propagated,
    RanDry,
    /// As for `Answer`, for the best answer so far of a query with an objective.
    Improved(Word),
    /// A nested derivation has ended with disequalities.
    Constrained,
    Exhausted,
    /// `label` has come to an `int` without a lower bound.
    NoLowestValue,
    /// A derivation of this search or table has ended with an `int` whose range has no end.
    Unbounded(FunId),
    UnboundObjective(FunId),
    OutOfMemory,
    NeedsBinders,
    ComparedFunctions,
    /// With a tuple of all the operands.
    UnboundOperand(FunId, Word),
    UnboundAction,
    /// Brackets need a variable that cannot be guessed, in the outer term at this position.
    UnboundOuter(FunId, usize),
    /// A `not`, with a tuple of its outer terms, still waits at the end of a nested derivation.
    Undecided(FunId, Word),
    Cycle {
        search: FunId,
        table: usize,
    },
    /// A call of a `least` or `greatest` function, as a tuple, has a value with a variable.
    UnboundBest(FunId, Word),
    /// Two answers of one, each as a tuple of arguments and a value.
    PartlyBettered {
        function: FunId,
        worse: [Word; 2],
        better: [Word; 2],
    },
    /// A list of answers has been read as far as the error with this number.
    Deferred(usize),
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
    pub native: Option<Native>,
    /// The statement of a `do` that was last begun, and the text of its request.
    pub place: Option<usize>,
    pub text: String,
    pub ranges: ranges::Ranges,
    registers: Vec<Word>,
    scratch: Vec<Word>,
    lookups: facts::Lookups,
    nest: nested::Nest,
    tables: tabling::Tables,
    /// The steps left until early calls are put off, and the least that this starts from.
    early_steps: u64,
    early_period: u64,
    cells_measured: usize,
}

impl Machine {
    pub fn new(mut code: Code, options: &Options, nursery: Nursery, demands: Demands) -> io::Result<Machine> {
        let store = Store::new(&mut code, options.memory, nursery, demands)?;
        let register_count = code.procedures.iter().map(|procedure| procedure.register_count).max().unwrap_or(0);
        // A trace stops at every step, so native code would gain nothing.
        let is_native = options.native && code.observations.is_empty();
        let mut ranges = ranges::Ranges::default();
        ranges.solver.shrunk = (!code.observations.is_empty()).then(Vec::new);
        Ok(Machine {
            ranges,
            next: code.entry,
            native: is_native.then(|| Native::new(&code, options.stress.compile_everything)),
            nest: nested::Nest { is_hasty: options.stress.tiny_heap, ..Default::default() },
            tables: tabling::Tables::new(&code),
            code,
            store,
            cutoffs: 0,
            memory_limit: options.memory,
            place: None,
            text: String::new(),
            registers: vec![Word::NONE; register_count],
            scratch: Vec::new(),
            lookups: facts::Lookups::default(),
            early_steps: 0,
            early_period: if options.stress.tiny_heap { 0 } else { EARLY_STEPS },
            cells_measured: 0,
        })
    }

    pub fn start(&mut self, bounds: Bounds) {
        self.abandon_enclosures(0);
        self.store.reset(&self.code);
        self.nest.depth_bound = Word::small(bounds.choices.into()).0.min(u32::MAX.into());
        self.store.set(DEPTH_BOUND, self.nest.depth_bound);
        (self.next, self.cutoffs, self.cells_measured) = (self.code.entry, 0, 0);
        self.early_steps = self.early_period;
    }

    /// The choice points made, the failures met and the guesses made since the start.
    pub fn counts(&self) -> [u64; 3] {
        [Header(self.store.get(CLOCK)).stamp() - 1, self.store.get(FAILURES), self.store.get(GUESSES)]
    }

    /// Gives up the branch in hand, which has not failed.
    pub fn cut_off(&mut self) {
        self.abandon_enclosures(0);
        self.store.has_spared_equations = true;
        if self.code.has_exclusive_choices {
            self.store.withhold_exclusive_choices(&self.code);
        }
        self.next = Builtin::Fail.label();
    }

    /// Runs for about `allowance` steps, and says how many it took.
    pub fn run(&mut self, allowance: u64) -> (Event, u64) {
        self.refuel(allowance);
        let Err(event) = self.run_until_event();
        let steps = allowance.wrapping_sub(self.fuel());
        self.early_steps = self.early_steps.saturating_sub(steps);
        if matches!(event, Event::OutOfFuel) && self.early_steps == 0 && self.code.has_early_calls {
            match self.put_off_early_calls() {
                Ok(frames) => self.early_steps = self.early_period + EARLY_STEPS_PER_FRAME * frames as u64,
                Err(event) => return (event, steps),
            }
        }
        (event, steps)
    }

    fn run_until_event(&mut self) -> Result<std::convert::Infallible, Event> {
        // The trail has no limit of its own, so memory is looked at after every pause.
        self.store.set(STACK_LIMIT, 0);
        let (mut label, mut was_handed_back) = (self.next, false);
        loop {
            if self.store.is_over_a_limit() && !self.store.make_room(&self.code, label, self.memory_limit) {
                return Err(Event::OutOfMemory);
            }
            if (self.store.get(FUEL) as i64) < 0 {
                let Some(next) = self.meet_deadline(label)? else {
                    self.next = label;
                    return Err(Event::OutOfFuel);
                };
                (label, was_handed_back) = (next, was_handed_back && next == label);
                continue;
            }
            // The native twin of a routine hands its rare cases back under its own label.
            let native = self.native.as_mut().filter(|_| !std::mem::take(&mut was_handed_back));
            if let Some(exit) = native.and_then(|native| native.run(label, &self.code, &mut self.store)) {
                (label, was_handed_back) = (exit, self.code[exit].place().is_none());
                continue;
            }
            label = match self.code[label].target {
                Target::Builtin(builtin) => self.builtin(builtin)?,
                _ => interpret::interpret(&self.code, label, &mut self.store, &mut self.registers, &mut self.scratch),
            };
        }
    }

    fn builtin(&mut self, builtin: Builtin) -> Next {
        let store = &mut self.store;
        let (first, second, third) = (store.argument(0), store.argument(1), store.argument(2));
        match builtin {
            Builtin::Fail => Ok(store.backtrack()),
            Builtin::Raise => self.raise(),
            Builtin::Failed => {
                store.push_frame(&[first], Builtin::Settle);
                self.raise()
            }
            Builtin::NoMatch => self.report(Event::NoMatch(first), Builtin::Fail),
            Builtin::PureNoMatch => self.report(Event::NoMatch(first), Builtin::Raise),
            Builtin::Exhausted => Err(Event::Exhausted),
            Builtin::Cutoff if !self.nest.enclosures.is_empty() => self.give_up_errand(),
            Builtin::Cutoff => {
                self.cutoffs += 1;
                self.cut_off();
                if self.code.observations.is_empty() { FAIL } else { Err(Event::CutOff) }
            }
            Builtin::Barrier => Ok(store.cross_barrier(&self.code)),
            Builtin::Update => {
                let [suspension] = store.pop_frame();
                if store.is_running(suspension) {
                    store.assign(suspension.0, first);
                }
                Ok(store.continuation())
            }
            Builtin::Settle => {
                let [suspension] = store.pop_frame();
                store.settle(suspension, first);
                Ok(store.continuation())
            }
            // Its value needs itself, so it recurs for ever, as it would have with its fields.
            Builtin::Blackhole => {
                store.count_steps(1);
                store.push_frame(&[first], Builtin::Settle);
                Ok(Builtin::Blackhole.label())
            }
            Builtin::Restart => self.restart(first),
            Builtin::Continue => self.continue_frame(first),
            Builtin::Begun => self.finish_begun(first),
            Builtin::Give => {
                let [result] = store.pop_frame();
                self.give(result)
            }
            Builtin::Unify => self.unify(first, second),
            Builtin::UnifyPending => self.unify_pending(),
            Builtin::Normalise => self.normalise(first),
            Builtin::NormalisePending => {
                let [term] = store.pop_frame();
                self.normalise(term)
            }
            Builtin::NormaliseFields => {
                let [object, done] = store.pop_frame();
                self.normalise_fields(object, done.small_value() as usize)
            }
            Builtin::MarkGround => self.mark_ground(),
            Builtin::Differ => self.compare_two(compare::DIFFER, first, second),
            Builtin::Equal => self.compare_two(compare::DECIDE, first, second),
            Builtin::Agree => self.compare_two(compare::AGREE, first, second),
            Builtin::ComparePending => self.compare_pending(),
            Builtin::Wake => self.wake(),
            Builtin::Calculate => self.calculate(first, [second, third], self.store.depth()),
            Builtin::CalculatePending => {
                let [function, left, right, depth] = store.pop_frame();
                self.calculate(function, [left, right], depth.small_value() as u32)
            }
            Builtin::CalculateAllowed => {
                let [function, left, right, _] = store.pop_frame();
                let primitive = Primitive::of(FunId(function.small_value() as usize));
                primitive.map_or(FAIL, |primitive| self.built_in(primitive, [left, right], true))
            }
            Builtin::Require => self.require([first, second, third, self.store.argument(3)]),
            Builtin::RequirePending => self.with_frame(Machine::require),
            Builtin::Strip => self.strip([first, second, third]),
            Builtin::StripPending => self.with_frame(Machine::strip),
            Builtin::NoLonger => self.no_longer(first, second),
            Builtin::NoLongerPending => {
                let [list, bound] = store.pop_frame();
                self.no_longer(list, bound)
            }
            Builtin::Facts => self.facts([first, second, third], true),
            Builtin::FactsPending => self.with_frame(|this, frame| this.facts(frame, true)),
            Builtin::FactsTrial => {
                let [table, arguments, cost, mark] = store.pop_frame();
                if store.end_trial(mark) { self.facts([table, arguments, cost], true) } else { FAIL }
            }
            Builtin::FactsRowByRow => self.with_frame(|this, frame| this.facts(frame, false)),
            Builtin::MoreFacts => self.more_facts(),
            Builtin::LookAhead => self.look_ahead(),
            Builtin::Simplify => self.simplify(FunId(first.small_value() as usize), second),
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
            Builtin::Perform => self.perform(first),
            Builtin::SpellPending => self.with_frame(Machine::spell),
            Builtin::Resume => {
                let [next] = store.pop_frame();
                self.resume(next, first)
            }
            Builtin::ResumePending => {
                let [reply] = store.pop_frame();
                self.resume(first, reply)
            }
            Builtin::Unpack => self.unpack(first),
            Builtin::Search => self.search(first, second),
            Builtin::SearchPending => self.with_frame(|this, [site, outer_terms]| this.search(site, outer_terms)),
            Builtin::SearchOver => self.search_over(),
            Builtin::Derived => self.derived(first),
            Builtin::Conclude => self.with_frame(Machine::conclude_derivation),
            Builtin::Remark => self.remark(first, second),
            Builtin::LaterAnswers => self.later_answers(first),
            Builtin::ResumeSearch => self.with_frame(|this, [snapshot]| this.resume_search(snapshot)),
            Builtin::Constrained => self.constrained(first),
            Builtin::Import => self.import(first),
            Builtin::Force => self.with_frame(|this, [word]| this.force(word)),
            Builtin::ErrandDone => self.finish_errand(),
            Builtin::ErrandFailed => self.give_up_errand(),
            Builtin::Guard => self.with_frame(Machine::guard),
            Builtin::Guess => self.with_frame(Machine::guess),
            Builtin::Tabled => self.tabled(first, second),
            Builtin::TabledPending => self.with_frame(|this, [site, arguments]| this.tabled(site, arguments)),
            Builtin::TabledNormal => self.with_frame(Machine::call_table),
            Builtin::Tabulate => self.with_frame(|this, frame| this.tabulate(frame, first)),
            Builtin::GeneratorOver => self.generator_over(),
            Builtin::MoreAnswers => self.with_frame(Machine::give_answers),
            Builtin::Consume => self.with_frame(Machine::consume),
            Builtin::Ranging => self.call_ranging([first, second]),
            Builtin::RangingPending => self.with_frame(Machine::call_ranging),
            Builtin::RangingNormal => self.with_frame(Machine::constrain_all),
            Builtin::SideTried => self.with_frame(Machine::end_side),
            Builtin::SplitRange => self.with_frame(Machine::split_range),
            Builtin::GuessFirst => self.with_frame(Machine::guess_first),
            Builtin::Assume => self.with_frame(Machine::assume),
            Builtin::Operate => self.with_frame(Machine::operate),
            Builtin::Equate => self.with_frame(Machine::equate),
            Builtin::Propagate => self.with_frame(Machine::resume_propagation),
            Builtin::Label => self.with_frame(Machine::label),
            Builtin::Restrict => self.with_frame(Machine::restrict_to_rest),
            Builtin::ForeseePending => self.with_frame(|this, [index, terms]| this.foresee(index, terms)),
            Builtin::Foresee => self.foresee(first, second),
        }
    }

    #[inline]
    fn with_frame<const N: usize>(&mut self, routine: impl FnOnce(&mut Self, [Word; N]) -> Next) -> Next {
        let frame = self.store.pop_frame();
        routine(self, frame)
    }

    fn answer(&mut self) -> Next {
        if self.resume_postponed()? {
            return self.succeed();
        }
        if let Some(next) = self.label_all(self.store.memory[self.store.get(SP) - 2 * WORD]) {
            return next;
        }
        let [answer] = self.store.pop_frame();
        self.next = Builtin::Fail.label();
        Err(Event::Answer(answer))
    }

    /// Fails by way of `failure`, after telling why if that is still of interest.
    fn report(&mut self, reason: Event, failure: Builtin) -> Next {
        let Some(reports) = self.store.get(REPORTS).checked_sub(1) else { return Ok(failure.label()) };
        self.store.set(REPORTS, reports);
        self.next = failure.label();
        Err(reason)
    }

    /// Comes before a routine adds a number of words, to heap or stack, that depends on a user's data.
    #[inline]
    fn reserve(&self, words: usize) -> Result<(), Event> {
        let is_slight = words < 64 && !self.store.is_over_a_limit();
        let has_room = is_slight || self.store.has_slack_for(words as u64 * WORD, self.memory_limit);
        if has_room { Ok(()) } else { Err(Event::OutOfMemory) }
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

    /// Gives the head normal form of `word`.
    fn force(&mut self, word: Word) -> Next {
        match self.store.inspect(word) {
            (suspension, super::store::Shape::Suspension(_)) => self.enter(suspension),
            (value, _) => self.give(value),
        }
    }

    /// Evaluates `word`, and then goes on with `frame`.
    fn force_then(&mut self, word: Word, frame: &[Word], resume: Builtin) -> Next {
        self.store.push_frame(frame, resume);
        self.force(word)
    }
}
