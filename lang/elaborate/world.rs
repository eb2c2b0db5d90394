//! A checked program, and the queries that are put to it.

use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::define::Definer;
use super::generics::Generics;
use super::imports::Imported;
use super::rec;
use super::scope::{Declarations, Entity, Scope};
use super::tables::Intake;
use crate::rules::print::show_type;
use crate::rules::{Actions, Dialect, FunId, Query, System, Term, Type, TypeId};
use crate::syntax::parse_query;
use crate::syntax::rec::parse_rec_term;
use crate::text::{Code, FileId, Problem, Sources, Span};

#[derive(Clone, Debug)]
pub struct CheckedQuery {
    pub query: Query,
    pub expected: Option<Vec<Query>>,
    /// If its value is written as a list, the type of each element, since they may differ.
    pub element_types: Arc<[Type]>,
}

impl CheckedQuery {
    pub fn alone(query: Query) -> CheckedQuery {
        CheckedQuery { query, expected: None, element_types: Arc::default() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct World {
    pub system: System,
    pub sources: Sources,
    /// What a query outside any file sees.
    pub scope: Scope,
    pub queries: Arc<[CheckedQuery]>,
    /// The files that were asked for, as opposed to imported.
    pub roots: Vec<FileId>,
    /// Where imports are looked for, after the importer's own folder.
    pub folders: Vec<PathBuf>,
    pub intake: Intake,
    /// The names of the parameters of each relation that has no written clause, and so can be given facts.
    pub(super) columns: FxHashMap<FunId, Arc<[String]>>,
    pub generics: Generics,
    pub(super) prelude: Scope,
    /// `None` for a file with errors.
    pub(super) modules: IndexMap<PathBuf, Option<Arc<Checked>>>,
}

/// One file.
#[derive(Clone, Debug)]
pub(super) struct Checked {
    pub file: FileId,
    pub own: Arc<Declarations>,
    pub exported: Arc<Declarations>,
    pub imported: Imported,
    /// Those that are not built in.
    pub functions: Vec<FunId>,
    pub queries: Vec<CheckedQuery>,
}

impl World {
    /// The functions of the files that were asked for, and of what a REC file among them includes.
    pub fn own_functions(&self) -> Vec<FunId> {
        let roots = self.modules.values().flatten().filter(|checked| self.roots.contains(&checked.file));
        roots.flat_map(|checked| checked.functions.iter().copied()).collect()
    }

    /// A declared function, and then its instances at the other types of numbers that it is generic over.
    pub fn numeric_instances(&self, id: FunId) -> Vec<FunId> {
        let keys = self.generics.written(id).map(|template| template.numeric_keys()).unwrap_or_default();
        let others = keys.into_iter().skip(1).filter_map(|key| self.generics.instances.get(&(id, key)).copied());
        [id].into_iter().chain(others).collect()
    }

    /// Checks the query that is the text of `file`. The functions that it needs are added.
    pub fn query(&mut self, file: FileId, problems: &mut Vec<Problem>) -> Option<CheckedQuery> {
        if self.system.dialect == Dialect::Rec {
            let term = parse_rec_term(file, &self.sources);
            if let Some(ground) = term.and_then(|term| rec::evaluation(&self.system, &self.scope, &term).ok()) {
                return Some(ground);
            }
        }
        let parsed = parse_query(file, self.sources.get(file).text()).map_err(|found| problems.extend(found)).ok()?;
        let scope = self.scope.clone();
        Definer::new(self, &scope, problems).query(&parsed)
    }

    /// Where to report what the program as a whole lacks.
    pub(super) fn start(&self) -> Span {
        Span { file: self.roots.last().copied().unwrap_or_default(), start: 0, end: 0 }
    }

    /// The query whose value is the steps of `main`.
    pub fn main(&self) -> Result<Query, Problem> {
        let start = self.start();
        let refuse = |span, message| {
            Problem::error(Code::Main, span, message).hint("`import io.`, and declare `function main:io(unit).`")
        };
        let Some(Entity::Function(id)) = self.scope.value("main", start)? else {
            return Err(refuse(start, "there is no `main` to perform".to_owned()));
        };
        let (main, ty) = (&self.system[id], Type::arrows(&self.system[id].parameters, self.system[id].result.clone()));
        let takes_it = |actions: &&Actions| self.system[actions.program].parameters[0] == ty;
        let Some(actions) = self.system.actions.as_ref().filter(takes_it) else {
            let shown = show_type(&self.system, &ty, &main.type_variables);
            return Err(refuse(main.span, format!("`main` has type `{shown}`, and not `io(unit)`")));
        };
        let value = Term::call(actions.program, vec![Term::call(id, Vec::new())]);
        // It is never evaluated wholly, so the functions in it ask nothing of an engine.
        let value_type = Type::simple(TypeId::TUPLE);
        Ok(Query { value, goals: Vec::new(), variables: Vec::new(), value_type, span: main.span })
    }

    pub fn type_of(&mut self, file: FileId, problems: &mut Vec<Problem>) -> Option<Type> {
        let parsed = parse_query(file, self.sources.get(file).text()).map_err(|found| problems.extend(found)).ok()?;
        let scope = self.scope.clone();
        let mut definer = Definer::new(self, &scope, problems);
        match &parsed.value {
            Some(term) if parsed.goals.is_empty() => definer.reader().type_of(term),
            _ => definer.reader().query(&parsed).map(|query| query.value_type),
        }
    }
}
