//! What the page asks for. `page/protocol.ts` has the same types.

use std::collections::HashMap;
use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use serde::de::Error;
use serde::{Deserialize, Deserializer};
use talos::{Diagnostics, Options, Program, Search, Source, Strategy};

/// The name of the text in the editor.
pub const PROGRAM: &str = "program.talos";

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Task {
    Colour,
    Diagnose,
    Run,
    Compare,
    Trace,
    Check,
}

#[derive(Deserialize)]
pub struct Request {
    pub task: Task,
    pub program: String,
    /// If it is blank, the program's own are meant.
    pub query: String,
    #[serde(deserialize_with = "strategy")]
    strategy: Strategy,
    #[serde(deserialize_with = "search")]
    search: Search,
    answers: u64,
    mebibytes: u64,
    /// What the program may import, or take facts from.
    files: HashMap<PathBuf, String>,
}

fn strategy<'de, D: Deserializer<'de>>(name: D) -> Result<Strategy, D::Error> {
    among(Strategy::ALL, name)
}

fn search<'de, D: Deserializer<'de>>(name: D) -> Result<Search, D::Error> {
    among(Search::ALL, name)
}

fn among<'de, T: Copy + Display, D: Deserializer<'de>>(all: &[T], name: D) -> Result<T, D::Error> {
    let name = String::deserialize(name)?;
    all.iter()
        .copied()
        .find(|one| one.to_string() == name)
        .ok_or_else(|| Error::custom(format!("no `{name}` is known")))
}

impl Request {
    pub fn load(&self) -> Result<Program, Diagnostics> {
        Program::load([Source::new(PROGRAM, &self.program)], |path| self.read(path))
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let missing = || io::Error::new(io::ErrorKind::NotFound, "the playground has only the files of the examples");
        self.files.get(path).map(|text| text.as_bytes().to_vec()).ok_or_else(missing)
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.strategy, options.search) = (self.strategy, self.search);
        (options.answers, options.memory) = (Some(self.answers), self.mebibytes << 20);
        options
    }
}
