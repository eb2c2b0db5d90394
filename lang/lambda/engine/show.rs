//! Values as terms, for answers and traces.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Goal, slot_of};
use super::{Binders, Task};
use crate::driver::{Answer, Constraint, Found, Halt, LONGEST_TRACED_TERM, Meter, Outcome, Relation};
use crate::lambda::terms::{Binder, Env, Expr, Kind, Symbol, Ty, Value};
use crate::lambda::unify::Unifier;
use crate::rules::print::{Printer, Terms};
use crate::rules::{Binding, ConId, FunId, Head, System, Term, VarId};
use crate::stack::deep;

const MOST_TRACED_GOALS: usize = 8;

/// Reads values back, η-long.
struct Reader<'r> {
    system: &'r System,
    unifier: &'r mut Unifier,
    /// The names of the abstractions that have been entered.
    bound: IndexSet<Value>,
    /// The names that are bound outside the term, as by a `forall` around a constraint.
    free: IndexSet<Value>,
    /// Keeps each variable alive, so that its identity is not given to another.
    variables: &'r mut IndexSet<Value>,
    /// How many more nodes may be read.
    budget: usize,
    meter: Option<&'r Meter>,
    /// The closed terms that have been read, so that a shared value becomes a shared term.
    known: FxHashMap<Value, Term>,
    /// Whether to give up at a variable or a free name.
    wants_ground: bool,
    functions: FxHashSet<FunId>,
}

impl Reader<'_> {
    fn read(&mut self, value: &Value) -> Term {
        let value = self.unifier.heap.whnf(value);
        if let Some(known) = self.known.get(&value) {
            return known.clone();
        }
        let is_stopped = self.meter.is_some_and(|meter| meter.charge(1).is_err());
        self.budget = if is_stopped { 0 } else { self.budget.saturating_sub(1) };
        if self.budget == 0 {
            return Term::tuple(Vec::new());
        }
        let term = self.read_root(value.clone());
        if term.is_closed() && (!value.arguments.is_empty() || term.has_calls()) {
            self.known.insert(value, term.clone());
        }
        term
    }

    fn read_root(&mut self, value: Value) -> Term {
        deep(|| {
            let expected = self.unifier.force(&value.head().ty()).map(|ty| self.unifier.telescope(&ty, 0).0);
            let missing = expected.and_then(|names| names.get(value.arguments.len()).map(Value::binder));
            if let Some(binder) = missing.or_else(|| matches!(value.kind, Kind::Lambda(_)).then(|| value.binder())) {
                return self.abstraction(&value, binder);
            }
            let arguments: Vec<Term> = value.arguments.iter().map(|argument| self.read(argument)).collect();
            let head = match &value.head().kind {
                Kind::Rigid(symbol) | Kind::Call(symbol, _) if value.head() == &value => {
                    return self.symbol(symbol, arguments);
                }
                Kind::Name(_) if let Some(position) = self.bound.get_index_of(value.head()) => {
                    Term::leaf(Head::Bound(self.bound.len() - 1 - position))
                }
                Kind::Name(_) | Kind::Variable(..) => {
                    self.budget = if self.wants_ground { 0 } else { self.budget };
                    self.free.extend(Some(value.head().clone()).filter(Value::is_name));
                    self.variables.insert(value.head().clone());
                    Term::variable(value.head().identity())
                }
                _ => self.read(value.head()),
            };
            self.system.apply(&head, &arguments)
        })
    }

    fn abstraction(&mut self, value: &Value, binder: Binder) -> Term {
        let name = self.unifier.heap.name(0, binder);
        let body = self.unifier.heap.open(value, &name);
        self.bound.insert(name);
        let body = self.read(&body);
        self.bound.pop();
        Term::new(Head::Lambda(0), vec![body])
    }

    fn symbol(&mut self, symbol: &Symbol, mut arguments: Vec<Term>) -> Term {
        let (head, arity) = match symbol {
            Symbol::Constant(id) | Symbol::Defined(id, _) => return self.system.construct(ConId(*id), arguments),
            Symbol::Plus(zero, _) if arguments.is_empty() => {
                return self.system.construct(self.system.successor(*zero), arguments);
            }
            Symbol::Literal(literal) => (Head::Literal((**literal).clone()), 0),
            Symbol::Numeral(zero, value) => (Head::Numeral(*zero, (**value).clone()), 0),
            Symbol::Plus(zero, count) => (Head::Plus(*zero, (**count).clone()), 1),
            Symbol::Function(id, arity) => {
                self.functions.insert(*id);
                (Head::Function(*id), *arity as usize)
            }
            Symbol::If => (Head::If, 3),
            Symbol::Equal => (Head::Equal, 2),
        };
        let more = arguments.split_off(arity.min(arguments.len()));
        self.system.apply(&Term::new(head, arguments), &more)
    }
}

impl Binders<'_> {
    fn reader<'r>(&'r mut self, budget: usize, meter: Option<&'r Meter>) -> Reader<'r> {
        Reader {
            system: self.program.system,
            unifier: &mut self.unifier,
            bound: IndexSet::new(),
            free: IndexSet::new(),
            variables: &mut self.shown,
            budget,
            meter,
            known: FxHashMap::default(),
            wants_ground: false,
            functions: FxHashSet::default(),
        }
    }

    /// The term, and the names that are free in it.
    fn read(&mut self, value: &Value, budget: usize, meter: Option<&Meter>) -> Option<(Term, IndexSet<Value>)> {
        let mut reader = self.reader(budget, meter);
        let term = reader.read(value);
        (reader.budget > 0).then_some((term, reader.free))
    }

    /// For a message, with variables numbered afresh.
    pub(super) fn quote(&mut self, value: &Value) -> String {
        let term = self.reader(LONGEST_TRACED_TERM, None).read(value);
        Printer::new(self.program.system).abridged(&Terms(None), &term, LONGEST_TRACED_TERM)
    }

    /// The term and its functions, if it has no variable and no free name.
    pub(super) fn read_ground(
        &mut self,
        value: &Value,
        budget: usize,
        meter: &Meter,
    ) -> Option<(Term, FxHashSet<FunId>)> {
        let mut reader = Reader { wants_ground: true, ..self.reader(budget, Some(meter)) };
        let term = reader.read(value);
        (reader.budget > 0).then_some((term, reader.functions))
    }

    /// The value of a variable of the query, unless it is that of an `exists` that has not been reached.
    fn query_variable(&self, id: VarId) -> Option<Value> {
        if self.query.variables[id].binding == Binding::Free {
            return Some(self.env.slots.as_deref()?[slot_of(&self.query.variables, id)].clone());
        }
        self.branch.witnesses.iter().find(|(own, _)| *own == id).map(|(_, value)| value.clone())
    }

    fn query_variables(&self) -> Vec<(String, Value)> {
        self.query
            .shown()
            .filter_map(|(id, variable)| Some((variable.name.clone(), self.query_variable(id)?)))
            .collect()
    }

    pub(super) fn answer(&mut self, meter: &mut Meter) -> Result<Option<Answer>, Halt> {
        let (system, query) = (self.program.system, self.query);
        let wanted = if self.branch.constraints.is_empty() { query.shown().count() } else { usize::MAX };
        let variables = Vec::from_iter(query.reported(system).take(wanted).map(|id| self.query_variable(id)));
        let mut terms = Vec::new();
        for value in [self.value.clone()].into_iter().chain(variables) {
            let value = value.unwrap_or_else(|| self.unifier.heap.variable(0, Ty::default()));
            terms.push(self.read_within(&value, meter)?.0);
        }

        let equations = self.unifier.postponed.iter().map(|pair| vec![(pair.left.clone(), pair.right.clone())]);
        let disequalities = self.branch.constraints.iter().map(|(pairs, _)| (Relation::Differ, pairs.clone()));
        let waiting = Vec::from_iter(equations.map(|pairs| (Relation::Equal, pairs)).chain(disequalities));
        let mut constraints = Vec::new();
        for (relation, pairs) in waiting.into_iter().rev() {
            constraints.push(self.read_constraint(relation, &pairs, meter)?);
        }
        if meter.recorder.is_none() {
            self.shown.clear();
        }

        let constraints = constraints.iter().map(|Constraint { relation, pairs, names }| Constraint {
            relation: *relation,
            pairs: pairs.iter().map(|(left, right)| (left, right)).collect(),
            names: names.clone(),
        });
        let found =
            Found { value: &terms[0], variables: terms[1..].iter().collect(), constraints: constraints.collect() };
        found.answer(system, query, &Terms(None), meter)
    }

    pub(super) fn read_within(&mut self, value: &Value, meter: &Meter) -> Result<(Term, IndexSet<Value>), Halt> {
        const BYTES_PER_NODE: u64 = 200;
        let budget = (meter.memory() / BYTES_PER_NODE) as usize;
        let read = self.read(value, budget, Some(meter));
        meter.check()?;
        self.unifier.heap.check_limits()?;
        read.ok_or(Halt::Limit(Outcome::MemoryLimit))
    }

    fn read_constraint(
        &mut self,
        relation: Relation,
        sides: &[(Value, Value)],
        meter: &Meter,
    ) -> Result<Constraint<Term>, Halt> {
        let (mut pairs, mut names) = (Vec::new(), IndexSet::new());
        for (left, right) in sides {
            let ((left, these), (right, those)) = (self.read_within(left, meter)?, self.read_within(right, meter)?);
            names.extend(these.iter().chain(&those).map(Value::identity));
            pairs.push((left, right));
        }
        Ok(Constraint { relation, pairs, names: names.into_iter().collect() })
    }

    pub(super) fn name_variables(&mut self) {
        self.printer = Printer::new(self.program.system);
        self.query_variables().into_iter().for_each(|(name, variable)| self.printer.name(variable.identity(), name));
    }

    fn describe(&mut self, value: &Value) -> String {
        let Some((term, free)) = self.read(value, 10 * LONGEST_TRACED_TERM, None) else { return "…".to_owned() };
        free.iter().for_each(|name| {
            self.printer
                .name(name.identity(), format!("{}'{}", name.binder().name.as_deref().unwrap_or("x"), name.depth() + 1))
        });
        self.printer.abridged(&Terms(None), &term, LONGEST_TRACED_TERM)
    }

    fn describe_pair(&mut self, left: &Value, relation: &str, right: &Value) -> String {
        format!("{} {relation} {}", self.describe(left), self.describe(right))
    }

    fn describe_call(&mut self, id: FunId, arguments: &[Expr], env: &Env) -> String {
        let arguments = self.unifier.heap.eval_all(arguments, env);
        let call = self.unifier.heap.rigid(Symbol::Function(id, arguments.len() as u32), arguments);
        self.describe(&call)
    }

    fn describe_goal_list(&mut self, goals: &[Goal], env: &Env) -> String {
        let (mut text, mut env) = (String::new(), env.clone());
        for goal in goals.iter().take(MOST_TRACED_GOALS) {
            text += &match goal {
                Goal::Equal(left, right) | Goal::Differ(left, right) => {
                    let (left, right) = (self.eval(left, &env), self.eval(right, &env));
                    self.describe_pair(&left, if let Goal::Equal(..) = goal { "=" } else { "\\=" }, &right) + ", "
                }
                Goal::Holds(id, arguments) => self.describe_call(*id, arguments, &env) + ", ",
                Goal::Scope(goals) => format!("{{ {} }}, ", deep(|| self.describe_goal_list(goals, &env))),
                Goal::Assume(clause) => {
                    let env =
                        clause.variables.iter().fold(env.clone(), |env, variable| env.with(self.variable(0, variable)));
                    format!(
                        "{}{} => ",
                        self.describe_call(clause.function, &clause.patterns, &env),
                        if clause.conditions.is_empty() { "" } else { " where …" }
                    )
                }
                Goal::Exists(..) | Goal::Forall(_) => {
                    let (keyword, local) = match goal {
                        Goal::Forall(binder) => (
                            "forall",
                            self.unifier.heap.name(env.locals.len() as u32 + self.scope.depth, binder.clone()),
                        ),
                        _ => ("exists", self.unifier.heap.variable(0, Default::default())),
                    };
                    env = env.with(local.clone());
                    format!("{keyword} {}. ", self.describe(&local))
                }
            };
        }
        text.trim_end_matches(", ").to_owned()
    }

    fn describe_task(&mut self, task: &Task, most_goals: usize) -> Option<String> {
        Some(match task {
            Task::Goals { goals, next, env } => {
                let prefix = goals[*next..]
                    .iter()
                    .take_while(|goal| matches!(goal, Goal::Exists(..) | Goal::Forall(_) | Goal::Assume(_)))
                    .count();
                self.describe_goal_list(&goals[*next..goals.len().min(next + prefix + most_goals)], env)
            }
            Task::Unify(pair) => self.describe_pair(&pair.left, "=", &pair.right),
            Task::Evaluate(call, _) if most_goals == 1 => format!("⟦{}⟧", self.describe(call)),
            Task::Compare(comparison) => {
                comparison.pairs.first().map(|(left, right)| self.describe_pair(left, "\\=", right))?
            }
            Task::Finish { .. } => {
                let postponed = Vec::from_iter(self.unifier.postponed.iter().cloned());
                let mut texts: Vec<String> = postponed
                    .iter()
                    .rev()
                    .take(most_goals)
                    .map(|pair| self.describe_pair(&pair.left, "=", &pair.right))
                    .collect();
                texts.extend(
                    self.value
                        .clone()
                        .filter(|_| most_goals > 1)
                        .map(|value| format!("!Value = {}", self.describe(&value))),
                );
                texts.join(", ")
            }
            _ => return None,
        })
    }

    pub(super) fn describe_next(&mut self) -> String {
        self.branch.tasks.first().cloned().and_then(|(task, _)| self.describe_task(&task, 1)).unwrap_or_default()
    }

    pub(super) fn describe_goals(&mut self) -> String {
        let tasks = self.branch.tasks.clone();
        let texts = tasks
            .iter()
            .take(8 * MOST_TRACED_GOALS)
            .filter_map(|(task, _)| self.describe_task(task, MOST_TRACED_GOALS))
            .filter(|text| !text.is_empty());
        texts.take(MOST_TRACED_GOALS).collect::<Vec<_>>().join(", ")
    }

    /// The query's variables that read differently than they did at the step before.
    pub(super) fn describe_bindings(&mut self) -> Vec<String> {
        let bound = self.query_variables().into_iter().filter(|(_, variable)| variable.is_linked());
        let now: Vec<String> = bound.map(|(name, variable)| format!("{name} ↦ {}", self.describe(&variable))).collect();
        let before = std::mem::replace(&mut self.branch.traced_bindings, now.iter().cloned().collect());
        now.into_iter().filter(|binding| !before.iter().any(|known| known == binding)).collect()
    }
}
