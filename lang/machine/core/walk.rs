//! Walks over core that do not depend on what its forms mean.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::*;
use crate::stack::deep;

impl Clone for Block {
    fn clone(&self) -> Block {
        deep(|| Block { statements: self.statements.clone(), end: self.end.clone() })
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        if !self.statements.is_empty() || matches!(self.end, End::Branch { .. } | End::Join(_)) {
            deep(|| drop(self.take_apart()));
        }
    }
}

impl Statement {
    pub fn bound(&self) -> Option<Var> {
        match self {
            Statement::Let { to, .. } | Statement::Delay { to, .. } | Statement::Eval { to, .. } => Some(*to),
            Statement::Do { .. } => None,
        }
    }

    pub fn operands(&self) -> &[Atom] {
        match self {
            Statement::Let { operands, .. } | Statement::Do { operands, .. } => operands,
            Statement::Delay { .. } | Statement::Eval { .. } => &[],
        }
    }

    pub fn body(&self) -> Option<&Block> {
        match self {
            Statement::Delay { suspension: Suspension { body, .. }, .. } | Statement::Eval { body, .. } => Some(body),
            Statement::Let { .. } | Statement::Do { .. } => None,
        }
    }

    pub fn body_mut(&mut self) -> Option<&mut Block> {
        match self {
            Statement::Delay { suspension: Suspension { body, .. }, .. } | Statement::Eval { body, .. } => Some(body),
            Statement::Let { .. } | Statement::Do { .. } => None,
        }
    }
}

impl End {
    pub fn operands(&self) -> &[Atom] {
        match self {
            End::Tail { operands, .. } | End::Branch { operands, .. } => operands,
            End::Join(_) | End::Fail(_) => &[],
        }
    }

    /// The blocks that give its result.
    pub fn branches(&self) -> impl Iterator<Item = &Block> {
        let (arms, join): (&[Arm], _) = match self {
            End::Branch { arms, .. } => (arms, None),
            End::Join(join) => (&[], Some([&join.scope, &join.body])),
            End::Tail { .. } | End::Fail(_) => (&[], None),
        };
        arms.iter().map(|arm| &arm.body).chain(join.into_iter().flatten())
    }

    pub fn branches_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (arms, join): (&mut [Arm], _) = match self {
            End::Branch { arms, .. } => (arms, None),
            End::Join(join) => (&mut [], Some([&mut join.scope, &mut join.body])),
            End::Tail { .. } | End::Fail(_) => (&mut [], None),
        };
        arms.iter_mut().map(|arm| &mut arm.body).chain(join.into_iter().flatten())
    }

    pub fn as_call(&self) -> Option<(ProcedureId, &[Atom])> {
        match self {
            End::Tail { operation: Operation::Call(callee), operands } => Some((*callee, operands)),
            _ => None,
        }
    }
}

impl Block {
    pub fn take_apart(&mut self) -> (Vec<Statement>, End) {
        (std::mem::take(&mut self.statements), std::mem::take(&mut self.end))
    }

    pub fn children(&self) -> impl Iterator<Item = &Block> {
        self.statements.iter().filter_map(Statement::body).chain(self.end.branches())
    }

    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        self.statements.iter_mut().filter_map(Statement::body_mut).chain(self.end.branches_mut())
    }

    /// This block and all inside it, each before those inside it.
    pub fn descendants(&self) -> impl Iterator<Item = &Block> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let block = pending.pop()?;
            pending.extend(block.children());
            Some(block)
        })
    }

    /// Changes this block and all inside it, each after those inside it.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Block)) {
        deep(|| self.children_mut().for_each(|child| child.rewrite(change)));
        change(self);
    }

    /// Changes each block whose end gives this one's result.
    pub fn rewrite_leaves(&mut self, change: &mut impl FnMut(&mut Block)) {
        match self.end {
            End::Branch { .. } | End::Join(_) => {
                deep(|| self.end.branches_mut().for_each(|branch| branch.rewrite_leaves(change)))
            }
            End::Tail { .. } | End::Fail(_) => change(self),
        }
    }

    /// Whether it has at most `limit` statements and ends, counts of steps aside.
    pub fn is_within(&self, limit: usize) -> bool {
        let is_work = |statement: &&Statement| !matches!(statement, Statement::Do { action: Action::Step, .. });
        let mut size = 0;
        self.descendants().all(|block| {
            size += 1 + block.statements.iter().filter(is_work).count();
            size <= limit
        })
    }

    /// Whether it is a few machine operations, if its variables are evaluated and its numbers small.
    pub fn is_cheap(&self) -> bool {
        const LARGEST_CHEAP_BLOCK: usize = 24;
        let calls = |block: &Block| {
            let normalises =
                |statement: &Statement| matches!(statement, Statement::Do { action: Action::Normalise, .. });
            block.statements.iter().any(normalises)
                || matches!(
                    block.end,
                    End::Tail { operation: Operation::Call(_) | Operation::Apply | Operation::Routine(_), .. }
                )
        };
        self.is_within(LARGEST_CHEAP_BLOCK) && !self.descendants().any(calls)
    }

    /// The operands of its own statements and end.
    pub fn operands(&self) -> impl Iterator<Item = &Atom> {
        self.statements.iter().flat_map(Statement::operands).chain(self.end.operands())
    }

    /// The variables that its own statements and end bind.
    pub fn bound(&self) -> impl Iterator<Item = Var> {
        let (arms, parameters): (&[Arm], &[Var]) = match &self.end {
            End::Branch { arms, .. } => (arms, &[]),
            End::Join(join) => (&[], &join.parameters),
            End::Tail { .. } | End::Fail(_) => (&[], &[]),
        };
        let by_end = arms.iter().flat_map(|arm| &arm.fields).chain(parameters).copied();
        self.statements.iter().filter_map(Statement::bound).chain(by_end)
    }

    /// The variables that the origins of its own suspensions mention.
    pub fn shown(&self) -> impl Iterator<Item = Var> {
        let origins = self.statements.iter().filter_map(|statement| match statement {
            Statement::Delay { suspension, .. } => Some(&suspension.origin),
            _ => None,
        });
        origins.flat_map(Term::occurrences).filter(|&id| id != Origin::UNKNOWN).map(Var)
    }

    /// With `shows_origins`, being printed is a use too.
    pub fn free_variables(&self, shows_origins: bool) -> IndexSet<Var, FxBuildHasher> {
        let (mut free, mut bound) = (IndexSet::default(), FxHashSet::default());
        for block in self.descendants() {
            bound.extend(block.bound());
            let used = block.operands().filter_map(Atom::as_var);
            free.extend(used.chain(block.shown().filter(|_| shows_origins)).filter(|var| !bound.contains(var)));
        }
        free
    }

    /// Every procedure that it calls or builds a value of, at each place.
    pub fn procedures(&self) -> impl Iterator<Item = ProcedureId> {
        self.descendants().flat_map(|block| {
            let built = block.statements.iter().filter_map(|statement| match statement {
                Statement::Let { value: Value::Closure(id) | Value::Global(id), .. } => Some(*id),
                _ => None,
            });
            built.chain(block.end.as_call().map(|(callee, _)| callee))
        })
    }
}

impl Program<'_> {
    /// The procedures that a run can reach, starting with the entry.
    pub fn reachable(&self) -> IndexSet<ProcedureId, FxBuildHasher> {
        let simplifiers = self.simplifiers.values().flatten().map(|(_, id)| id);
        let roots = [&self.entry].into_iter().chain(self.equations.values()).chain(simplifiers);
        let roots = roots.chain(self.sites.iter().map(|site| &site.body));
        let roots = roots.chain(self.ranging.iter().map(|site| &site.equations));
        let mut found: IndexSet<ProcedureId, FxBuildHasher> = roots.copied().collect();
        let mut next = 0;
        while let Some(&id) = found.get_index(next) {
            found.extend(self[id].body.procedures());
            next += 1;
        }
        found
    }
}

/// Copies blocks, with new names for all that they bind and a substitution for some that they do not.
pub struct Renaming<'n> {
    names: &'n mut Names,
    atoms: FxHashMap<Var, Atom>,
    joins: FxHashMap<JoinId, JoinId>,
}

impl<'n> Renaming<'n> {
    pub fn new(names: &'n mut Names, substitution: impl IntoIterator<Item = (Var, Atom)>) -> Self {
        Renaming { names, atoms: substitution.into_iter().collect(), joins: FxHashMap::default() }
    }

    pub fn copy(&mut self, block: &Block) -> Block {
        let mut copy = block.clone();
        self.block(&mut copy);
        copy
    }

    fn bind(&mut self, var: &mut Var) {
        let new = self.names.var();
        self.atoms.insert(std::mem::replace(var, new), new.into());
    }

    fn atoms(&self, atoms: &mut [Atom]) {
        for atom in atoms {
            if let Some(new) = atom.as_var().and_then(|var| self.atoms.get(&var)) {
                *atom = new.clone();
            }
        }
    }

    fn term(&self, term: &mut Term) {
        *term = term.substitute(&mut |id| self.atoms.get(&Var(id)).map(Atom::term));
    }

    fn join(&self, join: &mut JoinId) {
        *join = self.joins.get(join).copied().unwrap_or(*join);
    }

    fn block(&mut self, block: &mut Block) {
        deep(|| {
            block.statements.iter_mut().for_each(|statement| self.statement(statement));
            self.end(&mut block.end);
        });
    }

    fn statement(&mut self, statement: &mut Statement) {
        match statement {
            Statement::Let { to, operands, .. } => {
                self.atoms(operands);
                self.bind(to);
            }
            Statement::Delay { to, suspension } => {
                self.term(&mut suspension.origin);
                self.block(&mut suspension.body);
                self.bind(to);
            }
            Statement::Eval { to, manner, body } => {
                if let Manner::Rescued(join) | Manner::Peek(join) = manner {
                    self.join(join);
                }
                self.block(body);
                self.bind(to);
            }
            Statement::Do { operands, .. } => self.atoms(operands),
        }
    }

    fn end(&mut self, end: &mut End) {
        match end {
            End::Tail { operation, operands } => {
                if let Operation::Jump(join) = operation {
                    self.join(join);
                }
                self.atoms(operands);
            }
            End::Branch { operands, arms, .. } => {
                self.atoms(operands);
                for arm in arms {
                    arm.fields.iter_mut().for_each(|field| self.bind(field));
                    self.block(&mut arm.body);
                }
            }
            End::Join(join) => {
                let new = self.names.join();
                self.joins.insert(std::mem::replace(&mut join.id, new), new);
                join.parameters.iter_mut().for_each(|parameter| self.bind(parameter));
                self.block(&mut join.body);
                self.block(&mut join.scope);
            }
            End::Fail(call) => call.iter_mut().for_each(|call| self.term(call)),
        }
    }
}
