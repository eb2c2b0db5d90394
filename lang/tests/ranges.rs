//! Constraints against brute force on small ranges: no solution is lost, invented or given twice.
//!
//! The reference is the same goal on values, which no propagator sees.

use super::generate::Tape;
use super::{for_all, for_many, load, machines, run};
use crate::{Options, Outcome, Program, Search};

const NAMES: [&str; 3] = ["X", "Y", "Z"];
const PROGRAM: &str = "import constraints. import lists. import search.
    function gap(A,B:I):I where I:integral. gap(A, B) = if A < B then B - A else A - B. end.
    function only-small(A:I):boole where I:integral. only-small(A) = A > 0 where A < 3. end.";

struct Model<'t> {
    tape: &'t mut Tape,
    is_signed: bool,
}

impl Model<'_> {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.tape.below(choices.len())]
    }

    fn numeral(&mut self) -> String {
        format!("({})", self.tape.below(7) as i64 - if self.is_signed { 3 } else { 0 })
    }

    fn list(&mut self, most: usize) -> String {
        let count = 1 + self.tape.below(most);
        format!("[{}]", Vec::from_iter((0..count).map(|_| self.term(1))).join(", "))
    }

    fn position(&mut self) -> String {
        let name = self.pick(&NAMES);
        format!("to-number({name})")
    }

    fn term(&mut self, depth: usize) -> String {
        let kind = self.tape.below(if depth == 0 { 4 } else { 14 });
        let inner = depth.saturating_sub(1);
        match kind {
            0..3 => NAMES[kind].to_owned(),
            3 => self.numeral(),
            4..9 => {
                format!("({} {} {})", self.term(inner), self.pick(&["+", "-", "*", "div", "mod"]), self.term(inner))
            }
            9 => format!("{}({}, {})", self.pick(&["min", "max", "gap"]), self.term(inner), self.term(inner)),
            10 => format!("abs({})", self.term(inner)),
            11 if self.tape.below(2) == 0 => format!("({} ^ {})", self.term(0), self.position()),
            11 => format!("({} ^ {})", self.term(inner), self.tape.below(5)),
            12 => format!("element({}, [{}, {}, {}])", self.position(), self.term(0), self.term(0), self.term(0)),
            _ => format!("(if {} then {} else {})", self.test(0), self.term(0), self.term(0)),
        }
    }

    fn test(&mut self, depth: usize) -> String {
        match self.tape.below(if depth == 0 { 1 } else { 8 }) {
            0..3 => {
                let (left, operator) = (self.term(depth), self.pick(&["<", "<=", ">", ">=", "==", "/="]));
                format!("({left} {operator} {})", self.term(depth.min(1)))
            }
            3..6 => format!("({} {} {})", self.test(depth - 1), self.pick(&["or", "or", "and"]), self.test(depth - 1)),
            6 => format!("not({})", self.test(depth - 1)),
            _ => format!("only-small({})", self.term(0)),
        }
    }

    fn goal(&mut self) -> String {
        let task = |this: &mut Self| format!("{}, abs({})", this.term(0), this.term(0));
        match self.tape.below(14) {
            0..5 => self.test(2),
            5 | 6 => {
                let (left, operator, right) = (self.term(2), self.pick(&["=", "=", "\\="]), self.term(1));
                // On values, `t + 4 \= 2` holds though `t` has no value. On ranges it does not.
                let may_fail =
                    |side: &String| ["div", "mod", "element", "to-number"].iter().any(|it| side.contains(it));
                let is_lazy = operator != "=" && [&left, &right].into_iter().any(|it| it.contains('+') && may_fail(it));
                let forced = if is_lazy { format!("!_ = ({left}, {right}), ") } else { String::new() };
                format!("{forced}{left} {operator} {right}")
            }
            7 => format!("all-different([{}, {}, {}])", self.term(0), self.term(0), self.term(0)),
            8 => format!("count({}, [X, Y, {}]) = {}", self.term(0), self.term(0), self.tape.below(3)),
            9 => format!("no-overlap([({}), ({})])", task(self), task(self)),
            10 => format!("cumulative([({}, 1), ({}, 2), ({}, 1)], 2)", task(self), task(self), task(self)),
            11 => "circuit([to-number(X), to-number(Y), to-number(Z)])".to_owned(),
            12 => {
                let rows = Vec::from_iter((0..6).map(|_| format!("[{}, {}]", self.numeral(), self.numeral())));
                format!("allowed([{}, {}], [{}])", self.term(0), self.term(0), rows.join(", "))
            }
            _ => format!("label({})", self.list(2)),
        }
    }

    /// The same solutions as constraints, and by trying all values.
    fn goals(&mut self) -> [String; 2] {
        let (mut ranged, mut tried) = (Vec::new(), Vec::new());
        for name in NAMES {
            let low = self.tape.below(4) as i64 - if self.is_signed { 3 } else { 0 };
            let (high, ty) = (low + self.tape.below(6) as i64, if self.is_signed { "int" } else { "number" });
            // A range that starts wide has lists for its holes, and computes without machine integers.
            match self.tape.below(6) {
                0 => ranged.extend([format!("{name} in {low}..10 ^ 20 + 1"), format!("({name} : {ty}) <= {high}")]),
                _ => ranged.push(format!("({name} : {ty}) in {low}..{high}")),
            }
            tried.push(format!("member(!{name}, range(({low} : {ty}), {high}))"));
        }
        let late = Vec::from_iter(ranged.extract_if(.., |goal| goal.contains("<=")));
        let goals = Vec::from_iter((0..1 + self.tape.below(2)).map(|_| self.goal()));
        // On a wide range these would be tried value by value, or be too large.
        let is_wary = goals.iter().any(|goal| ["label", " or ", " and ", "^"].iter().any(|part| goal.contains(part)));
        let ranged = if is_wary { [ranged, late, goals.clone()] } else { [ranged, goals.clone(), late] };
        [ranged.concat().join(", "), [tried, goals].concat().join(", ")]
    }
}

/// `None` if the steps run out while a range is still wide, where bounds may creep, or in labelling a power of two ranges.
fn values(program: &Program, query: &str, options: &Options) -> Option<Vec<String>> {
    let is_wide = query.contains("10 ^ 20");
    let (answers, outcome) =
        run(program, query, &Options { steps: Some(if is_wide { 10_000 } else { 500_000 }), ..options.clone() });
    let is_slow = query.contains("label") && NAMES.iter().any(|name| query.contains(&format!("{name} ^ to-number")));
    assert!(is_wide || is_slow || outcome == Outcome::Exhausted, "{query}\n{options:?}");
    let mut values = Vec::from_iter(answers.iter().map(|answer| answer.value().to_owned()));
    values.sort();
    (outcome == Outcome::Exhausted).then_some(values)
}

fn base() -> Options {
    Options { duplicates: true, ..Options::default() }
}

#[test]
fn a_random_model_has_just_the_solutions_of_brute_force() {
    let program = load(PROGRAM);
    let searches = [Search::Breadth, Search::Fair].map(|search| Options { search, ..base() });
    let settings = Vec::from_iter(machines(&base()).into_iter().chain(searches));
    for_many(400, |tape| {
        let (options, is_signed) = (&settings[tape.below(settings.len())], tape.below(2) == 0);
        let [ranged, tried] = Model { tape, is_signed }.goals();
        let mut wanted = values(&program, &format!("(X, Y, Z) when {tried}"), &base()).unwrap();
        wanted.dedup();
        let count = vec![wanted.len().to_string()];
        [(format!("(X, Y, Z) when {ranged}"), wanted), (format!("length([X when {ranged}])"), count)].into_iter().all(
            |(query, wanted)| {
                values(&program, &query, options)
                    .map(|found| assert_eq!(found, wanted, "{query}\n{options:?}"))
                    .is_some()
            },
        )
    });
}

#[test]
fn the_best_answer_is_the_best_of_all() {
    let program = load(PROGRAM);
    for_many(150, |tape| {
        let (options, is_signed) = (&machines(&base())[tape.below(4)], tape.below(2) == 0);
        let (word, best) = [("minimizing", "minimum"), ("maximizing", "maximum")][tape.below(2)];
        let mut model = Model { tape, is_signed };
        let ([ranged, tried], objective) = (model.goals(), model.term(2));
        let wanted = values(&program, &format!("{best}([{objective} when {tried}])"), &base()).unwrap();
        let query = format!("{objective} when {ranged} {word} {objective}");
        values(&program, &query, options).map(|found| assert_eq!(found, wanted, "{query}\n{options:?}")).is_some()
    });
}

/// Foresight does not look into a call.
#[test]
fn foresight_keeps_the_answers_of_narrowing_and_their_order() {
    let program = load("function same(N:number):number. same(N) = N. end.");
    for_all(200, |tape| {
        let term = |tape: &mut Tape| {
            let operand = |tape: &mut Tape| ["X", "Y", "X", "Y", "2", "3"][tape.below(6)];
            format!("{} {} {}", operand(tape), ["+", "*", "-"][tape.below(3)], operand(tape))
        };
        let (first, total, second) = (term(tape), tape.below(9), term(tape));
        let later = format!("{second} {} {}", ["=", "<", ">"][tape.below(3)], tape.below(7));
        let options = Options { steps: Some(3000), ..Options::default() };
        let answers = |left: &str, between: &str| {
            let (answers, outcome) =
                run(&program, &format!("(X, Y) when {left} = {total}, {between}{later}"), &options);
            (Vec::from_iter(answers.iter().map(|answer| answer.value().to_owned())), outcome)
        };
        let ((found, _), (plain, outcome)) = (answers(&first, ""), answers(&format!("same({first})"), "true, "));
        let common =
            if outcome == Outcome::Exhausted { found.len().max(plain.len()) } else { found.len().min(plain.len()) };
        assert_eq!(found.get(..common), plain.get(..common), "{first} = {total}, {later}");
    });
}
