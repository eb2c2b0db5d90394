//! Unification under a mixed prefix, with levels in place of quantifiers.
//!
//! Patterns are solved at once. Any other flexible pair is postponed, and tried again after each binding. A pair
//! that needs a call evaluated is handed back to the engine.

mod huet;
mod invert;
mod types;

pub use huet::Imitation;

use std::rc::Rc;

use dashu_int::UBig;
use smallvec::SmallVec;

use super::terms::{Binder, Checkpoint, Depth, Env, Expr, Heap, Kind, Symbol, Value, Values};
use crate::list::List;
use crate::revisits::Revisits;
use crate::rules::ConId;
use crate::stack::deep;
use invert::{Inversion, Obstacle};

#[derive(Clone)]
pub struct Pair {
    pub left: Value,
    pub right: Value,
    /// No name in it is deeper.
    pub depth: Depth,
}

/// The pair has no unifier.
#[derive(Debug)]
pub struct Clash;

/// What an engine must do after a unification.
pub enum Request {
    /// Evaluate the call, or normalise the abstraction, and then unify the pair again.
    Evaluate(Value, Pair),
    /// This eager variable has been bound.
    Normalise(Value),
}

#[derive(Default)]
pub struct Unifier {
    pub heap: Heap,
    pub postponed: List<Pair>,
    pub requests: Vec<Request>,
    /// How many variables have been bound, and how many pairs clashed at a bound name or a stuck call.
    pub bindings: u64,
    pub stuck_clashes: u64,
    /// Works out the type of each new variable at once, so that its dependencies are pruned too.
    pub forces_types: bool,
    pending: Vec<Pair>,
    decomposed: Revisits<(Value, Value)>,
}

#[derive(Clone)]
pub struct Snapshot {
    pub checkpoint: Checkpoint,
    postponed: List<Pair>,
}

impl Unifier {
    pub fn for_dependent_types() -> Unifier {
        Unifier { heap: Heap::for_dependent_types(), ..Unifier::default() }
    }

    pub fn snapshot(&mut self) -> Snapshot {
        Snapshot { checkpoint: self.heap.checkpoint(), postponed: self.postponed.clone() }
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.heap.undo(snapshot.checkpoint);
        self.postponed = snapshot.postponed.clone();
        self.requests.clear();
    }

    /// Whether an older variable has been changed since `snapshot`, or another pair postponed.
    pub fn has_constrained(&self, snapshot: &Snapshot) -> bool {
        self.heap.has_constrained(snapshot.checkpoint) || self.has_postponed_since(&snapshot.postponed)
    }

    pub fn has_postponed_since(&self, earlier: &List<Pair>) -> bool {
        let count = |pairs: &List<Pair>| pairs.iter().inspect(|_| _ = self.heap.charge(1)).count();
        !self.postponed.is_same(earlier) && count(&self.postponed) > count(earlier)
    }

    /// The unbound variables in `value`.
    pub fn unknowns_in(&mut self, value: &Value) -> Vec<Value> {
        let (mut found, mut pending, mut revisits) = (Vec::new(), vec![value.clone()], Revisits::default());
        while let Some(value) = pending.pop().map(|value| self.heap.whnf(&value)) {
            if value.reach().is_some() || revisits.is_repeat(|| value.clone()) {
                continue;
            }
            found.extend(value.is_flexible().then(|| value.head().clone()));
            pending.extend(value.arguments.iter().cloned());
            if let Kind::Lambda(_) | Kind::Pi(_) = value.kind {
                let name = self.heap.name(0, Binder::default());
                pending.push(self.heap.open(&value, &name));
            }
        }
        found
    }

    pub fn unify(&mut self, left: &Value, right: &Value, depth: Depth) -> Result<(), Clash> {
        let (mut before, outer) = (self.bindings, self.heap.depth);
        self.pending.clear();
        self.decomposed = Revisits::default();
        let mut next = Some(Pair { left: left.clone(), right: right.clone(), depth });
        while let Some(pair) = next {
            self.heap.depth = pair.depth;
            self.step(pair)?;
            if self.pending.is_empty() && std::mem::replace(&mut before, self.bindings) != self.bindings {
                self.pending.extend(std::mem::take(&mut self.postponed).iter().cloned());
            }
            next = self.pending.pop();
        }
        self.heap.depth = outer;
        Ok(())
    }

    fn step(&mut self, pair: Pair) -> Result<(), Clash> {
        let (left, right) = (self.heap.peek(&pair.left), self.heap.peek(&pair.right));
        if self.solve_leaf(&left, &pair.right, &right) || self.solve_leaf(&right, &pair.left, &left) {
            return Ok(());
        }
        let (left, right, depth) = (self.heap.whnf(&left), self.heap.whnf(&right), pair.depth);
        if left == right && (left.reach().is_some() || left.is_flexible()) {
            return Ok(());
        }
        if left.is_flexible() || right.is_flexible() {
            return self.flexible(Pair { left, right, depth });
        }
        if matches!(left.symbol(), Some(Symbol::Defined(..))) && self.are_written_alike(&left, &right) {
            return Ok(());
        }
        let (left, right) = (self.heap.expose(&left), self.heap.expose(&right));
        let again = |left, right| Pair { left, right, depth };
        if left.is_flexible() || right.is_flexible() {
            self.pending.push(again(left, right));
        } else if let Some(call) = [left.head(), right.head()].into_iter().find(|side| side.is_call()) {
            self.requests.push(Request::Evaluate(call.clone(), again(left.clone(), right.clone())));
        } else if left.is_abstraction() || right.is_abstraction() {
            self.under_binder(&left, &right, depth);
        } else {
            return self.decompose(&left, &right, depth);
        }
        Ok(())
    }

    /// Equal with no definition unfolded, which could take exponential time.
    fn are_written_alike(&mut self, left: &Value, right: &Value) -> bool {
        let (mut pending, mut revisits) = (vec![(left.clone(), right.clone())], Revisits::default());
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.heap.whnf(&left), self.heap.whnf(&right));
            if left == right || revisits.is_repeat(|| (left.clone(), right.clone())) {
                continue;
            }
            if let (Kind::Lambda(_), Kind::Lambda(_)) = (&left.kind, &right.kind) {
                let name = self.heap.name(0, Binder::default());
                pending.push((self.heap.open(&left, &name), self.heap.open(&right, &name)));
                continue;
            }
            let have_one_head =
                left.head() == right.head() || left.symbol().is_some_and(|this| right.symbol() == Some(this));
            if !have_one_head || left.arguments.len() != right.arguments.len() {
                return false;
            }
            pending.extend(left.arguments.iter().cloned().zip(right.arguments.iter().cloned()));
        }
        true
    }

    /// `λx. s = t` ⇒ `s = t x`, for a new name `x`.
    fn under_binder(&mut self, left: &Value, right: &Value, depth: Depth) {
        let name = self
            .heap
            .name(depth, if let Kind::Lambda(_) | Kind::Pi(_) = left.kind { left.binder() } else { right.binder() });
        self.heap.depth = depth + 1;
        let (left, right) = (self.heap.open(left, &name), self.heap.open(right, &name));
        self.pending.push(Pair { left, right, depth: depth + 1 });
    }

    fn decompose(&mut self, left: &Value, right: &Value, depth: Depth) -> Result<(), Clash> {
        let are_alike = match (&left.kind, &right.kind) {
            (
                Kind::Rigid(Symbol::Numeral(zero, _) | Symbol::Plus(zero, _)),
                Kind::Rigid(Symbol::Numeral(..) | Symbol::Plus(..)),
            ) => {
                let rest = self.cancel(*zero, left, right).ok_or(Clash)?;
                self.pending.extend(rest.map(|(left, right)| Pair { left, right, depth }));
                return Ok(());
            }
            (Kind::Rigid(this), Kind::Rigid(that)) => this == that,
            (Kind::Pi(_), Kind::Pi(_)) => {
                self.under_binder(left, right, depth);
                true
            }
            _ => left.head() == right.head(),
        };
        if !are_alike || left.arguments.len() != right.arguments.len() {
            self.stuck_clashes += u64::from(is_stuck(left) || is_stuck(right));
            return Err(Clash);
        }
        if self.decomposed.is_repeat(|| (left.clone(), right.clone())) {
            return Ok(());
        }
        self.pending.extend(left.arguments.iter().zip(&right.arguments).rev().map(|(left, right)| Pair {
            left: left.clone(),
            right: right.clone(),
            depth,
        }));
        Ok(())
    }

    pub fn number(&self, zero: ConId, count: UBig, rest: Option<&Value>) -> Value {
        match rest {
            Some(rest) if count.is_zero() => rest.clone(),
            Some(rest) => self.heap.rigid(Symbol::Plus(zero, Rc::new(count)), Values::from_iter([rest.clone()])),
            None => self.heap.rigid(Symbol::Numeral(zero, Rc::new(count)), Values::new()),
        }
    }

    /// Takes the common successors off two numbers. `None` if they differ; otherwise what must still be equal.
    pub fn cancel(&self, zero: ConId, left: &Value, right: &Value) -> Option<Option<(Value, Value)>> {
        let count = |side: &Value| {
            if let Some(Symbol::Numeral(_, count) | Symbol::Plus(_, count)) = side.symbol() {
                Some(count.clone())
            } else {
                None
            }
        };
        let (m, n, this, that) = (count(left)?, count(right)?, left.arguments.first(), right.arguments.first());
        self.heap.charge(m.as_words().len() + n.as_words().len());
        let common = (&*m).min(&*n);
        let is_possible = (this.is_some() || m >= n) && (that.is_some() || n >= m);
        is_possible.then(|| {
            this.or(that).map(|_| (self.number(zero, &*m - common, this), self.number(zero, &*n - common, that)))
        })
    }

    /// The name that `value` is, up to η.
    fn as_name(&mut self, value: &Value) -> Option<Value> {
        let (mut body, mut bound) = (self.heap.whnf(value), Values::new());
        while let Kind::Lambda(_) = body.kind {
            bound.push(self.heap.name(0, Binder::default()));
            let opened = self.heap.open(&body, &bound[bound.len() - 1]);
            body = self.heap.whnf(&opened);
        }
        let is_expansion = body.head().is_name() && !bound.contains(body.head()) && body.arguments.len() == bound.len();
        let matches = |(argument, name): (&Value, &Value)| deep(|| self.as_name(argument)).as_ref() == Some(name);
        (is_expansion && body.arguments.iter().zip(&bound).all(matches)).then(|| body.head().clone())
    }

    /// Miller: the arguments are distinct names on which the variable cannot depend otherwise.
    fn pattern(&mut self, flexible: &Value) -> Option<Values> {
        let (level, mut names) = (flexible.head().depth(), Values::new());
        let mut deepest = None;
        for argument in &flexible.arguments {
            self.heap.charge(names.len() / 8);
            let name = self
                .as_name(argument)
                .filter(|name| name.depth() >= level && (Some(name.depth()) > deepest || !names.contains(name)))?;
            deepest = deepest.max(Some(name.depth()));
            names.push(name);
        }
        Some(names)
    }

    fn flexible(&mut self, pair: Pair) -> Result<(), Clash> {
        let Pair { left, right, .. } = &pair;
        if left.head() == right.head() {
            return self.same_variable(pair);
        }
        // The variable that may depend on more is the one to bind.
        let rank = |side: &Value| {
            side.is_flexible().then(|| {
                (
                    side.head().depth() as usize + side.arguments.len(),
                    side.head().is_younger_than(if side == left { right } else { left }.head()),
                )
            })
        };
        let sides =
            if rank(left) >= rank(right) { [(left, right), (right, left)] } else { [(right, left), (left, right)] };
        for (flexible, other) in sides.into_iter().filter(|(side, _)| side.is_flexible()) {
            let Some(names) = self.pattern(flexible) else { continue };
            match Inversion::new(self, Some(flexible.head()), flexible.head().depth(), &names).solve(other) {
                Ok(solution) => {
                    self.bind(flexible.head(), solution);
                    return Ok(());
                }
                Err(Obstacle::Clash) if !matches!(other.kind, Kind::Lambda(_)) => return Err(Clash),
                Err(Obstacle::Call(call)) => {
                    self.requests.push(Request::Evaluate(call, pair.clone()));
                    return Ok(());
                }
                Err(Obstacle::Clash | Obstacle::Undecided) => {}
            }
        }
        let rigid = self.heap.expose(if left.is_flexible() { right } else { left });
        let flexible = if left.is_flexible() { left } else { right };
        if rigid.is_abstraction() {
            self.under_binder(&rigid, flexible, pair.depth);
        } else if rigid.head().is_call() {
            self.requests.push(Request::Evaluate(rigid.head().clone(), pair));
        } else if rigid != *left && rigid != *right {
            self.pending.push(Pair { left: flexible.clone(), right: rigid, depth: pair.depth });
        } else if self.is_inside(flexible, &rigid) {
            return Err(Clash);
        } else {
            self.postponed.push(Pair { left: flexible.clone(), right: rigid, depth: pair.depth });
        }
        Ok(())
    }

    /// Whether `flexible` itself is a proper part of `whole`, under constructors, names and binders alone.
    /// Then every solution would make it smaller than itself, as with `Z(a) = f(Z(a))`.
    fn is_inside(&mut self, flexible: &Value, whole: &Value) -> bool {
        let mut pending = Vec::from_iter((!whole.is_flexible()).then(|| whole.clone()));
        let mut revisits = Revisits::default();
        while let Some(part) = pending.pop().map(|part| self.heap.expose(&part)) {
            match &part.kind {
                _ if part.reach().is_some() || revisits.is_repeat(|| part.clone()) => {}
                _ if part.head() == flexible.head() && self.heap.are_convertible(&part, flexible, &|_| false) => {
                    return true;
                }
                Kind::Rigid(Symbol::Constant(_) | Symbol::Plus(..)) => pending.extend(part.arguments.iter().cloned()),
                Kind::Applied(head) if head.is_name() => pending.extend(part.arguments.iter().cloned()),
                Kind::Lambda(_) => {
                    let name = self.heap.name(0, Binder::default());
                    pending.push(self.heap.open(&part, &name));
                }
                _ => {}
            }
        }
        false
    }

    /// `F x̄ = F ȳ`: `F` depends only on the positions where the names agree.
    fn same_variable(&mut self, pair: Pair) -> Result<(), Clash> {
        match (self.pattern(&pair.left), self.pattern(&pair.right)) {
            (Some(these), Some(those)) if these == those => {}
            (Some(these), Some(those)) => {
                let kept = these.iter().zip(&those).map(|(this, that)| this == that).collect();
                self.restrict(pair.left.head(), pair.left.head().depth(), Values::new(), kept, &these).ok_or(Clash)?;
            }
            _ if self.heap.are_convertible(&pair.left, &pair.right, &|_| false) => {}
            _ => self.postponed.push(pair),
        }
        Ok(())
    }

    fn bind(&mut self, variable: &Value, solution: Value) {
        self.bindings += 1;
        self.requests.extend(variable.marks.get().is_eager.then(|| Request::Normalise(variable.clone())));
        self.heap.set_link(variable, solution);
    }

    /// Binds `variable` to a new one at `level`, applied to `raised` and to the kept arguments. Gives the new one.
    /// `arguments` serve only to name the binders.
    fn restrict(
        &mut self,
        variable: &Value,
        level: Depth,
        raised: Values,
        kept: SmallVec<[bool; 8]>,
        arguments: &[Value],
    ) -> Option<Value> {
        let narrower = self.derived_variable(variable, level, &raised, &kept)?;
        let solution = if kept.iter().all(|&is_kept| is_kept) {
            self.heap.apply(&narrower, &raised)
        } else {
            let own = kept
                .iter()
                .rev()
                .enumerate()
                .rev()
                .filter(|(_, is_kept)| **is_kept)
                .map(|(index, _)| Expr::Local(index));
            let body = Expr::Value(narrower.clone()).apply(raised.into_iter().map(Expr::Value).chain(own));
            self.heap
                .eval(&arguments.iter().rfold(body, |body, name| Expr::lambda(name.binder(), body)), &Env::default())
        };
        self.bind(variable, solution);
        Some(narrower)
    }

    /// `λnames. body`, or `None` if a variable in `body` is in the way.
    pub fn abstraction(&mut self, names: &[Value], body: &Value) -> Option<Value> {
        let level = names.iter().map(Value::depth).min().unwrap_or(Depth::MAX);
        Inversion::new(self, None, level, names).solve(body).ok()
    }
}

/// Whether a rigid value is a bound name, or a call that is stuck on one.
pub fn is_stuck(value: &Value) -> bool {
    value.head().is_name()
        || matches!(value.symbol(), Some(Symbol::Function(..) | Symbol::If | Symbol::Equal)) && !value.is_abstraction()
}
