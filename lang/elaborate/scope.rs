//! What each name means in a file.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::advice::{foreign_type, missing_type_import};
use crate::rules::{ConId, FunId, System, Type, TypeHead, TypeId};
use crate::text::{Code, Fix, Hint, Problem, Span, closest};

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
            Entity::Constructor(id) => (&system[id].fields, system.generic_type(system[id].owner)),
        }
    }
}

/// What the name of a `data` or of an alias stands for, over its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedType {
    pub parameter_count: usize,
    pub meaning: Type,
}

impl NamedType {
    pub fn data(system: &System, id: TypeId) -> NamedType {
        NamedType { parameter_count: system[id].parameter_count, meaning: system.generic_type(id) }
    }

    pub fn id(&self) -> Option<TypeId> {
        if let TypeHead::Data(id) = self.meaning.head() { Some(id) } else { None }
    }
}

/// The names of one name space, each with its place.
pub type Names<T> = IndexMap<String, (T, Span)>;

/// The names that one file declares.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    pub values: Names<Entity>,
    pub types: Names<NamedType>,
    /// Those that it keeps to itself, and that are here only for messages.
    pub private: Names<()>,
    /// Whether these are second names, such as `core::length`, which are not offered.
    pub are_synonyms: bool,
}

impl Declarations {
    /// Without the names that are declared at `private`.
    pub fn exported(&self, is_private: impl Fn(&str, Span) -> bool) -> Declarations {
        let mut exported = self.clone();
        let Declarations { values, types, private, .. } = &mut exported;
        let mut keeps = |name: &String, span: Span| {
            private.extend(is_private(name, span).then(|| (name.clone(), ((), span))));
            !is_private(name, span)
        };
        values.retain(|name, (_, span)| keeps(name, *span));
        types.retain(|name, (_, span)| keeps(name, *span));
        exported
    }

    pub fn qualified(&self, qualifier: &str, are_synonyms: bool) -> Declarations {
        fn rename<T: Clone>(names: &Names<T>, qualifier: &str) -> Names<T> {
            names.iter().map(|(name, entry)| ([qualifier, "::", name].concat(), entry.clone())).collect()
        }
        Declarations {
            values: rename(&self.values, qualifier),
            types: rename(&self.types, qualifier),
            private: rename(&self.private, qualifier),
            are_synonyms,
        }
    }
}

/// Files side by side. A name that two of them declare cannot be used.
pub type Layer = Vec<Arc<Declarations>>;

/// Layers of files. A later layer shadows an earlier one.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    layers: Vec<Layer>,
}

impl Scope {
    pub fn with_layers(&self, layers: impl IntoIterator<Item = Layer>) -> Scope {
        Scope { layers: self.layers.iter().cloned().chain(layers).collect() }
    }

    pub fn with_file(&self, file: Arc<Declarations>) -> Scope {
        self.with_layers([vec![file]])
    }

    fn find<T: PartialEq + 'static>(
        &self,
        name: &str,
        span: Span,
        table: impl Fn(&Declarations) -> &Names<T>,
    ) -> Result<Option<&(T, Span)>, Problem> {
        for layer in self.layers.iter().rev() {
            let mut meanings = layer.iter().filter_map(|file| table(file).get(name));
            let Some(entry @ (meaning, first)) = meanings.next() else { continue };
            let Some((_, second)) = meanings.find(|(other, _)| other != meaning) else { return Ok(Some(entry)) };
            let spellings = self.qualified_spellings(name, &table);
            let problem = Problem::error(Code::AmbiguousName, span, format!("`{name}` is declared in two files"));
            return Err(problem.also(*first, "here").also(*second, "and here").hint(match &spellings[..] {
                [.., this, that] => {
                    Hint::new(format!("write `{this}` or `{that}`"), [this, that].map(|it| Fix::respell(span, it)))
                }
                _ => "rename one of them".into(),
            }));
        }
        Ok(None)
    }

    /// The qualified names that end in `name`.
    fn qualified_spellings<T: 'static>(&self, name: &str, table: impl Fn(&Declarations) -> &Names<T>) -> Vec<&str> {
        let names = self.files().flat_map(|file| table(file).keys().map(String::as_str).collect::<Vec<_>>());
        names.filter(|other| other.split_once("::").is_some_and(|(_, plain)| plain == name)).collect()
    }

    pub fn value(&self, name: &str, span: Span) -> Result<Option<Entity>, Problem> {
        Ok(self.find(name, span, |file| &file.values)?.map(|&(entity, _)| entity))
    }

    pub fn type_named(&self, name: &str, span: Span) -> Result<&NamedType, Problem> {
        self.find(name, span, |file| &file.types)?.map(|(named, _)| named).ok_or_else(|| {
            let known = self.offered().flat_map(|file| file.types.keys().map(String::as_str));
            let qualified = self.qualified_spellings(name, |file| &file.types).pop();
            let is_known = |meant: &&str| self.files().any(|file| file.types.contains_key(*meant));
            let question = |meant| Hint::did_you_mean(span, meant);
            let hint = qualified
                .map(question)
                .or_else(|| missing_type_import(name))
                .or_else(|| foreign_type(name).filter(is_known).or_else(|| closest(name, known)).map(question));
            let unknown = || Problem::error(Code::UnknownType, span, format!("unknown type `{name}`")).maybe_hint(hint);
            self.refusal_of_private(name, span).unwrap_or_else(unknown)
        })
    }

    /// Where the type that `name` means is declared.
    pub fn type_place(&self, name: &str) -> Option<Span> {
        self.find(name, Span::default(), |file| &file.types).ok()?.map(|&(_, span)| span)
    }

    /// The error for a name that an imported file keeps to itself.
    pub fn refusal_of_private(&self, name: &str, span: Span) -> Option<Problem> {
        let &((), declared) = self.files().find_map(|file| file.private.get(name))?;
        let problem = Problem::error(Code::Private, span, format!("`{name}` is private to its file"));
        Some(problem.also(declared, "declared here"))
    }

    /// The name of a value that was imported with `as`.
    pub fn qualified_value(&self, name: &str) -> Option<&str> {
        self.qualified_spellings(name, |file| &file.values).first().copied()
    }

    pub fn values_qualified_by(&self, qualifier: &str) -> Vec<&str> {
        let names = self.files().flat_map(|file| file.values.keys().map(String::as_str));
        names.filter(|name| name.split_once("::").is_some_and(|(own, _)| own == qualifier)).collect()
    }

    /// Where the type and the value called `name` are declared.
    pub fn places(&self, name: &str) -> Vec<Span> {
        let ty = self.files().filter_map(|file| file.types.get(name)).map(|&(_, span)| span).last();
        let value = self.files().filter_map(|file| file.values.get(name)).map(|&(_, span)| span).last();
        ty.into_iter().chain(value).filter(|span| *span != Span::default()).collect()
    }

    pub fn value_names(&self) -> impl Iterator<Item = &str> {
        self.offered().flat_map(|file| file.values.keys().map(String::as_str))
    }

    /// The types that `fits` accepts, of the latest layer that has any.
    pub fn nearest_types(&self, fits: impl Fn(TypeId) -> bool) -> IndexSet<TypeId> {
        let of_layer = |layer: &Layer| -> IndexSet<TypeId> {
            let named = layer.iter().flat_map(|file| file.types.values());
            named.filter_map(|(named, _)| named.id()).filter(|&id| fits(id)).collect()
        };
        self.layers.iter().rev().map(of_layer).find(|found| !found.is_empty()).unwrap_or_default()
    }

    fn files(&self) -> impl Iterator<Item = &Arc<Declarations>> {
        self.layers.iter().flatten()
    }

    fn offered(&self) -> impl Iterator<Item = &Arc<Declarations>> {
        self.files().filter(|file| !file.are_synonyms)
    }

    /// What `+` or `<` means: the function `name` of a file that declares `number` itself, else the prelude's.
    pub fn number_operator(&self, system: &System, name: &str) -> Option<FunId> {
        let is_data = |(named, _): &(NamedType, Span)| named.id().is_some_and(|id| system[id].name == "number");
        let own = self.layers.last()?.iter().find(|file| file.types.get("number").is_some_and(is_data))?;
        if let Some(&(Entity::Function(id), _)) = own.values.get(name) { Some(id) } else { None }
    }
}
