//! What has been typed: its kind, and whether it is finished.

use talos::services::{KEYWORDS, TokenKind, tokens};

const DECLARATION_WORDS: [&str; 6] = ["data", "function", "nondeterministic", "relation", "lemma", "property"];

#[derive(Debug, PartialEq, Eq)]
pub enum Entry<'a> {
    Nothing,
    /// `:name rest`.
    Command(&'a str, &'a str),
    /// Declarations, or several queries.
    Program,
    Query,
}

/// The sentences of `text`, each as its tokens, and whether the last is finished.
fn sentences(text: &str) -> (Vec<Vec<&str>>, bool) {
    let (mut sentences, mut current, mut in_comment) = (Vec::new(), Vec::new(), false);
    for token in tokens(text) {
        let word = &text[token.range()];
        in_comment = word.starts_with("/*") && !word[2..].ends_with("*/");
        match token.kind() {
            TokenKind::Comment => {}
            TokenKind::Stop => sentences.push(std::mem::take(&mut current)),
            _ => current.push(word),
        }
    }
    let is_finished = current.is_empty() && !in_comment;
    sentences.extend((!current.is_empty()).then_some(current));
    (sentences, is_finished)
}

fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| first.is_alphabetic() || first == '∅')
}

/// Whether an `end.` is still to come after this sentence.
fn opens_declaration(sentence: &[&str]) -> bool {
    is_heading(sentence) && !matches!(sentence, [.., "from", path] if path.starts_with('"'))
}

fn is_heading(sentence: &[&str]) -> bool {
    let sentence = sentence.strip_prefix(&["private"]).unwrap_or(sentence);
    let sentence = if let ["tabled" | "least" | "greatest", rest @ ..] = sentence { rest } else { sentence };
    matches!(sentence, [keyword, name, ..] if DECLARATION_WORDS.contains(keyword) && is_name(name))
}

fn is_declaration(sentence: &[&str]) -> bool {
    match sentence {
        ["import", _] | ["import", _, "as", ..] | ["private", "type", ..] => true,
        ["type", name, ..] => is_name(name) && !KEYWORDS.contains(name),
        _ => is_heading(sentence),
    }
}

impl Entry<'_> {
    pub fn of(text: &str) -> Entry<'_> {
        if let Some(command) = text.trim().strip_prefix(':') {
            let (name, rest) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
            return Entry::Command(name, rest.trim());
        }
        match &sentences(text).0[..] {
            [] => Entry::Nothing,
            [only] if !is_declaration(only) => Entry::Query,
            _ => Entry::Program,
        }
    }
}

/// An entry ends with its full stop or its `end.`, or at two empty lines.
pub fn is_finished(text: &str) -> bool {
    let (sentences, is_finished) = sentences(text);
    let is_open = sentences
        .iter()
        .fold(false, |is_open, sentence| sentence[..] != ["end"] && (is_open || opens_declaration(sentence)));
    text.trim_start().starts_with(':') || is_finished && !is_open || text.ends_with("\n\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_full_stop_finishes_an_entry() {
        let function = "private function f(X:number):number.\nf(X) = case X of\n0 -> 1\nend.\nend.";
        let table = "relation r(A:int)\nfrom \"a.csv\".";
        for entry in
            ["2.5 * P.Age.", "map(\\p.p.Age, Ps).", "case 1.5 of\n_ -> 2\nend.", "type t = int.", function, table]
        {
            assert!(is_finished(entry), "{entry}");
            let mut lines = entry.match_indices('\n').map(|(end, _)| &entry[..end]);
            assert_eq!(lines.find(|start| is_finished(start)), None);
            assert!(!is_finished(entry.trim_end_matches('.')), "{entry}");
        }
    }

    #[test]
    fn a_declaration_is_told_from_a_query_that_starts_with_the_same_word() {
        for entry in ["type t(A) = list(A).", "private type t = int.", "import dict as d.", "import \"a/b.talos\"."] {
            assert_eq!(Entry::of(entry), Entry::Program, "{entry}");
        }
        for entry in ["type.", "type(P.Age).", "type or private.", "private when type.", "P.Age = 2.5."] {
            assert_eq!(Entry::of(entry), Entry::Query, "{entry}");
        }
    }
}
