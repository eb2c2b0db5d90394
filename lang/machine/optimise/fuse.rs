//! Fuses a recursive consumer with the recursive producer of its argument, so that the data between them is never built.
//!
//! The fusion is the consumer, with the producer's body in place of the forcing of that argument. Simplifying it meets
//! the same pair again, and that ties the loop.

use rustc_hash::FxHashMap;

use super::Optimiser;
use crate::machine::core::*;
use crate::rules::{Depth, Sort};
use crate::stack::deep;

const LARGEST_PART: usize = 160;
const MOST_PARAMETERS: usize = 12;
/// How many written procedures one fusion may stand for.
const MOST_PARTS: usize = 8;

#[derive(Default)]
pub struct Fusions {
    /// For a consumer, a position and a producer.
    made: FxHashMap<(ProcedureId, usize, ProcedureId), Option<ProcedureId>>,
    parts: FxHashMap<ProcedureId, usize>,
}

impl Optimiser<'_, '_> {
    pub(super) fn fuse(&mut self, body: &mut Block) -> bool {
        if self.plan.shows_suspensions || !body.all_statements().any(|statement| production(statement).is_some()) {
            return false;
        }
        let (uses, mut has_changed) = (body.count_uses(), false);
        body.rewrite(&mut |block| {
            for index in (0..block.statements.len()).rev() {
                has_changed |= self.fuse_at(block, index, &uses).is_some();
            }
        });
        has_changed
    }

    /// For a suspended call whose only use is in a call of the same block.
    fn fuse_at(&mut self, block: &mut Block, index: usize, uses: &FxHashMap<Var, usize>) -> Option<()> {
        let (before, after) = block.statements.split_at_mut(index + 1);
        let (var, producer, given) = production(&before[index]).filter(|(var, ..)| uses.get(var) == Some(&1))?;
        let evaluated = after.iter_mut().filter_map(|statement| match statement {
            Statement::Eval { body, .. } => Some(&mut body.end),
            _ => None,
        });
        let call = evaluated.chain([&mut block.end]).find(|end| end.operands().contains(&var.into()))?;
        let (consumer, arguments) = call.as_call()?;
        let position = arguments.iter().position(|argument| *argument == var.into())?;
        let fusion = self.fusion(consumer, position, producer)?;
        *call = End::call(fusion, [&arguments[..position], &arguments[position + 1..], given].concat());
        let preparations = std::mem::take(&mut before[index].body_mut()?.statements);
        block.statements.splice(index..=index, preparations.into_iter().filter(|statement| !statement.is_step()));
        Some(())
    }

    fn fusion(&mut self, consumer: ProcedureId, position: usize, producer: ProcedureId) -> Option<ProcedureId> {
        let key = (consumer, position, producer);
        if let Some(&fusion) = self.fusions.made.get(&key) {
            return fusion;
        }
        let sizes = [self.callees.get(&consumer)?.size, self.callees.get(&producer)?.size];
        let pair = [consumer, producer];
        let parts: usize = pair.iter().map(|id| self.fusions.parts.get(id).unwrap_or(&1)).sum();
        let parameters: usize = pair.iter().map(|&id| self.program[id].parameters.len()).sum();
        let fits =
            sizes.iter().all(|&size| size <= LARGEST_PART) && parts <= MOST_PARTS && parameters <= MOST_PARAMETERS;
        let production = &self.program[producer].body;
        let skips = production.spine().any(|block| block.end.as_call().is_some_and(|(callee, _)| callee == producer));
        let pays = fits && produces(producer, production) && self.consumes(consumer, position, skips);
        let fusion =
            (pays && self.take_room(sizes[0] + sizes[1])).then(|| self.build_fusion(consumer, position, producer));
        self.fusions.made.insert(key, fusion);
        self.fusions.parts.insert(fusion?, parts);
        self.prepare(fusion?);
        fusion
    }

    /// Whether a parameter is only taken apart, once, and a recursive call takes a field of it in its place.
    fn consumes(&self, id: ProcedureId, position: usize, starts_again: bool) -> bool {
        let Procedure { parameters, body, .. } = &self.program[id];
        let Some(End::Branch { arms, .. }) = site(body, parameters[position], starts_again) else { return false };
        let is_field = |atom: &Atom| arms.iter().flat_map(|arm| &arm.fields).any(|&field| *atom == field.into());
        body.count_uses()[&parameters[position]] == 1
            && body.calls().any(|(callee, arguments)| callee == id && is_field(&arguments[position]))
    }

    fn build_fusion(&mut self, consumer: ProcedureId, position: usize, producer: ProcedureId) -> ProcedureId {
        let (mut parameters, mut body) = self.program.copy(consumer);
        let (given, mut production) = self.program.copy(producer);
        let (subject, next) = (parameters.remove(position), self.program.names.join());
        let name = format!("{}·{}", self.program[consumer].name, self.program[producer].name);
        let fusion = self.add(name, [&parameters[..], &given].concat(), Block::default());
        production.rewrite_leaves(&mut |leaf| match &leaf.end {
            // The consumer has done nothing yet that it cannot do again.
            End::Tail { operation: Operation::Call(callee), operands } if *callee == producer => {
                leaf.end = End::call(fusion, [&Atom::all(&parameters), &operands[..]].concat());
            }
            End::Tail { operation: Operation::Jump(_), .. } | End::Fail(_) => {}
            _ => leaf.pass_on(Manner::Plain, next, &mut self.program.names),
        });
        body.rewrite(&mut |block| {
            if block.end.inspected() == Some(subject) {
                let case = std::mem::take(&mut block.end).into();
                block.end = End::join(next, vec![subject], case, std::mem::take(&mut production));
            }
        });
        self.program[fusion].body = body;
        fusion
    }
}

/// A suspension that only builds the arguments of a call, and that call.
fn production(statement: &Statement) -> Option<(Var, ProcedureId, &[Atom])> {
    let Statement::Delay { to, suspension: Suspension { body, .. } } = statement else { return None };
    let (producer, arguments) = body.end.as_call()?;
    body.statements.iter().all(Statement::only_builds).then_some((*to, producer, arguments))
}

/// Whether it returns a constructor with a suspended call of itself.
fn produces(id: ProcedureId, body: &Block) -> bool {
    let recursions = body.all_statements().filter_map(production).filter(|&(_, callee, _)| callee == id);
    let recursions: Vec<Atom> = recursions.map(|(to, ..)| to.into()).collect();
    body.definitions().any(|(to, value, fields)| {
        matches!(value, Value::Construct(_))
            && fields.iter().any(|field| recursions.contains(field))
            && body.spine().any(|block| block.end.returned() == Some(&to.into()))
    })
}

/// The case distinction on `subject`. If the fusion `starts_again` from there, all that comes before must be cheap.
fn site(block: &Block, subject: Var, starts_again: bool) -> Option<&End> {
    let is_repeatable = |statement: &Statement| match statement {
        Statement::Let { .. } | Statement::Do { action: Action::Step | Action::Force, .. } => true,
        Statement::Eval { manner: Manner::Plain, body, .. } if body.is_bare() => {
            matches!(body.end, End::Tail { operation: Operation::Primitive(it, _), .. } if it.row().strictness == Depth::Head || it.row().result == Sort::Boole)
        }
        _ => false,
    };
    match &block.end {
        _ if starts_again && !block.statements.iter().all(is_repeatable) => None,
        End::Branch { test: Test::Case, .. } if block.end.inspected() == Some(subject) => Some(&block.end),
        End::Branch { test: Test::Case, arms, .. } => {
            deep(|| arms.iter().find_map(|arm| site(&arm.body, subject, starts_again)))
        }
        End::Join(join) if starts_again => deep(|| site(&join.scope, subject, starts_again)),
        End::Join(_) => deep(|| block.end.branches().find_map(|branch| site(branch, subject, starts_again))),
        _ => None,
    }
}
