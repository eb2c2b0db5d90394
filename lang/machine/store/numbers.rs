//! Numbers of any size, and those whose successors are only partly known.

use dashu_int::UBig;

use super::layout::BOUNDARY;
use super::{Shape, Store};
use crate::machine::word::{Header, Kind, Numerals, WORD, Word};
use crate::rules::{ConId, from_limbs, limbs};

/// A chain of successors may be a cycle, so it is read a piece at a time.
pub const LONGEST_CHAIN: usize = 4096;

/// `sucᶜᵒᵘⁿᵗ(rest)`. No rest means zero.
#[derive(Clone, PartialEq, Eq)]
pub struct Number {
    pub count: UBig,
    /// A variable or a suspension, or more successors where reading stopped.
    pub rest: Option<Word>,
}

impl Number {
    pub fn exactly(count: UBig) -> Number {
        Number { count, rest: None }
    }

    pub fn is_zero(&self) -> bool {
        self.count.is_zero() && self.rest.is_none()
    }

    pub fn limbs(&self) -> usize {
        limbs(self.count.as_words()).len()
    }

    /// Takes the successors that both have off both.
    pub fn cancel(&mut self, other: &mut Number) {
        let (smaller, larger) = if self.count <= other.count { (self, other) } else { (other, self) };
        larger.count -= std::mem::take(&mut smaller.count);
    }
}

impl Store {
    /// A small or a big numeral.
    pub fn magnitude(&self, word: Word) -> UBig {
        if !word.is_pointer() {
            return word.immediate_parts().1.into();
        }
        let limbs = self.memory.slice(word.address() + 2 * WORD, self.field(word, 0).0 as usize);
        from_limbs(limbs.iter().map(|limb| limb.0))
    }

    /// Reads a number until `enough` is reached, and tells how many links that took.
    pub fn read_number(&self, mut word: Word, enough: Option<&UBig>) -> (Number, usize) {
        let (mut count, mut links) = (UBig::ZERO, 0);
        loop {
            let (resolved, shape) = self.inspect(word);
            word = match shape {
                Shape::Object(header) if header.is(Kind::Offset) => {
                    if links == LONGEST_CHAIN || enough.is_some_and(|enough| count >= *enough) {
                        return (Number { count, rest: Some(resolved) }, links);
                    }
                    count += self.magnitude(self.field(resolved, 0));
                    links += 1;
                    self.field(resolved, 1)
                }
                Shape::Immediate | Shape::Object(_) => {
                    return (Number::exactly(count + self.magnitude(resolved)), links);
                }
                Shape::Variable(_) | Shape::Suspension(_) => return (Number { count, rest: Some(resolved) }, links),
            };
        }
    }

    /// As [`Store::read_number`], but charged. A pure chain is shortened for the next reader.
    pub fn gather(&mut self, word: Word, enough: Option<&UBig>) -> Number {
        let (number, links) = self.read_number(word, enough);
        self.charge(links + number.limbs());
        if links > 1 {
            self.shorten(self.resolve(word), links);
        }
        number
    }

    /// Makes each of a chain's first links skip all the others.
    fn shorten(&mut self, first: Word, links: usize) {
        if !self.is_pure(first) || self.demands.undoes_pure_work {
            return;
        }
        let next = |&link: &Word| Some(self.resolve(self.field(link, 1)));
        let chain: Vec<Word> = std::iter::successors(Some(first), next).take(links).collect();
        let counts: Vec<Word> = chain.iter().map(|&link| self.field(link, 0)).collect();
        let (rest, mut total) = (self.resolve(self.field(chain[links - 1], 1)), Word::small(0));
        for (link, count) in chain.into_iter().zip(counts).rev() {
            let Some(sum) = Numerals::NUMBER.add(total, count) else { return };
            total = sum;
            self.memory[link.address() + WORD] = total;
            self.memory[link.address() + 2 * WORD] = rest;
            if link.address() < self.get(BOUNDARY) {
                self.keep(link.address() + 2 * WORD, rest);
            }
        }
    }

    /// The inverse of [`Store::gather`].
    pub fn number(&mut self, zero: ConId, Number { count, rest }: &Number) -> Word {
        match *rest {
            Some(rest) if count.is_zero() => rest,
            Some(rest) => {
                let header = Header::new(Kind::Offset, zero.0, 2).pure_if(self.is_pure(self.resolve(rest)));
                let count = self.numeral(ConId::ZERO, count);
                Word::object(self.allocate(header, [count, rest]))
            }
            None => self.numeral(zero, count),
        }
    }

    pub fn numeral(&mut self, zero: ConId, value: &UBig) -> Word {
        u64::try_from(value).ok().and_then(|value| Numerals::of(zero).encode(value)).unwrap_or_else(|| {
            let limbs = limbs(value.as_words());
            let words = [limbs.len() as u64].into_iter().chain(limbs).map(Word);
            Word::object(self.allocate(Header::big(zero), words))
        })
    }

    /// See [`Operation::Successors`](crate::machine::code::Operation::Successors). `of` is a value.
    pub fn successors(&mut self, header: Header, count: Word, of: Word) -> Word {
        let is_chain = of.is_object() && self.header(of).is(Kind::Offset);
        let sum = is_chain.then(|| Numerals::NUMBER.add(count, self.field(of, 0))).flatten();
        let (count, rest) = sum.map_or((count, of), |sum| (sum, self.resolve(self.field(of, 1))));
        let numeral = Numerals::of(ConId(header.id())).raise(rest, count);
        numeral.unwrap_or_else(|| Word::object(self.allocate(header, [count, rest])))
    }

    /// Takes the successors that two numbers share off both. `None` if they are seen to differ.
    pub fn cancel(&mut self, zero: ConId, left: Word, right: Word) -> Option<(Word, Word)> {
        let (mut left, mut right) = (self.gather(left, None), self.gather(right, None));
        left.cancel(&mut right);
        let exceeds = |this: &Number, that: &Number| !this.count.is_zero() && that.is_zero();
        let differ = exceeds(&left, &right) || exceeds(&right, &left);
        (!differ).then(|| (self.number(zero, &left), self.number(zero, &right)))
    }
}
