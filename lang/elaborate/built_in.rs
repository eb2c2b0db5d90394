//! Ties the prelude's declarations to the primitives, and to the equations that are derived from types.

use std::sync::Arc;

use super::generics::{Dependence, Generics, Order, RangingGoals, Source, Template};
use super::prelude::is_helper;
use super::scope::{Declarations, Entity};
use crate::rules::print::{APPEND, LOOSEST};
use crate::rules::{
    Actions, Class, Collection, FunId, Notation, Phrase, Piece, Primitive, Ranging, System, Type, TypeId,
};

/// An operator that has no name in the prelude. Of several versions, this is the one on `float`.
pub fn operator_named(system: &System, symbol: &str) -> FunId {
    let on_floats = |id: &FunId| system[*id].parameters[0] == Type::simple(TypeId::FLOAT);
    Primitive::named(symbol).find(on_floats).expect("the table has this operator")
}

/// Gives its meaning to a function that a module of the prelude declares without equations. False if it has none.
pub fn bind((system, generics): (&mut System, &mut Generics), own: &mut Declarations, id: FunId) -> bool {
    let name = system[id].name.clone();
    let (source, dependence) = match name.as_str() {
        "compare" => (Source::Order(order(own)), Some(Dependence::Ordered)),
        "hash'" => (Source::Hash { mix: function(own, "mix'") }, Some(Dependence::Ordered)),
        _ => match Vec::from_iter(Primitive::named(&name))[..] {
            [] => return false,
            [only] if !generics.templates.get(&id).is_some_and(|it| it.classes().iter().any(Option::is_some)) => {
                generics.templates.remove(&id);
                system[only].span = system[id].span;
                own.values[&name].0 = Entity::Function(only);
                return true;
            }
            _ => (Source::Identity, None),
        },
    };
    let template = Arc::make_mut(generics.templates.get_mut(&id).expect("it is declared with a type variable"));
    template.source = source;
    template.dependences[0] = dependence.unwrap_or(template.dependences[0]);
    add_primitives((system, generics), id);
    true
}

pub fn mark_constraints((system, generics): (&mut System, &mut Generics), module: &str, own: &Declarations) {
    system.ranging.extend(Ranging::of_module(module).iter().map(|&(name, kind)| (function(own, name), kind)));
    if module == "core" {
        let [within, all_within, objective] = ["in'", "all-in'", "objective'"].map(|name| function(own, name));
        generics.ranging = Some(RangingGoals { within, all_within, objective });
        let argument = |position| Piece::Argument(position, APPEND);
        for id in [within, all_within] {
            let pieces = vec![argument(0), Piece::text(" in "), argument(1), Piece::text(".."), argument(2)];
            system[id].notation = Phrase::new(LOOSEST, pieces).into();
        }
        system[objective].notation = Phrase::new(LOOSEST, vec![Piece::text("objective "), argument(0)]).into();
    }
}

/// The fields of a helper constructor are no more exported than its name.
pub fn hide_helpers(system: &mut System, module: &str, own: &Declarations) {
    for (name, (entity, _)) in &own.values {
        if let (true, &Entity::Constructor(id)) = (is_helper(name), entity) {
            system[id].is_private = true;
            system[id].collection = match module {
                "dict" => Some(Collection::Dict),
                "set" => Some(Collection::Set),
                _ => None,
            };
        }
    }
}

/// A dict is ordered by its entries, and not by the shape of its tree.
pub fn order_by_entries((system, generics): (&System, &mut Generics), dict: &Declarations) {
    let listing = function(dict, "to-list");
    generics.listings.insert(system[listing].parameters[0].head(), listing);
}

pub fn actions(io: &Declarations) -> Option<Actions> {
    let [after, placed, program] = ["after'", "placed'", "program'"].map(|name| function(io, name));
    Some(Actions { ty: io.types.get("io")?.0.id()?, after, placed, program, places: Vec::new() })
}

/// The core prelude declares its operators on `number` alone, as the paper does.
pub fn overload_operators((system, generics): (&mut System, &mut Generics), core: &Declarations) {
    let numeric = |id, class| (id, Dependence::Numeric(class), Source::Identity);
    let comparisons = [FunId::LESS, FunId::LESS_OR_EQUAL, FunId::GREATER, FunId::GREATER_OR_EQUAL];
    let arithmetic = [
        numeric(FunId::ADD, Class::NUMERIC),
        numeric(FunId::SUBTRACT, Class::NUMERIC),
        numeric(FunId::MULTIPLY, Class::NUMERIC),
        numeric(FunId::DIVIDE, Class::INTEGRAL),
        numeric(FunId::MODULO, Class::INTEGRAL),
        numeric(operator_named(system, "^"), Class::NUMERIC),
        numeric(operator_named(system, "-"), Class::SIGNED),
    ];
    let comparisons = comparisons.map(|id| (id, Dependence::Ordered, Source::Comparison(order(core))));
    for (id, dependence, source) in arithmetic.into_iter().chain(comparisons) {
        let function = &system[id];
        let operand = function.parameters[0].clone();
        let generalised = |ty: &Type| if *ty == operand { Type::variable(0) } else { ty.clone() };
        let template = Template {
            type_variables: vec!["T".to_owned()],
            dependences: vec![dependence],
            parameters: function.parameters.iter().map(generalised).collect(),
            result: generalised(&function.result),
            source,
        };
        generics.templates.insert(id, Arc::new(template));
        generics.instances.insert((id, vec![operand]), id);
        add_primitives((system, generics), id);
        for version in Primitive::named(&system[id].name.clone()).chain([id]) {
            system[version].notation = Notation::Operator;
        }
    }
    for id in [FunId::OR, FunId::AND, FunId::APPEND, operator_named(system, "/")] {
        system[id].notation = Notation::Operator;
    }
}

/// Makes each primitive with the name of a template its instance at the type of the first operand.
fn add_primitives((system, generics): (&System, &mut Generics), template: FunId) {
    for id in Primitive::named(&system[template].name) {
        generics.instances.insert((template, vec![system[id].parameters[0].clone()]), id);
    }
}

fn function(own: &Declarations, name: &str) -> FunId {
    match own.values[name].0 {
        Entity::Function(id) => id,
        Entity::Constructor(_) => unreachable!("the prelude declares `{name}` as a function"),
    }
}

fn order(core: &Declarations) -> Order {
    let [less, equal, greater] = ["less", "equal", "greater"].map(|name| match core.values[name].0 {
        Entity::Constructor(id) => id,
        Entity::Function(_) => unreachable!("the prelude declares `{name}` as a constructor"),
    });
    Order { compare: function(core, "compare"), break_tie: function(core, "break-tie"), less, equal, greater }
}
