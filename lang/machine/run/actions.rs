//! Performs the steps of `main`: spells out the text of each request, drops all choices, and passes on the reply.

use super::{Event, Machine, Next};
use crate::driver::Reply;
use crate::machine::code::{Builtin, Label};
use crate::machine::store::Shape;
use crate::machine::word::{Header, Kind, WORD, Word};
use crate::rules::ConId;

/// In bytes. A longer text leaves and enters the heap in pieces.
const PIECE: usize = 1 << 12;

const LINK: Header = Header::new(Kind::Constructor, ConId::CONS.0, 2).with(Header::PURE);
const NIL: Word = Word::constant(ConId::NIL);

impl Machine {
    pub(super) fn perform(&mut self, step: Word) -> Next {
        match self.store.inspect(step) {
            (suspension, Shape::Suspension(_)) => self.force_then(suspension, &[], Builtin::Perform),
            (step, Shape::Object(_)) => match *self.store.fields(step) {
                [place, next] => {
                    self.place = Some(self.store.resolve(place).small_value() as usize);
                    self.store.count_steps(1);
                    self.call(Builtin::Perform.label(), &[next])
                }
                [kind, text, next] => self.spell([kind, next, text, Word::small(0)]),
                _ => super::FAIL,
            },
            _ => Err(Event::UnboundAction),
        }
    }

    /// The first `length` bytes of `self.text` come before `rest`. Any beyond are of a branch that has failed.
    pub(super) fn spell(&mut self, [kind, next, mut rest, length]: [Word; 4]) -> Next {
        self.text.truncate(length.small_value() as usize);
        let end = self.text.len() + PIECE;
        let awaited = loop {
            let (cell, shape) = self.store.inspect(rest);
            let Shape::Object(_) = shape else { break cell };
            let (element, Shape::Immediate) = self.store.inspect(self.store.field(cell, 0)) else {
                break self.store.field(cell, 0);
            };
            self.text.extend(char::from_u32(element.immediate_parts().1 as u32));
            rest = self.store.field(cell, 1);
            if self.text.len() >= end {
                break Word::NONE;
            }
        };
        self.store.charge(self.text.len() + PIECE - end);

        // While a choice is open, the text may yet be taken back.
        let is_due = self.text.len() >= PIECE && !self.store.has_choices();
        let frame = [kind, next, rest, Word::small(if is_due { 0 } else { self.text.len() as u64 })];
        self.store.push_frame(&frame, Builtin::SpellPending);
        let kind = self.store.resolve(kind).immediate_parts().0;
        match self.store.inspect(awaited) {
            _ if is_due => {
                self.next = Builtin::SpellPending.label();
                Err(Event::Request { kind, is_complete: false })
            }
            _ if !self.store.has_slack_for(self.text.len() as u64, self.memory_limit) => Err(Event::OutOfMemory),
            (NIL, _) if self.resume_postponed()? => self.succeed(),
            (NIL, _) if let Some(next) = self.label_all(Word::NONE) => next,
            (NIL, _) => {
                self.store.drop_choices();
                self.forget_fixed_unknowns();
                self.store.push_frame(&[next], Builtin::Resume);
                Err(Event::Request { kind, is_complete: true })
            }
            (_, Shape::Variable(_)) => Err(Event::UnboundAction),
            _ => self.force(awaited),
        }
    }

    /// Makes the machine go on with `reply`. False if there is no room for it.
    pub fn reply(&mut self, reply: &Reply) -> bool {
        let texts = reply.as_ref().map_or_else(std::slice::from_ref, Vec::as_slice);
        let words = |text: &String| 8 + if text.len() > PIECE { text.len() / WORD as usize } else { 3 * text.len() };
        let bytes = texts.iter().map(words).sum::<usize>() as u64 * WORD;
        self.store.set_argument(0, Word::NONE);
        if !self.store.has_room(bytes, self.memory_limit) {
            self.store.collect(&self.code, Builtin::Resume.label(), true);
            if !self.store.has_room(bytes, self.memory_limit) {
                return false;
            }
        }
        let mut results = NIL;
        for text in texts.iter().rev() {
            let text = if text.len() > PIECE { self.packed(text) } else { self.text_links(text, NIL) };
            results = Word::object(self.store.allocate(LINK, [text, results]));
        }
        let pair = Header::new(Kind::Constructor, ConId::TUPLE.0, 2).with(Header::PURE);
        let reply = Word::object(self.store.allocate(pair, [Word::boole(reply.is_ok()), results]));
        self.store.set_argument(0, reply);
        self.next = Builtin::Resume.label();
        true
    }

    /// Gives `reply` to the function that makes the next step of it.
    pub(super) fn resume(&mut self, next: Word, reply: Word) -> Next {
        match self.store.inspect(next) {
            (suspension, Shape::Suspension(_)) => self.force_then(suspension, &[reply], Builtin::ResumePending),
            (closure, Shape::Object(header)) => {
                self.store.push_frame(&[], Builtin::Perform);
                self.call(Label(header.id()), &[closure, reply])
            }
            _ => Err(Event::UnboundAction),
        }
    }

    fn text_links(&mut self, text: &str, rest: Word) -> Word {
        let link = if rest == NIL { LINK.with(Header::GROUND) } else { LINK };
        self.store.charge(text.len());
        text.chars()
            .rfold(rest, |rest, character| Word::object(self.store.allocate(link, [Word::character(character), rest])))
    }

    /// A suspension that unpacks `text` as it is needed. The bytes lie where a big number would have its limbs.
    fn packed(&mut self, text: &str) -> Word {
        let limbs = text.as_bytes().chunks(WORD as usize).map(|chunk| {
            let mut bytes = [0; WORD as usize];
            bytes[..chunk.len()].copy_from_slice(chunk);
            Word(u64::from_le_bytes(bytes))
        });
        let count = Word(limbs.len() as u64);
        let bytes = Word::object(self.store.allocate(Header::big(ConId::INT), [count].into_iter().chain(limbs)));
        self.unpacking(bytes, 0, text.len())
    }

    fn unpacking(&mut self, bytes: Word, start: usize, end: usize) -> Word {
        let fields = [bytes, Word::small(start as u64), Word::small(end as u64)];
        if start == end { NIL } else { Word(self.store.allocate(Builtin::Unpack.header(3), fields)) }
    }

    pub(super) fn unpack(&mut self, cell: Word) -> Next {
        let bytes = self.store.field(cell, 0);
        let [start, end] = [1, 2].map(|index| self.store.field(cell, index).small_value() as usize);
        let byte =
            |index: usize| self.store.field(bytes, 1 + index / WORD as usize).0.to_le_bytes()[index % WORD as usize];
        let piece = Vec::from_iter((start..end.min(start + PIECE)).map(byte));
        // The last character may be cut.
        let text = piece.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        self.reserve(3 * text.len() + 4)?;
        let rest = self.unpacking(bytes, start + text.len(), end);
        let list = self.text_links(text, rest);
        self.store.settle(cell, list);
        self.give(list)
    }
}
