//! Gives each register of a procedure one slot, by greedy colouring. The parameters stay where they arrive.

use smallvec::SmallVec;

use super::convention::SLOTS;
use crate::machine::code::*;

/// The work of colouring grows with this, and no procedure with more values at once is compiled.
const MOST_LIVE: usize = 256;

#[derive(Clone, Default)]
struct Node {
    slot: Option<usize>,
    /// How much it is used.
    weight: u32,
    /// Those that need another slot.
    rivals: SmallVec<[u32; 12]>,
    /// Those that it is moved to or from.
    partners: SmallVec<[u32; 4]>,
    /// The slot that it is most often passed in, and that weight.
    wish: Option<(usize, u32)>,
}

struct Graph(Vec<Node>);

pub fn assign(
    procedure: &Procedure,
    arity: usize,
    order: &[BlockId],
    live: &[Live],
    weights: &[u32],
) -> Option<Vec<usize>> {
    let count = procedure.register_count;
    let mut graph = Graph(vec![Node::default(); count]);
    for id in order.iter().rev() {
        graph.add_block(&procedure.blocks[id.0], weights[id.0], live)?;
    }
    (0..arity).for_each(|index| graph.0[index].slot = Some(index));
    let mut pending: Vec<usize> = (arity..count).filter(|&index| graph.0[index].weight > 0).collect();
    pending.sort_by_key(|&index| {
        let Node { weight, wish, .. } = graph.0[index];
        std::cmp::Reverse(weight + wish.map_or(0, |(_, weight)| 2 * weight))
    });
    for index in pending {
        graph.0[index].slot = Some(graph.choose(&graph.0[index]));
    }
    Some(graph.0.iter().map(|node| node.slot.unwrap_or(0)).collect())
}

impl Graph {
    fn add_block(&mut self, block: &Block, weight: u32, live: &[Live]) -> Option<()> {
        let exit = &block.exit;
        for (next, written) in exit.edges() {
            let inspected = if let Exit::Inspect { subject, .. } = exit { Some(*subject) } else { None };
            written.or(inspected).into_iter().for_each(|to| self.define(to, &live[next.0], None, weight));
        }
        match exit {
            Exit::Return(result) => self.wish(*result, 0, weight),
            Exit::Call(call) => call.result.into_iter().for_each(|result| self.wish(result.into(), 0, weight / 2)),
            Exit::Compute { to, operands: [Operand::Register(left), _], .. } => self.pair(*to, *left),
            _ => {}
        }
        let arguments = exit.callee().map_or(&[][..], |(_, arguments)| arguments);
        arguments.iter().enumerate().for_each(|(index, &argument)| self.wish(argument, index, weight));
        self.count(&exit.operands(), weight);
        let mut needed = Live::at_exit(exit, live);
        if let Exit::Formula(formula) = exit {
            let after = &live[formula.next.0];
            formula.results().for_each(|to| self.define(to, after, None, weight));
            // All results but the last are written while the formula may still read its operands, or give up.
            let early = formula.steps.iter().rev().skip(1).filter_map(|step| step.to);
            let read = formula.operands().filter_map(Operand::as_register);
            early.chain(read).for_each(|to| self.define(to, &needed, None, 0));
        }
        for operation in block.operations.iter().rev() {
            if needed.len() > MOST_LIVE {
                return None;
            }
            if let Some(to) = operation.target() {
                let copied = if let Operation::Move { from, .. } = operation { from.as_register() } else { None };
                copied.into_iter().for_each(|from| self.pair(to, from));
                self.define(to, &needed, copied, weight);
                needed.remove(to);
            }
            let operands = operation.operands();
            self.count(&operands, weight);
            needed.add(operands);
        }
        (needed.len().max(arguments.len()) <= MOST_LIVE).then_some(())
    }

    fn count(&mut self, operands: &[Operand], weight: u32) {
        operands.iter().filter_map(|operand| operand.as_register()).for_each(|used| self.0[used.0].weight += weight);
    }

    fn define(&mut self, to: Register, live: &Live, copied: Option<Register>, weight: u32) {
        self.0[to.0].weight += weight;
        for &other in live.iter().filter(|&&other| other != to && Some(other) != copied) {
            self.0[to.0].rivals.push(other.0 as u32);
            self.0[other.0].rivals.push(to.0 as u32);
        }
    }

    fn pair(&mut self, this: Register, that: Register) {
        self.0[this.0].partners.push(that.0 as u32);
        self.0[that.0].partners.push(this.0 as u32);
    }

    fn wish(&mut self, operand: Operand, slot: usize, weight: u32) {
        if let Operand::Register(register) = operand
            && self.0[register.0].wish.map_or(0, |(_, earlier)| earlier) < weight
        {
            self.0[register.0].wish = Some((slot, weight));
        }
    }

    fn choose(&self, node: &Node) -> usize {
        let nodes = |indices: &'_ [u32]| indices.iter().map(|&index| &self.0[index as usize]).collect::<Nodes>();
        let (rivals, partners) = (nodes(&node.rivals), nodes(&node.partners));
        let wish = |node: &Node| node.wish.map(|(slot, _)| slot);
        let (mut taken, mut coveted) = (SmallVec::<[bool; 32]>::from_elem(false, SLOTS.len() + rivals.len()), 0u32);
        for rival in rivals {
            match (rival.slot, wish(rival)) {
                (Some(slot), _) if slot < taken.len() => taken[slot] = true,
                (None, Some(slot)) if slot < SLOTS.len() => coveted |= 1 << slot,
                _ => {}
            }
        }
        let strong = node.wish.filter(|&(_, weight)| weight > 1).map(|(slot, _)| slot);
        let shared = partners.iter().filter_map(|partner| partner.slot.or(wish(partner)));
        let unwanted = (0..SLOTS.len()).filter(|slot| coveted >> slot & 1 == 0);
        let preferred = strong.into_iter().chain(shared).chain(unwanted).filter(|&slot| slot < SLOTS.len());
        preferred.chain(0..taken.len()).find(|&slot| !taken[slot]).unwrap_or(taken.len())
    }
}

type Nodes<'a> = SmallVec<[&'a Node; 32]>;
