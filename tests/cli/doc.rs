//! `talos doc`.

use crate::sandbox::{Sandbox, project};

const MODULE: &str = "\
% Größen. <b>Not bold</b>, *nor* [a link](x).
%
% 1. No list, but `a|b` is code.

import option.

% A shape.
data shape(T) = new.
  constructor.
    % Nothing | at all.
    ∅.
    box(Width,Height:T).
  operator.
    % Its width,
    % if it has one.
    width(S:shape(T)):option(T).
      width(∅) = none.
      width(box(W, _)) = some(W).
end.

type shapes = list(shape(int)).

private data secret = new. constructor. secret. end.
private function hidden:int. hidden = 1. end.

% Roads.
relation road(From:string, % where it starts
  To:string) from \"roads.csv\".

tabled relation reaches(A,B:string).
  reaches(A, B) where road(A, B).
end.

least function least(X:N):N where N:numeric.
  least(X) = X.
end.

property wide. width(box(1, 2)) = some(1). end.
";

const PAGE: &str = r#"# `größe`

Größen. \<b\>Not bold\</b\>, \*nor\* \[a link\](x).

1\. No list, but `a|b` is code.

| | declaration | |
|---|---|---|
| data | `shape(T)` | A shape. |
| constructor | `∅` | Nothing \| at all. |
| constructor | `box(Width,Height:T)` |  |
| function | `width(S:shape(T)):option(T)` | Its width, if it has one. |
| type | `shapes = list(shape(int))` |  |
| relation | `road(From:string, To:string) from "roads.csv"` | Roads. |
| tabled relation | `reaches(A,B:string)` |  |
| least function | `least(X:N):N where N:numeric` |  |
"#;

#[test]
fn a_page_has_what_a_module_exports_and_its_comments_as_text() {
    assert_eq!(Sandbox::with("größe.talos", MODULE).talos(&["doc", "größe.talos"]).ending(0), PAGE);
}

#[test]
fn modules_with_one_name_are_told_apart_by_their_paths() {
    let sandbox = Sandbox::new();
    ["x", "y"].iter().for_each(|folder| std::fs::create_dir(sandbox.path(folder)).unwrap());
    sandbox.write("x/util.talos", "type type = int.");
    sandbox.write("y/util.talos", "function one:int. one = 1. end.");
    let page = sandbox.talos(&["doc", "x/util.talos", "y/util.talos"]).ending(0);
    assert!(page.contains("### `x/util`") && page.contains("### `y/util`") && page.contains("`type = int`"), "{page}");
}

#[test]
fn a_file_with_errors_has_a_page_and_fails() {
    let ran = Sandbox::with("a.talos", "% One.\nfunction one:int.\n  one = (\n% Two.\nfunction two:int. end.")
        .talos(&["doc", "a.talos"]);
    assert!(ran.err.starts_with("error[syntax]"), "{}", ran.err);
    assert!(ran.ending(1).ends_with("| function | `one:int` | One. |\n| function | `two:int` | Two. |\n"));
}

#[test]
fn a_name_is_a_module_of_the_prelude_unless_a_file_has_it() {
    let sandbox = Sandbox::with("set", "function own:int. end.");
    let page = sandbox.talos(&["doc", "dict"]).ending(0);
    assert!(page.contains("`get(Key:K, D:dict(K, V)):option(V)`") && !page.contains("'("), "{page}");
    assert!(sandbox.talos(&["doc", "set"]).ending(0).contains("`own:int`"));
    for path in ["nowhere", "tests/rec", "tests/rec/peano.rec"] {
        assert_eq!(sandbox.talos(&["doc", path]).ending(1), "");
    }
}

#[test]
fn the_page_of_the_prelude_is_current() {
    let (page, path) = (Sandbox::new().talos(&["doc", "prelude"]).ending(0), project("docs/prelude.md"));
    if std::env::var_os("TALOS_BLESS").is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == page, "docs/prelude.md is stale; TALOS_BLESS=1 rewrites it");
}
