//! The ends of speculations. Fuel is held back, so that running code needs no other test to stop at a deadline.

use crate::machine::code::Label;
use crate::machine::run::{Event, Machine};
use crate::machine::store::layout::{CHOICE, FUEL};
use crate::machine::word::Word;

#[derive(Default)]
pub(in crate::machine::run) struct Deadlines {
    /// For each search that is speculating, the index of its enclosure and a count of steps. None is after an earlier one.
    pending: Vec<(usize, u64)>,
    /// The count of steps at which all the fuel will be used up.
    horizon: u64,
    withheld: u64,
}

impl Machine {
    /// It is negative, as a signed number, once there have been more steps than were allowed.
    pub(in crate::machine::run) fn fuel(&self) -> u64 {
        self.store.get(FUEL).wrapping_add(self.nest.deadlines.withheld)
    }

    pub(super) fn now(&self) -> u64 {
        self.nest.deadlines.horizon.wrapping_sub(self.fuel())
    }

    pub(in crate::machine::run) fn refuel(&mut self, fuel: u64) {
        let now = self.now();
        let deadlines = &mut self.nest.deadlines;
        let left = deadlines.pending.last().map_or(i64::MAX, |&(_, deadline)| deadline.wrapping_sub(now) as i64);
        let given = left.min(fuel as i64) as u64;
        (deadlines.horizon, deadlines.withheld) = (now.wrapping_add(fuel), fuel.wrapping_sub(given));
        self.store.set(FUEL, given);
    }

    /// For the innermost enclosure.
    pub(super) fn set_deadline(&mut self, deadline: u64) {
        let pending = &mut self.nest.deadlines.pending;
        let deadline = pending.last().map_or(deadline, |&(_, earlier)| deadline.min(earlier));
        pending.push((self.nest.enclosures.len() - 1, deadline));
        self.refuel(self.fuel());
    }

    /// For an enclosure that has just been left.
    pub(super) fn drop_deadline(&mut self) {
        if self.nest.deadlines.pending.pop_if(|&mut (index, _)| index == self.nest.enclosures.len()).is_some() {
            self.refuel(self.fuel());
        }
    }

    /// Whether the enclosure at `index`, or one inside it, is speculating.
    pub(super) fn speculates_from(&self, index: usize) -> bool {
        self.nest.deadlines.pending.last().is_some_and(|&(innermost, _)| innermost >= index)
    }

    /// Comes when the fuel has run out on the way to `next`. Gives where to go on, if that was only for a deadline.
    pub(in crate::machine::run) fn meet_deadline(&mut self, next: Label) -> Result<Option<Label>, Event> {
        let now = self.now();
        let due = self.nest.deadlines.pending.iter().find(|&&(_, deadline)| deadline < now);
        let Some(&(index, _)) = due.filter(|_| self.fuel() as i64 >= 0) else { return Ok(None) };
        let resumable = if self.nest.enclosures.len() > index + 1 {
            self.abandon_enclosures(index + 1);
            Some(self.store.continuation())
        } else if self.store.get(CHOICE) < self.barrier() {
            None
        } else {
            self.put_off_pure_work(next)?
        };
        if let Some(next) = resumable {
            return self.end_batch(next).map(Some);
        }
        // One more step.
        self.nest.deadlines.withheld = self.fuel();
        self.store.set(FUEL, 0);
        Ok(Some(next))
    }

    pub fn is_speculating(&self) -> bool {
        self.speculates_from(0)
    }

    /// Ends the innermost speculation at an error, which is to be reported by this number if the list is read so far.
    pub fn defer(&mut self, error: usize) -> Result<(), Event> {
        let innermost = self.nest.deadlines.pending.last().map_or(0, |&(index, _)| index);
        self.abandon_enclosures(innermost + 1);
        self.next = self.end_in(Word::small(error as u64))?;
        Ok(())
    }
}
