//! Loading.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use super::{Diagnostics, Query};
use crate::elaborate::{Intake, Loader, World};
use crate::rules::print::show_type;
use crate::text::{Diagnostic, FileId, Problem, Source};

/// A checked program, with the core prelude. Cloning it is cheap.
#[derive(Clone)]
pub struct Program {
    pub(crate) world: Arc<World>,
    pub(super) warnings: Arc<[Diagnostic]>,
}

impl Program {
    /// Checks `sources`, which may be Talos or REC. `read` is asked for each file that they import, or
    /// take facts `from`.
    pub fn load(
        sources: impl IntoIterator<Item = Source>,
        read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
    ) -> Result<Program, Diagnostics> {
        Program::load_with(sources, &[], Intake::default(), read)
    }

    pub(crate) fn load_with(
        sources: impl IntoIterator<Item = Source>,
        folders: &[PathBuf],
        intake: Intake,
        mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
    ) -> Result<Program, Diagnostics> {
        let mut loader = Loader::new(World::prelude(), &mut read);
        (loader.world.folders, loader.world.intake) = (folders.to_vec(), intake);
        loader.load(sources.into_iter().collect());
        Program::finish(loader.world, loader.problems)
    }

    /// This program with the declarations of `source`, which see its names and shadow them.
    ///
    /// The new program's queries and warnings are those of `source` alone.
    pub fn extend(
        &self,
        source: Source,
        mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
    ) -> Result<Program, Diagnostics> {
        let mut loader = Loader::new(World::clone(&self.world), &mut read);
        loader.extend(source);
        Program::finish(loader.world, loader.problems)
    }

    fn finish(world: World, problems: Vec<Problem>) -> Result<Program, Diagnostics> {
        let warnings = Diagnostics::sift(problems, &world.sources)?.into();
        Ok(Program { world: Arc::new(world), warnings })
    }

    /// What was found suspicious while loading.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The queries written in the loaded files, in order. Those of imported files are not among them.
    pub fn queries(&self) -> Vec<Query> {
        self.world.queries.iter().map(|checked| Query::new(self.clone(), checked.clone())).collect()
    }

    /// Checks a query. Its `?-` and its full stop are optional.
    pub fn query(&self, text: &str) -> Result<Query, Diagnostics> {
        let (checked, program) = self.read(text, World::query)?;
        let warnings = program.warnings.to_vec();
        let mut query = Query::new(program, checked);
        query.warnings = warnings;
        Ok(query)
    }

    /// The type of a term, as source text.
    pub fn type_of(&self, text: &str) -> Result<String, Diagnostics> {
        self.read(text, World::type_of).map(|(ty, ..)| show_type(&self.world.system, &ty, &[]))
    }

    /// The functions, relations and constructors that a query can name, in alphabetical order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.world.scope.value_names().collect::<BTreeSet<_>>().into_iter()
    }

    /// Checks `text` in a copy of the program, which gains the functions that it needs.
    fn read<T>(
        &self,
        text: &str,
        check: impl FnOnce(&mut World, FileId, &mut Vec<Problem>) -> Option<T>,
    ) -> Result<(T, Program), Diagnostics> {
        let (mut world, mut problems) = (World::clone(&self.world), Vec::new());
        let file = world.sources.add(Source::new("<query>", text));
        match check(&mut world, file, &mut problems) {
            Some(checked) => Ok((checked, Program::finish(world, problems)?)),
            None => Err(Diagnostics::new(problems, &world.sources)),
        }
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Program").finish_non_exhaustive()
    }
}
