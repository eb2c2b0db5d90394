//! The language of a file, as its name tells it.

use std::path::Path;

/// What a file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// Any file that is none of the others.
    Talos,
    /// A specification of the Rewrite Engines Competition.
    Rec,
    /// Twelf's signatures, theorems, queries and lists of files.
    Twelf,
}

impl Language {
    /// By the extension, in either case.
    pub fn of(path: &Path) -> Language {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("rec") => Language::Rec,
            Some("elf" | "thm" | "quy" | "cfg") => Language::Twelf,
            _ => Language::Talos,
        }
    }
}
