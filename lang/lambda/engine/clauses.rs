//! Backchaining: choosing a clause, and unifying its head.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::assumptions::Candidate;
use super::program::Clause;
use super::{Alternative, Binders, Stepped, Stop, Task};
use crate::driver::{Halt, Meter};
use crate::lambda::terms::{Depth, Env, Expr, Form, Kind, Symbol, Value, Values};
use crate::lambda::unify::is_stuck;
use crate::rules::table::{Key, Table};
use crate::rules::{FunId, FunctionKind};
use crate::stack::deep;

/// For its clause and an alternative that holds it. The heap counts its values.
const BYTES_PER_ROW: u64 = 512;

/// The head of a clause while it is being unified.
struct Head<'c> {
    clause: &'c Clause,
    level: Depth,
    slots: SmallVec<[Option<Value>; 8]>,
    /// Patterns that need all the slots, each with its argument.
    later: SmallVec<[(&'c Expr, Value); 2]>,
}

/// Compares the roots only.
fn may_match(clause: &Clause, arguments: &[Value]) -> bool {
    clause.patterns.iter().zip(arguments).all(|(pattern, argument)| match (constructor(pattern), &argument.kind) {
        (Some(Symbol::Constant(wanted)), Kind::Rigid(Symbol::Constant(found))) => wanted == found,
        (Some(wanted), Kind::Rigid(found)) => wanted == found || argument.is_abstraction(),
        (Some(_), _) => !argument.head().is_name(),
        (None, _) => true,
    })
}

/// The constructor at the root of a pattern.
#[inline]
fn constructor(pattern: &Expr) -> Option<&Symbol> {
    let symbol = match pattern {
        Expr::Value(value) => value.symbol(),
        Expr::Node(node) => {
            if let Form::Symbol(symbol) = &node.form {
                Some(symbol)
            } else {
                None
            }
        }
        _ => None,
    };
    symbol.filter(|symbol| matches!(symbol, Symbol::Constant(_) | Symbol::Literal(_)))
}

impl Binders<'_> {
    /// Tries the clauses of a relation or a nondeterministic function, the assumed ones first.
    pub(super) fn resolve(
        &mut self,
        id: FunId,
        mut arguments: Values,
        call: Option<Value>,
        meter: &mut Meter,
    ) -> Stepped {
        arguments.iter_mut().for_each(|argument| *argument = self.unifier.heap.peek(argument));

        let own = match self.program.system.tables.get(&id) {
            Some(table) => self.matching_rows(id, table, &arguments, meter).map_err(Stop::Halt)?,
            None => self.program.clauses(id, &mut self.unifier.heap),
        };
        let mut candidates = self.scope.assumptions.candidates(id, arguments.first());
        for clause in own.iter().filter(|clause| may_match(clause, &arguments)) {
            candidates.push(Candidate { clause: clause.clone(), env: None });
        }
        self.unifier.heap.charge(own.len() + candidates.len());
        let is_function = self.program.system[id].kind == FunctionKind::Nondeterministic;
        self.branch.taints += u64::from(is_function);
        match (&candidates[..], &call) {
            ([only], _) => self.use_clause(only, &arguments, call, false),
            ([], Some(call)) if is_function && arguments.iter().any(is_stuck) => {
                self.leave_stuck(call);
                Ok(())
            }
            _ => self.choose(
                candidates
                    .into_iter()
                    .map(|candidate| Alternative::Clause {
                        candidate,
                        arguments: arguments.clone(),
                        call: call.clone(),
                    })
                    .collect(),
                meter,
            ),
        }
    }

    /// The clauses for the rows that have those of `arguments` that are evaluated and ground.
    fn matching_rows(
        &mut self,
        id: FunId,
        table: &Table,
        arguments: &[Value],
        meter: &mut Meter,
    ) -> Result<Rc<[Rc<Clause>]>, Halt> {
        let key = |argument| {
            let ground = self.read_ground(argument, 2 * table.longest_cell() + 2, meter);
            ground.filter(|(term, _)| !term.has_calls()).map_or_else(Key::default, |(term, _)| Key::whole(&term))
        };
        let (keys, mut characters) = (Vec::from_iter(arguments.iter().map(key)), FxHashMap::default());
        let clause = |row| {
            if let Some(known) = self.program.rows.get(&(id, row)) {
                return Ok(known.clone());
            }
            let rule = table.rule(self.program.system, id, row, &mut characters);
            meter.held += BYTES_PER_ROW;
            meter.charge(rule.left.size())?;
            let clause = self.program.clause(id, &rule, &mut self.unifier.heap);
            self.unifier.heap.charge(rule.left.size());
            self.unifier.heap.check_limits()?;
            self.program.rows.insert((id, row), clause.clone());
            Ok(clause)
        };
        table.matching(&keys).into_iter().map(clause).collect()
    }

    pub(super) fn use_clause(
        &mut self,
        Candidate { clause, env }: &Candidate,
        arguments: &[Value],
        call: Option<Value>,
        has_later: bool,
    ) -> Stepped {
        self.took(
            if env.is_some() {
                "assumption"
            } else if call.is_some() {
                "narrowing"
            } else {
                "backchaining"
            },
            clause.span,
        );
        let commits = call.is_some()
            && self.program.system[clause.function].kind == FunctionKind::Function
            && (has_later || !clause.conditions.is_empty());
        let commit = commits.then(|| self.commit_point(clause.function, has_later));
        let is_relation = self.program.system[clause.function].kind == FunctionKind::Relation;
        let level = call.as_ref().filter(|_| !is_relation).map_or(self.scope.depth, Value::depth);
        let mut head = Head { clause, level, slots: SmallVec::new(), later: SmallVec::new() };
        let env = match env {
            Some(outer) => {
                head.later.extend(clause.patterns.iter().zip(arguments.iter().cloned()));
                clause.variables.iter().fold(outer.clone(), |env, variable| env.with(self.variable(level, variable)))
            }
            None => {
                head.slots.resize_with(clause.variables.len(), || None);
                self.read_patterns(&mut head, &clause.patterns, arguments)?;
                let slots = head
                    .slots
                    .iter_mut()
                    .zip(&clause.variables)
                    .map(|(known, variable)| known.take().unwrap_or_else(|| self.variable(level, variable)));
                Env { slots: Some(slots.collect()), ..Env::default() }
            }
        };
        for (pattern, argument) in head.later {
            let pattern = self.eval(pattern, &env);
            self.unifier.unify(&pattern, &argument, self.scope.depth)?;
        }
        if let Some(call) = call {
            self.push(Task::Conclude { call, clause: clause.clone(), env: env.clone(), commit });
        }
        let has_eager = clause.span.is_some() && clause.variables.iter().any(|&(_, is_eager)| is_eager);
        let slots = has_eager.then(|| env.slots.clone()).flatten();
        if !clause.conditions.is_empty() {
            self.push(Task::Goals { goals: clause.conditions.clone(), next: 0, env });
        }
        if let Some(slots) = slots {
            let eager = slots.iter().zip(&clause.variables).filter(|(_, (_, is_eager))| *is_eager);
            eager.rev().for_each(|(value, _)| self.push(Task::Normalise(value.clone())));
        }
        Ok(())
    }

    /// A variable's first occurrence just names the argument, and constructors are matched without being built.
    fn read_patterns<'c>(&mut self, head: &mut Head<'c>, patterns: &'c [Expr], arguments: &[Value]) -> Stepped {
        for (pattern, argument) in patterns.iter().zip(arguments) {
            match pattern {
                &Expr::Slot(slot) if head.slots[slot].is_none() => head.slots[slot] = Some(argument.clone()),
                Expr::Node(node) if let Some(wanted) = constructor(pattern) => {
                    let argument = self.unifier.heap.peek(argument);
                    match argument.symbol() {
                        Some(found) if found == wanted && node.parts.len() == argument.arguments.len() => {
                            deep(|| self.read_patterns(head, &node.parts, &argument.arguments))?;
                        }
                        Some(Symbol::Constant(_)) => return Err(Stop::Failure),
                        _ if self.write(head, wanted, &node.parts, &argument) => {}
                        _ => head.later.push((pattern, argument)),
                    }
                }
                _ => head.later.push((pattern, argument.clone())),
            }
        }
        Ok(())
    }

    /// `F x̄ = c(Y₁, …, Yₙ)` for new variables `Yᵢ`, which are made raised from the start. False if it is not that.
    fn write(&mut self, head: &mut Head, symbol: &Symbol, parts: &[Expr], argument: &Value) -> bool {
        let mut slots = SmallVec::<[usize; 4]>::new();
        for part in parts {
            match *part {
                Expr::Slot(slot) if head.slots[slot].is_none() && slots.last() < Some(&slot) => slots.push(slot),
                _ => return false,
            }
        }
        let type_of = |&slot: &usize| head.clause.variables[slot].0.clone();
        let Some(values) = self.unifier.imitate_pattern(argument, symbol, &slots, type_of, head.level) else {
            return false;
        };
        slots.iter().zip(&values).for_each(|(&slot, value)| head.slots[slot] = Some(value.clone()));
        true
    }
}
