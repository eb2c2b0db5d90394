//! Hot code is compiled, takes the steps that the interpreter would, and pauses.

use crate::driver::{Bounds, Stress};
use crate::machine::emit::emit;
use crate::machine::engine::compile;
use crate::machine::run::{Event, Machine};
use crate::machine::store::{Demands, Nursery};
use crate::{Options, Program, Source};

const PROGRAM: &str = "relation pick(X:T, Xs:list(T)). pick(X, [X|_]). pick(X, [_|Xs]) where pick(X, Xs). end.
function fib(N:number):number. fib(0) = 0. fib(1) = 1. fib(N+2) = fib(N+1) + fib(N). end.
function spin(N:number):number. spin(N) = spin(N mod 7 + 1). end.
function upto(N:number):list(number). upto(0) = []. upto(N+1) = [N|upto(N)]. end.";
const ALLOWANCE: u64 = 10_000_000;

/// Gives why the machine stopped, its steps, and how many blocks it interpreted.
fn run(query: &str, options: &Options) -> (Event, u64, u64) {
    let program = Program::load([Source::new("test.talos", PROGRAM)], |path| std::fs::read(path)).unwrap();
    let query = program.query(query).unwrap();
    let (system, query) = query.parts();
    let (plan, core) = compile(system, query, options, Default::default());
    let mut machine =
        Machine::new(emit(&plan, &core).unwrap(), options, Nursery::Adaptive, Demands::default()).unwrap();
    machine.start(Bounds::NONE);
    let (event, steps) = machine.run(ALLOWANCE);
    let blocks = machine.code.procedures.iter().flat_map(|procedure| &procedure.blocks);
    (event, steps, blocks.map(|block| u64::from(block.visits.get())).sum())
}

#[test]
fn hot_code_runs_natively_and_takes_the_same_steps() {
    let everything = Options { stress: Stress { compile_everything: true, ..Stress::default() }, ..Options::default() };
    for query in ["fib(24)", "X when !L = upto(200), pick(X, L), pick(Y, L), [(X, Y), (Y, X)] = [(0, 1), (1, 0)]"] {
        let (event, steps, interpreted) = run(query, &Options { native: false, ..Options::default() });
        assert!(matches!(event, Event::Answer(_)), "{query}: {event:?}");
        for (options, most) in [(&everything, 0), (&Options::default(), interpreted / 10)] {
            let (event, native_steps, still_interpreted) = run(query, options);
            assert!(matches!(event, Event::Answer(_)), "{query}: {event:?}");
            assert_eq!(native_steps, steps, "{query}");
            assert!(still_interpreted <= most, "{query}: {still_interpreted} of {interpreted}");
        }
    }
}

#[test]
fn a_native_loop_pauses_in_time() {
    let (event, steps, interpreted) = run("spin(0)", &Options::default());
    assert!(matches!(event, Event::OutOfFuel) && steps < ALLOWANCE + 100 && interpreted < 10_000);
}
