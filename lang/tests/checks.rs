//! No `yes` of `talos check` is contradicted by evaluation, and every witness replays.

use super::equivalence::{MODEL_SIZE, checked, holds, pair_of, small_instances};
use super::generate::{Generator, Style};
use super::{for_all, for_many, load, run};
use crate::check::{Budget, Model, Property, Universe};
use crate::rules::Term;
use crate::rules::print::Printer;
use crate::services::{ModelError, Verdict, check, model};
use crate::{Options, Outcome, Program, Source, Strategy};

fn verdicts(program: &Program) -> Vec<Verdict> {
    check(program, &Options { steps: Some(30_000), ..Options::default() }, &mut |_| {})
}

#[test]
fn verdicts_on_functions_hold() {
    for_many(120, |tape| {
        let (_, text) = Generator::program(tape, Style::Faulty);
        let Ok(program) = Program::load([Source::new("test.talos", &text)], |path| std::fs::read(path)) else {
            return false;
        };
        let system = &program.world.system;
        let with = |strategy, steps| Options { strategy, steps: Some(steps), ..Options::default() };
        let found = verdicts(&program);
        let is_decided = found.iter().any(|verdict| verdict.answer != "maybe");
        for Verdict { property, subject, answer, witness, .. } in found {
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
            let budget = Budget::default();
            let rows = (0..7)
                .flat_map(|size| Universe::new(system, &budget, 5000).rows(&system[id].parameters, size).unwrap());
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
        is_decided
    });
}

#[test]
fn verdicts_on_claims_hold() {
    let proved = std::cell::Cell::new(0);
    for_all(150, |tape| {
        let (mut generator, text) = Generator::program(tape, Style::Plain);
        let (scope, call, other) = generator.equation();
        let condition = if generator.tape.one_in(3) { generator.term("boole", &scope, 2) } else { "true".to_owned() };
        let (typed, pair) = (format!("{0} = {0}", pair_of(&scope)), pair_of(&scope));
        let program = load(&format!("{text}property p. {call} = {other} where {typed}, {condition}. end."));
        let Verdict { answer, witness, .. } = verdicts(&program).pop().unwrap();
        let query = checked(&program, &format!("{pair} when {condition}, {call} = {other}"));
        let budget = Budget::default();
        let mut model = Model::new(&program.world.system, MODEL_SIZE, &budget);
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

fn reason(text: &str, wanted: Property) -> String {
    verdicts(&load(text)).into_iter().rfind(|verdict| verdict.property == wanted).unwrap().reason
}

#[test]
fn a_verdict_states_what_it_rests_on() {
    let down = "function down(Fs:list(number -> number), N:number):number.
        down([], N) = N.
        down([F|Fs], N) = if F(N) < N then down([F|Fs], F(N)) else N.
        end.";
    assert!(reason(down, Property::Termination).ends_with("passed to it terminate and are deterministic"));
    assert!(reason(down, Property::Confluence).ends_with("passed to it are deterministic"));
    assert!(reason(down, Property::Completeness).ends_with("passed to it always have a value"));

    let claim = "property p. length(map(F, Xs)) = length(Xs). end.";
    assert!(reason(claim, Property::Claim).ends_with("those that its variables stand for"));

    let either = "function slow(N:number):boole. slow(0) = true. slow(N+1) = slow(N). end.
        function f(N:number):boole. f(N) = slow(5000) or f(N). end.";
    assert!(reason(either, Property::Termination).contains("under `--strategy value`"));
}

#[test]
fn a_function_that_is_passed_functions_is_refuted_at_constant_ones() {
    let pick = "function pick(P:number -> boole, N:number):number. pick(P, N) = N where P(N). pick(_, 0) = 1. end.";
    assert!(reason(pick, Property::Confluence).starts_with(r"`pick(\x1. true, 0)` has two values"));
    assert_eq!(reason(pick, Property::Completeness), r"`pick(\x1. false, 1)` has no value");
    let until = "function until(P:T -> boole, F:T -> T, X:T):T.
        until(P, F, X) = if P(X) then X else until(P, F, F(X)). end.";
    assert!(reason(until, Property::Termination).starts_with(r"`until(\x1. false, \x1. 0, 0)` does not end"));
    let orbit = "function orbit(F:T -> T, X:T):list(T). orbit(F, X) = [X|orbit(F, F(X))]. end.";
    assert!(reason(orbit, Property::Termination).starts_with(r"`orbit(\x1. 0, 0)` is a stream"));
}

#[test]
fn limits_stop_a_check_and_a_model() {
    let program = load(
        "function f(Xs,Ys:list(number)):number. f(Xs, Ys) = length(Xs ++ Ys). end. property p. f(Xs, []) = length(Xs). end.",
    );
    let no_time = Options { time: Some(std::time::Duration::ZERO), ..Options::default() };
    let no_room = Options { memory: 10_000, ..Options::default() };
    assert_eq!(verdicts(&program).pop().unwrap().answer, "yes");
    for (limits, outcome) in [(no_time, Outcome::TimeLimit), (no_room, Outcome::MemoryLimit)] {
        let verdict = check(&program, &limits, &mut |_| {}).pop().unwrap();
        assert_eq!((verdict.answer, verdict.limit), ("maybe", Some(outcome)));

        let ending = model(&program, 14, &limits, |_, _| Ok::<(), ()>(()));
        assert!(matches!(ending, Err(ModelError::Limit(limit)) if limit == outcome), "{ending:?}");
    }
}

#[test]
fn the_prelude_is_clean_and_its_claims_are_proved() {
    for (name, text) in crate::elaborate::MODULES {
        for Verdict { property, subject, answer, witness, .. } in verdicts(&load(text)) {
            let is_one_of = |names: &[&str]| names.contains(&subject.as_str());
            let is_stream = property == Property::Termination && name == "streams";
            let may_overflow = is_one_of(&["sum", "product", "from", "read-float", "float'"]);
            let needs_more =
                is_one_of(&["head", "tail", "maximum", "minimum", "maximum-on", "minimum-on", "chunks", "element"]);
            let is_partial = property == Property::Completeness
                && (may_overflow || needs_more || is_one_of(&["div", "mod", "gcd", "lcm", "code-char"]));
            // An action is made of functions, and a reader goes on with what is left of its text.
            let is_beyond_reach = ["io", "json"].contains(&name) && answer == "maybe";
            assert!(
                answer == "yes" || is_beyond_reach || is_stream || is_partial,
                "{name}: {property:?} of {subject} is {answer}: {witness:?}"
            );
        }
    }
}
