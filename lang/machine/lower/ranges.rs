//! Calls that may be constraints, and foresight for goals that may narrow numbers.

use indexmap::IndexSet;

use super::Job;
use super::builder::Builder;
use crate::machine::core::{End, Observation, Operation, RangingSite, Routine, Test};
use crate::machine::solver::Foresight;
use crate::rules::{ConId, FunId, Goal, Head, Primitive, Term, VarId};

const MOST_FORESEEN_GOALS: usize = 8;
const LARGEST_FORESEEN_GOAL: usize = 96;

fn operation_of(term: &Term) -> Option<Primitive> {
    term.as_function()
        .and_then(Primitive::of)
        .filter(|primitive| primitive.row().narrows && term.arguments().len() == 2)
}

/// Its sides, if it is an equation or a comparison on `number`.
fn arithmetic(goal: &Goal) -> Option<(Term, Term)> {
    let Goal::Equal(left, right) = goal else { return None };
    let is_number = |term: &Term| match term.head() {
        Head::Numeral(zero, _) | Head::Plus(zero, _) => *zero == ConId::ZERO,
        _ => operation_of(term).is_some_and(|primitive| primitive.comparison().is_none()),
    };
    let is_comparison = operation_of(left).and_then(Primitive::comparison).is_some() && right.as_boole().is_some();
    let fits = left.size() + right.size() <= LARGEST_FORESEEN_GOAL;
    (fits && (is_comparison || is_number(left) || is_number(right))).then(|| (left.clone(), right.clone()))
}

/// The parts of a side that only arithmetic stands above.
fn parts(side: &Term) -> Vec<&Term> {
    let (mut parts, mut next) = (vec![side], 0);
    while let Some(&part) = parts.get(next) {
        if operation_of(part).is_some() || matches!(part.head(), Head::Plus(..)) {
            parts.extend(part.arguments());
        }
        next += 1;
    }
    parts
}

/// Whether the first goal is an equation whose sides must be finite for any answer. They need not be if one starts with a
/// variable that stands in no other place, since that is bound to what is left of the other.
fn is_needed_in_full(goals: &[(Term, Term)]) -> bool {
    let equations = || goals.iter().filter(|(_, right)| right.as_boole().is_none());
    let is_open_ended = |side: &Term| {
        let leads_on = |part: &&Term| {
            matches!(part.head(), Head::Plus(..))
                || matches!(operation_of(part), Some(Primitive::Add | Primitive::Subtract))
        };
        let first = std::iter::successors(Some(side), |part| leads_on(part).then(|| part.argument(0))).last();
        let places = |id| {
            equations()
                .flat_map(|(left, right)| left.occurrences().chain(right.occurrences()))
                .filter(move |&other| other == id)
        };
        leads_on(&side) && first.and_then(Term::as_variable).is_some_and(|id| places(id).count() == 1)
    };
    goals[0].1.as_boole().is_none() && !is_open_ended(&goals[0].0) && !is_open_ended(&goals[0].1)
}

impl Builder<'_, '_, '_> {
    pub fn ranging(&mut self, id: FunId) -> End {
        let ((kind, sort), equations) = (self.plan.ranges.functions[&id], self.procedure(Job::Unranged(id)));
        let sites = &mut self.lowering.program.ranging;
        let routine = Routine::Ranging(sites.len());
        sites.push(RangingSite { function: id, kind, sort, equations });
        if !self.plan.mode.is_traced {
            return End::tail(Operation::Routine(routine), self.parameters.clone());
        }
        let result = self.routine(routine, self.parameters.clone());
        self.observe(Observation::Rewrite { rule: "constraint", equation: None }, vec![result.clone()]);
        End::give(result)
    }

    /// For the first of `goals`, if it may come to narrow a number.
    pub fn foresee(&mut self, goals: &[Goal]) {
        if self.scope.is_pure || self.scope.by_equations || self.plan.mode.is_traced {
            return;
        }
        let goals = Vec::from_iter(goals.iter().take(MOST_FORESEEN_GOALS).map_while(arithmetic));
        let Some((left, right)) = goals.first() else { return };
        let own = [parts(left), parts(right)].concat();
        let operations = Vec::from_iter(own.iter().filter_map(|part| operation_of(part)));
        // A lone comparison needs no help, and its answers hold variables that a binding would show differently.
        let is_lone = goals.len() == 1 && operations.iter().all(|primitive| primitive.comparison().is_some());
        if operations.is_empty() || is_lone || self.is_new(left) || self.is_new(right) {
            return;
        }
        let targets = IndexSet::<_>::from_iter(own.iter().filter_map(|part| part.as_variable()));
        // Nothing is narrowed while the operands of all operations are pure.
        let computed = own.iter().filter(|part| operation_of(part).is_some()).flat_map(|part| parts(part));
        let inputs = IndexSet::<_>::from_iter(computed.filter(|part| part.as_variable().is_some()));
        let are_known = inputs.iter().all(|input| !self.is_new(input));
        if inputs.is_empty() {
            return;
        }
        targets.iter().for_each(|&id| self.introduce_variables(&Term::variable(id)));
        let is_linear = |part: &&Term| match operation_of(part) {
            Some(Primitive::Multiply) => part.arguments().iter().any(|factor| !factor.has_variables()),
            operation => !matches!(operation, Some(Primitive::Subtract | Primitive::Divide | Primitive::Modulo)),
        };
        let needs_ceilings = goals.len() > 1 || !own.iter().all(is_linear);
        self.before(|this, done| {
            if are_known {
                let operands = inputs.iter().map(|&input| this.values[input].clone()).collect();
                this.guard(Test::Pure, operands, false, End::jump(done));
            }
            this.call_foresight(goals.clone(), targets, needs_ceilings);
            End::jump(done)
        });
    }

    fn call_foresight(&mut self, mut goals: Vec<(Term, Term)>, mut variables: IndexSet<VarId>, needs_ceilings: bool) {
        let (targets, mut needed) = (variables.len(), Vec::new());
        if is_needed_in_full(&goals) {
            let (left, right) = goals[0].clone();
            goals[0] = (self.name_needed(&left, &mut needed), self.name_needed(&right, &mut needed));
        }
        let needed = needed.into_iter().map(|id| variables.insert_full(id).0).collect();
        let later = goals[1..].iter().flat_map(|(left, right)| [parts(left), parts(right)].concat());
        variables.extend(later.filter(|part| !self.is_new(part)).filter_map(Term::as_variable));
        let operands = Vec::from_iter(variables.iter().map(|&id| self.values[&Term::variable(id)].clone()));
        let run = Foresight { goals, variables: variables.into_iter().collect(), targets, needed, needs_ceilings };
        let routine = Routine::Foresee(self.lowering.program.foresights.len());
        self.lowering.program.foresights.push(run.into());
        self.routine(routine, operands);
    }

    /// Collects the operands without which `side` has no value. Each pure call among them becomes a variable.
    fn name_needed(&mut self, side: &Term, needed: &mut Vec<VarId>) -> Term {
        let is_known = |this: &Self| side.occurrences().all(|id| !this.is_new(&Term::variable(id)));
        let is_strict = match (operation_of(side), side.head()) {
            (Some(Primitive::Add), _) | (_, Head::Plus(..)) => [true, true],
            (Some(Primitive::Multiply), _) => [false, true],
            (Some(_), _) | (_, Head::Numeral(..)) => return side.clone(),
            _ if !is_known(self) || !self.plan.is_pure_term(side) => return side.clone(),
            _ => {
                let atom = self.build(side);
                let name = if side.as_variable().is_some() { side.clone() } else { self.name(atom) };
                needed.extend(name.as_variable());
                return name;
            }
        };
        let argument = |(argument, is_strict): (&Term, bool)| match is_strict {
            true => self.name_needed(argument, needed),
            false => argument.clone(),
        };
        side.with_arguments(side.arguments().iter().zip(is_strict).map(argument).collect())
    }
}
