//! The actions of `talos exec`, performed on the operating system.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use talos::services::{decode_file, decode_line};
use talos::{Host, Interrupt, Options};

use crate::replace;

const BUFFER: usize = 1 << 16;

/// Whether the program waits for the outside, with nothing left to write. Ctrl-C then need not wait for it.
static IS_WAITING: AtomicBool = AtomicBool::new(false);

pub struct System {
    arguments: Vec<String>,
    input: BufReader<io::Stdin>,
    is_at_start: bool,
    output: BufWriter<io::Stdout>,
    is_interactive: bool,
    /// No more is read at once, since it could not be held.
    most_bytes: u64,
    interrupt: Interrupt,
}

impl System {
    pub fn new(arguments: &[OsString], options: &Options) -> System {
        let interrupt = options.interrupt.clone();
        _ = ctrlc::set_handler(move || {
            let is_second = interrupt.is_raised();
            interrupt.raise();
            if is_second || IS_WAITING.load(Ordering::SeqCst) {
                std::process::exit(130);
            }
        });
        System {
            arguments: arguments.iter().map(|argument| decode_line(argument.as_encoded_bytes().to_vec())).collect(),
            input: BufReader::with_capacity(BUFFER, io::stdin()),
            is_at_start: true,
            output: BufWriter::with_capacity(BUFFER, io::stdout()),
            is_interactive: io::stdout().is_terminal(),
            most_bytes: options.memory,
            interrupt: options.interrupt.clone(),
        }
    }

    /// Writes what is left of the output, unless nobody reads it.
    pub fn finish(mut self) -> io::Result<()> {
        self.output.flush().or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
    }

    /// Runs `read`, which may block. What has been printed is seen first; if that fails, the next `print` tells.
    fn waiting<T>(&mut self, read: impl FnOnce(&mut Self) -> io::Result<T>) -> io::Result<T> {
        _ = self.output.flush();
        IS_WAITING.store(true, Ordering::SeqCst);
        let outcome = if self.interrupt.is_raised() { Err(io::ErrorKind::Interrupted.into()) } else { read(self) };
        IS_WAITING.store(false, Ordering::SeqCst);
        outcome
    }

    fn within_memory(&self, bytes: Vec<u8>) -> io::Result<Vec<u8>> {
        let message = || format!("it is larger than the memory limit of {} MiB", self.most_bytes >> 20);
        match bytes.len() as u64 >= self.most_bytes {
            true => Err(io::Error::new(io::ErrorKind::OutOfMemory, message())),
            false => Ok(bytes),
        }
    }
}

impl Host for System {
    fn print(&mut self, text: &str) -> io::Result<()> {
        self.output.write_all(text.as_bytes())?;
        if self.is_interactive { self.output.flush() } else { Ok(()) }
    }

    fn print_error(&mut self, text: &str) -> io::Result<()> {
        _ = self.output.flush();
        io::stderr().write_all(text.as_bytes())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        let mut bytes = Vec::new();
        let mut read = |this: &mut Self| this.input.by_ref().take(this.most_bytes).read_until(b'\n', &mut bytes);
        let count = if self.input.buffer().contains(&b'\n') { read(self) } else { self.waiting(read) }?;
        let mut bytes = self.within_memory(bytes)?;
        if bytes.pop_if(|last| *last == b'\n').is_some() {
            bytes.pop_if(|last| *last == b'\r');
        }
        let mut line = decode_line(bytes);
        if std::mem::take(&mut self.is_at_start) && line.starts_with('\u{feff}') {
            line.remove(0);
        }
        Ok((count > 0).then_some(line))
    }

    fn read_input(&mut self) -> io::Result<String> {
        let mut bytes = Vec::new();
        self.waiting(|this| this.input.by_ref().take(this.most_bytes).read_to_end(&mut bytes))?;
        let decode = if std::mem::take(&mut self.is_at_start) { decode_file } else { decode_line };
        self.within_memory(bytes).map(decode)
    }

    fn read_file(&mut self, path: &str) -> io::Result<String> {
        let mut bytes = Vec::new();
        self.waiting(|this| File::open(path)?.take(this.most_bytes).read_to_end(&mut bytes))?;
        self.within_memory(bytes).map(decode_file)
    }

    fn write_file(&mut self, path: &str, text: &str) -> io::Result<()> {
        _ = self.output.flush();
        replace::write(Path::new(path), text.as_bytes())
    }

    fn append_file(&mut self, path: &str, text: &str) -> io::Result<()> {
        _ = self.output.flush();
        replace::append(Path::new(path), text.as_bytes())
    }

    fn arguments(&mut self) -> Vec<String> {
        self.arguments.clone()
    }

    fn environment(&mut self, name: &str) -> Option<String> {
        std::env::var_os(name).map(|value| decode_line(value.into_encoded_bytes()))
    }
}
