//! Native code for each procedure that turns out to be hot.
//!
//! Native code keeps the interpreter's stack and frames, so either can go on where the other stopped. It goes from
//! label to label by jumps, through a table unless the label is known to have code. In that table a label without
//! code leads back to the main loop.

mod assembler;
mod backend;
mod convention;
mod executable;
mod helpers;
mod routines;
mod slots;
#[cfg(test)]
mod tests;
mod translate;

use super::code::{Callee, Code, Label, Procedure};
use super::store::Store;
use backend::Backend;

/// Interpreting a procedure this often, and so often more for each block, costs about as much as compiling it.
const VISITS: usize = 100;
const VISITS_PER_BLOCK: usize = 4;

pub struct Native {
    /// For each procedure, how often it was interpreted. `None` once it has been given to the backend.
    visits: Vec<Option<usize>>,
    compiles_everything: bool,
    /// Made when the first procedure is hot.
    backend: Option<Backend>,
}

impl Native {
    pub fn new(code: &Code, compiles_everything: bool) -> Native {
        Native { visits: vec![Some(0); code.procedures.len()], compiles_everything, backend: None }
    }

    /// Runs native code from `label`, if there is any, and gives the label at which it left.
    #[inline]
    pub fn run(&mut self, label: Label, code: &Code, store: &mut Store) -> Option<Label> {
        if let Some(exit) = self.backend.as_ref().and_then(|backend| backend.run(label, store)) {
            return Some(exit);
        }
        let (procedure, _) = code[label].place()?;
        let visits = self.visits[procedure].as_mut()?;
        *visits += 1;
        let is_hot = self.compiles_everything || *visits >= patience(&code.procedures[procedure]);
        is_hot.then(|| {
            self.compile(procedure, code, store);
            label
        })
    }

    #[cold]
    fn compile(&mut self, hot: usize, code: &Code, store: &mut Store) {
        let batch = self.take_batch(hot, code);
        let backend = self.backend.take().or_else(|| Backend::new(code, store));
        self.backend = backend.and_then(|backend| backend.with(&batch, code, store));
        // If the system refuses anything, the interpreter does the rest.
        if self.backend.is_none() {
            self.visits.fill(None);
        }
    }

    /// A procedure and the callees that it has been seen to need, so that it can jump straight to them.
    fn take_batch(&mut self, hot: usize, code: &Code) -> Vec<usize> {
        let (mut batch, mut next) = (vec![hot], 0);
        self.visits[hot] = None;
        while let Some(&caller) = batch.get(next) {
            for block in &code.procedures[caller].blocks {
                if let Some((Callee::Label(label), _)) = block.exit.callee()
                    && let Some((callee, _)) = code[label].place()
                    && self.visits[callee].take_if(|visits| *visits > 0).is_some()
                {
                    batch.push(callee);
                }
            }
            next += 1;
        }
        batch
    }
}

fn patience(procedure: &Procedure) -> usize {
    VISITS + VISITS_PER_BLOCK * procedure.blocks.len()
}
