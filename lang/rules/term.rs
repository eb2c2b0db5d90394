//! Terms: immutable, shared, and cheap to hash and compare.

use std::hash::{Hash, Hasher};

use dashu_int::UBig;
use indexmap::IndexSet;
use rustc_hash::FxHasher;

use super::node::{Node, Summary};
use super::{ConId, FunId, Literal};
use crate::revisits::Revisits;
use crate::stack::deep;

pub type VarId = usize;

/// The root of a term. A type shaped like `zero | suc` is named by its zero, and always uses `Numeral` and `Plus`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Variable(VarId),
    /// A de Bruijn index.
    Bound(usize),
    Constructor(ConId),
    /// A constructor with too few arguments.
    Curried(ConId),
    /// With too few arguments, a partial application.
    Function(FunId),
    Numeral(ConId, UBig),
    /// `sucᵏ(t)`, where k > 0 and `t` is neither a `Numeral` nor a `Plus`.
    Plus(ConId, UBig),
    Literal(Literal),
    If,
    /// `s == t`.
    Equal,
    /// The first argument applied to the others.
    Apply,
    /// Holds the variable that records the bound name's spelling and type.
    Lambda(VarId),
}

#[derive(Clone, Debug)]
pub struct Term(Node);

impl Term {
    pub fn new(head: Head, arguments: Vec<Term>) -> Term {
        if let Head::Plus(zero, count) = &head {
            match arguments[0].head() {
                _ if count.is_zero() => return arguments[0].clone(),
                Head::Numeral(_, more) => return Term::numeral(*zero, count + more),
                Head::Plus(_, more) => return Term::plus(*zero, arguments[0].argument(0).clone(), count + more),
                _ => {}
            }
        }
        let mut hasher = FxHasher::default();
        if !matches!(head, Head::Lambda(_)) {
            head.hash(&mut hasher);
        }
        arguments.hash(&mut hasher);
        let loose = arguments.iter().map(|argument| argument.summary().loose).max().unwrap_or(0);
        let is_call = matches!(
            head,
            Head::Function(_) | Head::Curried(_) | Head::If | Head::Equal | Head::Apply | Head::Lambda(_)
        );
        let summary = Summary {
            hash: hasher.finish(),
            size: arguments.iter().fold(1, |size: u32, argument| size.saturating_add(argument.summary().size)),
            loose: match head {
                Head::Bound(index) => index as u32 + 1,
                Head::Lambda(_) => loose.saturating_sub(1),
                _ => loose,
            },
            has_variables: matches!(head, Head::Variable(_)) || arguments.iter().any(Term::has_variables),
            has_calls: is_call || arguments.iter().any(Term::has_calls),
        };
        Term(Node::new(head, arguments, summary))
    }

    #[inline]
    fn summary(&self) -> Summary {
        self.0.summary()
    }

    pub fn leaf(head: Head) -> Term {
        Term::new(head, Vec::new())
    }

    pub fn variable(id: VarId) -> Term {
        Term::leaf(Head::Variable(id))
    }

    pub fn numeral(zero: ConId, value: impl Into<UBig>) -> Term {
        Term::leaf(Head::Numeral(zero, value.into()))
    }

    pub fn plus(zero: ConId, term: Term, count: impl Into<UBig>) -> Term {
        Term::new(Head::Plus(zero, count.into()), vec![term])
    }

    pub fn boole(value: bool) -> Term {
        Term::leaf(Head::Constructor(if value { ConId::TRUE } else { ConId::FALSE }))
    }

    pub fn character(character: char) -> Term {
        Term::leaf(Head::Literal(Literal::Character(character)))
    }

    pub fn string(text: &str) -> Term {
        Term::list(text.chars().map(Term::character), None)
    }

    pub fn call(function: FunId, arguments: Vec<Term>) -> Term {
        Term::new(Head::Function(function), arguments)
    }

    pub fn tuple(components: Vec<Term>) -> Term {
        Term::new(Head::Constructor(ConId::TUPLE), components)
    }

    pub fn list(elements: impl DoubleEndedIterator<Item = Term>, tail: Option<Term>) -> Term {
        let tail = tail.unwrap_or_else(|| Term::leaf(Head::Constructor(ConId::NIL)));
        elements.rfold(tail, |tail, element| Term::new(Head::Constructor(ConId::CONS), vec![element, tail]))
    }

    pub fn head(&self) -> &Head {
        self.0.head()
    }

    pub fn arguments(&self) -> &[Term] {
        self.0.arguments()
    }

    pub fn argument(&self, index: usize) -> &Term {
        &self.arguments()[index]
    }

    /// The number of nodes, counting shared ones each time.
    pub fn size(&self) -> usize {
        self.summary().size as usize
    }

    pub fn has_variables(&self) -> bool {
        self.summary().has_variables
    }

    /// False exactly for constructor terms.
    pub fn has_calls(&self) -> bool {
        self.summary().has_calls
    }

    /// Whether every bound name in it is bound in it.
    pub fn is_closed(&self) -> bool {
        self.summary().loose == 0
    }

    pub fn is_same_node(&self, other: &Term) -> bool {
        self.identity() == other.identity()
    }

    /// A number that no other live node has.
    pub fn identity(&self) -> usize {
        self.0.identity()
    }

    /// The same for equal terms, and almost never for others.
    pub fn fingerprint(&self) -> u64 {
        self.summary().hash
    }

    fn equals(&self, other: &Term, revisits: &mut Revisits<[usize; 2]>) -> bool {
        if self.is_same_node(other) || revisits.is_repeat(|| [self.identity(), other.identity()]) {
            return true;
        }
        let (these, those) = (self.arguments(), other.arguments());
        (matches!((self.head(), other.head()), (Head::Lambda(_), Head::Lambda(_))) || self.head() == other.head())
            && these.len() == those.len()
            && deep(|| these.iter().zip(those).all(|(this, that)| this.equals(that, revisits)))
    }

    pub fn as_variable(&self) -> Option<VarId> {
        if let Head::Variable(id) = self.head() { Some(*id) } else { None }
    }

    pub fn as_function(&self) -> Option<FunId> {
        if let Head::Function(id) = self.head() { Some(*id) } else { None }
    }

    pub fn as_boole(&self) -> Option<bool> {
        match self.head() {
            Head::Constructor(ConId::TRUE) => Some(true),
            Head::Constructor(ConId::FALSE) => Some(false),
            _ => None,
        }
    }

    pub fn is_constructor_rooted(&self) -> bool {
        matches!(self.head(), Head::Constructor(_) | Head::Numeral(..) | Head::Plus(..) | Head::Literal(_))
    }

    pub fn with_arguments(&self, arguments: Vec<Term>) -> Term {
        Term::new(self.head().clone(), arguments)
    }

    /// Rebuilds the root over changed arguments, and keeps the node if none changed.
    pub fn map_arguments(&self, mut change: impl FnMut(&Term) -> Term) -> Term {
        let arguments: Vec<Term> = deep(|| self.arguments().iter().map(&mut change).collect());
        let unchanged = arguments.iter().zip(self.arguments()).all(|(new, old)| new.is_same_node(old));
        if unchanged { self.clone() } else { self.with_arguments(arguments) }
    }

    /// Replaces variables by closed terms.
    pub fn substitute(&self, replacement: &mut impl FnMut(VarId) -> Option<Term>) -> Term {
        match self.as_variable() {
            Some(id) => replacement(id).unwrap_or_else(|| self.clone()),
            None if self.has_variables() => self.map_arguments(|argument| argument.substitute(replacement)),
            None => self.clone(),
        }
    }

    /// Replaces every occurrence of the closed term `old`.
    pub fn replace(&self, old: &Term, new: &Term) -> Term {
        match self {
            _ if self == old => new.clone(),
            _ if self.size() <= old.size() => self.clone(),
            _ => self.map_arguments(|argument| argument.replace(old, new)),
        }
    }

    /// Renames the variables apart, by adding `offset` to each.
    pub fn shifted(&self, offset: VarId) -> Term {
        self.substitute(&mut |id| Some(Term::variable(id + offset)))
    }

    /// The body of a closed abstraction, with the closed term `value` for its bound name.
    pub fn open(&self, value: &Term) -> Term {
        self.argument(0).instantiate(0, value)
    }

    fn instantiate(&self, index: usize, value: &Term) -> Term {
        match self.head() {
            _ if self.summary().loose as usize <= index => self.clone(),
            Head::Bound(_) => value.clone(),
            Head::Lambda(_) => self.map_arguments(|body| body.instantiate(index + 1, value)),
            _ => self.map_arguments(|argument| argument.instantiate(index, value)),
        }
    }

    /// The subterms in preorder, leaving out whole those that `relevant` rejects.
    pub fn subterms(&self, relevant: impl Fn(&Term) -> bool) -> impl Iterator<Item = &Term> {
        let mut pending = Vec::from_iter(relevant(self).then_some(self));
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.arguments().iter().rev().filter(|argument| relevant(argument)));
            Some(term)
        })
    }

    /// Each occurrence of a variable, from left to right.
    pub fn occurrences(&self) -> impl Iterator<Item = VarId> {
        self.subterms(Term::has_variables).filter_map(Term::as_variable)
    }

    pub fn variables(&self) -> IndexSet<VarId> {
        self.occurrences().collect()
    }

    pub fn contains(&self, variable: VarId) -> bool {
        self.occurrences().any(|id| id == variable)
    }

    /// Each occurrence of a function.
    pub fn functions(&self) -> impl Iterator<Item = FunId> {
        self.subterms(Term::has_calls).filter_map(Term::as_function)
    }
}

/// Equality up to the spelling of bound names.
impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        self.is_same_node(other)
            || self.summary().hash == other.summary().hash && self.equals(other, &mut Revisits::default())
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.summary().hash);
    }
}
