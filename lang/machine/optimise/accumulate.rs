//! Turns a recursion that adds or multiplies on its way back into a loop with an accumulator.

use super::Optimiser;
use crate::machine::core::*;
use crate::rules::{ConId, Operator, Primitive, Sort, Term};

/// A block's last work: a recursive call, and one operation on its result.
struct Recursion {
    /// The index of the statement that makes the call.
    start: usize,
    arguments: Vec<Atom>,
    primitive: Primitive,
    operand: Atom,
}

impl Optimiser<'_, '_> {
    pub(super) fn accumulate(&mut self, id: ProcedureId, is_whole: bool, body: &mut Block) -> bool {
        let Some(Recursion { primitive, .. }) = body.spine().find_map(|block| recursion(block, id, is_whole)) else {
            return false;
        };
        let take_recursion = |leaf: &mut Block| {
            let found = recursion(leaf, id, is_whole).filter(|found| found.primitive == primitive)?;
            let steps: Vec<Statement> = leaf.statements.drain(found.start..).filter(Statement::is_step).collect();
            leaf.statements.extend(steps);
            Some(found)
        };
        let mut parameters = self.program.names.vars(self.program[id].parameters.len());
        let renamed: Vec<(Var, Atom)> =
            self.program[id].parameters.iter().copied().zip(Atom::all(&parameters)).collect();
        let mut turn = Renaming::new(&mut self.program.names, renamed).copy(body);
        let (total, manner) = (self.program.names.var(), self.out_of_turn());
        parameters.push(total);
        let the_loop = self.add(format!("{}/loop", self.program[id].name), parameters, Block::default());

        let again = |arguments: &[Atom], total: Atom| End::call(the_loop, [arguments, &[total]].concat());
        let combined =
            |operand: Atom| End::tail(Operation::Primitive(primitive, ConId::ZERO), vec![total.into(), operand]);
        turn.rewrite_leaves(&mut |leaf| {
            let to = self.program.names.var();
            leaf.end = match (take_recursion(leaf), std::mem::take(&mut leaf.end)) {
                (Some(found), _) => {
                    leaf.statements.push(Statement::Eval { to, manner, body: combined(found.operand).into() });
                    again(&found.arguments, to.into())
                }
                (_, End::Tail { operation: Operation::Call(callee), operands }) if callee == id => {
                    again(&operands, total.into())
                }
                (_, end @ (End::Tail { operation: Operation::Jump(_), .. } | End::Fail(_))) => end,
                (_, End::Tail { operation: Operation::Return, mut operands }) => combined(operands.remove(0)),
                (_, end) => {
                    leaf.statements.push(Statement::Eval { to, manner: Manner::Plain, body: end.into() });
                    combined(to.into())
                }
            };
        });
        self.program[the_loop].body = turn;
        // A result that no operation would have met may be a lazy number, so the procedure keeps its other ends.
        body.rewrite_leaves(&mut |leaf| {
            if let Some(found) = take_recursion(leaf) {
                leaf.end = again(&found.arguments, found.operand);
            }
        });
        true
    }
}

fn recursion(block: &Block, id: ProcedureId, is_whole: bool) -> Option<Recursion> {
    let start = block.statements.iter().rposition(|statement| matches!(statement, Statement::Eval { .. }))?;
    let Statement::Eval { to, manner: Manner::Plain, body } = &block.statements[start] else { return None };
    let (_, arguments) = body.end.as_call().filter(|&(callee, _)| callee == id && body.is_bare())?;
    let result = Atom::Var(*to);
    let is_implied = |statement: &&Statement| match statement {
        Statement::Do { action: Action::Force, operands } => block.end.operands().contains(&operands[0]),
        _ => statement.is_step(),
    };
    let after: Vec<&Statement> = block.statements[start + 1..].iter().filter(|it| !is_implied(it)).collect();
    let (primitive, operand) = match (&after[..], &block.end) {
        ([], End::Tail { operation: Operation::Primitive(primitive, ConId::ZERO), operands }) => match &operands[..] {
            [operand, other] | [other, operand] if *other == result && *operand != result => {
                (*primitive, operand.clone())
            }
            _ => return None,
        },
        ([Statement::Let { to, value: Value::Successors(ConId::ZERO, count), operands }], end)
            if is_whole && operands[0] == result && end.returned() == Some(&(*to).into()) =>
        {
            (Primitive::Add, Atom::Constant(Term::numeral(ConId::ZERO, count.clone())))
        }
        _ => return None,
    };
    let associates = matches!(
        primitive,
        Primitive::Add | Primitive::Multiply | Primitive::On(Sort::Int, Operator::Add | Operator::Multiply)
    );
    associates.then(|| Recursion { start, arguments: arguments.to_vec(), primitive, operand })
}
