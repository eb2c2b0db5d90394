//! From a plan to code: one procedure for each function, suspension and abstraction that the query can reach.

mod arithmetic;
mod build;
mod cases;
mod clauses;
mod dispatch;
mod emitter;
mod evaluate;
mod goals;
mod observe;
mod outputs;
mod peek;
mod statics;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::*;
use super::plan::{Mode, Plan, repeated_calls};
use super::word::{Header, Word};
use crate::rules::{ConId, FunId, FunctionKind, Goal, Head, Query, Rule, Term};
use emitter::{Destination, Emitter};

/// What a procedure does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Job {
    Query,
    Function(FunId),
    /// A relation, and the positions of the arguments that are outputs.
    WithOutputs(FunId, Vec<usize>),
    /// An arithmetic function of the prelude, by its equations alone.
    Equations(FunId),
    /// `f(…) = t` for a `t` that is no variable: each right-hand side is unified with `t` and not built.
    Solve(FunId),
    Constructor(ConId),
    /// A function and an index into its simplifiers.
    Simplifier(FunId, usize),
    Suspension(Template),
    Abstraction(Template),
}

/// A term whose variables are numbered as the fields that capture them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Template {
    term: Term,
    captured: usize,
    by_equations: bool,
}

struct Compiler<'a> {
    plan: &'a Plan<'a>,
    query: &'a Query,
    code: Code,
    labels: FxHashMap<Job, Label>,
    pending: Vec<(usize, Label, Job)>,
    constants: FxHashMap<Term, Word>,
    /// How many sets of outputs each relation has been called with.
    versions: FxHashMap<FunId, usize>,
    /// Each suspension is one call on its fields, so that lemmas can match calls inside calls.
    flat_suspensions: bool,
}

/// `None` if the code has more labels than a header can name.
pub fn compile(plan: &Plan, query: &Query) -> Option<Code> {
    let system = plan.system;
    let zero_of = (0..system.constructors.len())
        .map(|id| system.numeric(ConId(id)).filter(|(_, suc)| suc.0 == id).map(|(zero, _)| zero));
    let can_abandon = !plan.simplifiers.is_empty() || matches!(plan.mode, Mode::Explained | Mode::Traced);
    let code = Code { labels: Builtin::labels(), zero_of: zero_of.collect(), can_abandon, ..Code::default() };
    let flat_suspensions = plan.mode == Mode::Traced
        || plan.simplifiers.values().flatten().any(|rule| rule.patterns().iter().any(Term::has_calls));
    let (labels, pending, constants, versions) = Default::default();
    let mut compiler = Compiler { plan, query, code, labels, pending, constants, versions, flat_suspensions };
    compiler.code.entry = compiler.label(Job::Query);
    for (&id, rules) in &plan.simplifiers {
        let simplifier = |(index, rule): (usize, &Rule)| Simplifier {
            left: rule.left.clone(),
            label: compiler.label(Job::Simplifier(id, index)),
        };
        let simplifiers = rules.iter().enumerate().map(simplifier).collect();
        compiler.code.simplifiers.insert(id, simplifiers);
    }
    while let Some((index, label, job)) = compiler.pending.pop() {
        let mut procedure = compiler.procedure(label, &job);
        thread_jumps(&mut procedure);
        link(&mut procedure, index, &mut compiler.code.labels);
        compiler.code.procedures[index] = procedure;
    }
    (compiler.code.labels.len() < Header::ID_LIMIT).then_some(compiler.code)
}

impl Compiler<'_> {
    /// The entry of the procedure for `job`, which is compiled in its turn.
    fn label(&mut self, job: Job) -> Label {
        if let Some(&label) = self.labels.get(&job) {
            return label;
        }
        let system = self.plan.system;
        let origin =
            |Template { term, captured, .. }: &Template| Origin::Template { term: term.clone(), captured: *captured };
        let (arity, origin) = match &job {
            Job::Query => (0, Origin::Hidden),
            Job::Function(id) | Job::Equations(id) => {
                (system[*id].parameters.len(), Origin::Symbol(Head::Function(*id)))
            }
            Job::WithOutputs(id, _) => (system[*id].parameters.len(), Origin::Hidden),
            Job::Solve(id) => (system[*id].parameters.len() + 1, Origin::Hidden),
            Job::Constructor(id) => (system[*id].fields.len(), Origin::Symbol(Head::Curried(*id))),
            Job::Simplifier(id, index) => (self.plan.simplifiers[id][*index].left.variables().len(), Origin::Hidden),
            Job::Suspension(template) => (1, origin(template)),
            Job::Abstraction(template) => {
                let binders = std::iter::successors(Some(&template.term), |term| term.arguments().first());
                (
                    template.captured + binders.take_while(|term| matches!(term.head(), Head::Lambda(_))).count(),
                    origin(template),
                )
            }
        };
        let (label, procedure) = (Label(self.code.labels.len()), self.code.procedures.len());
        self.code.labels.push(LabelInfo { arity, frame_size: 0, target: Target::Entry { procedure, origin } });
        self.code.procedures.push(Procedure::default());
        if let Job::Equations(id) = job {
            self.code.equations.insert(id, label);
        }
        self.labels.insert(job.clone(), label);
        self.pending.push((procedure, label, job));
        label
    }

    fn procedure(&mut self, label: Label, job: &Job) -> Procedure {
        let (plan, query, arity) = (self.plan, self.query, self.code[label].arity);
        let mut emitter = Emitter::new(self, arity);
        let parameters: Vec<Term> = (0..arity).map(Term::variable).collect();
        match job {
            Job::Query => emitter.query(query),
            Job::Function(id) if id.is_arithmetic() => emitter.body(&parameters, &Term::call(*id, parameters.clone())),
            Job::Function(id) if plan.system[*id].kind != FunctionKind::Function => emitter.clauses(*id),
            Job::Function(id) | Job::Equations(id) => {
                emitter.by_equations = matches!(job, Job::Equations(_));
                emitter.name_parameters(&parameters);
                emitter.function(*id);
            }
            Job::WithOutputs(id, outputs) => {
                emitter.outputs = outputs.clone();
                emitter.clauses(*id);
            }
            Job::Solve(id) => {
                emitter.name_parameters(&parameters[..arity - 1]);
                emitter.wanted = Some(emitter.name(Register(arity - 1).into()));
                emitter.function(*id);
            }
            Job::Constructor(id) => emitter.body(&parameters, &plan.system.construct(*id, parameters.clone())),
            Job::Simplifier(id, index) => {
                let rule = &plan.simplifiers[id][*index];
                let parameters: Vec<Term> = rule.left.variables().into_iter().map(Term::variable).collect();
                emitter.emit(Operation::Step);
                emitter.name_parameters(&parameters);
                emitter.rewrite(&rule.right, "simplification", Some(rule.span));
            }
            Job::Suspension(Template { term, captured, by_equations }) => {
                emitter.by_equations = *by_equations;
                for field in 0..*captured {
                    let to = emitter.register();
                    emitter.emit(Operation::Load { to, from: Register(0), field, of_cell: true });
                    emitter.values.insert(Term::variable(field), to.into());
                }
                emitter.emit(Operation::Claim(Register(0)));
                emitter.run_suspension(term);
            }
            Job::Abstraction(Template { term, captured, .. }) => {
                let body = parameters[*captured..]
                    .iter()
                    .fold(term.clone(), |abstraction, parameter| abstraction.open(parameter));
                emitter.shared = repeated_calls(plan, [&body]);
                emitter.emit(Operation::Step);
                emitter.name_parameters(&parameters);
                emitter.rewrite(&body, "application", None);
            }
        }
        emitter.procedure
    }
}

impl Emitter<'_, '_> {
    fn name_parameters(&mut self, parameters: &[Term]) {
        self.values.extend(parameters.iter().cloned().zip((0..).map(|index| Register(index).into())));
    }

    fn body(&mut self, parameters: &[Term], body: &Term) {
        self.name_parameters(parameters);
        self.evaluate(body, Destination::Return);
    }

    /// Solves the goals and then `!Value = t`.
    fn query(&mut self, query: &Query) {
        self.shared = repeated_calls(self.plan, query.terms());
        self.eager = (0..query.variables.len()).filter(|&id| query.variables[id].eager).collect::<FxHashSet<_>>();
        let mut value = query.value.clone();
        if self.is_traced() {
            let variables: Vec<Term> = (0..=query.variables.len()).map(Term::variable).collect();
            self.eager.insert(query.variables.len());
            variables.iter().for_each(|variable| self.introduce_variables(variable));
            let operands = self.build_all(&variables);
            self.observe(Observation::Variables, operands);
            let last = Goal::Equal(
                Term::variable(query.variables.len()),
                std::mem::replace(&mut value, Term::variable(query.variables.len())),
            );
            self.traced_goals(&[&query.goals[..], &[last]].concat(), Some(Observation::Start));
        } else {
            self.goals(&query.goals, Emitter::FAIL);
        }
        self.introduce_variables(&value);
        let shown: Vec<Term> = query.reported(self.plan.system).map(Term::variable).collect();
        shown.iter().for_each(|variable| self.introduce_variables(variable));
        let value = self.value(&value);
        let fields = [value].into_iter().chain(shown.iter().map(|variable| self.build(variable))).collect();
        let answer = self.tuple(fields);
        self.end(Exit::TailCall { callee: Builtin::Answer.label(), arguments: vec![answer] });
    }
}
