//! Where imports are found, and which of their names are seen.

use std::fs;

use crate::sandbox::{Ran, Sandbox};

fn constant(name: &str, value: u32) -> String {
    format!("function {name}:number. {name} = {value}. end.\n")
}

fn codes(ran: Ran) -> Vec<String> {
    ran.fields("diagnostic", "code").iter().map(|code| code.as_str().unwrap().to_owned()).collect()
}

#[test]
fn an_import_is_looked_for_beside_the_file_then_in_the_folders_then_in_the_prelude() {
    let sandbox = Sandbox::with("main.talos", "import lists. ?- place.");
    let places = ["", "first/", "second/", "listed/"];
    for (rank, folder) in (0..).zip(places) {
        fs::create_dir_all(sandbox.path(folder)).unwrap();
        sandbox.write(&format!("{folder}lists.talos"), constant("place", rank));
    }
    let run = || sandbox.shell("TALOS_PATH=missing::listed talos run main.talos -I first -I second --json");
    for (rank, folder) in places.iter().enumerate() {
        assert_eq!(run().fields("answer", "value"), [rank.to_string()]);
        fs::remove_file(sandbox.path(&format!("{folder}lists.talos"))).unwrap();
    }
    assert_eq!(codes(run()), ["unknown-name"]);
}

#[test]
fn every_command_that_loads_a_program_takes_folders() {
    let sandbox = Sandbox::with("main.talos", "import far. ?- one expect {1}.");
    fs::create_dir(sandbox.path("lib")).unwrap();
    sandbox.write("lib/far.talos", constant("one", 1));
    for command in ["run", "test", "check", "compare", "trace", "model --size 1"] {
        sandbox.shell(&format!("talos {command} main.talos -I lib")).ending(0);
        sandbox.shell(&format!("talos {command} main.talos")).ending(1);
    }
    assert_eq!(sandbox.piped(&["repl", "-I", "lib"], "import far as f.\nf::one.\n").ending(0), "!Value = 1\n");
}

#[test]
fn a_path_starts_from_the_importing_file_and_one_file_is_one_module() {
    let sandbox =
        Sandbox::with("main.talos", r#"import "a/one.talos" as x. import "b/two.talos". ?- x::made == unique."#);
    ["a", "b"].into_iter().for_each(|folder| fs::create_dir(sandbox.path(folder)).unwrap());
    sandbox.write("a/one.talos", r#"import "../b/two.talos". function made:two::only. made = unique. end."#);
    sandbox.write("b/two.talos", "data only = new. constructor. unique. end.");
    assert_eq!(sandbox.talos(&["run", "main.talos", "--json"]).fields("answer", "value"), ["true"]);
    assert_eq!(codes(sandbox.talos(&["run", "main.talos", "-q", "made", "--json"])), ["unknown-name"]);
}

#[test]
fn what_is_private_stays_in_its_file() {
    let library = "private data secret = new. constructor. sealed(Code:number). end.
        private type hidden = list(secret).
        private relation known(N:number). known(1). end.
        function token:hidden. token = [sealed(N)] where known(N). end.";
    let sandbox = Sandbox::with("own.talos", library);
    let uses = [
        ("?- length(token).", None),
        ("?- sealed(1).", Some("private")),
        ("?- own::known(1).", Some("private")),
        ("?- (token : hidden).", Some("private")),
        ("?- head(token).Code.", Some("field")),
    ];
    for (text, code) in uses {
        sandbox.write("main.talos", format!("import own. {text}"));
        assert_eq!(codes(sandbox.talos(&["run", "main.talos", "--json"])), Vec::from_iter(code), "{text}");
    }
    assert_eq!(sandbox.talos(&["run", "own.talos", "-q", "sealed(2).Code"]).ending(0), "!Value = 2\n");
}

#[test]
fn a_module_of_the_program_wins_over_the_prelude_and_text_over_strings() {
    let sandbox = Sandbox::with("own.talos", constant("span", 7));
    let query = "?- (span, is-letter('é'), strings::is-letter('é'), lists::span(odd, [2])).";
    sandbox.write("main.talos", format!("import own. import text. import lists. import strings. {query}"));
    assert_eq!(
        sandbox.talos(&["run", "main.talos", "--json"]).fields("answer", "value"),
        ["(7, true, false, ([], [2]))"]
    );
}
