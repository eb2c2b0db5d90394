//! Which values are elements of which lists, and which are not. So to remove a list's least element makes it shorter.

use std::collections::BTreeSet;

use super::path::{Context, Norm, Path, is_integer};
use crate::check::termination::effort::Attempt;
use crate::rules::{Head, Term, TypeHead, differences};

/// How many facts may be chained to find where a value comes from.
const LONGEST_CHAIN: usize = 4;
const MOST_PLACES: usize = 8;
const WORK_PER_FACT: usize = 100;

/// A set of values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Set<T> {
    Only(T),
    /// The other fields of the constructors that count towards its length.
    ElementsOf(T),
}

impl<T> Set<T> {
    fn map<U>(&self, change: impl FnOnce(&T) -> U) -> Set<U> {
        match self {
            Set::Only(it) => Set::Only(change(it)),
            Set::ElementsOf(it) => Set::ElementsOf(change(it)),
        }
    }
}

/// What is known on a path.
#[derive(Clone, Default)]
pub struct Facts {
    /// The value is in one of the sets.
    inside: Vec<(Term, Vec<Set<Term>>)>,
    pub outside: Vec<(Term, Set<Term>)>,
}

/// What holds of some calls. The numbers are places of arguments.
#[derive(Clone, Default, PartialEq)]
pub struct Elements {
    /// The call's value is in one of these.
    sources: Option<BTreeSet<Set<usize>>>,
    outside: BTreeSet<(usize, Set<usize>)>,
}

impl Elements {
    /// What holds of both.
    pub fn join(&self, other: &Elements) -> Elements {
        let sources = self.sources.as_ref().zip(other.sources.as_ref()).map(|(these, those)| these | those);
        Elements { sources, outside: &self.outside & &other.outside }
    }
}

impl Path {
    /// The same set, as single values and the elements of variables.
    fn parts(&self, set: &Set<Term>, context: Context) -> Vec<Set<Term>> {
        let (mut parts, mut rest) = match set.map(|value| self.resolve(value)) {
            Set::ElementsOf(list) => (Vec::new(), list),
            only => return vec![only],
        };
        while let &Head::Constructor(id) = rest.head() {
            let constructor = &context.system[id];
            let tail = constructor.fields.iter().rposition(|field| field.head() == TypeHead::Data(constructor.owner));
            let Some(tail) = tail else { return parts };
            let mut fields = rest.arguments().to_vec();
            rest = fields.remove(tail);
            parts.extend(fields.into_iter().map(Set::Only));
        }
        parts.extend(rest.as_variable().map(|_| Set::ElementsOf(rest.clone())));
        parts
    }

    fn is_outside(&self, value: &Term, set: &Set<Term>, context: Context) -> bool {
        let value = self.resolve(value);
        let known = Vec::from_iter(
            self.facts
                .outside
                .iter()
                .flat_map(|(value, set)| self.parts(set, context).into_iter().map(|part| (self.resolve(value), part))),
        );
        let differ = |(this, that): &(Term, Term)| {
            [(this, that), (that, this)]
                .iter()
                .any(|&(one, other)| known.contains(&(one.clone(), Set::Only(other.clone()))))
        };
        self.parts(set, context).into_iter().all(|part| match part {
            Set::Only(other) => {
                // An unknown `int` does not clash with a literal, though it looks so.
                let has_integers = [&value, &other].iter().any(|it| it.subterms(|_| true).any(is_integer));
                let pair = (value.clone(), other);
                differ(&pair) || differences(vec![pair]).map_or(!has_integers, |places| places.iter().any(differ))
            }
            list => known.contains(&(value.clone(), list)),
        })
    }

    /// Some of `candidates` that together hold `part`.
    fn sources(
        &self,
        part: &Set<Term>,
        candidates: &[(Set<usize>, Vec<Set<Term>>)],
        depth: usize,
        context: Context,
    ) -> Option<BTreeSet<Set<usize>>> {
        if let Some((place, _)) = candidates.iter().find(|(_, parts)| parts.contains(part)) {
            return Some([*place].into());
        }
        let is_about = |(value, _): &&(Term, _)| depth < LONGEST_CHAIN && *part == Set::Only(self.resolve(value));
        let (_, sets) = self.facts.inside.iter().find(is_about)?;
        let mut parts = sets.iter().flat_map(|set| self.parts(set, context));
        parts.try_fold(BTreeSet::new(), |found, part| {
            Some(&found | &self.sources(&part, candidates, depth + 1, context)?)
        })
    }

    /// What holds of the call with these arguments, which are followed by its value.
    pub fn elements(&self, values: &[Term], context: Context) -> Attempt<Elements> {
        let Some((value, arguments)) =
            values.split_last().filter(|_| values.len() <= MOST_PLACES && context.norm == Norm::Length)
        else {
            return Ok(Elements::default());
        };
        let facts = 1 + self.facts.inside.len() + 4 * self.facts.outside.len();
        context.effort.spend(WORK_PER_FACT * facts * values.len() * values.len())?;
        let sets = || (0..arguments.len()).flat_map(|place| [Set::Only(place), Set::ElementsOf(place)]);
        let given = |set: &Set<usize>| set.map(|&place| arguments[place].clone());
        let candidates = Vec::from_iter(sets().map(|set| (set, self.parts(&given(&set), context))));
        let questions = (0..arguments.len()).flat_map(|place| sets().map(move |set| (place, set)));
        Ok(Elements {
            sources: self.sources(&Set::Only(self.resolve(value)), &candidates, 0, context),
            outside: questions
                .filter(|(place, set)| self.is_outside(&arguments[*place], &given(set), context))
                .collect(),
        })
    }

    /// Assumes `elements` of such a call. False if that cannot be.
    pub fn assume_elements(&mut self, elements: &Elements, values: &[Term], context: Context) -> Attempt<bool> {
        let given = |set: &Set<usize>| set.map(|&place| values[place].clone());
        let sources = elements.sources.iter().zip(values.last());
        self.facts.inside.extend(sources.map(|(sets, value)| (value.clone(), sets.iter().map(given).collect())));
        self.facts.outside.extend(elements.outside.iter().map(|(place, set)| (values[*place].clone(), given(set))));
        let Facts { inside, outside } = &self.facts;
        if elements.outside.is_empty() {
            return Ok(true);
        }
        context.effort.spend(WORK_PER_FACT * 4 * inside.len() * outside.len())?;
        Ok(!inside.iter().any(|(value, sets)| sets.iter().all(|set| self.is_outside(value, set, context))))
    }
}
