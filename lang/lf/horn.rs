//! Relations as an LF signature (Hagiya, section 5).
//!
//! LF has no polymorphism, so all data has the one type `term`. The program has been type-checked already.

use rustc_hash::FxHashMap;

use super::admit::admit;
use super::generalise::generalise;
use super::signature::{ConstantId, PROP, Signature, TYPE, constant_of};
use crate::lambda::terms::{Binder, Env, Expr, Form, Heap, Value};
use crate::lambda::unify::Unifier;
use crate::rules::{ConId, FunctionKind, Goal, Head, Query, System, Term, VarId};
use crate::stack::deep;
use crate::syntax::tree::Name;
use crate::text::{Code, Problem, Span};

/// Numerals are written in unary.
const LARGEST_NUMERAL: usize = 10_000;
/// Each becomes a constant, which is checked before the limits of the query start to count.
const MOST_ROWS: usize = 5000;

pub struct Translation<'a> {
    system: &'a System,
    pub signature: Signature,
    /// The type of all data.
    pub term: ConstantId,
    equal: ConstantId,
    /// The constant for each constructor, character and relation at an arity, and the way back.
    constants: FxHashMap<(Head, usize), ConstantId>,
    heads: FxHashMap<ConstantId, Head>,
    /// The place and the variables of the clause at hand.
    span: Span,
    variables: FxHashMap<VarId, Value>,
}

pub fn is_relation_call(system: &System, term: &Term) -> bool {
    term.as_function().is_some_and(|id| system[id].kind == FunctionKind::Relation)
}

fn arrow(from: Expr, to: Expr) -> Expr {
    Expr::new(Form::Pi(Binder::default(), false), [from, to])
}

impl<'a> Translation<'a> {
    /// ```text
    /// term : type.    equal : term -> term -> prop.    refl : equal X X.
    /// ```
    pub fn new(system: &'a System, span: Span) -> Result<Self, Problem> {
        let mut this = Translation {
            system,
            signature: Signature::default(),
            term: TYPE,
            equal: PROP,
            constants: FxHashMap::default(),
            heads: FxHashMap::default(),
            span,
            variables: FxHashMap::default(),
        };
        this.term = this.constant("term", 0, TYPE)?;
        this.equal = this.constant("equal", 2, PROP)?;
        let reflexivity = this.applied(this.equal, &[Term::variable(0), Term::variable(0)])?;
        this.clause("refl", reflexivity, &[])?;
        Ok(this)
    }

    /// A family that holds of `shown` just if `goals` do, and the clauses of all the relations that `query` leads to.
    pub fn query(&mut self, query: &Query, shown: &[Term], goals: &[Goal]) -> Result<ConstantId, Problem> {
        let family = self.constant("query", shown.len(), PROP)?;
        let head = self.applied(family, shown)?;
        self.clause("by", head, goals)?;
        let system = self.system;
        for id in system.reachable(query.terms()) {
            if system.tables.get(&id).is_some_and(|table| table.len() > MOST_ROWS) {
                let message = format!("`{}` has more than {MOST_ROWS} facts, too many for `--proof`", system[id].name);
                return Err(Problem::error(Code::TooLarge, query.span, message));
            }
            for (rule, number) in system.clauses(id).iter().zip(1..) {
                self.span = rule.span;
                let head = self.atom(&rule.left)?;
                self.clause(&format!("{}-{number}", system[id].name), head, &rule.conditions)?;
            }
        }
        Ok(family)
    }

    pub fn read_back(&self, heap: &mut Heap, value: &Value) -> Term {
        let value = heap.whnf(value);
        let arguments = deep(|| value.arguments.iter().map(|argument| self.read_back(heap, argument)).collect());
        match constant_of(&value).and_then(|id| self.heads.get(&id)) {
            Some(Head::Constructor(id)) => self.system.construct(*id, arguments),
            Some(head) => Term::leaf(head.clone()),
            None => Term::variable(value.identity()),
        }
    }

    fn refusal(&self, reason: &str) -> Problem {
        Problem::error(Code::Unsupported, self.span, "`--proof` needs a query over relations alone").label(reason)
    }

    /// Quantifies the variables of `ty`, and leaves them implicit.
    fn declare(&mut self, text: String, ty: &Expr) -> Result<ConstantId, Problem> {
        let mut unifier = Unifier::for_dependent_types();
        let ty = unifier.heap.eval(ty, &Env::default());
        let closed = generalise(&mut unifier, &ty, None).map_err(|_| self.refusal("it has no translation"))?;
        admit(&mut self.signature, &Name { text, span: self.span }, &closed, true)
    }

    /// `name : term -> … -> term -> result`.
    fn constant(&mut self, name: &str, arity: usize, result: ConstantId) -> Result<ConstantId, Problem> {
        let ty = (0..arity).fold(self.signature.expr(result), |to, _| arrow(self.signature.expr(self.term), to));
        self.declare(name.to_owned(), &ty)
    }

    /// `name : head <- condition <- …`.
    fn clause(&mut self, name: &str, head: Expr, conditions: &[Goal]) -> Result<(), Problem> {
        let mut ty = head;
        for condition in conditions {
            let premise = match condition {
                Goal::Exists(_) => continue,
                Goal::Equal(call, value) if value.as_boole() == Some(true) && is_relation_call(self.system, call) => {
                    self.atom(call)?
                }
                Goal::Equal(left, right) => self.applied(self.equal, &[left.clone(), right.clone()])?,
                Goal::Differ(..) | Goal::Forall(_) | Goal::Assume(_) | Goal::EndScope => {
                    return Err(self.refusal("this has `\\=`, `forall` or `=>`, and only Horn clauses are translated"));
                }
            };
            ty = arrow(premise, ty);
        }
        // A proof shows the names of clauses, and two files may each have a relation of one name.
        let mut name = name.to_owned();
        while self.signature.lookup(&name).is_some() {
            name.push('\'');
        }
        self.variables.clear();
        self.declare(name, &ty).map(drop)
    }

    /// The constant for a root, declared at its first use. Only a clause needs a name, since no proof shows the others.
    fn root(&mut self, head: &Head, arity: usize, result: ConstantId) -> Result<ConstantId, Problem> {
        if let Some(&id) = self.constants.get(&(head.clone(), arity)) {
            return Ok(id);
        }
        let id = self.constant("_", arity, result)?;
        self.constants.insert((head.clone(), arity), id);
        self.heads.insert(id, head.clone());
        Ok(id)
    }

    fn applied(&mut self, constant: ConstantId, arguments: &[Term]) -> Result<Expr, Problem> {
        let arguments: Result<Vec<_>, _> = deep(|| arguments.iter().map(|argument| self.data(argument)).collect());
        Ok(self.signature.expr(constant).apply(arguments?))
    }

    fn atom(&mut self, call: &Term) -> Result<Expr, Problem> {
        let family = self.root(call.head(), call.arguments().len(), PROP)?;
        self.applied(family, call.arguments())
    }

    fn data(&mut self, term: &Term) -> Result<Expr, Problem> {
        match term.head() {
            Head::Variable(id) => Ok(Expr::Value(self.variable(*id))),
            Head::Constructor(_) | Head::Literal(_) => {
                let constant = self.root(term.head(), term.arguments().len(), self.term)?;
                self.applied(constant, term.arguments())
            }
            Head::Numeral(zero, count) | Head::Plus(zero, count) => {
                let count = usize::try_from(count).ok().filter(|&count| count <= LARGEST_NUMERAL);
                let count = count.ok_or_else(|| self.refusal("a numeral is too large to write in unary"))?;
                self.successors(*zero, count, term.arguments().first())
            }
            _ => Err(self.refusal("this uses a function, and only relations on first-order data have proof terms")),
        }
    }

    fn successors(&mut self, zero: ConId, count: usize, of: Option<&Term>) -> Result<Expr, Problem> {
        let innermost = match of {
            Some(term) => self.data(term)?,
            None => self.data(&Term::leaf(Head::Constructor(zero)))?,
        };
        let successor = self.root(&Head::Constructor(self.system.successor(zero)), 1, self.term)?;
        Ok((0..count).fold(innermost, |inner, _| self.signature.expr(successor).apply([inner])))
    }

    fn variable(&mut self, id: VarId) -> Value {
        let mut heap = Heap::default();
        let ty = heap.eval(&self.signature.expr(self.term), &Env::default());
        self.variables.entry(id).or_insert_with(|| heap.name(0, Binder { name: None, ty: ty.into() })).clone()
    }
}
