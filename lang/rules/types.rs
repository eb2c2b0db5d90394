//! Types, as the checker leaves them for the engines.

use std::sync::Arc;

use super::TypeId;
use crate::revisits::Revisits;
use crate::stack::deep;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeHead {
    /// The n-th type variable of a declaration or, after those, a type that inference left open.
    Variable(usize),
    Data(TypeId),
}

#[derive(Clone, Debug)]
pub struct Type(Arc<Node>);

#[derive(Debug)]
struct Node {
    head: TypeHead,
    arguments: Vec<Type>,
}

impl Drop for Node {
    fn drop(&mut self) {
        if !self.arguments.is_empty() {
            deep(|| self.arguments.clear());
        }
    }
}

impl Type {
    pub fn variable(index: usize) -> Type {
        Type(Arc::new(Node { head: TypeHead::Variable(index), arguments: Vec::new() }))
    }

    pub fn data(id: TypeId, arguments: Vec<Type>) -> Type {
        Type(Arc::new(Node { head: TypeHead::Data(id), arguments }))
    }

    pub fn simple(id: TypeId) -> Type {
        Type::data(id, Vec::new())
    }

    pub fn arrows(parameters: &[Type], result: Type) -> Type {
        parameters.iter().rfold(result, |to, from| Type::data(TypeId::ARROW, vec![from.clone(), to]))
    }

    pub fn head(&self) -> TypeHead {
        self.0.head
    }

    pub fn arguments(&self) -> &[Type] {
        &self.0.arguments
    }

    pub fn mentions_functions(&self) -> bool {
        self.has_part(|part| part.head() == TypeHead::Data(TypeId::ARROW))
    }

    pub fn has_part(&self, is_wanted: impl Fn(&Type) -> bool) -> bool {
        self.parts().any(is_wanted)
    }

    /// Itself and the types in it, with a shared one each time that it occurs.
    fn parts(&self) -> impl Iterator<Item = &Type> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|part| pending.extend(part.arguments())))
    }

    /// Whether it has at most this many parts.
    pub fn is_within(&self, parts: usize) -> bool {
        self.parts().nth(parts).is_none()
    }

    pub fn variables(&self) -> Vec<usize> {
        let (mut found, mut pending, mut revisits) = (Vec::new(), vec![self], Revisits::default());
        while let Some(part) = pending.pop() {
            match part.head() {
                _ if revisits.is_repeat(|| Arc::as_ptr(&part.0)) => {}
                TypeHead::Variable(index) => found.push(index),
                TypeHead::Data(_) => pending.extend(part.arguments()),
            }
        }
        found
    }

    /// Replaces the first `arguments.len()` type variables.
    pub fn instantiate(&self, arguments: &[Type]) -> Type {
        match self.head() {
            TypeHead::Variable(index) => arguments.get(index).unwrap_or(self).clone(),
            TypeHead::Data(id) => {
                Type::data(id, deep(|| self.arguments().iter().map(|part| part.instantiate(arguments)).collect()))
            }
        }
    }
}

impl Eq for Type {}

impl std::hash::Hash for Type {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        const MOST_HASHED_PARTS: usize = 1024;
        self.parts().take(MOST_HASHED_PARTS).for_each(|part| part.head().hash(state));
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        self.head() == other.head() && deep(|| self.arguments() == other.arguments())
    }
}
