//! Which limits must be looked at on the way out of a procedure: those that the path so far may have passed.
//!
//! Only at a label can the machine collect or pause, so that is where a failed check leaves for the main loop.

use crate::machine::code::*;
use crate::rules::{Operator, Primitive, Sort};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Checks(u8);

impl Checks {
    pub const NONE: Checks = Checks(0);
    pub const HEAP: Checks = Checks(1);
    pub const STACK: Checks = Checks(2);
    pub const FUEL: Checks = Checks(4);

    pub fn has(self, other: Checks) -> bool {
        self.0 & other.0 != 0
    }

    pub fn with(self, other: Checks) -> Checks {
        Checks(self.0 | other.0)
    }

    pub fn without(self, other: Checks) -> Checks {
        Checks(self.0 & !other.0)
    }
}

/// For the exit of each block.
pub fn due(blocks: &[Block], order: &[BlockId]) -> Vec<Checks> {
    let mut checks: Vec<Checks> = blocks.iter().map(of_block).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for id in order {
            let exit = &blocks[id.0].exit;
            // A return does not look at the fuel, so the next call must.
            let passed = if matches!(exit, Exit::Call(_)) { Checks::FUEL } else { checks[id.0] };
            for (next, _) in exit.edges() {
                let merged = checks[next.0].with(passed);
                changed |= std::mem::replace(&mut checks[next.0], merged) != merged;
            }
        }
    }
    checks
}

fn of_block(block: &Block) -> Checks {
    let of_exit = match block.exit {
        Exit::Call(_) | Exit::Try { .. } => Checks::STACK,
        Exit::Compute { primitive: Primitive::On(Sort::Int, Operator::Add | Operator::Subtract), .. } => Checks::NONE,
        Exit::Formula(_) | Exit::Compute { primitive: Primitive::On(..), .. } => Checks::HEAP,
        Exit::Unify { .. }
        | Exit::Compare { comparison: Comparison::Equal, .. }
        | Exit::If { condition: Condition::FoundPure, .. } => Checks::FUEL,
        _ => Checks::NONE,
    };
    let of_operation = |operation: &Operation| match operation {
        Operation::Allocate { .. }
        | Operation::Successors { .. }
        | Operation::Extend { .. }
        | Operation::Fresh { .. } => Checks::HEAP,
        Operation::Claim(_) | Operation::SettleLater(_) => Checks::STACK,
        Operation::Steps(_) | Operation::Commit { .. } => Checks::FUEL,
        Operation::Move { .. }
        | Operation::Load { .. }
        | Operation::Guess
        | Operation::Settle { .. }
        | Operation::Squeeze(_)
        | Operation::Taint => Checks::NONE,
    };
    block.operations.iter().map(of_operation).fold(of_exit, Checks::with)
}
