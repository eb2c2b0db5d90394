//! The imports of a file and the names that it can use, from outlines alone.

use std::ops::Range;

use super::Project;
use crate::Source;
use crate::elaborate::{embedded_module, find_module, rank};
use crate::services::outline::{Declaration, DeclarationKind, module_name, outline};
use crate::syntax::literals::unquote;
use crate::syntax::scan;

/// The types that the core prelude has without declaring them.
const BUILT_IN_TYPES: [(&str, &str); 3] =
    [("char", "A Unicode character."), ("int", "An integer of any size."), ("float", "A finite IEEE double.")];

pub struct Import {
    /// The bytes of the name or of the path.
    pub target: Range<usize>,
    /// The bytes of the name after `as`.
    pub qualifier: Option<Range<usize>>,
    pub module: Source,
}

/// A declaration, under one of the names that it has in some file.
pub struct Visible {
    pub name: String,
    pub declaration: Declaration,
    /// Whether this is a second name, such as `core::length`.
    pub is_synonym: bool,
}

/// The imports that lead to a file, and then the core prelude, which has no bytes.
pub fn imports(source: &Source, project: &dyn Project) -> Vec<Import> {
    let found = |Declaration { name, range, .. }: Declaration| {
        let path = name.strip_prefix('"').filter(|rest| rest.ends_with('"')).and_then(|_| unquote(&name));
        let target = (path.as_deref().unwrap_or(&name), path.is_some());
        let module = find_module(source.path(), target, project.folders(), &mut |path| project.read(path)).ok()?;
        let mut rest = scan::code(&source.text()[range.end..]);
        let qualifier = rest.next().filter(|token| token.text == "as").and_then(|_| rest.next());
        let qualifier = qualifier.filter(|token| token.kind == scan::TokenKind::Word);
        Some(Import {
            qualifier: qualifier.map(|it| range.end + it.start..range.end + it.end()),
            target: range,
            module,
        })
    };
    let core = embedded_module("core").map(|module| Import { target: 0..0, qualifier: None, module });
    outline(source).into_iter().filter(|it| it.kind == DeclarationKind::Import).filter_map(found).chain(core).collect()
}

impl Import {
    /// What stands before the `::` of its names in `importer`.
    pub fn prefix(&self, importer: &Source) -> String {
        self.qualifier.clone().map_or_else(|| module_name(&self.module), |it| importer.text()[it].to_owned())
    }

    fn declarations(&self) -> Vec<Declaration> {
        let built_in = |(name, comment): &(&str, &str)| Declaration {
            name: (*name).to_owned(),
            kind: DeclarationKind::Type,
            is_private: false,
            heading: (*name).to_owned(),
            comment: (*comment).to_owned(),
            source: self.module.clone(),
            range: 0..0,
        };
        let built_in = BUILT_IN_TYPES.iter().filter(|_| self.target.is_empty()).map(built_in);
        outline(&self.module).into_iter().filter(Declaration::is_exported).chain(built_in).collect()
    }
}

/// A declaration comes before those that it shadows.
pub fn visible(source: &Source, imports: &[Import]) -> Vec<Visible> {
    let plain = |declaration: Declaration| Visible { name: declaration.name.clone(), declaration, is_synonym: false };
    let own = outline(source).into_iter().filter(|it| it.kind != DeclarationKind::Import);
    let (mut visible, mut imports) = (Vec::from_iter(own.map(plain)), Vec::from_iter(imports));
    imports.sort_by_key(|import| std::cmp::Reverse(rank(&import.module)));
    for import in imports {
        let (prefix, is_synonym) = (import.prefix(source), import.qualifier.is_none());
        for declaration in import.declarations() {
            let is_field = declaration.kind == DeclarationKind::Field;
            visible.extend((is_synonym || is_field).then(|| plain(declaration.clone())));
            if !is_field {
                visible.push(Visible { name: format!("{prefix}::{}", declaration.name), declaration, is_synonym });
            }
        }
    }
    visible
}
