//! `talos prove`.

use std::io;
use std::path::PathBuf;

use serde_json::json;
use talos::services::{Event, Prover};
use talos::{Answer, Interrupt, Options, Outcome, Severity, Source};

use super::report::{answer_json, ending, plural};
use crate::arguments::Prove;
use crate::console::{Console, Style, catch_interrupts};
use crate::status::Status;
use crate::stdout::is_pointless_to_search;
use crate::{configuration, files};

pub fn prove(Prove { files, queries, enumerate, settings }: &Prove, interrupt: &Interrupt) -> io::Result<Status> {
    let console = &Console::new(settings.output);
    let Some(sources) = signatures(console, files)? else { return Ok(Status::Failure) };
    catch_interrupts(interrupt, true);
    let options = &settings.options(interrupt);
    let mut prover = Prover::new(options.clone(), *enumerate, queries.is_empty());
    let mut reporter =
        Reporter { console, options, shows_stats: settings.stats, status: Status::Success, number: 0, awaited: 0 };

    // A file with an error would only make echoes in those that rest on it.
    for source in &sources {
        if reporter.status < Status::Failure && is_abandoned(prover.load(source, &mut |event| reporter.hear(event)))? {
            // Only a `%query` that can no longer be met is abandoned.
            reporter.status = Status::Failure;
        }
    }
    for query in queries {
        if reporter.status < Status::Failure {
            is_abandoned(prover.ask(query, &mut |event| reporter.hear(event)))?;
        }
    }
    prover.finish(&mut |event| reporter.hear(event))?;
    Ok(if interrupt.is_raised() { Status::Interrupted } else { reporter.status })
}

/// The files, with each `.cfg` replaced by those that it lists.
fn signatures(console: &Console, paths: &[PathBuf]) -> io::Result<Option<Vec<Source>>> {
    let mut all = Vec::new();
    let Some(sources) = files::read(console, paths)? else { return Ok(None) };
    for source in sources {
        let Some(listed) = configuration::signatures(console, source)? else { return Ok(None) };
        all.extend(listed);
    }
    Ok(Some(all))
}

/// Whether the reporter stopped a search because nobody reads its answers.
fn is_abandoned(outcome: io::Result<()>) -> io::Result<bool> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(true),
        outcome => outcome.map(|()| false),
    }
}

struct Reporter<'a> {
    console: &'a Console,
    options: &'a Options,
    shows_stats: bool,
    status: Status,
    /// That of the query at hand, and how many more answers it is expected to have.
    number: usize,
    awaited: u64,
}

impl Reporter<'_> {
    fn hear(&mut self, event: Event) -> io::Result<()> {
        let console = self.console;
        match event {
            Event::Diagnostic(diagnostic) => {
                if diagnostic.severity() == Severity::Error {
                    self.status = self.status.max(Status::Failure);
                }
                console.diagnostics(&[diagnostic])
            }
            Event::Query { goal, expected } => {
                self.number += 1;
                self.awaited = expected.unwrap_or(0);
                let words = Vec::from_iter(goal.text().split_whitespace());
                console.say(&console.paint(Style::Bold, &format!("?- {}.", words.join(" "))))
            }
            Event::Answer(answer) => self.answer(&answer),
            Event::Done(outcome, given, stats) => {
                if given == 0 && outcome == Outcome::Exhausted {
                    console.say(&console.paint(Style::Red, "no proof"))?;
                }
                let ended =
                    ending(console, self.number, self.options, (outcome, &stats), given, false, self.shows_stats)?;
                self.status = self.status.max(ended);
                Ok(())
            }
            Event::Signature(source, declarations) => {
                let file = source.path().to_string_lossy();
                console.say(&format!("{file}: {} checked", plural(declarations as u64, "declaration")))?;
                console.emit(|| json!({"type": "signature", "file": file, "declarations": declarations}))
            }
            Event::Unchecked { theorems } => {
                console.say(&format!("{} not checked", plural(theorems as u64, "meta-theorem")))?;
                console.emit(|| json!({"type": "unchecked", "theorems": theorems}))
            }
        }
    }

    fn answer(&mut self, answer: &Answer) -> io::Result<()> {
        self.console.emit(|| answer_json(self.number, answer))?;
        let bindings = answer.bindings().map(|(name, term)| format!("{name} = {term}\n"));
        let constraints = answer.constraints().map(|constraint| format!("where {constraint}\n"));
        self.console.say(&format!("{}  by {}", String::from_iter(bindings.chain(constraints)), answer.value()))?;
        if self.awaited == 0 && is_pointless_to_search(self.options) {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        self.awaited = self.awaited.saturating_sub(1);
        Ok(())
    }
}
