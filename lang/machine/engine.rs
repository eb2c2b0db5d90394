//! The machine as an engine: compiling, counting, and turning its heap into answers.

use super::core::{self, Program};
use super::emit::emit;
use super::explain::{show_primitive, show_unmatched, show_value};
use super::failures;
use super::lower::lower;
use super::optimise::optimise;
use super::plan::{Mode, Plan};
use super::run::{Event, HeapView, Machine, Node, WaitingGoal};
use super::store::layout::{DEEPEST, NODES_PER_STEP, REPORTS};
use super::store::{Demands, Nursery};
use super::tracer::Tracer;
use super::word::Word;
use crate::driver::{
    Answer, Bounds, Constrained, Constraint, Ending, Engine, Found, Halt, Meter, Options, Outcome, Performer, Progress,
    Reply, Request, Review, Search,
};
use crate::rules::{Primitive, Query, System};
use crate::text::{Code, Problem};

const STEPS_BETWEEN_PAUSES: u64 = 50_000;
/// So many calls without a value are looked at, to explain a query that has no answer.
const MOST_REPORTS: u64 = 1000;

const BYTES_PER_ERROR: u64 = 512;

pub struct Need<'a> {
    system: &'a System,
    query: &'a Query,
    /// Made when it is first needed.
    machine: Option<Box<Machine>>,
    /// Whether the query is pure code, and so has one branch, which hides no other however long it runs.
    is_pure: bool,
    bounds: Bounds,
    too_long: u64,
    has_answered: bool,
    tracer: Tracer<'a>,
    performs: bool,
    request: Option<Request>,
    /// The errors that speculations have come to.
    deferred: Vec<Halt>,
}

/// The query in the core language, as it would be run.
pub fn core_text(system: &System, query: &Query, options: &Options) -> String {
    core::print(system, &compile(system, query, options, Mode::default()).1)
}

pub(super) fn compile<'a>(system: &'a System, query: &Query, options: &Options, mode: Mode) -> (Plan<'a>, Program<'a>) {
    let plan = Plan::new(system, query, Mode { is_fair: options.search == Search::Fair, ..mode });
    let mut program = lower(&plan, query);
    if cfg!(debug_assertions) {
        program.reachable().into_iter().for_each(|id| core::verify(&program, id, "lowering"));
    }
    optimise(&plan, &mut program, options.stress.skipped_passes);
    (plan, program)
}

fn nodes<'a>(pairs: Vec<(Word, Word)>) -> Vec<(Node<'a>, Node<'a>)> {
    pairs.into_iter().map(|(left, right)| (Node::Word(left), Node::Word(right))).collect()
}

impl<'a> Need<'a> {
    pub fn new(system: &'a System, query: &'a Query) -> Self {
        Need {
            system,
            query,
            machine: None,
            is_pure: false,
            bounds: Bounds::NONE,
            too_long: 0,
            has_answered: false,
            tracer: Tracer::new(system, query),
            performs: false,
            request: None,
            deferred: Vec::new(),
        }
    }

    /// For a query whose value is the steps of `main`.
    pub fn performing(self) -> Self {
        Need { performs: true, ..self }
    }

    fn load(&mut self, meter: &Meter) -> Result<Box<Machine>, Halt> {
        let (options, is_traced) = (&meter.options, meter.recorder.is_some());
        let (plan, program) =
            compile(self.system, self.query, options, Mode { is_traced, performs: self.performs, ..Mode::default() });
        let refuse = |code, message: String| Problem::error(code, self.query.span, message);
        let code = emit(&plan, &program)
            .ok_or_else(|| refuse(Code::TooLarge, "the program is too large to compile".to_owned()))?;
        self.is_pure = plan.is_pure;
        let is_nested = !code.sites.is_empty();
        let demands = Demands {
            undoes_pure_work: plan.shows_suspensions && options.search != Search::Depth && !is_nested,
            interrupts_pure_work: options.search == Search::Fair || is_nested,
        };
        let nursery = if options.stress.tiny_heap {
            Nursery::Tiny
        } else if is_traced {
            Nursery::Large
        } else {
            Nursery::Adaptive
        };
        let mut machine = Machine::new(code, options, nursery, demands)
            .map_err(|error| refuse(Code::OutOfMemory, format!("cannot reserve memory for this query: {error}")))?;
        machine.start(self.bounds);
        machine.store.set(REPORTS, if meter.wants_text && !is_traced { MOST_REPORTS } else { 0 });
        Ok(Box::new(machine))
    }

    fn answer(&self, machine: &mut Machine, tuple: Word, meter: &mut Meter) -> Result<Option<Answer>, Halt> {
        let waiting = machine.waiting_goals();
        let fields = machine.store.fields(tuple);
        let constraint = |goal| match goal {
            WaitingGoal::Differ(pairs) => Constraint::differ(nodes(pairs)),
            WaitingGoal::Negation(function, arguments) => Constraint::holds(Node::Call(function, arguments)),
            WaitingGoal::Value(call, Word::TRUE) => Constraint::holds(Node::Origin(call)),
            WaitingGoal::Value(call, value) => Constraint::equal(Node::Origin(call), Node::Word(value)),
        };
        let found = Found {
            value: Node::Word(fields[0]),
            variables: fields[1..].iter().copied().map(Node::Word).collect(),
            constraints: waiting.into_iter().map(constraint).collect(),
        };
        found.answer(self.system, self.query, &HeapView { machine, system: self.system, marked: None }, meter)
    }

    fn review(&self, machine: &mut Machine, meter: &mut Meter) -> Result<Review, Halt> {
        let derivation = machine.derivation();
        let typed = |(index, terms): (usize, Vec<Word>)| {
            (terms.into_iter().map(Node::Word).collect(), &machine.code.remarks[index][..])
        };
        let constrained = Constrained {
            disequalities: derivation.disequalities.into_iter().map(nodes).collect(),
            typed: derivation.remarks.into_iter().map(typed).collect(),
            is_visible: &|variable| derivation.visible.contains(&Word::cell(variable)),
            is_outer: &|variable| derivation.stand_ins.contains(&Word::cell(variable)),
        };
        constrained.review(self.system, &HeapView { machine, system: self.system, marked: None }, meter)
    }

    /// An error in a speculation is kept until the list is read so far.
    fn react(&mut self, machine: &mut Machine, event: Event, meter: &mut Meter) -> Result<Progress, Halt> {
        let is_reading_ahead =
            |halt: &Halt| !matches!(halt, Halt::Limit(_)) || matches!(event, Event::Costly(_) | Event::Deferred(_));
        match self.progress(machine, event, meter) {
            Err(halt) if machine.is_speculating() && is_reading_ahead(&halt) => {
                let number = if let Event::Deferred(number) = event { number } else { self.deferred.len() };
                if number == self.deferred.len() {
                    meter.held += BYTES_PER_ERROR;
                    self.deferred.push(halt);
                }
                machine.defer(number).map_or_else(|event| self.react(machine, event, meter), |()| Ok(Progress::Paused))
            }
            progress => progress,
        }
    }

    fn progress(&mut self, machine: &mut Machine, event: Event, meter: &mut Meter) -> Result<Progress, Halt> {
        let system = self.system;
        let can_be_cut = self.bounds.pauses != u32::MAX && !self.is_pure;
        let (progress, ending) = match event {
            Event::OutOfFuel if can_be_cut && machine.count_pause() > self.bounds.pauses => {
                self.too_long += 1;
                machine.cut_off();
                (Progress::Paused, Some(Ending::CutOff))
            }
            Event::OutOfFuel => (Progress::Paused, None),
            Event::CutOff => (Progress::Paused, Some(Ending::CutOff)),
            Event::Observed(index, tuple) => {
                meter.recorder.iter_mut().for_each(|recorder| self.tracer.observe(machine, index, tuple, recorder));
                (Progress::Paused, None)
            }
            Event::NoMatch(call) => {
                meter.unmatched_call = show_unmatched(machine, self.system, call).or(meter.unmatched_call.take());
                (Progress::Paused, None)
            }
            Event::NoValue(function, operands) => {
                let operands = machine.store.fields(operands);
                meter.unmatched_call = Some(show_primitive(machine, self.system, function, operands));
                (Progress::Paused, None)
            }
            Event::Costly(cost) => {
                meter.afford(cost)?;
                (Progress::Paused, None)
            }
            Event::Show(value) => {
                let Some(text) = show_value(machine, self.system, value, meter)? else {
                    let call = show_primitive(machine, self.system, Primitive::SHOW.row().function, &[value]);
                    return Err(Halt::unbound_operand(&call, self.query.span));
                };
                if !machine.give_text(&text) {
                    return self.progress(machine, Event::OutOfMemory, meter);
                }
                meter.stats.steps += text.len() as u64 / NODES_PER_STEP;
                (Progress::Paused, None)
            }
            Event::Request { kind, is_complete } => {
                self.request = Some(Request { kind, text: std::mem::take(&mut machine.text), is_complete });
                (Progress::Paused, None)
            }
            Event::Constrained => {
                let review = self.review(machine, meter)?;
                if let Err(event) = machine.reviewed(review) {
                    return self.progress(machine, event, meter);
                }
                (Progress::Paused, None)
            }
            Event::Propagated => {
                meter.recorder.iter_mut().for_each(|recorder| self.tracer.show_ranges(machine, recorder));
                (Progress::Paused, None)
            }
            Event::RanDry => {
                self.tracer.run_dry();
                (Progress::Paused, None)
            }
            Event::Improved(tuple) => {
                self.answer(machine, tuple, meter)?.into_iter().for_each(|answer| meter.improve(answer));
                (Progress::Paused, None)
            }
            Event::NoLowestValue => return Err(failures::no_lowest_value(self.query.span).into()),
            Event::Unbounded(search) => return Err(failures::unbounded(system, search).into()),
            Event::UnboundObjective(search) => return Err(failures::unbound_objective(system, search).into()),
            Event::Deferred(number) => return Err(self.deferred[number].clone()),
            Event::UnboundOuter(search, position) => {
                return Err(failures::unbound_outer(system, search, position).into());
            }
            Event::Undecided(search, terms) => return Err(failures::undecided(machine, system, search, terms).into()),
            Event::Cycle { search, table } => return Err(failures::cycle(machine, system, search, table).into()),
            Event::UnboundBest(id, arguments) => {
                return Err(failures::unbound_best(machine, system, id, arguments).into());
            }
            Event::PartlyBettered { function, worse, better } => {
                return Err(failures::partly_bettered(machine, system, function, [worse, better]).into());
            }
            Event::UnboundAction => return Err(Halt::unbound_action(self.query.span)),
            Event::Answer(tuple) => {
                self.has_answered = true;
                match self.answer(machine, tuple, meter)? {
                    Some(answer) => {
                        machine.store.set(REPORTS, 0);
                        (Progress::Answer(answer.clone(), machine.store.depth()), Some(Ending::Answer(answer)))
                    }
                    None => (Progress::Paused, Some(Ending::unsatisfiable())),
                }
            }
            Event::Exhausted => {
                meter.recorder.iter_mut().for_each(|recorder| self.tracer.fail(recorder));
                (Progress::Finished { too_deep: machine.cutoffs, too_long: self.too_long }, None)
            }
            Event::OutOfMemory => {
                let regions = &machine.store.regions;
                meter.stats.address_space = regions.is_cramped(machine.memory_limit).then_some(regions.capacity);
                return Err(Halt::Limit(Outcome::MemoryLimit));
            }
            Event::NeedsBinders => return Err(Halt::NeedsBinders),
            Event::ComparedFunctions => return Err(Halt::compared_functions(self.query.span)),
            Event::UnboundOperand(function, operands) => {
                let call = show_primitive(machine, self.system, function, machine.store.fields(operands));
                return Err(Halt::unbound_operand(&call, self.query.span));
            }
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
        let mut machine = match self.machine.take() {
            Some(machine) => machine,
            None => self.load(meter)?,
        };
        machine.memory_limit = meter.memory();
        let (before, after_answer) = (machine.counts(), std::mem::take(&mut self.has_answered));
        let (event, steps) = machine.run(meter.allowance(STEPS_BETWEEN_PAUSES));
        let (after, stats) = (machine.counts(), &mut meter.stats);
        stats.steps += steps;
        stats.choices += after[0] - before[0];
        // Asking for the next answer backtracks, but is no failure.
        stats.failures += (after[1] - before[1]).saturating_sub(after_answer.into());
        stats.narrowings += after[2] - before[2];
        stats.propagations += std::mem::take(&mut machine.ranges.solver.propagations);
        stats.rewrites = stats.steps.saturating_sub(stats.narrowings);
        stats.depth = stats.depth.max(Word(machine.store.get(DEEPEST)).small_value());
        let progress = self.react(&mut machine, event, meter);
        self.machine = Some(machine);
        progress
    }
}

impl Performer for Need<'_> {
    fn take_request(&mut self) -> Option<Request> {
        self.request.take()
    }

    fn reply(&mut self, reply: Reply, meter: &Meter) -> Result<(), Halt> {
        let has_room = self.machine.as_mut().is_some_and(|machine| {
            machine.store.set(REPORTS, MOST_REPORTS);
            machine.memory_limit = meter.memory();
            machine.reply(&reply)
        });
        if has_room { Ok(()) } else { Err(Halt::Limit(Outcome::MemoryLimit)) }
    }

    fn place(&self) -> Option<usize> {
        self.machine.as_ref()?.place
    }
}
