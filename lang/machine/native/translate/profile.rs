//! The order and the weights of blocks, from what the interpreter saw of them. A jump that is taken costs several
//! instructions' time, so each block is followed by the one that it most often went to.

use crate::machine::code::*;

const HOT_WEIGHT: u32 = 16;

/// One for a block that is seldom run.
pub fn weights(blocks: &[Block]) -> Vec<u32> {
    let most = blocks.iter().map(|block| block.visits.get()).max().unwrap_or(0).max(1);
    let weight = |block: &Block| match (u64::from(block.visits.get()) * u64::from(HOT_WEIGHT) / u64::from(most)) as u32
    {
        0 if block.is_cold => 1,
        share => HOT_WEIGHT + 4 * share,
    };
    blocks.iter().map(weight).collect()
}

/// How many edges lead to each block.
pub fn arrivals(blocks: &[Block], reachable: &[BlockId]) -> Vec<usize> {
    let mut arrivals = vec![0; blocks.len()];
    reachable.iter().flat_map(|id| blocks[id.0].exit.edges()).for_each(|(next, _)| arrivals[next.0] += 1);
    arrivals
}

/// `reachable` starts at the entry, and has the order that is guessed without a profile.
pub fn arrange(blocks: &[Block], reachable: &[BlockId], weights: &[u32]) -> Vec<BlockId> {
    let arrivals = arrivals(blocks, reachable);
    let visits = |id: BlockId| blocks[id.0].visits.get();
    let (mut order, mut is_placed) = (Vec::new(), vec![false; blocks.len()]);
    for &start in reachable.iter().filter(|&&id| visits(id) > 0) {
        let mut next = Some(start);
        while let Some(id) = next.filter(|id| !std::mem::replace(&mut is_placed[id.0], true)) {
            order.push(id);
            let targets = || blocks[id.0].exit.edges().map(|(next, _)| next);
            // Only blocks are counted, so the edges to those with other ways in share what is left.
            let counted = targets().filter(|next| arrivals[next.0] == 1).map(visits);
            let left = counted.fold(visits(id), u32::saturating_sub);
            let taken = |next: BlockId| if arrivals[next.0] == 1 { visits(next) } else { visits(next).min(left) };
            let is_open = |next: &BlockId| !is_placed[next.0] && taken(*next) > 0 && weights[next.0] > 1;
            next = targets().rev().filter(is_open).max_by_key(|&next| taken(next));
            // A rare way into a common block must leave it to the common one.
            next = next.filter(|&next| 2 * u64::from(taken(next)) >= visits(next).into());
        }
    }
    order.extend(reachable.iter().filter(|id| !is_placed[id.0]));
    order
}
