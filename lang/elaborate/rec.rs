//! REC specifications to the rewrite system.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declare::{MOST_FIELDS, enter};
use super::imports::ReadFile;
use super::inclusion::gather;
use super::scope::{Declarations, Entity, NamedType, Scope};
use super::wellformed::find_overlap;
use super::world::CheckedQuery;
use crate::rules::{
    Binding, ConId, Constructor, Control, DataType, FunId, Function, FunctionKind, Goal, Query, Rule, System,
};
use crate::rules::{Notation, Term, Type, TypeHead, TypeId, Variable};
use crate::stack::deep;
use crate::syntax::rec::{Entry, Operation, RecTerm, Rewrite};
use crate::syntax::tree::Name;
use crate::text::{Code, FileId, Problem, Sources, Span, closest, plural};

pub(super) fn load(
    system: &mut System,
    sources: &mut Sources,
    file: FileId,
    read: ReadFile,
    problems: &mut Vec<Problem>,
) -> Option<(Arc<Declarations>, Vec<CheckedQuery>)> {
    let entries = gather(sources, file, read).map_err(|problem| problems.push(problem)).ok()?;

    let before = problems.len();
    let own = Arc::new(declare(system, &entries, problems));
    if problems.len() > before {
        return None;
    }
    let scope = Scope::default().with_file(own.clone());
    let mut sorts = FxHashMap::default();
    let mut queries = Vec::new();
    for entry in &entries {
        let outcome = match entry {
            Entry::Variables(names, sort) => {
                problems.extend(names.iter().filter_map(|name| name_clash(system, &own, name)));
                let sort = sort_named(&scope, sort);
                sort.map(|id| sorts.extend(names.iter().map(|name| (&*name.text, id))))
            }
            Entry::Rewrite(rewrite) => {
                let reader = Reader { system, scope: &scope, sorts: &sorts, variables: IndexMap::new() };
                reader.rule(rewrite, problems).map(|(id, rule)| system[id].rules.push(rule))
            }
            Entry::Eval(term) => evaluation(system, &scope, term).map(|query| queries.push(query)),
            Entry::Meta(span) => {
                Err(Problem::warning(Code::MetaSkipped, *span, "this META block is skipped: its program is never run"))
            }
            _ => Ok(()),
        };
        problems.extend(outcome.err());
    }
    for &(entity, _) in own.values.values() {
        let Entity::Function(id) = entity else { continue };
        let Some(overlap) = find_overlap(system[id].rules.iter(), |_| true) else { continue };
        let [call, ..] = overlap.show(system);
        let problem = Problem::warning(Code::Overlap, overlap.rules[1].span, format!("two rules apply to `{call}`"));
        problems.push(problem.also(overlap.rules[0].span, "this one comes first, and wins"));
    }
    Some((own, queries))
}

fn sort_named(scope: &Scope, name: &Name) -> Result<TypeId, Problem> {
    Ok(scope.type_named(&name.text, name.span)?.id().expect("REC has no aliases"))
}

/// Case says nothing in REC, so only its arguments can tell an operation from a variable of the same name.
fn name_clash(system: &System, own: &Declarations, variable: &Name) -> Option<Problem> {
    let &(entity, declared) = own.values.get(&variable.text)?;
    let message = |other| format!("the variable `{}` has the name of {other}", variable.text);
    let problem = match entity.signature(system).0 {
        [] => Problem::error(Code::DuplicateName, variable.span, message("a constant")),
        _ => Problem::warning(Code::DuplicateName, variable.span, message("an operation")),
    };
    Some(problem.also(declared, "declared here").hint("rename one of them"))
}

fn declare(system: &mut System, entries: &[Entry], problems: &mut Vec<Problem>) -> Declarations {
    let mut own = Declarations::default();
    for entry in entries {
        let Entry::Sort(name) = entry else { continue };
        own.types.entry(name.text.clone()).or_insert_with(|| {
            system.types.push(DataType {
                name: name.text.clone(),
                parameter_count: 0,
                constructors: Vec::new(),
                numeric: None,
            });
            (NamedType::data(system, TypeId(system.types.len() - 1)), name.span)
        });
    }
    let scope = Scope::default().with_file(Arc::new(own.clone()));
    // In REC a term that no rule rewrites is a normal form, so an operation without rules is a constructor.
    let roots = entries
        .iter()
        .filter_map(|entry| if let Entry::Rewrite(rewrite) = entry { Some(&*rewrite.left.form) } else { None });
    let defined: FxHashSet<&str> = roots.collect();
    for entry in entries {
        let Entry::Operation(operation) = entry else { continue };
        match add_operation(
            system,
            &scope,
            operation,
            operation.is_constructor || !defined.contains(&*operation.name.text),
        ) {
            Ok(entity) => enter(&mut own.values, &operation.name, entity, problems),
            Err(problem) => problems.push(problem),
        }
    }
    own.types.values().filter_map(|(sort, _)| sort.id()).for_each(|id| system.classify(id));
    own
}

fn add_operation(
    system: &mut System,
    scope: &Scope,
    operation: &Operation,
    is_constructor: bool,
) -> Result<Entity, Problem> {
    let sort = |name: &Name| sort_named(scope, name);
    let parameters: Vec<Type> =
        operation.parameters.iter().map(|name| sort(name).map(Type::simple)).collect::<Result<_, _>>()?;
    let (owner, Name { text: name, span }) = (sort(&operation.result)?, operation.name.clone());
    if parameters.len() > MOST_FIELDS {
        return Err(Problem::error(Code::TooLarge, span, format!("more than {MOST_FIELDS} parameters")));
    }
    if is_constructor {
        let id = ConId(system.constructors.len());
        system.constructors.push(Constructor { name, fields: parameters, span, ..Constructor::unnamed(owner) });
        system[owner].constructors.push(id);
        return Ok(Entity::Constructor(id));
    }
    let (kind, result) = (FunctionKind::Function, Type::simple(owner));
    let id = system.add_function(Function {
        control: Control::Plain,
        name,
        kind,
        type_variables: Vec::new(),
        parameters,
        result,
        rules: Vec::new(),
        lemmas: Vec::new(),
        notation: Notation::Call,
        span,
    });
    Ok(Entity::Function(id))
}

pub(super) fn evaluation(system: &System, scope: &Scope, term: &RecTerm) -> Result<CheckedQuery, Problem> {
    let (value, value_type) =
        Reader { system, scope, sorts: &FxHashMap::default(), variables: IndexMap::new() }.infer(term)?;
    Ok(CheckedQuery::alone(Query { value, goals: Vec::new(), variables: Vec::new(), value_type, span: term.span }))
}

/// Reads the terms of one rule.
struct Reader<'a> {
    system: &'a System,
    scope: &'a Scope,
    sorts: &'a FxHashMap<&'a str, TypeId>,
    /// The sort of each, and where it first occurs.
    variables: IndexMap<String, (TypeId, Span)>,
}

impl Reader<'_> {
    fn rule(mut self, rewrite: &Rewrite, warnings: &mut Vec<Problem>) -> Result<(FunId, Rule), Problem> {
        let (left, sort) = self.infer(&rewrite.left)?;
        let not_a_call = || {
            Problem::error(
                Code::LeftHandSide,
                rewrite.left.span,
                "a rule must rewrite an operation declared under OPNS",
            )
        };
        let id = left.as_function().ok_or_else(not_a_call)?;
        let (matched, mut conditions) = (self.variables.len(), Vec::new());
        for condition in &rewrite.conditions {
            let (left, sort) = self.infer(&condition.left)?;
            let relation = if condition.equal { Goal::Equal } else { Goal::Differ };
            conditions.push(relation(left, self.check(&condition.right, &sort)?));
        }
        // Narrowing can solve a condition for a new variable, but may as well leave it open.
        for (name, &(_, span)) in &self.variables[matched..] {
            let message = format!("the variable `{name}` does not occur on the left of its rule");
            let problem = Problem::warning(Code::UnboundVariable, span, message);
            warnings.push(problem.hint("rewriting gives it no value, so Talos searches for one"));
        }
        let bound = self.variables.len();
        let right = self.check(&rewrite.right, &sort)?;
        if let Some((name, &(_, span))) = self.variables.get_index(bound) {
            let message = format!("the variable `{name}` occurs only on the right of its rule");
            let problem = Problem::error(Code::UnboundVariable, span, message);
            return Err(problem.also(rewrite.left.span, "this gives it no value"));
        }
        let variable =
            |(name, (sort, _))| Variable { name, eager: false, binding: Binding::Free, ty: Type::simple(sort) };
        Ok((
            id,
            Rule {
                left,
                right,
                conditions,
                variables: self.variables.into_iter().map(variable).collect(),
                span: rewrite.span,
            },
        ))
    }

    fn check(&mut self, term: &RecTerm, expected: &Type) -> Result<Term, Problem> {
        let (checked, found) = deep(|| self.infer(term))?;
        let name = |sort: &Type| if let TypeHead::Data(id) = sort.head() { &*self.system[id].name } else { "" };
        if found != *expected {
            return Err(Problem::error(
                Code::TypeMismatch,
                term.span,
                format!("expected sort `{}`, found `{}`", name(expected), name(&found)),
            ));
        }
        Ok(checked)
    }

    fn infer(&mut self, term: &RecTerm) -> Result<(Term, Type), Problem> {
        let name = &*term.form;
        if let Some(&sort) = self.sorts.get(name).filter(|_| term.parts.is_empty()) {
            let entry = self.variables.entry(name.to_owned());
            let variable = Term::variable(entry.index());
            entry.or_insert((sort, term.span));
            return Ok((variable, Type::simple(sort)));
        }
        let entity = self.scope.value(name, term.span)?.ok_or_else(|| {
            let meant = closest(name, self.scope.value_names().chain(self.sorts.keys().copied()));
            Problem::error(Code::UnknownName, term.span, format!("unknown name `{name}`"))
                .maybe_hint(meant.map(|meant| format!("did you mean `{meant}`?")))
        })?;
        let (parameters, result) = entity.signature(self.system);
        if parameters.len() != term.parts.len() {
            let message =
                format!("`{name}` takes {}, but has {} here", plural(parameters.len(), "argument"), term.parts.len());
            return Err(
                Problem::error(Code::ArgumentCount, term.span, message).also(entity.span(self.system), "declared here")
            );
        }
        let arguments =
            term.parts.iter().zip(parameters).map(|(part, sort)| self.check(part, sort)).collect::<Result<_, _>>()?;
        Ok(match entity {
            Entity::Constructor(id) => (self.system.construct(id, arguments), result),
            Entity::Function(id) => (Term::call(id, arguments), result),
        })
    }
}
