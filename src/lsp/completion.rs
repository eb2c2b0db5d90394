//! The requests that help with typing: words to offer, and the signature of the call at the cursor.

use gen_lsp_types::{self as lsp, CompletionItemKind as Kind};
use talos::services::DeclarationKind;
use talos::services::editor::{self, Call, Suggestion, SuggestionKind};

use super::places::units;
use super::wire::Answer;
use super::workspace::{Cursor, Workspace};

fn unless_empty(text: String) -> Option<String> {
    (!text.is_empty()).then_some(text)
}

fn item_kind(kind: SuggestionKind) -> Kind {
    match kind {
        SuggestionKind::Declared(DeclarationKind::Import) => Kind::Module,
        SuggestionKind::Declared(DeclarationKind::Type) => Kind::Enum,
        SuggestionKind::Declared(DeclarationKind::Alias) => Kind::TypeParameter,
        SuggestionKind::Declared(DeclarationKind::Constructor) => Kind::Constructor,
        SuggestionKind::Declared(DeclarationKind::Field) => Kind::Field,
        SuggestionKind::Declared(DeclarationKind::Function) => Kind::Function,
        SuggestionKind::Declared(DeclarationKind::Claim) => Kind::Property,
        SuggestionKind::Variable => Kind::Variable,
        SuggestionKind::Folder => Kind::Folder,
        SuggestionKind::Keyword => Kind::Keyword,
    }
}

pub fn completion(workspace: &Workspace, asked: lsp::CompletionParams) -> Answer<lsp::CompletionResponse> {
    Ok(workspace.cursor(&asked.text_document_position_params).map(|Cursor { document, offset }| {
        let (typed, suggestions) = editor::suggestions(&document.source, offset, workspace);
        let range = document.lines().range(&typed);
        let item = |(rank, Suggestion { word, kind, heading, comment })| lsp::CompletionItem {
            text_edit: Some(lsp::TextEdit::new(range, word.clone()).into()),
            label: word,
            kind: Some(item_kind(kind)),
            detail: unless_empty(heading),
            documentation: unless_empty(comment).map(Into::into),
            sort_text: Some(format!("{rank:06}")),
            ..Default::default()
        };
        Vec::from_iter(suggestions.into_iter().enumerate().map(item)).into()
    }))
}

pub fn signature_help(workspace: &Workspace, asked: lsp::SignatureHelpParams) -> Answer<lsp::SignatureHelp> {
    let cursor = workspace.cursor(&asked.text_document_position_params);
    let call = cursor.and_then(|Cursor { document, offset }| editor::call_at(workspace.index(document), offset));
    Ok(call.map(|Call { callee, parameters, argument }| {
        let parameter = |bytes: std::ops::Range<usize>| {
            let [start, end] = [bytes.start, bytes.end].map(|offset| units(&callee.heading[..offset]));
            lsp::ParameterInformation::new((start, end).into(), None)
        };
        let signature = lsp::SignatureInformation {
            label: callee.heading.clone(),
            documentation: unless_empty(callee.comment.clone()).map(Into::into),
            parameters: Some(parameters.into_iter().map(parameter).collect()),
            active_parameter: None,
        };
        lsp::SignatureHelp::new(vec![signature], Some(0), Some((argument as u32).into()))
    }))
}
