//! What an eager variable asks of its term: every call is evaluated, and every variable becomes eager.

use super::{Event, Machine, Next};
use crate::machine::code::Builtin;
use crate::machine::store::Shape;
use crate::machine::word::{Header, Kind, Word};

impl Machine {
    pub(super) fn normalise(&mut self, term: Word) -> Next {
        self.store.charge(1);
        match self.store.inspect(term) {
            (suspension, Shape::Suspension(_)) => {
                return self.force_then(suspension, &[suspension], Builtin::NormalisePending);
            }
            (variable, Shape::Variable(header)) if !header.has(Header::EAGER) => {
                self.store.assign(variable.0, header.with(Header::EAGER).word())
            }
            (_, Shape::Object(header)) if header.is(Kind::Closure) => return Err(Event::NeedsBinders),
            (object, Shape::Object(header)) if !header.has(Header::GROUND | Header::NORMAL) => {
                if !header.is(Kind::Offset) {
                    self.store.push_frame(&[object], Builtin::MarkGround);
                }
                for index in (0..header.size()).rev() {
                    let field = self.store.resolve(self.store.field(object, index));
                    if !self.store.is_ground(field) {
                        self.store.push_frame(&[field], Builtin::NormalisePending);
                    }
                }
            }
            _ => {}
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
