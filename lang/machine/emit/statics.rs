//! Ground constructor terms, laid out once beside the code.

use dashu_int::UBig;

use super::Compiler;
use crate::machine::code::STATICS;
use crate::machine::word::{Address, Form, Header, Kind, Numerals, WORD, Word};
use crate::rules::{ConId, Head, Literal, Term, limbs};
use crate::stack::deep;

const GROUND: u64 = Header::GROUND | Header::PURE;

impl Compiler<'_> {
    /// Equal terms get the same word.
    pub fn constant(&mut self, term: &Term) -> Word {
        if term.arguments().is_empty() {
            return self.ground(term);
        }
        if let Some(&known) = self.constants.get(term) {
            return known;
        }
        let word = self.ground(term);
        self.constants.insert(term.clone(), word);
        word
    }

    fn ground(&mut self, term: &Term) -> Word {
        match term.head() {
            Head::Literal(literal) => self.literal(literal),
            Head::Numeral(zero, value) => self.numeral(*zero, value),
            Head::Constructor(id) if term.arguments().is_empty() => Word::constant(*id),
            Head::Constructor(id) => {
                let fields: Vec<Word> = deep(|| term.arguments().iter().map(|field| self.constant(field)).collect());
                self.check_size(fields.len());
                self.lay_out(Header::new(Kind::Constructor, id.0, fields.len()).with(GROUND), fields)
            }
            _ => Word::NONE,
        }
    }

    pub fn literal(&mut self, literal: &Literal) -> Word {
        match Form::of(literal) {
            Form::Immediate(word) => word,
            Form::Boxed(header, words) => self.lay_out(header, words),
        }
    }

    pub fn numeral(&mut self, zero: ConId, value: &UBig) -> Word {
        u64::try_from(value).ok().and_then(|value| Numerals::of(zero).encode(value)).unwrap_or_else(|| {
            let limbs = limbs(value.as_words());
            let words = [limbs.len() as u64].into_iter().chain(limbs).map(Word);
            self.lay_out(Header::big(zero), words)
        })
    }

    pub fn lay_out(&mut self, header: Header, fields: impl IntoIterator<Item = Word>) -> Word {
        let address = self.next_static();
        self.code.statics.push(header.word());
        self.code.statics.extend(fields);
        header.pointer(address)
    }

    fn next_static(&self) -> Address {
        STATICS + self.code.statics.len() as u64 * WORD
    }
}
