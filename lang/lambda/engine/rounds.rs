//! A round of the search, in slices between which the limits are looked at.

use super::program::Translator;
use super::{Binders, Branch, Choice, Scope, Stop, Task};
use crate::driver::{Bounds, Ending, Engine, Halt, Meter, Progress, Step};
use crate::lambda::terms::Env;

const STEPS_BETWEEN_PAUSES: u64 = 256;
/// What a task is charged beside its walks, in nodes visited.
const WORK_PER_TASK: usize = 32;

impl Binders<'_> {
    fn end_branch(&mut self, ending: Ending, meter: &mut Meter) {
        self.must_backtrack = true;
        meter.recorder.iter_mut().for_each(|recorder| recorder.end(self.branch.step, ending.clone()));
    }

    fn advance(&mut self, meter: &mut Meter) -> Result<Option<Progress>, Halt> {
        let before = meter.recorder.is_some().then(|| self.describe_next());
        let (stepped, redex) = match std::mem::take(&mut self.must_backtrack) {
            true => (self.backtrack(), None),
            false => (Some(self.step(meter)), before),
        };
        let Some(stepped) = stepped else {
            return Ok(Some(Progress::Finished { too_deep: self.cut_off.0, too_long: self.cut_off.1 }));
        };
        let stepped = stepped.and_then(|()| self.take_requests());
        self.unifier.heap.charge(WORK_PER_TASK);
        self.unifier.heap.check_limits()?;
        if let (Some((rule, equation)), true) = (self.last.take(), meter.recorder.is_some()) {
            let step = Step {
                parent: Some(self.branch.step),
                rule,
                equation,
                redex: redex.unwrap_or_default(),
                bindings: self.describe_bindings(),
                goal: self.describe_goals(),
                ending: None,
            };
            meter.recorder.iter_mut().for_each(|recorder| self.branch.step = recorder.add(step.clone()));
        }
        match stepped {
            Ok(()) if std::mem::take(&mut self.is_solved) => {
                let Some(answer) = self.answer(meter)? else {
                    meter.stats.failures += 1;
                    self.end_branch(Ending::unsatisfiable(), meter);
                    return Ok(None);
                };
                self.end_branch(Ending::Answer(answer.clone()), meter);
                return Ok(Some(Progress::Answer(answer, self.branch.choices)));
            }
            Ok(()) => {}
            Err(Stop::Halt(halt)) => return Err(halt),
            Err(Stop::Failure) => {
                meter.stats.failures += 1;
                self.must_backtrack = true;
                meter.recorder.is_some().then(|| self.end_branch(Ending::Failure("no unifier".to_owned()), meter));
            }
            Err(Stop::TooDeep) => {
                self.cut_off.0 += 1;
                self.withhold_rivals();
                self.end_branch(Ending::CutOff, meter);
            }
        }
        Ok(None)
    }

    fn begin_round(&mut self) {
        self.delegation.back_to(0);
        self.drop_choices(0);
        self.unifier.restore(&self.origin);
        self.branch = Branch::default();
        self.enter(Scope::default());
        (self.cut_off, self.must_backtrack) = ((0, 0), false);
        let mut translator = Translator::new(self.program.system, &self.query.variables, true, &mut self.unifier.heap);
        let (slots, goals, value) =
            (translator.slots(), translator.goals(&self.query.goals), translator.term(&self.query.value));
        self.env = Env { slots: Some(slots.iter().map(|slot| self.variable(0, slot)).collect()), ..Env::default() };
        let value = self.eval(&value, &self.env.clone());
        if self.performing.is_some() {
            return self.push(Task::Perform(value));
        }
        self.value = Some(value);
        self.push(Task::Finish { is_normal: false });
        self.push(Task::Goals { goals, next: 0, env: self.env.clone() });
    }

    fn run_slice(&mut self, meter: &mut Meter) -> Result<Progress, Halt> {
        if std::mem::take(&mut self.must_begin) {
            self.begin_round();
        }
        if meter.recorder.as_ref().is_some_and(|recorder| recorder.steps.is_empty()) {
            self.name_variables();
            let goal = self.describe_goals();
            meter
                .recorder
                .iter_mut()
                .for_each(|recorder| _ = recorder.add(Step { rule: "query", goal: goal.clone(), ..Step::default() }));
        }
        let allowance = if meter.recorder.is_some() { 0 } else { meter.allowance(STEPS_BETWEEN_PAUSES) };
        let mut progress = Ok(None);
        for _ in 0..=allowance {
            progress = self.advance(meter);
            if !matches!(progress, Ok(None)) || self.is_asking() {
                break;
            }
        }
        meter.stats.steps += std::mem::take(&mut self.steps);
        self.branch.pauses = self
            .branch
            .pauses
            .saturating_add((allowance > 0 || meter.stats.steps.is_multiple_of(Meter::FAIR_SLICE)).into());
        if matches!(progress, Ok(None)) && !self.must_backtrack && self.branch.pauses > self.bounds.pauses {
            self.cut_off.1 += 1;
            self.withhold_rivals();
            self.end_branch(Ending::CutOff, meter);
        }
        Ok(progress?.unwrap_or(Progress::Paused))
    }
}

impl Engine for Binders<'_> {
    fn start(&mut self, bounds: Bounds) {
        (self.bounds, self.must_begin) = (bounds, true);
    }

    fn has_alternatives(&self) -> bool {
        !self.choices.is_empty()
    }

    fn resume(&mut self, meter: &mut Meter) -> Result<Progress, Halt> {
        self.unifier.heap.enter_limits(meter, self.choices.len() * 4 * size_of::<Choice>());
        let progress = self.run_slice(meter);
        self.unifier.heap.leave_limits();
        self.unifier.heap.check_limits().and(progress)
    }
}
