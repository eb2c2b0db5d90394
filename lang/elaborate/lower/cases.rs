//! `case`, as a function with disjoint equations: each arm applies to what no earlier pattern matches.
//!
//! An arm with a guard takes all that its pattern matches. If the guard is false, it calls a function of the pattern's
//! variables, whose equations are the later arms as far as they overlap with it.

use super::lifting::{Outline, refused};
use super::{Frame, Sentence};
use crate::elaborate::typed::{Expr, SlotId, TypeIndex, free_slots};
use crate::elaborate::wellformed::{LONGEST_QUOTED_TERM, MOST_OTHERWISE_VARIABLES};
use crate::rules::print::{APPLICATION, LOOSEST, Printer, Terms};
use crate::rules::{FunId, Head, Piece, Rule, Substitution, Term, Type, TypeId, Variable};
use crate::rules::{Scan, expand_otherwise, overlapping_pairs};
use crate::text::{Code, Problem, Span};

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
        self.lowerer.system[id].rules = self.alternatives(&case, &mut arms, headings.into_iter().enumerate().collect());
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
        self.lowerer.system[id].rules = self.alternatives(case, arms, headings);
    }

    /// Disjoint equations for the headings, each of which comes with the position of its arm.
    fn alternatives(&mut self, case: &Case, arms: &mut [Arm], headings: Vec<(usize, Rule)>) -> Vec<Rule> {
        let (positions, headings): (Vec<usize>, Vec<Rule>) = headings.into_iter().unzip();
        let mut rules = Vec::new();
        for ((position, heading), earlier) in positions.into_iter().zip(&headings).zip(overlaps(&headings)) {
            let Some(parts) = self.uncovered(earlier.into_iter().map(|at| &headings[at]), heading) else { break };
            let arm = &mut arms[position];
            arm.copies += parts.len();
            if arm.copies > 1 {
                self.shrink(arm, case);
            }
            let right = arm.right();
            let complete = |rule: Rule| {
                let right = right.substitute(&mut |id| rule.right.arguments().get(id).cloned());
                Rule { right, ..rule }
            };
            rules.extend(parts.into_iter().map(complete));
        }
        rules
    }

    /// `rule`, on the arguments that none of `others` matches. `None`, with an error, if that takes too many equations.
    pub(super) fn uncovered<'r>(
        &mut self,
        others: impl IntoIterator<Item = &'r Rule>,
        rule: &Rule,
    ) -> Option<Vec<Rule>> {
        let parts = expand_otherwise(self.lowerer.system, others, rule, Scan::InTurn, MOST_OTHERWISE_VARIABLES);
        if parts.is_none() {
            let problem =
                Problem::error(Code::TooLarge, rule.span, "the earlier patterns leave too many cases for this");
            self.lowerer.problems.push(problem.hint("test with `==` and `if`, or match one part at a time"));
        }
        parts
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

    fn warn_of_coverage(&mut self, case: &Expr, headings: &[Rule], is_guarded: &[bool]) {
        let system = &*self.lowerer.system;
        let left_by = |earlier: Vec<usize>, rule: &Rule| {
            let sure = earlier.into_iter().filter(|&at| !is_guarded[at]).map(|at| &headings[at]);
            expand_otherwise(system, sure, rule, Scan::CommonFirst, MOST_OTHERWISE_VARIABLES)
        };
        for (heading, earlier) in headings.iter().zip(overlaps(headings)) {
            if left_by(earlier, heading).is_some_and(|parts| parts.is_empty()) {
                let problem = Problem::warning(Code::Unreachable, heading.span, "this arm is never taken");
                self.lowerer.problems.push(problem.label("the arms before it match all that it does"));
            }
        }

        let mut any = Rule { variables: Vec::new(), ..headings[0].clone() };
        let parameters = Vec::from_iter(headings[0].patterns().iter().map(|_| any.add_variable()));
        (any.left, any.right) = (any.left.with_arguments(parameters), Term::boole(true));
        let Some(missing) = left_by((0..headings.len()).collect(), &any).and_then(|it| it.into_iter().next()) else {
            return;
        };
        let (pattern, mut printer) = (&missing.patterns()[0], Printer::new(system));
        pattern.occurrences().for_each(|id| printer.name(id, "_".to_owned()));
        let shown = printer.abridged(&Terms(None), pattern, LONGEST_QUOTED_TERM);
        let message = match (pattern.as_variable(), missing.conditions.is_empty()) {
            (Some(_), _) => "this `case` has no arm for the other values".to_owned(),
            (None, true) => format!("this `case` has no arm for `{shown}`"),
            (None, false) => format!("this `case` has no arm for the other values of the form `{shown}`"),
        };
        let hint = match is_guarded.contains(&true) {
            true => "a guard may be false: end with an arm that has none",
            false => "there it has no value; a last arm `_ -> …` takes all the rest",
        };
        self.lowerer.problems.push(Problem::warning(Code::Incomplete, case.parts[0].span, message).hint(hint));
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

/// For each rule, the earlier ones that it may overlap with.
fn overlaps(rules: &[Rule]) -> Vec<Vec<usize>> {
    let mut earlier = vec![Vec::new(); rules.len()];
    overlapping_pairs(&Vec::from_iter(rules)).for_each(|(first, second)| earlier[second].push(first));
    earlier
}
