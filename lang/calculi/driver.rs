//! Depth-first search over the steps of a calculus, with the counts and the trace.

use std::iter::Peekable;

use super::derivation::{Bindings, Branch, Checkpoint, Derivation, Mark, Shown, Task};
use super::strategies::{Calculus, calculus, name};
use super::{Move, Next, Stop, Verdict};
use crate::driver::{Answer, Bounds, Ending, Engine, Halt, Meter, Options, Progress, Step, Strategy};
use crate::rules::print::Printer;
use crate::rules::{Query, Rulebook, System, Term};

/// What a choice point keeps alive, roughly.
const BYTES_PER_CHOICE: u64 = 1000;
/// What a step costs beside its walks over terms and goals, in nodes visited.
const WORK_PER_STEP: usize = 24;

/// Where [`Driver::explore`] stops.
pub enum Reached {
    /// A branch whose goals are all solved.
    Solution,
    Pause,
    End,
}

struct Choice<'a> {
    branch: Branch,
    selected: Option<Task>,
    checkpoint: Checkpoint,
    moves: Peekable<Box<dyn Iterator<Item = Move<'a>> + 'a>>,
}

pub struct Driver<'a> {
    query: &'a Query,
    calculus: Calculus,
    pub(super) derivation: Derivation<'a>,
    choices: Vec<Choice<'a>>,
    bounds: Bounds,
    too_deep: u64,
    too_long: u64,
    /// Whether the current branch has ended.
    must_backtrack: bool,
    /// Names variables alike throughout a trace.
    printer: Printer<'a>,
}

impl<'a> Driver<'a> {
    /// `None` for `need`.
    pub fn new(system: &'a System, query: &'a Query, strategy: Strategy) -> Option<Self> {
        Some(Driver::of(system, query, calculus(strategy)?))
    }

    pub(super) fn of(system: &'a System, query: &'a Query, calculus: Calculus) -> Self {
        let derivation = Derivation {
            system,
            rules: Rulebook::new(system, calculus.forms),
            bindings: Bindings::new(system),
            branch: Branch::default(),
            selected: None,
            meter: Meter::new(Options::default()),
            most_pauses: u32::MAX,
            query: query.span,
            least_mark: calculus.least_mark,
            nondeterministic: system.nondeterministic(query.terms()),
        };
        let printer = Printer::new(system);
        Driver {
            query,
            calculus,
            derivation,
            choices: Vec::new(),
            bounds: Bounds::NONE,
            too_deep: 0,
            too_long: 0,
            must_backtrack: false,
            printer,
        }
    }

    /// The values of the query's variables in the answer just given.
    pub fn solution(&self) -> Vec<Term> {
        (0..self.query.variables.len()).map(|id| self.derivation.bindings.resolve(&Term::variable(id))).collect()
    }

    fn advance(&mut self) -> Result<Progress, Halt> {
        if self.derivation.meter.recorder.as_ref().is_some_and(|recorder| recorder.steps.is_empty()) {
            let goal = self.derivation.show_goals(&mut self.printer);
            self.record(Step { rule: "query", goal, ..Step::default() });
        }
        Ok(match self.explore()? {
            Reached::Solution => match self.conclude_branch()? {
                Some(answer) => Progress::Answer(answer, self.derivation.branch.choices),
                None => Progress::Paused,
            },
            Reached::Pause => Progress::Paused,
            Reached::End => Progress::Finished { too_deep: self.too_deep, too_long: self.too_long },
        })
    }

    /// Forgets all goals, bindings and choices.
    pub(super) fn clear(&mut self, bounds: Bounds) {
        (self.bounds, self.too_deep, self.too_long, self.must_backtrack) = (bounds, 0, 0, false);
        self.choices.clear();
        let derivation = &mut self.derivation;
        derivation.bindings.clear();
        (derivation.branch, derivation.most_pauses) = (Branch::default(), bounds.pauses);
    }

    pub(super) fn explore(&mut self) -> Result<Reached, Halt> {
        for _ in 0..Meter::FAIR_SLICE {
            self.derivation.bindings.charge(WORK_PER_STEP);
            self.derivation.bindings.alarm.check()?;
            let outcome = if std::mem::take(&mut self.must_backtrack) {
                let Some(choice) = self.choices.pop() else { return Ok(Reached::End) };
                self.derivation.bindings.undo(choice.checkpoint);
                self.take_next(choice)
            } else {
                self.derivation.wake_constraints();
                if self.derivation.branch.goals.first().is_none() {
                    self.must_backtrack = true;
                    return Ok(Reached::Solution);
                }
                self.step()
            };
            self.derivation.bindings.alarm.check()?;
            match outcome {
                Ok(()) => {}
                Err(Stop::Halt(halt)) => return Err(halt),
                Err(Stop::Failure(rule)) => {
                    self.derivation.meter.stats.failures += 1;
                    let reason = self.show_selected(None).map_or(rule.to_owned(), |task| format!("{rule}: {task}"));
                    self.end_branch(Ending::Failure(reason));
                }
                Err(cut) => {
                    *(if matches!(cut, Stop::TooLong) { &mut self.too_long } else { &mut self.too_deep }) += 1;
                    self.end_branch(Ending::CutOff);
                }
            }
        }
        Ok(Reached::Pause)
    }

    /// Ends a branch whose goals are all solved.
    fn conclude_branch(&mut self) -> Result<Option<Answer>, Halt> {
        let derivation = &mut self.derivation;
        let answer = if derivation.branch.has_decomposed_calls && !derivation.is_well_typed(self.query)? {
            Err(Ending::Failure("the answer is ill typed".to_owned()))
        } else {
            derivation.answer(self.query)?.ok_or_else(Ending::unsatisfiable)
        };
        derivation.meter.stats.failures += u64::from(answer.is_err());
        self.end_branch(answer.clone().map_or_else(|failure| failure, Ending::Answer));
        Ok(answer.ok())
    }

    fn step(&mut self) -> Result<(), Stop> {
        let checkpoint = self.derivation.meter.recorder.is_some().then(|| self.derivation.bindings.checkpoint());
        self.derivation.selected = None;
        let next = match (self.calculus.prepare)(&mut self.derivation) {
            Some(verdict) => Next::Only(verdict),
            None => self.select(),
        };
        let mut moves = match next {
            Next::Only(verdict) => return self.conclude(verdict, checkpoint),
            Next::Silent => return Ok(()),
            Next::Choice(moves) => moves.peekable(),
        };
        let first = moves.next().ok_or(Stop::Failure("no rule applies"))?;
        if moves.peek().is_some() {
            let Derivation { branch, meter, bindings, selected, .. } = &mut self.derivation;
            branch.choices += 1;
            if branch.choices > self.bounds.choices {
                return Err(Stop::TooDeep);
            }
            meter.stats.choices += 1;
            meter.stats.depth = meter.stats.depth.max(branch.choices.into());
            self.choices.push(Choice {
                branch: branch.clone(),
                selected: selected.clone(),
                checkpoint: bindings.checkpoint(),
                moves,
            });
        }
        let verdict = first(&mut self.derivation);
        self.conclude(verdict, checkpoint)
    }

    fn take_next(&mut self, mut choice: Choice<'a>) -> Result<(), Stop> {
        (self.derivation.branch, self.derivation.selected) = (choice.branch.clone(), choice.selected.clone());
        let (next, checkpoint) = (choice.moves.next().ok_or(Stop::Failure("no rule applies"))?, choice.checkpoint);
        if choice.moves.peek().is_some() {
            self.choices.push(choice);
        }
        let verdict = next(&mut self.derivation);
        self.conclude(verdict, Some(checkpoint))
    }

    /// Takes the first goal.
    fn select(&mut self) -> Next<'a> {
        let derivation = &mut self.derivation;
        derivation.selected = derivation.branch.goals.pop();
        match derivation.selected.clone() {
            Some(Task::Equal(left, right)) => {
                let (left, right) = (derivation.bindings.walk(&left), derivation.bindings.walk(&right));
                match derivation.weigh(&left).and_then(|()| derivation.weigh(&right)) {
                    Ok(()) => (self.calculus.solve)(derivation, &left, &right),
                    Err(stop) => Err(stop).into(),
                }
            }
            Some(Task::Compare { pairs, waiting, result }) => derivation.compare(pairs, waiting, result),
            Some(Task::Reduce { form, result }) => derivation.reduce(&form, result),
            Some(Task::Resume { call, candidates, other }) => name::resume(derivation, &call, candidates, &other),
            Some(Task::Irreducible(variables)) => {
                let values = variables.into_iter().map(Term::variable);
                let values = Term::tuple(values.filter(|value| derivation.bindings.has_redex(value)).collect());
                let values = derivation.bindings.resolve(&values);
                if let Err(stop) = derivation.weigh(&values) {
                    Err(stop).into()
                } else if derivation.is_reducible(&values) {
                    Err(Stop::Failure("a binding is not in normal form")).into()
                } else {
                    Next::Silent
                }
            }
            Some(Task::NeedsBinders) | None => Err(Halt::NeedsBinders.into()).into(),
        }
    }

    fn conclude(&mut self, verdict: Verdict, checkpoint: Option<Checkpoint>) -> Result<(), Stop> {
        let taken = verdict?;
        if self.derivation.bindings.has_bound_frozen {
            return Err(Stop::Failure("a frozen variable is bound"));
        }
        if let (Some(checkpoint), true) = (checkpoint, self.derivation.meter.recorder.is_some()) {
            let redex = self.show_selected(Some((&taken.redex, checkpoint))).unwrap_or_default();
            let (shown, printer) = (Shown::plain(&self.derivation.bindings), &mut self.printer);
            let binding = |id| {
                Some(format!(
                    "{} ↦ {}",
                    printer.term(&Term::variable(id)),
                    shown.term(printer, self.derivation.bindings.value(id)?)
                ))
            };
            let bindings = self.derivation.bindings.bound_since(checkpoint).take(12).filter_map(binding).collect();
            let goal = self.derivation.show_goals(&mut self.printer);
            self.record(Step {
                parent: Some(self.derivation.branch.step),
                rule: taken.rule,
                redex,
                bindings,
                goal,
                ending: None,
                equation: taken.equation,
            });
        }
        self.derivation.count_step(self.choices.len() as u64 * BYTES_PER_CHOICE)
    }

    /// The goal that was worked on, as it stood at a checkpoint. `None` when not tracing.
    fn show_selected(&mut self, at: Option<(&Option<Term>, Checkpoint)>) -> Option<String> {
        let Derivation { meter, bindings, selected, .. } = &self.derivation;
        let task = selected.as_ref().filter(|_| meter.recorder.is_some())?;
        let hidden: Vec<_> = at.iter().flat_map(|(_, checkpoint)| bindings.bound_since(*checkpoint)).collect();
        Shown { bindings, redex: at.and_then(|(redex, _)| redex.as_ref()), hidden: &hidden }
            .task(&mut self.printer, task)
    }

    fn record(&mut self, step: Step) {
        if let Some(recorder) = &mut self.derivation.meter.recorder {
            self.derivation.branch.step = recorder.add(step);
        }
    }

    fn end_branch(&mut self, ending: Ending) {
        self.must_backtrack = true;
        if let Some(recorder) = &mut self.derivation.meter.recorder {
            recorder.end(self.derivation.branch.step, ending);
        }
    }
}

impl Engine for Driver<'_> {
    fn start(&mut self, bounds: Bounds) {
        self.clear(bounds);
        let (derivation, query) = (&mut self.derivation, self.query);
        derivation.declare(&query.variables, query.terms());
        let value = derivation.fresh(Mark::Eager);
        derivation
            .push(Derivation::tasks(&query.goals, 0).into_iter().chain([Task::Equal(value, query.value.clone())]));
        self.printer = Printer::with_names(derivation.system, &query.variables);
        self.printer.name(query.variables.len(), "!Value".to_owned());
    }

    fn has_alternatives(&self) -> bool {
        !self.choices.is_empty()
    }

    fn resume(&mut self, meter: &mut Meter) -> Result<Progress, Halt> {
        meter.fit_address_space();
        self.derivation.bindings.alarm.set(meter);
        std::mem::swap(meter, &mut self.derivation.meter);
        let progress = self.advance();
        std::mem::swap(meter, &mut self.derivation.meter);
        self.derivation.bindings.alarm.check().and(progress)
    }
}
