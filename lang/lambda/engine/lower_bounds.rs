//! `X > 1000000000000` in one step, where its equations would count in unary.

use dashu_int::UBig;

use super::{Binders, Stepped};
use crate::lambda::terms::{Kind, Symbol, Value};
use crate::rules::{ConId, FunId};

impl Binders<'_> {
    /// Solves `call = truth` if that says just that an unbound number is at least some numeral.
    pub(super) fn solve_lower_bound(&mut self, call: &Value, truth: &Value) -> Option<Stepped> {
        let (&Kind::Call(Symbol::Function(id, _), _), Some(&Symbol::Constant(truth))) = (&call.kind, truth.symbol())
        else {
            return None;
        };
        // The comparison as `low < high` or as `low <= high`, by the positions of its operands.
        let (low, high, is_strict) = match id {
            FunId::LESS => (0, 1, true),
            FunId::LESS_OR_EQUAL => (0, 1, false),
            FunId::GREATER => (1, 0, true),
            FunId::GREATER_OR_EQUAL => (1, 0, false),
            _ => return None,
        };
        let (low, high, is_strict) =
            if truth == ConId::TRUE.0 { (low, high, is_strict) } else { (high, low, !is_strict) };
        let ((bound, None), (known, Some(rest))) =
            (self.gather(&call.arguments[low]), self.gather(&call.arguments[high]))
        else {
            return None;
        };
        let least: UBig = bound + u8::from(is_strict);
        if least <= known || !matches!(rest.kind, Kind::Variable(..)) {
            return None;
        }

        self.took("arithmetic", None);
        let excess = self.unifier.heap.variable(rest.depth(), rest.ty());
        let solution = self.unifier.number(ConId::ZERO, least - known, Some(&excess));
        Some(self.unifier.unify(&rest, &solution, self.scope.depth).map_err(Into::into))
    }
}
