//! What the names at the prompt mean.

use super::outline::{Declaration, DeclarationKind, outline};
use crate::elaborate::Entity;
use crate::rules::print::show_type;
use crate::rules::{Class, Type};
use crate::text::Span;
use crate::{Diagnostics, Program};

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
