//! The clauses of a type family, indexed by the constants in their heads.
//!
//! Trying a clause means a new variable for each of its binders, so those that must clash are best never tried.

use rustc_hash::FxHashMap;

use super::signature::ConstantId;
use crate::lambda::terms::{Heap, Symbol, Value};

/// How many levels of each argument are compared. It bounds the recursion here too.
const SKELETON_DEPTH: usize = 4;

/// The outermost constants of a term.
enum Skeleton {
    /// A variable, an abstraction, a definition, or what lies too deep.
    Any,
    Constant(ConstantId, Vec<Skeleton>),
}

/// For one argument of the family, positions in the list of clauses.
#[derive(Default)]
struct Column {
    by_constant: FxHashMap<ConstantId, Vec<usize>>,
    unindexed: Vec<usize>,
}

#[derive(Default)]
pub struct Clauses {
    /// In the order of the signature, each with the arguments of its head.
    clauses: Vec<(ConstantId, Vec<Skeleton>)>,
    columns: Vec<Column>,
}

fn skeletons(heap: &mut Heap, arguments: &[Value], depth: usize) -> Vec<Skeleton> {
    let skeleton = |argument: &Value| {
        let argument = heap.peek(argument);
        match argument.symbol() {
            Some(&Symbol::Constant(id)) if depth > 0 => {
                Skeleton::Constant(id, skeletons(heap, &argument.arguments, depth - 1))
            }
            _ => Skeleton::Any,
        }
    };
    arguments.iter().map(skeleton).collect()
}

/// False only if unification is sure to fail.
fn may_unify(heap: &mut Heap, skeletons: &[Skeleton], arguments: &[Value]) -> bool {
    skeletons.iter().zip(arguments).all(|(skeleton, argument)| {
        let Skeleton::Constant(wanted, parts) = skeleton else { return true };
        let argument = heap.peek(argument);
        match argument.symbol() {
            Some(Symbol::Constant(found)) => found == wanted && may_unify(heap, parts, &argument.arguments),
            _ => !argument.head().is_name(),
        }
    })
}

impl Clauses {
    pub fn add(&mut self, heap: &mut Heap, id: ConstantId, head: &Value) {
        let arguments = skeletons(heap, &head.arguments, SKELETON_DEPTH);
        self.columns.resize_with(arguments.len(), Column::default);
        for (column, argument) in self.columns.iter_mut().zip(&arguments) {
            let positions = match argument {
                Skeleton::Constant(constant, _) => column.by_constant.entry(*constant).or_default(),
                Skeleton::Any => &mut column.unindexed,
            };
            positions.push(self.clauses.len());
        }
        self.clauses.push((id, arguments));
    }

    pub fn all(&self) -> impl ExactSizeIterator<Item = ConstantId> {
        self.clauses.iter().map(|&(id, _)| id)
    }

    /// The clauses whose heads may unify with `goal`, in order.
    pub fn candidates(&self, heap: &mut Heap, goal: &Value) -> Vec<ConstantId> {
        let mut positions = match self.narrowest_column(heap, goal) {
            Some(lists) => lists.concat(),
            None => Vec::from_iter(0..self.clauses.len()),
        };
        positions.sort();
        let clauses = positions.into_iter().map(|position| &self.clauses[position]);
        clauses.filter(|(_, head)| may_unify(heap, head, &goal.arguments)).map(|&(id, _)| id).collect()
    }

    /// The positions that are left by the most telling argument of `goal`, if any starts with a constant.
    fn narrowest_column(&self, heap: &mut Heap, goal: &Value) -> Option<[&[usize]; 2]> {
        let lists = self.columns.iter().zip(&goal.arguments).filter_map(|(column, argument)| {
            let &Symbol::Constant(id) = heap.peek(argument).symbol()? else { return None };
            Some([column.by_constant.get(&id).map_or(&[][..], Vec::as_slice), &column.unindexed])
        });
        lists.min_by_key(|[indexed, unindexed]| indexed.len() + unindexed.len())
    }
}
