//! What a check concludes.

use crate::text::Problem;

/// What is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Property {
    /// No ground call has two values.
    Confluence,
    /// Innermost evaluation of every ground call ends.
    Termination,
    /// Every ground call that ends has a value.
    Completeness,
    /// A lemma or a property holds of all ground terms.
    Claim,
}

impl Property {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Property::Confluence => "confluence",
            Property::Termination => "termination",
            Property::Completeness => "completeness",
            Property::Claim => "claim",
        }
    }
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Yes(String),
    /// The problem's message is the reason. The witness is a query.
    No {
        witness: String,
        problem: Box<Problem>,
    },
    Maybe(String),
}

impl Verdict {
    pub fn no(witness: String, problem: Problem) -> Verdict {
        Verdict::No { witness, problem: Box::new(problem) }
    }

    pub fn is_yes(&self) -> bool {
        matches!(self, Verdict::Yes(_))
    }
}

pub struct Finding {
    pub property: Property,
    pub subject: String,
    pub verdict: Verdict,
    /// The source of those that were found for a proof.
    pub lemmas: Vec<String>,
}

impl Finding {
    pub fn new(property: Property, subject: &str, verdict: Verdict) -> Finding {
        Finding { property, subject: subject.to_owned(), verdict, lemmas: Vec::new() }
    }
}
