//! The machine as an engine: compiling, counting, and turning its heap into answers.

use super::code::{Builtin, Observation};
use super::compile::compile;
use super::plan::{Mode, Plan};
use super::run::{Event, HeapView, Machine, Node};
use super::store::Nursery;
use super::store::layout::DEEPEST;
use super::tracer::{Tracer, show_call};
use super::word::Word;
use crate::driver::{
    Answer, Bounds, Constraint, Ending, Engine, Found, Halt, Meter, Options, Outcome, Progress, Search,
};
use crate::rules::print::Printer;
use crate::rules::{Query, System};
use crate::text::{Code, Problem};

const STEPS_BETWEEN_PAUSES: u64 = 50_000;

pub struct Need<'a> {
    system: &'a System,
    query: &'a Query,
    mode: Mode,
    /// Made when it is first needed.
    machine: Option<Machine>,
    bounds: Bounds,
    too_long: u64,
    has_answered: bool,
    tracer: Tracer<'a>,
}

impl<'a> Need<'a> {
    pub fn new(system: &'a System, query: &'a Query) -> Self {
        Need {
            system,
            query,
            mode: Mode::Functional,
            machine: None,
            bounds: Bounds::NONE,
            too_long: 0,
            has_answered: false,
            tracer: Tracer::new(system, query),
        }
    }

    fn load(&mut self, options: &Options) -> Result<Machine, Halt> {
        // An equation that loops must not hide a later one, so a fair search needs its choice points.
        if options.search == Search::Fair && self.mode == Mode::Functional {
            self.mode = Mode::Searching;
        }
        let plan = Plan::new(self.system, self.query, self.mode);
        self.mode = plan.mode;
        let refuse = |code, message: String| Problem::error(code, self.query.span, message);
        let code = compile(&plan, self.query)
            .ok_or_else(|| refuse(Code::TooLarge, "the program is too large to compile".to_owned()))?;
        let nursery = if options.stress.tiny_heap {
            Nursery::Tiny
        } else if self.mode == Mode::Traced {
            Nursery::Large
        } else {
            Nursery::Adaptive
        };
        let mut machine = Machine::new(code, options, nursery)
            .map_err(|error| refuse(Code::OutOfMemory, format!("cannot reserve memory for this query: {error}")))?;
        machine.start(self.bounds);
        Ok(machine)
    }

    fn answer(&self, machine: &Machine, tuple: Word, meter: &mut Meter) -> Result<Option<Answer>, Halt> {
        let fields = machine.store.fields(tuple);
        let constraint = |pairs: Vec<(Word, Word)>| {
            Constraint::differ(pairs.into_iter().map(|(left, right)| (Node::Word(left), Node::Word(right))).collect())
        };
        let found = Found {
            value: Node::Word(fields[0]),
            variables: fields[1..].iter().copied().map(Node::Word).collect(),
            constraints: machine.waiting_constraints().into_iter().map(constraint).collect(),
        };
        found.answer(self.system, self.query, &HeapView { machine, system: self.system, marked: None }, meter)
    }

    fn progress(&mut self, machine: &mut Machine, event: Event, meter: &mut Meter) -> Result<Progress, Halt> {
        let can_be_cut = self.bounds.pauses != u32::MAX && self.mode != Mode::Functional;
        let (progress, ending) = match event {
            Event::OutOfFuel if can_be_cut && machine.store.count_pause() > self.bounds.pauses => {
                self.too_long += 1;
                machine.next = Builtin::Fail.label();
                (Progress::Paused, Some(Ending::CutOff))
            }
            Event::OutOfFuel => (Progress::Paused, None),
            Event::CutOff => (Progress::Paused, Some(Ending::CutOff)),
            Event::Observed(index, tuple) => {
                meter.recorder.iter_mut().for_each(|recorder| self.tracer.observe(machine, index, tuple, recorder));
                (Progress::Paused, None)
            }
            Event::Answer(tuple) => {
                self.has_answered = true;
                match self.answer(machine, tuple, meter)? {
                    Some(answer) => {
                        (Progress::Answer(answer.clone(), machine.store.depth()), Some(Ending::Answer(answer)))
                    }
                    None => (Progress::Paused, Some(Ending::unsatisfiable())),
                }
            }
            Event::Exhausted => {
                meter.recorder.iter_mut().for_each(|recorder| self.tracer.fail(recorder));
                (Progress::Finished { too_deep: machine.cutoffs, too_long: self.too_long }, None)
            }
            Event::OutOfMemory => return Err(Halt::Limit(Outcome::MemoryLimit)),
            Event::NeedsBinders => return Err(Halt::NeedsBinders),
            Event::ComparedFunctions => return Err(Halt::compared_functions(self.query.span)),
        };
        if let (Some(recorder), Some(ending)) = (&mut meter.recorder, ending) {
            self.tracer.end(machine, recorder, ending);
        }
        Ok(progress)
    }
}

impl Engine for Need<'_> {
    fn start(&mut self, bounds: Bounds) {
        (self.bounds, self.too_long) = (bounds, 0);
        self.machine.iter_mut().for_each(|machine| machine.start(bounds));
    }

    fn has_alternatives(&self) -> bool {
        self.machine.as_ref().is_none_or(|machine| machine.store.has_choices())
    }

    fn resume(&mut self, meter: &mut Meter) -> Result<Progress, Halt> {
        if meter.recorder.is_some() {
            self.mode = Mode::Traced;
        }
        let mut machine = match self.machine.take() {
            Some(machine) => machine,
            None => self.load(&meter.options)?,
        };
        machine.memory_limit = meter.memory();
        let (before, after_answer) = (machine.counts(), std::mem::take(&mut self.has_answered));
        let (event, steps) = machine.run(meter.allowance(STEPS_BETWEEN_PAUSES));
        let (after, stats) = (machine.counts(), &mut meter.stats);
        if let (Event::Exhausted | Event::ComparedFunctions, Mode::Functional, false) = (event, self.mode, after_answer)
        {
            (self.mode, stats.steps) = (Mode::Searching, 0);
            return Ok(Progress::Paused);
        }
        stats.steps += steps;
        stats.choices += after[0] - before[0];
        // Asking for the next answer backtracks, but is no failure.
        stats.failures += (after[1] - before[1]).saturating_sub(after_answer.into());
        stats.narrowings += after[2] - before[2];
        stats.rewrites = stats.steps.saturating_sub(stats.narrowings);
        stats.depth = stats.depth.max(Word(machine.store.get(DEEPEST)).small_value());
        let progress = self.progress(&mut machine, event, meter);
        self.machine = Some(machine);
        progress
    }
}

/// For a query without answers, the last call that matched no equation. The query is run again, within a budget
/// and the limit on time.
pub fn unmatched_call(system: &System, query: &Query, options: &Options) -> Option<String> {
    const MOST_STEPS: u64 = 200_000_000;
    const MOST_REPORTS: usize = 1000;
    let mut machine = Need { mode: Mode::Explained, ..Need::new(system, query) }.load(options).ok()?;
    let meter = Meter::new(Options { steps: None, ..options.clone() });
    let (mut steps, mut reports, mut last) = (0, 0, None);
    while steps < MOST_STEPS && reports < MOST_REPORTS && meter.check().is_ok() {
        let (event, taken) = machine.run(STEPS_BETWEEN_PAUSES);
        steps += taken;
        match event {
            Event::Observed(index, tuple) => {
                let Observation::NoMatch(id) = machine.code.observations[index] else { continue };
                // A call with variables may have been reached by backtracking out of an equation that did apply.
                let is_certain = system[id].rules.iter().all(|rule| rule.conditions.is_empty())
                    || !machine.store.contents(tuple, Word::NONE).variable;
                let view = HeapView { machine: &machine, system, marked: None };
                last = is_certain
                    .then(|| show_call(&mut Printer::new(system), &view, id, machine.store.fields(tuple)))
                    .or(last);
                reports += 1;
            }
            Event::OutOfFuel => {}
            _ => break,
        }
    }
    last
}
