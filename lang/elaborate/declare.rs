//! Enters a file's types, constructors and signatures, before any equation is read.

use std::sync::Arc;

use indexmap::IndexSet;

use super::generics::{Dependence, Generics, Source, Template};
use super::scope::{Declarations, Entity, NamedType, Names, Scope};
use super::type_reader::{TypeReader, declare_aliases, stray_variable, type_parameters};
use crate::rules::{
    Class, ConId, Constructor, Control, DataType, FunId, Function, FunctionKind, Notation, System, Type, TypeId,
};
use crate::syntax::tree::{
    Constraint, Data, Definition, DefinitionKind, Module, Name, Signature, Tabling, TypeExpr, TypeForm,
};
use crate::text::{Code, Problem};

/// The machine's objects hold a bounded number of fields.
pub const MOST_FIELDS: usize = 100_000;
/// A function is checked at every choice of its numeric types.
const MOST_NUMERIC_VARIABLES: usize = 4;

/// Adds `name`, unless the file has declared it already.
pub fn enter<T>(table: &mut Names<T>, name: &Name, meaning: T, problems: &mut Vec<Problem>) {
    match table.get(&name.text) {
        None => _ = table.insert(name.text.clone(), (meaning, name.span)),
        Some(&(_, other)) => {
            let (first, second) = (other.min(name.span), other.max(name.span));
            let problem = Problem::error(Code::DuplicateName, second, format!("`{}` is declared twice", name.text));
            problems.push(problem.also(first, "first declared here"));
        }
    }
}

/// The functions of `module` get consecutive ids, in the order of `module.definitions`. Each polymorphic one is a
/// template, until its equations show otherwise.
pub fn declare(
    (system, generics): (&mut System, &mut Generics),
    module: &Module,
    outer: &Scope,
    problems: &mut Vec<Problem>,
) -> Declarations {
    let mut own = Declarations::default();
    let mut new_types = Vec::new();
    for data in &module.data {
        let id = repeated_prelude_type(system, data).unwrap_or_else(|| {
            let (name, parameter_count) = (data.name.text.clone(), data.parameters.len());
            system.types.push(DataType { name, parameter_count, constructors: Vec::new(), numeric: None });
            new_types.push((TypeId(system.types.len() - 1), data));
            TypeId(system.types.len() - 1)
        });
        enter(&mut own.types, &data.name, NamedType::data(system, id), problems);
        for &constructor in &system[id].constructors {
            let name = Name { text: system[constructor].name.clone(), span: data.name.span };
            enter(&mut own.values, &name, Entity::Constructor(constructor), problems);
        }
    }
    declare_aliases(&module.aliases, outer, &mut own, problems);

    let scope = outer.with_file(Arc::new(own.clone()));
    for (id, data) in new_types {
        for constructor in constructors(&scope, id, data, problems) {
            let (new, name) =
                (ConId(system.constructors.len()), Name { text: constructor.name.clone(), span: constructor.span });
            enter(&mut own.values, &name, Entity::Constructor(new), problems);
            system.constructors.push(constructor);
            system[id].constructors.push(new);
        }
        system.classify(id);
    }
    for definition in &module.definitions {
        let id = system.add_function(function(&scope, definition, problems));
        enter(&mut own.values, &definition.signature.name, Entity::Function(id), problems);
        generalise((system, generics), id, &definition.signature.constraints, problems);
    }
    own
}

fn constructors(scope: &Scope, owner: TypeId, data: &Data, problems: &mut Vec<Problem>) -> Vec<Constructor> {
    let parameters = type_parameters(&data.parameters, problems);
    let constructor = |signature: &Signature| {
        let mut variables = parameters.clone();
        let fields = TypeReader { scope, variables: &mut variables, problems }.parameters(signature);
        let stray = variables.get_index(parameters.len());
        problems.extend(stray.map(|stray| stray_variable(stray, "data", &data.name.text, &signature.name)));

        let names = signature.parameters.iter().flat_map(|group| &group.names);
        let Name { text: name, span } = signature.name.clone();
        let field_names = names.map(|name| name.text.clone()).collect();
        Constructor { name, owner, fields, field_names, is_private: data.is_private, collection: None, span }
    };
    data.constructors.iter().map(constructor).collect()
}

fn function(scope: &Scope, definition: &Definition, problems: &mut Vec<Problem>) -> Function {
    let signature = &definition.signature;
    let mut variables = IndexSet::new();
    let mut reader = TypeReader { scope, variables: &mut variables, problems };
    Function {
        name: signature.name.text.clone(),
        kind: match definition.kind {
            DefinitionKind::Function if definition.tabling.is_none() => FunctionKind::Function,
            DefinitionKind::Function | DefinitionKind::Nondeterministic => FunctionKind::Nondeterministic,
            DefinitionKind::Relation => FunctionKind::Relation,
        },
        control: definition.tabling.map_or(Control::Plain, |tabling| match tabling {
            Tabling::Tabled => Control::Tabled,
            Tabling::Least => Control::Least,
            Tabling::Greatest => Control::Greatest,
        }),
        parameters: reader.parameters(signature),
        result: signature.result.as_ref().map_or(Type::simple(TypeId::BOOLE), |result| reader.read(result)),
        type_variables: variables.into_iter().collect(),
        rules: Vec::new(),
        lemmas: Vec::new(),
        notation: Notation::Call,
        span: signature.name.span,
    }
}

/// Moves the signature of a polymorphic function to its template, and leaves that of its own instance.
fn generalise(
    (system, generics): (&mut System, &mut Generics),
    id: FunId,
    constraints: &[Constraint],
    problems: &mut Vec<Problem>,
) {
    let function = &mut system[id];
    let mut dependences = vec![Dependence::None; function.type_variables.len()];
    for (count, constraint) in constraints.iter().enumerate() {
        problems.extend(constrain(&mut dependences, &function.type_variables, constraint, count).err());
    }
    if dependences.is_empty() {
        return;
    }
    let template = Template {
        type_variables: function.type_variables.clone(),
        dependences,
        parameters: function.parameters.clone(),
        result: function.result.clone(),
        source: Source::Written(Arc::new([])),
    };
    if !constraints.is_empty() {
        (function.parameters, function.result) = template.signature_at(&template.own_key());
    }
    generics.templates.insert(id, Arc::new(template));
}

fn constrain(
    dependences: &mut [Dependence],
    variables: &[String],
    Constraint { variable, class }: &Constraint,
    earlier: usize,
) -> Result<(), Problem> {
    let position = variables.iter().position(|known| *known == variable.text).ok_or_else(|| {
        let message = format!("`{}` is not a type variable of this signature", variable.text);
        let hint = "`where` constrains a type, as in `function total(Ns:list(N)):N where N:numeric.`";
        Problem::error(Code::UnknownType, variable.span, message).hint(hint)
    })?;
    let named = Class::named(&class.text).ok_or_else(|| {
        Problem::error(Code::UnknownType, class.span, format!("unknown class `{}`", class.text))
            .hint("`numeric` is `number`, `int` and `float`, and `integral` is the first two")
            .hint("`==` and `<` need no class: they work on all data")
    })?;
    if std::mem::replace(&mut dependences[position], Dependence::Numeric(named)) != Dependence::None {
        let message = format!("`{}` is constrained twice", variable.text);
        return Err(Problem::error(Code::DuplicateName, variable.span, message));
    }
    if earlier == MOST_NUMERIC_VARIABLES {
        let message = format!("a signature has at most {MOST_NUMERIC_VARIABLES} numeric type variables");
        return Err(Problem::error(Code::TooLarge, variable.span, message));
    }
    Ok(())
}

/// The prelude type whose name and constructors `data` repeats exactly.
fn repeated_prelude_type(system: &System, data: &Data) -> Option<TypeId> {
    let is_named = |id: &TypeId| system.types.get(id.0).is_some_and(|known| known.name == data.name.text);
    let id = [TypeId::BOOLE, TypeId::NUMBER, TypeId::LIST].into_iter().find(is_named)?;
    let parameter = |expr: &TypeExpr| {
        let TypeForm::Variable(name) = &expr.form else { return None };
        data.parameters
            .iter()
            .position(|known| matches!(&known.form, TypeForm::Variable(known) if known == name))
            .map(Type::variable)
    };
    let field = |expr: &TypeExpr| match &expr.form {
        TypeForm::Named(name) if *name == data.name.text => {
            Some(Type::data(id, expr.parts.iter().map(parameter).collect::<Option<_>>()?))
        }
        _ => parameter(expr),
    };
    let repeats = |known: &Constructor, signature: &Signature| {
        let fields = signature.parameters.iter().flat_map(|group| vec![field(&group.annotation); group.names.len()]);
        known.name == signature.name.text && fields.eq(known.fields.iter().cloned().map(Some))
    };
    let known = &system[id];
    let same_size =
        known.parameter_count == data.parameters.len() && known.constructors.len() == data.constructors.len();
    let is_repeated =
        |&constructor: &ConId| data.constructors.iter().any(|signature| repeats(&system[constructor], signature));
    (same_size && known.constructors.iter().all(is_repeated)).then_some(id)
}
