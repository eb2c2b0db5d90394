//! Makes a function of a part of an equation.

use super::wording::Wording;
use super::{Frame, Owner, Sentence};
use crate::elaborate::typed::{Expr, SlotId, free_slots};
use crate::rules::print::Tightness;
use crate::rules::{Binding, Control, FunId, Function, FunctionKind, Phrase, Piece, Rule, Term, Type};
use crate::text::{Code, Problem, Span};

/// Each of n nested forms may pass on n variables.
const MOST_CAPTURES: usize = 2_000_000;

/// What a lifted function is like.
pub(super) struct Outline<'o> {
    /// The types of its first parameters.
    pub leading: Vec<Type>,
    /// Its other parameters.
    pub captured: &'o [SlotId],
    pub result: Type,
    pub tightness: Tightness,
    pub pieces: Vec<Piece>,
    pub span: Span,
}

impl Sentence<'_, '_> {
    /// Lowers a `let`, a `case` or a comprehension.
    pub(super) fn lifting(&mut self, form: &Expr, lower: impl FnOnce(&mut Self) -> Term) -> Term {
        let is_outermost = self.wording.is_none();
        if is_outermost {
            self.wording = Some(self.wording_of(form));
        }
        let was_in_pattern = std::mem::take(&mut self.is_in_left_hand_side);
        let term = lower(self);
        self.is_in_left_hand_side = was_in_pattern;
        self.wording.take_if(|_| is_outermost);
        term
    }

    pub(super) fn wording(&self) -> &Wording {
        self.wording.as_ref().expect("a form is being lifted")
    }

    /// The variables that `exprs` need from outside. `None`, with an error, once there have been too many.
    pub(super) fn captured<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Option<Vec<SlotId>> {
        if self.captures > MOST_CAPTURES {
            return None;
        }
        let captured = Vec::from_iter(free_slots(exprs));
        self.captures += captured.len();
        if self.captures > MOST_CAPTURES {
            let problem = Problem::error(Code::TooLarge, self.inferred.span, "this has too many local variables");
            self.lowerer.problems.push(problem.hint("move inner parts into functions of their own"));
        }
        Some(captured)
    }

    /// A function without equations, as yet.
    pub(super) fn lift(&mut self, Outline { leading, captured, result, tightness, pieces, span }: Outline) -> FunId {
        let phrase = Phrase {
            words: self.wording().words.clone(),
            arguments: captured.iter().copied().zip(leading.len()..).collect(),
            ..Phrase::new(tightness, pieces)
        };
        let parameters = [leading, captured.iter().map(|&slot| self.slot_type(slot)).collect()].concat();

        let mut type_variables = self.type_variables().to_vec();
        let last = parameters.iter().chain([&result]).flat_map(Type::variables).max();
        type_variables.extend((type_variables.len()..last.map_or(0, |last| last + 1)).map(|index| format!("T{index}")));
        let name = match self.owner {
            Owner::Function(id) => self.lowerer.system[id].name.clone(),
            Owner::Named(name) => name.to_owned(),
        };
        self.lowerer.system.add_function(Function {
            name,
            kind: FunctionKind::Function,
            control: Control::Plain,
            type_variables,
            parameters,
            result,
            rules: Vec::new(),
            lemmas: Vec::new(),
            notation: phrase.into(),
            span,
        })
    }

    /// Runs `lower` in a frame whose first variables are `captured`.
    pub(super) fn in_frame<T>(&mut self, captured: &[SlotId], lower: impl FnOnce(&mut Self) -> T) -> (T, Frame) {
        let outer = std::mem::take(&mut self.frame);
        captured.iter().for_each(|&slot| _ = self.declare(slot, Binding::Free, false));
        let lowered = lower(self);
        (lowered, std::mem::replace(&mut self.frame, outer))
    }

    pub(super) fn call(&self, id: FunId, mut leading: Vec<Term>, captured: &[SlotId]) -> Term {
        leading.extend(captured.iter().map(|&slot| self.occurrence(slot)));
        Term::call(id, leading)
    }

    /// An equation of a lifted function. `lower` gives its leading patterns and its right-hand side.
    pub(super) fn rule(
        &mut self,
        (id, captured): (FunId, &[SlotId]),
        span: Span,
        lower: impl FnOnce(&mut Self) -> (Vec<Term>, Term),
    ) -> Rule {
        let ((left, right), frame) = self.in_frame(captured, |this| {
            let (patterns, right) = lower(this);
            (this.call(id, patterns, captured), right)
        });
        Rule { left, right, conditions: Vec::new(), variables: frame.variables, span }
    }

    /// A pattern of `let`, `case` or `for`.
    pub(super) fn pattern(&mut self, pattern: &Expr) -> Term {
        self.is_in_left_hand_side = true;
        let term = self.term(pattern);
        self.is_in_left_hand_side = false;
        // The error has been reported, and nothing should take the call for a pattern.
        if term.has_calls() { self.unnamed(Type::variable(0)) } else { term }
    }
}

/// Stands for a term that has been refused.
pub(super) fn refused() -> Term {
    Term::tuple(Vec::new())
}
