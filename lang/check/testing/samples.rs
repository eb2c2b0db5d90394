//! Random values of a type, and the smaller neighbours of a value.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use fastrand::Rng;

use super::evaluate::{Evaluator, Value, Values};
use crate::rules::{ConId, Float, Head, Literal, System, Term, Type, TypeHead, TypeId};
use crate::stack::deep;

/// A value that needs more is given up. Some types have no finite one.
const MOST_NODES: u32 = 400;

impl Evaluator<'_> {
    /// It nests its own type at most `size` times. A type variable stands for `number`.
    pub fn sample(&mut self, ty: &Type, size: u32, random: &mut Rng) -> Option<Value> {
        let own = random.u32(..=size);
        self.draw(ty, own, size, &mut MOST_NODES.clone(), random)
    }

    /// It has about `own` recursive constructors, and its other parts are drawn at `size`.
    fn draw(&mut self, ty: &Type, own: u32, size: u32, room: &mut u32, random: &mut Rng) -> Option<Value> {
        let system = self.system;
        (*room, self.work) = (room.checked_sub(1)?, self.work + 1);
        let whole = self.large_numbers.as_mut().map_or(own.into(), |random| random.u64(..) >> random.u32(..u64::BITS));
        let sign = if random.bool() { 1 } else { -1 };
        let head = match ty.head() {
            TypeHead::Variable(_) => Head::Numeral(ConId::ZERO, own.into()),
            TypeHead::Data(TypeId::INT) => Head::Literal(Literal::Integer(IBig::from(whole) * sign)),
            // Most tenths are not exact, so they show what rounding does.
            TypeHead::Data(TypeId::FLOAT) => {
                let parts = if random.bool() { 2.0 } else { 10.0 };
                Head::Literal(Literal::Float(Float::new(whole as f64 * f64::from(sign) / parts)?))
            }
            TypeHead::Data(TypeId::CHAR) => Head::Literal(Literal::Character(char::from(b'a' + (own % 26) as u8))),
            TypeHead::Data(TypeId::ARROW) => {
                let (index, _) = self.results.insert_full(ty.arguments()[1].clone());
                let seed = self.intern(Head::Numeral(ConId::ZERO, random.u32(..).into()), Values::new());
                return Some(self.intern(Head::Variable(index), Values::from_elem(seed, 1)));
            }
            TypeHead::Data(id) if let Some((zero, _)) = system[id].numeric => Head::Numeral(zero, whole.into()),
            TypeHead::Data(id) => {
                let depth = |&it: &ConId| system[it].fields.iter().filter(|field| field.head() == ty.head()).count();
                let all =
                    Vec::from_iter(system[id].constructors.iter().copied().filter(|&it| !system.has_invariant(it)));
                let fitting = Vec::from_iter(all.iter().copied().filter(|it| (depth(it) > 0) == (own > 0)));
                let is_favoured = |it: &ConId| self.favoured >> (it.0 % u64::BITS as usize) & 1 == 1;
                let favoured = Vec::from_iter(fitting.iter().copied().filter(is_favoured));
                let choices = [favoured, fitting, all].into_iter().find(|choices| !choices.is_empty())?;
                let constructor = *choices.get(random.u32(..choices.len() as u32) as usize)?;
                let fields = match constructor {
                    ConId::TUPLE => ty.arguments().to_vec(),
                    _ => system[constructor].fields.iter().map(|field| field.instantiate(ty.arguments())).collect(),
                };
                let (mut left, mut heirs) = (own.saturating_sub(1), fields.iter().filter(|&field| field == ty).count());
                let mut parts = Values::new();
                for field in &fields {
                    let (own, size) = if field == ty {
                        heirs -= 1;
                        let share = if heirs == 0 { left } else { random.u32(..=left) };
                        left -= share;
                        (share, size)
                    } else {
                        (random.u32(..=size), if field.arguments().is_empty() { size * 3 / 4 } else { size * 2 / 3 })
                    };
                    parts.push(deep(|| self.draw(field, own, size, room, random))?);
                }
                return Some(self.intern(Head::Constructor(constructor), parts));
            }
        };
        Some(self.intern(head, Values::new()))
    }

    /// What a random function gives for `argument`.
    pub(super) fn random_result(&mut self, function: Value, argument: Value) -> Option<Value> {
        const SIZE: u32 = 3;
        if let Some(&known) = self.applications.get(&(function, argument)) {
            return Some(known);
        }
        let (Head::Variable(index), seed) = self.node(function) else { return None };
        let mut random = Rng::with_seed(u64::from(seed[0].0) << 32 | u64::from(argument.0));
        let result = self.sample(&self.results[*index].clone(), SIZE, &mut random)?;
        self.applications.insert((function, argument), result);
        Some(result)
    }
}

/// Zero, and then numbers that halve the distance to `value` each time.
fn towards_zero(value: &UBig) -> impl Iterator<Item = UBig> {
    const MOST_HALVINGS: usize = 128;
    (0..value.bit_len().min(MOST_HALVINGS)).map(move |halvings| value - (value >> halvings))
}

/// Ground values of the same type that are smaller in one place, the smallest first.
pub fn smaller_terms(system: &System, term: &Term) -> Vec<Term> {
    let mut smaller = match term.head() {
        Head::Numeral(zero, value) if !value.is_zero() => {
            towards_zero(value).map(|value| Term::numeral(*zero, value)).collect()
        }
        Head::Literal(Literal::Integer(value)) if !value.is_zero() => {
            let (sign, magnitude) = value.clone().into_parts();
            towards_zero(&magnitude).map(|it| Term::leaf(Head::Literal(Literal::Integer(it * sign)))).collect()
        }
        &Head::Constructor(id) if id != ConId::TUPLE && !term.arguments().is_empty() => {
            let owner = system[id].owner;
            let constants = system[owner].constructors.iter().filter(|&&it| system[it].fields.is_empty());
            let parts = term.arguments().iter().zip(&system[id].fields);
            let parts = parts.filter(|(_, ty)| **ty == system.generic_type(owner)).map(|(part, _)| part.clone());
            constants.take(1).map(|&it| system.construct(it, Vec::new())).chain(parts).collect()
        }
        Head::If => term.arguments()[1..].to_vec(),
        _ => Vec::new(),
    };
    for (index, part) in term.arguments().iter().enumerate() {
        smaller.extend(deep(|| smaller_terms(system, part)).into_iter().map(|part| {
            let mut parts = term.arguments().to_vec();
            parts[index] = part;
            term.with_arguments(parts)
        }));
    }
    smaller
}
