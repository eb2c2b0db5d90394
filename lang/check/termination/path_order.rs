//! The lexicographic path order, with a precedence that is searched for while terms are compared.

use std::cell::Cell;

use super::Pair;
use super::size_change::leads_to;
use crate::list::List;
use crate::rules::{Head, Primitive, Rule, System, Term};
use crate::stack::deep;

const FUEL: usize = 30_000;
const MOST_RULES: usize = 150;
const LARGEST_NUMERAL: u8 = 20;

/// A symbol. A successor is `Plus(zero, 1)`, and the root of a dependency pair is marked.
type Symbol = (Head, bool);

/// Pairs of a greater and a smaller symbol.
type Precedence = List<(Symbol, Symbol)>;

/// The rest of the search, under a precedence that has perhaps grown.
type Then<'a> = &'a dyn Fn(&Precedence) -> bool;

#[derive(Clone, PartialEq)]
struct Node(Term, bool);

impl Node {
    /// `None` for what this order does not cover.
    fn split(&self) -> Option<(Symbol, Vec<Node>)> {
        let one = |zero| (Head::Plus(zero, 1u8.into()), false);
        let Node(term, marked) = self;
        Some(match term.head() {
            Head::Numeral(_, count) | Head::Plus(_, count) if *count > LARGEST_NUMERAL.into() => return None,
            Head::Numeral(zero, value) if !value.is_zero() => {
                (one(*zero), vec![Node(Term::numeral(*zero, value - 1u8), false)])
            }
            Head::Plus(zero, count) => {
                (one(*zero), vec![Node(Term::plus(*zero, term.argument(0).clone(), count - 1u8), false)])
            }
            // No equation bounds its value.
            &Head::Function(id) if Primitive::without_equations(id).is_some() => return None,
            Head::Variable(_) | Head::Apply | Head::Lambda(_) | Head::Bound(_) => return None,
            head => (
                (head.clone(), *marked),
                term.arguments().iter().map(|argument| Node(argument.clone(), false)).collect(),
            ),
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
            let by_precedence = if matches!(that.0, Head::If | Head::Equal) {
                let constants = [true, false].map(|value| Node(Term::boole(value), false));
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

fn is_first_order(system: &System, rule: &Rule) -> bool {
    !rule.searches() && rule.body().flat_map(|term| term.subterms(Term::has_calls)).all(|part| !system.is_partial(part))
}

/// Whether every rule's left-hand side is above its right-hand side and its conditions.
pub fn orients_rules(rules: &[&Rule]) -> bool {
    let comparisons = rules
        .iter()
        .flat_map(|rule| rule.body().map(|term| (Node(rule.left.clone(), false), Node(term.clone(), false), true)));
    rules.len() <= MOST_RULES
        && Search { fuel: Cell::new(FUEL) }.all(&comparisons.collect::<Vec<_>>(), &List::default(), &|_| true)
}

/// Arts and Giesl: the pairs that can follow one another decrease, and the rules that their arguments use do not
/// increase. The pairs are compared whole, or by one argument.
pub fn orients_pairs(system: &System, pairs: &[Pair]) -> bool {
    if pairs.len() > MOST_RULES || !pairs.iter().all(|pair| is_first_order(system, pair.rule)) {
        return false;
    }
    let live: Vec<&Pair> = pairs.iter().filter(|pair| pairs.iter().any(|next| leads_to(pair, next))).collect();
    let arity = live.iter().map(|pair| pair.call.arguments().len().min(pair.rule.patterns().len())).min().unwrap_or(0);
    [None].into_iter().chain((0..arity.min(4)).map(Some)).any(|position| {
        let project = |call: &Term| {
            position.map_or_else(|| Node(call.clone(), true), |index| Node(call.argument(index).clone(), false))
        };
        let evaluated = live
            .iter()
            .flat_map(|pair| position.map_or(pair.call.arguments(), |index| &pair.call.arguments()[index..=index]));
        let usable: Vec<&Rule> = system.reachable(evaluated).into_iter().flat_map(|id| system.clauses(id)).collect();
        let weak = usable.iter().map(|rule| (Node(rule.left.clone(), false), Node(rule.right.clone(), false), false));
        let comparisons: Vec<_> =
            live.iter().map(|pair| (project(&pair.rule.left), project(&pair.call), true)).chain(weak).collect();
        usable.len() <= MOST_RULES
            && usable.iter().all(|rule| is_first_order(system, rule))
            && Search { fuel: Cell::new(FUEL) }.all(&comparisons, &List::default(), &|_| true)
    })
}
