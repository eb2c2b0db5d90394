//! The block under construction, and what is known at the point reached in it.
//!
//! Code is written from first to last. Where what follows belongs inside an earlier form, that form leaves a hole for it.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Job, Lowering};
use crate::machine::core::*;
use crate::machine::plan::Plan;
use crate::rules::{FunId, Term, VarId};
use crate::stack::deep;

/// Where a mismatch leads. Nowhere means failure.
pub type Mismatch = Option<JoinId>;

pub fn go(mismatch: Mismatch) -> End {
    mismatch.map_or(End::Fail(None), End::jump)
}

/// The statements before a hole, and the end around it.
type Hole = (Vec<Statement>, Box<dyn FnOnce(Block) -> End>);

/// What holds until the end of the current block.
#[derive(Clone, Default)]
pub struct Scope {
    pub is_pure: bool,
    /// Where pure code goes on if an evaluation has no value.
    pub rescue: Option<JoinId>,
    /// Whether it does so for all the equations, and not at the next one.
    pub has_common_rescue: bool,
    /// Whether the term in hand has just been found not to be pure.
    pub is_impure: bool,
    /// The choice points of the later equations, outermost first.
    pub marks: Vec<Var>,
    /// The function whose equation is being chosen, if a simplifier could cut that short.
    pub waiting: Option<FunId>,
    /// Whether the function's overlapping equations agree, and so may be taken in any order.
    pub equations_agree: bool,
    pub siblings: Rc<[(Term, Term)]>,
    /// What the function's value must equal, if it is solved and not evaluated.
    pub wanted: Option<Term>,
    /// In the equations of arithmetic, `+` is as lazy as its own equations, so that searches can be finite.
    pub by_equations: bool,
    /// Whether the step of the equation that is being chosen has been counted.
    pub has_counted: bool,
}

pub struct Builder<'l, 'p, 'a> {
    pub lowering: &'l mut Lowering<'p, 'a>,
    pub plan: &'p Plan<'a>,
    pub parameters: Vec<Atom>,
    pub scope: Scope,
    /// The variables, and the shared calls, that have been built on every path to here.
    pub values: IndexMap<Term, Atom, FxBuildHasher>,
    pub shared: FxHashSet<Term>,
    pub eager: FxHashSet<VarId>,
    /// The positions of the parameters that are outputs.
    pub outputs: Vec<usize>,
    /// The clause's variables that stand inside outputs, and that no goal has mentioned yet.
    pub unused_outputs: FxHashSet<VarId>,
    statements: Vec<Statement>,
    holes: Vec<Hole>,
}

impl<'l, 'p, 'a> Builder<'l, 'p, 'a> {
    pub fn new(lowering: &'l mut Lowering<'p, 'a>, id: ProcedureId) -> Self {
        let procedure = &lowering.program[id];
        Builder {
            plan: lowering.plan,
            parameters: Atom::all(&procedure.parameters),
            scope: Scope { is_pure: procedure.is_pure, ..Scope::default() },
            lowering,
            values: IndexMap::default(),
            shared: FxHashSet::default(),
            eager: FxHashSet::default(),
            outputs: Vec::new(),
            unused_outputs: FxHashSet::default(),
            statements: Vec::new(),
            holes: Vec::new(),
        }
    }

    pub fn var(&mut self) -> Var {
        self.lowering.program.names.var()
    }

    pub fn vars(&mut self, count: usize) -> Vec<Var> {
        self.lowering.program.names.vars(count)
    }

    /// The procedure for `job`, on the same side as this code.
    pub fn procedure(&mut self, job: Job) -> ProcedureId {
        self.lowering.procedure(job, self.scope.is_pure)
    }

    pub fn call(&mut self, job: Job, arguments: Vec<Atom>) -> End {
        End::tail(Operation::Call(self.procedure(job)), arguments)
    }

    /// A block of its own. What is learnt in it is then forgotten.
    pub fn block(&mut self, write: impl FnOnce(&mut Self) -> End) -> Block {
        let (scope, known) = (self.scope.clone(), self.values.len());
        let (statements, holes) = (std::mem::take(&mut self.statements), std::mem::take(&mut self.holes));
        let end = deep(|| write(self));
        if !matches!(end, End::Fail(_) | End::Join(_) | End::Tail { operation: Operation::Jump(_), .. }) {
            self.note();
        }
        let innermost = Block { statements: std::mem::replace(&mut self.statements, statements), end };
        self.values.truncate(known);
        self.scope = scope;
        let fill = |inner: Block, (statements, around): Hole| Block { statements, end: around(inner) };
        std::mem::replace(&mut self.holes, holes).into_iter().rfold(innermost, fill)
    }

    fn leave_hole(&mut self, around: impl FnOnce(Block) -> End + 'static) {
        self.holes.push((std::mem::take(&mut self.statements), Box::new(around)));
    }

    /// Goes on in the first arm, whose body is left out, of a branch.
    pub fn go_on_in(&mut self, test: Test, operands: Vec<Atom>, mut arms: Vec<Arm>) {
        self.note();
        self.leave_hole(move |rest| {
            arms[0].body = rest;
            End::Branch { test, operands, arms }
        });
    }

    /// Goes on if `test` gives `wanted`.
    pub fn guard(&mut self, test: Test, operands: Vec<Atom>, wanted: bool, otherwise: End) {
        let arms = vec![Arm::new(Pattern::boole(wanted), End::default()), Arm::new(Pattern::boole(!wanted), otherwise)];
        self.go_on_in(test, operands, arms);
    }

    /// A join point for what follows to jump to.
    pub fn aside(&mut self, body: impl FnOnce(&mut Self) -> End) -> JoinId {
        let (id, body) = (self.lowering.program.names.join(), self.block(body));
        self.leave_hole(move |rest| End::join(id, Vec::new(), body, rest));
        id
    }

    /// Writes `first`, and goes on where that jumps to the join point that it is given.
    pub fn before(&mut self, first: impl FnOnce(&mut Self, JoinId) -> End) {
        self.before_with(0, first);
    }

    /// As [`Builder::before`], for a join point with parameters.
    pub fn before_with(&mut self, arity: usize, first: impl FnOnce(&mut Self, JoinId) -> End) -> Vec<Atom> {
        let (id, parameters) = (self.lowering.program.names.join(), self.vars(arity));
        let (scope, atoms) = (self.block(|this| first(this, id)), Atom::all(&parameters));
        self.leave_hole(move |rest| End::join(id, parameters, rest, scope));
        atoms
    }

    pub fn define(&mut self, value: Value, operands: Vec<Atom>) -> Atom {
        let to = self.var();
        self.statements.push(Statement::Let { to, value, operands });
        to.into()
    }

    pub fn delay(&mut self, suspension: Suspension) -> Atom {
        let to = self.var();
        self.statements.push(Statement::Delay { to, suspension });
        to.into()
    }

    pub fn perform(&mut self, action: Action, operands: Vec<Atom>) {
        if matches!(action, Action::Force | Action::Normalise | Action::Unify | Action::Bind) {
            self.note();
        }
        self.statements.push(Statement::Do { action, operands });
    }

    pub fn evaluation(&mut self, manner: Manner, write: impl FnOnce(&mut Self) -> End) -> Atom {
        let body = self.block(|this| {
            this.scope.rescue = None;
            write(this)
        });
        let to = self.var();
        self.statements.push(Statement::Eval { to, manner, body });
        to.into()
    }

    /// An evaluation whose failure counts as a mismatch, where a later equation waits for that.
    pub fn result_of(&mut self, write: impl FnOnce(&mut Self) -> End) -> Atom {
        self.evaluation(self.scope.rescue.map_or(Manner::Plain, Manner::Rescued), write)
    }

    pub fn routine(&mut self, routine: Routine, operands: Vec<Atom>) -> Atom {
        self.result_of(|_| End::tail(Operation::Routine(routine), operands))
    }

    /// Evaluates `atom` to a head normal form or a variable.
    pub fn force(&mut self, atom: &Atom) {
        match (atom, self.scope.rescue) {
            (Atom::Constant(_), _) => {}
            (Atom::Var(_), None) => self.perform(Action::Force, vec![atom.clone()]),
            (Atom::Var(_), Some(_)) => _ = self.result_of(|_| End::give(atom.clone())),
        }
    }

    /// A variable, unlike any of the program's, that stands for `atom`.
    pub fn name(&mut self, atom: Atom) -> Term {
        let name = Term::variable(VarId::MAX - self.var().0);
        self.values.insert(name.clone(), atom);
        name
    }

    fn note(&mut self) {
        let Scope { waiting, siblings, marks, .. } = &self.scope;
        if waiting.is_none() && siblings.is_empty() {
            return;
        }
        let waiting = waiting.map(|function| Waiting { function, arity: self.parameters.len(), marks: marks.len() });
        let mut operands = waiting.map_or(Vec::new(), |_| [self.parameters.clone(), Atom::all(marks)].concat());
        let mentioned: IndexSet<VarId> =
            siblings.iter().flat_map(|(left, right)| left.occurrences().chain(right.occurrences())).collect();
        let known = |id: VarId| Some((id, self.values.get(&Term::variable(id))?.clone()));
        let (variables, values): (Vec<VarId>, Vec<Atom>) = mentioned.into_iter().filter_map(known).unzip();
        operands.extend(values);
        let note = Note { waiting, siblings: siblings.to_vec(), variables };
        self.statements.push(Statement::Do { action: Action::Note(Rc::new(note)), operands });
    }
}
