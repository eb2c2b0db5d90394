//! From a value back to a term. A random function becomes the table of what it has been asked.

use std::ops::Range;

use super::evaluate::{Evaluator, Value};
use crate::rules::{Head, Term};
use crate::stack::deep;

/// A value may share its parts, and a random function may give random functions without end.
const MOST_NODES: usize = 4000;

impl Evaluator<'_> {
    /// `None` if it is too large, or holds one of the program's functions.
    pub fn term(&mut self, value: Value) -> Option<Term> {
        (value != Value::UNKNOWN).then(|| self.spell(value, &mut (0..MOST_NODES)))?
    }

    fn spell(&mut self, value: Value, room: &mut Range<usize>) -> Option<Term> {
        room.next()?;
        let (head, parts) = self.node(value).clone();
        deep(|| match head {
            Head::Constructor(_) | Head::Numeral(..) | Head::Literal(_) => {
                Some(Term::new(head, parts.iter().map(|&part| self.spell(part, room)).collect::<Option<_>>()?))
            }
            Head::Variable(_) => self.tabulate(value, room),
            _ => None,
        })
    }

    /// `==` takes only data, so the row of any other argument is left out.
    fn tabulate(&mut self, function: Value, room: &mut Range<usize>) -> Option<Term> {
        let own = self.applications.range((function, Value(0))..(function, Value::UNKNOWN));
        let mut rows = Vec::from_iter(own.take(room.len()).map(|(&(_, argument), &result)| (argument, result)));
        let last = rows.pop().map(|(_, result)| result).or_else(|| self.random_result(function, Value(0)))?;
        let mut body = self.spell(last, room)?;
        for (argument, result) in rows.into_iter().rev() {
            room.next()?;
            if result != last
                && let Some(argument) = self.spell(argument, room).filter(|it| !it.has_calls())
            {
                let is_there = Term::new(Head::Equal, vec![Term::leaf(Head::Bound(0)), argument]);
                body = Term::new(Head::If, vec![is_there, self.spell(result, room)?, body]);
            }
        }
        Some(Term::new(Head::Lambda(0), vec![body]))
    }
}
