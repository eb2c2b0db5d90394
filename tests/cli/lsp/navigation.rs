//! Highlights, references, definitions and hover.

use serde_json::Value;

use super::{Scene, list, result, rewritten};

#[track_caller]
fn assert_marks<'a>(text: &str, found: impl IntoIterator<Item = &'a Value>) {
    assert_eq!(rewritten(text, found, |_, word| format!("«{word}»")), text.replace('‸', ""));
}

#[track_caller]
fn highlights(texts: &[&str]) {
    texts.iter().for_each(|text| assert_marks(text, list(&result(text, "documentHighlight"))));
}

#[track_caller]
fn references(files: &[(&str, &str)]) {
    let scene = Scene::new(files);
    let reply = scene.ask("references", "");
    for (name, text) in files {
        assert_marks(text, list(&reply["result"]).iter().filter(|it| it["uri"] == scene.uri(name)));
    }
}

#[test]
fn a_variable_is_followed_through_every_form() {
    highlights(&[
        "function f(X:int):int. f(«X‸») = («X») + «X». f(X) = X. end.",
        "?- let «X» = 1, Y = «‸X» in (Y, «X», let X = 2 in X).",
        "?- case [1] of [«X»] if «X» > 0 -> «X‸»; [X|_] -> X end.",
        "?- (λ«x». «x‸», \\x. x).",
        "?- [«X‸» for «X» in [1] if «X» > 0 for Y in [«X»]].",
        "?- ([«X‸» when member(«X», [1])], [X when member(X, [2])]).",
        "?- ([Y when Y = «X‸»], «X») when not { «X» = 2 }, !«X» = 1.",
        "?- «A» when [«A‸», B] in 0..9, «A» + B = 3 maximizing «A» expect {A}.",
        "import io. function main:io(unit). main = do «L» <- read-input; let M = «L»; print(«L‸» ++ M) end. end.",
        "relation p(X:int). end. ?- forall «x». p(«x») => p(«x‸»), exists X. p(X).",
        "relation p(X,Y:int). p(«_A‸», «_A»). p(_A, 1). end.",
        "?- (\"😀é\", «Größe‸», '∅', «Größe»).",
    ]);
}

#[test]
fn names_that_are_spelt_alike_are_told_apart() {
    const TYPES: &str = "data door = new. constructor. door(Age:int). end.";
    highlights(&[
        "data «box» = new. constructor. box(B:list(«box‸»)). end. ?- (box([]) : «box»). % box",
        "data box = new. constructor. «box»(B:list(box)). end. ?- («‸box»([]) : box) when _ = \"box\".",
        "function «f»:int. «f» = 1. end. ?- («f‸», \\f. f).",
        "function f(X:«T»):«T‸». f(T) = (T : «T»). end. function g(X:T):T. end.",
        "function f(X:«N»):«N‸» where «N»:numeric. end.",
        "import dict as «d». function d:«d»::dict(int, int). d = «d‸»::empty. end.",
        &format!(
            "{TYPES} data p = new. constructor. a(«Age»:int). b(N, «Age»:int). end. ?- a(1){{«Age» = door(Age).Age}}.«Ag‸e»."
        ),
        "tabled relation «p»(X:int). «p»(X) where «p‸»(X). end. property p. «p»(1). end.",
        "?- «append‸»([1] «++» [2], []).",
    ]);
}

#[test]
fn errors_hide_little() {
    highlights(&[
        "function «f»(X:int):int. «f»(X) = 'a' + «f‸»(unknown(X)). end. ?- «f»(1).",
        "function «f»(X:int):int.\n  «f»(X) = («f»(X) +.\n  «f‸»(0) = 1.\n?- «f»(1",
        "function f(X:int):int.\n  f(«X») = (\\y. y + «X‸» +.\n  f(X) = X.\nend.",
        "function f(X:int:int.\n  f(X) = let «Y» = X in «Y‸» + (let Y = 1 in Y).\nend.",
        "data t = new. constructor. bad(. «good»(N:int).\n?- «good‸»(1).",
        "import nowhere. function f(X:unknown):int. f(«X», _) = «X‸». end.",
        "function «exists»(X:int):int. «exists»(X) = X. end. ?- ]. ?- «exists‸»(1).",
    ]);
}

#[test]
fn references_are_found_in_files_that_are_not_open() {
    references(&[
        ("lib/größe.talos", "function «área»(X:int):int. «área»(X) = X. end."),
        ("app/a.talos", "import \"../lib/größe.talos\". ?- («área‸»(1), größe::«área»(2))."),
        ("b.talos", "import \"lib/größe.talos\" as g.\r\nfunction área:int. área = g::«área»(1). end. ?- ("),
        ("c.talos", "function área:int. área = 1. end."),
        (".old/d.talos", "import \"../lib/größe.talos\". ?- área(1)."),
    ]);
    references(&[("a.talos", "import lists. ?- «nth‸»(0, [])."), ("b.talos", "import lists as l. ?- l::«nth».")]);
}

#[test]
fn files_that_import_each_other_are_understood() {
    references(&[
        ("a.talos", "import b. function «f»:int. «f‸» = g. end."),
        ("b.talos", "import a. function g:int. g = 1. end."),
    ]);
}

#[test]
fn a_definition_is_the_binder_the_import_or_the_file() {
    for text in
        ["?- let «X» = 1 in X‸ + 'a'.", "function f(X:int):int. f(!«X») = (X‸ +", "import dict as «d». ?- d‸::empty."]
    {
        assert_marks(text, [&result(text, "definition")]);
    }
    for text in ["import li‸sts.", "import lists. ?- lis‸ts::nth(", "import lists. ?- nt‸h."] {
        assert!(result(text, "definition")["uri"].as_str().unwrap().ends_with("/lists.talos"), "{text}");
    }
}

#[test]
fn hover_gives_the_type_or_the_declaration() {
    for (text, shown) in [
        ("function f(X:list(T)):int. f([Y‸|_]) = unknown. end.", "Y : T"),
        ("import sorting. ?- sort(Xs‸).", "Xs : list(number)"),
        ("relation p(A‸,B:string). end.", "A : string"),
        ("import opt‸ion.", "module option\n\nOptional values."),
        ("?- [] +‸+ [].", "append(Xs,Ys:list(T)):list(T).\n\n`Xs ++ Ys`."),
        ("?- (1 : in‸t).", "int\n\nAn integer of any size."),
        ("function f‸(A:int, % first\n  B:int):int. end.", "function f(A:int, B:int):int."),
    ] {
        assert_eq!(result(text, "hover")["contents"]["value"], shown);
    }
}
