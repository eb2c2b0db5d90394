//! `talos check`.

use std::io;

use comfy_table::{Table, presets};
use serde_json::json;
use talos::services::{self, Verdict};
use talos::{Interrupt, Severity};

use super::report::run_limit;
use crate::arguments::Check;
use crate::console::{Console, catch_interrupts};
use crate::files;
use crate::status::Status;

pub fn check(
    Check { files, deny_warnings, steps, imports, limits, output }: &Check,
    interrupt: &Interrupt,
) -> io::Result<Status> {
    let console = &Console { denies_warnings: *deny_warnings, ..Console::new(*output) };
    let program = match files::load(console, files, imports, &limits.options(interrupt))? {
        Ok(program) => program,
        Err(status) => return Ok(status),
    };
    catch_interrupts(interrupt, true);
    let mut limits = limits.options(interrupt);
    limits.steps = *steps;
    let limits = &limits;
    let limit = run_limit(limits);
    let verdicts = services::check(&program, limits, &mut |name| Console::progress(&format!("checking {name}")));
    Console::progress("");
    if interrupt.is_raised() {
        return Ok(Status::Interrupted);
    }
    let findings: Vec<_> = verdicts.iter().filter_map(|verdict| Some(verdict.witness.as_ref()?.1.clone())).collect();
    console.diagnostics(&findings)?;

    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    for (index, Verdict { property, subject, answer, reason, witness, lemmas, .. }) in verdicts.iter().enumerate() {
        let is_continued = index > 0 && verdicts[index - 1].subject == *subject;
        table.add_row([if is_continued { "" } else { subject }, property.name(), answer, reason]);
        console.emit(|| {
            let mut object = json!({"type": "verdict", "property": property.name(), "subject": subject, "verdict": answer, "reason": reason});
            witness.iter().for_each(|(query, _)| object["witness"] = query.as_str().into());
            if !lemmas.is_empty() {
                object["lemmas"] = lemmas.as_slice().into();
            }
            object
        })?;
    }
    let counts = ["yes", "no", "maybe"]
        .map(|answer| format!("{} {answer}", verdicts.iter().filter(|verdict| verdict.answer == answer).count()));
    let found = verdicts.iter().filter(|verdict| !verdict.lemmas.is_empty());
    let found = found.map(|it| format!("% Found for `{}`.\n{}", it.subject, it.lemmas.join("\n")));
    let parts = Vec::from_iter([table.trim_fmt()].into_iter().chain(found).chain([counts.join(", ")]));
    console.say(parts.join("\n\n").trim_start_matches('\n'))?;
    let stop = verdicts.iter().find_map(|verdict| limit(verdict.limit?));
    stop.iter().for_each(|stop| console.remark(stop));
    let fails = |severity| severity == Severity::Error || severity == Severity::Warning && *deny_warnings;
    Ok(if findings.iter().chain(program.warnings()).any(|finding| fails(finding.severity())) {
        Status::Failure
    } else if stop.is_some() {
        Status::Limit
    } else {
        Status::Success
    })
}
