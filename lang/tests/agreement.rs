//! Beyond the reach of the model, the machine in all its variants and the engine for binders test each other.

use std::collections::{BTreeSet, HashMap};

use super::generate::{Generator, Scope, Style};
use super::{binder_engines, for_many, load, try_run, variants, way_of_counting};
use crate::{Options, Outcome, Search};

/// In steps.
const LONG_RUN: u64 = 100_000;

/// For `value when goals`, whose answers are ground and finitely many. False if there are none, or they take too long.
fn engines_agree(text: &str, value: &str, goals: &str, steps: u64) -> bool {
    let program = load(text);
    let [plain, under_binder] = ["", "forall z:nat. z = z, "].map(|first| format!("{value} when {first}{goals}"));
    let values = |asked: &str, options: &Options| {
        let (answers, outcome) =
            try_run(&program, asked, options).unwrap_or_else(|error| panic!("{text}?- {asked}.\n{options:?}\n{error}"));
        (Vec::from_iter(answers.iter().map(|answer| answer.value().to_owned())), outcome)
    };
    let limited = Options { steps: Some(steps), memory: 256 << 20, ..Options::default() };
    let (expected, Outcome::Exhausted) = values(&under_binder, &binder_engines(&limited)[0]) else { return false };

    for &search in Search::ALL {
        // Rounds repeat work, but no engine may diverge where another ends.
        let base = Options { search, steps: Some(1000 * steps), ..limited.clone() };
        let mut orders = HashMap::new();
        let on_machine = variants(&base).into_iter().map(|options| (&plain, options));
        // To hand over every call of a long run would compile it thousands of times.
        let [alone, mut handing_over] = binder_engines(&base);
        handing_over.stress.patience = handing_over.stress.patience.filter(|_| steps < LONG_RUN);
        let with_binders = [alone, handing_over].into_iter().filter(|_| steps < LONG_RUN || search == Search::Depth);
        for (asked, options) in on_machine.chain(with_binders.map(|options| (&under_binder, options))) {
            let (found, outcome) = values(asked, &options);
            let context = format!("{text}?- {asked}.\n{options:?}");
            assert_eq!(outcome, Outcome::Exhausted, "{context}");
            assert_eq!(BTreeSet::from_iter(&found), BTreeSet::from_iter(&expected), "{context}");
            // The order of `fair` rests on the count of steps, and so in part does that of `breadth`.
            match search {
                Search::Depth => assert_eq!(found, expected, "{context}"),
                Search::Breadth if *asked == plain => {
                    let order = orders.entry(way_of_counting(&options)).or_insert(found.clone());
                    assert_eq!(&found, order, "{context}")
                }
                Search::Breadth | Search::Fair => {}
            }
        }
    }
    !expected.is_empty()
}

#[test]
fn on_ground_calls() {
    for_many(60, |tape| {
        let (mut generator, text) = Generator::program(tape, Style::Wild);
        let calls = Vec::from_iter(generator.functions.clone().iter().map(|it| generator.call(it, &Scope::new(), 3)));
        engines_agree(&text, &format!("(0, {})", calls.join(", ")), "true", 20_000)
    });
}

#[test]
fn on_calls_beneath_a_search() {
    for_many(60, |tape| {
        let (mut generator, text) = Generator::program(tape, Style::Wild);
        let (scope, relation) = generator.computing_relation("r");
        let inputs = [(); 3].map(|()| generator.term(scope[0].1, &Scope::new(), 2)).join(", ");
        let function = generator.functions[generator.functions.len() - 1].clone();
        let value = format!("(X, Y, {})", generator.call(&function, &scope, 2));
        engines_agree(&(text + &relation), &value, &format!("member(X, [{inputs}]), r(X, Y)"), 5000)
    });
}

#[test]
fn on_hot_loops() {
    for_many(10, |tape| {
        let (mut generator, text) = Generator::program(tape, Style::Wild);
        let goal = *generator.tape.pick(&["Start = 0", "member(Start, [0, 1])"]);
        engines_agree(&(text + &generator.hot_loop()), "hot(2200, Start)", goal, 300_000)
    });
}
