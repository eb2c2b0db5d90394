//! The goals of a branch, of which the last ones may be *settled*: simplification has found nothing to do in them.
//!
//! That stays so until a variable that it looked at is bound, or until a call gets into data that it passed over.

use super::{Bindings, Task};
use crate::list::List;

#[derive(Clone, Default)]
pub struct Goals {
    tasks: List<Task>,
    count: usize,
    settled: usize,
    /// That of the bindings, when they were settled.
    era: u64,
}

impl Goals {
    pub fn prepend(&mut self, tasks: impl IntoIterator<Item = Task, IntoIter: DoubleEndedIterator>) {
        self.tasks.prepend(tasks.into_iter().inspect(|_| self.count += 1));
    }

    pub fn pop(&mut self) -> Option<Task> {
        self.count = self.count.checked_sub(1)?;
        self.settled = self.settled.min(self.count);
        self.tasks.pop()
    }

    pub fn first(&self) -> Option<&Task> {
        self.tasks.first()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Task> {
        self.tasks.iter()
    }

    /// The first goals, each with its *height*, which is the number of goals after it.
    pub fn unsettled(&mut self, bindings: &mut Bindings) -> impl Iterator<Item = (usize, &Task)> + use<'_> {
        let disturbed = std::mem::replace(&mut bindings.disturbed, usize::MAX);
        self.settled = if self.era == bindings.era { self.settled.min(disturbed) } else { 0 };
        self.era = bindings.era;
        (self.settled..self.count).rev().zip(self.tasks.iter())
    }

    /// Replaces the unsettled goals. Each comes with whether it is now settled.
    pub fn replace_unsettled(&mut self, tasks: Vec<(Task, bool)>) {
        tasks.iter().for_each(|_| _ = self.pop());
        self.settled += tasks.iter().rev().take_while(|(_, is_settled)| *is_settled).count();
        self.prepend(tasks.into_iter().map(|(task, _)| task));
    }
}
