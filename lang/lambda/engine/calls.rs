//! Evaluating a call to head normal form: rewriting, narrowing, or finding that it is stuck on a bound name.

use std::rc::Rc;

use super::assumptions::{Assumptions, Candidate};
use super::commit::Undecided;
use super::compare::Comparison;
use super::program::{Clause, boole};
use super::{Alternative, Binders, Scope, Stepped, Task};
use crate::driver::Meter;
use crate::lambda::terms::{Expr, Form, Kind, Symbol, Value};
use crate::lambda::unify::{Pair, is_stuck};
use crate::rules::{ConId, FunId, FunctionKind, Primitive};

/// What a left-hand side asks of the arguments.
#[derive(PartialEq)]
enum Demand {
    Nothing,
    /// With whether the variable could also come to be a bound name.
    Guess(bool),
    Call(Value),
    Name,
    Clash,
}

impl Binders<'_> {
    pub(super) fn evaluate(
        &mut self,
        value: &Value,
        candidates: Option<Rc<[Rc<Clause>]>>,
        meter: &mut Meter,
    ) -> Stepped {
        let call = self.whnf(value);
        if let Kind::Call(_, Some(context)) = &call.kind {
            self.enter(Scope { assumptions: Assumptions::of(context.clone()), ..self.scope });
        }
        match &call.kind {
            Kind::Applied(head) if head.is_call() => {
                self.first_evaluate(head.clone(), &call, None);
                Ok(())
            }
            Kind::Call(Symbol::If, _) => self.conditional(&call, meter),
            Kind::Call(Symbol::Equal, _) => self.compare(
                Comparison::of([(call.arguments[0].clone(), call.arguments[1].clone())], Some(call.clone())),
                meter,
            ),
            &Kind::Call(Symbol::Function(id, _), _) if self.program.system[id].kind != FunctionKind::Function => {
                self.resolve(id, call.arguments.clone(), Some(call.clone()), meter)
            }
            &Kind::Call(Symbol::Function(id, _), _) => {
                let primitive = Primitive::of(id).filter(|_| candidates.is_none());
                if let Some(stepped) = primitive.and_then(|primitive| self.compute(primitive, &call, meter)) {
                    return stepped;
                }
                let candidates = candidates.unwrap_or_else(|| self.program.clauses(id, &mut self.unifier.heap));
                self.narrow(id, &call, &candidates, meter)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn first_evaluate(&mut self, inner: Value, call: &Value, candidates: Option<Rc<[Rc<Clause>]>>) {
        self.push(Task::Evaluate(call.clone(), candidates));
        self.push(Task::Evaluate(inner, None));
    }

    pub(super) fn update(&mut self, call: &Value, result: Value) {
        self.unifier.heap.set_link(call, result.clone());
        if result.reach().is_none() && result.symbol().is_none() {
            self.push(Task::Evaluate(result, None));
        }
    }

    pub(super) fn leave_stuck(&mut self, call: &Value) {
        if let Kind::Call(symbol, _) = &call.kind {
            self.took("stuck", None);
            self.unifier.heap.set_link(call, self.unifier.heap.rigid(symbol.clone(), call.arguments.clone()));
        }
    }

    /// The guess that remains beside the constructors: a later binding will leave the call stuck on a bound name.
    pub(super) fn presume(&mut self, call: Value, clauses: Rc<[Rc<Clause>]>) {
        // A clash that rests on a presumption says nothing about the calls around it.
        if let Some(Alternative::Forget { clashes }) =
            self.choices.last_mut().and_then(|choice| choice.alternatives.last_mut())
        {
            *clashes = self.unifier.stuck_clashes;
        }
        self.leave_stuck(&call);
        self.branch.taints += 1;
        self.branch.presumed.push((call, clauses));
    }

    /// Whether every call that was presumed to be stuck has turned out to be.
    pub(super) fn presumptions_hold(&mut self) -> bool {
        self.branch.presumed.clone().iter().all(|(call, clauses)| {
            let demands = Vec::from_iter(clauses.iter().map(|clause| self.demand(&clause.patterns, &call.arguments)));
            demands.contains(&Demand::Name)
                && demands.iter().all(|demand| matches!(demand, Demand::Name | Demand::Clash))
        })
    }

    fn conditional(&mut self, call: &Value, meter: &mut Meter) -> Stepped {
        let condition = self.whnf(&call.arguments[0]);
        let branch = |holds: bool| call.arguments[if holds { 1 } else { 2 }].clone();
        if condition.head().is_call() {
            self.first_evaluate(condition, call, None);
        } else if condition.is_flexible() {
            let guess = |holds| {
                Alternative::Tasks(vec![
                    Task::Unify(Pair {
                        left: condition.clone(),
                        right: boole(&self.unifier.heap, holds),
                        depth: self.scope.depth,
                    }),
                    Task::Update(call.clone(), branch(holds)),
                ])
            };
            return self.choose([true, false].map(guess).into(), meter);
        } else if is_stuck(&condition) {
            self.leave_stuck(call);
        } else {
            self.took("conditional", None);
            self.update(call, branch(condition.symbol() == Some(&Symbol::Constant(ConId::TRUE.0))));
        }
        Ok(())
    }

    fn narrow(&mut self, id: FunId, call: &Value, candidates: &[Rc<Clause>], meter: &mut Meter) -> Stepped {
        self.unifier.heap.charge(candidates.len());
        let mut demands: Vec<(&Rc<Clause>, Demand)> =
            candidates.iter().map(|clause| (clause, self.demand(&clause.patterns, &call.arguments))).collect();
        demands.retain(|(_, demand)| *demand != Demand::Clash);
        let by = |clause: &Rc<Clause>| Alternative::Clause {
            candidate: Candidate { clause: clause.clone(), env: None },
            arguments: call.arguments.clone(),
            call: Some(call.clone()),
        };

        // An equation that already matches comes before any guess, and for `or` and `and` before any evaluation.
        let waits = |(clause, demand): &(&Rc<Clause>, Demand)| {
            matches!(demand, Demand::Guess(_) | Demand::Name)
                || matches!(id, FunId::OR | FunId::AND) && *demand != Demand::Nothing && clause.conditions.is_empty()
        };
        if let Some((clause, Demand::Nothing)) =
            demands.iter().find(|demand| !waits(demand)).filter(|(clause, _)| clause.conditions.is_empty())
        {
            return self.choose(vec![by(clause)], meter);
        }
        if let Some((_, Demand::Call(inner))) = demands.iter().find(|(_, demand)| *demand != Demand::Name) {
            let all = demands.iter().map(|(clause, _)| (*clause).clone()).collect();
            let evaluation = vec![Task::Evaluate(inner.clone(), None), Task::Evaluate(call.clone(), Some(all))];
            // If the argument has no value, the equations that do not need it may still apply.
            let others: Rc<[_]> = demands
                .iter()
                .filter(|(clause, _)| !self.needs(clause, call, inner))
                .map(|(clause, _)| (*clause).clone())
                .collect();
            if others.is_empty() {
                return self.choose(vec![Alternative::Tasks(evaluation)], meter);
            }
            let undecided = Undecided { function: id, choice: self.choices.len() };
            let evaluation = [&evaluation[..1], &[Task::Evaluated(undecided)], &evaluation[1..]].concat();
            return self.choose(
                vec![
                    Alternative::Tasks(evaluation),
                    Alternative::Tasks(vec![Task::Evaluate(call.clone(), Some(others))]),
                ],
                meter,
            );
        }
        let mut alternatives: Vec<Alternative> =
            demands.iter().filter(|(_, demand)| *demand != Demand::Name).map(|(clause, _)| by(clause)).collect();
        if demands.iter().any(|(_, demand)| *demand == Demand::Name)
            && !demands.iter().any(|(_, demand)| matches!(demand, Demand::Guess(_)))
        {
            self.unifier.stuck_clashes += 1;
            alternatives.push(Alternative::Stuck { call: call.clone(), clashes: self.unifier.stuck_clashes - 1 });
        } else if self.scope.depth > 0 && demands.iter().any(|(clause, _)| !clause.conditions.is_empty()) {
            alternatives.push(Alternative::Stuck { call: call.clone(), clashes: self.unifier.stuck_clashes });
        }
        if demands.iter().any(|(_, demand)| *demand == Demand::Guess(true))
            && demands.iter().all(|(_, demand)| *demand != Demand::Nothing)
        {
            let clauses = demands.iter().map(|(clause, _)| (*clause).clone()).collect();
            alternatives.extend([Alternative::Presume(call.clone(), clauses), Alternative::Forget { clashes: 0 }]);
        }
        self.choose(alternatives, meter)
    }

    /// Whether `clause` has a constructor pattern for an argument that is `inner`, or waits for `inner` first.
    fn needs(&mut self, clause: &Clause, call: &Value, inner: &Value) -> bool {
        let is_direct = clause
            .patterns
            .iter()
            .zip(&call.arguments)
            .any(|(pattern, argument)| !matches!(pattern, Expr::Slot(_)) && self.whnf(argument) == *inner);
        is_direct || self.demand(&clause.patterns, &call.arguments) == Demand::Call(inner.clone())
    }

    /// The leftmost thing that the patterns wait for, unless one of them clashes.
    fn demand(&mut self, patterns: &[Expr], arguments: &[Value]) -> Demand {
        let mut pending: Vec<(Expr, Value)> = patterns.iter().cloned().zip(arguments.iter().cloned()).rev().collect();
        let mut demand = Demand::Nothing;
        while let Some((pattern, argument)) = pending.pop() {
            let (symbol, parts): (Symbol, Vec<Expr>) = match &pattern {
                Expr::Value(value) if let Some(symbol) = value.symbol() => {
                    (symbol.clone(), value.arguments.iter().cloned().map(Expr::Value).collect())
                }
                Expr::Node(node) if let Form::Symbol(symbol) = &node.form => (symbol.clone(), node.parts.to_vec()),
                _ => continue,
            };
            let mut argument = self.whnf(&argument);
            if let Symbol::Numeral(zero, wanted) | Symbol::Plus(zero, wanted) = &symbol {
                match self.gather(&argument) {
                    (count, rest) if count >= **wanted && !parts.is_empty() => {
                        pending.push((parts[0].clone(), self.unifier.number(*zero, count - &**wanted, rest.as_ref())));
                        continue;
                    }
                    (count, None) if count == **wanted => continue,
                    (count, Some(rest)) if count <= **wanted => argument = rest,
                    _ => return Demand::Clash,
                }
            }
            let found = match argument.symbol() {
                _ if argument.head().is_call() => Demand::Call(argument.clone()),
                _ if argument.is_flexible() => {
                    Demand::Guess(argument.head().depth() > 0 || self.scope.depth > 0 && !argument.arguments.is_empty())
                }
                _ if is_stuck(&argument) => Demand::Name,
                Some(found) if *found == symbol => {
                    pending.extend(parts.into_iter().zip(argument.arguments.iter().cloned()).rev());
                    continue;
                }
                _ => return Demand::Clash,
            };
            if demand == Demand::Nothing || found == Demand::Name {
                demand = found;
            }
        }
        demand
    }
}
