//! `talos model`.

use std::io::{self, Write};

use serde_json::json;
use talos::Interrupt;
use talos::services::{self, ModelError};

use super::report::run_limit;
use crate::arguments::Model;
use crate::console::{Console, catch_interrupts};
use crate::files;
use crate::status::Status;
use crate::stdout::Stdout;

pub fn model(Model { files, size, imports, limits, output }: &Model, interrupt: &Interrupt) -> io::Result<Status> {
    let console = &Console::new(*output);
    let program = match files::load(console, files, imports, &limits.options(interrupt))? {
        Ok(program) => program,
        Err(status) => return Ok(status),
    };
    catch_interrupts(interrupt, true);
    let mut out = io::BufWriter::new(Stdout);
    let limits = &limits.options(interrupt);
    let limit = run_limit(limits);
    let outcome = services::model(&program, (*size).into(), limits, |call, value| match console.json {
        true => writeln!(out, "{}", json!({"type": "equation", "call": call, "value": value})),
        false => writeln!(out, "{call} = {value}"),
    });
    out.flush()?;
    match outcome {
        Ok(()) => Ok(Status::Success),
        Err(ModelError::Stopped(error)) => Err(error),
        Err(ModelError::Limit(outcome)) => {
            limit(outcome).iter().for_each(|stop| console.remark(stop));
            console.emit(|| json!({"type": "stopped", "outcome": outcome.name()})).map(|()| outcome.into())
        }
        Err(ModelError::Unsupported(name, form)) => {
            let message = format!("`{name}` uses {form}, which a least model cannot describe");
            console.file_error("unsupported", &files[0], &message).map(|()| Status::Failure)
        }
        Err(ModelError::TooLarge(name)) => {
            let message = format!("`{name}` has too many ground instances at size {size}; try a smaller one");
            console.file_error("too-large", &files[0], &message).map(|()| Status::Failure)
        }
    }
}
