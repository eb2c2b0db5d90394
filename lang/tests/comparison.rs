//! What `compare` says: which answers cover which, how steps grow, and how much work a step takes.

use super::{load, run};
use crate::calculi::{Cover, Covering, Solution};
use crate::services::{Comparison, Growth, Run, at_size, budgeted};
use crate::{Options, Outcome, Strategy};

const PROGRAM: &str = "
    relation spans(Xs:list(number), N:number). spans([], 0). spans([_|Xs], N+1) where spans(Xs, N). end.
    function onto(Xs,Ys:list(T)):list(T). onto([], Ys) = Ys. onto([X|Xs], Ys) = onto(Xs, [X|Ys]). end.
    function size(Xs:list(number)):number. size([]) = 0. size([_|Xs]) = size(Xs)+1. end.
    function next(N:number):number. next(0) = 1. next(N+1) = N+2. end.
    relation counts(Xs:list(number), N,M:number).
      counts([], 0, 0). counts([_|Xs], N+1, M) where counts(Xs, N, K), M = next(K).
    end.
    data tree = new. constructor. leaf. node(L:tree, N:number, R:tree). end.
    function insert(X:number, T:tree):tree.
      insert(X, leaf) = node(leaf, X, leaf).
      insert(X, node(L, Y, R)) = node(L, Y, R) where X = Y.
      insert(X, node(L, Y, R)) = node(insert(X, L), Y, R) where X < Y.
      insert(X, node(L, Y, R)) = node(L, Y, insert(X, R)) where Y < X.
    end.
    nondeterministic function coin:number. coin = 0. coin = 1. end.
    function double(N:number):number. double(N) = N + N. end.
    function loop:number. loop = loop. end.
    function copies(N:number):number. copies(0) = 1. copies(N+1) = same(copies(N)). end.
    function same(N:number):number. same(N) = if N == 1 then N else 0. end.
    function append(Xs,Ys:list(T)):list(T). append([], Ys) = Ys. append([X|Xs], Ys) = [X|append(Xs, Ys)]. end.
    function unknowns(N:number):list(boole). unknowns(0) = []. unknowns(N+1) = [X|unknowns(N)] where X = _Y. end.
    function apart(N:number):boole. apart(0) = true. apart(N+1) = apart(N) where _X \\= N. end.
";

/// Each side is some goals on `A` and `B`, which have one answer.
fn cover(general: &str, special: &str) -> Cover {
    let program = load(PROGRAM);
    let solution = |goals: &str| {
        let (answers, _) = run(&program, &format!("true when A = A, B = B, {goals}"), &Options::default());
        assert_eq!(answers.len(), 1, "{goals}");
        Solution::new(&answers[0])
    };
    // All that the query is asked for is whether these can make choices.
    let query = program.query(if [general, special].concat().contains("coin") { "coin" } else { "0" }).unwrap();
    let (system, goal) = query.parts();
    Covering::new(system, goal, Options::default()).judge(&solution(general), &solution(special))
}

#[test]
fn an_answer_covers_its_instances_and_no_more() {
    assert_eq!(cover("A = [_X], B = _X", "A = [1], B = 1"), Cover::Instance);
    assert_eq!(cover("A = [_X], B = _X", "A = [1], B = 2"), Cover::None);
    assert_eq!(cover("A = [1], B = 1", "A = [_X], B = _X"), Cover::None);
    assert_eq!(cover("A = B", "true"), Cover::None);
}

#[test]
fn a_call_is_evaluated_for_all_values_of_the_variables() {
    let general = "B = insert(2, A)";
    assert_eq!(cover(general, "A = leaf, B = node(leaf, 2, leaf)"), Cover::FurtherEvaluated);
    assert_eq!(cover(general, "A = leaf, B = node(leaf, 3, leaf)"), Cover::None);
    assert_eq!(cover(general, "A = node(_L, _N+3, _R), B = node(insert(2, _L), _N+3, _R)"), Cover::FurtherEvaluated);
    // Each of these holds for some values only.
    assert_eq!(cover(general, "A = node(_L, _N+2, _R), B = node(insert(2, _L), _N+2, _R)"), Cover::None);
    assert_eq!(cover(general, "B = node(leaf, 2, leaf)"), Cover::None);
    assert_eq!(cover("A = 4", "A = double(2)"), Cover::LessEvaluated);
    assert_eq!(cover("A = 5", "A = double(2)"), Cover::None);
    assert_eq!(cover("A = loop", "A = 1"), Cover::Unsettled);
}

#[test]
fn a_choice_is_made_once() {
    assert_eq!(cover("A = double(coin)", "A = 2"), Cover::FurtherEvaluated);
    assert_eq!(cover("A = double(coin)", "A = 1"), Cover::None);
    assert_eq!(cover("A = 2", "A = double(coin)"), Cover::None);
    assert_eq!(cover("A = coin + coin", "A = 0 + coin"), Cover::Unsettled);
}

#[test]
fn constraints_must_follow() {
    assert_eq!(cover("A \\= 1", "A = 2"), Cover::Instance);
    assert_eq!(cover("A \\= 1", "A = 1"), Cover::None);
    assert_eq!(cover("A \\= 1", "B = 0"), Cover::None);
    assert_eq!(cover("A \\= 1", "A \\= 1, B = 0"), Cover::Instance);
    assert_eq!(cover("A \\= 1", "A \\= 2, B = 0"), Cover::None);
    assert_eq!(cover("(A, B) \\= (1, 2)", "B \\= 2"), Cover::Instance);
    assert_eq!(cover("B \\= 2", "(A, B) \\= (1, 2)"), Cover::None);
}

fn runs(query: &crate::Query, strategies: &[Strategy], options: &Options) -> Vec<Run> {
    strategies.iter().map(|&strategy| Run::new(query, &Options { strategy, ..options.clone() })).collect()
}

fn remarks(query: &str, strategies: &[Strategy]) -> Vec<String> {
    let (query, options) = (load(PROGRAM).query(query).unwrap(), Options { steps: Some(500), ..Options::default() });
    Comparison::new(&query, &runs(&query, strategies, &options), &options).remarks().cloned().collect()
}

#[test]
fn differences_with_one_cause_share_a_sentence() {
    let [sentence] = &remarks("(double(coin), coin)", &[Strategy::Need, Strategy::Name])[..] else { panic!() };
    assert!(sentence.starts_with("`!Value = (1, 0)` and 1 more are found by name, and not by need: without sharing"));
}

#[test]
fn value_too_copies_a_choice_that_a_lazy_variable_is_bound_to() {
    let [sentence] = &remarks("_X + _X when _X = coin", &[Strategy::Need, Strategy::Value])[..] else { panic!() };
    assert!(sentence.starts_with("`!Value = 1` is found by value, and not by need: without sharing"), "{sentence}");
}

#[test]
fn a_general_answer_is_a_difference_and_its_instances_are_not() {
    assert_eq!(
        remarks("T = not(X)", &[Strategy::Need, Strategy::Eager]),
        [
            "`!Value = true, T = not(_1), X = _1` is found by need, and not by eager: \
             it is more general than `!Value = true, T = false, X = true`.",
            "Covered by other answers: 2 further-evaluated forms, from eager.",
        ]
    );
}

#[test]
fn nothing_is_claimed_of_runs_that_did_not_end() {
    let strategies = [Strategy::Need, Strategy::Name];
    assert_eq!(remarks("loop", &strategies), ["No strategy ended, so none is known to lack an answer."]);
    assert_eq!(remarks("[X when X = 1]", &strategies), ["name cannot run a query in brackets."]);
}

#[test]
fn growth_is_named_only_where_the_counts_follow_a_law() {
    let laws = |query: &str, sizes: &[u64]| {
        let query = load(PROGRAM).query(query).unwrap();
        let row = |&size: &u64| {
            let sized = at_size(&query, "N", size).unwrap().unwrap();
            (size, runs(&sized, &[Strategy::Need, Strategy::Name], &Options::default()))
        };
        Growth::new("N", &Vec::from_iter(sizes.iter().map(row))).table.pop().unwrap()
    };
    let sizes = [1, 2, 3, 4, 5, 6, 7, 8];
    assert_eq!(laws("copies(N)", &sizes), ["growth", "N", "2.0^N"]);
    assert_eq!(laws("length(range(0, N))", &[1, 2, 4, 8, 16, 32]), ["growth", "N", "N²"]);
    assert_eq!(laws("((N : number), \"N\")", &sizes), ["growth", "constant", "constant"]);
    assert_eq!(laws("copies(N)", &[1, 2, 3])[0], "3");
    assert_eq!(laws("sum([N for N in range(0, 3)]) + N", &sizes), laws("sum([K for K in range(0, 3)]) + N", &sizes));
    assert_eq!(laws("X when X in N..9", &[1, 2, 3, 4, 5, 6])[0], "6");
}

#[test]
fn the_budget_stops_a_search_whose_steps_grow_dearer() {
    let query = load(PROGRAM).query("append(Xs, [1])").unwrap();
    let options = Options { work: Some(200_000), ..budgeted(Options::default()) };
    for run in runs(&query, &[Strategy::Need, Strategy::Name], &options) {
        assert_eq!(run.outcome.unwrap(), Outcome::StepLimit);
        assert!(run.stats.steps < 10_000 && !run.answers.is_empty(), "{}: {:?}", run.strategy, run.stats);
    }
}

/// To read the list, or all the goals or constraints, at each step would take ten times this work.
#[test]
fn a_step_does_not_read_all_the_data_that_it_is_given() {
    let program = load(PROGRAM);
    let simplifying = [Strategy::Eager, Strategy::LazySimplify];
    let cases: [(&str, &[Strategy]); 5] = [
        ("true when size(_Xs) = 2000, _Ys = onto(_Xs, [])", &simplifying),
        ("true when counts(_Xs, 2000, _N)", &simplifying),
        ("true when spans(_Xs, 2000), !_Ys = onto(_Xs, [])", &[Strategy::MetaUnify, Strategy::FayHullot]),
        ("true when !_Xs = unknowns(2000), !_Ys = append(_Xs, _Xs)", &[Strategy::Name, Strategy::Value]),
        ("apart(2000)", &[Strategy::Name, Strategy::Value, Strategy::MetaUnify]),
    ];
    for (query, strategies) in cases {
        let options = Options { work: Some(2_000_000), answers: Some(1), ..Options::default() };
        for run in runs(&program.query(query).unwrap(), strategies, &options) {
            assert_eq!(run.answers.len(), 1, "{query} under {}: {:?}", run.strategy, run.stats);
        }
    }
}
