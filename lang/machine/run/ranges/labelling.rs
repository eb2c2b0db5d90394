//! Gives unknowns their values, lowest first. A wide range is halved, and a narrow one is tried value by value.
//!
//! In a search for the best answer, each step first asks the objective to better the best so far.

use std::cmp::Reverse;

use super::{Empty, Outcome};
use crate::machine::code::Builtin;
use crate::machine::run::constraints::Waiter;
use crate::machine::run::{Event, Machine, Next};
use crate::machine::solver::{Scalar, Unknown, Wide};
use crate::machine::store::Shape;
use crate::machine::store::layout::GUESSES;
use crate::machine::word::Word;
use crate::rules::Sort;

const WIDEST_ENUMERATED: i64 = 128;
/// Beyond this, bettering the objective by one at a time could take too long, so its range is halved first.
const WIDEST_IMPROVED: u64 = 1 << 12;
/// The smallest range is looked for among so many unknowns at a time.
const MOST_CANDIDATES: usize = 2048;

/// In place of a position: the unknowns are taken by the size of their ranges.
const SMALLEST_FIRST: Word = Word::NONE;

impl Machine {
    /// `frame` holds a tuple of unknowns, the position of the next, and the objective.
    pub(in crate::machine::run) fn label(&mut self, frame: [Word; 3]) -> Next {
        let [unknowns, mut position, objective] = frame;
        if objective != Word::NONE {
            if self.demand_better(Unknown(objective)).is_err() {
                return self.run_dry();
            } else if !self.ranges.solver.is_idle() {
                self.store.push_frame(&frame, Builtin::Label);
                return self.propagate();
            }
        }
        let (store, all) = (&self.store, self.store.fields(unknowns));
        let is_open = |&word: &Word| !Unknown(word).is_fixed(store);
        let next = match position {
            SMALLEST_FIRST => all.iter().copied().filter(is_open).min_by_key(|&word| Unknown(word).size(store)),
            _ => {
                let found = (position.small_value() as usize..all.len()).find(|&at| is_open(&all[at]));
                position = found.map_or(position, |at| Word::small(at as u64));
                found.map(|at| all[at])
            }
        };
        self.store.charge(if position == SMALLEST_FIRST { all.len() } else { 1 });
        let Some(unknown) = next.map(Unknown) else { return self.propagate() };
        self.store.push_frame(&[unknowns, position, objective], Builtin::Label);
        let is_wide = |unknown: Unknown| unknown.is_bounded(&self.store) && unknown.size(&self.store) > WIDEST_IMPROVED;
        if objective != Word::NONE && is_wide(unknown) && is_wide(Unknown(objective)) {
            return self.halve(Unknown(objective), self.is_maximising());
        }
        match unknown.small_bounds(&self.store) {
            Some((low, high)) if high - low < WIDEST_ENUMERATED => self.split(unknown, &low, false),
            _ if unknown.is_bounded(&self.store) => self.halve(unknown, false),
            _ => self.split(unknown, &unknown.low::<Wide>(&self.store), false),
        }
    }

    /// A range without end is split into one that is twice as far out, and the rest.
    pub(super) fn halve(&mut self, unknown: Unknown, is_upper_first: bool) -> Next {
        let further = |bound: &Wide| bound.clone().max(bound.negated()).shifted(WIDEST_ENUMERATED);
        let (middle, is_upper_first) = match unknown.bounds::<Wide>(&self.store) {
            (Wide::Below, Wide::Above) => ((-1).into(), true),
            (Wide::Below, high) => (high.minus(&further(&high)), true),
            (low, Wide::Above) => (low.plus(&further(&low)), false),
            (low, high) => (low.plus(&high).floor_div(&2.into()), is_upper_first),
        };
        self.split(unknown, &middle, is_upper_first)
    }

    /// Into the values up to `middle`, and those above it.
    #[inline]
    fn split<N: Scalar>(&mut self, unknown: Unknown, middle: &N, is_upper_first: bool) -> Next {
        let small = middle.small().and_then(|middle| Word::pack(Sort::Int, middle as u64));
        let middle = small.unwrap_or_else(|| middle.wide().word(&mut self.store));
        self.store.push_choice(&[unknown.0, middle, Word::boole(!is_upper_first)], Builtin::Restrict.label());
        self.restrict([unknown.0, middle, Word::boole(is_upper_first)])
    }

    /// Only the second part adds to the depth, or a bounded search would cover a wide range before it reached any value.
    pub(in crate::machine::run) fn restrict_to_rest(&mut self, frame: [Word; 3]) -> Next {
        if self.store.deepen(Word::small(1)) { self.restrict(frame) } else { Ok(Builtin::Cutoff.label()) }
    }

    #[inline]
    fn restrict(&mut self, [unknown, middle, is_upper]: [Word; 3]) -> Next {
        fn take_half<N: Scalar>(this: &mut Machine, unknown: Unknown, middle: N, is_upper: bool) -> Outcome {
            if is_upper {
                this.space().raise(unknown, &middle.shifted(1))
            } else {
                this.space().lower(unknown, &middle)
            }
        }
        self.store.set(GUESSES, self.store.get(GUESSES) + 1);
        self.store.count_steps(1);
        let outcome = match middle.unpack(Sort::Int) {
            Some(middle) => take_half(self, Unknown(unknown), middle as i64, is_upper == Word::TRUE),
            None => take_half(self, Unknown(unknown), Wide::read(&self.store, middle), is_upper == Word::TRUE),
        };
        if outcome.is_ok() { self.propagate() } else { self.run_dry() }
    }

    fn demand_better(&mut self, objective: Unknown) -> Outcome {
        let Some(best) = self.best_so_far() else { return Ok(()) };
        let best = Wide::from(self.operand(best, Sort::Number)?.constant);
        match self.is_maximising() {
            true => self.space().raise(objective, &best.shifted(1)),
            false => self.space().lower(objective, &best.shifted(-1)),
        }
    }

    /// The term of the innermost search's objective, if it has one.
    pub(in crate::machine::run) fn objective(&mut self) -> Option<Word> {
        self.code.has_objectives.then(|| self.live(Waiter::Objective).pop().map(|it| self.subject(it)))?
    }

    /// An unknown for the objective, if that is by now a ranged variable or an integer. Otherwise nothing.
    fn ranged_objective(&mut self) -> Result<Word, Empty> {
        let Some(term) = self.objective().map(|term| self.store.resolve(term)) else { return Ok(Word::NONE) };
        let sort = match self.store.inspect(term).1 {
            _ if let Some(formula) = self.formula_under(term) => formula.sort(&self.store),
            _ if term.unpack(Sort::Int).is_some() => Sort::Int,
            Shape::Immediate if term.unpack(Sort::Number).is_some() => Sort::Number,
            _ => Sort::Boole,
        };
        if sort == Sort::Boole {
            return Ok(Word::NONE);
        }
        let sum = self.flat_operand(term, sort)?;
        Ok(self.space().unknown_for(sum)?.0)
    }

    /// Leaves a frame that labels `unknowns`, and propagates.
    fn begin_labelling(&mut self, unknowns: Result<Vec<Unknown>, Empty>, position: Word) -> Next {
        let Ok((unknowns, objective)) = unknowns.and_then(|all| Ok((all, self.ranged_objective()?))) else {
            return self.run_dry();
        };
        self.store.taint();
        let unknowns = self.store.tuple_of(unknowns.into_iter().map(|unknown| unknown.0));
        self.store.push_frame(&[unknowns, position, objective], Builtin::Label);
        self.propagate()
    }

    /// `label(Xs)`. An objective is evaluated first if it has only ranged variables, so that it can prune.
    pub(super) fn label_in_order(&mut self, frame: [Word; 2], terms: &[Word], sort: Sort) -> Next {
        if let Some(objective) = self.objective()
            && let Some(call) = self.call_at_end_of(objective)
            && !self.store.contents(call, Word::NONE).running_suspension
            && let variables = self.variables_within(call, usize::MAX)
            && !variables.is_empty()
            && variables.iter().all(|&variable| self.formula_of(variable).is_some())
        {
            return self.force_then(call, &frame, Builtin::RangingNormal);
        }
        let unknowns = self.unknowns_for(terms, sort);
        if unknowns.as_ref().is_ok_and(|all| all.iter().any(|it| it.low::<Wide>(&self.store) == Wide::Below)) {
            self.drop_work();
            return Err(Event::NoLowestValue);
        }
        self.begin_labelling(unknowns, Word::small(0))
    }

    /// The variable of each term is bound when its unknown is fixed.
    fn unknowns_for(&mut self, terms: &[Word], sort: Sort) -> Result<Vec<Unknown>, Empty> {
        let mut unknowns = Vec::new();
        for &term in terms {
            self.operand(term, sort)?;
            let Some(formula) = self.formula_under(term) else { continue };
            let variable = self.store.resolve(formula.variable(&self.store));
            let is_own = |unknown: &Unknown| self.store.resolve(unknown.variable(&self.store)) == variable;
            let first = formula.sum(&self.store).terms.first().and_then(|&(_, part)| Unknown::of(&self.store, part));
            unknowns.push(match first.filter(is_own) {
                Some(own) => own,
                None => self.space().name_formula(formula)?.0,
            });
        }
        Ok(unknowns)
    }

    /// Gives `variable` each of its values, if it has a range with a lowest one. The frame on top goes on.
    pub(in crate::machine::run) fn label_variable(&mut self, variable: Word) -> Option<Next> {
        let formula = self.formula_of(variable)?;
        let sum = self.flat_sum(formula);
        let sort = formula.sort(&self.store);
        (sort != Sort::Int || self.space().extent(&sum).0.is_finite()).then(|| {
            let unknowns = self.unknowns_for(&[variable], sort);
            self.begin_labelling(unknowns, Word::small(0))
        })
    }

    /// Goes on with `frame` once a ranged variable of `terms` has a value, if there is one.
    pub(in crate::machine::run) fn label_within(&mut self, terms: &[Word], frame: [Word; 4]) -> Option<Next> {
        let variables = self.ranges.is_active.then(|| self.variables_in(terms.iter().copied()))?;
        self.store.push_frame(&frame, Builtin::CalculatePending);
        let next = variables.into_iter().find_map(|variable| self.label_variable(variable));
        next.is_none().then(|| self.store.pop_frame::<4>());
        next
    }

    /// Something waits for `variable`, which the solver may never bind.
    pub(in crate::machine::run) fn settle_at_last(&mut self, variable: Word) {
        if self.ranges.has_derived && self.formula_of(variable).is_some() {
            self.add_constraint(Waiter::Derived, variable);
        }
    }

    /// No goal is left. Starts on what must be labelled or bound before `result` is a solution, if there is any.
    /// The frame on top goes on.
    pub(in crate::machine::run) fn label_all(&mut self, result: Word) -> Option<Next> {
        if !self.ranges.is_active {
            return None;
        }
        let open = self.open_unknowns();
        let is_countable = |it: &Unknown| it.is_bounded(&self.store) || it.sort(&self.store) == Sort::Number;
        let mut candidates = Vec::from_iter(open.iter().copied().filter(is_countable).take(MOST_CANDIDATES));
        if !candidates.is_empty() {
            // Of two ranges of one size, that with more constraints goes first.
            candidates.sort_by_cached_key(|unknown| Reverse(unknown.degree(&self.store)));
            return Some(self.begin_labelling(Ok(candidates), SMALLEST_FIRST));
        }
        match self.space().refuse_cycles_among(&open).and_then(|()| self.space().solve_equations(&open)) {
            Err(Empty) => return Some(self.run_dry()),
            Ok(true) => return Some(self.propagate()),
            Ok(false) if !self.ranges.has_derived => return None,
            Ok(false) => {}
        }
        let mut variables = self.ranged_within(result, usize::MAX);
        for constraint in [Waiter::Derived, Waiter::Objective, Waiter::Origin].map(|kind| self.live(kind)).concat() {
            variables.extend(self.ranged_within(self.subject(constraint), usize::MAX));
        }
        let known =
            Vec::from_iter(variables.into_iter().filter_map(|variable| Some([variable, self.value_of(variable)?])));
        known.iter().for_each(|pair| self.store.push_frame(pair, Builtin::UnifyPending));
        (!known.is_empty()).then(|| self.succeed())
    }

    /// Those that the program has ranged and that are not fixed, oldest first.
    pub(in crate::machine::run) fn open_unknowns(&mut self) -> Vec<Unknown> {
        let all = self.live(Waiter::Unknown).into_iter().map(|constraint| Unknown(self.subject(constraint)));
        all.filter(|unknown| !unknown.is_fixed(&self.store)).collect()
    }

    /// If the ranges tell it.
    fn value_of(&mut self, variable: Word) -> Option<Word> {
        let formula = self.formula_of(variable)?;
        let sum = self.flat_sum(formula);
        match formula.relation(&self.store) {
            Some(relation) => self.space().decide(&sum, relation).map(Word::boole),
            None => self.value_word(sum.value()?.clone(), formula.sort(&self.store)),
        }
    }

    /// Comes when no choice is left, so that a long program does not read them again and again.
    pub(in crate::machine::run) fn forget_fixed_unknowns(&mut self) {
        for constraint in if self.ranges.is_active { self.live(Waiter::Unknown) } else { Vec::new() } {
            Unknown(self.subject(constraint)).is_fixed(&self.store).then(|| self.retire(constraint));
        }
    }
}
