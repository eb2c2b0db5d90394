//! `all-different`. A value that one takes is removed from the others.
//!
//! Where values are scarce, it also counts them. If there are just enough, one that fits only one place goes there.

use super::{CHANGES, IS_NARROW, Kind, LARGEST_FACTOR, Propagator, View, is_within};
use crate::machine::solver::range::Interest;
use crate::machine::solver::scalar::small_word;
use crate::machine::solver::{Empty, Outcome, Scalar, Space, Unknown, Wide};
use crate::machine::store::Store;
use crate::machine::word::Word;

/// The operands are the least value, and then an unknown and an offset for each view.
const FIRST_VIEW: usize = 1;

#[inline]
fn view(store: &Store, propagator: Propagator, position: usize) -> View {
    let operand = |index| propagator.operand(store, FIRST_VIEW + 2 * position + index);
    View { unknown: Unknown(operand(0)), offset: i64::read(store, operand(1)) }
}

impl Space<'_> {
    pub fn distinct(&mut self, views: &[View]) -> Outcome {
        let mut bounds = Vec::new();
        for View { unknown, offset } in views {
            let intervals = unknown.intervals(self.store).into_iter();
            bounds.extend(intervals.map(|interval| interval.map(|end| end.shifted(*offset))));
        }
        bounds.sort_unstable();
        let (mut values, mut last) = (Wide::from(0), Wide::Below);
        for [low, high] in &bounds {
            if *high > last {
                values = values.plus(&high.minus(low.max(&last.shifted(1)))).shifted(1);
                last = high.clone();
            }
        }
        let count = views.len() as i64;
        if values < count.into() {
            return Err(Empty);
        }

        let least = bounds.first().map_or(0.into(), |[low, _]| low.clone());
        let fits = views.iter().all(|view| is_within(self.store, view.unknown, LARGEST_FACTOR));
        let counts = fits && last.minus(&least) < i64::from(u128::BITS).into() && values <= (count + count / 4).into();
        let mut operands = vec![least.word(self.store)];
        operands.extend(views.iter().flat_map(|view| [view.unknown.0, small_word(view.offset)]));
        let propagator = self.make(Kind::Distinct, &operands);
        propagator.set_flag(self.store, IS_NARROW, true);
        let (fixed, open): (Vec<usize>, Vec<usize>) =
            (0..views.len()).partition(|&position| views[position].unknown.is_fixed(self.store));
        for position in open {
            self.has_bits(views[position].unknown);
            self.watch(views[position].unknown, Interest::Distinct, &[propagator.0, Word::small(position as u64)]);
        }
        for position in fixed {
            self.remove_from_others(propagator, position, &views[position].unknown.low::<Wide>(self.store))?;
        }
        let unknowns = Vec::from_iter(views.iter().map(|view| view.unknown));
        if counts { self.start(propagator, &unknowns, CHANGES) } else { Ok(()) }
    }

    #[inline]
    pub(super) fn tell_distinct<N: Scalar>(&mut self, unknown: Unknown, value: &N) -> Outcome {
        let mut link = unknown.watchers(self.store, Interest::Distinct);
        while link != Word::NONE {
            let &[propagator, position, next] = self.store.memory.words_of(link);
            self.remove_from_others(Propagator(propagator), position.small_value() as usize, value)?;
            link = next;
        }
        Ok(())
    }

    #[inline]
    fn remove_from_others<N: Scalar>(&mut self, propagator: Propagator, own: usize, value: &N) -> Outcome {
        let count = propagator.operands(self.store).len() / 2;
        let taken = value.shifted(view(self.store, propagator, own).offset);
        self.solver.propagations += 1;
        self.store.charge(count);
        for position in (0..count).filter(|&position| position != own) {
            let View { unknown, offset } = view(self.store, propagator, position);
            self.remove_each(unknown, &taken.shifted(-offset), 1)?;
        }
        Ok(())
    }

    pub(super) fn run_distinct(&mut self, propagator: Propagator) -> Outcome {
        let count = propagator.operands(self.store).len() / 2;
        let least = i64::read(self.store, propagator.operand(self.store, 0));
        let (mut once, mut twice, mut taken) = (0u128, 0, 0);
        for position in 0..count {
            let View { unknown, offset } = view(self.store, propagator, position);
            let bits = unknown.bits_from(self.store, least - offset);
            (once, twice) = (once | bits, twice | once & bits);
            taken |= if unknown.is_fixed(self.store) { bits } else { 0 };
        }
        self.store.charge(count);
        let lonely = once & !twice & !taken;
        if (once.count_ones() as usize) < count {
            return Err(Empty);
        } else if once.count_ones() as usize > count || lonely == 0 {
            return Ok(());
        }
        for position in 0..count {
            let View { unknown, offset } = view(self.store, propagator, position);
            match unknown.bits_from(self.store, least - offset) & lonely {
                0 => {}
                own if own.is_power_of_two() => {
                    let value = least - offset + i64::from(own.trailing_zeros());
                    self.confine(unknown, &value, &value)?;
                }
                _ => return Err(Empty),
            }
        }
        Ok(())
    }
}
