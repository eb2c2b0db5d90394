//! Proves that a `boole` term is true of all ground instances, after Boyer and Moore: simplify, split cases, use the
//! hypotheses, and leave what is stuck to a lemma. Every call is taken to have exactly one value.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::demand::Demand;
use super::induction::Attempt;
use super::{Exhausted, FIRST_FIXED, Sequent, Simplifier, Statement, conditional};
use crate::check::Budget;
use crate::check::testing::Tester;
use crate::rules::{System, Term, VarId};
use crate::stack::deep;

/// What it counts for to analyse a term that nothing is urgently waiting for, or to do so before a lemma.
const IDLE_ANALYSIS: usize = 3;
const ANALYSIS_BEFORE_LEMMA: usize = 4;
const MOST_STUCK_CALLS: usize = 2000;

pub struct Prover<'a> {
    pub simplifier: Simplifier<'a>,
    pub(super) tester: Tester<'a>,
    pub(super) system: &'a System,
    next_variable: VarId,
    pub(super) attempts: FxHashMap<Statement, Attempt>,
    /// The calls in the goals that simplification has left.
    pub(super) stuck_calls: IndexSet<Term>,
    /// The first case of an induction that was not proved.
    pub stuck: Option<Statement>,
    pub used_induction: bool,
}

pub(super) type Proved = Result<bool, Exhausted>;

impl<'a> Prover<'a> {
    pub fn new(system: &'a System, budget: &'a Budget, fuel: usize) -> Self {
        let (simplifier, tester) = (Simplifier::new(system, budget, fuel), Tester::new(system));
        let (attempts, stuck_calls, stuck, used_induction) = Default::default();
        Prover { simplifier, tester, system, next_variable: FIRST_FIXED, attempts, stuck_calls, stuck, used_induction }
    }

    pub fn fresh(&mut self) -> Term {
        self.next_variable += 1;
        Term::variable(self.next_variable)
    }

    pub fn proves(&mut self, sequent: Sequent) -> bool {
        self.prove(sequent).unwrap_or(false)
    }

    /// Gives `work` at most so much of the fuel. Only a success leaves its premises on record.
    pub(super) fn within(&mut self, fuel: usize, work: impl FnOnce(&mut Self) -> Proved) -> Proved {
        let (reserve, used) = (self.simplifier.fuel.saturating_sub(fuel), self.simplifier.used.len());
        self.simplifier.fuel -= reserve;
        let is_proved = work(self).unwrap_or(false);
        self.simplifier.fuel += reserve;
        if !is_proved {
            self.simplifier.used.truncate(used);
            self.simplifier.spend(1)?;
        }
        Ok(is_proved)
    }

    pub(super) fn prove_all(&mut self, sequents: Vec<Sequent>) -> Proved {
        let all = |this: &mut Self| sequents.into_iter().try_fold(true, |all, sequent| Ok(all && this.prove(sequent)?));
        self.within(usize::MAX, all)
    }

    pub(super) fn prove(&mut self, mut sequent: Sequent) -> Proved {
        self.simplifier.spend(8)?;
        (self.simplifier.facts, self.simplifier.undecided) = (sequent.facts.clone(), Vec::new());
        sequent.goal = self.simplifier.simplify(&sequent.goal)?;
        let undecided = std::mem::take(&mut self.simplifier.undecided);
        if self.simplifier.decide(&sequent.goal) == Some(true) || self.simplifier.is_refuted(&[]) {
            return Ok(true);
        }
        deep(|| {
            if let Some(condition) = undecided.first().filter(|_| sequent.splits > 0) {
                let order = &self.simplifier.theory.order;
                let cases = [true, false].map(|value| sequent.assuming(condition, value, |a, b| order.prefers(a, b)));
                return self.prove_all(cases.into());
            }
            let instances = if sequent.rounds > 0 { self.new_instances(&sequent)? } else { Vec::new() };
            if instances.is_empty() {
                return self.unstick(&sequent);
            }
            let assume = |goal, instance: &Term| conditional(instance.clone(), goal, Term::boole(true));
            sequent.goal = instances.iter().rfold(sequent.goal, assume);
            sequent.instances.extend(instances);
            sequent.rounds -= 1;
            self.prove(sequent)
        })
    }

    fn unstick(&mut self, sequent: &Sequent) -> Proved {
        if self.stuck_calls.len() < MOST_STUCK_CALLS {
            self.stuck_calls.extend(sequent.terms().flat_map(|term| term.subterms(Term::has_calls)).cloned());
        }
        let earlier = self.stuck.take();
        let outcome = self.by_analysis_or_lemma(sequent);
        let is_telling = sequent.is_inductive && !matches!(outcome, Ok(true));
        self.stuck = earlier.or_else(|| is_telling.then(|| sequent.statement()));
        outcome
    }

    fn by_analysis_or_lemma(&mut self, sequent: &Sequent) -> Proved {
        let Some(demand) = self.next_analysis(sequent) else {
            return Ok(sequent.inductions > 0 && self.prove_by_lemma(sequent)?);
        };
        let case = |inductions, cost| Sequent {
            analyses: sequent.analyses.saturating_sub(cost),
            inductions,
            ..sequent.clone()
        };
        if self.analyse(case(0, if demand.is_urgent { 1 } else { IDLE_ANALYSIS }), &demand)? {
            return Ok(true);
        }
        Ok(sequent.inductions > 0
            && (self.prove_by_lemma(sequent)?
                || demand.is_urgent && self.analyse(case(sequent.inductions, ANALYSIS_BEFORE_LEMMA), &demand)?))
    }

    /// A call is analysed only if it is known to have a value, and its type is not recursive.
    fn next_analysis(&mut self, sequent: &Sequent) -> Option<Demand> {
        let mut demands = if sequent.analyses > 0 { self.demands(sequent.terms()) } else { Vec::new() };
        demands.retain(|demand| {
            let is_total = |id| self.simplifier.theory.total.contains_key(&id);
            demand.term.as_variable().is_some()
                || demand.term.as_function().is_some_and(is_total)
                    && self.constructors(&demand.sample).iter().all(|(_, recursive)| recursive.is_empty())
        });
        // The oldest variable goes first, or one list would be taken apart for ever.
        demands
            .into_iter()
            .min_by_key(|it| (!it.is_urgent, it.term.as_variable().unwrap_or(VarId::MAX), it.term.size()))
    }

    /// Case analysis without induction. A hypothesis extends to the parts of what it was about.
    fn analyse(&mut self, sequent: Sequent, Demand { term, sample, .. }: &Demand) -> Proved {
        let case = |(shape, recursive): (Term, Vec<Term>)| {
            let mut case = sequent.clone().rewriting(term, &shape);
            for hypothesis in sequent.hypotheses.iter().filter(|it| it.subject.as_ref() == Some(term)) {
                for smaller in &recursive {
                    let mut deeper = hypothesis.clone();
                    deeper.replace(term, smaller);
                    case.hypotheses.push(deeper);
                }
            }
            case
        };
        let cases = self.constructors(sample).into_iter().map(case).collect();
        self.prove_all(cases)
    }
}
