//! What the word at the cursor could become.
//!
//! The word is replaced by `_`, and its sentence is closed if need be. The type checker then says what may stand there.

use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::index::{Index, role_of};
use super::signature::openings;
use super::visible::{Visible, imports, visible};
use super::{Project, first_word};
use crate::Source;
use crate::elaborate::{MODULES, Role, Wanted, embedded_module};
use crate::services::Stem;
use crate::services::outline::{Declaration, DeclarationKind, module_comment, outline};
use crate::syntax::salvage;
use crate::syntax::scan::{self, Token, TokenKind};
use crate::text::FileId;

/// What sort of thing a [`Suggestion`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SuggestionKind {
    /// A declared name, or a module.
    Declared(DeclarationKind),
    /// A variable or a bound name.
    Variable,
    /// A part of a path.
    Folder,
    /// Such as `where`.
    Keyword,
}

/// A word to offer.
pub struct Suggestion {
    /// The whole of it.
    pub word: String,
    /// What sort of thing it is.
    pub kind: SuggestionKind,
    /// Its declaration or its type, if it has one.
    pub heading: String,
    /// What stands above its declaration.
    pub comment: String,
}

const MODULE: SuggestionKind = SuggestionKind::Declared(DeclarationKind::Import);

impl Suggestion {
    fn bare(word: &str, kind: SuggestionKind) -> Suggestion {
        Suggestion { word: word.to_owned(), kind, heading: String::new(), comment: String::new() }
    }

    fn declared(word: &str, Declaration { kind, heading, comment, .. }: &Declaration) -> Suggestion {
        let kind = SuggestionKind::Declared(*kind);
        Suggestion { word: word.to_owned(), kind, heading: heading.clone(), comment: comment.clone() }
    }
}

/// The bytes that have been typed of the word at `offset`, and the words that start so, with the nearest first.
pub fn suggestions(source: &Source, offset: usize, project: &dyn Project) -> (Range<usize>, Vec<Suggestion>) {
    let before = &source.text()[..offset];
    let sentence = scan::sentences(before).last().unwrap_or_default();
    let (typed, mut offered) = match sentence[..] {
        [Token { text: "import", .. }, path] if is_open(path, before) => files(source, &path.text[1..], project),
        _ if scan::tokens(before).last().is_some_and(|token| is_open(token, before)) => ("", Vec::new()),
        [word @ Token { text: "import", .. }] if word.end() < offset => ("", modules(source, project)),
        [Token { text: "import", .. }, name, ..] if sentence.last().is_some_and(|last| last.text != ".") => {
            (&before[name.start..], modules(source, project))
        }
        [.., last] if last.end() == offset && last.text.starts_with(char::is_numeric) => ("", Vec::new()),
        _ => words(source, offset, project),
    };
    let mut seen = FxHashSet::default();
    let is_type = |it: &Suggestion| matches!(it.kind, SuggestionKind::Declared(kind) if role_of(kind) == Role::Type);
    offered.retain(|it| it.word.starts_with(typed) && seen.insert((it.word.clone(), is_type(it))));
    (offset - typed.len()..offset, offered)
}

/// Whether `token` is a comment or a string that goes on after the end of `text`.
fn is_open(token: Token, text: &str) -> bool {
    let is_closed = || scan::tokens(&format!("{}x", token.text)).count() > 1;
    matches!(token.kind, TokenKind::Quoted | TokenKind::Comment) && token.end() == text.len() && !is_closed()
}

/// The names in `folder` of each place where an import is looked for, but for hidden ones and the importer's.
fn entries(importer: &Source, folder: &str, project: &dyn Project) -> Vec<String> {
    let places = importer.path().parent().into_iter().chain(project.folders().iter().map(|it| it.as_path()));
    let listing = |place: &Path| {
        let folder = place.join(folder);
        project.list(&folder).into_iter().filter(move |name| folder.join(name) != importer.path())
    };
    places.flat_map(listing).filter(|name| !name.starts_with('.')).collect()
}

fn files<'a>(importer: &Source, path: &'a str, project: &dyn Project) -> (&'a str, Vec<Suggestion>) {
    let (folder, typed) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let offer = |name: String| match name.ends_with('/') {
        true => Some(Suggestion::bare(&name, SuggestionKind::Folder)),
        false => name.ends_with(".talos").then(|| Suggestion::bare(&name, MODULE)),
    };
    (typed, entries(importer, folder, project).into_iter().filter_map(offer).collect())
}

fn modules(importer: &Source, project: &dyn Project) -> Vec<Suggestion> {
    let is_name = |stem: &&str| stem.starts_with(scan::starts_name) && first_word(stem, 0) == (0..stem.len());
    let entries = entries(importer, "", project);
    let own = entries.iter().filter_map(|name| name.strip_suffix(".talos")).filter(is_name);
    let embedded = MODULES[1..].iter().filter_map(|(name, _)| {
        Some(Suggestion { comment: module_comment(&embedded_module(name)?), ..Suggestion::bare(name, MODULE) })
    });
    own.map(|name| Suggestion::bare(name, MODULE)).chain(embedded).collect()
}

fn words<'a>(source: &'a Source, offset: usize, project: &dyn Project) -> (&'a str, Vec<Suggestion>) {
    let visible = visible(source, &imports(source, project));
    let stem = Stem::of(&source.text()[..offset], |stem| visible.iter().any(|it| it.name.starts_with(stem)));
    let hole = offset - stem.text.len();
    let index = Index::with_hole(&with_hole(source, hole..offset), Some(hole), project);
    let names = |roles: &[Role]| {
        let is_offered = |it: &&Visible| !it.is_synonym || stem.text.contains("::");
        let fitting = visible.iter().filter(is_offered).filter(|it| roles.contains(&role_of(it.declaration.kind)));
        Vec::from_iter(fitting.map(|it| Suggestion::declared(&it.name, &it.declaration)))
    };
    let keywords = stem.keywords().map(|keyword| Suggestion::bare(keyword, SuggestionKind::Keyword));
    let offered = match &index.survey.sightings.wanted {
        Some(Wanted::Field(Some(constructors))) => {
            let source = constructors.first().map(|first| index.survey.sources.get(first.file));
            let (declarations, mut is_wanted) = (source.map(outline).unwrap_or_default(), false);
            let fields = declarations.iter().filter(|it| {
                let is_field = it.kind == DeclarationKind::Field;
                is_wanted = is_wanted && is_field || constructors.iter().any(|own| own.start == it.range.start);
                is_wanted && is_field
            });
            fields.map(|field| Suggestion::declared(&field.name, field)).collect()
        }
        Some(Wanted::Field(None)) => names(&[Role::Field]),
        _ if stem.is_field => names(&[Role::Field]),
        Some(Wanted::Type) => names(&[Role::Type]),
        Some(Wanted::Term(homes)) => {
            let starts = homes.iter().map(|home| first_word(index.source.text(), home.start).start);
            variables(&index, starts).chain(names(&[Role::Value])).chain(keywords).collect()
        }
        None if source.text()[..hole].trim_end().ends_with(':') => names(&[Role::Type]),
        None => {
            let sentence = index.survey.doubts.iter().find(|doubt| (doubt.start..doubt.end).contains(&hole));
            let starts = sentence.into_iter().flat_map(|it| index.occurrences.range(it.start..it.end).map(|it| *it.0));
            variables(&index, starts).chain(names(&[Role::Value, Role::Type])).chain(keywords).collect()
        }
    };
    (stem.text, offered)
}

/// Those among the words at `starts`.
fn variables(index: &Index, starts: impl Iterator<Item = usize>) -> impl Iterator<Item = Suggestion> {
    let symbols = starts.filter_map(|start| index.occurrences.get(&start)).map(|occurrence| &occurrence.symbol);
    let mut variables = Vec::from_iter(symbols.filter(|it| it.role == Role::Variable && it.name != "_"));
    variables.sort_by_key(|variable| &variable.name);
    let offered = variables.into_iter();
    offered.map(|it| Suggestion { heading: it.heading.clone(), ..Suggestion::bare(&it.name, SuggestionKind::Variable) })
}

/// `source` with a `_` for the word that starts with the bytes `typed`, in a sentence that can be read if possible.
fn with_hole(source: &Source, typed: Range<usize>) -> Source {
    let before = [&source.text()[..typed.start], "_"].concat();
    let after = source.text()[typed.end..].trim_start_matches(|it: char| it.is_alphanumeric() || "_'".contains(it));
    let closers: String = openings(&before).iter().rev().map(|opening| opening.closer).collect();
    // The second and the last are for the field of an update.
    let endings = [String::new(), " = _".to_owned(), format!("{closers}. "), format!(" = _{closers}. ")];
    let is_read = |text: &String| {
        salvage(FileId::default(), text).lost.iter().all(|lost| !(lost.start..lost.end).contains(&typed.start))
    };
    let text = endings.iter().map(|ending| [&before, ending, after].concat()).find(is_read);
    Source::new(source.path(), text.unwrap_or_else(|| [&before, after].concat()))
}
