//! Each file of `tests/errors` beside what `talos` says of it.

use crate::sandbox::{Sandbox, files};

#[test]
fn diagnostics_read_as_their_snapshots() {
    for (extension, command) in [("talos", "run"), ("rec", "run"), ("elf", "prove")] {
        for path in files("tests/errors", extension) {
            let (name, source) = (path.file_name().unwrap().to_str().unwrap(), std::fs::read_to_string(&path).unwrap());
            let ran = Sandbox::with(name, &source).talos(&[command, name]);
            let shown = format!("{source}\n--- exit status {}\n{}{}", ran.status, ran.err, ran.out);
            insta::with_settings!({snapshot_path => "../errors", prepend_module_to_snapshot => false, omit_expression => true}, {
                insta::assert_snapshot!(name, shown);
            });
        }
    }
}

#[test]
fn a_cycle_of_imports_and_a_missing_file_are_named() {
    let sandbox = Sandbox::with("a.talos", "import b.");
    assert!(sandbox.talos(&["run", "a.talos"]).err.contains("b.talos"));
    sandbox.write("b.talos", "import a.");
    let ran = sandbox.talos(&["run", "a.talos", "--json"]);
    assert_eq!((ran.status, ran.fields("diagnostic", "code")), (1, vec!["import-cycle".into()]));
    let ran = sandbox.talos(&["run", "c.talos"]);
    assert!(ran.status == 1 && ran.err.contains("cannot read c.talos"));
}

#[test]
fn a_file_can_import_the_prelude_module_whose_name_it_has() {
    let sandbox = Sandbox::with("strings.talos", "import strings. function n:list(char). n = show-number(42). end.");
    sandbox.write("main.talos", "import strings. ?- n.");
    assert_eq!(sandbox.talos(&["run", "./strings.talos", "-q", "n"]).ending(0), "!Value = \"42\"\n");
    assert_eq!(sandbox.talos(&["run", "main.talos", "--json"]).fields("answer", "value"), ["\"42\""]);
    sandbox.write("own.talos", "import own.");
    assert_eq!(sandbox.talos(&["run", "own.talos", "--json"]).fields("diagnostic", "code"), ["import-cycle"]);
}

#[test]
fn the_helpers_of_the_prelude_clash_with_no_import() {
    let sandbox = Sandbox::with("own.talos", "function digit':number. digit' = 7. end.");
    sandbox.write("a.talos", "import own. import strings. ?- show-number(digit').");
    assert_eq!(sandbox.talos(&["run", "a.talos", "--json"]).fields("answer", "value"), ["\"7\""]);
    sandbox.write("b.talos", "import strings. ?- digit'(7).");
    let ran = sandbox.talos(&["run", "b.talos"]);
    assert!(ran.err.contains("error[private]") && !ran.err.contains("import strings.`"), "{ran:?}");
}

#[test]
fn a_query_gets_the_same_warnings_wherever_it_is_written() {
    let query = "?- if member(1, [1]) then 1 else 0.\n";
    let sandbox = Sandbox::with("a.talos", query);
    let runs = [
        sandbox.talos(&["run", "a.talos", "--json"]),
        sandbox.talos(&["run", "-q", query, "--json"]),
        sandbox.talos(&["trace", "-q", query, "--json"]),
        sandbox.piped(&["repl", "--json"], query),
    ];
    for ran in runs {
        assert_eq!((ran.status, ran.fields("diagnostic", "code")), (0, vec!["never-false".into()]));
    }
}

#[test]
fn a_file_of_twelf_is_referred_to_prove() {
    let ran = Sandbox::with("a.elf", "nat : type.\ndata : nat.\n").talos(&["run", "a.elf"]);
    assert!(ran.status == 1 && ran.err.contains("`talos prove`") && ran.err.matches("error[").count() == 1, "{ran:?}");
    Sandbox::with("a.elf", "?- 1.").talos(&["run", "a.elf"]).ending(0);
}
