//! Diagnostics as users of the library see them, and the one place that renders them.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use codespan_reporting::diagnostic as report;
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::{self, termcolor::Buffer};

use super::{Fix, Problem, Source, Sources, Span};

/// Lines longer than this are named by position and not quoted.
const LONGEST_QUOTED_LINE: usize = 400;

/// How serious a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program or query is refused.
    Error,
    /// Probably a mistake, but the program runs.
    Warning,
    /// Worth knowing, and no mistake.
    Note,
}

impl Severity {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        }
    }
}

/// A stretch of source text.
#[derive(Clone, Debug)]
pub struct Location {
    source: Source,
    range: Range<usize>,
}

impl Location {
    pub(crate) fn new(span: Span, sources: &Sources) -> Location {
        Location { source: sources.get(span.file).clone(), range: span.start..span.end }
    }

    /// The file that holds it.
    pub fn path(&self) -> &Path {
        self.source.path()
    }

    /// The line on which it starts, from 1.
    pub fn line(&self) -> usize {
        self.source.line_and_column(self.range.start).0
    }

    /// The column at which it starts, in characters from 1.
    pub fn column(&self) -> usize {
        self.source.line_and_column(self.range.start).1
    }

    /// The text itself.
    pub fn text(&self) -> &str {
        &self.source.text()[self.range.clone()]
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    pub(crate) fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    fn is_quotable(&self) -> bool {
        let text = self.source.text();
        let start = text[..self.range.start].rfind('\n').map_or(0, |newline| newline + 1);
        let lines = self.text().matches('\n').count() + 1;
        text[start..].lines().take(lines).all(|line| line.len() <= LONGEST_QUOTED_LINE)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.path().display(), self.line(), self.column())
    }
}

/// An error or a warning about a place in the source. `Display` gives the full report.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    code: &'static str,
    message: String,
    labels: Vec<(Location, String)>,
    hints: Vec<String>,
    fixes: Box<[Fix]>,
}

impl Diagnostic {
    pub(crate) fn new(problem: Problem, sources: &Sources) -> Diagnostic {
        let Problem { severity, code, message, labels, hints, fixes } = problem;
        let labels = labels.into_iter().map(|(span, text)| (Location::new(span, sources), text)).collect();
        Diagnostic { severity, code: code.name(), message, labels, hints, fixes: fixes.into() }
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The same, with a warning turned into an error.
    #[doc(hidden)]
    pub fn denied(&self) -> Diagnostic {
        Diagnostic {
            severity: if self.severity == Severity::Warning { Severity::Error } else { self.severity },
            ..self.clone()
        }
    }

    /// The stable name of its kind, such as `unknown-name`.
    pub fn code(&self) -> &str {
        self.code
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it is wrong.
    pub fn location(&self) -> &Location {
        &self.labels[0].0
    }

    /// Suggestions for mending it.
    pub fn hints(&self) -> &[String] {
        &self.hints
    }

    pub(crate) fn fixes(&self) -> &[Fix] {
        &self.fixes
    }

    /// The places besides its own that it points at, each with what it says there.
    pub(crate) fn other_places(&self) -> &[(Location, String)] {
        &self.labels[1..]
    }

    /// The report with its source lines, in ANSI colours if `color` is set.
    pub fn render(&self, color: bool) -> String {
        let mut files = SimpleFiles::new();
        let mut added: Vec<&Path> = Vec::new();
        let (mut labels, mut notes) = (Vec::new(), Vec::new());
        for (index, (location, text)) in self.labels.iter().enumerate() {
            if !location.is_quotable() {
                notes.push(format!("at {location} {text}").trim_end().to_owned());
                continue;
            }
            let file = added.iter().position(|&path| path == location.path()).unwrap_or_else(|| {
                added.push(location.path());
                files.add(location.path().display().to_string(), location.source.text())
            });
            let style = if index == 0 { report::LabelStyle::Primary } else { report::LabelStyle::Secondary };
            labels.push(report::Label::new(style, file, location.range.clone()).with_message(text));
        }
        notes.extend(self.hints.iter().map(|hint| format!("hint: {hint}")));
        let severity = match self.severity {
            Severity::Error => report::Severity::Error,
            Severity::Warning => report::Severity::Warning,
            Severity::Note => report::Severity::Note,
        };
        let report = report::Diagnostic::new(severity).with_code(self.code).with_message(&self.message);
        let report = report.with_labels(labels).with_notes(notes);
        let mut buffer = if color { Buffer::ansi() } else { Buffer::no_color() };
        match term::emit_to_write_style(&mut buffer, &term::Config::default(), &files, &report) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("{}: {}\n", self.location(), self.message),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}
