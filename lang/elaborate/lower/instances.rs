//! Makes the instances of templates as they are asked for. See the note in `generics`.

use super::{Lowerer, Sentence};
use crate::elaborate::generics::{Dependence, Key, Source};
use crate::elaborate::typed::{Equation, Mention};
use crate::rules::print::show_type;
use crate::rules::{FunId, Function, Type, TypeId};
use crate::text::{Code, Problem, Span};

/// Only a recursion whose type grows with each call gets this far.
const LARGEST_ORDERED_TYPE: usize = 1000;

/// An instance that is still to get its equations.
pub(super) struct Request {
    pub template: FunId,
    pub key: Key,
    pub id: FunId,
    /// The use that led to it.
    pub origin: Span,
}

impl Sentence<'_, '_> {
    pub(super) fn instance(&mut self, mention: &Mention<Type>) -> FunId {
        let Some(template) = self.lowerer.generics.templates.get(&mention.function) else { return mention.function };
        let origin = self.origin.unwrap_or(mention.span);
        let mut key = Key::new();
        for (index, (dependence, ty)) in template.dependences.iter().zip(&mention.types).enumerate() {
            key.push(match dependence {
                Dependence::None => Type::variable(index),
                Dependence::Numeric(_) => self.specialised(ty),
                Dependence::Ordered if !ty.is_within(LARGEST_ORDERED_TYPE) => {
                    self.lowerer.refuse_growth(origin);
                    return mention.function;
                }
                Dependence::Ordered => self.closed(&self.specialised(ty), Type::variable(index)),
            });
        }
        self.lowerer.instance(mention.function, key, origin)
    }

    /// `ty` with `number` wherever nothing has decided it, and with `open` for each variable of the signature.
    fn closed(&self, ty: &Type, open: Type) -> Type {
        let count = ty.variables().iter().max().map_or(0, |last| last + 1);
        let mut meanings = vec![open; self.type_variables().len()];
        meanings.resize(count, Type::simple(TypeId::NUMBER));
        ty.instantiate(&meanings)
    }
}

impl Lowerer<'_> {
    /// Lowers a polymorphic function as it is declared, and asks for its other instances at numbers. Gives them all.
    pub fn polymorphic(&mut self, id: FunId, equations: &[Equation]) -> Vec<FunId> {
        let keys = self.generics.templates.get(&id).map(|template| template.numeric_keys()).unwrap_or_default();
        self.define(id, equations, keys.first().map_or(&[], Vec::as_slice), None);
        let span = self.system[id].span;
        let others = keys.into_iter().skip(1).map(|key| self.instance(id, key, span));
        [id].into_iter().chain(others).collect()
    }

    fn define(&mut self, id: FunId, equations: &[Equation], key: &[Type], origin: Option<Span>) {
        let (mut rules, mut otherwise) = (Vec::new(), Vec::new());
        for equation in equations {
            let list = if equation.otherwise { &mut otherwise } else { &mut rules };
            list.push(self.equation(id, equation, key, origin));
        }
        self.set_rules(id, rules, otherwise);
    }

    pub(super) fn instance(&mut self, template: FunId, key: Key, origin: Span) -> FunId {
        if !key.iter().all(|ty| ty.is_within(LARGEST_ORDERED_TYPE)) {
            self.refuse_growth(origin);
            return template;
        }
        let entry = (template, key);
        if let Some(&id) = self.generics.instances.get(&entry) {
            return id;
        }
        let (declared, general, key) = (&self.system[template], &self.generics.templates[&template], &entry.1);
        if let Some(ty) = key.iter().find(|ty| self.system.holds_functions(ty)) {
            let label = format!("this would compare values of type `{}`", show_type(self.system, ty, &[]));
            let problem = Problem::error(Code::ComparedFunctions, origin, "functions have no order");
            self.problems.push(problem.label(label));
            return template;
        }

        let (parameters, result) = general.signature_at(key);
        let id = self.system.add_function(Function {
            name: declared.name.clone(),
            kind: declared.kind,
            control: declared.control,
            type_variables: general.type_variables.clone(),
            parameters,
            result,
            rules: Vec::new(),
            lemmas: Vec::new(),
            notation: declared.notation.clone(),
            span: declared.span,
        });
        if let Some(&kind) = self.system.ranging.get(&template) {
            self.system.ranging.insert(id, kind);
        }
        self.requests.push(Request { template, key: key.clone(), id, origin });
        self.generics.instances.insert(entry, id);
        id
    }

    fn refuse_growth(&mut self, origin: Span) {
        let message = format!("this would order values of a type with more than {LARGEST_ORDERED_TYPE} parts");
        let hint = "a function or a type that recurs at ever larger types has no order: pass a comparison to it";
        self.problems.push(Problem::error(Code::TooLarge, origin, message).hint(hint));
    }

    /// Gives their equations to the instances that have been asked for, and to those that they ask for.
    pub fn finish_instances(&mut self) {
        while let Some(request) = self.requests.pop() {
            let before = self.problems.len();
            match self.generics.templates[&request.template].source.clone() {
                Source::Written(equations) => self.define(request.id, &equations, &request.key, Some(request.origin)),
                Source::Identity => self.derive_identity(&request),
                Source::Comparison(order) => self.derive_comparison(&request, order),
                Source::Order(order) => self.derive_order(&request, order),
                Source::Hash { mix } => self.derive_hash(&request, mix),
            }
            // The template has had its warnings. After an error the requests may have no end.
            self.problems.extract_if(before.., |problem| !problem.is_error()).for_each(drop);
            if self.problems.len() > before {
                self.requests.clear();
            }
        }
    }
}
