//! What each engine can run, the choice among them, and the one refusal of the rest.

use crate::calculi::Driver;
use crate::driver::{Engine, Performer, Strategy};
use crate::lambda::{Binders, Delegate};
use crate::machine::Need;
use crate::rules::{Feature, Function, Query, System, features_of};
use crate::text::{Code, Problem};

#[derive(Clone, Copy)]
enum Kind {
    Machine,
    Binders,
    Calculus,
}

impl Kind {
    /// What it can do beyond first-order narrowing with functions as values.
    fn features(self) -> &'static [Feature] {
        match self {
            Kind::Machine | Kind::Calculus => &[],
            Kind::Binders => Feature::ALL,
        }
    }

    /// The first engine of the strategy that has all that the query may need.
    ///
    /// The query may never come to need it, so where there is no other engine it starts all the same.
    fn choose(system: &System, query: &Query, strategy: Strategy) -> Kind {
        if strategy != Strategy::Need {
            return Kind::Calculus;
        }
        let is_for_machine = Kind::Machine.lacks(system, query).is_empty() || nested_search(system, query).is_some();
        if is_for_machine { Kind::Machine } else { Kind::Binders }
    }

    fn lacks(self, system: &System, query: &Query) -> Vec<Feature> {
        features_of(system, query).into_iter().filter(|feature| !self.features().contains(feature)).collect()
    }
}

/// Only the machine runs those.
fn nested_search<'s>(system: &'s System, query: &Query) -> Option<&'s Function> {
    system.nested_searches(query.terms()).first().map(|&id| &system[id])
}

/// For a strategy that must not even start on the query.
pub fn early_refusal(system: &System, query: &Query, strategy: Strategy) -> Option<Problem> {
    let search = (strategy != Strategy::Need).then(|| nested_search(system, query))??;
    let message = format!("the strategy `{strategy}` cannot run {}", search.control.name());
    let problem =
        Problem::error(Code::Unsupported, query.span, message).also(search.span, "the query may come to this");
    Some(problem.hint("brackets, `not { }`, tables and objectives work under `--strategy need`"))
}

struct Machine;

impl Delegate for Machine {
    fn engine<'q>(&self, system: &'q System, query: &'q Query) -> Box<dyn Engine + 'q> {
        Box::new(Need::new(system, query))
    }
}

pub fn engine_for<'q>(system: &'q System, query: &'q Query, strategy: Strategy) -> Box<dyn Engine + 'q> {
    match (Kind::choose(system, query, strategy), Driver::new(system, query, strategy)) {
        (Kind::Calculus, Some(driver)) => Box::new(driver),
        (Kind::Binders, _) => Box::new(Binders::new(system, query, &Machine)),
        (Kind::Machine, _) | (Kind::Calculus, None) => Machine.engine(system, query),
    }
}

/// The bytes that tables of facts take. A calculus spells out those that the query can reach.
pub fn memory_for_tables(system: &System, query: &Query, strategy: Strategy) -> u64 {
    let spelled_out = (strategy != Strategy::Need).then(|| system.reachable(query.terms()));
    system.size_of_tables(spelled_out.into_iter().flatten())
}

/// For the steps of `main`.
pub fn performer_for<'q>(system: &'q System, query: &'q Query) -> Box<dyn Performer + 'q> {
    match Kind::choose(system, query, Strategy::Need) {
        Kind::Binders => Box::new(Binders::new(system, query, &Machine).performing()),
        Kind::Machine | Kind::Calculus => Box::new(Need::new(system, query).performing()),
    }
}

/// For a query whose engine has come to something that it cannot do.
pub fn refusal(system: &System, query: &Query, strategy: Strategy) -> Problem {
    let refuse = |message: String| Problem::error(Code::Unsupported, query.span, message);
    match Kind::choose(system, query, strategy) {
        kind @ Kind::Calculus => {
            let lacking = Vec::from_iter(kind.lacks(system, query).into_iter().map(Feature::name));
            refuse(format!("the strategy `{strategy}` cannot handle binders"))
                .label(format!("this may need {}", lacking.join(" and ")))
                .hint("unifying or printing functions, `forall` and `=>` work under `--strategy need`")
        }
        Kind::Machine if let Some(search) = nested_search(system, query) => {
            refuse(format!("binders cannot be used together with {}", search.control.name()))
                .also(search.span, "the query may come to this")
                .hint("such a query cannot use `forall` or `=>`, nor unify, solve for or print a function")
        }
        Kind::Machine | Kind::Binders => refuse("this query came to need binders, which was not foreseen".to_owned())
            .hint("that is a fault in Talos; a goal such as `forall x:boole. true` gets round it"),
    }
}
