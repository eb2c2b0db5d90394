//! Finds what a block is sure to evaluate, and how far, if it has a value.
//!
//! # Note: whole numbers
//!
//! Successors are lazy, so a number has a second depth of demand: `Whole`. Code that computes all of a number at once
//! loops on an infinite one, where the code as written could look at its first successors and then fail. So unless
//! order is free, a variable is demanded whole only if no use of it could be content with less.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::machine::core::*;
use crate::machine::plan::Plan;
use crate::rules::{Depth, Head, Primitive, Sort};
use crate::stack::deep;

/// A procedure, and how much of its result is needed.
pub type Version = (ProcedureId, Depth);

/// `None` for code that never has a value, and so may be said to need everything.
type Demands = Option<FxHashMap<Var, Depth>>;

#[derive(Clone, PartialEq, Eq)]
struct Summary {
    has_value: bool,
    parameters: Vec<Option<Depth>>,
}

pub struct Summaries {
    of: IndexMap<Version, Summary, FxBuildHasher>,
    /// The procedures that are seen to give something other than a number.
    give_data: FxHashSet<ProcedureId>,
    has_free_order: bool,
    /// Beneath a search, failures are common and should stay cheap.
    failure_needs_everything: bool,
}

struct Analysis<'s> {
    summaries: &'s Summaries,
    /// What the summaries rest on is an assumption until they stop changing.
    is_final: bool,
    is_peeking: bool,
    consulted: Vec<Version>,
    joins: FxHashMap<JoinId, (Vec<Option<Depth>>, Demands)>,
    /// The variables with a use that may be content with part of a number.
    inspected: FxHashSet<Var>,
    /// The demand on each variable that has one, where it is bound.
    bound: FxHashMap<Var, Depth>,
}

impl Summaries {
    /// Assumes everything of each version, and then gives up what does not hold.
    pub fn new(plan: &Plan, program: &Program, procedures: &[ProcedureId]) -> Summaries {
        let mut summaries = Summaries {
            of: IndexMap::default(),
            give_data: procedures.iter().copied().filter(|&id| gives_data(&program[id].body)).collect(),
            has_free_order: plan.has_free_order(),
            failure_needs_everything: plan.is_pure,
        };
        let mut pending: IndexSet<Version, FxBuildHasher> = procedures.iter().map(|&id| (id, Depth::Head)).collect();
        let mut callers: FxHashMap<Version, FxHashSet<Version>> = FxHashMap::default();
        while let Some(version @ (id, depth)) = pending.pop() {
            let mut analysis = Analysis::new(&summaries, false);
            let mut demands = analysis.block(&program[id].body, depth);
            let parameters = program[id].parameters.iter().map(|&var| analysis.release(var, &mut demands)).collect();
            let (mut summary, consulted) = (Summary { has_value: demands.is_some(), parameters }, analysis.consulted);
            if let Some(earlier) = summaries.of.get(&version) {
                summary.has_value |= earlier.has_value;
                summary.parameters.iter_mut().zip(&earlier.parameters).for_each(|(new, old)| *new = *old.min(new));
            }
            let has_changed = summaries.of.insert(version, summary.clone()) != Some(summary);
            consulted.iter().for_each(|&callee| _ = callers.entry(callee).or_default().insert(version));
            pending.extend(callers.get(&version).filter(|_| has_changed).into_iter().flatten());
            pending.extend(consulted.into_iter().filter(|callee| !summaries.of.contains_key(callee)));
        }
        summaries
    }

    pub fn versions(&self) -> impl Iterator<Item = Version> {
        self.of.keys().copied()
    }

    /// The demand on each variable that `body` binds and is sure to evaluate.
    pub fn demands_in(&self, body: &Block, depth: Depth) -> FxHashMap<Var, Depth> {
        let mut analysis = Analysis::new(self, true);
        analysis.block(body, depth);
        analysis.bound
    }
}

fn gives_data(body: &Block) -> bool {
    let is_data = |(_, value, _): &(Var, &Value, &[Atom])| matches!(value, Value::Construct(_) | Value::Closure(_));
    let data: FxHashSet<Var> = body.definitions().filter(is_data).map(|(to, ..)| to).collect();
    body.spine().filter_map(|block| block.end.returned()).any(|result| match result {
        Atom::Var(var) => data.contains(var),
        Atom::Constant(term) => !matches!(term.head(), Head::Numeral(..)),
    })
}

/// The operands of a comparison that `block` makes last, and branches on.
fn comparison(block: &Block) -> Option<[&Atom; 2]> {
    let Statement::Eval { to, manner: Manner::Plain, body } = block.statements.last()? else { return None };
    let End::Tail { operation: Operation::Primitive(Primitive::Less | Primitive::LessOrEqual, _), operands } =
        &body.end
    else {
        return None;
    };
    (body.is_bare() && block.end.inspected() == Some(*to)).then(|| [&operands[0], &operands[1]])
}

/// For code that takes one way or the other.
fn either(left: Demands, right: Demands) -> Demands {
    let (mut left, right) = match (left, right) {
        (Some(left), Some(right)) => (left, right),
        (left, right) => return left.or(right),
    };
    left.retain(|var, depth| right.get(var).map(|other| *depth = *other.min(depth)).is_some());
    Some(left)
}

/// For code that runs both.
fn both(left: Demands, right: Demands) -> Demands {
    let mut left = Some(left?);
    right?.into_iter().for_each(|(var, depth)| raise(&mut left, var, depth));
    left
}

fn raise(demands: &mut Demands, var: Var, depth: Depth) {
    if let Some(demands) = demands {
        demands.entry(var).and_modify(|earlier| *earlier = depth.max(*earlier)).or_insert(depth);
    }
}

impl<'s> Analysis<'s> {
    fn new(summaries: &'s Summaries, is_final: bool) -> Self {
        let (consulted, joins, inspected, bound) = Default::default();
        Analysis { summaries, is_final, is_peeking: false, consulted, joins, inspected, bound }
    }

    /// Records a use of `atom` that is sure to evaluate it this far.
    fn used(&mut self, atom: &Atom, depth: Option<Depth>, demands: &mut Demands) {
        let Some(var) = atom.as_var() else { return };
        if depth != Some(Depth::Whole) && !self.summaries.has_free_order {
            self.inspected.insert(var);
        }
        depth.into_iter().for_each(|depth| raise(demands, var, depth));
    }

    /// The demand on a variable, where it is bound.
    fn release(&mut self, var: Var, demands: &mut Demands) -> Option<Depth> {
        let depth = match demands {
            Some(demands) => demands.remove(&var)?,
            None => (!self.is_final).then_some(Depth::Whole)?,
        };
        let depth = if self.inspected.contains(&var) { Depth::Head } else { depth };
        self.bound.insert(var, depth);
        Some(depth)
    }

    fn block(&mut self, block: &Block, depth: Depth) -> Demands {
        deep(|| {
            let compared = comparison(block);
            let demands = self.end(&block.end, depth, compared);
            // A maximum that is needed whole needs both its operands whole, and nothing can fail in between.
            let is_whole = |atom: &Atom| {
                atom.as_var().is_none_or(|var| demands.as_ref().is_none_or(|it| it.get(&var) == Some(&Depth::Whole)))
            };
            let only_selects = |arm: &Block| {
                arm.statements.iter().all(Statement::only_builds)
                    && matches!(arm.end, End::Tail { operation: Operation::Return | Operation::Jump(_), .. })
            };
            let is_maximum =
                compared.is_some_and(|pair| pair.into_iter().all(is_whole)) && block.end.branches().all(only_selects);
            let before = &block.statements[..block.statements.len() - usize::from(is_maximum)];
            before.iter().rfold(demands, |demands, statement| self.statement(statement, demands))
        })
    }

    fn statement(&mut self, statement: &Statement, mut demands: Demands) -> Demands {
        let demand = statement.bound().and_then(|var| self.release(var, &mut demands));
        let depth = demand.unwrap_or(Depth::Head);
        match statement {
            Statement::Let { value, operands, .. } => {
                let inner = match value {
                    Value::Alias => demand,
                    Value::Successors(..) => demand.filter(|&depth| depth == Depth::Whole),
                    _ => None,
                };
                operands.iter().for_each(|operand| self.used(operand, inner, &mut demands));
                demands
            }
            Statement::Delay { suspension: Suspension { body, .. }, .. }
            | Statement::Eval { manner: Manner::Early, body, .. } => {
                let was_peeking = std::mem::replace(&mut self.is_peeking, false);
                let inside = self.block(body, depth);
                self.is_peeking = was_peeking;
                if demand.is_some() { both(demands, inside) } else { demands }
            }
            Statement::Eval { manner: Manner::Plain | Manner::Goal, body, .. } => {
                both(demands, self.block(body, depth))
            }
            Statement::Eval { to, manner: manner @ (Manner::Rescued(exit) | Manner::Peek(exit)), body } => {
                let was_peeking = self.is_peeking;
                self.is_peeking |= matches!(manner, Manner::Peek(_));
                let inside = self.block(body, Depth::Head);
                self.is_peeking = was_peeking;
                self.bound.remove(to);
                either(both(demands, inside), self.joins[exit].1.clone())
            }
            Statement::Do { action, operands } => {
                let depth = if matches!(action, Action::Normalise) { Depth::Whole } else { Depth::Head };
                operands.iter().filter_map(Atom::as_var).for_each(|var| raise(&mut demands, var, depth));
                demands
            }
        }
    }

    fn end(&mut self, end: &End, depth: Depth, compared: Option<[&Atom; 2]>) -> Demands {
        match end {
            End::Tail { operation, operands } => self.tail(*operation, operands, depth),
            End::Branch { test, operands, arms } => {
                let subject = operands[0].as_var();
                let mut demands = None;
                for arm in arms {
                    let mut inside = self.arm(subject, arm, depth);
                    // A comparison has read the smaller number to its end.
                    let outcome = [true, false].into_iter().position(|it| arm.pattern == Pattern::boole(it));
                    let smaller = compared.zip(outcome).and_then(|(pair, outcome)| pair[outcome].as_var());
                    smaller.into_iter().for_each(|var| raise(&mut inside, var, Depth::Whole));
                    demands = either(demands, inside);
                }
                self.used(&operands[0], (*test == Test::Case).then_some(Depth::Head), &mut demands);
                demands
            }
            End::Join(join) => {
                let mut demands = self.block(&join.body, depth);
                let parameters = join.parameters.iter().map(|&var| self.release(var, &mut demands)).collect();
                self.joins.insert(join.id, (parameters, demands));
                self.block(&join.scope, depth)
            }
            End::Fail(_) => (!self.summaries.failure_needs_everything).then(FxHashMap::default),
        }
    }

    fn arm(&mut self, subject: Option<Var>, arm: &Arm, depth: Depth) -> Demands {
        let mut demands = self.block(&arm.body, depth);
        let fields: Vec<Option<Depth>> = arm.fields.iter().map(|&field| self.release(field, &mut demands)).collect();
        let is_whole = match arm.pattern {
            Pattern::Numeral(..) => true,
            Pattern::AtLeast(..) => fields == [Some(Depth::Whole)],
            _ => false,
        };
        subject.filter(|_| is_whole).into_iter().for_each(|var| raise(&mut demands, var, Depth::Whole));
        demands
    }

    fn tail(&mut self, operation: Operation, operands: &[Atom], depth: Depth) -> Demands {
        let (nothing, all) = (Some(FxHashMap::default()), |depth| vec![Some(depth); operands.len()]);
        let (depths, mut demands) = match operation {
            Operation::Return => (vec![Some(depth)], nothing),
            Operation::Apply => (vec![Some(Depth::Head)], nothing),
            Operation::Routine(Routine::Answer) => (vec![Some(Depth::Whole)], nothing),
            Operation::Primitive(primitive @ Primitive::On(..), _) => {
                let depth = |&sort: &Sort| Some(if sort == Sort::Number { Depth::Whole } else { Depth::Head });
                (primitive.row().parameters.iter().map(depth).collect(), nothing)
            }
            // Peeking goes on only with small numbers, which are whole.
            Operation::Primitive(..) if self.is_peeking => (all(Depth::Whole), nothing),
            Operation::Primitive(primitive, _) => (all(primitive.row().strictness), nothing),
            Operation::Equal | Operation::Agree => (all(Depth::Head), nothing),
            Operation::Jump(join) => self.joins[&join].clone(),
            Operation::Call(id) => {
                let version = (id, if self.summaries.give_data.contains(&id) { Depth::Head } else { depth });
                self.consulted.push(version);
                match self.summaries.of.get(&version) {
                    Some(summary) => (summary.parameters.clone(), nothing.filter(|_| summary.has_value)),
                    None if self.is_final => (Vec::new(), nothing),
                    None => (all(Depth::Whole), None),
                }
            }
            Operation::Pass | Operation::Routine(_) => (Vec::new(), nothing),
        };
        for (position, operand) in operands.iter().enumerate() {
            self.used(operand, depths.get(position).copied().flatten(), &mut demands);
        }
        demands
    }
}
