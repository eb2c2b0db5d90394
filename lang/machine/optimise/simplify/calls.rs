//! Inlines calls, applies known closures, and computes primitives on constants.

use super::Simplifier;
use super::facts::Fact;
use crate::machine::core::*;
use crate::rules::{ConId, Head, Primitive, Term};

/// The largest bodies that are inlined: any; one that is given a suspension, which it may never need built; one that
/// inspects a value that the caller knows, or is arithmetic that could be tried at once; and one that nothing else calls.
const ALWAYS: usize = 16;
const WITH_A_SUSPENSION: usize = 30;
const WITH_A_KNOWN_VALUE: usize = 60;
const WITH_ONE_CALLER: usize = 300;
/// Beyond this, arithmetic is left to the run, where limits hold.
const MOST_FOLDED_WORDS: usize = 16;

impl Simplifier<'_, '_> {
    /// Better code for an operation other than a jump, if there is any.
    pub(super) fn expand(&mut self, operation: Operation, operands: &[Atom]) -> Option<Block> {
        let folded = match (operation, operands) {
            (Operation::Call(id), _) => return self.inline(id, operands),
            (Operation::Apply, [function, arguments @ ..]) => return self.apply(function, arguments),
            (Operation::Primitive(primitive, zero), _) => compute(primitive, zero, operands),
            (Operation::Equal | Operation::Agree, [Atom::Constant(left), Atom::Constant(right)]) => {
                Some(End::give(Atom::boole(left == right)))
            }
            (
                Operation::Equal | Operation::Agree,
                [subject, Atom::Constant(term)] | [Atom::Constant(term), subject],
            ) => self.match_constant(operation, subject, term),
            (Operation::Equal | Operation::Agree, _) => None,
            _ => return None,
        };
        folded.map(Block::from).or_else(|| self.force_first(operation, operands))
    }

    /// Says that an operation forces its operands, so that one that was suspended here need not be.
    fn force_first(&self, operation: Operation, operands: &[Atom]) -> Option<Block> {
        let last = operands.iter().rposition(|operand| self.facts.is_suspended(operand))?;
        let statements = operands[..=last].iter().cloned().map(Statement::force).collect();
        Some(Block { statements, end: End::tail(operation, operands.to_vec()) })
    }

    fn inline(&mut self, id: ProcedureId, arguments: &[Atom]) -> Option<Block> {
        let callee = self.callees.get(&id).filter(|callee| !callee.is_recursive && !self.is_cold)?;
        let is_decided = |(argument, &inspects): (&Atom, &bool)| inspects && self.facts.is_known(argument);
        let limit = match callee.is_shared {
            false => WITH_ONE_CALLER,
            true if callee.is_arithmetic || arguments.iter().zip(&callee.inspects).any(is_decided) => {
                WITH_A_KNOWN_VALUE
            }
            true if arguments.iter().any(|argument| self.facts.is_suspended(argument)) => WITH_A_SUSPENSION,
            true => ALWAYS,
        };
        (callee.size <= limit && self.take_room(callee.size)).then(|| {
            let body = self.program.instance(id, arguments);
            self.joins.count(&body);
            body
        })
    }

    /// The body of a constant that is a literal or is built of closures, and so has no work to share.
    pub(super) fn inline_global(&mut self, id: ProcedureId) -> Option<Block> {
        let callee = self.callees.get(&id).filter(|callee| !callee.is_recursive && callee.size <= ALWAYS)?;
        let body = &self.program[id].body;
        let is_light = |statement: &Statement| statement.only_builds() && statement.body().is_none();
        let is_value = body.end.returned().is_some() && body.statements.iter().all(is_light);
        let pays = callee.size == 1 || body.definitions().any(|(_, value, _)| matches!(value, Value::Closure(_)));
        let may_inline = is_value && pays && !self.shows_suspensions && self.take_room(callee.size);
        may_inline.then(|| self.program.instance(id, &[]))
    }

    fn apply(&mut self, function: &Atom, arguments: &[Atom]) -> Option<Block> {
        let Some(Fact::Built(Value::Closure(id), held)) = self.facts.about(function) else { return None };
        let (id, mut operands) = (*id, [held, arguments].concat());
        let arity = self.program[id].parameters.len();
        if operands.len() == arity {
            return Some(End::call(id, operands).into());
        }
        let to = self.program.names.var();
        if operands.len() < arity {
            let closure = Statement::Let { to, value: Value::Closure(id), operands };
            return Some(Block { statements: vec![closure], end: End::give(to) });
        }
        let rest = [to.into()].into_iter().chain(operands.split_off(arity)).collect();
        let call = Statement::Eval { to, manner: Manner::Plain, body: End::call(id, operands).into() };
        Some(Block { statements: vec![call], end: End::tail(Operation::Apply, rest) })
    }
}

fn compute(primitive: Primitive, zero: ConId, operands: &[Atom]) -> Option<End> {
    let literals = operands.iter().map(|operand| match operand {
        Atom::Constant(term) if zero == ConId::ZERO => Some(term.head()),
        _ => None,
    });
    let literals = literals.collect::<Option<Vec<&Head>>>()?;
    let value = (primitive.cost(&literals).words <= MOST_FOLDED_WORDS).then(|| primitive.evaluate(&literals))??;
    Some(End::give(Atom::Constant(Term::leaf(value))))
}
