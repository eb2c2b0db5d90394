//! Raised variables in constant time.
//!
//! Under `n` binders, taking a term apart or building it meets a variable `H x₁ … xₙ` at every node. All of them
//! share one spine of arguments, and their solutions are schemas, which are instantiated without looking at it.

use super::{Closure, Depth, Env, Expr, Heap, Kind, Stack, Symbol, Value, Values, map_to_values};
use crate::stack::deep;

#[derive(Clone, Default)]
pub struct Spine {
    /// The last is on top.
    arguments: Stack<Value>,
    /// The depth of the first, if they are names of rising depth.
    shallowest: Option<Depth>,
}

/// A solution `λx̄. t`. Its node holds the parts of `t` as arguments.
pub struct Schema {
    pub names: Spine,
    pub body: Body,
}

pub enum Body {
    /// `c(H₁ x̄, …, Hₙ x̄)`.
    Imitation(Symbol),
    /// One of `x̄`, counted from the last.
    Projection(usize),
    /// Its one part, which has none of `x̄`.
    Constant,
}

impl Spine {
    pub fn len(&self) -> usize {
        self.arguments.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn with(&self, arguments: &[Value]) -> Spine {
        arguments.iter().fold(self.clone(), |spine, argument| {
            let shallowest = match spine.arguments.top() {
                _ if !argument.is_name() => None,
                Some(last) => spine.shallowest.filter(|_| last.depth() < argument.depth()),
                None => Some(argument.depth()),
            };
            Spine { arguments: spine.arguments.with(argument.clone()), shallowest }
        })
    }

    pub fn values(&self) -> Values {
        let mut values: Values = self.arguments.iter().cloned().collect();
        values.reverse();
        values
    }

    /// Whether it is plain, without reading it, that a variable of this level applied to it is a pattern.
    pub fn is_pattern_at(&self, level: Depth) -> bool {
        self.shallowest.is_some_and(|depth| depth >= level)
    }

    /// Of a pattern.
    pub fn deepest(&self) -> Option<Depth> {
        self.arguments.top().map(Value::depth)
    }

    /// Where `name` stands in a pattern, counted from the last, if no depth between is missing.
    pub fn index_of(&self, name: &Value) -> Option<usize> {
        let index = self.deepest()?.checked_sub(name.depth())? as usize;
        (self.arguments.get(index) == Some(name)).then_some(index)
    }
}

/// The schema that `head` is, or that it is bound to.
pub(super) fn schema_of(head: &Value) -> Option<Value> {
    if let Kind::Schema(_) = head.kind {
        return Some(head.clone());
    }
    head.link().filter(|solution| matches!(solution.kind, Kind::Schema(_)))
}

impl Heap {
    /// `head` is a variable or a schema.
    pub fn raised(&self, head: &Value, spine: Spine) -> Value {
        self.node(Kind::Raised(head.clone(), spine), Values::new(), 0, None)
    }

    pub fn schema(&self, names: Spine, body: Body, parts: Values) -> Value {
        self.node(Kind::Schema(Box::new(Schema { names, body })), parts, 0, None)
    }

    /// A bound on the reach of `value`, if it is plain without instantiating anything that it has no unknown.
    #[inline]
    pub fn solved_reach(&mut self, value: &Value) -> Option<Depth> {
        value.reach().or_else(|| deep(|| self.find_reach(value)))
    }

    fn find_reach(&mut self, value: &Value) -> Option<Depth> {
        match &value.kind {
            _ if self.charge(1) => None,
            Kind::Variable(..) => self.solved_reach(&value.link()?),
            Kind::Raised(head, spine) if spine.is_empty() || spine.shallowest.is_some() => {
                Some(self.solved_reach(head)?.max(spine.deepest().map_or(0, |depth| depth + 1)))
            }
            Kind::Schema(_) | Kind::Rigid(Symbol::Constant(_)) => {
                let reach =
                    value.arguments.iter().try_fold(0, |reach, part| Some(self.solved_reach(part)?.max(reach)))?;
                self.mark(value, |marks| marks.reach = Some(reach));
                Some(reach)
            }
            _ => None,
        }
    }

    /// One step towards the head normal form of `head` applied to `spine`.
    pub(super) fn instantiate(&mut self, head: &Value, spine: &Spine) -> Value {
        let solution = schema_of(head);
        let Some((node, Kind::Schema(schema))) = solution.as_ref().map(|node| (node, &node.kind)) else {
            return self.apply(head, &spine.values());
        };
        let arity = schema.names.len();
        if let Some(next) = arity.checked_sub(spine.len() + 1).and_then(|index| schema.names.arguments.get(index)) {
            let body = Expr::Value(self.raised(node, spine.clone())).apply([Expr::Local(0)]);
            let lambda = Box::new((next.binder(), Closure { body, env: Env::default() }));
            return self.node(Kind::Lambda(lambda), Values::new(), 0, None);
        }
        if spine.len() > arity {
            let values = spine.values();
            let function = self.instantiate(node, &Spine::default().with(&values[..arity]));
            return self.apply(&function, &values[arity..]);
        }
        match &schema.body {
            Body::Imitation(symbol) => {
                self.rigid(symbol.clone(), map_to_values(&node.arguments, |part| self.raised(part, spine.clone())))
            }
            Body::Projection(index) => spine.arguments.get(*index).expect("a spine has the schema's length").clone(),
            Body::Constant => node.arguments[0].clone(),
        }
    }
}
