//! Twelf's condition on a definition `c = [x₁] … [xₙ] M` that is no abbreviation.
//!
//! The head of `M` is a constant, and each `xᵢ` has a strict occurrence: one that is applied to distinct names bound
//! within `M`, and is not itself within an argument of some `xⱼ`. Then `c M̄ = c N̄` holds only if `M̄ = N̄`.

use std::fmt;
use std::rc::Rc;

use indexmap::IndexSet;

use super::signature::Signature;
use crate::lambda::terms::{Binder, Depth, Env, Expr, Heap, Kind, Symbol, Value};
use crate::stack::deep;

/// The depths that tell the definition's parameters from the names that its body binds.
const PARAMETER: Depth = 0;
const LOCAL: Depth = 1;

/// Abbreviations can unfold exponentially. A definition that needs more is given the benefit of the doubt.
const MOST_UNFOLDINGS: usize = 10_000;

/// Why a definition is not strict.
pub enum Laxity {
    FlexibleHead,
    /// An implicit parameter may have no name.
    NoStrictOccurrence(Option<Rc<str>>),
}

impl fmt::Display for Laxity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Laxity::FlexibleHead => write!(out, "its body starts with a parameter, not with a constant"),
            Laxity::NoStrictOccurrence(Some(name)) => write!(out, "`{name}` has no strict occurrence"),
            Laxity::NoStrictOccurrence(None) => write!(out, "an implicit parameter has no strict occurrence"),
        }
    }
}

/// `None` if the closed term `definition` is strict.
pub fn laxity(signature: &Signature, definition: &Expr) -> Option<Laxity> {
    let mut walk = Walk { signature, heap: Heap::for_dependent_types(), unfoldings: 0 };
    let whole = walk.heap.eval(definition, &Env::default());
    let (mut body, mut parameters) = (walk.unabbreviated(&whole)?, Vec::new());
    while let Kind::Lambda(_) = body.kind {
        let parameter = walk.heap.name(PARAMETER, body.binder());
        let opened = walk.heap.open(&body, &parameter);
        body = walk.unabbreviated(&opened)?;
        parameters.push(parameter);
    }
    if body.head().is_name() {
        return Some(Laxity::FlexibleHead);
    }
    let unseen = walk.without_strict_occurrence(body, &parameters)?;
    let first = parameters.iter().find(|parameter| unseen.contains(*parameter))?;
    Some(Laxity::NoStrictOccurrence(first.binder().name))
}

struct Walk<'a> {
    signature: &'a Signature,
    heap: Heap,
    unfoldings: usize,
}

impl Walk<'_> {
    /// `None`, here and below, once too many abbreviations have been unfolded.
    fn unabbreviated(&mut self, value: &Value) -> Option<Value> {
        let mut current = self.heap.whnf(value);
        while let Some(Symbol::Defined(id, meaning)) = current.symbol()
            && self.signature[*id].is_abbreviation
        {
            self.unfoldings += 1;
            if self.unfoldings > MOST_UNFOLDINGS {
                return None;
            }
            let unfolded = self.heap.apply(meaning, &current.arguments);
            current = self.heap.whnf(&unfolded);
        }
        Some(current)
    }

    fn without_strict_occurrence(&mut self, body: Value, parameters: &[Value]) -> Option<IndexSet<Value>> {
        let mut unseen = parameters.iter().cloned().collect::<IndexSet<_>>();
        let (mut pending, mut visited) = (vec![body], IndexSet::new());
        while let Some(part) = pending.pop().filter(|_| !unseen.is_empty()) {
            if !visited.insert(part.clone()) {
                continue;
            }
            let part = self.unabbreviated(&part)?;
            let head = part.head();
            if head.is_name() && head.depth() == PARAMETER {
                if self.are_distinct_locals(&part.arguments) {
                    unseen.swap_remove(head);
                }
                continue;
            }
            pending.extend(part.arguments.iter().cloned());
            if let Kind::Lambda(_) | Kind::Pi(_) = part.kind {
                let local = self.heap.name(LOCAL, Binder::default());
                pending.push(self.heap.open(&part, &local));
            }
        }
        Some(unseen)
    }

    fn are_distinct_locals(&mut self, arguments: &[Value]) -> bool {
        let mut names = IndexSet::new();
        arguments
            .iter()
            .all(|argument| self.as_name(argument).is_some_and(|name| name.depth() == LOCAL && names.insert(name)))
    }

    /// The name that `value` is, up to η.
    fn as_name(&mut self, value: &Value) -> Option<Value> {
        let (mut body, mut bound) = (self.unabbreviated(value)?, Vec::new());
        while let Kind::Lambda(_) = body.kind {
            let name = self.heap.name(LOCAL, Binder::default());
            let opened = self.heap.open(&body, &name);
            body = self.unabbreviated(&opened)?;
            bound.push(name);
        }
        let arguments =
            deep(|| body.arguments.iter().map(|argument| self.as_name(argument)).collect::<Option<Vec<_>>>())?;
        (body.head().is_name() && arguments == bound && !bound.contains(body.head())).then(|| body.head().clone())
    }
}
