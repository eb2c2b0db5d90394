//! The source terms that suspensions and closures stand for.

use super::Atom;
use crate::rules::{Head, Term};

#[derive(Clone, Debug, Default)]
pub enum Origin {
    #[default]
    Hidden,
    /// This function or constructor, applied to the fields.
    Symbol(Head),
    /// Variable n of the term is field n. Any further fields are applied to it, and any further variables are unknown.
    Template { term: Term, captured: usize },
}

impl Origin {
    /// Stands for a part that was optimised away. No answer can show it.
    pub const UNKNOWN: usize = usize::MAX;

    /// The term for a closure with these fields.
    pub fn applied_to(&self, fields: &[Atom]) -> Term {
        match self {
            Origin::Hidden => Term::variable(Origin::UNKNOWN),
            Origin::Symbol(head) => Term::new(head.clone(), fields.iter().map(Atom::term).collect()),
            Origin::Template { term, captured } => {
                let closed = term.substitute(&mut |field| fields.get(field).map(Atom::term));
                let arguments = fields.iter().skip(*captured).map(Atom::term);
                match fields.len() > *captured {
                    true => Term::new(Head::Apply, [closed].into_iter().chain(arguments).collect()),
                    false => closed,
                }
            }
        }
    }
}
