//! Termination of innermost evaluation. Size change settles most functions at once; for the others, loops and proofs by
//! dependency pairs are searched for.

mod effort;
mod first_order;
mod loops;
mod narrowing;
mod orders;
mod pairs;
mod path_order;
mod size_change;
mod sizes;
mod unknown_functions;

use super::proof::{Fact, fact};
use super::{Checker, Property, Verdict};
use crate::rules::print::{Printer, Terms};
use crate::rules::{
    Claim, FunId, FunctionKind, Goal, Head, Literal, Operator, Primitive, Rule, Sort, System, Term, Type,
};
use effort::Effort;
use first_order::Program;

/// The work that the searches of one run share. Each may use three quarters of what is left.
pub const SHARED_WORK: usize = 1_200_000_000;
/// What a search may use even if nothing is left.
const LEAST_WORK: usize = 5_000_000;
/// So a small function is given up on soon.
const MOST_WORK_PER_NODE: usize = 3_000_000;
const WORK_FOR_SHORT_LOOPS: usize = 500_000;
const LONGEST_QUOTED_CALL: usize = 120;

/// `rule` calls `call` where `facts` hold.
pub struct Call<'r> {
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

/// Whether it is a `div` or a `mod` by a numeral other than zero.
fn divides_safely(call: &Term) -> bool {
    let is_division = matches!(
        call.as_function().and_then(Primitive::of),
        Some(Primitive::Divide | Primitive::Modulo | Primitive::On(Sort::Int, Operator::Divide | Operator::Modulo))
    );
    is_division
        && call.arguments().get(1).is_some_and(|divisor| match divisor.head() {
            Head::Numeral(_, value) => !value.is_zero(),
            Head::Literal(Literal::Integer(value)) => !value.is_zero(),
            _ => false,
        })
}

/// How termination was proved.
struct Proof {
    method: String,
    /// Whether it takes two equal calls of a function that is passed to agree.
    needs_determinism: bool,
}

/// Why there is no proof.
enum Obstacle {
    Doubt(String),
    /// The verdict on each function of the group.
    Loops(Vec<Verdict>),
}

impl From<String> for Obstacle {
    fn from(doubt: String) -> Obstacle {
        Obstacle::Doubt(doubt)
    }
}

impl Checker<'_> {
    pub(super) fn termination(&mut self, group: &[FunId]) -> Vec<Verdict> {
        let Proof { method, needs_determinism } = match self.termination_proof(group) {
            Ok(proof) => proof,
            Err(Obstacle::Doubt(doubt)) => return vec![Verdict::Maybe(doubt); group.len()],
            Err(Obstacle::Loops(verdicts)) => return verdicts,
        };
        let wanted = if needs_determinism { "terminate and are deterministic" } else { "terminate" };
        let verdicts = group.iter().map(|&id| Verdict::Yes(format!("{method}{}", self.proviso(id, wanted)))).collect();
        let depends = |id: &FunId| self.is_higher_order(*id) || self.system.holds_functions(&self.system[*id].result);
        if needs_determinism && group.iter().any(depends) {
            self.need_determinism.extend(group);
        }
        verdicts
    }

    /// Whether the methods apply to the group at all.
    fn check_reach(&self, group: &[FunId]) -> Result<(), String> {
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
        Ok(())
    }

    fn termination_proof(&mut self, group: &[FunId]) -> Result<Proof, Obstacle> {
        self.check_reach(group)?;
        let system = self.system;
        let rules = || group.iter().flat_map(|&id| &system[id].rules);
        let is_recursive = |call: &Term| call.as_function().is_some_and(|callee| self.are_recursive(group[0], callee));
        let pairs: Vec<Call> = rules()
            .flat_map(|rule| {
                calls_in(rule).into_iter().filter(|(call, _)| is_recursive(call)).map(move |(call, facts)| Call {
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
            return Err(
                format!("it calls `{name}`, which is known to terminate only on deterministic functions").into()
            );
        }
        let proof = |method: &str| Proof { method: method.to_owned(), needs_determinism: demanding.is_some() };
        if pairs.is_empty() {
            return Ok(proof("it is not recursive"));
        }

        let is_reliable = |term: &Term| {
            term.functions()
                .all(|id| !self.are_recursive(group[0], id) && (is_deterministic || Primitive::of(id).is_some()))
        };
        let descent = "every cycle of calls makes an argument smaller";
        let apart = Vec::from_iter(pairs.iter().map(|pair| pair.with_mentions_apart(system)));
        let Some(unproved) = size_change::unproved(system, self.budget, &apart, &is_reliable) else {
            return Ok(proof(descent));
        };
        let has_lost =
            pairs.iter().zip(&apart).any(|(pair, apart)| pair.call != apart.call || pair.facts != apart.facts);
        let descends_if_deterministic = has_lost
            && may_assume_determinism
            && size_change::unproved(system, self.budget, &pairs, &is_reliable).is_none();

        let nodes =
            rules().flat_map(|rule| rule.body().chain([&rule.left])).map(Term::size).fold(0, usize::saturating_add);
        let allowed = (self.termination_work / 4 * 3).min(nodes.saturating_mul(MOST_WORK_PER_NODE)).max(LEAST_WORK);
        let effort = Effort::new(self.budget, allowed);
        let outcome = self.search(group, &pairs, unproved, &effort);
        self.termination_work = self.termination_work.saturating_sub(allowed - effort.left());
        match outcome {
            Ok(method) => Ok(proof(&method)),
            Err(Obstacle::Doubt(_)) if descends_if_deterministic => {
                Ok(Proof { needs_determinism: true, ..proof(descent) })
            }
            Err(obstacle) => Err(obstacle),
        }
    }

    /// For a group in which size change has not shown that `calls[unproved]` descends.
    fn search(
        &mut self,
        group: &[FunId],
        calls: &[Call],
        unproved: usize,
        effort: &Effort,
    ) -> Result<String, Obstacle> {
        let system = self.system;
        let doubt = |this: &Self, Call { rule, call, .. }: &Call| {
            format!("nothing was found that decreases in the call `{}`", this.quote_in(rule, call))
        };
        // Plain loops come first: they are cheap, and one that only `need` goes round should be reported all the same.
        let short = |this: &mut Self, id| {
            let narrowed =
                |this: &mut Self| effort.share(WORK_FOR_SHORT_LOOPS, |effort| this.find_loop_by_narrowing(id, effort));
            this.find_loop(id).or_else(|| narrowed(this))
        };
        self.rule_out_loops(group, &doubt(self, &calls[unproved]), short)?;

        let for_long_loops = effort.left() / 10;
        let is_deterministic = |id| self.is_proved(Property::Confluence, id) && !self.is_higher_order(id);
        let left = match Program::new(system, group, is_deterministic, effort) {
            Err(_) => Vec::new(),
            Ok(program) => match effort.share(effort.left() - for_long_loops.min(effort.left()), |effort| {
                pairs::prove(&program, group, effort)
            }) {
                Ok(methods) => return Ok(self.reason(calls, &Vec::from_iter(methods))),
                Err(left) => {
                    let callee = |pair: &Rule| program.functions[&pair.right.as_function()?].original;
                    Vec::from_iter(left.iter().map(|pair| (pair.span, callee(pair))))
                }
            },
        };
        let is_left = |call: &&Call| left.contains(&(call.rule.span, call.call.as_function()));
        let stuck = [&calls[unproved]].into_iter().chain(calls).find(is_left).unwrap_or(&calls[unproved]);
        let (doubt, each) = (doubt(self, stuck), for_long_loops / group.len());
        self.rule_out_loops(group, &doubt, |this, id| {
            effort.share(each, |effort| this.find_loop_by_narrowing(id, effort))
        })?;
        Err(doubt.into())
    }

    fn rule_out_loops(
        &mut self,
        group: &[FunId],
        doubt: &str,
        find: impl Fn(&mut Self, FunId) -> Option<Verdict>,
    ) -> Result<(), Obstacle> {
        let found = Vec::from_iter(group.iter().map(|&id| self.budget.stop().map_or_else(|| find(self, id), |_| None)));
        if found.iter().all(Option::is_none) {
            return Ok(());
        }
        let verdict = |found: Option<Verdict>| found.unwrap_or_else(|| Verdict::Maybe(doubt.to_owned()));
        Err(Obstacle::Loops(found.into_iter().map(verdict).collect()))
    }

    /// For a proof by dependency pairs. It may rest on a failure, which a lazy strategy need not come to.
    fn reason(&self, calls: &[Call], methods: &[&str]) -> String {
        let reason = match methods {
            [] => "its dependency pairs form no cycle".to_owned(),
            [only] => format!("its dependency pairs are removed by {only}"),
            [others @ .., last] => format!("its dependency pairs are removed by {} and {last}", others.join(", ")),
        };
        let evaluated =
            calls.iter().flat_map(|it| it.call.arguments().iter().chain(it.facts.iter().map(|fact| &fact.0)));
        let may_fail = |part: &Term| {
            part.as_function().is_some_and(|id| !self.is_proved(Property::Completeness, id)) && !divides_safely(part)
        };
        match evaluated.flat_map(|term| term.subterms(Term::has_calls)).any(may_fail) {
            true => format!("{reason}; this assumes that arguments are evaluated first, or have values"),
            false => reason,
        }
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
        Printer::with_names(self.system, &rule.variables).abridged(&Terms(None), term, LONGEST_QUOTED_CALL)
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
