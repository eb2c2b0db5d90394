//! `P.Age` and `P{Age = 31}`. Which type a field belongs to may be found out later in the equation.

use indexmap::IndexSet;

use super::Inference;
use crate::elaborate::scope::Entity;
use crate::elaborate::typed::{Expr, Fields, Form};
use crate::rules::{ConId, Constructor, Ty, Type, TypeId};
use crate::syntax::tree::{self, Name, Tree};
use crate::text::{Code, Hint, Problem, Span, closest};

/// A selection or an update.
pub(super) struct Access {
    record: Ty,
    /// Each with the type of the selection, or of its new term, and the place of that.
    fields: Vec<(Name, Ty, Span)>,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Open,
    Owned(TypeId),
    Refused,
}

impl Access {
    pub fn into_fields(self) -> Option<Fields> {
        let State::Owned(owner) = self.state else { return None };
        Some(Fields { owner, names: self.fields.into_iter().map(|(name, ..)| name.text).collect() })
    }
}

impl<'a> Inference<'a> {
    pub(super) fn selection(&mut self, expr: &tree::Expr, field: &Name, expected: Ty) -> Expr {
        let (record, ty) = self.infer(&expr.parts[0]);
        let index = self.access(ty, vec![(field.clone(), expected, expr.span)]);
        Tree { form: Form::Fields(index), parts: vec![record], span: expr.span }
    }

    pub(super) fn update(&mut self, expr: &tree::Expr, names: &[Name], expected: Ty) -> Expr {
        let mut seen = IndexSet::new();
        for name in names.iter().filter(|name| !seen.insert(&name.text)) {
            let message = format!("the field `{}` is given twice", name.text);
            self.problems.push(Problem::error(Code::Field, name.span, message));
        }
        let mut parts = vec![self.check(&expr.parts[0], expected)];
        let types = Vec::from_iter(names.iter().map(|_| self.solver.fresh()));
        let terms = &expr.parts[1..];
        let fields = names.iter().zip(&types).zip(terms).map(|((name, &ty), term)| (name.clone(), ty, term.span));
        let index = self.access(expected, fields.collect());
        parts.extend(self.check_all(terms, types));
        Tree { form: Form::Fields(index), parts, span: expr.span }
    }

    fn access(&mut self, record: Ty, fields: Vec<(Name, Ty, Span)>) -> usize {
        let index = self.accesses.len();
        self.accesses.push(Access { record, fields, state: State::Open });
        self.resolve_if_known(index);
        index
    }

    /// The types that are known come first, since each may reveal others. Then the fields' names must tell.
    pub(super) fn settle_accesses(&mut self) {
        let mut open = Vec::from_iter((0..self.accesses.len()).filter(|&at| self.accesses[at].state == State::Open));
        let mut has_guessed = false;
        loop {
            let before = open.len();
            open.retain(|&index| !self.resolve_if_known(index));
            if open.len() == before {
                if std::mem::replace(&mut has_guessed, true) {
                    break;
                }
                open.retain(|&index| !self.resolve_if_known(index) && !self.resolve_if_unique(index));
            }
        }
        open.into_iter().for_each(|index| self.refuse_open(index));
    }

    fn resolve_if_known(&mut self, index: usize) -> bool {
        let record = self.accesses[index].record;
        let known = self.solver.known(record).map(|(owner, _)| owner);
        if known.is_none() && self.solver.rigid_name(record).is_none() {
            return false;
        }
        self.resolve(index, known);
        true
    }

    fn resolve_if_unique(&mut self, index: usize) -> bool {
        let candidates = self.candidates(index);
        if candidates.len() == 1 {
            self.resolve(index, Some(candidates[0]));
        }
        candidates.len() == 1
    }

    fn candidates(&self, index: usize) -> IndexSet<TypeId> {
        let fields = &self.accesses[index].fields;
        self.scope.nearest_types(|id| self.constructors(id, fields[0].0.span).any(|own| has_all(own, fields)))
    }

    /// Those of a type whose fields may be named here.
    pub(super) fn constructors(&self, owner: TypeId, place: Span) -> impl Iterator<Item = &'a Constructor> + use<'a> {
        let (system, scope) = (self.system, self.scope);
        let is_named = move |id: ConId| matches!(scope.value(&system[id].name, place), Ok(Some(it)) if it == Entity::Constructor(id));
        system[owner]
            .constructors
            .iter()
            .filter(move |&&id| !system[id].is_private || is_named(id))
            .map(move |&id| &system[id])
    }

    fn resolve(&mut self, index: usize, owner: Option<TypeId>) {
        let (record, fields) = (self.accesses[index].record, self.accesses[index].fields.clone());
        let place = fields[0].0.span;
        fields.iter().for_each(|(name, ..)| self.see_field(name, owner));
        let types = fields.iter().map(|(name, ..)| self.field_type(record, owner, name)).collect::<Result<Vec<_>, _>>();
        let together = |owner: TypeId| self.constructors(owner, place).any(|own| has_all(own, &fields));
        let (owner, types) = match (owner.filter(|&owner| together(owner)), types) {
            (Some(owner), Ok(types)) => (owner, types),
            (_, failure) => {
                let apart = || Problem::error(Code::Field, place, "no constructor has all of these fields");
                self.problems.push(failure.err().unwrap_or_else(apart));
                self.accesses[index].state = State::Refused;
                return;
            }
        };
        self.accesses[index].state = State::Owned(owner);
        let mut arguments = self.parts_of(record, owner, self.system[owner].parameter_count, place);
        for (declared, (_, used, span)) in types.iter().zip(fields) {
            let declared = self.solver.import(declared, &mut arguments);
            self.require(declared, used, span);
        }
    }

    fn field_type(&mut self, record: Ty, owner: Option<TypeId>, field: &Name) -> Result<Type, Problem> {
        let constructors = Vec::from_iter(owner.into_iter().flat_map(|owner| self.constructors(owner, field.span)));
        let refuse = |message: String| Problem::error(Code::Field, field.span, message);
        let mut found: Option<(&Type, &Constructor)> = None;
        for constructor in &constructors {
            let named =
                constructor.field_names.iter().zip(&constructor.fields).filter(|(name, _)| **name == field.text);
            for (position, (_, ty)) in named.enumerate() {
                let (first, first_owner) = *found.get_or_insert((ty, constructor));
                let name = &field.text;
                if position > 0 {
                    let problem = refuse(format!("`{}` has two fields called `{name}`", constructor.name));
                    return Err(problem.also(constructor.span, "declared here"));
                } else if first != ty {
                    let problem = refuse(format!("the field `{name}` has two types")).hint("take it apart with `case`");
                    return Err(problem.also(first_owner.span, "one here").also(constructor.span, "and one here"));
                }
            }
        }
        found.map(|(ty, _)| ty.clone()).ok_or_else(|| {
            let [shown] = self.solver.show(self.system, [record]);
            let names = constructors.iter().flat_map(|constructor| &constructor.field_names).map(String::as_str);
            let hint = match closest(&field.text, names) {
                Some(meant) => Some(Hint::did_you_mean(field.span, meant)),
                None => (owner == Some(TypeId::TUPLE)).then(|| "take a tuple apart with `let (A, B) = …`".into()),
            };
            refuse(format!("`{shown}` has no field `{}`", field.text)).maybe_hint(hint)
        })
    }

    fn refuse_open(&mut self, index: usize) {
        self.accesses[index].state = State::Refused;
        self.accesses[index].fields.clone().iter().for_each(|(name, ..)| self.see_field(name, None));
        let (candidates, Name { text, span }) = (self.candidates(index), &self.accesses[index].fields[0].0);
        let names = Vec::from_iter(candidates.iter().take(8).map(|&id| self.system[id].name.as_str()));
        self.problems.push(match names.first() {
            None if self.accesses[index].fields.len() > 1 => {
                Problem::error(Code::Field, *span, "no constructor in scope has all of these fields")
            }
            None => Problem::error(Code::Field, *span, format!("no type in scope has a field `{text}`")),
            Some(first) => Problem::error(Code::Field, *span, format!("several types have a field `{text}`"))
                .label(format!("it may be that of `{}`", names.join("` or `")))
                .hint(format!("say which, as in `(P : {first}).{text}`")),
        });
    }
}

fn has_all(constructor: &Constructor, fields: &[(Name, Ty, Span)]) -> bool {
    fields.iter().all(|(name, ..)| constructor.field_names.contains(&name.text))
}
