//! A `dict` or a `set` prints as the call that makes it, and not as the tree that its module hides.

use super::View;
use crate::rules::{Collection, Head, System};

impl Collection {
    pub(super) fn module(self) -> &'static str {
        match self {
            Collection::Dict => "dict",
            Collection::Set => "set",
        }
    }
}

/// The keys and values, in order, under a root with these fields. `None` if a part of the tree is not yet known.
pub fn entries<V: View>(system: &System, view: &V, fields: &[V::Node]) -> Option<Vec<[V::Node; 2]>> {
    let open = |tree: &V::Node| {
        let mut fields = Vec::new();
        let head = view.unfold(tree, &mut fields);
        matches!(head, Head::Constructor(id) if system[id].collection.is_some()).then_some(fields)
    };
    let is_guessed = |part: &V::Node| matches!(view.unfold(part, &mut Vec::new()), Head::Variable(_));
    let (mut fields, mut above, mut found) = (fields.to_vec(), Vec::new(), Vec::new());
    loop {
        fields = match &fields[..] {
            [members] => open(members)?,
            [size, rank, left, key, value, right] if !is_guessed(size) && !is_guessed(rank) => {
                above.push(([key.clone(), value.clone()], right.clone()));
                open(left)?
            }
            [] => {
                let Some((entry, right)) = above.pop() else { return Some(found) };
                found.push(entry);
                open(&right)?
            }
            _ => return None,
        };
    }
}
