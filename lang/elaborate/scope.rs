//! What each name means in a file.

use std::sync::Arc;

use indexmap::IndexMap;

use super::advice::{foreign_type, missing_type_import};
use crate::rules::{ConId, FunId, System, Type, TypeId};
use crate::text::{Code, Problem, Span, closest};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entity {
    Constructor(ConId),
    Function(FunId),
}

impl Entity {
    pub fn span(self, system: &System) -> Span {
        match self {
            Entity::Constructor(id) => system[id].span,
            Entity::Function(id) => system[id].span,
        }
    }

    /// The types of the parameters and of the result.
    pub fn signature(self, system: &System) -> (&[Type], Type) {
        match self {
            Entity::Function(id) => (&system[id].parameters, system[id].result.clone()),
            Entity::Constructor(id) => {
                let owner = system[id].owner;
                (
                    &system[id].fields,
                    Type::data(owner, (0..system[owner].parameter_count).map(Type::variable).collect()),
                )
            }
        }
    }
}

/// The names that one file declares, each with its place.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    pub values: IndexMap<String, (Entity, Span)>,
    pub types: IndexMap<String, (TypeId, Span)>,
}

/// Layers of files. A later layer shadows an earlier one; within a layer, a name must be unique to be used.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    layers: Vec<Vec<Arc<Declarations>>>,
}

impl Scope {
    pub fn with_layer(&self, files: Vec<Arc<Declarations>>) -> Scope {
        Scope { layers: self.layers.iter().cloned().chain([files]).collect() }
    }

    fn find<T: Copy + PartialEq>(
        &self,
        name: &str,
        span: Span,
        table: impl Fn(&Declarations) -> &IndexMap<String, (T, Span)>,
    ) -> Result<Option<T>, Problem> {
        for layer in self.layers.iter().rev() {
            let mut meanings = layer.iter().filter_map(|file| table(file).get(name));
            let Some(&(meaning, first)) = meanings.next() else { continue };
            let Some(&(_, second)) = meanings.find(|(other, _)| *other != meaning) else { return Ok(Some(meaning)) };
            let problem = Problem::error(Code::AmbiguousName, span, format!("`{name}` is declared in two files"));
            return Err(problem.also(first, "here").also(second, "and here").hint("rename one of them"));
        }
        Ok(None)
    }

    pub fn value(&self, name: &str, span: Span) -> Result<Option<Entity>, Problem> {
        self.find(name, span, |file| &file.values)
    }

    pub fn type_named(&self, name: &str, span: Span) -> Result<TypeId, Problem> {
        self.find(name, span, |file| &file.types)?.ok_or_else(|| {
            let known = self.files().flat_map(|file| file.types.keys().map(String::as_str));
            let meant =
                || foreign_type(name).or_else(|| closest(name, known)).map(|meant| format!("did you mean `{meant}`?"));
            Problem::error(Code::UnknownType, span, format!("unknown type `{name}`"))
                .maybe_hint(missing_type_import(name).or_else(meant))
        })
    }

    /// Where the type and the value called `name` are declared.
    pub fn places(&self, name: &str) -> Vec<Span> {
        let ty = self.files().filter_map(|file| file.types.get(name)).map(|&(_, span)| span).last();
        let value = self.files().filter_map(|file| file.values.get(name)).map(|&(_, span)| span).last();
        ty.into_iter().chain(value).filter(|span| *span != Span::default()).collect()
    }

    pub fn value_names(&self) -> impl Iterator<Item = &str> {
        self.files().flat_map(|file| file.values.keys().map(String::as_str))
    }

    fn files(&self) -> impl Iterator<Item = &Arc<Declarations>> {
        self.layers.iter().flatten()
    }

    /// What `+` or `<` means: the function `name` of a file that declares `number` itself, else the prelude's.
    pub fn number_operator(&self, name: &str) -> Option<FunId> {
        let own = self.layers.last()?.iter().find(|file| file.types.contains_key("number"))?;
        if let Some(&(Entity::Function(id), _)) = own.values.get(name) { Some(id) } else { None }
    }
}
