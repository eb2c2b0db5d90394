//! The world, as a program that performs actions meets it.

use std::io;

fn refused<T>() -> io::Result<T> {
    Err(io::Error::new(io::ErrorKind::Unsupported, "the host does not allow this"))
}

/// Performs the actions of the module `io` for [`Program::exec`](crate::Program::exec).
///
/// A method that is left out refuses its action, so a program can do only what its host has provided for. An error
/// makes the action fail, which the program may catch with `attempt`.
pub trait Host {
    /// A long text comes in several pieces. [`io::ErrorKind::BrokenPipe`] ends the program with status 0.
    fn print(&mut self, _text: &str) -> io::Result<()> {
        refused()
    }

    /// As [`Host::print`]. The text has its line end.
    fn print_error(&mut self, _text: &str) -> io::Result<()> {
        refused()
    }

    /// The next line of the input, without its end, or `None` after the last.
    fn read_line(&mut self) -> io::Result<Option<String>> {
        refused()
    }

    /// All that is left of the input.
    fn read_input(&mut self) -> io::Result<String> {
        refused()
    }

    /// The text of a file.
    fn read_file(&mut self, _path: &str) -> io::Result<String> {
        refused()
    }

    /// Makes or replaces a file. The text is complete.
    fn write_file(&mut self, _path: &str, _text: &str) -> io::Result<()> {
        refused()
    }

    /// Adds to a file. The text is complete.
    fn append_file(&mut self, _path: &str, _text: &str) -> io::Result<()> {
        refused()
    }

    /// The program's arguments. By default there are none.
    fn arguments(&mut self) -> Vec<String> {
        Vec::new()
    }

    /// The value of an environment variable. By default none is set.
    fn environment(&mut self, _name: &str) -> Option<String> {
        None
    }
}
