//! What types do not catch: `otherwise`, two values for one call, and lemmas that loop.

use rustc_hash::FxHashSet;

use crate::rules::print::{Printer, Terms};
use crate::rules::{Allowance, FunId, FunctionKind, Rule, Scan, Substitution, System, Term};
use crate::rules::{expand_otherwise, overlapping_pairs};
use crate::text::{Code, Problem};

pub const FOR_OTHERWISE: Allowance = Allowance { variables: 2_000_000, looks: usize::MAX };
pub const LONGEST_QUOTED_TERM: usize = 200;

/// The function's rules, followed by those that its `otherwise` equations stand for.
pub fn with_otherwise(
    system: &System,
    mut rules: Vec<Rule>,
    otherwise: Vec<Rule>,
    problems: &mut Vec<Problem>,
) -> Vec<Rule> {
    let Some(first) = otherwise.first() else { return rules };
    let unfit = rules.iter().find(|rule| !rule.conditions.is_empty()).map(|rule| (rule, "this one has conditions"));
    let unplain = rules.iter().chain(&otherwise).find(|rule| !rule.has_plain_patterns());
    if let Some((rule, fault)) =
        unfit.or(unplain.map(|rule| (rule, "this one repeats a variable or has a call in a pattern")))
    {
        let message = "`otherwise` needs the other equations to be unconditional, with plain constructor patterns";
        let problem = Problem::error(Code::Otherwise, first.span, message).also(rule.span, fault);
        problems.push(problem.hint("state the remaining case as a condition, or use `if … then … else …`"));
        return rules;
    }
    let listed = rules.len();
    for rule in &otherwise {
        match expand_otherwise(system, &rules[..listed], rule, Scan::CommonFirst, &mut { FOR_OTHERWISE }) {
            Some(cases) if cases.is_empty() => {
                problems.push(Problem::warning(
                    Code::Otherwise,
                    rule.span,
                    "the other equations leave nothing for `otherwise`",
                ));
            }
            Some(cases) => rules.extend(cases),
            None => {
                let problem = Problem::error(Code::TooLarge, rule.span, "this `otherwise` covers too many cases");
                problems.push(problem.hint("test with `==` and `if`, or match one argument at a time"));
            }
        }
    }
    rules
}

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

pub fn check_function(system: &System, id: FunId, problems: &mut Vec<Problem>) {
    let function = &system[id];
    let is_value =
        |overlap: &Overlap, value: &Term| !value.has_calls() && value.occurrences().all(|id| overlap.call.contains(id));
    let has_two_values = |overlap: &Overlap| overlap.values.iter().all(|value| is_value(overlap, value));
    let candidates =
        function.rules.iter().filter(|rule| function.kind == FunctionKind::Function && !rule.right.has_calls());
    if let Some(overlap) = find_overlap(candidates, has_two_values) {
        let [call, first, second] = overlap.show(system);
        let problem = Problem::error(Code::TwoValues, overlap.rules[1].span, format!("`{call}` has two values"));
        problems.push(
            problem
                .label(format!("this gives `{second}`"))
                .also(overlap.rules[0].span, format!("this gives `{first}`"))
                .hint("equations are not tried in order: end the general one with `otherwise`")
                .hint(format!("if both values are meant, declare `nondeterministic function {}`", function.name)),
        );
    } else if function.kind == FunctionKind::Function {
        problems.extend(catch_all(system, &function.rules));
    }
    let calls_itself = |rule: &Rule| rule.patterns().iter().flat_map(Term::functions).any(|called| called == id);
    if !function.rules.is_empty() && function.rules.iter().all(calls_itself) {
        let message =
            format!("`{}` has no values under `need`: every left-hand side contains a call to it", function.name);
        let problem = Problem::warning(Code::NoValues, function.span, message);
        problems.push(problem.hint("`--strategy fay-hullot` and `--strategy meta-unify` can work with such equations"));
    }
}

/// A last equation for every call, after special cases, is a habit from languages that try equations in order.
fn catch_all(system: &System, rules: &[Rule]) -> Option<Problem> {
    let is_general = |rule: &Rule| rule.patterns().iter().all(|pattern| pattern.as_variable().is_some());
    let (last, earlier) = rules.split_last().filter(|(last, _)| is_general(last) && last.has_plain_patterns())?;
    let mut special = earlier.iter().filter(|rule| !is_general(rule));
    let overlap = special.find_map(|rule| find_overlap([rule, last].into_iter(), |_| true))?;
    let [call, first, second] = overlap.show(system);
    let problem = Problem::warning(Code::Overlap, last.span, format!("two equations apply to `{call}`"));
    Some(
        problem
            .label(format!("this gives `{second}`"))
            .also(overlap.rules[0].span, format!("this gives `{first}`"))
            .hint("each equation must be true by itself: end the general one with `otherwise`, or narrow its pattern"),
    )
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
    if system[subject].kind == FunctionKind::Nondeterministic {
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
