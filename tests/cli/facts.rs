//! Relations from files.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::sandbox::{Ran, Sandbox, TALOS};

const ROADS: &str = "import option. data surface = new. constructor. paved. loose-gravel. end.
relation road(From:string, Km:float, Surface:surface, TollCents:option(number)) from \"roads.csv\".
?- road(A, Km, S, T).";
const CLEAN: &str = "from,km,surface,toll_cents\n\"Brück, Ost\",12.5,paved,\n\"two\nlines\",3,loose-gravel,1500\n";

fn roads(name: &str, content: impl AsRef<[u8]>) -> Ran {
    let sandbox = Sandbox::with("a.talos", ROADS);
    sandbox.write(name, content);
    sandbox.talos(&["run", "a.talos", "--facts", &format!("road={name}")])
}

#[test]
fn every_spelling_gives_the_facts_of_the_clean_file() {
    let expected = roads("a.csv", CLEAN).ending(0);
    assert!(expected.contains(r#"A = "two\nlines", Km = 3.0, S = loose-gravel, T = some(1500)"#), "{expected}");
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let tabs = "From\tKM\tSurface\tToll Cents\nBrück, Ost\t12,5\tpaved\n\"two\nlines\"\t3\tLoose gravel\t1500";
    let objects = [
        r#"{"from": "Br\u00fcck, Ost", "km": 125e-1, "surface": "paved", "more": [{}]}"#,
        r#"{"tollCents": "1500", "From": "two\nlines", "km": 3, "surface": "LOOSE_GRAVEL"}"#,
    ];
    let spellings: [(&str, Vec<u8>); 12] = [
        ("crlf.csv", CLEAN.replace('\n', "\r\n").into()),
        ("cr.CSV", CLEAN.replace('\n', "\r").into()),
        ("mark.csv", format!("\u{feff}{CLEAN}").into()),
        ("latin.csv", CLEAN.chars().map(|character| character as u8).collect()),
        ("unmarked.csv", utf16(CLEAN)),
        ("unicode.txt", utf16(&format!("\u{feff}{tabs}"))),
        ("tabs.tsv", tabs.into()),
        ("spaced.csv", CLEAN.replace(",1", " , 1").replace("\n\"t", "\n \n,,,\n  \"t").replace("00\n", "00.0").into()),
        ("quoted.csv", format!("{CLEAN}\"\",\"\",\"\",\"\"\n").replace("paved,", "\"paved\",\"\"").into()),
        ("titled.csv", format!("sep=;\n\"From\" here;;\n\n{}", tabs.replace('\t', ";")).into()),
        ("array.json", format!("[{}]", objects.join(",\n")).into()),
        ("lines.jsonl", objects.join("\r\n\r\n").into()),
    ];
    for (name, content) in spellings {
        assert_eq!(roads(name, content).ending(0), expected, "{name}");
    }
}

#[test]
fn what_does_not_fit_is_named_with_its_place() {
    let rows = |rows: &str| format!("from,km,surface,toll_cents\n{rows}");
    let object = |rest: &str| format!(r#"{{"from": "a", "km": 1, "surface": "paved"{rest}}}"#);
    let files = [
        ("csv", String::new()),
        ("csv", "a,1,paved,\n".to_owned()),
        ("csv", "Roads\nfrom,kms,surface,toll_cents\n".to_owned()),
        ("csv", "KM,from,km,surface,toll_cents\n".to_owned()),
        ("csv", format!("a,1,paved,3\n{}", rows(""))),
        ("csv", rows("\n\"a\nb\",1,paved,\nc,,paved,")),
        ("csv", rows("a,1")),
        ("csv", rows("a,b,1,paved,3")),
        ("csv", rows("\"a,1,paved,\nb,1,paved,")),
        ("csv", rows("\"a\"b,1,paved,")),
        ("csv", rows("a,\"1,5\",paved,")),
        ("csv", rows("a,NaN,paved,")),
        ("csv", rows("a,1e999,paved,")),
        ("csv", rows("a,1,tarred,")),
        ("csv", rows("a,1,paved,-1")),
        ("csv", rows("a,1,paved,1.5")),
        ("csv", rows("a,1,paved,1.000")),
        ("csv", rows("a,1,paved,1.2E+11")),
        ("csv", rows("a,1.234,paved,").replace(',', ";")),
        ("csv", rows("a,1#234,paved,\nb,1.5,paved,").replace(',', ";").replace('#', ",")),
        ("csv", "PK\u{3}\u{4}".to_owned()),
        ("json", object("")),
        ("json", format!("[{},\n 7]", object(""))),
        ("json", format!("[{},\n]", object(""))),
        ("json", format!("[{}", object(""))),
        ("json", format!("[{}]", object(""))),
        ("json", format!("[{}]", object(&format!(", \"x\": {}", "[".repeat(1_000_000))))),
        ("jsonl", format!("{}\n\n{{\"from\": \"b\"}}", object(""))),
        ("jsonl", object(", \"KM\": 2")),
        ("jsonl", object("").replace("\"a\"", "7")),
        ("jsonl", object("").replace('1', "null")),
        ("jsonl", object(", \"toll_cents\": [1]")),
        ("jsonl", object("").repeat(2)),
    ];
    let mut shown = String::new();
    for (extension, content) in files {
        let ran = roads(&format!("roads.{extension}"), &content);
        let said = ran.err.lines().filter(|line| !line.contains(['│', '┌']) && !line.is_empty());
        shown += &format!("{content:.150}\n--- exit status {}\n{}\n\n", ran.status, Vec::from_iter(said).join("\n"));
    }
    insta::with_settings!({snapshot_path => "../errors", prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!("files-of-facts", shown.replace(['\u{3}', '\u{4}'], "?"));
    });
}

#[test]
fn a_file_is_beside_its_module_and_a_replacement_is_where_the_command_runs() {
    let sandbox = Sandbox::with("a.talos", "import \"sub/m.talos\". ?- N when r(N).");
    std::fs::create_dir(sandbox.path("sub")).unwrap();
    sandbox.write("sub/m.talos", "relation r(N:number) from \"n.csv\".");
    sandbox.write("sub/n.csv", "n\n1\n");
    sandbox.write("n.csv", "n\n2\n");
    let values =
        |flags: &[&str]| sandbox.piped(&[&["run", "a.talos", "--json"], flags].concat(), "").fields("answer", "value");
    assert_eq!((values(&[]), values(&["--facts", "r=n.csv"])), (vec!["1".into()], vec!["2".into()]));
    assert_eq!(sandbox.piped(&["run", "a.talos", "--csv", "--facts", "r=-"], "n\n3").ending(0), "Value,N\n3,3\n");
    assert!(sandbox.talos(&["run", "a.talos", "--facts", "s=n.csv"]).err.contains("no such relation"));
    sandbox.talos(&["run", "a.talos", "--facts", "n.csv"]).ending(2);
    let typed = "relation s(N:int)\nfrom \"n.csv\".\ns(N).\n";
    assert_eq!(sandbox.piped(&["repl"], typed).ending(0), "!Value = true, N = 2\n");
}

#[test]
fn the_other_commands_see_the_rows() {
    let claim = "function f(N:number):number. f(N) = 0 where r(N). end. property p. f(1) = 1. end.";
    let sandbox = Sandbox::with("a.talos", format!("relation r(N:number) from \"n.csv\". {claim}"));
    sandbox.write("n.csv", "n\n1\n2\n");
    assert!(sandbox.talos(&["model", "a.talos", "--size", "4"]).ending(0).contains("r(1) = true\nr(2) = true\n"));
    assert!(sandbox.talos(&["check", "a.talos"]).err.contains("false-claim"));
    assert!(sandbox.talos(&["run", "a.talos", "-q", "r(2)", "--proof"]).ending(0).contains("by r-2"));
    assert_eq!(sandbox.talos(&["trace", "a.talos", "-q", "r(N)", "--json"]).objects("answer").len(), 2);
    sandbox.talos(&["compare", "a.talos", "-q", "r(N + 1)"]).ending(0);
    let formatted = sandbox.piped(&["fmt", "-"], "private relation r(N:int)from\"n.csv\" . ?- r(1).").ending(0);
    assert_eq!(formatted, "private relation r(N:int) from \"n.csv\".\n?- r(1).\n");
}

#[test]
fn facts_count_towards_the_limit_on_memory() {
    let sandbox = Sandbox::with("a.talos", "relation r(N:number) from \"n.csv\". ?- r(7).");
    sandbox.write("n.csv", format!("n\n{}", "7\n".repeat(300_000)));
    let within = |flags: &[&str]| sandbox.talos(&[&["run", "a.talos", "--answers", "1", "--memory"], flags].concat());
    assert!(within(&["1"]).err.contains("n.csv does not fit the limit on memory"));
    within(&["1"]).ending(3);
    within(&["16"]).ending(0);
    within(&["16", "--strategy", "lazy"]).ending(3);
    assert!(within(&["16", "--proof"]).err.contains("too many for `--proof`"));
    within(&["16", "--facts", "r=/dev/zero"]).ending(3);
}

#[test]
fn a_long_load_shows_progress_and_can_be_interrupted() {
    let sandbox = Sandbox::with("a.talos", "relation r(N:number) from \"n.csv\".");
    // The pipe makes the load slow on any machine.
    let slowly = "mkfifo n.csv; (sleep 1; echo n; yes 7 | head -n 20000000) > n.csv 2> /dev/null &";
    let mut command = sandbox.command("sh");
    command.args(["-c", &format!("{slowly} exec {TALOS} repl a.talos")]);
    let mut terminal = rexpect::session::spawn_command(command, Some(20_000)).unwrap();
    terminal.exp_string("reading n.csv: ").unwrap();
    terminal.send_control('c').unwrap();
    terminal.exp_string("interrupted").unwrap();
}

/// A Talos string.
fn string(text: &str) -> String {
    format!("\"{}\"", String::from_iter(text.chars().map(char::escape_unicode).map(|it| it.to_string())))
}

#[test]
fn what_csv_writes_loads_back_as_the_same_facts() {
    let pattern = |length| format!("[-+=@' \t\r\n\",;aé0.\u{a0}\u{feff}\u{1f600}]{length}");
    let text = |length| proptest::string::string_regex(&pattern(length)).unwrap().prop_map(|it| string(&it));
    let float = any::<f64>().prop_filter("finite", |it| it.is_finite()).prop_map(|it| format!("{it:e}"));
    let optional =
        |some: BoxedStrategy<String>| prop_oneof![Just("none".to_owned()), some.prop_map(|it| format!("some({it})"))];
    let columns = [
        ("string", text("{0,4}").boxed()),
        ("char", text("{1}").prop_map(|it| it.replace('"', "'")).boxed()),
        ("number", "[0-9]{1,45}".boxed()),
        ("int", "-?[0-9]{1,45}".boxed()),
        ("float", prop_oneof![float, "-?[0-9]{1,3}\\.[0-9]{3}"].boxed()),
        ("boole", "true|false".boxed()),
        ("kind", "a-b|ab|a_b|aB".boxed()),
        // `some("")` is the one exception: it comes back as `none`.
        ("option(string)", optional(text("{1,3}").boxed()).boxed()),
        ("option(int)", optional("-?[0-9]".boxed()).boxed()),
    ];
    let (sandbox, mut runner) = (Sandbox::new(), TestRunner::deterministic());
    let alone = columns.chunks(1);
    for chosen in alone.chain([&columns[..], &columns[7..]]) {
        let names = Vec::from_iter((0..chosen.len()).map(|index| format!("C{index}")));
        let parameters = Vec::from_iter(names.iter().zip(chosen).map(|(name, (ty, _))| format!("{name}:{ty}")));
        let row = Vec::from_iter(chosen.iter().map(|(_, values)| values.clone()));
        let facts = String::from_iter(
            (0..150).map(|_| format!("r({}).\n", row.new_tree(&mut runner).unwrap().current().join(", "))),
        );
        let heading = format!(
            "import option. data kind = new. constructor. a-b. ab. a_b. aB. end. relation r({})",
            parameters.join(", ")
        );
        sandbox.write("written.talos", format!("{heading}.\n{facts} end."));
        sandbox.write("read.talos", format!("{heading} from \"r.csv\"."));
        let query = format!("r({})", names.join(", "));
        let ask = |file, flag| sandbox.talos(&["run", file, "-q", &query, "--duplicates", flag]).ending(0);
        sandbox.write("r.csv", ask("written.talos", "--csv"));
        assert_eq!(ask("read.talos", "--color=never"), ask("written.talos", "--color=never"), "{heading}");
    }
}
