//! Standard output and standard error, as text for people or as JSON Lines.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use clap::ColorChoice;
use serde_json::{Value, json};
use talos::{Diagnostic, Interrupt, Severity};

use crate::arguments::Output;
use crate::stdout::Stdout;

/// More diagnostics than this are counted and not shown, except in JSON.
const MOST_DIAGNOSTICS: usize = 50;

#[derive(Clone, Copy)]
pub enum Style {
    Bold = 1,
    Faint = 2,
    Inverse = 7,
    Red = 31,
    Green = 32,
    Cyan = 36,
}

#[derive(Clone, Copy)]
pub struct Console {
    pub json: bool,
    pub colors_output: bool,
    pub colors_errors: bool,
    pub denies_warnings: bool,
}

/// A line on standard error. There is nowhere to report a failure to write it.
pub fn complain(text: &str) {
    _ = writeln!(io::stderr(), "{text}");
}

/// Makes Ctrl-C raise `interrupt`. If `exits` is set, a second one ends the process, whatever it is doing.
pub fn catch_interrupts(interrupt: &Interrupt, exits: bool) {
    let interrupt = interrupt.clone();
    // Without the handler, Ctrl-C still ends the process.
    _ = ctrlc::set_handler(move || {
        if exits && interrupt.is_raised() {
            std::process::exit(130);
        }
        interrupt.raise();
    });
}

impl Console {
    pub fn new(output: Output) -> Console {
        let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        let colors = |is_terminal: bool| {
            output.color == ColorChoice::Always || output.color == ColorChoice::Auto && is_terminal && !is_unwanted
        };
        Console {
            json: output.json,
            denies_warnings: false,
            colors_output: colors(io::stdout().is_terminal()),
            colors_errors: colors(io::stderr().is_terminal()),
        }
    }

    pub fn paint(&self, style: Style, text: &str) -> String {
        if self.colors_output { format!("\x1b[{}m{text}\x1b[0m", style as u8) } else { text.to_owned() }
    }

    /// A line for people.
    pub fn say(&self, text: &str) -> io::Result<()> {
        if self.json { Ok(()) } else { writeln!(Stdout, "{text}") }
    }

    /// A remark for people, on standard error.
    pub fn remark(&self, text: &str) {
        if !self.json {
            complain(text);
        }
    }

    /// Replaces the line of progress on a terminal. Empty text removes it.
    pub fn progress(text: &str) {
        if io::stderr().is_terminal() {
            _ = write!(io::stderr(), "\r\x1b[K{text}");
        }
    }

    /// A line for programs.
    pub fn emit(&self, object: impl FnOnce() -> Value) -> io::Result<()> {
        if self.json { Stdout.write_all(format!("{}\n", object()).as_bytes()) } else { Ok(()) }
    }

    pub fn diagnostics(&self, diagnostics: &[Diagnostic]) -> io::Result<()> {
        let denied: Vec<Diagnostic> =
            diagnostics.iter().filter(|_| self.denies_warnings).map(Diagnostic::denied).collect();
        let diagnostics = if self.denies_warnings { &denied } else { diagnostics };
        let is_error = |diagnostic: &Diagnostic| diagnostic.severity() == Severity::Error;
        for diagnostic in diagnostics {
            let location = diagnostic.location();
            self.emit(|| {
                json!({
                    "type": "diagnostic", "severity": diagnostic.severity().name(), "code": diagnostic.code(), "message": diagnostic.message(),
                    "file": location.path().to_string_lossy(), "line": location.line(), "column": location.column(), "hints": diagnostic.hints(),
                })
            })?;
        }
        if !self.json {
            let hides_warnings = diagnostics.len() > MOST_DIAGNOSTICS && diagnostics.iter().any(is_error);
            let shown =
                diagnostics.iter().filter(|diagnostic| !hides_warnings || is_error(diagnostic)).take(MOST_DIAGNOSTICS);
            let hidden = diagnostics.len()
                - shown
                    .inspect(|diagnostic| _ = write!(io::stderr(), "{}", diagnostic.render(self.colors_errors)))
                    .count();
            if hidden > 0 {
                complain(&format!("… and {hidden} more"));
            }
        }
        Ok(())
    }

    /// An error about a whole file.
    pub fn file_error(&self, code: &str, path: &Path, message: &str) -> io::Result<()> {
        self.remark(&format!("error[{code}]: {message}"));
        self.emit(|| json!({"type": "diagnostic", "severity": "error", "code": code, "message": message, "file": path.to_string_lossy(), "line": 1, "column": 1}))
    }
}
