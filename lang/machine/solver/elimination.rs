//! Gauss's elimination on the linear equations. Where ranges have no end, bounds say nothing of `X + Y = 10, X - Y = 4`.

use rustc_hash::FxHashSet;

use super::propagators::Propagator;
use super::range::Interest;
use super::{Empty, Relation, Space, Sum, Unknown};

const MOST_EQUATIONS: usize = 128;
const MOST_TERMS: usize = 128;
const MOST_READ: usize = 1 << 12;

impl Space<'_> {
    /// The equations that are linked to `unknowns` by others.
    fn equations_around(&mut self, unknowns: &[Unknown]) -> Vec<Sum> {
        let (mut pending, mut seen, mut equations) = (unknowns.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(unknown) = pending.pop().filter(|_| seen.len() < MOST_READ) {
            if !seen.insert(unknown.0) {
                continue;
            }
            for propagator in Vec::from_iter(unknown.propagators(self.store, Interest::Low).take(MOST_READ)) {
                let Propagator(word) = propagator;
                if equations.len() < MOST_EQUATIONS
                    && seen.insert(word)
                    && let Some((sum, Relation::Equal)) = self.stated_by(propagator, MOST_TERMS)
                {
                    let sum = self.tidy(sum);
                    pending.extend(sum.terms.iter().map(|&(_, unknown)| unknown));
                    equations.push(sum);
                }
            }
        }
        self.store.charge(seen.len());
        equations
    }

    /// Fixes each unknown that the equations around `unknowns` leave just one value, and tells whether there is one.
    pub fn solve_equations(&mut self, unknowns: &[Unknown]) -> Result<bool, Empty> {
        let mut rows = self.equations_around(unknowns);
        for index in 0..rows.len() {
            let pivot = rows[index].clone();
            let Some((scale, unknown)) = pivot.terms.last() else { continue };
            for other in (0..rows.len()).filter(|&other| other != index) {
                let Some((factor, _)) = rows[other].terms.iter().find(|(_, it)| it == unknown) else { continue };
                let row = self.tidy(rows[other].clone().times(scale).minus(pivot.clone().times(factor)));
                rows[other] = row.reduced(Relation::Equal).ok_or(Empty)?;
            }
        }
        rows.retain(|row| row.terms.len() <= 1);
        let fixes = rows.iter().any(|row| !row.terms.is_empty());
        rows.into_iter().try_for_each(|row| self.state(row, Relation::Equal)).map(|()| fixes)
    }
}
