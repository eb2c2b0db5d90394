//! `s \= t` and `s == t`. A bound name stands for any value, so neither can be settled on one.

use super::program::boole;
use super::{Alternative, Binders, Stepped, Stop, Task};
use crate::driver::{Halt, Meter};
use crate::lambda::terms::{Symbol, Value};
use crate::lambda::unify::{Pair, is_stuck};
use crate::list::List;
use crate::revisits::Revisits;

/// The sides are equal exactly if all the pairs are, those that wait for a variable included.
#[derive(Clone)]
pub struct Comparison {
    pub pairs: List<(Value, Value)>,
    waiting: Vec<(Value, Value)>,
    is_stuck: bool,
    /// For `==`, the call to overwrite.
    call: Option<Value>,
}

impl Comparison {
    pub fn of(pairs: impl IntoIterator<Item = (Value, Value)>, call: Option<Value>) -> Comparison {
        Comparison { pairs: pairs.into_iter().collect(), waiting: Vec::new(), is_stuck: false, call }
    }
}

impl Binders<'_> {
    pub(super) fn compare(&mut self, mut comparison: Comparison, meter: &mut Meter) -> Stepped {
        self.took("comparison", None);
        let mut revisits = Revisits::default();
        while let Some((left, right)) = comparison.pairs.pop() {
            let (left, right) = (self.whnf(&left), self.whnf(&right));
            if let Some(call) = [&left, &right].into_iter().find(|side| side.head().is_call()) {
                let call = call.clone();
                comparison.pairs.prepend(comparison.waiting.drain(..).chain([(left.clone(), right.clone())]));
                self.push(Task::Compare(comparison));
                self.push(Task::Evaluate(call, None));
                return Ok(());
            }
            let parts = match (left.symbol(), right.symbol()) {
                _ if left.is_abstraction() || right.is_abstraction() => {
                    return Err(Stop::Halt(Halt::compared_functions(self.query.span)));
                }
                _ if left.is_flexible() || right.is_flexible() || is_stuck(&left) || is_stuck(&right) => {
                    match () {
                        () if self.unifier.heap.are_convertible(&left, &right, &|_| false) => {}
                        () if left.is_flexible() => comparison.waiting.push((left, right)),
                        () if right.is_flexible() => comparison.waiting.push((right, left)),
                        () => comparison.is_stuck = true,
                    }
                    continue;
                }
                (Some(Symbol::Numeral(zero, _) | Symbol::Plus(zero, _)), _) => {
                    self.unifier.cancel(*zero, &left, &right).map(Vec::from_iter)
                }
                _ if revisits.is_repeat(|| (left.clone(), right.clone())) => continue,
                (this, that) => (this == that)
                    .then(|| left.arguments.iter().cloned().zip(right.arguments.iter().cloned()).collect()),
            };
            let Some(parts) = parts else {
                if let Some(call) = &comparison.call {
                    self.update(call, boole(&self.unifier.heap, false));
                }
                return Ok(());
            };
            comparison.pairs.prepend(parts);
        }
        let Comparison { waiting, is_stuck, call, .. } = comparison;
        self.unifier.stuck_clashes += u64::from(is_stuck);
        match call {
            None if waiting.is_empty() => return Err(Stop::Failure),
            None => {
                self.constrain(&waiting);
                self.branch.constraints.push((waiting, self.scope.clone()));
            }
            Some(call) if is_stuck => self.leave_stuck(&call),
            Some(call) if waiting.is_empty() => self.update(&call, boole(&self.unifier.heap, true)),
            Some(call) => {
                let [yes, no] = [true, false].map(|value| Task::Update(call.clone(), boole(&self.unifier.heap, value)));
                let equal = waiting
                    .iter()
                    .cloned()
                    .map(|(left, right)| Task::Unify(Pair { left, right, depth: self.scope.depth }))
                    .chain([yes])
                    .collect();
                return self.choose(
                    vec![
                        Alternative::Tasks(equal),
                        Alternative::Tasks(vec![Task::Compare(Comparison::of(waiting, None)), no]),
                    ],
                    meter,
                );
            }
        }
        Ok(())
    }

    /// A waiting `\=` constrains its variables. That is trailed as a change, which is how rule 4 comes to see it.
    fn constrain(&mut self, waiting: &[(Value, Value)]) {
        for side in waiting.iter().flat_map(|(left, right)| [left, right]) {
            for variable in self.unifier.unknowns_in(side) {
                self.unifier.heap.mark(&variable, |_| {});
            }
        }
    }

    pub(super) fn wake_constraints(&mut self) {
        if self.branch.constraints.is_empty()
            || std::mem::replace(&mut self.constraints_seen, self.unifier.bindings) == self.unifier.bindings
        {
            return;
        }
        // The arguments of a variable may have changed too, so only a bare one is sure to be as it was.
        let has_changed = |side: &Value| side.is_flexible() && (side.head().is_linked() || !side.arguments.is_empty());
        let (woken, waiting): (Vec<_>, Vec<_>) = self
            .branch
            .constraints
            .iter()
            .cloned()
            .partition(|(pairs, _)| pairs.iter().any(|(left, right)| has_changed(left) || has_changed(right)));
        self.unifier.heap.charge(waiting.iter().map(|(pairs, _)| pairs.len()).sum());
        if !woken.is_empty() {
            self.branch.constraints = waiting.into_iter().collect();
        }
        woken
            .into_iter()
            .for_each(|(pairs, scope)| self.branch.tasks.push((Task::Compare(Comparison::of(pairs, None)), scope)));
    }
}
