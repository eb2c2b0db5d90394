//! Functions whose equations depend on the types that they are used at.
//!
//! # Note: instances
//!
//! Terms carry no types, and no engine dispatches on one. So a function that computes with a type variable, or orders
//! its values, is a *template*, and each use names an *instance*: an ordinary function, of the same name, for just those
//! types. A template's own `FunId` is its instance at `number`, with the ordered variables left open. Only `talos check`
//! looks at an instance with an open variable, whose order is then an unknown one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::typed::{Equation, Fields};
use crate::rules::{Class, ConId, FunId, Type, TypeHead, TypeId};

/// How the equations of a function depend on one of its type variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dependence {
    None,
    Numeric(Class),
    Ordered,
}

#[derive(Clone, Debug)]
pub struct Template {
    pub type_variables: Vec<String>,
    pub dependences: Vec<Dependence>,
    pub parameters: Vec<Type>,
    pub result: Type,
    pub source: Source,
}

/// Where the equations of an instance come from, unless it is a primitive.
#[derive(Clone, Debug)]
pub enum Source {
    Written(Arc<[Equation]>),
    /// A conversion to the type that its operand has already.
    Identity,
    /// `<` and its kin, from `compare`.
    Comparison(Order),
    /// `compare`, from the constructors of the type.
    Order(Order),
    /// The number that gives a key its height in a `dict`, from the constructors of the type.
    Hash {
        mix: FunId,
    },
}

/// What the core prelude declares for `compare`.
#[derive(Clone, Copy, Debug)]
pub struct Order {
    pub compare: FunId,
    pub break_tie: FunId,
    pub less: ConId,
    pub equal: ConId,
    pub greater: ConId,
}

/// What the core prelude declares for `t in Low..High`, on one term and on a list, and for `minimizing t`.
#[derive(Clone, Copy, Debug)]
pub struct RangingGoals {
    pub within: FunId,
    pub all_within: FunId,
    pub objective: FunId,
}

/// A type for each type variable of a template. One that stays open stands for itself.
pub type Key = Vec<Type>;

#[derive(Clone, Debug, Default)]
pub struct Generics {
    pub templates: FxHashMap<FunId, Arc<Template>>,
    pub instances: FxHashMap<(FunId, Key), FunId>,
    /// The functions that select fields and, if `true`, that update them.
    pub accessors: FxHashMap<(Fields, bool), FunId>,
    /// The types that are ordered as the lists that these functions make of their values.
    pub listings: FxHashMap<TypeHead, FunId>,
    pub ranging: Option<RangingGoals>,
}

impl Template {
    /// The key of the function as it is declared.
    pub fn own_key(&self) -> Key {
        let own = |(index, dependence): (usize, &Dependence)| match dependence {
            Dependence::Numeric(_) => Type::simple(TypeId::NUMBER),
            Dependence::None | Dependence::Ordered => Type::variable(index),
        };
        self.dependences.iter().enumerate().map(own).collect()
    }

    /// The keys for every choice of numeric types, starting with its own.
    pub fn numeric_keys(&self) -> Vec<Key> {
        let mut keys = vec![self.own_key()];
        for (index, dependence) in self.dependences.iter().enumerate() {
            let Dependence::Numeric(class) = *dependence else { continue };
            let varied = |key: &Key, id| [&key[..index], &[Type::simple(id)], &key[index + 1..]].concat();
            keys = keys.iter().flat_map(|key| class.types().map(|id| varied(key, id))).collect();
        }
        keys
    }

    /// The types of the parameters and of the result of an instance.
    pub fn signature_at(&self, key: &[Type]) -> (Vec<Type>, Type) {
        (self.parameters.iter().map(|ty| ty.instantiate(key)).collect(), self.result.instantiate(key))
    }

    pub fn classes(&self) -> Vec<Option<Class>> {
        let class = |dependence: &Dependence| match dependence {
            Dependence::Numeric(class) => Some(*class),
            Dependence::None | Dependence::Ordered => None,
        };
        self.dependences.iter().map(class).collect()
    }
}

impl Generics {
    /// The template that the equations of `function` are written for. Those of `add` are only for `number`.
    pub fn written(&self, function: FunId) -> Option<&Template> {
        self.templates.get(&function).map(Arc::as_ref).filter(|template| matches!(template.source, Source::Written(_)))
    }

    /// Finds the type variables whose values the polymorphic `functions` of a file order, by themselves or through
    /// others. Those functions that depend on no type variable cease to be templates.
    pub fn settle(&mut self, functions: &[(FunId, Arc<[Equation]>)]) {
        let mut callers: FxHashMap<FunId, Vec<usize>> = FxHashMap::default();
        for (index, (_, equations)) in functions.iter().enumerate() {
            for mention in equations.iter().flat_map(|equation| &equation.inferred.mentions) {
                callers.entry(mention.function).or_default().push(index);
            }
        }
        let mut pending = Vec::from_iter(0..functions.len());
        while let Some((id, equations)) = pending.pop().map(|index| &functions[index]) {
            let ordered = self.ordered_variables(equations);
            let dependences = &mut self.template_mut(*id).dependences;
            for variable in ordered {
                if let Some(dependence @ Dependence::None) = dependences.get_mut(variable) {
                    *dependence = Dependence::Ordered;
                    pending.extend(callers.get(id).into_iter().flatten());
                }
            }
        }
        for (id, equations) in functions {
            let template = self.template_mut(*id);
            template.source = Source::Written(equations.clone());
            if template.dependences.iter().all(|dependence| *dependence == Dependence::None) {
                self.templates.remove(id);
            } else {
                let key = template.own_key();
                self.instances.insert((*id, key), *id);
            }
        }
    }

    fn template_mut(&mut self, id: FunId) -> &mut Template {
        Arc::make_mut(self.templates.get_mut(&id).expect("a polymorphic function is declared as a template"))
    }

    fn ordered_variables(&self, equations: &[Equation]) -> Vec<usize> {
        let mentions = equations.iter().flat_map(|equation| &equation.inferred.mentions);
        let uses =
            mentions.flat_map(|mention| self.templates[&mention.function].dependences.iter().zip(&mention.types));
        uses.filter(|(dependence, _)| **dependence == Dependence::Ordered).flat_map(|(_, ty)| ty.variables()).collect()
    }
}
