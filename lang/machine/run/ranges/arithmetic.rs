//! Primitives, `==` and `\=` on ranged variables.

use dashu_int::IBig;

use crate::machine::code::Builtin;
use crate::machine::run::{Machine, Next};
use crate::machine::solver::{Empty, Formula, Outline, Relation, Sum};
use crate::machine::store::Shape;
use crate::machine::word::Word;
use crate::rules::{FunId, Operator, Primitive, Sort};

/// So far into an operand that is a call, a ranged variable is looked for.
const MOST_SEARCHED: usize = 256;

/// What `primitive` does, if it can be a constraint.
fn operator_of(primitive: Primitive) -> Option<Operator> {
    use Operator::*;
    match primitive {
        _ if primitive.row().parameters.iter().any(|sort| !matches!(sort, Sort::Number | Sort::Int)) => None,
        Primitive::Add => Some(Add),
        Primitive::Subtract => Some(Subtract),
        Primitive::Multiply => Some(Multiply),
        Primitive::Divide => Some(Divide),
        Primitive::Modulo => Some(Modulo),
        Primitive::On(
            _,
            it @ (Add | Subtract | Multiply | Divide | Modulo | Negate | Abs | Raise | ToInt | ToNumber),
        ) => Some(it),
        _ => primitive.comparison(),
    }
}

impl Machine {
    /// Whether a number ends in a ranged variable.
    #[inline]
    pub(in crate::machine::run) fn is_ranged(&self, rest: Option<Word>) -> bool {
        self.ranges.is_active && rest.is_some_and(|rest| self.formula_of(rest).is_some())
    }

    /// Whether a number ends in a call whose value is likely to have a range, and so must not be narrowed in unary.
    pub(in crate::machine::run) fn may_be_ranged(&mut self, rest: Word) -> bool {
        let is_call = matches!(self.store.inspect(rest).1, Shape::Suspension(_));
        self.ranges.is_active && is_call && !self.ranged_within(rest, MOST_SEARCHED).is_empty()
    }

    /// A primitive with an unbound operand, as a constraint, if it can be one.
    pub(in crate::machine::run) fn constrain_by(&mut self, primitive: Primitive, operands: &[Word]) -> Option<Next> {
        operator_of(primitive)?;
        let operands = self.store.tuple(operands);
        self.store.push_frame(&[Word::small(primitive.row().function.0 as u64), operands], Builtin::Operate);
        Some(self.normalise(operands))
    }

    /// `operands` are normal forms.
    pub(in crate::machine::run) fn operate(&mut self, frame @ [function, operands]: [Word; 2]) -> Next {
        let primitive = Primitive::of(FunId(function.small_value() as usize));
        let (row, operator) = primitive.map(Primitive::row).zip(primitive.and_then(operator_of)).expect("it is one");
        let terms = self.store.fields(operands).to_vec();
        for (&term, &sort) in terms.iter().zip(row.parameters) {
            if let Some(next) = self.await_stand_in(term, sort, &frame, Builtin::Operate) {
                return next;
            }
        }
        if self.variables_in(terms.iter().copied()).is_empty() {
            return self.calculate(function, [terms[0], terms[terms.len() - 1]], self.store.depth());
        }
        self.with_ranges(|this| {
            let left = this.operand(terms[0], row.parameters[0])?;
            let right = terms.get(1).map_or(Ok(Sum::constant(0)), |&term| this.operand(term, row.parameters[1]))?;
            let is_bounded = this.space().is_bounded(&left) && this.space().is_bounded(&right);
            let (sum, relation) = this.apply(operator, row.result, left, right)?;
            let origin = this.store.tuple(&frame);
            let result = this.derive(Outline { sum, relation, sort: row.result, origin })?;
            if !is_bounded {
                this.note_origin(origin, result, row.is_partial);
            }
            Ok(result)
        })
    }

    fn apply(
        &mut self,
        operator: Operator,
        sort: Sort,
        left: Sum<Word>,
        right: Sum<Word>,
    ) -> Result<(Sum<Word>, Option<Relation>), Empty> {
        let sum = match operator {
            _ if operator.is_comparison() => {
                let (sum, relation) = Relation::of_comparison(operator, left.minus(right));
                return Ok((sum, Some(relation)));
            }
            Operator::Add => left.plus(right),
            Operator::Subtract if sort == Sort::Int => left.minus(right),
            Operator::Multiply if let Some(factor) = left.value() => right.times(factor),
            Operator::Multiply if let Some(factor) = right.value() => left.times(factor),
            Operator::Negate => left.times(&IBig::NEG_ONE),
            Operator::ToInt => left,
            Operator::ToNumber => self.state(left.clone().times(&IBig::NEG_ONE), Relation::AtMost).map(|()| left)?,
            _ => {
                if matches!(operator, Operator::Divide | Operator::Modulo) {
                    self.state(right.clone(), Relation::Differ)?;
                }
                let mut space = self.space();
                let (left, right) = (space.flatten(left), space.flatten(right));
                let result = match operator {
                    Operator::Subtract => space.monus(left, right),
                    Operator::Multiply => space.multiply(left, right),
                    Operator::Divide => space.divide(left, right).map(|[quotient, _]| quotient),
                    Operator::Modulo => space.divide(left, right).map(|[_, remainder]| remainder),
                    Operator::Abs => space.magnitude(left),
                    _ => space.exponentiate(left, right),
                }?;
                space.tidy(result).map(|unknown| unknown.0)
            }
        };
        Ok((sum, None))
    }

    /// If one side of a comparison is a ranged variable, and the other ends in a call: that call.
    pub(in crate::machine::run) fn call_beside_range(&self, variable: Word, term: Word) -> Option<Word> {
        self.formula_of(variable).filter(|formula| formula.sort(&self.store) == Sort::Number && term.is_object())?;
        self.call_at_end_of(term)
    }

    /// `variable \= term` if `is_goal`, and otherwise `variable == term`, where both have ranges or values.
    ///
    /// A disequality on a range without end waits as any other does, since an answer may have to show it.
    pub(in crate::machine::run) fn compare_ranges(
        &mut self,
        variable: Word,
        term: Word,
        is_goal: bool,
    ) -> Option<Next> {
        let formula = self.formula_of(variable)?;
        let sort = formula.sort(&self.store);
        let has_end = |formula: Formula| formula.is_bounded(&self.store);
        if sort == Sort::Boole && !(has_end(formula) && self.formula_of(term).is_none_or(has_end)) {
            return None;
        }
        let rest = if sort == Sort::Number { self.store.read_number(term, None).0.rest } else { Some(term) };
        if rest.map(|rest| self.store.resolve(rest)).is_some_and(|rest| match self.store.inspect(rest).1 {
            Shape::Variable(_) => self.formula_of(rest).is_none(),
            shape => sort == Sort::Number || matches!(shape, Shape::Suspension(_)),
        }) {
            return None;
        }
        let sides = self.operand(variable, sort).and_then(|left| Ok(left.minus(self.operand(term, sort)?)));
        let Ok(sum) = sides else { return Some(self.run_dry()) };
        let flat = self.space().flatten(sum.clone());
        let is_bounded = flat.is_bounded(&self.store);
        if is_goal && !is_bounded && self.space().decide(&flat, Relation::Differ).is_none() {
            return None;
        }
        Some(self.with_ranges(|this| {
            if is_goal {
                return this.state_flat(flat, Relation::Differ).map(|()| Word::TRUE);
            }
            let operands = this.store.tuple(&[variable, term]);
            let origin = this.store.tuple(&[Word::NONE, operands]);
            let result = this.derive(Outline { sum, relation: Some(Relation::Equal), sort: Sort::Boole, origin })?;
            if !is_bounded {
                this.note_origin(origin, result, false);
            }
            Ok(result)
        }))
    }
}
