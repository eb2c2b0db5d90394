//! `and`, `or` and `not` on ranged truths. No solution may be lost, nor given twice.
//!
//! A side may have a value for only some values of its variables, and then must not prune the other. So it is evaluated on
//! trial. If the first side has chosen or restricted anything, a range that it depends on is split and it is tried again.
//! If the second has, or might not end, the truth of the first is guessed.

use dashu_int::IBig;

use crate::machine::code::{Builtin, Label};
use crate::machine::core::Origin;
use crate::machine::run::{FAIL, Machine, Next};
use crate::machine::solver::{Outline, Relation, Sum, Unknown};
use crate::machine::store::Shape;
use crate::machine::word::{Header, Word};
use crate::rules::{Head, Ranging, Sort, Term};

impl Machine {
    /// `frame` is the index of the function, and a tuple of its arguments.
    pub(super) fn connect(&mut self, frame @ [index, arguments]: [Word; 2]) -> Next {
        let kind = self.code.ranging[index.small_value() as usize].kind;
        let (first, shape) = self.store.inspect(self.store.field(arguments, 0));
        if kind == Ranging::Not {
            return match (shape, self.formula_of(first)) {
                (Shape::Suspension(_), _) => self.force_then(first, &frame, Builtin::RangingPending),
                (_, Some(_)) => self.combine(frame, &[first], |sum| sum),
                _ => self.by_equations(frame),
            };
        }
        let (dominant, (second, other)) =
            (Word::boole(kind == Ranging::Or), self.store.inspect(self.store.field(arguments, 1)));
        match (shape, other) {
            _ if first == dominant || second == dominant => self.give(dominant),
            (Shape::Immediate, _) => self.force(second),
            (Shape::Suspension(_), _) if self.code.is_total => self.force_then(first, &frame, Builtin::RangingPending),
            (Shape::Suspension(_), _) => self.try_side(frame, first, Builtin::SplitRange),
            _ if self.formula_of(first).is_none() => self.by_equations(frame),
            (_, Shape::Immediate) => self.give(first),
            (_, Shape::Suspension(header)) if self.is_finite(header) => {
                self.try_side(frame, second, Builtin::GuessFirst)
            }
            _ if self.formula_of(second).is_none() => self.guess_first(frame),
            _ => {
                let least = if kind == Ranging::Or { 1 } else { 2 };
                self.combine(frame, &[first, second], |sum| sum.times(&IBig::NEG_ONE).shifted(least))
            }
        }
    }

    /// The truth of `condition(the number of true sides) <= 0`.
    fn combine(
        &mut self,
        [index, arguments]: [Word; 2],
        sides: &[Word],
        condition: impl FnOnce(Sum<Word>) -> Sum<Word>,
    ) -> Next {
        let formulas = Vec::from_iter(sides.iter().filter_map(|&side| self.formula_of(side)));
        let is_bounded = formulas.iter().all(|formula| formula.is_bounded(&self.store));
        self.with_ranges(|this| {
            let (sum, relation) = match (&formulas[..], formulas[0].relation(&this.store)) {
                ([only], Some(relation)) => relation.denied(only.sum(&this.store)),
                _ => {
                    let add = |sum: Sum<Word>, &side: &Word| Ok(sum.plus(this.operand(side, Sort::Boole)?));
                    (condition(sides.iter().try_fold(Sum::constant(0), add)?), Relation::AtMost)
                }
            };
            let function = Word::small(this.code.ranging[index.small_value() as usize].function.0 as u64);
            let origin = this.store.tuple(&[function, arguments]);
            let result = this.derive(Outline { sum, relation: Some(relation), sort: Sort::Boole, origin })?;
            if !is_bounded {
                this.note_origin(origin, result, false);
            }
            Ok(result)
        })
    }

    /// Whether the suspension calls nothing that recurs.
    fn is_finite(&self, suspension: Header) -> bool {
        let is_finite = |head: &Head| match head {
            Head::Function(id) => self.code.finite.contains(id),
            head => *head != Head::Apply,
        };
        match self.code[Label(suspension.id())].origin() {
            Origin::Template { term, .. } => term.subterms(Term::has_calls).all(|part| is_finite(part.head())),
            Origin::Symbol(head) => is_finite(head),
            Origin::Hidden => false,
        }
    }

    fn try_side(&mut self, frame @ [index, arguments]: [Word; 2], side: Word, otherwise: Builtin) -> Next {
        let mark = self.store.push_choice(&frame, otherwise.label());
        self.force_then(side, &[index, arguments, mark], Builtin::SideTried)
    }

    pub(in crate::machine::run) fn end_side(&mut self, [index, arguments, mark]: [Word; 3]) -> Next {
        if self.store.end_trial(mark) { self.connect([index, arguments]) } else { FAIL }
    }

    /// The first side is a ranged variable.
    pub(in crate::machine::run) fn guess_first(&mut self, [index, arguments]: [Word; 2]) -> Next {
        if !self.store.deepen(Word::small(1)) {
            return Ok(Builtin::Cutoff.label());
        }
        let [first, second] = [0, 1].map(|index| self.store.field(arguments, index));
        let is_or = self.code.ranging[index.small_value() as usize].kind == Ranging::Or;
        let [if_true, if_false] = if is_or { [Word::TRUE, second] } else { [second, Word::FALSE] };
        self.store.push_choice(&[first, Word::FALSE, if_false], Builtin::Assume.label());
        self.assume([first, Word::TRUE, if_true])
    }

    pub(in crate::machine::run) fn assume(&mut self, [variable, truth, result]: [Word; 3]) -> Next {
        self.store.push_frame(&[result], Builtin::Force);
        self.unify(variable, truth)
    }

    /// The first side has failed its trial.
    pub(in crate::machine::run) fn split_range(&mut self, frame @ [_, arguments]: [Word; 2]) -> Next {
        let mut unknowns = Vec::new();
        for variable in self.ranged_within(self.store.field(arguments, 0), usize::MAX) {
            let sum = self.formula_of(variable).map_or(Sum::constant(0), |formula| self.flat_sum(formula));
            unknowns.extend(sum.terms.into_iter().map(|(_, unknown)| unknown));
        }
        let promise = |unknown: &Unknown| {
            let is_culprit = self.ranges.culprits.contains(&unknown.serial(&self.store));
            (is_culprit, unknown.is_bounded(&self.store), unknown.size(&self.store))
        };
        let Some(unknown) = unknowns.into_iter().max_by_key(promise) else { return self.by_equations(frame) };
        self.store.taint();
        self.store.push_frame(&frame, Builtin::RangingPending);
        self.halve(unknown, false)
    }
}
