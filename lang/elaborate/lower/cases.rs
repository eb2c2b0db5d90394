//! `case`, as a function with disjoint equations: each arm applies to what no earlier pattern matches.
//!
//! An arm with a guard takes all that its pattern matches. If the guard is false, it calls a function of the pattern's
//! variables, whose equations are the later arms as far as they overlap with it.

use super::lifting::{Outline, refused};
use super::priority::disjoint;
use super::{Frame, Sentence};
use crate::elaborate::typed::{Expr, SlotId, TypeIndex, free_slots};
use crate::rules::print::{APPLICATION, LOOSEST};
use crate::rules::{FunId, Head, Piece, Rule, Substitution, Term, Type, TypeId, Variable};
use crate::text::Span;

/// A larger term that several equations need becomes a function.
const LARGEST_COPIED_TERM: usize = 8;

/// An arm, lowered once. Its variables start with the captured ones, and those of its pattern come next.
struct Arm<'e> {
    written: &'e [Expr],
    frame: Frame,
    pattern: Term,
    /// The guard, and the call to make if it is false.
    guard: Option<(Term, Term)>,
    body: Term,
    /// How many equations it has given so far.
    copies: usize,
}

/// What the arms have in common.
struct Case {
    captured: Vec<SlotId>,
    result: Type,
    /// From the first pattern to the end of the last arm.
    arms: Span,
}

impl Sentence<'_, '_> {
    pub(super) fn case(&mut self, expr: &Expr, is_guarded: &[bool], [subject, result]: [TypeIndex; 2]) -> Term {
        let mut parts = &expr.parts[1..];
        let Some(captured) = self.captured(parts) else { return refused() };
        let case = Case { captured, result: self.ty(result), arms: parts[0].span.to(parts[parts.len() - 1].span) };
        let leading = vec![self.ty(subject)];
        let id = self.lift_case(
            &case,
            leading,
            &case.captured,
            [Piece::Argument(0, LOOSEST), self.wording().quote(case.arms)],
        );

        let mut arms = Vec::new();
        for &has_guard in is_guarded {
            let written = parts.split_off(..2 + usize::from(has_guard)).unwrap_or_default();
            arms.push(self.arm(&case, written, parts.first()));
        }
        let headings = Vec::from_iter(arms.iter().map(|arm| arm.heading(id, &case)));
        self.warn_of_coverage(expr, &headings, is_guarded);
        self.define_by(id, &case, &mut arms, headings.into_iter().enumerate().collect());
        for guarded in 0..arms.len() {
            self.fall_through(&case, &mut arms, guarded);
        }

        let subject = self.term(&expr.parts[0]);
        self.call(id, vec![subject], &case.captured)
    }

    fn lift_case(
        &mut self,
        case: &Case,
        leading: Vec<Type>,
        captured: &[SlotId],
        [subject, arms]: [Piece; 2],
    ) -> FunId {
        let pieces = vec![Piece::text("case "), subject, Piece::text(" of "), arms, Piece::text(" end")];
        let (result, span) = (case.result.clone(), case.arms);
        self.lift(Outline { leading, captured, result, tightness: APPLICATION, pieces, span })
    }

    /// `next` is the pattern of the arm after it.
    fn arm<'e>(&mut self, case: &Case, written: &'e [Expr], next: Option<&Expr>) -> Arm<'e> {
        let ((pattern, guard, body), frame) = self.in_frame(&case.captured, |this| {
            let pattern = this.pattern(&written[0]);
            let guard = (written.len() > 2).then(|| {
                let parameters = Vec::from_iter(written[0].binders().chain(case.captured.iter().copied()));
                let later = next.unwrap_or(&written[0]).span.to(case.arms);
                let pieces = [written[0].span, later].map(|span| this.wording().quote(span));
                let others = this.lift_case(case, Vec::new(), &parameters, pieces);
                (this.term(&written[1]), this.call(others, Vec::new(), &parameters))
            });
            (pattern, guard, this.term(&written[written.len() - 1]))
        });
        Arm { written, frame, pattern, guard, body, copies: 0 }
    }

    /// Defines the function that the arm at `guarded` calls if its guard is false.
    fn fall_through(&mut self, case: &Case, arms: &mut [Arm], guarded: usize) {
        let Some((_, call)) = &arms[guarded].guard else { return };
        let (id, mut headings) = (call.as_function().expect("it is a call"), Vec::new());
        for (index, arm) in arms.iter().enumerate().skip(guarded + 1) {
            let Some(heading) = arm.heading_within(&arms[guarded], call, case) else { continue };
            let takes_all = heading.patterns().iter().all(|pattern| pattern.as_variable().is_some());
            headings.push((index, heading));
            if takes_all {
                break;
            }
        }
        self.define_by(id, case, arms, headings);
    }

    /// Gives `id` its equations. Each heading comes with the position of its arm.
    fn define_by(&mut self, id: FunId, case: &Case, arms: &mut [Arm], headings: Vec<(usize, Rule)>) {
        let (positions, headings): (Vec<usize>, Vec<Rule>) = headings.into_iter().unzip();
        let disjoint = disjoint(self.lowerer.system, &headings);
        let mut complete = |this: &mut Self, at: usize, parts: Vec<Rule>| {
            let arm = &mut arms[positions[at]];
            arm.copies += parts.len();
            if arm.copies > 1 {
                this.shrink(arm, case);
            }
            let right = arm.right();
            let complete = |rule: Rule| {
                let right = right.substitute(&mut |id| rule.right.arguments().get(id).cloned());
                Rule { right, ..rule }
            };
            Vec::from_iter(parts.into_iter().map(complete))
        };
        if let Some(disjoint) = disjoint {
            let rules = disjoint.into_iter().enumerate().flat_map(|(at, parts)| complete(self, at, parts)).collect();
            self.lowerer.system[id].rules = rules;
        } else {
            let rules = headings.into_iter().enumerate().flat_map(|(at, it)| complete(self, at, vec![it])).collect();
            self.define_in_turn(id, rules);
        }
    }

    fn shrink(&mut self, arm: &mut Arm, case: &Case) {
        let Arm { written, frame, guard, body, .. } = arm;
        self.outline(body, &written[written.len() - 1], frame, case.result.clone());
        if let Some((guard, _)) = guard {
            self.outline(guard, &written[1], frame, Type::simple(TypeId::BOOLE));
        }
    }

    /// Replaces `term`, which `written` was lowered to in `frame`, by a call, unless that would be no smaller.
    fn outline(&mut self, term: &mut Term, written: &Expr, frame: &Frame, result: Type) {
        let is_flat = term.arguments().iter().all(|argument| argument.arguments().is_empty());
        if term.size() <= LARGEST_COPIED_TERM || is_flat || !term.has_calls() && !term.has_variables() {
            return;
        }
        let (captured, span) = (Vec::from_iter(free_slots([written])), written.span);
        let pieces = vec![self.wording().quote(span)];
        let id =
            self.lift(Outline { leading: Vec::new(), captured: &captured, result, tightness: LOOSEST, pieces, span });
        let call = Term::call(id, captured.iter().map(|&slot| frame.occurrence(slot)).collect());
        let right = std::mem::replace(term, call.clone());
        let rule = Rule { left: call, right, conditions: Vec::new(), variables: lazy(&frame.variables), span };
        self.lowerer.system[id].rules.push(rule);
    }
}

/// In a *heading*, the right-hand side is a tuple of what each variable of the arm stands for.
impl Arm<'_> {
    fn heading(&self, id: FunId, case: &Case) -> Rule {
        let captured = (0..case.captured.len()).map(Term::variable);
        Rule {
            left: Term::call(id, [self.pattern.clone()].into_iter().chain(captured).collect()),
            right: Term::tuple((0..self.frame.variables.len()).map(Term::variable).collect()),
            conditions: Vec::new(),
            variables: self.frame.variables.clone(),
            span: self.written[0].span.to(self.written[self.written.len() - 1].span),
        }
    }

    /// For `call`, which `guarded` makes. `None` if the two patterns do not overlap.
    fn heading_within(&self, guarded: &Arm, call: &Term, case: &Case) -> Option<Rule> {
        let offset = self.frame.variables.len();
        let unifier = Substitution::unifier(&self.pattern, &guarded.pattern.shifted(offset))?;
        let apart = call.substitute(&mut |id| (id >= case.captured.len()).then(|| Term::variable(id + offset)));

        let own = self.heading(call.as_function()?, case);
        let right = unifier.resolve(&own.right);
        let mut variables = [lazy(&own.variables), lazy(&guarded.frame.variables)].concat();
        for (_, meaning) in own.variables.iter().zip(right.arguments()).filter(|(variable, _)| variable.eager) {
            meaning.occurrences().for_each(|id| variables[id].eager = true);
        }
        Some(Rule { left: unifier.resolve(&apart), right, variables, ..own })
    }

    fn right(&self) -> Term {
        match &self.guard {
            Some((guard, others)) => Term::new(Head::If, vec![guard.clone(), self.body.clone(), others.clone()]),
            None => self.body.clone(),
        }
    }
}

fn lazy(variables: &[Variable]) -> Vec<Variable> {
    variables.iter().map(|variable| Variable { eager: false, ..variable.clone() }).collect()
}
