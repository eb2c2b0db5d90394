//! The equivalence theorem: every engine is sound and ground complete for the least fixpoint.

use std::collections::HashMap;

use super::generate::{Generator, Scope, Style};
use super::{binder_engines, for_many, load, run, try_run, variants, way_of_counting};
use crate::check::{Budget, Model, Universe};
use crate::rules::print::Printer;
use crate::rules::{Goal, Query, Substitution, Term};
use crate::{Answer, Options, Outcome, Program, Search, Strategy};

pub const MODEL_SIZE: usize = 40;
/// A few steps can double a term many times, and reading that back would take minutes.
const LONGEST_ANSWER: usize = 5000;

pub fn checked(program: &Program, text: &str) -> Query {
    program.query(text).unwrap_or_else(|errors| panic!("{errors}")).parts().1.clone()
}

/// `None` if a side is too large for the model.
pub fn holds(model: &mut Model, goal: &Goal, instance: &Substitution) -> Option<bool> {
    let sides = goal
        .terms()
        .into_iter()
        .map(|side| model.values_of(&instance.instantiate(side)).ok()?.pop())
        .collect::<Option<Vec<Term>>>()?;
    Some((sides[0] == sides[1]) == matches!(goal, Goal::Equal(..)))
}

pub fn pair_of(scope: &Scope) -> String {
    format!("((X : {}), (Y : {}))", scope[0].1, scope[1].1)
}

pub fn small_instances(program: &Program, query: &Query) -> Vec<Substitution> {
    let values = Universe::new(&program.world.system, &Budget::default(), 5000).up_to(&query.value_type, 8).unwrap();
    values.iter().take(60).map(|value| Substitution::matcher(&query.value, value).unwrap()).collect()
}

fn read_back(program: &Program, answer: &Answer) -> Query {
    checked(
        program,
        &format!("{} when {}", answer.value(), Vec::from_iter(answer.constraints().chain(["true"])).join(", ")),
    )
}

/// A goal on `X` and `Y`, with small pairs of which the model says whether they solve it.
struct Problem<'a> {
    text: &'a str,
    program: &'a Program,
    model: Model<'a>,
    instances: Vec<(Term, bool)>,
}

impl Problem<'_> {
    /// Whether an instance was covered, or shown not to be a solution by a search that ended.
    fn judge(&mut self, asked: &str, options: &Options, answers: &[Answer], outcome: Outcome) -> bool {
        let shown = Vec::from_iter(answers.iter().map(Answer::to_string));
        if shown.iter().any(|answer| answer.len() > LONGEST_ANSWER) {
            return false;
        }
        let context = format!("{}?- {asked}.\n{options:?}\n{outcome}: {shown:#?}", self.text);
        let general: Vec<Query> = answers.iter().map(|answer| read_back(self.program, answer)).collect();
        let mut has_tested = false;
        for (value, is_solution) in &self.instances {
            let mut covers = |answer: &Query| {
                let Some(instance) = Substitution::matcher(&answer.value, value) else { return Some(false) };
                let is_ground = answer.terms().all(|term| !instance.instantiate(term).has_variables());
                answer.goals.iter().try_fold(true, |all, goal| {
                    Some(all && holds(&mut self.model, is_ground.then_some(goal)?, &instance)?)
                })
            };
            let covered: Vec<Option<bool>> = general.iter().map(&mut covers).collect();
            let (is_covered, is_missed) = (covered.contains(&Some(true)), covered.iter().all(|it| *it == Some(false)));
            let shown = Printer::new(&self.program.world.system).term(value);
            assert!(*is_solution || !is_covered, "unsound on {shown}\n{context}");
            assert!(!(*is_solution && is_missed && outcome == Outcome::Exhausted), "incomplete on {shown}\n{context}");
            has_tested |= is_covered || outcome == Outcome::Exhausted;
        }
        has_tested
    }
}

/// Runs `goal` on every engine under every search. `unknown` is its truth where the model gives a side no value.
fn agrees_with_the_model(text: &str, scope: &Scope, goal: &str, unknown: Option<bool>) -> bool {
    let (program, budget) = (load(text), Budget::default());
    let asked = format!("{} when {goal}", pair_of(scope));
    let under_binder = format!("{} when forall z:nat. z = z, {goal}", pair_of(scope));
    let (query, mut model) = (checked(&program, &asked), Model::new(&program.world.system, MODEL_SIZE, &budget));
    let instances = Vec::from_iter(small_instances(&program, &query).into_iter().filter_map(|instance| {
        Some((instance.instantiate(&query.value), holds(&mut model, &query.goals[0], &instance).or(unknown)?))
    }));
    let mut problem = Problem { text, program: &program, model, instances };

    let (mut runs, mut telling) = (0, 0);
    for &search in Search::ALL {
        let base = Options { search, steps: Some(1500), answers: Some(25), memory: 16 << 20, ..Options::default() };
        let mut attempt = |asked: &str, options: &Options| {
            runs += 1;
            let (answers, outcome) = match try_run(&program, asked, options) {
                Ok(ended) => ended,
                // A calculus may have to unify or evaluate a function where `need` only passes it on.
                Err(error) if options.strategy != Strategy::Need && error.code() == "unsupported" => return None,
                Err(error) => panic!("{text}?- {asked}.\n{options:?}\n{error}"),
            };
            telling += usize::from(problem.judge(asked, options, &answers, outcome));
            (outcome != Outcome::StepLimit).then_some(answers)
        };
        // The order of `fair` rests on the count of steps, and so in part does that of `breadth`.
        let mut orders = HashMap::new();
        for options in variants(&base) {
            let Some(answers) = attempt(&asked, &options).filter(|_| search != Search::Fair) else { continue };
            let way = (search == Search::Breadth).then(|| way_of_counting(&options));
            let order = orders.entry(way).or_insert_with(|| answers.clone());
            assert!(answers == *order, "the machines differ on\n{text}?- {asked}.\n{options:?}");
        }
        for &strategy in &Strategy::ALL[1..] {
            attempt(&asked, &Options { strategy, ..base.clone() });
        }
        for options in binder_engines(&base) {
            attempt(&under_binder, &options);
        }
    }
    2 * telling > runs
}

fn equations_agree_with_the_model(style: Style) {
    for_many(60, |tape| {
        let (mut generator, text) = Generator::program(tape, style);
        let (scope, call, other) = generator.equation();
        let goal = format!("{call} {} {other}", if generator.tape.one_in(5) { "\\=" } else { "=" });
        agrees_with_the_model(&text, &scope, &goal, None)
    });
}

#[test]
fn every_engine_agrees_with_the_model() {
    equations_agree_with_the_model(Style::Plain);
}

#[test]
fn every_engine_agrees_with_the_model_on_higher_order_programs() {
    equations_agree_with_the_model(Style::HigherOrder);
}

#[test]
fn every_engine_agrees_with_the_model_on_relations() {
    for_many(60, |tape| {
        let (mut generator, text) = Generator::program(tape, Style::Plain);
        let (scope, relation) = generator.structural_relation("r");
        agrees_with_the_model(&(text + &relation), &scope, "r(X, Y)", Some(false))
    });
}

#[test]
fn ground_terms_have_the_value_of_the_model() {
    for_many(150, |tape| {
        let (mut generator, text) = Generator::program(tape, Style::HigherOrder);
        let function = generator.functions[generator.functions.len() - 1].clone();
        let (call, program) = (generator.call(&function, &Scope::new(), 4), load(&text));
        let system = &program.world.system;
        let values =
            Model::new(system, MODEL_SIZE, &Budget::default()).values_of(&checked(&program, &call).value).unwrap();
        let Some(expected) = values.first().map(|value| Printer::new(system).term(value)) else { return false };
        for options in variants(&Options::default()) {
            let (answers, _) = run(&program, &call, &options);
            assert_eq!(Vec::from_iter(answers.iter().map(Answer::value)), [&expected], "{text}?- {call}.\n{options:?}");
        }
        true
    });
}

#[test]
fn sharing_makes_nested_doubling_linear() {
    let program = load("function double(N:number):number. double(N) = if N == N then N else 0. end.");
    let steps = |strategy, depth: usize| {
        let query = program.query(&format!("{}1{}", "double(".repeat(depth), ")".repeat(depth))).unwrap();
        let run = crate::services::Run::new(&query, &Options { strategy, ..Options::default() });
        assert_eq!(run.answers.len(), 1);
        run.stats.rewrites
    };
    assert_eq!([4, 8, 16].map(|depth| steps(Strategy::Need, depth)), [4, 8, 16]);
    // Each level uses its argument three times.
    assert_eq!([2, 4, 8].map(|depth| steps(Strategy::Name, depth)), [4, 40, 3280]);

    let program = load("function double(N:number):number. double(N) = N + N. end.");
    let uses = |strategy, depth: usize| {
        let query = program.query(&format!("{}1{}", "double(".repeat(depth), ")".repeat(depth))).unwrap();
        let trace = crate::services::Trace::new(&query, &Options { strategy, ..Options::default() }, 100_000);
        trace
            .steps
            .iter()
            .filter_map(|step| trace.equation(step))
            .filter(|equation| equation.text().starts_with("double"))
            .count()
    };
    assert_eq!([2, 4, 6].map(|depth| uses(Strategy::Need, depth)), [2, 4, 6]);
    assert_eq!([2, 4, 6].map(|depth| uses(Strategy::Name, depth)), [3, 15, 63]);
}
