//! The lexicographic path order for lemmas, with a precedence that is searched for while terms are compared.

use std::cell::Cell;

use crate::list::List;
use crate::rules::{Head, Primitive, Rule, Term};
use crate::stack::deep;

const FUEL: usize = 30_000;
const MOST_RULES: usize = 150;
const LARGEST_NUMERAL: u8 = 20;

/// A successor is `Plus(zero, 1)`.
type Symbol = Head;

/// Pairs of a greater and a smaller symbol.
type Precedence = List<(Symbol, Symbol)>;

/// The rest of the search, under a precedence that has perhaps grown.
type Then<'a> = &'a dyn Fn(&Precedence) -> bool;

#[derive(Clone, PartialEq)]
struct Node(Term);

impl Node {
    /// `None` for what this order does not cover.
    fn split(&self) -> Option<(Symbol, Vec<Node>)> {
        let one = |zero| Head::Plus(zero, 1u8.into());
        let Node(term) = self;
        Some(match term.head() {
            Head::Numeral(_, count) | Head::Plus(_, count) if *count > LARGEST_NUMERAL.into() => return None,
            Head::Numeral(zero, value) if !value.is_zero() => {
                (one(*zero), vec![Node(Term::numeral(*zero, value - 1u8))])
            }
            Head::Plus(zero, count) => {
                (one(*zero), vec![Node(Term::plus(*zero, term.argument(0).clone(), count - 1u8))])
            }
            // No equation bounds its value.
            &Head::Function(id) if Primitive::without_equations(id).is_some() => return None,
            Head::Variable(_) | Head::Apply | Head::Lambda(_) | Head::Bound(_) => return None,
            head => (head.clone(), term.arguments().iter().map(|argument| Node(argument.clone())).collect()),
        })
    }
}

struct Search {
    fuel: Cell<usize>,
}

fn is_above(precedence: &Precedence, greater: &Symbol, smaller: &Symbol) -> bool {
    let mut reached = vec![greater];
    let mut next = 0;
    while let Some(&symbol) = reached.get(next) {
        for (_, below) in precedence.iter().filter(|(above, _)| above == symbol) {
            reached.extend((!reached.contains(&below)).then_some(below));
        }
        next += 1;
    }
    reached[1..].contains(&smaller)
}

impl Search {
    fn at_least(&self, left: &Node, right: &Node, precedence: &Precedence, then: Then) -> bool {
        if left == right { then(precedence) } else { self.greater(left, right, precedence, then) }
    }

    fn all(&self, pairs: &[(Node, Node, bool)], precedence: &Precedence, then: Then) -> bool {
        let Some(((left, right, strictly), rest)) = pairs.split_first() else { return then(precedence) };
        let rest = |precedence: &Precedence| deep(|| self.all(rest, precedence, then));
        // A comparison that needs no new precedence leaves nothing to try again.
        let size = precedence.iter().count();
        let compare = |then: Then| {
            if *strictly {
                self.greater(left, right, precedence, then)
            } else {
                self.at_least(left, right, precedence, then)
            }
        };
        if compare(&|found| found.iter().count() == size) { rest(precedence) } else { compare(&rest) }
    }

    fn greater(&self, left: &Node, right: &Node, precedence: &Precedence, then: Then) -> bool {
        self.fuel.set(self.fuel.get().saturating_sub(1));
        let Some((this, these)) = left.split().filter(|_| self.fuel.get() > 0) else { return false };
        if let Some(variable) = right.0.as_variable() {
            return left.0.contains(variable) && then(precedence);
        }
        let Some((that, those)) = right.split() else { return false };
        let over = |parts: &[Node]| parts.iter().map(|part| (left.clone(), part.clone(), true)).collect::<Vec<_>>();
        deep(|| {
            // `if` and `==` rewrite to a branch or a constant, so they are below everything else.
            let by_precedence = if matches!(that, Head::If | Head::Equal) {
                let constants = [true, false].map(|value| Node(Term::boole(value)));
                return self.all(&over(&[&those[..], &constants].concat()), precedence, then);
            } else if this == that && these.len() == those.len() {
                let first = these.iter().zip(&those).position(|(this, that)| this != that);
                first.is_some_and(|index| {
                    self.all(
                        &[vec![(these[index].clone(), those[index].clone(), true)], over(&those[index + 1..])].concat(),
                        precedence,
                        then,
                    )
                })
            } else if this != that && !is_above(precedence, &that, &this) {
                let mut extended = precedence.clone();
                if !is_above(precedence, &this, &that) {
                    extended.push((this.clone(), that.clone()));
                }
                self.all(&over(&those), &extended, then)
            } else {
                false
            };
            by_precedence || these.iter().any(|part| self.at_least(part, right, precedence, then))
        })
    }
}

/// Whether every rule's left-hand side is above its right-hand side and its conditions.
pub fn orients_rules(rules: &[&Rule]) -> bool {
    let comparisons =
        rules.iter().flat_map(|rule| rule.body().map(|term| (Node(rule.left.clone()), Node(term.clone()), true)));
    rules.len() <= MOST_RULES
        && Search { fuel: Cell::new(FUEL) }.all(&comparisons.collect::<Vec<_>>(), &List::default(), &|_| true)
}
