//! Unbound outer variables. Inner code may pass a stand-in around, and what it tries to bind one to tells what to guess.
//!
//! An outer variable may have several stand-ins, and may get a value while they live. One that is so left behind is
//! *stale*, and catches up when something depends on it.

use super::Snapshot;
use super::imports::Need;
use crate::machine::code::Builtin;
use crate::machine::run::compare::DIFFER;
use crate::machine::run::constraints::Waiter;
use crate::machine::run::{Event, FAIL, Machine, Next};
use crate::machine::store::layout::GUESSES;
use crate::machine::store::{Shape, Variables};
use crate::machine::word::{Header, Kind, WORD, Word};
use crate::rules::ConId;

/// What must be known of a variable.
#[derive(Clone, Copy)]
pub(in crate::machine::run) enum Demand {
    /// Which constructor it has, of the type of this one, which has so many fields.
    Root(ConId, usize),
    /// Whether it is the same as this other one.
    Identity(Word),
    /// A value that cannot be guessed.
    Literal,
}

impl Demand {
    const FIELD_BITS: u32 = 20;

    pub fn word(self) -> Word {
        match self {
            Demand::Root(id, fields) => Word::small((id.0 as u64) << Demand::FIELD_BITS | fields as u64),
            Demand::Identity(other) => other,
            Demand::Literal => Word::NONE,
        }
    }

    /// `word` has no indirection.
    pub fn read(word: Word) -> Demand {
        let bits = word.small_value();
        match word {
            Word::NONE => Demand::Literal,
            _ if word.is_cell() => Demand::Identity(word),
            _ => Demand::Root(ConId((bits >> Demand::FIELD_BITS) as usize), bits as usize % (1 << Demand::FIELD_BITS)),
        }
    }

    pub fn of_sample(sample: Option<ConId>) -> Demand {
        sample.map_or(Demand::Literal, |id| Demand::Root(id, 0))
    }
}

impl Machine {
    pub(super) fn stand_in(&mut self, outer: Word) -> Word {
        self.nest.has_stand_ins = true;
        let variable = Word(self.store.allocate(Header::STAND_IN, [Word::NONE]));
        let import = Word(self.store.allocate(Builtin::IMPORT, [outer]));
        let both = self.store.tuple(&[import, variable]);
        let guard = self.waiter(Waiter::Guard, both);
        self.store.memory[variable.0 + WORD] = self.store.tuple(&[guard, Word::NONE]);
        variable
    }

    fn guard_of(&self, variable: Word) -> Option<Word> {
        let (variable, Shape::Variable(header)) = self.store.inspect(variable) else { return None };
        header.is_stand_in().then(|| self.watchers(variable).last())?
    }

    /// What `variable` stands for, if it is a stand-in.
    pub fn outer_of(&self, variable: Word) -> Option<Word> {
        let import = self.store.field(self.subject(self.guard_of(variable)?), 0);
        Some(self.store.resolve(self.store.field(import, 0)))
    }

    pub(in crate::machine::run) fn variables_in(&mut self, terms: impl IntoIterator<Item = Word>) -> Variables {
        let mut variables = Variables::default();
        terms.into_iter().for_each(|term| self.store.variables_of(term, &mut variables));
        variables
    }

    /// Binds the first of `variables` that is a stale stand-in, and tells whether there was one. Frames may be left.
    pub(in crate::machine::run) fn catch_up(&mut self, variables: impl IntoIterator<Item = Word>) -> bool {
        let stale = |variable| {
            let outer =
                self.outer_of(variable).filter(|&it| !matches!(self.store.inspect(it).1, Shape::Variable(_)))?;
            Some((self.store.resolve(variable), outer, self.guard_of(variable)?))
        };
        let Some((variable, outer, guard)) = variables.into_iter().find_map(stale) else { return false };
        self.retire(guard);
        let inner = self.import_of(outer);
        self.bind(variable, inner);
        true
    }

    /// Whether two variables are known to be the same, or to differ, here or further outside.
    pub(super) fn are_same(&self, mut this: Word, mut that: Word) -> Option<bool> {
        loop {
            let pair = [this, that].map(|variable| self.store.inspect(variable));
            let [(left, Shape::Variable(_)), (right, Shape::Variable(_))] = pair else { return None };
            if left == right || self.must_differ(left, right) {
                return Some(left == right);
            }
            (this, that) = (self.outer_of(left)?, self.outer_of(right)?);
        }
    }

    /// What it takes to know whether a variable equals `term`, which is a value or a variable.
    pub(super) fn demand_for(&self, term: Word) -> Demand {
        match self.store.inspect(term) {
            (variable, Shape::Variable(_)) => Demand::Identity(variable),
            (value, _) if self.store.as_literal(value).is_some() => Demand::Literal,
            (value, Shape::Immediate) => Demand::Root(value.immediate_parts().0, 0),
            (_, Shape::Object(header)) if !header.is(Kind::Closure) => Demand::Root(ConId(header.id()), header.size()),
            _ => Demand::Literal,
        }
    }

    /// The frame on top needs `demand` to be met of a stand-in. Any variable in it is a stand-in too.
    pub(in crate::machine::run) fn await_outer(&mut self, variable: Word, demand: Demand) -> Next {
        if self.catch_up([variable, demand.word()]) {
            return self.succeed();
        }
        let [outer, demand] = [variable, demand.word()].map(|word| self.outer_of(word).unwrap_or(word));
        self.escape(Need::Guess(outer, Demand::read(demand)))
    }

    /// A stand-in has been bound to `term`.
    pub(in crate::machine::run) fn guard(&mut self, frame @ [import, term]: [Word; 2]) -> Next {
        let (outer, shape) = self.store.inspect(self.store.field(import, 0));
        if !matches!(shape, Shape::Variable(_)) {
            let inner = self.import_of(outer);
            return self.unify(term, inner);
        }
        let demand = match (self.store.inspect(term), self.outer_of(term)) {
            ((suspension, Shape::Suspension(_)), _) => return self.force_then(suspension, &frame, Builtin::Guard),
            ((local, Shape::Variable(_)), None) => {
                let stand_in = self.stand_in(outer);
                self.bind(local, stand_in);
                return self.succeed();
            }
            (_, Some(other)) => match self.are_same(outer, other) {
                Some(true) => return self.succeed(),
                Some(false) => return FAIL,
                None => Demand::Identity(other),
            },
            (_, None) => self.demand_for(term),
        };
        self.store.push_frame(&frame, Builtin::Guard);
        if self.catch_up([term]) { self.succeed() } else { self.escape(Need::Guess(outer, demand)) }
    }

    pub(in crate::machine::run) fn stand_in_within(&mut self, term: Word) -> Option<Word> {
        self.nest.context().filter(|_| self.nest.has_stand_ins)?;
        self.variables_in([term]).into_iter().find(|&variable| self.outer_of(variable).is_some())
    }

    /// If an operand of a primitive holds a stand-in, awaits that and then tries again.
    pub(in crate::machine::run) fn await_operands(&mut self, frame: [Word; 4]) -> Option<Next> {
        let stand_in = self.stand_in_within(frame[1]).or_else(|| self.stand_in_within(frame[2]))?;
        self.store.push_frame(&frame, Builtin::CalculatePending);
        Some(self.await_outer(stand_in, Demand::Literal))
    }

    /// Meets the demand of the search in `snapshot`, which has just been left.
    pub(super) fn guess_outside(&mut self, snapshot: Word, variable: Word, demand: Demand) -> Next {
        if let Some(next) = [variable, demand.word()].into_iter().find_map(|it| self.label_variable(it)) {
            return next;
        }
        match demand {
            Demand::Root(..) => self.guess([variable, demand.word(), Word::small(0)]),
            Demand::Identity(other) => {
                if !self.store.deepen(Word::small(1)) {
                    return Ok(Builtin::Cutoff.label());
                }
                let pair = self.store.tuple(&[variable, other, Word::NONE]);
                self.store.push_choice(&[DIFFER, pair, Word::NONE], Builtin::ComparePending.label());
                self.unify(variable, other)
            }
            Demand::Literal if self.outer_of(variable).is_some() => self.await_outer(variable, demand),
            Demand::Literal => {
                let Snapshot { site, outer_terms, .. } = Snapshot::read(&self.store, snapshot);
                let terms = self.store.fields(outer_terms).to_vec();
                let holds_it = |&term: &Word| {
                    let contents = self.store.contents(term, variable);
                    self.store.resolve(term) == variable || contents.rigid || contents.flexible
                };
                let position = terms.iter().position(holds_it).unwrap_or(0);
                Err(Event::UnboundOuter(self.code.sites[site.small_value() as usize].function, position))
            }
        }
    }

    /// Binds a variable to each constructor of a type in turn, from the one at `position` on.
    pub(in crate::machine::run) fn guess(&mut self, [variable, demand, position]: [Word; 3]) -> Next {
        let Demand::Root(sample, width) = Demand::read(demand) else { return FAIL };
        let (family, position) = (self.code.families[sample.0].clone(), position.small_value());
        let (id, fields) = family.members[position as usize];
        if position as usize + 1 < family.members.len() {
            if !self.store.deepen(Word::small((position == 0).into())) {
                return Ok(Builtin::Cutoff.label());
            }
            self.store.push_choice(&[variable, demand, Word::small(position + 1)], Builtin::Guess.label());
        }
        let count = if id == ConId::TUPLE { width } else { fields };
        self.reserve(2 * count)?;
        let fields = Vec::from_iter((0..count).map(|_| self.store.fresh(false)));
        let value = match (family.zero, &fields[..]) {
            (Some(zero), []) => self.store.numeral(zero, &0u8.into()),
            (Some(zero), &[rest]) => self.store.object(Kind::Offset, zero.0, &[Word::small(1), rest]),
            (_, []) => Word::constant(id),
            _ => self.store.object(Kind::Constructor, id.0, &fields),
        };
        self.store.set(GUESSES, self.store.get(GUESSES) + 1);
        self.store.count_steps(1);
        self.unify(variable, value)
    }
}
