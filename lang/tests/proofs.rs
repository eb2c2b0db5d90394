//! Hagiya's theorem: on Horn clauses, LF search gives the machine's answers in the machine's order.

use super::generate::Tape;
use super::{for_all, load, run};
use crate::{Options, Outcome, services};

fn term(tape: &mut Tape, depth: usize) -> String {
    match tape.below(if depth == 0 { 6 } else { 9 }) {
        kind @ 0..=5 => ["a", "X", "Y", "Z", "b", "X"][kind].to_owned(),
        6 | 7 => format!("f({})", term(tape, depth - 1)),
        _ => format!("g({}, {})", term(tape, depth - 1), term(tape, depth - 1)),
    }
}

fn atom(tape: &mut Tape, relation: usize) -> String {
    format!("p{relation}({}, {})", term(tape, 2), term(tape, 1))
}

#[test]
fn lf_search_is_sld_resolution() {
    let compared = std::cell::Cell::new(0);
    for_all(300, |tape| {
        let mut text = "data i = new. constructor. a. b. f(X:i). g(X,Y:i). end.\n".to_owned();
        for relation in 0..3 {
            text += &format!("relation p{relation}(A,B:i).\n");
            for clause in 0..1 + tape.below(3) {
                let premise = |tape: &mut Tape| {
                    let callee = tape.below(relation + 1);
                    atom(tape, callee)
                };
                let premises: Vec<String> =
                    (0..tape.below(1 + clause + relation.min(1))).map(|_| premise(tape)).collect();
                text += &format!(
                    "  {}{}{}.\n",
                    atom(tape, relation),
                    if premises.is_empty() { "" } else { " where " },
                    premises.join(", ")
                );
            }
            text += "end.\n";
        }
        let (program, asked) = (load(&text), format!("(X, Y) when p2({}, Y)", term(tape, 1)));
        let options = Options { duplicates: true, answers: Some(8), steps: Some(300), ..Options::default() };
        let (expected, outcome) = run(&program, &asked, &options);
        let mut found = Vec::new();
        let (ending, _) = services::proofs(&program.query(&asked).unwrap(), &options, |answer, proof| {
            found.push(answer.clone());
            proof.starts_with("p2-")
        })
        .unwrap();
        let common = if outcome == Outcome::StepLimit || ending == Outcome::StepLimit {
            found.len().min(expected.len())
        } else {
            usize::MAX
        };
        assert!(
            found.iter().take(common).eq(expected.iter().take(common)),
            "{text}?- {asked}.\n{found:?}\n{expected:?}"
        );
        compared.set(compared.get() + found.len());
    });
    assert!(compared.get() > 200, "too few answers to test anything");
}
