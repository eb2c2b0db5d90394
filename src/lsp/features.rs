//! The answers to an editor's requests.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;

use serde_json::{Value, json};
use talos::services::{self, Declaration, DeclarationKind, Local, Stem, TokenKind, Visible};
use talos::{Diagnostic, Severity, Source};

use super::document::{Document, range, uri_of};

pub struct Request<'a> {
    pub document: &'a Document,
    pub offset: usize,
    pub visible: Vec<Visible>,
    /// The file of the import at the cursor.
    pub imported: Option<Source>,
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

    /// The name, variable or field at the cursor.
    fn word(&self) -> Option<(TokenKind, Range<usize>)> {
        use TokenKind::{Field, Keyword, Name, Variable};
        let words = services::tokens(self.text()).filter(|it| matches!(it.kind(), Name | Variable | Field | Keyword));
        words.map(|word| (word.kind(), word.range())).find(|(_, it)| (it.start..=it.end).contains(&self.offset))
    }

    fn local(&self) -> Option<Local> {
        let (_, bytes) = self.word()?;
        services::local(self.document.program.as_ref()?, &self.text()[bytes.clone()], bytes.start)
    }

    /// Types have their own name space. A name after `:`, `->`, `data` or `type` is taken for one.
    fn declaration(&self) -> Option<&Declaration> {
        let (_, bytes) = self.word().filter(|(kind, _)| *kind != TokenKind::Variable)?;
        let before = self.text()[..bytes.start].trim_end();
        let wants_type = [":", "->", "data", "type"].iter().any(|word| before.ends_with(word));
        let named = || self.visible.iter().map(|it| &it.declaration).filter(|it| it.name == self.text()[bytes.clone()]);
        named().find(|declaration| is_type(declaration) == wants_type).or_else(|| named().next())
    }
}

fn is_type(declaration: &Declaration) -> bool {
    matches!(declaration.kind, DeclarationKind::Type | DeclarationKind::Alias)
}

pub fn hover(request: &Request) -> Option<Value> {
    let (_, bytes) = request.word()?;
    let described = |declaration: &Declaration| format!("{}\n\n{}", declaration.heading, declaration.comment);
    let text = match request.local() {
        Some(Local::Variable(_, ty)) => format!("{} : {ty}", &request.text()[bytes.clone()]),
        Some(Local::Field(field)) => described(&field),
        None => described(request.declaration()?),
    };
    Some(json!({"contents": {"kind": "plaintext", "value": text.trim_end()}, "range": range(request.text(), bytes)}))
}

pub fn definition(request: &Request) -> Option<Value> {
    let (source, bytes) = match (&request.imported, request.local()) {
        (Some(source), _) => (source.clone(), 0..0),
        (_, Some(Local::Variable(bytes, _))) => (request.document.source.clone(), bytes),
        (_, Some(Local::Field(field))) => (field.source, field.range),
        (_, None) => request.declaration().map(|found| (found.source.clone(), found.range.clone()))?,
    };
    let uri = match source.path().strip_prefix("<prelude>") {
        Ok(name) => uri_of(&unpacked(name, source.text())?),
        Err(_) if source.path() == request.document.source.path() => request.document.uri.clone(),
        Err(_) => uri_of(source.path()),
    };
    Some(json!({"uri": uri, "range": range(source.text(), bytes)}))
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
        DeclarationKind::Alias => (25, 26),
        DeclarationKind::Constructor => (4, 9),
        DeclarationKind::Field => (5, 8),
        DeclarationKind::Function => (3, 12),
        DeclarationKind::Claim => (10, 7),
    }
}

pub fn completion(request: &Request) -> Option<Value> {
    const KEYWORD: u8 = 14;
    let begins_name = |stem: &str| request.visible.iter().any(|visible| visible.declaration.name.starts_with(stem));
    let stem = Stem::of(&request.text()[..request.offset], begins_name);
    let replaced = range(request.text(), request.offset - stem.text.len()..request.offset);
    let edit = |name: &str| json!({"range": replaced, "newText": name});
    let offered = request.visible.iter().filter(|visible| !visible.is_synonym || stem.text.contains("::"));
    let mut seen = BTreeSet::new();
    let names = offered.map(|visible| &visible.declaration).filter(|declaration| {
        declaration.kind != DeclarationKind::Claim
            && (declaration.kind == DeclarationKind::Field) == stem.is_field
            && declaration.name.starts_with(stem.text)
            && seen.insert((&declaration.name, is_type(declaration)))
    });
    let item = |Declaration { name, kind, heading, comment, .. }: &Declaration| json!({"label": name, "kind": kinds(*kind).0, "detail": heading, "documentation": comment, "textEdit": edit(name)});
    let keywords = stem.keywords().map(|keyword| json!({"label": keyword, "kind": KEYWORD}));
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
