//! The answers of a query, each as it is found.

use std::cell::Cell;
use std::time::Duration;

use talos::services::{has_objective, on_improvement, unmatched_call};
use talos::{Answer, Options, Outcome, Query};

use super::{Output, Sent};
use crate::event::{Event, abridged};
use crate::host;

pub fn run(query: &Query, options: &Options, output: &mut Output) -> Sent {
    let mut answers = query.run(options);
    on_improvement(&mut answers, show_best);
    answers.try_for_each(|answer| output.send(Event::Answer { text: abridged(answer) }))?;
    let outcome = answers.outcome().unwrap_or(Ok(Outcome::Exhausted));
    match (outcome, unmatched_call(&answers)) {
        (Ok(Outcome::Exhausted), Some(call)) => output.remark(format!("No equation applies to {call}."))?,
        (Ok(Outcome::MemoryLimit), _) if answers.stats().answers > 0 && has_objective(query) => {
            output.remark("This answer is the best so far, and is not proved to be the best.")?
        }
        _ => {}
    }
    output.end(outcome, answers.stats())
}

/// Improvements may come without end, so only a few a second are shown.
fn show_best(answer: &Answer) {
    const INTERVAL: Duration = Duration::from_millis(100);
    thread_local!(static DUE: Cell<Duration> = const { Cell::new(Duration::ZERO) });
    if host::now() >= DUE.get() {
        DUE.set(host::now() + INTERVAL);
        host::send(&Event::Progress { text: format!("best so far: {}", abridged(answer)) });
    }
}
