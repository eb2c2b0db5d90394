//! `talos prove` and `talos run --proof`.

use crate::sandbox::{Ran, Sandbox, files};

const NUMBERS: &str = "nat : type. z : nat. s : nat -> nat. eq : nat -> nat -> type. refl : eq N N.
    plus : nat -> nat -> nat -> type. plus-z : plus z N N. plus-s : plus (s M) N (s K) <- plus M N K.\n";

fn prove(text: &str, flags: &[&str]) -> Ran {
    Sandbox::with("a.elf", format!("{NUMBERS}{text}")).talos(&[&["prove", "a.elf", "--json"], flags].concat())
}

#[test]
fn the_examples_have_the_solutions_that_they_count() {
    for path in [files("examples/lf", "elf"), files("tests/cases/lf", "elf")].concat() {
        let status = i32::from(path.ends_with("ill-typed.elf"));
        Sandbox::new().talos(&["prove", path.to_str().unwrap()]).ending(status);
    }
}

#[test]
fn an_answer_has_bindings_and_a_proof() {
    let ran = prove("", &["-q", "plus X z (s z)"]);
    assert_eq!(ran.fields("answer", "value"), ["plus-s plus-z"]);
    assert_eq!(ran.fields("answer", "bindings")[0]["X"], "s z");
}

#[test]
fn a_mismatch_of_types_that_print_alike_says_why() {
    for (text, is_alike) in [
        ("nat : type. one : nat = s z.", true),
        ("p : eq z z. z : nat. q : eq z z = p.", true),
        ("one : nat = refl.", false),
    ] {
        let ran = Sandbox::with("a.elf", format!("{NUMBERS}{text}")).talos(&["prove", "a.elf"]);
        assert_eq!((ran.status, ran.err.contains("only look alike")), (1, is_alike), "{}", ran.err);
    }
}

#[test]
fn enumeration_leaves_no_variable_open() {
    let ran = prove("", &["-q", "eq X (s Y)", "--enumerate", "--search", "fair", "--answers", "2"]);
    assert_eq!(
        Vec::from_iter(ran.fields("answer", "bindings").iter().map(|bindings| &bindings["X"])),
        ["s z", "s (s z)"]
    );
}

#[test]
fn a_configuration_lists_files_and_skipped_directives_get_one_note() {
    let sandbox = Sandbox::with("a.elf", format!("{NUMBERS}%mode plus +M +N -K. %block b : block {{x:nat}}."));
    sandbox.write("b.elf", "%trustme %total M (plus M _ _). one : nat = s z.");
    sandbox.write("sources.cfg", "% in order\na.elf\nb.elf\n");
    let ran = sandbox.talos(&["prove", "sources.cfg", "--json"]);
    assert_eq!((ran.status, ran.fields("signature", "declarations")), (0, vec![8.into(), 1.into()]));
    assert_eq!(ran.fields("diagnostic", "code"), ["not-checked"]);
}

#[test]
fn a_solve_that_meets_a_limit_is_no_error() {
    let ran = prove("loop : type. again : loop <- loop. %solve l : loop. m : loop = l.", &["--steps", "100"]);
    assert_eq!((ran.status, ran.objects("diagnostic").len()), (3, 0));
}

#[test]
fn a_bound_name_captures_no_unknown() {
    let ran = prove("same : (nat -> nat) -> (nat -> nat) -> type. r : same F F.", &["-q", "same X ([_1] Y)"]);
    assert_eq!(ran.fields("answer", "bindings")[0]["X"], "[x:nat] _1");
}

/// Each of these has 2⁶⁰ nodes if it is unshared or unfolded.
#[test]
fn shared_terms_and_definitions_stay_small() {
    let sixty = format!("{}z{}", "s (".repeat(60), ")".repeat(60));
    let shared = format!(
        "tree : type. leaf : tree. node : tree -> tree -> tree.
        grow : nat -> tree -> type. done : grow z T. more : grow (s N) T <- grow N (node T T).
        %query 1 * grow ({sixty}) leaf."
    );
    assert_eq!(prove(&shared, &[]).fields("done", "answers"), [1]);
    let doublings: String = (0..60).map(|n| format!("f{} : nat -> nat = [x] f{n} (f{n} x).\n", n + 1)).collect();
    prove(&format!("f0 : nat -> nat = s. {doublings} same : eq (f60 z) (f60 z) = refl."), &[]).ending(0);
}

#[test]
fn run_gives_proofs_for_relations_and_says_why_not_for_functions() {
    let sandbox = Sandbox::new();
    let ran = sandbox.talos(&["run", "--proof", "--json", "-q", "X when member(X, [true, false])"]);
    assert_eq!(ran.fields("answer", "proof"), ["member-1", "member-2 member-1"]);
    let ran = sandbox.talos(&["run", "--proof", "-q", "X when length(X) = 1"]);
    assert!(ran.status == 1 && ran.err.contains("relations alone"));
}

#[test]
fn configurations_nest_and_a_file_counts_once() {
    let sandbox = Sandbox::with("b.elf", "one : nat = s z.");
    std::fs::create_dir(sandbox.path("lib")).unwrap();
    sandbox.write("lib/a.elf", NUMBERS);
    sandbox.write("lib/sources.cfg", "a.elf\n../all.cfg\n");
    sandbox.write("all.cfg", "lib/sources.cfg\nb.elf\n./lib/../lib/a.elf\nlib/sources.cfg\nb.elf\n");
    assert_eq!(sandbox.talos(&["prove", "all.cfg", "--json"]).fields("signature", "file"), ["lib/a.elf", "b.elf"]);
    sandbox.write("all.cfg", "b.elf\nc.elf\n");
    let ran = sandbox.talos(&["prove", "all.cfg"]);
    assert!(ran.status == 1 && ran.err.contains("c.elf, which is listed at all.cfg:2"), "{ran:?}");
}

#[test]
fn a_definition_is_strict_or_an_abbreviation() {
    let terms = "lam : (nat -> nat) -> nat. all : ((nat -> nat) -> nat) -> nat. c : nat -> nat -> nat.
        %abbrev drop : nat -> nat = [x] z.";
    for strict in [
        "k : nat -> nat = [x] s x.",
        "k : nat -> nat -> nat = [x] c x.",
        "k : nat -> nat = [x] c (drop x) x.",
        "k : (nat -> nat) -> nat = [f] lam [x] s (f x).",
        "k : ((nat -> nat) -> nat) -> nat = [g] all [f] g [x] f x.",
        "k : plus (s z) N (s N) = plus-s plus-z.",
        "k : nat -> type = [n] eq n n.",
    ] {
        prove(&format!("{terms} {strict}"), &[]).ending(0);
    }
    for lax in [
        "k : nat -> nat = [x] z.",
        "k : nat -> nat = [x] x.",
        "k : nat -> nat = [x] s (drop x).",
        "k : nat -> nat = drop.",
        "k : (nat -> nat) -> nat = [f] s (f z).",
        "k : (nat -> nat -> nat) -> nat = [f] lam [x] f x x.",
        "k : (nat -> nat) -> nat -> nat = [f] [x] c (lam f) (f x).",
        "k : nat -> type = [n] nat.",
    ] {
        assert_eq!(prove(&format!("{terms} {lax}"), &[]).fields("diagnostic", "code"), ["not-strict"], "{lax}");
        prove(&format!("{terms} %abbrev {lax}"), &[]).ending(0);
        prove(&format!("{terms} {lax} hagiya : prop."), &[]).ending(0);
    }
    prove("%solve identity : eq z (s z) -> eq z (s z).", &[]).ending(0);
}

#[test]
fn an_operator_takes_enough_explicit_arguments() {
    for refused in ["%infix left 5 z.", "%infix left 5 s.", "%prefix 5 z.", "%postfix 5 refl."] {
        assert_eq!(prove(refused, &[]).fields("diagnostic", "code"), ["argument-count"], "{refused}");
    }
    prove("%infix none 5 eq. %infix left 6 plus. %prefix 7 s. %postfix 8 plus-s.", &[]).ending(0);
}

#[test]
fn a_run_ends_with_the_number_of_unchecked_meta_theorems() {
    let directives = "%mode plus +M +N -K. %worlds () (plus _ _ _). %total M (plus M _ _).
        %trustme %terminates M (plus M _ _).";
    assert_eq!(prove(directives, &[]).fields("unchecked", "theorems"), [2]);
    let out = Sandbox::with("a.elf", format!("{NUMBERS}{directives}")).talos(&["prove", "a.elf"]).ending(0);
    assert_eq!(out.lines().last(), Some("2 meta-theorems not checked"));
}

#[test]
fn only_clauses_whose_heads_may_fit_are_tried() {
    let names: String = (0..300).map(|n| format!("n{n} : nat.\n")).collect();
    let facts: String = (1..300).map(|n| format!("e{n} : next n{} (s n{n}).\n", n - 1)).collect();
    let table = format!("{names} next : nat -> nat -> type. first : next N N. {facts} same : nat = n7.");
    for (query, proofs) in [
        ("next n7 X", &["first", "e8"][..]),
        ("next X (s n7)", &["first", "e7"]),
        ("next n7 n8", &[]),
        ("{x:nat} next x x", &["[x:nat] first"]),
    ] {
        let ran = prove(&table, &["-q", query]);
        assert_eq!(ran.fields("answer", "value"), proofs);
        assert!(ran.fields("done", "stats")[0]["steps"].as_u64() <= Some(2), "{ran:?}");
    }
    assert_eq!(prove(&table, &["-q", "next same X"]).fields("answer", "value"), ["first", "e8"]);
}
