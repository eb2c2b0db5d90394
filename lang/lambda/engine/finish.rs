//! What is left when the goals are solved: the postponed pairs, and the query's value.

use std::rc::Rc;

use super::program::{arrows, type_value};
use super::{Alternative, Binders, Scope, Stepped, Stop, Task};
use crate::driver::Meter;
use crate::lambda::terms::{Kind, Symbol, Value, Values};
use crate::lambda::unify::Imitation;
use crate::rules::ConId;

impl Binders<'_> {
    pub(super) fn finish(&mut self, is_normal: bool, meter: &mut Meter) -> Stepped {
        if let Some((pair, imitation)) = self.unifier.flexible_rigid() {
            self.push(Task::Finish { is_normal: false });
            let mut heads = Vec::new();
            for name in imitation.visible_name(&pair.right).iter().chain(&imitation.parameters) {
                heads.extend(self.unifier.force(&name.ty()).map(|ty| (name.clone(), ty)));
            }
            let may_project = heads.iter().any(|(_, ty)| self.may_give(ty, &imitation.result));
            heads.splice(..0, self.imitated(&imitation, &pair.right, may_project));
            return self.choose(
                heads.into_iter().map(|(head, ty)| Alternative::Head(imitation.clone(), head, ty)).collect(),
                meter,
            );
        }
        if is_normal && !self.presumptions_hold() {
            return Err(Stop::Failure);
        }
        self.is_solved = is_normal;
        if let Some(value) = self.value.clone().filter(|_| !is_normal) {
            self.push(Task::Finish { is_normal: true });
            self.push(Task::Normalise(value));
        }
        Ok(())
    }

    /// Whether something of type `ty` could give a `wanted` once it has all its arguments.
    fn may_give(&mut self, ty: &Value, wanted: &Value) -> bool {
        let (_, result) = self.unifier.telescope(ty, 0);
        result.symbol().zip(wanted.symbol()).is_none_or(|(this, that)| this == that)
    }

    /// The constructor at the root of `rigid`, with its type where its result is the variable's. A numeral is one
    /// constructor, unless a projection could stand for a part of it.
    fn imitated(&mut self, imitation: &Imitation, rigid: &Value, may_project: bool) -> Option<(Value, Value)> {
        let (heap, result) = (&mut self.unifier.heap, &imitation.result);
        let (symbol, fields): (Symbol, Values) = match rigid.symbol()? {
            Symbol::Constant(id) if *id == ConId::TUPLE.0 => (Symbol::Constant(*id), result.arguments.clone()),
            Symbol::Constant(id) => {
                let fields = self.program.system[ConId(*id)]
                    .fields
                    .iter()
                    .map(|field| type_value(heap, field, &|_, index| result.arguments.get(index).cloned()));
                (Symbol::Constant(*id), fields.collect::<Option<_>>()?)
            }
            symbol @ Symbol::Numeral(..) if !may_project => (symbol.clone(), Values::new()),
            Symbol::Numeral(zero, value) | Symbol::Plus(zero, value) if !value.is_zero() => {
                (Symbol::Plus(*zero, Rc::default()), Values::from_iter([result.clone()]))
            }
            symbol @ (Symbol::Numeral(..) | Symbol::Literal(_)) => (symbol.clone(), Values::new()),
            _ => return None,
        };
        Some((heap.rigid(symbol, Values::new()), arrows(heap, &fields, result)))
    }

    /// Evaluates every call, also under binders, and makes every variable eager.
    pub(super) fn normalise(&mut self, value: &Value) {
        let value = self.whnf(value);
        if value.reach().is_some() {
            return;
        }
        if value.head().is_call() {
            self.push(Task::Normalise(value.clone()));
            return self.push(Task::Evaluate(value, None));
        }
        if value.is_abstraction() {
            let (name, calls_made) =
                (self.unifier.heap.name(self.scope.depth, value.binder()), self.unifier.heap.calls_made);
            self.scope = Scope { depth: self.scope.depth + 1, ..self.scope.clone() };
            self.unifier.heap.depth = self.scope.depth;
            let body = self.unifier.heap.open(&value, &name);
            self.push(Task::Close { abstraction: value, name, body: body.clone(), calls_made });
            return self.push(Task::Normalise(body));
        }
        if value.is_flexible() && !value.head().marks.get().is_eager {
            self.unifier.heap.mark(value.head(), |marks| marks.is_eager = true);
        }
        // The branches of an `if` that is stuck are not taken.
        let count = if matches!(value.kind, Kind::Rigid(Symbol::If)) { 1 } else { value.arguments.len() };
        value.arguments[..count]
            .iter()
            .rev()
            .filter(|argument| argument.reach().is_none())
            .for_each(|argument| self.push(Task::Normalise(argument.clone())));
    }

    pub(super) fn close(&mut self, abstraction: &Value, name: Value, body: &Value, calls_made: u64) {
        if calls_made != self.unifier.heap.calls_made
            && let Some(normal) = self.unifier.abstraction(&[name], body)
        {
            self.unifier.heap.set_link(abstraction, normal);
        }
    }
}
