//! Completion and signature help.

use super::{Scene, list, result};

fn labels(files: &[(&str, &str)], is_wanted: impl Fn(u64) -> bool) -> String {
    let reply = Scene::new(files).ask("completion", "");
    let items = list(&reply["result"]).iter().filter(|item| is_wanted(item["kind"].as_u64().unwrap()));
    Vec::from_iter(items.map(|item| item["label"].as_str().unwrap())).join(" ")
}

#[test]
fn the_variables_in_scope_are_offered() {
    const VARIABLE: u64 = 6;
    for (text, offered) in [
        ("function f(P,Q:int):int. f(A, B) = ‸ where C = A. f(D, _) = D. end.", "A B C"),
        ("function f(P,Q:int):int.\n  f(Größe, B) = max(1, Gr‸\nend.", "Größe"),
        ("?- (let A = 1 in A, let B = 2, C = ‸, D = 3 in B).", "B"),
        ("?- case [1] of [A] -> A; [B|Bs] -> ‸", "B Bs"),
        ("?- [‸ for A in [1] for B in [2]].", "A B"),
        ("?- ([A when A = 1], \\item. ‸).", "item"),
        ("import io.\nfunction main:io(unit).\n  main = do Line <- read-input; print(‸\nend.", "Line"),
        ("?- if A then \\x. ‸", "A x"),
    ] {
        assert_eq!(labels(&[("a.talos", text)], |kind| kind == VARIABLE), offered, "{text}");
    }
    assert_eq!(result("?- let Word = \"a\" in Wo‸", "completion")[0]["detail"], "Word : list(char)");
}

#[test]
fn only_what_can_stand_there_is_offered() {
    const TYPES: &str =
        "data a = new. constructor. a(Name:int). aa(Age:int). end. data b = new. constructor. b(Size:int). end.\n";
    for (text, offered) in [
        ("function f(P:a):int. f(P) = P.‸\nend.", "Name Age"),
        ("?- max(1, b(1).‸", "Size"),
        ("?- a(1){Name = 2, A‸}.", "Age"),
        ("?- b(1){‸", "Size"),
        ("?- \\p. p.‸", "Name Age Size Head Tail N"),
        ("function f(X:fl‸", "float"),
        ("function f(X:fl‸):int. end.", "float"),
        ("?- fl‸", "floor"),
        ("?- 1‸", ""),
        ("import lists.\nfun‸", "function"),
        ("% a comment on fl‸", ""),
        ("?- \"fl‸\".", ""),
    ] {
        let mut expected = Vec::from_iter(offered.split_whitespace());
        let found = labels(&[("a.talos", &format!("{TYPES}{text}"))], |_| true);
        let mut found = Vec::from_iter(found.split_whitespace());
        expected.sort();
        found.sort();
        assert_eq!(found, expected, "{text}");
    }
}

#[test]
fn modules_and_paths_are_offered_after_import() {
    for (text, offered) in [
        ("import s‸", "shapes sorting streams set search strings sets"),
        ("import sh‸ as s.", "shapes"),
        ("import shapes as ‸", ""),
        ("import \"li‸", "lib/"),
        ("import \"lib/‸\".", "géo.talos"),
    ] {
        let files =
            [("self.talos", text), ("shapes.talos", ""), ("s p.talos", ""), ("lib/géo.talos", ""), ("lib/x.csv", "")];
        assert_eq!(labels(&files, |_| true), offered, "{text}");
    }
}

#[test]
fn signature_help_marks_the_parameter_at_the_cursor() {
    const DECLARED: &str = "import dict as d.\nrelation größe(Ä,B:(int, int), C:list(T)) from \"g.csv\".\n";
    for (text, parameter) in [
        ("?- größe(‸", Some("Ä")),
        ("?- größe((1, 2), (3, ‸4), [])", Some("B:(int, int)")),
        ("?- größe(A, B, [1, 2, ‸", Some("C:list(T)")),
        ("?- take(length(\",(\"), ‸", Some("Xs:list(T)")),
        ("?- take(let A = 1, B = ‸", Some("N:number")),
        ("?- map(\\x. x‸", Some("F:A -> B")),
        ("?- take(1, cons(1, ‸)).", Some("Tail:list(T)")),
        ("?- d::get(1,\n  % (\n  ‸", Some("D:dict(K, V)")),
        ("type t = d::dict(int, ‸", Some("V")),
        ("?- take(1, []) ‸", None),
        ("?- take(1. ?- ‸", None),
        ("function f(X:int, ‸Y:int):int. end.", None),
    ] {
        let help = result(&format!("{DECLARED}{text}"), "signatureHelp");
        let signature = &help["signatures"][0];
        let active = signature["label"].as_str().map(|label| {
            let bounds = &signature["parameters"][help["activeParameter"].as_u64().unwrap() as usize]["label"];
            let [start, end] = [0, 1].map(|at| bounds[at].as_u64().unwrap() as usize);
            String::from_utf16(&Vec::from_iter(label.encode_utf16())[start..end]).unwrap()
        });
        assert_eq!(active.as_deref(), parameter, "{text}");
    }
}
