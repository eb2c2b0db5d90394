//! Chooses the suspensions that are tried at once: those whose work may well be less than building them.

use crate::machine::core::*;
use crate::rules::Primitive;
use crate::stack::deep;

/// A chosen body is compiled twice, and so weighs double in any body around it.
const HEAVIEST_BODY: usize = 48 * NODE;
/// The weight of a statement or an end. One that may be a step of a formula weighs 1.
const NODE: usize = 4;

pub fn speculate(body: &mut Block) -> bool {
    let mut has_changed = false;
    weigh(body, &mut has_changed);
    has_changed
}

fn weigh(block: &mut Block, has_changed: &mut bool) -> usize {
    deep(|| {
        let mut total = NODE;
        for statement in block.statements.iter_mut().filter(|statement| !statement.is_step()) {
            if is_arithmetic(statement) {
                total += 1;
                continue;
            }
            let weight = statement.body_mut().map_or(0, |body| weigh(body, has_changed));
            total += NODE + weight;
            let Statement::Delay { suspension: Suspension { body, speculation, .. }, .. } = statement else { continue };
            if *speculation == Speculation::Allowed && weight <= HEAVIEST_BODY && may_end_without_a_call(body) {
                (*speculation, *has_changed) = (Speculation::Chosen, true);
            }
            total += if *speculation == Speculation::Chosen { weight } else { 0 };
        }
        total + block.end.branches_mut().map(|branch| weigh(branch, has_changed)).sum::<usize>()
    })
}

fn is_arithmetic(statement: &Statement) -> bool {
    match statement {
        Statement::Do { action: Action::Force, .. } => true,
        Statement::Eval { body, .. } if body.is_bare() => {
            matches!(body.end, End::Tail { operation: Operation::Primitive(Primitive::On(..), _), .. })
        }
        _ => false,
    }
}

fn may_end_without_a_call(block: &Block) -> bool {
    let may_pass = |statement: &Statement| match statement {
        Statement::Eval { body, .. } => may_end_without_a_call(body),
        Statement::Do { action, .. } => !matches!(action, Action::Normalise),
        Statement::Let { .. } | Statement::Delay { .. } => true,
    };
    block.statements.iter().all(may_pass)
        && match &block.end {
            End::Tail { operation, .. } => {
                !matches!(operation, Operation::Call(_) | Operation::Apply | Operation::Routine(_))
            }
            End::Branch { arms, .. } => arms.iter().any(|arm| may_end_without_a_call(&arm.body)),
            End::Join(join) => {
                may_end_without_a_call(&join.scope)
                    && (join.parameters.is_empty() || may_end_without_a_call(&join.body))
            }
            End::Fail(_) => false,
        }
}
