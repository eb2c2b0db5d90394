//! Proves a claim: at once if it can, and otherwise after proving the conjectures that its stuck goals may need.

use super::explore::Explorer;
use super::prover::Proved;
use super::theory::{LemmaId, Source};
use super::{Exhausted, Prover, Statement};
use crate::check::testing::types_of;
use crate::rules::{FunId, Goal, Head, Substitution, Term, TypeHead, keeps_types};

const LARGEST_TERM: usize = 7;
const FUEL_PER_CONJECTURE: usize = 6000;
/// For an attempt at the claim itself, with one, two and three nested inductions.
const FUEL_PER_ATTEMPT: [usize; 3] = [20_000, 60_000, 200_000];

impl Prover<'_> {
    /// Finds the closed forms of `functions`, of which each comes after its callees.
    pub fn study_all(&mut self, functions: &[FunId], fuel: usize) {
        self.simplifier.fuel = fuel;
        _ = functions.iter().try_for_each(|&id| self.study(id).map(drop));
        self.simplifier.used.clear();
    }

    /// The lemmas that a proof of a canonical statement used, if one is found. `explores` allows conjectures.
    pub fn prove_claim(&mut self, claim: &Statement, fuel: usize, explores: bool) -> Option<Vec<LemmaId>> {
        (self.simplifier.fuel, self.stuck) = (fuel, None);
        self.stuck_calls.clear();
        let outcome = if explores { self.explore_for(claim) } else { self.attempt(claim, 2) };
        outcome.unwrap_or(false).then(|| std::mem::take(&mut self.simplifier.used))
    }

    fn attempt(&mut self, claim: &Statement, most_inductions: usize) -> Proved {
        let mut stuck = None;
        for (inductions, fuel) in (1..=most_inductions).zip(FUEL_PER_ATTEMPT) {
            (self.simplifier.used, self.used_induction, self.stuck) = (Vec::new(), false, None);
            let outcome = self.within(fuel, |this| this.prove_statement(claim, inductions));
            stuck = stuck.or(self.stuck.take());
            self.stuck.clone_from(&stuck);
            if outcome? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn explore_for(&mut self, claim: &Statement) -> Proved {
        if self.attempt(claim, 1)? {
            return Ok(true);
        }
        let signature = self.signature(claim);
        let (mut explorer, mut open) = (Explorer::new(self, signature), Vec::new());
        for size in 1..=LARGEST_TERM {
            let start = open.len();
            open.extend(explorer.grow(self, size == LARGEST_TERM)?);
            if self.settle(&mut open, start, 1, true)? && size > 3 && self.attempt(claim, 1)? {
                return Ok(true);
            }
        }
        // Those that nothing is seen to need come last.
        for (inductions, is_choosy) in [(2, true), (1, false), (2, false)] {
            self.settle(&mut open, 0, inductions, is_choosy)?;
            self.specialise()?;
            if self.attempt(claim, inductions + 1)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Tries the conjectures from `start` on, with at most a third of the fuel. Tells whether any was proved.
    fn settle(&mut self, open: &mut Vec<Statement>, start: usize, inductions: usize, is_choosy: bool) -> Proved {
        let (known, reserve) = (self.simplifier.theory.lemmas.len(), self.simplifier.fuel / 3 * 2);
        for conjecture in open.split_off(start) {
            let is_wanted = self.simplifier.fuel > reserve && (!is_choosy || self.is_needed(&conjecture)?);
            let is_settled = is_wanted
                && self.within(FUEL_PER_CONJECTURE * inductions * inductions, |this| {
                    match this.reduced(&conjecture)? {
                        Some(lemma) => this.establish(&lemma, inductions, usize::MAX),
                        None => Ok(true),
                    }
                })?;
            open.extend((!is_settled).then_some(conjecture));
        }
        Ok(self.simplifier.theory.lemmas.len() > known)
    }

    /// Whether a side of it occurs in a goal that has been stuck.
    fn is_needed(&mut self, conjecture: &Statement) -> Proved {
        self.simplifier.spend(self.stuck_calls.len() / 32)?;
        Ok(self.simplifier.theory.directions(conjecture).iter().any(|([side, _], _)| {
            self.stuck_calls
                .iter()
                .any(|call| call.head() == side.head() && Substitution::matcher(side, call).is_some())
        }))
    }

    /// With both sides simplified, unless that brings in a case. `None` if nothing is left of it.
    fn reduced(&mut self, equation: &Statement) -> Result<Option<Statement>, Exhausted> {
        self.simplifier.facts.clear();
        let [left, right] = equation.sides().map(|side| {
            let normal = self.simplifier.simplify(&side)?;
            let has_cases = normal.subterms(Term::has_calls).any(|part| *part.head() == Head::If);
            Ok((if has_cases { side } else { normal.clone() }, normal))
        });
        let ((mut left, this), (mut right, that)) = (left?, right?);
        let has_unfolded =
            |side: &Term, normal: &Term| side != normal && side.arguments().iter().any(Term::is_constructor_rooted);
        if this == that || has_unfolded(&left, &this) && self.is_trivial(equation)? {
            return Ok(None);
        }
        while left.is_constructor_rooted()
            && let Some(mut pairs) = crate::rules::decompose(&left, &right)
        {
            pairs.retain(|(left, right)| left != right);
            let [(this, that)] = &pairs[..] else { break };
            (left, right) = (this.clone(), that.clone());
        }
        Ok(Some(Statement::equation(&left, &right).canonical()))
    }

    fn is_trivial(&mut self, equation: &Statement) -> Proved {
        self.within(FUEL_PER_CONJECTURE / 4, |this| this.prove_statement(equation, 0))
    }

    /// A lemma about `Xs ++ Ys` also says something about `Xs`, which matching does not see. This adds the instances of the
    /// lemmas at constants, where those simplify.
    fn specialise(&mut self) -> Result<(), Exhausted> {
        let system = self.system;
        for id in 0..self.simplifier.theory.lemmas.len() {
            let lemma = &self.simplifier.theory.lemmas[id];
            let (statement, is_plain) = (lemma.statement.clone(), lemma.source != Source::ClosedForm);
            let types = types_of(system, statement.terms()).filter(|_| is_plain && statement.conditions.is_empty());
            for (variable, ty) in types.into_iter().flatten().enumerate() {
                let TypeHead::Data(ty) = ty.head() else { continue };
                let Some(&constant) = system[ty].constructors.iter().find(|&&it| system[it].fields.is_empty()) else {
                    continue;
                };
                let constant = system.construct(constant, Vec::new());
                let instance = statement.map(|term| term.replace(&Term::variable(variable), &constant));
                self.within(FUEL_PER_CONJECTURE / 4, |this| this.add_instance(id, &instance))?;
            }
        }
        Ok(())
    }

    fn add_instance(&mut self, id: LemmaId, instance: &Statement) -> Proved {
        (self.simplifier.facts, self.simplifier.used) = (Vec::new(), vec![id]);
        let [left, right] = instance.sides().map(|side| self.simplifier.simplify(&side));
        let (left, right) = (left?, right?);
        let simplified = Statement::equation(&left, &right);
        if left != right && self.says_no_more(&simplified, instance) {
            let premises = std::mem::take(&mut self.simplifier.used);
            self.simplifier.theory.rewrite_by(self.system, &simplified, &premises);
        }
        Ok(true)
    }

    /// Simplifying may drop what gave a variable its type, or a variable whose type has no value.
    fn says_no_more(&mut self, simplified: &Statement, original: &Statement) -> bool {
        let ([new, old], Some(types)) =
            ([simplified, original].map(Statement::formula), types_of(self.system, original.terms()))
        else {
            return false;
        };
        old.occurrences().all(|id| new.contains(id) || self.tester.has_values(&types[id]))
            && keeps_types(self.system, &[Goal::holds(new)], &[Goal::holds(old)], &[])
    }
}
