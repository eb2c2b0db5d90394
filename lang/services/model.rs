//! The least fixpoint, as text.

use crate::check::{Budget, Model};
use crate::rules::print::Printer;
use crate::rules::{Control, Term};
use crate::{Options, Outcome, Program};

/// Why a model was not finished.
#[derive(Debug)]
pub enum ModelError<E> {
    /// There are too many terms of this size for the named function.
    TooLarge(String),
    /// The named function may come to this form, which is not monotone.
    Unsupported(String, &'static str),
    /// The limit that was reached, or the interrupt.
    Limit(Outcome),
    /// What the caller's `report` returned.
    Stopped(E),
}

/// Calls `report` with each ground call and value of the program's own functions, but for actions. Of `limits`, the time, the memory
/// and the interrupt count.
pub fn model<E>(
    program: &Program,
    size: usize,
    limits: &Options,
    mut report: impl FnMut(&str, &str) -> Result<(), E>,
) -> Result<(), ModelError<E>> {
    let (system, budget) = (&program.world.system, Budget::new(limits));
    if !budget.keeps_tables(system) {
        return Err(ModelError::Limit(budget.stop().unwrap_or(Outcome::MemoryLimit)));
    }
    let (mut model, mut printer) = (Model::new(system, size, &budget), Printer::new(system));
    for id in program.world.own_functions().into_iter().filter(|&id| !system.holds_actions(&system[id].result)) {
        let searches = system.nested_searches([&Term::call(id, Vec::new())]);
        if let Some(control) = searches.iter().map(|&it| system[it].control).find(|&it| it != Control::Tabled) {
            return Err(ModelError::Unsupported(system[id].name.clone(), control.name()));
        }
        let unfinished =
            || budget.stop().map_or_else(|| ModelError::TooLarge(system[id].name.clone()), ModelError::Limit);
        for (call, value) in model.equations(id).map_err(|_| unfinished())? {
            if !budget.allows(call.size() + value.size()) {
                return Err(unfinished());
            }
            report(&printer.term(&call), &printer.term(&value)).map_err(ModelError::Stopped)?;
        }
    }
    Ok(())
}
