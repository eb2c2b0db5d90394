//! A document's diagnostics, and their fixes.

use std::io;

use gen_lsp_types::{self as lsp, CodeActionKind, DiagnosticSeverity, Uri};
use talos::services::editor::{self, QuickFix};
use talos::{Diagnostic, Severity, services};

use super::document::Document;
use super::places::Lines;
use super::wire::{self, Answer};
use super::workspace::Workspace;

fn send(uri: Uri, diagnostics: Vec<lsp::Diagnostic>) -> io::Result<()> {
    wire::notify::<lsp::PublishDiagnosticsNotification>(lsp::PublishDiagnosticsParams::new(uri, None, diagnostics))
}

pub fn clear(uri: Uri) -> io::Result<()> {
    send(uri, Vec::new())
}

pub fn publish(workspace: &Workspace, document: &Document) -> io::Result<()> {
    let lines = document.lines();
    send(document.uri.clone(), document.diagnostics.iter().map(|it| shown(workspace, document, &lines, it)).collect())
}

fn is_own(document: &Document, diagnostic: &Diagnostic) -> bool {
    diagnostic.location().path() == document.source.path()
}

/// One about an imported file is shown at the top of this one.
fn shown(workspace: &Workspace, document: &Document, lines: &Lines, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let location = diagnostic.location();
    let (bytes, place) = match is_own(document, diagnostic) {
        true => (services::range_of(location), String::new()),
        false => (0..0, format!("{location}: ")),
    };
    let severity = match diagnostic.severity() {
        Severity::Error => DiagnosticSeverity::Error,
        Severity::Warning => DiagnosticSeverity::Warning,
        _ => DiagnosticSeverity::Information,
    };
    let related = editor::other_places(diagnostic).filter_map(|(source, bytes, text)| {
        let range = match source.path() == document.source.path() {
            true => lines.range(&bytes),
            false => Lines::of(source.text()).range(&bytes),
        };
        let location = lsp::Location::new(workspace.uri(source, document)?, range);
        Some(lsp::DiagnosticRelatedInformation::new(location, text.to_owned()))
    });
    let hints: String = diagnostic.hints().iter().map(|hint| format!("\nhint: {hint}")).collect();
    lsp::Diagnostic {
        range: lines.range(&bytes),
        severity: Some(severity),
        code: Some(diagnostic.code().to_owned().into()),
        source: Some("talos".to_owned()),
        message: format!("{place}{}{hints}", diagnostic.message()).into(),
        related_information: Some(Vec::from_iter(related)).filter(|places| !places.is_empty()),
        ..Default::default()
    }
}

/// Those of the diagnostics on the lines that are asked about.
pub fn quick_fixes(workspace: &Workspace, asked: lsp::CodeActionParams) -> Answer<Vec<lsp::CodeActionResponse>> {
    let is_wanted = asked.context.only.is_none_or(|kinds| kinds.contains(&CodeActionKind::QuickFix));
    let Some(document) = workspace.document(&asked.text_document).filter(|_| is_wanted) else { return Ok(None) };
    let (lines, mut actions) = (document.lines(), Vec::new());
    for diagnostic in document.diagnostics.iter().filter(|it| is_own(document, it)) {
        let range = lines.range(&services::range_of(diagnostic.location()));
        if range.end.line < asked.range.start.line || asked.range.end.line < range.start.line {
            continue;
        }
        let fixes = editor::quick_fixes(diagnostic);
        let is_preferred = Some(fixes.len() == 1);
        actions.extend(fixes.into_iter().map(|QuickFix { title, edits }| {
            let changes = Some([(document.uri.clone(), lines.edits(edits))].into());
            lsp::CodeActionResponse::CodeAction(lsp::CodeAction {
                title,
                kind: Some(CodeActionKind::QuickFix),
                diagnostics: Some(vec![shown(workspace, document, &lines, diagnostic)]),
                is_preferred,
                edit: Some(lsp::WorkspaceEdit { changes, ..Default::default() }),
                ..Default::default()
            })
        }));
    }
    Ok(Some(actions))
}
