//! Builds each value and suspension as late as it can, and only on the paths that use it.
//!
//! A suspension that arrives just where it is forced becomes an evaluation.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Optimiser, reasons};
use crate::machine::core::*;
use crate::rules::Term;
use crate::stack::deep;

const LARGEST_DUPLICATE: usize = 12;
const ROOM_FOR_DUPLICATES: usize = 300;

type Vars = IndexSet<Var, FxBuildHasher>;

struct Sinker<'s, 'a> {
    program: &'s mut Program<'a>,
    shows_suspensions: bool,
    /// How each variable that has gone or moved prints, if some failure may mention it.
    ghosts: Option<FxHashMap<Var, Term>>,
    room: usize,
    has_changed: bool,
}

/// What follows the statement in hand, with the variables that each part uses.
struct Rest<'b> {
    /// The nearest is last.
    statements: Vec<(Statement, Vars)>,
    end: &'b mut End,
    branches: Vec<Vars>,
}

impl Optimiser<'_, '_> {
    pub(super) fn sink(&mut self, id: ProcedureId, body: &mut Block) -> bool {
        let mut sinker = Sinker {
            program: self.program,
            shows_suspensions: self.plan.shows_suspensions,
            ghosts: reasons::has_reasons(body).then(FxHashMap::default),
            room: ROOM_FOR_DUPLICATES,
            has_changed: false,
        };
        sinker.block(body);
        sinker.ghosts.iter().for_each(|ghosts| reasons::mend(&sinker.program[id].parameters, body, ghosts));
        sinker.has_changed
    }
}

impl Sinker<'_, '_> {
    fn block(&mut self, block: &mut Block) {
        if block.statements.iter().any(|statement| movable(statement).is_some()) {
            let branches = block.end.branches().map(|branch| branch.free_variables(self.shows_suspensions)).collect();
            let mut rest = Rest { statements: Vec::new(), end: &mut block.end, branches };
            while let Some(statement) = block.statements.pop() {
                let uses = self.uses(&statement);
                match movable(&statement) {
                    Some(var) => self.place(var, statement, uses, &mut rest),
                    None => rest.statements.push((statement, uses)),
                }
            }
            block.statements.extend(rest.statements.into_iter().rev().map(|(statement, _)| statement));
        }
        deep(|| block.children_mut().for_each(|child| self.block(child)));
    }

    fn uses(&self, statement: &Statement) -> Vars {
        let mut uses = statement.body().map(|body| body.free_variables(self.shows_suspensions)).unwrap_or_default();
        uses.extend(statement.operands().iter().filter_map(Atom::as_var));
        if let (true, Statement::Delay { suspension, .. }) = (self.shows_suspensions, statement) {
            uses.extend(suspension.origin.occurrences().map(Var));
        }
        uses
    }

    fn place(&mut self, var: Var, statement: Statement, uses: Vars, rest: &mut Rest) {
        if let Some(ghosts) = &mut self.ghosts {
            ghosts.extend(reasons::ghost(self.program, &statement).map(|ghost| (var, ghost)));
        }
        let is_operand = rest.end.operands().contains(&var.into());
        let is_in_end = is_operand || rest.branches.iter().any(|branch| branch.contains(&var));
        let mut users = (0..rest.statements.len()).rev().filter(|&index| rest.statements[index].1.contains(&var));
        let (first, is_shared) = (users.next(), users.next().is_some() || is_in_end);
        let Some(first) = first else {
            if is_operand || !self.enter_branches(var, &statement, &uses, rest) {
                let statement = self.evaluate_if(forces(rest.end, var).then_some(Manner::Plain), statement);
                rest.statements.insert(0, (statement, uses));
            }
            return;
        };
        match &mut rest.statements[first] {
            (Statement::Delay { suspension, .. }, inside)
                if !(is_shared || self.shows_suspensions && suspension.origin.contains(var.0)) =>
            {
                suspension.body.statements.insert(0, statement);
                inside.extend(uses);
                self.has_changed = true;
            }
            (user, _) => {
                let statement = self.evaluate_if(manner_of_forcing(user, var), statement);
                rest.statements.insert(first + 1, (statement, uses));
            }
        }
    }

    /// Gives a copy to each branch that uses it, of which there may be none. False if that does not pay.
    fn enter_branches(&mut self, var: Var, statement: &Statement, uses: &Vars, rest: &mut Rest) -> bool {
        let count = rest.branches.iter().filter(|branch| branch.contains(&var)).count();
        if count > 1 {
            let size = statement.body().map_or(1, Block::size);
            let gains = count < rest.branches.len() || statement.body().is_some();
            // A join point's scope and its body may both run.
            if !gains || matches!(rest.end, End::Join(_)) || size > LARGEST_DUPLICATE || size * count > self.room {
                return false;
            }
            self.room -= size * count;
        }
        let users = rest.end.branches_mut().zip(&mut rest.branches).filter(|(_, inside)| inside.contains(&var));
        for (index, (branch, inside)) in users.enumerate() {
            branch.statements.insert(0, statement.clone());
            if index > 0 {
                *branch = Renaming::new(&mut self.program.names, []).copy(branch);
            }
            inside.extend(uses);
        }
        self.has_changed = true;
        true
    }

    fn evaluate_if(&mut self, manner: Option<Manner>, statement: Statement) -> Statement {
        match (manner, statement) {
            (Some(manner), Statement::Delay { to, suspension }) => {
                self.has_changed = true;
                Statement::Eval { to, manner, body: suspension.body }
            }
            (_, statement) => statement,
        }
    }
}

fn movable(statement: &Statement) -> Option<Var> {
    statement.bound().filter(|_| statement.only_builds())
}

/// Whether the first thing that `end` does is to force `var`.
fn forces(end: &End, var: Var) -> bool {
    end.inspected() == Some(var) || end.returned() == Some(&var.into())
}

/// How `statement` forces `var`, if that is the first thing that it does.
fn manner_of_forcing(statement: &Statement, var: Var) -> Option<Manner> {
    match statement {
        Statement::Do { action: Action::Force | Action::Normalise, .. } => Some(Manner::Plain),
        Statement::Eval { manner: manner @ (Manner::Plain | Manner::Rescued(_)), body, .. } => {
            (body.statements.is_empty() && forces(&body.end, var)).then_some(*manner)
        }
        _ => None,
    }
}
