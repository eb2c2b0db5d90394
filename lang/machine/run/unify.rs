//! Unification that evaluates (Kanamori, Figure 5.1; Hanus, Figure 3).
//!
//! Whatever needs no evaluation is done first. Each pair that is left waits in a frame of its own.

use super::{Event, FAIL, Machine, Next};
use crate::machine::code::Builtin;
use crate::machine::store::{Shape, Unified};
use crate::machine::word::{Header, Kind, Word};
use crate::rules::ConId;

/// How two head normal forms relate.
pub(super) enum Roots {
    Clash,
    /// Their parts have been added to the list of pairs.
    Agree,
    Functions,
}

impl Machine {
    pub(super) fn unify(&mut self, left: Word, right: Word) -> Next {
        if self.store.unify_simply(left, right) == Unified::Clash {
            return FAIL;
        }
        self.reserve(3 * self.store.leftovers.len())?;
        while let Some((left, right)) = self.store.leftovers.pop() {
            self.store.push_frame(&[left, right], Builtin::UnifyPending);
        }
        self.succeed()
    }

    pub(super) fn unify_pending(&mut self) -> Next {
        let frame: [Word; 2] = self.store.pop_frame();
        let ((left, this), (right, that)) = (self.store.inspect(frame[0]), self.store.inspect(frame[1]));
        match (this, that) {
            (Shape::Variable(_), Shape::Variable(_)) if left == right => self.succeed(),
            (Shape::Variable(this), Shape::Variable(that)) if self.store.is_younger((right, that), (left, this)) => {
                self.eliminate(right, left)
            }
            (Shape::Variable(_), _) => self.eliminate(left, right),
            (_, Shape::Variable(_)) => self.eliminate(right, left),
            (Shape::Suspension(_), _) => self.force_then(left, &frame, Builtin::UnifyPending),
            (_, Shape::Suspension(_)) => self.force_then(right, &frame, Builtin::UnifyPending),
            (Shape::Object(header), _) if header.is(Kind::Closure) => Err(Event::NeedsBinders),
            _ if let Some(are_equal) = self.store.compare_boxes(left, right) => {
                if are_equal {
                    self.succeed()
                } else {
                    FAIL
                }
            }
            _ => {
                self.store.count_steps(1);
                match self.numeric_type(this, that) {
                    Some(zero) => {
                        self.store.cancel(zero, left, right).map_or(FAIL, |(left, right)| self.unify(left, right))
                    }
                    None => self.unify(left, right),
                }
            }
        }
    }

    fn numeric_type(&self, this: Shape, that: Shape) -> Option<ConId> {
        [this, that].into_iter().find_map(|shape| if let Shape::Object(header) = shape { header.zero() } else { None })
    }

    /// Compares the roots of two values, and pushes their parts on `pairs` with the first on top.
    pub(super) fn decompose(
        &mut self,
        (left, this): (Word, Shape),
        (right, that): (Word, Shape),
        pairs: &mut Vec<(Word, Word)>,
    ) -> Roots {
        if let Some(zero) = self.numeric_type(this, that) {
            return self
                .store
                .cancel(zero, left, right)
                .map(|pair| pairs.push(pair))
                .map_or(Roots::Clash, |()| Roots::Agree);
        }
        match (this, that) {
            (Shape::Object(header), _) if header.is(Kind::Closure) => Roots::Functions,
            _ if left == right && self.store.is_ground(left) => Roots::Agree,
            _ if let Some(are_equal) = self.store.compare_boxes(left, right) => {
                if are_equal {
                    Roots::Agree
                } else {
                    Roots::Clash
                }
            }
            (Shape::Object(this), Shape::Object(that)) if this.key() == that.key() && this.size() == that.size() => {
                pairs.extend(
                    self.store.fields(left).iter().copied().zip(self.store.fields(right).iter().copied()).rev(),
                );
                Roots::Agree
            }
            _ => Roots::Clash,
        }
    }

    /// Variable elimination, with the occurs check.
    fn eliminate(&mut self, variable: Word, term: Word) -> Next {
        let (contents, shape) = (self.store.contents(term, variable), self.store.inspect(term).1);
        match shape {
            _ if contents.rigid => FAIL,
            _ if !contents.flexible => {
                self.bind(variable, term);
                self.succeed()
            }
            Shape::Suspension(_) => self.force_then(term, &[variable, term], Builtin::UnifyPending),
            Shape::Object(header) if header.is(Kind::Closure) => Err(Event::NeedsBinders),
            // Partial binding: only the outer constructor.
            _ => {
                self.store.count_steps(1);
                let skeleton = self.skeleton(term);
                self.store.push_frame(&[skeleton, term], Builtin::UnifyPending);
                self.bind(variable, skeleton);
                self.succeed()
            }
        }
    }

    /// The root of an object, over new variables.
    pub(super) fn skeleton(&mut self, object: Word) -> Word {
        let header = self.store.header(object);
        let mut fields: Vec<Word> = (0..header.size()).map(|_| self.store.fresh(false)).collect();
        if header.is(Kind::Offset) {
            fields[0] = self.store.field(object, 0);
        }
        self.store.object(header.kind(), header.id(), &fields)
    }

    /// Binds, and leaves frames for what must follow: an eager variable's term is evaluated, and constraints wake.
    pub(super) fn bind(&mut self, variable: Word, term: Word) {
        let header = self.store.header(variable);
        self.store.assign(variable.0, term);
        if header.has(Header::WATCHED) {
            self.store.push_frame(&[self.store.field(variable, 0)], Builtin::Wake);
        }
        if header.has(Header::EAGER) {
            self.store.push_frame(&[term], Builtin::NormalisePending);
        }
    }
}
