//! From core to instructions: one procedure for each of core's, for each suspension, and for each kind of closure.

mod actions;
mod arithmetic;
mod calls;
mod cases;
mod closures;
mod emitter;
mod formulas;
mod lazy_numbers;
mod link;
mod numbers;
mod statics;
mod suspensions;
mod thread;
mod values;

use rustc_hash::FxHashMap;

use super::code::*;
use super::core::{self, Origin, ProcedureId, Program, RangingSite, Var};
use super::plan::Plan;
use super::word::{Header, Word};
use crate::rules::table::Table;
use crate::rules::{FunctionKind, Ranging, System, Term, Type, TypeHead, TypeId};
use emitter::{Destination, Emitter};
use lazy_numbers::LazyTask;

/// What a procedure is made from.
enum Job<'p> {
    Procedure(ProcedureId),
    /// Its arguments are what it captures.
    Outlined(Closed<'p>),
    /// Its fields are what it captures.
    Suspension(Closed<'p>),
    /// Takes a closure of this procedure that holds so many arguments, and the others.
    Closure(ProcedureId, usize),
    /// Takes any closure, and so many arguments.
    Apply(usize),
    Lazy(LazyTask),
}

/// A block, taken out of its procedure.
struct Closed<'p> {
    body: &'p core::Block,
    /// Each with whether it is known to be evaluated.
    captured: Vec<(Var, bool)>,
    constants: Vec<(Var, Word)>,
}

struct Compiler<'p> {
    system: &'p System,
    program: &'p Program<'p>,
    code: Code,
    is_traced: bool,
    looks_ahead: bool,
    pending: Vec<(Label, bool, Job<'p>)>,
    entries: FxHashMap<ProcedureId, Label>,
    /// For a procedure and a number of held arguments. Those for more arguments follow it.
    closures: FxHashMap<(ProcedureId, usize), Label>,
    appliers: FxHashMap<(usize, bool), Label>,
    lazy_procedures: FxHashMap<LazyTask, Label>,
    globals: FxHashMap<ProcedureId, Word>,
    constants: FxHashMap<Term, Word>,
    /// Whether something does not fit its place in a header.
    is_too_large: bool,
}

/// `None` if the program is too large for the machine's words.
pub fn emit(plan: &Plan, program: &Program) -> Option<Code> {
    let code = Code {
        labels: Builtin::labels(),
        can_abandon: !plan.simplifiers.is_empty() || plan.mode.is_traced,
        shows_suspensions: plan.shows_suspensions,
        foresights: program.foresights.clone(),
        finite: plan.ranges.finite.clone(),
        is_total: plan.ranges.is_total,
        has_objectives: program.ranging.iter().any(|site| site.kind == Ranging::Objective),
        ..Code::default()
    };
    let mut compiler = Compiler {
        system: plan.system,
        program,
        code,
        is_traced: plan.mode.is_traced,
        looks_ahead: plan.looks_ahead,
        pending: Vec::new(),
        entries: FxHashMap::default(),
        closures: FxHashMap::default(),
        appliers: FxHashMap::default(),
        lazy_procedures: FxHashMap::default(),
        globals: FxHashMap::default(),
        constants: FxHashMap::default(),
        is_too_large: false,
    };
    compiler.roots();
    while let Some((label, is_pure, job)) = compiler.pending.pop() {
        compiler.run(label, is_pure, job);
    }
    let fits = compiler.code.labels.len() < Header::ID_LIMIT && plan.system.constructors.len() < Header::ID_LIMIT;
    (fits && !compiler.is_too_large).then_some(compiler.code)
}

impl<'p> Compiler<'p> {
    fn roots(&mut self) {
        let program = self.program;
        self.code.entry = self.entry(program.entry);
        self.code.equations = program.equations.iter().map(|(&primitive, &id)| (primitive, self.entry(id))).collect();
        for (&function, rules) in &program.simplifiers {
            let rules = rules.iter().map(|(left, id)| Simplifier { left: left.clone(), label: self.entry(*id) });
            let rules = rules.collect();
            self.code.simplifiers.insert(function, rules);
        }
        self.code.sites = program.sites.iter().map(|site| self.site(site)).collect();
        for &RangingSite { function, kind, sort, equations } in &program.ranging {
            let equations = self.entry(equations);
            self.code.ranging.push(RangingSite { function, kind, sort, equations });
        }
        self.code.remarks = program.remarks.clone();
        if !program.sites.is_empty() {
            self.code.families = Family::all(self.system);
        }
        for facts in &program.tables {
            let table = facts.table();
            self.is_too_large |= table.size() as u64 > Table::MOST_BYTES;
            self.code.tables.push(table);
        }
    }

    fn site(&mut self, &core::Site { function, body, is_exclusive }: &core::Site) -> Site {
        let (system, body) = (self.system, self.entry(body));
        let sample = |ty: &Type| match ty.head() {
            TypeHead::Data(id) if id != TypeId::TUPLE => system[id].constructors.first().copied(),
            _ => None,
        };
        let (control, has_value) = (system[function].control, system[function].kind != FunctionKind::Relation);
        Site {
            function,
            control,
            body,
            has_value,
            is_exclusive,
            samples: system[function].parameters.iter().map(sample).collect(),
        }
    }

    fn entry(&mut self, id: ProcedureId) -> Label {
        if let Some(&label) = self.entries.get(&id) {
            return label;
        }
        let procedure = &self.program[id];
        let label = self.schedule(Job::Procedure(id), procedure.parameters.len(), procedure.is_pure, Origin::Hidden);
        self.entries.insert(id, label);
        label
    }

    fn schedule(&mut self, job: Job<'p>, arity: usize, is_pure: bool, origin: Origin) -> Label {
        self.check_size(arity);
        let target = Target::Entry { procedure: self.code.procedures.len(), origin };
        let entry = self.add_label(arity, target);
        self.code.procedures.push(Procedure { entry, is_pure, ..Procedure::default() });
        self.pending.push((entry, is_pure, job));
        entry
    }

    fn add_label(&mut self, arity: usize, target: Target) -> Label {
        self.code.labels.push(LabelInfo { arity, frame_size: 0, target });
        Label(self.code.labels.len() - 1)
    }

    fn check_size(&mut self, size: usize) {
        self.is_too_large |= size as u64 > Header::SIZE_MASK;
    }

    fn run(&mut self, entry: Label, is_pure: bool, job: Job<'p>) {
        let (program, arity) = (self.program, self.code[entry].arity);
        let has_owner = is_pure && matches!(job, Job::Suspension(_));
        let mut emitter = Emitter::new(self, arity, is_pure);
        match job {
            Job::Procedure(id) => {
                emitter.name_all(&program[id].parameters, (0..arity).map(|index| Register(index).into()));
                emitter.block(&program[id].body, Destination::Return);
            }
            Job::Outlined(closed) => emitter.run_outlined(&closed),
            Job::Suspension(closed) => emitter.run_suspension(&closed),
            Job::Closure(id, held) => emitter.run_closure(id, held),
            Job::Apply(count) => emitter.apply_any(count),
            Job::Lazy(task) => emitter.run_lazily(task),
        }
        let (mut blocks, register_count) = emitter.finish();
        thread::thread_jumps(&mut blocks);
        let mut procedure = Procedure { entry, blocks, register_count, is_pure };
        let Some((index, _)) = self.code[entry].place() else { return };
        let mark = |block: &Block| if let Exit::Try { mark, .. } = block.exit { mark } else { None };
        let marks = procedure.blocks.iter().filter_map(mark).collect();
        link::Linker { labels: &mut self.code.labels, procedure: index, has_owner, marks }.link(&mut procedure);
        self.code.procedures[index] = procedure;
    }
}
