//! The calculi are untyped. `length(X) = length([true])` ⇒ `X = [true]` is right only if `X` is a list of booles.

use super::{Derivation, Shown};
use crate::driver::Halt;
use crate::rules::{Query, Term, Typing};

impl Derivation<'_> {
    /// Whether what an answer shows has the types of the query. Only the decomposition of a call can spoil that.
    pub fn is_well_typed(&self, query: &Query) -> Result<bool, Halt> {
        let value = Term::variable(query.variables.len());
        let shown = Vec::from_iter(query.shown().map(|(id, _)| (id, Term::variable(id))));
        let (view, mut typing) = (Shown::plain(&self.bindings), Typing::new(self.system));
        let terms = typing.answer_terms(&view, query, &value, shown.iter().map(|(id, term)| (*id, term)));
        typing.check(&view, terms, &mut || self.meter.charge(1))
    }
}
