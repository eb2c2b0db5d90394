//! What has been typed: its kind, and whether it is finished.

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
    let (mut sentences, mut current, mut in_binder) = (Vec::new(), Vec::new(), false);
    let mut in_comment = false;
    for token in talos::services::tokens(text) {
        let word = &text[token.range()];
        in_comment = word.starts_with("/*") && !word[2..].ends_with("*/");
        match word {
            _ if token.kind() == talos::services::TokenKind::Comment => continue,
            "\\" | "λ" | "forall" | "exists" => in_binder = true,
            "." if !std::mem::take(&mut in_binder) => {
                sentences.push(std::mem::take(&mut current));
                continue;
            }
            _ => {}
        }
        current.push(word);
    }
    let is_finished = current.is_empty() && !in_comment;
    sentences.extend((!current.is_empty()).then_some(current));
    (sentences, is_finished)
}

fn opens_declaration(sentence: &[&str]) -> bool {
    matches!(sentence, [keyword, name, ..] if DECLARATION_WORDS.contains(keyword) && name.starts_with(|first: char| first.is_alphabetic() || first == '∅'))
}

impl Entry<'_> {
    pub fn of(text: &str) -> Entry<'_> {
        if let Some(command) = text.trim().strip_prefix(':') {
            let (name, rest) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
            return Entry::Command(name, rest.trim());
        }
        match &sentences(text).0[..] {
            [] => Entry::Nothing,
            [only] if !opens_declaration(only) && !matches!(only[..], ["import", _]) => Entry::Query,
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
