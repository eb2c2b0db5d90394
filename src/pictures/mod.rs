//! Comparisons and search trees as a web page, and the trees as a Graphviz graph.

mod dot;
mod html;
mod packing;

pub use dot::dot;
pub use html::html;

use talos::Strategy;
use talos::services::{Ending, Growth, Trace};

/// What is drawn for one query.
#[derive(Default)]
pub struct Section {
    pub heading: String,
    /// The first row names the columns. Empty for a trace.
    pub table: Vec<Vec<String>>,
    pub remarks: Vec<String>,
    pub growth: Option<Growth>,
    pub trees: Vec<(Strategy, Trace)>,
}

impl Section {
    /// Whether a column of the table is to be aligned at the right.
    pub fn holds_counts(&self, column: usize) -> bool {
        self.growth.is_some() || column > 0 && self.table.first().is_some_and(|names| column + 1 < names.len())
    }
}

/// The kind of an ending, and a line about it.
pub fn describe(ending: &Ending) -> (&'static str, String) {
    match ending {
        Ending::Answer(answer) => ("answer", format!("✓ {answer}")),
        Ending::Failure(reason) => ("failure", format!("✗ {reason}")),
        Ending::Derived(result) => ("derived", format!("↳ {result}")),
        Ending::CutOff => ("cut", "✂ cut off at the bound of this round".to_owned()),
        Ending::Stopped(outcome) => ("cut", format!("✂ not explored further ({outcome})")),
    }
}
