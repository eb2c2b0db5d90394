//! Jump threading: a test whose outcome is known where it is jumped to is skipped.

use crate::machine::code::{Block, BlockId, Exit, Operand, Operation, Register, liveness, postorder};
use crate::machine::word::Word;

const LONGEST_CHAIN: usize = 16;

pub fn thread_jumps(blocks: &mut [Block]) {
    let mut has_skipped = false;
    for id in (0..blocks.len()).rev() {
        let known = constant_move(&blocks[id]);
        let mut exit = std::mem::take(&mut blocks[id].exit);
        for next in exit.targets_mut() {
            *next = destination(blocks, *next, known);
        }
        blocks[id].exit = exit;
        has_skipped |= known.is_some();
    }
    if has_skipped {
        skip_dead_moves(blocks);
    }
}

/// A truth value that was only made to be tested leaves a block that does nothing.
fn skip_dead_moves(blocks: &mut [Block]) {
    let order = postorder(blocks);
    let live = liveness(blocks, &order);
    for BlockId(id) in order {
        let mut exit = blocks[id].exit.clone();
        if let (Some((to, _)), Exit::Jump(next)) = (constant_move(&blocks[id]), &exit)
            && !live[next.0].has(to)
        {
            blocks[id].operations.pop();
        }
        exit.targets_mut().for_each(|next| *next = destination(blocks, *next, None));
        blocks[id].exit = exit;
    }
}

fn constant_move(block: &Block) -> Option<(Register, Word)> {
    match (&block.exit, block.operations.last()?) {
        (Exit::Jump(_), &Operation::Move { to, from: Operand::Constant(word) }) if !word.is_pointer() => {
            Some((to, word))
        }
        _ => None,
    }
}

fn destination(blocks: &[Block], mut block: BlockId, known: Option<(Register, Word)>) -> BlockId {
    for _ in 0..LONGEST_CHAIN {
        let current = &blocks[block.0];
        block = match (&current.exit, known) {
            _ if !current.operations.is_empty() => break,
            (Exit::Jump(next), _) => *next,
            (Exit::Inspect { subject, value, .. }, Some((register, _))) if *subject == register => *value,
            (Exit::Switch(switch), Some((register, word))) if switch.subject == register => switch.on_immediate(word),
            _ => break,
        };
    }
    block
}
