//! Relations as an LF signature, so that an answer comes with its proof (Hagiya, section 5).
//!
//! LF has no polymorphism, so all data has the one type `term`. The program has been type-checked already.

use std::fmt::Write;

use indexmap::{IndexMap, IndexSet};

use super::lexer::tokens;
use super::loader::{Event, Goal, Prover};
use super::parser::Parser;
use super::print::Printer;
use super::search::Search;
use super::signature::{Signature, constant_of};
use crate::driver::{Answer, Halt, Meter, Options, Outcome, Session, Stats};
use crate::lambda::terms::Value;
use crate::lambda::unify::Unifier;
use crate::rules::{self, FunctionKind, Head, Query, System, Term};
use crate::stack::deep;
use crate::text::{Code, FileId, Problem, Source, Span};

/// Numerals are written in unary.
const LARGEST_NUMERAL: usize = 10_000;
const PREAMBLE: &str = "term : type.\nequal : term -> term -> prop.\nrefl : equal X X.\n";

struct Translation<'a> {
    system: &'a System,
    /// The LF name of each constructor, character and relation, with its arity.
    names: IndexMap<(Head, usize), String>,
    taken: IndexSet<String>,
    clauses: String,
}

impl Translation<'_> {
    fn fresh(&mut self, stem: &str) -> String {
        let mut name = stem.to_owned();
        while !self.taken.insert(name.clone()) {
            name.push('\'');
        }
        name
    }

    fn name(&mut self, head: &Head, arity: usize) -> String {
        let stem = match head {
            Head::Constructor(id) if self.system[*id].name.is_empty() => format!("tuple{arity}"),
            Head::Constructor(id) => self.system[*id].name.replace('"', "'"),
            Head::Function(id) => self.system[*id].name.clone(),
            Head::Character(character) => format!("char{}", u32::from(*character)),
            _ => String::new(),
        };
        if !self.names.contains_key(&(head.clone(), arity)) {
            let name = self.fresh(&stem);
            self.names.insert((head.clone(), arity), name);
        }
        self.names[&(head.clone(), arity)].clone()
    }

    fn term(&mut self, term: &Term, text: &mut String) -> Result<(), &'static str> {
        let closing = match term.head() {
            Head::Variable(id) => return write!(text, " V{id}").map_err(|_| ""),
            Head::Numeral(zero, count) | Head::Plus(zero, count) => {
                let count = usize::try_from(count)
                    .ok()
                    .filter(|&count| count <= LARGEST_NUMERAL)
                    .ok_or("a numeral is too large to write in unary")?;
                *text += &format!(" ({}", self.name(&Head::Constructor(self.system.successor(*zero)), 1)).repeat(count);
                text.extend(
                    term.arguments().is_empty().then(|| format!(" {}", self.name(&Head::Constructor(*zero), 0))),
                );
                count
            }
            Head::Constructor(_) | Head::Character(_) => {
                write!(text, " ({}", self.name(term.head(), term.arguments().len())).map_or(0, |()| 1)
            }
            _ => return Err("this uses a function, and only relations on first-order data have proof terms"),
        };
        deep(|| term.arguments().iter().try_for_each(|argument| self.term(argument, text)))?;
        text.extend(std::iter::repeat_n(')', closing));
        Ok(())
    }

    fn atom(&mut self, goal: &rules::Goal) -> Result<Option<String>, &'static str> {
        let (mut text, arguments) = match goal {
            rules::Goal::Exists(_) => return Ok(None),
            rules::Goal::Equal(call, value)
                if value.as_boole() == Some(true)
                    && call.as_function().is_some_and(|id| self.system[id].kind == FunctionKind::Relation) =>
            {
                (self.name(call.head(), call.arguments().len()), call.arguments().to_vec())
            }
            rules::Goal::Equal(left, right) => ("equal".to_owned(), vec![left.clone(), right.clone()]),
            _ => return Err("this has `\\=`, `forall` or `=>`, and only Horn clauses are translated"),
        };
        arguments.iter().try_for_each(|argument| self.term(argument, &mut text))?;
        Ok(Some(text))
    }

    fn clause(&mut self, name: &str, head: &str, conditions: &[rules::Goal], span: Span) -> Result<(), Problem> {
        let premises = conditions
            .iter()
            .filter_map(|goal| self.atom(goal).transpose())
            .collect::<Result<Vec<_>, _>>()
            .map_err(|reason| refusal(span, reason))?;
        let name = self.fresh(name);
        self.clauses += &format!(
            "{name} : {head}{}.\n",
            premises.iter().map(|premise| format!(" <- {premise}")).collect::<String>()
        );
        Ok(())
    }

    /// The signature, and the goal that stands for the query.
    fn translate(&mut self, query: &Query, goals: &[rules::Goal], value: &Term) -> Result<(String, String), Problem> {
        let mut goal = "query".to_owned();
        let shown = [value.clone()].into_iter().chain(query.shown().map(|(id, _)| Term::variable(id)));
        shown
            .into_iter()
            .try_for_each(|term| self.term(&term, &mut goal))
            .map_err(|reason| refusal(query.span, reason))?;
        self.clause("by", &goal, goals, query.span)?;
        let system = self.system;
        for relation in system.reachable(query.terms()) {
            for (rule, number) in system[relation].rules.iter().zip(1..) {
                let head = self
                    .atom(&rules::Goal::holds(rule.left.clone()))
                    .map_err(|reason| refusal(rule.span, reason))?
                    .unwrap_or_default();
                self.clause(&format!("{}-{number}", system[relation].name), &head, &rule.conditions, rule.span)?;
            }
        }
        let declare = |name: &str, arity, result| format!("{name} : {}{result}.\n", "term -> ".repeat(arity));
        let declarations = self.names.iter().map(|((head, arity), name)| {
            declare(name, *arity, if let Head::Function(_) = head { "prop" } else { "term" })
        });
        let arity = 1 + query.shown().count();
        let signature = format!(
            "{PREAMBLE}{}{}{}",
            declare("query", arity, "prop"),
            declarations.collect::<String>(),
            self.clauses
        );
        Ok((signature, format!("query{}", (0..arity).map(|index| format!(" A{index}")).collect::<String>())))
    }

    fn read_back(&self, signature: &Signature, unifier: &mut Unifier, value: &Value) -> Term {
        let value = unifier.heap.whnf(value);
        let known = constant_of(&value).and_then(|id| self.names.iter().find(|(_, name)| **name == signature[id].name));
        let arguments =
            deep(|| value.arguments.iter().map(|argument| self.read_back(signature, unifier, argument)).collect());
        match known {
            Some(((Head::Constructor(id), _), _)) => self.system.construct(*id, arguments),
            Some(((head, _), _)) => Term::leaf(head.clone()),
            None => Term::variable(value.identity()),
        }
    }
}

fn refusal(span: Span, reason: &str) -> Problem {
    Problem::error(Code::Unsupported, span, "`--proof` needs a query over relations alone").label(reason)
}

/// Gives each answer of `query` to `report`, which may stop the search, with its proof. Then says how it ended.
pub fn prove_answers(
    system: &System,
    query: &Query,
    options: &Options,
    report: &mut dyn FnMut(Answer) -> bool,
) -> Result<(Outcome, Stats), Problem> {
    let taken = ["term", "type", "prop", "equal", "refl", "query"].map(str::to_owned).into();
    let mut translation = Translation { system, names: IndexMap::new(), taken, clauses: String::new() };
    // `?- p(X).` asks for the value of a relation, which is `true` where it holds.
    let is_atom = query.value.as_function().is_some_and(|id| system[id].kind == FunctionKind::Relation);
    let goals: Vec<rules::Goal> =
        query.goals.iter().cloned().chain(is_atom.then(|| rules::Goal::holds(query.value.clone()))).collect();
    let (text, goal) =
        translation.translate(query, &goals, &if is_atom { Term::boole(true) } else { query.value.clone() })?;

    let (mut prover, mut fault) = (Prover::new(options.clone(), false, false), None);
    _ = prover.load(&Source::new("<signature>", text), &mut |event| {
        if let Event::Diagnostic(diagnostic) = event {
            fault = Some(diagnostic);
        }
        Ok(())
    });
    let goal = tokens(FileId::default(), &goal)
        .and_then(|tokens| prover.goal(&Parser::new(tokens).lone_goal(&prover.signature)?, &[]));
    let (Ok(Goal { unifier, ty, variables, .. }), None) = (goal, &fault) else {
        return Err(refusal(query.span, fault.as_ref().map_or("it has no translation", |fault| fault.message())));
    };
    let signature = &prover.signature;
    let present = |unifier: &mut Unifier, proof: &Value, meter: &Meter| {
        let mut printer = rules::print::Printer::new(system);
        let terms: Vec<Term> =
            variables.iter().map(|(_, variable, _)| translation.read_back(signature, unifier, variable)).collect();
        let mut texts = terms
            .iter()
            .map(|term| meter.show(&mut printer, &rules::print::Terms(None), term))
            .collect::<Result<Vec<_>, _>>()?;
        // The proof of the query is `by` applied to those of its goals, the last first.
        let whole = unifier.heap.whnf(proof);
        let (mut printer, parts) = (
            Printer::new(signature, unifier),
            &whole.arguments[constant_of(&whole).map_or(0, |id| signature[id].implicit)..],
        );
        let proofs = parts
            .iter()
            .rev()
            .map(|part| printer.show(part, None, (meter.memory() / 4) as usize))
            .collect::<Option<Vec<_>>>()
            .ok_or(Halt::Limit(Outcome::MemoryLimit))?;
        Ok(Answer::new(
            texts.remove(0),
            query.shown().map(|(_, variable)| variable.name.clone()).zip(texts).collect(),
            Vec::new(),
        )
        .with_proof(proofs.join(", ")))
    };
    let mut session = Session::new(
        Box::new(Search::new(signature, unifier, (ty, query.span), false, Box::new(present))),
        options.clone(),
    );
    loop {
        match session.next_answer().map(&mut *report) {
            Ok(true) => {}
            Err(Halt::Error(problem)) => return Err(*problem),
            Err(Halt::Limit(outcome)) => return Ok((outcome, session.meter.stats)),
            Ok(false) | Err(Halt::NeedsBinders) => return Ok((Outcome::AnswerLimit, session.meter.stats)),
        }
    }
}
