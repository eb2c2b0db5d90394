//! Translates a whole procedure, with an entry for each of its labels.

mod arithmetic;
mod branches;
mod checks;
mod facts;
mod formulas;
mod literals;
mod operations;
mod profile;
mod switch;
mod transfers;

use rustc_hash::FxHashMap;

use super::assembler::*;
use super::convention::*;
use super::helpers::Helper;
use super::routines::Routines;
use super::slots;
use crate::machine::code::*;
use checks::Checks;
use facts::{Fact, Facts};

/// What is worked out about a procedure before any code is written.
pub struct Analysis {
    entry: Label,
    is_pure: bool,
    blocks: Vec<Block>,
    /// The blocks in the order of their code.
    order: Vec<BlockId>,
    weights: Vec<u32>,
    live: Vec<Live>,
    slots: Vec<usize>,
    /// What is known, and what is due, at the exit of each block.
    facts: Vec<Facts>,
    checks: Vec<Checks>,
}

impl Analysis {
    /// `None` if it is not worth compiling.
    pub fn of(procedure: &Procedure, code: &Code) -> Option<Analysis> {
        // Frames were laid out for the blocks as they stand, so those decide what is live.
        let (entry, order, weights) =
            (procedure.entry, postorder(&procedure.blocks), profile::weights(&procedure.blocks));
        let live = liveness(&procedure.blocks, &order);
        let slots = slots::assign(procedure, code[entry].arity, &order, &live, &weights)?;
        let (blocks, facts) = facts::apply(&procedure.blocks, &order, &live);
        let mut reachable = postorder(&blocks);
        reachable.reverse();
        let (checks, order) = (checks::due(&blocks, &reachable), profile::arrange(&blocks, &reachable, &weights));
        Some(Analysis { entry, is_pure: procedure.is_pure, blocks, order, weights, live, slots, facts, checks })
    }
}

/// Procedures that are compiled together.
pub struct Batch<'a> {
    pub asm: Assembler,
    pub code: &'a Code,
    pub routines: &'a Routines,
    /// The offset of the code of each label that was compiled earlier.
    pub finished: &'a [Option<u32>],
    /// The labels of this batch. Its procedures' entries are here from the start.
    pub entries: FxHashMap<Label, Mark>,
}

struct Translator<'a> {
    asm: &'a mut Assembler,
    code: &'a Code,
    routines: &'a Routines,
    finished: &'a [Option<u32>],
    entries: &'a mut FxHashMap<Label, Mark>,
    analysis: &'a Analysis,
    marks: Vec<Mark>,
    current: BlockId,
    /// The block whose code comes next.
    following: Option<BlockId>,
    /// The bytes allocated, and the steps taken, that are not yet in their registers.
    allocated: i32,
    steps: u64,
    carried: formulas::Carried,
}

impl Batch<'_> {
    pub fn translate(&mut self, analysis: &Analysis) {
        let Batch { asm, code, routines, finished, entries } = self;
        let Analysis { entry, blocks, order, weights, .. } = analysis;
        let marks = blocks.iter().map(|_| asm.mark()).collect();
        asm.section = Section::Hot;
        asm.align();
        asm.bind(entries[entry]);
        let mut translator = Translator {
            asm,
            code,
            routines,
            finished,
            entries,
            analysis,
            marks,
            current: BlockId(0),
            following: None,
            allocated: 0,
            steps: 0,
            carried: formulas::Carried::new(blocks, order),
        };
        translator.jump(BlockId(0));
        let mut alternatives = FxHashMap::<BlockId, Vec<Label>>::default();
        for id in order {
            if let Exit::Try { alternative, .. } = blocks[id.0].exit {
                alternatives.entry(alternative.block).or_default().push(alternative.label);
            }
        }
        let (hot, cold): (Vec<BlockId>, Vec<BlockId>) = order.iter().partition(|id| weights[id.0] > 1);
        for (section, run) in [(Section::Hot, hot), (Section::Cold, cold)] {
            translator.asm.section = section;
            for (index, &id) in run.iter().enumerate() {
                (translator.current, translator.following) = (id, run.get(index + 1).copied());
                alternatives.get(&id).into_iter().flatten().for_each(|&label| translator.resume(label));
                translator.block(id);
            }
        }
    }
}

impl Translator<'_> {
    fn block(&mut self, id: BlockId) {
        let Block { operations, exit, .. } = &self.analysis.blocks[id.0];
        self.asm.bind(self.mark(id));
        operations.iter().for_each(|operation| self.operation(operation));
        self.update_heap();
        if exit.callee().is_none() {
            self.update_steps();
        }
        let checks = self.analysis.checks[id.0];
        let floats = self.carried.through(id, &self.analysis.blocks[id.0]);
        match *exit {
            Exit::Fail => self.asm.jump(self.routines.fail),
            Exit::Jump(next) => self.jump(next),
            Exit::Return(result) => self.give(result, checks),
            Exit::TailCall { callee, ref arguments } => self.tail_call(callee, arguments, checks),
            Exit::Call(ref call) => self.call(call, checks),
            Exit::Try { mark, cost, first, alternative, .. } => self.choose(mark, cost, first, alternative.label),
            Exit::Inspect { subject, value, unbound, suspended } => self.inspect(subject, [value, unbound, suspended]),
            Exit::Switch(ref switch) => self.switch(switch),
            Exit::Compute { primitive, numerals, to, operands, next, slow } => {
                self.compute(primitive, numerals, to, operands, slow);
                self.jump(next);
            }
            Exit::Formula(ref formula) => self.formula(formula, floats),
            Exit::Compare { comparison, operands, yes, no, slow } => {
                self.compare(comparison, operands, [yes, no], slow)
            }
            Exit::If { condition, subject, yes, no } => self.test(condition, subject, [yes, no]),
            Exit::Bind { variable, value, next, slow } => self.bind(variable, value, next, slow),
            Exit::Unify { operands, next, slow } => self.unify(operands, next, slow),
            Exit::Retreat { mark, clean, dirty } => {
                self.ask(self.routines.helper(Helper::Retreat), &[mark.into()], [clean, dirty])
            }
        }
    }

    fn update_heap(&mut self) {
        if self.allocated > 0 {
            self.asm.add(HEAP, std::mem::take(&mut self.allocated) as u64);
        }
    }

    fn update_steps(&mut self) {
        if self.steps > 0 {
            self.asm.sub(STEPS_LEFT, std::mem::take(&mut self.steps));
        }
    }

    /// At the exit of the block in hand.
    fn fact(&self, operand: impl Into<Operand>) -> Option<Fact> {
        self.analysis.facts[self.current.0].about(operand)
    }

    fn visits(&self, block: BlockId) -> u32 {
        self.analysis.blocks[block.0].visits.get()
    }

    /// Writes code that is only jumped to, and does not go on, in another section.
    fn apart(&mut self, section: Section, start: Mark, write: impl FnOnce(&mut Self)) {
        let section = std::mem::replace(&mut self.asm.section, section);
        self.asm.bind(start);
        write(self);
        self.asm.section = section;
    }

    fn mark(&self, block: BlockId) -> Mark {
        self.marks[block.0]
    }

    fn jump(&mut self, block: BlockId) {
        self.asm.jump(self.mark(block));
    }

    fn jump_if(&mut self, flag: Flag, block: BlockId) {
        self.asm.jump_if(flag, self.mark(block));
    }

    fn branch(&mut self, flag: Flag, [yes, no]: [BlockId; 2]) {
        self.jump_if(flag, yes);
        self.jump(no);
    }

    fn place(&self, register: Register) -> Place {
        slot(self.analysis.slots[register.0])
    }

    fn value(&self, operand: impl Into<Operand>) -> Value {
        match operand.into() {
            Operand::Register(register) => self.place(register).into(),
            Operand::Constant(word) => word.into(),
        }
    }

    /// The processor's register that holds `operand`, which is `spare` if it had to be loaded.
    fn in_gpr(&mut self, operand: impl Into<Operand>, spare: Gpr) -> Gpr {
        let value = self.value(operand);
        let gpr = if let Value::In(Place::Gpr(gpr)) = value { gpr } else { spare };
        self.asm.mov(gpr, value);
        gpr
    }

    fn call_subroutine(&mut self, subroutine: Mark, operands: &[Operand]) {
        self.update_heap();
        for (gpr, &operand) in [FIRST, SECOND].into_iter().zip(operands) {
            self.asm.mov(gpr, self.value(operand));
        }
        self.asm.call(subroutine);
    }

    fn call_helper(&mut self, helper: Helper, operands: &[Operand]) {
        self.call_subroutine(self.routines.helper(helper), operands);
    }
}
