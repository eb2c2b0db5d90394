//! A limit that follows the time that a search takes, and yet is reached at the same point on every run.

use std::cell::Cell;
use std::rc::Rc;

/// What is left of a budget of work, in nodes visited. Clones draw on the same budget, and the default is endless.
#[derive(Clone, Default)]
pub struct Work(Option<Rc<Cell<u64>>>);

impl Work {
    pub fn new(budget: Option<u64>) -> Work {
        Work(budget.map(|budget| Rc::new(Cell::new(budget))))
    }

    pub fn spend(&self, work: usize) {
        if let Some(left) = &self.0 {
            left.set(left.get().saturating_sub(work as u64));
        }
    }

    pub fn is_spent(&self) -> bool {
        self.0.as_ref().is_some_and(|left| left.get() == 0)
    }
}
