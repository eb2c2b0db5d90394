//! What rename changes, and what it refuses.

use super::{Scene, edited, result};

/// Exactly the marked words must change.
#[track_caller]
fn renames(files: &[(&str, &str)], new_name: &str) {
    let scene = Scene::new(files);
    let reply = scene.ask("rename", new_name);
    for (name, text) in files {
        let parts = text.split(['«', '»']).enumerate().map(|(at, part)| if at % 2 == 0 { part } else { new_name });
        assert_eq!(edited(text, &reply["result"]["changes"][scene.uri(name)]), String::from_iter(parts), "{reply}");
    }
}

#[track_caller]
fn refuses(files: &[(&str, &str)], new_name: &str, reason: &str) {
    let reply = Scene::new(files).ask("rename", new_name);
    assert_eq!(reply["error"]["code"], -32803, "{files:?}\n{reply}");
    assert!(reply["error"]["message"].as_str().unwrap().contains(reason), "{files:?}\n{reply}");
}

#[test]
fn each_kind_of_name_is_renamed() {
    for (text, name) in [
        ("function f(X:int):int. f(!«X») = («X‸») + 1. f(X) = X. end.", "Größe"),
        ("?- case [1] of [Y] -> Y; [_, «X»] -> «X‸»; _ -> 0 end.", "Y"),
        ("?- (\"😀\", λ«x». «x‸»).", "länge"),
        ("data t = new. constructor. «∅». end. ?- [«∅‸», «∅»].", "no-tree"),
        ("type «t»(A) = list(A). function t(X:«t‸»(int)):int. end.", "u"),
        ("data t(«A») = new. constructor. c(A:«A‸»). end.", "Element"),
        ("import dict as «d». ?- «d‸»::size(«d»::empty).", "table"),
        ("\u{feff}function «f‸»:int. end.", "g"),
        ("lemma «l‸». 0 + N = N. end.", "left-unit"),
        ("function «f»:int. «f‸» = 'a'. end. ?- broken(.", "g"),
        ("relation «e‸»(From:int) from \"e.csv\". ?- «e»(_).", "edge"),
    ] {
        renames(&[("a.talos", text)], name);
    }
}

#[test]
fn a_name_is_changed_in_every_file_that_uses_it() {
    renames(
        &[
            ("lib/geo.talos", "function «area»(X:int):int.\r\n  «area»(X) = X. % area\r\nend."),
            ("a.talos", "import \"lib/geo.talos\". ?- («area‸»(1), geo::«area»(2))."),
            ("b.talos", "import \"lib/geo.talos\" as g. function size:int. size = g::«area»(1). end."),
            ("c.talos", "function area:int. area = (. end."),
        ],
        "size",
    );
    renames(
        &[
            ("types.talos", "data p = new. constructor. p(«Age‸»:int). end."),
            ("people.talos", "import types. function ada:p. ada = p(36). end."),
            ("main.talos", "import people. ?- ada{«Age» = Age}.«Age»."),
        ],
        "Years",
    );
}

#[test]
fn a_file_is_one_by_whichever_path_it_is_imported() {
    let files = [("lib/m.talos", "function f‸:int. end."), ("a.talos", "import \"link/m.talos\". ?- f.")];
    let scene = Scene::new(&files);
    std::os::unix::fs::symlink("lib", scene.sandbox.path("link")).unwrap();
    let changes = &scene.ask("rename", "g")["result"]["changes"];
    assert_eq!(edited(files[1].1, &changes[scene.uri("a.talos")]), "import \"link/m.talos\". ?- g.");
    assert_eq!(changes.as_object().unwrap().len(), 2);
}

#[test]
fn a_change_of_meaning_is_refused() {
    const NUMBER: &str = "data number = new. constructor. zero. suc(N:number). end.";
    for (text, name, reason) in [
        ("?- leng‸th([]).", "size", "belongs to the prelude"),
        ("import lis‸ts.", "other", "the name of a file"),
        ("function f‸:int. end.", "length", "`length` is a name of the prelude"),
        ("type t‸ = char.", "int", "`int` is a name of the prelude"),
        ("function f‸:int. end. data t = new. constructor. g. end.", "g", "`g` is declared at a.talos:1:49"),
        ("function f‸:int. end.", "F", "must start with a small letter"),
        ("?- X‸.", "x", "must start with a capital"),
        ("function f‸:int. end.", "case", "keyword"),
        ("function f‸:int. end.", "a b", "not a name"),
        ("function f‸:int. end.", "", "not a name"),
        ("?- (X‸, Y).", "Y", "the `Y` at a.talos:1:8 would mean something else"),
        ("?- let X‸ = 1 in let Y = 2 in X + Y.", "Y", "would mean something else"),
        ("?- (Y, let X‸ = 1 in X).", "Y", "hides another"),
        ("?- ([X‸ when X = 1], Y).", "Y", "would mean something else"),
        ("?- \\x‸. length(x).", "length", "would mean something else"),
        ("function f‸:int. end. ?- \\g. f.", "g", "would mean something else"),
        ("function f‸:int. end. ?- g.", "g", "already used"),
        ("data t = new. constructor. a(X‸:int). b(Y:int). end.", "Y", "would mean something else"),
        (
            "data s = new. constructor. a(X‸:int). end. data t = new. constructor. b(Y:int). end. ?- \\p. p.Y.",
            "Y",
            "something else",
        ),
        ("function f(X‸,Y:int):int. end.", "Y", "another parameter"),
        ("import dict as d‸. import lists.", "lists", "another import"),
        ("function f(X:T‸):T. f(X) = (X : T) +. end.", "U", "an error hides"),
        ("function f(X:A‸):B. end.", "B", "would mean something else"),
        ("function f‸:int. end.\n?- (f +.", "g", "an error hides what the `f` at a.talos:2:5 means"),
        ("?- (X‸, X +.", "Y", "an error hides"),
        ("function f‸:int. end. function f:char. end.", "g", "an error hides"),
        ("relation e(From‸:int) from \"e.csv\".", "Start", "file of facts"),
        ("data t = new. constructor. red‸. end. relation e(C:t) from \"e.csv\".", "pink", "file of facts"),
        (&format!("{NUMBER} function add‸(M,N:number):number. M + 0 = M. end."), "plus", "the `+` at"),
        (&NUMBER.replace("data number", "data num‸ber"), "nat", "would mean something else"),
    ] {
        refuses(&[("a.talos", text)], name, reason);
    }
}

#[test]
fn a_clash_in_another_file_is_refused() {
    let library = ("m.talos", "function f‸:int. end.");
    refuses(&[library, ("a.talos", "import m. function g:int. g = f. end.")], "g", "declared at a.talos:1:20");
    refuses(&[library, ("n.talos", "function g:int. end."), ("a.talos", "import m. import n. ?- g.")], "g", "n.talos");
    refuses(&[library, ("a.talos", "import m. import lists. ?- nth.")], "nth", "prelude");
    refuses(&[library, ("a.talos", "import m. ?- (f")], "g", "a.talos:1:15");
    let colours = ("m.talos", "data t = new. constructor. red‸. end.");
    refuses(&[colours, ("a.talos", "import m. relation e(C:t) from \"e.csv\".")], "pink", "file of facts");
}

#[test]
fn the_editor_learns_at_once_what_cannot_be_renamed() {
    assert_eq!(result("import dict as d. function f:int. end. ?- f‸.", "prepareRename")["start"]["character"], 42);
    let reply = Scene::new(&[("a.talos", "?- ma‸p.")]).ask("prepareRename", "");
    assert_eq!(reply["error"]["message"], "`map` belongs to the prelude");
}
