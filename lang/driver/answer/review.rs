//! The disequalities that are left at the end of a derivation in brackets, in a `not` or in a table.

use super::constraints::{may_be_finite, over_variables};
use super::copy::Copier;
use super::finite;
use crate::driver::{Halt, Meter};
use crate::rules::print::View;
use crate::rules::{ConId, System, Term, Type, TypeHead, TypeId, Typing, VarId};

/// The end of a derivation, as nodes of an engine's [`View`]. Its terms are normal forms.
pub struct Constrained<'c, Node> {
    pub disequalities: Vec<Vec<(Node, Node)>>,
    /// Sets of terms, each with types that share their variables.
    pub typed: Vec<(Vec<Node>, &'c [Type])>,
    /// Whether a variable is in the result, and whether it is outer.
    pub is_visible: &'c dyn Fn(VarId) -> bool,
    pub is_outer: &'c dyn Fn(VarId) -> bool,
}

pub enum Review {
    Unsatisfiable,
    /// An outer variable, and a constructor of its type with its number of fields, if one is known.
    DependsOn(VarId, Option<(ConId, usize)>),
    /// The positions of those that say something about the result.
    Keep(Vec<usize>),
}

impl<Node: Clone> Constrained<'_, Node> {
    pub fn review<V: View<Node = Node>>(&self, system: &System, view: &V, meter: &mut Meter) -> Result<Review, Halt> {
        let (mut copier, mut copies) = (Copier::new(view), Vec::new());
        for pairs in &self.disequalities {
            let copy = |(left, right): &(Node, Node)| Ok((copier.copy(left, meter)?, copier.copy(right, meter)?));
            copies.push(pairs.iter().map(copy).collect::<Result<Vec<_>, Halt>>()?);
        }
        let is_outer = |variable: VarId| (self.is_outer)(copier.variables[variable]);
        let is_hidden = |variable: VarId| !is_outer(variable) && !(self.is_visible)(copier.variables[variable]);

        // One on endless types can always be met by a hidden variable in it.
        let (mut reader, mut kept, mut positions, mut doubtful) =
            (copier.graph.reader(), Vec::new(), Vec::new(), Vec::new());
        for (position, pairs) in copies.into_iter().enumerate() {
            let pairs = Vec::from_iter(pairs.into_iter().map(|(left, right)| (reader.term(left), reader.term(right))));
            let has_hidden =
                pairs.iter().flat_map(|(left, right)| [left, right]).flat_map(Term::variables).any(is_hidden);
            match over_variables(pairs).filter(may_be_finite) {
                Some(disequality) => {
                    doubtful.push(disequality);
                    positions.push(position);
                }
                None => kept.extend((!has_hidden).then_some(position)),
            }
        }
        if doubtful.is_empty() {
            return Ok(Review::Keep(kept));
        }

        let types = self.types(system, view, copier.variables.iter().copied(), meter)?;
        if !finite::is_satisfiable(system, &types, &doubtful, meter)? {
            return Ok(Review::Unsatisfiable);
        }
        let tight = finite::without_room(system, &types, &doubtful, &|variable| !is_outer(variable), meter)?;
        let mut members =
            tight.iter().flat_map(|&at| &doubtful[at]).flat_map(|(id, term)| term.occurrences().chain([*id]));
        if let Some(outer) = members.find(|&variable| is_outer(variable)) {
            return Ok(Review::DependsOn(
                copier.variables[outer],
                types[outer].as_ref().and_then(|ty| sample(system, ty)),
            ));
        }
        kept.extend(
            finite::without_room(system, &types, &doubtful, &is_hidden, meter)?.into_iter().map(|at| positions[at]),
        );
        Ok(Review::Keep(kept))
    }

    fn types<V: View<Node = Node>>(
        &self,
        system: &System,
        view: &V,
        variables: impl Iterator<Item = VarId>,
        meter: &Meter,
    ) -> Result<Vec<Option<Type>>, Halt> {
        let (mut typing, mut terms) = (Typing::new(system), Vec::new());
        for (nodes, types) in &self.typed {
            let mut instance = Vec::new();
            terms.extend(nodes.iter().cloned().zip(types.iter().map(|ty| typing.solver.import(ty, &mut instance))));
        }
        for (left, right) in self.disequalities.iter().flatten() {
            let ty = typing.solver.fresh();
            terms.extend([(left.clone(), ty), (right.clone(), ty)]);
        }
        typing.check(view, terms, &mut || meter.charge(1))?;
        Ok(variables.map(|id| typing.exported(id)).collect())
    }
}

fn sample(system: &System, ty: &Type) -> Option<(ConId, usize)> {
    let TypeHead::Data(id) = ty.head() else { return None };
    Some((*system[id].constructors.first()?, if id == TypeId::TUPLE { ty.arguments().len() } else { 0 }))
}
