//! What the names in a file or at the prompt mean.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::outline::{Declaration, DeclarationKind, outline};
use crate::elaborate::{self, Entity, embedded_module, find_module, rank};
use crate::rules::print::show_type;
use crate::rules::{Class, Type};
use crate::syntax::literals::unquote;
use crate::syntax::scan::{self, TokenKind};
use crate::text::Span;
use crate::{Diagnostics, Program, Source};

/// The file that an `import` of the outline means, and the name after its `as`.
pub fn imported<'a>(
    import: &'a Declaration,
    folders: &[PathBuf],
    read: &mut dyn FnMut(&Path) -> io::Result<Vec<u8>>,
) -> Option<(Source, Option<&'a str>)> {
    let path = import.name.strip_prefix('"').filter(|rest| rest.ends_with('"')).and_then(|_| unquote(&import.name));
    let target = (path.as_deref().unwrap_or(&import.name), path.is_some());
    let source = find_module(import.source.path(), target, folders, read).ok()?;
    let mut rest = scan::tokens(&import.source.text()[import.range.end..]).filter(|it| it.kind != TokenKind::Comment);
    let qualifier = rest.next().filter(|token| token.text == "as").and_then(|_| rest.next());
    Some((source, qualifier.map(|token| token.text)))
}

/// A declaration, under one of the names that it has in some file.
pub struct Visible {
    /// With that name.
    pub declaration: Declaration,
    /// Whether this is a second name, such as `core::length`.
    pub is_synonym: bool,
}

/// What a file can name, with a declaration before those that it shadows.
pub fn visible(
    source: &Source,
    folders: &[PathBuf],
    mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
) -> Vec<Visible> {
    let plain = |declaration| Visible { declaration, is_synonym: false };
    let (imports, own): (Vec<_>, Vec<_>) =
        outline(source).into_iter().partition(|it| it.kind == DeclarationKind::Import);
    let mut modules = Vec::from_iter(imports.iter().filter_map(|import| imported(import, folders, &mut read)));
    modules.sort_by_key(|(module, _)| std::cmp::Reverse(rank(module)));
    modules.extend(embedded_module("core").map(|core| (core, None)));

    let mut visible = Vec::from_iter(own.into_iter().map(plain));
    for (module, qualifier) in modules {
        let stem = module.path().file_stem().unwrap_or_default().to_string_lossy();
        for declaration in outline(&module).into_iter().filter(|declaration| !declaration.is_private) {
            match declaration.kind {
                DeclarationKind::Import | DeclarationKind::Claim => {}
                DeclarationKind::Field => visible.push(plain(declaration)),
                _ => {
                    let name = format!("{}::{}", qualifier.unwrap_or(&stem), declaration.name);
                    let qualified = Declaration { name, ..declaration.clone() };
                    visible.extend(qualifier.is_none().then(|| plain(declaration)));
                    visible.push(Visible { declaration: qualified, is_synonym: qualifier.is_none() });
                }
            }
        }
    }
    visible
}

/// The declarations of the type and of the function or constructor that `name` means in a query.
pub fn documentation(program: &Program, name: &str) -> Vec<Declaration> {
    let (world, plain) = (&program.world, name.split_once("::").map_or(name, |(_, plain)| plain));
    let declared = |span: Span| {
        let source = world.sources.get(span.file);
        let from_outline = outline(source)
            .into_iter()
            .find(|declaration| declaration.range.start == span.start && declaration.name == plain);
        from_outline.unwrap_or_else(|| Declaration {
            name: name.to_owned(),
            kind: DeclarationKind::Function,
            is_private: false,
            heading: format!("{name} : {}", program.type_of(name).unwrap_or_default()),
            comment: String::new(),
            source: source.clone(),
            range: span.start..span.end,
        })
    };
    world.scope.places(name).into_iter().map(declared).collect()
}

/// The type of a term. That of a numeric function by itself keeps its variables, where a use would decide them.
pub fn general_type(program: &Program, text: &str) -> Result<String, Diagnostics> {
    let world = &program.world;
    let template = match world.scope.value(text.trim_end_matches('.').trim(), Span::default()) {
        Ok(Some(Entity::Function(id))) => world.generics.templates.get(&id),
        _ => None,
    };
    let Some(template) = template else { return program.type_of(text) };
    let bound = |(class, name): (Option<Class>, &String)| Some(format!("{name}:{}", class?.name()?));
    let bounds = Vec::from_iter(template.classes().into_iter().zip(&template.type_variables).filter_map(bound));
    let whole = Type::arrows(&template.parameters, template.result.clone());
    let shown = show_type(&world.system, &whole, &template.type_variables);
    Ok(if bounds.is_empty() { shown } else { format!("{shown} where {}", bounds.join(", ")) })
}

/// What a word means that only its own sentence can explain.
pub enum Local {
    /// A variable or a bound name: the bytes that bind it or first use it, and its type.
    Variable(Range<usize>, String),
    /// A field, as the first constructor that has it declares it.
    Field(Declaration),
}

/// What `word` means at byte `offset` of the first file of `program`.
pub fn local(program: &Program, word: &str, offset: usize) -> Option<Local> {
    let sources = &program.world.sources;
    match program.world.local_at(offset)? {
        elaborate::Local::Variable(span, ty) => Some(Local::Variable(span.start..span.end, ty)),
        elaborate::Local::Field(constructors) => {
            let first = constructors.first()?;
            let mut fields =
                outline(sources.get(first.file)).into_iter().filter(|it| it.kind == DeclarationKind::Field);
            fields.find(|field| field.range.start > first.start && field.name == word).map(Local::Field)
        }
    }
}
