//! Values as terms, for answers and traces.

use indexmap::IndexSet;

use super::program::{Goal, Translator};
use super::{Binders, Task};
use crate::driver::{Answer, Halt, LONGEST_TRACED_TERM, Meter, Outcome};
use crate::lambda::terms::{Binder, Env, Expr, Kind, Symbol, Value};
use crate::lambda::unify::Unifier;
use crate::rules::print::{Printer, Terms};
use crate::rules::{ConId, FunId, Head, System, Term};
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
}

impl Reader<'_> {
    fn read(&mut self, value: &Value) -> Term {
        let value = self.unifier.heap.whnf(value);
        self.budget = self.budget.saturating_sub(1);
        if self.budget == 0 {
            return Term::tuple(Vec::new());
        }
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

    fn symbol(&self, symbol: &Symbol, mut arguments: Vec<Term>) -> Term {
        let (head, arity) = match symbol {
            Symbol::Constant(id) | Symbol::Defined(id, _) => return self.system.construct(ConId(*id), arguments),
            Symbol::Plus(zero, _) if arguments.is_empty() => {
                return self.system.construct(self.system.successor(*zero), arguments);
            }
            Symbol::Character(character) => (Head::Character(*character), 0),
            Symbol::Numeral(zero, value) => (Head::Numeral(*zero, (**value).clone()), 0),
            Symbol::Plus(zero, count) => (Head::Plus(*zero, (**count).clone()), 1),
            Symbol::Function(id, arity) => (Head::Function(*id), *arity as usize),
            Symbol::If => (Head::If, 3),
            Symbol::Equal => (Head::Equal, 2),
        };
        let more = arguments.split_off(arity.min(arguments.len()));
        self.system.apply(&Term::new(head, arguments), &more)
    }
}

impl Binders<'_> {
    /// The term, and the names that are free in it.
    fn read(&mut self, value: &Value, budget: usize) -> Option<(Term, IndexSet<Value>)> {
        let mut reader = Reader {
            system: self.program.system,
            unifier: &mut self.unifier,
            bound: IndexSet::new(),
            free: IndexSet::new(),
            variables: &mut self.shown,
            budget,
        };
        let term = reader.read(value);
        (reader.budget > 0).then_some((term, reader.free))
    }

    fn query_variables(&mut self) -> Vec<(String, Value)> {
        let translator = Translator::new(self.program.system, &self.query.variables, true, &mut self.unifier.heap);
        let slots = self.env.slots.as_deref().unwrap_or(&[]);
        self.query
            .shown()
            .map(|(id, variable)| (variable.name.clone(), slots[translator.slot_of(id)].clone()))
            .collect()
    }

    pub(super) fn answer(&mut self, meter: &Meter) -> Result<Answer, Halt> {
        const BYTES_PER_NODE: u64 = 200;
        let (mut printer, budget) = (Printer::new(self.program.system), (meter.memory() / BYTES_PER_NODE) as usize);
        let read = |this: &mut Self, value: &Value| this.read(value, budget).ok_or(Halt::Limit(Outcome::MemoryLimit));
        let mut texts = Vec::new();
        for (name, value) in
            self.value.clone().map(|value| (String::new(), value)).into_iter().chain(self.query_variables())
        {
            texts.push((name, meter.show(&mut printer, &Terms(None), &read(self, &value)?.0)?));
        }
        let equations = self.unifier.postponed.iter().map(|pair| (vec![(pair.left.clone(), pair.right.clone())], true));
        let mut waiting: Vec<_> =
            equations.chain(self.branch.constraints.iter().map(|(pairs, _)| (pairs.clone(), false))).collect();
        let mut constraints = Vec::new();
        while let Some((pairs, is_equation)) = waiting.pop() {
            let sides = pairs
                .iter()
                .flat_map(|(left, right)| [left, right])
                .map(|side| read(self, side))
                .collect::<Result<Vec<_>, _>>()?;
            let free: IndexSet<&Value> = sides.iter().flat_map(|(_, free)| free).collect();
            let names: Vec<String> = (1..=free.len()).map(|number| format!("y{number}")).collect();
            free.iter().zip(&names).for_each(|(name, text)| printer.name(name.identity(), text.clone()));
            let sides = sides
                .iter()
                .map(|(term, _)| meter.show(&mut printer, &Terms(None), term))
                .collect::<Result<Vec<_>, _>>()?;
            let goal = if is_equation {
                sides.join(" = ")
            } else {
                Answer::disequality(sides.chunks(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect())
            };
            constraints.push(if names.is_empty() { goal } else { format!("forall {}. {goal}", names.join(" ")) });
        }
        if meter.recorder.is_none() {
            self.shown.clear();
        }
        Ok(Answer::new(texts.remove(0).1, texts, constraints))
    }

    pub(super) fn name_variables(&mut self) {
        self.printer = Printer::new(self.program.system);
        self.query_variables().into_iter().for_each(|(name, variable)| self.printer.name(variable.identity(), name));
    }

    fn describe(&mut self, value: &Value) -> String {
        let Some((term, free)) = self.read(value, 10 * LONGEST_TRACED_TERM) else { return "…".to_owned() };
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
