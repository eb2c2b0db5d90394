//! Which engine runs a query, what it refuses, and how soon it stops.

use std::time::{Duration, Instant};

use super::{load, run, try_run};
use crate::rules::{Feature, Primitive, features_of};
use crate::{Options, Outcome, Strategy};

const PROGRAM: &str = "
    data term = new. constructor. a. lam(Body:term -> term). end.
    relation eq(X,Y:T). eq(X, X). end.
    relation same(X,Y:T). same(X, Y) where eq([X], [Y]). end.
    relation closed(X:term). closed(a). closed(lam(B)) where forall x. closed(x) => closed(B(x)). end.
    function twice(F:T -> T, X:T):T. twice(F, X) = F(F(X)). end.
    relation adds(N:number, F:number -> number). adds(0, \\x. x). adds(N+1, \\x. F(x) + 1) where adds(N, F). end.
    function forced(X:T):boole. forced(!_X) = true. end.
    relation grow(Xs:list(number)). grow(Xs) where eq([Xs], [Ys]), grow([_|Ys]). end.
    relation apart(X,N:number). apart(X, N) where X \\= N, Y = N + 1, apart(X, Y). end.";

#[test]
fn the_need_for_binders_is_foreseen() {
    use Feature::{Assumption, Forall, FunctionEvaluation, FunctionUnification};
    let program = load(PROGRAM);
    for (query, wanted) in [
        ("twice(twice(\\x. x + 1), 0)", &[][..]),
        ("map(\\f. f(1), [suc, add(2)])", &[]),
        ("F(1) when F = \\x. x * 2", &[]),
        ("X when same(X, twice(suc, 0))", &[]),
        ("forced(a)", &[]),
        ("F(1) when member(F, [suc, add(2)])", &[]),
        ("F(1) when adds(3, F)", &[]),
        ("adds(1, suc)", &[FunctionUnification]),
        ("member(!_F, [suc])", &[FunctionUnification, FunctionEvaluation]),
        ("F(1) when eq(G, F), eq(G, suc)", &[FunctionUnification]),
        ("closed(a)", &[Forall, Assumption]),
        ("twice(suc)", &[FunctionEvaluation]),
        ("forced(lam(\\x. x))", &[FunctionEvaluation]),
        ("same(suc, \\x. x + 1)", &[FunctionUnification]),
        ("twice(F, a) = a", &[FunctionUnification]),
    ] {
        let checked = program.query(query).unwrap();
        let (system, goal) = checked.parts();
        assert_eq!(Vec::from_iter(features_of(system, goal)), wanted, "{query}");
        assert!(!run(&program, query, &Options { answers: Some(1), ..Options::default() }).0.is_empty(), "{query}");
    }
}

#[test]
fn a_calculus_names_what_it_lacks() {
    let options = Options { strategy: Strategy::Lazy, ..Options::default() };
    let refusal = try_run(&load(PROGRAM), "closed(lam(\\x. x))", &options).unwrap_err().to_string();
    assert!(refusal.contains("`lazy` cannot handle binders") && refusal.contains("`forall`"), "{refusal}");
}

#[test]
fn an_unbound_operand_is_an_error_that_shows_the_call() {
    let program = load("");
    for &strategy in Strategy::ALL {
        let scope = if strategy == Strategy::Need { "forall z:boole." } else { "" };
        for (goal, call) in [("char-code(C) = 97", "`char-code(_1)`"), ("code-char(N+2) = 'a'", "`code-char(_1+2)`")] {
            let options = Options { strategy, ..Options::default() };
            let error = try_run(&program, &format!("{scope} {goal}"), &options).unwrap_err().to_string();
            assert!(error.contains(call) && error.contains("unbound"), "{strategy}: {error}");
        }
    }
}

/// The engine for binders would need hundreds of mebibytes for this sum.
#[test]
fn work_without_binders_goes_to_the_machine() {
    let program = load("function count(N,A:number):number. count(0, A) = A. count(N+1, A) = count(N, A + N). end.");
    let outcome = |patience| {
        let mut options = Options { memory: 32 << 20, ..Options::default() };
        options.stress.patience = patience;
        run(&program, "(count(1000000, 0), \\x. x + 1)", &options).1
    };
    assert_eq!([None, Some(u64::MAX)].map(outcome), [Outcome::Exhausted, Outcome::MemoryLimit]);
}

#[test]
fn the_table_of_primitives_names_the_functions_of_the_prelude() {
    let program = load("");
    for primitive in Primitive::all() {
        let (row, system) = (primitive.row(), &program.world.system);
        assert_eq!(Primitive::of(row.function), Some(primitive));
        assert_eq!((&*system[row.function].name, system[row.function].rules.is_empty()), (row.name, !row.narrows));
    }
}

#[test]
fn long_walks_keep_to_the_time_limit() {
    const LIMIT: Duration = Duration::from_millis(100);
    /// Generous, since other tests run meanwhile.
    const GRACE: Duration = Duration::from_secs(2);
    let program = load(PROGRAM);
    for &strategy in Strategy::ALL {
        let scope = if strategy == Strategy::Need { "forall z:boole." } else { "" };
        for goal in ["grow([])", "apart(_X, 0)", "Xs = [1|map(suc, Xs)], Xs \\= Xs"] {
            let (options, start) = (Options { strategy, time: Some(LIMIT), ..Options::default() }, Instant::now());
            let (_, outcome) = run(&program, &format!("{scope} {goal}"), &options);
            assert!(outcome == Outcome::TimeLimit && start.elapsed() < LIMIT + GRACE, "{strategy}, {goal}: {outcome}");
        }
    }
}
