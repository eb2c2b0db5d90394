//! Tests that need more than the public API: the machine under stress, and the property tests.

mod binders;
mod cases;
mod checks;
mod engines;
mod equivalence;
mod generate;
mod notes;
mod proofs;
mod syntax;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::driver::Stress;
use crate::{Answer, Diagnostic, Options, Outcome, Program, Source};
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
    let outcome = TestRunner::new(config).run(&proptest::collection::vec(any::<u8>(), 400), |bytes| {
        property(&mut Tape::new(bytes));
        Ok(())
    });
    if let Err(proptest::test_runner::TestError::Fail(reason, _)) = &outcome {
        panic!("{reason}");
    }
    assert!(outcome.is_ok());
}
