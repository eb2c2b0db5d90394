//! Keeps the call that a failure reports well formed.
//!
//! Being reported is no use of a variable, or a message would keep alive all that the passes remove. A variable that
//! is out of scope is replaced by its *ghost*: the term that it was built as.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::machine::core::*;
use crate::rules::{Head, Term};
use crate::stack::deep;

/// Ghosts inside ghosts are followed so far.
const DEEPEST_GHOST: usize = 3;
const LARGEST_REASON: usize = 200;

pub fn has_reasons(body: &Block) -> bool {
    body.descendants().any(|block| matches!(block.end, End::Fail(Some(_))))
}

pub fn ghost(program: &Program, statement: &Statement) -> Option<Term> {
    let (value, operands) = match statement {
        Statement::Delay { suspension, .. } => return Some(suspension.origin.clone()),
        Statement::Let { value, operands, .. } => (value, operands),
        Statement::Eval { .. } | Statement::Do { .. } => return None,
    };
    let head = match value {
        Value::Alias => return Some(operands[0].term()),
        Value::Closure(id) | Value::Global(id) => return Some(program[*id].origin.applied_to(operands)),
        Value::Construct(id) => Head::Constructor(*id),
        Value::Successors(zero, count) => Head::Plus(*zero, count.clone()),
        Value::Variable { .. } | Value::Row => return None,
    };
    Some(Term::new(head, operands.iter().map(Atom::term).collect()))
}

pub fn mend(parameters: &[Var], body: &mut Block, ghosts: &FxHashMap<Var, Term>) {
    if has_reasons(body) {
        Mender { ghosts, in_scope: FxHashSet::default() }.block(parameters, body);
    }
}

struct Mender<'m> {
    ghosts: &'m FxHashMap<Var, Term>,
    in_scope: FxHashSet<Var>,
}

impl Mender<'_> {
    fn block(&mut self, bound: &[Var], block: &mut Block) {
        self.in_scope.extend(bound);
        deep(|| {
            for statement in &mut block.statements {
                statement.body_mut().into_iter().for_each(|body| self.block(&[], body));
                self.in_scope.extend(statement.bound());
            }
            match &mut block.end {
                End::Branch { arms, .. } => arms.iter_mut().for_each(|arm| self.block(&arm.fields, &mut arm.body)),
                End::Join(join) => {
                    self.block(&join.parameters, &mut join.body);
                    self.block(&[], &mut join.scope);
                }
                End::Fail(Some(call)) => *call = self.term(call, DEEPEST_GHOST),
                End::Fail(None) | End::Tail { .. } => {}
            }
        });
        for var in bound.iter().copied().chain(block.statements.iter().filter_map(Statement::bound)) {
            self.in_scope.remove(&var);
        }
    }

    fn term(&self, term: &Term, depth: usize) -> Term {
        if term.occurrences().all(|id| id == Origin::UNKNOWN || self.in_scope.contains(&Var(id))) {
            return term.clone();
        }
        term.substitute(&mut |id| match self.ghosts.get(&Var(id)) {
            _ if self.in_scope.contains(&Var(id)) => None,
            Some(ghost) if depth > 0 && term.size() <= LARGEST_REASON => Some(self.term(ghost, depth - 1)),
            _ => Some(Term::variable(Origin::UNKNOWN)),
        })
    }
}
