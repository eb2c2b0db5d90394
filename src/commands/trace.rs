//! `talos trace`.

use std::io;

use serde_json::json;
use talos::services::{Ending, Step, Trace};
use talos::{Interrupt, Options, Query};

use super::report::{done_json, emit_answer, heading, one_line, plural, query_limit};
use crate::arguments;
use crate::console::{Console, Style, catch_interrupts};
use crate::files;
use crate::pictures::{self, Section};
use crate::status::Status;

pub fn trace(arguments: &arguments::Trace, interrupt: &Interrupt) -> io::Result<Status> {
    let console = &Console::new(arguments.settings.output);
    let queries = match files::queries(console, &arguments.subject, &arguments.settings.options(interrupt))? {
        Ok(queries) => queries,
        Err(status) => return Ok(status),
    };
    catch_interrupts(interrupt, true);
    let options = &arguments.settings.budgeted(interrupt);
    let draws = arguments.html.is_some() || arguments.dot.is_some();
    let (mut status, mut sections) = (Status::Success, Vec::new());
    for (query, number) in queries.iter().zip(1..).take_while(|_| !interrupt.is_raised()) {
        let trace = Trace::new(query, options, arguments.nodes);
        if !draws || console.json {
            show(console, query, number, &trace)?;
        }
        status = status.max(summarise(console, number, &trace, options)?);
        sections.push(Section {
            heading: heading(query),
            trees: vec![(options.strategy, trace)],
            ..Section::default()
        });
    }
    let pictures = [(&arguments.html, pictures::html as fn(&[Section]) -> String), (&arguments.dot, pictures::dot)];
    for (path, draw) in pictures.into_iter().filter_map(|(path, draw)| Some((path.as_ref()?, draw))) {
        status = status.max(files::write(console, path, &draw(&sections))?);
    }
    Ok(if interrupt.is_raised() { Status::Interrupted } else { status })
}

pub fn summarise(console: &Console, number: usize, trace: &Trace, options: &Options) -> io::Result<Status> {
    let outcome = match &trace.outcome {
        Ok(outcome) => *outcome,
        Err(error) => return console.diagnostics(std::slice::from_ref(error)).map(|()| Status::Failure),
    };
    let cut = trace.is_cut.then(|| "the tree was cut here, at its limit of nodes".to_owned());
    let ending = cut
        .or_else(|| query_limit(outcome, options, &trace.stats))
        .map(|reason| format!("; {reason}"))
        .unwrap_or_default();
    console.say(&format!(
        "{} in {}{ending}",
        plural(trace.answers, "answer"),
        plural(trace.steps.len().saturating_sub(1) as u64, "step")
    ))?;
    console.emit(|| done_json(number, options.strategy, outcome, trace.answers, &trace.stats)).map(|()| Status::Success)
}

pub fn show(console: &Console, query: &Query, number: usize, trace: &Trace) -> io::Result<()> {
    console.say(&console.paint(Style::Bold, &heading(query)))?;
    for (index, step) in trace.steps.iter().enumerate() {
        let equation = trace.equation(step);
        console.emit(|| {
            let equation = equation.as_ref().map(|place| json!({"text": place.text(), "file": place.path().to_string_lossy(), "line": place.line()}));
            let ending = step.ending.as_ref().map(|ending| pictures::describe(ending).0);
            json!({
                "type": "step", "query": number, "step": index, "parent": step.parent, "rule": step.rule, "equation": equation,
                "redex": step.redex, "bindings": step.bindings, "goal": step.goal, "ending": ending,
            })
        })?;
        if let Some(Ending::Answer(answer)) = &step.ending {
            emit_answer(console, (query, number), answer, None)?;
        }
        let source = equation
            .map(|place| format!("  by {}  ({}:{})", one_line(place.text()), place.path().display(), place.line()));
        console.say(&text(console, index, step, &source.unwrap_or_default()))?;
    }
    Ok(())
}

fn text(console: &Console, index: usize, step: &Step, source: &str) -> String {
    let mut lines = Vec::new();
    if let Some(parent) = step.parent.filter(|parent| parent + 1 != index) {
        lines.push(console.paint(Style::Cyan, &format!("     ↩ back to {parent}")));
    }
    lines.push(format!("{index:>4} {}{}", console.paint(Style::Bold, step.rule), console.paint(Style::Faint, source)));
    for (label, text) in [("at", &step.redex), ("bind", &step.bindings.join(", ")), ("goal", &step.goal)] {
        lines.extend(
            (!text.is_empty()).then(|| format!("       {} {text}", console.paint(Style::Faint, &format!("{label:4}")))),
        );
    }
    lines.extend(step.ending.iter().map(|ending| {
        let style = if matches!(ending, Ending::Answer(_) | Ending::Derived(_)) { Style::Green } else { Style::Red };
        console.paint(style, &format!("     {}", pictures::describe(ending).1))
    }));
    lines.join("\n")
}
