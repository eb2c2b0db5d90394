//! The verdicts on a program's functions and claims.

use talos::services::{self, Verdict};
use talos::{Options, Program};

use super::{Output, Sent};
use crate::event::{Event, abridged};
use crate::host;

pub fn check(program: &Program, limits: &Options, output: &mut Output) -> Sent {
    let mut progress = |name: &str| _ = host::send(&Event::Progress { text: format!("checking {}", abridged(name)) });
    let verdicts = services::check(program, limits, &mut progress);
    if verdicts.is_empty() {
        return output.remark("The program has no function or claim to check.");
    }
    let row = |Verdict { subject, property, answer, reason, .. }: &Verdict| {
        [subject, property.name(), answer, reason].map(abridged).to_vec()
    };
    let columns = ["subject", "property", "verdict", "reason"].map(str::to_owned).to_vec();
    output.send(Event::Table { rows: [columns].into_iter().chain(verdicts.iter().map(row)).collect() })?;
    for Verdict { subject, lemmas, .. } in verdicts.iter().filter(|verdict| !verdict.lemmas.is_empty()) {
        output.send(Event::Source { text: abridged(format!("% Found for `{subject}`.\n{}", lemmas.join("\n"))) })?;
    }
    output.diagnostics(&Vec::from_iter(verdicts.into_iter().filter_map(|verdict| Some(verdict.witness?.1))))
}
