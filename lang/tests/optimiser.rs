//! What each pass makes of a small program, and the corners where a pass could change an outcome.

use super::{load, run, variants};
use crate::driver::Pass;
use crate::driver::Stress;
use crate::{Options, Outcome, services};

fn without(skipped_passes: &'static [Pass]) -> Options {
    Options { stress: Stress { skipped_passes, ..Stress::default() }, ..Options::default() }
}

/// The core of a query, which must owe something to `pass`.
fn core(pass: &'static [Pass; 1], text: &str, query: &str) -> String {
    let program = load(text);
    let query = program.query(query).unwrap();
    let [with, lacking] = [&[], &pass[..]].map(|skipped| services::dump_core(&query, &without(skipped)));
    assert_ne!(with, lacking);
    with
}

#[test]
fn simplify_folds_small_calls_and_known_values() {
    let text = "function swap(P:(A, B)):(B, A). swap((X, Y)) = (Y, X). end.";
    insta::assert_snapshot!(core(&[Pass::Simplify], text, "(\\f. f(fst(swap((1, 2))), 3))(multiply)"));
}

#[test]
fn sink_builds_only_where_a_value_is_used() {
    let text = "function steps(N:number):list(number).
        steps(N) = if N == 0 then [] else Rest where Rest = [N|steps(N div 2)]. end.";
    insta::assert_snapshot!(core(&[Pass::Sink], text, "steps(9)"));
}

#[test]
fn case_of_case_builds_no_option() {
    let text = "import option.
        function halved(N:number):option(number). halved(N) = if N mod 2 == 0 then some(N div 2) else none. end.
        function go(N:number, M:option(number)):list(number).
          go(N, none) = [N * 2 + N, N * 3 + N, N * 4 + N, N * 5 + N, N * 6 + N].
          go(N, some(M)) = [N|odd-part(M)]. end.
        function odd-part(N:number):list(number). odd-part(N) = go(N, halved(N)). end.";
    insta::assert_snapshot!(core(&[Pass::CaseOfCase], text, "odd-part(12)"));
}

#[test]
fn specialise_applies_no_closure() {
    insta::assert_snapshot!(core(&[Pass::Specialise], "", "map(\\x. x * x, [1, 2])"));
}

#[test]
fn fuse_builds_no_list_between_two_functions() {
    insta::assert_snapshot!(core(&[Pass::Fuse], "", "sum(filter(even, range(1, 9)))"));
}

#[test]
fn strictness_suspends_no_accumulator() {
    let text = "function go(N,A:number):number. go(0, A) = A. go(N+1, A) = go(N, go(N, A) * 2). end.";
    insta::assert_snapshot!(core(&[Pass::Strictness], text, "go(3, 1)"));
}

#[test]
fn accumulate_makes_a_loop_of_length() {
    insta::assert_snapshot!(core(&[Pass::Accumulate], "", "length([1, 2])"));
}

#[test]
fn speculate_tries_a_selection_at_once() {
    insta::assert_snapshot!(core(&[Pass::Speculate], "", "map(fst, [(1, 2)])"));
}

/// Each query fails, or goes on with another equation, before it would meet a loop that it is sure to need.
#[test]
fn no_pass_lets_a_loop_overtake_a_failure() {
    let program = load(
        "import streams.
        function spin(N:number):number. spin(N) = spin(N + 1). end.
        function late(Xs:list(number), N,K:number):number.
          late(Xs, N, 0) = head(Xs) + N. late(Xs, N, K+1) = late(Xs, N, K). end.
        function glance(N:number, Xs:list(number), K:number):number.
          glance(N, Xs, 0) = if N > 2 then head(Xs) + N else N. glance(N, Xs, K+1) = glance(N, Xs, K). end.
        function backwards(Xs:list(number)):number. backwards([X|Xs]) = backwards(Xs) + X. end.
        function guarded(N:number):number. guarded(N) = 1 where late([], N, 2) = 5. guarded(_) = 7. end.",
    );
    let cases: [(&str, &[&str]); 6] = [
        ("late([], spin(0), 3)", &[]),
        ("late([], length(from(0)), 3)", &[]),
        ("glance(length(from(0)), [], 3)", &[]),
        ("backwards([spin(0), length(from(0))])", &[]),
        ("guarded(spin(0))", &["7"]),
        ("late([], spin(0), 3) == 0 or length(from(0)) > 3", &["true"]),
    ];
    for (query, expected) in cases {
        for options in variants(&Options { steps: Some(2_000_000), ..Options::default() }) {
            let (answers, outcome) = run(&program, query, &options);
            let values = Vec::from_iter(answers.iter().map(|answer| answer.value()));
            assert_eq!((&values[..], outcome), (expected, Outcome::Exhausted), "{query}\n{options:?}");
        }
    }
}
