//! Conditional equations, goals and queries.

use rustc_hash::FxHashSet;

use super::{System, Term, Type, TypeHead, VarId};
use crate::stack::deep;
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// Quantified outside its equation or query.
    Free,
    /// Introduced by `exists`, or by the `forall` of an assumed clause.
    Local,
    /// The bound name of an abstraction or of a `forall` goal.
    Name,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub eager: bool,
    pub binding: Binding,
    pub ty: Type,
}

impl Variable {
    /// `None` for one that [`Rule::add_variable`] has made.
    pub fn known_type(&self) -> Option<&Type> {
        let is_made_up = matches!(self.ty.head(), TypeHead::Variable(index) if index > usize::MAX / 2);
        (!is_made_up).then_some(&self.ty)
    }

    pub fn is_shown(&self) -> bool {
        self.binding == Binding::Free && !self.name.starts_with('_')
    }
}

/// Goals form a flat list. `Forall` and `Assume` govern the goals up to their `EndScope`.
#[derive(Clone, Debug)]
pub enum Goal {
    Equal(Term, Term),
    Differ(Term, Term),
    Exists(VarId),
    Forall(VarId),
    Assume(Box<Clause>),
    EndScope,
}

/// An assumed clause. It shares the variables of the equation or query around it.
#[derive(Debug)]
pub struct Clause {
    pub quantified: Vec<VarId>,
    pub head: Term,
    pub conditions: Vec<Goal>,
}

impl Clone for Clause {
    fn clone(&self) -> Clause {
        Clause {
            quantified: self.quantified.clone(),
            head: self.head.clone(),
            conditions: deep(|| self.conditions.clone()),
        }
    }
}

impl Drop for Clause {
    fn drop(&mut self) {
        deep(|| self.conditions.clear());
    }
}

impl Goal {
    pub fn holds(term: Term) -> Goal {
        Goal::Equal(term, Term::boole(true))
    }

    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Goal::Equal(left, right) | Goal::Differ(left, right) => vec![left, right],
            Goal::Assume(clause) => {
                deep(|| [&clause.head].into_iter().chain(clause.conditions.iter().flat_map(Goal::terms)).collect())
            }
            Goal::Exists(_) | Goal::Forall(_) | Goal::EndScope => Vec::new(),
        }
    }

    pub fn map(&self, change: &mut impl FnMut(&Term) -> Term) -> Goal {
        match self {
            Goal::Equal(left, right) => Goal::Equal(change(left), change(right)),
            Goal::Differ(left, right) => Goal::Differ(change(left), change(right)),
            Goal::Assume(clause) => Goal::Assume(Box::new(Clause {
                quantified: clause.quantified.clone(),
                head: change(&clause.head),
                conditions: deep(|| clause.conditions.iter().map(|goal| goal.map(change)).collect()),
            })),
            Goal::Exists(_) | Goal::Forall(_) | Goal::EndScope => self.clone(),
        }
    }
}

/// `left = right where conditions`. A `VarId` in it indexes `variables`.
#[derive(Clone, Debug)]
pub struct Rule {
    pub left: Term,
    pub right: Term,
    pub conditions: Vec<Goal>,
    pub variables: Vec<Variable>,
    pub span: Span,
}

impl Rule {
    pub fn patterns(&self) -> &[Term] {
        self.left.arguments()
    }

    /// The sides of the conditions, then the right-hand side.
    pub fn body(&self) -> impl Iterator<Item = &Term> {
        self.conditions.iter().flat_map(Goal::terms).chain([&self.right])
    }

    /// Whether the patterns are constructor terms with no repeated variable.
    pub fn has_plain_patterns(&self) -> bool {
        let mut seen = FxHashSet::default();
        !self.patterns().iter().any(Term::has_calls) && self.left.occurrences().all(|id| seen.insert(id))
    }

    /// Whether using it, even on ground arguments, means solving for a variable.
    pub fn searches(&self) -> bool {
        self.patterns().iter().any(Term::has_calls)
            || introduces_variables(Some(&self.left), &self.conditions, &self.right)
    }

    pub fn has_eager_variables(&self) -> bool {
        self.variables.iter().any(|variable| variable.eager)
    }

    /// A new lazy variable. Its type is left open.
    pub fn add_variable(&mut self) -> Term {
        let ty = Type::variable(usize::MAX - self.variables.len());
        self.variables.push(Variable { name: "_".to_owned(), eager: false, binding: Binding::Free, ty });
        Term::variable(self.variables.len() - 1)
    }

    /// The same rule with plain patterns: each call and each repeated variable becomes a first condition.
    pub fn linear(&self) -> Rule {
        self.moving_to_conditions(true)
    }

    /// The same rule with no call in its patterns.
    pub fn without_function_patterns(&self) -> Rule {
        self.moving_to_conditions(false)
    }

    fn moving_to_conditions(&self, repeats: bool) -> Rule {
        // A table may have very many of these.
        if !self.left.has_variables() && !self.patterns().iter().any(Term::has_calls) {
            return self.clone();
        }
        let mut rule = Rule { conditions: Vec::new(), ..self.clone() };
        let mut seen = FxHashSet::default();
        let mut is_plain = |term: &Term| match term.as_variable() {
            Some(id) => seen.insert(id) || !repeats,
            None => term.is_constructor_rooted(),
        };
        rule.left = self.left.map_arguments(|pattern| rule.extract(pattern, &mut is_plain));
        rule.conditions.extend_from_slice(&self.conditions);
        rule
    }

    fn extract(&mut self, pattern: &Term, is_plain: &mut impl FnMut(&Term) -> bool) -> Term {
        if is_plain(pattern) {
            return pattern.map_arguments(|argument| self.extract(argument, is_plain));
        }
        let variable = self.add_variable();
        self.conditions.push(Goal::Equal(pattern.clone(), variable.clone()));
        variable
    }
}

/// `?- value when goals`.
#[derive(Clone, Debug)]
pub struct Query {
    pub value: Term,
    pub goals: Vec<Goal>,
    pub variables: Vec<Variable>,
    pub value_type: Type,
    pub span: Span,
}

impl Query {
    /// The variables whose bindings an answer shows.
    pub fn shown(&self) -> impl Iterator<Item = (VarId, &Variable)> {
        self.variables.iter().enumerate().filter(|(_, variable)| variable.is_shown())
    }

    /// The variables whose terms an engine hands over with an answer: those that are shown, and then the others
    /// whose types may tell that a constraint ranges over few values.
    pub fn reported(&self, system: &System) -> impl Iterator<Item = VarId> {
        let is_telling = |variable: &Variable| {
            !variable.is_shown() && variable.binding != Binding::Name && system.may_mention_finite(&variable.ty)
        };
        let hidden = self.variables.iter().enumerate().filter(move |(_, variable)| is_telling(variable));
        self.shown().chain(hidden).map(|(id, _)| id)
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.goals.iter().flat_map(Goal::terms).chain([&self.value])
    }
}

/// Whether solving `goals` and building `right` needs a variable that neither `left` nor a match gives a value.
pub fn introduces_variables(left: Option<&Term>, goals: &[Goal], right: &Term) -> bool {
    let mut known: FxHashSet<VarId> = left.into_iter().flat_map(Term::occurrences).collect();
    for goal in goals {
        let is_known = |term: &Term| term.occurrences().all(|id| known.contains(&id));
        let pattern = match goal {
            Goal::Exists(_) => continue,
            Goal::Equal(left, right) | Goal::Differ(left, right) if is_known(left) && is_known(right) => continue,
            Goal::Equal(pattern, term) | Goal::Equal(term, pattern) if is_known(term) && !pattern.has_calls() => {
                pattern
            }
            _ => return true,
        };
        known.extend(pattern.occurrences());
    }
    right.occurrences().any(|id| !known.contains(&id))
}
