//! What an eager variable asks of its term: every call is evaluated, and every variable becomes eager.

use super::{Event, Machine, Next};
use crate::machine::code::Builtin;
use crate::machine::store::{Shape, Store};
use crate::machine::word::{Header, Kind, Word};

impl Machine {
    pub(super) fn normalise(&mut self, term: Word) -> Next {
        match self.store.inspect(term) {
            (suspension, Shape::Suspension(_)) => {
                return self.force_then(suspension, &[suspension], Builtin::NormalisePending);
            }
            (variable, Shape::Variable(header)) if !header.has(Header::EAGER) => {
                self.store.assign(variable.0, header.with(Header::EAGER).word())
            }
            (_, Shape::Object(header)) if header.is(Kind::Closure) => return Err(Event::NeedsBinders),
            (object, Shape::Object(header)) if header.is(Kind::Offset) => {
                self.store.charge(1);
                self.store.push_frame(&[self.store.field(object, 1)], Builtin::NormalisePending);
            }
            (object, Shape::Object(header)) if !header.has(Header::GROUND | Header::NORMAL) => {
                self.store.charge(1);
                return self.normalise_fields(object, 0);
            }
            _ => {}
        }
        self.succeed()
    }

    /// While the fields turn out to be ground, one frame stands for all that is left to do with the object.
    pub(super) fn normalise_fields(&mut self, object: Word, done: usize) -> Next {
        let is_open = |store: &Store, index: usize| !store.is_ground(store.resolve(store.field(object, index)));
        let size = self.store.header(object).size();
        let Some(first) = (done..size).find(|&index| is_open(&self.store, index)) else {
            self.store.mark(object, Header::GROUND | Header::PURE, false);
            return self.succeed();
        };
        let frame = [object, Word::small(first as u64)];
        match self.store.inspect(self.store.field(object, first)) {
            (suspension, Shape::Suspension(_)) => return self.force_then(suspension, &frame, Builtin::NormaliseFields),
            (inner, Shape::Object(header)) if header.is(Kind::Constructor) && !header.has(Header::NORMAL) => {
                self.store.charge(1);
                self.store.push_frame(&frame, Builtin::NormaliseFields);
                self.store.push_frame(&[inner, Word::small(0)], Builtin::NormaliseFields);
            }
            _ => {
                self.store.push_frame(&[object], Builtin::MarkGround);
                for index in (first..size).rev() {
                    if is_open(&self.store, index) {
                        self.store.push_frame(&[self.store.field(object, index)], Builtin::NormalisePending);
                    }
                }
                self.store.charge(size - first);
            }
        }
        self.succeed()
    }

    /// A term may be a graph that unfolds exponentially, so each object is marked when it is done with.
    pub(super) fn mark_ground(&mut self) -> Next {
        let [object] = self.store.pop_frame();
        let is_ground = self.store.fields(object).iter().all(|&field| self.is_ground_number_or_term(field));
        let flags = if is_ground { Header::GROUND | Header::PURE } else { Header::NORMAL };
        self.store.charge(1);
        self.store.mark(object, flags, false);
        self.succeed()
    }

    /// Successors carry no mark, so their end tells.
    fn is_ground_number_or_term(&self, word: Word) -> bool {
        match self.store.inspect(word) {
            (word, Shape::Object(header)) if header.is(Kind::Offset) => {
                !self.store.resolve(self.store.field(word, 1)).is_pointer()
            }
            (word, _) => self.store.is_ground(word),
        }
    }
}
