//! Boolean formulas and small natural numbers, as clauses for a SAT solver.

use std::cell::Cell;
use std::rc::Rc;

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;

use crate::check::termination::effort::{Attempt, Effort};

/// The solver pauses after this many decisions, so that its work can be counted.
const DECISIONS_PER_TURN: usize = 2000;
const WORK_PER_CLAUSE: usize = 150;
const WORK_PER_PROPAGATION: usize = 70;
const WORK_PER_CONFLICT: usize = 3000;

/// Bit `k` says that it is more than `k`. At the circuit's ceiling, it stands for all that are at least so large.
pub type Number = Rc<[Lit]>;

/// The decisions that are left.
struct Turn(Cell<usize>);

impl Callbacks for Turn {
    fn stop(&self) -> bool {
        self.0.set(self.0.get().saturating_sub(1));
        self.0.get() == 0
    }
}

pub struct Circuit {
    solver: Solver<Turn>,
    conjunctions: FxHashMap<Vec<Lit>, Lit>,
    uncharged_clauses: usize,
    ceiling: usize,
    pub yes: Lit,
}

impl Circuit {
    pub fn new(ceiling: usize) -> Circuit {
        let mut solver = Solver::new(SolverOpts::default(), Turn(Cell::new(0)));
        let yes = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![yes]);
        Circuit { solver, conjunctions: FxHashMap::default(), uncharged_clauses: 0, ceiling, yes }
    }

    pub fn choice(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    /// One of these must hold.
    pub fn demand(&mut self, clause: &[Lit]) {
        if !clause.contains(&self.yes) {
            self.uncharged_clauses += 1;
            self.solver.add_clause_reuse(&mut clause.to_vec());
        }
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        let mut parts = Vec::from_iter(parts.into_iter().filter(|&part| part != self.yes));
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => return self.yes,
            [only] => return only,
            _ if parts.contains(&!self.yes) => return !self.yes,
            _ => {}
        }
        if let Some(&known) = self.conjunctions.get(&parts) {
            return known;
        }
        let whole = self.choice();
        parts.iter().for_each(|&part| self.demand(&[!whole, part]));
        self.demand(&Vec::from_iter(parts.iter().map(|&part| !part).chain([whole])));
        self.conjunctions.insert(parts, whole);
        whole
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(parts.into_iter().map(|part| !part))
    }

    pub fn constant(&self, value: usize) -> Number {
        vec![self.yes; value].into()
    }

    pub fn number_up_to(&mut self, most: usize) -> Number {
        let bits = Vec::from_iter((0..most).map(|_| self.choice()));
        bits.windows(2).for_each(|pair| self.demand(&[pair[0], !pair[1]]));
        bits.into()
    }

    pub fn reaches(&self, number: &[Lit], value: usize) -> Lit {
        value.checked_sub(1).map_or(self.yes, |index| number.get(index).copied().unwrap_or(!self.yes))
    }

    pub fn plus(&mut self, this: &[Lit], that: &[Lit]) -> Number {
        if this.is_empty() || that.is_empty() {
            return [this, that].concat().into();
        }
        let total = self.number_up_to((this.len() + that.len()).min(self.ceiling));
        for (own, other) in (0..=this.len()).flat_map(|own| (0..=that.len()).map(move |other| (own, other))) {
            let (exactly, more) = (own + other, own + other + 1);
            if exactly <= total.len() {
                self.demand(&[!self.reaches(this, own), !self.reaches(that, other), self.reaches(&total, exactly)]);
                self.demand(&[self.reaches(this, own + 1), self.reaches(that, other + 1), !self.reaches(&total, more)]);
            }
        }
        total
    }

    pub fn times(&mut self, this: &[Lit], that: &[Lit]) -> Number {
        let values = 1..=(this.len() * that.len()).min(self.ceiling);
        let bit = |value: usize| {
            let way = |own| self.all([self.reaches(this, own), self.reaches(that, value.div_ceil(own))]);
            let ways = Vec::from_iter((1..=this.len().min(value)).map(way));
            self.any(ways)
        };
        values.map(bit).collect()
    }

    pub fn maximum(&mut self, this: &[Lit], that: &[Lit]) -> Number {
        let values = 1..=this.len().max(that.len());
        values.map(|value| self.any([self.reaches(this, value), self.reaches(that, value)])).collect()
    }

    /// The sum of two numbers that are one more than what they stand for, where zero stands for minus infinity.
    pub fn arctic_times(&mut self, this: &[Lit], that: &[Lit]) -> Number {
        let (Some((&own, this)), Some((&other, that))) = (this.split_first(), that.split_first()) else {
            return self.constant(0);
        };
        let (is_finite, total) = (self.all([own, other]), self.plus(this, that));
        let bits = [self.yes].into_iter().chain(total.iter().copied()).take(self.ceiling);
        bits.map(|bit| self.all([is_finite, bit])).collect()
    }

    /// That `this ≥ that + gap` for all that they stand for.
    pub fn exceeds(&mut self, this: &[Lit], that: &[Lit], gap: usize) -> Lit {
        let mut parts = vec![!self.reaches(that, self.ceiling)];
        for value in 0..=that.len() {
            parts.push(self.any([!self.reaches(that, value), self.reaches(this, value + gap)]));
        }
        self.all(parts)
    }

    /// Pays for the clauses made so far.
    pub fn charge(&mut self, effort: &Effort) -> Attempt<()> {
        effort.spend(WORK_PER_CLAUSE * (1 + std::mem::take(&mut self.uncharged_clauses)))
    }

    pub fn solve(&mut self, assumptions: &[Lit], effort: &Effort) -> Attempt<bool> {
        self.charge(effort)?;
        let work = |solver: &Solver<Turn>| {
            solver.num_propagations() * WORK_PER_PROPAGATION as u64 + solver.num_conflicts() * WORK_PER_CONFLICT as u64
        };
        let mut turn = 0;
        loop {
            turn += 1;
            let before = work(&self.solver);
            self.solver.cb().0.set(DECISIONS_PER_TURN * turn);
            let outcome = self.solver.solve_limited(assumptions);
            let paid = effort.spend(usize::try_from(work(&self.solver) - before).unwrap_or(usize::MAX));
            if outcome != lbool::UNDEF {
                return Ok(outcome == lbool::TRUE);
            }
            paid?;
        }
    }

    /// In the solution that was found.
    pub fn holds(&self, formula: Lit) -> bool {
        self.solver.value_lit(formula) == lbool::TRUE
    }
}
