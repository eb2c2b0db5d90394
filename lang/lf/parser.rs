//! Declarations, directives and terms. Fixities are looked up while parsing, so one item is read at a time.

use super::lexer::Token;
use super::signature::{Associativity, Fixity, Signature};
use crate::stack::deep;
use crate::syntax::tree::{Name, Tree};
use crate::text::{Code, Problem, Span};

pub type Term = Tree<Form>;

pub enum Form {
    Identifier(String),
    Type,
    Hole,
    Application,
    Arrow,
    Ascription,
    /// The type of the name, which may be a hole, and then the body.
    Lambda(String),
    Pi(String),
}

/// `name : ty = definition.`, with either part optional.
pub struct Declaration {
    pub name: Name,
    pub ty: Option<Term>,
    pub definition: Option<Term>,
}

pub enum Item {
    Declaration {
        declaration: Declaration,
        is_clause: bool,
        is_abbreviation: bool,
    },
    Fixity(Name, Fixity),
    NamePreference(Name, String),
    Deterministic(Vec<Name>),
    /// `None` is `*`.
    Query {
        expected: Option<u64>,
        tries: Option<u64>,
        goal: Term,
    },
    Solve {
        defines: Vec<Declaration>,
        name: Name,
        goal: Term,
    },
    Skipped {
        directive: Name,
        is_theorem: bool,
    },
}

impl Item {
    pub fn declared(&self) -> Vec<&Name> {
        match self {
            Item::Declaration { declaration, .. } => vec![&declaration.name],
            Item::Solve { defines, name, .. } => defines.iter().map(|define| &define.name).chain([name]).collect(),
            _ => Vec::new(),
        }
    }
}

/// Twelf's meta-theory, and what else has no bearing on typing or on depth-first search.
const SKIPPED: [&str; 21] = [
    "%mode",
    "%worlds",
    "%block",
    "%total",
    "%covers",
    "%terminates",
    "%reduces",
    "%unique",
    "%theorem",
    "%prove",
    "%establish",
    "%assert",
    "%trustme",
    "%freeze",
    "%thaw",
    "%subord",
    "%tabled",
    "%querytabled",
    "%keepTable",
    "%fquery",
    "%compile",
];

/// Those of them that state a meta-theorem. The others set one up, or ask for its proof.
const THEOREMS: [&str; 6] = ["%total", "%covers", "%terminates", "%reduces", "%unique", "%theorem"];

pub const JUXTAPOSITION: i32 = 10_001;
const ARROW: i32 = -1;

enum Operator {
    Named(Term),
    Juxtaposition,
    Arrow,
    BackArrow,
    Colon,
}

pub struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    position: usize,
    /// The bound names, which shadow operators.
    locals: rustc_hash::FxHashMap<&'a str, usize>,
}

type Parsed<T> = Result<T, Problem>;

impl<'a> Parser<'a> {
    pub fn new(tokens: Vec<Token<'a>>) -> Self {
        Parser { tokens, position: 0, locals: Default::default() }
    }

    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    pub fn is_at_end(&self) -> bool {
        self.peek(0).text.is_empty()
    }

    fn advance(&mut self) -> Token<'a> {
        self.position += 1;
        self.tokens[(self.position - 1).min(self.tokens.len() - 1)]
    }

    fn accept(&mut self, text: &str) -> bool {
        self.peek(0).text == text && !self.advance().text.is_empty()
    }

    fn unexpected(&self, wanted: &str) -> Problem {
        let Token { text, span } = self.peek(0);
        let found =
            if text.is_empty() { "the end of the text".to_owned() } else { format!("`{}`", text.escape_debug()) };
        Problem::error(Code::Syntax, span, format!("expected {wanted}, found {found}"))
    }

    fn require(&mut self, text: &str) -> Parsed<Span> {
        if self.peek(0).text == text { Ok(self.advance().span) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    /// Whether the name `prop` is used before it is declared.
    pub fn uses_undeclared_prop(&self) -> bool {
        let first = self.tokens.windows(2).find(|pair| pair[0].text == "prop");
        first.is_some_and(|pair| !matches!(pair[1].text, ":" | "="))
    }

    /// Goes past the next full stop.
    pub fn skip_item(&mut self) {
        self.locals.clear();
        while !self.is_at_end() && self.advance().text != "." {}
    }

    /// Goes up to the full stop, or to what cannot be part of the directive, so that no declaration is lost in it.
    fn skip_directive(&mut self, directive: &str) {
        let mut colons = usize::from(matches!(directive, "%block" | "%theorem" | "%querytabled" | "%fquery"));
        let mut depth = 0_usize;
        loop {
            match self.peek(0).text {
                "" | "." => return,
                text if text.starts_with('%') => return,
                ":" if depth == 0 && colons == 0 => return,
                ":" if depth == 0 => colons -= 1,
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            self.advance();
        }
    }

    fn name(&mut self) -> Parsed<Name> {
        let Token { text, span } = Some(self.peek(0))
            .filter(|token| token.is_identifier() || token.text == "_")
            .ok_or_else(|| self.unexpected("a name"))?;
        self.advance();
        Ok(Name { text: text.to_owned(), span })
    }

    fn number(&mut self, most: u64) -> Parsed<u64> {
        let number = self
            .peek(0)
            .text
            .parse()
            .ok()
            .filter(|&number| number <= most)
            .ok_or_else(|| self.unexpected(&format!("a number up to {most}")))?;
        self.advance();
        Ok(number)
    }

    fn bound(&mut self) -> Parsed<Option<u64>> {
        if self.accept("*") { Ok(None) } else { self.number(u32::MAX.into()).map(Some) }
    }

    pub fn item(&mut self, signature: &Signature) -> Parsed<Item> {
        let Token { text: directive, span } = self.peek(0);
        self.position += usize::from(directive.starts_with('%') && directive != "%define" && directive != "%solve");
        let item = match directive {
            "%infix" | "%prefix" | "%postfix" => self.fixity(directive)?,
            "%name" => {
                let (family, mut preferred) = (self.name()?, self.name()?.text.to_lowercase());
                if self.peek(0).is_identifier() {
                    preferred = self.name()?.text;
                }
                Item::NamePreference(family, preferred)
            }
            "%deterministic" => Item::Deterministic(std::iter::from_fn(|| self.name().ok()).collect()),
            "%query" => Item::Query { expected: self.bound()?, tries: self.bound()?, goal: self.goal(signature)? },
            "%define" | "%solve" => {
                let mut defines = Vec::new();
                while self.accept("%define") {
                    defines.push(self.declaration(signature)?);
                }
                self.require("%solve")?;
                Item::Solve { defines, name: self.name()?, goal: self.require(":").and_then(|_| self.term(signature))? }
            }
            _ if SKIPPED.contains(&directive) => {
                let is_trusted = directive == "%trustme" && self.peek(0).text.starts_with('%');
                let subject = if is_trusted { self.advance().text } else { directive };
                self.skip_directive(subject);
                let directive = Name { text: directive.to_owned(), span };
                Item::Skipped { directive, is_theorem: THEOREMS.contains(&subject) }
            }
            _ if !directive.starts_with('%') || matches!(directive, "%abbrev" | "%clause") => Item::Declaration {
                declaration: self.declaration(signature)?,
                is_clause: directive == "%clause",
                is_abbreviation: directive == "%abbrev",
            },
            "%use" | "%sig" | "%struct" | "%include" | "%open" => {
                return Err(Problem::error(
                    Code::Unsupported,
                    span,
                    format!("`{directive}` is not plain LF, and is not supported"),
                ));
            }
            _ => {
                return Err(Problem::error(Code::Syntax, span, format!("unknown directive `{directive}`"))
                    .hint("a comment starts with `%` and a space, or with `%%`"));
            }
        };
        self.require(".").map(|_| item)
    }

    /// `A` or `X : A`. The name of the proof is dropped, since every answer shows the proof.
    pub fn goal(&mut self, signature: &Signature) -> Parsed<Term> {
        if self.peek(0).is_identifier() && self.peek(1).text == ":" && signature.lookup(self.peek(0).text).is_none() {
            self.position += 2;
        }
        self.term(signature)
    }

    /// A goal that is the whole text, but for a full stop.
    pub fn lone_goal(&mut self, signature: &Signature) -> Parsed<Term> {
        self.accept("?-");
        let goal = self.goal(signature)?;
        self.accept(".");
        if self.is_at_end() { Ok(goal) } else { Err(self.unexpected("the end of the query")) }
    }

    fn fixity(&mut self, directive: &str) -> Parsed<Item> {
        let associativity = match (directive, self.peek(0).text) {
            ("%prefix", _) => Associativity::Prefix,
            ("%postfix", _) => Associativity::Postfix,
            (_, "left") => Associativity::Left,
            (_, "right") => Associativity::Right,
            (_, "none") => Associativity::None,
            _ => return Err(self.unexpected("`left`, `right` or `none`")),
        };
        self.position += usize::from(directive == "%infix");
        let precedence = self.number(JUXTAPOSITION as u64 - 1)? as i32;
        Ok(Item::Fixity(self.name()?, Fixity { associativity, precedence }))
    }

    fn declaration(&mut self, signature: &Signature) -> Parsed<Declaration> {
        let name = self.name()?;
        let [ty, definition] = [":", "="].map(|marker| self.accept(marker).then(|| self.term(signature)).transpose());
        match (ty?, definition?) {
            (None, None) => Err(self.unexpected("`:` or `=`")),
            (ty, definition) => Ok(Declaration { name, ty, definition }),
        }
    }

    /// Operator precedence parsing. Two operands in a row are an application.
    fn term(&mut self, signature: &Signature) -> Parsed<Term> {
        let (mut operands, mut operators, mut wants_operand): (Vec<Term>, Vec<(Operator, Fixity)>, _) =
            (Vec::new(), Vec::new(), true);
        loop {
            let Token { text, span } = self.peek(0);
            let infix = |associativity, precedence| Fixity { associativity, precedence };
            let declared = signature
                .lookup(text)
                .filter(|_| self.locals.get(text).is_none_or(|&count| count == 0))
                .and_then(|id| signature[id].fixity);
            let operator = match (text, declared) {
                ("->", _) => Some((Operator::Arrow, infix(Associativity::Right, ARROW))),
                ("<-", _) => Some((Operator::BackArrow, infix(Associativity::Left, ARROW))),
                (":", _) => Some((Operator::Colon, infix(Associativity::Left, ARROW - 1))),
                (_, Some(fixity)) => Some((
                    Operator::Named(Tree { form: Form::Identifier(text.to_owned()), parts: Vec::new(), span }),
                    fixity,
                )),
                _ if self.peek(0).is_identifier() || matches!(text, "(" | "[" | "{" | "_" | "type") => None,
                _ => break,
            };
            let starts_operand =
                operator.as_ref().is_none_or(|(_, fixity)| fixity.associativity == Associativity::Prefix);
            if starts_operand && !wants_operand {
                let juxtaposition = infix(Associativity::Left, JUXTAPOSITION);
                reduce_before(juxtaposition, span, &mut operands, &mut operators)?;
                operators.push((Operator::Juxtaposition, juxtaposition));
            } else if !starts_operand && wants_operand {
                return Err(self
                    .unexpected("a term")
                    .hint(format!("`{text}` is an operator, and lacks its left operand")));
            }
            wants_operand = operator.as_ref().is_some_and(|(_, fixity)| fixity.associativity != Associativity::Postfix);
            let Some((operator, fixity)) = operator else {
                operands.push(deep(|| self.operand(signature))?);
                continue;
            };
            self.advance();
            if !starts_operand {
                reduce_before(fixity, span, &mut operands, &mut operators)?;
            }
            operators.push((operator, fixity));
            if !wants_operand {
                reduce(&mut operands, &mut operators);
            }
        }
        while !operators.is_empty() && !wants_operand {
            reduce(&mut operands, &mut operators);
        }
        operands.pop().filter(|_| !wants_operand).ok_or_else(|| self.unexpected("a term"))
    }

    fn operand(&mut self, signature: &Signature) -> Parsed<Term> {
        let Token { text, span } = self.advance();
        let leaf = |form| Tree { form, parts: Vec::new(), span };
        let (form, closing): (fn(String) -> Form, _) = match text {
            "(" => {
                let mut inner = self.term(signature)?;
                inner.span = span.to(self.require(")").map_err(|problem| problem.also(span, "this is still open"))?);
                return Ok(inner);
            }
            "[" => (Form::Lambda, "]"),
            "{" => (Form::Pi, "}"),
            "_" => return Ok(leaf(Form::Hole)),
            "type" => return Ok(leaf(Form::Type)),
            _ => return Ok(leaf(Form::Identifier(text.to_owned()))),
        };
        let (local, name) = (self.peek(0).text, self.name()?);
        let ty = if self.accept(":") {
            self.term(signature)?
        } else {
            Tree { form: Form::Hole, parts: Vec::new(), span: name.span }
        };
        self.require(closing)?;
        *self.locals.entry(local).or_default() += 1;
        let body = self.term(signature)?;
        *self.locals.entry(local).or_insert(1) -= 1;
        Ok(Tree { form: form(name.text), span: span.to(body.span), parts: vec![ty, body] })
    }
}

fn reduce_before(
    next: Fixity,
    span: Span,
    operands: &mut Vec<Term>,
    operators: &mut Vec<(Operator, Fixity)>,
) -> Parsed<()> {
    use Associativity::{Left, Postfix, Prefix, Right};
    while let Some(&(_, earlier)) = operators.last().filter(|(_, earlier)| earlier.precedence >= next.precedence) {
        match (earlier.associativity, next.associativity) {
            _ if earlier.precedence > next.precedence => reduce(operands, operators),
            (Left, Left | Postfix) => reduce(operands, operators),
            (Right | Prefix, Right) => break,
            _ => {
                return Err(Problem::error(
                    Code::Syntax,
                    span,
                    "operators of the same precedence do not group this way",
                )
                .hint("add parentheses"));
            }
        }
    }
    Ok(())
}

fn reduce(operands: &mut Vec<Term>, operators: &mut Vec<(Operator, Fixity)>) {
    let Some((operator, fixity)) = operators.pop() else { return };
    let count = fixity.associativity.operands();
    let mut parts = operands.split_off(operands.len() - count);
    let mut span = parts[0].span.to(parts[count - 1].span);
    let form = match operator {
        Operator::Named(name) => {
            (span.start, span.end) = (span.start.min(name.span.start), span.end.max(name.span.end));
            parts.insert(0, name);
            Form::Application
        }
        Operator::Juxtaposition if matches!(parts[0].form, Form::Application) => {
            let argument = parts.split_off(1);
            parts = std::mem::take(&mut parts[0].parts);
            parts.extend(argument);
            Form::Application
        }
        Operator::Juxtaposition => Form::Application,
        Operator::Colon => Form::Ascription,
        Operator::Arrow => Form::Arrow,
        Operator::BackArrow => {
            parts.reverse();
            Form::Arrow
        }
    };
    operands.push(Tree { form, parts, span });
}
