//! What instructions read and write, where they lead, and which registers are live.

use smallvec::SmallVec;

use super::*;

pub type Operands = SmallVec<[Operand; 6]>;

/// A block that can come next, and the register that is written on the way there.
pub type Edge = (BlockId, Option<Register>);

impl Operation {
    pub fn target(&self) -> Option<Register> {
        match self {
            Operation::Move { to, .. }
            | Operation::Load { to, .. }
            | Operation::Allocate { to, .. }
            | Operation::Successors { to, .. }
            | Operation::Extend { to, .. }
            | Operation::Fresh { to, .. } => Some(*to),
            Operation::Steps(_)
            | Operation::Guess
            | Operation::Claim(_)
            | Operation::Settle { .. }
            | Operation::SettleLater(_)
            | Operation::Squeeze(_)
            | Operation::Commit { .. }
            | Operation::Taint => None,
        }
    }

    pub fn operands(&self) -> Operands {
        match *self {
            Operation::Move { from, .. } => Operands::from_slice(&[from]),
            Operation::Load { from: register, .. }
            | Operation::Successors { of: register, .. }
            | Operation::Claim(register)
            | Operation::SettleLater(register)
            | Operation::Squeeze(register)
            | Operation::Commit { mark: register, .. } => Operands::from_slice(&[register.into()]),
            Operation::Extend { closure: register, argument: operand, .. }
            | Operation::Settle { cell: register, value: operand } => Operands::from_slice(&[register.into(), operand]),
            Operation::Allocate { ref fields, .. } => Operands::from_slice(fields),
            Operation::Fresh { .. } | Operation::Steps(_) | Operation::Guess | Operation::Taint => Operands::new(),
        }
    }
}

impl Note {
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        let arguments = self.waiting.iter().flat_map(|(_, arguments, _)| arguments.iter().copied());
        arguments.chain(self.variables.iter().map(|&(_, operand)| operand))
    }
}

/// The edges of an exit, the likeliest first, as shared or as exclusive references.
macro_rules! edges {
    ($exit:expr, $($borrow:tt)+) => {{
        let plain = |block| (block, None);
        let mut edges = SmallVec::<[_; 4]>::new();
        match $exit {
            Exit::Fail | Exit::Return(_) | Exit::TailCall { .. } => {}
            Exit::Jump(block) => edges.push(plain(block)),
            Exit::Call(call) => {
                let Call { next, result, rescue, .. } = $($borrow)+ **call;
                edges.push(($($borrow)+ next.block, *result));
                edges.extend(rescue.into_iter().map(|rescue| plain($($borrow)+ rescue.block)));
            }
            Exit::Inspect { value: a, unbound: b, suspended: c, .. } | Exit::Compare { yes: a, no: b, slow: c, .. } => {
                edges.extend([a, b, c].map(plain))
            }
            Exit::Switch(switch) => {
                let Switch { objects, immediates, otherwise, cell, .. } = $($borrow)+ **switch;
                edges.extend(objects.into_iter().rev().map(|(_, block)| plain(block)));
                edges.push(plain(otherwise));
                edges.extend(immediates.into_iter().rev().map(|(_, block)| plain(block)));
                edges.extend(cell.into_iter().map(plain));
            }
            Exit::Formula(formula) => {
                let Formula { next, slow, .. } = $($borrow)+ **formula;
                edges.extend([next, slow].map(plain));
            }
            Exit::Compute { to, next, slow, .. } => edges.extend([(next, Some(*to)), plain(slow)]),
            Exit::If { yes: a, no: b, .. }
            | Exit::Bind { next: a, slow: b, .. }
            | Exit::Unify { next: a, slow: b, .. }
            | Exit::Retreat { clean: a, dirty: b, .. } => edges.extend([a, b].map(plain)),
            Exit::Try { mark, first, alternative, .. } => {
                edges.extend([(first, *mark), plain($($borrow)+ alternative.block)])
            }
        }
        edges
    }};
}

impl Exit {
    pub fn operands(&self) -> Operands {
        match *self {
            Exit::Fail | Exit::Jump(_) => Operands::new(),
            Exit::Return(operand) | Exit::Try { cost: operand, .. } => Operands::from_slice(&[operand]),
            Exit::TailCall { ref arguments, .. } => Operands::from_slice(arguments),
            Exit::Call(ref call) => {
                call.arguments.iter().copied().chain(call.note.iter().flat_map(|note| note.operands())).collect()
            }
            Exit::If { subject, condition: Condition::Clashes(other), .. } => {
                Operands::from_slice(&[subject.into(), other.into()])
            }
            Exit::Inspect { subject, .. } | Exit::If { subject, .. } | Exit::Retreat { mark: subject, .. } => {
                Operands::from_slice(&[subject.into()])
            }
            Exit::Formula(ref formula) => formula.operands().collect(),
            Exit::Switch(ref switch) => Operands::from_slice(&[switch.subject.into()]),
            Exit::Compute { operands, .. } | Exit::Compare { operands, .. } | Exit::Unify { operands, .. } => {
                Operands::from_slice(&operands)
            }
            Exit::Bind { variable, value, .. } => Operands::from_slice(&[variable.into(), value]),
        }
    }

    /// The likeliest first.
    pub fn edges(&self) -> impl DoubleEndedIterator<Item = Edge> {
        edges!(self, &).into_iter().map(|(block, written)| (*block, written))
    }

    pub fn targets_mut(&mut self) -> impl Iterator<Item = &mut BlockId> {
        edges!(self, &mut).into_iter().map(|(block, _)| block)
    }

    pub fn callee(&self) -> Option<(Callee, &[Operand])> {
        match self {
            Exit::TailCall { callee, arguments } => Some((*callee, arguments)),
            Exit::Call(call) => Some((call.callee, &call.arguments)),
            _ => None,
        }
    }
}

/// A sorted set of registers.
#[derive(Clone, Debug, Default)]
pub struct Live(SmallVec<[Register; 8]>);

impl Live {
    pub fn insert(&mut self, register: Register) {
        if let Err(position) = self.0.binary_search(&register) {
            self.0.insert(position, register);
        }
    }

    pub fn remove(&mut self, register: Register) -> bool {
        self.0.binary_search(&register).map(|position| self.0.remove(position)).is_ok()
    }

    pub fn has(&self, register: Register) -> bool {
        self.0.binary_search(&register).is_ok()
    }

    pub fn add(&mut self, operands: impl IntoIterator<Item = Operand>) {
        operands.into_iter().filter_map(Operand::as_register).for_each(|register| self.insert(register));
    }

    /// Before `exit`, given what is live at the start of each block.
    pub fn at_exit(exit: &Exit, live: &[Live]) -> Live {
        let mut needed = Live::default();
        for (next, written) in exit.edges() {
            let kept = live[next.0].iter().copied().filter(|&register| Some(register) != written);
            if needed.is_empty() { needed.0.extend(kept) } else { kept.for_each(|register| needed.insert(register)) }
        }
        if let Exit::Formula(formula) = exit {
            formula.results().for_each(|result| _ = needed.remove(result));
        }
        needed.add(exit.operands());
        needed
    }

    /// Moves back over `operation`, and tells whether it matters.
    pub fn pass(&mut self, operation: &Operation) -> bool {
        let matters = operation.target().is_none_or(|target| self.remove(target));
        if matters {
            self.add(operation.operands());
        }
        matters
    }
}

impl std::ops::Deref for Live {
    type Target = [Register];

    fn deref(&self) -> &[Register] {
        &self.0
    }
}

/// The reachable blocks, each after those it leads to. Backwards, a block is followed by its likeliest successor.
pub fn postorder(blocks: &[Block]) -> Vec<BlockId> {
    let mut seen = vec![false; blocks.len()];
    let (mut order, mut pending) = (Vec::new(), vec![(BlockId(0), false)]);
    while let Some((block, is_finished)) = pending.pop() {
        if is_finished {
            order.push(block);
        } else if !std::mem::replace(&mut seen[block.0], true) {
            pending.push((block, true));
            pending.extend(blocks[block.0].exit.edges().map(|(next, _)| (next, false)));
        }
    }
    order
}

/// What is live at the start of each block, if only those in `order` use anything.
pub fn liveness(blocks: &[Block], order: &[BlockId]) -> Vec<Live> {
    let mut live = vec![Live::default(); blocks.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &BlockId(id) in order {
            let mut needed = Live::at_exit(&blocks[id].exit, &live);
            blocks[id].operations.iter().rev().for_each(|operation| _ = needed.pass(operation));
            changed |= needed.len() != live[id].len();
            live[id] = needed;
        }
    }
    live
}
