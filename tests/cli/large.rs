//! Nothing recurses on the native stack over the size of a term.

use crate::sandbox::Sandbox;

fn values(program: &str, flags: &[&str]) -> Vec<serde_json::Value> {
    let ran = Sandbox::with("a.talos", program).talos(&[&["run", "a.talos", "--json"], flags].concat());
    let values = ran.fields("answer", "value");
    ran.ending(0);
    values
}

fn nested(open: &str, inner: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), ")".repeat(depth))
}

#[test]
fn a_long_list_and_a_long_sum() {
    assert_eq!(values(&format!("?- length([{}]).", vec!["1"; 200_000].join(",")), &[]), ["200000"]);
    assert_eq!(values(&format!("?- {} when X = 1.", vec!["X"; 5000].join(" + ")), &[]), ["5000"]);
}

#[test]
fn a_function_of_many_equations() {
    let equations: String = (0..10_000).map(|n| format!("f({n}) = {}.\n", 2 * n)).collect();
    let program = format!("function f(N:number):number.\n{equations}end.\n?- f(9999).\n?- X when f(X) = 14.");
    assert_eq!(values(&program, &[]), ["19998", "7"]);
}

#[test]
fn deep_nesting_runs_and_deeper_is_refused() {
    assert_eq!(values(&format!("?- {}.", nested("not(", "true", 19_000)), &[]), ["true"]);
    let ran =
        Sandbox::with("a.talos", format!("?- {}.", nested("(", "1", 1_000_000))).talos(&["run", "a.talos", "--json"]);
    assert_eq!((ran.status, ran.fields("diagnostic", "code")), (1, vec!["too-large".into()]));
}

#[test]
fn every_strategy_takes_deep_terms() {
    let list = format!("[{}]", vec!["true"; 100_000].join(", "));
    let program = format!("?- tail([false|Xs]) when Xs = {list}, Xs = {list}.");
    for strategy in ["need", "name", "value", "eager", "lazy", "lazy-simplify", "meta-unify", "fay-hullot"] {
        assert!(values(&program, &["--strategy", strategy, "--answers", "1"]) == [list.as_str()], "{strategy}");
    }
}

#[test]
fn deep_terms_with_binders() {
    let program = "
        data term = new. constructor. a. f(X:term). lam(Body:term -> term). end.
        function tower(N:number, X:term):term. tower(0, X) = X. tower(N+1, X) = f(tower(N, X)). end.
        function binders(N:number, X:term):term. binders(0, X) = X. binders(N+1, X) = lam(\\y. binders(N, y)). end.
        function height(X:term):number. height(a) = 0. height(f(X)) = height(X) + 1. height(lam(B)) = height(B(a)) + 1. end.
        ?- height(_F(a)) when forall x. _F(x) = tower(100000, x).
        ?- height(_F(a)) when !_F = \\x. binders(100000, x).";
    assert_eq!(values(program, &[]), ["100000", "100000"]);
}

#[test]
fn deep_terms_in_rec_and_lf() {
    let rec = format!("REC-SPEC A SORTS N CONS z : -> N s : N -> N EVAL {} END-SPEC", nested("s(", "z", 100_000));
    assert!(Sandbox::with("a.rec", rec).talos(&["run", "a.rec"]).ending(0).trim_end() == nested("s(", "z", 100_000));
    let lf = format!("n : type. z : n. s : n -> n. big : n = {}.", nested("s (", "z", 100_000));
    assert_eq!(Sandbox::with("a.elf", lf).talos(&["prove", "a.elf"]).ending(0), "a.elf: 4 declarations checked\n");
}

const GROWN: &str = "data t = new. constructor. leaf. node(L,R:t). end.
    relation grown(N:number, X,Y:t). grown(0, X, X). grown(N+1, X, Z) where Y = node(X, X), grown(N, Y, Z). end.";

/// Each side has 2⁶⁰ nodes if it is unshared.
#[test]
fn shared_terms_are_compared_without_unfolding_them() {
    let sides = "grown(60, leaf, _A), grown(60, leaf, _B)";
    for strategy in ["name", "value", "lazy"] {
        assert_eq!(values(&format!("{GROWN} ?- _A == _B when {sides}."), &["--strategy", strategy]), ["true"]);
    }
    let under_binder = format!("{GROWN} ?- _A == _B when forall z:t. z = z, {sides}, _A = _B.");
    assert_eq!(values(&under_binder, &[]), ["true"]);
}

#[test]
fn the_machine_counts_a_long_comparison_towards_the_limits() {
    for goal in ["_A = _B", "_A \\= _B"] {
        let sides = "grown(2000, leaf, _A), grown(2000, leaf, _B)";
        let query = format!("?- 0 when {sides}, member(_, range(1, 2000)), {goal}, false.");
        Sandbox::with("a.talos", format!("{GROWN} {query}")).talos(&["run", "a.talos", "--steps", "50000"]).ending(3);
    }
}

#[test]
fn a_variable_is_found_under_shared_calls_without_unfolding_them() {
    let program =
        "function boxed(N:number, B:boole):list(boole). boxed(0, B) = [B]. boxed(N+1, B) = boxed(N, B or B). end.
        ?- Xs when forall z:boole. z = z, Xs = boxed(60, true or Xs == []).";
    assert_eq!(values(program, &[]), ["[true]"]);
}

/// The peak of resident memory in MiB after loading `program`, which the prompt is kept waiting to read.
#[cfg(target_os = "linux")]
fn mebibytes_to_load(program: &str) -> u64 {
    use std::io::{BufRead, BufReader, Write};
    use std::process::Stdio;

    let sandbox = Sandbox::with("a.talos", program);
    let mut command = sandbox.command("talos");
    let mut prompt = command.args(["repl", "a.talos"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    writeln!(prompt.stdin.as_ref().unwrap(), "1.").unwrap();
    let answer = BufReader::new(prompt.stdout.as_mut().unwrap()).lines().next();
    assert_eq!(answer.unwrap().unwrap(), "!Value = 1");
    let status = std::fs::read_to_string(format!("/proc/{}/status", prompt.id())).unwrap();
    assert!(prompt.wait().unwrap().success());
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    peak.trim_end_matches("kB").trim().parse::<u64>().unwrap() >> 10
}

#[test]
#[cfg(target_os = "linux")]
fn a_hundred_thousand_facts_take_little_memory() {
    let table = |heading: &str, row: fn(usize) -> String| {
        format!("{heading}\n{}end.", String::from_iter((0..100_000).map(row)))
    };
    for program in [
        table("relation edge(A,B:number).", |n| format!("edge({n}, {}).\n", n * 7919 % 100_000)),
        table("relation age(Name:list(char), N:number).", |n| format!("age(\"name{n}\", {}).\n", n % 90)),
        table("function age(Name:list(char)):number.", |n| format!("age(\"name{n}\") = {}.\n", n % 90)),
    ] {
        let used = mebibytes_to_load(&program);
        assert!(used < 80, "{used} MiB for {program:.50}");
    }
}

#[test]
fn two_values_are_found_among_many_equations() {
    let equations: String = (0..30_000).map(|n| format!("f({n}, \"a\") = 1. f(7, \"a\") = 1.\n")).collect();
    for (first, last) in [("", "f(29999, \"a\") = 2."), ("", "f(29999, _) = 2."), ("f(29999, _) = 2.", "")] {
        let program = format!("function f(N:number, S:list(char)):number. {first} {equations} {last} end.");
        let ran = Sandbox::with("a.talos", program).talos(&["run", "a.talos", "--json"]);
        assert_eq!(ran.fields("diagnostic", "message"), ["`f(29999, \"a\")` has two values"]);
    }
}

#[test]
fn a_case_with_too_large_a_tree_tries_its_arms_in_turn() {
    let words: String = (0..300).map(|n| format!("(\"word{n}\", \"{n}\") -> {n}; ")).collect();
    let line = |cells: [usize; 4]| (0..16).map(|at| if cells.contains(&at) { "true" } else { "_" }).collect::<Vec<_>>();
    let lines = (0..16).flat_map(|at| [1, 3, 4, 5].map(|step| [0, 1, 2, 3].map(|nth| (at + nth * step) % 16)));
    let wins: String = lines.zip(1..).map(|(cells, n)| format!("[{}] if K -> {n}; ", line(cells).join(","))).collect();
    let program = format!(
        "function code(A,B:string):number. code(A, B) = case (A, B) of {words} (\"x\", _) -> 998; _ -> 999 end. end.
        function win(K:boole, Cells:list(boole)):number. win(K, Cells) = case Cells of {wins} _ -> 0 end. end.
        ?- (code(\"word299\", \"299\"), code(\"x\", head([])), code(\"word1\", \"2\")).
        ?- [win(K, [N mod 4 == 1 for N in range(0, 15)]) for K in [true, false]].
        ?- B when code(\"word7\", B) = 7."
    );
    assert_eq!(values(&program, &[]), ["(299, 998, 999)", "[7, 0]", "\"7\""]);
}
