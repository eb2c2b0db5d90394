//! Types that do not fit, and what would mend them.

use super::Inference;
use crate::elaborate::advice::foreign_type;
use crate::rules::{Class, Ty, TypeId};
use crate::text::{Code, Fix, Hint, Problem, Span};

/// How a hint that names a conversion starts.
pub(super) const CONVERT: &str = "convert";

impl Inference<'_> {
    /// Reports a mismatch unless `found` unifies with `expected`.
    pub(super) fn require(&mut self, found: Ty, expected: Ty, span: Span) {
        if self.solver.unify(found, expected) {
            return;
        }
        let [found_text, expected_text] = self.solver.show(self.system, [found, expected]);
        let hint = self.conversion_hint(found, expected, span).or_else(|| {
            self.type_variable_hint(found, expected)
                .or_else(|| self.type_variable_hint(expected, found))
                .or_else(|| self.function_hint(found, expected).map(str::to_owned))
                .or_else(|| self.action_hint(found, expected).map(str::to_owned))
                .or_else(|| self.list_hint(found, expected).map(str::to_owned))
                .or_else(|| (found_text == expected_text).then(|| "two different types have this name".to_owned()))
                .map(Hint::from)
        });
        let problem =
            Problem::error(Code::TypeMismatch, span, format!("expected `{expected_text}`, found `{found_text}`"));
        self.problems.push(problem.label(format!("this has type `{found_text}`")).maybe_hint(hint));
    }

    /// The arguments of the type `id` that `expected` must be an instance of.
    pub(super) fn parts_of(&mut self, expected: Ty, id: TypeId, arity: usize, span: Span) -> Vec<Ty> {
        self.solver.expect_data(expected, id, arity).unwrap_or_else(|| {
            let parts: Vec<Ty> = (0..arity).map(|_| self.solver.fresh()).collect();
            let found = self.solver.data(id, parts.clone());
            self.require(found, expected, span);
            parts
        })
    }

    fn type_variable_hint(&mut self, variable: Ty, other: Ty) -> Option<String> {
        let name = self.solver.rigid_name(variable)?;
        if let Some(meant) = foreign_type(&name) {
            return Some(format!("`{name}` has a capital, and so stands for any type: did you mean `{meant}`?"));
        }
        let needed = self.solver.class(other).filter(|_| self.solver.rigid_name(other).is_none());
        Some(match (self.solver.class(variable), needed.and_then(Class::name)) {
            (None, Some(class)) => format!("to compute with it, end the signature with `where {name}:{class}`"),
            (Some(_), Some(class)) => {
                format!("`{name}` may be a `float`; for the whole numbers, write `{name}:{class}`")
            }
            (Some(class), None) => {
                let members = Vec::from_iter(class.types().map(|id| format!("`{}`", self.system[id].name)));
                format!("`{name}` stands for each of {}, and nothing is converted silently", members.join(", "))
            }
            (None, None) => format!("`{name}` in the signature stands for any type, so nothing may be assumed of it"),
        })
    }

    fn function_hint(&mut self, found: Ty, expected: Ty) -> Option<&'static str> {
        match (self.solver.is_function(found), self.solver.is_function(expected)) {
            (true, false) => Some("an argument is missing"),
            (false, true) => {
                Some("a function belongs here; `:doc NAME` at the prompt shows the order of the parameters")
            }
            _ => None,
        }
    }

    fn list_hint(&mut self, found: Ty, expected: Ty) -> Option<&'static str> {
        let is_collection =
            |id: TypeId| self.system[id].constructors.iter().any(|&it| self.system[it].collection.is_some());
        let (found, _) = self.solver.known(found)?;
        (is_collection(found) && self.solver.known(expected)?.0 == TypeId::LIST)
            .then_some("its module's `to-list` makes a list of it")
    }

    fn action_hint(&mut self, found: Ty, expected: Ty) -> Option<&'static str> {
        let io = self.system.actions.as_ref()?.ty;
        match [found, expected].map(|ty| self.solver.known(ty).is_some_and(|(id, _)| id == io)) {
            [true, false] => Some("this is an action; in a `do`, `X <- action` performs it and names its result"),
            [false, true] => Some("this is no action: `return(X)` makes one, and in a `do`, `let X = …` names a value"),
            _ => None,
        }
    }

    fn conversion_hint(&mut self, mut found: Ty, mut expected: Ty, span: Span) -> Option<Hint> {
        let mut is_list = false;
        while let (Some((TypeId::LIST, these)), Some((TypeId::LIST, those))) =
            (self.solver.known(found), self.solver.known(expected))
        {
            (found, expected, is_list) = (these[0], those[0], true);
        }
        let (from, to) = (self.solver.class(found)?, self.solver.class(expected)?.default_type());
        // Nothing converts to a type variable, and from one only what takes its whole class.
        let takes_all = to == TypeId::FLOAT || Class::INTEGRAL.includes(from) || Class::of(TypeId::FLOAT) == Some(from);
        if self.solver.rigid_name(expected).is_some() || self.solver.rigid_name(found).is_some() && !takes_all {
            return None;
        }
        let (conversion, ways): (_, &[&[&str]]) = match (from.default_type(), to) {
            (_, TypeId::FLOAT) => ("`to-float`", &[&["to-float"]]),
            (TypeId::FLOAT, TypeId::INT) => ("`round`, `floor` or `ceiling`", &[&["round"], &["floor"], &["ceiling"]]),
            (TypeId::FLOAT, _) => (
                "`round`, `floor` or `ceiling`, and then `to-number`",
                &[&["round", "to-number"], &["floor", "to-number"], &["ceiling", "to-number"]],
            ),
            (_, TypeId::INT) => ("`to-int`", &[&["to-int"]]),
            _ => ("`to-number`, which has no value below zero", &[&["to-number"]]),
        };
        let subject = if is_list { "each element" } else { "it" };
        let meaning = |name: &str| self.scope.value(name, span).ok().flatten();
        let is_hidden = |name: &&str| meaning(name) != meaning(&format!("core::{name}"));
        let can_apply = !is_list && self.pattern_start.is_none();
        let ways = ways.iter().filter(|functions| can_apply && !functions.iter().any(is_hidden));
        let fixes = ways.map(|functions| Fix::apply(span, functions));
        Some(Hint::new(format!("{CONVERT} {subject} with {conversion}"), fixes))
    }
}
