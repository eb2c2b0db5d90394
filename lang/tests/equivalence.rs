//! The equivalence theorem: every engine is sound and ground complete for the least fixpoint.

use super::generate::{Generator, Scope};
use super::{for_all, load, machines, run};
use crate::check::{Budget, Model, Universe};
use crate::rules::print::Printer;
use crate::rules::{Goal, Query, Substitution, Term};
use crate::{Answer, Options, Outcome, Program, Search, Strategy};

pub const MODEL_SIZE: usize = 40;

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

#[test]
fn every_engine_agrees_with_the_model() {
    for_all(120, |tape| {
        let (mut generator, text) = Generator::program(tape, false);
        let (scope, call, other) = generator.equation();
        let goal = format!("{call} {} {other}", if generator.tape.one_in(5) { "\\=" } else { "=" });
        let (program, asked) = (load(&text), format!("{} when {goal}", pair_of(&scope)));
        let budget = Budget::default();
        let (query, mut model) = (checked(&program, &asked), Model::new(&program.world.system, MODEL_SIZE, &budget));
        let instances = small_instances(&program, &query).into_iter().filter_map(|instance| {
            Some((instance.instantiate(&query.value), holds(&mut model, &query.goals[0], &instance)?))
        });
        let instances: Vec<(Term, bool)> = instances.collect();

        let search = *generator.tape.pick(Search::ALL);
        let base = Options { search, steps: Some(1500), answers: Some(25), memory: 16 << 20, ..Options::default() };
        let calculi = Strategy::ALL[1..].iter().map(|&strategy| (Options { strategy, ..base.clone() }, asked.clone()));
        let under_binder = (base.clone(), format!("{} when forall z:nat. z = z, {goal}", pair_of(&scope)));
        let mut on_machines = Vec::new();
        for (index, (options, asked)) in machines(&base)
            .map(|options| (options, asked.clone()))
            .into_iter()
            .chain(calculi)
            .chain([under_binder])
            .enumerate()
        {
            let (answers, outcome) = run(&program, &asked, &options);
            let context = format!(
                "{text}?- {asked}.\n{options:?}\n{outcome}: {:#?}",
                Vec::from_iter(answers.iter().map(Answer::to_string))
            );
            let general: Vec<Query> = answers.iter().map(|answer| read_back(&program, answer)).collect();
            for (value, is_solution) in &instances {
                let mut covers = |answer: &Query| {
                    let Some(instance) = Substitution::matcher(&answer.value, value) else { return Some(false) };
                    let is_ground = answer.terms().all(|term| !instance.instantiate(term).has_variables());
                    answer.goals.iter().try_fold(true, |all, goal| {
                        Some(all && holds(&mut model, is_ground.then_some(goal)?, &instance)?)
                    })
                };
                let covered: Vec<Option<bool>> = general.iter().map(&mut covers).collect();
                let shown = Printer::new(&program.world.system).term(value);
                assert!(*is_solution || !covered.contains(&Some(true)), "unsound on {shown}\n{context}");
                assert!(
                    !is_solution
                        || outcome != Outcome::Exhausted
                        || covered.iter().any(|covers| *covers != Some(false)),
                    "incomplete on {shown}\n{context}"
                );
            }
            on_machines
                .extend((index < 4 && outcome != Outcome::StepLimit && search == Search::Depth).then_some(answers));
        }
        assert!(on_machines.windows(2).all(|pair| pair[0] == pair[1]), "the machines differ on\n{text}?- {asked}.");
    });
}

#[test]
fn ground_terms_have_the_value_of_the_model() {
    for_all(150, |tape| {
        let (mut generator, text) = Generator::program(tape, false);
        let function = generator.functions[generator.functions.len() - 1].clone();
        let (call, program) = (generator.call(&function, &Scope::new(), 4), load(&text));
        let system = &program.world.system;
        let values =
            Model::new(system, MODEL_SIZE, &Budget::default()).values_of(&checked(&program, &call).value).unwrap();
        let Some(expected) = values.first().map(|value| Printer::new(system).term(value)) else { return };
        for options in machines(&Options::default()) {
            let (answers, _) = run(&program, &call, &options);
            assert_eq!(Vec::from_iter(answers.iter().map(Answer::value)), [&expected], "{text}?- {call}.\n{options:?}");
        }
    });
}

#[test]
fn sharing_makes_nested_doubling_linear() {
    let program = load("function double(N:number):number. double(N) = if N == N then N else 0. end.");
    let steps = |strategy, depth: usize| {
        let query = program.query(&format!("{}1{}", "double(".repeat(depth), ")".repeat(depth))).unwrap();
        let mut answers = query.run(&Options { strategy, ..Options::default() });
        assert_eq!(answers.by_ref().count(), 1);
        answers.stats().rewrites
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
