//! Why a Rust value and a term do not correspond, and in which part.

use std::fmt;

const MOST_NAMED_PARTS: usize = 4;

#[derive(Debug)]
pub struct Mismatch {
    message: String,
    /// The innermost first.
    parts: Vec<String>,
}

impl Mismatch {
    pub(super) fn new(message: impl fmt::Display) -> Mismatch {
        Mismatch { message: message.to_string(), parts: Vec::new() }
    }

    pub(super) fn in_field(self, name: &str) -> Mismatch {
        self.within(format!("`{name}`"))
    }

    pub(super) fn in_element(self, index: usize) -> Mismatch {
        self.within(format!("element {}", index + 1))
    }

    fn within(mut self, part: String) -> Mismatch {
        self.parts.extend((self.parts.len() < MOST_NAMED_PARTS).then_some(part));
        self
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.parts.is_empty() {
            write!(out, "in {}, ", self.parts.join(" of "))?;
        }
        out.write_str(&self.message)
    }
}

impl std::error::Error for Mismatch {}

impl serde::de::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Mismatch {
        Mismatch::new(message)
    }
}

impl serde::ser::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Mismatch {
        Mismatch::new(message)
    }
}
