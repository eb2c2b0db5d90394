//! From a plan to core: one procedure for each version of a function, and each abstraction, that the query can reach.

mod arithmetic;
mod build;
mod builder;
mod cases;
mod clauses;
mod enclosed;
mod evaluate;
mod goals;
mod matching;
mod observe;
mod outputs;
mod peek;
mod purity;
mod query;
mod ranges;

use rustc_hash::FxHashMap;

use super::core::{Action, Atom, End, Origin, Procedure, ProcedureId, Program};
use super::plan::{Plan, repeated_calls};
use crate::rules::{ConId, Control, FunId, FunctionKind, Head, Primitive, Query, Term};
use builder::Builder;

/// What a procedure does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Job {
    Query,
    Function(FunId),
    /// The clauses of a function with a search of its own, and the same for a trace.
    Clauses(FunId),
    Derivation(FunId),
    /// A relation, and the positions of the arguments that are outputs.
    WithOutputs(FunId, Vec<usize>),
    /// A primitive, by its equations alone.
    Equations(Primitive),
    /// The same, for a function that may be a constraint.
    Unranged(FunId),
    /// `f(…) = t` for a `t` that is no variable: each right-hand side is unified with `t` and not built.
    Solve(FunId),
    Constructor(ConId),
    /// A function and an index into its simplifiers.
    Simplifier(FunId, usize),
    Expression(Template),
    Abstraction(Template),
}

/// A term whose variables are numbered as the parameters that hold them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Template {
    term: Term,
    captured: usize,
}

struct Lowering<'p, 'a> {
    plan: &'p Plan<'a>,
    query: &'p Query,
    program: Program<'a>,
    /// For each job, and whether it is pure code.
    procedures: FxHashMap<(Job, bool), ProcedureId>,
    pending: Vec<(ProcedureId, Job)>,
    /// How many sets of outputs each relation has been called with.
    versions: FxHashMap<FunId, usize>,
    /// Each suspension is one call on its fields, so that lemmas can match calls inside calls.
    has_flat_suspensions: bool,
}

pub fn lower<'a>(plan: &Plan<'a>, query: &Query) -> Program<'a> {
    let matches_calls = plan.simplifiers.values().flatten().any(|rule| rule.patterns().iter().any(Term::has_calls));
    let mut lowering = Lowering {
        plan,
        query,
        program: Program::default(),
        procedures: FxHashMap::default(),
        pending: Vec::new(),
        versions: FxHashMap::default(),
        has_flat_suspensions: plan.mode.is_traced || matches_calls,
    };
    lowering.program.entry = lowering.procedure(Job::Query, plan.is_pure);
    for (&id, rules) in &plan.simplifiers {
        for (index, rule) in rules.iter().enumerate() {
            let procedure = lowering.procedure(Job::Simplifier(id, index), false);
            lowering.program.simplifiers.entry(id).or_default().push((rule.left.clone(), procedure));
        }
    }
    while let Some((id, job)) = lowering.pending.pop() {
        let mut builder = Builder::new(&mut lowering, id);
        let body = builder.block(|this| this.job(&job));
        lowering.program[id].body = body;
    }
    lowering.program
}

impl Lowering<'_, '_> {
    /// The procedure for `job`, whose body is made in its turn.
    fn procedure(&mut self, job: Job, is_pure: bool) -> ProcedureId {
        let key = (job, is_pure);
        if let Some(&id) = self.procedures.get(&key) {
            return id;
        }
        let (name, arity, origin) = self.describe(&key.0);
        let parameters = self.program.names.vars(arity);
        let id = self.program.add(Procedure { name, parameters, is_pure, origin, ..Procedure::default() });
        if let Job::Equations(primitive) = key.0 {
            self.program.equations.insert(primitive, id);
        }
        self.pending.push((id, key.0.clone()));
        self.procedures.insert(key, id);
        id
    }

    /// The name, arity and origin of a job's procedure.
    fn describe(&self, job: &Job) -> (String, usize, Origin) {
        let system = self.plan.system;
        let version = |id: FunId, suffix: &str, more: usize| {
            let arity = system[id].parameters.len() + more;
            (format!("{}{suffix}", system[id].name), arity, Origin::Symbol(Head::Function(id)))
        };
        match job {
            Job::Query => ("query".to_owned(), 0, Origin::Hidden),
            Job::Function(id) => version(*id, "", 0),
            Job::Clauses(id) => version(*id, "/clauses", 0),
            Job::Derivation(id) => version(*id, "/derivation", 0),
            Job::Equations(primitive) => version(primitive.row().function, "/equations", 0),
            Job::Unranged(id) => version(*id, "/equations", 0),
            Job::WithOutputs(id, _) => version(*id, "/outputs", 0),
            Job::Solve(id) => version(*id, "/solve", 1),
            Job::Constructor(id) => {
                (system[*id].name.clone(), system[*id].fields.len(), Origin::Symbol(Head::Curried(*id)))
            }
            Job::Simplifier(id, index) => {
                let arity = self.plan.simplifiers[id][*index].left.variables().len();
                (format!("{}/simplifier", system[*id].name), arity, Origin::Hidden)
            }
            Job::Expression(template) => ("expression".to_owned(), template.captured, Origin::Hidden),
            Job::Abstraction(Template { term, captured }) => {
                let bodies = std::iter::successors(Some(term), |term| term.arguments().first());
                let binders = bodies.take_while(|term| matches!(term.head(), Head::Lambda(_))).count();
                ("lambda".to_owned(), captured + binders, Origin::Template { term: term.clone(), captured: *captured })
            }
        }
    }
}

impl Builder<'_, '_, '_> {
    fn job(&mut self, job: &Job) -> End {
        let (plan, is_pure) = (self.plan, self.scope.is_pure);
        let parameters: Vec<Term> = (0..self.parameters.len()).map(Term::variable).collect();
        match job {
            Job::Query => self.query(self.lowering.query),
            Job::Function(id) if Primitive::of(*id).is_some() => {
                self.name_parameters(&parameters);
                self.evaluate(&Term::call(*id, parameters))
            }
            Job::Function(id) if plan.system[*id].control != Control::Plain => self.enclosed(*id),
            Job::Clauses(id) => self.clauses(*id),
            Job::Derivation(id) => self.traced_derivation(*id),
            Job::Function(id) if !is_pure && plan.ranges.functions.contains_key(id) => self.ranging(*id),
            Job::Function(id) | Job::Unranged(id) => match plan.system[*id].kind {
                FunctionKind::Function => self.function(*id),
                _ => self.clauses(*id),
            },
            Job::Equations(primitive) => {
                self.scope.by_equations = true;
                self.function(primitive.row().function)
            }
            Job::WithOutputs(id, outputs) => {
                self.outputs = outputs.clone();
                self.clauses(*id)
            }
            Job::Solve(id) => {
                let wanted = self.parameters.pop();
                self.scope.wanted = wanted.map(|wanted| self.name(wanted));
                self.function(*id)
            }
            Job::Constructor(id) => {
                self.name_parameters(&parameters);
                self.evaluate(&plan.system.construct(*id, parameters))
            }
            Job::Simplifier(id, index) => {
                let rule = &plan.simplifiers[id][*index];
                self.name_parameters(&Vec::from_iter(rule.left.variables().into_iter().map(Term::variable)));
                self.perform(Action::Step, Vec::new());
                self.rewrite(&rule.right, "simplification", Some(rule.span))
            }
            Job::Expression(Template { term, .. }) => {
                self.name_parameters(&parameters);
                self.shared = repeated_calls(plan, is_pure, [term]);
                self.evaluate(term)
            }
            Job::Abstraction(Template { term, captured }) => {
                let open = |abstraction: Term, parameter: &Term| abstraction.open(parameter);
                let body = parameters[*captured..].iter().fold(term.clone(), open);
                self.name_parameters(&parameters);
                self.shared = repeated_calls(plan, is_pure, [&body]);
                self.perform(Action::Step, Vec::new());
                self.rewrite(&body, "application", None)
            }
        }
    }

    fn name_parameters(&mut self, names: &[Term]) {
        let parameters: Vec<Atom> = self.parameters.clone();
        self.values.extend(names.iter().cloned().zip(parameters));
    }
}
