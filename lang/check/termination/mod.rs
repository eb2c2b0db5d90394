//! Termination of innermost evaluation: by size change, then by dependency pairs with a path order.

mod loops;
mod path_order;
mod size_change;
mod sizes;
mod unknown_functions;

pub use sizes::SizeBounds;

use super::proof::{Fact, fact};
use super::{Checker, Property, Verdict};
use crate::rules::print::{Printer, Terms};
use crate::rules::{Claim, FunId, FunctionKind, Goal, Head, Primitive, Rule, System, Term, Type};

/// A dependency pair: `rule` calls `call` where `facts` hold.
pub struct Pair<'r> {
    rule: &'r Rule,
    call: Term,
    facts: Vec<Fact>,
}

/// The calls in a rule's body, each with the conditions before it and the tests of the `if`s around it.
/// A bound name counts as a variable of which nothing is known.
pub fn calls_in(rule: &Rule) -> Vec<(Term, Vec<Fact>)> {
    const MOST_FACTS: usize = 16;
    let (mut pending, mut facts, mut calls) = (Vec::new(), Vec::new(), Vec::new());
    for goal in &rule.conditions {
        pending.extend(goal.terms().into_iter().map(|term| (term.clone(), facts.clone())));
        facts.extend(fact(goal).filter(|_| facts.len() < MOST_FACTS));
    }
    pending.push((rule.right.clone(), facts));
    let mut next_name = usize::MAX / 4;
    while let Some((term, facts)) = pending.pop() {
        if let Head::Lambda(_) = term.head() {
            next_name += 1;
            pending.push((term.open(&Term::variable(next_name)), facts));
            continue;
        }
        for (index, argument) in term.arguments().iter().enumerate().filter(|(_, argument)| argument.has_calls()) {
            let test = (*term.head() == Head::If && index > 0 && facts.len() < MOST_FACTS)
                .then(|| (term.argument(0).clone(), index == 1));
            pending.push((argument.clone(), facts.iter().cloned().chain(test).collect()));
        }
        calls.extend(term.as_function().map(|_| (term, facts)));
    }
    calls
}

/// Whether the rule makes a function value that can lead to a recursive call, of which nothing is known yet.
fn passes_on(system: &System, rule: &Rule, is_recursive: &dyn Fn(&Term) -> bool) -> bool {
    let is_function = |part: &&Term| matches!(part.head(), Head::Lambda(_)) || system.is_partial(part);
    let mut functions = rule.body().flat_map(|term| term.subterms(Term::has_calls)).filter(is_function);
    functions.any(|function| function.subterms(Term::has_calls).any(is_recursive))
}

/// How termination was proved.
struct Proof {
    method: &'static str,
    /// Whether it takes two equal calls of a function that is passed to agree.
    needs_determinism: bool,
}

impl Checker<'_> {
    pub(super) fn termination(&mut self, group: &[FunId]) -> Vec<Verdict> {
        let proof = self.termination_proof(group);
        self.bounds.learn(self.system, self.budget, group, self.calls_are_deterministic(group));
        let Proof { method, needs_determinism } = match proof {
            Ok(proof) => proof,
            Err(doubt) => return vec![Verdict::Maybe(doubt); group.len()],
        };
        let wanted = if needs_determinism { "terminate and are deterministic" } else { "terminate" };
        let verdicts = group.iter().map(|&id| Verdict::Yes(format!("{method}{}", self.proviso(id, wanted)))).collect();
        let depends = |id: &FunId| self.is_higher_order(*id) || self.system.holds_functions(&self.system[*id].result);
        if needs_determinism && group.iter().any(depends) {
            self.need_determinism.extend(group);
        }
        verdicts
    }

    fn termination_proof(&self, group: &[FunId]) -> Result<Proof, String> {
        let system = self.system;
        let rules = || group.iter().flat_map(|&id| &system[id].rules);
        if group.iter().any(|&id| self.binder_goals(id).is_some()) {
            return Err("this check does not handle binders".to_owned());
        }
        if rules().any(Rule::searches) {
            return Err("an equation solves for a variable, and that search may not end".to_owned());
        }
        if rules().any(|rule| self.takes_functions_from_data(rule)) {
            return Err("it takes a function out of a data structure, and may so be applied to itself".to_owned());
        }
        if let Some(callee) = group.iter().find_map(|&id| self.doubtful_callee(Property::Termination, id)) {
            let by_name = |name: &str| format!("it calls `{name}`, which is not known to terminate");
            return Err(self.blame(callee, self.verdict(Property::Termination, callee), by_name));
        }
        let is_recursive = |call: &Term| call.as_function().is_some_and(|callee| self.are_recursive(group[0], callee));
        let pairs: Vec<Pair> = rules()
            .flat_map(|rule| {
                calls_in(rule).into_iter().filter(|(call, _)| is_recursive(call)).map(move |(call, facts)| Pair {
                    rule,
                    call,
                    facts,
                })
            })
            .collect();
        let is_deterministic = self.calls_are_deterministic(group);
        let may_assume_determinism = is_deterministic && !rules().any(|rule| passes_on(system, rule, &is_recursive));
        let demanding = group.iter().flat_map(|&id| system.callees(id)).find(|id| self.need_determinism.contains(id));
        if let Some(callee) = demanding.filter(|_| !may_assume_determinism) {
            let name = &system[callee].name;
            return Err(format!("it calls `{name}`, which is known to terminate only on deterministic functions"));
        }
        let proof = |method| Proof { method, needs_determinism: demanding.is_some() };
        if pairs.is_empty() {
            return Ok(proof("it is not recursive"));
        }

        let is_reliable = |term: &Term| {
            term.functions()
                .all(|id| !self.are_recursive(group[0], id) && (is_deterministic || Primitive::of(id).is_some()))
        };
        let descent = "every cycle of calls makes an argument smaller";
        let apart = Vec::from_iter(pairs.iter().map(|pair| pair.with_mentions_apart(system)));
        let Some(unproved) = size_change::unproved(system, self.budget, &self.bounds, &apart, &is_reliable) else {
            return Ok(proof(descent));
        };
        if self.budget.stop().is_none() && path_order::orients_pairs(system, &pairs) {
            return Ok(proof("its dependency pairs decrease in a path order"));
        }
        let has_lost =
            pairs.iter().zip(&apart).any(|(pair, apart)| pair.call != apart.call || pair.facts != apart.facts);
        if has_lost
            && may_assume_determinism
            && size_change::unproved(system, self.budget, &self.bounds, &pairs, &is_reliable).is_none()
        {
            return Ok(Proof { method: descent, needs_determinism: true });
        }
        let Pair { rule, call, .. } = &pairs[unproved];
        Err(format!("nothing was found that decreases in the call `{}`", self.quote_in(rule, call)))
    }

    /// Whether the calls that the group makes of other functions have one value each, and so one size.
    fn calls_are_deterministic(&self, group: &[FunId]) -> bool {
        group.iter().all(|&id| {
            self.system[id].kind != FunctionKind::Nondeterministic
                && self.doubtful_callee(Property::Confluence, id).is_none()
        })
    }

    fn takes_functions_from_data(&self, rule: &Rule) -> bool {
        let matched = rule
            .conditions
            .iter()
            .flat_map(Goal::terms)
            .chain([&rule.left])
            .flat_map(|term| term.subterms(Term::has_variables));
        matched
            .filter_map(|part| if let Head::Constructor(id) = part.head() { Some(*id) } else { None })
            .any(|id| self.system[id].fields.iter().any(Type::mentions_functions))
    }

    fn quote_in(&self, rule: &Rule, term: &Term) -> String {
        Printer::with_names(self.system, &rule.variables).abridged(&Terms(None), term, 120)
    }

    /// Whether simplification still ends when `lemma` and the others are added, as Hanus's Theorem 6 requires.
    pub(super) fn lemma_termination(&mut self, lemma: &Claim) -> Verdict {
        let system = self.system;
        let is_used = |equation: &&Rule| equation.is_stated_at_every_type(system);
        let lemma = &Claim { equations: lemma.equations.iter().filter(is_used).cloned().collect(), ..lemma.clone() };
        if lemma.equations.is_empty() {
            return Verdict::Yes("it is not used to simplify".to_owned());
        }
        let stated = system.claims.iter().filter(|claim| claim.is_lemma).flat_map(|claim| &claim.equations);
        let all: Vec<&Rule> = stated.filter(is_used).collect();
        // The lemmas that can come into play while this one's instances are simplified.
        let mut terms: Vec<Term> =
            lemma.equations.iter().flat_map(|equation| equation.body().chain([&equation.left])).cloned().collect();
        let (functions, lemmas) = loop {
            let functions = system.reachable(&terms);
            let lemmas: Vec<&Rule> = all
                .iter()
                .copied()
                .filter(|rule| rule.left.as_function().is_some_and(|id| functions.contains(&id)))
                .collect();
            let known = terms.len();
            terms.extend(
                lemmas
                    .iter()
                    .flat_map(|rule| rule.body())
                    .filter(|term| term.functions().any(|id| !functions.contains(&id)))
                    .cloned(),
            );
            if terms.len() == known {
                break (functions, lemmas);
            }
        };
        self.check_all(&terms);
        let rules: Vec<&Rule> =
            functions.iter().flat_map(|&id| system.clauses(id)).chain(lemmas.iter().copied()).collect();
        let doubtful = functions.iter().find(|&&id| !self.verdict(Property::Termination, id).is_yes());
        match doubtful {
            None if !lemma.equations.iter().flat_map(Rule::body).any(Term::has_calls) => {
                let proviso = match functions.iter().any(|&id| self.is_higher_order(id)) {
                    true => "; this assumes that the functions in it terminate on those passed to them",
                    false => "",
                };
                Verdict::Yes(format!("it makes no new call{proviso}"))
            }
            _ if self.budget.stop().is_some() => Verdict::Maybe(String::new()),
            _ if path_order::orients_rules(&rules) => {
                Verdict::Yes("the equations and lemmas decrease together in a path order".to_owned())
            }
            _ => self.find_lemma_loop(lemma, &lemmas).unwrap_or_else(|| {
                Verdict::Maybe("no path order was found in which the equations and lemmas all decrease".to_owned())
            }),
        }
    }
}
