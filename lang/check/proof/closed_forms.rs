//! Finds out which functions are arithmetic, equality or a total order in disguise.
//!
//! A terminating function is the only solution of its equations. So a formula that satisfies them is that function.

use super::prover::Proved;
use super::theory::{Reading, Source};
use super::{Prover, Sequent, Statement, conditional, equal};
use crate::check::testing::Value;
use crate::rules::{ConId, FunId, Head, Primitive, Term, Type, TypeHead, TypeId};

const MOST_PARAMETERS: usize = 4;
const FUEL_PER_PROOF: usize = 30_000;
const FUEL_PER_CALL: usize = 5000;

fn number(value: usize) -> Term {
    Term::numeral(ConId::ZERO, value)
}

fn binary(id: FunId, left: &Term, right: &Term) -> Term {
    Term::call(id, vec![left.clone(), right.clone()])
}

/// The formulas that are no polynomials.
fn templates(arity: usize, is_test: bool) -> Vec<Term> {
    let (x, y) = (&Term::variable(0), &Term::variable(1));
    let (at_most, parity) = (binary(FunId::LESS_OR_EQUAL, x, y), binary(FunId::MODULO, x, &number(2)));
    match (arity, is_test) {
        (1, true) => vec![equal(&parity, &number(0)), equal(&parity, &number(1))],
        (1, false) => {
            let half = |x| binary(FunId::DIVIDE, x, &number(2));
            vec![
                half(x),
                half(&Term::plus(ConId::ZERO, x.clone(), 1u8)),
                binary(FunId::SUBTRACT, x, &number(1)),
                parity,
            ]
        }
        (2, true) => [FunId::LESS, FunId::LESS_OR_EQUAL, FunId::GREATER, FunId::GREATER_OR_EQUAL]
            .map(|id| binary(id, x, y))
            .into(),
        (2, false) => {
            let choice = |first: &Term, second: &Term| conditional(at_most.clone(), first.clone(), second.clone());
            vec![binary(FunId::SUBTRACT, x, y), binary(FunId::SUBTRACT, y, x), choice(x, y), choice(y, x)]
        }
        _ => Vec::new(),
    }
}

impl Prover<'_> {
    /// Its callees have been studied.
    pub(super) fn study(&mut self, id: FunId) -> Proved {
        let (function, boole) = (&self.system[id], Type::simple(TypeId::BOOLE));
        let Some(ty) = function.parameters.first().filter(|ty| function.parameters.iter().all(|other| other == *ty))
        else {
            return Ok(false);
        };
        let (arity, is_test) = (function.parameters.len(), function.result == boole);
        if Primitive::of(id).is_some() || arity > MOST_PARAMETERS || *ty == boole || !is_test && function.result != *ty
        {
            return Ok(false);
        } else if let TypeHead::Data(ty) = ty.head()
            && let Some((zero, _)) = self.system[ty].numeric
        {
            let polynomial = if is_test { None } else { self.interpolate(id, zero) };
            for form in polynomial.into_iter().chain(templates(arity, is_test)) {
                if self.agrees(id, zero, &form) && self.adopt(id, form)? {
                    return Ok(true);
                }
            }
        }
        Ok(is_test && arity == 2 && (self.is_equality(id)? || self.is_order(id)?))
    }

    /// As a count, or 0 or 1 for a truth.
    fn value_at(&mut self, term: &Term) -> Option<usize> {
        let value = self.tester.evaluator.evaluate(term, &[], FUEL_PER_CALL).ok()?;
        match self.tester.evaluator.term(value)?.head() {
            Head::Numeral(_, count) => count.try_into().ok(),
            _ => Some(usize::from(value == Value::boole(true))),
        }
    }

    /// The polynomial, linear in each argument, that the function equals where all are 0 or 1.
    fn interpolate(&mut self, id: FunId, zero: ConId) -> Option<Term> {
        let (arity, mut coefficients) = (self.system[id].parameters.len(), Vec::<usize>::new());
        for corner in 0..1usize << arity {
            let call = Term::call(id, (0..arity).map(|at| Term::numeral(zero, corner >> at & 1)).collect());
            let mut below = (0..corner).filter(|other| other & corner == *other);
            let own = below.try_fold(self.value_at(&call)?, |rest, other| rest.checked_sub(coefficients[other]))?;
            coefficients.push(own);
        }
        let monomials =
            coefficients.iter().enumerate().rev().filter(|(_, it)| **it > 0).map(|(corner, &coefficient)| {
                let factors = (0..arity).filter(|at| corner >> at & 1 == 1).map(Term::variable);
                let factors = (coefficient > 1).then(|| number(coefficient)).into_iter().chain(factors);
                factors.reduce(|left, right| binary(FunId::MULTIPLY, &left, &right)).unwrap_or(number(1))
            });
        Some(monomials.reduce(|right, left| binary(FunId::ADD, &left, &right)).unwrap_or(number(0)))
    }

    fn agrees(&mut self, id: FunId, zero: ConId, form: &Term) -> bool {
        const POINTS: [[usize; MOST_PARAMETERS]; 6] =
            [[0, 0, 0, 0], [2, 1, 3, 1], [1, 2, 0, 2], [3, 3, 2, 0], [5, 2, 1, 3], [2, 4, 2, 1]];
        POINTS.iter().all(|point| {
            let arguments = point.iter().take(self.system[id].parameters.len()).map(|&it| Term::numeral(zero, it));
            let own = self.value_at(&Term::call(id, arguments.collect()));
            own.is_some() && own == self.value_at(&form.substitute(&mut |at| Some(number(point[at]))))
        })
    }

    /// Proves the equations of the function with `form` in its place. No function of the program may be left in them.
    fn adopt(&mut self, id: FunId, form: Term) -> Proved {
        let (system, used) = (self.system, self.simplifier.used.len());
        self.simplifier.set_reading(id, Some((Reading::Formula(form.clone()), Vec::new())));
        let goals = Vec::from_iter(
            system.clauses(id).iter().map(|rule| self.simplifier.read(&Statement::of_rule(rule).formula())),
        );
        self.simplifier.set_reading(id, None);
        let is_builtin = |id| Primitive::of(id).is_some() || [FunId::NOT, FunId::AND, FunId::OR].contains(&id);
        let is_first_order = |part: &Term| !matches!(part.head(), Head::Lambda(_)) && !system.is_partial(part);
        let is_read = goals
            .iter()
            .all(|goal| goal.functions().all(is_builtin) && goal.subterms(Term::has_calls).all(is_first_order));
        let sequents = goals.into_iter().map(|goal| Sequent::new(goal, 0)).collect();
        if !is_read || !self.within(FUEL_PER_PROOF, |this| this.prove_all(sequents))? {
            return Ok(false);
        }
        let call = Term::call(id, (0..system[id].parameters.len()).map(Term::variable).collect());
        let premises = self.simplifier.used.split_off(used);
        let lemma = self.simplifier.theory.record(Statement::equation(&call, &form), Source::ClosedForm, premises);
        self.tester.evaluator.shortcuts.insert(id, form.clone());
        self.simplifier.set_reading(id, Some((Reading::Formula(form), vec![lemma])));
        Ok(true)
    }

    fn proves_all(&mut self, laws: &[Statement]) -> Proved {
        let tests = |this: &mut Self, law: &Statement| this.seem_contradictory(&law.denial());
        Ok(laws.iter().try_fold(true, |all, law| Ok(all && tests(self, law)?))?
            && laws.iter().try_fold(true, |all, law| Ok(all && self.establish(law, 2, FUEL_PER_PROOF)?))?)
    }

    fn is_equality(&mut self, id: FunId) -> Proved {
        let (x, y) = (&Term::variable(0), &Term::variable(1));
        let is_generic = !self.system[id].type_variables.is_empty();
        Ok(!is_generic && self.proves_all(&[Statement::equation(&binary(id, x, y), &equal(x, y))])?)
    }

    fn is_order(&mut self, id: FunId) -> Proved {
        let [x, y, z] = &[0, 1, 2].map(Term::variable);
        for comparison in [FunId::LESS_OR_EQUAL, FunId::LESS] {
            let at_most = |low, high, holds: bool| match comparison {
                FunId::LESS => (binary(id, high, low), !holds),
                _ => (binary(id, low, high), holds),
            };
            let laws = [
                vec![at_most(x, y, false), at_most(y, x, false)],
                vec![at_most(x, y, true), at_most(y, x, true), (equal(x, y), false)],
                vec![at_most(x, y, true), at_most(y, z, true), at_most(x, z, false)],
            ];
            let used = self.simplifier.used.len();
            if self.proves_all(&laws.map(|facts| Statement::denying(facts).canonical()))? {
                let premises = self.simplifier.used.split_off(used);
                self.simplifier.theory.forget_rewrites(id);
                self.simplifier.set_reading(id, Some((Reading::Order(comparison), premises)));
                return Ok(true);
            }
        }
        Ok(false)
    }
}
