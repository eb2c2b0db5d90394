//! The primitives that have no equations, on operands of any size.

use smallvec::SmallVec;

use super::{Event, Machine, Next};
use crate::machine::code::Builtin;
use crate::machine::store::{Number, Shape};
use crate::machine::word::{Header, Kind, Word};
use crate::rules::{ConId, Head, Primitive, Sort};

/// The limits are not asked about less work than this.
const LEAST_ASKED: usize = 1 << 12;

impl Machine {
    /// A large result is made only once it `is_allowed` by the limits.
    pub(super) fn built_in(&mut self, primitive: Primitive, mut operands: [Word; 2], is_allowed: bool) -> Next {
        let row = primitive.row();
        let frame = |[left, right]: [Word; 2]| [Word::small(row.function.0 as u64), left, right, Word::small(0)];
        if primitive == Primitive::SHOW {
            let awaited = self.await_operands(frame(operands));
            let next = awaited.or_else(|| self.label_within(&operands[..1], frame(operands)));
            return next.unwrap_or(Err(Event::Show(operands[0])));
        }
        let mut values = SmallVec::<[Head; 2]>::new();
        for (index, &sort) in row.parameters.iter().enumerate() {
            let unread = if sort == Sort::Number {
                let number = self.store.gather(operands[index], None);
                self.reserve(number.limbs())?;
                operands[index] = self.store.number(ConId::ZERO, &number);
                let Number { count, rest } = number;
                values.extend(rest.is_none().then_some(Head::Numeral(ConId::ZERO, count)));
                rest
            } else {
                let word = self.store.resolve(operands[index]);
                values.extend(self.store.as_literal(word).map(Head::Literal));
                word.is_cell().then_some(word)
            };
            if let Some(unread) = unread.filter(|&it| !matches!(self.store.inspect(it).1, Shape::Variable(_))) {
                return self.force_then(unread, &frame(operands), Builtin::CalculatePending);
            }
        }
        let given = &operands[..row.parameters.len()];
        if values.len() < given.len() {
            let next = self.constrain_by(primitive, given).or_else(|| self.await_operands(frame(operands)));
            let next = next.or_else(|| self.label_within(given, frame(operands)));
            return next.unwrap_or_else(|| Err(Event::UnboundOperand(row.function, self.store.tuple(given))));
        }
        let values = SmallVec::<[&Head; 2]>::from_iter(&values);
        let cost = primitive.cost(&values);
        if cost.steps >= LEAST_ASKED && !is_allowed {
            self.store.push_frame(&frame(operands), Builtin::CalculateAllowed);
            self.next = Builtin::CalculateAllowed.label();
            return Err(Event::Costly(cost));
        }
        self.reserve(cost.words)?;
        self.store.charge(cost.steps);
        self.give_value(primitive, &values, given)
    }

    /// `operands` hold `values`.
    pub(super) fn give_value(&mut self, primitive: Primitive, values: &[&Head], operands: &[Word]) -> Next {
        let result = match primitive.evaluate(values) {
            Some(Head::Numeral(zero, value)) => self.store.numeral(zero, &value),
            Some(Head::Literal(literal)) => self.store.literal(&literal),
            Some(Head::Constructor(id)) => Word::constant(id),
            _ => {
                let operands = self.store.tuple(operands);
                return self.report(Event::NoValue(primitive.row().function, operands), Builtin::Raise);
            }
        };
        self.give(result)
    }

    /// Goes on after [`Event::Show`]. False if there is no room for the text.
    pub fn give_text(&mut self, text: &str) -> bool {
        let link = Header::new(Kind::Constructor, ConId::CONS.0, 2).with(Header::GROUND | Header::PURE);
        if self.reserve(3 * text.len()).is_err() {
            return false;
        }
        let prepend = |rest, character| Word::object(self.store.allocate(link, [Word::character(character), rest]));
        let list = text.chars().rfold(Word::constant(ConId::NIL), prepend);
        self.store.set_argument(0, list);
        self.next = self.store.continuation();
        true
    }
}
