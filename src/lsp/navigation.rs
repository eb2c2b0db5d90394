//! The requests about the symbol at the cursor: what it is, where it is declared and used, and a new name for it.

use std::collections::HashMap;
use std::rc::Rc;

use gen_lsp_types::{self as lsp, DocumentHighlightKind, Location};
use talos::services::editor::{self, Index, Occurrence, Symbol};

use super::document::Document;
use super::places::Lines;
use super::wire::Answer;
use super::workspace::{Cursor, Workspace};

fn occurrence<'a>(
    workspace: &'a Workspace,
    place: &lsp::TextDocumentPositionParams,
) -> Option<(&'a Document, &'a Occurrence)> {
    let Cursor { document, offset } = workspace.cursor(place)?;
    Some((document, workspace.index(document).at(offset)?))
}

pub fn hover(workspace: &Workspace, asked: lsp::HoverParams) -> Answer<lsp::Hover> {
    Ok(occurrence(workspace, &asked.text_document_position_params).map(
        |(document, Occurrence { range, symbol, .. })| {
            let text = format!("{}\n\n{}", symbol.heading, symbol.comment).trim_end().to_owned();
            let contents = lsp::MarkupContent::new(lsp::MarkupKind::PlainText, text);
            lsp::Hover::new(contents.into(), Some(document.lines().range(range)))
        },
    ))
}

pub fn definition(workspace: &Workspace, asked: lsp::DefinitionParams) -> Answer<lsp::DefinitionResponse> {
    let found = occurrence(workspace, &asked.text_document_position_params);
    let location = found.and_then(|(document, occurrence)| home(workspace, document, &occurrence.symbol));
    Ok(location.map(|location| lsp::Definition::from(location).into()))
}

fn home(workspace: &Workspace, asker: &Document, symbol: &Symbol) -> Option<Location> {
    Some(Location::new(workspace.uri(&symbol.source, asker)?, Lines::of(symbol.source.text()).range(&symbol.range)))
}

pub fn highlights(workspace: &Workspace, asked: lsp::DocumentHighlightParams) -> Answer<Vec<lsp::DocumentHighlight>> {
    Ok(occurrence(workspace, &asked.text_document_position_params).map(|(document, Occurrence { symbol, .. })| {
        let lines = document.lines();
        let highlight = |it: &Occurrence| {
            let kind = if it.is_declaration { DocumentHighlightKind::Write } else { DocumentHighlightKind::Read };
            lsp::DocumentHighlight::new(lines.range(&it.range), Some(kind))
        };
        workspace.index(document).occurrences_of(symbol).map(highlight).collect()
    }))
}

/// The symbol at the cursor as the files are now, since those that are not open may have changed unannounced.
fn fresh_symbol<'a>(
    workspace: &'a Workspace,
    place: &lsp::TextDocumentPositionParams,
) -> Option<(&'a Document, Rc<Symbol>)> {
    let Cursor { document, offset } = workspace.cursor(place)?;
    Some((document, Index::new(&document.source, workspace).at(offset)?.symbol.clone()))
}

pub fn references(workspace: &Workspace, asked: lsp::ReferenceParams) -> Answer<Vec<Location>> {
    let Some((document, symbol)) = fresh_symbol(workspace, &asked.text_document_position_params) else {
        return Ok(None);
    };
    let wants_home = asked.context.include_declaration;
    let mut locations = Vec::from_iter(wants_home.then(|| home(workspace, document, &symbol)).flatten());
    for source in workspace.files_around(document, &symbol, &symbol.spellings())? {
        let Some(uri) = workspace.uri(&source, document) else { continue };
        let (index, lines) = (Index::new(&source, workspace), Lines::of(source.text()));
        let uses = index.occurrences_of(&symbol).filter(|it| !it.is_declaration);
        locations.extend(uses.map(|it| Location::new(uri.clone(), lines.range(&it.range))));
    }
    Ok(Some(locations))
}

pub fn prepare_rename(workspace: &Workspace, asked: lsp::PrepareRenameParams) -> Answer<lsp::PrepareRenameResult> {
    let Some((document, found)) = occurrence(workspace, &asked.text_document_position_params) else { return Ok(None) };
    editor::why_fixed(&found.symbol).map_or_else(|| Ok(Some(document.lines().range(&found.range).into())), Err)
}

pub fn rename(workspace: &Workspace, asked: lsp::RenameParams) -> Answer<lsp::WorkspaceEdit> {
    let Some((document, symbol)) = fresh_symbol(workspace, &asked.text_document_position_params) else {
        return Ok(None);
    };
    editor::why_fixed(&symbol).map_or(Ok(()), Err)?;
    // A relation `from` a file may have a constant in its cells that its own file never spells.
    let files = workspace.files_around(document, &symbol, &[&symbol.name, &asked.new_name, "from"])?;
    let mut changes = HashMap::new();
    for (source, edits) in files.iter().zip(editor::rename(&symbol, &asked.new_name, &files, workspace)?) {
        if !edits.is_empty() {
            let uri =
                workspace.uri(source, document).ok_or_else(|| format!("{} has no URI", source.path().display()))?;
            changes.insert(uri, Lines::of(source.text()).edits(edits));
        }
    }
    Ok(Some(lsp::WorkspaceEdit { changes: Some(changes), ..Default::default() }))
}
