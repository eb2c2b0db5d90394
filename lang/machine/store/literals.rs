//! Characters, `int`s and `float`s, and the primitives on those that fit a word.

use dashu_int::IBig;

use super::Store;
use crate::machine::word::{Form, Header, Numerals, WORD, Word};
use crate::rules::{ConId, Float, Literal, Operator, Primitive, Sort, digest_float, from_limbs, raise_float};

impl Store {
    pub fn literal(&mut self, literal: &Literal) -> Word {
        match Form::of(literal) {
            Form::Immediate(word) => word,
            Form::Boxed(header, words) => Word::object(self.allocate(header, words)),
        }
    }

    /// For a word without indirections.
    pub fn as_literal(&self, word: Word) -> Option<Literal> {
        if let Some(bits) = self.unboxed(Sort::Float, word) {
            return Float::new(f64::from_bits(bits)).map(Literal::Float);
        }
        if let Some(bits) = self.unboxed(Sort::Int, word) {
            return Some(Literal::Integer((bits as i64).into()));
        }
        if !word.is_pointer() {
            return word.as_character().map(Literal::Character);
        }
        let (sign, limbs) = self.contents_of_box(word)?.split_first()?;
        let magnitude = IBig::from(from_limbs(limbs.iter().map(|limb| limb.0)));
        Some(Literal::Integer(if sign.0 == 0 { magnitude } else { -magnitude }))
    }

    #[inline]
    pub fn contents_of_box(&self, word: Word) -> Option<&[Word]> {
        let is_box = word.is_object() && self.header(word).is_box();
        is_box.then(|| self.memory.slice(word.address() + 2 * WORD, self.field(word, 0).0 as usize))
    }

    /// Whether two values of one type are equal, if either is a box.
    pub fn compare_boxes(&mut self, left: Word, right: Word) -> Option<bool> {
        let (these, those) = (self.contents_of_box(left), self.contents_of_box(right));
        let (length, are_equal) = (these.or(those)?.len(), these == those);
        self.charge(length);
        Some(are_equal)
    }

    /// The bits of a value of this sort, if they fit a word. `None` also for a cell.
    #[inline]
    pub fn unboxed(&self, sort: Sort, word: Word) -> Option<u64> {
        word.unpack(sort).or_else(|| match self.contents_of_box(word)? {
            [bits] if self.header(word).id() == box_of(sort)?.0 => Some(bits.0),
            _ => None,
        })
    }

    /// The inverse of [`Store::unboxed`]. `None` for a float that is not finite, and a `number` that is negative.
    #[inline]
    pub fn boxed(&mut self, sort: Sort, bits: u64) -> Option<Word> {
        Word::pack(sort, bits).or_else(|| {
            let id = box_of(sort).filter(|_| sort == Sort::Int || f64::from_bits(bits).is_finite())?;
            Some(Word::object(self.allocate(Header::big(id), [Word(1), Word(bits)])))
        })
    }

    /// See [`Exit::Compute`](crate::machine::code::Exit::Compute). `None` leaves the call to the general routine.
    pub fn compute(&mut self, primitive: Primitive, numerals: Numerals, [first, second]: [Word; 2]) -> Option<Word> {
        let [left, right] = [first, second].map(|operand| numerals.decode(operand));
        numerals.encode(match primitive {
            Primitive::Add => left?.checked_add(right?)?,
            Primitive::Subtract => left?.saturating_sub(right?),
            Primitive::Multiply => left?.checked_mul(right?)?,
            Primitive::Divide => left?.checked_div(right?)?,
            Primitive::Modulo => left?.checked_rem(right?)?,
            Primitive::CharCode => u32::from(first.as_character()?).into(),
            Primitive::CodeChar => return char::from_u32(left?.try_into().ok()?).map(Word::character),
            Primitive::Less | Primitive::LessOrEqual | Primitive::Greater | Primitive::GreaterOrEqual => return None,
            Primitive::On(Sort::Number, Operator::Raise) => left?.checked_pow(right?.try_into().ok()?)?,
            Primitive::On(Sort::Int, operator) => return self.on_integers(operator, [first, second]),
            Primitive::On(Sort::Float, operator) => return self.on_floats(operator, [first, second]),
            Primitive::On(Sort::Char, operator) => {
                let character = first.as_character()?;
                let changed = || operator.change_case(character).map(Word::character);
                return operator.classify(character).map(Word::boole).or_else(changed);
            }
            Primitive::On(..) => return None,
        })
    }

    fn on_integers(&mut self, operator: Operator, [first, second]: [Word; 2]) -> Option<Word> {
        let (left, right) = (first.unpack(Sort::Int)? as i64, || second.unpack(Sort::Int));
        match operator {
            Operator::Add => Word::pack(Sort::Int, (left + right()? as i64) as u64),
            Operator::Subtract => Word::pack(Sort::Int, (left - right()? as i64) as u64),
            Operator::Raise => {
                self.boxed(Sort::Int, left.checked_pow(second.unpack(Sort::Number)?.try_into().ok()?)? as u64)
            }
            _ => None,
        }
    }

    fn on_floats(&mut self, operator: Operator, [first, second]: [Word; 2]) -> Option<Word> {
        let float = |word| self.unboxed(Sort::Float, word).map(f64::from_bits);
        let left = float(first)?;
        let whole = match operator {
            Operator::Floor => left.floor(),
            Operator::Ceiling => left.ceil(),
            Operator::Round => left.round(),
            Operator::Digest => return self.boxed(Sort::Int, digest_float(left)),
            Operator::Raise => {
                return self.boxed(Sort::Float, raise_float(left, &second.unpack(Sort::Number)?.into()).to_bits());
            }
            _ => return self.boxed(Sort::Float, operator.on_floats(left, float(second)?).to_bits()),
        };
        (whole.abs() < i64::MAX as f64).then(|| self.boxed(Sort::Int, whole as i64 as u64))?
    }
}

fn box_of(sort: Sort) -> Option<ConId> {
    match sort {
        Sort::Int => Some(ConId::INT),
        Sort::Float => Some(ConId::FLOAT),
        _ => None,
    }
}
