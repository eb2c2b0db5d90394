//! One file for each task, and what they share: loading, and choosing the queries.

mod check;
mod colour;
mod compare;
mod output;
mod run;
mod trace;

use talos::{Options, Program, Query};

use crate::event::{Event, abridged};
use crate::request::{Request, Task};
use output::{Output, Sent};

pub fn carry_out(request: &Request) {
    let mut output = Output::new(&request.program);
    let mut on_queries = |task| with_program(request, &mut output, |it, output| each_query(request, it, output, task));
    let sent = match request.task {
        Task::Run => on_queries(run::run),
        Task::Compare => on_queries(compare::compare),
        Task::Trace => on_queries(trace::trace),
        Task::Check => with_program(request, &mut output, |it, output| check::check(it, &request.options(), output)),
        Task::Diagnose => with_program(request, &mut output, |_, _| Ok(())),
        Task::Colour => colour::colour(&request.program, &mut output),
    };
    output.close(sent);
}

fn with_program(request: &Request, output: &mut Output, task: impl FnOnce(&Program, &mut Output) -> Sent) -> Sent {
    match request.load() {
        Ok(program) => output.diagnostics(program.warnings()).and_then(|()| task(&program, output)),
        Err(diagnostics) => output.diagnostics(&diagnostics),
    }
}

type OnQuery = fn(&Query, &Options, &mut Output) -> Sent;

fn each_query(request: &Request, program: &Program, output: &mut Output, task: OnQuery) -> Sent {
    let queries = match request.query.trim() {
        "" => program.queries(),
        text => match program.query(text) {
            Ok(query) => vec![query],
            Err(diagnostics) => return output.diagnostics(&diagnostics),
        },
    };
    if queries.is_empty() {
        return output.remark("The program has no query. Write one after `?-`, or in the field for a query.");
    }
    queries.iter().try_for_each(|query| {
        output.send(Event::Query { text: abridged(query.location().text()) })?;
        output.diagnostics(query.warnings())?;
        task(query, &request.options(), output)
    })
}
