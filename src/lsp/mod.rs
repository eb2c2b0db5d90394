//! `talos lsp`: the language server, on standard input and output. This file has its life cycle.
//!
//! `wire` frames the messages, `workspace` keeps the documents, and the other files answer requests with what
//! `talos::services::editor` finds.

mod completion;
mod diagnostics;
mod document;
mod layout;
mod navigation;
mod places;
mod wire;
mod workspace;

use std::io;
use std::path::PathBuf;

use gen_lsp_types::{self as lsp, ErrorCodes, Notification, Request};
use serde_json::Value;

use crate::status::Status;
use wire::{Message, Reply, answer, typed};
use workspace::Workspace;

enum Phase {
    Uninitialised,
    Serving(Workspace),
    ShutDown,
}

pub fn serve(folders: &[PathBuf]) -> io::Result<Status> {
    let (mut phase, mut input) = (Phase::Uninitialised, io::stdin().lock());
    while let Some(message) = wire::receive(&mut input)? {
        match (message, &mut phase) {
            (Message::Request { id, method, parameters }, _) => {
                wire::reply(id, respond(&mut phase, folders, &method, parameters))?;
            }
            (Message::Notification { method, .. }, _) if method == lsp::ExitNotification::METHOD.as_str() => break,
            (Message::Notification { method, parameters }, Phase::Serving(workspace)) => {
                hear(workspace, &method, parameters)?;
            }
            (Message::Notification { .. } | Message::Response, _) => {}
            (Message::Malformed { id, code, reason }, _) => wire::reply(id, Err((code, reason)))?,
        }
    }
    Ok(if matches!(phase, Phase::ShutDown) { Status::Success } else { Status::Failure })
}

fn respond(phase: &mut Phase, folders: &[PathBuf], method: &str, parameters: Value) -> Reply {
    use lsp::LspRequestMethod::{Initialize, Shutdown};
    let refuse = |code, reason: &str| Err((code, reason.to_owned()));
    match (&*phase, method.into()) {
        (Phase::Uninitialised, Initialize) => answer::<lsp::InitializeRequest>(parameters, |client| {
            *phase = Phase::Serving(Workspace::new(folders, &client));
            Ok(introduction())
        }),
        (Phase::Uninitialised, _) => refuse(ErrorCodes::ServerNotInitialized, "`initialize` must come first"),
        (Phase::Serving(_), Initialize) => refuse(ErrorCodes::InvalidRequest, "the server is initialised already"),
        (Phase::Serving(_), Shutdown) => {
            *phase = Phase::ShutDown;
            Ok(Value::Null)
        }
        (Phase::Serving(workspace), _) => serve_request(workspace, method, parameters),
        (Phase::ShutDown, _) => refuse(ErrorCodes::InvalidRequest, "the server has been shut down"),
    }
}

fn serve_request(workspace: &Workspace, method: &str, parameters: Value) -> Reply {
    macro_rules! route {
        ($($request:ident => $handler:path,)*) => {
            $(if method == lsp::$request::METHOD.as_str() {
                return answer::<lsp::$request>(parameters, |parameters| $handler(workspace, parameters));
            })*
        };
    }
    route! {
        HoverRequest => navigation::hover,
        DefinitionRequest => navigation::definition,
        DocumentHighlightRequest => navigation::highlights,
        ReferencesRequest => navigation::references,
        PrepareRenameRequest => navigation::prepare_rename,
        RenameRequest => navigation::rename,
        CompletionRequest => completion::completion,
        SignatureHelpRequest => completion::signature_help,
        CodeActionRequest => diagnostics::quick_fixes,
        DocumentSymbolRequest => layout::symbols,
        DocumentFormattingRequest => layout::formatting,
    }
    Err((ErrorCodes::MethodNotFound, format!("{method} is not supported")))
}

fn hear(workspace: &mut Workspace, method: &str, parameters: Value) -> io::Result<()> {
    use lsp::LspNotificationMethod as Method;
    let heard = match method.into() {
        Method::TextDocumentDidOpen => typed(parameters).map(|opened| workspace.open(opened)),
        Method::TextDocumentDidChange => typed(parameters).map(|changed| workspace.change(changed)),
        Method::TextDocumentDidClose => match typed::<lsp::DidCloseTextDocumentParams>(parameters) {
            Ok(closed) if workspace.close(&closed.text_document.uri) => {
                Ok(diagnostics::clear(closed.text_document.uri)?)
            }
            other => other.map(drop),
        },
        Method::TextDocumentDidSave | Method::WorkspaceDidChangeWatchedFiles => Ok(()),
        _ => return Ok(()),
    };
    if let Err(error) = heard {
        let message = format!("{method} is ignored: {error}");
        return wire::notify::<lsp::LogMessageNotification>(lsp::LogMessageParams::new(
            lsp::MessageType::Error,
            message,
        ));
    }
    // Any open file may import the one that changed.
    workspace.check_all();
    workspace.documents().try_for_each(|document| diagnostics::publish(workspace, document))
}

fn introduction() -> lsp::InitializeResult {
    let characters = |text: &str| Some(text.chars().map(String::from).collect());
    let sync = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::Full),
        save: Some(true.into()),
        ..Default::default()
    };
    let fixes =
        lsp::CodeActionOptions { code_action_kinds: Some(vec![lsp::CodeActionKind::QuickFix]), ..Default::default() };
    let capabilities = lsp::ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(true.into()),
        document_highlight_provider: Some(true.into()),
        references_provider: Some(true.into()),
        rename_provider: Some(lsp::RenameOptions { prepare_provider: Some(true), ..Default::default() }.into()),
        completion_provider: Some(lsp::CompletionOptions { trigger_characters: characters(":"), ..Default::default() }),
        signature_help_provider: Some(lsp::SignatureHelpOptions {
            trigger_characters: characters("(,"),
            ..Default::default()
        }),
        code_action_provider: Some(fixes.into()),
        document_symbol_provider: Some(true.into()),
        document_formatting_provider: Some(true.into()),
        ..Default::default()
    };
    let server = lsp::ServerInfo::new("talos".to_owned(), Some(env!("CARGO_PKG_VERSION").to_owned()));
    lsp::InitializeResult::new(capabilities, Some(server))
}
