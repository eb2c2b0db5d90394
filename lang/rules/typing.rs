//! Works out the types within terms, which carry none: of an answer's variables, or of the parts of a rule.

use std::convert::Infallible;

use rustc_hash::FxHashMap;

use super::print::{Terms, View};
use super::{
    ConId, FunId, Function, Goal, Head, Query, Solver, System, Term, Ty, Type, TypeHead, TypeId, VarId, Variable,
};
use crate::list::List;
use crate::revisits::Revisits;

pub struct Typing<'a> {
    system: &'a System,
    pub solver: Solver,
    /// What the type variables in the types of a rule or a query stand for.
    open: Vec<Ty>,
    variables: FxHashMap<VarId, Ty>,
    /// Each mention of a polymorphic function, with what its type variables stand for there.
    pub instances: Vec<(FunId, Vec<Ty>)>,
}

impl<'a> Typing<'a> {
    pub fn new(system: &'a System) -> Self {
        let (solver, open, variables, instances) = Default::default();
        Typing { system, solver, open, variables, instances }
    }

    /// For the rules of `function`, whose type variables stand for any type.
    pub fn within(system: &'a System, function: &Function) -> Self {
        let (solver, open) = Solver::new(&function.type_variables);
        Typing { solver, open, ..Typing::new(system) }
    }

    /// A type that is written in the rule or the query.
    pub fn import(&mut self, ty: &Type) -> Ty {
        self.solver.import(ty, &mut self.open)
    }

    /// Gives the variables of a rule or a query the types that were found for them when it was read.
    pub fn declare(&mut self, variables: &[Variable]) {
        for (id, variable) in variables.iter().enumerate() {
            if let Some(ty) = variable.known_type() {
                let ty = self.import(ty);
                self.variables.insert(id, ty);
            }
        }
    }

    /// The type of a variable that has been met. Call it only when all the terms are checked.
    pub fn exported(&mut self, id: VarId) -> Option<Type> {
        self.variables.get(&id).map(|&ty| self.solver.export(ty))
    }

    /// The value of a query and the terms of some of its variables, each with the type that it must have.
    pub fn answer_terms<V: View>(
        &mut self,
        view: &V,
        query: &Query,
        mut value: V::Node,
        variables: impl Iterator<Item = (VarId, V::Node)>,
    ) -> Vec<(V::Node, Ty)> {
        let mut terms = Vec::from_iter(variables.map(|(id, term)| (term, self.import(&query.variables[id].ty))));

        // The outermost list may mix types. Its own type then leaves theirs open.
        let ty = &query.value_type;
        let may_mix = ty.head() == TypeHead::Data(TypeId::LIST)
            && ty.arguments().iter().all(|element| matches!(element.head(), TypeHead::Variable(_)));
        let (mut written, mut cell) = (&query.value, Vec::new());
        while may_mix
            && *written.head() == Head::Constructor(ConId::CONS)
            && view.unfold(&value, &mut cell) == Head::Constructor(ConId::CONS)
            && let (Some(tail), Some(element)) = (cell.pop(), cell.pop())
        {
            terms.push((element, self.solver.fresh()));
            (written, value) = (written.argument(1), tail);
        }
        terms.push((value, self.import(ty)));
        terms
    }

    /// Whether each term can have its type. `charge` is called for each node, and may give up.
    pub fn check<V: View, Stop>(
        &mut self,
        view: &V,
        terms: Vec<(V::Node, Ty)>,
        charge: &mut dyn FnMut() -> Result<(), Stop>,
    ) -> Result<bool, Stop> {
        let mut revisits = Revisits::default();
        self.walk(view, terms, &mut |node, _| {
            charge()?;
            Ok(!view.identity(node).is_some_and(|identity| revisits.is_repeat(|| identity)))
        })
    }

    /// Checks a term of the source, and adds each of its parts to `parts`, with the type of that part.
    pub fn check_source<'t>(&mut self, term: &'t Term, ty: Ty, parts: &mut Vec<(&'t Term, Ty)>) -> bool {
        let Ok(fits) = self.walk::<_, Infallible>(&Terms(None), vec![(term, ty)], &mut |&part, ty| {
            parts.push((part, ty));
            Ok(true)
        });
        fits
    }

    /// As [`Typing::check_source`], for the terms of a goal. The sides of an equation have one type.
    pub fn check_goal<'t>(&mut self, goal: &'t Goal, parts: &mut Vec<(&'t Term, Ty)>) -> bool {
        let common = matches!(goal, Goal::Equal(..) | Goal::Differ(..)).then(|| self.solver.fresh());
        goal.terms().into_iter().all(|term| {
            let ty = common.unwrap_or_else(|| self.solver.fresh());
            self.check_source(term, ty, parts)
        })
    }

    /// `enters` hears of each node, and says whether to look into it.
    fn walk<V: View, Stop>(
        &mut self,
        view: &V,
        terms: Vec<(V::Node, Ty)>,
        enters: &mut impl FnMut(&V::Node, Ty) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        let mut pending = Vec::from_iter(terms.into_iter().map(|(node, ty)| (node, ty, List::default())));
        let (mut arguments, mut fits) = (Vec::new(), true);
        while let Some((node, ty, mut names)) = pending.pop() {
            if !enters(&node, ty)? {
                continue;
            }
            arguments.clear();
            let head = view.unfold(&node, &mut arguments);
            match self.argument_types(&head, arguments.len(), ty, &mut names) {
                Some(types) => {
                    pending.extend(arguments.drain(..).zip(types).map(|(part, ty)| (part, ty, names.clone())))
                }
                None => fits = false,
            }
        }
        Ok(fits)
    }

    /// `None` if a term with this root cannot have the type `ty`. `names` holds the types of the bound names.
    fn argument_types(&mut self, head: &Head, arity: usize, ty: Ty, names: &mut List<Ty>) -> Option<Vec<Ty>> {
        let system = self.system;
        match *head {
            Head::Variable(id) => {
                let own = *self.variables.entry(id).or_insert(ty);
                self.solver.unify(own, ty).then(Vec::new)
            }
            Head::Bound(index) => names.iter().nth(index).is_none_or(|&own| self.solver.unify(own, ty)).then(Vec::new),
            Head::Literal(ref literal) => self.solver.expect_data(ty, literal.type_id(), 0),
            Head::Numeral(zero, _) | Head::Plus(zero, _) => {
                let owner = system[zero].owner;
                self.solver.expect_data(ty, owner, system[owner].parameter_count).map(|_| vec![ty])
            }
            Head::Constructor(ConId::TUPLE) => self.solver.expect_data(ty, TypeId::TUPLE, arity),
            Head::Constructor(id) | Head::Curried(id) => {
                let (owner, fields) = (system[id].owner, &system[id].fields);
                let (missing, result) = self.peel_arrows(ty, fields.len().saturating_sub(arity))?;
                let mut instance = self.solver.expect_data(result, owner, system[owner].parameter_count)?;
                self.given_parameters(fields, &mut instance, &missing)
            }
            Head::Function(id) => {
                let (function, mut instance) = (&system[id], Vec::new());
                let (missing, result) = self.peel_arrows(ty, function.parameters.len().saturating_sub(arity))?;
                let own = self.solver.import(&function.result, &mut instance);
                self.solver.unify(own, result).then_some(())?;
                let types = self.given_parameters(&function.parameters, &mut instance, &missing);
                self.instances.extend((!instance.is_empty()).then_some((id, instance)));
                types
            }
            Head::If => Some(vec![self.solver.data(TypeId::BOOLE, Vec::new()), ty, ty]),
            Head::Equal => self.solver.expect_data(ty, TypeId::BOOLE, 0).map(|_| vec![self.solver.fresh(); 2]),
            Head::Apply => {
                let mut types = Vec::from_iter((1..arity).map(|_| self.solver.fresh()));
                let function = types.iter().rfold(ty, |to, &from| self.solver.data(TypeId::ARROW, vec![from, to]));
                types.insert(0, function);
                Some(types)
            }
            Head::Lambda(_) => {
                let (parameters, body) = self.peel_arrows(ty, 1)?;
                names.prepend(parameters);
                Some(vec![body])
            }
        }
    }

    /// The first `count` parameters of a function type, and what is left of it.
    fn peel_arrows(&mut self, mut ty: Ty, count: usize) -> Option<(Vec<Ty>, Ty)> {
        let mut parameters = Vec::new();
        for _ in 0..count {
            let sides = self.solver.expect_data(ty, TypeId::ARROW, 2)?;
            parameters.push(sides[0]);
            ty = sides[1];
        }
        Some((parameters, ty))
    }

    /// The types of the arguments that are there, when the last ones are missing and have the types `missing`.
    fn given_parameters(&mut self, parameters: &[Type], instance: &mut Vec<Ty>, missing: &[Ty]) -> Option<Vec<Ty>> {
        let mut types = Vec::from_iter(parameters.iter().map(|ty| self.solver.import(ty, instance)));
        let rest = types.split_off(parameters.len() - missing.len());
        rest.iter().zip(missing).all(|(&own, &wanted)| self.solver.unify(own, wanted)).then_some(types)
    }
}
