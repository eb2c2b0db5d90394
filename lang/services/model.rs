//! The least fixpoint, as text.

use crate::check::{Model, TooLarge};
use crate::rules::print::Printer;
use crate::{Interrupt, Program};

/// Why a model was not finished.
#[derive(Debug)]
pub enum ModelError<E> {
    /// There are too many terms of this size for the named function, or the work was interrupted.
    TooLarge(String),
    /// What the caller's `report` returned.
    Stopped(E),
}

/// Calls `report` with each ground call and value of the program's own functions.
pub fn model<E>(
    program: &Program,
    size: usize,
    interrupt: &Interrupt,
    mut report: impl FnMut(&str, &str) -> Result<(), E>,
) -> Result<(), ModelError<E>> {
    let system = &program.world.system;
    let (mut model, mut printer) = (Model::new(system, size, interrupt.clone()), Printer::new(system));
    for id in program.world.own_functions() {
        for (call, value) in model.equations(id).map_err(|TooLarge| ModelError::TooLarge(system[id].name.clone()))? {
            report(&printer.term(&call), &printer.term(&value)).map_err(ModelError::Stopped)?;
        }
    }
    Ok(())
}
