//! A reader that leaves early changes no exit status, and ends an endless search.

use std::process::Stdio;

use crate::sandbox::{Sandbox, TALOS};

/// The status when nobody ever reads standard output. The file is standard input too.
fn unread(name: &str, text: &str, arguments: &[&str]) -> i32 {
    let sandbox = Sandbox::with(name, text);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = sandbox.command(TALOS);
    command.args(arguments).stdin(std::fs::File::open(sandbox.path(name)).unwrap());
    command.stdout(writer).stderr(Stdio::null()).status().unwrap().code().unwrap()
}

#[test]
fn a_closed_pipe_ends_an_endless_run_quietly() {
    let endless = "Xs when length(Xs) = !_N";
    let ran = Sandbox::new().shell(&format!("talos run -q '{endless}' | head -n 2"));
    assert_eq!((ran.out.lines().count(), ran.err.as_str()), (2, ""));
    assert_eq!(unread("a.talos", "", &["run", "-q", endless]), 0);
    assert_eq!(unread("a.talos", &format!("{endless}.\n"), &["repl"]), 0);
    assert_eq!(unread("a.talos", "", &["run", "--proof", "-q", "member(1, Xs)"]), 0);
}

#[test]
fn a_closed_pipe_hides_no_failure() {
    let spins = "function spin:number. spin = spin. end. ?- 1. ?- spin.";
    for (text, arguments, status) in [
        ("?- 1 expect {1}. ?- 1 expect {2}.", &["test", "a.talos"][..], 1),
        ("?- 1 expect {1}.", &["test", "a.talos"], 0),
        ("property p. 1 + N = N. end.", &["check", "a.talos"], 1),
        ("?- nothing.", &["run", "a.talos"], 1),
        (spins, &["run", "a.talos", "--steps", "1000"], 3),
        ("1.\nnothing.\n", &["repl"], 1),
        ("?-  1.", &["fmt", "--check", "a.talos"], 1),
        ("?- 1.", &["trace", "a.talos", "--dot", "no/such/folder"], 1),
    ] {
        assert_eq!(unread("a.talos", text, arguments), status, "{arguments:?}");
        assert_eq!(unread("a.talos", text, &[arguments, &["--json"]].concat()), status, "{arguments:?} --json");
    }
}

#[test]
fn prove_goes_on_unread_while_a_count_can_still_be_met() {
    for (queries, flags, status) in [
        ("%query 5 5 n. %query 1 1 n.", &[][..], 0),
        ("%query 5 5 n. ill : z.", &[], 1),
        ("%query 5 * n.", &[], 1),
        ("", &["-q", "n"], 0),
        ("", &["-q", "n", "-q", "m"], 1),
    ] {
        let text = format!("n : type. z : n. s : n -> n. {queries}");
        assert_eq!(unread("a.elf", &text, &[&["prove", "a.elf"], flags].concat()), status, "{queries} {flags:?}");
    }
}
