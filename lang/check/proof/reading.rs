//! Reads facts as arithmetic: calls give way to their closed forms, and products of sums are multiplied out.
//!
//! Every type shaped like `zero | suc` is read as `number`.

use std::collections::BTreeMap;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::theory::{LemmaId, Reading, Theory};
use super::{Fact, equal};
use crate::rules::{ConId, DataType, FunId, Head, Operator, Primitive, Sort, System, Term, TypeHead};
use crate::stack::deep;

const MOST_MONOMIALS: usize = 64;
const MOST_FACTORS: usize = 16;
const MOST_REMEMBERED: usize = 1 << 16;

/// The factors and the coefficient of each monomial, by the fingerprints of its factors.
type Polynomial = BTreeMap<Vec<u64>, (Vec<Term>, UBig)>;

#[derive(Default)]
pub struct Reader {
    known: FxHashMap<Term, Term>,
    discerning: FxHashMap<FunId, bool>,
}

fn number(value: impl Into<UBig>) -> Term {
    Term::numeral(ConId::ZERO, value)
}

/// `None` in the unlikely case that two fingerprints collide, or if it grows too large.
fn add(sum: &mut Polynomial, mut factors: Vec<Term>, coefficient: UBig) -> Option<()> {
    factors.sort_by_key(Term::fingerprint);
    let entry = sum.entry(factors.iter().map(Term::fingerprint).collect()).or_insert((factors.clone(), UBig::ZERO));
    entry.1 += coefficient;
    (entry.0 == factors && factors.len() <= MOST_FACTORS && sum.len() <= MOST_MONOMIALS).then_some(())
}

fn polynomial(term: &Term) -> Option<Polynomial> {
    let mut sum = Polynomial::new();
    let part = |index: usize| deep(|| polynomial(term.argument(index)));
    match (term.head(), term.arguments().len()) {
        (Head::Numeral(_, value), _) => add(&mut sum, Vec::new(), value.clone())?,
        (Head::Plus(_, count), _) => {
            sum = part(0)?;
            add(&mut sum, Vec::new(), count.clone())?;
        }
        (Head::Function(FunId::ADD), 2) => {
            sum = part(0)?;
            part(1)?.into_values().try_for_each(|(factors, coefficient)| add(&mut sum, factors, coefficient))?;
        }
        (Head::Function(FunId::MULTIPLY), 2) => {
            let others = part(1)?;
            for (these, this) in part(0)?.into_values() {
                others
                    .values()
                    .try_for_each(|(those, that)| add(&mut sum, [&these[..], those].concat(), &this * that))?;
            }
        }
        _ => add(&mut sum, vec![term.clone()], UBig::ONE)?,
    }
    Some(sum)
}

fn multiplied_out(term: Term) -> Term {
    let join = |id| move |left, right| Term::call(id, vec![left, right]);
    let monomial = |(factors, coefficient): (Vec<Term>, UBig)| match factors.into_iter().reduce(join(FunId::MULTIPLY)) {
        Some(product) if coefficient.is_one() => product,
        Some(product) => join(FunId::MULTIPLY)(number(coefficient), product),
        None => number(coefficient),
    };
    let Some(sum) = polynomial(&term) else { return term };
    let monomials = sum.into_values().filter(|(_, coefficient)| !coefficient.is_zero()).map(monomial);
    monomials.reduce(join(FunId::ADD)).unwrap_or(number(0u8))
}

/// Arithmetic takes `\=` for `<` or `>` only between terms that it can see to be numbers.
fn same_number(left: Term, right: Term) -> Term {
    equal(&Term::call(FunId::ADD, vec![left, number(0u8)]), &right)
}

/// If `call` compares in a total order: what names that order, and the same comparison of numbers.
fn comparison(theory: &Theory, call: &Term) -> Option<(Term, FunId)> {
    let id = call.as_function().filter(|_| call.arguments().len() == 2)?;
    let (sort, operator) = match (theory.readings.get(&id), Primitive::of(id)) {
        (Some((Reading::Order(comparison), _)), _) => return Some((Term::call(id, Vec::new()), *comparison)),
        (_, Some(Primitive::On(sort @ (Sort::Any | Sort::Char | Sort::Int), operator))) => (sort, operator),
        _ => return None,
    };
    let comparison = match operator {
        Operator::Less => FunId::LESS,
        Operator::LessOrEqual => FunId::LESS_OR_EQUAL,
        Operator::Greater => FunId::GREATER,
        Operator::GreaterOrEqual => FunId::GREATER_OR_EQUAL,
        _ => return None,
    };
    Some((number(sort as u8), comparison))
}

/// The finitely many values that an instance mentions can be numbered in their order. This stands for that number.
fn place(order: &Term, value: &Term) -> Term {
    Term::new(Head::Apply, vec![order.clone(), value.clone()])
}

impl Reader {
    pub fn forget(&mut self) {
        self.known.clear();
    }

    /// Whether it can tell a `number` from the same count in another type: by its spelling, or by an order that starts with `suc`.
    fn is_discerning(&mut self, system: &System, id: FunId) -> bool {
        let is_reversed = |ty: &DataType| ty.numeric.is_some_and(|(zero, _)| ty.constructors.first() != Some(&zero));
        let discerns = |primitive| match primitive {
            Primitive::On(Sort::Any, _) if primitive.comparison().is_some() => system.types.iter().any(is_reversed),
            _ => primitive == Primitive::SHOW,
        };
        let reached = || system.reachable([&Term::call(id, Vec::new())]).into_iter().filter_map(Primitive::of);
        *self.discerning.entry(id).or_insert_with(|| reached().any(discerns))
    }

    pub fn read(&mut self, system: &System, theory: &Theory, term: &Term) -> Term {
        if term.as_variable().is_some() || matches!(term.head(), Head::Lambda(_)) {
            return term.clone();
        } else if let Some(known) = self.known.get(term) {
            return known.clone();
        } else if self.known.len() > MOST_REMEMBERED {
            self.forget();
        }
        let is_generic = |id: FunId| !system[id].type_variables.is_empty();
        if term.as_function().is_some_and(is_generic) && term.functions().any(|id| self.is_discerning(system, id)) {
            return term.clone();
        }
        let inner = term.map_arguments(|part| self.read(system, theory, part));
        let is_number = |side: &Term| match side.head() {
            Head::Function(id) if !system.is_partial(side) => {
                matches!(system[*id].result.head(), TypeHead::Data(ty) if system[ty].numeric.is_some())
            }
            head => matches!(head, Head::Numeral(..) | Head::Plus(..)),
        };
        let read = match (term.head(), inner.arguments()) {
            _ if system.is_partial(term) => inner,
            (Head::Equal, [left, right]) if left == right => Term::boole(true),
            (Head::Equal, [left, right]) if term.arguments().iter().any(is_number) => {
                same_number(left.clone(), right.clone())
            }
            (Head::Function(id), arguments) if let Some((Reading::Formula(form), _)) = theory.readings.get(id) => {
                let form = form.substitute(&mut |index| Some(arguments[index].clone()));
                deep(|| self.read(system, &Theory::default(), &form))
            }
            (Head::Numeral(..) | Head::Plus(..) | Head::Function(FunId::ADD | FunId::MULTIPLY), _) => {
                multiplied_out(inner)
            }
            _ => inner,
        };
        self.known.insert(term.clone(), read.clone());
        read
    }

    /// What `facts` say in arithmetic.
    pub fn read_all(&mut self, system: &System, theory: &Theory, facts: &[Fact]) -> Vec<Fact> {
        let mut read = Vec::from_iter(facts.iter().map(|(term, value)| (self.read(system, theory, term), *value)));
        let (mut ordered, mut more) = (Vec::new(), Vec::new());
        for (term, value) in &read {
            if let Some((order, comparison)) = comparison(theory, term) {
                ordered.extend(term.arguments().iter().map(|operand| (order.clone(), operand)));
                more.push((
                    Term::call(comparison, term.arguments().iter().map(|it| place(&order, it)).collect()),
                    *value,
                ));
            }
        }
        for (term, value) in read.iter().filter(|(term, _)| *term.head() == Head::Equal) {
            let (left, right) = (term.argument(0), term.argument(1));
            if let Some((order, _)) = ordered.iter().find(|(_, operand)| [left, right].contains(operand)) {
                more.push((same_number(place(order, left), place(order, right)), *value));
            }
        }
        read.extend(more);
        read
    }
}

/// Whether arithmetic may know something of a condition.
pub fn is_arithmetic(theory: &Theory, condition: &Term) -> bool {
    let is_known = |id| Primitive::of(id).is_some() || theory.readings.contains_key(&id);
    *condition.head() == Head::Equal || condition.as_function().is_some_and(is_known)
}

/// The lemmas behind the readings of `facts`.
pub fn premises<'t>(theory: &'t Theory, facts: &'t [Fact]) -> impl Iterator<Item = LemmaId> {
    let functions = facts.iter().filter(|_| !theory.readings.is_empty()).flat_map(|(term, _)| term.functions());
    functions.filter_map(|id| theory.readings.get(&id)).flat_map(|(_, premises)| premises).copied()
}
