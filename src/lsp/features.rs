//! The answers to an editor's requests.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;

use serde_json::{Value, json};
use talos::services::{self, Declaration, DeclarationKind, KEYWORDS, TokenKind};
use talos::{Diagnostic, Severity, Source};

use super::document::{Document, range, uri_of};

pub struct Request<'a> {
    pub document: &'a Document,
    pub offset: usize,
    pub visible: Vec<Declaration>,
}

/// One about an imported file is shown at the top of this one.
pub fn diagnostic(source: &Source, diagnostic: &Diagnostic) -> Value {
    let location = diagnostic.location();
    let (bytes, place) = if location.path() == source.path() {
        (services::range_of(location), String::new())
    } else {
        (0..0, format!("{location}: "))
    };
    let severity = match diagnostic.severity() {
        Severity::Error => 1,
        Severity::Warning => 2,
        _ => 3,
    };
    let hints: String = diagnostic.hints().iter().map(|hint| format!("\nhint: {hint}")).collect();
    json!({"range": range(source.text(), bytes), "severity": severity, "code": diagnostic.code(), "source": "talos", "message": format!("{place}{}{hints}", diagnostic.message())})
}

impl Request<'_> {
    fn text(&self) -> &str {
        self.document.source.text()
    }

    /// The name or variable at the cursor.
    fn word(&self) -> Option<(&str, Range<usize>)> {
        self.word_at(self.offset)
    }

    fn word_at(&self, offset: usize) -> Option<(&str, Range<usize>)> {
        let mut words = services::tokens(self.text())
            .filter(|token| matches!(token.kind(), TokenKind::Name | TokenKind::Variable | TokenKind::Keyword));
        words
            .find(|token| (token.range().start..=token.range().end).contains(&offset))
            .map(|token| (&self.text()[token.range()], token.range()))
    }

    /// What a completion replaces. Names may hold hyphens, which an editor does not take for part of a word.
    fn typed(&self) -> Range<usize> {
        let before = &self.text()[..self.offset];
        // A hyphen joins a name only once a letter follows, so until then it may also be a subtraction.
        let hyphenated = before.strip_suffix('-').and_then(|stem| self.word_at(stem.len()));
        let begins_a_name = |(_, bytes): &(&str, Range<usize>)| {
            self.visible.iter().any(|declaration| declaration.name.starts_with(&before[bytes.start..]))
        };
        let word = hyphenated.filter(begins_a_name).or_else(|| self.word());
        word.map_or(self.offset, |(_, bytes)| bytes.start)..self.offset
    }

    /// Types have their own name space. A name after `:`, `->` or `data` is taken for one.
    fn declaration(&self) -> Option<&Declaration> {
        let (name, bytes) = self.word()?;
        let is_type = [":", "->", "data"].iter().any(|before| self.text()[..bytes.start].trim_end().ends_with(before));
        let named = || self.visible.iter().filter(|declaration| declaration.name == name);
        named().find(|declaration| (declaration.kind == DeclarationKind::Type) == is_type).or_else(|| named().next())
    }
}

pub fn hover(request: &Request) -> Option<Value> {
    let (name, bytes) = request.word()?;
    let variable =
        request.document.program.as_ref().and_then(|program| services::variable_type(program, name, request.offset));
    let declared =
        || request.declaration().map(|declaration| format!("{}\n\n{}", declaration.heading, declaration.comment));
    let text = variable.map(|ty| format!("{name} : {ty}")).or_else(declared)?;
    Some(json!({"contents": {"kind": "plaintext", "value": text.trim_end()}, "range": range(request.text(), bytes)}))
}

pub fn definition(request: &Request) -> Option<Value> {
    let Declaration { source, range: bytes, .. } = request.declaration()?;
    let uri = match source.path().strip_prefix("<prelude>") {
        Ok(name) => uri_of(&unpacked(name, source.text())?),
        Err(_) if source.path() == request.document.source.path() => request.document.uri.clone(),
        Err(_) => uri_of(source.path()),
    };
    Some(json!({"uri": uri, "range": range(source.text(), bytes.clone())}))
}

/// The prelude lives in the binary, so an editor is given a copy in the user's cache.
fn unpacked(name: &std::path::Path, text: &str) -> Option<PathBuf> {
    let folder =
        crate::files::user_folder("XDG_CACHE_HOME", ".cache")?.join(concat!("prelude-", env!("CARGO_PKG_VERSION")));
    std::fs::create_dir_all(&folder)
        .and_then(|()| std::fs::write(folder.join(name), text))
        .ok()
        .map(|()| folder.join(name))
}

/// The protocol's kinds of completion and of symbol.
fn kinds(kind: DeclarationKind) -> (u8, u8) {
    match kind {
        DeclarationKind::Import => (9, 2),
        DeclarationKind::Type => (13, 10),
        DeclarationKind::Constructor => (4, 9),
        DeclarationKind::Function => (3, 12),
        DeclarationKind::Claim => (10, 7),
    }
}

pub fn completion(request: &Request) -> Option<Value> {
    const KEYWORD: u8 = 14;
    let typed = request.typed();
    let replaced = range(request.text(), typed.clone());
    let edit = |name: &str| json!({"range": replaced, "newText": name});
    let mut seen = BTreeSet::new();
    let names = request.visible.iter().filter(|declaration| {
        declaration.kind != DeclarationKind::Claim
            && seen.insert((&declaration.name, declaration.kind == DeclarationKind::Type))
    });
    let names = names.filter(|declaration| declaration.name.starts_with(&request.text()[typed.clone()]));
    let item = |Declaration { name, kind, heading, comment, .. }: &Declaration| json!({"label": name, "kind": kinds(*kind).0, "detail": heading, "documentation": comment, "textEdit": edit(name)});
    let keywords = KEYWORDS
        .iter()
        .filter(|keyword| keyword.starts_with(&request.text()[typed.clone()]))
        .map(|keyword| json!({"label": keyword, "kind": KEYWORD}));
    Some(names.map(item).chain(keywords).collect())
}

pub fn symbols(request: &Request) -> Option<Value> {
    let symbol = |Declaration { name, kind, heading, range: bytes, .. }| {
        let range = range(request.text(), bytes);
        json!({"name": name, "detail": heading, "kind": kinds(kind).1, "range": range, "selectionRange": range})
    };
    Some(services::outline(&request.document.source).into_iter().map(symbol).collect())
}

pub fn formatting(request: &Request) -> Option<Value> {
    let formatted = services::format(&request.document.source).ok()?;
    let edit = json!({"range": range(request.text(), 0..request.text().len()), "newText": formatted});
    Some((formatted != request.text()).then_some(edit).into_iter().collect())
}
