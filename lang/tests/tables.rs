//! A table gives the answers that its rows give as clauses.

use std::collections::BTreeMap;
use std::io::ErrorKind::NotFound;
use std::path::Path;

use serde::Serialize;

use super::{load, machines, run};
use crate::{Options, Outcome, Program, Search, Source, Strategy};

const DECLARATIONS: &str = "
    import option. import strings.
    data peano = new. constructor. nought. next(P:peano). end.
    function loop:T. loop = loop. end.
    function same(X:T):T. same(X) = X. end.
    function half(N:number):number. half(N) = M where M + M = N. end.
    function ones:string. ones = ['1'|ones]. end.
    nondeterministic function either(X,Y:T):T. either(X, _) = X. either(_, Y) = Y. end.";
const HEADING: &str = "relation r(S:string, N:number, I:option(int), F:float)";

const QUERIES: [&str; 27] = [
    "r(S, N, I, F)",
    r#"r("é3", N, _, _)"#,
    r#"r("", N, none, F)"#,
    "r(S, 2, some(-2), _)",
    "r(S, 2 ^ 70, some(I), _)",
    "r(S, _, _, 1.0e300)",
    "r(S, N+3, _, _)",
    "r(S, same(same(1)) + 2, _, _)",
    "r(['é'|Rest], 1, _, _)",
    "r([C, '4'], N, _, _)",
    r#"r("é" ++ same("5"), N, _, _)"#,
    r#"r("é" ++ Rest, 3, _, _)"#,
    "r(S, N + N, none, _)",
    r#"r(either("é1", "é2"), either(1, 2), I, _)"#,
    r#"S \= "é1", N \= 0, r(S, N, none, _)"#,
    r#"r(S, 1, _, _), r(S, N, I, _), I \= none"#,
    "r(['z'|loop], _, _, _)",
    "r(['é', '1', loop], _, _, _)",
    "r(S, 999, loop, _)",
    "r(ones, _, _, _)",
    r#"r(_, N, none, _), N < 3, r("é" ++ show(N), M, _, _)"#,
    r#"r("é" ++ show(either(2, 1)), N, _, _)"#,
    r#"r(S, half(6), _, _), r(S, half(either(5, 2)), _, _)"#,
    r#"r(S, half(5), _, _)"#,
    r#"r(S, N, some(-1), F), r(same(S), half(N), _, _)"#,
    r#"forall x:boole. r("é3", N, _, F)"#,
    r#"r("new", 1, none, 0.5) => r(S, 1, none, _)"#,
];

/// The same rows from a file, as a run of facts, and as clauses that are compiled.
fn programs() -> [Program; 3] {
    let (mut file, mut facts) = ("s,n,i,f\n".to_owned(), String::new());
    for row in 0..40i128 {
        let text = if row == 9 { String::new() } else { format!("é{}", row % 7) };
        let (number, integer) = if row == 11 { (1 << 70, -(1 << 80)) } else { (row % 5, -(row % 4)) };
        let (cell, option) = if row % 3 == 0 {
            (String::new(), "none".into())
        } else {
            (integer.to_string(), format!("some({integer})"))
        };
        let float = if row == 13 { "1.0e300".to_owned() } else { format!("{}.5", row % 2) };
        file += &format!("{text},{number},{cell},{float}\n");
        facts += &format!("r(\"{text}\", {number}, {option}, {float}).\n");
    }
    let source = Source::new("test.talos", format!("{DECLARATIONS} {HEADING} from \"r.csv\"."));
    let written = |clauses: &str| load(&format!("{DECLARATIONS} {HEADING}. {clauses} end."));
    let only_file = |path: &Path| if path == "r.csv" { Ok(file.clone().into()) } else { Err(NotFound.into()) };
    let read = Program::load([source], only_file).unwrap();
    [read, written(&facts), written(&facts.replace(").\n", ") where true.\n"))]
}

fn answers(program: &Program, query: &str, options: &Options) -> (Vec<String>, Outcome) {
    let (answers, outcome) = run(program, query, options);
    (answers.iter().map(ToString::to_string).collect(), outcome)
}

#[test]
fn the_machine_finds_in_a_table_what_it_finds_in_clauses() {
    let [read, facts, clauses] = programs();
    for query in QUERIES {
        let base = Options { steps: Some(1_000_000), duplicates: true, ..Options::default() };
        let expected = answers(&clauses, query, &base);
        assert_eq!(expected.1, Outcome::Exhausted, "{query}");
        for options in machines(&base) {
            assert_eq!(answers(&read, query, &options), expected, "{query}");
        }
        assert_eq!(answers(&facts, query, &base), expected, "{query}");
        for search in [Search::Breadth, Search::Fair] {
            let mut found = [answers(&read, query, &Options { search, ..base.clone() }).0, expected.0.clone()];
            found.iter_mut().for_each(|answers| answers.sort());
            assert_eq!(found[0], found[1], "{query} by {search}");
        }
    }
}

#[test]
fn every_strategy_takes_the_rows_for_clauses() {
    let [read, facts, _] = programs();
    for (&strategy, query) in Strategy::ALL.iter().flat_map(|it| QUERIES[..7].iter().map(move |query| (it, query))) {
        let options = Options { strategy, steps: Some(5000), ..Options::default() };
        assert_eq!(answers(&read, query, &options), answers(&facts, query, &options), "{query} by {strategy}");
    }
}

#[test]
fn written_facts_may_hold_any_data_and_have_values() {
    let fact = |n| format!("f([{n}, 1], ('a', next(nought))) = (\"{n}\", [some(-{n}.5)]).");
    let facts = String::from_iter((0..40).map(fact));
    let heading = "nondeterministic function f(Ns:list(number), P:(char, peano)):(string, list(option(float)))";
    let program = load(&format!("{DECLARATIONS} {heading}. {facts} end."));
    let (found, _) = answers(&program, "f([same(7)|Ns], (C, next(P)))", &Options::default());
    assert_eq!(found, ["!Value = (\"7\", [some(-7.5)]), Ns = [1], C = 'a', P = nought"]);
}

#[test]
fn a_lookup_costs_the_same_in_a_large_table_whichever_arguments_it_knows() {
    let program = load("import strings. relation edge(Kind:boole, From:string, To:number). end.");
    let program = program.with_facts("edge", (0..5000).map(|n| (true, format!("v{n}"), n + 1))).unwrap();
    let options = Options { steps: Some(1_000_000), ..Options::default() };
    for join in ["edge(true, _, N), edge(true, S, N + 1)", r#"edge(_, _, N), edge(true, "v" ++ show(N), _)"#] {
        let (found, outcome) = answers(&program, &format!("N when {join}, N == 4999"), &options);
        assert_eq!((found.len(), outcome), (1, Outcome::Exhausted), "{join}");
    }
}

#[test]
fn a_host_gives_rows_by_position_or_by_name() {
    #[derive(Serialize)]
    struct Row {
        note: (),
        birth_year: i32,
        name: &'static str,
    }
    let empty = load("relation born(Name:string, BirthYear:int). end. relation one(N:number). end.");
    let all = |program: Program, query| answers(&program, query, &Options::default()).0;
    let program = empty.with_facts("born", [Row { note: (), birth_year: -4, name: "Seneca" }]).unwrap();
    assert_eq!(all(program.clone(), "born(N, Y)"), ["!Value = true, N = \"Seneca\", Y = -4"]);
    assert!(all(program.with_facts("born", [("", 0); 0]).unwrap(), "born(N, Y)").is_empty());
    assert_eq!(all(empty.with_facts("one", [BTreeMap::from([("n", 1)])]).unwrap(), "one(1)").len(), 1);

    let refusal = |name, row| empty.with_facts(name, [(1,), (row,)]).unwrap_err().message().to_owned();
    assert_eq!(refusal("one", -1), "row 2 of `one`: in `N`, `-1` does not have the type `number`");
    assert_eq!(refusal("two", 2), "there is no relation `two`");
    assert_eq!(refusal("member", 2), "`member` cannot be given facts");
}
