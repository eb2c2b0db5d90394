//! From the typed tree to rules, in one pass.
//!
//! Each `let`, `case` and generator becomes a function of its own, whose parameters are its subject and the variables
//! that it uses. A call of it prints as the words that it came from.

mod bindings;
mod cases;
mod comprehensions;
mod derived;
mod instances;
mod lifting;
mod otherwise;
mod pool;
mod priority;
mod records;
mod searches;
mod statements;
mod terms;
mod wording;

use rustc_hash::FxHashMap;

use super::generics::Generics;
use super::typed::{self, Equation, GoalForm, Inferred, SlotId, TypeIndex};
use crate::rules::{Binding, Clause, FunId, Goal, Head, Query, Rule, System, Term, Type, VarId, Variable};
use crate::stack::deep;
use crate::text::{Problem, Sources, Span};
use instances::Request;
use pool::Pool;
use wording::Wording;

pub struct Lowerer<'a> {
    pub system: &'a mut System,
    pub generics: &'a mut Generics,
    pub problems: &'a mut Vec<Problem>,
    sources: &'a Sources,
    pool: Pool,
    /// The instances that have no equations yet.
    requests: Vec<Request>,
}

/// One equation or query, on its way to a rule.
struct Sentence<'s, 'a> {
    lowerer: &'s mut Lowerer<'a>,
    inferred: &'s Inferred,
    owner: Owner<'s>,
    /// What the type variables of the signature stand for. It is empty unless the function is a template.
    key: &'s [Type],
    /// The use that asked for this instance, which is to blame if it cannot be made.
    origin: Option<Span>,
    frame: Frame,
    /// The words of the outermost form that is being lifted.
    wording: Option<Wording>,
    /// How many variables the lifted functions have been given so far.
    captures: usize,
    is_in_left_hand_side: bool,
}

/// What a sentence belongs to. The functions that are lifted out of it go by the same name.
#[derive(Clone, Copy)]
enum Owner<'s> {
    Function(FunId),
    Named(&'s str),
}

/// The variables of the rule that is being built.
#[derive(Default)]
struct Frame {
    variables: Vec<Variable>,
    meanings: FxHashMap<SlotId, Meaning>,
    abstractions: usize,
}

#[derive(Clone)]
enum Meaning {
    Term(Term),
    /// The name of an abstraction, with how many abstractions are outside it.
    Level(usize),
}

impl<'a> Lowerer<'a> {
    pub fn new(
        system: &'a mut System,
        generics: &'a mut Generics,
        sources: &'a Sources,
        problems: &'a mut Vec<Problem>,
    ) -> Self {
        Lowerer { system, generics, problems, sources, pool: Pool::default(), requests: Vec::new() }
    }

    fn sentence<'s>(&'s mut self, inferred: &'s Inferred, owner: Owner<'s>, key: &'s [Type]) -> Sentence<'s, 'a> {
        let mut sentence = Sentence {
            lowerer: self,
            inferred,
            owner,
            key,
            origin: None,
            frame: Frame::default(),
            wording: None,
            captures: 0,
            is_in_left_hand_side: false,
        };
        for (id, slot) in inferred.slots.iter().enumerate().filter(|(_, slot)| !slot.is_enclosed) {
            slot.binding.into_iter().for_each(|binding| _ = sentence.declare(id, binding, slot.eager));
        }
        sentence
    }

    /// An equation of the function `id`, which may be an instance for `key`.
    pub fn equation(&mut self, id: FunId, equation: &Equation, key: &[Type], origin: Option<Span>) -> Rule {
        let mut sentence = self.sentence(&equation.inferred, Owner::Function(id), key);
        (sentence.origin, sentence.is_in_left_hand_side) = (origin, true);
        let left = Term::call(id, sentence.terms(&equation.left));
        sentence.is_in_left_hand_side = false;
        sentence.complete(left, equation)
    }

    pub fn claim(&mut self, name: &str, equation: &Equation) -> Rule {
        let mut sentence = self.sentence(&equation.inferred, Owner::Named(name), &[]);
        let left = sentence.term(&equation.left[0]);
        sentence.complete(left, equation)
    }

    pub fn query(&mut self, query: &typed::Query) -> Query {
        let mut sentence = self.sentence(&query.inferred, Owner::Named("query"), &[]);
        let (value, goals) = (sentence.term(&query.value), sentence.goals(&query.goals));
        let (variables, value_type) = (sentence.frame.variables, query.value_type.clone());
        let lowered = Query { value, goals, variables, value_type, span: query.inferred.span };
        match searches::direction(&query.goals) {
            Some(maximises) => self.best_answer_of(lowered, maximises),
            None => lowered,
        }
    }
}

impl Sentence<'_, '_> {
    fn complete(mut self, left: Term, equation: &Equation) -> Rule {
        let (right, conditions) = (self.term(&equation.right), self.goals(&equation.conditions));
        Rule { left, right, conditions, variables: self.frame.variables, span: self.inferred.span }
    }

    fn specialised(&self, ty: &Type) -> Type {
        if self.key.is_empty() { ty.clone() } else { ty.instantiate(self.key) }
    }

    fn ty(&self, index: TypeIndex) -> Type {
        self.specialised(&self.inferred.types[index.0])
    }

    fn slot_type(&self, slot: SlotId) -> Type {
        self.specialised(&self.inferred.slots[slot].ty)
    }

    fn type_variables(&self) -> &[String] {
        match self.owner {
            Owner::Function(id) => &self.lowerer.system[id].type_variables,
            Owner::Named(_) => &[],
        }
    }

    /// A variable of the rule that stands for no slot.
    fn unnamed(&mut self, ty: Type) -> Term {
        self.frame.variables.push(Variable { name: "_".to_owned(), eager: false, binding: Binding::Free, ty });
        Term::variable(self.frame.variables.len() - 1)
    }

    fn declare(&mut self, slot: SlotId, binding: Binding, eager: bool) -> Term {
        let (name, ty) = (self.inferred.slots[slot].name.clone(), self.slot_type(slot));
        let variable = Term::variable(self.frame.variables.len());
        self.frame.variables.push(Variable { name, eager, binding, ty });
        self.frame.meanings.insert(slot, Meaning::Term(variable.clone()));
        variable
    }

    fn occurrence(&self, slot: SlotId) -> Term {
        self.frame.occurrence(slot)
    }

    fn quantified(&self, slot: SlotId) -> VarId {
        self.occurrence(slot).as_variable().expect("a quantifier stands outside every term")
    }

    fn goals(&mut self, goals: &[typed::Goal]) -> Vec<Goal> {
        let mut lowered = Vec::from_iter(goals.iter().map(|goal| self.goal(goal)));
        // The objective is named first, so that labelling can use it.
        lowered.rotate_right(usize::from(searches::direction(goals).is_some()));
        lowered
    }

    fn goal(&mut self, goal: &typed::Goal) -> Goal {
        match &goal.form {
            GoalForm::Holds(term) => Goal::holds(self.term(term)),
            GoalForm::Equal(left, right) => Goal::Equal(self.term(left), self.term(right)),
            GoalForm::Differ(left, right) => Goal::Differ(self.term(left), self.term(right)),
            GoalForm::Objective { term, .. } => {
                let objective = self.lowerer.generics.ranging.expect("the core prelude is always loaded").objective;
                Goal::holds(Term::call(objective, vec![self.term(term)]))
            }
            GoalForm::Exists(slot) => Goal::Exists(self.quantified(*slot)),
            GoalForm::Forall(slot) => Goal::Forall(self.quantified(*slot)),
            GoalForm::Assume { quantified, head } => Goal::Assume(Box::new(Clause {
                quantified: quantified.iter().map(|&slot| self.quantified(slot)).collect(),
                head: self.term(head),
                conditions: deep(|| self.goals(&goal.parts)),
            })),
            GoalForm::EndScope => Goal::EndScope,
        }
    }
}

impl Frame {
    fn occurrence(&self, slot: SlotId) -> Term {
        match &self.meanings[&slot] {
            Meaning::Term(term) => term.clone(),
            Meaning::Level(level) => Term::leaf(Head::Bound(self.abstractions - level - 1)),
        }
    }
}
