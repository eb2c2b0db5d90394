//! `talos exec`.

use std::io;

use talos::{Exit, Interrupt, services};

use super::report::query_limit;
use crate::arguments::{Exec, Output};
use crate::console::Console;
use crate::files;
use crate::status::Status;
use crate::system::System;

pub fn exec(
    Exec { imports, steps, limits, no_native, color, command }: &Exec,
    interrupt: &Interrupt,
) -> io::Result<Status> {
    let console = &Console::new(Output { json: false, color: *color });
    let Some((file, arguments)) = command.split_first() else { return Ok(Status::Usage) };
    let program = match files::load(console, &[file.into()], imports, &limits.options(interrupt))? {
        Ok(program) => program,
        Err(status) => return Ok(status),
    };
    let mut options = limits.options(interrupt);
    (options.steps, options.native) = (*steps, !no_native);

    let mut system = System::new(arguments, &options);
    let (end, stats) = services::exec(&program, &mut system, &options);
    let flushed = system.finish();
    let status = match end {
        Ok(Exit::Status(status)) => Status::Chosen(status),
        Ok(Exit::Stopped(outcome)) => {
            query_limit(outcome, &options, &stats).iter().for_each(|limit| console.remark(limit));
            outcome.into()
        }
        Ok(_) => Status::Failure,
        Err(error) => console.diagnostics(&[error]).map(|()| Status::Failure)?,
    };
    flushed.map_err(|error| io::Error::new(error.kind(), format!("cannot write to standard output: {error}")))?;
    Ok(status)
}
