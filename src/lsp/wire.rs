//! JSON-RPC messages in the protocol's frames. A bad message is answered, and the next one is read as usual.

use std::io::{self, BufRead, Read, Write};

use serde_json::{Value, json};

#[derive(Clone, Copy)]
pub enum ErrorCode {
    ParseError = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    ServerNotInitialized = -32002,
}

pub type Reply = Result<Value, (ErrorCode, String)>;

pub enum Message {
    Request { id: Value, method: String, parameters: Value },
    Notification { method: String, parameters: Value },
    Response,
    Malformed { id: Value, code: ErrorCode, reason: String },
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
            code: ErrorCode::ParseError,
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
        code: ErrorCode::InvalidRequest,
        reason: "expected an object with a `method`, and a number or a string for any `id`".to_owned(),
    };
    let Value::Object(mut fields) = message else { return invalid(Value::Null) };
    let parameters = fields.remove("params").unwrap_or_default();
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

pub fn reply(id: Value, reply: Reply) -> io::Result<()> {
    send(&match reply {
        Ok(result) => json!({"jsonrpc": "2.0", "id": id, "result": result}),
        Err((code, message)) => json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}}),
    })
}

pub fn notify(method: &str, parameters: Value) -> io::Result<()> {
    send(&json!({"jsonrpc": "2.0", "method": method, "params": parameters}))
}

fn send(message: &Value) -> io::Result<()> {
    let (body, mut out) = (message.to_string(), io::stdout().lock());
    write!(out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    out.flush()
}
