//! `talos run`.

use std::io;

use talos::{Interrupt, Outcome, services};

use super::report::{Report, emit_answer, heading};
use super::table::table;
use crate::arguments::{Run, Stage};
use crate::console::{Console, Style, catch_interrupts};
use crate::files;
use crate::status::Status;
use crate::stdout::is_pointless_to_search;

pub fn run(Run { proof, csv, dump, subject, settings }: &Run, interrupt: &Interrupt) -> io::Result<Status> {
    let console = &Console::new(settings.output);
    let queries = match files::queries(console, subject, &settings.options(interrupt))? {
        Ok(queries) => queries,
        Err(status) => return Ok(status),
    };
    catch_interrupts(interrupt, true);
    let only_rec = files::are_rec(&subject.files);
    let (options, mut status) = (&settings.options(interrupt), Status::Success);
    if *csv {
        let [query] = &queries[..] else {
            console.remark(&format!("error: --csv takes one query, and there are {}; give it with -q", queries.len()));
            return Ok(Status::Usage);
        };
        return table(&Report { console, query, number: 1, options, shows_stats: settings.stats });
    }
    for (query, number) in queries.iter().zip(1..) {
        if !only_rec && subject.queries.len() != 1 {
            console.say(&format!(
                "{}{}",
                if number > 1 { "\n" } else { "" },
                console.paint(Style::Bold, &heading(query))
            ))?;
        }
        if let Some(Stage::Core) = dump {
            console.say(services::dump_core(query, options).trim_end())?;
            continue;
        }
        let report = Report { console, query, number, options, shows_stats: settings.stats };
        status = status.max(if *proof { with_proofs(&report)? } else { answer(&report, only_rec)? });
        if status == Status::Interrupted || is_pointless_to_search(options) {
            break;
        }
    }
    Ok(status)
}

/// For a REC file, a value stands alone on its line.
fn answer(report: &Report, is_rec: bool) -> io::Result<Status> {
    let (console, mut answers, mut given) = (report.console, report.run(), 0);
    for answer in answers.by_ref() {
        report.clear_progress();
        given += 1;
        if console.json {
            emit_answer(console, (report.query, report.number), &answer, None)?;
        } else if is_rec && answer.bindings().next().is_none() {
            console.say(answer.value())?;
        } else {
            console.say(&answer.to_string())?;
        }
        if is_pointless_to_search(report.options) {
            break;
        }
    }
    report.no_answer(&answers)?;
    report.end(&answers, given)
}

fn with_proofs(report: &Report) -> io::Result<Status> {
    let (console, mut given, mut written) = (report.console, 0, Ok(()));
    let end = services::proofs(report.query, report.options, |answer, proof| {
        given += 1;
        // A query with no goal has nothing to prove.
        let by = if proof.is_empty() { String::new() } else { format!("\n  by {proof}") };
        written = emit_answer(console, (report.query, report.number), answer, Some(("proof", proof)))
            .and_then(|()| console.say(&format!("{answer}{by}")));
        written.is_ok() && !is_pointless_to_search(report.options)
    });
    written?;
    if given == 0 && matches!(end, Ok((Outcome::Exhausted, _))) {
        console.say(&console.paint(Style::Red, "no answer"))?;
    }
    report.conclude(end.as_ref().copied(), given)
}
