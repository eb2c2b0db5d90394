//! Chooses the arm for a known subject, and tells each arm what its pattern shows.

use dashu_int::UBig;

use super::facts::Fact;
use super::{Rewritten, Simplifier};
use crate::machine::core::*;
use crate::rules::{Head, Term};

/// An arm, by its index, and what to build for each of its fields.
type Choice = (usize, Vec<(Value, Atom)>);

impl Simplifier<'_, '_> {
    pub(super) fn case(&mut self, test: Test, subject: Atom, mut arms: Vec<Arm>) -> Rewritten {
        if let Some((index, values)) = self.choose(&subject, &arms) {
            let Arm { fields, mut body, .. } = arms.swap_remove(index);
            arms.iter().for_each(|arm| self.joins.discount(&arm.body));
            let field = |(to, (value, operand))| Statement::Let { to, value, operands: vec![operand] };
            body.statements.splice(0..0, fields.into_iter().zip(values).map(field));
            return Rewritten::Into(body);
        }
        for arm in &mut arms {
            let mark = self.facts.mark();
            self.learn_from(&subject, arm);
            arm.body = self.block(std::mem::take(&mut arm.body));
            self.facts.forget_since(mark);
        }
        if test == Test::Case {
            self.merge(&subject, &mut arms);
        }
        Rewritten::Done(End::Branch { test, operands: vec![subject], arms }.into())
    }

    fn choose(&self, subject: &Atom, arms: &[Arm]) -> Option<Choice> {
        let (pattern, fields) = match (subject, self.facts.about(subject)) {
            (Atom::Constant(term), _) => match term.head() {
                Head::Numeral(_, value) => return choose_numeral(value, arms),
                Head::Literal(literal) => (Pattern::Literal(literal.clone()), Vec::new()),
                Head::Constructor(id) => {
                    (Pattern::Constructor(*id), term.arguments().iter().cloned().map(Atom::Constant).collect())
                }
                _ => return None,
            },
            (_, Some(Fact::Built(Value::Construct(id), fields))) => (Pattern::Constructor(*id), fields.clone()),
            (_, Some(Fact::Built(Value::Successors(_, count), rest))) => {
                return choose_successors(count, &rest[0], arms);
            }
            _ => return None,
        };
        let fields = fields.into_iter().map(|field| (Value::Alias, field)).collect();
        arms.iter().position(|arm| arm.pattern == pattern).map(|index| (index, fields)).or_else(|| choose_other(arms))
    }

    fn learn_from(&mut self, subject: &Atom, arm: &Arm) {
        let Some(var) = subject.as_var() else { return };
        let fields = Atom::all(&arm.fields);
        let fact = match &arm.pattern {
            Pattern::Constructor(id) if fields.is_empty() => Fact::Constant(Term::leaf(Head::Constructor(*id))),
            Pattern::Constructor(id) => Fact::Built(Value::Construct(*id), fields),
            Pattern::Literal(literal) => Fact::Constant(Term::leaf(Head::Literal(literal.clone()))),
            Pattern::Numeral(zero, value) => Fact::Constant(Term::numeral(*zero, *value)),
            Pattern::AtLeast(zero, bound) if !bound.is_zero() => {
                Fact::Built(Value::Successors(*zero, bound.clone()), fields)
            }
            Pattern::Other => return self.facts.learn_evaluated(subject),
            Pattern::AtLeast(..) | Pattern::Unknown => return,
        };
        self.facts.learn(var, fact);
    }

    /// Takes in the arms of a second case on the same subject. Not for numbers, where that would evaluate more.
    fn merge(&mut self, subject: &Atom, arms: &mut Vec<Arm>) {
        let is_numeric = |arm: &Arm| matches!(arm.pattern, Pattern::Numeral(..) | Pattern::AtLeast(..));
        let Some((index, _)) = choose_other(arms).filter(|_| !arms.iter().any(is_numeric)) else { return };
        let Block { statements, end: End::Branch { test: Test::Case, operands, arms: inner } } = &mut arms[index].body
        else {
            return;
        };
        if statements.is_empty() && operands[0] == *subject {
            let inner = std::mem::take(inner);
            arms.remove(index);
            for arm in inner {
                match arms.iter().any(|earlier| earlier.pattern == arm.pattern) {
                    true => self.joins.discount(&arm.body),
                    false => arms.push(arm),
                }
            }
        }
    }

    /// A comparison with a constant that has at most one field, as a case distinction.
    pub(super) fn match_constant(&mut self, comparison: Operation, subject: &Atom, constant: &Term) -> Option<End> {
        let pattern = match constant.head() {
            Head::Constructor(id) if constant.size() <= 2 => Pattern::Constructor(*id),
            Head::Literal(literal) => Pattern::Literal(literal.clone()),
            Head::Numeral(zero, value) if value.is_zero() => Pattern::Numeral(*zero, 0),
            _ => return None,
        };
        let fields = self.program.names.vars(constant.arguments().len());
        let matched = match (&fields[..], constant.arguments()) {
            (&[field], [inner]) => End::tail(comparison, vec![field.into(), Atom::Constant(inner.clone())]),
            _ => End::give(Atom::boole(true)),
        };
        let other = Arm::new(Pattern::Other, End::give(Atom::boole(false)));
        let arms = vec![Arm { pattern, fields, body: matched.into() }, other];
        Some(End::Branch { test: Test::Case, operands: vec![subject.clone()], arms })
    }
}

fn choose_other(arms: &[Arm]) -> Option<Choice> {
    Some((arms.iter().position(|arm| arm.pattern == Pattern::Other)?, Vec::new()))
}

fn choose_numeral(value: &UBig, arms: &[Arm]) -> Option<Choice> {
    let matched = arms.iter().enumerate().find_map(|(index, arm)| match &arm.pattern {
        Pattern::Numeral(_, numeral) if *value == UBig::from(*numeral) => Some((index, Vec::new())),
        Pattern::AtLeast(zero, bound) if value >= bound => {
            Some((index, vec![(Value::Alias, Atom::Constant(Term::numeral(*zero, value - bound)))]))
        }
        _ => None,
    });
    matched.or_else(|| choose_other(arms))
}

/// For `rest + count`, if the arms look no further than `count`.
fn choose_successors(count: &UBig, rest: &Atom, arms: &[Arm]) -> Option<Choice> {
    for (index, arm) in arms.iter().enumerate() {
        match &arm.pattern {
            Pattern::AtLeast(_, bound) if count == bound => return Some((index, vec![(Value::Alias, rest.clone())])),
            Pattern::AtLeast(zero, bound) => {
                return (count > bound).then(|| (index, vec![(Value::Successors(*zero, count - bound), rest.clone())]));
            }
            Pattern::Numeral(_, numeral) if UBig::from(*numeral) >= *count => return None,
            _ => {}
        }
    }
    choose_other(arms)
}
