//! Gives a procedure a version for the closures that it is called with, or that a closure of it holds.
//!
//! There it can apply them directly, and they need not be built.

use rustc_hash::FxHashMap;

use super::Optimiser;
use crate::machine::core::*;
use crate::stack::deep;

const DEEPEST_SHAPE: usize = 4;
/// How deeply versions may be made of versions. A recursion that wraps its closure would go on for ever.
const HIGHEST_RANK: usize = 6;
const MOST_PARAMETERS: usize = 12;
const LARGEST_CALLEE: usize = 300;

/// What a version knows of an argument. It takes each unknown part as a parameter.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Shape {
    Unknown,
    /// A closure, or a constructor with one inside.
    Built(Value, Vec<Shape>),
}

#[derive(Default)]
pub struct Specialisations {
    /// For a procedure and the shapes of its first arguments.
    made: FxHashMap<(ProcedureId, Vec<Shape>), ProcedureId>,
    ranks: FxHashMap<ProcedureId, usize>,
}

/// The variables that are built with a closure in them.
type Known = FxHashMap<Var, (Value, Vec<Atom>)>;

impl Optimiser<'_, '_> {
    pub(super) fn specialise(&mut self, body: &mut Block) -> bool {
        self.specialise_in(body, &mut Known::default())
    }

    fn specialise_in(&mut self, block: &mut Block, known: &mut Known) -> bool {
        let mut has_changed = false;
        for statement in &mut block.statements {
            let Statement::Let { to, value, operands } = statement else { continue };
            let is_known = match value {
                Value::Closure(id) => {
                    has_changed |= !self.plan.shows_closures && self.use_version(id, operands, known);
                    true
                }
                Value::Construct(_) => operands.iter().any(|operand| is_known(operand, known)),
                _ => false,
            };
            known.extend(is_known.then(|| (*to, (value.clone(), operands.clone()))));
        }
        if let End::Tail { operation: Operation::Call(id), operands } = &mut block.end {
            has_changed |= self.use_version(id, operands, known);
        }
        deep(|| block.children_mut().for_each(|child| has_changed |= self.specialise_in(child, known)));
        has_changed
    }

    /// Replaces a procedure and its first arguments, if that pays.
    fn use_version(&mut self, id: &mut ProcedureId, arguments: &mut Vec<Atom>, known: &Known) -> bool {
        if !arguments.iter().any(|it| is_known(it, known)) || !self.program[*id].body.is_within(LARGEST_CALLEE) {
            return false;
        }
        let mut parts = Vec::new();
        let shape = |(position, argument): (usize, &Atom)| {
            let pays = is_known(argument, known) && self.gains_from_knowing(*id, position);
            shape_of(argument, if pays { DEEPEST_SHAPE } else { 0 }, known, &mut parts)
        };
        let shapes = Vec::from_iter(arguments.iter().enumerate().map(shape));
        if shapes.iter().all(|shape| *shape == Shape::Unknown) || parts.len() > MOST_PARAMETERS {
            return false;
        }
        self.version(*id, shapes).map(|version| (*id, *arguments) = (version, parts)).is_some()
    }

    /// Whether a parameter stays the same in every recursive call, and is inspected or handed on.
    fn gains_from_knowing(&self, id: ProcedureId, position: usize) -> bool {
        let Procedure { parameters, body, .. } = &self.program[id];
        let (var, atom) = (parameters[position], Atom::Var(parameters[position]));
        let holds =
            |(_, value, held): (Var, &Value, &[Atom])| matches!(value, Value::Closure(_)) && held.contains(&atom);
        body.calls().all(|(callee, arguments)| callee != id || arguments[position] == atom)
            && (body.descendants().any(|block| block.end.inspected() == Some(var))
                || body.calls().any(|(callee, arguments)| callee != id && arguments.contains(&atom))
                || body.definitions().any(holds))
    }

    fn version(&mut self, id: ProcedureId, shapes: Vec<Shape>) -> Option<ProcedureId> {
        let key = (id, shapes);
        if let Some(&version) = self.specialisations.made.get(&key) {
            return Some(version);
        }
        let rank = 1 + self.rank(Some(id), &key.1);
        if rank > HIGHEST_RANK || !self.take_room(self.program[id].body.size()) {
            return None;
        }
        let (mut parameters, mut built) = (Vec::new(), Vec::new());
        let mut shapes = key.1.clone();
        shapes.resize(self.program[id].parameters.len(), Shape::Unknown);
        let arguments = rebuild(&shapes, &mut self.program.names, &mut parameters, &mut built);
        let mut body = self.program.instance(id, &arguments);
        body.statements.splice(0..0, built);
        let name = self.program[id].name.trim_end_matches("/specialised");
        let version = self.add(format!("{name}/specialised"), parameters, body);
        self.specialisations.made.insert(key, version);
        self.specialisations.ranks.insert(version, rank);
        self.prepare(version);
        Some(version)
    }

    fn rank(&self, id: Option<ProcedureId>, shapes: &[Shape]) -> usize {
        let inner = shapes.iter().map(|shape| match shape {
            Shape::Unknown => 0,
            Shape::Built(Value::Closure(id), held) => self.rank(Some(*id), held),
            Shape::Built(_, fields) => self.rank(None, fields),
        });
        inner.chain(id.and_then(|id| self.specialisations.ranks.get(&id)).copied()).max().unwrap_or(0)
    }
}

fn is_known(atom: &Atom, known: &Known) -> bool {
    atom.as_var().is_some_and(|var| known.contains_key(&var))
}

fn shape_of(atom: &Atom, depth: usize, known: &Known, parts: &mut Vec<Atom>) -> Shape {
    let Some((value, operands)) = atom.as_var().and_then(|var| known.get(&var)).filter(|_| depth > 0) else {
        parts.push(atom.clone());
        return Shape::Unknown;
    };
    Shape::Built(value.clone(), operands.iter().map(|atom| shape_of(atom, depth - 1, known, parts)).collect())
}

/// The arguments that have these shapes, from new `parameters` and what is `built` of them.
fn rebuild(shapes: &[Shape], names: &mut Names, parameters: &mut Vec<Var>, built: &mut Vec<Statement>) -> Vec<Atom> {
    let argument = |shape: &Shape| {
        let to = names.var();
        match shape {
            Shape::Unknown => parameters.push(to),
            Shape::Built(value, parts) => {
                let operands = rebuild(parts, names, parameters, built);
                built.push(Statement::Let { to, value: value.clone(), operands });
            }
        }
        Atom::Var(to)
    };
    shapes.iter().map(argument).collect()
}
