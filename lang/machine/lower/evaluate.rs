//! Evaluates a term to head normal form.

use super::Job;
use super::builder::Builder;
use crate::machine::core::{Arm, Atom, Block, End, Manner, Operation, Pattern, Test};
use crate::rules::{FunId, Head, Primitive, Term};
use crate::stack::deep;

impl Builder<'_, '_, '_> {
    fn needs_code(&self, term: &Term) -> bool {
        !self.values.contains_key(term) && !self.is_data(term)
    }

    pub fn value(&mut self, term: &Term) -> Atom {
        if self.plan.mode.is_traced || !self.needs_code(term) {
            let atom = self.build(term);
            if !self.is_data(term) {
                self.force(&atom);
            }
            return atom;
        }
        let result = if self.scope.rescue.is_some() {
            self.origin(term);
            self.result_of(|this| this.evaluate(term))
        } else {
            let end = self.evaluate(term);
            self.result_of(|_| end)
        };
        self.remember(term, &result);
        result
    }

    /// The operands of an operation that forces them itself, from left to right.
    pub fn operands(&mut self, terms: &[Term], mut value: impl FnMut(&mut Self, &Term) -> Atom) -> Vec<Atom> {
        let early = terms.iter().rposition(|term| self.at_hand(term).is_none()).map_or(0, |last| last + 1);
        let mut atoms: Vec<Atom> = terms[..early].iter().map(|term| value(self, term)).collect();
        atoms.extend(self.build_all(&terms[early..]));
        atoms
    }

    /// Leaves no hole, so its end may be made a statement.
    pub fn evaluate(&mut self, term: &Term) -> End {
        if !self.needs_code(term) {
            return End::give(self.build(term));
        }
        if !self.scope.is_impure && self.may_be_pure(term) {
            return self.evaluate_purely(term);
        }
        if let Some(global) = self.global(term) {
            return End::give(global);
        }
        deep(|| match (term.head(), term.arguments()) {
            (Head::If, [condition, yes, no]) => {
                let condition = self.value(condition);
                let [yes, no] = [yes, no].map(|branch| self.block(|this| this.evaluate(branch)));
                self.conditional(condition, yes, no)
            }
            (Head::Equal, sides) => End::tail(Operation::Equal, self.operands(sides, Self::value)),
            (Head::Apply, [function, arguments @ ..]) => {
                let function = self.value(function);
                End::tail(Operation::Apply, [vec![function], self.build_all(arguments)].concat())
            }
            (&Head::Function(id @ (FunId::OR | FunId::AND)), [first, second]) if self.scope.is_pure => {
                self.connective(id == FunId::OR, first, second)
            }
            (Head::Function(id), arguments) => match Primitive::of(*id) {
                Some(primitive) => self.primitive(primitive, arguments),
                None => self.call_function(*id, arguments),
            },
            _ => End::Fail(None),
        })
    }

    pub fn conditional(&self, condition: Atom, yes: impl Into<Block>, no: impl Into<Block>) -> End {
        End::either(if self.scope.is_pure { Test::Case } else { Test::Narrow }, vec![condition], yes, no)
    }

    /// `or`, whose `dominant` value is `true`, and `and`. The second side decides even if the first has no value.
    fn connective(&mut self, dominant: bool, first: &Term, second: &Term) -> End {
        let decided = || Arm::new(Pattern::boole(dominant), End::give(Atom::boole(dominant)));
        let case = |test, subject: Atom, arms| End::Branch { test, operands: vec![subject], arms };
        self.origin(&Term::tuple(vec![first.clone(), second.clone()]));
        // Its code would stand twice, so it becomes a procedure.
        let ready = self.at_hand(second);
        let outlined = (ready.is_none() && self.plan.can_fail).then(|| self.pure_call(second));
        let other = |this: &mut Self| outlined.clone().unwrap_or_else(|| this.evaluate(second));
        let whole = |this: &mut Self| {
            if let Some(ready) = ready {
                this.before(|_, next| {
                    let go_on = [Pattern::Other, Pattern::Unknown].map(|pattern| Arm::new(pattern, End::jump(next)));
                    case(Test::Peek, ready, [decided()].into_iter().chain(go_on).collect())
                });
            }
            if this.plan.can_fail {
                this.scope.rescue = Some(this.aside(|this| {
                    let second = this.result_of(other);
                    case(Test::Case, second, vec![decided(), Arm::new(Pattern::Other, End::Fail(None))])
                }));
            }
            let first = this.value(first);
            this.scope.rescue = None;
            let undecided = Arm::new(Pattern::boole(!dominant), this.block(other));
            case(Test::Case, first, vec![decided(), undecided])
        };
        End::give(self.evaluation(Manner::Plain, whole))
    }

    fn call_function(&mut self, id: FunId, arguments: &[Term]) -> End {
        let operands = self.arguments(id, arguments);
        let call = self.call(Job::Function(id), operands.clone());
        self.with_shortcut(id, &operands, call)
    }

    /// Evaluates the function's leading arguments, and builds the others.
    pub fn arguments(&mut self, id: FunId, arguments: &[Term]) -> Vec<Atom> {
        let leading = self.plan.leading.get(&id).filter(|_| !self.scope.is_pure).map_or(&[][..], Vec::as_slice);
        // The callee can evaluate what is already built, unless a later argument must wait for that.
        let early = leading.iter().rposition(|&position| self.needs_code(&arguments[position]));
        let mut atoms = vec![None; arguments.len()];
        for &position in &leading[..early.map_or(0, |last| last + 1)] {
            atoms[position] = Some(self.value(&arguments[position]));
        }
        let ready_or_built = |(ready, argument): (Option<Atom>, &Term)| ready.unwrap_or_else(|| self.build(argument));
        atoms.into_iter().zip(arguments).map(ready_or_built).collect()
    }
}
