//! JSON-RPC messages in the protocol's frames. A bad message is answered, and the next one is read as usual.

use std::io::{self, BufRead, Read, Write};

use gen_lsp_types::{ErrorCodes, LspErrorCodes, Notification, Request};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

pub type Reply = Result<Value, (ErrorCodes, String)>;

/// What a request comes to: perhaps nothing, or a refusal with its reason.
pub type Answer<T> = Result<Option<T>, String>;

pub enum Message {
    Request { id: Value, method: String, parameters: Value },
    Notification { method: String, parameters: Value },
    Response,
    Malformed { id: Value, code: ErrorCodes, reason: String },
}

/// `None` at the end of the input.
pub fn receive(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let Some(length) = content_length(input)? else { return Ok(None) };
    // The length is only a claim, so no room is set aside for it.
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    if (body.len() as u64) < length {
        return Ok(None);
    }
    Ok(Some(match serde_json::from_slice(&body) {
        Ok(message) => classify(message),
        Err(error) => Message::Malformed {
            id: Value::Null,
            code: ErrorCodes::ParseError,
            reason: format!("the message is not JSON: {error}"),
        },
    }))
}

/// Reads up to the end of the next header that states a length.
fn content_length(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let mut length = None;
    for line in input.split(b'\n') {
        let line = String::from_utf8_lossy(&line?).to_ascii_lowercase();
        // The rest of a body whose length was wrong may stand before the name of the field.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        } else if line.trim().is_empty() && length.is_some() {
            return Ok(length);
        }
    }
    Ok(None)
}

fn classify(message: Value) -> Message {
    let invalid = |id| Message::Malformed {
        id,
        code: ErrorCodes::InvalidRequest,
        reason: "expected an object with a `method`, and a number or a string for any `id`".to_owned(),
    };
    let Value::Object(mut fields) = message else { return invalid(Value::Null) };
    let parameters = fields.remove("params").unwrap_or_else(|| json!({}));
    match (fields.remove("id"), fields.remove("method")) {
        (_, None) if fields.contains_key("result") || fields.contains_key("error") => Message::Response,
        (None, Some(Value::String(method))) => Message::Notification { method, parameters },
        (Some(id @ (Value::Number(_) | Value::String(_))), method) => match method {
            Some(Value::String(method)) => Message::Request { id, method, parameters },
            _ => invalid(id),
        },
        _ => invalid(Value::Null),
    }
}

/// The fields that the protocol demands and the server never reads are filled in, so a slip in them refuses nothing.
pub fn typed<T: DeserializeOwned>(mut parameters: Value) -> serde_json::Result<T> {
    if let Some(fields) = parameters.as_object_mut() {
        let options = json!({"tabSize": 2, "insertSpaces": true});
        let unread = [("processId", Value::Null), ("capabilities", json!({})), ("options", options)];
        fields.extend(unread.map(|(name, value)| (name.to_owned(), value)));
        fields.entry("rootUri").or_insert(Value::Null);
        if let Some(Value::Object(document)) = fields.get_mut("textDocument") {
            document.extend([("languageId".to_owned(), json!("talos")), ("version".to_owned(), json!(0))]);
        }
    }
    serde_json::from_value(parameters)
}

/// Gives `handle` the parameters of a request of type `R`, if they fit it.
pub fn answer<R: Request>(parameters: Value, handle: impl FnOnce(R::Params) -> Result<R::Result, String>) -> Reply {
    let parameters = typed(parameters)
        .map_err(|error| (ErrorCodes::InvalidParams, format!("the parameters do not fit {}: {error}", R::METHOD)))?;
    let result =
        handle(parameters).map_err(|reason| (ErrorCodes::Custom(LspErrorCodes::RequestFailed.into()), reason))?;
    Ok(json!(result))
}

pub fn reply(id: Value, reply: Reply) -> io::Result<()> {
    send(&match reply {
        Ok(result) => json!({"jsonrpc": "2.0", "id": id, "result": result}),
        Err((code, message)) => json!({"jsonrpc": "2.0", "id": id, "error": {"code": code, "message": message}}),
    })
}

pub fn notify<N: Notification>(parameters: N::Params) -> io::Result<()> {
    send(&json!({"jsonrpc": "2.0", "method": N::METHOD.as_str(), "params": parameters}))
}

fn send(message: &Value) -> io::Result<()> {
    let (body, mut out) = (message.to_string(), io::stdout().lock());
    write!(out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    out.flush()
}
