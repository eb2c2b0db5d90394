//! The forms that several passes look for or make.

use rustc_hash::FxHashMap;

use super::Optimiser;
use crate::machine::core::*;

impl Statement {
    pub(super) fn force(atom: Atom) -> Statement {
        Statement::Do { action: Action::Force, operands: vec![atom] }
    }

    pub(super) fn is_step(&self) -> bool {
        matches!(self, Statement::Do { action: Action::Step, .. })
    }

    /// Whether it evaluates nothing, and so cannot fail or loop.
    pub(super) fn only_builds(&self) -> bool {
        self.is_step() || matches!(self, Statement::Let { .. } | Statement::Delay { .. })
    }
}

impl End {
    pub(super) fn call(callee: ProcedureId, operands: Vec<Atom>) -> End {
        End::tail(Operation::Call(callee), operands)
    }

    pub(super) fn jump_with(join: JoinId, operands: Vec<Atom>) -> End {
        End::tail(Operation::Jump(join), operands)
    }

    pub(super) fn returned(&self) -> Option<&Atom> {
        match self {
            End::Tail { operation: Operation::Return, operands } => operands.first(),
            _ => None,
        }
    }

    /// The variable that it takes apart or applies.
    pub(super) fn inspected(&self) -> Option<Var> {
        match self {
            End::Branch { test: Test::Case, operands, .. } | End::Tail { operation: Operation::Apply, operands } => {
                operands[0].as_var()
            }
            _ => None,
        }
    }
}

impl Block {
    /// As [`Block::is_within`] counts.
    pub(super) fn size(&self) -> usize {
        let own = |block: &Block| 1 + block.statements.iter().filter(|statement| !statement.is_step()).count();
        self.descendants().map(own).sum()
    }

    /// Whether it is one operation and nothing else.
    pub(super) fn is_bare(&self) -> bool {
        self.statements.is_empty() && matches!(self.end, End::Tail { .. })
    }

    /// This block and its branches, however deep: all that runs with the same place for its result.
    pub(super) fn spine(&self) -> impl Iterator<Item = &Block> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let block = pending.pop()?;
            pending.extend(block.end.branches());
            Some(block)
        })
    }

    pub(super) fn all_statements(&self) -> impl Iterator<Item = &Statement> {
        self.descendants().flat_map(|block| &block.statements)
    }

    /// What each `let` inside it builds.
    pub(super) fn definitions(&self) -> impl Iterator<Item = (Var, &Value, &[Atom])> {
        self.all_statements().filter_map(|statement| match statement {
            Statement::Let { to, value, operands } => Some((*to, value, &operands[..])),
            _ => None,
        })
    }

    pub(super) fn calls(&self) -> impl Iterator<Item = (ProcedureId, &[Atom])> {
        self.descendants().filter_map(|block| block.end.as_call())
    }

    /// How often each variable is an operand.
    pub(super) fn count_uses(&self) -> FxHashMap<Var, usize> {
        let mut counts = FxHashMap::default();
        for var in self.descendants().flat_map(Block::operands).filter_map(Atom::as_var) {
            *counts.entry(var).or_default() += 1;
        }
        counts
    }

    /// Ends with a jump to `join` that takes what its operation gave.
    pub(super) fn pass_on(&mut self, manner: Manner, join: JoinId, names: &mut Names) {
        let to = names.var();
        let operation = std::mem::replace(&mut self.end, End::jump_with(join, vec![to.into()]));
        self.statements.push(Statement::Eval { to, manner, body: operation.into() });
    }
}

impl Program<'_> {
    /// The body of procedure `id`, with new names, for these arguments.
    pub(super) fn instance(&mut self, id: ProcedureId, arguments: &[Atom]) -> Block {
        let procedure = &self.procedures[id.0];
        let substitution = procedure.parameters.iter().copied().zip(arguments.iter().cloned());
        Renaming::new(&mut self.names, substitution).copy(&procedure.body)
    }

    /// New parameters for procedure `id`, and its body over them.
    pub(super) fn copy(&mut self, id: ProcedureId) -> (Vec<Var>, Block) {
        let parameters = self.names.vars(self[id].parameters.len());
        let body = self.instance(id, &Atom::all(&parameters));
        (parameters, body)
    }
}

impl Optimiser<'_, '_> {
    /// A constant that only the query mentions is computed once without being kept, so it is an ordinary call.
    pub(super) fn call_sole_globals(&mut self) {
        let (entry, references) = (self.program.entry, &self.references);
        if !self.program[entry].is_pure || self.plan.shows_suspensions {
            return;
        }
        let mut body = std::mem::take(&mut self.program[entry].body);
        body.rewrite(&mut |block| {
            for statement in &mut block.statements {
                if let Statement::Let { to, value: Value::Global(id), .. } = *statement
                    && references[&id] == 1
                {
                    let (body, origin) = (End::call(id, Vec::new()).into(), self.program[id].origin.applied_to(&[]));
                    let suspension = Suspension { body, origin, is_pure: true, speculation: Speculation::Allowed };
                    *statement = Statement::Delay { to, suspension };
                }
            }
        });
        self.program[entry].body = body;
    }
}
