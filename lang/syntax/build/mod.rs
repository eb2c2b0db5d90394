//! pest's pairs to the surface tree.

mod children;
mod declarations;
mod goals;
mod terms;
mod types;

use self::children::Pair;
use super::tree::Name;
use crate::text::{FileId, Problem, Span};

pub(super) struct Builder {
    file: FileId,
    /// Where in the file the text of the pairs starts.
    pub offset: usize,
    pub problems: Vec<Problem>,
}

impl Builder {
    pub fn run<T>(file: FileId, build: impl FnOnce(&mut Builder) -> T) -> Result<T, Vec<Problem>> {
        let mut builder = Builder { file, offset: 0, problems: Vec::new() };
        let tree = build(&mut builder);
        if builder.problems.is_empty() { Ok(tree) } else { Err(builder.problems) }
    }

    fn span(&self, pair: &Pair) -> Span {
        Span { file: self.file, start: self.offset + pair.as_span().start(), end: self.offset + pair.as_span().end() }
    }

    fn name(&self, pair: Pair) -> Name {
        Name { text: pair.as_str().to_owned(), span: self.span(&pair) }
    }
}
