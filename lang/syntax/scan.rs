//! A rough tokeniser that accepts any text: for the nesting limit, facts, errors and editors.

use super::DECLARATION_WORDS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    Quoted,
    Comment,
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// Whether a declaration or a query can start with it.
    pub fn opens_item(&self) -> bool {
        self.text == "?-" || DECLARATION_WORDS.contains(&self.text) || MODIFIERS.contains(&self.text)
    }
}

/// What a `.` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    FullStop,
    /// As in `\x. x`.
    AfterBinders,
    /// As in `P.Age`.
    Selection,
}

/// Tells points apart. It must be given each token in turn.
#[derive(Default)]
pub struct Points {
    pub in_binders: bool,
}

impl Points {
    /// `None` unless this token of `text` is a point.
    pub fn read(&mut self, token: Token, text: &str) -> Option<Point> {
        self.in_binders |= match token.text {
            "\\" | "λ" => true,
            "forall" | "exists" => !text[token.end()..].starts_with(['(', ')', ',', '.', ':']),
            _ => false,
        };
        (token.text == ".").then(|| match () {
            () if std::mem::take(&mut self.in_binders) => Point::AfterBinders,
            () if text[token.end()..].starts_with(starts_variable)
                && text[..token.start].ends_with(|last: char| !last.is_whitespace()) =>
            {
                Point::Selection
            }
            () => Point::FullStop,
        })
    }
}

pub fn starts_variable(first: char) -> bool {
    first.is_uppercase() || first == '_'
}

pub fn starts_name(first: char) -> bool {
    first.is_alphabetic() && !first.is_uppercase() && first != 'λ'
}

/// The words that can be keywords.
pub const KEYWORDS: [&str; 38] = [
    "import",
    "as",
    "private",
    "type",
    "data",
    "new",
    "constructor",
    "operator",
    "function",
    "nondeterministic",
    "tabled",
    "least",
    "greatest",
    "relation",
    "lemma",
    "property",
    "end",
    "where",
    "when",
    "otherwise",
    "minimizing",
    "maximizing",
    "expect",
    "forall",
    "exists",
    "if",
    "then",
    "else",
    "let",
    "in",
    "case",
    "of",
    "for",
    "do",
    "and",
    "or",
    "div",
    "mod",
];

/// The words that can stand before `function`.
const MODIFIERS: [&str; 5] = ["private", "nondeterministic", "tabled", "least", "greatest"];

const LONG_SYMBOLS: [&str; 19] = [
    "=\\=", "\\==", "?-", ":-", "::", "=>", "->", "==", "=<", "<=", ">=", "++", "\\=", "!=", "/=", "&&", "||", "|>",
    "--",
];

/// Of a first line that starts with `#!`.
pub fn shebang_length(text: &str) -> usize {
    if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 }
}

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let rest = text[end..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let (kind, length) = match end {
            0 if shebang_length(text) > 0 => (TokenKind::Comment, shebang_length(text)),
            _ => measure(rest, rest.chars().next()?),
        };
        let start = text.len() - rest.len();
        end = start + length;
        Some(Token { kind, text: &rest[..length], start })
    })
}

/// The tokens without the comments.
pub fn code(text: &str) -> impl Iterator<Item = Token<'_>> {
    tokens(text).filter(|token| token.kind != TokenKind::Comment)
}

/// The code of each sentence. One that is unfinished ends before the next line that opens a declaration or a query.
pub fn sentences(text: &str) -> impl Iterator<Item = Vec<Token<'_>>> {
    let mut tokens = code(text).peekable();
    std::iter::from_fn(move || {
        let (mut sentence, mut points) = (Vec::new(), Points::default());
        while let Some(token) = tokens.next() {
            sentence.push(token);
            let interrupts = |next: &Token| {
                next.opens_item()
                    && !MODIFIERS.contains(&token.text)
                    && text[token.end()..next.start].contains('\n')
                    && (next.text == "?-" || text[next.end()..].starts_with(char::is_whitespace))
            };
            if points.read(token, text) == Some(Point::FullStop) || tokens.peek().is_some_and(interrupts) {
                break;
            }
        }
        (!sentence.is_empty()).then_some(sentence)
    })
}

fn measure(rest: &str, first: char) -> (TokenKind, usize) {
    match first {
        '.' if rest.starts_with("..") => (TokenKind::Symbol, 2),
        '(' | ')' | '[' | ']' | ',' | '.' => (TokenKind::Symbol, 1),
        '%' => (TokenKind::Comment, rest.find('\n').unwrap_or(rest.len())),
        '/' if rest.starts_with("/*") => (TokenKind::Comment, rest[2..].find("*/").map_or(rest.len(), |at| at + 4)),
        '"' | '\'' => (TokenKind::Quoted, quoted_length(rest, first)),
        '0'..='9' => (TokenKind::Word, number_length(rest)),
        _ if starts_name(first) || first == '∅' => (TokenKind::Word, reference_length(rest)),
        _ if first != 'λ' && first.is_alphanumeric() || first == '_' => (TokenKind::Word, word_length(rest)),
        _ => {
            let long = LONG_SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
            (TokenKind::Symbol, long.map_or(first.len_utf8(), |symbol| symbol.len()))
        }
    }
}

fn quoted_length(rest: &str, quote: char) -> usize {
    let mut characters = rest.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '\n' => return at,
            _ if character == quote => return at + 1,
            _ => {}
        }
    }
    rest.len()
}

/// Of a numeral or a decimal.
fn number_length(rest: &str) -> usize {
    let bytes = rest.as_bytes();
    let digits_end = |start: usize| {
        let count = bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then_some(start + count)
    };
    let mut end = digits_end(0).unwrap_or(0);
    if bytes.get(end) == Some(&b'.') {
        end = digits_end(end + 1).unwrap_or(end);
    }
    match bytes[end..] {
        [b'e' | b'E', b'+' | b'-', ..] => digits_end(end + 2).unwrap_or(end),
        [b'e' | b'E', ..] => digits_end(end + 1).unwrap_or(end),
        _ => end,
    }
}

/// Of a name, which may be qualified.
fn reference_length(rest: &str) -> usize {
    let length = word_length(rest);
    match rest[length..].strip_prefix("::") {
        Some(name) if name.starts_with(|first| starts_name(first) || first == '∅') => length + 2 + word_length(name),
        _ => length,
    }
}

fn word_length(rest: &str) -> usize {
    if rest.starts_with('∅') {
        return '∅'.len_utf8();
    }
    let is_name = rest.starts_with(starts_name);
    let continues = |&(at, character): &(usize, char)| match character {
        '-' => is_name && rest[at + 1..].starts_with(char::is_alphabetic),
        '_' | '\'' => true,
        _ => character.is_alphanumeric() || !character.is_ascii() && pest::unicode::MARK(character),
    };
    rest.char_indices().find(|position| !continues(position)).map_or(rest.len(), |(at, _)| at)
}
