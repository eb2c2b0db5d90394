//! Primitives and equality. Each is tried on immediate words, again once its operands are evaluated, and then in full.

use super::emitter::{Destination, Emitter};
use super::formulas::formula_for;
use super::lazy_numbers::LazyTask;
use crate::machine::code::*;
use crate::machine::core::{self, Action, End, Manner, Statement};
use crate::machine::word::{Numerals, Word};
use crate::rules::{ConId, Depth, Operator, Primitive, Sort};

impl Emitter<'_, '_> {
    pub fn primitive(&mut self, primitive: Primitive, zero: ConId, operands: &[Operand], destination: Destination) {
        if let Primitive::On(sort, operator) = primitive {
            return self.built_in(sort, operator, operands, destination);
        }
        self.calculate(primitive, zero, operands, destination, |this, operands| {
            match this.is_pure && primitive.row().strictness == Depth::Whole {
                true => this.call_lazily(LazyTask::Calculate(primitive), operands.to_vec(), destination),
                false => this.calculate_by_routine(primitive, operands, destination),
            }
        });
    }

    /// Sums and comparisons are tried on the tagged words first.
    fn built_in(&mut self, sort: Sort, operator: Operator, operands: &[Operand], destination: Destination) {
        let operands = self.forceable([operands[0], operands[operands.len() - 1]]);
        let (primitive, numerals) = (Primitive::On(sort, operator), Numerals::NUMBER);
        let (to, outcomes @ [next, _]) = self.outcomes(primitive, destination);
        let compute = |slow| Exit::Compute { primitive, numerals, to, operands, next, slow };
        let tagged =
            |slow| ordered(primitive, Comparison::Signed, operands, outcomes, slow).unwrap_or_else(|| compute(slow));
        let unboxed = |slow| {
            let comparison = if sort == Sort::Char { Comparison::Signed } else { Comparison::Unboxed(sort) };
            let exit = ordered(primitive, comparison, operands, outcomes, slow);
            exit.or_else(|| formula_for(primitive, operands, to, [next, slow])).unwrap_or_else(|| compute(slow))
        };
        let in_full = self.slow_path(|this| this.calculate_by_routine(primitive, operands, destination));
        if sort == Sort::Int && (operator.is_comparison() || matches!(operator, Operator::Add | Operator::Subtract)) {
            self.attempt_and_force(operands, tagged, unboxed(in_full));
        } else {
            self.attempt_twice(operands, unboxed, unboxed(in_full));
        }
    }

    /// The register for the result, and the block that follows; for a comparison, one for each truth value.
    fn outcomes(&mut self, primitive: Primitive, destination: Destination) -> (Register, [BlockId; 2]) {
        match destination {
            _ if primitive.comparison().is_some() => (self.register(), self.truth_values(destination)),
            Destination::Into(to, next) | Destination::Lazily(to, next) => (to, [next; 2]),
            _ => {
                let to = self.register();
                (to, [self.aside(|this| this.deliver(to.into(), destination)); 2])
            }
        }
    }

    pub fn calculate_by_routine(
        &mut self,
        primitive: Primitive,
        [left, right]: [Operand; 2],
        destination: Destination,
    ) {
        let function = Word::small(primitive.row().function.0 as u64).into();
        self.call(Builtin::Calculate.into(), vec![function, left, right], destination);
    }

    /// Whether `statements` start by forcing what a primitive is about to, whose own tests then do for both.
    pub fn is_forced_anyway(&self, statements: &[Statement], end: &End) -> bool {
        const FARTHEST: usize = 8;
        let [Statement::Do { action: Action::Force, operands: forced }, later @ ..] = statements else { return false };
        // Only peeking may force things in another order.
        let is_peeking = self.context.peek.is_some();
        let forces = |end: &End| {
            matches!(end, End::Tail { operation: core::Operation::Primitive(..), operands }
                if operands[0] == forced[0] || is_peeking && operands.contains(&forced[0]))
        };
        for statement in later.iter().take(FARTHEST).filter(|_| self.is_pure) {
            match statement {
                Statement::Do { action: Action::Step, .. } => {}
                Statement::Do { action: Action::Force, .. } if is_peeking => {}
                Statement::Eval { manner: Manner::Plain, body, .. }
                    if body.statements.is_empty() && forces(&body.end) =>
                {
                    return true;
                }
                Statement::Eval { manner: Manner::Plain, .. } if is_peeking => {}
                _ => return false,
            }
        }
        self.is_pure && later.len() <= FARTHEST && forces(end)
    }

    pub fn require(&mut self, primitive: Primitive, wanted: bool, operands: &[Operand], destination: Destination) {
        let (function, wanted) = (Word::small(primitive.row().function.0 as u64).into(), Word::boole(wanted).into());
        self.calculate(primitive, ConId::ZERO, operands, destination, |this, [left, right]| {
            this.call(Builtin::Require.into(), vec![function, left, right, wanted], destination)
        });
    }

    fn calculate(
        &mut self,
        primitive: Primitive,
        zero: ConId,
        operands: &[Operand],
        destination: Destination,
        in_full: impl FnOnce(&mut Self, [Operand; 2]),
    ) {
        let operands @ [left, right] = self.forceable([operands[0], operands[operands.len() - 1]]);
        let numerals = Numerals::of(zero);
        let (to, outcomes @ [yes, no]) = self.outcomes(primitive, destination);
        let attempt = |slow| {
            let compute = Exit::Compute { primitive, numerals, to, operands, next: yes, slow };
            ordered(primitive, Comparison::Less(numerals), operands, outcomes, slow).unwrap_or(compute)
        };
        let in_full = self.slow_path(|this| match primitive {
            Primitive::LessOrEqual if this.is_pure => this.order_lazily(operands, outcomes),
            Primitive::Less if this.is_pure => this.order_lazily([right, left], [no, yes]),
            _ => in_full(this, operands),
        });
        self.attempt_twice(operands, attempt, attempt(in_full));
    }

    pub fn equal(&mut self, routine: Builtin, operands: [Operand; 2], destination: Destination) {
        let (operands, [yes, no]) = (self.forceable(operands), self.truth_values(destination));
        let compare = |comparison, slow| Exit::Compare { comparison, operands, yes, no, slow };
        let in_full = self.slow_path(|this| match routine {
            Builtin::Equal if this.is_pure => this.call_lazily(LazyTask::Equal, operands.to_vec(), destination),
            Builtin::Agree if this.is_pure => this.call_lazily(LazyTask::Agree, operands.to_vec(), destination),
            _ => this.call(routine.into(), operands.to_vec(), destination),
        });
        let comparison = if self.context.peek.is_some() { Comparison::Same } else { Comparison::Equal };
        self.attempt_twice(operands, |slow| compare(Comparison::Same, slow), compare(comparison, in_full));
    }

    fn forceable(&mut self, operands: [Operand; 2]) -> [Operand; 2] {
        operands.map(|operand| if self.is_evaluated(operand) { operand } else { self.in_register(operand).into() })
    }

    pub fn truth_values(&mut self, destination: Destination) -> [BlockId; 2] {
        [Word::TRUE, Word::FALSE].map(|value| self.aside(|this| this.deliver(value.into(), destination)))
    }

    /// Ends with `first`, and if that is slow evaluates the operands and tries `second`.
    fn attempt_twice(&mut self, operands: [Operand; 2], first: impl FnOnce(BlockId) -> Exit, second: Exit) {
        if operands.iter().all(|&operand| self.is_evaluated(operand)) {
            return self.exit(second);
        }
        self.attempt_and_force(operands, first, second);
    }

    fn attempt_and_force(&mut self, operands: [Operand; 2], first: impl FnOnce(BlockId) -> Exit, second: Exit) {
        let slow = self.rarely(|this| {
            operands.into_iter().for_each(|operand| _ = this.force(operand));
            this.exit(second);
        });
        self.exit(first(slow));
        operands.into_iter().filter_map(Operand::as_register).for_each(|register| self.learn_evaluated(register));
    }
}

/// If `primitive` is a comparison, the exit that decides it by `less`.
fn ordered(
    primitive: Primitive,
    less: Comparison,
    [left, right]: [Operand; 2],
    [yes, no]: [BlockId; 2],
    slow: BlockId,
) -> Option<Exit> {
    let (operands, [yes, no]) = match primitive.comparison()? {
        Operator::Less => ([left, right], [yes, no]),
        Operator::LessOrEqual => ([right, left], [no, yes]),
        Operator::Greater => ([right, left], [yes, no]),
        _ => ([left, right], [no, yes]),
    };
    Some(Exit::Compare { comparison: less, operands, yes, no, slow })
}
