//! A program's own functions that machine arithmetic can compute, since their equations have the shape of the prelude's.

use rustc_hash::FxHashMap;

use super::Plan;
use crate::rules::{ConId, FunId, Primitive, Rule, Substitution, Term, TypeHead};

/// What a function does to small numerals of the type with this zero.
#[derive(Clone, Debug)]
pub enum Shape {
    Compute(Primitive, ConId),
    /// The constants for a first argument that is less than, equal to and greater than the second.
    Order([Term; 3], ConId),
    Descent(Descent),
}

/// `f(…, X+1, …, Y+1, …) = f(…, X, …, Y, …)`: the smaller of the two can be taken off both at once.
#[derive(Clone, Debug)]
pub struct Descent {
    pub positions: [usize; 2],
    pub zero: ConId,
}

pub fn recognise(plan: &Plan) -> FxHashMap<FunId, Shape> {
    let mut found = FxHashMap::default();
    // Twice, since a multiplication is known by its addition.
    for _ in 0..if plan.mode.is_traced { 0 } else { 2 } {
        for &id in plan.trees.keys() {
            if !found.contains_key(&id) && Primitive::of(id).is_none() {
                let equations = Equations { plan, id, known: &found };
                let shape = equations.binary().or_else(|| equations.descent().map(Shape::Descent));
                found.extend(shape.map(|shape| (id, shape)));
            }
        }
    }
    found
}

struct Equations<'a> {
    plan: &'a Plan<'a>,
    id: FunId,
    known: &'a FxHashMap<FunId, Shape>,
}

impl Equations<'_> {
    /// Clear of every rule's own variables.
    fn unknown(index: usize) -> Term {
        Term::variable(usize::MAX - index)
    }

    fn call(&self, arguments: &[&Term]) -> Term {
        Term::call(self.id, arguments.iter().map(|&argument| argument.clone()).collect())
    }

    /// What every instance of `call` rewrites to, if the first equation that can apply always does.
    fn rewrite(&self, call: &Term) -> Option<Term> {
        let rule = self.plan.rules[&self.id].iter().find(|rule| Substitution::unifier(&rule.left, call).is_some())?;
        let is_plain = |rule: &Rule| rule.conditions.is_empty() && !rule.has_eager_variables();
        Some(Substitution::matcher(&rule.left, call).filter(|_| is_plain(rule))?.instantiate(&rule.right))
    }

    fn zero_at(&self, position: usize) -> Option<ConId> {
        let TypeHead::Data(id) = self.plan.system[self.id].parameters[position].head() else { return None };
        Some(self.plan.system[id].numeric?.0)
    }

    fn descent(&self) -> Option<Descent> {
        self.plan.rules[&self.id].iter().filter(|rule| rule.right.as_function() == Some(self.id)).take(4).find_map(
            |rule| {
                let rigid: Vec<usize> = (0..rule.patterns().len())
                    .filter(|&index| rule.patterns()[index].as_variable().is_none())
                    .collect();
                let positions = <[usize; 2]>::try_from(rigid).ok()?;
                let zero = self.zero_at(positions[0]).filter(|&zero| self.zero_at(positions[1]) == Some(zero))?;
                let raised = |index| Term::plus(zero, Equations::unknown(index), u8::from(positions.contains(&index)));
                let call = |argument: &dyn Fn(usize) -> Term| {
                    Term::call(self.id, (0..rule.patterns().len()).map(argument).collect())
                };
                (self.rewrite(&call(&raised))? == call(&Equations::unknown)).then_some(Descent { positions, zero })
            },
        )
    }

    fn binary(&self) -> Option<Shape> {
        let has_two = self.plan.system[self.id].parameters.len() == 2;
        let zero = has_two.then(|| self.zero_at(0).filter(|&zero| self.zero_at(1) == Some(zero)))??;
        let (x, y, nought) = (Equations::unknown(0), Equations::unknown(1), Term::numeral(zero, 0u8));
        let next = |term: &Term| Term::plus(zero, term.clone(), 1u8);
        if self.descent().is_some() {
            let outcome = |left, right| self.rewrite(&self.call(&[left, right]));
            let (above_x, above_y) = (next(&x), next(&y));
            let outcomes = [outcome(&nought, &above_y)?, outcome(&nought, &nought)?, outcome(&above_x, &nought)?];
            if outcomes == [nought.clone(), nought.clone(), above_x.clone()] {
                return Some(Shape::Compute(Primitive::Subtract, zero));
            }
            let is_constant = |term: &Term| !term.has_calls() && !term.has_variables();
            return outcomes.iter().all(is_constant).then_some(Shape::Order(outcomes, zero));
        }
        [false, true].into_iter().find_map(|on_right| {
            // The recursion is on `x`, in either position.
            let call = |x: &Term, y: &Term| if on_right { self.call(&[y, x]) } else { self.call(&[x, y]) };
            let (base, step) = (self.rewrite(&call(&nought, &y))?, self.rewrite(&call(&next(&x), &y))?);
            let smaller = call(&x, &y);
            if base == y && (step == next(&smaller) || step == call(&x, &next(&y))) {
                return Some(Shape::Compute(Primitive::Add, zero));
            }
            let is_addition =
                |id| id == FunId::ADD || matches!(self.known.get(&id), Some(Shape::Compute(Primitive::Add, _)));
            let adds = step.as_function().is_some_and(is_addition);
            let repeats = matches!(step.arguments(), [a, b] | [b, a] if *a == y && *b == smaller);
            (base == nought && adds && repeats).then_some(Shape::Compute(Primitive::Multiply, zero))
        })
    }
}
