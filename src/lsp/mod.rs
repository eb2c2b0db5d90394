//! `talos lsp`: the language server, on standard input and output. This file has its life cycle.

mod document;
mod features;
mod wire;
mod workspace;

use std::io;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::status::Status;
use wire::{ErrorCode, Message, Reply};
use workspace::Workspace;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Uninitialised,
    Serving,
    ShutDown,
}

pub fn serve(folders: Vec<PathBuf>) -> io::Result<Status> {
    let (mut phase, mut workspace) = (Phase::Uninitialised, Workspace::new(folders));
    let mut input = io::stdin().lock();
    while let Some(message) = wire::receive(&mut input)? {
        match message {
            Message::Request { id, method, parameters } => {
                wire::reply(id, respond(&mut phase, &workspace, &method, &parameters))?;
            }
            Message::Notification { method, .. } if method == "exit" => break,
            Message::Notification { method, parameters } if phase == Phase::Serving => {
                workspace.hear(&method, &parameters)?;
            }
            Message::Notification { .. } | Message::Response => {}
            Message::Malformed { id, code, reason } => wire::reply(id, Err((code, reason)))?,
        }
    }
    Ok(if phase == Phase::ShutDown { Status::Success } else { Status::Failure })
}

fn respond(phase: &mut Phase, workspace: &Workspace, method: &str, parameters: &Value) -> Reply {
    let refuse = |code, reason: &str| Err((code, reason.to_owned()));
    match (*phase, method) {
        (Phase::Uninitialised, "initialize") => {
            *phase = Phase::Serving;
            Ok(introduction())
        }
        (Phase::Uninitialised, _) => refuse(ErrorCode::ServerNotInitialized, "`initialize` must come first"),
        (Phase::Serving, "initialize") => refuse(ErrorCode::InvalidRequest, "the server is initialised already"),
        (Phase::Serving, "shutdown") => {
            *phase = Phase::ShutDown;
            Ok(Value::Null)
        }
        (Phase::Serving, _) => workspace
            .answer(method, parameters)
            .ok_or_else(|| (ErrorCode::MethodNotFound, format!("{method} is not supported"))),
        (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has been shut down"),
    }
}

fn introduction() -> Value {
    json!({
        "capabilities": {
            "textDocumentSync": {"openClose": true, "change": 1, "save": true},
            "hoverProvider": true,
            "definitionProvider": true,
            "completionProvider": {},
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
        },
        "serverInfo": {"name": "talos", "version": env!("CARGO_PKG_VERSION")},
    })
}
