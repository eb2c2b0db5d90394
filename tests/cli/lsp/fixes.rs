//! Quick fixes. Each must leave a file without errors or warnings.

use super::{Scene, edited, list};

#[track_caller]
fn mends(text: &str, title: &str, mended: &str) {
    let files =
        [("a.talos", text), ("m.talos", "function f:int. f = 1. end."), ("n.talos", "function f:int. f = 2. end.")];
    let scene = Scene::new(&files);
    let reply = scene.ask("codeAction", "");
    let action = list(&reply["result"]).iter().find(|action| action["title"] == title);
    let action = action.unwrap_or_else(|| panic!("{text}\n{reply}"));
    assert_eq!(edited(text, &action["edit"]["changes"][scene.uri("a.talos")]), mended);
    scene.sandbox.write("a.talos", mended);
    assert_eq!(scene.sandbox.talos(&["test", "a.talos"]).err, "", "{mended}");
}

/// `«old→new»` is what the fix changes.
#[track_caller]
fn all_mend(cases: &[(&str, &str)]) {
    for (text, title) in cases {
        let version = |side: usize| {
            let parts = text.split(['«', '»']).map(|part| part.split('→').nth(side).unwrap_or(part));
            String::from_iter(parts)
        };
        mends(&format!("‸{}", version(0)), title, &version(1));
    }
}

#[test]
fn names_are_mended() {
    all_mend(&[
        ("?- (\"😀\", («lenght→length»)([])).", "Write `length`"),
        ("type t = «lst→list»(int).", "Write `list`"),
        ("import dict as d. ?- «empty→d::empty».", "Write `d::empty`"),
        ("import m. import n. ?- «f→m::f».", "Write `m::f`"),
        ("?- [1].«Haed→Head».", "Write `Head`"),
        ("?- let Größe = 1 in «größe→Größe».", "Write `Größe`"),
        ("?- \\a b. «a-b→a - b».", "Write `a - b`"),
        ("function g(X:int):int. g(«X→_X») = 1. end.", "Write `_X`"),
        ("function g:boole. g = «True→true». end.", "Write `true`"),
        ("import «list→lists».", "Write `lists`"),
        ("import \"m«→.talos»\".", "Add `.talos`"),
        ("«→import lists.\n\n»?- «elem→contains»(1, []).", "Write `contains`. Import `lists`"),
    ]);
}

#[test]
fn a_fix_that_would_do_something_else_is_not_offered() {
    let titles = |text: &str| {
        let reply = Scene::new(&[("a.talos", text)]).ask("codeAction", "");
        Vec::from_iter(list(&reply["result"]).iter().map(|action| action["title"].to_string()))
    };
    let rounding = titles("‸function round(X:float):int. round(_) = 7. end. ?- (pi : int).");
    assert_eq!(rounding, ["\"Apply `floor`\"", "\"Apply `ceiling`\""]);
    let overlap = titles("‸function g(N:number):int. g(0) = 1 otherwise. g(_) = 2 otherwise. end.");
    assert!(overlap.iter().all(|title| !title.contains("otherwise")), "{overlap:?}");
}

#[test]
fn a_variable_is_not_given_the_name_of_another() {
    let reply = Scene::new(&[("a.talos", "‸function g(X,Y:int):int. g(X, _X) = 1. end.")]).ask("codeAction", "");
    assert_eq!(list(&reply["result"]).len(), 1, "{reply}");
    assert_eq!(reply["result"][0]["title"], "Write `_`");
}

#[test]
fn an_import_is_added_where_it_belongs() {
    for (before, import) in [
        ("% A file.\n\n«»% A query.\n", "import option.\n\n"),
        ("#!/usr/bin/env talos\n«»", "import option.\n\n"),
        ("import lists.\n«»import text.\n", "import option.\n"),
        ("import lists. % why«»\n", "\nimport option."),
    ] {
        let [without, with] = ["", import].map(|import| before.replace("«»", import));
        mends(&format!("{without}?- ‸none."), "Import `option`", &format!("{with}?- none."));
    }
}

#[test]
fn numbers_are_converted() {
    all_mend(&[
        ("?- sqrt(«→to-float(»length([])«→)»).", "Apply `to-float`"),
        ("?- take(«→to-number(floor(»pi«→))», []).", "Apply `floor`, then `to-number`"),
    ]);
}

#[test]
fn equations_and_declarations_are_mended() {
    all_mend(&[
        ("function g(N:number):int. g(0) = 1. g(_) = 2«→ otherwise». end.", "Add `otherwise`"),
        ("function g(N:int):int. g(N) = 1 where N > 0. g(N) = N«→ otherwise». end.", "Add `otherwise`"),
        ("private «→nondeterministic »function g:int. g = 1. g = 2. end.", "Declare it `nondeterministic`"),
        ("«→tabled »relation p(A,B:int). p(A, C) where p(A, B), p(B, C). end.", "Declare it `tabled`"),
    ]);
}

#[test]
fn syntax_is_mended() {
    all_mend(&[
        ("?- 1«→.»\n?- 2.", "Add `.`"),
        ("function g:int. g = 1. % one«→\nend.»\n?- g.", "Add `end.`"),
        ("relation p(X:int). p(X) «:-→where» X = 1. end.", "Write `where`"),
        ("?- X «where→when» X = 1.", "Write `when`"),
        ("?- 1 «!=→/=» 2.", "Write `/=`"),
        ("?- true «&&→and» false.", "Write `and`"),
        ("?- 2 «**→^» 3.", "Write `^`"),
        ("?- if 1 «=→==» 2 then 1 else 2.", "Write `==`"),
        ("«fuction→function» g:int. g = 1. end.", "Write `function`"),
        ("?- case 1 of 0 -> 1«,→;» _ -> 2 end.", "Write `;`"),
        ("?- case 1 of _ -> 2«→ end».", "Add `end`"),
        ("?- let A = 1«→,» B = 2 in A + B.", "Add `,`"),
        ("import io. function main:io(unit). main = do print(\"a\")«→;» print(\"b\") end. end.", "Add `;`"),
    ]);
}
