//! One step of a branch: its next task, and the goals and equations among those.

use super::program::{Goal, Goals};
use super::{Alternative, Binders, Scope, Stepped, Stop, Task, compare};
use crate::driver::Meter;
use crate::lambda::terms::{Env, Kind};
use crate::lambda::unify::{Pair, Request};
use crate::stack::deep;

impl Binders<'_> {
    pub(super) fn step(&mut self, meter: &mut Meter) -> Stepped {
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
    pub(super) fn goals(&mut self, goals: Goals, mut next: usize, mut env: Env, meter: &mut Meter) -> Stepped {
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
    pub(super) fn solve_pair(&mut self, pair: Pair, meter: &mut Meter) -> Stepped {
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

    /// Turns what unification has asked for into tasks.
    pub(super) fn take_requests(&mut self) -> Stepped {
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
}
