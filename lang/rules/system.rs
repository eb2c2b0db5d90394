//! Everything that a program declares.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::table::Table;
use super::{Actions, ConId, Control, FunId, Head, Notation, Primitive, Rule, Term, Type, TypeHead, TypeId};
use crate::revisits::Revisits;
use crate::text::{FileId, Span};

#[derive(Clone, Debug)]
pub struct DataType {
    pub name: String,
    pub parameter_count: usize,
    pub constructors: Vec<ConId>,
    /// Zero and successor, if the type has just that shape.
    pub numeric: Option<(ConId, ConId)>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: String,
    pub owner: TypeId,
    pub fields: Vec<Type>,
    /// Empty if the fields have no names.
    pub field_names: Vec<String>,
    /// Whether its fields can be named only where it can be itself.
    pub is_private: bool,
    pub collection: Option<Collection>,
    pub span: Span,
}

/// A type of the prelude whose constructors are never printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collection {
    Dict,
    Set,
}

impl Constructor {
    pub fn unnamed(owner: TypeId) -> Constructor {
        let (name, fields, field_names, span) = Default::default();
        Constructor { name, owner, fields, field_names, is_private: false, collection: None, span }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    Function,
    Nondeterministic,
    Relation,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    /// It is `Function` only if the control is plain.
    pub kind: FunctionKind,
    pub control: Control,
    pub type_variables: Vec<String>,
    pub parameters: Vec<Type>,
    pub result: Type,
    /// The equations in source order, with `otherwise` spelled out. See also [`System::clauses`].
    pub rules: Vec<Rule>,
    pub lemmas: Vec<Rule>,
    pub notation: Notation,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Claim {
    pub name: String,
    pub is_lemma: bool,
    pub equations: Vec<Rule>,
    pub span: Span,
}

/// The syntax in which terms are printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Talos,
    Rec,
}

#[derive(Clone, Debug)]
pub struct System {
    pub types: Vec<DataType>,
    pub constructors: Vec<Constructor>,
    /// Shared, since each query may add to a copy of the system.
    pub functions: Vec<Arc<Function>>,
    /// The relations whose facts came from a file or a host. They have no rules.
    pub tables: FxHashMap<FunId, Arc<Table>>,
    pub ranging: FxHashMap<FunId, super::Ranging>,
    pub claims: Vec<Claim>,
    pub dialect: Dialect,
    /// The modules of the prelude that were imported.
    pub library: Vec<FileId>,
    /// Present once the module `io` has been loaded.
    pub actions: Option<Actions>,
}

impl Default for System {
    /// Only what cannot be declared in Talos: the types of functions, tuples and literals, and primitives.
    fn default() -> System {
        let data = |name: &str| DataType {
            name: name.to_owned(),
            parameter_count: 0,
            constructors: Vec::new(),
            numeric: None,
        };
        System {
            ranging: FxHashMap::default(),
            types: vec![
                data("->"),
                DataType { constructors: vec![ConId::TUPLE], ..data("") },
                data("char"),
                data("int"),
                data("float"),
            ],
            constructors: [TypeId::TUPLE, TypeId::CHAR, TypeId::INT, TypeId::FLOAT].map(Constructor::unnamed).into(),
            functions: Primitive::declarations().into_iter().map(Arc::new).collect(),
            tables: FxHashMap::default(),
            claims: Vec::new(),
            dialect: Dialect::Talos,
            library: Vec::new(),
            actions: None,
        }
    }
}

impl System {
    pub fn add_function(&mut self, function: Function) -> FunId {
        self.functions.push(Arc::new(function));
        FunId(self.functions.len() - 1)
    }

    /// A type at its own parameters.
    pub fn generic_type(&self, id: TypeId) -> Type {
        Type::data(id, (0..self[id].parameter_count).map(Type::variable).collect())
    }

    /// Records whether a type whose constructors are all declared is shaped like `zero | suc`.
    pub fn classify(&mut self, id: TypeId) {
        let &[first, second] = &self[id].constructors[..] else { return };
        let is_numeric =
            |&(zero, suc): &(ConId, ConId)| self[zero].fields.is_empty() && self[suc].fields == [Type::simple(id)];
        self[id].numeric = [(first, second), (second, first)].into_iter().find(is_numeric);
    }

    /// Zero and successor of the type that `constructor` belongs to.
    pub fn numeric(&self, constructor: ConId) -> Option<(ConId, ConId)> {
        self[self[constructor].owner].numeric
    }

    /// `none` and `some`, if the type is the prelude's `option` or is declared just like it.
    pub fn option_constructors(&self, id: TypeId) -> Option<[ConId; 2]> {
        let &[none, some] = &self[id].constructors[..] else { return None };
        let is = |id: ConId, name, fields: &[Type]| self[id].name == name && self[id].fields == fields;
        (is(none, "none", &[]) && is(some, "some", &[Type::variable(0)])).then_some([none, some])
    }

    /// False if it is plain that every part of `ty` has endlessly many values.
    pub fn may_mention_finite(&self, ty: &Type) -> bool {
        const MOST_PARTS: usize = 256;
        let mut pending = vec![ty];
        for _ in 0..MOST_PARTS {
            let Some(part) = pending.pop() else { return false };
            if let TypeHead::Data(id) = part.head()
                && id != TypeId::TUPLE
                && !self[id].constructors.is_empty()
                && !self.fields_of(id).any(|field| field.head() == part.head())
            {
                return true;
            }
            pending.extend(part.arguments());
        }
        true
    }

    /// Whether a value of this type can be or hold a function, whatever its type variables are.
    pub fn holds_functions(&self, ty: &Type) -> bool {
        self.holds_functions_by(ty, |_| true)
    }

    /// The same, for values that are built with only some of the constructors.
    pub fn holds_functions_by(&self, ty: &Type, is_used: impl Fn(ConId) -> bool) -> bool {
        let (mut pending, mut entered, mut revisits) = (vec![ty], FxHashSet::default(), Revisits::default());
        while let Some(part) = pending.pop() {
            match part.head() {
                TypeHead::Data(TypeId::ARROW) => return true,
                TypeHead::Data(id) if !revisits.is_repeat(|| (id, part.arguments().as_ptr())) => {
                    pending.extend(part.arguments());
                    if entered.insert(id) {
                        let used = self[id].constructors.iter().filter(|&&constructor| is_used(constructor));
                        pending.extend(used.flat_map(|&constructor| &self[constructor].fields));
                    }
                }
                TypeHead::Data(_) | TypeHead::Variable(_) => {}
            }
        }
        false
    }

    pub fn holds_actions(&self, ty: &Type) -> bool {
        self.actions.as_ref().is_some_and(|actions| ty.has_part(|part| part.head() == TypeHead::Data(actions.ty)))
    }

    /// The fields of all the constructors of a type.
    pub fn fields_of(&self, id: TypeId) -> impl Iterator<Item = &Type> {
        self[id].constructors.iter().flat_map(|&constructor| &self[constructor].fields)
    }

    /// Whether `constructor` makes a node of a `dict`, whose fields only its module knows how to choose.
    pub fn has_invariant(&self, constructor: ConId) -> bool {
        self[constructor].collection == Some(Collection::Dict) && !self[constructor].fields.is_empty()
    }

    pub fn successor(&self, zero: ConId) -> ConId {
        self.numeric(zero).map_or(zero, |(_, suc)| suc)
    }

    /// `constructor(arguments)`, as a numeral where it is one.
    pub fn construct(&self, constructor: ConId, mut arguments: Vec<Term>) -> Term {
        match self.numeric(constructor) {
            Some((zero, _)) if zero == constructor => Term::numeral(zero, 0u8),
            Some((zero, _)) if arguments.len() == 1 => Term::plus(zero, arguments.remove(0), 1u8),
            _ if arguments.len() < self[constructor].fields.len() => Term::new(Head::Curried(constructor), arguments),
            _ => Term::new(Head::Constructor(constructor), arguments),
        }
    }

    /// How many more arguments a root with `given` arguments can take.
    pub fn missing_arguments(&self, head: &Head, given: usize) -> usize {
        match head {
            Head::Curried(id) => self[*id].fields.len().saturating_sub(given),
            Head::Function(id) => self[*id].parameters.len().saturating_sub(given),
            _ => 0,
        }
    }

    pub fn is_partial(&self, term: &Term) -> bool {
        self.missing_arguments(term.head(), term.arguments().len()) > 0
    }

    /// Whether the root is a call that can be evaluated.
    pub fn is_redex(&self, term: &Term) -> bool {
        matches!(term.head(), Head::Function(_) | Head::If | Head::Equal | Head::Apply) && !self.is_partial(term)
    }

    /// `function(arguments)`, filling up a partial application first.
    pub fn apply(&self, function: &Term, arguments: &[Term]) -> Term {
        let taken = self.missing_arguments(function.head(), function.arguments().len()).min(arguments.len());
        let filled = || [function.arguments(), &arguments[..taken]].concat();
        let function = match function.head() {
            Head::Curried(id) if taken > 0 => self.construct(*id, filled()),
            Head::Function(id) if taken > 0 => Term::call(*id, filled()),
            _ => function.clone(),
        };
        match (function.head(), &arguments[taken..]) {
            (_, []) => function,
            (Head::Apply, rest) => function.with_arguments([function.arguments(), rest].concat()),
            (_, rest) => Term::new(Head::Apply, [&[function], rest].concat()),
        }
    }

    /// The functions that the equations of `function` mention.
    pub fn callees(&self, function: FunId) -> impl Iterator<Item = FunId> {
        self[function].rules.iter().flat_map(|rule| rule.patterns().iter().chain(rule.body())).flat_map(Term::functions)
    }

    /// Of the functions that `roots` can lead to, those that are or call a `nondeterministic function`.
    pub fn nondeterministic<'a>(&self, roots: impl IntoIterator<Item = &'a Term>) -> FxHashSet<FunId> {
        self.leading_to(FunctionKind::Nondeterministic, roots)
    }

    /// Of the functions that `roots` can lead to, those that are or call one of this kind.
    pub fn leading_to<'a>(&self, kind: FunctionKind, roots: impl IntoIterator<Item = &'a Term>) -> FxHashSet<FunId> {
        self.leading_to_any(|id| self[id].kind == kind, roots)
    }

    /// Of the functions that `roots` can lead to, those that are or call one that `is_target`.
    pub fn leading_to_any<'a>(
        &self,
        is_target: impl Fn(FunId) -> bool,
        roots: impl IntoIterator<Item = &'a Term>,
    ) -> FxHashSet<FunId> {
        let reachable = self.reachable(roots);
        let mut callers: FxHashMap<FunId, Vec<FunId>> = FxHashMap::default();
        reachable
            .iter()
            .for_each(|&id| self.callees(id).for_each(|callee| callers.entry(callee).or_default().push(id)));
        let mut pending: Vec<FunId> = reachable.into_iter().filter(|&id| is_target(id)).collect();
        let mut found = FxHashSet::default();
        while let Some(id) = pending.pop() {
            found.insert(id);
            pending.extend(callers.remove(&id).into_iter().flatten());
        }
        found
    }

    /// Every function that evaluating or simplifying `roots` can lead to.
    pub fn reachable<'a>(&self, roots: impl IntoIterator<Item = &'a Term>) -> IndexSet<FunId> {
        let mut found: IndexSet<FunId> = roots.into_iter().flat_map(Term::functions).collect();
        let mut next = 0;
        while let Some(&function) = found.get_index(next) {
            found.extend(self.callees(function));
            found.extend(self[function].lemmas.iter().flat_map(Rule::body).flat_map(Term::functions));
            next += 1;
        }
        found
    }
}

macro_rules! index_by {
    ($id:ty, $table:ident, $entry:ty $(, $unshare:path)?) => {
        impl Index<$id> for System {
            type Output = $entry;

            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.0]
            }
        }

        impl IndexMut<$id> for System {
            fn index_mut(&mut self, id: $id) -> &mut $entry {
                let entry = &mut self.$table[id.0];
                $(let entry = $unshare(entry);)?
                entry
            }
        }
    };
}

index_by!(TypeId, types, DataType);
index_by!(ConId, constructors, Constructor);
index_by!(FunId, functions, Function, Arc::make_mut);
