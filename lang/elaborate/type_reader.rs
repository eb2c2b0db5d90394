//! Reads type expressions, and the aliases of a file.

use std::sync::Arc;

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::declare::{MOST_FIELDS, enter};
use super::scope::{Declarations, NamedType, Scope};
use crate::rules::{Type, TypeId};
use crate::stack::deep;
use crate::syntax::tree::{Alias, Name, Signature, TypeExpr, TypeForm};
use crate::text::{Code, Problem, plural};

/// Each alias can double the size of a type.
const LARGEST_ALIASED_TYPE: usize = 10_000;

/// Type variables are numbered by their position in `variables`.
pub struct TypeReader<'a> {
    pub scope: &'a Scope,
    pub variables: &'a mut IndexSet<String>,
    pub problems: &'a mut Vec<Problem>,
}

impl TypeReader<'_> {
    pub fn read(&mut self, expr: &TypeExpr) -> Type {
        self.read_among(expr, &Declarations::default())
    }

    /// `own` has names that are not in scope yet.
    fn read_among(&mut self, expr: &TypeExpr, own: &Declarations) -> Type {
        let arguments: Vec<Type> = deep(|| expr.parts.iter().map(|part| self.read_among(part, own)).collect());
        let named = match &expr.form {
            TypeForm::Variable(name) => return Type::variable(self.variables.insert_full(name.clone()).0),
            TypeForm::Tuple => return Type::data(TypeId::TUPLE, arguments),
            TypeForm::Arrow => return Type::data(TypeId::ARROW, arguments),
            TypeForm::Named(name) => match own.types.get(name) {
                Some((named, _)) => apply(name, named, &arguments, expr),
                None => self.scope.type_named(name, expr.span).and_then(|named| apply(name, named, &arguments, expr)),
            },
        };
        named.unwrap_or_else(|problem| {
            self.problems.push(problem);
            Type::simple(TypeId::TUPLE)
        })
    }

    pub fn parameters(&mut self, signature: &Signature) -> Vec<Type> {
        let groups = signature.parameters.iter();
        let types = Vec::from_iter(groups.flat_map(|group| vec![self.read(&group.annotation); group.names.len()]));
        if types.len() > MOST_FIELDS {
            let message = format!("more than {MOST_FIELDS} parameters");
            self.problems.push(Problem::error(Code::TooLarge, signature.name.span, message));
        }
        types
    }
}

fn apply(name: &str, named: &NamedType, arguments: &[Type], expr: &TypeExpr) -> Result<Type, Problem> {
    if named.parameter_count != arguments.len() {
        let wanted = plural(named.parameter_count, "type argument");
        let message = format!("`{name}` takes {wanted}, but has {} here", arguments.len());
        return Err(Problem::error(Code::ArgumentCount, expr.span, message));
    }
    let ty = named.meaning.instantiate(arguments);
    let is_as_written = named.meaning.is_within(1 + arguments.len()) && ty.arguments().len() == arguments.len();
    if !is_as_written && !ty.is_within(LARGEST_ALIASED_TYPE) {
        let message = format!("this stands for a type of more than {LARGEST_ALIASED_TYPE} parts");
        return Err(Problem::error(Code::TooLarge, expr.span, message));
    }
    Ok(ty)
}

/// The variables after the name of a `data` or of an alias.
pub fn type_parameters(written: &[TypeExpr], problems: &mut Vec<Problem>) -> IndexSet<String> {
    let mut parameters = IndexSet::new();
    for parameter in written {
        if !matches!(&parameter.form, TypeForm::Variable(name) if parameters.insert(name.clone())) {
            let message = "the parameters of a type are distinct capitalised variables";
            problems.push(Problem::error(Code::Syntax, parameter.span, message));
        }
    }
    parameters
}

/// `keyword` declares the type `owner`, in which the variable `stray` occurs at `place`.
pub fn stray_variable(stray: &str, keyword: &str, owner: &str, place: &Name) -> Problem {
    Problem::error(Code::UnknownType, place.span, format!("`{stray}` is not a parameter of `{owner}`"))
        .hint(format!("declare `{keyword} {owner}({stray})`"))
}

/// Adds a file's aliases to `own`, each after those that it mentions.
pub fn declare_aliases(aliases: &[Alias], outer: &Scope, own: &mut Declarations, problems: &mut Vec<Problem>) {
    let scope = outer.with_file(Arc::new(own.clone()));
    let graph = mentions(aliases);
    for group in kosaraju_scc(&graph) {
        let is_recursive = group.len() > 1 || graph.contains_edge(group[0], group[0]);
        for Alias { name, parameters, meaning, .. } in group.iter().map(|node| &aliases[node.index()]) {
            let mut variables = type_parameters(parameters, problems);
            let parameter_count = variables.len();
            let meaning = if is_recursive {
                let message = format!("the alias `{}` stands for a type that contains it", name.text);
                let problem = Problem::error(Code::UnknownType, name.span, message);
                problems.push(problem.hint("a recursive type is declared with `data`"));
                Type::simple(TypeId::TUPLE)
            } else {
                TypeReader { scope: &scope, variables: &mut variables, problems }.read_among(meaning, own)
            };
            problems
                .extend(variables.get_index(parameter_count).map(|it| stray_variable(it, "type", &name.text, name)));
            enter(&mut own.types, name, NamedType { parameter_count, meaning }, problems);
        }
    }
}

/// An edge from each alias to those that it mentions.
fn mentions(aliases: &[Alias]) -> DiGraph<(), ()> {
    let mut graph = DiGraph::new();
    let nodes: FxHashMap<&str, NodeIndex> = aliases.iter().map(|it| (&*it.name.text, graph.add_node(()))).collect();
    for (index, alias) in aliases.iter().enumerate() {
        let mut pending = vec![&alias.meaning];
        while let Some(part) = pending.pop() {
            if let TypeForm::Named(name) = &part.form
                && let Some(&mentioned) = nodes.get(name.as_str())
            {
                graph.add_edge(NodeIndex::new(index), mentioned, ());
            }
            pending.extend(&part.parts);
        }
    }
    graph
}
