//! Completeness: every constructor case has an equation, and the conditions leave no gap.

use indexmap::{IndexMap, IndexSet};

use super::proof::{Arithmetic, Fact, Prover, Sequent, Simplifier, Sum, conditional, fact, guarded};
use super::termination::calls_in;
use super::{Checker, Property, Verdict};
use crate::driver::Strategy;
use crate::rules::{
    FunId, FunctionKind, Goal, Head, Literal, Operator, Primitive, Rule, Sort, Substitution, Term, decompose,
};
use crate::stack::deep;
use crate::text::{Code, Problem};

const FUEL: usize = 400_000;
const MOST_GAPS: usize = 6;
const CANDIDATES_PER_GAP: usize = 100;
const MOST_REPLAYS: usize = 12;
const EVALUATION_FUEL: usize = 1000;
const REPLAY_STEPS: u64 = 20_000;
const LARGEST_SPLIT_NUMERAL: u8 = 64;
/// The prover splits on one test at a time, and only so deep.
const MOST_LITERALS_FOR_PROVER: usize = 8;

/// What an equation still asks for. Its own variables are below `OWN`, and stand for anything that makes it true.
type Row = Vec<Goal>;

const OWN: usize = usize::MAX / 2;

fn is_open(term: &Term) -> bool {
    term.occurrences().any(|id| id < OWN)
}

/// What matching can tell of a row.
enum Status {
    Fails,
    /// It waits for the constructor of a term, as in this pattern.
    Waits(Term, Term),
    /// Only these facts are left.
    Needs(Vec<Fact>),
    /// It would have to search.
    Unknown,
}

fn status(row: &mut Row) -> Status {
    let mut index = 0;
    while let Some(goal) = row.get(index).cloned() {
        index += 1;
        let Goal::Equal(left, right) = &goal else { continue };
        let (subject, pattern) =
            if is_open(left) || left.is_constructor_rooted() && !is_open(right) && !right.is_constructor_rooted() {
                (right, left)
            } else {
                (left, right)
            };
        let is_small = !matches!(pattern.head(), Head::Numeral(_, value) if *value > LARGEST_SPLIT_NUMERAL.into())
            && !matches!(pattern.head(), Head::Literal(_));
        let replacement = match pattern.as_variable() {
            _ if is_open(subject) => return Status::Unknown,
            Some(id) if id < OWN => {
                row.remove(index - 1);
                row.iter_mut().for_each(|goal| *goal = goal.map(&mut |term| term.replace(pattern, subject)));
                Vec::new()
            }
            _ if !pattern.is_constructor_rooted() => continue,
            _ if subject.is_constructor_rooted() => {
                row.remove(index - 1);
                let Some(parts) = decompose(subject, pattern) else { return Status::Fails };
                parts
            }
            _ if is_open(pattern) || subject.as_variable().is_some() && !pattern.has_variables() && is_small => {
                return Status::Waits(subject.clone(), pattern.clone());
            }
            _ => continue,
        };
        index -= 1;
        row.splice(index..index, replacement.into_iter().map(|(subject, pattern)| Goal::Equal(subject, pattern)));
    }
    if row.iter().flat_map(Goal::terms).any(is_open) {
        Status::Unknown
    } else {
        Status::Needs(row.iter().filter_map(fact).collect())
    }
}

/// A goal that compares a variable of the call with a literal: the two, and whether they are to be equal.
fn literal_test(goal: &Goal) -> Option<(&Term, &Term, bool)> {
    let (Goal::Equal(left, right) | Goal::Differ(left, right)) = goal else { return None };
    let (subject, literal) = if left.as_variable().is_some() { (left, right) } else { (right, left) };
    let is_test = subject.as_variable().is_some() && !is_open(subject) && matches!(literal.head(), Head::Literal(_));
    is_test.then_some((subject, literal, matches!(goal, Goal::Equal(..))))
}

/// A variable that the rows compare with many literals, and those literals.
fn literal_table(rows: &[Row]) -> Option<(&Term, IndexSet<&Term>)> {
    let mut tables: IndexMap<&Term, IndexSet<&Term>> = IndexMap::new();
    for (subject, literal, _) in rows.iter().flatten().filter_map(literal_test) {
        tables.entry(subject).or_default().insert(literal);
    }
    tables.into_iter().find(|(_, literals)| literals.len() > MOST_LITERALS_FOR_PROVER)
}

/// What is left of a row if `subject` is `value`. `subject` itself stands for a literal that no row names.
fn at_literal(row: &Row, subject: &Term, value: &Term) -> Option<Row> {
    let mut left = Vec::new();
    for goal in row {
        match literal_test(goal).filter(|&(tested, _, _)| tested == subject) {
            Some((_, literal, is_equal)) if (literal == value) != is_equal => return None,
            Some(_) => {}
            None => left.push(goal.map(&mut |term| term.replace(subject, value))),
        }
    }
    Some(left)
}

/// Whether `call` divides a whole number by what is plainly not zero.
pub fn divides_safely(call: &Term) -> bool {
    let divides = matches!(
        call.as_function().and_then(Primitive::of),
        Some(Primitive::Divide | Primitive::Modulo | Primitive::On(Sort::Int, Operator::Divide | Operator::Modulo))
    );
    divides
        && call.arguments().get(1).is_some_and(|divisor| match divisor.head() {
            Head::Numeral(_, value) => !value.is_zero(),
            Head::Literal(Literal::Integer(value)) => !value.is_zero(),
            head => matches!(head, Head::Plus(..)),
        })
}

struct Coverage<'a> {
    prover: Prover<'a>,
    /// The calls that were not shown to be covered, each with a term that is true where an equation applies.
    gaps: Vec<(Term, Term)>,
}

impl Coverage<'_> {
    fn cover(&mut self, call: &Term, mut rows: Vec<Row>) {
        if self.gaps.len() >= MOST_GAPS {
            return;
        }
        let (mut waiting, mut applies) = (None, Term::boole(false));
        let has_fuel = self.prover.simplifier.spend(1 + rows.len()).is_ok();
        rows.retain_mut(|row| match status(row) {
            Status::Fails | Status::Unknown => false,
            Status::Waits(subject, pattern) => {
                waiting.get_or_insert((subject, pattern));
                true
            }
            Status::Needs(facts) => {
                applies = conditional(
                    guarded(&facts, Term::boole(true), &Term::boole(false)),
                    Term::boole(true),
                    applies.clone(),
                );
                true
            }
        });
        if let Some((subject, literals)) = literal_table(&rows).filter(|_| has_fuel) {
            for value in literals.into_iter().chain([subject]) {
                if self.gaps.len() < MOST_GAPS {
                    _ = self.prover.simplifier.spend(rows.len() / 8);
                    let rows = rows.iter().filter_map(|row| at_literal(row, subject, value)).collect();
                    deep(|| self.cover(&call.replace(subject, value), rows));
                }
            }
            return;
        }
        if applies.has_calls() && self.prover.proves(Sequent::new(applies.clone(), 0)) {
            return;
        }
        let Some((subject, pattern)) = waiting.filter(|_| has_fuel) else {
            return self.gaps.push((call.clone(), applies));
        };
        for (shape, _) in self.prover.constructors(&pattern) {
            let refine =
                |row: &Row| row.iter().map(|goal| goal.map(&mut |term| term.replace(&subject, &shape))).collect();
            deep(|| self.cover(&call.replace(&subject, &shape), rows.iter().map(refine).collect()));
        }
    }
}

impl Checker<'_> {
    pub(super) fn completeness(&mut self, group: &[FunId]) -> Vec<Verdict> {
        let verdicts = group.iter().map(|&id| self.completeness_of(id)).collect();
        self.together(group, verdicts)
    }

    fn completeness_of(&mut self, id: FunId) -> Verdict {
        let (system, function) = (self.system, &self.system[id]);
        if function.kind == FunctionKind::Relation {
            return Verdict::Maybe("a relation is partial by design".to_owned());
        }
        if let Some(primitive) = Primitive::without_equations(id) {
            return match primitive.row().is_partial {
                true => Verdict::Maybe("it is built in, and some operands give it no value".to_owned()),
                false => Verdict::Yes("it is built in, and has a value for every operand".to_owned()),
            };
        }
        if let Some(verdict) = self.binder_goals(id) {
            return verdict;
        }
        let mut coverage = Coverage { prover: Prover::new(system, self.budget, FUEL), gaps: Vec::new() };
        let call = Term::call(id, function.parameters.iter().map(|_| coverage.prover.fresh()).collect());
        let row = |rule: &Rule| {
            call.arguments()
                .iter()
                .zip(rule.patterns())
                .map(|(argument, pattern)| Goal::Equal(argument.clone(), pattern.clone()))
                .chain(rule.conditions.iter().cloned())
                .collect()
        };
        coverage.cover(&call, function.rules.iter().map(row).collect());

        let partial = function.rules.iter().find_map(|rule| Some((rule, self.partial_call(id, rule)?)));
        let (suspects, doubt): (Vec<Term>, String) = match (coverage.gaps.first(), partial) {
            (Some((gap, _)), _) => (
                coverage.gaps.iter().map(|(call, _)| call.clone()).collect(),
                format!("no equation was shown to cover `{}`", self.quote(gap)),
            ),
            (None, Some((rule, callee))) => {
                let may_overflow = matches!(Primitive::of(callee), Some(Primitive::On(Sort::Float, _)));
                let lack =
                    if may_overflow { "has no value where its result is not finite" } else { "may have no value" };
                let by_name = |name: &str| format!("it calls `{name}`, which {lack}");
                (
                    vec![rule.linear().left, call],
                    self.blame(callee, self.verdict(Property::Completeness, callee), by_name),
                )
            }
            (None, None) => {
                let proviso = match (self.verdict(Property::Termination, id).is_yes(), self.is_higher_order(id)) {
                    (true, _) => self.proviso(id, "always have a value"),
                    (false, true) => self.proviso(id, "always have a value, and that it terminates"),
                    (false, false) => "; this assumes that it terminates".to_owned(),
                };
                return Verdict::Yes(format!("its equations cover every call{proviso}"));
            }
        };
        let small: Vec<Term> = suspects.iter().flat_map(|call| self.ground_calls(call, CANDIDATES_PER_GAP)).collect();
        let refuted = self.without_value(id, small).or_else(|| {
            let narrowed = coverage.gaps.iter().take(2).flat_map(|gap| self.calls_in_gap(gap)).collect();
            self.without_value(id, narrowed)
        });
        refuted.unwrap_or(Verdict::Maybe(doubt))
    }

    /// A function that `rule` calls where it may have no value. A divisor that is positive there is safe.
    fn partial_call(&self, id: FunId, rule: &Rule) -> Option<FunId> {
        calls_in(rule).into_iter().find_map(|(call, facts)| {
            let callee = call.as_function().filter(|&callee| {
                !self.are_recursive(id, callee) && !self.verdict(Property::Completeness, callee).is_yes()
            })?;
            if divides_safely(&call) {
                return None;
            }
            let mut arithmetic = Arithmetic::default();
            arithmetic.assume(&facts);
            let divisor = call
                .arguments()
                .get(1)
                .filter(|_| matches!(callee, FunId::DIVIDE | FunId::MODULO))
                .map(|divisor| arithmetic.size(divisor));
            divisor.is_none_or(|divisor| !arithmetic.entails(&divisor, &Sum::default(), 1)).then_some(callee)
        })
    }

    fn calls_in_gap(&mut self, (call, applies): &(Term, Term)) -> Vec<Term> {
        let names = Term::tuple(vec![call.clone(), applies.clone()]).variables();
        let renaming: Substitution = names.iter().enumerate().map(|(index, &id)| (id, Term::variable(index))).collect();
        let mut scratch = Rule {
            left: call.clone(),
            right: call.clone(),
            conditions: Vec::new(),
            variables: Vec::new(),
            span: Default::default(),
        };
        names.iter().for_each(|_| _ = scratch.add_variable());
        let solutions =
            self.solutions(vec![Goal::Equal(renaming.instantiate(applies), Term::boole(false))], &scratch.variables);
        solutions
            .iter()
            .flat_map(|solution| self.ground_calls(&solution.instantiate(&renaming.instantiate(call)), 4))
            .collect()
    }

    fn without_value(&self, id: FunId, calls: Vec<Term>) -> Option<Verdict> {
        let is_stuck = |call: &Term| {
            Simplifier::new(self.system, self.budget, EVALUATION_FUEL)
                .simplify(call)
                .is_ok_and(|value| value.has_calls())
        };
        let call = calls
            .into_iter()
            .filter(is_stuck)
            .take(MOST_REPLAYS)
            .find(|call| self.replay(call, Vec::new(), Strategy::Need, REPLAY_STEPS).has_no_value())?;
        let problem =
            Problem::warning(Code::Incomplete, self.system[id].span, format!("`{}` has no value", self.quote(&call)));
        let nearest =
            self.system.clauses(id).iter().filter(|rule| Substitution::matcher(&rule.left, &call).is_some()).take(4);
        let problem =
            nearest.fold(problem, |problem, rule| problem.also(rule.span, "this matches, but gives it no value"));
        Some(Verdict::no(self.show(&call), problem))
    }
}
