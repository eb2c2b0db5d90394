//! Some unknowns form one of the rows of a table. Each keeps only the values that a row which still fits has for it.

use dashu_int::IBig;

use super::{CHANGES, IS_NARROW, Kind, Propagator};
use crate::machine::solver::scalar::as_small;
use crate::machine::solver::{Empty, Outcome, Scalar, Space, Unknown, Wide};
use crate::machine::word::Word;

impl Space<'_> {
    /// Each row is as long as `unknowns`.
    pub fn allowed(&mut self, unknowns: &[Unknown], rows: Vec<Vec<IBig>>) -> Outcome {
        let (mut list, mut is_narrow) = (Word::NONE, true);
        for row in rows {
            let mut fields = Vec::from_iter(row.into_iter().map(|value| Wide::from(value).word(self.store)));
            is_narrow &= fields.iter().all(|&value| as_small(value).is_some());
            fields.push(list);
            list = self.store.tuple(&fields);
        }
        let operands = Vec::from_iter(unknowns.iter().map(|unknown| unknown.0).chain([list]));
        let propagator = self.make(Kind::Allowed, &operands);
        propagator.set_flag(self.store, IS_NARROW, is_narrow);
        self.start(propagator, unknowns, CHANGES)
    }

    pub(super) fn run_allowed<N: Scalar>(&mut self, propagator: Propagator) -> Outcome {
        let width = propagator.operands(self.store).len() - 1;
        let unknowns = Vec::from_iter(propagator.operands(self.store)[..width].iter().copied().map(Unknown));
        let (mut row, mut columns, mut has_fit) =
            (propagator.operand(self.store, width), vec![Vec::new(); width], false);
        while row != Word::NONE {
            let values = || self.store.fields(row)[..width].iter().map(|&value| N::read(self.store, value));
            if values().zip(&unknowns).all(|(value, unknown)| unknown.contains(self.store, &value)) {
                columns.iter_mut().zip(values()).for_each(|(column, value)| column.push(value));
                has_fit = true;
            }
            self.store.charge(width);
            row = self.store.field(row, width);
        }
        for (unknown, mut column) in unknowns.into_iter().zip(columns).filter(|_| has_fit) {
            column.sort_unstable();
            column.dedup();
            if column.len() as u64 == unknown.size(self.store) {
                continue;
            }
            self.confine(unknown, &column[0], &column[column.len() - 1])?;
            // From the top, since a list of holes grows at its front.
            for pair in column.windows(2).rev() {
                self.remove_between(unknown, &pair[0].wide().shifted(1), &pair[1].wide().shifted(-1))?;
            }
        }
        if has_fit { Ok(()) } else { Err(Empty) }
    }
}
