//! Loading with further folders, and with settings for files of facts.

use std::io;
use std::path::{Path, PathBuf};

use crate::elaborate::Intake;
use crate::{Diagnostics, Program, Source};

/// As [`Program::load`]. An import that is not beside its importer is looked for in `folders`, in order.
pub fn load(
    sources: Vec<Source>,
    folders: &[PathBuf],
    intake: Intake,
    read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
) -> Result<Program, Diagnostics> {
    Program::load_with(sources, folders, intake, read)
}
