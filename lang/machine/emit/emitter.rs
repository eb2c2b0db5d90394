//! The procedure under construction, and what is known at the point reached in it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Compiler;
use super::formulas::Fused;
use crate::machine::code::*;
use crate::machine::core::{self, Atom, End, JoinId, Statement, Var};
use crate::stack::deep;

/// Where the result of a block goes.
#[derive(Clone, Copy)]
pub enum Destination {
    Return,
    /// Overwrites this pure suspension, and is returned.
    Settle(Register),
    Into(Register, BlockId),
    /// The same, but it need not be evaluated.
    Lazily(Register, BlockId),
    /// For a goal, which gives `true`.
    Ignore(BlockId),
}

/// How the code in hand evaluates.
#[derive(Clone, Default)]
pub struct Context {
    /// Where a failure leads.
    pub rescue: Option<BlockId>,
    /// Where to go in place of any call.
    pub peek: Option<BlockId>,
    pub is_early: bool,
    pub is_cold: bool,
    /// How many formulas have given up on the way here.
    pub retries: u8,
    /// For the calls of the statement in hand, with the marks of the call that waits.
    pub note: Option<(Note, Vec<Operand>)>,
}

struct JoinPoint {
    block: BlockId,
    parameters: Vec<Register>,
    /// How many registers were known to be evaluated at its definition.
    known_before: usize,
    /// Those that are also evaluated at every jump so far, if there has been one.
    evaluated: Option<Vec<Register>>,
    /// Whether all those jumps are rare.
    is_cold: bool,
}

pub struct Emitter<'c, 'p> {
    pub compiler: &'c mut Compiler<'p>,
    pub is_pure: bool,
    /// The pure suspension that this is the code of.
    pub owner: Option<Register>,
    pub context: Context,
    pub operands: FxHashMap<Var, Operand>,
    /// The registers that hold no cell on any path to here.
    pub evaluated: IndexSet<Register, FxBuildHasher>,
    /// While a suspension is tried at once: its steps, which count only if that succeeds.
    pub speculated_steps: Option<u32>,
    joins: FxHashMap<JoinId, JoinPoint>,
    blocks: Vec<Block>,
    current: BlockId,
    register_count: usize,
}

impl<'c, 'p> Emitter<'c, 'p> {
    pub fn new(compiler: &'c mut Compiler<'p>, arity: usize, is_pure: bool) -> Self {
        Emitter {
            compiler,
            is_pure,
            owner: None,
            context: Context::default(),
            operands: FxHashMap::default(),
            evaluated: IndexSet::default(),
            speculated_steps: None,
            joins: FxHashMap::default(),
            blocks: vec![Block::default()],
            current: BlockId(0),
            register_count: arity,
        }
    }

    pub fn finish(self) -> (Vec<Block>, usize) {
        (self.blocks, self.register_count)
    }

    pub fn register(&mut self) -> Register {
        self.register_count += 1;
        Register(self.register_count - 1)
    }

    pub fn new_block(&mut self) -> BlockId {
        self.blocks.push(Block::default());
        BlockId(self.blocks.len() - 1)
    }

    pub fn new_blocks<const N: usize>(&mut self) -> [BlockId; N] {
        std::array::from_fn(|_| self.new_block())
    }

    pub fn enter(&mut self, block: BlockId) {
        self.current = block;
        self.blocks[block.0].is_cold = self.context.is_cold;
    }

    pub fn add(&mut self, operation: Operation) {
        let operations = &mut self.blocks[self.current.0].operations;
        match (operations.last_mut(), operation) {
            (Some(Operation::Steps(earlier)), Operation::Steps(more)) => *earlier += more,
            (_, operation) => operations.push(operation),
        }
    }

    pub fn exit(&mut self, exit: Exit) {
        self.blocks[self.current.0].exit = exit;
    }

    /// Ends the block with an exit that leads to a new one, and goes on there.
    pub fn proceed(&mut self, exit: impl FnOnce(BlockId) -> Exit) -> BlockId {
        let next = self.new_block();
        self.exit(exit(next));
        self.enter(next);
        next
    }

    /// Writes `block`, and then goes on from here, knowing no more than before.
    pub fn fill(&mut self, block: BlockId, write: impl FnOnce(&mut Self)) {
        let (current, known, context) = (self.current, self.evaluated.len(), self.context.clone());
        self.enter(block);
        deep(|| write(self));
        (self.current, self.context) = (current, context);
        self.evaluated.truncate(known);
    }

    /// Goes on with the current block, as [`Emitter::fill`] does with another.
    pub fn fill_here(&mut self, write: impl FnOnce(&mut Self)) {
        self.fill(self.current, write);
    }

    pub fn aside(&mut self, write: impl FnOnce(&mut Self)) -> BlockId {
        let block = self.new_block();
        self.fill(block, write);
        block
    }

    pub fn make_cold(&mut self) {
        self.context.is_cold = true;
        self.enter(self.current);
    }

    pub fn rarely(&mut self, write: impl FnOnce(&mut Self)) -> BlockId {
        self.aside(|this| {
            this.make_cold();
            write(this)
        })
    }

    /// The way for a case that needs a call.
    pub fn slow_path(&mut self, write: impl FnOnce(&mut Self)) -> BlockId {
        self.context.peek.unwrap_or_else(|| self.rarely(write))
    }

    pub fn name_all(&mut self, vars: &[Var], operands: impl IntoIterator<Item = Operand>) {
        self.operands.extend(vars.iter().copied().zip(operands));
    }

    pub fn operand(&mut self, atom: &Atom) -> Operand {
        match atom {
            Atom::Var(var) => self.operands[var],
            Atom::Constant(term) => self.compiler.constant(term).into(),
        }
    }

    pub fn operands(&mut self, atoms: &[Atom]) -> Vec<Operand> {
        atoms.iter().map(|atom| self.operand(atom)).collect()
    }

    pub fn is_evaluated(&self, operand: Operand) -> bool {
        match operand {
            Operand::Register(register) => self.evaluated.contains(&register),
            Operand::Constant(word) => !word.is_cell(),
        }
    }

    /// What general code has evaluated may be a variable.
    pub fn learn_evaluated(&mut self, register: Register) {
        if self.is_pure {
            self.evaluated.insert(register);
        }
    }

    pub fn in_register(&mut self, operand: Operand) -> Register {
        operand.as_register().unwrap_or_else(|| {
            let to = self.register();
            self.add(Operation::Move { to, from: operand });
            if self.is_evaluated(operand) {
                self.evaluated.insert(to);
            }
            to
        })
    }

    pub fn block(&mut self, block: &'p core::Block, destination: Destination) {
        let mut rest = &block.statements[..];
        while let Some(first) = rest.first() {
            match self.fuse_arithmetic(rest, &block.end, destination) {
                Fused::Nothing => {
                    if !self.is_forced_anyway(rest, &block.end) {
                        self.statement(first);
                    }
                    rest = &rest[1..];
                }
                Fused::Statements(count) => rest = &rest[count..],
                Fused::All => return,
            }
        }
        self.end(&block.end, destination);
    }

    pub fn end(&mut self, end: &'p End, destination: Destination) {
        let operands = self.operands(end.operands());
        match end {
            End::Tail { operation, .. } => self.tail(*operation, operands, destination),
            End::Branch { test, arms, .. } => self.branch(*test, &operands, arms, destination),
            End::Join(join) => self.join(join, destination),
            End::Fail(call) => self.fail(call.as_ref()),
        }
        self.context.note = None;
    }

    pub fn statement(&mut self, statement: &'p Statement) {
        let operands = self.operands(statement.operands());
        let (to, operand) = match statement {
            Statement::Let { to, value, .. } => (to, self.value(value, operands)),
            Statement::Delay { to, suspension } => (to, self.delay(suspension)),
            Statement::Eval { to, manner, body } => (to, self.evaluation(*manner, body)),
            Statement::Do { action, .. } => return self.action(action, operands),
        };
        self.operands.insert(*to, operand);
        self.context.note = None;
    }

    fn join(&mut self, join: &'p core::Join, destination: Destination) {
        let (block, known_before) = (self.new_block(), self.evaluated.len());
        let parameters: Vec<Register> = join.parameters.iter().map(|_| self.register()).collect();
        self.name_all(&join.parameters, parameters.iter().map(|&register| register.into()));
        self.joins.insert(join.id, JoinPoint { block, parameters, known_before, evaluated: None, is_cold: true });
        self.fill_here(|this| this.block(&join.scope, destination));
        let Some(JoinPoint { evaluated: Some(evaluated), is_cold, .. }) = self.joins.remove(&join.id) else { return };
        self.fill(block, |this| {
            if is_cold {
                this.make_cold();
            }
            this.evaluated.extend(evaluated);
            this.block(&join.body, destination);
        });
    }

    /// Records that a join point can be reached from here with these operands, and gives its block.
    pub fn reach(&mut self, join: JoinId, operands: &[Operand]) -> BlockId {
        let point = &self.joins[&join];
        let passed = point.parameters.iter().zip(operands).filter(|(_, operand)| self.is_evaluated(**operand));
        let learnt = self.evaluated.iter().skip(point.known_before);
        let here: Vec<Register> = passed.map(|(parameter, _)| parameter).chain(learnt).copied().collect();
        let Some(point) = self.joins.get_mut(&join) else { return self.current };
        match &mut point.evaluated {
            Some(evaluated) => evaluated.retain(|register| here.contains(register)),
            None => point.evaluated = Some(here),
        }
        point.is_cold &= self.context.is_cold;
        point.block
    }

    pub fn jump(&mut self, join: JoinId, operands: Vec<Operand>) {
        let block = self.reach(join, &operands);
        for (to, from) in self.joins[&join].parameters.clone().into_iter().zip(operands) {
            self.add(Operation::Move { to, from });
        }
        self.exit(Exit::Jump(block));
    }
}
