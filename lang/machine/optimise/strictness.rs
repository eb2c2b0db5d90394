//! Evaluates at once what is sure to be needed, and gives procedures a version for callers that need a whole number.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Optimiser;
use super::demand::Summaries;
use crate::machine::core::{self, *};
use crate::rules::Depth;
use crate::stack::deep;

struct Hastener<'h> {
    names: &'h mut Names,
    /// The version of each procedure that computes a whole number.
    whole: &'h FxHashMap<ProcedureId, ProcedureId>,
    demands: FxHashMap<Var, Depth>,
    /// For what is taken out of its turn.
    manner: Manner,
    evaluated: FxHashSet<Var>,
}

impl Optimiser<'_, '_> {
    /// Gives the new versions.
    pub(super) fn strictness(&mut self) -> FxHashSet<ProcedureId> {
        let summaries = Summaries::new(self.plan, self.program, &self.pure_procedures());
        let mut whole = FxHashMap::default();
        for (id, _) in summaries.versions().filter(|&(_, depth)| depth == Depth::Whole) {
            let (parameters, body) = self.program.copy(id);
            whole.insert(id, self.add(format!("{}/whole", self.program[id].name), parameters, body));
        }
        for (id, depth) in summaries.versions() {
            let id = if depth == Depth::Whole { whole[&id] } else { id };
            let mut body = std::mem::take(&mut self.program[id].body);
            let (demands, manner) = (summaries.demands_in(&body, depth), self.out_of_turn());
            Hastener {
                names: &mut self.program.names,
                whole: &whole,
                demands,
                manner,
                evaluated: FxHashSet::default(),
            }
            .block(&mut body, depth);
            self.program[id].body = body;
            if cfg!(debug_assertions) {
                core::verify(self.program, id, "Strictness");
            }
        }
        whole.into_values().collect()
    }

    /// How to evaluate something before what might have failed first.
    pub(super) fn out_of_turn(&self) -> Manner {
        if self.plan.has_free_order() { Manner::Plain } else { Manner::Early }
    }
}

impl Hastener<'_> {
    fn block(&mut self, block: &mut Block, depth: Depth) {
        // From here on nothing is evaluated but the result, so nothing can be overtaken.
        let is_idle = |statement: &Statement| match statement {
            Statement::Delay { to, .. } => !self.demands.contains_key(to),
            _ => statement.only_builds(),
        };
        let last = block.statements.iter().rposition(|statement| !is_idle(statement));
        let in_turn = last.filter(|_| block.end.returned().is_some());
        deep(|| {
            for (index, statement) in std::mem::take(&mut block.statements).into_iter().enumerate() {
                let manner = if in_turn == Some(index) { Manner::Plain } else { self.manner };
                self.statement(statement, manner, &mut block.statements);
            }
            block.end.branches_mut().for_each(|branch| self.block(branch, depth));
        });
        if let (Depth::Whole, End::Tail { operation: Operation::Call(id), .. }) = (depth, &mut block.end) {
            *id = self.whole.get(id).copied().unwrap_or(*id);
        }
    }

    fn statement(&mut self, mut statement: Statement, manner: Manner, done: &mut Vec<Statement>) {
        let demand = statement.bound().and_then(|var| self.demands.get(&var)).copied();
        statement.body_mut().into_iter().for_each(|body| self.block(body, demand.unwrap_or(Depth::Head)));
        let statement = match statement {
            Statement::Delay { to, suspension } if demand.is_some() => {
                Statement::Eval { to, manner, body: suspension.body }
            }
            Statement::Let { to, value: value @ Value::Successors(..), mut operands }
                if demand == Some(Depth::Whole) =>
            {
                if let Some(rest) = operands[0].as_var().filter(|rest| !self.evaluated.contains(rest)) {
                    let to = self.names.var();
                    done.push(Statement::Eval { to, manner: self.manner, body: End::give(rest).into() });
                    operands[0] = to.into();
                }
                Statement::Let { to, value, operands }
            }
            statement => statement,
        };
        if let Statement::Eval { to, .. } = statement {
            self.evaluated.insert(to);
        }
        done.push(statement);
    }
}
