//! Running `main`, for the command.

use crate::{Diagnostic, Exit, Host, Options, Program, Stats};

/// As [`Program::exec`], with what the run has cost.
pub fn exec(program: &Program, host: &mut dyn Host, options: &Options) -> (Result<Exit, Diagnostic>, Stats) {
    program.exec_with_stats(host, options)
}
