//! Between terms on the heap and the packed cells of a table.

use smallvec::SmallVec;

use super::layout::HP;
use super::{Shape, Store};
use crate::machine::word::{Address, Header, Kind, WORD, Word};
use crate::rules::ConId;
use crate::rules::table::{Key, Rest, Token};

const GROUND: u64 = Header::GROUND | Header::PURE;

impl Store {
    /// Reads `term` as far as it is evaluated, and gives what stands in the way if it is not whole.
    ///
    /// It may be endless, so this stops once the key is too long for any cell.
    pub fn read_key(&mut self, term: Word, longest: usize, key: &mut Key) -> Option<Word> {
        key.prefix.clear();
        let (mut next, mut pending) = (Some(term), SmallVec::<[Word; 8]>::new());
        let (rest, obstacle) = loop {
            let Some(word) = next.take().or_else(|| pending.pop()).filter(|_| key.prefix.len() <= longest) else {
                break (Rest::Nothing, None);
            };
            let token = match self.inspect(word) {
                (cell, Shape::Variable(_) | Shape::Suspension(_)) => break (Rest::Anything, Some(cell)),
                (object, Shape::Object(header)) if header.is(Kind::Constructor) => {
                    let (id, first) = (ConId(header.id()), self.resolve(self.field(object, 0)));
                    if id == ConId::CONS && first.is_cell() {
                        break (Rest::Link, Some(first));
                    }
                    if let Some(character) = first.as_character().filter(|_| id == ConId::CONS) {
                        Token::Link(character).write(&mut key.prefix);
                        next = Some(self.read_ascii_links(self.field(object, 1), longest, &mut key.prefix));
                        continue;
                    }
                    pending.extend(self.fields(object).iter().rev().copied());
                    Token::Compound(id, header.size())
                }
                (object, Shape::Object(header)) if let Some(zero) = header.zero() => {
                    let number = self.gather(object, None);
                    if number.rest.is_some() {
                        break (Rest::AtLeast(number.count), number.rest);
                    }
                    Token::Atom(zero, number.count)
                }
                (value, _) if let Some(literal) = self.as_literal(value) => Token::Literal(literal),
                (closure, Shape::Object(_)) => break (Rest::Anything, Some(closure)),
                (atom, Shape::Immediate) => {
                    let (id, count) = atom.immediate_parts();
                    Token::Atom(id, count.into())
                }
            };
            token.write(&mut key.prefix);
        };
        key.rest = rest;
        self.charge(key.prefix.len());
        obstacle
    }

    /// The term of `cell`. Each object is made before its fields, which are then filled in.
    pub fn build(&mut self, mut cell: &[u8]) -> Word {
        self.charge(cell.len());
        let (mut root, mut holes) = (Word::NONE, SmallVec::<[Address; 8]>::new());
        while let Some(token) = Token::read(&mut cell) {
            let hole = holes.pop();
            let word = match token {
                Token::Link(character) => {
                    let (first, hole) = self.links(character, Token::read_ascii_links(&mut cell));
                    holes.push(hole);
                    first
                }
                Token::Compound(id, size) => {
                    let header = Header::new(Kind::Constructor, id.0, size).with(GROUND);
                    let object = self.allocate(header, std::iter::repeat_n(Word::NONE, size));
                    holes.extend((1..=size as u64).rev().map(|field| object + field * WORD));
                    Word::object(object)
                }
                Token::Atom(zero, count) => self.numeral(zero, &count),
                Token::Literal(literal) => self.literal(&literal),
            };
            *hole.map_or(&mut root, |hole| &mut self.memory[hole]) = word;
        }
        root
    }

    /// A list of characters, and the place for its tail.
    #[inline]
    fn links(&mut self, first: char, others: &[u8]) -> (Word, Address) {
        let header = Header::new(Kind::Constructor, ConId::CONS.0, 2).with(GROUND).word();
        let (start, mut end) = (self.get(HP), self.get(HP));
        let (links, _) = self.memory.slice_mut(start, 3 * (1 + others.len())).as_chunks_mut();
        let mut link = |character| {
            end += 3 * WORD;
            [header, Word::character(character), Word::object(end)]
        };
        links[0] = link(first);
        for (index, &byte) in others.iter().enumerate() {
            links[1 + index] = link(byte.into());
        }
        self.set(HP, end);
        (Word::object(start), end - WORD)
    }

    /// Adds the plain characters that `list` starts with to `key`, and gives the rest.
    #[inline]
    fn read_ascii_links(&self, mut list: Word, longest: usize, key: &mut Vec<u8>) -> Word {
        let link = Header::new(Kind::Constructor, ConId::CONS.0, 2).key();
        while list.is_object()
            && self.header(list).key() == link
            && key.len() <= longest
            && let Some(character) = self.field(list, 0).as_character().filter(char::is_ascii)
        {
            key.push(character as u8);
            list = self.field(list, 1);
        }
        list
    }
}
