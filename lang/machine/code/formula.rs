//! Straight-line arithmetic on the bits of `int`s and `float`s, with no tags between its steps.

use super::{BlockId, Operand, Register};
use crate::rules::{Operator, Sort};

/// Goes to `slow` if an operand or an integer result does not fit a word, or if some step has no value. Some of its
/// registers may have been written by then, but nothing reads them there.
#[derive(Clone, Debug)]
pub struct Formula {
    pub steps: Vec<Step>,
    pub next: BlockId,
    pub slow: BlockId,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub work: Work,
    /// Of its result.
    pub sort: Sort,
    pub to: Option<Register>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// Follows indirections, leaving the end of the chain in a register.
    Read(Operand),
    /// An operator with a single operand has it twice.
    Apply(Operator, [Source; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Step(usize),
    Bits(u64),
}

impl Formula {
    pub const MOST_STEPS: usize = 256;

    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.steps.iter().filter_map(|step| if let Work::Read(operand) = step.work { Some(operand) } else { None })
    }

    pub fn results(&self) -> impl Iterator<Item = Register> {
        self.steps.iter().filter_map(|step| step.to)
    }
}

impl Step {
    /// The earlier steps whose results it takes.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        let sources = if let Work::Apply(_, sources) = self.work { Some(sources) } else { None };
        sources
            .into_iter()
            .flatten()
            .filter_map(|source| if let Source::Step(index) = source { Some(index) } else { None })
    }
}
