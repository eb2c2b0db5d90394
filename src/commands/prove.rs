//! `talos prove`.

use std::io;
use std::path::PathBuf;

use serde_json::json;
use talos::services::{Event, Prover};
use talos::{Interrupt, Severity, Source};

use super::report::{answer_json, ending, plural};
use crate::arguments::Prove;
use crate::console::{Console, Style, catch_interrupts};
use crate::files;
use crate::status::Status;

pub fn prove(Prove { files, queries, enumerate, settings }: &Prove, interrupt: &Interrupt) -> io::Result<Status> {
    let console = &Console::new(settings.output);
    let Some(sources) = signatures(console, files)? else { return Ok(Status::Failure) };
    catch_interrupts(interrupt, true);
    let options = settings.options(interrupt);
    let mut prover = Prover::new(options.clone(), *enumerate, queries.is_empty());
    let (status, mut number) = (std::cell::Cell::new(Status::Success), 0);
    let mut report =
        |event| match event {
            Event::Diagnostic(diagnostic) => {
                status.set(status.get().max(if diagnostic.severity() == Severity::Error {
                    Status::Failure
                } else {
                    Status::Success
                }));
                console.diagnostics(&[diagnostic])
            }
            Event::Query(goal) => {
                number += 1;
                console.say(&console.paint(
                    Style::Bold,
                    &format!("?- {}.", goal.text().split_whitespace().collect::<Vec<_>>().join(" ")),
                ))
            }
            Event::Answer(answer) => {
                console.emit(|| answer_json(number, &answer))?;
                let bindings = answer.bindings().map(|(name, term)| format!("{name} = {term}\n"));
                let constraints = answer.constraints().map(|constraint| format!("where {constraint}\n"));
                console.say(&format!("{}  by {}", bindings.chain(constraints).collect::<String>(), answer.value()))
            }
            Event::Done(outcome, given, stats) => {
                if given == 0 && outcome == talos::Outcome::Exhausted {
                    console.say(&console.paint(Style::Red, "no proof"))?;
                }
                ending(console, number, &options, outcome, given, &stats, settings.stats)
                    .map(|ended| status.set(status.get().max(ended)))
            }
            Event::Signature(source, declarations) => {
                console.say(&format!(
                    "{}: {} checked",
                    source.path().display(),
                    plural(declarations as u64, "declaration")
                ))?;
                console.emit(
                || json!({"type": "signature", "file": source.path().to_string_lossy(), "declarations": declarations}),
            )
            }
        };
    // A file with an error would only make echoes in those that rest on it.
    let goes_on = || status.get() < Status::Failure;
    sources.iter().take_while(|_| goes_on()).try_for_each(|source| prover.load(source, &mut report))?;
    queries.iter().take_while(|_| goes_on()).try_for_each(|query| prover.ask(query, &mut report))?;
    prover.finish(&mut report)?;
    Ok(if interrupt.is_raised() { Status::Interrupted } else { status.get() })
}

/// The files, with each `.cfg` replaced by those that it lists.
fn signatures(console: &Console, paths: &[PathBuf]) -> io::Result<Option<Vec<Source>>> {
    let mut all = Vec::new();
    let Some(sources) = files::read(console, paths)? else { return Ok(None) };
    for source in sources {
        if source.path().extension().is_none_or(|extension| extension != "cfg") {
            all.push(source);
            continue;
        }
        let names = source
            .text()
            .lines()
            .filter_map(|line| line.split('%').next().map(str::trim))
            .filter(|name| !name.is_empty());
        let listed: Vec<PathBuf> = names.map(|name| source.path().with_file_name("").join(name)).collect();
        let Some(listed) = files::read(console, &listed)? else { return Ok(None) };
        all.extend(listed);
    }
    Ok(Some(all))
}
