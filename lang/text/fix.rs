//! Hints, and the changes to the text that carry them out.

use super::Span;

/// A suggestion, with the ways of following it that need nothing more from the user.
#[derive(Clone, Debug)]
pub struct Hint {
    pub text: String,
    pub fixes: Vec<Fix>,
}

impl Hint {
    pub fn new(text: impl Into<String>, fixes: impl IntoIterator<Item = Fix>) -> Hint {
        Hint { text: text.into(), fixes: fixes.into_iter().collect() }
    }

    /// That the name at `span` should be `meant`.
    pub fn did_you_mean(span: Span, meant: &str) -> Hint {
        Hint::new(format!("did you mean `{meant}`?"), [Fix::respell(span, meant)])
    }

    /// The same, after the reason for thinking so.
    pub fn because(self, reason: &str) -> Hint {
        Hint { text: format!("{reason}: {}", self.text), ..self }
    }
}

impl<Text: Into<String>> From<Text> for Hint {
    fn from(text: Text) -> Hint {
        Hint::new(text, [])
    }
}

/// Changes that belong together, all in the file of their problem.
#[derive(Clone, Debug)]
pub struct Fix {
    pub title: String,
    pub changes: Vec<Change>,
}

/// The later stages have no text, so they say what is to change, and leave it to `services` to find the bytes.
#[derive(Clone, Debug)]
pub enum Change {
    Replace(Span, String),
    /// Of the name that the term or the type at this place starts with.
    Respell(Span, String),
    /// A word before the `function` or the `relation` of the name that is declared here.
    Modifier(Span, &'static str),
    Import(String),
}

impl Fix {
    fn new(title: String, change: Change) -> Fix {
        Fix { title, changes: vec![change] }
    }

    pub fn replace(span: Span, text: &str) -> Fix {
        Fix::new(format!("Write `{text}`"), Change::Replace(span, text.to_owned()))
    }

    pub fn respell(span: Span, name: &str) -> Fix {
        Fix::new(format!("Write `{name}`"), Change::Respell(span, name.to_owned()))
    }

    /// Puts `text` after `span`.
    pub fn append(span: Span, text: &str) -> Fix {
        Fix::new(format!("Add `{}`", text.trim()), Change::Replace(Span { start: span.end, ..span }, text.to_owned()))
    }

    /// Makes the term at `span` the argument of each of `functions` in turn.
    pub fn apply(span: Span, functions: &[&str]) -> Fix {
        let opening: String = functions.iter().rev().flat_map(|function| [function, "("]).collect();
        let changes = vec![
            Change::Replace(Span { end: span.start, ..span }, opening),
            Change::Replace(Span { start: span.end, ..span }, ")".repeat(functions.len())),
        ];
        Fix { title: format!("Apply `{}`", functions.join("`, then `")), changes }
    }

    pub fn modifier(name: Span, word: &'static str) -> Fix {
        Fix::new(format!("Declare it `{word}`"), Change::Modifier(name, word))
    }

    pub fn import(module: &str) -> Fix {
        Fix::new(format!("Import `{module}`"), Change::Import(module.to_owned()))
    }

    /// Both at once.
    pub fn and(self, other: Fix) -> Fix {
        Fix { title: format!("{}. {}", self.title, other.title), changes: [self.changes, other.changes].concat() }
    }
}
