//! The part of unification that needs no evaluation and no allocation.

use super::equal::Meetings;
use super::{Shape, Store};
use crate::machine::word::{Header, Kind, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Unified {
    Done,
    Clash,
    /// See [`Store::leftovers`].
    Partly,
}

enum Roots {
    Clash,
    /// Or left over.
    Settled,
    /// Two objects of one constructor.
    Alike(Word, Word),
}

impl Store {
    /// Of two variables the younger is bound, so that a condition does not constrain an outer one needlessly.
    #[inline]
    pub fn is_younger(&self, (this, header): (Word, Header), (that, other): (Word, Header)) -> bool {
        (header.stamp(), this.0) > (other.stamp(), that.0)
    }

    /// See [`Condition::Clashes`](crate::machine::code::Condition::Clashes).
    pub fn clash(&self, [left, right]: [Word; 2]) -> bool {
        let is_constructed = |word: Word| word.is_object() && self.header(word).is(Kind::Constructor);
        let differ = |(&left, &right): (&Word, &Word)| {
            let (left, right) = (self.resolve(left), self.resolve(right));
            !left.is_pointer() && !right.is_pointer() && left != right
        };
        is_constructed(left)
            && is_constructed(right)
            && (self.header(left).key() != self.header(right).key()
                || self.fields(left).iter().zip(self.fields(right)).any(differ))
    }

    /// For code that unifies the same terms again if anything is left over. It must not find a call on both sides,
    /// which it would have to evaluate, so the bindings that could cause that are taken back.
    #[inline]
    pub fn unify_wholly(&mut self, left: Word, right: Word) -> Unified {
        let unified = self.unify_simply(left, right);
        while let Some((variable, header)) = self.bound.pop_if(|_| unified == Unified::Partly) {
            self.memory[variable.0] = header.word();
        }
        unified
    }

    pub fn unify_simply(&mut self, left: Word, right: Word) -> Unified {
        self.bound.clear();
        self.leftovers.clear();
        let unified = match self.unify_roots(left, right) {
            Roots::Clash => false,
            Roots::Settled => true,
            Roots::Alike(left, right) => {
                let mut meetings = Meetings::default();
                let unified = self.unify_fields((left, right), &mut meetings);
                self.charge(meetings.cost());
                unified
            }
        };
        match unified {
            false => Unified::Clash,
            true if self.leftovers.is_empty() => Unified::Done,
            true => Unified::Partly,
        }
    }

    #[inline(always)]
    fn unify_fields(&mut self, first: (Word, Word), meetings: &mut Meetings) -> bool {
        self.pairs.clear();
        let mut objects = Some(first);
        while let Some((left, right)) = meetings.next(objects.take(), &mut self.pairs) {
            let first_leftover = self.leftovers.len();
            // From the right, so that the leftmost pair of objects is the next to be taken.
            for index in (0..self.header(left).size()).rev() {
                match self.unify_roots(self.field(left, index), self.field(right, index)) {
                    Roots::Clash => return false,
                    Roots::Settled => {}
                    Roots::Alike(left, right) => self.pairs.extend(objects.replace((left, right))),
                }
            }
            if self.leftovers.len() > first_leftover + 1 {
                self.leftovers[first_leftover..].reverse();
            }
        }
        true
    }

    #[inline(always)]
    fn unify_roots(&mut self, left: Word, right: Word) -> Roots {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if left.is_cell() {
            return self.unify_cell(left, right);
        }
        if right.is_cell() {
            return self.unify_cell(right, left);
        }
        if !left.is_object() && !right.is_object() {
            return if left == right { Roots::Settled } else { Roots::Clash };
        }
        if left.is_object() && right.is_object() {
            let (this, that) = (self.header(left), self.header(right));
            if this.is(Kind::Constructor) && that.is(Kind::Constructor) {
                return match this.key() == that.key() && this.size() == that.size() {
                    false => Roots::Clash,
                    true if left == right && this.has(Header::GROUND) => Roots::Settled,
                    true => Roots::Alike(left, right),
                };
            }
        } else if self.header(if left.is_object() { left } else { right }).zero().is_none() {
            return Roots::Clash;
        }
        self.leave_over(left, right)
    }

    #[inline(always)]
    fn unify_cell(&mut self, cell: Word, other: Word) -> Roots {
        let header = self.header(cell);
        if header.is_plain_variable() {
            if !other.is_pointer() {
                self.assign(cell.0, other);
                return Roots::Settled;
            }
            let theirs = self.header(other);
            if theirs.is_plain_variable() {
                if cell != other {
                    let (younger, older) =
                        if self.is_younger((cell, header), (other, theirs)) { (cell, other) } else { (other, cell) };
                    self.assign(younger.0, older);
                }
                return Roots::Settled;
            }
        }
        self.bind_checked(cell, other)
    }

    /// `cell` is a variable or a suspension.
    #[inline(never)]
    fn bind_checked(&mut self, cell: Word, other: Word) -> Roots {
        let (variable, term) = match (self.header(cell), self.inspect(other).1) {
            (this, Shape::Variable(that))
                if !this.is(Kind::Variable) || self.is_younger((other, that), (cell, this)) =>
            {
                (other, cell)
            }
            (this, _) if this.is(Kind::Variable) && cell != other => (cell, other),
            _ => return self.leave_over(cell, other),
        };
        let header = self.header(variable);
        if header.has(Header::WATCHED) || header.has(Header::EAGER) && !self.is_ground(term) {
            return self.leave_over(variable, term);
        }
        if !self.is_plainly_free_of(term, variable) {
            let contents = self.contents(term, variable);
            if contents.rigid || contents.flexible {
                return if contents.rigid { Roots::Clash } else { self.leave_over(variable, term) };
            }
        }
        if !self.is_ground(term) {
            self.bound.push((variable, header));
        }
        self.assign(variable.0, term);
        Roots::Settled
    }

    #[cold]
    fn leave_over(&mut self, left: Word, right: Word) -> Roots {
        self.leftovers.push((left, right));
        Roots::Settled
    }
}
