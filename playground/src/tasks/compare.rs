//! One query under every strategy, with the command's budget.

use talos::services::{Comparison, Run, budgeted};
use talos::{Options, Query, Strategy};

use super::{Output, Sent};
use crate::event::Event;

pub fn compare(query: &Query, options: &Options, output: &mut Output) -> Sent {
    let (mut options, mut runs) = (budgeted(options.clone()), Vec::new());
    options.answers = None;
    for &strategy in Strategy::ALL {
        output.send(Event::Progress { text: format!("running {strategy}") })?;
        options.strategy = strategy;
        runs.push(Run::new(query, &options));
    }
    let comparison = Comparison::new(query, &runs, &options);
    output.send(Event::Table { rows: comparison.table.clone() })?;
    comparison.remarks().try_for_each(|remark| output.remark(remark))
}
