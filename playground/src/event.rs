//! What the page is told. `page/protocol.ts` has the same types.

use std::fmt::Display;

use serde::Serialize;

/// In bytes.
const LONGEST_TEXT: usize = 20_000;

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Event {
    Tokens {
        tokens: Vec<(&'static str, [usize; 2])>,
    },
    Diagnostic {
        severity: &'static str,
        message: String,
        hints: Vec<String>,
        /// As the command prints it.
        report: String,
        /// If it is in the editor.
        range: Option<[usize; 2]>,
    },
    /// All that follows is about this query.
    Query {
        text: String,
    },
    Answer {
        text: String,
    },
    /// A line that the next event replaces.
    Progress {
        text: String,
    },
    Remark {
        text: String,
    },
    /// To be pasted into the program.
    Source {
        text: String,
    },
    End {
        outcome: &'static str,
        answers: u64,
        steps: u64,
        milliseconds: f64,
    },
    Step {
        parent: Option<usize>,
        rule: &'static str,
        equation: Option<String>,
        redex: String,
        bindings: String,
        goal: String,
        /// Its kind, and what there is to say.
        ending: Option<(&'static str, String)>,
    },
    /// The first row names the columns.
    Table {
        rows: Vec<Vec<String>>,
    },
    /// A fault of Talos or of the playground.
    Fault {
        text: String,
    },
}

/// No longer than a page can lay out at once.
pub fn abridged(text: impl Display) -> String {
    let text = text.to_string();
    match text.split_at(text.floor_char_boundary(LONGEST_TEXT)) {
        (_, "") => text,
        (start, rest) => format!("{start}… ({} more characters)", rest.chars().count()),
    }
}
