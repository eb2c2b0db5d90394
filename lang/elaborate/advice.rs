//! What an unknown name was probably meant to be.

use super::prelude::{MODULES, embedded_module, is_helper};
use super::scope::Scope;
use crate::syntax::parse_file;
use crate::syntax::tree::Module;
use crate::text::{FileId, Fix, Hint, Span, closest};

/// Names from Haskell and Prolog, each with its counterpart.
const FOREIGN_NAMES: [(&str, &str); 30] = [
    ("elem", "contains"),
    ("memberchk", "contains"),
    ("null", "is-empty"),
    ("nub", "distinct"),
    ("fromIntegral", "to-float"),
    ("fromInteger", "to-float"),
    ("toInteger", "to-int"),
    ("lookup", "associated"),
    ("concat-map", "flat-map"),
    ("filterMap", "filter-map"),
    ("ord", "char-code"),
    ("chr", "code-char"),
    ("pow", "power"),
    ("sortOn", "sort-on"),
    ("splitAt", "split-at"),
    ("zipWith", "zip-with"),
    ("intercalate", "join"),
    ("just", "some"),
    ("nothing", "none"),
    ("succ", "suc"),
    ("msort", "sort"),
    ("maplist", "map"),
    ("concatMap", "flat-map"),
    ("rem", "mod"),
    ("putStr", "print"),
    ("putStrLn", "print-line"),
    ("getLine", "read-line"),
    ("getContents", "read-input"),
    ("readFile", "read-file"),
    ("getArgs", "arguments"),
];

/// The same for `Data.Map` and `Data.Set`.
const FOREIGN_MEMBERS: [(&str, &str); 9] = [
    ("lookup", "get"),
    ("findWithDefault", "get-or"),
    ("member", "has-key"),
    ("member", "contains"),
    ("alter", "update"),
    ("elems", "values"),
    ("null", "is-empty"),
    ("map", "map-values"),
    ("map", "map-elements"),
];

fn module_with(name: &str, declares: impl Fn(&Module) -> bool) -> Option<&'static str> {
    let mut candidates = MODULES[1..].iter().filter(|(_, text)| text.contains(name) && !is_helper(name));
    candidates
        .find(|(_, text)| parse_file(FileId::default(), text).is_ok_and(|module| declares(&module)))
        .map(|(module, _)| *module)
}

fn import_hint(name: &str, module: &str) -> Hint {
    Hint::new(format!("`{name}` is in the prelude: add `import {module}.`"), [Fix::import(module)])
}

pub fn missing_type_import(name: &str) -> Option<Hint> {
    module_with(name, |module| module.data.iter().any(|data| data.name.text == name))
        .map(|module| import_hint(name, module))
}

fn missing_import(name: &str) -> Option<Hint> {
    let declares = |module: &Module| {
        let constructors = module.data.iter().flat_map(|data| &data.constructors);
        module
            .definitions
            .iter()
            .map(|definition| &definition.signature)
            .chain(constructors)
            .any(|own| own.name.text == name)
    };
    module_with(name, declares).map(|module| import_hint(name, module))
}

/// For a variable at `span` that was probably meant as the constructor `meant`.
pub fn constructor_hint(span: Span, meant: &str) -> Hint {
    Hint::did_you_mean(span, meant).because("a constructor is lower-case")
}

/// The type that a name from another language stands for, in any case.
pub fn foreign_type(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "nat" | "natural" | "number" => "number",
        "int" | "integer" => "int",
        "float" | "double" | "real" => "float",
        "bool" | "boolean" | "boole" => "boole",
        "char" => "char",
        "string" | "str" => "string",
        _ => return None,
    })
}

fn counterpart(name: &str) -> Option<&'static str> {
    FOREIGN_NAMES.iter().find(|(foreign, _)| *foreign == name).map(|(_, own)| *own)
}

/// The constructor that a variable with the name of one of Haskell's is likely to stand for.
pub fn foreign_constructor(variable: &str) -> Option<&'static str> {
    Some(match variable {
        "True" => "true",
        "False" => "false",
        "Just" | "Some" => "some",
        "Nothing" | "None" => "none",
        _ => return None,
    })
}

fn absent_feature(name: &str) -> Option<&'static str> {
    Some(match name {
        "halt" => "`:quit` leaves the prompt",
        "listing" => "`:doc NAME` shows a declaration at the prompt",
        "otherwise" => "`otherwise` ends an equation by itself, without `where`",
        "write" | "writeln" | "nl" => "a query prints its value; a program for `talos exec` has `print-line`, of `io`",
        "findall" | "bagof" | "setof" => "answers are collected in brackets, as in `[X when p(X)]`",
        "assert" | "assertz" | "asserta" | "retract" => "a clause is assumed for one goal, as in `p(1) => goal`",
        _ => return None,
    })
}

/// The names that can be seen from some place.
pub struct Advisor<'a> {
    pub scope: &'a Scope,
    pub locals: Vec<&'a str>,
    /// That of the unknown name.
    pub span: Span,
}

impl Advisor<'_> {
    fn is_declared(&self, name: &str) -> bool {
        !matches!(self.scope.value(name, Span::default()), Ok(None))
    }

    fn question(&self, meant: &str) -> Hint {
        Hint::did_you_mean(self.span, meant)
    }

    pub fn suggestion(&self, name: &str, stands_alone: bool) -> Option<Hint> {
        if let Some((qualifier, _)) = name.split_once("::") {
            return Some(self.qualified_suggestion(name, qualifier));
        }
        let mut letters = name.chars();
        let capitalised: String = letters.next()?.to_uppercase().chain(letters).collect();
        let as_variable = self.question(&capitalised).because("a variable starts with a capital");
        if self.locals.contains(&capitalised.as_str()) || stands_alone && name.len() <= 2 {
            return Some(as_variable);
        }
        let foreign = || {
            let own = counterpart(name)?;
            let Some(import) = missing_import(own).filter(|_| !self.is_declared(own)) else {
                return Some(self.question(own));
            };
            let both = import.fixes.into_iter().fold(Fix::respell(self.span, own), Fix::and);
            Some(Hint::new(format!("{} {}", self.question(own).text, import.text), [both]))
        };
        let misspelt = || {
            closest(name, self.scope.value_names().chain(self.locals.iter().copied())).map(|meant| self.question(meant))
        };
        let atom = (stands_alone && capitalised != name).then(|| {
            Hint::new(format!("{} A constant must be declared, as a constructor", as_variable.text), as_variable.fixes)
        });
        let qualified = self.scope.qualified_value(name).map(|meant| self.question(meant));
        qualified
            .or_else(|| missing_import(name))
            .or_else(|| self.subtraction(name))
            .or_else(foreign)
            .or_else(|| absent_feature(name).map(Hint::from))
            .or_else(misspelt)
            .or(atom)
    }

    fn qualified_suggestion(&self, name: &str, qualifier: &str) -> Hint {
        let members = self.scope.values_qualified_by(qualifier);
        let own = |(foreign, own): &(&str, &str)| {
            let own = format!("{qualifier}::{own}");
            members.iter().copied().find(|member| name.ends_with(&format!("::{foreign}")) && *member == own)
        };
        match FOREIGN_MEMBERS.iter().find_map(own).or_else(|| closest(name, members.iter().copied())) {
            Some(meant) => self.question(meant),
            None if members.is_empty() => {
                let import = embedded_module(qualifier).map(|_| Fix::import(qualifier));
                Hint::new(format!("no import is called `{qualifier}`"), import)
            }
            None => format!("`{qualifier}` is imported, but has no such name").into(),
        }
    }

    fn subtraction(&self, name: &str) -> Option<Hint> {
        let is_term = |part: &str| {
            part.starts_with(char::is_uppercase)
                || part.chars().count() == 1
                || self.locals.contains(&part)
                || self.is_declared(part)
        };
        let mut splits = name.match_indices('-').map(|(at, _)| (&name[..at], &name[at + 1..]));
        let (left, right) = splits.find(|(left, right)| is_term(left) && is_term(right))?;
        let spaced = format!("{left} - {right}");
        let text = format!("a hyphen before a letter is part of a name; to subtract, write `{spaced}`");
        Some(Hint::new(text, [Fix::respell(self.span, &spaced)]))
    }
}
