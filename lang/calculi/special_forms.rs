//! What the papers do not have, the same under every strategy: `if`, application, `==`, `\=`, and the
//! primitives that have no equations.

use super::derivation::{Derivation, Mark, Occurs, Pair, Task};
use super::narrowing::Occurrence;
use super::{Move, Next, Stop, Taken, Verdict, by};
use crate::driver::{Halt, LONGEST_TRACED_TERM};
use crate::list::List;
use crate::revisits::Revisits;
use crate::rules::print::{Printer, Terms};
use crate::rules::{FunId, Head, Primitive, Term, VarId, decompose};

/// What a link of a string takes, roughly.
const BYTES_PER_CHARACTER: u64 = 200;

/// The function whose equations are to narrow `call`. `None` for a special form.
pub fn defined_function(call: &Term) -> Option<FunId> {
    call.as_function().filter(|&id| Primitive::without_equations(id).is_none())
}

impl<'a> Derivation<'a> {
    /// Replaces a special form by a variable, and adds the goals that give the variable its term.
    pub fn unfold(&mut self, at: &Occurrence) -> Verdict {
        let (form, result) = (&at.term, self.bindings.count());
        let placeholder = self.fresh(Mark::Lazy);
        self.push([Task::sides(&self.replace(at, placeholder))]);
        if *form.head() == Head::Equal {
            self.push([Task::compare([(form.argument(0).clone(), form.argument(1).clone())], Some(result))]);
        } else if form.as_function().is_some() {
            let operands = Vec::from_iter(form.arguments().iter().map(|_| self.fresh(Mark::Eager)));
            self.push([Task::Reduce { form: form.with_arguments(operands.clone()), result }]);
            self.push(form.arguments().iter().cloned().zip(operands).map(Task::equal));
        } else {
            let first = self.fresh(Mark::Demanded);
            let rest = form.with_arguments([std::slice::from_ref(&first), &form.arguments()[1..]].concat());
            self.push([Task::Equal(form.argument(0).clone(), first), Task::Reduce { form: rest, result }]);
        }
        Ok(Taken { rule: "unfolding", equation: None, redex: Some(form.clone()) })
    }

    /// `result` is bound directly, unless a look-ahead has got to it first.
    fn deliver(&mut self, result: VarId, term: &Term, rule: &'static str) -> Verdict {
        match self.bindings.value(result).is_none() && self.bindings.mark(result) == Mark::Lazy {
            true => self.bindings.bind(result, term),
            false => self.push([Task::Equal(term.clone(), Term::variable(result))]),
        }
        by(rule)
    }

    pub fn reduce(&mut self, form: &Term, result: VarId) -> Next<'a> {
        if form.as_function().is_some() {
            return self.compute(form, result).into();
        }
        let (first, rest) = (self.bindings.walk(form.argument(0)), &form.arguments()[1..]);
        let reduct = match (form.head(), first.head()) {
            (Head::If, &Head::Variable(condition)) => {
                let guess = move |(value, branch): (bool, Term)| -> Move<'a> {
                    Box::new(move |derivation| {
                        derivation.bindings.bind(condition, &Term::boole(value));
                        derivation.deliver(result, &branch, "conditional")
                    })
                };
                return Next::among([true, false].into_iter().zip(rest.to_vec()).map(guess));
            }
            (Head::If, _) => {
                return self.deliver(result, &rest[usize::from(first.as_boole() == Some(false))], "conditional").into();
            }
            (_, Head::Variable(_)) => return Err(Halt::NeedsBinders.into()).into(),
            (_, Head::Lambda(_)) => self.system.apply(&first.open(&rest[0]), &rest[1..]),
            _ => self.system.apply(&first, rest),
        };
        self.deliver(result, &reduct, "application").into()
    }

    fn compute(&mut self, call: &Term, result: VarId) -> Verdict {
        let call = self.bindings.resolve(call);
        if call.has_variables() {
            let shown = Printer::new(self.system).abridged(&Terms(None), &call, LONGEST_TRACED_TERM);
            return Err(Halt::unbound_operand(&shown, self.query).into());
        }
        let value = match call.as_function().and_then(Primitive::of) {
            Some(Primitive::SHOW) => {
                let text = self.meter.show(&mut Printer::new(self.system), &Terms(None), call.argument(0))?;
                self.meter.check_room(text.len() as u64 * BYTES_PER_CHARACTER)?;
                Term::string(&text)
            }
            primitive => {
                let operands = Vec::from_iter(call.arguments().iter().map(Term::head));
                primitive.map(|primitive| self.meter.afford(primitive.cost(&operands))).transpose()?;
                Term::leaf(primitive.and_then(|it| it.evaluate(&operands)).ok_or(Stop::Failure("no value"))?)
            }
        };
        self.deliver(result, &value, "primitive")
    }

    /// Walks the pairs until a clash, a call to evaluate, or the end.
    pub fn compare(&mut self, mut pairs: List<Pair>, mut waiting: List<Pair>, result: Option<VarId>) -> Next<'a> {
        let differ = |this: &mut Self| {
            result.map_or(by("disequality"), |result| this.deliver(result, &Term::boole(false), "equality")).into()
        };
        let mut revisits = Revisits::default();
        while let Some((left, right)) = pairs.pop() {
            if let Err(halt) = self.meter.charge(1) {
                return Err(halt.into()).into();
            }
            let mut sides = [self.bindings.walk(&left), self.bindings.walk(&right)];
            if let Some(call) = sides.iter_mut().find(|side| self.bindings.is_redex(side)) {
                let value = self.fresh(Mark::Demanded);
                let evaluation = Task::Equal(std::mem::replace(call, value.clone()), value);
                // Evaluation may bind the variables that were waited for.
                pairs.push(sides.into());
                waiting.iter().for_each(|pair| pairs.push(pair.clone()));
                self.push([evaluation, Task::Compare { pairs, waiting: List::default(), result }]);
                return by("demand").into();
            }
            let [left, right] = sides;
            match [(&left, &right), (&right, &left)].into_iter().find(|(side, _)| side.as_variable().is_some()) {
                _ if left == right && !left.has_calls() && (left.as_variable().is_some() || !left.has_variables()) => {}
                Some((variable, term))
                    if variable.as_variable().is_some_and(|id| self.bindings.occurs(id, term) == Occurs::Rigidly) =>
                {
                    return differ(self);
                }
                Some((variable, term)) => waiting.push((variable.clone(), term.clone())),
                None if !left.is_constructor_rooted() => {
                    return Err(Halt::compared_functions(self.query).into()).into();
                }
                None if revisits.is_repeat(|| (left.clone(), right.clone())) => {}
                None => match decompose(&left, &right) {
                    Some(parts) => pairs.prepend(parts),
                    None => return differ(self),
                },
            }
        }
        let mut waiting = Vec::from_iter(waiting.iter().cloned());
        waiting.reverse();
        match result {
            None if waiting.is_empty() => Err(Stop::Failure("equal sides")).into(),
            None => {
                self.constrain(waiting);
                by("waiting").into()
            }
            Some(result) if waiting.is_empty() => self.deliver(result, &Term::boole(true), "equality").into(),
            Some(result) => Next::among([true, false].into_iter().map(move |value| -> Move<'a> {
                let waiting = waiting.clone();
                Box::new(move |derivation| {
                    let verdict = derivation.deliver(result, &Term::boole(value), "equality");
                    if value {
                        derivation.push(waiting.into_iter().map(Task::equal))
                    } else {
                        derivation.constrain(waiting)
                    }
                    verdict
                })
            })),
        }
    }
}
