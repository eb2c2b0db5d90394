//! Strict evaluation on unknown values. Every evaluation that gives a value follows one of the paths.

use super::path::{Context, Path};
use super::summaries::{Case, Summaries};
use crate::check::proof::fact;
use crate::check::termination::effort::Attempt;
use crate::check::termination::first_order::Program;
use crate::rules::{FunId, Head, Literal, Primitive, Rule, Term};
use crate::stack::deep;

/// Beyond this many paths, less is said about the value of a call.
const MOST_PATHS: usize = 40;

#[derive(Clone, Copy)]
pub struct Evaluator<'e> {
    pub program: &'e Program<'e>,
    pub summaries: &'e Summaries,
    pub context: Context<'e>,
    /// The functions whose summaries are being found.
    pub group: &'e [FunId],
    /// Whether a call on constructors is evaluated by its equations, for one step of each recursion.
    pub unfolds: bool,
}

pub fn is_huge(term: &Term) -> bool {
    match term.head() {
        Head::Numeral(_, count) | Head::Plus(_, count) => u32::try_from(count).is_err(),
        Head::Literal(Literal::Integer(number)) => i32::try_from(number).is_err(),
        _ => false,
    }
}

impl Evaluator<'_> {
    /// The paths on which `rule` applies to `given`, or to any arguments. Each has the arguments on its stack, and then the
    /// values of `results`.
    pub fn apply(&self, rule: &Rule, given: &[Term], results: &[Term], mut path: Path) -> Attempt<Vec<Path>> {
        let (values, start) = (path.values_for(rule, self.context)?, path.stack.len());
        let evaluate = |paths, term: &Term| self.evaluate(&values.instantiate(term), paths);
        let mut paths = rule.patterns().iter().try_fold(vec![path], evaluate)?;
        for (index, argument) in given.iter().enumerate() {
            paths = keep(paths, |path| path.unify(argument, &path.stack[start + index].clone(), self.context))?;
        }
        for (condition, holds) in rule.conditions.iter().filter_map(fact) {
            paths = self.select(evaluate(paths, &condition)?, holds)?;
        }
        results.iter().try_fold(paths, evaluate)
    }

    /// Takes a `boole` off each stack, and keeps the paths on which it can be `wanted`.
    fn select(&self, paths: Vec<Path>, wanted: bool) -> Attempt<Vec<Path>> {
        keep(paths, |path| {
            path.stack.pop().map_or(Ok(true), |test| path.unify(&test, &Term::boole(wanted), self.context))
        })
    }

    /// Puts the value of `term` on the stack of each path.
    fn evaluate(&self, term: &Term, mut paths: Vec<Path>) -> Attempt<Vec<Path>> {
        if paths.is_empty() || *term.head() == Head::Apply || is_huge(term) {
            return self.any_value(paths);
        } else if !term.has_calls() && !term.subterms(|_| true).any(is_huge) {
            paths.iter_mut().for_each(|path| path.stack.push(term.clone()));
            return Ok(paths);
        } else if let (Head::If, [test, then, otherwise]) = (term.head(), term.arguments()) {
            let tested = deep(|| self.evaluate(test, paths))?;
            let copies = tested.iter().map(|path| path.fork(self.context)).collect::<Attempt<_>>()?;
            let mut paths = deep(|| self.evaluate(then, self.select(copies, true)?))?;
            paths.extend(deep(|| self.evaluate(otherwise, self.select(tested, false)?))?);
            return Ok(paths);
        }
        let mut calls = Vec::new();
        for mut path in deep(|| term.arguments().iter().try_fold(paths, |paths, part| self.evaluate(part, paths)))? {
            let arguments = path.stack.split_off(path.stack.len() - term.arguments().len());
            calls.push((path, term.with_arguments(arguments)));
        }
        if term.is_constructor_rooted() {
            return Ok(calls.into_iter().map(pushed).collect());
        }
        let summary = term.as_function().and_then(|id| self.summaries.get(&id));
        for cases in summary.map_or_else(|| vec![&[][..]], |levels| levels.iter().map(Vec::as_slice).collect()) {
            let mut results = Vec::new();
            for (path, call) in &calls {
                if results.len() <= MOST_PATHS.max(calls.len()) {
                    results.extend(self.call(call, cases, path.fork(self.context)?)?);
                }
            }
            if results.len() <= MOST_PATHS.max(calls.len()) {
                return Ok(results.into_iter().map(pushed).collect());
            }
        }
        self.any_value(calls.into_iter().map(|(path, _)| path).collect())
    }

    fn any_value(&self, paths: Vec<Path>) -> Attempt<Vec<Path>> {
        paths.into_iter().map(|mut path| path.any_value(self.context).map(|value| pushed((path, value)))).collect()
    }

    fn call(&self, call: &Term, cases: &[Case], path: Path) -> Attempt<Vec<(Path, Term)>> {
        let is_deterministic = call.as_function().is_none_or(|id| self.program.is_deterministic(id));
        let is_same = |earlier: &Term| earlier.head() == call.head() && path.resolve(earlier) == path.resolve(call);
        if let Some((_, value)) = path.calls.iter().find(|(earlier, _)| is_same(earlier)).cloned() {
            return Ok(vec![(path, value)]);
        }
        let mut results = match call.as_function().map(|id| (id, Primitive::of(id))) {
            None => path.compare(call.argument(0), call.argument(1), self.context)?,
            Some((_, Some(primitive))) => path.compute(primitive, call.arguments(), self.context)?,
            Some((id, None)) => self.call_defined(id, call.arguments(), cases, path)?,
        };
        if is_deterministic {
            results.iter_mut().for_each(|(path, value)| path.calls.push((call.clone(), value.clone())));
        }
        Ok(results)
    }

    fn call_defined(
        &self,
        id: FunId,
        arguments: &[Term],
        cases: &[Case],
        mut path: Path,
    ) -> Attempt<Vec<(Path, Term)>> {
        let mut results = Vec::new();
        let (rules, is_recursive) = (self.program.rules(id), self.program.is_recursive(id));
        let is_taken_apart = |(pattern, value): (&Term, &Term)| {
            (pattern.is_constructor_rooted() || !is_recursive) && path.root(value).is_constructor_rooted()
        };
        if self.unfolds && rules.iter().any(|rule| rule.patterns().iter().zip(arguments).any(is_taken_apart)) {
            let inner = Evaluator { unfolds: !is_recursive, ..*self };
            for rule in rules {
                for mut end in
                    inner.apply(rule, arguments, std::slice::from_ref(&rule.right), path.fork(self.context)?)?
                {
                    let value = end.stack.split_off(path.stack.len()).pop();
                    results.extend(value.map(|value| (end, value)));
                }
            }
        } else if self.summaries.contains_key(&id) {
            let clashes = |(shape, value): (&Term, &Term)| {
                let root = path.root(value);
                matches!((shape.head(), root.head()), (Head::Constructor(this), Head::Constructor(that)) if this != that)
            };
            for case in cases.iter().filter(|case| !case.shapes.iter().zip(arguments).any(clashes)) {
                let mut path = path.fork(self.context)?;
                path.exit = path.exit.or(case.exit.filter(|_| self.group.contains(&id)));
                let entered = case.enter(&mut path, arguments, self.context)?;
                results.extend(entered.and_then(|mut values| values.pop()).map(|value| (path, value)));
            }
        } else {
            let value = path.any_value(self.context)?;
            results.push((path, value));
        }
        Ok(results)
    }
}

fn pushed((mut path, value): (Path, Term)) -> Path {
    path.stack.push(value);
    path
}

fn keep(paths: Vec<Path>, mut is_possible: impl FnMut(&mut Path) -> Attempt<bool>) -> Attempt<Vec<Path>> {
    let kept = |mut path| is_possible(&mut path).map(|is_kept| is_kept.then_some(path)).transpose();
    paths.into_iter().filter_map(kept).collect()
}
