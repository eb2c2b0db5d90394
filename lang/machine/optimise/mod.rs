//! Rewrites pure procedures, one file for each pass. No pass changes an answer, or makes a query diverge.
//!
//! The passes that copy code run in rounds on one procedure at a time, callees first. Those that change the order of
//! evaluation run once, after that.

mod accumulate;
mod case_of_case;
mod demand;
mod forms;
mod fuse;
mod reasons;
mod rounds;
mod simplify;
mod sink;
mod specialise;
mod speculate;
mod strictness;

use rustc_hash::{FxHashMap, FxHashSet};

use super::core::{self, Block, Origin, Procedure, ProcedureId, Program, Var};
use super::plan::Plan;
use crate::driver::Pass;
use rounds::Callee;

/// Some passes are quadratic, so a larger procedure stays as it was lowered.
const LARGEST_PROCEDURE: usize = 1500;
/// How many nodes new procedures may have in all.
const ROOM_FOR_VERSIONS: usize = 10_000;
const ROOM_FOR_TIDYING: usize = 100;

struct Optimiser<'o, 'a> {
    plan: &'o Plan<'a>,
    program: &'o mut Program<'a>,
    skipped: &'o [Pass],
    progress: rounds::Progress,
    /// Those whose rounds have ended.
    callees: FxHashMap<ProcedureId, Callee>,
    /// How many places mentioned each procedure as it was lowered.
    references: FxHashMap<ProcedureId, usize>,
    specialisations: specialise::Specialisations,
    fusions: fuse::Fusions,
    room: usize,
}

pub fn optimise<'a>(plan: &Plan<'a>, program: &mut Program<'a>, skipped: &[Pass]) {
    let mut references = FxHashMap::default();
    for id in program.procedures.iter().flat_map(|procedure| procedure.body.procedures()) {
        *references.entry(id).or_default() += 1;
    }
    let mut optimiser = Optimiser {
        plan,
        program,
        skipped,
        progress: Default::default(),
        callees: FxHashMap::default(),
        references,
        specialisations: Default::default(),
        fusions: Default::default(),
        room: ROOM_FOR_VERSIONS,
    };
    optimiser.call_sole_globals();
    optimiser.pure_procedures().into_iter().for_each(|id| optimiser.prepare(id));
    optimiser.callees.clear();
    let whole = if skipped.contains(&Pass::Strictness) { FxHashSet::default() } else { optimiser.strictness() };
    optimiser.pure_procedures().into_iter().for_each(|id| optimiser.reorder(id, whole.contains(&id)));
    optimiser.pure_procedures().into_iter().for_each(|id| optimiser.finish(id));
}

impl Optimiser<'_, '_> {
    fn pure_procedures(&self) -> Vec<ProcedureId> {
        self.program.reachable().into_iter().filter(|&id| self.program[id].is_pure).collect()
    }

    /// Tidies up after `strictness`. A procedure `is_whole` if its callers need all of the number that it gives.
    fn reorder(&mut self, id: ProcedureId, is_whole: bool) {
        if self.program[id].body.is_within(LARGEST_PROCEDURE) {
            let mut body = std::mem::take(&mut self.program[id].body);
            self.run(Pass::Simplify, id, &mut body, |this, body| this.simplify(body, &mut { ROOM_FOR_TIDYING }));
            self.run(Pass::Sink, id, &mut body, |this, body| this.sink(id, body));
            self.run(Pass::Accumulate, id, &mut body, |this, body| this.accumulate(id, is_whole, body));
            self.program[id].body = body;
        }
    }

    fn finish(&mut self, id: ProcedureId) {
        let mut body = std::mem::take(&mut self.program[id].body);
        self.run(Pass::Speculate, id, &mut body, |_, body| speculate::speculate(body));
        reasons::mend(&self.program[id].parameters, &mut body, &FxHashMap::default());
        self.program[id].body = body;
    }

    /// Gives whether `rewrite` has changed `body`, which stands for that of procedure `id`.
    fn run(
        &mut self,
        pass: Pass,
        id: ProcedureId,
        body: &mut Block,
        rewrite: impl FnOnce(&mut Self, &mut Block) -> bool,
    ) -> bool {
        let has_changed = !self.skipped.contains(&pass) && rewrite(self, body);
        if cfg!(debug_assertions) {
            std::mem::swap(&mut self.program[id].body, body);
            core::verify(self.program, id, &format!("{pass:?}"));
            std::mem::swap(&mut self.program[id].body, body);
        }
        has_changed
    }

    /// Takes room for a new procedure of this size, if there is any.
    fn take_room(&mut self, size: usize) -> bool {
        self.room.checked_sub(size).map(|left| self.room = left).is_some()
    }

    /// A pure procedure that no answer shows.
    fn add(&mut self, name: String, parameters: Vec<Var>, body: Block) -> ProcedureId {
        self.program.add(Procedure { name, parameters, body, is_pure: true, origin: Origin::Hidden })
    }
}
