//! `talos test`.

use std::collections::{BTreeSet, HashSet};
use std::io;

use serde_json::json;
use talos::services::Value;
use talos::{Interrupt, Outcome, Query, Strategy};

use super::report::{Report, emit_answer, heading, plural};
use crate::arguments::Test;
use crate::console::{Console, Style, catch_interrupts};
use crate::files;
use crate::status::Status;

/// A query is stopped after this many values that it should not have, since it may have endlessly many.
const MOST_UNEXPECTED: usize = 5;

pub fn test(Test { paths, imports, settings }: &Test, interrupt: &Interrupt) -> io::Result<Status> {
    let console = &Console::new(settings.output);
    let Some(paths) = files::talos_files(console, paths)? else { return Ok(Status::Failure) };
    catch_interrupts(interrupt, true);
    let options = &settings.options(interrupt);
    let (mut status, mut passed, mut failed, mut refused) = (Status::Success, 0, 0, 0);
    for path in paths.chunks(1).take_while(|_| !interrupt.is_raised()) {
        let program = match files::load(console, path, imports, options)? {
            Ok(program) => program,
            Err(refusal) => {
                (status, refused) = (status.max(refusal), refused + 1);
                continue;
            }
        };
        for query in program.queries().iter().take_while(|_| !interrupt.is_raised()) {
            let Some(expected) = query.expected() else { continue };
            let report =
                Report { console, query, number: (passed + failed + 1) as usize, options, shows_stats: settings.stats };
            let result = judge(&report, &expected)?;
            *(if result == Status::Success { &mut passed } else { &mut failed }) += 1;
            status = status.max(result);
        }
    }
    let unloaded = if refused > 0 { format!(", {} not loaded", plural(refused, "file")) } else { String::new() };
    let style = if status == Status::Success { Style::Green } else { Style::Red };
    console.say(&console.paint(style, &format!("{passed} passed, {failed} failed{unloaded}")))?;
    console.emit(|| json!({"type": "tests", "passed": passed, "failed": failed, "unloaded": refused}))?;
    Ok(if interrupt.is_raised() { Status::Interrupted } else { status })
}

/// What a query is to give.
#[derive(Default)]
struct Expected {
    values: HashSet<Value>,
    /// The terms that have no value, and so are never met.
    without_value: Vec<String>,
}

/// Evaluates the expected terms. If one is stopped, that is reported, and this gives the term and how it ended.
fn evaluate<'q>(report: &Report, terms: &'q [Query]) -> io::Result<Result<Expected, (&'q Query, Status)>> {
    let mut options = report.options.clone();
    (options.strategy, options.answers) = (Strategy::Need, None);
    let mut expected = Expected::default();
    for term in terms {
        let mut answers = term.run(&options);
        expected.values.extend(answers.by_ref().map(Value));
        if !matches!(answers.outcome(), Some(Ok(Outcome::Exhausted))) {
            return Ok(Err((term, report.end(&answers, 0)?)));
        }
        if answers.stats().answers == 0 {
            expected.without_value.push(format!("{} (which has no value)", term.location().text()));
        }
    }
    Ok(Ok(expected))
}

fn judge(report: &Report, expected: &[Query]) -> io::Result<Status> {
    let Report { console, query, options, .. } = *report;
    let expected = match evaluate(report, expected)? {
        Ok(expected) => expected,
        Err((term, status)) => {
            let fault = format!("the expected `{}` was not evaluated to its end", term.location().text());
            return fail(report, &[fault]).map(|()| status);
        }
    };

    let (mut missing, mut unexpected) = (expected.values.clone(), HashSet::new());
    let (mut answers, mut given) = (query.run(options), 0);
    while unexpected.len() < MOST_UNEXPECTED
        && let Some(answer) = answers.next()
    {
        given += 1;
        emit_answer(console, (query, report.number), &answer, None)?;
        let value = Value(answer);
        missing.remove(&value);
        unexpected.extend((!expected.values.contains(&value)).then_some(value));
    }
    let ending = report.end(&answers, given)?;

    // A query that was stopped might yet have given the rest.
    let has_ended = ending == Status::Success;
    let faults = [
        listed("missing", &missing, &expected.without_value).filter(|_| has_ended),
        listed("unexpected", &unexpected, &[]),
        (!has_ended).then(|| "the query did not end".to_owned()),
    ];
    let faults: Vec<String> = faults.into_iter().flatten().collect();
    if faults.is_empty() {
        return Ok(Status::Success);
    }
    fail(report, &faults)?;
    Ok(if has_ended || !unexpected.is_empty() { ending.max(Status::Failure) } else { ending })
}

fn listed(heading: &str, values: &HashSet<Value>, others: &[String]) -> Option<String> {
    let texts = values.iter().map(|Value(answer)| answer.value()).chain(others.iter().map(String::as_str));
    let texts = Vec::from_iter(BTreeSet::from_iter(texts));
    (!texts.is_empty()).then(|| format!("{heading}: {}", texts.join(", ")))
}

fn fail(&Report { console, query, .. }: &Report, faults: &[String]) -> io::Result<()> {
    let location = query.location();
    console.say(&format!(
        "{} {location}: {}\n  {}",
        console.paint(Style::Red, "FAIL"),
        heading(query),
        faults.join("\n  ")
    ))?;
    console.emit(|| {
        json!({
            "type": "diagnostic", "severity": "error", "code": "expectation", "message": faults.join("; "),
            "file": location.path().to_string_lossy(), "line": location.line(), "column": location.column(),
        })
    })
}
