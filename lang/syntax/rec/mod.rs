//! The format of the Rewrite Engines Competition, in its 2017 and 2019 dialects.

mod tokens;

pub use tokens::{END, Token, TokenKind, tokens};

use super::tree::{Name, Tree};
use crate::stack::deep;
use crate::text::{Code, FileId, Problem, Sources, Span};

/// A name applied to its parts.
pub type RecTerm = Tree<String>;

#[derive(Debug)]
pub struct Operation {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub result: Name,
    pub is_constructor: bool,
}

#[derive(Debug)]
pub struct Condition {
    pub left: RecTerm,
    pub right: RecTerm,
    pub equal: bool,
}

#[derive(Debug)]
pub struct Rewrite {
    pub left: RecTerm,
    pub right: RecTerm,
    pub conditions: Vec<Condition>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Entry {
    /// The file of a specification that a header of 2019 names.
    Import(Name),
    Sort(Name),
    Operation(Operation),
    Variables(Vec<Name>, Name),
    Rewrite(Rewrite),
    Eval(RecTerm),
    Meta(Span),
}

/// Reads the tokens of `file`, among which those of other files stand in the place of each `#include`.
pub fn parse_rec(file: FileId, tokens: &[Token], sources: &Sources) -> Result<Vec<Entry>, Problem> {
    let mut reader = Reader::new(file, tokens, sources);
    reader.entries().map_err(|problem| reader.older_syntax().unwrap_or(problem))
}

/// The text of `file` as one term, if that is all it is.
pub fn parse_rec_term(file: FileId, sources: &Sources) -> Option<RecTerm> {
    let tokens = tokens(file, sources.get(file).text()).ok()?;
    let mut reader = Reader::new(file, &tokens, sources);
    reader.term().ok().filter(|_| reader.kind().is_none())
}

struct Reader<'a> {
    tokens: &'a [Token],
    sources: &'a Sources,
    position: usize,
    end: Span,
}

impl<'a> Reader<'a> {
    fn new(file: FileId, tokens: &'a [Token], sources: &'a Sources) -> Self {
        let length = sources.get(file).text().len();
        Reader { tokens, sources, position: 0, end: Span { file, start: length, end: length } }
    }

    fn kind(&self) -> Option<TokenKind> {
        self.tokens.get(self.position).map(|token| token.kind)
    }

    fn span(&self, position: usize) -> Span {
        self.tokens.get(position).map_or(self.end, |token| token.span)
    }

    /// Empty at the end of the text.
    fn token(&self) -> &'a str {
        self.sources.snippet(self.span(self.position))
    }

    fn advance(&mut self) -> &'a str {
        let passed = self.token();
        self.position += 1;
        passed
    }

    /// From `first` to the token that was last read.
    fn since(&self, first: Span) -> Span {
        let last = self.span(self.position - 1);
        // An `#include` may stand anywhere, so the two ends may be in different files.
        if last.file == first.file && last.end >= first.end { first.to(last) } else { first }
    }

    fn entries(&mut self) -> Result<Vec<Entry>, Problem> {
        let (mut entries, mut section) = (Vec::new(), "");
        while let Some(kind) = self.kind() {
            match kind {
                TokenKind::Section => section = self.advance(),
                TokenKind::Header => self.header(&mut entries)?,
                TokenKind::Meta => {
                    entries.push(Entry::Meta(self.span(self.position)));
                    self.advance();
                }
                TokenKind::Name | TokenKind::Symbol | TokenKind::Include => entries.push(self.entry(section)?),
            }
        }
        Ok(entries)
    }

    fn entry(&mut self, section: &str) -> Result<Entry, Problem> {
        Ok(match section {
            "SORTS" => Entry::Sort(self.name("a sort")?),
            "CONS" | "OPNS" => Entry::Operation(self.operation(section == "CONS")?),
            "VARS" => Entry::Variables(self.names_until(":", "a variable or `:`")?, self.name("a sort")?),
            "RULES" => Entry::Rewrite(self.rewrite()?),
            "EVAL" => Entry::Eval(self.term()?),
            _ => return Err(self.unexpected("`REC-SPEC` or a section such as `SORTS`")),
        })
    }

    /// The likely cause of a syntax error in a file that has the heading `OPS`.
    fn older_syntax(&self) -> Option<Problem> {
        let heading = self.tokens.iter().find(|token| self.sources.snippet(token.span) == "OPS")?;
        let message = "`OPS` belongs to REC's syntax of 2008, and only those of 2017 and 2019 are read";
        let problem = Problem::error(Code::Syntax, heading.span, message);
        Some(problem.hint("list constructors under `CONS`, other operations under `OPNS`, and terms under `EVAL`"))
    }

    fn accept(&mut self, token: &str) -> bool {
        self.token() == token && !self.advance().is_empty()
    }

    fn unexpected(&self, wanted: &str) -> Problem {
        let found = match self.token() {
            "" => "the end of the file".to_owned(),
            token => format!("`{}`", token.escape_debug()),
        };
        Problem::error(Code::Syntax, self.span(self.position), format!("expected {wanted}, found {found}"))
    }

    fn require(&mut self, token: &str) -> Result<(), Problem> {
        if self.accept(token) { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    fn at_name(&self) -> bool {
        self.kind() == Some(TokenKind::Name)
    }

    fn name(&mut self, wanted: &str) -> Result<Name, Problem> {
        if !self.at_name() {
            return Err(self.unexpected(wanted));
        }
        Ok(Name { span: self.span(self.position), text: self.advance().to_owned() })
    }

    fn names_until(&mut self, end: &str, wanted: &str) -> Result<Vec<Name>, Problem> {
        let mut names = Vec::new();
        while !self.accept(end) {
            names.push(self.name(wanted)?);
            self.accept(",");
        }
        Ok(names)
    }

    fn header(&mut self, entries: &mut Vec<Entry>) -> Result<(), Problem> {
        self.advance();
        self.name("the name of the specification")?;
        if self.accept(":") {
            while self.at_name() {
                let Name { text, span } = self.name("a specification")?;
                entries.push(Entry::Import(Name { text: text.to_lowercase() + ".rec", span }));
            }
        }
        Ok(())
    }

    fn operation(&mut self, is_constructor: bool) -> Result<Operation, Problem> {
        let name = self.name("an operation")?;
        self.require(":")?;
        let parameters = self.names_until("->", "a sort or `->`")?;
        Ok(Operation { name, parameters, result: self.name("a sort")?, is_constructor })
    }

    fn rewrite(&mut self) -> Result<Rewrite, Problem> {
        let left = self.term()?;
        self.require("->")?;
        let right = self.term()?;
        let mut conditions = Vec::new();
        while self.at_condition(if conditions.is_empty() { "if" } else { "and-if" }) {
            self.advance();
            let left = self.term()?;
            let equal = self.accept("=") || self.accept("-><-");
            if !equal && !self.accept("<>") && !self.accept("->/<-") {
                return Err(self.unexpected("`=`, `<>`, `-><-` or `->/<-`"));
            }
            conditions.push(Condition { left, right: self.term()?, equal });
        }
        Ok(Rewrite { span: self.since(left.span), left, right, conditions })
    }

    /// `if(` starts the next rule, of an operation called `if`.
    fn at_condition(&self, keyword: &str) -> bool {
        self.token() == keyword && self.sources.snippet(self.span(self.position + 1)) != "("
    }

    fn term(&mut self) -> Result<RecTerm, Problem> {
        let Name { text, span } = self.name("a term")?;
        let mut parts = Vec::new();
        if self.accept("(") && !self.accept(")") {
            parts.push(deep(|| self.term())?);
            while self.accept(",") || self.accept(";") {
                parts.push(deep(|| self.term())?);
            }
            self.require(")")?;
        }
        Ok(Tree { form: text, parts, span: self.since(span) })
    }
}
