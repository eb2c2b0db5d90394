//! The lexicographic path order that says which way round an equation is used.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use crate::rules::{FunId, Head, System, Term};
use crate::stack::deep;

/// Larger terms are not compared, since that takes the product of their sizes.
const LARGEST_COMPARED: usize = 200;

/// A function stands above those that it calls. Operations within one type stand lowest, so that other functions move
/// inwards past them, and those with an accumulator highest, so that they are rewritten away.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_own: bool,
    class: u8,
    height: usize,
}

#[derive(Default)]
pub struct PathOrder(FxHashMap<FunId, Rank>);

fn class(system: &System, id: FunId) -> u8 {
    let function = &system[id];
    let accumulates = function.rules.iter().any(|rule| {
        let is_part = |argument: &Term| rule.left.subterms(|_| true).any(|part| part == argument);
        let grows = |(argument, pattern): (&Term, &Term)| pattern.as_variable().is_some() && !is_part(argument);
        let mut calls = rule.right.subterms(Term::has_calls).filter(|call| call.as_function() == Some(id));
        calls.any(|call| call.arguments().iter().zip(rule.patterns()).any(grows))
    });
    if accumulates { 2 } else { u8::from(function.parameters.iter().any(|ty| *ty != function.result)) }
}

impl PathOrder {
    /// Each of `functions` comes after those that it calls, unless they are recursive with it.
    pub fn new(system: &System, functions: &[FunId]) -> PathOrder {
        let mut ranks = FxHashMap::<FunId, Rank>::default();
        for &id in functions {
            let is_own = system[id].rules.first().is_some_and(|rule| !system.library.contains(&rule.span.file));
            let mut rank = Rank { is_own, class: class(system, id), height: 0 };
            for callee in system.callees(id).filter_map(|callee| ranks.get(&callee)) {
                rank.is_own |= callee.is_own;
                (rank.class, rank.height) = (rank.class.max(callee.class), rank.height.max(callee.height + 1));
            }
            ranks.insert(id, rank);
        }
        PathOrder(ranks)
    }

    fn precedence(&self, this: &Term, that: &Term) -> Ordering {
        let key = |term: &Term| {
            let (level, rank, id) = match term.head() {
                Head::Numeral(_, count) => (0, Rank::default(), usize::try_from(count).unwrap_or(usize::MAX)),
                Head::Constructor(id) => (1, Rank::default(), id.0),
                Head::Plus(_, count) => (2, Rank::default(), usize::try_from(count).unwrap_or(usize::MAX)),
                Head::Variable(id) => (3, Rank::default(), *id),
                Head::If => (4, Rank::default(), 0),
                Head::Equal => (5, Rank::default(), 0),
                Head::Apply => (6, Rank::default(), 0),
                Head::Function(id) => (7, self.0.get(id).copied().unwrap_or_default(), id.0),
                _ => (0, Rank::default(), term.fingerprint() as usize),
            };
            (level, rank, term.arguments().len(), id)
        };
        key(this).cmp(&key(that))
    }

    /// Whether every instance of `left` is above that of `right`.
    pub fn orients(&self, left: &Term, right: &Term) -> bool {
        self.is_above(left, right, false)
    }

    /// The same, with variables taken for constants. That decides between any two terms.
    pub fn prefers(&self, left: &Term, right: &Term) -> bool {
        self.is_above(left, right, true)
    }

    fn is_above(&self, left: &Term, right: &Term, is_ground: bool) -> bool {
        if left.size().max(right.size()) > LARGEST_COMPARED || left == right {
            return false;
        } else if !is_ground && (left.as_variable().is_some() || right.as_variable().is_some()) {
            return right.as_variable().is_some_and(|id| left.contains(id));
        }
        let parts = |term| if matches!(Term::head(term), Head::Lambda(_)) { &[][..] } else { Term::arguments(term) };
        let (these, those) = (parts(left), parts(right));
        let by_part = |parts: &[Term]| parts.iter().any(|part| part == right || self.is_above(part, right, is_ground));
        let over_all = |parts: &[Term]| parts.iter().all(|part| self.is_above(left, part, is_ground));
        deep(|| match (self.precedence(left, right), these.iter().zip(those).position(|(this, that)| this != that)) {
            (Ordering::Greater, _) => over_all(those),
            (Ordering::Equal, Some(at)) if self.is_above(&these[at], &those[at], is_ground) => {
                over_all(&those[at + 1..])
            }
            (Ordering::Equal, Some(at)) => by_part(&these[at + 1..]),
            _ => by_part(these),
        })
    }
}
