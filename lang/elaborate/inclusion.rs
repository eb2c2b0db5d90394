//! Gathers a REC specification from its files.

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::imports::{ReadFile, tidy};
use crate::stack::deep;
use crate::syntax::rec::{END, Entry, Token, TokenKind, parse_rec, tokens};
use crate::syntax::tree::Name;
use crate::text::{Code, FileId, Problem, Source, Sources};

/// A few files that each include the next twice would otherwise fill the memory.
const MOST_REPEATED_TOKENS: usize = 1_000_000;

/// The entries of `file`, and of all that it includes.
pub(super) fn gather(sources: &mut Sources, file: FileId, read: ReadFile) -> Result<Vec<Entry>, Problem> {
    let mut inclusion = Inclusion {
        known: FxHashMap::from_iter([(tidy(sources.get(file).path()), file)]),
        sources,
        read,
        taken: FxHashSet::default(),
        open: Vec::new(),
        repeated_tokens: 0,
        entries: Vec::new(),
    };
    inclusion.specification(file, true)?;
    Ok(inclusion.entries)
}

struct Inclusion<'a, 'r> {
    sources: &'a mut Sources,
    read: ReadFile<'r>,
    known: FxHashMap<PathBuf, FileId>,
    taken: FxHashSet<FileId>,
    /// The chain of files that leads to the one at hand.
    open: Vec<FileId>,
    repeated_tokens: usize,
    entries: Vec<Entry>,
}

/// Tokens with every `#include` replaced.
#[derive(Default)]
struct Pasted {
    tokens: Vec<Token>,
    /// The last heading among them.
    section: Option<Token>,
}

impl Pasted {
    fn push(&mut self, token: Token) {
        if token.kind == TokenKind::Section {
            self.section = Some(token);
        }
        self.tokens.push(token);
    }
}

impl Inclusion<'_, '_> {
    /// A specification that is named in a header of 2019 gives its declarations, but not its terms.
    fn specification(&mut self, file: FileId, with_terms: bool) -> Result<(), Problem> {
        let mut pasted = Pasted::default();
        self.paste(file, &mut pasted)?;
        self.open.push(file);
        for entry in parse_rec(file, &pasted.tokens, self.sources)? {
            match entry {
                Entry::Import(name) => {
                    let imported = self.find(&name)?;
                    if !self.taken.contains(&imported) {
                        deep(|| self.specification(imported, false))?;
                    }
                }
                Entry::Eval(_) | Entry::Meta(_) if !with_terms => {}
                _ => self.entries.push(entry),
            }
        }
        self.open.pop();
        Ok(())
    }

    fn paste(&mut self, file: FileId, pasted: &mut Pasted) -> Result<(), Problem> {
        let own = tokens(file, self.sources.get(file).text())?;
        if !self.taken.insert(file) {
            // A file with sections of its own is a library, which several others may need.
            if own.iter().any(|token| token.kind == TokenKind::Section) {
                return Ok(());
            }
            self.repeated_tokens += own.len();
        }
        self.open.push(file);
        for token in own {
            match token.kind {
                TokenKind::Include => deep(|| self.include(token, pasted))?,
                _ => pasted.push(token),
            }
        }
        self.open.pop();
        Ok(())
    }

    fn include(&mut self, directive: Token, pasted: &mut Pasted) -> Result<(), Problem> {
        let span = directive.span;
        if self.repeated_tokens > MOST_REPEATED_TOKENS {
            let message = format!("files that are included again add more than {MOST_REPEATED_TOKENS} tokens");
            return Err(Problem::error(Code::TooLarge, span, message));
        }
        let name = Name { text: self.sources.snippet(span).trim_matches('"').to_owned(), span };
        let (file, outer) = (self.find(&name)?, pasted.section);
        self.paste(file, pasted)?;
        // The end of an included specification is not the end of this one.
        let has_ended = pasted.section.is_some_and(|heading| self.sources.snippet(heading.span) == END);
        if let Some(heading) = outer.filter(|_| has_ended) {
            pasted.push(heading);
        }
        Ok(())
    }

    fn find(&mut self, name: &Name) -> Result<FileId, Problem> {
        let includer = self.sources.get(name.span.file).path();
        let beside = tidy(&includer.with_file_name(&name.text));
        let in_library = tidy(&includer.with_file_name("..").join("REC-LIB").join(&name.text));
        let found = match self.file_at(&beside) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => self.file_at(&in_library),
            found => found,
        };
        let file = found.map_err(|error| {
            Problem::error(Code::UnreadableFile, name.span, format!("cannot include {}: {error}", beside.display()))
        })?;
        if self.open.contains(&file) {
            let message = format!("{} includes itself", self.sources.get(file).path().display());
            return Err(Problem::error(Code::ImportCycle, name.span, message));
        }
        Ok(file)
    }

    fn file_at(&mut self, path: &Path) -> io::Result<FileId> {
        if let Some(&file) = self.known.get(path) {
            return Ok(file);
        }
        let file = self.sources.add(Source::new(path, (self.read)(path)?));
        self.known.insert(path.to_owned(), file);
        Ok(file)
    }
}
