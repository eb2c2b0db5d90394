//! The events of one request, of which there may be only as many as a page can hold.

use std::fmt::Display;
use std::path::Path;

use talos::services::range_of;
use talos::{Diagnostic, Outcome, Stats};

use crate::event::{Event, abridged};
use crate::host;
use crate::request::PROGRAM;
use crate::utf16::Utf16;

const MOST_BYTES: usize = 4 << 20;
/// What an event costs the page, however short it is.
const BYTES_PER_EVENT: usize = 256;
const MOST_DIAGNOSTICS: usize = 50;

/// The page can take no more, so the task must end.
pub struct Full;

pub type Sent = Result<(), Full>;

pub struct Output<'a> {
    pub offsets: Utf16<'a>,
    bytes: usize,
}

impl<'a> Output<'a> {
    pub fn new(program: &'a str) -> Self {
        Output { offsets: Utf16::new(program), bytes: 0 }
    }

    pub fn send(&mut self, event: Event) -> Sent {
        if self.bytes > MOST_BYTES {
            return Err(Full);
        }
        self.bytes += host::send(&event) + BYTES_PER_EVENT;
        Ok(())
    }

    pub fn remark(&mut self, text: impl Display) -> Sent {
        self.send(Event::Remark { text: abridged(text) })
    }

    pub fn diagnostics(&mut self, diagnostics: &[Diagnostic]) -> Sent {
        diagnostics.iter().take(MOST_DIAGNOSTICS).try_for_each(|diagnostic| self.diagnostic(diagnostic))?;
        match diagnostics.len().saturating_sub(MOST_DIAGNOSTICS) {
            0 => Ok(()),
            more => self.remark(format!("… and {more} more")),
        }
    }

    pub fn diagnostic(&mut self, diagnostic: &Diagnostic) -> Sent {
        let location = diagnostic.location();
        let range = (location.path() == Path::new(PROGRAM)).then(|| self.offsets.range(range_of(location)));
        self.send(Event::Diagnostic {
            severity: diagnostic.severity().name(),
            message: abridged(diagnostic.message()),
            hints: diagnostic.hints().iter().map(abridged).collect(),
            report: abridged(diagnostic),
            range,
        })
    }

    /// How a search ended.
    pub fn end(&mut self, outcome: Result<Outcome, &Diagnostic>, Stats { answers, steps, time, .. }: Stats) -> Sent {
        let milliseconds = time.as_secs_f64() * 1e3;
        match outcome {
            Ok(outcome) => self.send(Event::End { outcome: outcome.name(), answers, steps, milliseconds }),
            Err(error) => self.diagnostic(error),
        }
    }

    pub fn close(self, sent: Sent) {
        if sent.is_err() {
            host::send(&Event::Remark { text: "Stopped here: that is all the output that the page holds.".to_owned() });
        }
    }
}
