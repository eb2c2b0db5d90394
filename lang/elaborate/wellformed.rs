//! What types do not catch: two values for one call, and lemmas that loop.

use rustc_hash::FxHashSet;

use crate::rules::print::{Printer, Terms};
use crate::rules::{Control, FunId, FunctionKind, Rule, Substitution, System, Term, overlapping_pairs};
use crate::text::{Code, Fix, Problem, Span};

pub const LONGEST_QUOTED_TERM: usize = 200;

/// A call that two unconditional equations both apply to, with different right-hand sides.
pub struct Overlap<'a> {
    pub rules: [&'a Rule; 2],
    pub call: Term,
    pub values: [Term; 2],
}

/// The first overlap that `is_faulty` accepts.
pub fn find_overlap<'a>(
    rules: impl Iterator<Item = &'a Rule>,
    is_faulty: impl Fn(&Overlap) -> bool,
) -> Option<Overlap<'a>> {
    let is_plain = |rule: &&Rule| rule.conditions.is_empty() && !rule.patterns().iter().any(Term::has_calls);
    // The copies of one equation would overlap in quadratically many pairs, and all to no effect.
    let mut seen = FxHashSet::default();
    let plain: Vec<&Rule> = rules.filter(is_plain).filter(|rule| seen.insert((&rule.left, &rule.right))).collect();
    drop(seen);
    let mut overlaps = overlapping_pairs(&plain).filter_map(|(earlier, later)| {
        let (earlier, later) = (plain[earlier], plain[later]);
        let offset = earlier.variables.len();
        let unifier = Substitution::unifier(&earlier.left, &later.left.shifted(offset))?;
        let values = [unifier.resolve(&earlier.right), unifier.resolve(&later.right.shifted(offset))];
        (values[0] != values[1]).then(|| Overlap {
            rules: [earlier, later],
            call: unifier.resolve(&earlier.left),
            values,
        })
    });
    overlaps.find(is_faulty)
}

impl Overlap<'_> {
    /// The call and its two right-hand sides.
    pub fn show(&self, system: &System) -> [String; 3] {
        let mut printer = Printer::with_names(system, &self.rules[0].variables);
        [&self.call, &self.values[0], &self.values[1]]
            .map(|term| printer.abridged(&Terms(None), term, LONGEST_QUOTED_TERM))
    }
}

/// `is_single_valued` says that it is declared as a `function`, and does not choose the best of several values.
pub fn check_function(system: &System, id: FunId, is_single_valued: bool, problems: &mut Vec<Problem>) {
    let function = &system[id];
    let types = || function.parameters.iter().chain([&function.result]);
    if function.control.is_tabled() && types().any(|ty| system.holds_functions(ty)) {
        let problem = Problem::error(Code::ComparedFunctions, function.span, "a table cannot hold functions");
        problems.push(problem.hint("its calls and answers are compared; pass data, and call the function inside"));
    }
    let is_value =
        |overlap: &Overlap, value: &Term| !value.has_calls() && value.occurrences().all(|id| overlap.call.contains(id));
    let has_two_values = |overlap: &Overlap| overlap.values.iter().all(|value| is_value(overlap, value));
    let candidates = function.rules.iter().filter(|rule| is_single_valued && !rule.right.has_calls());
    if let Some(overlap) = find_overlap(candidates, has_two_values) {
        let [call, first, second] = overlap.show(system);
        let problem = Problem::error(Code::TwoValues, overlap.rules[1].span, format!("`{call}` has two values"));
        problems.push(
            problem
                .label(format!("this gives `{second}`"))
                .also(overlap.rules[0].span, format!("this gives `{first}`"))
                .hint("equations are not tried in order: end the general one with `otherwise`")
                .hint(format!("if both values are meant, declare `nondeterministic function {}`", function.name))
                .fix(otherwise(overlap.rules.into_iter().rfind(|rule| is_general(rule)).unwrap_or(overlap.rules[1])))
                .fix(Fix::modifier(function.span, "nondeterministic")),
        );
    } else if is_single_valued {
        problems.extend(catch_all(system, &function.rules).or_else(|| catch_all_after_conditions(&function.rules)));
    }
    let calls_itself = |rule: &Rule| rule.patterns().iter().flat_map(Term::functions).any(|called| called == id);
    if !function.rules.is_empty() && function.rules.iter().all(calls_itself) {
        let message =
            format!("`{}` has no values under `need`: every left-hand side contains a call to it", function.name);
        let problem = Problem::warning(Code::NoValues, function.span, message);
        problems.push(problem.hint("`--strategy fay-hullot` and `--strategy meta-unify` can work with such equations"));
    }
}

/// The span of a rule ends with its full stop.
fn otherwise(rule: &Rule) -> Fix {
    Fix::append(Span { end: rule.span.end - 1, ..rule.span }, " otherwise")
}

/// A last equation for every call, after special cases, is a habit from languages that try equations in order.
fn catch_all(system: &System, rules: &[Rule]) -> Option<Problem> {
    let (last, earlier) = rules.split_last().filter(|(last, _)| is_general(last))?;
    let mut special = earlier.iter().filter(|rule| rule.patterns().iter().any(|it| it.as_variable().is_none()));
    let overlap = special.find_map(|rule| find_overlap([rule, last].into_iter(), |_| true))?;
    let [call, first, second] = overlap.show(system);
    let problem = Problem::warning(Code::Overlap, last.span, format!("two equations apply to `{call}`"));
    Some(
        problem
            .label(format!("this gives `{second}`"))
            .also(overlap.rules[0].span, format!("this gives `{first}`"))
            .hint("each equation must be true by itself: end the general one with `otherwise`, or narrow its pattern")
            .fix(otherwise(last)),
    )
}

/// The same habit, where the special cases are told by conditions.
fn catch_all_after_conditions(rules: &[Rule]) -> Option<Problem> {
    let (last, earlier) = rules.split_last().filter(|(last, _)| last.conditions.is_empty() && is_general(last))?;
    let differs = |rule: &&Rule| {
        let same = Substitution::matcher(&last.left, &rule.left).map(|matcher| matcher.instantiate(&last.right));
        !rule.conditions.is_empty() && same.as_ref() != Some(&rule.right)
    };
    let special = earlier.iter().find(differs)?;
    let problem = Problem::warning(Code::Overlap, last.span, "this equation also applies where an earlier one does");
    let hint = "each equation must be true by itself: end this one with `otherwise`";
    Some(problem.also(special.span, "where its conditions hold, so does this").hint(hint).fix(otherwise(last)))
}

fn is_general(rule: &Rule) -> bool {
    rule.patterns().iter().all(|pattern| pattern.as_variable().is_some()) && rule.has_plain_patterns()
}

/// The function that `lemma` simplifies, if it is fit to be used from left to right wherever it matches.
/// If the problem is only a warning, the lemma stays as a claim.
pub fn lemma_subject(system: &System, lemma: &Rule) -> Result<FunId, Problem> {
    let refuse = |message: &str| {
        Err(Problem::error(Code::Lemma, lemma.span, message)
            .hint("declare it as a `property`, which is never used to compute"))
    };
    let Some(subject) = lemma.left.as_function().filter(|_| !system.is_partial(&lemma.left)) else {
        return refuse("the left-hand side of a lemma must be a call of a function");
    };
    let known = lemma.left.variables();
    if system[subject].control != Control::Plain {
        refuse(&format!("a lemma cannot simplify {}", system[subject].control.name()))
    } else if system[subject].kind == FunctionKind::Nondeterministic {
        refuse("a lemma cannot simplify a nondeterministic function")
    } else if lemma.right.occurrences().any(|id| !known.contains(&id)) {
        refuse("the right-hand side of this lemma has a variable that its left-hand side lacks")
    } else if lemma.right.subterms(Term::has_calls).any(|part| Substitution::matcher(&lemma.left, part).is_some()) {
        refuse("this lemma would simplify for ever: its right-hand side contains an instance of its left")
    } else if !lemma.is_stated_at_every_type(system) {
        let message = "this lemma is not used to simplify, since it is about only some types of its left-hand side";
        let hint = "state it at every type, or of a function that has just this type, or declare it as a `property`";
        Err(Problem::warning(Code::Lemma, lemma.span, message).hint(hint))
    } else {
        Ok(subject)
    }
}
