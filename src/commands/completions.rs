//! `talos completions`.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;

use crate::arguments::Arguments;
use crate::status::Status;
use crate::stdout::Stdout;

pub fn completions(shell: Shell) -> io::Result<Status> {
    // Through a buffer, because the generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "talos", &mut script);
    Stdout.write_all(&script).map(|()| Status::Success)
}
