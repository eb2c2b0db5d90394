//! Calls of primitives, computed on literals.

use dashu_int::UBig;
use smallvec::SmallVec;

use super::program::symbol_of;
use super::{Binders, Stepped, Stop};
use crate::driver::Halt;
use crate::lambda::terms::{Symbol, Value, Values};
use crate::rules::{ConId, Depth, Head, Primitive};

/// An operand, as far as it has been evaluated.
enum Operand {
    Literal(Head),
    /// With whether it lies under a successor.
    Call(Value, bool),
    Unbound,
    Stuck,
}

impl Binders<'_> {
    /// A number as successors of a rest. No rest means zero.
    pub(super) fn gather(&mut self, number: &Value) -> (UBig, Option<Value>) {
        let (mut count, mut rest) = (UBig::ZERO, self.whnf(number));
        while let Some(Symbol::Numeral(_, more) | Symbol::Plus(_, more)) = rest.symbol() {
            count += &**more;
            self.unifier.heap.charge(more.as_words().len());
            let Some(inner) = rest.arguments.first().cloned() else { return (count, None) };
            rest = self.whnf(&inner);
        }
        (count, Some(rest))
    }

    fn operand(&mut self, value: &Value) -> Operand {
        let (count, rest) = self.gather(value);
        let Some(rest) = rest else { return Operand::Literal(Head::Numeral(ConId::ZERO, count)) };
        match rest.symbol() {
            Some(Symbol::Literal(literal)) => Operand::Literal(Head::Literal((**literal).clone())),
            _ if rest.head().is_call() => Operand::Call(rest, !count.is_zero()),
            _ if rest.is_flexible() => Operand::Unbound,
            _ => Operand::Stuck,
        }
    }

    /// `None` if the equations must do it. Comparisons evaluate no more than those would.
    pub(super) fn compute(&mut self, primitive: Primitive, call: &Value) -> Option<Stepped> {
        let row = primitive.row();
        let operands: SmallVec<[Operand; 2]> = call.arguments.iter().map(|operand| self.operand(operand)).collect();
        match operands.iter().find(|operand| matches!(operand, Operand::Unbound | Operand::Stuck)) {
            Some(_) if row.narrows => return None,
            Some(Operand::Unbound) => {
                return Some(Err(Stop::Halt(Halt::unbound_operand(&self.quote(call), self.query.span))));
            }
            Some(_) => {
                self.leave_stuck(call);
                return Some(Ok(()));
            }
            None => {}
        }

        let mut literals: SmallVec<[&Head; 2]> = SmallVec::new();
        for operand in &operands {
            match operand {
                Operand::Literal(literal) => literals.push(literal),
                Operand::Call(inner, has_head) if row.strictness == Depth::Whole || !has_head => {
                    self.first_evaluate(inner.clone(), call, None);
                    return Some(Ok(()));
                }
                Operand::Call(..) | Operand::Unbound | Operand::Stuck => {}
            }
        }
        if literals.len() < operands.len() {
            return None;
        }
        let value = self.affords(&literals).then(|| primitive.evaluate(&literals)).flatten();
        let Some(symbol) = value.and_then(|value| symbol_of(self.program.system, &value)) else {
            return Some(Err(Stop::Failure));
        };
        self.took(if row.narrows { "arithmetic" } else { "primitive" }, None);
        self.update(call, self.unifier.heap.rigid(symbol, Values::new()));
        Some(Ok(()))
    }

    /// No result is longer than its operands together. One that cannot fit is not begun, and the limit is reached.
    fn affords(&self, literals: &[&Head]) -> bool {
        const COPIES_AND_SCRATCH: usize = 4;
        let lengths = literals.iter().map(|literal| match literal {
            Head::Numeral(_, value) => value.as_words().len(),
            _ => 1,
        });
        let heap = &self.unifier.heap;
        heap.reserve(COPIES_AND_SCRATCH * size_of::<u64>() * lengths.clone().sum::<usize>())
            && !heap.charge(lengths.fold(1, usize::saturating_mul))
    }
}
