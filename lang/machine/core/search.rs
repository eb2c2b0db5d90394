//! What general code asks of the machine beyond evaluation.

use super::ProcedureId;
use crate::rules::{FunId, Primitive, Ranging, Sort, Term, VarId};
use crate::text::Span;

#[derive(Clone, Copy, Debug)]
pub enum Routine {
    /// `s \= t`.
    Differ,
    /// A comparison, where only this result is of use.
    Require(Primitive, bool),
    /// Fails if the first list is seen to be longer than the second.
    NoLonger,
    /// Unifies its operands with each row of a table in turn, and gives that row's value. Before them comes what a
    /// choice among the rows adds to the depth.
    Facts(usize),
    /// Brackets or a `not`, by the index of its site.
    Search(usize),
    Tabled(usize),
    /// Variables whose types are at this index among the remarks.
    Remark(usize),
    /// A function that may be a constraint, by the index of its site.
    Ranging(usize),
    /// The variables of the foresight at this index.
    Foresee(usize),
    Observe(Observation),
    NeedsBinders,
    /// The value, and the variables that an answer reports.
    Answer,
    /// The steps of `main`.
    Perform,
}

/// A function whose clauses are run in a search of its own.
pub struct Site {
    pub function: FunId,
    pub body: ProcedureId,
    /// It is the guard of an `otherwise` that is dropped when an earlier equation applies.
    pub is_exclusive: bool,
}

/// A function that is a constraint on ranged variables.
#[derive(Clone, Copy)]
pub struct RangingSite<Code> {
    pub function: FunId,
    pub kind: Ranging,
    /// That of its integers, if its type tells it.
    pub sort: Option<Sort>,
    /// For any other arguments.
    pub equations: Code,
}

/// What the look-ahead before a guess may learn from a frame. Its operands are the waiting call's arguments, its marks,
/// and the values of `variables`.
#[derive(Debug)]
pub struct Note {
    pub waiting: Option<Waiting>,
    /// Equations still to be solved.
    pub siblings: Vec<(Term, Term)>,
    pub variables: Vec<VarId>,
}

/// A call whose equation is being chosen, and that a simplifier may match meanwhile.
#[derive(Clone, Copy, Debug)]
pub struct Waiting {
    pub function: FunId,
    pub arity: usize,
    pub marks: usize,
}

/// Something that the machine reports to a trace.
#[derive(Clone, Copy, Debug)]
pub enum Observation {
    /// A call, whose arguments follow, matched no equation.
    NoMatch(FunId),
    /// The query's variables and its value.
    Variables,
    Start,
    /// Gives the goals that are pending.
    OuterGoals,
    /// The goals that are pending from now on.
    Goals,
    /// A variable, and what it is about to be bound to.
    Guess,
    Guessed,
    /// The left-hand side of a conditional equation has matched.
    Conditions(Span),
    /// A site is called with these arguments.
    Enter(usize),
    /// A clause of a site has given a value for these arguments.
    Derived(FunId),
    /// What the running call rewrites to.
    Rewrite {
        rule: &'static str,
        equation: Option<Span>,
    },
}
