//! Strict evaluation on interned values, which remembers every call.
//!
//! Exploration makes hundreds of thousands of tiny calls, most of them repeats. The machine would compile each.

use std::collections::BTreeMap;

use fastrand::Rng;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::rules::{ConId, FunId, FunctionKind, Goal, Head, Primitive, Rule, System, Term, Type};
use crate::stack::deep;

/// Beyond this, values are unknown, which bounds the memory.
const MOST_VALUES: usize = 1 << 20;

/// Equal values are the same number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub(super) u32);

impl Value {
    pub const UNKNOWN: Value = Value(u32::MAX);

    pub fn boole(value: bool) -> Value {
        Value(value.into())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    NoValue,
    /// It costs too much, or needs a search.
    Unknown,
}

pub(super) type Values = SmallVec<[Value; 4]>;
type Evaluated = Result<Value, Stop>;

pub struct Evaluator<'a> {
    pub system: &'a System,
    /// A `Lambda` holds an index into `abstractions`, over the values of its scope. A `Variable` is a random function, and
    /// holds an index into `results`, over its seed.
    nodes: IndexSet<(Head, Values), FxBuildHasher>,
    /// Each with the number of variables in its scope. The bound names come after them.
    abstractions: IndexSet<(Term, usize), FxBuildHasher>,
    pub(super) results: IndexSet<Type, FxBuildHasher>,
    /// What each random function has given for each argument.
    pub(super) applications: BTreeMap<(Value, Value), Value>,
    calls: FxHashMap<(FunId, Values), Value>,
    /// Arithmetic on `number` that a function is known to equal.
    pub shortcuts: FxHashMap<FunId, Term>,
    /// Samples avoid a constructor unless the bit of its number, modulo 64, is set.
    pub favoured: u64,
    /// What draws the whole numbers of samples, if they are to have any size up to 64 bits.
    pub large_numbers: Option<Rng>,
    fuel: usize,
    /// The nodes visited, until it is taken.
    pub work: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(system: &'a System) -> Self {
        let nodes = [ConId::FALSE, ConId::TRUE].map(|id| (Head::Constructor(id), Values::new())).into_iter().collect();
        let (abstractions, results, applications, calls, shortcuts, large_numbers, fuel, work) = Default::default();
        Evaluator {
            system,
            nodes,
            abstractions,
            results,
            applications,
            calls,
            shortcuts,
            favoured: u64::MAX,
            large_numbers,
            fuel,
            work,
        }
    }

    pub(super) fn intern(&mut self, head: Head, parts: Values) -> Value {
        Value(self.nodes.insert_full((head, parts)).0 as u32)
    }

    pub(super) fn node(&self, value: Value) -> &(Head, Values) {
        &self.nodes[value.0 as usize]
    }

    /// `variables` has a value for each variable of `term`.
    pub fn evaluate(&mut self, term: &Term, variables: &[Value], fuel: usize) -> Evaluated {
        self.fuel =
            if self.nodes.len().max(self.calls.len() + self.applications.len()) < MOST_VALUES { fuel } else { 0 };
        self.value(term, variables, &[])
    }

    fn value(&mut self, term: &Term, variables: &[Value], names: &[Value]) -> Evaluated {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Unknown)?;
        self.work += 1;
        let known = |value: Option<&Value>| value.copied().filter(|&it| it != Value::UNKNOWN).ok_or(Stop::Unknown);
        match term.head() {
            Head::Variable(id) => return known(variables.get(*id)),
            Head::Bound(index) => return known(names.iter().nth_back(*index)),
            Head::Lambda(_) => {
                let (index, _) = self.abstractions.insert_full((term.clone(), variables.len()));
                let used = |(id, &value)| if term.contains(id) { value } else { Value::UNKNOWN };
                let scope = variables.iter().enumerate().map(used).chain(names.iter().copied()).collect();
                return Ok(self.intern(Head::Lambda(index), scope));
            }
            _ => {}
        }
        deep(|| {
            if *term.head() == Head::If {
                let holds = self.value(term.argument(0), variables, names)? == Value::boole(true);
                return self.value(term.argument(if holds { 1 } else { 2 }), variables, names);
            }
            let parts = term.arguments().iter().map(|part| self.value(part, variables, names));
            let parts = parts.collect::<Result<Values, _>>()?;
            self.contract(term.head(), parts)
        })
    }

    fn contract(&mut self, head: &Head, parts: Values) -> Evaluated {
        match *head {
            Head::Equal => Ok(Value::boole(parts[0] == parts[1])),
            Head::Apply => parts[1..].iter().try_fold(parts[0], |function, &argument| self.apply(function, argument)),
            Head::Plus(zero, ref count) => match &self.node(parts[0]).0 {
                Head::Numeral(_, value) => Ok(self.intern(Head::Numeral(zero, value + count), Values::new())),
                _ => Err(Stop::Unknown),
            },
            _ if self.system.missing_arguments(head, parts.len()) > 0 => Ok(self.intern(head.clone(), parts)),
            Head::Curried(id) => match self.system.numeric(id) {
                Some((zero, _)) => self.contract(&Head::Plus(zero, 1u8.into()), parts),
                None => Ok(self.intern(Head::Constructor(id), parts)),
            },
            Head::Function(id) => {
                let key = (id, parts);
                if let Some(&value) = self.calls.get(&key) {
                    return Ok(value);
                }
                let value = self.call(id, &key.1)?;
                self.calls.insert(key, value);
                Ok(value)
            }
            _ => Ok(self.intern(head.clone(), parts)),
        }
    }

    fn apply(&mut self, function: Value, argument: Value) -> Evaluated {
        let (head, mut parts) = self.node(function).clone();
        parts.push(argument);
        match head {
            Head::Lambda(index) => {
                let (abstraction, count) = self.abstractions[index].clone();
                self.value(abstraction.argument(0), &parts[..count], &parts[count..])
            }
            Head::Variable(_) => self.random_result(function, argument).ok_or(Stop::Unknown),
            _ => self.contract(&head, parts),
        }
    }

    /// The same count in the type of `zero`. Any other value stays as it is.
    fn recounted(&mut self, value: Value, zero: ConId) -> Value {
        match &self.node(value).0 {
            Head::Numeral(_, count) => self.intern(Head::Numeral(zero, count.clone()), Values::new()),
            _ => value,
        }
    }

    fn call(&mut self, id: FunId, arguments: &[Value]) -> Evaluated {
        let system = self.system;
        if let Some(primitive) = Primitive::of(id) {
            let is_leaf = |&value: &Value| self.node(value).1.is_empty();
            let operands = Vec::from_iter(arguments.iter().map(|&value| &self.node(value).0));
            let is_small = primitive.cost(&operands).words <= 4;
            let head = (is_small && arguments.iter().all(is_leaf)).then(|| primitive.fold(&operands)).flatten();
            let stop = if is_small && primitive.row().is_partial { Stop::NoValue } else { Stop::Unknown };
            return head.map(|head| self.intern(head, Values::new())).ok_or(stop);
        } else if let Some(form) = self.shortcuts.get(&id).cloned() {
            let Head::Numeral(zero, _) = self.node(arguments[0]).0 else { return Err(Stop::Unknown) };
            let counts = Values::from_iter(arguments.iter().map(|&value| self.recounted(value, ConId::ZERO)));
            return self.value(&form, &counts, &[]).map(|value| self.recounted(value, zero));
        } else if system[id].kind == FunctionKind::Nondeterministic {
            return Err(Stop::Unknown);
        }
        self.work += system.clauses(id).len();
        self.fuel = self.fuel.saturating_sub(system.clauses(id).len() / 8);
        for rule in system.clauses(id) {
            let mut variables = SmallVec::<[Value; 8]>::from_elem(Value::UNKNOWN, rule.variables.len());
            if self.applies(rule, arguments, &mut variables)? {
                return self.value(&rule.right, &variables, &[]);
            }
        }
        Err(Stop::NoValue)
    }

    fn applies(&mut self, rule: &Rule, arguments: &[Value], variables: &mut [Value]) -> Result<bool, Stop> {
        for (pattern, &argument) in rule.patterns().iter().zip(arguments) {
            if !self.matches(pattern, argument, variables)? {
                return Ok(false);
            }
        }
        for goal in &rule.conditions {
            let is_open = |term: &Term| term.occurrences().any(|id| variables[id] == Value::UNKNOWN);
            let holds = match goal {
                Goal::Exists(_) => continue,
                Goal::Equal(pattern, term) | Goal::Equal(term, pattern) if is_open(pattern) => {
                    self.value(term, variables, &[]).and_then(|value| self.matches(pattern, value, variables))
                }
                Goal::Equal(left, right) | Goal::Differ(left, right) => {
                    self.value(left, variables, &[]).and_then(|left| {
                        Ok((left == self.value(right, variables, &[])?) == matches!(goal, Goal::Equal(..)))
                    })
                }
                _ => Err(Stop::Unknown),
            };
            if holds == Err(Stop::NoValue) || !holds? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn matches(&mut self, pattern: &Term, value: Value, variables: &mut [Value]) -> Result<bool, Stop> {
        let (head, parts) = self.node(value);
        match (pattern.head(), head) {
            (&Head::Variable(id), _) => {
                Ok([Value::UNKNOWN, value].contains(&std::mem::replace(&mut variables[id], value)))
            }
            (Head::Plus(zero, least), Head::Numeral(_, count)) if least <= count => {
                let rest = self.intern(Head::Numeral(*zero, count - least), Values::new());
                self.matches(pattern.argument(0), rest, variables)
            }
            _ if !pattern.is_constructor_rooted() => Err(Stop::Unknown),
            (own, _) if own != head => Ok(false),
            _ => pattern
                .arguments()
                .iter()
                .zip(parts.clone())
                .try_fold(true, |all, (pattern, part)| Ok(all && deep(|| self.matches(pattern, part, variables))?)),
        }
    }
}
