//! Builds queries and goals.

use super::Builder;
use super::children::{Children, Pair};
use crate::stack::deep;
use crate::syntax::parse::Rule;
use crate::syntax::tree::*;
use crate::text::{Code, Problem};

impl Builder {
    pub fn query(&mut self, pair: Pair) -> Query {
        let mut span = self.span(&pair);
        let mut children = Children::of(pair);
        let mut goals = self.goals(children.expect(Rule::goals));
        span.start = goals[0].span.start;
        let conditions = children.after(Rule::when_word).map(|pair| self.goals(pair));
        let objective = children.optional(Rule::objective).map(|pair| self.objective(pair));
        let expected = children.optional(Rule::expectation).map(|pair| self.terms(&Children::of(pair)));
        span.end = conditions.as_ref().unwrap_or(&goals).last().map_or(span.end, |goal| goal.span.end);
        span.end = objective.as_ref().map_or(span.end, |goal| goal.span.end);
        let mut value = None;
        if let [only] = &mut goals[..] {
            match std::mem::replace(&mut only.form, GoalForm::Implication) {
                GoalForm::Holds(term) => value = Some(term),
                other => only.form = other,
            }
        }
        if value.is_none() && conditions.is_some() {
            let problem = Problem::error(Code::Syntax, goals[0].span, "one term stands before `when`");
            self.problems.push(problem.hint("for several values write a tuple: `?- (X, Y) when …`"));
        }
        let mut goals = if value.is_some() { conditions.unwrap_or_default() } else { goals };
        goals.extend(objective);
        Query { value, goals, expected, span }
    }

    pub(super) fn objective(&mut self, pair: Pair) -> Goal {
        let (span, mut children) = (self.span(&pair), Children::of(pair));
        let (maximises, term) = (children.has(Rule::maximizing_word), self.term(children.expect(Rule::term)));
        Tree { span: span.to(term.span), form: GoalForm::Objective { maximises, term }, parts: Vec::new() }
    }

    pub(super) fn goals(&mut self, pair: Pair) -> Vec<Goal> {
        Children::of(pair).all(Rule::goal).map(|pair| self.goal(pair)).collect()
    }

    fn goal(&mut self, pair: Pair) -> Goal {
        let span = self.span(&pair);
        let mut children = Children::of(pair.clone());
        deep(|| match pair.as_rule() {
            Rule::quantified => {
                let quantifier = if children.has(Rule::forall_word) { GoalForm::Forall } else { GoalForm::Exists };
                let form = quantifier(self.binders(&children));
                let body = self.goal(children.expect(Rule::goal));
                Tree { form, span: span.to(body.span), parts: vec![body] }
            }
            Rule::group => {
                let mut parts = self.goals(children.expect(Rule::goals));
                let conditions = children.after(Rule::where_word).map(|pair| self.goals(pair)).unwrap_or_default();
                let form = GoalForm::Group { conditions: conditions.len() };
                parts.extend(conditions);
                Tree { form, parts, span }
            }
            Rule::negation => Tree { form: GoalForm::Negation, parts: self.goals(children.expect(Rule::goals)), span },
            Rule::atom if children.has(Rule::dots) => {
                let terms = std::array::from_fn(|_| self.term(children.expect(Rule::term)));
                Tree { span: span.to(terms[2].span), form: GoalForm::Within(Box::new(terms)), parts: Vec::new() }
            }
            Rule::atom => {
                let left = self.term(children.first());
                let relation = if children.has(Rule::equals) { GoalForm::Equal } else { GoalForm::Differ };
                let right = children.all(Rule::term).next().map(|pair| self.term(pair));
                let span = span.to(right.as_ref().unwrap_or(&left).span);
                let form = match right {
                    Some(right) => relation(left, right),
                    None => GoalForm::Holds(left),
                };
                Tree { form, parts: Vec::new(), span }
            }
            _ => {
                let first = self.goal(children.first());
                match children.after(Rule::implies).map(|pair| self.goal(pair)) {
                    Some(goal) => {
                        Tree { form: GoalForm::Implication, span: span.to(goal.span), parts: vec![first, goal] }
                    }
                    None => first,
                }
            }
        })
    }
}
