//! The contract of the command line: exit statuses, JSON, limits and streams.

use serde_json::json;

use crate::sandbox::Sandbox;

const ENDLESS: &str = "
    function spin(N:number):number. spin(N) = spin(N+1). end.
    function grow(N:number):number. grow(N) = grow(N+1) div 2. end.
    nondeterministic function some:number. some = 7. some = spin(0). end.";

#[test]
fn the_running_example_has_the_papers_five_answers() {
    let ran = Sandbox::new().talos(&["run", "examples/insert.talos", "--json"]);
    let mut found: Vec<String> = ran
        .fields("answer", "bindings")
        .iter()
        .map(|bindings| format!("{} {}", bindings["A"], bindings["B"]))
        .collect();
    found.sort();
    assert_eq!(found.join(", ").replace('"', ""), "0 0, 0 1, 0 _1+2, 1 0, _1+2 0");
    assert_eq!(ran.fields("done", "outcome"), ["exhausted"]);
}

#[test]
fn an_answer_in_json_has_its_value_bindings_and_constraints() {
    let ran = Sandbox::new().talos(&["run", "--json", "-q", "\"a\\\"\" when X \\= 2, _Hidden = 1"]);
    let expected = json!({"type": "answer", "query": 1, "value": "\"a\\\"\"", "bindings": {"X": "_1"}, "constraints": ["_1 \\= 2"], "data": {"value": "a\"", "bindings": {}}});
    assert_eq!(ran.objects("answer"), [expected]);
}

#[test]
fn each_limit_stops_a_query_after_the_answers_so_far() {
    let sandbox = Sandbox::with("a.talos", ENDLESS);
    for mode in [&[][..], &["--no-native"], &["--strategy", "value"]] {
        for (limit, value, outcome) in [("--steps", "5000", "step-limit"), ("--time", "0.05", "time-limit")] {
            let ran = sandbox.talos(&[&["run", "a.talos", "-q", "some", "--json", limit, value], mode].concat());
            assert_eq!((ran.status, ran.fields("answer", "value")), (3, vec!["7".into()]));
            assert_eq!(ran.fields("done", "outcome"), [outcome]);
        }
        let ran = sandbox.talos(&[&["run", "a.talos", "-q", "grow(0)", "--memory", "16"], mode].concat());
        assert!(ran.status == 3 && ran.err.contains("memory limit of 16 MiB"), "{ran:?}");
    }
    assert_eq!(sandbox.talos(&["run", "a.talos", "-q", "some", "--answers", "1"]).ending(0), "!Value = 7\n");
}

#[test]
fn a_query_with_no_answer_names_the_call_and_is_no_error() {
    let out = Sandbox::new().talos(&["run", "-q", "1 + head([])"]).ending(0);
    assert_eq!(out, "no answer: no equation applies to head([])\n");
}

#[test]
fn wrong_usage_has_status_two() {
    for arguments in [&["run"][..], &["run", "-q", "1", "--strategy", "best"], &["model", "a.talos"], &["walk"]] {
        assert_eq!(Sandbox::new().talos(arguments).status, 2);
    }
}

#[test]
fn a_file_without_a_command_gets_a_tip() {
    let ran = Sandbox::with("a.talos", "").talos(&["a.talos"]);
    assert!(ran.status == 2 && ran.err.contains("talos run a.talos"), "{}", ran.err);
}

#[test]
fn an_interrupt_has_status_130() {
    let sandbox = Sandbox::with("a.talos", ENDLESS);
    // The signal is sent once the first answer shows that the query is running.
    let script =
        "mkfifo out; talos run a.talos -q some --json > out & p=$!; { read first; kill -INT $p; cat; } < out; wait $p";
    let ran = sandbox.shell(script);
    assert_eq!((ran.status, ran.fields("done", "outcome")), (130, vec!["interrupted".into()]));
}

#[test]
fn scarce_address_space_is_a_limit_and_is_named() {
    let text = format!("function grow(Ns:list(number)):boole. grow(Ns) = grow([{}0|Ns]). end.", "0, ".repeat(2000));
    let sandbox = Sandbox::with("a.talos", &text);
    sandbox.write("a.elf", "n : type. z : n. s : n -> n. p : n -> type. c : p X <- p (s X).");
    sandbox.write("b.talos", "function same(Xs:list(list(number))):boole. same(_) = true. end.");
    for arguments in [
        "run a.talos -q 'grow([])' --strategy name",
        "run a.talos -q 'forall x:boole. grow([])'",
        "prove a.elf -q 'p z'",
        "model b.talos --size 40",
    ] {
        let ran = sandbox.shell(&format!("ulimit -v 400000; talos {arguments}"));
        assert!(ran.status == 3 && ran.err.contains("`ulimit -v`"), "{arguments}: {ran:?}");
    }
}

#[test]
fn a_program_may_come_from_standard_input() {
    assert_eq!(Sandbox::new().piped(&["run", "-", "--json"], "?- 6 * 7.").fields("answer", "value"), ["42"]);
}

#[test]
fn test_fails_on_a_missing_or_an_unexpected_value() {
    let sandbox = Sandbox::with("a.talos", "?- X when X < 2 expect {0, 2}.\n?- 1 expect {1}.\n?- 5.");
    let ran = sandbox.talos(&["test", "a.talos"]);
    assert_eq!(
        ran.ending(1),
        "FAIL a.talos:1:4: ?- X when X < 2.\n  missing: 2\n  unexpected: 1\n1 passed, 1 failed\n"
    );
}

#[test]
fn the_examples_and_the_prelude_pass_their_own_tests() {
    Sandbox::new().talos(&["test", "examples", "prelude"]).ending(0);
}

#[test]
fn check_fails_on_a_refutation_and_on_warnings_only_if_asked() {
    let sandbox = Sandbox::with("partial.talos", "function pred(N:number):number. pred(N+1) = N. end.");
    sandbox.talos(&["check", "partial.talos"]).ending(0);
    sandbox.talos(&["check", "partial.talos", "--deny-warnings"]).ending(1);
    sandbox.write("false.talos", "property undoes. (M - N) + N = M. end.");
    let ran = sandbox.talos(&["check", "false.talos", "--json"]);
    assert_eq!((ran.status, ran.fields("verdict", "verdict")), (1, vec!["no".into()]));
    assert!(ran.fields("verdict", "witness")[0].is_string());
}

#[test]
fn the_model_holds_the_small_ground_equations() {
    let sandbox = Sandbox::with("a.talos", "function half(N:number):number. half(N) = M where M + M = N. end.");
    assert_eq!(
        sandbox.talos(&["model", "a.talos", "--size", "5"]).ending(0),
        "half(0) = 0\nhalf(2) = 1\nhalf(4) = 2\n"
    );
}

#[test]
fn every_command_has_an_example_in_its_help_and_a_completion() {
    let sandbox = Sandbox::new();
    let completions = sandbox.talos(&["completions", "bash"]).ending(0);
    for command in
        ["repl", "run", "test", "check", "compare", "trace", "model", "prove", "fmt", "doc", "lsp", "completions"]
    {
        assert!(sandbox.talos(&[command, "--help"]).ending(0).contains("Example"));
        assert!(completions.contains(&format!("talos,{command})")));
    }
}
