//! What a file declares, found from its tokens alone, so that a half-written file has an outline too.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::elaborate::{embedded_module, find_module, is_embedded, is_helper};
use crate::rules::print::show_type;
use crate::syntax;
use crate::syntax::scan::{self, Token, TokenKind};
use crate::text::{Location, Sources, Span};
use crate::{Diagnostics, Program, Source};

/// What sort of thing a name is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    /// `import`.
    Import,
    /// `data`.
    Type,
    /// One of a type's constructors.
    Constructor,
    /// A function, an operator of a type, or a relation.
    Function,
    /// A lemma or a property.
    Claim,
}

/// A declared name.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// The name.
    pub name: String,
    /// What sort of thing it is.
    pub kind: DeclarationKind,
    /// The sentence that declares it.
    pub heading: String,
    /// The comment lines just above that.
    pub comment: String,
    /// Its file.
    pub source: Source,
    /// The bytes of the name there.
    pub range: Range<usize>,
}

/// The declarations of one file, in order.
pub fn outline(source: &Source) -> Vec<Declaration> {
    let text = source.text();
    let tokens: Vec<Token> = scan::tokens(text).filter(|token| token.kind != TokenKind::Comment).collect();
    let starts_line = |token: &Token| text[..token.start].trim_end_matches([' ', '\t']).ends_with('\n');
    let opens = |token: &Token| {
        matches!(token.text, "import" | "data" | "nondeterministic" | "function" | "relation" | "lemma" | "property")
    };
    let (mut declarations, mut section) = (Vec::new(), "");
    for sentence in tokens.chunk_by(|before, token| before.text != "." && !(opens(token) && starts_line(token))) {
        let words: Vec<&str> = sentence.iter().map(|token| token.text).collect();
        let is_signature = words.iter().position(|&word| word == ":").is_some_and(|colon| {
            words[1..colon.max(1)]
                .iter()
                .all(|word| word.starts_with(|first: char| first.is_uppercase() || "_(,".contains(first)))
        });
        let (kind, position) = match words[..] {
            [word @ ("constructor" | "operator" | "end"), "."] => {
                section = word;
                continue;
            }
            ["import", _, ..] => (DeclarationKind::Import, 1),
            ["data", _, ..] => (DeclarationKind::Type, 1),
            ["nondeterministic", "function", _, ..] => (DeclarationKind::Function, 2),
            ["function" | "relation", _, ..] => (DeclarationKind::Function, 1),
            ["lemma" | "property", _, ..] => (DeclarationKind::Claim, 1),
            _ if section == "constructor" => (DeclarationKind::Constructor, 0),
            _ if section == "operator" && is_signature => (DeclarationKind::Function, 0),
            _ => continue,
        };
        section = if position > 0 { "" } else { section };
        let (name, above) = (sentence[position], text[..sentence[0].start].trim_end_matches([' ', '\t']));
        let mut comment: Vec<&str> = above
            .strip_suffix('\n')
            .unwrap_or("")
            .rsplit('\n')
            .map_while(|line| line.trim_start().strip_prefix('%'))
            .map(|line| line.trim_start_matches('%').trim())
            .collect();
        comment.reverse();
        let heading = text[sentence[0].start..sentence[sentence.len() - 1].end()]
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        let declaration = Declaration {
            name: name.text.to_owned(),
            kind,
            heading,
            comment: comment.join("\n"),
            source: source.clone(),
            range: name.start..name.end(),
        };
        declarations.extend(Some(declaration).filter(|_| name.kind == TokenKind::Word));
    }
    declarations
}

/// What a file can name: its own declarations, then those of its imports, then the core prelude's.
pub fn visible(
    source: &Source,
    folders: &[PathBuf],
    mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
) -> Vec<Declaration> {
    let own = outline(source);
    let imports = own.iter().filter(|declaration| declaration.kind == DeclarationKind::Import);
    let imported =
        imports.filter_map(|import| find_module(source.path(), (&import.name, false), folders, &mut read).ok());
    let mut others = Vec::from_iter(imported.chain(embedded_module("core")).flat_map(|source| outline(&source)));
    others.retain(|declaration| !(is_embedded(&declaration.source) && is_helper(&declaration.name)));
    own.into_iter().chain(others).filter(|declaration| declaration.kind != DeclarationKind::Import).collect()
}

/// The declarations of the type and of the function or constructor that `name` means in a query.
pub fn documentation(program: &Program, name: &str) -> Vec<Declaration> {
    let world = &program.world;
    let declared = |span: Span| {
        let source = world.sources.get(span.file);
        let from_outline = outline(source)
            .into_iter()
            .find(|declaration| declaration.range.start == span.start && declaration.name == name);
        let heading = || format!("{name} : {}", program.type_of(name).unwrap_or_default());
        from_outline.unwrap_or_else(|| Declaration {
            name: name.to_owned(),
            kind: DeclarationKind::Function,
            heading: heading(),
            comment: String::new(),
            source: source.clone(),
            range: span.start..span.end,
        })
    };
    world.scope.places(name).into_iter().map(declared).collect()
}

/// The type of the variable or bound name `name` in the equation or query at byte `offset` of the first file.
pub fn variable_type(program: &Program, name: &str, offset: usize) -> Option<String> {
    let (world, system) = (&program.world, &program.world.system);
    let rules = system.functions.iter().flat_map(|function| {
        function.rules.iter().map(|rule| (rule.span, &rule.variables, &function.type_variables[..]))
    });
    let claims =
        system.claims.iter().flat_map(|claim| &claim.equations).map(|rule| (rule.span, &rule.variables, &[][..]));
    let queries = world.queries.iter().map(|checked| (checked.query.span, &checked.query.variables, &[][..]));
    let (_, variables, names) = rules
        .chain(claims)
        .chain(queries)
        .find(|(span, ..)| world.roots.first() == Some(&span.file) && (span.start..=span.end).contains(&offset))?;
    variables.iter().find(|variable| variable.name == name).map(|variable| show_type(system, &variable.ty, names))
}

/// The bytes of a location in its file's text.
pub fn range_of(location: &Location) -> Range<usize> {
    location.range()
}

/// The text of a Talos file, laid out afresh. Only white space changes.
pub fn format(source: &Source) -> Result<String, Diagnostics> {
    let mut sources = Sources::default();
    let file = sources.add(source.clone());
    syntax::parse_file(file, source.text())
        .and_then(|_| syntax::format(file, source.text()))
        .map_err(|problems| Diagnostics::new(problems, &sources))
}
