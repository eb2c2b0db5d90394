//! Making, evaluating and changing values, with a trail.

use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::limits::Limits;
use super::spine::schema_of;
use super::value::{Marks, Name};
use super::{
    Binder, Closure, Context, Depth, Env, Expr, Form, Kind, Node, Spine, Symbol, Ty, Value, Values, map_to_values,
};
use crate::revisits::Revisits;
use crate::rules::FunId;
use crate::stack::deep;

#[derive(Default)]
pub struct Heap {
    /// Each entry holds what its node was before.
    trail: Vec<(Value, Option<Value>, Marks)>,
    age: u64,
    /// Nodes of this age or less are trailed.
    boundary: u64,
    /// The depth of the goal at hand, which is the level of new calls.
    pub depth: Depth,
    /// That of the goal at hand. A new call keeps it if its function is among the `contextual`.
    pub context: Option<Context>,
    pub contextual: FxHashSet<FunId>,
    pub calls_made: u64,
    /// Trails every change, so that dropping the heap breaks the cycles through dependent types.
    trails_all: bool,
    pub(super) limits: Limits,
    /// An age, and whether a variable no younger has been changed since it was set.
    noted: (u64, bool),
}

#[derive(Clone, Copy)]
pub struct Checkpoint {
    trail: usize,
    age: u64,
}

impl Heap {
    pub fn for_dependent_types() -> Heap {
        let mut heap = Heap::default();
        heap.trails_all = true;
        heap
    }

    pub fn checkpoint(&mut self) -> Checkpoint {
        self.boundary = self.age;
        self.age += 1;
        Checkpoint { trail: self.trail.len(), age: self.boundary }
    }

    pub fn undo(&mut self, to: Checkpoint) {
        for (node, link, marks) in self.trail.drain(to.trail..).rev() {
            node.link.set(link);
            node.marks.set(marks);
        }
    }

    pub fn forget_trail(&mut self) {
        self.trail.clear();
    }

    /// Says which checkpoint is the newest that may still be returned to.
    pub fn keep_for(&mut self, newest: Checkpoint) {
        self.boundary = newest.age;
    }

    /// Whether a variable older than `checkpoint` has been changed since.
    pub fn has_constrained(&self, checkpoint: Checkpoint) -> bool {
        self.charge(self.trail.len() - checkpoint.trail);
        self.trail[checkpoint.trail..]
            .iter()
            .any(|(node, ..)| node.age <= checkpoint.age && matches!(node.kind, Kind::Variable(..)))
    }

    /// Starts to note whether any variable that is there now is changed, on whatever branch.
    pub fn note_changes_from_now(&mut self) {
        self.noted = (self.age, false);
        self.age += 1;
    }

    pub fn has_noted_change(&self) -> bool {
        self.noted.1
    }

    pub(super) fn trail_bytes(&self) -> u64 {
        (self.trail.len() * size_of::<(Value, Option<Value>, Marks)>()) as u64
    }

    fn remember(&mut self, node: &Value) {
        self.noted.1 |= node.age <= self.noted.0 && matches!(node.kind, Kind::Variable(..));
        if node.age <= self.boundary || self.trails_all {
            self.trail.push((node.clone(), node.link(), node.marks.get()));
        }
    }

    pub fn set_link(&mut self, node: &Value, target: Value) {
        self.remember(node);
        node.link.set(Some(target));
    }

    pub fn mark(&mut self, node: &Value, change: impl FnOnce(&mut Marks)) {
        self.remember(node);
        let mut marks = node.marks.get();
        change(&mut marks);
        node.marks.set(marks);
    }

    #[inline(always)]
    pub(super) fn node(&self, kind: Kind, arguments: Values, depth: Depth, reach: Option<Depth>) -> Value {
        let reach = arguments.iter().fold(reach, |reach, argument| Some(reach?.max(argument.reach()?)));
        Value::new(kind, arguments, Marks { depth, reach, is_eager: false }, self.age)
    }

    pub fn name(&self, depth: Depth, binder: Binder) -> Value {
        self.node(
            Kind::Name(Box::new(Name { binder, notes: Default::default() })),
            Values::new(),
            depth,
            Some(depth + 1),
        )
    }

    pub fn variable(&self, level: Depth, ty: Ty) -> Value {
        self.raised_variable(level, ty, Spine::default())
    }

    /// A variable that has type `ty` once it is applied to `names`.
    pub fn raised_variable(&self, level: Depth, ty: Ty, names: Spine) -> Value {
        self.node(Kind::Variable(ty, names), Values::new(), level, None)
    }

    /// A symbol that is not to be evaluated, whatever it is.
    pub fn rigid(&self, symbol: Symbol, arguments: Values) -> Value {
        // A partial application turns into a call under a binder, so it is not finished with.
        let reach = (!matches!(symbol, Symbol::Function(_, arity) if arguments.len() < arity as usize)).then_some(0);
        self.node(Kind::Rigid(symbol), arguments, 0, reach)
    }

    /// `(t + m) + n` as `t + (m + n)`, so that a counter does not become a chain.
    fn merged_successors(&self, symbol: &Symbol, arguments: &[Value]) -> Option<Value> {
        let (Symbol::Plus(zero, more), [inner]) = (symbol, arguments) else { return None };
        let merged = match &inner.kind {
            Kind::Rigid(Symbol::Numeral(_, count)) => Symbol::Numeral(*zero, Rc::new(&**count + &**more)),
            Kind::Rigid(Symbol::Plus(_, count)) => Symbol::Plus(*zero, Rc::new(&**count + &**more)),
            _ => return None,
        };
        (!more.is_zero()).then(|| self.rigid(merged, inner.arguments.clone()))
    }

    pub fn symbol(&mut self, symbol: Symbol, arguments: Values) -> Value {
        if let Some(merged) = self.merged_successors(&symbol, &arguments) {
            return merged;
        }
        let arity = match symbol {
            Symbol::Function(_, arity) => arity as usize,
            Symbol::If | Symbol::Equal => 0,
            _ => usize::MAX,
        };
        if arguments.len() < arity {
            return self.rigid(symbol, arguments);
        }
        self.calls_made += 1;
        let is_contextual = matches!(symbol, Symbol::Function(id, _) if self.contextual.contains(&id));
        let context = is_contextual.then(|| self.context.clone().unwrap_or_else(|| Rc::new(())));
        self.node(Kind::Call(symbol, context), arguments, self.depth, None)
    }

    #[inline]
    pub fn eval(&mut self, expr: &Expr, env: &Env) -> Value {
        match expr {
            Expr::Slot(index) => env.slots.as_deref().unwrap_or(&[])[*index].clone(),
            Expr::Local(index) => env.locals.get(*index).expect("an index is in scope").clone(),
            Expr::Value(value) => value.clone(),
            Expr::Node(node) => self.eval_node(node, env),
        }
    }

    fn eval_node(&mut self, node: &Node, env: &Env) -> Value {
        if self.charge(1) {
            return self.stopped();
        }
        let closure = |body: &Expr| Closure { body: body.clone(), env: env.clone() };
        match &node.form {
            Form::Lambda(binder) => {
                self.node(Kind::Lambda(Box::new((binder.clone(), closure(&node.parts[0])))), Values::new(), 0, None)
            }
            Form::Pi(binder, is_dependent) => {
                let domain = self.eval_all(&node.parts[..1], env);
                self.node(Kind::Pi(Box::new((binder.clone(), closure(&node.parts[1]), *is_dependent))), domain, 0, None)
            }
            Form::Symbol(symbol) => {
                let arguments = self.eval_all(&node.parts, env);
                self.symbol(symbol.clone(), arguments)
            }
            Form::Apply => {
                let parts = self.eval_all(&node.parts, env);
                self.apply(&parts[0], &parts[1..])
            }
        }
    }

    pub fn eval_all(&mut self, exprs: &[Expr], env: &Env) -> Values {
        map_to_values(exprs, |expr| match expr {
            Expr::Node(node) => deep(|| self.eval_node(node, env)),
            _ => self.eval(expr, env),
        })
    }

    /// The body of an abstraction or of a Π-type, with `argument` for its name.
    pub fn open(&mut self, binding: &Value, argument: &Value) -> Value {
        match &binding.kind {
            Kind::Pi(pi) => self.eval(&pi.1.body, &pi.1.env.with(argument.clone())),
            _ => self.apply(binding, std::slice::from_ref(argument)),
        }
    }

    /// β-reduction is put off until the result is looked at, so that a long chain of solutions unfolds bit by bit.
    pub fn apply(&mut self, function: &Value, arguments: &[Value]) -> Value {
        if arguments.is_empty() {
            return function.clone();
        }
        let mut function = function.clone();
        while let Some(target) = function.link().filter(|_| !matches!(function.kind, Kind::Variable(..))) {
            self.charge(1);
            function = target;
        }
        let more = || function.arguments.iter().chain(arguments).cloned().collect::<Values>();
        match &function.kind {
            Kind::Rigid(symbol @ Symbol::Function(_, arity)) if function.is_abstraction() => {
                let mut all = more();
                let rest: Values = all.drain((*arity as usize).min(all.len())..).collect();
                let call = self.symbol(symbol.clone(), all);
                self.apply(&call, &rest)
            }
            Kind::Rigid(Symbol::Plus(zero, count)) if count.is_zero() => {
                self.rigid(Symbol::Plus(*zero, UBig::ONE.into()), more())
            }
            Kind::Rigid(symbol) => self.rigid(symbol.clone(), more()),
            Kind::Raised(head, spine) => self.raised(head, spine.with(arguments)),
            Kind::Applied(head) => {
                self.node(Kind::Applied(head.clone()), more(), 0, head.reach().filter(|_| head.is_name()))
            }
            _ => self.node(
                Kind::Applied(function.clone()),
                arguments.iter().cloned().collect(),
                0,
                function.reach().filter(|_| function.is_name()),
            ),
        }
    }

    /// Follows links and β-reduces at the root. What is still applied then is a name, a variable or a call.
    #[inline]
    pub fn whnf(&mut self, value: &Value) -> Value {
        if self.charge(1) || value.may_reduce() { self.reduce(value, false) } else { value.clone() }
    }

    /// As [`Heap::whnf`], but an unbound variable may be left `Raised`, with its arguments out of sight.
    #[inline]
    pub fn peek(&mut self, value: &Value) -> Value {
        if self.charge(1) || value.may_reduce() { self.reduce(value, true) } else { value.clone() }
    }

    fn reduce(&mut self, value: &Value, keeps_spine: bool) -> Value {
        let mut current = value.clone();
        loop {
            if self.charge(1) {
                return self.stopped();
            }
            if let Some(mut target) = current.link() {
                // A variable without its arguments becomes an abstraction, which must be the same node each time.
                if let Kind::Schema(_) = target.kind {
                    target = self.raised(&target, Spine::default());
                    self.set_link(&current, target.clone());
                }
                current = target;
                continue;
            }
            let reduct = match &current.kind {
                Kind::Raised(head, _) if keeps_spine && head.is_flexible() && !head.is_linked() => return current,
                Kind::Raised(head, spine) => self.instantiate(head, spine),
                Kind::Applied(head) if !head.is_linked() && !matches!(head.kind, Kind::Lambda(_)) => return current,
                Kind::Applied(head) if let Some(schema) = schema_of(head) => {
                    self.instantiate(&schema, &Spine::default().with(&current.arguments))
                }
                Kind::Applied(head) => {
                    let function = if head.is_linked() { deep(|| self.whnf(head)) } else { head.clone() };
                    match &function.kind {
                        Kind::Lambda(lambda) => self.beta(&lambda.1, &current.arguments),
                        _ => self.apply(&function, &current.arguments),
                    }
                }
                _ => return current,
            };
            // The reduct is remembered, so that the calls in it are evaluated once.
            self.set_link(&current, reduct.clone());
            current = reduct;
        }
    }

    fn beta(&mut self, closure: &Closure, arguments: &[Value]) -> Value {
        let (mut body, mut env, mut taken) = (&closure.body, closure.env.with(arguments[0].clone()), 1);
        while let (Expr::Node(node), Some(argument)) = (body, arguments.get(taken))
            && let Form::Lambda(_) = node.form
        {
            (body, env, taken) = (&node.parts[0], env.with(argument.clone()), taken + 1);
        }
        let reduct = self.eval(body, &env);
        self.apply(&reduct, &arguments[taken..])
    }

    /// As [`Heap::whnf`], unfolding definitions too.
    pub fn expose(&mut self, value: &Value) -> Value {
        let mut current = self.whnf(value);
        while let Some(Symbol::Defined(_, meaning)) = current.symbol() {
            let unfolded = self.apply(meaning, &current.arguments);
            current = self.whnf(&unfolded);
        }
        current
    }

    /// Equality up to β, η and definitions. A variable equals only itself, but one that `is_hole` equals anything.
    pub fn are_convertible(&mut self, left: &Value, right: &Value, is_hole: &dyn Fn(&Value) -> bool) -> bool {
        let (mut pending, mut revisits) = (vec![(left.clone(), right.clone())], Revisits::default());
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.whnf(&left), self.whnf(&right));
            let is_same_definition = matches!(left.symbol(), Some(Symbol::Defined(..)))
                && left.symbol() == right.symbol()
                && left.arguments.len() == right.arguments.len();
            if left == right
                || revisits.is_repeat(|| (left.clone(), right.clone()))
                || is_same_definition
                    && deep(|| {
                        left.arguments
                            .iter()
                            .zip(&right.arguments)
                            .all(|(this, that)| self.are_convertible(this, that, is_hole))
                    })
            {
                continue;
            }
            let (left, right) = (self.expose(&left), self.expose(&right));
            let are_alike = match (&left.kind, &right.kind) {
                _ if is_hole(left.head()) || is_hole(right.head()) => continue,
                (Kind::Lambda(_), _) | (_, Kind::Lambda(_)) | (Kind::Pi(_), Kind::Pi(_)) => {
                    let name = self.name(0, Binder::default());
                    pending.push((self.open(&left, &name), self.open(&right, &name)));
                    if !matches!(left.kind, Kind::Pi(_)) {
                        continue;
                    }
                    true
                }
                (Kind::Rigid(this), Kind::Rigid(that)) => this == that,
                _ => left.head() == right.head(),
            };
            if !are_alike || left.arguments.len() != right.arguments.len() {
                return false;
            }
            pending.extend(left.arguments.iter().cloned().zip(right.arguments.iter().cloned()));
        }
        true
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        self.undo(Checkpoint { trail: 0, age: 0 });
    }
}
