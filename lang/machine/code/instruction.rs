//! Procedures, blocks and instructions.

use std::cell::Cell;

use super::{Formula, Label};
use crate::machine::word::{Header, Numerals, Word};
use crate::rules::{FunId, Primitive, Sort, Term, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlockId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Register(Register),
    Constant(Word),
}

/// Takes its arguments in the first registers, starts at block 0, and returns a head normal form or a variable.
#[derive(Debug, Default)]
pub struct Procedure {
    pub entry: Label,
    pub blocks: Vec<Block>,
    pub register_count: usize,
    pub is_pure: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub operations: Vec<Operation>,
    pub exit: Exit,
    /// Seldom run, and so kept out of the way of the others.
    pub is_cold: bool,
    /// How often it has been interpreted.
    pub visits: Cell<u32>,
}

#[derive(Clone, Debug)]
pub enum Operation {
    Move {
        to: Register,
        from: Operand,
    },
    /// Reads a field of an object or, if `of_cell`, of a suspension.
    Load {
        to: Register,
        from: Register,
        field: usize,
        of_cell: bool,
    },
    Allocate {
        to: Register,
        header: Header,
        fields: Vec<Operand>,
    },
    /// Adds a small `count` of successors to a number, whose header would be `header`.
    Successors {
        to: Register,
        header: Header,
        count: Word,
        of: Register,
    },
    /// Gives one more argument to a closure that lacks at least two.
    Extend {
        to: Register,
        closure: Register,
        argument: Operand,
    },
    Fresh {
        to: Register,
        eager: bool,
    },
    Steps(u32),
    /// Counts one guess.
    Guess,
    /// Marks a suspension of general code as running, and arranges for the result to overwrite it.
    Claim(Register),
    /// Overwrites a pure suspension.
    Settle {
        cell: Register,
        value: Operand,
    },
    /// Arranges for the result to overwrite a pure suspension.
    SettleLater(Register),
    /// Comes before entering a pure suspension in tail position. One that awaits the same result is linked to it.
    Squeeze(Register),
    /// See [`Action::Commit`](crate::machine::core::Action::Commit).
    Commit {
        mark: Register,
        cut: bool,
    },
    /// Records a nondeterministic choice.
    Taint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Label(Label),
    /// The code of the suspension that is the first argument.
    Suspension,
    /// The code of the closure that is the first argument, and that lacks exactly the others.
    Closure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less(Numerals),
    /// `<` on immediate characters or `int`s.
    Signed,
    /// `<` on `int`s or `float`s whose bits fit a word.
    Unboxed(Sort),
    /// Of any two immediate words.
    Same,
    /// Of two terms, as far as that needs no evaluation and meets no variable.
    Equal,
}

/// Of a word whose indirections have been followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Immediate,
    /// Immediate, or marked pure.
    Marked,
    /// A pointer without the mark that a short search shows to deserve it.
    FoundPure,
    /// A closure that lacks this many arguments.
    Lacks(usize),
    /// An object that differs from this one in its constructor, or in a field that is immediate in both.
    Clashes(Register),
}

/// `slow` is taken, with nothing changed, when the operands are not of the simple kind that the instruction handles.
#[derive(Clone, Debug, Default)]
pub enum Exit {
    #[default]
    Fail,
    Jump(BlockId),
    Return(Operand),
    TailCall {
        callee: Callee,
        arguments: Vec<Operand>,
    },
    Call(Box<Call>),
    /// Follows indirections, leaving the end of the chain in `subject`.
    Inspect {
        subject: Register,
        value: BlockId,
        unbound: BlockId,
        suspended: BlockId,
    },
    Switch(Box<Switch>),
    Formula(Box<Formula>),
    /// A primitive other than a comparison, on values that fit a word. One with a single operand has it twice.
    Compute {
        primitive: Primitive,
        numerals: Numerals,
        to: Register,
        operands: [Operand; 2],
        next: BlockId,
        slow: BlockId,
    },
    Compare {
        comparison: Comparison,
        operands: [Operand; 2],
        yes: BlockId,
        no: BlockId,
        slow: BlockId,
    },
    If {
        condition: Condition,
        subject: Register,
        yes: BlockId,
        no: BlockId,
    },
    /// Binds an inspected, unbound variable with no occurs check. Slow if it is eager or watched.
    Bind {
        variable: Register,
        value: Operand,
        next: BlockId,
        slow: BlockId,
    },
    /// Unifies as far as that needs no evaluation. Slow, perhaps half done, if it does.
    Unify {
        operands: [Operand; 2],
        next: BlockId,
        slow: BlockId,
    },
    /// Leaves a choice point. `cost` is added to the depth: one for the first of a row of them, then zero.
    Try {
        mark: Option<Register>,
        cost: Operand,
        exclusive: bool,
        first: BlockId,
        alternative: Resumption,
    },
    /// Drops the newest choice point, at `mark`, keeping the work done since, if a `Commit` would succeed.
    Retreat {
        mark: Register,
        clean: BlockId,
        dirty: BlockId,
    },
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Operand>,
    pub result: Option<Register>,
    pub next: Resumption,
    /// In pure code, for a call without a value. In general code, for one that a simplifier makes needless.
    pub rescue: Option<Resumption>,
    pub note: Option<Box<Note>>,
    pub is_early: bool,
}

#[derive(Clone, Debug)]
pub struct Switch {
    pub subject: Register,
    /// Sorted.
    pub immediates: Vec<(Word, BlockId)>,
    /// Sorted by [`Header::key`].
    pub objects: Vec<(u32, BlockId)>,
    /// Whether these lists hold everything of their kind that the subject can be.
    pub has_all_immediates: bool,
    pub has_all_objects: bool,
    /// Without this, the subject is no cell or else `objects` is empty.
    pub cell: Option<BlockId>,
    pub otherwise: BlockId,
}

/// A block that is reached through a frame on the stack. Linking gives it its label.
#[derive(Clone, Copy, Debug)]
pub struct Resumption {
    pub block: BlockId,
    pub label: Label,
}

/// What the look-ahead before a guess may learn from a call's frame.
#[derive(Clone, Debug, Default)]
pub struct Note {
    /// The call that waits for this one, and the code that simplifies it instead.
    pub waiting: Option<(FunId, Vec<Operand>, Label)>,
    /// Equations still to be solved after this call.
    pub siblings: Vec<(Term, Term)>,
    pub variables: Vec<(VarId, Operand)>,
}

impl From<Register> for Operand {
    fn from(register: Register) -> Operand {
        Operand::Register(register)
    }
}

impl From<Word> for Operand {
    fn from(word: Word) -> Operand {
        Operand::Constant(word)
    }
}

impl From<BlockId> for Resumption {
    fn from(block: BlockId) -> Resumption {
        Resumption { block, label: Label::default() }
    }
}

impl From<super::Builtin> for Callee {
    fn from(builtin: super::Builtin) -> Callee {
        Callee::Label(builtin.label())
    }
}

impl Operand {
    pub fn as_register(self) -> Option<Register> {
        if let Operand::Register(register) = self { Some(register) } else { None }
    }
}

impl Switch {
    pub fn on_immediate(&self, word: Word) -> BlockId {
        let found = self.immediates.binary_search_by_key(&word.0, |(case, _)| case.0);
        found.map_or(self.otherwise, |index| self.immediates[index].1)
    }

    pub fn on_object(&self, header: Header) -> BlockId {
        let found = self.objects.binary_search_by_key(&header.key(), |&(key, _)| key);
        found.map_or(self.otherwise, |index| self.objects[index].1)
    }
}
