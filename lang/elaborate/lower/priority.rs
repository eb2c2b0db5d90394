//! Patterns that are tried in order, as equations that may be tried in any order.

use super::Sentence;
use super::otherwise::FOR_OTHERWISE;
use crate::elaborate::typed::Expr;
use crate::elaborate::wellformed::LONGEST_QUOTED_TERM;
use crate::rules::print::{Printer, Terms};
use crate::rules::{Allowance, Coverage, FunId, Head, Rule, Scan, System, Term};
use crate::rules::{coverage, expand_otherwise, overlapping_pairs};
use crate::text::{Code, Problem};

/// What spelling out one `case` may use, and what each arm adds to that.
const FOR_A_CASE: Allowance = Allowance { variables: 10_000, looks: 100_000 };
const FOR_AN_ARM: Allowance = Allowance { variables: 50, looks: 100 };

/// For each rule, equations for what it matches and no earlier one does. `None` if those would be too many.
pub(super) fn disjoint(system: &System, rules: &[Rule]) -> Option<Vec<Vec<Rule>>> {
    let own: usize = rules.iter().map(|rule| FOR_AN_ARM.variables + rule.variables.len()).sum();
    let mut allowance = Allowance { variables: FOR_A_CASE.variables + own, looks: looks_for(rules) };
    let expand = |(rule, earlier): (&Rule, Vec<usize>)| {
        expand_otherwise(system, earlier.into_iter().map(|at| &rules[at]), rule, Scan::InTurn, &mut allowance)
    };
    rules.iter().zip(overlaps(rules)).map(expand).collect()
}

impl Sentence<'_, '_> {
    /// Gives `id` the first rule, and for all else a call of a function that is defined by the others in the same way.
    pub(super) fn define_in_turn(&mut self, mut id: FunId, rules: Vec<Rule>) {
        for rule in rules {
            let next = self.lowerer.system.add_function(self.lowerer.system[id].clone());
            let rule = Rule { left: Term::call(id, rule.patterns().to_vec()), ..rule };
            self.lowerer.system[id].rules = match by_equality(&rule, next) {
                Some(test) => vec![test],
                None => {
                    let mut others = on_any_arguments(&rule);
                    others.right = Term::call(next, others.patterns().to_vec());
                    let others = self.uncovered(&rule, &others);
                    [vec![rule], others].concat()
                }
            };
            id = next;
        }
    }

    /// `rule`, on the arguments that `other` does not match. It is an error if that takes too many equations.
    pub(super) fn uncovered(&mut self, other: &Rule, rule: &Rule) -> Vec<Rule> {
        expand_otherwise(self.lowerer.system, [other], rule, Scan::InTurn, &mut { FOR_OTHERWISE }).unwrap_or_else(
            || {
                let problem = Problem::error(Code::TooLarge, other.span, "this pattern leaves too many other cases");
                self.lowerer.problems.push(problem.hint("test with `==` and `if`, or match one part at a time"));
                Vec::new()
            },
        )
    }

    pub(super) fn warn_of_coverage(&mut self, case: &Expr, headings: &[Rule], is_guarded: &[bool]) {
        let system = &*self.lowerer.system;
        let left_by = |earlier: Vec<usize>, rule: &Rule, looks| {
            coverage(system, earlier.into_iter().filter(|&at| !is_guarded[at]).map(|at| &headings[at]), rule, looks)
        };
        let share = looks_for(headings) / headings.len();
        for (heading, earlier) in headings.iter().zip(overlaps(headings)) {
            if let Coverage::Whole = left_by(earlier, heading, share) {
                let problem = Problem::warning(Code::Unreachable, heading.span, "this arm is never taken");
                self.lowerer.problems.push(problem.label("the arms before it match all that it does"));
            }
        }

        let (all, any) = ((0..headings.len()).collect(), on_any_arguments(&headings[0]));
        let Coverage::Gap(missing) = left_by(all, &any, looks_for(headings)) else { return };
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

fn looks_for(rules: &[Rule]) -> usize {
    FOR_A_CASE.looks + FOR_AN_ARM.looks * rules.len()
}

/// A rule of the same function, whose patterns are variables and whose value is `true`.
fn on_any_arguments(rule: &Rule) -> Rule {
    let mut any = Rule { variables: Vec::new(), right: Term::boole(true), ..rule.clone() };
    let parameters = Vec::from_iter(rule.patterns().iter().map(|_| any.add_variable()));
    Rule { left: any.left.with_arguments(parameters), ..any }
}

/// If each pattern is a lazy variable or has none: one rule that compares with `==`, and else calls `next`.
fn by_equality(rule: &Rule, next: FunId) -> Option<Rule> {
    let is_plain =
        |pattern: &Term| pattern.as_variable().map_or(!pattern.has_variables(), |id| !rule.variables[id].eager);
    rule.patterns().iter().all(is_plain).then_some(())?;
    let mut test = rule.clone();
    let parameter = |pattern: &Term| if pattern.has_variables() { pattern.clone() } else { test.add_variable() };
    let parameters = Vec::from_iter(rule.patterns().iter().map(parameter));
    for (parameter, pattern) in parameters.iter().zip(rule.patterns()).rev().filter(|(this, that)| this != that) {
        let is_equal = Term::new(Head::Equal, vec![parameter.clone(), pattern.clone()]);
        test.right = Term::new(Head::If, vec![is_equal, test.right, Term::call(next, parameters.clone())]);
    }
    Some(Rule { left: rule.left.with_arguments(parameters), ..test })
}

/// For each rule, the earlier ones that it may overlap with.
fn overlaps(rules: &[Rule]) -> Vec<Vec<usize>> {
    let mut earlier = vec![Vec::new(); rules.len()];
    overlapping_pairs(&Vec::from_iter(rules)).for_each(|(first, second)| earlier[second].push(first));
    earlier
}
