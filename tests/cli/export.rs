//! Answers for other programs: `--csv`, and `data` in `--json`.

use serde_json::{Value, json};
use talos::Strategy;

use crate::sandbox::{Ran, Sandbox};

const PROGRAM: &str = r#"
import dict as d.
import option.
import set as s.

data tree = new. constructor. leaf. fork(Left,Right:tree). end.
data town = new. constructor. town(Name:string, Height:option(int)). end.

relation road(From:string, Km:float, Toll:option(number)).
  road("Ash", 1.5, none).
  road("Brück, Ost", -2, some(30)).
end.

function slope(N:number):tree.
  slope(0) = leaf.
  slope(N+1) = fork(slope(N), leaf).
end.

function full(N:number):tree.
  full(0) = leaf.
  full(N+1) = let Half = full(N) in fork(Half, Half).
end.
"#;

fn run(query: &str, flags: &[&str]) -> Ran {
    Sandbox::with("a.talos", PROGRAM).talos(&[&["run", "a.talos", "-q", query], flags].concat())
}

fn csv(query: &str) -> String {
    run(query, &["--csv"]).ending(0)
}

fn data(query: &str) -> Value {
    run(query, &["--json"]).fields("answer", "data").remove(0)
}

#[test]
fn a_table_has_the_value_unless_it_is_that_of_goals() {
    assert_eq!(csv("road(From, Km, Toll)"), "From,Km,Toll\nAsh,1.5,\n\"Brück, Ost\",-2.0,30\n");
    assert_eq!(csv("X = 1, Y = [X, 2]"), "X,Y\n1,\"[1, 2]\"\n");
    assert_eq!(csv("X + 1 when X = 1"), "Value,X\n2,1\n");
    assert_eq!(csv("Value + 1 when Value = 1"), "!Value,Value\n2,1\n");
    assert_eq!(csv("road(\"Ash\", _, _)"), "Value\ntrue\n");
    assert_eq!(csv("road(\"Elm\", Km, _)"), "Km\n");
}

#[test]
fn text_in_a_table_stays_text() {
    for (term, cell) in [
        (r#""=1+1""#, "'=1+1"),
        (r#""-2""#, "'-2"),
        ("-2", "-2"),
        ("'@'", "'@"),
        (r#"some("+")"#, "'+"),
        (r#""'=1""#, "''=1"),
        (r#""'tis""#, "'tis"),
        (r#""\tx""#, "\"'\tx\""),
        (r#""""#, r#""""#),
        (r#"" a""#, r#"" a""#),
        (r#""a;b""#, r#""a;b""#),
        (r#""a\n\"b\"""#, "\"a\n\"\"b\"\"\""),
        ("none", r#""""#),
    ] {
        assert_eq!(csv(&format!("({term})")), format!("Value\n{cell}\n"), "{term}");
    }
}

#[test]
fn a_table_warns_of_the_constraints_that_it_leaves_out() {
    let ran = run("X \\= 2, road(Y, _, _)", &["--csv"]);
    assert_eq!(ran.err, "warning: the table leaves out constraints, such as `_1 \\= 2` of answer 1\n");
    assert_eq!(ran.ending(0), "X,Y\n_1,Ash\n_1,\"Brück, Ost\"\n");
}

#[test]
fn a_table_is_of_one_query() {
    assert_eq!(run("1", &["--csv", "-q", "2"]).ending(2), "");
    assert_eq!(run("1", &["--csv", "--json"]).ending(2), "");
}

#[test]
fn data_follows_the_type() {
    let constant = |name| json!({"constructor": name, "fields": {}});
    for (query, value) in [
        ("(1, -2, 0.5, true, 'c', \"a\\n\", [[1], []])", json!([1, -2, 0.5, true, "c", "a\n", [[1], []]])),
        ("[\"\", [1], \"a\"]", json!(["", [1], "a"])),
        ("town(\"\", none)", json!({"constructor": "town", "fields": {"Name": "", "Height": constant("none")}})),
        ("d::from-list([(2, \"\"), (1, \"a\")])", json!([[1, "a"], [2, ""]])),
        ("s::from-list([2, 1, 2])", json!([1, 2])),
    ] {
        assert_eq!(data(query), json!({"value": value, "bindings": {}}), "{query}");
    }
}

#[test]
fn data_leaves_out_what_is_not_ground() {
    assert_eq!(data("[X|Ys] when X = 1, Z \\= 2, F = suc"), json!({"bindings": {"X": 1}}));
}

#[test]
fn an_answer_with_a_proof_has_its_data() {
    let sandbox =
        Sandbox::with("a.talos", "relation pair(N:number, Ns:list(number), Any:number). pair(2, [1], _). end.");
    let ran = sandbox.talos(&["run", "a.talos", "-q", "pair(N, Ns, Any)", "--proof", "--json"]);
    assert_eq!(ran.fields("answer", "data"), [json!({"value": true, "bindings": {"N": 2, "Ns": [1]}})]);
}

#[test]
fn big_numbers_keep_their_digits() {
    let digits = "123456789".repeat(9);
    assert!(run(&format!("(-{digits})"), &["--json"]).out.contains(&format!(r#""data":{{"value":-{digits},"#)));
    assert_eq!(csv(&digits), format!("Value\n{digits}\n"));
}

#[test]
fn every_strategy_gives_the_same_data() {
    for strategy in Strategy::ALL {
        let (query, choice) = ("Xs ++ \"b\" = \"ab\", Ys ++ \"b\" = \"b\"", format!("--strategy={}", strategy.name()));
        let given = run(query, &["--json", "--answers=1", "--search=fair", &choice]).fields("answer", "data");
        assert_eq!(given, [json!({"value": true, "bindings": {"Xs": "a", "Ys": ""}})], "{choice}");
        assert_eq!(run(query, &["--csv", "--answers=1", "--search=fair", &choice]).ending(0), "Xs,Ys\na,\"\"\n");
    }
}

#[test]
fn deep_and_shared_terms_keep_to_the_limits() {
    assert_eq!(data("slope(47)")["value"]["constructor"], "fork");
    assert_eq!(data("slope(100000)"), json!({"bindings": {}}));
    assert_eq!(csv("slope(100000)").matches("fork").count(), 100_000);
    for format in ["--csv", "--json"] {
        assert!(run("full(40)", &[format, "--memory", "8"]).ending(3).len() < 1000);
    }
}
