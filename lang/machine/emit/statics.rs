//! Ground constructor terms and tables of them, laid out once beside the code.

use dashu_int::UBig;

use super::Compiler;
use crate::machine::code::{STATICS, Table};
use crate::machine::word::{Address, Form, Header, Kind, Numerals, WORD, Word};
use crate::rules::{ConId, Head, Literal, Rule, Term};
use crate::stack::deep;

const GROUND: u64 = Header::GROUND | Header::PURE;
const MOST_RESERVED_WORDS: usize = 1 << 23;

impl Compiler<'_> {
    /// Equal terms get the same word.
    pub fn constant(&mut self, term: &Term) -> Word {
        if term.arguments().is_empty() {
            return self.ground(term, Self::constant);
        }
        if let Some(&known) = self.constants.get(term) {
            return known;
        }
        let word = self.ground(term, Self::constant);
        self.constants.insert(term.clone(), word);
        word
    }

    /// Facts are trees as written, so they are not worth a record.
    fn unshared(&mut self, term: &Term) -> Word {
        self.ground(term, Self::unshared)
    }

    fn ground(&mut self, term: &Term, part: fn(&mut Self, &Term) -> Word) -> Word {
        match term.head() {
            Head::Literal(literal) => self.literal(literal),
            Head::Numeral(zero, value) => self.numeral(*zero, value),
            Head::Constructor(id) if term.arguments().is_empty() => Word::constant(*id),
            Head::Constructor(id) => {
                let fields: Vec<Word> = deep(|| term.arguments().iter().map(|field| part(self, field)).collect());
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
            let limbs = value.as_words();
            let words = [limbs.len() as u64].into_iter().chain(limbs.iter().copied()).map(Word);
            self.lay_out(Header::big(zero), words)
        })
    }

    pub fn table(&mut self, facts: &[Rule]) -> Table {
        let arity = facts[0].patterns().len();
        let (start, first) = (self.next_static(), self.code.statics.len());
        let header = Header::new(Kind::Constructor, ConId::TUPLE.0, arity).with(GROUND);
        // Growing by copies would leave as much again behind. What is not used is never touched.
        let nodes: usize = facts.iter().map(|fact| fact.left.size() + fact.right.size()).sum();
        self.code.statics.reserve((2 * nodes).min(MOST_RESERVED_WORDS));
        self.code.statics.resize(first + facts.len() * (arity + 2), header.word());
        for (row, fact) in facts.iter().enumerate() {
            for (column, term) in fact.patterns().iter().chain([&fact.right]).enumerate() {
                self.code.statics[first + row * (arity + 2) + column + 1] = self.unshared(term);
            }
        }
        Table { start, arity, rows: facts.len() }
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
