//! Higher-order unification, judged by a normaliser that shares nothing with it.

use super::equivalence::checked;
use super::generate::Tape;
use super::{for_all, for_many, load, run};
use crate::rules::{Head, Substitution, Term};
use crate::{Answer, Options, Outcome, Program, Search};

const SIGNATURE: &str = "data i = new. constructor. a. b. f(X:i). g(X,Y:i). h(F:i -> i). end.";

fn shift(term: &Term, by: isize, cutoff: usize) -> Term {
    match *term.head() {
        Head::Bound(index) if index >= cutoff => Term::leaf(Head::Bound(index.checked_add_signed(by).unwrap())),
        Head::Lambda(_) => term.map_arguments(|body| shift(body, by, cutoff + 1)),
        _ => term.map_arguments(|argument| shift(argument, by, cutoff)),
    }
}

fn substitute(term: &Term, index: usize, value: &Term) -> Term {
    match *term.head() {
        Head::Bound(own) if own == index => shift(value, index as isize + 1, 0),
        Head::Lambda(_) => term.map_arguments(|body| substitute(body, index + 1, value)),
        _ => term.map_arguments(|argument| substitute(argument, index, value)),
    }
}

/// The β-normal form, by substitution on de Bruijn terms.
fn normal(term: &Term) -> Term {
    let term = term.map_arguments(normal);
    match (term.head(), term.arguments()) {
        (Head::Apply, [only]) => only.clone(),
        (Head::Apply, [function, first, rest @ ..]) if matches!(function.head(), Head::Lambda(_)) => {
            normal(&term.with_arguments([&[shift(&substitute(function.argument(0), 0, first), -1, 0)], rest].concat()))
        }
        _ => term,
    }
}

/// A term over `names`, in which each of `unknowns` is applied to two arguments.
fn term(tape: &mut Tape, names: &[String], unknowns: &[&str], is_pattern: bool, depth: usize) -> String {
    let kind = tape.below(if depth == 0 { 4 } else { 10 });
    let mut part = |names: &[String], unknowns| term(tape, names, unknowns, is_pattern, depth - 1);
    match kind {
        0 => (*tape.pick(&["a", "b"])).to_owned(),
        1..=3 => tape.pick(names).clone(),
        4 => format!("f({})", part(names, unknowns)),
        5 => format!("h(\\z{depth}. {})", part(&[names, &[format!("z{depth}")]].concat(), unknowns)),
        7.. if !unknowns.is_empty() => {
            let (first, step) = (tape.below(names.len()), 1 + tape.below(names.len() - 1));
            let other = if is_pattern {
                names[(first + step) % names.len()].clone()
            } else {
                term(tape, names, &[], true, depth - 1)
            };
            format!("{}({}, {other})", tape.pick(unknowns), names[first])
        }
        _ => format!("g({}, {})", part(names, unknowns), part(names, unknowns)),
    }
}

/// `F` and `G` are the first two variables of what this gives.
fn problem(program: &Program, left: &str, right: &str) -> (String, [Term; 2]) {
    let text = format!(
        "(F, G) when (F : i -> i -> i) = F, (G : i -> i -> i) = G, (\\x:i y:i w:i. {left}) = (\\x y w. {right})"
    );
    let sides = checked(program, &text).goals[2].terms().into_iter().cloned().collect::<Vec<_>>();
    (text, sides.try_into().unwrap())
}

fn solution(program: &Program, pair: &str) -> Substitution {
    checked(program, pair).value.shifted(2).arguments().iter().cloned().enumerate().collect()
}

/// Every unifier makes the sides equal. An escaped name would not parse back, and so fails too.
fn unifiers(program: &Program, left: &str, right: &str) -> (Vec<Answer>, Outcome) {
    let (text, sides) = problem(program, left, right);
    let (answers, outcome) = run(
        program,
        &text,
        &Options { search: Search::Breadth, steps: Some(20_000), answers: Some(300), ..Options::default() },
    );
    for answer in answers.iter().filter(|answer| answer.constraints().next().is_none()) {
        let unifier = solution(program, answer.value());
        assert!(
            normal(&unifier.instantiate(&sides[0])) == normal(&unifier.instantiate(&sides[1])),
            "{text} gives {answer}"
        );
    }
    (answers, outcome)
}

#[test]
fn unifiers_unify() {
    let (program, names) = (load(SIGNATURE), ["x", "y", "w"].map(String::from));
    let unified = std::cell::Cell::new(0);
    for_all(400, |tape| {
        let is_pattern = !tape.one_in(3);
        let [left, right] = [3, 2].map(|depth| term(tape, &names, &["F", "G"], is_pattern, depth));
        let (answers, _) = unifiers(&program, &left, &right);
        assert!(
            !is_pattern || answers.len() <= 1 && answers.iter().all(|answer| answer.constraints().next().is_none()),
            "{left} = {right} gives {answers:?}"
        );
        unified.set(unified.get() + usize::from(!answers.is_empty()));
    });
    assert!(unified.get() > 40, "too few problems had a unifier to test anything");
}

#[test]
fn a_known_solution_is_an_instance_of_an_answer() {
    let (program, names) = (load(SIGNATURE), ["x", "y", "w"].map(String::from));
    for_many(300, |tape| {
        let is_pattern = !tape.one_in(3);
        let left = term(tape, &names, &["F", "G"], is_pattern, 3);
        let known = [(); 2].map(|()| format!("(\\p q. {})", term(tape, &["p", "q"].map(String::from), &[], true, 2)));
        let right = left.replace("F(", &format!("{}(", known[0])).replace("G(", &format!("{}(", known[1]));
        let (answers, outcome) = unifiers(&program, &left, &right);
        let is_instance = |answer: &Answer| {
            !run(&program, &format!("{} = ({}, {})", answer.value(), known[0], known[1]), &Options::default())
                .0
                .is_empty()
        };
        assert!(outcome != Outcome::Exhausted || answers.iter().any(is_instance), "{left} = {right} gives {answers:?}");
        outcome == Outcome::Exhausted
    });
}

#[test]
fn no_name_escapes_its_scope() {
    let (program, names) = (load(SIGNATURE), ["x", "y"].map(String::from));
    for_all(200, |tape| {
        let body = term(tape, &names, &[], true, 3);
        let is_closed = !body.contains('y');
        let (answers, _) = run(
            &program,
            &format!("forall x:i. exists X. forall y:i. exists Y. {{ X = f(Y), Y = {body} }}"),
            &Options::default(),
        );
        assert_eq!(answers.len(), usize::from(is_closed), "{body}");
    });
}
