//! The language server, and a client for its tests. In their texts, `‸` is the cursor and `«…»` a range that is expected.

mod completion;
mod fixes;
mod navigation;
mod neovim;
mod protocol;
mod rename;

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn frame(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

fn message(mut fields: Value) -> String {
    fields["jsonrpc"] = "2.0".into();
    frame(&fields.to_string())
}

fn open(uri: &str, text: &str) -> String {
    message(json!({"method": "textDocument/didOpen", "params": {"textDocument": {"uri": uri, "text": text}}}))
}

fn ask(uri: &str, (method, line, character): (&str, u32, u32)) -> String {
    request(uri, method, json!({"line": line, "character": character}), "")
}

/// It has the parameters of every request, and each takes those that it knows.
fn request(uri: &str, method: &str, position: Value, new_name: &str) -> String {
    let context = match method {
        "references" => json!({"includeDeclaration": true}),
        "codeAction" => json!({"diagnostics": []}),
        _ => Value::Null,
    };
    let params = json!({
        "textDocument": {"uri": uri}, "position": position, "range": {"start": position, "end": position},
        "context": context, "newName": new_name,
    });
    message(json!({"id": 1, "method": format!("textDocument/{method}"), "params": params}))
}

/// `cargo test` needs no Neovim, so the protocol is also spoken directly.
fn converse(sandbox: &Sandbox, input: &str, status: i32) -> Vec<Value> {
    let out = sandbox.piped(&["lsp", "--stdio"], input).ending(status);
    let bodies = out.split("Content-Length: ").skip(1).map(|frame| frame.split_once("\r\n\r\n").unwrap().1);
    bodies.map(|body| serde_json::from_str(body).unwrap()).collect()
}

/// What the server says between its replies to `initialize` and to `shutdown`.
fn session(sandbox: &Sandbox, messages: &[String]) -> Vec<Value> {
    let start = message(
        json!({"id": "start", "method": "initialize", "params": {"capabilities": {}, "rootUri": uri(sandbox, "file", "")}}),
    );
    let end = message(json!({"id": "end", "method": "shutdown"})) + &message(json!({"method": "exit"}));
    let replies = converse(sandbox, &[start, messages.concat(), end].concat(), 0);
    replies[1..replies.len() - 1].to_vec()
}

fn uri(sandbox: &Sandbox, scheme: &str, name: &str) -> String {
    format!("{scheme}://{}", sandbox.path(name).display())
}

fn unmarked(text: &str) -> String {
    text.replace(['‸', '«', '»'], "")
}

/// Files by name. The one with the cursor is open, and not saved.
struct Scene<'a> {
    sandbox: Sandbox,
    files: &'a [(&'a str, &'a str)],
}

impl<'a> Scene<'a> {
    fn new(files: &'a [(&'a str, &'a str)]) -> Self {
        let sandbox = Sandbox::new();
        for (name, text) in files {
            std::fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
            sandbox.write(name, if text.contains('‸') { String::new() } else { unmarked(text) });
        }
        Scene { sandbox, files }
    }

    fn uri(&self, name: &str) -> String {
        url::Url::from_file_path(self.sandbox.path(name)).unwrap().into()
    }

    /// The whole reply.
    fn ask(&self, method: &str, new_name: &str) -> Value {
        let (name, text) = self.files.iter().find(|(_, text)| text.contains('‸')).unwrap();
        let before = unmarked(text.split('‸').next().unwrap());
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({"line": before.matches('\n').count(), "character": character});
        let messages = [open(&self.uri(name), &unmarked(text)), request(&self.uri(name), method, position, new_name)];
        session(&self.sandbox, &messages).pop().unwrap()
    }
}

fn result(text: &str, method: &str) -> Value {
    Scene::new(&[("a.talos", text)]).ask(method, "")["result"].take()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// `text` without its marks, and with what `replace` makes of the text at the range of each of `items`.
fn rewritten<'a>(
    text: &str,
    items: impl IntoIterator<Item = &'a Value>,
    replace: impl Fn(&Value, &str) -> String,
) -> String {
    let mut units = Vec::from_iter(unmarked(text).encode_utf16());
    let offset = |position: &Value| {
        let lines = units.split_inclusive(|&unit| unit == 10).take(position["line"].as_u64().unwrap() as usize);
        lines.map(<[u16]>::len).sum::<usize>() + position["character"].as_u64().unwrap() as usize
    };
    let mut items =
        Vec::from_iter(items.into_iter().map(|it| (offset(&it["range"]["start"]), offset(&it["range"]["end"]), it)));
    items.sort_by_key(|&(start, end, _)| (start, end));
    for (start, end, item) in items.into_iter().rev() {
        let new = replace(item, &String::from_utf16(&units[start..end]).unwrap());
        units.splice(start..end, new.encode_utf16());
    }
    String::from_utf16(&units).unwrap()
}

fn edited(text: &str, edits: &Value) -> String {
    rewritten(text, list(edits), |edit, _| edit["newText"].as_str().unwrap().to_owned())
}
