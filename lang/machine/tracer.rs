//! Turns what the machine reports into the steps of a trace.

use super::code::{Builtin, Site};
use super::core::Observation;
use super::explain::{printer, show_call};
use super::run::{HeapView, Lookup, Machine, Node};
use super::solver::{Unknown, Wide};
use super::store::layout::{GOALS, STEP};
use super::word::Word;
use crate::driver::{Ending, LONGEST_TRACED_TERM, Recorder, Step};
use crate::rules::print::{Printer, Terms};
use crate::rules::{FunId, FunctionKind, Query, System, Term};

const MOST_TRACED_GOALS: usize = 12;

pub struct Tracer<'a> {
    system: &'a System,
    query: &'a Query,
    printer: Printer<'a>,
    /// The call that has just matched no equation.
    mismatch: Option<String>,
    /// The cell of `!Value`.
    value: Word,
    /// The query's variables, with their first cells.
    names: Vec<(Word, String)>,
}

impl<'a> Tracer<'a> {
    pub fn new(system: &'a System, query: &'a Query) -> Self {
        Tracer { system, query, printer: printer(system), mismatch: None, value: Word::NONE, names: Vec::new() }
    }

    pub fn observe(&mut self, machine: &mut Machine, index: usize, tuple: Word, recorder: &mut Recorder) {
        let operands = machine.store.fields(tuple).to_vec();
        machine.store.set_argument(0, machine.store.memory[GOALS]);
        self.follow_names(machine);
        let mut step = Step::default();
        match machine.code.observations[index] {
            Observation::OuterGoals => return,
            Observation::Goals => return machine.store.assign(GOALS, tuple),
            Observation::Variables => {
                (self.printer, self.value) = (printer(self.system), operands[self.query.variables.len()]);
                let names = self.query.variables.iter().map(|variable| variable.name.as_str()).chain(["!Value"]);
                let named = operands.iter().zip(names).filter(|(_, name)| *name != "_");
                self.names = named.map(|(&cell, name)| (cell, name.to_owned())).collect();
                return self.names.iter().for_each(|(cell, name)| self.printer.name(cell.identity(), name.clone()));
            }
            Observation::NoMatch(id) => {
                self.mismatch = Some(format!("no equation applies to {}", self.call(machine, id, &operands)));
                return;
            }
            Observation::Guessed => {
                let goal = self.goals(machine, None, MOST_TRACED_GOALS);
                return recorder
                    .steps
                    .last_mut()
                    .into_iter()
                    .filter(|step| step.rule == "guess")
                    .for_each(|step| step.goal = goal.clone());
            }
            Observation::Enter(site) => {
                let Site { function, control, .. } = machine.code.sites[site];
                step.rule = match control.is_tabled().then(|| machine.look_up_table(site, tuple)) {
                    None => "nested search",
                    Some(Lookup::New) => "new table",
                    Some(Lookup::Open) => "open table",
                    Some(Lookup::Complete) => "table hit",
                };
                step.redex = self.call(machine, function, &operands);
            }
            Observation::Derived(id) => {
                let value = self.term(machine, operands[0], None);
                let result = match (self.system[id].control, self.system[id].kind) {
                    (control, _) if control.collects() => value,
                    (control, _) if control.is_negation() => "a solution, so this does not hold".to_owned(),
                    (_, FunctionKind::Relation) => self.call(machine, id, &operands[1..]),
                    _ => format!("{} = {value}", self.call(machine, id, &operands[1..])),
                };
                return self.end(machine, recorder, Ending::Derived(result));
            }
            Observation::Start => step.rule = "query",
            Observation::Guess => {
                (step.rule, step.redex) = ("guess", self.goals(machine, running(machine), 1));
                let [variable, value] = [operands[0], operands[1]].map(|word| self.term(machine, word, None));
                step.bindings.push(format!("{variable} ↦ {value}"));
            }
            Observation::Conditions(equation) => {
                step.redex = running(machine).map(|call| self.term(machine, call, Some(call))).unwrap_or_default();
                (step.rule, step.equation) = ("conditions", Some(equation));
            }
            Observation::Rewrite { equation: None, .. } if running(machine).is_none() => return,
            Observation::Rewrite { rule, equation } => {
                (step.rule, step.equation, step.redex) = (rule, equation, self.goals(machine, running(machine), 1));
                running(machine).into_iter().for_each(|call| machine.store.assign(call.0, operands[0]));
            }
        }
        self.add(machine, step, recorder);
    }

    /// A variable gets its range by being bound to a new one, which takes over its name.
    fn follow_names(&mut self, machine: &Machine) {
        for (cell, name) in self.names.iter().rev().filter(|(cell, _)| *cell != self.value && machine.ranges.is_active)
        {
            if machine.formula_of(*cell).is_some() {
                self.printer.name(machine.store.resolve(*cell).identity(), name.clone());
            }
        }
    }

    /// After [`Event::Propagated`](super::run::Event::Propagated).
    pub fn show_ranges(&mut self, machine: &mut Machine, recorder: &mut Recorder) {
        self.follow_names(machine);
        let mut shrunk = std::mem::take(&mut machine.ranges.shrunk);
        shrunk.retain(|unknown| unknown.variable(&machine.store) != Word::NONE);
        shrunk.sort_by_key(|unknown| unknown.serial(&machine.store));
        shrunk.dedup();
        let bindings = shrunk.iter().take(MOST_TRACED_GOALS).map(|&unknown| self.range(machine, unknown));
        let step = Step { rule: "propagation", bindings: bindings.collect(), ..Step::default() };
        if !shrunk.is_empty() {
            self.add(machine, step, recorder);
        }
    }

    fn range(&mut self, machine: &Machine, unknown: Unknown) -> String {
        let (store, variable) = (&machine.store, unknown.variable(&machine.store));
        let name = match store.resolve(variable).is_cell() || !variable.is_cell() {
            true => self.term(machine, variable, None),
            false => self.printer.abridged(&Terms(None), &Term::variable(variable.identity()), LONGEST_TRACED_TERM),
        };
        let bound = |bound: &Wide| bound.clone().finite().map(|value| value.to_string()).unwrap_or_default();
        let run = |[first, last]: &[Wide; 2]| {
            if first == last { bound(first) } else { format!("{}..{}", bound(first), bound(last)) }
        };
        match unknown.is_fixed(store) {
            true => format!("{name} ↦ {}", self.term(machine, variable, None)),
            false => format!("{name} in {}", Vec::from_iter(unknown.intervals(store).iter().map(run)).join(" ∪ ")),
        }
    }

    pub fn run_dry(&mut self) {
        self.mismatch = Some("a range has no value left".to_owned());
    }

    fn add(&mut self, machine: &mut Machine, mut step: Step, recorder: &mut Recorder) {
        step.goal = self.goals(machine, None, MOST_TRACED_GOALS);
        step.parent = (!recorder.steps.is_empty()).then(|| self.catch_up(machine, recorder));
        machine.store.assign(STEP, Word::small(recorder.add(step) as u64));
    }

    /// The step that the machine has come from. If it has backtracked, the branch that it left has failed.
    fn catch_up(&mut self, machine: &Machine, recorder: &mut Recorder) -> usize {
        let current = machine.store.memory[STEP].small_value() as usize;
        if current + 1 != recorder.steps.len() {
            self.fail(recorder);
        }
        self.mismatch = None;
        current
    }

    pub fn fail(&mut self, recorder: &mut Recorder) {
        let reason = self.mismatch.take().unwrap_or_else(|| "clash".to_owned());
        recorder
            .steps
            .last_mut()
            .into_iter()
            .for_each(|step| _ = step.ending.get_or_insert(Ending::Failure(reason.clone())));
    }

    pub fn end(&mut self, machine: &Machine, recorder: &mut Recorder, ending: Ending) {
        if !recorder.steps.is_empty() {
            let step = self.catch_up(machine, recorder);
            recorder.end(step, ending);
        }
    }

    fn call(&mut self, machine: &Machine, function: FunId, arguments: &[Word]) -> String {
        let view = HeapView { machine, system: self.system, marked: None };
        show_call(&mut self.printer, &view, function, arguments.iter().copied().map(Node::Word))
    }

    fn term(&mut self, machine: &Machine, word: Word, marked: Option<Word>) -> String {
        self.printer.abridged(&HeapView { machine, system: self.system, marked }, Node::Word(word), LONGEST_TRACED_TERM)
    }

    /// Each tuple of goals holds three fields for each goal, and then the goals outside it.
    fn goals(&mut self, machine: &Machine, marked: Option<Word>, most: usize) -> String {
        let store = &machine.store;
        let tuples = std::iter::successors(Some(store.memory[GOALS]), |&tuple| {
            tuple.is_object().then(|| store.fields(tuple).last().copied())?
        });
        let goals = tuples.filter(|tuple| tuple.is_object()).flat_map(|tuple| store.fields(tuple).chunks_exact(3));
        let show = |goal: &[Word]| {
            let relation = if goal[0] == Word::TRUE { "=" } else { "\\=" };
            // It is bound to its term before that is evaluated.
            let left = if goal[1] == self.value { "!Value".to_owned() } else { self.term(machine, goal[1], marked) };
            format!("{left} {relation} {}", self.term(machine, goal[2], marked))
        };
        goals.take(most).map(show).collect::<Vec<_>>().join(", ")
    }
}

/// The suspension of the call that is being reported on. Its update lies under the frame of the report, or for
/// arithmetic one frame further down.
fn running(machine: &Machine) -> Option<Word> {
    let update = machine.store.frames(&machine.code).take(3).find(|frame| frame.label == Builtin::Update.label())?;
    Some(machine.store.memory[update.start]).filter(|&cell| machine.store.is_running(cell))
}
