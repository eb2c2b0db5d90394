//! What has been proved so far, in the forms in which simplification uses it.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::order::PathOrder;
use super::{Fact, Statement};
use crate::rules::{FunId, Goal, Head, System, Term, VarId, keeps_types};

/// An index into [`Theory::lemmas`].
pub type LemmaId = usize;

pub struct Lemma {
    pub statement: Statement,
    pub source: Source,
    /// The earlier ones that its proof used.
    pub premises: Vec<LemmaId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// The user stated it.
    Claim,
    Found,
    /// It equates a function with arithmetic on `number`, though the function may count in another type.
    ClosedForm,
}

pub struct Rewrite {
    pub left: Term,
    pub right: Term,
    pub conditions: Vec<Fact>,
    /// If not, it is used only where that makes the term smaller in the path order.
    pub is_oriented: bool,
    pub premises: Vec<LemmaId>,
}

/// How arithmetic reads the calls of a function.
#[derive(Clone)]
pub enum Reading {
    /// As this term, whose variables are the arguments.
    Formula(Term),
    /// As this comparison of the places of the arguments in a total order.
    Order(FunId),
}

#[derive(Default)]
pub struct Theory {
    pub order: PathOrder,
    pub lemmas: Vec<Lemma>,
    /// By the function at the root, or nothing for `==`.
    rewrites: FxHashMap<Option<FunId>, Vec<Rc<Rewrite>>>,
    pub readings: FxHashMap<FunId, (Reading, Vec<LemmaId>)>,
    /// The functions that are confluent, terminating and complete, each with the index of its recursive group.
    pub total: FxHashMap<FunId, usize>,
    pub recursive: FxHashSet<FunId>,
}

fn root(term: &Term) -> Option<Option<FunId>> {
    (*term.head() == Head::Equal || term.as_function().is_some()).then(|| term.as_function())
}

impl Theory {
    pub fn rewrites_for(&self, term: &Term) -> &[Rc<Rewrite>] {
        root(term).and_then(|root| self.rewrites.get(&root)).map_or(&[], Vec::as_slice)
    }

    pub fn record(&mut self, statement: Statement, source: Source, mut premises: Vec<LemmaId>) -> LemmaId {
        premises.sort_unstable();
        premises.dedup();
        self.lemmas.push(Lemma { statement, source, premises });
        self.lemmas.len() - 1
    }

    /// The ways in which `statement` can rewrite, each with whether it always makes a term smaller.
    pub fn directions(&self, statement: &Statement) -> Vec<([Term; 2], bool)> {
        let [left, right] = statement.sides();
        let direction = |[from, to]: [&Term; 2]| {
            let is_oriented = to.as_boole().is_some() || self.order.orients(from, to);
            let is_usable = root(from).is_some() && (is_oriented || !self.order.orients(to, from));
            is_usable.then(|| ([from.clone(), to.clone()], is_oriented))
        };
        [[&left, &right], [&right, &left]].into_iter().filter_map(direction).collect()
    }

    /// Uses `statement`, which follows from `premises`, in each way that it can be.
    pub fn rewrite_by(&mut self, system: &System, statement: &Statement, premises: &[LemmaId]) {
        for (sides, is_oriented) in self.directions(statement) {
            self.add_rewrite(system, statement, sides, is_oriented, premises);
        }
    }

    /// Matching knows no types, so the left side must have none that the statement does not speak of.
    pub fn add_rewrite(
        &mut self,
        system: &System,
        statement: &Statement,
        [left, right]: [Term; 2],
        is_oriented: bool,
        premises: &[LemmaId],
    ) {
        let (known, context) = (left.variables(), Goal::Equal(left.clone(), Term::variable(VarId::MAX)));
        let whole = [Goal::holds(statement.formula()), Goal::Equal(right.clone(), Term::variable(VarId::MAX))];
        if statement.terms().flat_map(Term::occurrences).all(|id| known.contains(&id))
            && let Some(root) = root(&left)
            && keeps_types(system, &[context], &whole, &[])
        {
            let (conditions, premises) = (statement.conditions.clone(), premises.to_vec());
            let rewrite = Rewrite { left, right, conditions, is_oriented, premises };
            self.rewrites.entry(root).or_default().push(Rc::new(rewrite));
        }
    }

    pub fn forget_rewrites(&mut self, id: FunId) {
        self.rewrites.remove(&Some(id));
    }

    /// `used` and all that they rest on, each after its premises.
    pub fn support(&self, used: &[LemmaId]) -> BTreeSet<LemmaId> {
        let (mut pending, mut found) = (used.to_vec(), BTreeSet::new());
        while let Some(id) = pending.pop() {
            if found.insert(id) && self.lemmas[id].source != Source::Claim {
                pending.extend(&self.lemmas[id].premises);
            }
        }
        found
    }
}
