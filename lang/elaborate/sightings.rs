//! What each word of a file refers to. Inference notes that as it resolves them, if a survey has asked for it.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::scope::Scope;
use crate::rules::{System, TypeId};
use crate::syntax::tree::{TypeExpr, TypeForm};
use crate::text::Span;

/// What sort of thing a word refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// A function, a relation or a constructor.
    Value,
    /// A `data` or an alias.
    Type,
    /// A field, of all the constructors of one type that have it.
    Field,
    /// A lemma or a property.
    Claim,
    /// A variable or a bound name.
    Variable,
    /// The `T` of `list(T)`.
    TypeVariable,
    /// A parameter in the signature of a function or a relation.
    Parameter,
    /// The name after the `as` of an import.
    Qualifier,
    /// A file.
    Module,
}

/// The spans may be those of whole terms or types, which start with the word.
pub struct Sighting {
    pub span: Span,
    pub role: Role,
    /// Where it is declared, bound or first used. For a field, that is its first constructor.
    pub home: Span,
}

/// What may stand in the place of a hole.
pub enum Wanted {
    /// With the homes of the variables that are in scope there.
    Term(Vec<Span>),
    /// With the constructors of the record's type, if that is known.
    Field(Option<Vec<Span>>),
    Type,
}

#[derive(Default)]
pub struct Sightings {
    pub words: Vec<Sighting>,
    /// Those of variables and parameters, by their homes.
    pub types: FxHashMap<Span, String>,
    /// The place of a `_` that stands for the word being typed.
    pub hole: Option<usize>,
    pub wanted: Option<Wanted>,
    /// Those of the declaration at hand, and then those of its sentence.
    pub(super) type_variables: IndexMap<String, Span>,
}

impl Sightings {
    pub(super) fn see(&mut self, span: Span, role: Role, home: Span) {
        self.words.push(Sighting { span, role, home });
    }

    pub(super) fn is_hole(&self, span: Span) -> bool {
        self.hole.is_some_and(|hole| (span.start..span.end).contains(&hole))
    }

    pub(super) fn see_type_variable(&mut self, name: &str, span: Span) {
        let home = *self.type_variables.entry(name.to_owned()).or_insert(span);
        self.see(span, Role::TypeVariable, home);
        if self.is_hole(span) {
            self.wanted = Some(Wanted::Type);
        }
    }

    /// False if a name in it is unknown or ambiguous.
    pub(super) fn see_type(&mut self, expr: &TypeExpr, scope: &Scope) -> bool {
        let (mut pending, mut is_clear) = (vec![expr], true);
        while let Some(part) = pending.pop() {
            match &part.form {
                TypeForm::Variable(name) => self.see_type_variable(name, part.span),
                TypeForm::Named(name) => match scope.type_place(name) {
                    Some(home) => self.see(part.span, Role::Type, home),
                    None => is_clear = false,
                },
                TypeForm::Tuple | TypeForm::Arrow => {}
            }
            pending.extend(part.parts.iter().rev());
        }
        is_clear
    }

    pub(super) fn see_field(&mut self, system: &System, owner: TypeId, name: &str, span: Span) {
        let mut constructors = system[owner].constructors.iter().map(|&id| &system[id]);
        if let Some(first) = constructors.find(|it| it.field_names.iter().any(|field| field == name)) {
            self.see(span, Role::Field, first.span);
        }
    }
}
