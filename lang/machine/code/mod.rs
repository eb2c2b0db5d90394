//! The machine's instruction set, which the interpreter runs and `native` translates.

mod flow;
mod formula;
mod instruction;
mod label;
mod sites;

pub use flow::{Live, liveness, postorder};
pub use formula::{Formula, Source, Step, Work};
pub use instruction::*;
pub use label::*;
pub use sites::{Family, Site};

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::core::RangingSite;
use super::solver::Foresight;

use super::core::Observation;
use super::word::{Address, Header, WORD, Word};
use crate::rules::table::Table;
use crate::rules::{FunId, Primitive, Term, Type};

/// Where constant terms lie in the machine's memory.
pub const STATICS: Address = 4 << 20;

/// A query and everything it can call.
#[derive(Default)]
pub struct Code {
    pub procedures: Vec<Procedure>,
    pub labels: Vec<LabelInfo>,
    /// Moved to the store when that is made.
    pub statics: Vec<Word>,
    /// The cell of each pure constant among the statics, and its header before it is evaluated.
    pub globals: FxHashMap<Address, Header>,
    pub entry: Label,
    /// The equations of the prelude's arithmetic, for operands that are not known.
    pub equations: FxHashMap<Primitive, Label>,
    pub simplifiers: FxHashMap<FunId, Vec<Simplifier>>,
    pub observations: Vec<Observation>,
    pub tables: Vec<Arc<Table>>,
    pub sites: Vec<Site>,
    /// For each constructor, if there is a site.
    pub families: Vec<Rc<Family>>,
    /// The types of the variables that a clause of a site remarks on.
    pub remarks: Vec<Vec<Type>>,
    pub ranging: Vec<RangingSite<Label>>,
    pub foresights: Vec<Rc<Foresight>>,
    /// See [`Ranges`](crate::machine::plan::Ranges).
    pub finite: FxHashSet<FunId>,
    pub is_total: bool,
    pub has_objectives: bool,
    /// Whether general code can abandon an evaluation, so that its suspensions must stay whole while they run.
    pub can_abandon: bool,
    /// Whether an answer may hold a suspension.
    pub shows_suspensions: bool,
    pub has_early_calls: bool,
    pub has_exclusive_choices: bool,
}

/// An equation or lemma to try before a guess. Its code takes the values of its variables.
pub struct Simplifier {
    pub left: Term,
    pub label: Label,
}

impl Code {
    /// A bound on what one procedure adds to the heap or the stack between two looks at their limits.
    pub fn largest_allocation(&self) -> u64 {
        let words = |procedure: &Procedure| {
            let operations = procedure.blocks.iter().flat_map(|block| &block.operations);
            let fields = |operation: &Operation| match operation {
                Operation::Allocate { fields, .. } => fields.len(),
                _ => 2,
            };
            let results = |block: &Block| match &block.exit {
                Exit::Formula(formula) => formula.results().count(),
                exit => usize::from(matches!(exit, Exit::Compute { .. })),
            };
            let boxes: usize = procedure.blocks.iter().map(results).sum();
            procedure.register_count + 3 * boxes + operations.map(|operation| 1 + fields(operation)).sum::<usize>()
        };
        self.procedures.iter().map(words).max().unwrap_or(0) as u64 * WORD
    }
}

impl std::ops::Index<Label> for Code {
    type Output = LabelInfo;

    #[inline]
    fn index(&self, label: Label) -> &LabelInfo {
        &self.labels[label.0]
    }
}
