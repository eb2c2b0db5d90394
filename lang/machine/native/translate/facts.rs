//! What earlier tests have shown about each register, so that no test is made twice.

use smallvec::SmallVec;

use crate::machine::code::*;
use crate::machine::word::{Header, Kind, Numerals, Word};
use crate::rules::{Operator, Primitive, Sort};

const MOST_FACTS: usize = 16;
/// So many blocks are skipped by one jump, at most.
const LONGEST_SKIP: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fact {
    /// This immediate word.
    Is(Word),
    Numeral(Numerals),
    Immediate,
    /// An object of the constructor with this key.
    Constructed(u32),
    /// Anything but a cell.
    Value,
    /// True only until the next collection, which skips indirections.
    Cell,
}

impl Fact {
    pub fn is_immediate(self) -> bool {
        matches!(self, Fact::Is(_) | Fact::Numeral(_) | Fact::Immediate)
    }

    pub fn is_numeral(self, numerals: Numerals) -> bool {
        self == Fact::Numeral(numerals) || matches!(self, Fact::Is(word) if numerals.decode(word).is_some())
    }

    /// The collector may turn successors into a numeral.
    fn of_object(header: Header) -> Fact {
        if header.is(Kind::Constructor) { Fact::Constructed(header.key()) } else { Fact::Value }
    }

    /// What holds if either does.
    fn or(self, other: Fact) -> Option<Fact> {
        match (self, other) {
            _ if self == other => Some(self),
            (Fact::Cell, _) | (_, Fact::Cell) => None,
            (Fact::Numeral(numerals), word) | (word, Fact::Numeral(numerals)) if word.is_numeral(numerals) => {
                Some(Fact::Numeral(numerals))
            }
            _ => Some(if self.is_immediate() && other.is_immediate() { Fact::Immediate } else { Fact::Value }),
        }
    }
}

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Facts(SmallVec<[(Register, Fact); 4]>);

type Ways = SmallVec<[(BlockId, Facts); 4]>;

/// The blocks with the exits that the facts leave them, and what is known at each exit.
pub fn apply(blocks: &[Block], postorder: &[BlockId], live: &[Live]) -> (Vec<Block>, Vec<Facts>) {
    let (mut result, mut at_exit) = (blocks.to_vec(), vec![Facts::default(); blocks.len()]);
    let (mut at_start, mut is_stale) = (vec![None::<Facts>; blocks.len()], vec![false; blocks.len()]);
    (at_start[0], is_stale[0]) = (Some(Facts::default()), true);
    while is_stale.contains(&true) {
        for &BlockId(id) in postorder.iter().rev() {
            let Some(mut facts) = std::mem::take(&mut is_stale[id]).then(|| at_start[id].clone()).flatten() else {
                continue;
            };
            blocks[id].operations.iter().for_each(|operation| facts.pass(operation));
            let mut exit = facts.outcome(&blocks[id].exit).map_or_else(|| blocks[id].exit.clone(), Exit::Jump);
            // The block of a label is fixed.
            let may_skip = !matches!(exit, Exit::Call(_) | Exit::Try { .. });
            let mut moved = SmallVec::<[(BlockId, BlockId); 4]>::new();
            for (target, mut known) in facts.ways(&exit) {
                let next = if may_skip { known.destination(blocks, target) } else { target };
                moved.push((target, next));
                known.0.retain(|(register, _)| live[next.0].has(*register));
                at_start[next.0].iter().for_each(|earlier| known = earlier.or(&known));
                is_stale[next.0] |= at_start[next.0].as_ref() != Some(&known);
                at_start[next.0] = Some(known);
            }
            exit.targets_mut().for_each(|target| *target = moved[moved.partition_point(|way| way.0.0 < target.0)].1);
            (result[id].exit, at_exit[id]) = (exit, facts);
        }
    }
    (result, at_exit)
}

impl Facts {
    pub fn about(&self, operand: impl Into<Operand>) -> Option<Fact> {
        match operand.into() {
            Operand::Register(register) => self.0.iter().find(|(known, _)| *known == register).map(|&(_, fact)| fact),
            Operand::Constant(word) if word.is_pointer() => word.is_object().then_some(Fact::Value),
            Operand::Constant(word) => Some(Fact::Is(word)),
        }
    }

    fn set(&mut self, register: Register, fact: Option<Fact>) {
        self.0.retain(|(known, _)| *known != register);
        if self.0.len() == MOST_FACTS {
            self.0.remove(0);
        }
        self.0.extend(fact.map(|fact| (register, fact)));
    }

    /// With `fact` about each of `operands`, unless more is known already.
    fn with(&self, operands: &[Operand], fact: Fact) -> Facts {
        let mut facts = self.clone();
        for register in operands.iter().filter_map(|operand| operand.as_register()) {
            if self.about(register).and_then(|known| known.or(fact)) != Some(fact) {
                facts.set(register, Some(fact));
            }
        }
        facts
    }

    fn or(&self, other: &Facts) -> Facts {
        let common = |&(register, fact): &(Register, Fact)| Some((register, fact.or(other.about(register)?)?));
        Facts(self.0.iter().filter_map(common).collect())
    }

    fn pass(&mut self, operation: &Operation) {
        let fact = match *operation {
            Operation::Move { from, .. } => self.about(from),
            Operation::Allocate { header, .. } if !header.is(Kind::Suspension) => Some(Fact::of_object(header)),
            Operation::Allocate { .. } | Operation::Fresh { .. } => Some(Fact::Cell),
            _ => None,
        };
        operation.target().into_iter().for_each(|to| self.set(to, fact));
    }

    /// Where `exit` is known to lead, with nothing changed.
    fn outcome(&self, exit: &Exit) -> Option<BlockId> {
        match *exit {
            Exit::Jump(next) => Some(next),
            Exit::Inspect { subject, value, .. } => (self.about(subject)? != Fact::Cell).then_some(value),
            Exit::Switch(ref switch) => match self.about(switch.subject)? {
                Fact::Is(word) => Some(switch.on_immediate(word)),
                Fact::Constructed(key) => Some(switch.on_object(Header(key.into()))),
                Fact::Cell => switch.cell.or(Some(switch.otherwise)),
                Fact::Numeral(_) | Fact::Immediate | Fact::Value => None,
            },
            Exit::If { condition: Condition::Immediate | Condition::Marked, subject, yes, .. } => {
                self.about(subject)?.is_immediate().then_some(yes)
            }
            _ => None,
        }
    }

    fn destination(&self, blocks: &[Block], start: BlockId) -> BlockId {
        let skip = |&BlockId(id): &BlockId| self.outcome(&blocks[id].exit).filter(|_| blocks[id].operations.is_empty());
        std::iter::successors(Some(start), skip).take(LONGEST_SKIP).last().unwrap_or(start)
    }

    /// Each block that `exit` leads to, once and in order, with what is known on the way.
    fn ways(&self, exit: &Exit) -> Ways {
        let mut ways: Ways = match exit {
            Exit::Switch(switch) => {
                let knowing = |fact| self.with(&[switch.subject.into()], fact);
                let immediates = switch.immediates.iter().map(|&(word, block)| (block, knowing(Fact::Is(word))));
                let of_key = |key: u32| Fact::of_object(Header(key.into()));
                let objects = switch.objects.iter().map(|&(key, block)| (block, knowing(of_key(key))));
                let cell = switch.cell.map(|cell| (cell, knowing(Fact::Cell)));
                let otherwise = if cell.is_some() { knowing(Fact::Value) } else { self.clone() };
                immediates.chain(objects).chain(cell).chain([(switch.otherwise, otherwise)]).collect()
            }
            _ => exit.edges().enumerate().map(|(index, edge)| (edge.0, self.along(exit, index, edge.1))).collect(),
        };
        ways.sort_by_key(|(block, _)| block.0);
        ways.dedup_by(|later, kept| {
            let is_repeat = later.0 == kept.0;
            if is_repeat {
                kept.1 = kept.1.or(&later.1);
            }
            is_repeat
        });
        ways
    }

    /// On the edge with this index in [`Exit::edges`].
    fn along(&self, exit: &Exit, index: usize, written: Option<Register>) -> Facts {
        let mut result = None;
        let mut facts = match (exit, index) {
            (&Exit::Inspect { subject, .. }, 0) => self.with(&[subject.into()], Fact::Value),
            (&Exit::Inspect { subject, .. }, _) => self.with(&[subject.into()], Fact::Cell),
            (
                Exit::Compute {
                    primitive: Primitive::On(Sort::Int, Operator::Add | Operator::Subtract), operands, ..
                },
                0,
            ) => {
                result = Some(Fact::Immediate);
                self.with(operands, Fact::Immediate)
            }
            (Exit::Compute { primitive: Primitive::CharCode | Primitive::CodeChar | Primitive::On(..), .. }, _) => {
                self.clone()
            }
            (Exit::Formula(formula), 0) => {
                let mut facts = self.with(&exit.operands(), Fact::Value);
                formula.results().for_each(|to| facts.set(to, Some(Fact::Value)));
                facts
            }
            (&Exit::Compute { numerals, ref operands, .. }, 0) => {
                result = Some(Fact::Numeral(numerals));
                self.with(operands, Fact::Numeral(numerals))
            }
            (&Exit::Compare { comparison: Comparison::Less(numerals), ref operands, .. }, 0 | 1) => {
                self.with(operands, Fact::Numeral(numerals))
            }
            (Exit::Compare { comparison: Comparison::Same | Comparison::Signed, operands, .. }, 0 | 1) => {
                self.with(operands, Fact::Immediate)
            }
            (&Exit::If { condition: Condition::Immediate, subject, .. }, 0) => {
                self.with(&[subject.into()], Fact::Immediate)
            }
            (Exit::Call(_) | Exit::Formula(_), _) | (Exit::Try { .. }, 1) => {
                Facts(self.0.iter().copied().filter(|&(_, fact)| fact != Fact::Cell).collect())
            }
            _ => self.clone(),
        };
        written.into_iter().for_each(|to| facts.set(to, result));
        facts
    }
}
