//! `talos lsp`: the language server, on standard input and output.

mod document;
mod features;

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use lsp_server::{Connection, ErrorCode, Message, Notification, Response};
use serde_json::{Value, json};
use talos::{Program, Source};

use crate::status::Status;
use document::{Document, path_of};

struct Server {
    connection: Connection,
    /// By URI.
    documents: BTreeMap<String, Document>,
}

pub fn serve() -> io::Result<Status> {
    let (connection, threads) = Connection::stdio();
    let capabilities = json!({
        "textDocumentSync": {"openClose": true, "change": 1, "save": true},
        "hoverProvider": true,
        "definitionProvider": true,
        "completionProvider": {},
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
    });
    connection.initialize(capabilities).map_err(io::Error::other)?;
    let status = converse(Server { connection, documents: BTreeMap::new() })?;
    // The last replies may not have been written yet.
    threads.join().map(|()| status)
}

fn converse(mut server: Server) -> io::Result<Status> {
    while let Ok(message) = server.connection.receiver.recv() {
        match message {
            Message::Request(request) if server.connection.handle_shutdown(&request).map_err(io::Error::other)? => {
                return Ok(Status::Success);
            }
            Message::Request(request) => server.send(match server.answer(&request.method, &request.params) {
                Some(result) => Response::new_ok(request.id, result),
                None => Response::new_err(
                    request.id,
                    ErrorCode::MethodNotFound as i32,
                    format!("{} is not supported", request.method),
                ),
            })?,
            Message::Notification(notification) => server.hear(&notification.method, &notification.params)?,
            Message::Response(_) => {}
        }
    }
    // The client left without asking for a shutdown.
    Ok(Status::Failure)
}

impl Server {
    fn send(&self, message: impl Into<Message>) -> io::Result<()> {
        self.connection.sender.send(message.into()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    /// An open file is read as the editor has it, saved or not.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let open = self.documents.values().find(|document| document.source.path() == path);
        open.map_or_else(|| std::fs::read(path), |document| Ok(document.source.text().into()))
    }

    fn publish(&self, uri: &str, diagnostics: Vec<Value>) -> io::Result<()> {
        self.send(Notification::new(
            "textDocument/publishDiagnostics".to_owned(),
            json!({"uri": uri, "diagnostics": diagnostics}),
        ))
    }

    fn hear(&mut self, method: &str, parameters: &Value) -> io::Result<()> {
        let uri = parameters["textDocument"]["uri"].as_str().unwrap_or_default();
        let text = match method {
            "textDocument/didOpen" => parameters["textDocument"]["text"].as_str(),
            "textDocument/didChange" => {
                parameters["contentChanges"].as_array().and_then(|changes| changes.last()?["text"].as_str())
            }
            "textDocument/didClose" => {
                self.documents.remove(uri).map_or(Ok(()), |_| self.publish(uri, Vec::new())).map(|()| None)?
            }
            "textDocument/didSave" => None,
            _ => return Ok(()),
        };
        self.documents.extend(
            text.map(|text| (uri.to_owned(), Document { source: Source::new(path_of(uri), text), program: None })),
        );
        // Any open file may import the one that changed.
        for (uri, source) in
            Vec::from_iter(self.documents.iter().map(|(uri, document)| (uri.clone(), document.source.clone())))
        {
            let loaded = Program::load([source.clone()], |path| self.read(path));
            let diagnostics = loaded.as_ref().map_or_else(|errors| &errors[..], |program| program.warnings());
            self.publish(
                &uri,
                diagnostics.iter().map(|diagnostic| features::diagnostic(&source, diagnostic)).collect(),
            )?;
            self.documents.insert(uri, Document { source, program: loaded.ok() });
        }
        Ok(())
    }

    /// `None` for a method that is not supported.
    fn answer(&self, method: &str, parameters: &Value) -> Option<Value> {
        let feature = match method {
            "textDocument/hover" => features::hover,
            "textDocument/definition" => features::definition,
            "textDocument/completion" => features::completion,
            "textDocument/documentSymbol" => features::symbols,
            "textDocument/formatting" => features::formatting,
            _ => return None,
        };
        let document = parameters["textDocument"]["uri"].as_str().and_then(|uri| self.documents.get(uri));
        let request = document.map(|document| features::Request {
            document,
            offset: document::offset(document.source.text(), &parameters["position"]),
            visible: talos::services::visible(&document.source, |path| self.read(path).ok()),
        });
        Some(request.and_then(|request| feature(&request)).unwrap_or(Value::Null))
    }
}
