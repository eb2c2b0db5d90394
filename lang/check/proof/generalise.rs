//! From a goal that is stuck to the lemmas that would settle it: the most general statements that tests do not refute.

use indexmap::IndexSet;

use super::prover::Proved;
use super::{Exhausted, Fact, Prover, Sequent, Statement, equal};
use crate::check::testing::Rows;
use crate::rules::{Goal, Head, Term, TypeHead, TypeId, keeps_types};

const LARGEST_LEMMA: usize = 80;
const MOST_GENERALISED: usize = 24;
/// Visiting so many nodes in a test takes as long as one step of simplification.
pub(super) const NODES_PER_STEP: usize = 6;

/// The same facts, with their variables numbered from 0.
fn numbered(facts: &[Fact]) -> Vec<Fact> {
    Statement::denying(facts.to_vec()).canonical().denial()
}

impl Prover<'_> {
    pub(super) fn pay_for_tests(&mut self) -> Result<(), Exhausted> {
        self.simplifier.spend(1 + std::mem::take(&mut self.tester.evaluator.work) / NODES_PER_STEP)
    }

    /// Whether no test satisfies all the facts.
    pub(super) fn seem_contradictory(&mut self, facts: &[Fact]) -> Proved {
        let seem = self.tester.contradict(&numbered(facts));
        self.pay_for_tests().map(|()| seem)
    }

    pub(super) fn prove_by_lemma(&mut self, sequent: &Sequent) -> Proved {
        let reversed = (0..sequent.facts.len()).rev().filter_map(|index| sequent.reversing(index));
        let (mut general, mut plain) = (Vec::new(), Vec::new());
        for variant in [sequent.clone()].into_iter().chain(reversed.take(2)) {
            let whole = variant.statement();
            if whole.size() > 2 * LARGEST_LEMMA {
                continue;
            }
            let Some(needed) = self.without_idle_facts(whole.denial())? else { continue };
            let peeled = self.peeled(needed.clone())?;
            general.extend(self.generalised(&peeled, |_| true)?);
            plain.push(needed);
        }
        general.sort_by_key(|facts| facts.iter().map(|(term, _)| term.size()).sum::<usize>());
        let mut tried = IndexSet::new();
        let mut establish = |this: &mut Self, facts| {
            let lemma = Statement::denying(facts).canonical();
            Ok(lemma.size() <= LARGEST_LEMMA
                && tried.insert(lemma.clone())
                && this.establish(&lemma, sequent.inductions, this.simplifier.fuel / 2)?)
        };
        for facts in general {
            if establish(self, facts)? {
                return Ok(true);
            }
        }
        let Some(plain) = plain.into_iter().next() else { return Ok(false) };
        // A hypothesis is idle beside a goal that is true, but is needed once a call that they share is a variable.
        let whole = sequent.statement().denial();
        let has = |fact: &Fact, part: &Term| fact.0.subterms(Term::has_calls).any(|own| own == part);
        let is_shared =
            |part: &Term| part.as_function().is_some() && whole.iter().filter(|fact| has(fact, part)).count() > 1;
        if let Some(facts) = self.generalised(&whole, is_shared)?
            && establish(self, facts)?
        {
            return Ok(true);
        }
        establish(self, plain)
    }

    /// The fewest of the facts that no test satisfies, if none satisfies all. The last is kept if it can be.
    fn without_idle_facts(&mut self, facts: Vec<Fact>) -> Result<Option<Vec<Fact>>, Exhausted> {
        let rows = self.tester.satisfying(&numbered(&facts));
        self.pay_for_tests()?;
        let Some(mut rows) = rows.filter(|rows| rows.iter().fold(Rows::MAX, |all, own| all & own) == 0) else {
            return Ok(None);
        };
        let mut order = Vec::from_iter(0..facts.len());
        order[..facts.len() - 1]
            .sort_by_key(|&index| (rows[index].count_ones() < 8, usize::MAX - facts[index].0.size()));
        let mut is_kept = vec![true; facts.len()];
        for index in order {
            let own = std::mem::replace(&mut rows[index], Rows::MAX);
            is_kept[index] = rows.iter().fold(Rows::MAX, |all, own| all & own) != 0;
            rows[index] = if is_kept[index] { own } else { Rows::MAX };
        }
        Ok(Some(facts.into_iter().zip(is_kept).filter_map(|(fact, is_kept)| is_kept.then_some(fact)).collect()))
    }

    /// Where the sides of the goal differ in one argument, it is enough that those are equal.
    fn peeled(&mut self, mut facts: Vec<Fact>) -> Result<Vec<Fact>, Exhausted> {
        while let Some((goal, false)) = facts.last()
            && let (Head::Equal, [left, right]) = (goal.head(), goal.arguments())
            && left.head() == right.head()
            && left.as_function().is_some()
            && let [(left, right)] =
                Vec::from_iter(left.arguments().iter().zip(right.arguments()).filter(|(a, b)| a != b))[..]
        {
            let inner = [&facts[..facts.len() - 1], &[(equal(left, right), false)]].concat();
            if matches!(left.head(), Head::Lambda(_)) || !self.seem_contradictory(&inner)? {
                break;
            }
            facts = inner;
        }
        Ok(facts)
    }

    /// Puts a new variable for each wanted term for which the tests allow it, from the outside in.
    fn generalised(
        &mut self,
        given: &[Fact],
        is_wanted: impl Fn(&Term) -> bool,
    ) -> Result<Option<Vec<Fact>>, Exhausted> {
        let (system, mut facts) = (self.system, given.to_vec());
        let is_data = |part: &&Term| match part.head() {
            _ if !part.is_closed() || part.as_boole().is_some() => false,
            Head::Function(id) => system.is_partial(part) || system[*id].result.head() != TypeHead::Data(TypeId::BOOLE),
            Head::Lambda(_) | Head::Apply => true,
            _ => part.is_constructor_rooted(),
        };
        let mut tried = Vec::new();
        while tried.len() < MOST_GENERALISED {
            let parts = facts.iter().flat_map(|(term, _)| term.subterms(|_| true).skip(1)).filter(is_data);
            let Some(part) =
                parts.filter(|part| !tried.contains(*part) && is_wanted(part)).max_by_key(|part| part.size()).cloned()
            else {
                break;
            };
            let variable = self.fresh();
            let wider = Vec::from_iter(facts.iter().map(|(term, value)| (term.replace(&part, &variable), *value)));
            if self.seem_contradictory(&wider)? {
                facts = wider;
            }
            tried.push(part);
        }
        let widest = self.without_idle_facts(facts.clone())?.unwrap_or(facts);
        // One variable for a term that stands at two types would tie them together.
        let goals = [given, &widest].map(|facts| [Goal::holds(Statement::denying(facts.to_vec()).formula())]);
        Ok(keeps_types(system, &goals[0], &goals[1], &[]).then_some(widest))
    }
}
