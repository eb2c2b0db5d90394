//! `need` for queries that may unify functions or have `forall` or `=>`: an interpreter of Lλ with lazy narrowing.
//!
//! Expensive calls with no binders in them are handed to a faster engine.

mod actions;
mod assumptions;
mod calls;
mod clauses;
mod commit;
mod compare;
mod delegation;
mod errand;
mod finish;
mod lower_bounds;
mod primitives;
mod program;
mod show;

use std::rc::Rc;

use indexmap::IndexSet;

use super::terms::{Depth, Env, Expr, Kind, Ty, Value, Values};
use super::unify::{Clash, Imitation, Pair, Request, Snapshot, Unifier};
use crate::driver::{Bounds, Ending, Engine, Halt, Meter, Progress, Step};
use crate::list::List;
use crate::rules::print::Printer;
use crate::rules::{FunctionKind, Query, System, VarId};
use crate::stack::deep;
use crate::text::Span;
use actions::Performing;
use assumptions::{Assumptions, Candidate};
use commit::Undecided;
use delegation::Delegation;
pub use errand::Delegate;
use program::{Clause, Goal, Goals, Program, Translator};

const STEPS_BETWEEN_PAUSES: u64 = 256;
/// What a task is charged beside its walks, in nodes visited.
const WORK_PER_TASK: usize = 32;

/// Where a goal stands: under how many names, and with which assumptions.
#[derive(Clone, Default)]
struct Scope {
    depth: Depth,
    assumptions: Assumptions,
}

#[derive(Clone)]
enum Task {
    Goals {
        goals: Goals,
        next: usize,
        env: Env,
    },
    Unify(Pair),
    /// To head normal form. With candidates, by those equations only.
    Evaluate(Value, Option<Rc<[Rc<Clause>]>>),
    /// Ends the evaluation of an argument that only some equations need.
    Evaluated(Undecided),
    /// An equation has applied. `commit` is the choice point of the later ones.
    Conclude {
        call: Value,
        clause: Rc<Clause>,
        env: Env,
        commit: Option<usize>,
    },
    /// Overwrites a call, and goes on evaluating.
    Update(Value, Value),
    Normalise(Value),
    /// Overwrites an abstraction with its normalised body, if calls were made since the count.
    Close {
        abstraction: Value,
        name: Value,
        body: Value,
        calls_made: u64,
    },
    Compare(compare::Comparison),
    /// Overwrites a call of `show` whose operand has been normalised.
    Show(Value),
    /// A step of `main`, one whose text has been normalised, and what follows its reply.
    Perform(Value),
    Ask(Value),
    Resume,
    /// Huet's procedure and the query's value, until neither has anything to do.
    Finish {
        is_normal: bool,
    },
}

#[derive(Clone)]
enum Alternative {
    Clause {
        candidate: Candidate,
        arguments: Values,
        call: Option<Value>,
    },
    Tasks(Vec<Task>),
    /// No equation applied. If a bound name was why, the call is stuck.
    Stuck {
        call: Value,
        clashes: u64,
    },
    /// See [`Binders::presume`]. `Forget` always follows it.
    Presume(Value, Rc<[Rc<Clause>]>),
    Forget {
        clashes: u64,
    },
    Head(Imitation, Value, Value),
}

/// What a choice point saves, beside the bindings.
#[derive(Clone, Default)]
struct Branch {
    tasks: List<(Task, Scope)>,
    /// Each says that not all of its pairs are equal.
    constraints: List<(Vec<(Value, Value)>, Scope)>,
    /// The calls that are presumed to be stuck, with the equations that might apply to them.
    presumed: List<(Value, Rc<[Rc<Clause>]>)>,
    /// The variables of the query's own `exists`.
    witnesses: List<(VarId, Value)>,
    /// The innermost first.
    undecided: List<Undecided>,
    /// How many nondeterministic choices there have been.
    taints: u64,
    choices: u32,
    pauses: u32,
    step: usize,
    traced_bindings: List<String>,
}

struct Choice {
    branch: Branch,
    scope: Scope,
    snapshot: Snapshot,
    /// The last is the next.
    alternatives: Vec<Alternative>,
}

enum Stop {
    Failure,
    TooDeep,
    Halt(Halt),
}

impl From<Clash> for Stop {
    fn from(_: Clash) -> Stop {
        Stop::Failure
    }
}

type Stepped = Result<(), Stop>;

pub struct Binders<'a> {
    program: Program<'a>,
    query: &'a Query,
    unifier: Unifier,
    delegation: Delegation<'a>,
    branch: Branch,
    scope: Scope,
    choices: Vec<Choice>,
    /// The query's variables and its value.
    env: Env,
    value: Option<Value>,
    /// The state before anything was made.
    origin: Snapshot,
    bounds: Bounds,
    cut_off: (u64, u64),
    /// A round is begun within its first slice, so that its memory is counted.
    must_begin: bool,
    must_backtrack: bool,
    is_solved: bool,
    /// The count of bindings when the constraints were last looked at.
    constraints_seen: u64,
    steps: u64,
    /// What the last step did, for a trace.
    last: Option<(&'static str, Option<Span>)>,
    printer: Printer<'a>,
    /// The variables that the printer knows by their identity.
    shown: IndexSet<Value>,
    performing: Option<Performing>,
}

impl<'a> Binders<'a> {
    pub fn new(system: &'a System, query: &'a Query, delegate: &'a dyn Delegate) -> Self {
        let mut unifier = Unifier::default();
        unifier.heap.contextual = system.leading_to(FunctionKind::Relation, query.terms());
        Binders {
            program: Program::new(system),
            query,
            origin: unifier.snapshot(),
            unifier,
            delegation: Delegation::new(delegate),
            branch: Branch::default(),
            scope: Scope::default(),
            choices: Vec::new(),
            env: Env::default(),
            value: None,
            bounds: Bounds::NONE,
            cut_off: (0, 0),
            must_begin: true,
            must_backtrack: false,
            is_solved: false,
            constraints_seen: 0,
            steps: 0,
            last: None,
            printer: Printer::new(system),
            shown: IndexSet::new(),
            performing: None,
        }
    }

    /// For a query whose value is the steps of `main`.
    pub fn performing(mut self) -> Self {
        self.performing = Some(Performing::default());
        self
    }

    fn push(&mut self, task: Task) {
        self.branch.tasks.push((task, self.scope.clone()));
    }

    fn enter(&mut self, scope: Scope) {
        let heap = &mut self.unifier.heap;
        (heap.depth, heap.context, self.scope) = (scope.depth, scope.assumptions.to_context(), scope);
    }

    fn took(&mut self, rule: &'static str, equation: Option<Span>) {
        self.steps += 1;
        self.last = Some((rule, equation));
    }

    fn eval(&mut self, expr: &Expr, env: &Env) -> Value {
        self.unifier.heap.eval(expr, env)
    }

    fn whnf(&mut self, value: &Value) -> Value {
        self.unifier.heap.whnf(value)
    }

    fn variable(&mut self, level: Depth, (ty, is_eager): &(Ty, bool)) -> Value {
        let variable = self.unifier.heap.variable(level, ty.clone());
        if *is_eager {
            self.unifier.heap.mark(&variable, |marks| marks.is_eager = true);
        }
        variable
    }

    /// Turns what unification has asked for into tasks.
    fn take_requests(&mut self) -> Stepped {
        while let Some(request) = self.unifier.requests.pop() {
            match request {
                Request::Normalise(value) => self.push(Task::Normalise(value)),
                Request::Evaluate(value, pair) => {
                    let scope = Scope { depth: pair.depth, ..self.scope.clone() };
                    self.branch.tasks.push((Task::Unify(pair), scope.clone()));
                    self.branch.tasks.push((
                        if value.is_call() { Task::Evaluate(value, None) } else { Task::Normalise(value) },
                        scope,
                    ));
                }
            }
        }
        self.wake_constraints();
        Ok(())
    }

    /// Takes the first alternative, and leaves a choice point for the others.
    fn choose(&mut self, mut alternatives: Vec<Alternative>, meter: &mut Meter) -> Stepped {
        alternatives.reverse();
        let first = alternatives.pop().ok_or(Stop::Failure)?;
        if !alternatives.is_empty() {
            self.branch.choices += 1;
            if self.branch.choices > self.bounds.choices {
                return Err(Stop::TooDeep);
            }
            meter.stats.choices += 1;
            meter.stats.depth = meter.stats.depth.max(self.branch.choices.into());
            self.choices.push(Choice {
                branch: self.branch.clone(),
                scope: self.scope.clone(),
                snapshot: self.unifier.snapshot(),
                alternatives: std::mem::take(&mut alternatives),
            });
            return self.attempt(first, true);
        }
        self.attempt(first, false)
    }

    /// `has_later` says whether the newest choice point holds this alternative's siblings.
    fn attempt(&mut self, alternative: Alternative, has_later: bool) -> Stepped {
        match alternative {
            Alternative::Clause { candidate, arguments, call } => {
                self.use_clause(&candidate, &arguments, call, has_later)?
            }
            Alternative::Tasks(tasks) => {
                for task in tasks.into_iter().rev() {
                    if let Task::Evaluated(undecided) = task {
                        self.branch.undecided.push(undecided);
                    }
                    self.push(task);
                }
            }
            Alternative::Stuck { call, clashes } if self.unifier.stuck_clashes > clashes => self.leave_stuck(&call),
            Alternative::Stuck { .. } => return Err(Stop::Failure),
            Alternative::Presume(call, clauses) => self.presume(call, clauses),
            Alternative::Forget { clashes } => {
                self.unifier.stuck_clashes = clashes;
                return Err(Stop::Failure);
            }
            Alternative::Head(imitation, head, ty) => {
                self.took(if imitation.parameters.contains(&head) { "projection" } else { "imitation" }, None);
                self.unifier.give_head(&imitation, &head, &ty)?;
            }
        }
        Ok(())
    }

    fn drop_choices(&mut self, count: usize) {
        self.choices.truncate(count);
        if count == 0 {
            self.unifier.heap.forget_trail();
        }
        self.unifier.heap.keep_for(self.choices.last().map_or(&self.origin, |choice| &choice.snapshot).checkpoint);
    }

    /// `None` if no choice is left.
    fn backtrack(&mut self) -> Option<Stepped> {
        self.delegation.back_to(self.choices.len());
        let choice = self.choices.last_mut()?;
        self.unifier.restore(&choice.snapshot);
        self.branch = choice.branch.clone();
        let (scope, next, has_later) =
            (choice.scope.clone(), choice.alternatives.pop(), !choice.alternatives.is_empty());
        self.enter(scope);
        self.drop_choices(self.choices.len() - usize::from(!has_later));
        Some(next.map_or(Err(Stop::Failure), |alternative| self.attempt(alternative, has_later)))
    }

    fn step(&mut self, meter: &mut Meter) -> Stepped {
        if let Some(stepped) = self.consider_delegating(meter) {
            return stepped;
        }
        let Some((task, scope)) = self.branch.tasks.pop() else { return Err(Stop::Failure) };
        self.enter(scope);
        match task {
            Task::Goals { goals, next, env } => self.goals(goals, next, env, meter)?,
            Task::Unify(pair) => self.solve_pair(pair, meter)?,
            Task::Evaluate(value, candidates) => {
                if candidates.is_none() {
                    self.consider_watching(&value, false, meter);
                }
                self.evaluate(&value, candidates, meter)?;
            }
            Task::Conclude { call, clause, env, commit } => self.conclude(&call, &clause, &env, commit),
            Task::Evaluated(undecided) => self.evaluated(undecided.choice),
            Task::Update(call, result) => self.update(&call, result),
            Task::Normalise(value) => {
                self.consider_watching(&value, true, meter);
                self.normalise(&value);
            }
            Task::Close { abstraction, name, body, calls_made } => self.close(&abstraction, name, &body, calls_made),
            Task::Compare(comparison) => self.compare(comparison, meter)?,
            Task::Show(call) => self.show(&call, meter)?,
            Task::Perform(step) => self.perform(&step)?,
            Task::Ask(step) => self.ask(&step)?,
            Task::Resume => self.resume_with_reply()?,
            Task::Finish { is_normal } => self.finish(is_normal, meter)?,
        }
        Ok(())
    }

    /// Goes on to the first goal that is not a quantifier or an assumption, and starts on it.
    fn goals(&mut self, goals: Goals, mut next: usize, mut env: Env, meter: &mut Meter) -> Stepped {
        while let Some(goal) = goals.get(next) {
            next += 1;
            match goal {
                Goal::Exists(ty, is_eager, in_query) => {
                    let variable = self.variable(self.scope.depth, &(ty.clone(), *is_eager));
                    self.branch.witnesses.prepend(in_query.map(|id| (id, variable.clone())));
                    env = env.with(variable);
                }
                Goal::Forall(binder) => {
                    env = env.with(self.unifier.heap.name(self.scope.depth, binder.clone()));
                    self.scope.depth += 1;
                    self.unifier.heap.depth = self.scope.depth;
                    self.last = Some(("generic", None));
                }
                Goal::Assume(clause) => {
                    let assumptions = self.scope.assumptions.with(clause, &env, &mut self.unifier.heap);
                    self.enter(Scope { assumptions, ..self.scope });
                    self.last = Some(("augment", None));
                }
                _ => {
                    if next < goals.len() {
                        self.push(Task::Goals { goals: goals.clone(), next, env: env.clone() });
                    }
                    return self.goal(goal, env, meter);
                }
            }
            if meter.recorder.is_some() {
                self.push(Task::Goals { goals: goals.clone(), next, env });
                break;
            }
        }
        Ok(())
    }

    fn goal(&mut self, goal: &Goal, env: Env, meter: &mut Meter) -> Stepped {
        match goal {
            Goal::Holds(id, arguments) => {
                let arguments = self.unifier.heap.eval_all(arguments, &env);
                self.resolve(*id, arguments, None, meter)
            }
            Goal::Equal(left, right) => {
                let pair = Pair { left: self.eval(left, &env), right: self.eval(right, &env), depth: self.scope.depth };
                self.solve_pair(pair, meter)
            }
            Goal::Differ(left, right) => {
                let pair = (self.eval(left, &env), self.eval(right, &env));
                self.compare(compare::Comparison::of([pair], None), meter)
            }
            Goal::Scope(goals) => deep(|| self.goals(goals.clone(), 0, env, meter)),
            Goal::Exists(..) | Goal::Forall(_) | Goal::Assume(_) => Ok(()),
        }
    }

    /// A call may equal one that is stuck by having the same arguments, as well as by being evaluated.
    fn solve_pair(&mut self, pair: Pair, meter: &mut Meter) -> Stepped {
        let (left, right, postponed) = (self.whnf(&pair.left), self.whnf(&pair.right), self.unifier.postponed.clone());
        for (call, stuck) in [(&left, &right), (&right, &left)] {
            if let Some(stepped) = self.solve_lower_bound(call, stuck) {
                return stepped;
            }
            if let (Kind::Call(symbol, _), Some(same)) = (&call.kind, stuck.symbol())
                && symbol == same
                && !stuck.is_abstraction()
            {
                let rigid = self.unifier.heap.rigid(symbol.clone(), call.arguments.clone());
                let by_arguments = vec![Task::Unify(Pair { left: rigid, right: stuck.clone(), depth: pair.depth })];
                return self.choose(
                    vec![
                        Alternative::Tasks(by_arguments),
                        Alternative::Tasks(vec![Task::Evaluate(call.clone(), None), Task::Unify(pair)]),
                    ],
                    meter,
                );
            }
        }
        self.unifier.unify(&left, &right, pair.depth)?;
        self.took(if self.unifier.has_postponed_since(&postponed) { "postponing" } else { "unification" }, None);
        Ok(())
    }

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
