//! Code that reports each step, for traces.
//!
//! Every call is suspended before it is evaluated, and is overwritten with the right-hand side that it rewrites to.
//! So the heap always holds the goal as it stands.

use super::builder::Builder;
use crate::machine::core::{Action, Atom, End, Observation, Routine};
use crate::rules::{Goal, Head, Primitive, Term};
use crate::text::Span;

const MOST_REPORTED_GOALS: usize = 12;

impl Builder<'_, '_, '_> {
    pub fn observe(&mut self, observation: Observation, operands: Vec<Atom>) -> Atom {
        self.routine(Routine::Observe(observation), operands)
    }

    /// Comes before the binding of a guess, and [`Builder::guessed`] after it.
    pub fn guess_of(&mut self, variable: &Atom, value: &Atom) {
        self.perform(Action::Guess, Vec::new());
        if self.plan.mode.is_traced {
            self.observe(Observation::Guess, vec![variable.clone(), value.clone()]);
        }
    }

    pub fn guessed(&mut self) {
        if self.plan.mode.is_traced {
            self.observe(Observation::Guessed, Vec::new());
        }
    }

    /// Ends the procedure with `term`, as a step by `rule`.
    pub fn rewrite(&mut self, term: &Term, rule: &'static str, equation: Option<Span>) -> End {
        if !self.plan.mode.is_traced {
            return self.evaluate(term);
        }
        let reduct = self.build(term);
        self.observe(Observation::Rewrite { rule, equation }, vec![reduct.clone()]);
        End::give(reduct)
    }

    /// The body of a suspension.
    pub fn run_suspension(&mut self, term: &Term) -> End {
        let rule = match (term.head(), term.arguments()) {
            _ if !self.plan.mode.is_traced => return self.evaluate(term),
            (Head::If, [condition, yes, no]) => {
                let condition = self.value(condition);
                let [yes, no] = [yes, no].map(|branch| self.block(|this| this.rewrite(branch, "conditional", None)));
                return self.conditional(condition, yes, no);
            }
            (Head::Function(id), _) if Primitive::of(*id).is_some() && !self.scope.by_equations => "arithmetic",
            (Head::Equal, _) => "equality",
            _ => return self.evaluate(term),
        };
        let result = self.result_of(|this| this.evaluate(term));
        self.observe(Observation::Rewrite { rule, equation: None }, vec![result.clone()]);
        End::give(result)
    }

    /// Solves goals whose sides are all built first, reporting before each what is left.
    pub fn traced_goals(&mut self, goals: &[Goal], mut step: Option<Observation>) {
        let mut name = |side: &Term| {
            self.introduce_variables(side);
            let atom = self.build(side);
            self.name(atom)
        };
        let goals: Vec<Goal> = goals
            .iter()
            .filter(|goal| !matches!(goal, Goal::Exists(_) | Goal::EndScope))
            .map(|goal| if let Goal::Assume(_) = goal { goal.clone() } else { goal.map(&mut name) })
            .collect();
        // A query's last goal is its value, which the look-ahead does not see in an untraced run either.
        let siblings = goals.len() - usize::from(matches!(step, Some(Observation::Start)));
        let outer = self.observe(Observation::OuterGoals, Vec::new());
        for index in 0..=goals.len() {
            let pending = goals[index..].iter().filter(|goal| matches!(goal, Goal::Equal(..) | Goal::Differ(..)));
            let described = pending.take(MOST_REPORTED_GOALS).flat_map(|goal| self.describe(goal));
            let operands = described.chain([outer.clone()]).collect();
            self.observe(Observation::Goals, operands);
            if let Some(step) = step.take() {
                self.observe(step, Vec::new());
            }
            if let Some(goal) = goals.get(index) {
                self.note_siblings(goals.get(index + 1..siblings).unwrap_or(&[]));
                self.goal(goal, None);
            }
        }
        self.note_siblings(&[]);
    }

    /// Whether it is an equation, and its two sides.
    fn describe(&self, goal: &Goal) -> Vec<Atom> {
        let sides = goal.terms().into_iter().map(|side| self.values[side].clone());
        [Atom::boole(matches!(goal, Goal::Equal(..)))].into_iter().chain(sides).collect()
    }
}
