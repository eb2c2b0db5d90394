//! The requests about a whole document: its outline, and its formatting.

use gen_lsp_types::{self as lsp, SymbolKind};
use talos::services::editor::Edit;
use talos::services::{self, Declaration, DeclarationKind};

use super::wire::Answer;
use super::workspace::Workspace;

fn symbol_kind(kind: DeclarationKind) -> SymbolKind {
    match kind {
        DeclarationKind::Import => SymbolKind::Module,
        DeclarationKind::Type => SymbolKind::Enum,
        DeclarationKind::Alias => SymbolKind::TypeParameter,
        DeclarationKind::Constructor => SymbolKind::Constructor,
        DeclarationKind::Field => SymbolKind::Field,
        DeclarationKind::Function => SymbolKind::Function,
        DeclarationKind::Claim => SymbolKind::Property,
    }
}

pub fn symbols(workspace: &Workspace, asked: lsp::DocumentSymbolParams) -> Answer<lsp::DocumentSymbolResponse> {
    Ok(workspace.document(&asked.text_document).map(|document| {
        let lines = document.lines();
        let symbol = |Declaration { name, kind, heading, range, .. }| {
            let range = lines.range(&range);
            lsp::DocumentSymbol::new(name, Some(heading), symbol_kind(kind), None, None, range, range, None)
        };
        Vec::from_iter(services::outline(&document.source).into_iter().map(symbol)).into()
    }))
}

pub fn formatting(workspace: &Workspace, asked: lsp::DocumentFormattingParams) -> Answer<Vec<lsp::TextEdit>> {
    Ok(workspace.document(&asked.text_document).and_then(|document| {
        let (old, new) = (document.source.text(), services::format(&document.source).ok()?);
        let edit = (new != old).then_some(Edit { range: 0..old.len(), text: new });
        Some(document.lines().edits(Vec::from_iter(edit)))
    }))
}
