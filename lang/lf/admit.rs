//! Nothing enters the signature but through the kernel.

use super::generalise::Closed;
use super::kernel::Kernel;
use super::signature::{ConstantId, PROP, Signature, TYPE, conclusion, constant_of, family_shape};
use crate::lambda::terms::{Heap, Kind, Value};
use crate::rules::{Type, TypeId};
use crate::stack::deep;
use crate::syntax::tree::Name;
use crate::text::{Code, Problem};

/// Checks a declaration and adds it. The search tries it if `is_clause`.
pub fn admit(signature: &mut Signature, name: &Name, closed: &Closed, is_clause: bool) -> Result<ConstantId, Problem> {
    let refused =
        |reason| Problem::error(Code::Kernel, name.span, format!("`{}` is not well-formed: {reason}", name.text));
    let checked = Kernel::new(signature, &[]).declaration(&closed.ty, closed.term.as_ref());
    let (ty, definition) = checked.map_err(|refusal| refused(refusal.0))?;

    let (heap, implicit) = (&mut Heap::for_dependent_types(), closed.variables.len());
    let conclusion = conclusion(heap, &ty);
    let family = constant_of(&conclusion).ok_or_else(|| refused("it has no target"))?;
    let shape = (0..implicit).fold(simple_type(heap, &ty), |shape, _| shape.arguments()[1].clone());
    let own_shape = match &definition {
        Some(meaning) if family <= PROP => simple_type(heap, meaning),
        _ => family_shape(signature.next_id()),
    };

    let id = signature.add(&name.text, ty, definition, implicit, [shape, own_shape]);
    if is_clause {
        signature[family].clauses.add(heap, id, &conclusion);
    }
    Ok(id)
}

/// A type or a kind with its indices erased. The abstractions of a type-level definition are passed over.
fn simple_type(heap: &mut Heap, ty: &Value) -> Type {
    let (ty, name) = (heap.expose(ty), heap.name(0, Default::default()));
    if !matches!(ty.kind, Kind::Pi(_) | Kind::Lambda(_)) {
        let family = constant_of(&ty).map_or(0, |id| if id == PROP { TYPE } else { id });
        return family_shape(family);
    }
    let body = heap.open(&ty, &name);
    let body = deep(|| simple_type(heap, &body));
    match ty.arguments.first() {
        Some(domain) => Type::data(TypeId::ARROW, vec![deep(|| simple_type(heap, domain)), body]),
        None => body,
    }
}
