//! The core language, between the rules and the instructions.
//!
//! Every operand is an atom, and suspension, forcing and choice are explicit. Each variable and each join point is
//! bound once in a whole program. A block gives a head normal form or an unbound variable.
//!
//! # Note: pure code
//!
//! A *pure* value holds no variable and no choice, however far it is evaluated. A pure procedure takes and makes only
//! such values, so it needs no choice point and may be reordered; only these are optimised. General code tests at run
//! time whether its operands are pure, and if so calls pure code. No closure crosses from either side to the other.

mod origin;
mod print;
mod search;
mod verify;
mod walk;

pub use origin::Origin;
pub use print::print;
pub use search::{Note, Observation, RangingSite, Routine, Site, Waiting};
pub use verify::verify;
pub use walk::Renaming;

use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::plan::Facts;
use crate::rules::{ConId, FunId, Literal, Primitive, Term, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct JoinId(pub usize);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcedureId(pub usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Var(Var),
    /// A ground constructor term.
    Constant(Term),
}

/// A query and everything that it can call.
#[derive(Default)]
pub struct Program<'a> {
    pub procedures: Vec<Procedure>,
    pub entry: ProcedureId,
    /// The equations of arithmetic, for operands that are not known.
    pub equations: FxHashMap<Primitive, ProcedureId>,
    /// The left-hand sides that may match a call while it waits for a guess. Each procedure takes their variables.
    pub simplifiers: FxHashMap<FunId, Vec<(Term, ProcedureId)>>,
    /// Runs of ground facts.
    pub tables: Vec<Facts<'a>>,
    pub sites: Vec<Site>,
    pub remarks: Vec<Vec<Type>>,
    pub ranging: Vec<RangingSite<ProcedureId>>,
    pub foresights: Vec<std::rc::Rc<super::solver::Foresight>>,
    pub names: Names,
}

/// The supply of variables and join points.
#[derive(Default)]
pub struct Names(usize);

#[derive(Default)]
pub struct Procedure {
    pub name: String,
    pub parameters: Vec<Var>,
    pub body: Block,
    pub is_pure: bool,
    /// How a closure of it prints.
    pub origin: Origin,
}

#[derive(Default)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub end: End,
}

#[derive(Clone)]
pub enum Statement {
    /// Builds a value, and evaluates nothing.
    Let {
        to: Var,
        value: Value,
        operands: Vec<Atom>,
    },
    Delay {
        to: Var,
        suspension: Suspension,
    },
    Eval {
        to: Var,
        manner: Manner,
        body: Block,
    },
    Do {
        action: Action,
        operands: Vec<Atom>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Alias,
    Construct(ConId),
    /// `sucᵏ(t)` in the type with this zero.
    Successors(ConId, UBig),
    /// A procedure that lacks some of its arguments.
    Closure(ProcedureId),
    /// The one suspension of a pure procedure without parameters.
    Global(ProcedureId),
    Variable {
        eager: bool,
    },
    /// Ties together the choices that count as one.
    Row,
}

#[derive(Clone)]
pub struct Suspension {
    pub body: Block,
    /// The term that it prints as, over core variables.
    pub origin: Term,
    pub is_pure: bool,
    pub speculation: Speculation,
}

/// Whether a suspension's body is tried at once, as by [`Manner::Peek`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Speculation {
    /// That would show in an answer.
    Forbidden,
    Allowed,
    Chosen,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    Plain,
    /// General code only: it gives `true`, if anything.
    Goal,
    /// Before its turn. If that takes long it is put off again, and the variable holds a suspension.
    Early,
    /// Pure code only: jumps there if the body has no value.
    Rescued(JoinId),
    /// Jumps there, with nothing changed, if the body needs a call, an evaluation or a big number, or has no value.
    Peek(JoinId),
}

#[derive(Clone, Debug)]
pub enum Action {
    Force,
    /// Evaluates every call in its operand, and makes every variable in it eager.
    Normalise,
    Step,
    Unify,
    /// Binds an unbound variable to a value that cannot contain it.
    Bind,
    /// Counts one guess.
    Guess,
    /// Drops the alternative at a mark, and with `cut` every later one, unless an outer variable was constrained
    /// or a nondeterministic choice was made since.
    Commit {
        cut: bool,
    },
    /// Records a nondeterministic choice.
    Taint,
    /// Describes the next statement or end to the look-ahead.
    Note(Rc<Note>),
}

#[derive(Clone)]
pub enum End {
    Tail {
        operation: Operation,
        operands: Vec<Atom>,
    },
    Branch {
        test: Test,
        operands: Vec<Atom>,
        arms: Vec<Arm>,
    },
    Join(Box<Join>),
    /// With the call that matched no equation, over core variables, if that is the reason.
    Fail(Option<Term>),
}

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    /// Forces its operand.
    Return,
    /// General code only: gives its operand to the evaluation around it, unforced.
    Pass,
    Call(ProcedureId),
    /// The first operand, applied to the others.
    Apply,
    /// On numerals of the type with this zero. Any but `number` stands only under [`Manner::Peek`].
    Primitive(Primitive, ConId),
    /// `s == t`.
    Equal,
    /// Whether `s = t` holds of two pure values.
    Agree,
    Routine(Routine),
    Jump(JoinId),
}

/// `scope`, in which a jump leads to `body`. Both give their result to the same place.
#[derive(Clone)]
pub struct Join {
    pub id: JoinId,
    pub parameters: Vec<Var>,
    pub body: Block,
    pub scope: Block,
}

/// All but the first three have an arm for `true` and one for `false`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// Evaluates its subject. A variable goes to the arm [`Pattern::Unknown`].
    Case,
    /// Evaluates its subject. For a variable it guesses each pattern in turn.
    Narrow,
    /// Evaluates nothing. A variable or a suspension goes to the arm [`Pattern::Unknown`].
    Peek,
    /// Whether all operands are known to be pure.
    Pure,
    /// Whether the operand is known to hold no variable.
    Closed,
    /// Whether two values differ in their constructor, or in a field that is immediate in both.
    Clash,
    /// Whether the operand is an unevaluated call.
    Suspended,
    /// Takes the first arm, whose field is its mark, and the second on backtracking. Its operand is its row, if it
    /// has one. It is `exclusive` if taking the second arm is right only once the first is known not to commit.
    Choice { exclusive: bool },
    /// Drops the newest choice point, at a mark and in a row, keeping the work done since, if a commit would succeed.
    Retreat,
}

#[derive(Clone)]
pub struct Arm {
    pub pattern: Pattern,
    pub fields: Vec<Var>,
    pub body: Block,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    Constructor(ConId),
    Literal(Literal),
    /// Below 2³², and so immediate in every type.
    Numeral(ConId, u64),
    /// `field + bound`. The numerals beside it are below the bound.
    AtLeast(ConId, UBig),
    /// Without this arm, a mismatch cannot happen.
    Other,
    Unknown,
}

impl Names {
    pub fn var(&mut self) -> Var {
        self.0 += 1;
        Var(self.0)
    }

    pub fn vars(&mut self, count: usize) -> Vec<Var> {
        (0..count).map(|_| self.var()).collect()
    }

    pub fn join(&mut self) -> JoinId {
        JoinId(self.var().0)
    }
}

impl Atom {
    pub fn boole(value: bool) -> Atom {
        Atom::Constant(Term::boole(value))
    }

    pub fn as_var(&self) -> Option<Var> {
        match self {
            Atom::Var(var) => Some(*var),
            Atom::Constant(_) => None,
        }
    }

    pub fn term(&self) -> Term {
        match self {
            Atom::Var(var) => Term::variable(var.0),
            Atom::Constant(term) => term.clone(),
        }
    }

    pub fn all(vars: &[Var]) -> Vec<Atom> {
        vars.iter().copied().map(Atom::Var).collect()
    }
}

impl From<Var> for Atom {
    fn from(var: Var) -> Atom {
        Atom::Var(var)
    }
}

impl End {
    pub fn tail(operation: Operation, operands: Vec<Atom>) -> End {
        End::Tail { operation, operands }
    }

    pub fn give(result: impl Into<Atom>) -> End {
        End::tail(Operation::Return, vec![result.into()])
    }

    pub fn jump(join: JoinId) -> End {
        End::tail(Operation::Jump(join), Vec::new())
    }

    pub fn join(id: JoinId, parameters: Vec<Var>, body: Block, scope: Block) -> End {
        End::Join(Box::new(Join { id, parameters, body, scope }))
    }

    pub fn either(test: Test, operands: Vec<Atom>, yes: impl Into<Block>, no: impl Into<Block>) -> End {
        let arms = vec![Arm::new(Pattern::boole(true), yes), Arm::new(Pattern::boole(false), no)];
        End::Branch { test, operands, arms }
    }
}

impl Default for End {
    fn default() -> End {
        End::Fail(None)
    }
}

impl From<End> for Block {
    fn from(end: End) -> Block {
        Block { statements: Vec::new(), end }
    }
}

impl Arm {
    pub fn new(pattern: Pattern, body: impl Into<Block>) -> Arm {
        Arm { pattern, fields: Vec::new(), body: body.into() }
    }
}

impl Pattern {
    pub fn boole(value: bool) -> Pattern {
        Pattern::Constructor(if value { ConId::TRUE } else { ConId::FALSE })
    }
}

impl Manner {
    /// Where it may jump.
    pub fn exit(self) -> Option<JoinId> {
        match self {
            Manner::Rescued(join) | Manner::Peek(join) => Some(join),
            Manner::Plain | Manner::Goal | Manner::Early => None,
        }
    }
}

impl Program<'_> {
    pub fn add(&mut self, procedure: Procedure) -> ProcedureId {
        self.procedures.push(procedure);
        ProcedureId(self.procedures.len() - 1)
    }
}

impl std::ops::Index<ProcedureId> for Program<'_> {
    type Output = Procedure;

    fn index(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id.0]
    }
}

impl std::ops::IndexMut<ProcedureId> for Program<'_> {
    fn index_mut(&mut self, id: ProcedureId) -> &mut Procedure {
        &mut self.procedures[id.0]
    }
}
