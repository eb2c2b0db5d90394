//! A diagnostic as the stages build it, before its spans are tied to their files.

use super::{Code, Fix, Hint, Severity, Span};

#[derive(Clone, Debug)]
pub struct Problem {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    /// The first label is the place of the problem.
    pub labels: Vec<(Span, String)>,
    pub hints: Vec<String>,
    pub fixes: Vec<Fix>,
}

impl Problem {
    pub fn error(code: Code, span: Span, message: impl Into<String>) -> Problem {
        let labels = vec![(span, String::new())];
        Problem {
            severity: Severity::Error,
            code,
            message: message.into(),
            labels,
            hints: Vec::new(),
            fixes: Vec::new(),
        }
    }

    pub fn warning(code: Code, span: Span, message: impl Into<String>) -> Problem {
        Problem { severity: Severity::Warning, ..Problem::error(code, span, message) }
    }

    pub fn label(mut self, text: impl Into<String>) -> Problem {
        self.labels[0].1 = text.into();
        self
    }

    pub fn also(mut self, span: Span, text: impl Into<String>) -> Problem {
        self.labels.push((span, text.into()));
        self
    }

    pub fn hint(mut self, hint: impl Into<Hint>) -> Problem {
        let Hint { text, fixes } = hint.into();
        self.hints.push(text);
        self.fixes.extend(fixes);
        self
    }

    pub fn maybe_hint(self, hint: Option<impl Into<Hint>>) -> Problem {
        hint.into_iter().fold(self, Problem::hint)
    }

    pub fn fix(mut self, fix: Fix) -> Problem {
        self.fixes.push(fix);
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let tolerance = (name.chars().count() / 3).clamp(1, 4);
    let near = candidates.into_iter().filter(|other| other.len().abs_diff(name.len()) <= tolerance && other.len() < 80);
    let scored = near.map(|other| (strsim::osa_distance(name, other), other));
    scored
        .filter(|&(distance, _)| distance <= tolerance && distance < name.chars().count())
        .min()
        .map(|(_, other)| other)
}

/// What is left of a name from outside the language, where `birth_year`, `BirthYear` and `Birth year` are one.
pub fn folded(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|letter| !matches!(letter, '_' | '-') && !letter.is_whitespace()).flat_map(char::to_lowercase)
}

/// `1 argument`, `2 arguments`.
pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
