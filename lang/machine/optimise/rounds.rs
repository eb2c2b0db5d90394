//! Runs the passes that copy code, callees first, and chooses which procedure of a cycle is never inlined.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{LARGEST_PROCEDURE, Optimiser, Pass};
use crate::machine::core::{Block, End, Operation, Origin, Procedure, ProcedureId, Var};
use crate::rules::Primitive;
use crate::stack::deep;

const MOST_ROUNDS: usize = 8;
/// How many nodes may be copied into one procedure.
const MOST_GROWTH: usize = 600;
/// Up to this size, a procedure is worth a second look from the callees that met it unfinished.
const LARGEST_AWAITED: usize = 60;

/// What callers need to know of a procedure whose rounds have ended.
pub struct Callee {
    pub size: usize,
    /// Whether it can come back to itself through procedures that may be inlined.
    pub is_recursive: bool,
    /// Whether it may have several callers.
    pub is_shared: bool,
    /// Whether it computes with `int`s or `float`s, and calls nothing.
    pub is_arithmetic: bool,
    /// For each parameter, whether it is taken apart or applied.
    pub inspects: Vec<bool>,
    mentions: Vec<ProcedureId>,
}

#[derive(Default)]
pub struct Progress {
    started: FxHashSet<ProcedureId>,
    /// For each procedure whose rounds are running, the others that have mentioned it meanwhile.
    waiting: FxHashMap<ProcedureId, Vec<ProcedureId>>,
    revisited: FxHashSet<ProcedureId>,
}

impl Optimiser<'_, '_> {
    pub(super) fn prepare(&mut self, id: ProcedureId) {
        if !self.progress.started.insert(id) || !self.program[id].body.is_within(LARGEST_PROCEDURE) {
            return;
        }
        self.progress.waiting.insert(id, Vec::new());
        deep(|| self.rounds(id));
        let mut waiters = self.progress.waiting.remove(&id).unwrap_or_default();
        let is_in_cycle = !waiters.is_empty();
        let body = &self.program[id].body;
        let is_awaited = body.is_within(LARGEST_AWAITED) && body.procedures().all(|mentioned| mentioned != id);
        waiters.retain(|waiter| is_awaited && self.progress.revisited.insert(*waiter));
        waiters.retain(|waiter| self.callees.remove(waiter).is_some());
        self.conclude(id, is_in_cycle);
        for waiter in waiters {
            self.rounds(waiter);
            self.conclude(waiter, true);
        }
    }

    /// Works on a copy, so that a recursive caller still finds the procedure whole.
    fn rounds(&mut self, id: ProcedureId) {
        let (mut body, mut room) = (self.program[id].body.clone(), MOST_GROWTH);
        for _ in 0..MOST_ROUNDS {
            Vec::from_iter(body.procedures()).into_iter().for_each(|callee| self.prepare(callee));
            let mut has_changed = self.run(Pass::Simplify, id, &mut body, |this, body| this.simplify(body, &mut room));
            has_changed |= self.run(Pass::Sink, id, &mut body, |this, body| this.sink(id, body));
            has_changed |= self.run(Pass::CaseOfCase, id, &mut body, |this, body| this.case_of_case(body));
            has_changed |= self.run(Pass::Specialise, id, &mut body, |this, body| this.specialise(body));
            has_changed |= self.run(Pass::Fuse, id, &mut body, |this, body| this.fuse(body));
            if !has_changed || !body.is_within(LARGEST_PROCEDURE) {
                break;
            }
        }
        self.program[id].body = body;
    }

    fn conclude(&mut self, id: ProcedureId, is_in_cycle: bool) {
        let Procedure { parameters, body, origin, .. } = &self.program[id];
        let mut mentions = Vec::from_iter(body.procedures());
        mentions.sort_unstable();
        mentions.dedup();
        for mentioned in &mentions {
            self.progress.waiting.entry(*mentioned).and_modify(|waiters| waiters.push(id));
        }
        let inspected: FxHashSet<Var> = body.descendants().filter_map(|block| block.end.inspected()).collect();
        let computes = |block: &Block| {
            matches!(block.end, End::Tail { operation: Operation::Primitive(Primitive::On(..), _), .. })
        };
        let callee = Callee {
            size: body.size(),
            is_arithmetic: mentions.is_empty() && body.descendants().any(computes),
            is_recursive: mentions.contains(&id) || is_in_cycle && self.lead_to(&mentions, id),
            // A hidden procedure that was lowered is an expression, whose other callers come after a failure.
            is_shared: self.references.get(&id).is_none_or(|&count| count > 1 && !matches!(origin, Origin::Hidden)),
            inspects: parameters.iter().map(|parameter| inspected.contains(parameter)).collect(),
            mentions,
        };
        self.callees.insert(id, callee);
    }

    /// Whether inlining these could bring up `target`.
    fn lead_to(&self, procedures: &[ProcedureId], target: ProcedureId) -> bool {
        let (mut pending, mut seen) = (procedures.to_vec(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            if id == target {
                return true;
            }
            let callee = self.callees.get(&id).filter(|callee| !callee.is_recursive && seen.insert(id));
            pending.extend(callee.iter().flat_map(|callee| &callee.mentions));
        }
        false
    }
}
