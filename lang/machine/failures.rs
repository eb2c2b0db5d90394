//! The errors of nested searches, tables and ranges.

use super::explain::{show_primitive, show_term};
use super::run::Machine;
use super::word::Word;
use crate::rules::{FunId, System};
use crate::text::{Code, Problem, Span};

fn call(machine: &Machine, system: &System, function: FunId, arguments: Word) -> String {
    show_primitive(machine, system, function, machine.store.fields(arguments))
}

/// The search `function` needs a variable in its outer term at `position`.
pub fn unbound_outer(system: &System, function: FunId, position: usize) -> Problem {
    let name = system[function].rules.iter().filter_map(|rule| rule.variables.get(position)).map(|it| &it.name).next();
    let message = format!("these brackets need the value of `{}`, which is unbound", name.map_or("_", String::as_str));
    Problem::error(Code::UnboundVariable, system[function].span, message)
        .label("it also occurs outside, so this search may not bind it")
        .hint("a character, an `int` or a `float` cannot be guessed: let an earlier goal bind it, or rename it here")
}

pub fn undecided(machine: &Machine, system: &System, function: FunId, outer_terms: Word) -> Problem {
    let message = format!("`{}` waits for a variable that nothing binds", call(machine, system, function, outer_terms));
    Problem::error(Code::UnboundVariable, system[function].span, message)
        .label("it was still undecided at the end of a derivation in brackets, in a `not` or in a table")
        .hint("add a goal that gives the variable its values")
}

/// Inside `search`, a call has met the open `table`.
pub fn cycle(machine: &mut Machine, system: &System, search: FunId, table: usize) -> Problem {
    let calls = machine.calls_since(table);
    let show =
        |&link: &Option<(FunId, Word)>| link.map_or("…".to_owned(), |(id, tuple)| call(machine, system, id, tuple));
    let calls = Vec::from_iter(calls.iter().map(show));
    let message = format!("`{}` depends on itself through {}", calls[0], system[search].control.name());
    Problem::error(Code::Cycle, system[search].span, message)
        .label("this needs all the answers of a table that is waiting for it")
        .hint(format!("the cycle is {} → {}", calls.join(" → "), calls[0]))
}

pub fn unbound_best(machine: &Machine, system: &System, function: FunId, arguments: Word) -> Problem {
    let message = format!("a value of `{}` is not ground", call(machine, system, function, arguments));
    Problem::error(Code::NoBestValue, system[function].span, message).label("its values must be compared by `<`")
}

/// Each answer is a tuple of arguments and a value.
pub fn partly_bettered(machine: &Machine, system: &System, function: FunId, answers: [[Word; 2]; 2]) -> Problem {
    let [worse, better] = answers.map(|[arguments, value]| {
        format!("{} = {}", call(machine, system, function, arguments), show_term(machine, system, value))
    });
    Problem::error(Code::NoBestValue, system[function].span, format!("`{worse}` holds only in part"))
        .label(format!("`{better}` is better for some of those arguments"))
        .hint("call it with those arguments bound, or let a condition of the general equation give them values")
}

const GIVE_A_RANGE: &str = "give it a range, as in `X in -100..100`";

pub fn no_lowest_value(query: Span) -> Problem {
    Problem::error(Code::UnboundVariable, query, "`label` has come to an `int` that has no lowest value")
        .hint(GIVE_A_RANGE)
}

pub fn unbounded(system: &System, search: FunId) -> Problem {
    Problem::error(Code::UnboundVariable, system[search].span, "an `int` is left with a range that has no end")
        .label("each derivation here must end with values for its constrained variables")
        .hint(GIVE_A_RANGE)
}

pub fn unbound_objective(system: &System, search: FunId) -> Problem {
    Problem::error(Code::NoBestValue, system[search].span, "the objective of this search holds an unbound variable")
        .hint("let a goal bind it, or give it a range")
}
