//! Linear arithmetic over the natural numbers, by Fourier–Motzkin elimination. It refutes, or gives up.
//!
//! Every term has a size: a number is its own, and a constructor adds one to those of its fields. What is not
//! linear is an unknown, of which only its definition by cases is known.

use std::cell::Cell;
use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::Fact;
use crate::rules::{FunId, Head, Term};
use crate::stack::deep;

/// The most inequalities that one refutation may go through.
const MOST_WORK: usize = 4000;
/// Products of two coefficients below this cannot overflow.
const LARGEST_COEFFICIENT: i128 = 1 << 60;

/// `Σ coefficient × unknown + constant`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    coefficients: BTreeMap<usize, i128>,
    constant: i128,
}

impl Sum {
    pub fn constant(constant: i128) -> Sum {
        Sum { constant, ..Sum::default() }
    }

    /// `self + factor × other`. The factor and both sums are small, so nothing overflows.
    pub fn plus(mut self, factor: i128, other: &Sum) -> Sum {
        let add = |own: i128, theirs: i128| own + factor * theirs;
        for (&unknown, &coefficient) in &other.coefficients {
            let own = self.coefficients.entry(unknown).or_default();
            *own = add(*own, coefficient);
        }
        self.coefficients.retain(|_, coefficient| *coefficient != 0);
        self.constant = add(self.constant, other.constant);
        self
    }

    /// `self - other - gap`, which is at least zero if `self ≥ other + gap`.
    pub fn above(&self, other: &Sum, gap: i128) -> Sum {
        self.clone().plus(-1, other).plus(-1, &Sum::constant(gap))
    }

    fn is_small(&self) -> bool {
        self.coefficients.values().chain([&self.constant]).all(|value| value.abs() < LARGEST_COEFFICIENT)
    }

    /// Dividing `self ≥ 0` by the common factor, rounding down, is what makes the reasoning about integers.
    fn tightened(mut self) -> Sum {
        let gcd = |mut a: i128, mut b: i128| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a.abs()
        };
        let factor = self.coefficients.values().fold(0, |all, &coefficient| gcd(all, coefficient)).max(1);
        self.coefficients.values_mut().for_each(|coefficient| *coefficient /= factor);
        self.constant = self.constant.div_euclid(factor);
        self
    }
}

/// One of several conjunctions of sums that are at least zero.
type Cases = Vec<Vec<Sum>>;

#[derive(Clone, Default)]
pub struct Arithmetic {
    unknowns: IndexSet<Term>,
    numbers: IndexSet<Term>,
    known: Vec<Cases>,
    /// The inequalities gone through so far.
    pub work: Cell<usize>,
}

fn same(left: &Sum, right: &Sum) -> Vec<Sum> {
    vec![left.above(right, 0), right.above(left, 0)]
}

impl Arithmetic {
    /// Disequalities come last, when it is known which terms are numbers.
    pub fn assume(&mut self, facts: &[Fact]) {
        let (last, first): (Vec<&Fact>, Vec<&Fact>) =
            facts.iter().partition(|(term, value)| *term.head() == Head::Equal && !value);
        for fact in first.into_iter().chain(last) {
            let cases = self.cases(fact);
            self.known.extend(Some(cases).filter(|cases| !cases[0].is_empty()));
        }
    }

    /// What a fact says about sizes.
    fn cases(&mut self, (term, value): &Fact) -> Cases {
        let [left, right] = term.arguments() else { return vec![Vec::new()] };
        let (smaller, larger, gap) = match term.head() {
            Head::Function(FunId::LESS) => (left, right, 1),
            Head::Function(FunId::LESS_OR_EQUAL) => (left, right, 0),
            Head::Function(FunId::GREATER) => (right, left, 1),
            Head::Function(FunId::GREATER_OR_EQUAL) => (right, left, 0),
            Head::Equal => {
                let (this, that) = (self.size(left), self.size(right));
                // Different data may have one size, so a disequality counts only between evident numbers.
                let is_number = |side: &Term| {
                    let counts = matches!(
                        side.as_function(),
                        Some(FunId::ADD | FunId::SUBTRACT | FunId::MULTIPLY | FunId::DIVIDE | FunId::MODULO)
                    );
                    counts || matches!(side.head(), Head::Numeral(..) | Head::Plus(..)) || self.numbers.contains(side)
                };
                return match value {
                    true => vec![same(&this, &that)],
                    false if is_number(left) || is_number(right) => {
                        vec![vec![this.above(&that, 1)], vec![that.above(&this, 1)]]
                    }
                    false => vec![Vec::new()],
                };
            }
            _ => return vec![Vec::new()],
        };
        let (smaller, larger) = (self.number(smaller), self.number(larger));
        vec![vec![if *value { larger.above(&smaller, gap) } else { smaller.above(&larger, 1 - gap) }]]
    }

    /// The size of a term that is known to be a number.
    fn number(&mut self, term: &Term) -> Sum {
        self.numbers.insert(term.clone());
        self.size(term)
    }

    pub fn size(&mut self, term: &Term) -> Sum {
        let count = |value: &dashu_int::UBig| {
            i128::try_from(value).ok().filter(|&value| value < LARGEST_COEFFICIENT).map(Sum::constant)
        };
        let linear = deep(|| match (term.head(), term.arguments()) {
            (Head::Numeral(_, value), _) => count(value),
            (Head::Plus(_, value), [inner]) => Some(count(value)?.plus(1, &self.number(inner))),
            (Head::Constructor(_) | Head::Literal(_), fields) => {
                Some(fields.iter().fold(Sum::constant(1), |sum, field| sum.plus(1, &self.size(field))))
            }
            (Head::Function(FunId::ADD), [left, right]) => Some(self.number(left).plus(1, &self.number(right))),
            (Head::Function(FunId::MULTIPLY), [left, right]) => {
                let (left, right) = (self.number(left), self.number(right));
                let scaled = |factor: &Sum, other: &Sum| {
                    (factor.coefficients.is_empty()).then(|| Sum::default().plus(factor.constant, other))
                };
                scaled(&left, &right).or_else(|| scaled(&right, &left))
            }
            _ => None,
        });
        linear.filter(Sum::is_small).unwrap_or_else(|| self.unknown(term))
    }

    fn unknown(&mut self, term: &Term) -> Sum {
        let (index, is_new) = self.unknowns.insert_full(term.clone());
        let own = Sum { coefficients: BTreeMap::from([(index, 1)]), constant: 0 };
        if is_new && let Some(definition) = deep(|| self.definition(term, &own)) {
            self.known.push(definition);
        }
        own
    }

    fn definition(&mut self, term: &Term, own: &Sum) -> Option<Cases> {
        if let (Head::If, [condition, branches @ ..]) = (term.head(), term.arguments()) {
            let mut case = |value: bool, branch: &Term| {
                let size = self.size(branch);
                self.cases(&(condition.clone(), value)).into_iter().map(move |facts| [facts, same(own, &size)].concat())
            };
            return Some(
                case(true, &branches[0]).collect::<Vec<_>>().into_iter().chain(case(false, &branches[1])).collect(),
            );
        }
        let (id @ (FunId::SUBTRACT | FunId::DIVIDE | FunId::MODULO), [dividend, divisor]) =
            (term.as_function()?, term.arguments())
        else {
            return None;
        };
        let (left, right, zero) = (self.number(dividend), self.number(divisor), Sum::default());
        let constant = Some(right.constant).filter(|&value| right.coefficients.is_empty() && value > 0);
        Some(match (id, constant) {
            (FunId::SUBTRACT, _) => {
                vec![same(own, &left.above(&right, 0)), vec![right.above(&left, 0), zero.above(own, 0)]]
            }
            (FunId::DIVIDE, Some(factor)) => {
                let multiple = zero.plus(factor, own);
                vec![vec![left.above(&multiple, 0), multiple.above(&left, 1 - factor)]]
            }
            (FunId::DIVIDE, None) => vec![vec![left.above(own, 0)]],
            (_, Some(factor)) => {
                vec![same(own, &left.plus(-factor, &self.size(&Term::call(FunId::DIVIDE, term.arguments().to_vec()))))]
            }
            // With a divisor of zero there is no value, so nothing is claimed of one.
            (_, None) => vec![vec![left.above(own, 0), right.above(own, 1)], vec![zero.above(&right, 0)]],
        })
    }

    /// Whether the assumptions show that `larger ≥ smaller + gap`.
    pub fn entails(&self, larger: &Sum, smaller: &Sum, gap: i128) -> bool {
        let difference = larger.above(smaller, gap);
        let is_plain = difference.constant >= 0 && difference.coefficients.values().all(|&coefficient| coefficient > 0);
        is_plain && difference.is_small()
            || !self.known.is_empty() && self.refutes(vec![smaller.above(larger, 1 - gap)])
    }

    pub fn is_contradictory(&self) -> bool {
        self.refutes(Vec::new())
    }

    fn refutes(&self, mut sure: Vec<Sum>) -> bool {
        sure.extend(self.known.iter().filter(|cases| cases.len() == 1).flat_map(|cases| cases[0].clone()));
        let splits: Vec<&Cases> = self.known.iter().filter(|cases| cases.len() > 1).collect();
        let (mut pending, mut budget) = (vec![(sure, 0)], MOST_WORK);
        while let Some((sums, level)) = pending.pop() {
            let before = budget;
            let is_refuted = has_no_solution(sums.clone(), &mut budget);
            self.work.set(self.work.get() + before - budget);
            if !is_refuted {
                let Some(cases) = splits.get(level).filter(|_| budget > 0) else { return false };
                pending.extend(cases.iter().map(|case| ([&sums[..], case].concat(), level + 1)));
            }
        }
        true
    }
}

/// Leaving an inequality out only makes a refutation harder, so those with huge coefficients are dropped.
fn has_no_solution(sums: Vec<Sum>, budget: &mut usize) -> bool {
    let is_trivial = |sum: &Sum| sum.constant >= 0 && sum.coefficients.values().all(|&coefficient| coefficient > 0);
    let tidy = |sums: Vec<Sum>| {
        sums.into_iter()
            .filter(Sum::is_small)
            .map(Sum::tightened)
            .filter(|sum| !is_trivial(sum))
            .collect::<IndexSet<Sum>>()
    };
    let mut sums = tidy(sums);
    loop {
        if sums.iter().any(|sum| sum.constant < 0 && sum.coefficients.values().all(|&coefficient| coefficient < 0)) {
            return true;
        }
        let mut bounds: BTreeMap<usize, [usize; 2]> = BTreeMap::new();
        sums.iter().flat_map(|sum| &sum.coefficients).for_each(|(&unknown, &coefficient)| {
            bounds.entry(unknown).or_insert([1, 0])[usize::from(coefficient < 0)] += 1
        });
        let Some((cost, unknown)) = bounds.into_iter().map(|(unknown, [lower, upper])| (lower * upper, unknown)).min()
        else {
            return false;
        };
        *budget = budget.saturating_sub(cost + sums.len());
        if *budget == 0 {
            return false;
        }
        let coefficient = |sum: &Sum| sum.coefficients.get(&unknown).copied().unwrap_or(0);
        let natural = Sum { coefficients: BTreeMap::from([(unknown, 1)]), constant: 0 };
        let mut next: Vec<Sum> = sums.iter().filter(|sum| coefficient(sum) == 0).cloned().collect();
        for upper in sums.iter().filter(|sum| coefficient(sum) < 0) {
            let lowers = sums.iter().filter(|sum| coefficient(sum) > 0).chain([&natural]);
            next.extend(
                lowers.map(|lower| Sum::default().plus(-coefficient(upper), lower).plus(coefficient(lower), upper)),
            );
        }
        sums = tidy(next);
    }
}
