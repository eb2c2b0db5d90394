//! The standard library, which is embedded in the binary.

use std::path::Path;

use crate::text::Source;

pub const FOLDER: &str = "<prelude>";

macro_rules! modules {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../prelude/", $name, ".talos")))),*]
    };
}

/// The first is always in scope.
pub const MODULES: [(&str, &str); 17] = modules![
    "core",
    "lists",
    "sorting",
    "option",
    "streams",
    "dict",
    "set",
    "text",
    "io",
    "json",
    "csv",
    "search",
    "constraints",
    "strings",
    "integers",
    "maps",
    "sets"
];

/// A name of the prelude that ends in a prime is not exported, so a new helper clashes with no program's imports.
pub fn is_helper(name: &str) -> bool {
    name.ends_with('\'')
}

pub fn is_embedded(source: &Source) -> bool {
    source.path().starts_with(FOLDER)
}

/// The name of the module of the prelude that `source` is, or is a copy of.
pub fn module_name(source: &Source) -> Option<&'static str> {
    MODULES.iter().find(|(_, text)| *text == source.text()).map(|(name, _)| *name)
}

/// The tests of an embedded module come last, and no program should wait for those.
pub fn text_to_load(source: &Source) -> &str {
    let text = source.text();
    is_embedded(source).then(|| text.find("\n?- ")).flatten().map_or(text, |start| &text[..start])
}

pub fn embedded_module(name: &str) -> Option<Source> {
    let (_, text) = MODULES.iter().find(|(module, _)| *module == name)?;
    Some(Source::new(Path::new(FOLDER).join(format!("{name}.talos")), text))
}
