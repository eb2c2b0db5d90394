//! The calculi are untyped. `length(X) = length([true])` ⇒ `X = [true]` is right only if `X` is a list of booles.

use rustc_hash::FxHashMap;

use super::Derivation;
use crate::rules::Solver;
use crate::rules::{ConId, Head, Query, Term, TypeId};

impl Derivation<'_> {
    /// Whether what an answer shows has the types of the query. Only the decomposition of a call can spoil that.
    pub fn is_well_typed(&self, query: &Query) -> bool {
        let (system, mut solver, mut open, mut unbound) =
            (self.system, Solver::default(), Vec::new(), FxHashMap::default());
        let shown = query.shown().map(|(id, variable)| (id, &variable.ty));
        let roots = shown.chain([(query.variables.len(), &query.value_type)]);
        let mut pending = Vec::from_iter(roots.map(|(id, ty)| (Term::variable(id), solver.import(ty, &mut open))));
        while let Some((term, ty)) = pending.pop() {
            let term = self.bindings.walk(&term);
            let parts = match *term.head() {
                Head::Variable(id) => solver.unify(*unbound.entry(id).or_insert(ty), ty).then(Vec::new),
                Head::Character(_) => solver.expect_data(ty, TypeId::CHAR, 0),
                Head::Numeral(zero, _) | Head::Plus(zero, _) => solver
                    .expect_data(ty, system[zero].owner, system[system[zero].owner].parameter_count)
                    .map(|_| vec![ty]),
                Head::Constructor(ConId::TUPLE) => solver.expect_data(ty, TypeId::TUPLE, term.arguments().len()),
                Head::Constructor(id) => {
                    let (owner, fields) = (system[id].owner, &system[id].fields);
                    let instance = solver.expect_data(ty, owner, system[owner].parameter_count);
                    instance
                        .map(|mut instance| fields.iter().map(|field| solver.import(field, &mut instance)).collect())
                }
                Head::Function(id) if system[id].parameters.len() == term.arguments().len() => {
                    let mut instance = Vec::new();
                    let result = solver.import(&system[id].result, &mut instance);
                    let parts = system[id].parameters.iter().map(|ty| solver.import(ty, &mut instance)).collect();
                    solver.unify(result, ty).then_some(parts)
                }
                _ => continue,
            };
            let Some(parts) = parts else { return false };
            pending.extend(term.arguments().iter().cloned().zip(parts));
        }
        true
    }
}
