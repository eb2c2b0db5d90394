//! The `talos` command. All input and output is here; the rest is the library's public API.

mod arguments;
mod commands;
mod configuration;
mod console;
mod files;
mod lsp;
mod parallel;
mod pictures;
mod prompt;
mod replace;
mod sizes;
mod status;
mod stdout;
mod system;

use std::process::ExitCode;

use talos::Interrupt;

use arguments::{Arguments, Command};
use status::Status;

/// Terms with binders and the small-step strategies spend a third of their time in the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let interrupt = Interrupt::default();
    let outcome = match Arguments::read().command.unwrap_or_else(Command::prompt) {
        Command::Repl(arguments) => prompt::run(&arguments, &interrupt),
        Command::Run(arguments) => commands::run(&arguments, &interrupt),
        Command::Exec(arguments) => commands::exec(&arguments, &interrupt),
        Command::Check(arguments) => commands::check(&arguments, &interrupt),
        Command::Prove(arguments) => commands::prove(&arguments, &interrupt),
        Command::Fmt(arguments) => commands::fmt(&arguments),
        Command::Doc(arguments) => commands::doc(&arguments),
        Command::Lsp { imports, .. } => lsp::serve(&imports.folders()),
        Command::Completions { shell } => commands::completions(shell),
        Command::Compare(arguments) => commands::compare(&arguments, &interrupt),
        Command::Trace(arguments) => commands::trace(&arguments, &interrupt),
        Command::Model(arguments) => commands::model(&arguments, &interrupt),
        Command::Test(arguments) => commands::test(&arguments, &interrupt),
    };
    match outcome {
        Ok(status) => status.into(),
        Err(error) => {
            console::complain(&format!("error: {error}"));
            Status::Failure.into()
        }
    }
}
