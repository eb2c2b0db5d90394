//! The functions that are run in a search of their own, and what such a search must know of types.

use std::rc::Rc;

use super::Label;
use crate::rules::{Collection, ConId, Control, FunId, System};

pub struct Site {
    pub function: FunId,
    pub control: Control,
    /// The code of its clauses.
    pub body: Label,
    /// False for a relation.
    pub has_value: bool,
    /// It is the guard of an `otherwise` that is dropped when an earlier equation applies.
    pub is_exclusive: bool,
    /// For each parameter, a constructor of its type, if that is declared with any.
    pub samples: Vec<Option<ConId>>,
}

/// The constructors of one type.
pub struct Family {
    /// In order, each with its number of fields.
    pub members: Vec<(ConId, usize)>,
    pub zero: Option<ConId>,
    pub is_dict: bool,
}

impl Family {
    /// That of each constructor.
    pub fn all(system: &System) -> Vec<Rc<Family>> {
        let families = Vec::from_iter(system.types.iter().map(|ty| {
            Rc::new(Family {
                members: ty.constructors.iter().map(|&id| (id, system[id].fields.len())).collect(),
                zero: ty.numeric.map(|(zero, _)| zero),
                is_dict: ty.constructors.iter().any(|&id| system[id].collection == Some(Collection::Dict)),
            })
        }));
        system.constructors.iter().map(|constructor| families[constructor.owner.0].clone()).collect()
    }
}
