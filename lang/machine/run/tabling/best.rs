//! `least` and `greatest`: a table keeps only the best value for each tuple of arguments.

use super::Table;
use crate::machine::run::unify::Roots;
use crate::machine::run::{Event, Machine};
use crate::machine::store::layout::HP;
use crate::machine::word::{Address, Word};
use crate::rules::Control;

/// How many of the calls that one answer is for are also among those of another.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Overlap {
    None,
    Some,
    All,
}

impl Machine {
    fn is_better(&mut self, table: usize, this: Word, that: Word) -> bool {
        let ordering = self.order(this, that);
        let is_least = self.code.sites[self.tables.open[table].site].control == Control::Least;
        if is_least { ordering.is_lt() } else { ordering.is_gt() }
    }

    fn value_at(&self, table: usize, position: usize) -> Word {
        self.tables.open[table].answers.row(position).last().copied().unwrap_or(Word::NONE)
    }

    /// Whether the row in hand is better than the `known` one for its arguments.
    pub(super) fn improves(&mut self, table: usize, known: Option<usize>) -> Result<bool, Event> {
        let Some(&value) = self.tables.row.last().filter(|&&value| self.store.is_closed(value)) else {
            let (mut terms, _) = self.instantiate_row(&self.tables.row.clone());
            let (function, arguments) = self.call_of(table, &mut terms);
            return Err(Event::UnboundBest(function, arguments));
        };
        Ok(known.is_none_or(|position| self.is_better(table, value, self.value_at(table, position))))
    }

    /// Drops each answer that a more general one matches or betters. It is an error if one is bettered only in part.
    pub(super) fn drop_covered_answers(&mut self, table: usize) -> Result<(), Event> {
        let Table { answers, .. } = &self.tables.open[table];
        let is_general = |&position: &usize| !answers.row(position).iter().all(|&term| self.store.is_closed(term));
        let (all, general) = (0..answers.len(), Vec::from_iter((0..answers.len()).filter(is_general)));
        let pairs = || general.iter().flat_map(|&one| all.clone().map(move |other| [one, other]));
        let stand = |this: &Self, pair: [usize; 2]| {
            pair[0] != pair[1] && !pair.iter().any(|&position| this.tables.open[table].answers.is_superseded(position))
        };
        for pair @ [one, other] in pairs() {
            if stand(self, pair)
                && !self.is_better(table, self.value_at(table, other), self.value_at(table, one))
                && self.overlap(table, pair) == Overlap::All
            {
                self.tables.open[table].answers.supersede(other);
            }
        }
        for pair @ [worse, better] in pairs() {
            if stand(self, pair)
                && self.is_better(table, self.value_at(table, better), self.value_at(table, worse))
                && self.overlap(table, pair) != Overlap::None
            {
                let [(function, worse), (_, better)] = pair.map(|position| {
                    let row = self.tables.open[table].answers.row(position).to_vec();
                    let (mut terms, _) = self.instantiate_row(&row);
                    let (function, arguments) = self.call_of(table, &mut terms);
                    (function, [arguments, self.value_at(table, position)])
                });
                return Err(Event::PartlyBettered { function, worse, better });
            }
        }
        Ok(())
    }

    /// How far the first of two answers covers the second. Both are built for this, and then forgotten.
    fn overlap(&mut self, table: usize, positions: [usize; 2]) -> Overlap {
        let [general, special] = positions.map(|position| self.tables.open[table].answers.row(position).to_vec());
        let start = self.store.get(HP);
        let (specials, special_constraints) = self.instantiate_row(&special);
        let boundary = self.store.get(HP);
        let (generals, general_constraints) = self.instantiate_row(&general);
        let arguments = generals.into_iter().zip(specials).take(general.len() - 1).collect();

        let mut overlap = self.unify_new(arguments, boundary, &mut Vec::new());
        let constraints = general_constraints.iter().map(|&it| (it, true));
        for (pairs, narrows) in constraints.chain(special_constraints.iter().map(|&it| (it, false))) {
            let mut bound = Vec::new();
            match self.unify_new(self.pairs(pairs).collect(), Address::MAX, &mut bound) {
                Overlap::All => overlap = Overlap::None,
                Overlap::Some if narrows && overlap == Overlap::All => overlap = Overlap::Some,
                Overlap::Some | Overlap::None => {}
            }
            bound.into_iter().for_each(|(variable, header)| self.store.memory[variable.0] = header);
        }
        self.store.set(HP, start);
        overlap
    }

    /// Unifies normal forms that nothing else holds. It is `All` if no variable below `boundary` is among the `bound`.
    fn unify_new(&mut self, mut pairs: Vec<(Word, Word)>, boundary: Address, bound: &mut Vec<(Word, Word)>) -> Overlap {
        while let Some((left, right)) = pairs.pop() {
            self.store.charge(1);
            let (this, that) = (self.store.inspect(left), self.store.inspect(right));
            let Some(variable) = [this.0, that.0].into_iter().filter(|word| word.is_cell()).max_by_key(|word| word.0)
            else {
                match self.decompose(this, that, &mut pairs) {
                    Roots::Agree => continue,
                    Roots::Clash | Roots::Functions => return Overlap::None,
                }
            };
            let term = if variable == this.0 { that.0 } else { this.0 };
            if variable != term {
                if self.variables_in([term]).contains(&variable) {
                    return Overlap::None;
                }
                bound.push((variable, std::mem::replace(&mut self.store.memory[variable.0], term)));
            }
        }
        if bound.iter().any(|(variable, _)| variable.0 < boundary) { Overlap::Some } else { Overlap::All }
    }
}
