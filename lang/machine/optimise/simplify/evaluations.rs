//! Flattens evaluations, so that what follows one learns from its inside.

use super::facts::Fact;
use super::{Simplifier, Walk};
use crate::machine::core::*;
use crate::rules::Primitive;
use crate::stack::deep;

impl Simplifier<'_, '_> {
    pub(super) fn evaluation(&mut self, to: Var, manner: Manner, mut body: Block, walk: &mut Walk) {
        match manner {
            Manner::Plain | Manner::Rescued(_) if body.is_bare() => {
                if let End::Tail { operation, operands } = std::mem::take(&mut body.end) {
                    self.operation(to, manner, operation, operands, walk);
                }
            }
            Manner::Plain => self.flatten(to, manner, body, walk),
            Manner::Rescued(rescue) if body.spine().all(can_be_rescued_in_parts) => {
                self.rescue_each(&mut body, rescue);
                self.flatten(to, manner, body, walk);
            }
            _ => self.keep_whole(to, manner, body, walk),
        }
    }

    fn keep_whole(&mut self, to: Var, manner: Manner, body: Block, walk: &mut Walk) {
        let body = self.block(body);
        let is_idle = body.statements.iter().all(Statement::is_step);
        if let Some(result) = body.end.returned().filter(|result| is_idle && self.facts.is_evaluated(result)) {
            self.joins.remove_exit(manner);
            return self.alias(to, result.clone());
        }
        if manner != Manner::Early {
            self.facts.learn(to, Fact::Evaluated);
        }
        walk.done.push(Statement::Eval { to, manner, body });
    }

    fn operation(&mut self, to: Var, manner: Manner, operation: Operation, mut operands: Vec<Atom>, walk: &mut Walk) {
        self.resolve(&mut operands);
        if let Some(body) = self.expand(operation, &operands) {
            self.has_changed = true;
            return walk.pending.push(Statement::Eval { to, manner, body });
        }
        if let Operation::Return = operation {
            self.aliases.insert(to, operands[0].clone());
            if manner == Manner::Plain || self.facts.is_evaluated(&operands[0]) {
                self.joins.remove_exit(manner);
                self.has_changed = true;
                return walk.pending.push(Statement::force(operands.remove(0)));
            }
        }
        let forced = match operation {
            Operation::Primitive(..) | Operation::Equal | Operation::Agree => operands.len(),
            Operation::Return | Operation::Apply => 1,
            _ => 0,
        };
        operands[..forced].iter().for_each(|operand| self.facts.learn_evaluated(operand));
        let is_flat = matches!(operation, Operation::Primitive(it @ Primitive::On(..), _) if it != Primitive::SHOW);
        self.facts.learn(to, if is_flat { Fact::Flat } else { Fact::Evaluated });
        walk.done.push(Statement::Eval { to, manner, body: End::Tail { operation, operands }.into() });
    }

    /// Goes on with `body`. What follows it becomes a join point if it branches.
    fn flatten(&mut self, to: Var, manner: Manner, mut body: Block, walk: &mut Walk) {
        self.has_changed = true;
        if matches!(body.end, End::Tail { operation, .. } if !matches!(operation, Operation::Jump(_))) {
            let (statements, end) = body.take_apart();
            walk.pending.push(Statement::Eval { to, manner, body: end.into() });
            return walk.pending.extend(statements.into_iter().rev());
        }
        let is_tail = walk.end.returned() == Some(&to.into()) && walk.pending.iter().all(Statement::is_step);
        if is_tail && manner == Manner::Plain {
            walk.done.append(&mut walk.pending);
            return walk.enter(body);
        }
        let next = self.program.names.join();
        self.joins.remove_exit(manner);
        body.rewrite_leaves(&mut |leaf| {
            if matches!(leaf.end, End::Tail { operation, .. } if !matches!(operation, Operation::Jump(_))) {
                leaf.pass_on(manner, next, &mut self.program.names);
                manner.exit().into_iter().chain([next]).for_each(|join| self.joins.add_jump(join));
            }
        });
        walk.end = End::join(next, vec![to], walk.take_rest(), body);
    }

    /// Makes each part of `block` but its last operations leave for `rescue` by itself.
    fn rescue_each(&mut self, block: &mut Block, rescue: JoinId) {
        if let End::Branch { test: Test::Case, operands, .. } = &block.end {
            block.statements.push(Statement::force(operands[0].clone()));
        }
        for statement in &mut block.statements {
            match statement {
                Statement::Eval { manner: manner @ Manner::Plain, .. } => *manner = Manner::Rescued(rescue),
                Statement::Do { action: Action::Force, operands } => {
                    let (to, body) = (self.program.names.var(), End::give(operands[0].clone()).into());
                    *statement = Statement::Eval { to, manner: Manner::Rescued(rescue), body };
                }
                _ => continue,
            }
            self.joins.add_jump(rescue);
        }
        if let End::Fail(_) = block.end {
            block.end = End::jump(rescue);
            self.joins.add_jump(rescue);
        }
        deep(|| block.end.branches_mut().for_each(|branch| self.rescue_each(branch, rescue)));
    }
}

/// Not if it may evaluate more than one head in a part that has no way to leave.
fn can_be_rescued_in_parts(block: &Block) -> bool {
    let goes_deep = |statement: &Statement| {
        matches!(
            statement,
            Statement::Do { action: Action::Normalise, .. } | Statement::Eval { manner: Manner::Early, .. }
        )
    };
    let looks_deep = |arm: &Arm| match &arm.pattern {
        Pattern::Numeral(_, value) => *value > 0,
        Pattern::AtLeast(_, bound) => !bound.is_one(),
        _ => false,
    };
    !block.statements.iter().any(goes_deep)
        && !matches!(&block.end, End::Branch { test: Test::Case, arms, .. } if arms.iter().any(looks_deep))
}
