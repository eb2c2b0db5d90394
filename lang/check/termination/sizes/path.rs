//! One way through an evaluation on unknown values: the constructors that they have, and how their sizes are related.
//!
//! A value is a constructor term. Its variables are dimensions of a polyhedron, which hold their sizes. An `int` has no
//! size: it is a literal, or `ConId::INT` around a dimension that holds the number itself.

use super::elements::Facts;
use super::polyhedron::{Polyhedron, Region, Row, Span, sum, unit};
use crate::check::termination::effort::{Attempt, Effort, TooHard};
use crate::rules::{ConId, Head, Literal, Rule, Substitution, System, Term, Type, TypeHead, TypeId, VarId, decompose};
use crate::stack::deep;

/// How deep tuples, records and the like are taken apart.
const DEEPEST_SHAPE: usize = 3;
const MOST_FIELDS: usize = 8;
const WORK_PER_NODE: usize = 30;

/// What the size of a value is. By both, that of a number is the number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Norm {
    /// How often one can go on to the last field of the same type.
    Length,
    /// How many constructors with fields it has.
    Nodes,
}

/// Which constructors of a value are kept when it is summed up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    All,
    /// Those that a size says nothing about.
    Finite,
    /// Those that are the only ones of their types.
    Products,
}

/// Values with a variable for each part that is known by its size alone. They are numbered from 1.
pub type Shapes = Vec<Term>;

#[derive(Clone, Copy)]
pub struct Context<'c> {
    pub system: &'c System,
    pub norm: Norm,
    pub effort: &'c Effort<'c>,
}

#[derive(Clone, Default)]
pub struct Path {
    space: Polyhedron,
    bindings: Substitution,
    /// The variables that are known to be numbers.
    numbers: Vec<VarId>,
    pub facts: Facts,
    /// The values of the terms evaluated so far.
    pub stack: Vec<Term>,
    /// The deterministic calls made so far, with their values.
    pub calls: Vec<(Term, Term)>,
    /// Which way out ended the first recursive call on it.
    pub exit: Option<(usize, usize)>,
}

fn is_recursive(system: &System, id: TypeId) -> bool {
    system.fields_of(id).any(|field| field.has_part(|part| part.head() == TypeHead::Data(id)))
}

pub fn is_integer(value: &Term) -> bool {
    matches!(value.head(), Head::Constructor(ConId::INT) | Head::Literal(Literal::Integer(_)))
}

fn integer(dimension: usize) -> Term {
    Term::new(Head::Constructor(ConId::INT), vec![Term::variable(dimension)])
}

impl Path {
    pub fn fork(&self, context: Context) -> Attempt<Path> {
        context.effort.spend(self.space.weight())?;
        Ok(self.clone())
    }

    pub fn assume(&mut self, form: Row, context: Context) -> Attempt<bool> {
        self.space.assume(form, false, context.effort)
    }

    pub fn equate(&mut self, this: &Row, that: &Row, context: Context) -> Attempt<bool> {
        self.space.assume(sum([(1, this), (-1, that)])?, true, context.effort)
    }

    pub fn any_value(&mut self, context: Context) -> Attempt<Term> {
        let dimension = self.space.add_dimension();
        self.assume(unit(dimension), context)?;
        Ok(Term::variable(dimension))
    }

    pub fn any_number(&mut self, context: Context) -> Attempt<Term> {
        let number = self.any_value(context)?;
        self.numbers.extend(number.as_variable());
        Ok(number)
    }

    pub fn any_integer(&mut self) -> Term {
        integer(self.space.add_dimension())
    }

    fn any_of_type(&mut self, ty: &Type, depth: usize, context: Context) -> Attempt<Term> {
        let system = context.system;
        let (constructor, fields) = match ty.head() {
            TypeHead::Data(TypeId::INT) => return Ok(self.any_integer()),
            TypeHead::Data(TypeId::TUPLE) => (ConId::TUPLE, ty.arguments().to_vec()),
            TypeHead::Data(id) if system[id].numeric.is_some() => return self.any_number(context),
            TypeHead::Data(id) if system[id].constructors.len() == 1 && !is_recursive(system, id) => (
                system[id].constructors[0],
                system.fields_of(id).map(|field| field.instantiate(ty.arguments())).collect(),
            ),
            _ => return self.any_value(context),
        };
        if depth == DEEPEST_SHAPE || fields.len() > MOST_FIELDS {
            return self.any_value(context);
        }
        let fields = fields.iter().map(|field| self.any_of_type(field, depth + 1, context)).collect::<Attempt<_>>()?;
        Ok(Term::new(Head::Constructor(constructor), fields))
    }

    /// An unknown value for each variable of `rule`.
    pub fn values_for(&mut self, rule: &Rule, context: Context) -> Attempt<Substitution> {
        let terms = || rule.body().chain([&rule.left]);
        context.effort.spend(WORK_PER_NODE * terms().map(Term::size).sum::<usize>())?;
        let used: indexmap::IndexSet<VarId> = terms().flat_map(Term::occurrences).collect();
        let value = |id: VarId| match rule.variables.get(id).and_then(|variable| variable.known_type()) {
            Some(ty) => Ok((id, self.any_of_type(ty, 0, context)?)),
            None => Ok((id, self.any_value(context)?)),
        };
        used.into_iter().map(value).collect()
    }

    pub fn resolve(&self, term: &Term) -> Term {
        self.bindings.resolve(term)
    }

    pub fn root(&self, value: &Term) -> Term {
        let bound = |value: &&Term| self.bindings.get(value.as_variable()?);
        std::iter::successors(Some(value), bound).last().unwrap_or(value).clone()
    }

    pub fn is_number(&self, value: &Term) -> bool {
        let root = self.root(value);
        matches!(root.head(), Head::Numeral(..) | Head::Plus(..))
            || [value, &root].iter().any(|it| it.as_variable().is_some_and(|id| self.numbers.contains(&id)))
    }

    pub fn size(&self, value: &Term, context: Context) -> Attempt<Row> {
        let (system, mut pending, mut size) = (context.system, vec![value], vec![0_i64]);
        context.effort.spend(value.size().saturating_mul(WORK_PER_NODE))?;
        while let Some(part) = pending.pop() {
            let (weight, fields) = match (part.head(), part.arguments()) {
                (&Head::Variable(dimension), _) => {
                    size.resize(size.len().max(dimension + 1), 0);
                    size[dimension] += 1;
                    continue;
                }
                (Head::Numeral(_, count) | Head::Plus(_, count), inner) => (count.try_into().or(Err(TooHard))?, inner),
                (&Head::Constructor(id), fields @ [_, ..]) if id != ConId::INT => {
                    let owner = system[id].owner;
                    let tail = system[id].fields.iter().rposition(|field| field.head() == TypeHead::Data(owner));
                    match (context.norm, tail) {
                        (Norm::Nodes, _) => (1, fields),
                        (Norm::Length, Some(index)) => (1, &fields[index..=index]),
                        (Norm::Length, None) if is_recursive(system, owner) => continue,
                        (Norm::Length, None) => (0, fields),
                    }
                }
                _ => continue,
            };
            size[0] = size[0].checked_add(weight).ok_or(TooHard)?;
            pending.extend(fields);
        }
        Ok(size)
    }

    /// The number that a value of type `int` is.
    pub fn as_integer(&mut self, value: &Term) -> Attempt<Row> {
        let root = self.root(value);
        match (root.head(), root.arguments().first().and_then(Term::as_variable)) {
            (Head::Literal(Literal::Integer(number)), _) => Ok(vec![number.try_into().or(Err(TooHard))?]),
            (Head::Constructor(ConId::INT), Some(dimension)) => Ok(unit(dimension)),
            (Head::Variable(_), _) => {
                let number = self.any_integer();
                self.bindings.unify(&number, &root);
                self.as_integer(&number)
            }
            _ => Err(TooHard),
        }
    }

    /// Assumes that two values are equal. False if they cannot be.
    pub fn unify(&mut self, this: &Term, that: &Term, context: Context) -> Attempt<bool> {
        let mut pending = vec![(this.clone(), that.clone())];
        while let Some((this, that)) = pending.pop() {
            context.effort.spend(2 * WORK_PER_NODE)?;
            let (this, that) = (self.root(&this), self.root(&that));
            let agree = if this == that {
                true
            } else if this.as_variable().or(that.as_variable()).is_some() {
                let sizes = [self.size(&this, context)?, self.size(&that, context)?];
                self.bindings.unify(&this, &that) && self.equate(&sizes[0], &sizes[1], context)?
            } else if is_integer(&this) && is_integer(&that) {
                let numbers = [self.as_integer(&this)?, self.as_integer(&that)?];
                // Two unknown ones become one term, so that what is known of the one as an element holds of the other.
                self.bindings.unify(&this, &that);
                self.equate(&numbers[0], &numbers[1], context)?
            } else {
                decompose(&this, &that).map(|parts| pending.extend(parts)).is_some()
            };
            if !agree {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The shape of `value`. `forms` gains what each of its variables stands for.
    pub fn shape(&mut self, value: &Term, detail: Detail, forms: &mut Vec<Row>, context: Context) -> Attempt<Term> {
        self.shape_below(value, detail, 0, forms, context)
    }

    fn shape_below(
        &mut self,
        value: &Term,
        detail: Detail,
        depth: usize,
        forms: &mut Vec<Row>,
        context: Context,
    ) -> Attempt<Term> {
        let (system, root) = (context.system, self.root(value));
        if is_integer(&root) {
            forms.push(self.as_integer(&root)?);
            return Ok(integer(forms.len()));
        }
        let is_kept = |id: ConId| {
            let (owner, is_constant) = (system[id].owner, |id: &&ConId| system[**id].fields.is_empty());
            let is_shallow = || depth < DEEPEST_SHAPE && !is_recursive(system, owner);
            let is_one_of_several = || system[owner].constructors.iter().filter(is_constant).nth(1).is_some();
            match detail {
                Detail::All => depth <= DEEPEST_SHAPE,
                Detail::Finite => is_shallow() || root.arguments().is_empty() && is_one_of_several(),
                Detail::Products => is_shallow() && system[owner].constructors.len() == 1,
            }
        };
        if matches!(*root.head(), Head::Constructor(id) if root.arguments().len() <= MOST_FIELDS && is_kept(id)) {
            let fields =
                root.arguments().iter().map(|field| self.shape_below(field, detail, depth + 1, forms, context));
            return Ok(root.with_arguments(deep(|| fields.collect::<Attempt<_>>())?));
        }
        forms.push(self.size(&root, context)?);
        Ok(Term::variable(forms.len()))
    }

    pub fn image(&self, forms: &[Row], context: Context) -> Attempt<Span> {
        self.space.image(forms, context.effort)
    }

    /// A value of this shape, which is `given` if there is one. `forms` gains what each variable of the shape stands
    /// for. `None` if the given value has another shape.
    pub fn fit(
        &mut self,
        shape: &Term,
        given: Option<&Term>,
        forms: &mut Vec<Row>,
        context: Context,
    ) -> Attempt<Option<Term>> {
        let given = given.map(|value| self.root(value));
        if shape.as_variable().is_some() {
            let value = given.map_or_else(|| self.any_value(context), Ok)?;
            forms.push(self.size(&value, context)?);
            return Ok(Some(value));
        } else if is_integer(shape) {
            let value = given.unwrap_or_else(|| self.any_integer());
            forms.push(self.as_integer(&value)?);
            return Ok(Some(value));
        }
        let known = given.as_ref().filter(|value| value.as_variable().is_none());
        if known.is_some_and(|value| value.head() != shape.head() || value.arguments().len() != shape.arguments().len())
        {
            return Ok(None);
        }
        let mut fields = Vec::new();
        for (index, field) in shape.arguments().iter().enumerate() {
            let Some(field) = self.fit(field, known.map(|value| value.argument(index)), forms, context)? else {
                return Ok(None);
            };
            fields.push(field);
        }
        let value = shape.with_arguments(fields);
        Ok(given.map_or(Ok(true), |given| self.unify(&value, &given, context))?.then_some(value))
    }

    /// Assumes that some values have these shapes, and sizes in `region`. The first of them are given. Returns them all,
    /// and what the variables of the shapes stand for.
    pub fn enter(
        &mut self,
        (shapes, region): (&Shapes, &Region),
        given: &[Term],
        context: Context,
    ) -> Attempt<Option<(Vec<Term>, Vec<Row>)>> {
        let (mut values, mut forms) = (Vec::new(), Vec::new());
        for (index, shape) in shapes.iter().enumerate() {
            let Some(value) = self.fit(shape, given.get(index), &mut forms, context)? else { return Ok(None) };
            values.push(value);
        }
        let one = unit(0);
        for (faces, is_equation) in [(&region.faces.lines, true), (&region.faces.rays, false)] {
            for face in faces {
                let form = sum(face.iter().copied().zip([&one].into_iter().chain(&forms)))?;
                if !self.space.assume(form, is_equation, context.effort)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some((values, forms)))
    }
}
