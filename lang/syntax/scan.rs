//! A rough tokeniser that accepts any text: for the nesting limit, and for explaining errors.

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
}

/// The words that can be keywords.
pub const KEYWORDS: [&str; 24] = [
    "import",
    "data",
    "new",
    "constructor",
    "operator",
    "function",
    "nondeterministic",
    "relation",
    "lemma",
    "property",
    "end",
    "where",
    "when",
    "otherwise",
    "expect",
    "forall",
    "exists",
    "if",
    "then",
    "else",
    "and",
    "or",
    "div",
    "mod",
];

const LONG_SYMBOLS: [&str; 17] =
    ["=\\=", "\\==", "?-", ":-", "::", "=>", "->", "==", "=<", "<=", ">=", "++", "\\=", "!=", "/=", "&&", "||"];

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let rest = text[end..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let (kind, length) = measure(rest, rest.chars().next()?);
        let start = text.len() - rest.len();
        end = start + length;
        Some(Token { kind, text: &rest[..length], start })
    })
}

fn measure(rest: &str, first: char) -> (TokenKind, usize) {
    match first {
        '(' | ')' | '[' | ']' | ',' | '.' => (TokenKind::Symbol, 1),
        '%' => (TokenKind::Comment, rest.find('\n').unwrap_or(rest.len())),
        '/' if rest.starts_with("/*") => (TokenKind::Comment, rest[2..].find("*/").map_or(rest.len(), |at| at + 4)),
        '"' | '\'' => (TokenKind::Quoted, quoted_length(rest, first)),
        _ if first != 'λ' && first.is_alphanumeric() || first == '_' => (TokenKind::Word, word_length(rest, first)),
        '∅' => (TokenKind::Word, first.len_utf8()),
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

fn word_length(rest: &str, first: char) -> usize {
    let is_name = first.is_alphabetic() && !first.is_uppercase();
    let continues = |&(at, character): &(usize, char)| match character {
        _ if first.is_ascii_digit() => character.is_ascii_digit(),
        '-' => is_name && rest[at + 1..].starts_with(char::is_alphabetic),
        _ => character.is_alphanumeric() || matches!(character, '_' | '\''),
    };
    rest.char_indices().find(|position| !continues(position)).map_or(rest.len(), |(at, _)| at)
}

/// An upper bound on how deeply the grammar nests on `text`, or the first token at which that passes `limit`.
pub fn nesting(text: &str, limit: usize) -> Result<usize, Token<'_>> {
    // Brackets save the depth outside them. Forms that extend to the right end at a comma or a full stop.
    let mut outside: Vec<usize> = Vec::new();
    let (mut depth, mut deepest, mut in_binder) = (0, 0, false);
    for token in tokens(text) {
        match token.text {
            "(" | "[" | "{" => {
                outside.push(depth);
                depth += 1;
            }
            ")" | "]" | "}" => depth = outside.pop().unwrap_or(0),
            "\\" | "λ" | "forall" | "exists" => (depth, in_binder) = (depth + 1, true),
            "if" | "=>" => depth += 1,
            "." if in_binder => in_binder = false,
            "." | "," => depth = outside.last().map_or(0, |outer| outer + 1),
            _ => {}
        }
        deepest = deepest.max(depth);
        if depth > limit {
            return Err(token);
        }
    }
    Ok(deepest)
}
