//! Enters a file's types, constructors and signatures, before any equation is read.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::scope::{Declarations, Entity, Scope};
use crate::rules::{ConId, Constructor, DataType, FunId, Function, FunctionKind, System, Type, TypeId};
use crate::stack::deep;
use crate::syntax::tree::{Data, Definition, DefinitionKind, Module, Name, Signature, TypeExpr, TypeForm};
use crate::text::{Code, Problem, Span, plural};

/// The machine's objects hold a bounded number of fields.
pub const MOST_FIELDS: usize = 100_000;

/// Reads type expressions. Their variables are numbered by position in `variables`.
pub struct TypeReader<'a> {
    pub system: &'a System,
    pub scope: &'a Scope,
    pub variables: &'a mut IndexSet<String>,
    pub problems: &'a mut Vec<Problem>,
}

impl TypeReader<'_> {
    pub fn read(&mut self, expr: &TypeExpr) -> Type {
        let arguments: Vec<Type> = deep(|| expr.parts.iter().map(|part| self.read(part)).collect());
        let named = match &expr.form {
            TypeForm::Variable(name) => return Type::variable(self.variables.insert_full(name.clone()).0),
            TypeForm::Tuple => Ok(TypeId::TUPLE),
            TypeForm::Arrow => Ok(TypeId::ARROW),
            TypeForm::Named(name) => self.scope.type_named(name, expr.span).and_then(|id| {
                let wanted = self.system[id].parameter_count;
                let message =
                    || format!("`{name}` takes {}, but has {} here", plural(wanted, "type argument"), arguments.len());
                if wanted == arguments.len() {
                    Ok(id)
                } else {
                    Err(Problem::error(Code::ArgumentCount, expr.span, message()))
                }
            }),
        };
        named.map(|id| Type::data(id, arguments)).unwrap_or_else(|problem| {
            self.problems.push(problem);
            Type::simple(TypeId::TUPLE)
        })
    }

    fn parameters(&mut self, signature: &Signature) -> Vec<Type> {
        let types: Vec<Type> = signature
            .parameters
            .iter()
            .flat_map(|group| vec![self.read(&group.annotation); group.names.len()])
            .collect();
        if types.len() > MOST_FIELDS {
            self.problems.push(Problem::error(
                Code::TooLarge,
                signature.name.span,
                format!("more than {MOST_FIELDS} parameters"),
            ));
        }
        types
    }
}

/// Adds `name`, unless the file has declared it already.
pub fn enter<T>(table: &mut IndexMap<String, (T, Span)>, name: &Name, meaning: T, problems: &mut Vec<Problem>) {
    match table.get(&name.text) {
        None => _ = table.insert(name.text.clone(), (meaning, name.span)),
        Some(&(_, first)) => {
            let problem = Problem::error(Code::DuplicateName, name.span, format!("`{}` is declared twice", name.text));
            problems.push(problem.also(first, "first declared here"));
        }
    }
}

/// The functions of `module` get consecutive ids, in the order of `module.definitions`.
pub fn declare(system: &mut System, module: &Module, outer: &Scope, problems: &mut Vec<Problem>) -> Declarations {
    let mut own = Declarations::default();
    let mut new_types = Vec::new();
    for data in &module.data {
        let id = repeated_prelude_type(system, data).unwrap_or_else(|| {
            let (name, parameter_count) = (data.name.text.clone(), data.parameters.len());
            system.types.push(DataType { name, parameter_count, constructors: Vec::new(), numeric: None });
            new_types.push((TypeId(system.types.len() - 1), data));
            TypeId(system.types.len() - 1)
        });
        enter(&mut own.types, &data.name, id, problems);
        for &constructor in &system[id].constructors {
            let name = Name { text: system[constructor].name.clone(), span: data.name.span };
            enter(&mut own.values, &name, Entity::Constructor(constructor), problems);
        }
    }
    let scope = outer.with_layer(vec![Arc::new(own.clone())]);
    for (id, data) in new_types {
        for constructor in constructors(system, &scope, id, data, problems) {
            let (new, name) =
                (ConId(system.constructors.len()), Name { text: constructor.name.clone(), span: constructor.span });
            enter(&mut own.values, &name, Entity::Constructor(new), problems);
            system.constructors.push(constructor);
            system[id].constructors.push(new);
        }
        system.classify(id);
    }
    for definition in &module.definitions {
        enter(&mut own.values, &definition.signature.name, Entity::Function(FunId(system.functions.len())), problems);
        system.functions.push(function(system, &scope, definition, problems));
    }
    own
}

fn constructors(
    system: &System,
    scope: &Scope,
    owner: TypeId,
    data: &Data,
    problems: &mut Vec<Problem>,
) -> Vec<Constructor> {
    let mut parameters = IndexSet::new();
    for parameter in &data.parameters {
        if !matches!(&parameter.form, TypeForm::Variable(name) if parameters.insert(name.clone())) {
            let message = "the parameters of a type are distinct capitalised variables";
            problems.push(Problem::error(Code::Syntax, parameter.span, message));
        }
    }
    let constructor = |signature: &Signature| {
        let Name { text: name, span } = signature.name.clone();
        let mut variables = parameters.clone();
        let fields = TypeReader { system, scope, variables: &mut variables, problems }.parameters(signature);
        if let Some(stray) = variables.get_index(parameters.len()) {
            let message = format!("`{stray}` is not a parameter of `{}`", data.name.text);
            problems.push(
                Problem::error(Code::UnknownType, span, message)
                    .hint(format!("declare `data {}({stray})`", data.name.text)),
            );
        }
        Constructor { name, owner, fields, span }
    };
    data.constructors.iter().map(constructor).collect()
}

fn function(system: &System, scope: &Scope, definition: &Definition, problems: &mut Vec<Problem>) -> Function {
    let signature = &definition.signature;
    let mut variables = IndexSet::new();
    let mut reader = TypeReader { system, scope, variables: &mut variables, problems };
    Function {
        name: signature.name.text.clone(),
        kind: match definition.kind {
            DefinitionKind::Function => FunctionKind::Function,
            DefinitionKind::Nondeterministic => FunctionKind::Nondeterministic,
            DefinitionKind::Relation => FunctionKind::Relation,
        },
        parameters: reader.parameters(signature),
        result: signature.result.as_ref().map_or(Type::simple(TypeId::BOOLE), |result| reader.read(result)),
        type_variables: variables.into_iter().collect(),
        rules: Vec::new(),
        lemmas: Vec::new(),
        span: signature.name.span,
    }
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
