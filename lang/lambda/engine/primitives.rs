//! Calls of primitives, computed on literals.

use dashu_int::UBig;
use smallvec::SmallVec;

use super::program::symbol_of;
use super::{Binders, Stepped, Stop, Task};
use crate::driver::{Halt, Meter};
use crate::lambda::terms::{Symbol, Value, Values};
use crate::rules::print::{Printer, Terms};
use crate::rules::{ConId, Cost, Depth, Head, Literal, Primitive};

/// A result of so many words is made without a look at the clock.
const LARGEST_UNCHECKED: usize = 64;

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
    pub(super) fn compute(&mut self, primitive: Primitive, call: &Value, meter: &Meter) -> Option<Stepped> {
        if primitive == Primitive::SHOW {
            self.push(Task::Show(call.clone()));
            self.push(Task::Normalise(call.arguments[0].clone()));
            return Some(Ok(()));
        }
        let row = primitive.row();
        let operands: SmallVec<[Operand; 2]> = call.arguments.iter().map(|operand| self.operand(operand)).collect();
        match operands.iter().find(|operand| matches!(operand, Operand::Unbound | Operand::Stuck)) {
            Some(_) if row.narrows => return None,
            // Evaluating the other operand may bind this one.
            Some(_) if operands.iter().any(|operand| matches!(operand, Operand::Call(..))) => {}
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
        let cost = primitive.cost(&literals);
        if let Some(Err(halt)) = (cost.words > LARGEST_UNCHECKED).then(|| meter.afford(cost)) {
            return Some(Err(Stop::Halt(halt)));
        }
        let value = self.affords(cost).then(|| primitive.evaluate(&literals)).flatten();
        let Some(symbol) = value.and_then(|value| symbol_of(self.program.system, &value)) else {
            return Some(Err(Stop::Failure));
        };
        self.took(if row.narrows { "arithmetic" } else { "primitive" }, None);
        self.update(call, self.unifier.heap.rigid(symbol, Values::new()));
        Some(Ok(()))
    }

    /// A result that cannot fit is not begun, and the limit is reached.
    fn affords(&self, cost: Cost) -> bool {
        const COPIES_AND_SCRATCH: usize = 4;
        let heap = &self.unifier.heap;
        heap.reserve(cost.words.saturating_mul(COPIES_AND_SCRATCH * size_of::<u64>())) && !heap.charge(cost.steps)
    }

    pub(super) fn show(&mut self, call: &Value, meter: &Meter) -> Stepped {
        let (term, names) = self.read_within(&call.arguments[0], meter).map_err(Stop::Halt)?;
        if !names.is_empty() {
            self.leave_stuck(call);
            return Ok(());
        }
        if term.has_variables() {
            return Err(Stop::Halt(Halt::unbound_operand(&self.quote(call), self.query.span)));
        }
        let text = meter.show(&mut Printer::new(self.program.system), &Terms(None), &term).map_err(Stop::Halt)?;
        self.took("primitive", None);
        self.update(call, self.string(&text));
        Ok(())
    }

    /// It is cut short if a limit is reached.
    pub(super) fn string(&self, text: &str) -> Value {
        let heap = &self.unifier.heap;
        let mut list = heap.rigid(Symbol::Constant(ConId::NIL.0), Values::new());
        for character in text.chars().rev().take_while(|_| !heap.charge(1)) {
            let element = heap.rigid(Symbol::Literal(Literal::Character(character).into()), Values::new());
            list = heap.rigid(Symbol::Constant(ConId::CONS.0), Values::from_buf([element, list]));
        }
        list
    }
}
