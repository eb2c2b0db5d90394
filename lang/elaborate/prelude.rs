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
pub const MODULES: [(&str, &str); 10] =
    modules!["core", "lists", "sorting", "option", "streams", "integers", "maps", "sets", "strings", "search"];

/// A name of the prelude that ends in a prime is not exported, so a new helper clashes with no program's imports.
pub fn is_helper(name: &str) -> bool {
    name.ends_with('\'')
}

pub fn is_embedded(source: &Source) -> bool {
    source.path().starts_with(FOLDER)
}

pub fn embedded_module(name: &str) -> Option<Source> {
    let (_, text) = MODULES.iter().find(|(module, _)| *module == name)?;
    Some(Source::new(Path::new(FOLDER).join(format!("{name}.talos")), text))
}
