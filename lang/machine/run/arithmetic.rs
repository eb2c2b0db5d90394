//! Primitives on numbers that are big, unevaluated or partly unknown.

use dashu_int::UBig;

use super::{Event, Machine, Next};
use crate::machine::code::Builtin;
use crate::machine::store::{Number, Shape};
use crate::machine::word::Word;
use crate::rules::{ConId, FunId, Head, Primitive};

/// Below this, a lower bound is reached by guessing, so that its answers come in the order of the equations.
const LARGEST_GUESSED_BOUND: u32 = 4096;

impl Machine {
    /// What must be evaluated or read before more of a number is known.
    fn unread(&self, number: &Number) -> Option<Word> {
        number.rest.filter(|&rest| !matches!(self.store.inspect(rest).1, Shape::Variable(_)))
    }

    fn may_guess(&self, rest: Word) -> bool {
        rest.is_cell() && !self.store.is_pure(rest)
    }

    fn words(&mut self, operands: [&Number; 2]) -> [Word; 2] {
        operands.map(|operand| self.store.number(ConId::ZERO, operand))
    }

    fn gather_both(&mut self, operands: [Word; 2]) -> Result<[Number; 2], Event> {
        let [left, right] = operands.map(|operand| self.store.gather(operand, None));
        if left.limbs() + right.limbs() > 2 {
            self.reserve(2 * (left.limbs() + right.limbs()))?;
        }
        Ok([left, right])
    }

    /// `depth` is the depth at the start. Once an operand has made a guess, the equations take over, since their
    /// laziness is what makes a search finite.
    pub(super) fn calculate(&mut self, function: Word, operands: [Word; 2], depth: u32) -> Next {
        let Some(primitive) = Primitive::of(FunId(function.small_value() as usize)) else { return super::FAIL };
        if !primitive.row().narrows {
            return self.built_in(primitive, operands, false);
        }
        let [mut left, mut right] = self.gather_both(operands)?;
        let is_offset = primitive == Primitive::Add && right.rest.is_none();
        if !is_offset && (self.is_ranged(left.rest) || self.is_ranged(right.rest)) {
            let operands = self.words([&left, &right]);
            return self.constrain_by(primitive, &operands).unwrap_or(super::FAIL);
        }
        if matches!(primitive, Primitive::Less | Primitive::LessOrEqual | Primitive::Subtract) {
            left.cancel(&mut right);
        }
        let pending = match primitive {
            Primitive::Less | Primitive::LessOrEqual => {
                // `M < N` is not `N <= M`, also in what it evaluates first.
                let holds = primitive == Primitive::LessOrEqual;
                let (first, second) = if holds { (&left, &right) } else { (&right, &left) };
                let pending = match first.count.is_zero() {
                    true if first.is_zero() => return self.give(Word::boole(holds)),
                    true => self.unread(first),
                    false if second.is_zero() => return self.give(Word::boole(!holds)),
                    false => self.unread(second),
                };
                // What may guess is left to the equations, which fix the form of the answers.
                pending.filter(|_| !left.rest.into_iter().chain(right.rest).any(|rest| self.may_guess(rest)))
            }
            _ if self.store.depth() > depth => None,
            _ => self.unread(&left).or(self.unread(&right)),
        };
        let mut rests = left.rest.into_iter().chain(right.rest);
        if let Some(pending) = pending.or_else(|| rests.find(|&rest| self.may_be_ranged(rest))) {
            let [left, right] = self.words([&left, &right]);
            let frame = [function, left, right, Word::small(depth.into())];
            return self.force_then(pending, &frame, Builtin::CalculatePending);
        }
        let result = match primitive {
            _ if left.rest.is_none() && right.rest.is_none() => {
                return self.evaluate(primitive, [left, right], operands);
            }
            Primitive::Add if right.rest.is_none() => Number { count: left.count + right.count, rest: left.rest },
            Primitive::Subtract if right.is_zero() || left.is_zero() && !right.count.is_zero() => left,
            _ => {
                let operands = self.words([&left, &right]);
                return match self.code.equations.get(&primitive) {
                    Some(&equations) => self.call(equations, &operands),
                    None => Err(Event::UnboundOperand(primitive.row().function, self.store.tuple(&operands))),
                };
            }
        };
        let result = self.store.number(ConId::ZERO, &result);
        self.force(result)
    }

    fn evaluate(&mut self, primitive: Primitive, [left, right]: [Number; 2], operands: [Word; 2]) -> Next {
        if matches!(primitive, Primitive::Multiply | Primitive::Divide | Primitive::Modulo) {
            self.store.charge(left.limbs().max(right.limbs()) * left.limbs().min(right.limbs()).isqrt());
        }
        let [left, right] = [left, right].map(|operand| Head::Numeral(ConId::ZERO, operand.count));
        self.give_value(primitive, &[&left, &right], &operands)
    }

    /// A comparison of which only one result is of use. A large lower bound on a variable needs no guess.
    pub(super) fn require(&mut self, [function, left, right, wanted]: [Word; 4]) -> Next {
        let [mut smaller, mut larger] = self.gather_both([left, right])?;
        smaller.cancel(&mut larger);
        let is_strict = (function.small_value() as usize == FunId::LESS.0) == (wanted == Word::TRUE);
        if wanted == Word::FALSE {
            std::mem::swap(&mut smaller, &mut larger);
        }
        let is_large = smaller.rest.is_none() && smaller.count > UBig::from(LARGEST_GUESSED_BOUND);
        let Some(rest) = larger.rest.filter(|_| is_large && !self.is_ranged(larger.rest)) else {
            return self.calculate(function, [left, right], self.store.depth());
        };
        if self.unread(&larger).is_some() {
            let operands = if wanted == Word::TRUE { [&smaller, &larger] } else { [&larger, &smaller] };
            let [left, right] = self.words(operands);
            return self.force_then(rest, &[function, left, right, wanted], Builtin::RequirePending);
        }
        let least = Number { count: smaller.count + u8::from(is_strict), rest: Some(self.store.fresh(false)) };
        let least = self.store.number(ConId::ZERO, &least);
        self.store.push_frame(&[wanted], Builtin::Give);
        self.unify(rest, least)
    }

    /// Evaluates a number until it is known to reach `bound`, and gives what is beyond that. Otherwise it gives a
    /// tuple that holds the small numeral, `false` for a big one, or nothing if the number ends in a variable.
    pub(super) fn strip(&mut self, [number, bound, zero]: [Word; 3]) -> Next {
        let (id, least) = (ConId(zero.small_value() as usize), self.store.magnitude(bound));
        let mut operand = self.store.gather(number, Some(&least));
        self.reserve(operand.limbs())?;
        if operand.count >= least {
            operand.count -= least;
            let beyond = self.store.number(id, &operand);
            return self.give(beyond);
        }
        let number = self.store.number(id, &operand);
        let result = match (self.unread(&operand), operand.rest) {
            (Some(unread), _) => return self.force_then(unread, &[number, bound, zero], Builtin::StripPending),
            (None, Some(_)) => Word::NONE,
            (None, None) if number.is_pointer() => Word::FALSE,
            (None, None) => self.store.tuple(&[number]),
        };
        self.give(result)
    }
}
