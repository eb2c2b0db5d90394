//! Tests that need more than the public API: the machine under stress, and the property tests.

mod agreement;
mod arithmetic;
mod binders;
mod cases;
mod checks;
mod claims;
mod comparison;
mod editor;
mod engines;
mod equivalence;
mod forms;
mod generate;
mod grammar;
mod nested;
mod notes;
mod optimiser;
mod order;
mod proofs;
mod ranges;
mod surveys;
mod syntax;
mod tables;
mod termination;
mod values;

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::driver::Pass;
use crate::driver::Stress;
use crate::{Answer, Diagnostic, Options, Outcome, Program, Search, Source};
use generate::Tape;

fn load(text: &str) -> Program {
    Program::load([Source::new("test.talos", text)], |path| std::fs::read(path))
        .unwrap_or_else(|errors| panic!("{text}\n{errors}"))
}

fn try_run(program: &Program, query: &str, options: &Options) -> Result<(Vec<Answer>, Outcome), Diagnostic> {
    let query = program.query(query).unwrap_or_else(|errors| panic!("{errors}"));
    let mut search = query.run(options);
    let answers = search.by_ref().collect();
    Ok((answers, search.outcome().unwrap().map_err(Diagnostic::clone)?))
}

fn run(program: &Program, query: &str, options: &Options) -> (Vec<Answer>, Outcome) {
    try_run(program, query, options).unwrap_or_else(|error| panic!("{error}"))
}

/// The machine interpreted, wholly compiled, and both with a heap that is collected all the time.
fn machines(base: &Options) -> [Options; 4] {
    [(false, false), (true, false), (false, true), (true, true)].map(|(native, tiny_heap)| Options {
        native,
        stress: Stress { tiny_heap, compile_everything: native, ..base.stress },
        ..base.clone()
    })
}

/// The ways of running `need` that must give the same answers in the same order, with the plainest first.
/// A new switch of `Stress` gets its line here.
fn variants(base: &Options) -> Vec<Options> {
    const SKIPPED: [&[Pass]; 3] = [Pass::ALL, &[Pass::Simplify, Pass::Sink], &[Pass::Strictness, Pass::Fuse]];
    let skipping = |skipped_passes| Options { stress: Stress { skipped_passes, ..base.stress }, ..base.clone() };
    let mut all = [&SKIPPED.map(skipping)[..], &machines(base)].concat();
    // To compile everything is slow, so it is done under one search only.
    all.retain(|options| base.search == Search::Depth || !options.stress.compile_everything);
    all.push(Options { native: true, ..base.clone() });
    all
}

/// Variants that agree in this make the same choices in the same number of steps.
fn way_of_counting(options: &Options) -> String {
    format!("{:?}", (options.stress.skipped_passes, options.stress.tiny_heap))
}

/// The engine for binders by itself, and handing over every call that it can.
fn binder_engines(base: &Options) -> [Options; 2] {
    [u64::MAX, 1].map(|tasks| Options { stress: Stress { patience: Some(tasks), ..base.stress }, ..base.clone() })
}

/// As [`for_all`], for a property that says whether it found anything to test. A third of the cases must.
fn for_many(cases: u32, property: impl Fn(&mut Tape) -> bool) {
    let (tried, tested) = (Cell::new(0), Cell::new(0));
    for_all(cases, |tape| {
        tried.set(tried.get() + 1);
        tested.set(tested.get() + u32::from(property(tape)));
    });
    assert!(3 * tested.get() >= tried.get(), "only {} of {} cases tested anything", tested.get(), tried.get());
}

#[test]
#[should_panic(expected = "cases tested anything")]
fn a_property_that_skips_nearly_all_its_inputs_fails() {
    for_many(100, |tape| tape.one_in(10));
}

/// Runs `property` on `cases` tapes of decisions. `TALOS_SEED` picks other tapes, and `TALOS_SCALE` that many times more.
fn for_all(cases: u32, property: impl Fn(&mut Tape)) {
    let setting = |name| std::env::var(name).ok().and_then(|value| value.parse::<u32>().ok());
    let config = Config {
        cases: cases * setting("TALOS_SCALE").unwrap_or(1),
        rng_seed: RngSeed::Fixed(setting("TALOS_SEED").unwrap_or(1985).into()),
        failure_persistence: None,
        max_shrink_iters: 300,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&proptest::collection::vec(any::<u8>(), 1500), |bytes| {
        property(&mut Tape::new(bytes));
        Ok(())
    });
    if let Err(proptest::test_runner::TestError::Fail(reason, _)) = &outcome {
        panic!("{reason}");
    }
    assert!(outcome.is_ok());
}
