//! Whether an equation may be used wherever it matches.
//!
//! Terms carry no types. `copy(Xs) = blanks(length(Xs))` is about lists of blanks, and yet matches a copy of any list.

use super::{Goal, Rule, System, Term, Type, Typing, VarId, Variable};

/// Whether the goals of `more`, and the types in `declared`, leave each variable of `context` as general as it is there.
pub fn keeps_types(system: &System, context: &[Goal], more: &[Goal], declared: &[Variable]) -> bool {
    let variables = Vec::from_iter(context.iter().flat_map(Goal::terms).flat_map(Term::variables));
    let types = |more: &[Goal], declared: &[Variable]| -> Option<Vec<Option<Type>>> {
        let mut typing = Typing::new(system);
        typing.declare(declared);
        let fits = context.iter().chain(more).all(|goal| typing.check_goal(goal, &mut Vec::new()));
        fits.then(|| variables.iter().map(|&id| typing.exported(id)).collect())
    };
    // Open types are numbered as they are met, so those that are alike come out equal.
    types(more, declared).is_some_and(|narrowed| Some(narrowed) == types(&[], &[]))
}

impl Rule {
    /// Whether it speaks of every type that its left-hand side can have.
    pub fn is_stated_at_every_type(&self, system: &System) -> bool {
        let value = Term::variable(VarId::MAX);
        let more = [&self.conditions[..], &[Goal::Equal(self.right.clone(), value.clone())]].concat();
        keeps_types(system, &[Goal::Equal(self.left.clone(), value)], &more, &self.variables)
    }
}
