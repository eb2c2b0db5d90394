//! `talos exec`, as a tool among others.

use std::os::unix::fs::PermissionsExt;

use crate::sandbox::{Ran, Sandbox};

const HELPERS: &str = r#"import io. import option. import search. import streams. import text.
function copy:io(unit).
  copy = do Line <- read-line; case Line of none -> return(unit); some(Text) -> do print-line(Text); copy end end end.
end.
function count(Total:number):io(number).
  count(!Total) = do
    Line <- read-line;
    case Line of none -> return(Total); some(Text) -> count(Total + length(Text)) end
  end.
end.
relation is-anything(X:boole). is-anything(_). end.
"#;

/// `a.talos` runs on the machine, and `b.talos` on the engine for binders.
fn programs(main: &str) -> Sandbox {
    let text = |conditions| format!("{HELPERS}function main:io(unit).\n  main = {main}{conditions}.\nend.");
    let sandbox = Sandbox::with("a.talos", text(""));
    sandbox.write("b.talos", text(" where forall x. is-anything(x)"));
    sandbox
}

/// What all the ways of running it agree on.
fn performed(main: &str, input: &str) -> Ran {
    let sandbox = programs(main);
    let [first, others @ ..] = ["a.talos", "--no-native a.talos", "b.talos"].map(|program| {
        sandbox.write("input", input);
        sandbox.shell(&format!("SET=é talos exec {program} one --two < input"))
    });
    others.iter().for_each(|other| assert_eq!((other.status, &other.out), (first.status, &first.out), "{main}"));
    first
}

#[test]
fn a_program_has_its_arguments_its_environment_and_its_status() {
    let main = r#"do
        Arguments <- arguments; Values <- collect(["SET", "UNSET"], environment);
        print-line(show((Arguments, Values))); print-error("bye"); only-if(false, exit(1)); exit(7); print("never")
      end"#;
    let ran = performed(main, "");
    assert_eq!((ran.status, &*ran.err, &*ran.out), (7, "bye\n", "([\"one\", \"--two\"], [some(\"é\"), none])\n"));
}

#[test]
fn lines_lose_their_ends_and_the_rest_of_the_input_does_not() {
    assert_eq!(performed("copy", "\u{feff}a\r\n\nb\rc").ending(0), "a\n\nb\rc\n");
    let main = "do First <- read-line; Rest <- read-input; Last <- read-line; print(show((First, Rest, Last))) end";
    assert_eq!(performed(main, "a\nb\r\nc").ending(0), r#"(some("a"), "b\r\nc", none)"#);
    assert_eq!(programs("copy").shell(r"printf 'caf\351\n' | talos exec a.talos").ending(0), "café\n");
}

#[test]
fn a_long_text_passes_through_unchanged() {
    let text = "aé∅𝄞\n".repeat(3000);
    let main = r#"do Text <- read-input; write-file("copy", Text); Again <- read-file("copy"); print(Again) end"#;
    assert!(performed(main, &text).ending(0) == text);
}

#[test]
fn nothing_backtracks_into_an_action() {
    let main = r#"do let N = choice(1, 2); print(show(N)); if N == 2 then print("again") else head([]) end"#;
    let ran = performed(main, "");
    assert!(ran.err.contains("`head([])` has no value") && ran.err.contains("a.talos:13:51"), "{ran:?}");
    assert_eq!(ran.ending(1), "1");

    // Until its text is complete, an action has not begun, however long that is.
    let main =
        r#"print(let C = choice('a', 'b') in pad-left(9000, C, "") ++ [case C of 'b' -> '!'; _ -> head([]) end])"#;
    assert!(performed(main, "").ending(0) == "b".repeat(9000) + "!");
}

#[test]
fn a_failed_action_is_caught_by_the_nearest_attempt_or_else_ends_the_program() {
    let main = r#"do
        Outer <- attempt(do Inner <- attempt(read-file("absent")); print-line(show(Inner)); (fail("own") : io(unit)) end);
        print-line(show(Outer));
        write-file("absent/file", "text")
      end"#;
    let ran = performed(main, "");
    assert!(ran.err.contains(r#"`write-file("absent/file", …)` failed: No such file"#), "{ran:?}");
    assert!(ran.err.contains("a.talos:16:9"), "{ran:?}");
    let caught =
        "error(\"`read-file(\\\"absent\\\")` failed: No such file or directory (os error 2)\")\nerror(\"own\")\n";
    assert_eq!(ran.ending(1), caught);

    for (main, code) in [("print(['a', _C])", "unbound-variable"), ("exit(256)", "failed-action")] {
        let ran = performed(main, "");
        assert!(ran.err.contains(&format!("error[{code}]")) && ran.ending(1).is_empty());
    }
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    let long = r#"pad-left(200000, 'x', "")"#;
    for (main, before) in [
        (format!(r#"write-file("link", {long} ++ head([]))"#), ""),
        (format!(r#"write-file("link", {long})"#), "trap '' XFSZ; ulimit -f 8;"),
        (format!(r#"append-file("link", {long})"#), "trap '' XFSZ; ulimit -f 8;"),
    ] {
        let sandbox = programs(&main);
        sandbox.shell(&format!("echo good > file; ln -s file link; {before} talos exec a.talos")).ending(1);
        assert_eq!(
            (&*sandbox.read("file"), &*sandbox.shell("ls -A | grep -c '^\\.'").out),
            ("good\n", "0\n"),
            "{main}"
        );
    }

    let sandbox =
        programs(r#"do write-file("link", "a"); append-file("link", "b"); write-file("/dev/stdout", "c") end"#);
    assert_eq!(sandbox.shell("echo old > file; chmod 640 file; ln -s file link; talos exec a.talos").ending(0), "c");
    assert_eq!((&*sandbox.read("file"), sandbox.path("link").is_symlink()), ("ab", true));
    assert_eq!(sandbox.path("file").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_closed_pipe_ends_a_program_quietly_and_a_full_disk_does_not() {
    for main in ["for-each(from(0), \\n. attempt(print-line(show(n))))", "print(unlines(map(show, from(0))))"] {
        let ran = programs(main).shell("{ talos exec a.talos; echo $? >&2; } | head -n 2");
        assert_eq!((&*ran.out, &*ran.err), ("0\n1\n", "0\n"));
    }
    let ran = programs(r#"print("a")"#).shell("talos exec a.talos > /dev/full");
    assert!(ran.status == 1 && ran.err.contains("No space left"), "{ran:?}");
}

#[test]
fn a_loop_over_lines_needs_no_more_memory_than_one_of_them() {
    let sandbox = programs("do Total <- count(0); print(show(Total)) end");
    assert_eq!(sandbox.shell("yes 0123456789 | head -n 100000 | talos exec --memory 4 a.talos").ending(0), "1000000");
    let ran = sandbox.shell("talos exec --memory 4 a.talos < /dev/zero");
    assert!(ran.status == 1 && ran.err.contains("memory limit of 4 MiB"), "{ran:?}");
    programs("for-each(from(0), return)").shell("talos exec --steps 100000 a.talos").ending(3);
}

#[test]
fn an_interrupt_ends_a_program_that_waits_for_input() {
    let script = "mkfifo in out; talos exec a.talos < in > out & p=$!; exec 3> in; echo a >&3; \
        { read first; echo $first; kill -INT $p; cat; } < out; wait $p";
    assert_eq!(programs("copy").shell(script).ending(130), "a\n");
}

#[test]
fn a_script_works_in_a_pipeline() {
    let ran = Sandbox::new().shell("echo 'b a B' | examples/tally.talos --top 1 | tr -d ' '");
    assert_eq!(ran.ending(0), "2b\n");
    Sandbox::new().shell("examples/tally.talos --help").ending(2);
}

#[test]
fn only_exec_performs_an_action_and_it_runs_no_query() {
    let sandbox = programs(r#"write-file("made", "")"#);
    for command in ["run -q main", "trace -q main", "compare -q main", "test", "check", "model --size 1"] {
        sandbox.shell(&format!("talos {command} a.talos"));
        assert!(!sandbox.path("made").exists(), "{command}");
    }
    assert!(sandbox.shell("talos run a.talos -q main").err.contains("`talos exec FILE`"));
    sandbox.write("c.talos", "import io. function main:io(unit). main = return(unit). end. ?- 1.");
    assert_eq!(sandbox.talos(&["exec", "c.talos"]).ending(0), "");
    for text in ["", "function main:number. main = 1. end."] {
        sandbox.write("c.talos", text);
        assert!(sandbox.talos(&["exec", "c.talos"]).err.contains("error[main]"));
    }
}
