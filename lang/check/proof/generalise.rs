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
            let widest = self.generalised(peeled.clone())?;
            let widest = self.without_idle_facts(widest.clone())?.unwrap_or(widest);
            // One variable for a term that stands at two types would tie them together.
            let goals = [&peeled, &widest].map(|facts| [Goal::holds(Statement::denying(facts.clone()).formula())]);
            general.extend(keeps_types(self.system, &goals[0], &goals[1], &[]).then_some(widest));
            plain.push(needed);
        }
        general.sort_by_key(|facts| facts.iter().map(|(term, _)| term.size()).sum::<usize>());
        let lemmas = general.into_iter().chain(plain.into_iter().take(1)).map(|it| Statement::denying(it).canonical());
        for lemma in IndexSet::<Statement>::from_iter(lemmas.filter(|lemma| lemma.size() <= LARGEST_LEMMA)) {
            if self.establish(&lemma, sequent.inductions, self.simplifier.fuel / 2)? {
                return Ok(true);
            }
        }
        Ok(false)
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

    /// Puts a new variable for each term for which the tests allow it, from the outside in.
    fn generalised(&mut self, mut facts: Vec<Fact>) -> Result<Vec<Fact>, Exhausted> {
        let system = self.system;
        let is_data = |part: &&Term| match part.head() {
            _ if !part.is_closed() || part.as_boole().is_some() => false,
            Head::Function(id) => system.is_partial(part) || system[*id].result.head() != TypeHead::Data(TypeId::BOOLE),
            Head::Lambda(_) | Head::Apply => true,
            _ => part.is_constructor_rooted(),
        };
        let mut tried = Vec::new();
        while tried.len() < MOST_GENERALISED {
            let parts = facts.iter().flat_map(|(term, _)| term.subterms(|_| true).skip(1)).filter(is_data);
            let Some(part) = parts.filter(|part| !tried.contains(*part)).max_by_key(|part| part.size()).cloned() else {
                break;
            };
            let variable = self.fresh();
            let wider = Vec::from_iter(facts.iter().map(|(term, value)| (term.replace(&part, &variable), *value)));
            if self.seem_contradictory(&wider)? {
                facts = wider;
            }
            tried.push(part);
        }
        Ok(facts)
    }
}
