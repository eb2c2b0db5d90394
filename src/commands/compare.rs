//! `talos compare`. It runs the strategies side by side; what is said about them comes from `services`.

use std::io;

use comfy_table::{CellAlignment, Table, presets};
use serde_json::json;
use talos::services::{Comparison, Growth, Run, Trace, at_size, budgeted, scarce_memory};
use talos::{Interrupt, Options, Outcome, Query, Strategy};

use super::report::{done_json, emit_answer, heading, milliseconds};
use crate::arguments::{Compare, Settings};
use crate::console::{Console, Style, catch_interrupts, complain};
use crate::pictures::{self, Section};
use crate::sizes::Sizes;
use crate::status::Status;
use crate::{files, parallel};

pub fn compare(arguments: &Compare, interrupt: &Interrupt) -> io::Result<Status> {
    let console = &Console::new(arguments.settings.output);
    let queries = match files::queries(console, &arguments.subject, &arguments.settings.options(interrupt))? {
        Ok(queries) => queries,
        Err(status) => return Ok(status),
    };
    catch_interrupts(interrupt, true);
    if arguments.settings.strategy != Strategy::Need {
        console.remark("`--strategy` has no effect on `compare`; `--strategies A,B` chooses among them");
    }
    let strategies = if arguments.strategies.is_empty() { Strategy::ALL } else { &arguments.strategies };
    let contest = Contest::new(console, strategies, &arguments.settings, interrupt);
    let sections = if let Some(sizes) = &arguments.sizes {
        match contest.grow(&queries, sizes)? {
            Ok(sections) => sections,
            Err(status) => return Ok(status),
        }
    } else {
        let mut sections = contest.compare(&queries)?;
        if arguments.html.is_some() {
            contest.add_trees(&queries, arguments.nodes, &mut sections)?;
        }
        sections
    };
    let status = arguments
        .html
        .as_ref()
        .map_or(Ok(Status::Success), |path| files::write(console, path, &pictures::html(&sections)))?;
    Ok(if interrupt.is_raised() { Status::Interrupted } else { status })
}

/// Some strategies, and how they are to be run and reported.
pub struct Contest<'a> {
    console: &'a Console,
    strategies: &'a [Strategy],
    settings: &'a Settings,
    options: Options,
}

impl<'a> Contest<'a> {
    pub fn new(
        console: &'a Console,
        strategies: &'a [Strategy],
        settings: &'a Settings,
        interrupt: &Interrupt,
    ) -> Self {
        Contest { console, strategies, settings, options: budgeted(settings.options(interrupt)) }
    }

    /// Does `work` for every query under every strategy, and gives `report` the index and the results of each query.
    fn each<Done: Send>(
        &self,
        queries: &[Query],
        work: impl Fn(&Query, &Options) -> Done + Sync,
        mut report: impl FnMut(usize, Vec<Done>) -> io::Result<()>,
    ) -> io::Result<()> {
        let jobs = queries.iter().flat_map(|query| self.strategies.iter().map(move |&strategy| (query, strategy)));
        let work = |&(query, strategy): &(&Query, Strategy)| {
            let mut options = self.options.clone();
            options.strategy = strategy;
            work(query, &options)
        };
        // Where address space is short, each run takes what is left of it.
        let most_at_once = if scarce_memory(self.options.memory).is_some() { 1 } else { usize::MAX };
        parallel::in_order(&Vec::from_iter(jobs), most_at_once, work, |results| {
            for index in (0..queries.len()).take_while(|_| !self.options.interrupt.is_raised()) {
                let wait = |strategy| {
                    Console::progress(&format!("running {strategy} on query {} of {}", index + 1, queries.len()));
                    results.next()
                };
                let done = self.strategies.iter().filter_map(wait).collect();
                Console::progress("");
                report(index, done)?;
            }
            Ok(())
        })
    }

    pub fn compare(&self, queries: &[Query]) -> io::Result<Vec<Section>> {
        let (mut sections, mut is_any_stopped) = (Vec::new(), false);
        self.each(queries, Run::new, |index, runs| {
            is_any_stopped |= runs.iter().any(is_stopped);
            sections.push(self.report(&queries[index], index + 1, &runs)?);
            Ok(())
        })?;
        self.advise(is_any_stopped).map(|()| sections)
    }

    fn report(&self, query: &Query, number: usize, runs: &[Run]) -> io::Result<Section> {
        for run in runs {
            for answer in &run.answers {
                emit_answer(self.console, (query, number), answer, Some(("strategy", run.strategy.name())))?;
            }
            self.emit_end(number, run, None)?;
        }
        let comparison = Comparison::new(query, runs, &self.options);
        for (kind, sentences) in [("disagreement", &comparison.differences), ("summary", &comparison.summary)] {
            for sentence in sentences {
                self.console.emit(|| json!({"type": kind, "query": number, "message": sentence}))?;
            }
        }
        let (remarks, mut table) = (comparison.remarks().cloned().collect(), comparison.table);
        if self.settings.stats {
            let times = runs.iter().map(|run| format!("{:.1}", milliseconds(&run.stats)));
            for (row, time) in table.iter_mut().zip(["ms".to_owned()].into_iter().chain(times)) {
                row.insert(row.len() - 1, time);
            }
        }
        let section = Section { heading: heading(query), table, remarks, ..Section::default() };
        self.show(&section, number > 1).map(|()| section)
    }

    fn add_trees(&self, queries: &[Query], nodes: usize, sections: &mut [Section]) -> io::Result<()> {
        let trace = |query: &Query, options: &Options| (options.strategy, Trace::new(query, options, nodes));
        self.each(&queries[..sections.len()], trace, |index, trees| {
            sections[index].trees = trees;
            Ok(())
        })
    }

    /// Runs each query that has the parameter, at each of its sizes.
    fn grow(&self, queries: &[Query], Sizes { variable, values }: &Sizes) -> io::Result<Result<Vec<Section>, Status>> {
        let (mut sections, mut is_any_stopped) = (Vec::new(), false);
        for (query, number) in queries.iter().zip(1..) {
            let sized: Option<Result<Vec<_>, _>> = values.iter().map(|&size| at_size(query, variable, size)).collect();
            let sized = match sized {
                None => continue,
                Some(Ok(sized)) => sized,
                Some(Err(error)) => return self.console.diagnostics(&[error]).map(|()| Ok(Err(Status::Failure)))?,
            };
            let (mut sizes, mut rows) = (values.iter().copied(), Vec::new());
            self.each(&sized, Run::new, |_, runs| {
                let size = sizes.next();
                is_any_stopped |= runs.iter().any(is_stopped);
                runs.iter().try_for_each(|run| self.emit_end(number, run, size))?;
                rows.extend(size.map(|size| (size, runs)));
                Ok(())
            })?;
            let growth = Growth::new(variable, &rows);
            let (table, remarks) = (growth.table.clone(), growth.remarks.clone());
            let section = Section { heading: heading(query), table, remarks, growth: Some(growth), trees: Vec::new() };
            self.show(&section, !sections.is_empty())?;
            sections.push(section);
            if self.options.interrupt.is_raised() {
                break;
            }
        }
        if sections.is_empty() {
            complain(&format!("error: --sizes names the variable `{variable}`, which no query has"));
            return Ok(Err(Status::Usage));
        }
        self.advise(is_any_stopped).map(|()| Ok(sections))
    }

    fn emit_end(&self, number: usize, run: &Run, size: Option<u64>) -> io::Result<()> {
        match &run.outcome {
            Ok(outcome) => self.console.emit(|| {
                let mut done = done_json(number, run.strategy, *outcome, run.answers.len() as u64, &run.stats);
                size.into_iter().for_each(|size| done["size"] = size.into());
                done
            }),
            Err(error) if self.console.json => self.console.diagnostics(std::slice::from_ref(error)),
            Err(_) => Ok(()),
        }
    }

    fn show(&self, section: &Section, follows_another: bool) -> io::Result<()> {
        let mut table = Table::new();
        table.load_style(presets::NOTHING).add_rows(&section.table);
        for (_, column) in table.column_iter_mut().enumerate().filter(|&(index, _)| section.holds_counts(index)) {
            column.set_cell_alignment(CellAlignment::Right);
        }
        let before = if follows_another { "\n" } else { "" };
        let heading = self.console.paint(Style::Bold, &section.heading);
        let remarks = String::from_iter(section.remarks.iter().map(|remark| format!("\n{remark}")));
        self.console.say(format!("{before}{heading}\n{}\n{remarks}", table.trim_fmt()).trim_end())
    }

    fn advise(&self, is_any_stopped: bool) -> io::Result<()> {
        if !is_any_stopped || self.settings.steps.is_some() || self.settings.time.is_some() {
            return Ok(());
        }
        let advice = "Each run had the default budget of work; --steps or --time sets another.";
        self.console.say(&self.console.paint(Style::Faint, advice))
    }
}

fn is_stopped(run: &Run) -> bool {
    matches!(run.outcome, Ok(Outcome::StepLimit))
}
