//! The checker that debug builds run after each pass: scopes, arities, and what pure code may do.

use rustc_hash::{FxHashMap, FxHashSet};

use super::*;
use crate::stack::deep;

/// Panics, naming `pass`, if the procedure is ill formed.
pub fn verify(program: &Program, id: ProcedureId, pass: &str) {
    let procedure = &program[id];
    let mut verifier = Verifier {
        program,
        context: format!("after {pass}, in {}", procedure.name),
        ever_bound: FxHashSet::default(),
        in_scope: FxHashSet::default(),
        joins: FxHashMap::default(),
        is_pure: procedure.is_pure,
    };
    verifier.block(&procedure.parameters, &procedure.body);
}

struct Verifier<'p> {
    program: &'p Program<'p>,
    context: String,
    ever_bound: FxHashSet<Var>,
    in_scope: FxHashSet<Var>,
    /// Each with its arity.
    joins: FxHashMap<JoinId, usize>,
    is_pure: bool,
}

impl Verifier<'_> {
    fn require(&self, condition: bool, rule: &str) {
        assert!(condition, "{}: {rule}", self.context);
    }

    fn bind(&mut self, var: Var) {
        let is_new = self.ever_bound.insert(var);
        self.require(is_new, "a variable is bound once");
        self.in_scope.insert(var);
    }

    fn atoms(&self, atoms: &[Atom]) {
        for atom in atoms {
            match atom {
                Atom::Var(var) => self.require(self.in_scope.contains(var), "a variable is in scope"),
                Atom::Constant(term) => {
                    self.require(!term.has_calls() && !term.has_variables(), "a constant is ground")
                }
            }
        }
    }

    fn block(&mut self, bound: &[Var], block: &Block) {
        bound.iter().for_each(|&var| self.bind(var));
        deep(|| {
            block.statements.iter().for_each(|statement| self.statement(statement));
            self.end(&block.end);
        });
        for var in bound.iter().copied().chain(block.statements.iter().filter_map(Statement::bound)) {
            self.in_scope.remove(&var);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        self.atoms(statement.operands());
        match statement {
            Statement::Let { value: Value::Closure(id), operands, .. } => {
                let callee = &self.program[*id];
                self.require(operands.len() < callee.parameters.len(), "a closure lacks an argument");
                self.require(callee.is_pure == self.is_pure, "closures stay on their own side");
            }
            Statement::Let { value: Value::Variable { .. } | Value::Row, .. } => {
                self.require(!self.is_pure, "pure code makes no variable")
            }
            Statement::Let { .. } => {}
            Statement::Delay { suspension, .. } => {
                self.require(suspension.is_pure || !self.is_pure, "pure code suspends only pure code");
                let joins = std::mem::take(&mut self.joins);
                let was_pure = std::mem::replace(&mut self.is_pure, suspension.is_pure);
                self.block(&[], &suspension.body);
                (self.joins, self.is_pure) = (joins, was_pure);
            }
            Statement::Eval { manner, body, .. } => {
                let has_exit = manner.exit().is_none_or(|join| self.joins.get(&join) == Some(&0));
                self.require(has_exit, "an evaluation leaves for a join point without parameters");
                let is_pure_manner = matches!(manner, Manner::Early | Manner::Rescued(_));
                self.require(self.is_pure || !is_pure_manner, "general code keeps its order");
                let joins = std::mem::take(&mut self.joins);
                self.block(&[], body);
                self.joins = joins;
            }
            Statement::Do { action, .. } => {
                let is_pure_action = matches!(action, Action::Force | Action::Normalise | Action::Step);
                self.require(is_pure_action || !self.is_pure, "pure code binds and commits nothing");
            }
        }
        statement.bound().into_iter().for_each(|var| self.bind(var));
    }

    fn end(&mut self, end: &End) {
        self.atoms(end.operands());
        match end {
            End::Tail { operation: Operation::Call(id), operands } => {
                let callee = &self.program[*id];
                self.require(operands.len() == callee.parameters.len(), "a call has all its arguments");
                self.require(callee.is_pure || !self.is_pure, "pure code calls only pure code");
            }
            End::Tail { operation: Operation::Jump(join), operands } => {
                self.require(self.joins.get(join) == Some(&operands.len()), "a jump fits a join point in scope")
            }
            End::Tail { .. } | End::Fail(_) => {}
            End::Branch { test, arms, .. } => {
                self.require(matches!(test, Test::Case | Test::Peek) || !self.is_pure, "pure code makes no choice");
                let patterns: FxHashSet<&Pattern> = arms.iter().map(|arm| &arm.pattern).collect();
                self.require(patterns.len() == arms.len(), "arms are distinct");
                arms.iter().for_each(|arm| self.block(&arm.fields, &arm.body));
            }
            End::Join(join) => {
                self.block(&join.parameters, &join.body);
                self.joins.insert(join.id, join.parameters.len());
                self.block(&[], &join.scope);
                self.joins.remove(&join.id);
            }
        }
    }
}
