//! `need` for queries that may unify functions or have `forall` or `=>`: an interpreter of Lλ with lazy narrowing.
//!
//! Expensive calls with no binders in them are handed to a faster engine.

mod actions;
mod assumptions;
mod calls;
mod choices;
mod clauses;
mod commit;
mod compare;
mod delegation;
mod errand;
mod finish;
mod lower_bounds;
mod primitives;
mod program;
mod rounds;
mod show;
mod tasks;

use std::rc::Rc;

use indexmap::IndexSet;

use super::terms::{Depth, Env, Expr, Ty, Value};
use super::unify::{Clash, Pair, Snapshot, Unifier};
use crate::driver::{Bounds, Halt};
use crate::list::List;
use crate::rules::print::Printer;
use crate::rules::{FunctionKind, Query, System, VarId};
use crate::text::Span;
use actions::Performing;
use assumptions::Assumptions;
use choices::{Alternative, Choice};
use commit::Undecided;
use delegation::Delegation;
pub use errand::Delegate;
use program::{Clause, Goals, Program};

/// Where a goal stands: under how many names, and with which assumptions.
#[derive(Clone, Default)]
struct Scope {
    depth: Depth,
    assumptions: Assumptions,
}

#[derive(Clone)]
enum Task {
    Goals {
        goals: Goals,
        next: usize,
        env: Env,
    },
    Unify(Pair),
    /// To head normal form. With candidates, by those equations only.
    Evaluate(Value, Option<Rc<[Rc<Clause>]>>),
    /// Ends the evaluation of an argument that only some equations need.
    Evaluated(Undecided),
    /// An equation has applied. `commit` is the choice point of the later ones.
    Conclude {
        call: Value,
        clause: Rc<Clause>,
        env: Env,
        commit: Option<usize>,
    },
    /// Overwrites a call, and goes on evaluating.
    Update(Value, Value),
    Normalise(Value),
    /// Overwrites an abstraction with its normalised body, if calls were made since the count.
    Close {
        abstraction: Value,
        name: Value,
        body: Value,
        calls_made: u64,
    },
    Compare(compare::Comparison),
    /// Overwrites a call of `show` whose operand has been normalised.
    Show(Value),
    /// A step of `main`, one whose text has been normalised, and what follows its reply.
    Perform(Value),
    Ask(Value),
    Resume,
    /// Huet's procedure and the query's value, until neither has anything to do.
    Finish {
        is_normal: bool,
    },
}

/// What a choice point saves, beside the bindings.
#[derive(Clone, Default)]
struct Branch {
    tasks: List<(Task, Scope)>,
    /// Each says that not all of its pairs are equal.
    constraints: List<(Vec<(Value, Value)>, Scope)>,
    /// The calls that are presumed to be stuck, with the equations that might apply to them.
    presumed: List<(Value, Rc<[Rc<Clause>]>)>,
    /// The variables of the query's own `exists`.
    witnesses: List<(VarId, Value)>,
    /// The innermost first.
    undecided: List<Undecided>,
    /// How many nondeterministic choices there have been.
    taints: u64,
    choices: u32,
    pauses: u32,
    step: usize,
    traced_bindings: List<String>,
}

enum Stop {
    Failure,
    TooDeep,
    Halt(Halt),
}

impl From<Clash> for Stop {
    fn from(_: Clash) -> Stop {
        Stop::Failure
    }
}

type Stepped = Result<(), Stop>;

pub struct Binders<'a> {
    program: Program<'a>,
    query: &'a Query,
    unifier: Unifier,
    delegation: Delegation<'a>,
    branch: Branch,
    scope: Scope,
    choices: Vec<Choice>,
    /// The query's variables and its value.
    env: Env,
    value: Option<Value>,
    /// The state before anything was made.
    origin: Snapshot,
    bounds: Bounds,
    cut_off: (u64, u64),
    /// A round is begun within its first slice, so that its memory is counted.
    must_begin: bool,
    must_backtrack: bool,
    is_solved: bool,
    /// The count of bindings when the constraints were last looked at.
    constraints_seen: u64,
    steps: u64,
    /// What the last step did, for a trace.
    last: Option<(&'static str, Option<Span>)>,
    printer: Printer<'a>,
    /// The variables that the printer knows by their identity.
    shown: IndexSet<Value>,
    performing: Option<Performing>,
}

impl<'a> Binders<'a> {
    pub fn new(system: &'a System, query: &'a Query, delegate: &'a dyn Delegate) -> Self {
        let mut unifier = Unifier::default();
        unifier.heap.contextual = system.leading_to(FunctionKind::Relation, query.terms());
        Binders {
            program: Program::new(system),
            query,
            origin: unifier.snapshot(),
            unifier,
            delegation: Delegation::new(delegate),
            branch: Branch::default(),
            scope: Scope::default(),
            choices: Vec::new(),
            env: Env::default(),
            value: None,
            bounds: Bounds::NONE,
            cut_off: (0, 0),
            must_begin: true,
            must_backtrack: false,
            is_solved: false,
            constraints_seen: 0,
            steps: 0,
            last: None,
            printer: Printer::new(system),
            shown: IndexSet::new(),
            performing: None,
        }
    }

    /// For a query whose value is the steps of `main`.
    pub fn performing(mut self) -> Self {
        self.performing = Some(Performing::default());
        self
    }

    fn push(&mut self, task: Task) {
        self.branch.tasks.push((task, self.scope.clone()));
    }

    fn enter(&mut self, scope: Scope) {
        let heap = &mut self.unifier.heap;
        (heap.depth, heap.context, self.scope) = (scope.depth, scope.assumptions.to_context(), scope);
    }

    fn took(&mut self, rule: &'static str, equation: Option<Span>) {
        self.steps += 1;
        self.last = Some((rule, equation));
    }

    fn eval(&mut self, expr: &Expr, env: &Env) -> Value {
        self.unifier.heap.eval(expr, env)
    }

    fn whnf(&mut self, value: &Value) -> Value {
        self.unifier.heap.whnf(value)
    }

    fn variable(&mut self, level: Depth, (ty, is_eager): &(Ty, bool)) -> Value {
        let variable = self.unifier.heap.variable(level, ty.clone());
        if *is_eager {
            self.unifier.heap.mark(&variable, |marks| marks.is_eager = true);
        }
        variable
    }
}
