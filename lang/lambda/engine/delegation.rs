//! Choosing the calls that are handed to a faster engine.
//!
//! Handing one over costs a compilation, so the outermost call in progress is watched, and goes only once it has
//! proved expensive. The other engine gives whole values. If no more than the root is needed, the rest might loop or
//! fail, so the two engines take turns with growing budgets, and only a value is believed.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::errand::{Delegate, Errand, Report};
use super::program::symbol_of;
use super::{Binders, Branch, Stepped, Stop};
use crate::driver::{Answer, Halt, Meter};
use crate::lambda::terms::{Kind, Symbol, Value, Values};
use crate::lambda::unify::Pair;
use crate::list::List;
use crate::rules::{FunId, FunctionKind, Rule, System, TypeHead, TypeId};

/// In tasks, each of which takes about as long as a hundred steps of the other engine.
const PATIENCE: u64 = 2000;
const STEPS_FOR_A_TASK: u64 = 128;
const LARGEST_TERM: usize = 20_000;

pub struct Delegation<'a> {
    delegate: &'a dyn Delegate,
    /// How many tasks have been done.
    clock: u64,
    watch: Option<Watch>,
    /// For a function whose call was watched in vain: until when it is left alone, and for how long that was.
    respites: FxHashMap<FunId, (u64, u64)>,
    /// The functions that can lead to a choice or to a new variable.
    searching: OnceCell<FxHashSet<FunId>>,
}

struct Watch {
    call: Value,
    function: FunId,
    /// Whether all of its value is needed.
    is_whole: bool,
    /// The state to go on from once it has its value.
    branch: Branch,
    choices: usize,
    postponed: List<Pair>,
    started: u64,
    due: u64,
    /// Kept between turns.
    errand: Option<Errand>,
}

impl<'a> Delegation<'a> {
    pub fn new(delegate: &'a dyn Delegate) -> Self {
        Delegation { delegate, clock: 0, watch: None, respites: FxHashMap::default(), searching: OnceCell::new() }
    }

    /// Stops watching, if the call began after the search had more than `choices` choice points.
    pub fn back_to(&mut self, choices: usize) {
        if self.watch.as_ref().is_some_and(|watch| choices <= watch.choices) {
            self.end_watch();
        }
    }

    fn end_watch(&mut self) {
        if let Some(Watch { function, errand: Some(_), .. }) = self.watch.take() {
            self.give_respite(function);
        }
    }

    fn give_respite(&mut self, function: FunId) {
        let (until, length) = self.respites.entry(function).or_insert((0, PATIENCE));
        *length = length.saturating_mul(2);
        *until = self.clock.saturating_add(*length);
    }
}

/// Whether the root of a value is all of it. That of a number is not, since `t + 1` is lazy.
fn is_flat(system: &System, id: FunId) -> bool {
    match system[id].result.head() {
        TypeHead::Data(TypeId::ARROW | TypeId::TUPLE) | TypeHead::Variable(_) => false,
        TypeHead::Data(id) => system.fields_of(id).next().is_none(),
    }
}

impl Binders<'_> {
    /// Hears that `value` is about to be evaluated, wholly or to its root.
    pub(super) fn consider_watching(&mut self, value: &Value, is_whole: bool, meter: &Meter) {
        if self.delegation.watch.is_some() {
            return;
        }
        let (call, clock) = (self.whnf(value), self.delegation.clock);
        let Kind::Call(Symbol::Function(function, _), None) = call.kind else { return };
        if self.delegation.respites.get(&function).is_some_and(|&(until, _)| clock < until) {
            return;
        }
        self.unifier.heap.note_changes_from_now();
        self.delegation.watch = Some(Watch {
            call,
            function,
            is_whole,
            branch: self.branch.clone(),
            choices: self.choices.len(),
            postponed: self.unifier.postponed.clone(),
            started: clock,
            due: clock.saturating_add(meter.options.stress.patience.unwrap_or(PATIENCE)),
            errand: None,
        });
    }

    /// Comes before each task. A trace shows every step, so it hands nothing over.
    pub(super) fn consider_delegating(&mut self, meter: &mut Meter) -> Option<Stepped> {
        let delegation = &mut self.delegation;
        delegation.clock += 1;
        if delegation.watch.as_ref()?.branch.tasks.is_same(&self.branch.tasks) {
            delegation.end_watch();
        }
        let mut watch = delegation.watch.take_if(|watch| watch.due <= delegation.clock && meter.recorder.is_none())?;
        if watch.errand.is_none() {
            watch.errand = self.errand_for(&watch.call, meter);
        }
        let Some(errand) = watch.errand.as_ref().filter(|_| self.is_undisturbed(&watch)) else {
            self.delegation.give_respite(watch.function);
            return None;
        };

        // A fair search must be able to cut a loop off, so it always takes turns.
        let system = self.program.system;
        let is_exact = watch.is_whole || is_flat(system, watch.function);
        let takes_turns = !is_exact || self.bounds.pauses != u32::MAX;
        let spent = self.delegation.clock - watch.started;
        let steps_left = meter.options.steps.map(|limit| limit.saturating_sub(meter.stats.steps));
        let budget = if takes_turns { Some(spent.saturating_mul(STEPS_FOR_A_TASK)) } else { steps_left };
        let (report, steps) = errand.run(self.delegation.delegate, system, meter, budget, self.unifier.heap.room());

        match report {
            Report::Value(answer) => {
                self.steps += steps;
                Some(self.take_value(watch, &answer).map_err(Stop::Halt))
            }
            Report::NoValue if is_exact => {
                self.steps += steps;
                self.drop_choices(watch.choices);
                Some(Err(Stop::Failure))
            }
            Report::Unfinished if takes_turns => {
                self.delegation.watch = Some(Watch { due: watch.started + 4 * spent, ..watch });
                None
            }
            Report::Unfinished => {
                meter.stats.steps += steps;
                meter.check().err().map(|halt| Err(Stop::Halt(halt)))
            }
            Report::NoValue | Report::Refused => {
                self.delegation.give_respite(watch.function);
                meter.check().err().map(|halt| Err(Stop::Halt(halt)))
            }
        }
    }

    /// Whether the work on the call has touched nothing outside it, and so may be abandoned.
    fn is_undisturbed(&self, watch: &Watch) -> bool {
        watch.branch.taints == self.branch.taints
            && watch.branch.constraints.is_same(&self.branch.constraints)
            && watch.postponed.is_same(&self.unifier.postponed)
            && !self.unifier.heap.has_noted_change()
    }

    /// The call as far as it has come, if it is ground, small enough, and deterministic.
    fn errand_for(&mut self, call: &Value, meter: &Meter) -> Option<Errand> {
        let (term, functions) = self.read_ground(call, LARGEST_TERM, meter)?;
        let (system, query) = (self.program.system, self.query);
        let searches =
            |id: FunId| system[id].kind != FunctionKind::Function || system[id].rules.iter().any(Rule::searches);
        let searching = self.delegation.searching.get_or_init(|| system.leading_to_any(searches, query.terms()));
        functions.is_disjoint(searching).then(|| Errand::new(&term, query.span))
    }

    fn take_value(&mut self, watch: Watch, answer: &Answer) -> Result<(), Halt> {
        let (system, heap) = (self.program.system, &self.unifier.heap);
        let value = answer.fold_value(|head, arguments: Vec<Value>| {
            heap.charge(1);
            heap.check_limits()?;
            let symbol = symbol_of(system, &head).ok_or(Halt::NeedsBinders)?;
            Ok::<_, Halt>(heap.rigid(symbol, Values::from_vec(arguments)))
        })?;
        self.drop_choices(watch.choices);
        self.branch = Branch { pauses: self.branch.pauses, ..watch.branch };
        self.unifier.heap.set_link(&watch.call, value);
        self.delegation.respites.remove(&watch.function);
        Ok(())
    }
}
