//! The answers of a query over relations, each with its proof.

use super::horn::{Translation, is_relation_call};
use super::print::Printer;
use super::reconstruct::UNKNOWN_LEVEL;
use super::search::Search;
use super::signature::{Signature, constant_of};
use crate::driver::{Answer, Halt, Meter, Options, Outcome, Session, Stats};
use crate::lambda::terms::{Env, Value, Values};
use crate::lambda::unify::Unifier;
use crate::rules::{Goal, Query, System, Term};
use crate::text::{Code, Problem};

/// Gives each answer of `query` to `report`, which may stop the search, with its proof. Then says how it ended.
pub fn prove_answers(
    system: &System,
    query: &Query,
    options: &Options,
    report: &mut dyn FnMut(Answer) -> bool,
) -> Result<(Outcome, Stats), Problem> {
    if let Some(search) = system.nested_searches(query.terms()).first().map(|&id| &system[id]) {
        let problem = Problem::error(
            Code::Unsupported,
            query.span,
            format!("`--proof` cannot prove with {}", search.control.name()),
        );
        return Err(problem.also(search.span, "the query may come to this"));
    }
    let (mut goals, mut shown) = (query.goals.clone(), vec![query.value.clone()]);
    // `?- p(X).` asks for the value of a relation, which is `true` where it holds.
    if is_relation_call(system, &query.value) {
        goals.push(Goal::holds(query.value.clone()));
        shown[0] = Term::boole(true);
    }
    shown.extend(query.shown().map(|(id, _)| Term::variable(id)));
    let mut translation = Translation::new(system, query.span)?;
    let family = translation.query(query, &shown, &goals)?;
    let signature = &translation.signature;

    let mut unifier = Unifier::for_dependent_types();
    let term = unifier.heap.eval(&signature.expr(translation.term), &Env::default());
    let unknowns: Values = shown.iter().map(|_| unifier.heap.variable(UNKNOWN_LEVEL, term.clone().into())).collect();
    let goal = unifier.heap.rigid(signature[family].symbol.clone(), unknowns.clone());

    let present = |unifier: &mut Unifier, proof: &Value, meter: &Meter| {
        let terms = Vec::from_iter(unknowns.iter().map(|unknown| translation.read_back(&mut unifier.heap, unknown)));
        Ok(Answer::of_terms(system, query, &terms, meter)?.with_proof(show_proofs(signature, unifier, proof, meter)?))
    };
    let search = Search::new(signature, unifier, (goal, query.span), false, Box::new(present));
    let mut session = Session::new(Box::new(search), options.clone());
    loop {
        match session.next_answer().map(&mut *report) {
            Ok(true) => {}
            Err(Halt::Error(problem)) => return Err(*problem),
            Err(Halt::Limit(outcome)) => return Ok((outcome, session.meter.stats)),
            Ok(false) | Err(Halt::NeedsBinders) => return Ok((Outcome::AnswerLimit, session.meter.stats)),
        }
    }
}

/// The proof of the query is its one clause applied to the proofs of its goals, the last first.
fn show_proofs(signature: &Signature, unifier: &mut Unifier, proof: &Value, meter: &Meter) -> Result<String, Halt> {
    let whole = unifier.heap.whnf(proof);
    let implicit = constant_of(&whole).map_or(0, |id| signature[id].implicit);
    let (mut printer, longest) = (Printer::new(signature, unifier), (meter.memory() / 4) as usize);
    let proofs: Option<Vec<String>> =
        whole.arguments[implicit..].iter().rev().map(|part| printer.show(part, None, longest)).collect();
    proofs.map(|proofs| proofs.join(", ")).ok_or(Halt::Limit(Outcome::MemoryLimit))
}
