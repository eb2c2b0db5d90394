//! Moves a join point to its only jump, and copies a small one to each.

use rustc_hash::FxHashMap;

use super::Simplifier;
use super::facts::Fact;
use crate::machine::core::*;

/// The largest bodies that are copied: any, one with parameters, and one that inspects a value that the jump knows.
const LARGEST_COPIES: [usize; 3] = [2, 6, 24];
/// Describing a failed call takes more code than its size tells.
const MOST_COPIES_OF_A_FAILURE: usize = 4;

/// A join point whose scope is being walked.
struct Point {
    parameters: Vec<Var>,
    /// Not yet walked.
    body: Block,
    /// For each parameter, whether every jump that stays passes a value.
    are_evaluated: Vec<bool>,
    is_cold: bool,
}

#[derive(Default)]
pub struct Joins {
    points: FxHashMap<JoinId, Point>,
    /// How many jumps and exits lead to each, in the code that has been walked and in that which has not.
    jumps: FxHashMap<JoinId, usize>,
}

fn targets(block: &Block) -> impl Iterator<Item = JoinId> {
    block.descendants().flat_map(|block| {
        let exits = block.statements.iter().filter_map(|statement| match statement {
            Statement::Eval { manner, .. } => manner.exit(),
            _ => None,
        });
        exits.chain(match block.end {
            End::Tail { operation: Operation::Jump(join), .. } => Some(join),
            _ => None,
        })
    })
}

impl Joins {
    pub fn add_jump(&mut self, join: JoinId) {
        *self.jumps.entry(join).or_default() += 1;
    }

    fn remove_jump(&mut self, join: JoinId) {
        self.jumps.entry(join).and_modify(|count| *count -= 1);
    }

    pub fn remove_exit(&mut self, manner: Manner) {
        manner.exit().into_iter().for_each(|join| self.remove_jump(join));
    }

    /// For new code.
    pub fn count(&mut self, block: &Block) {
        targets(block).for_each(|join| self.add_jump(join));
    }

    /// For code that is dropped.
    pub fn discount(&mut self, block: &Block) {
        targets(block).for_each(|join| self.remove_jump(join));
    }
}

impl Simplifier<'_, '_> {
    pub(super) fn join(&mut self, Join { id, parameters, body, scope }: Join) -> Block {
        let are_evaluated = vec![true; parameters.len()];
        self.joins.points.insert(id, Point { parameters, body, are_evaluated, is_cold: true });
        let scope = self.block(scope);
        let Some(Point { parameters, body, are_evaluated, is_cold }) = self.joins.points.remove(&id) else {
            return scope;
        };
        if self.joins.jumps.get(&id).is_none_or(|&count| count == 0) {
            self.joins.discount(&body);
            self.has_changed = true;
            return scope;
        }
        for (&parameter, _) in parameters.iter().zip(are_evaluated).filter(|(_, is_evaluated)| *is_evaluated) {
            self.facts.learn(parameter, Fact::Evaluated);
        }
        let was_cold = std::mem::replace(&mut self.is_cold, is_cold);
        let body = self.block(body);
        self.is_cold = was_cold;
        End::join(id, parameters, body, scope).into()
    }

    /// The code to go on with, unless the jump stays.
    pub(super) fn jump(&mut self, join: JoinId, operands: &[Atom]) -> Option<Block> {
        let jumps = self.joins.jumps[&join];
        if jumps == 1 {
            let Point { parameters, body, .. } = self.joins.points.remove(&join)?;
            self.aliases.extend(parameters.into_iter().zip(operands.iter().cloned()));
            return Some(body);
        }
        let Point { parameters, body, .. } = self.joins.points.get(&join)?;
        let arguments = || parameters.iter().copied().zip(operands.iter().cloned());
        let is_decided = arguments().any(|(var, atom)| body.end.inspected() == Some(var) && self.facts.is_known(&atom));
        let limit = LARGEST_COPIES[usize::from(!parameters.is_empty()) + usize::from(is_decided)];
        let is_bulky = matches!(body.end, End::Fail(Some(_))) && jumps > MOST_COPIES_OF_A_FAILURE;
        if !is_bulky && body.is_within(limit) && self.room >= limit {
            let copy = Renaming::new(&mut self.program.names, arguments()).copy(body);
            self.take_room(copy.size());
            self.joins.remove_jump(join);
            self.joins.count(&copy);
            return Some(copy);
        }
        let point = self.joins.points.get_mut(&join)?;
        point.is_cold &= self.is_cold;
        for (is_evaluated, operand) in point.are_evaluated.iter_mut().zip(operands) {
            *is_evaluated &= self.facts.is_evaluated(operand);
        }
        None
    }
}
