//! What is proved to terminate does, and a program that is one small change away from it and does not is never proved to.

use std::cell::Cell;

use super::generate::Tape;
use super::{for_all, load, run};
use crate::check::Property;
use crate::services::{Verdict, check};
use crate::{Options, Outcome, Program, Strategy};

const WITHOUT: &str = "function without(X:number, Xs:list(number)):list(number).
    without(_, []) = []. without(X, [Y|Ys]) = if X == Y then Ys else [Y|without(X, Ys)]. end.";

/// On the function `f`.
fn verdict(program: &Program) -> Verdict {
    let is_asked = |verdict: &Verdict| verdict.property == Property::Termination && verdict.subject == "f";
    check(program, &Options::default(), &mut |_| {}).into_iter().find(is_asked).unwrap()
}

fn goes_on(program: &Program, call: &str, strategy: Strategy, steps: u64) -> bool {
    let options = Options { strategy, steps: Some(steps), ..Options::default() };
    matches!(run(program, call, &options).1, Outcome::StepLimit | Outcome::MemoryLimit)
}

/// `text` terminates. With `wrong` in place of `right`, `call` does not end.
fn assert_sharp(text: &str, [right, wrong]: [&str; 2], call: &str) {
    let Verdict { answer, reason, .. } = verdict(&load(text));
    assert_eq!(answer, "yes", "{text}\n{reason}");
    let changed = text.replace(right, wrong);
    let program = load(&changed);
    assert!(goes_on(&program, call, Strategy::Value, 5000), "{changed}\n{call} ends");
    assert_ne!(verdict(&program).answer, "yes", "{changed}");
}

#[test]
fn the_sizes_of_results_show_that_sorts_end() {
    let quick = "function f(Xs:list(int)):list(int). f([]) = [].
        f([X|Xs]) = f(filter(\\y. y < X, Xs)) ++ [X|f(filter(\\y. y >= X, Xs))]. end.";
    assert_sharp(quick, [">= X, Xs", ">= X, [X|Xs]"], "f([1])");

    let halves = "function halves(Xs:list(T)):(list(T), list(T)).
        halves(Xs) = let N = length(Xs) div 2 in (take(N, Xs), drop(N, Xs)). end.
        function f(Xs:list(number)):list(number).
        f(Xs) = if length(Xs) < 2 then Xs else let (Ys, Zs) = halves(Xs) in f(Ys) ++ f(Zs). end.";
    assert_sharp(halves, ["< 2", "< 1"], "f([1])");

    let bottom_up = "function pairs(Xs:list(list(T))):list(list(T)).
        pairs([]) = []. pairs([X]) = [X]. pairs([X, Y|Xs]) = [X ++ Y|pairs(Xs)]. end.
        function f(Xs:list(list(number))):list(number).
        f([]) = []. f([X]) = X. f([X, Y|Xs]) = f(pairs([X, Y|Xs])). end.";
    assert_sharp(bottom_up, ["f([X]) = X", "f([X]) = f(pairs([X]))"], "f([[1]])");
}

#[test]
fn to_remove_an_element_that_is_there_shortens_a_list() {
    let selection = "function f(Xs:list(number)):list(number).
        f([]) = []. f([X|Xs]) = let M = foldl(min, X, Xs) in [M|f(without(M, [X|Xs]))]. end.";
    let selection = format!("{WITHOUT} {selection}");
    assert_sharp(&selection, ["min, X", "min, 0"], "f([1])");
    assert_sharp(&selection.replace("number", "int"), ["min, X", "min, 0"], "f([1])");
    assert_sharp(&selection, ["X == Y", "X < Y"], "f([1])");
}

#[test]
fn a_guard_bounds_a_measure_on_integers() {
    let down = "function f(N:int):int. f(N) = if N <= 0 then 0 else f(N - 1). end.";
    assert_sharp(down, ["<=", "=="], "f(-1)");
    let search = "function f(Low,High:int):int.
        f(Low, High) = if High - Low <= 1 then Low else let M = (Low + High) div 2 in f(Low, M) + f(M, High). end.";
    assert_sharp(search, ["<= 1", "<= 0"], "f(0, 1)");
    let digits = "function f(N:int):int. f(N) = if N <= 0 then 0 else 1 + f(N div 10). end.";
    assert_sharp(digits, ["<=", "=="], "f(-1)");
    let euclid = "function f(M,N:int):int. f(M, N) = if N == 0 then M else f(N, M mod N). end.";
    assert_sharp(euclid, ["M mod N", "M div N"], "f(1, 1)");
    let nested = "function f(N:int):int. f(N) = if N > 100 then N - 10 else f(f(N + 11)). end.";
    assert_sharp(nested, ["11", "10"], "f(100)");
    let signed = "import integers.
        function f(I,J:integer):number. f(I, J) = if is-below(I, J) then f(plus(I, positive(1)), J) else 0. end.";
    assert_sharp(signed, ["plus(I", "minus(I"], "f(positive(0), positive(1))");
}

#[test]
fn recursion_goes_through_known_functions() {
    let tree = "data tree = new. constructor. node(Children:list(tree)). end. function f(T:tree):number.";
    for body in ["sum(map(f, Ts))", "foldr(\\t n. f(t) + n, 0, Ts)", "sum([f(T) for T in reverse(Ts)])"] {
        assert_sharp(
            &format!("{tree} f(node(Ts)) = {body} + 1. end."),
            ["Ts)) = ", "Us)) = let Ts = [node(Us)] in "],
            "f(node([]))",
        );
    }
    let passed_to_itself = "function f(G:number -> number, N:number):number.
        f(G, N) = if N < 9 then f(\\x. x, N + 1) else G(N). end.";
    assert_sharp(passed_to_itself, ["N + 1", "N"], "f(suc, 0)");
}

#[test]
fn two_calls_of_a_nondeterministic_function_need_not_agree() {
    let text = "function g(N:int):int. g(N) = N * N * N - 1. end.
        function f(N:int):int. f(N) = if 0 <= g(N) and g(N) < N then f(g(N)) else 0. end.";
    assert_sharp(text, ["function g(N:int):int.", "nondeterministic function g(N:int):int. g(N) = N."], "f(1)");
}

#[test]
fn a_proof_that_may_rest_on_a_failure_says_so() {
    let lazy = load("function f(Xs:list(number)):number. f(Xs) = f(tail(Xs)) + 1. end.");
    assert_eq!(verdict(&lazy).answer, "no");
    let guarded = load("function f(Xs:list(number)):number. f(Xs) = if Xs == [] then 0 else f(tail(Xs)). end.");
    assert!(verdict(&guarded).reason.ends_with("arguments are evaluated first, or have values"));
}

#[test]
fn a_fixed_bound_may_have_any_size() {
    for (ty, bound) in [("number", "10 ^ 12"), ("int", "100000000000000000000000"), ("number", "limit")] {
        let text = format!(
            "function limit:number. limit = 2 ^ 64. end.
            function f(N:{ty}):{ty}. f(N) = if N < {bound} then f(N + 1) else N. end."
        );
        assert_sharp(&text, ["N + 1", "N + 0"], "f(0)");
    }
    let moving = "nondeterministic function limit:number. limit = 0. limit = limit + 1. end.
        nondeterministic function f(N:number):number. f(N) = if N < limit then f(N + 1) else N. end.";
    assert_ne!(verdict(&load(moving)).answer, "yes");
    // Of a function with so many equations, nothing is known.
    let equations = String::from_iter((0..400).map(|key| format!("table({key}) = {key} * 123456789. ")));
    let unknown = format!(
        "function table(K:number):number. {equations} end. function other(K:number):number. {} end.
        function f(N:number):number. f(N) = if N < other(1) then (if N >= table(1) then f(N) else 0) else 0. end.",
        equations.replace("table", "other").replace("= ", "= 1 + ")
    );
    assert_ne!(verdict(&load(&unknown)).answer, "yes");
}

const TERMS: &str = "data t = new. constructor. a. b. s(X:t). c(X,Y:t). end.";

#[test]
fn orders_remove_pairs_that_sizes_do_not() {
    let marking = format!(
        "{TERMS} nondeterministic function g(X:t):t. g(X) = c(f(X), s(X)). g(X) = s(X). end.
        nondeterministic function f(X:t):t. f(a) = a. f(s(X)) = g(f(X)). f(c(X, Y)) = c(f(X), Y). end."
    );
    assert_sharp(&marking, ["c(f(X), s(X))", "c(f(s(X)), X)"], "f(s(a))");
}

#[test]
fn narrowing_finds_a_loop_that_small_calls_miss() {
    let text = format!(
        "{TERMS} function g(X:t):t. g(c(s(s(X)), s(s(b)))) = s(X). end.
        function f(X,Y:t):t. f(s(s(s(X))), Y) = f(s(s(g(Y))), Y). end."
    );
    let program = load(&text);
    let (witness, _) = verdict(&program).witness.unwrap();
    assert!(goes_on(&program, &witness, Strategy::Value, 50_000));
}

/// Runs each call of a program that is proved to terminate, and the witness of one that is not. Enough must be proved by
/// more than size change.
fn assert_sound(cases: u32, calls: &[String], generate: impl Fn(&mut Tape) -> String) {
    let proved = Cell::new(0);
    for_all(cases, |tape| {
        let text = generate(tape);
        let program = load(&text);
        let Verdict { answer, reason, witness, .. } = verdict(&program);
        proved.set(proved.get() + u32::from(reason.starts_with("its dependency pairs")));
        // `value` counts in unary, and `need` is the same where nothing can fail.
        let strategy = if text.starts_with(TERMS) { Strategy::Value } else { Strategy::Need };
        for call in calls.iter().filter(|_| answer == "yes") {
            assert!(!goes_on(&program, call, strategy, 1_000_000), "{text}\n{reason}, but see {call}");
        }
        if let Some((call, _)) = witness {
            let is_shown = [Strategy::Value, Strategy::Need].iter().any(|&it| goes_on(&program, &call, it, 10_000));
            assert!(is_shown, "{text}\n{call} ends");
        }
    });
    assert!(proved.get() >= cases / 10, "only {} programs tested the search for proofs", proved.get());
}

/// One of `forms`, with such a term in place of each `#`.
fn term(tape: &mut Tape, leaves: &[&str], forms: &[&str], depth: usize) -> String {
    if depth == 0 || tape.one_in(4) {
        return (*tape.pick(leaves)).to_owned();
    }
    let form = *tape.pick(forms);
    form.chars().map(|it| if it == '#' { term(tape, leaves, forms, depth - 1) } else { it.to_string() }).collect()
}

fn calls_on(values: &[&str]) -> Vec<String> {
    values.iter().flat_map(|first| values.iter().map(move |second| format!("f({first}, {second})"))).collect()
}

#[test]
fn arithmetic_that_is_proved_to_end_does() {
    let forms =
        ["(# + 1)", "(# - 1)", "(# - #)", "(# + #)", "(# div 2)", "(# mod 3)", "(2 * #)", "abs(#)", "min(#, #)"];
    for (ty, values) in [("int", ["-7", "-1", "0", "1", "6"]), ("number", ["0", "1", "2", "3", "8"])] {
        assert_sound(30, &calls_on(&values), |tape| {
            let [left, right, first, second] =
                [1, 1, 2, 1].map(|depth| term(tape, &["X", "Y", "X", "Y", "2"], &forms, depth));
            let test = format!("{left} + 0 * X {} {right}", tape.pick(&["<", "<=", ">", "=="]));
            let test = if tape.one_in(2) { format!("{test} or X <= 0") } else { test };
            format!("function f(X,Y:{ty}):{ty}. f(X, Y) = if {test} then 0 else f({first}, {second}). end.")
        });
    }
}

#[test]
fn recursion_on_lists_that_is_proved_to_end_does() {
    let forms = [
        "filter(\\y. y < X, #)",
        "map(suc, #)",
        "reverse(#)",
        "(# ++ #)",
        "[X|#]",
        "drop(1, #)",
        "take(length(#) div 2, #)",
        "drop(length(#) div 2, #)",
        "without(X, #)",
        "without(foldr(max, X, #), #)",
    ];
    assert_sound(30, &calls_on(&["[]", "[0]", "[2, 1]", "[1, 1, 3, 0]"]), |tape| {
        let [first, second] = [2, 1].map(|depth| term(tape, &["Xs", "Ys", "[X|Xs]"], &forms, depth));
        format!(
            "{WITHOUT}
            function f(Xs,Ys:list(number)):number. f([], _) = 0. f([X|Xs], Ys) = f({first}, {second}). end."
        )
    });
}

#[test]
fn rewrite_systems_that_are_proved_to_end_do() {
    let (constructors, all) = (["s(#)", "s(#)", "c(#, #)"], ["s(#)", "c(#, #)", "f(#, #)", "f(#, #)", "g(#)", "g(#)"]);
    assert_sound(50, &calls_on(&["a", "b", "s(a)", "s(s(b))", "c(a, s(b))"]), |tape| {
        let mut equations = |head: &str| {
            let equation = |_| {
                let patterns = head.split('#').map(str::to_owned);
                let pattern =
                    |left, rest| format!("{left}{}{rest}", term(tape, &["X", "Y", "Z", "a"], &constructors, 1));
                let left = patterns.reduce(pattern).unwrap();
                let known = ["X", "Y", "Z"].into_iter().filter(|name| left.contains(name));
                format!("{left} = {}.", term(tape, &Vec::from_iter(known.chain(["b"])), &all, 2))
            };
            Vec::from_iter((0..2).map(equation)).join(" ")
        };
        let (f, g) = (equations("f(#, #)"), equations("g(#)"));
        format!("{TERMS} nondeterministic function f(X,Y:t):t. {f} end. nondeterministic function g(X:t):t. {g} end.")
    });
}
