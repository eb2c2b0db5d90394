//! Gives each large arm of a join point's case distinction a join point of its own.
//!
//! What is left is small enough for `simplify` to copy to the jumps that know the subject.

use rustc_hash::FxHashSet;

use super::Optimiser;
use crate::machine::core::*;

const LARGEST_KEPT_ARM: usize = 2;
const MOST_ARMS: usize = 8;
const MOST_STATEMENTS_BEFORE: usize = 2;

impl Optimiser<'_, '_> {
    pub(super) fn case_of_case(&mut self, body: &mut Block) -> bool {
        let is_data = |value: &Value| matches!(value, Value::Construct(_) | Value::Successors(..));
        let built: FxHashSet<Var> =
            body.definitions().filter(|(_, value, _)| is_data(value)).map(|(to, ..)| to).collect();
        let mut known: FxHashSet<(JoinId, usize)> = FxHashSet::default();
        for block in body.descendants() {
            if let End::Tail { operation: Operation::Jump(join), operands } = &block.end {
                let is_known = |&position: &usize| operands[position].as_var().is_none_or(|var| built.contains(&var));
                known.extend((0..operands.len()).filter(is_known).map(|position| (*join, position)));
            }
        }
        let mut has_changed = false;
        body.rewrite(&mut |block| {
            let End::Join(join) = &mut block.end else { return };
            let position = join.parameters.iter().position(|&var| join.body.end.inspected() == Some(var));
            if position.is_some_and(|position| known.contains(&(join.id, position))) {
                for (id, parameters, body) in self.outline_arms(join) {
                    block.end = End::join(id, parameters, body, std::mem::take(&mut block.end).into());
                    has_changed = true;
                }
            }
        });
        has_changed
    }

    fn outline_arms(&mut self, Join { parameters, body, .. }: &mut Join) -> Vec<(JoinId, Vec<Var>, Block)> {
        let local: Vec<Var> = parameters.iter().copied().chain(body.bound()).collect();
        let work = body.statements.iter().filter(|statement| !statement.is_step()).count();
        let is_light = work <= MOST_STATEMENTS_BEFORE && body.statements.iter().all(|it| it.body().is_none());
        let arms = match &mut body.end {
            End::Branch { arms, .. } if is_light && arms.len() <= MOST_ARMS => arms,
            _ => return Vec::new(),
        };
        let names = &mut self.program.names;
        let outline = |arm: &mut Arm| {
            let free = arm.body.free_variables(self.plan.shows_suspensions);
            let passed: Vec<Var> = local.iter().copied().filter(|var| free.contains(var)).collect();
            let (id, parameters) = (names.join(), names.vars(passed.len()));
            let body = Renaming::new(names, passed.iter().copied().zip(Atom::all(&parameters))).copy(&arm.body);
            arm.body = End::jump_with(id, Atom::all(&passed)).into();
            (id, parameters, body)
        };
        arms.iter_mut().filter(|arm| !arm.body.is_within(LARGEST_KEPT_ARM)).map(outline).collect()
    }
}
