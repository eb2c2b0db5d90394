//! One walk from first to last that folds what is known: constants, constructors, closures, small calls and jumps.
//!
//! It keeps the order of evaluation. Afterwards, a plain evaluation is a single operation.

mod calls;
mod cases;
mod evaluations;
mod facts;
mod joins;

use rustc_hash::FxHashMap;

use super::{Callee, Optimiser};
use crate::machine::core::*;
use crate::rules::{Head, Term};
use crate::stack::deep;
use facts::{Fact, Facts};
use joins::Joins;

/// A constant may share its parts, and so unfold to far more than the code that built it.
const LARGEST_FOLDED_CONSTANT: usize = 1000;
/// A suspension that builds no more than this is dearer than what it puts off.
const MOST_HOISTED_STATEMENTS: usize = 6;

struct Simplifier<'s, 'a> {
    program: &'s mut Program<'a>,
    callees: &'s FxHashMap<ProcedureId, Callee>,
    shows_suspensions: bool,
    aliases: FxHashMap<Var, Atom>,
    facts: Facts,
    joins: Joins,
    room: usize,
    /// Whether the code in hand runs only after a failure or a vain attempt.
    is_cold: bool,
    has_changed: bool,
}

/// A block in the middle of the walk.
struct Walk {
    done: Vec<Statement>,
    /// The next is last.
    pending: Vec<Statement>,
    end: End,
}

/// What becomes of an end.
enum Rewritten {
    Done(Block),
    /// Still to be walked.
    Into(Block),
}

impl Optimiser<'_, '_> {
    /// What is copied is taken from `room`.
    pub(super) fn simplify(&mut self, body: &mut Block, room: &mut usize) -> bool {
        let mut simplifier = Simplifier {
            program: self.program,
            callees: &self.callees,
            shows_suspensions: self.plan.shows_suspensions,
            aliases: FxHashMap::default(),
            facts: Facts::default(),
            joins: Joins::default(),
            room: *room,
            is_cold: false,
            has_changed: false,
        };
        simplifier.joins.count(body);
        *body = simplifier.block(std::mem::take(body));
        *room = simplifier.room;
        simplifier.has_changed
    }
}

impl Walk {
    /// Goes on with `block`, in place of all that was pending.
    fn enter(&mut self, mut block: Block) {
        (self.pending, self.end) = block.take_apart();
        self.pending.reverse();
    }

    fn take_rest(&mut self) -> Block {
        let statements = std::mem::take(&mut self.pending).into_iter().rev().collect();
        Block { statements, end: std::mem::take(&mut self.end) }
    }

    /// Makes a tail of an evaluation whose value is only returned.
    fn finish(mut self, mut last: Block) -> Block {
        let (statements, mut end) = last.take_apart();
        self.done.extend(statements);
        if let Some(&Atom::Var(result)) = end.returned()
            && let Some(position) = self.done.iter().rposition(|statement| !statement.is_step())
        {
            match &mut self.done[position] {
                Statement::Eval { to, manner: Manner::Plain, body } if *to == result && body.is_bare() => {
                    end = std::mem::take(&mut body.end);
                    self.done.remove(position);
                }
                Statement::Do { action: Action::Force, operands } if operands[0] == result.into() => {
                    self.done.remove(position);
                }
                _ => {}
            }
        }
        Block { statements: self.done, end }
    }
}

impl Simplifier<'_, '_> {
    fn block(&mut self, block: Block) -> Block {
        let mark = self.facts.mark();
        let mut walk = Walk { done: Vec::new(), pending: Vec::new(), end: End::default() };
        walk.enter(block);
        let last = deep(|| {
            loop {
                while let Some(statement) = walk.pending.pop() {
                    self.statement(statement, &mut walk);
                }
                match self.end(std::mem::take(&mut walk.end)) {
                    Rewritten::Done(last) => break last,
                    Rewritten::Into(block) => walk.enter(block),
                }
                self.has_changed = true;
            }
        });
        self.facts.forget_since(mark);
        walk.finish(last)
    }

    fn atom(&self, atom: &Atom) -> Atom {
        let mut atom = atom;
        while let Some(alias) = atom.as_var().and_then(|var| self.aliases.get(&var)) {
            atom = alias;
        }
        match self.facts.about(atom) {
            Some(Fact::Constant(term)) => Atom::Constant(term.clone()),
            _ => atom.clone(),
        }
    }

    fn resolve(&self, atoms: &mut [Atom]) {
        atoms.iter_mut().for_each(|atom| *atom = self.atom(atom));
    }

    fn resolve_term(&self, term: &mut Term) {
        if term.occurrences().any(|id| self.aliases.contains_key(&Var(id))) {
            *term = term.substitute(&mut |id| Some(self.atom(&Var(id).into()).term()));
        }
    }

    fn alias(&mut self, var: Var, atom: Atom) {
        self.aliases.insert(var, atom);
        self.has_changed = true;
    }

    fn take_room(&mut self, size: usize) -> bool {
        self.room.checked_sub(size).map(|left| self.room = left).is_some()
    }

    fn statement(&mut self, statement: Statement, walk: &mut Walk) {
        match statement {
            Statement::Let { to, value, mut operands } => {
                self.resolve(&mut operands);
                self.define(to, value, operands, walk);
            }
            Statement::Delay { to, suspension } => self.delay(to, suspension, walk),
            Statement::Eval { to, manner, body } => self.evaluation(to, manner, body, walk),
            Statement::Do { action, mut operands } => {
                self.resolve(&mut operands);
                let is_needless = match action {
                    Action::Force => self.facts.is_evaluated(&operands[0]),
                    Action::Normalise => {
                        operands[0].as_var().is_none() || matches!(self.facts.about(&operands[0]), Some(Fact::Flat))
                    }
                    _ => false,
                };
                if !is_needless {
                    operands.iter().for_each(|operand| self.facts.learn_evaluated(operand));
                    walk.done.push(Statement::Do { action, operands });
                }
            }
        }
    }

    fn define(&mut self, to: Var, mut value: Value, mut operands: Vec<Atom>, walk: &mut Walk) {
        if let Value::Global(id) = value {
            match self.inline_global(id) {
                Some(body) => self.hoist(to, body, walk),
                None => walk.done.push(Statement::Let { to, value, operands }),
            }
            return;
        }
        if let Some(atom) = fold(&value, &operands).or_else(|| self.facts.holder(&value, &operands).map(Atom::Var)) {
            return self.alias(to, atom);
        }
        if let Value::Successors(_, count) = &mut value
            && let Some(Fact::Built(Value::Successors(_, more), inner)) = self.facts.about(&operands[0])
        {
            *count += more;
            operands = vec![self.atom(&inner[0])];
        }
        self.facts.learn(to, Fact::Built(value.clone(), operands.clone()));
        walk.done.push(Statement::Let { to, value, operands });
    }

    fn delay(&mut self, to: Var, mut suspension: Suspension, walk: &mut Walk) {
        let body = self.block(suspension.body);
        let work = body.statements.iter().filter(|statement| !statement.is_step());
        let only_builds = body.end.returned().is_some() && body.statements.iter().all(Statement::only_builds);
        if only_builds && !self.shows_suspensions && work.count() <= MOST_HOISTED_STATEMENTS {
            return self.hoist(to, body, walk);
        }
        suspension.body = body;
        self.resolve_term(&mut suspension.origin);
        self.facts.learn(to, Fact::Suspended);
        walk.done.push(Statement::Delay { to, suspension });
    }

    /// Builds here what `body`, which evaluates nothing, would return.
    fn hoist(&mut self, to: Var, mut body: Block, walk: &mut Walk) {
        let (statements, end) = body.take_apart();
        walk.pending.push(Statement::Let { to, value: Value::Alias, operands: end.operands().to_vec() });
        walk.pending.extend(statements.into_iter().rev().filter(|statement| !statement.is_step()));
    }

    fn end(&mut self, end: End) -> Rewritten {
        match end {
            End::Tail { operation, mut operands } => {
                self.resolve(&mut operands);
                let expansion = match operation {
                    Operation::Jump(join) => self.jump(join, &operands),
                    _ => self.expand(operation, &operands),
                };
                expansion.map_or_else(|| Rewritten::Done(End::Tail { operation, operands }.into()), Rewritten::Into)
            }
            End::Branch { test, operands, arms } => self.case(test, self.atom(&operands[0]), arms),
            End::Join(join) => Rewritten::Done(self.join(*join)),
            End::Fail(mut call) => {
                call.iter_mut().for_each(|call| self.resolve_term(call));
                Rewritten::Done(End::Fail(call).into())
            }
        }
    }
}

/// The atom for a value that needs no building.
fn fold(value: &Value, operands: &[Atom]) -> Option<Atom> {
    let head = match value {
        Value::Alias => return Some(operands[0].clone()),
        _ if operands.iter().any(|operand| operand.as_var().is_some()) => return None,
        Value::Construct(id) => Head::Constructor(*id),
        Value::Successors(zero, count) => Head::Plus(*zero, count.clone()),
        Value::Closure(_) | Value::Global(_) | Value::Variable { .. } | Value::Row => return None,
    };
    let term = Term::new(head, operands.iter().map(Atom::term).collect());
    (term.size() <= LARGEST_FOLDED_CONSTANT).then_some(Atom::Constant(term))
}
