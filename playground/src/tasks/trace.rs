//! The steps of a query's search.

use std::time::Duration;

use talos::services::{Ending, Trace};
use talos::{Options, Query};

use super::{Output, Sent};
use crate::event::{Event, abridged};

const MOST_NODES: usize = 1000;
const MOST_STEPS: u64 = 100_000;
const MOST_TIME: Duration = Duration::from_secs(10);

pub fn trace(query: &Query, options: &Options, output: &mut Output) -> Sent {
    let mut options = options.clone();
    (options.steps, options.time) = (Some(MOST_STEPS), Some(MOST_TIME));
    let trace = Trace::new(query, &options, MOST_NODES);
    for step in &trace.steps {
        output.send(Event::Step {
            parent: step.parent,
            rule: step.rule,
            equation: trace.equation(step).map(|place| abridged(place.text())),
            redex: abridged(&step.redex),
            bindings: abridged(step.bindings.join(", ")),
            goal: abridged(&step.goal),
            ending: step.ending.as_ref().map(ending),
        })?;
    }
    if trace.is_cut {
        output.remark(format!("The tree was cut at {MOST_NODES} nodes."))?;
    }
    output.end(trace.outcome.as_ref().copied(), trace.stats)
}

fn ending(ending: &Ending) -> (&'static str, String) {
    match ending {
        Ending::Answer(answer) => ("answer", abridged(answer)),
        Ending::Derived(result) => ("derived", abridged(result)),
        Ending::Failure(reason) => ("failure", abridged(reason)),
        Ending::CutOff | Ending::Stopped(_) => ("cut", "not explored further".to_owned()),
    }
}
