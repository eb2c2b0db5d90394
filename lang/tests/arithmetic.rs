//! `int` against big integers and `float` against the processor's, near the edges of each form that a value can take.

use std::fmt::Display;

use dashu_int::IBig;
use dashu_int::ops::{Abs, RemEuclid};

use super::generate::Tape;
use super::{binder_engines, for_all, load, run, variants};
use crate::rules::Float;
use crate::{Options, Outcome, Strategy};

const ROWS: usize = 12;
const VARIABLES: [&str; 3] = ["A", "B", "C"];

trait Model: Clone + Display + PartialOrd {
    const TYPE: &str;
    /// Each with `#` for its first operand, and `@` for its second.
    const FORMS: &[&str];

    fn draw(tape: &mut Tape) -> Self;
    fn apply(form: &str, left: &Self, right: &Self) -> Option<Self>;
}

impl Model for IBig {
    const TYPE: &str = "int";
    const FORMS: &[&str] = &["# + @", "# - @", "# * @", "# div @", "# mod @", "-#", "abs(#)", "# ^ 2", "# ^ 5"];

    fn draw(tape: &mut Tape) -> IBig {
        let edge = IBig::ONE << *tape.pick(&[0, 1, 3, 16, 29, 31, 32, 57, 58, 59, 62, 63, 64, 128]);
        (edge + tape.below(5) - 2) * *tape.pick(&[1, -1])
    }

    fn apply(form: &str, left: &IBig, right: &IBig) -> Option<IBig> {
        let remainder =
            || (!right.is_zero()).then(|| IBig::from((left * right.signum()).rem_euclid(right)) * right.signum());
        Some(match form {
            "# + @" => left + right,
            "# - @" => left - right,
            "# * @" => left * right,
            "# div @" => (left - remainder()?) / right,
            "# mod @" => remainder()?,
            "-#" => -left,
            "abs(#)" => left.abs(),
            "# ^ 2" => left.pow(2),
            _ => left.pow(5),
        })
    }
}

impl Model for Float {
    const TYPE: &str = "float";
    const FORMS: &[&str] =
        &["# + @", "# - @", "# * @", "# / @", "-#", "abs(#)", "sqrt(#)", "# ^ 3", "atan2(#, @)", "to-float(floor(#))"];

    fn draw(tape: &mut Tape) -> Float {
        let exponent = 1023 + *tape.pick(&[0, 1, -1, 5, -32, 32, 52, -63, -64, 58, 63, 64, 65, 600, -600, 1023, -1023]);
        let fraction =
            if tape.one_in(3) { 0 } else { (0..7).fold(0, |bits, _| bits << 8 | tape.below(256) as u64) >> 4 };
        Float::new(f64::from_bits((exponent as u64) << 52 | fraction) * *tape.pick(&[1.0, 1.0, -1.0])).unwrap()
    }

    fn apply(form: &str, left: &Float, right: &Float) -> Option<Float> {
        let (left, right) = (left.get(), right.get());
        Float::new(match form {
            "# + @" => left + right,
            "# - @" => left - right,
            "# * @" => left * right,
            "# / @" => left / right,
            "-#" => -left,
            "abs(#)" => left.abs(),
            "sqrt(#)" => left.sqrt(),
            "# ^ 3" => left * left * left,
            "atan2(#, @)" => left.atan2(right),
            _ => left.floor(),
        })
    }
}

/// A term, and its value in each row.
fn term<M: Model>(tape: &mut Tape, rows: &[[M; 3]], depth: usize) -> (String, Vec<Option<M>>) {
    if depth == 0 || tape.one_in(6) {
        let (column, constant) = (tape.below(VARIABLES.len() + 1), M::draw(tape));
        let text = VARIABLES.get(column).map_or(format!("({constant} : {})", M::TYPE), |name| name.to_string());
        return (text, rows.iter().map(|row| Some(row.get(column).unwrap_or(&constant).clone())).collect());
    }
    let (form, left) = (*tape.pick(M::FORMS), term(tape, rows, depth - 1));
    let right = if form.contains('@') { term(tape, rows, depth - 1) } else { left.clone() };
    let values = left.1.iter().zip(&right.1).map(|(left, right)| M::apply(form, left.as_ref()?, right.as_ref()?));
    (format!("({})", form.replace('#', &left.0).replace('@', &right.0)), values.collect())
}

/// Each row gives one answer, or none if a term has no value there.
fn engines_follow<M: Model>(tape: &mut Tape) {
    let rows = Vec::from_iter((0..ROWS).map(|_| [(); 3].map(|()| M::draw(tape))));
    let ((left, lefts), (right, rights)) = (term(tape, &rows, 3), term(tape, &rows, 2));
    let answer = |(index, (left, right)): (usize, (&Option<M>, &Option<M>))| {
        let (left, right) = (left.as_ref()?, right.as_ref()?);
        Some(format!("({index}, ({left}, {right}, {}, {}, {}))", left < right, left >= right, left == right))
    };
    let expected = Vec::from_iter(lefts.iter().zip(&rights).enumerate().filter_map(answer));
    let facts =
        String::from_iter(rows.iter().enumerate().map(|(index, [a, b, c])| format!("row({index}, {a}, {b}, {c}). ")));
    let ty = M::TYPE;
    let text = format!(
        "function f(A,B,C:{ty}):({ty}, {ty}, boole, boole, boole).
           f(A, B, C) = let L = {left}, R = {right} in (L, R, L < R, L >= R, L == R).
         end.
         relation row(Index:number, A,B,C:{ty}). {facts} end."
    );
    let (program, base) = (load(&text), Options { steps: Some(1_000_000), ..Options::default() });
    let machines = variants(&base).into_iter().map(|options| ("", options));
    let binders = binder_engines(&base).map(|options| ("forall z:boole. z = z, ", options));
    let calculus = Options { strategy: *tape.pick(&[Strategy::Value, Strategy::Name, Strategy::LazySimplify]), ..base };
    for (first, options) in machines.chain(binders).chain([("", calculus)]) {
        let (answers, outcome) =
            run(&program, &format!("(_I, f(_A, _B, _C)) when {first}row(_I, _A, _B, _C)"), &options);
        assert_eq!(outcome, Outcome::Exhausted, "{text}\n{options:?}");
        assert_eq!(Vec::from_iter(answers.iter().map(|answer| answer.value())), expected, "{text}\n{options:?}");
    }
}

#[test]
fn ints_are_integers_of_any_size() {
    for_all(40, engines_follow::<IBig>);
}

#[test]
fn floats_are_the_finite_doubles() {
    for_all(40, engines_follow::<Float>);
}

#[test]
fn floats_read_back_as_printed() {
    let program = load("import option. import text.");
    for_all(10, |tape| {
        let any = |_| Float::new(f64::from_bits((0..8).fold(0, |bits, _| bits << 8 | tape.below(256) as u64)));
        let mut floats = Vec::from_iter((0..30).filter_map(any));
        floats.extend((0..30).map(|_| Float::draw(tape)));
        assert!(floats.iter().all(|float| float.to_string().parse() == Ok(float.get())));
        let list = format!("[{}]", Vec::from_iter(floats.iter().map(Float::to_string)).join(", "));
        let query = format!("let Xs = {list} in (Xs, map(\\x. read-float(show(x)), Xs) == map(some, Xs))");
        assert_eq!(run(&program, &query, &Options::default()).0[0].value(), format!("({list}, true)"));
    });
}
