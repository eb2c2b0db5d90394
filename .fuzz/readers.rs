//! Reads any bytes as a source file, and briefly runs whatever loads. None of it may panic or hang.

use talos::services::{self, Prover};
use talos::{Options, Program, Source};

fn options() -> Options {
    let mut options = Options::default();
    (options.steps, options.answers, options.memory) = (Some(300), Some(3), 16 << 20);
    options
}

pub fn program(name: &str, bytes: &[u8]) {
    let source = Source::new(name, bytes);
    if name.ends_with(".talos") {
        services::outline(&source);
        _ = services::format(&source);
    }
    match Program::load([source], |_| Err(std::io::ErrorKind::NotFound.into())) {
        Ok(program) => program.queries().iter().take(3).for_each(|query| _ = query.run(&options()).count()),
        Err(errors) => _ = errors.to_string(),
    }
}

pub fn signature(bytes: &[u8]) {
    _ = Prover::new(options(), false, true).load(&Source::new("a.elf", bytes), &mut |_| Ok(()));
}
