//! No `yes` of `talos check` is contradicted by evaluation, and every witness replays.

use super::equivalence::{MODEL_SIZE, checked, holds, pair_of, small_instances};
use super::generate::Generator;
use super::{for_all, load, run};
use crate::check::{Model, Property, Universe};
use crate::rules::Term;
use crate::rules::print::Printer;
use crate::services::{Verdict, check};
use crate::{Options, Outcome, Program, Source, Strategy};

fn verdicts(program: &Program) -> Vec<Verdict> {
    check(program, &Default::default(), &mut |_| {})
}

#[test]
fn verdicts_on_functions_hold() {
    for_all(120, |tape| {
        let (_, text) = Generator::program(tape, true);
        let Ok(program) = Program::load([Source::new("test.talos", &text)], |path| std::fs::read(path)) else { return };
        let system = &program.world.system;
        let with = |strategy, steps| Options { strategy, steps: Some(steps), ..Options::default() };
        for Verdict { property, subject, answer, witness, .. } in verdicts(&program) {
            let context = format!("{text}{property:?} of {subject}: {answer}");
            if let Some((query, _)) = witness {
                let (answers, outcome) = run(&program, &query, &with(Strategy::Value, 20_000));
                let is_shown = match property {
                    Property::Confluence => answers.len() > 1,
                    Property::Termination => {
                        [outcome, run(&program, &query, &with(Strategy::Need, 20_000)).1].contains(&Outcome::StepLimit)
                    }
                    _ => run(&program, &query, &with(Strategy::Need, 20_000)) == (Vec::new(), Outcome::Exhausted),
                };
                assert!(is_shown, "{context}, but {query} does not show it");
            }
            let id = checked(&program, &subject).value.as_function().unwrap();
            let rows = (0..7).flat_map(|size| Universe::new(system, 5000).rows(&system[id].parameters, size).unwrap());
            for call in
                rows.take(25).filter(|_| answer == "yes").map(|row| Printer::new(system).term(&Term::call(id, row)))
            {
                // A call that ends may still have too many derivations to go through.
                let steps = if property == Property::Termination { 3_000_000 } else { 3000 };
                let is_counted = property == Property::Termination;
                // `value` multiplies in unary, which takes longer than any budget.
                let strategy = if is_counted && text.contains('*') { Strategy::Need } else { Strategy::Value };
                let options = Options { duplicates: is_counted, answers: Some(50), ..with(strategy, steps) };
                let (answers, outcome) = run(&program, &call, &options);
                let is_contradicted = match property {
                    Property::Confluence => answers.len() > 1,
                    Property::Termination => !matches!(outcome, Outcome::Exhausted | Outcome::AnswerLimit),
                    _ => answers.is_empty() && outcome == Outcome::Exhausted,
                };
                assert!(!is_contradicted, "{context}, but see {call}");
            }
        }
    });
}

#[test]
fn verdicts_on_claims_hold() {
    let proved = std::cell::Cell::new(0);
    for_all(150, |tape| {
        let (mut generator, text) = Generator::program(tape, false);
        let (scope, call, other) = generator.equation();
        let condition = if generator.tape.one_in(3) { generator.term("boole", &scope, 2) } else { "true".to_owned() };
        let (typed, pair) = (format!("{0} = {0}", pair_of(&scope)), pair_of(&scope));
        let program = load(&format!("{text}property p. {call} = {other} where {typed}, {condition}. end."));
        let Verdict { answer, witness, .. } = verdicts(&program).pop().unwrap();
        let query = checked(&program, &format!("{pair} when {condition}, {call} = {other}"));
        let mut model = Model::new(&program.world.system, MODEL_SIZE, Default::default());
        let is_counterexample = |instance| {
            holds(&mut model, &query.goals[0], instance) == Some(true)
                && holds(&mut model, &query.goals[1], instance) == Some(false)
        };
        let context = format!("{text}{call} = {other} where {condition}: {answer}");
        assert!(answer != "yes" || !small_instances(&program, &query).iter().any(is_counterexample), "{context}");
        proved.set(proved.get() + usize::from(answer == "yes"));
        if let Some((witness, _)) = witness {
            let value = checked(&program, run(&program, &witness, &Options::default()).0[0].value()).value;
            assert!(
                value
                    .as_boole()
                    .map_or_else(|| value.argument(0) != value.argument(1), |value| value.to_string() != other),
                "{context}, but {witness}"
            );
        }
    });
    assert!(proved.get() > 10, "too few claims were proved to test anything");
}

#[test]
fn the_prelude_is_clean_and_its_claims_are_proved() {
    for (name, text) in crate::elaborate::MODULES {
        for Verdict { property, subject, answer, witness, .. } in verdicts(&load(text)) {
            let is_stream = name == "streams" && property == Property::Termination;
            let is_partial = name == "core"
                && property == Property::Completeness
                && ["head", "tail", "div", "mod"].contains(&subject.as_str());
            assert!(
                answer == "yes" || is_stream || is_partial,
                "{name}: {property:?} of {subject} is {answer}: {witness:?}"
            );
        }
    }
}
