//! Rules and types, translated for this engine when they are first used.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::lambda::terms::{Binder, Env, Expr, Form, Heap, Symbol, Ty, Value, Values};
use crate::rules::table::RowId;
use crate::rules::{
    self, Binding, ConId, FunId, FunctionKind, Head, Rule, Substitution, System, Term, Type, TypeHead, TypeId, VarId,
    Variable, introduces_variables, overlapping_pairs,
};
use crate::stack::deep;
use crate::text::Span;

pub enum Goal {
    Equal(Expr, Expr),
    Differ(Expr, Expr),
    /// A call of a relation.
    Holds(FunId, Vec<Expr>),
    /// The new variable or name is the innermost local of the goals that follow. One of the query has its number.
    Exists(Ty, bool, Option<VarId>),
    Forall(Binder),
    Assume(Rc<Clause>),
    /// Goals whose locals and assumptions end with them.
    Scope(Goals),
}

pub type Goals = Rc<[Goal]>;

pub struct Clause {
    pub function: FunId,
    /// The type of each slot and whether it is eager. An assumed clause has its variables as locals.
    pub variables: Vec<(Ty, bool)>,
    pub patterns: Vec<Expr>,
    pub conditions: Goals,
    pub right: Expr,
    /// Whether its value depends on variables that are solved for.
    pub uses_solution: bool,
    pub span: Option<Span>,
}

impl Drop for Goal {
    fn drop(&mut self) {
        if let Goal::Scope(goals) = self {
            deep(|| *goals = Rc::new([]));
        }
    }
}

pub struct Program<'a> {
    pub system: &'a System,
    clauses: Vec<OnceCell<Rc<[Rc<Clause>]>>>,
    /// The rows of tables that calls have come to.
    pub rows: FxHashMap<(FunId, RowId), Rc<Clause>>,
    agreements: RefCell<FxHashMap<FunId, bool>>,
}

impl<'a> Program<'a> {
    pub fn new(system: &'a System) -> Self {
        let clauses = vec![OnceCell::new(); system.functions.len()];
        Program { system, clauses, rows: FxHashMap::default(), agreements: RefCell::default() }
    }

    /// Whether any two of its equations that apply to one call have the same right-hand side there, as with `or`.
    pub fn has_agreeing_overlaps(&self, id: FunId) -> bool {
        *self.agreements.borrow_mut().entry(id).or_insert_with(|| {
            let linear = Vec::from_iter(self.system[id].rules.iter().map(Rule::linear));
            let rules = Vec::from_iter(&linear);
            overlapping_pairs(&rules).all(|(earlier, later)| {
                let (this, that, offset) = (rules[earlier], rules[later], rules[earlier].variables.len());
                Substitution::unifier(&this.left, &that.left.shifted(offset))
                    .is_none_or(|unifier| unifier.resolve(&this.right) == unifier.resolve(&that.right.shifted(offset)))
            })
        })
    }

    pub fn clauses(&self, id: FunId, heap: &mut Heap) -> Rc<[Rc<Clause>]> {
        let translate = |rule| self.clause(id, rule, heap);
        self.clauses[id.0].get_or_init(|| self.system[id].rules.iter().map(translate).collect()).clone()
    }

    pub fn clause(&self, id: FunId, rule: &Rule, heap: &mut Heap) -> Rc<Clause> {
        let rule = if self.system[id].kind == FunctionKind::Function { rule.linear() } else { rule.clone() };
        let mut translator = Translator::new(self.system, &rule.variables, false, heap);
        Rc::new(Clause {
            function: id,
            variables: translator.slots(),
            patterns: rule.patterns().iter().map(|pattern| translator.term(pattern)).collect(),
            conditions: translator.goals(&rule.conditions),
            right: translator.term(&rule.right),
            uses_solution: introduces_variables(Some(&rule.left), &rule.conditions, &rule.right)
                && rule.right.occurrences().any(|id| !rule.left.contains(id)),
            span: Some(rule.span),
        })
    }
}

/// A type as a value, with `variable` for each of its variables.
pub fn type_value(heap: &mut Heap, ty: &Type, variable: &dyn Fn(&mut Heap, usize) -> Option<Value>) -> Option<Value> {
    let arguments = deep(|| {
        ty.arguments().iter().map(|argument| type_value(heap, argument, variable)).collect::<Option<Values>>()
    })?;
    match ty.head() {
        TypeHead::Variable(index) => variable(heap, index),
        TypeHead::Data(TypeId::ARROW) => Some(arrows(heap, &arguments[..1], &arguments[1])),
        TypeHead::Data(id) => Some(heap.rigid(Symbol::Constant(id.0), arguments)),
    }
}

pub fn arrows(heap: &mut Heap, parameters: &[Value], result: &Value) -> Value {
    let arrow = |to, from: &Value| Expr::new(Form::Pi(Binder::default(), false), [Expr::Value(from.clone()), to]);
    heap.eval(&parameters.iter().rfold(Expr::Value(result.clone()), arrow), &Env::default())
}

pub fn boole(heap: &Heap, value: bool) -> Value {
    heap.rigid(Symbol::Constant(if value { ConId::TRUE } else { ConId::FALSE }.0), Values::new())
}

/// `None` for a variable, a bound name, an abstraction or an application.
pub fn symbol_of(system: &System, head: &Head) -> Option<Symbol> {
    Some(match head {
        Head::Variable(_) | Head::Bound(_) | Head::Lambda(_) | Head::Apply => return None,
        // Applying no successors makes one: that is how the successor of a numeric type waits for its argument.
        Head::Curried(id) if let Some((zero, _)) = system.numeric(*id) => Symbol::Plus(zero, Rc::default()),
        Head::Constructor(id) | Head::Curried(id) => Symbol::Constant(id.0),
        Head::Function(id) => Symbol::Function(*id, system[*id].parameters.len() as u32),
        Head::Numeral(zero, value) => Symbol::Numeral(*zero, Rc::new(value.clone())),
        Head::Plus(zero, count) => Symbol::Plus(*zero, Rc::new(count.clone())),
        Head::Literal(literal) => Symbol::Literal(literal.clone().into()),
        Head::If => Symbol::If,
        Head::Equal => Symbol::Equal,
    })
}

/// Where a free variable stands among the free ones.
pub fn slot_of(variables: &[Variable], id: VarId) -> usize {
    variables[..id].iter().filter(|variable| variable.binding == Binding::Free).count()
}

pub struct Translator<'t> {
    system: &'t System,
    variables: &'t [Variable],
    /// In a query, a type that inference left open is some one type, which a projection may settle. In a rule it may be any.
    is_query: bool,
    open_types: RefCell<FxHashMap<usize, Value>>,
    heap: &'t mut Heap,
    /// For each quantified variable, how many locals are outside it.
    levels: FxHashMap<VarId, usize>,
    locals: usize,
}

impl<'t> Translator<'t> {
    pub fn new(system: &'t System, variables: &'t [Variable], is_query: bool, heap: &'t mut Heap) -> Self {
        Translator {
            system,
            variables,
            is_query,
            open_types: RefCell::default(),
            heap,
            levels: FxHashMap::default(),
            locals: 0,
        }
    }

    fn ty(&mut self, id: VarId) -> Ty {
        let open = |heap: &mut Heap, index: usize| {
            let new = || heap.variable(0, Ty::default());
            self.is_query.then(|| self.open_types.borrow_mut().entry(index).or_insert_with(new).clone())
        };
        type_value(self.heap, &self.variables[id].ty, &open).map(Ty::from).unwrap_or_default()
    }

    fn binder(&mut self, id: VarId) -> Binder {
        Binder { name: Some(self.variables[id].name.as_str().into()), ty: self.ty(id) }
    }

    /// The free variables, in order.
    pub fn slots(&mut self) -> Vec<(Ty, bool)> {
        (0..self.variables.len())
            .filter(|&id| self.variables[id].binding == Binding::Free)
            .map(|id| (self.ty(id), self.variables[id].eager))
            .collect()
    }

    pub fn term(&mut self, term: &Term) -> Expr {
        let symbol = match term.head() {
            &Head::Variable(id) => {
                return self.levels.get(&id).map_or_else(
                    || Expr::Slot(slot_of(self.variables, id)),
                    |level| Expr::Local(self.locals - 1 - level),
                );
            }
            &Head::Bound(index) => return Expr::Local(index),
            &Head::Lambda(id) => {
                self.locals += 1;
                let body = deep(|| self.term(term.argument(0)));
                self.locals -= 1;
                return Expr::lambda(self.binder(id), body);
            }
            head => symbol_of(self.system, head),
        };
        let parts: Vec<Expr> = deep(|| term.arguments().iter().map(|argument| self.term(argument)).collect());
        let is_constant = term.is_constructor_rooted() && parts.iter().all(|part| matches!(part, Expr::Value(_)));
        let expr = Expr::new(symbol.map_or(Form::Apply, Form::Symbol), parts);
        if is_constant { Expr::Value(self.heap.eval(&expr, &Env::default())) } else { expr }
    }

    fn enter(&mut self, id: VarId) {
        self.levels.insert(id, self.locals);
        self.locals += 1;
    }

    pub fn goals(&mut self, goals: &[rules::Goal]) -> Goals {
        let outermost = self.locals;
        // The goals of each open scope, with the number of locals outside it.
        let (mut open, mut current): (Vec<(Vec<Goal>, usize)>, Vec<Goal>) = Default::default();
        for goal in goals {
            if let rules::Goal::Forall(_) | rules::Goal::Assume(_) = goal {
                open.push((std::mem::take(&mut current), self.locals));
            }
            let translated = match goal {
                rules::Goal::Equal(call, value)
                    if value.as_boole() == Some(true)
                        && let Some(id) =
                            call.as_function().filter(|&id| self.system[id].kind == FunctionKind::Relation) =>
                {
                    Goal::Holds(id, call.arguments().iter().map(|argument| self.term(argument)).collect())
                }
                rules::Goal::Equal(left, right) => Goal::Equal(self.term(left), self.term(right)),
                rules::Goal::Differ(left, right) => Goal::Differ(self.term(left), self.term(right)),
                &rules::Goal::Exists(id) => {
                    self.enter(id);
                    Goal::Exists(self.ty(id), self.variables[id].eager, self.is_query.then_some(id))
                }
                &rules::Goal::Forall(id) => {
                    self.enter(id);
                    Goal::Forall(self.binder(id))
                }
                rules::Goal::Assume(clause) => Goal::Assume(Rc::new(deep(|| self.assumption(clause)))),
                rules::Goal::EndScope => {
                    let (outer, locals) = open.pop().unwrap_or_default();
                    self.locals = locals;
                    let mut inner = std::mem::replace(&mut current, outer);
                    // A scope that ends with another needs no frame of its own for it.
                    if let Some(Goal::Scope(last)) = inner.last_mut()
                        && last.len() < 8
                        && let Some(last) = Rc::get_mut(last)
                    {
                        let moved: Vec<Goal> = last
                            .iter_mut()
                            .map(|goal| std::mem::replace(goal, Goal::Exists(Ty::default(), false, None)))
                            .collect();
                        inner.splice(inner.len() - 1.., moved);
                    }
                    Goal::Scope(inner.into())
                }
            };
            current.push(translated);
        }
        self.locals = outermost;
        current.into()
    }

    fn assumption(&mut self, clause: &rules::Clause) -> Clause {
        let outside = self.locals;
        clause.quantified.iter().for_each(|&id| self.enter(id));
        let translated = Clause {
            function: clause.head.as_function().unwrap_or(FunId::NOT),
            variables: clause.quantified.iter().map(|&id| (self.ty(id), self.variables[id].eager)).collect(),
            patterns: clause.head.arguments().iter().map(|pattern| self.term(pattern)).collect(),
            conditions: self.goals(&clause.conditions),
            right: Expr::Value(boole(self.heap, true)),
            uses_solution: false,
            span: None,
        };
        self.locals = outside;
        translated
    }
}
