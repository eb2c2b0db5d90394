//! The life cycle, positions and URIs, and the simpler requests.

use serde_json::{Value, json};

use super::{ask, converse, frame, message, open, session, uri};
use crate::sandbox::Sandbox;

const PROGRAM: &str = "\
data tree = new.
  constructor.
    ∅.
end.

% The same thing.
function same-thing(X:T):T.
  same-thing(X)   = X.
end.

?- (\"😀\", ∅, λx. x, same-thing(length([]))).
";

fn exchange(sandbox: &Sandbox, text: &str, requests: &[(&str, u32, u32)]) -> Vec<Value> {
    let uri = uri(sandbox, "file", "a.talos");
    session(sandbox, &[open(&uri, text), requests.iter().map(|&request| ask(&uri, request)).collect()])
}

#[test]
fn requests_out_of_turn_are_refused() {
    let methods = ["textDocument/hover", "initialize", "initialize", "shutdown", "textDocument/hover", "shutdown"];
    let requests = methods.map(|method| message(json!({"id": 1, "method": method}))).concat();
    let (sandbox, exit) = (Sandbox::new(), message(json!({"method": "exit"})));
    let replies = converse(&sandbox, &(requests + &exit), 0);
    let codes = Vec::from_iter(replies.iter().map(|reply| reply["error"]["code"].as_i64()));
    assert_eq!(codes, [Some(-32002), None, Some(-32600), None, Some(-32600), Some(-32600)]);
    converse(&sandbox, &exit, 1);
}

#[test]
fn a_malformed_message_is_answered_and_the_server_goes_on() {
    let short = "Content-Length: 2\r\n\r\n{\"id\": 3}".to_owned();
    let bad = [frame("{not json"), frame("[]"), frame(r#"{"id": 7}"#), "Nonsense\r\n\r\n".to_owned(), short];
    let replies = session(&Sandbox::new(), &bad);
    let errors = Value::from_iter(replies.iter().map(|reply| json!([reply["id"], reply["error"]["code"]])));
    assert_eq!(errors, json!([[null, -32700], [null, -32600], [7, -32600], [null, -32700]]));
}

#[test]
fn parameters_of_the_wrong_shape_are_refused() {
    let wrong = json!({"textDocument": {"uri": "file:///a.talos"}, "position": {"line": -1}});
    let messages = [
        message(json!({"id": 1, "method": "textDocument/hover", "params": wrong})),
        message(json!({"method": "textDocument/didOpen", "params": wrong})),
    ];
    let replies = session(&Sandbox::new(), &messages);
    assert_eq!(replies[0]["error"]["code"], -32602);
    assert_eq!(replies[1]["method"], "window/logMessage");
}

#[test]
fn a_completion_replaces_a_name_up_to_its_hyphen() {
    for (typed, start) in [("same-", 3), ("same-th", 3), ("same", 3), ("X-", 5), ("1 - ", 7), ("length-", 10)] {
        let cursor = 3 + typed.len() as u32;
        let replies = exchange(&Sandbox::new(), &format!("{PROGRAM}?- {typed}"), &[("completion", 11, cursor)]);
        let item = replies[1]["result"].as_array().unwrap().iter().find(|item| item["label"] == "same-thing");
        let range = &item.unwrap_or_else(|| panic!("not offered after {typed}"))["textEdit"]["range"];
        assert_eq!([&range["start"]["character"], &range["end"]["character"]], [start, cursor], "{typed}");
    }
}

#[test]
fn only_a_file_uri_stands_for_the_file() {
    let sandbox = Sandbox::with("b.talos", "function new-name:number. new-name = 1. end.");
    let committed = uri(&sandbox, "git", "b.talos?ref=HEAD");
    let messages = [
        open(&committed, "function old:number. old = 1. end."),
        open(&uri(&sandbox, "file", "a.talos"), "import b. ?- new-name."),
        ask(&committed, ("definition", 0, 22)),
    ];
    let replies = session(&sandbox, &messages);
    assert!(replies[..3].iter().all(|reply| reply["params"]["diagnostics"] == json!([])), "{replies:?}");
    assert_eq!(replies[3]["result"]["uri"], committed);
}

#[test]
fn a_twelf_file_is_left_alone() {
    let sandbox = Sandbox::new();
    let uri = uri(&sandbox, "file", "a.elf");
    let replies = session(&sandbox, &[open(&uri, "nat : type."), ask(&uri, ("completion", 0, 0))]);
    assert_eq!(replies, [json!({"jsonrpc": "2.0", "id": 1, "result": null})]);
}

#[test]
fn positions_count_utf16_units() {
    let requests = [("hover", 10, 20), ("definition", 10, 29), ("definition", 10, 32), ("completion", 10, 25)];
    let sandbox = Sandbox::new();
    let replies = exchange(&sandbox, PROGRAM, &requests);
    assert_eq!(replies[0]["params"]["diagnostics"], json!([]));
    assert!(replies[1]["result"]["contents"]["value"].as_str().unwrap().ends_with("(X:T):T.\n\nThe same thing."));
    assert_eq!(replies[1]["result"]["range"]["start"], json!({"line": 10, "character": 20}));
    assert_eq!(replies[2]["result"]["range"]["start"], json!({"line": 6, "character": 9}));
    let prelude = replies[3]["result"]["uri"].as_str().unwrap().strip_prefix("file://").unwrap();
    assert!(std::fs::read_to_string(prelude).unwrap().contains("function length"));
    assert_eq!(replies[4]["result"][0]["label"], "same-thing");
}

#[test]
fn a_half_written_file_has_diagnostics_and_symbols() {
    let text = PROGRAM.replace("length([]))).\n", "");
    let replies = exchange(
        &Sandbox::new(),
        &text,
        &[("documentSymbol", 0, 0), ("formatting", 0, 0), ("hover", 99, 99), ("moniker", 0, 0)],
    );
    assert_eq!(replies[0]["params"]["diagnostics"][0]["code"], "syntax");
    let names = replies[1]["result"].as_array().unwrap().iter().map(|symbol| &symbol["name"]);
    assert_eq!(Vec::from_iter(names), ["tree", "∅", "same-thing"]);
    assert_eq!([&replies[2]["result"], &replies[3]["result"]], [&Value::Null; 2]);
    assert_eq!(replies[4]["error"]["code"], -32601);
}

const SHAPES: &str = "\
data box = new. constructor. box(Width,Height:int). end.
% Width by height.
function area(B:box):int. area(B) = hidden(B.Width) * B.Height. end.
private function hidden(I:int):int. hidden(I) = I. end.
";

const FORMS: &str = "\
import \"lib/shapes.talos\" as s.
private type boxes = list(s::box).
data door = new. constructor. door(Height:float). end.
function total(Bs:boxes):int. total(Bs) = case Bs of
  [] -> let X = 'a' in to-int(core::length([X]));
  [X|_] -> s::area(X) + X.Height
end. end.
";

fn about_forms(more: &str, requests: &[(&str, u32, u32)]) -> Vec<Value> {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("lib")).unwrap();
    sandbox.write("lib/shapes.talos", SHAPES);
    exchange(&sandbox, &format!("{FORMS}{more}"), requests)[1..].iter().map(|reply| reply["result"].clone()).collect()
}

#[test]
fn local_variables_fields_and_qualified_names_are_explained() {
    let cases = [
        ((4, 44), "X : char", "a.talos", (4, 12)),
        ((5, 19), "X : box", "a.talos", (5, 3)),
        ((3, 47), "Bs : list(box)", "a.talos", (3, 36)),
        ((5, 28), "box(Width,Height:int).", "shapes.talos", (0, 39)),
        ((5, 15), "function area(B:box):int.\n\nWidth by height.", "shapes.talos", (2, 9)),
        ((3, 19), "private type boxes = list(s::box).", "a.talos", (1, 13)),
    ];
    for ((line, column), hover, file, (defining_line, defining_column)) in cases {
        let replies = about_forms("", &[("hover", line, column), ("definition", line, column)]);
        assert_eq!(replies[0]["contents"]["value"], hover);
        assert!(replies[1]["uri"].as_str().unwrap().ends_with(file), "{hover}");
        assert_eq!(replies[1]["range"]["start"], json!({"line": defining_line, "character": defining_column}));
    }
    let replies = about_forms("", &[("definition", 0, 12), ("definition", 4, 37), ("documentSymbol", 0, 0)]);
    assert!(replies[0]["uri"].as_str().unwrap().ends_with("lib/shapes.talos"));
    assert!(replies[1]["uri"].as_str().unwrap().ends_with("core.talos"));
    let names = Vec::from_iter(replies[2].as_array().unwrap().iter().map(|symbol| &symbol["name"]));
    assert_eq!(names, ["\"lib/shapes.talos\"", "boxes", "door", "door", "Height", "total"]);
}

#[test]
fn fields_and_qualified_names_are_completed() {
    let cases: [(&str, &[&str]); 5] = [
        ("s::", &["s::box", "s::area"]),
        ("area", &[]),
        ("core::leng", &["core::length"]),
        ("B.Wi", &["Width"]),
        ("cas", &["case"]),
    ];
    for (typed, expected) in cases {
        let replies = about_forms(&format!("?- {typed}"), &[("completion", 7, 3 + typed.len() as u32)]);
        assert_eq!(Vec::from_iter(replies[0].as_array().unwrap().iter().map(|item| &item["label"])), expected);
    }
}
