//! `talos compare`.

use std::io;

use comfy_table::{CellAlignment, Table, presets};
use serde_json::json;
use talos::services::{Run, Trace, disagreements};
use talos::{Interrupt, Options, Outcome, Query, Strategy};

use super::report::{done_json, emit_answer, heading, milliseconds};
use crate::arguments::Compare;
use crate::console::{Console, Style, catch_interrupts};
use crate::files;
use crate::pictures::{self, Section};
use crate::status::Status;

const COLUMNS: [&str; 10] =
    ["strategy", "answers", "derivations", "narrowing", "rewriting", "choices", "failures", "depth", "ms", "ended"];

pub fn compare(arguments: &Compare, interrupt: &Interrupt) -> io::Result<Status> {
    let console = &Console::new(arguments.settings.output);
    let queries = match files::queries(console, &arguments.subject, &arguments.settings.options(interrupt))? {
        Ok(queries) => queries,
        Err(status) => return Ok(status),
    };
    catch_interrupts(interrupt, true);
    let mut options = arguments.settings.budgeted(interrupt);
    let strategies = if arguments.strategies.is_empty() { Strategy::ALL } else { &arguments.strategies };
    let mut sections = Vec::new();
    for (query, number) in queries.iter().zip(1..).take_while(|_| !interrupt.is_raised()) {
        let mut section = compare_query(console, query, number, strategies, &options)?;
        for &strategy in strategies.iter().filter(|_| arguments.html.is_some()) {
            options.strategy = strategy;
            Console::progress(&format!("tracing {strategy}"));
            section.trees.push((strategy, Trace::new(query, &options, arguments.nodes)));
        }
        Console::progress("");
        sections.push(section);
    }
    let status = arguments
        .html
        .as_ref()
        .map_or(Ok(Status::Success), |path| files::write(console, path, &pictures::html(&sections)))?;
    Ok(if interrupt.is_raised() { Status::Interrupted } else { status })
}

pub fn compare_query(
    console: &Console,
    query: &Query,
    number: usize,
    strategies: &[Strategy],
    options: &Options,
) -> io::Result<Section> {
    let (mut options, mut runs) = (options.clone(), Vec::new());
    for (&strategy, index) in strategies.iter().zip(1..) {
        options.strategy = strategy;
        Console::progress(&format!("running {strategy} ({index} of {})", strategies.len()));
        let run = Run::new(query, &options);
        Console::progress("");
        for answer in &run.answers {
            emit_answer(console, (query, number), answer, Some(("strategy", strategy.name())))?;
        }
        match &run.outcome {
            Ok(outcome) => {
                console.emit(|| done_json(number, strategy, *outcome, run.answers.len() as u64, &run.stats))?
            }
            Err(error) if console.json => console.diagnostics(std::slice::from_ref(error))?,
            Err(_) => {}
        }
        runs.push(run);
    }
    let mut remarks = disagreements(query, &runs);
    remarks
        .iter()
        .try_for_each(|remark| console.emit(|| json!({"type": "disagreement", "query": number, "message": remark})))?;
    if remarks.is_empty() {
        let ended = runs.iter().filter(|run| matches!(run.outcome, Ok(Outcome::Exhausted))).count();
        remarks.push(
            if ended == runs.len() {
                "The strategies agree."
            } else {
                "No strategy that ended lacks an answer that another found."
            }
            .to_owned(),
        );
    }
    remarks.extend(
        runs.iter().filter_map(|run| Some(format!("{}: {}.", run.strategy, run.outcome.as_ref().err()?.message()))),
    );
    let rows: Vec<Vec<String>> =
        [COLUMNS.map(str::to_owned).to_vec()].into_iter().chain(runs.iter().map(row)).collect();

    let mut table = Table::new();
    table.load_style(presets::NOTHING).add_rows(&rows);
    table
        .column_iter_mut()
        .skip(1)
        .take(COLUMNS.len() - 2)
        .for_each(|column| column.set_cell_alignment(CellAlignment::Right));
    let before = if number > 1 { "\n" } else { "" };
    console.say(&format!(
        "{before}{}\n{}\n\n{}",
        console.paint(Style::Bold, &heading(query)),
        table.trim_fmt(),
        remarks.join("\n")
    ))?;
    Ok(Section { heading: heading(query), table: rows, remarks, trees: Vec::new() })
}

fn row(Run { strategy, stats, outcome, .. }: &Run) -> Vec<String> {
    let counts = [
        stats.answers,
        stats.derivations,
        stats.narrowings,
        stats.rewrites,
        stats.choices,
        stats.failures,
        stats.depth,
    ];
    let ended = match outcome {
        Ok(Outcome::Exhausted) => "yes".to_owned(),
        Ok(limit) => format!("no: {limit}"),
        Err(_) => "refused".to_owned(),
    };
    [strategy.to_string()]
        .into_iter()
        .chain(counts.map(|count| count.to_string()))
        .chain([format!("{:.1}", milliseconds(stats)), ended])
        .collect()
}
