//! What an engine provides, and the meter it runs against.

use std::cell::{Cell, OnceCell};
use std::ops::ControlFlow;
use std::time::Duration;

use super::{Answer, Options, Outcome, Recorder, Search, Stats, Work, scarce_memory};
use crate::platform::Instant;
use crate::rules::Cost;
use crate::rules::print::{Printer, View};
use crate::text::{Code, Problem, Span};

/// A branch is cut off when it has made more than `choices` choices, or been paused more than `pauses` times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub choices: u32,
    pub pauses: u32,
}

impl Bounds {
    pub const NONE: Bounds = Bounds { choices: u32::MAX, pauses: u32::MAX };
}

pub enum Progress {
    /// An answer, and the number of choices that led to it.
    Answer(Answer, u32),
    /// The meter's allowance is used up.
    Paused,
    /// How many branches each bound cut off.
    Finished { too_deep: u64, too_long: u64 },
}

/// Why a search cannot go on.
#[derive(Clone, Debug)]
pub enum Halt {
    Limit(Outcome),
    Error(Box<Problem>),
    /// The query has come to need a [`Feature`](crate::rules::Feature) that this engine lacks.
    NeedsBinders,
}

impl Halt {
    pub fn compared_functions(query: Span) -> Halt {
        let problem =
            Problem::error(Code::ComparedFunctions, query, "this query came to compare functions with `==` or `\\=`");
        problem.hint("those work on first-order data only").into()
    }

    /// For a primitive that has no equations to narrow with.
    pub fn unbound_operand(call: &str, query: Span) -> Halt {
        let problem = Problem::error(Code::UnboundVariable, query, format!("an operand of `{call}` is unbound"));
        problem.hint("this function is built in and cannot guess; let an earlier goal bind the operand").into()
    }
}

impl From<Problem> for Halt {
    fn from(problem: Problem) -> Halt {
        Halt::Error(Box::new(problem))
    }
}

/// A depth-first search.
pub trait Engine {
    /// Goes back to the start.
    fn start(&mut self, bounds: Bounds);

    fn resume(&mut self, meter: &mut Meter) -> Result<Progress, Halt>;

    /// Whether a choice is left. If not, the last answer was the only one still to come.
    fn has_alternatives(&self) -> bool;
}

pub struct Meter {
    pub options: Options,
    pub stats: Stats,
    pub work: Work,
    /// Memory held outside the engine.
    pub held: u64,
    /// Present when tracing. A full one ends the query as the limit on steps does.
    pub recorder: Option<Recorder>,
    /// False if answers are read only as terms. Their texts are then empty, and tell none apart.
    pub wants_text: bool,
    /// The last call that was seen to match no equation.
    pub unmatched_call: Option<String>,
    /// For a query with an objective: its best answer so far, and who is told of each.
    pub best: Option<Answer>,
    pub on_improvement: Option<fn(&Answer)>,
    running_since: Instant,
    /// What has been charged since the limits were last looked at.
    unchecked_work: Cell<usize>,
    /// What the system leaves of the memory in `options`, once an engine has asked.
    scarce_memory: OnceCell<Option<u64>>,
}

impl Meter {
    pub fn new(options: Options) -> Meter {
        Meter {
            work: Work::new(options.work),
            options,
            stats: Stats::default(),
            held: 0,
            recorder: None,
            wants_text: true,
            unmatched_call: None,
            best: None,
            on_improvement: None,
            running_since: Instant::now(),
            unchecked_work: Cell::new(0),
            scarce_memory: OnceCell::new(),
        }
    }

    pub fn improve(&mut self, answer: Answer) {
        self.on_improvement.into_iter().for_each(|tell| tell(&answer));
        self.best = Some(answer);
    }

    pub fn start_clock(&mut self) {
        self.running_since = Instant::now();
    }

    pub fn stop_clock(&mut self) {
        self.stats.time += self.running_since.elapsed();
    }

    /// How many steps to take before pausing. `slice` is about a millisecond's worth.
    pub fn allowance(&self, slice: u64) -> u64 {
        let slice = if self.options.search == Search::Fair { slice.min(Meter::FAIR_SLICE) } else { slice };
        self.options.steps.map_or(slice, |limit| slice.min(limit.saturating_sub(self.stats.steps)))
    }

    pub const FAIR_SLICE: u64 = 256;

    /// The memory left for the engine.
    pub fn memory(&self) -> u64 {
        self.scarce_memory().unwrap_or(self.options.memory).saturating_sub(self.held)
    }

    /// Lowers the limit on memory to what the system leaves. For an engine that reserves no address space of its own.
    pub fn fit_address_space(&self) {
        self.scarce_memory.get_or_init(|| scarce_memory(self.options.memory));
    }

    /// The limit on memory, if it has been lowered.
    pub fn scarce_memory(&self) -> Option<u64> {
        self.scarce_memory.get().copied().flatten()
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.options.time.map(|limit| limit.saturating_sub(self.stats.time + self.running_since.elapsed()))
    }

    pub fn check(&self) -> Result<(), Halt> {
        let Options { steps, time, interrupt, .. } = &self.options;
        let outcome = if interrupt.is_raised() {
            Outcome::Interrupted
        } else if steps.is_some_and(|limit| self.stats.steps > limit)
            || self.work.is_spent()
            || self.recorder.as_ref().is_some_and(Recorder::is_full)
        {
            Outcome::StepLimit
        } else if time.is_some_and(|limit| self.stats.time + self.running_since.elapsed() > limit) {
            Outcome::TimeLimit
        } else if self.memory() == 0 {
            Outcome::MemoryLimit
        } else {
            return Ok(());
        };
        Err(Halt::Limit(outcome))
    }

    /// Checks the limits, and that `bytes` more would fit.
    pub fn check_room(&self, bytes: u64) -> Result<(), Halt> {
        self.check()?;
        if bytes > self.memory() { Err(Halt::Limit(Outcome::MemoryLimit)) } else { Ok(()) }
    }

    /// Checks that the limits leave enough for a primitive, which cannot be stopped once it has begun.
    pub fn afford(&self, cost: Cost) -> Result<(), Halt> {
        const COPIES_AND_SCRATCH: u64 = 4;
        const WORK_PER_STEP: u64 = 32;
        let (words, work) = (cost.words as u64, cost.steps as u64);
        self.check_room(words.saturating_mul(COPIES_AND_SCRATCH * size_of::<u64>() as u64))?;
        self.work.spend(cost.steps);
        // Long multiplications take far less than their bound, but no less than this.
        let least_time = Duration::from_nanos(work.min(words.saturating_mul(WORK_PER_STEP)));
        if self.options.steps.is_some_and(|limit| self.stats.steps.saturating_add(work / WORK_PER_STEP) > limit) {
            Err(Halt::Limit(Outcome::StepLimit))
        } else if self.time_left().is_some_and(|left| left < least_time) {
            Err(Halt::Limit(Outcome::TimeLimit))
        } else {
            Ok(())
        }
    }

    /// Accounts for work that is no step, in nodes visited, and checks the limits every so often.
    #[inline]
    pub fn charge(&self, work: usize) -> Result<(), Halt> {
        const WORK_BETWEEN_CHECKS: usize = 2048;
        let unchecked = self.unchecked_work.get().saturating_add(work);
        let is_due = unchecked >= WORK_BETWEEN_CHECKS;
        self.unchecked_work.set(if is_due { 0 } else { unchecked });
        if !is_due {
            return Ok(());
        }
        self.work.spend(unchecked);
        self.check()
    }

    /// Prints a term, which may be small in memory and yet too large or too slow to write out.
    pub fn show<V: View>(&self, printer: &mut Printer, view: &V, root: V::Node) -> Result<String, Halt> {
        let mut text = String::new();
        // A string that grows needs room for its copy.
        let mut check = |text: &mut String| match self.check_room(2 * text.len() as u64) {
            Ok(()) => ControlFlow::Continue(()),
            Err(halt) => ControlFlow::Break(halt),
        };
        printer.write(view, root, &mut text, &mut check).break_value().map_or(Ok(text), Err)
    }
}
