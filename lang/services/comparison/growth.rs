//! How each strategy's steps grow with a parameter of the query.

use super::Run;
use super::endings::refusals;
use crate::rules::{Binding, Variable};
use crate::{Diagnostic, Outcome, Query, Strategy};

/// A law is stated only if so many more sizes follow it than it takes to fit one.
const WITNESSES: usize = 2;
/// A coefficient counts only if it is so many times what rounding could make of nothing.
const CLEAR_OF_ERROR: f64 = 4.0;
const SUPERSCRIPTS: [&str; 5] = ["", "²", "³", "⁴", "⁵"];

/// `query` with `size` for its free `variable`. `None` if it has no such variable.
pub fn at_size(query: &Query, variable: &str, size: u64) -> Option<Result<Query, Diagnostic>> {
    let is_free = |own: &Variable| own.binding == Binding::Free && own.name == variable;
    query.parts().1.variables.iter().any(is_free).then(|| query.bind(variable, &size))
}

/// The steps of one strategy.
#[derive(Debug)]
pub struct Series {
    /// The strategy.
    pub strategy: Strategy,
    /// At each size. `None` where it did not end.
    pub steps: Vec<Option<u64>>,
}

/// The report on the runs of one query at several sizes.
#[derive(Debug)]
pub struct Growth {
    /// The parameter.
    pub variable: String,
    /// In ascending order.
    pub sizes: Vec<u64>,
    /// One for each strategy.
    pub series: Vec<Series>,
    /// The names of the columns, a row for each size and, if the steps of any strategy follow a law, a row of those.
    pub table: Vec<Vec<String>>,
    /// What the marks in the table mean, and the refusals.
    pub remarks: Vec<String>,
}

impl Growth {
    /// `rows` has ascending sizes, each with the runs of the same strategies.
    pub fn new(variable: &str, rows: &[(u64, Vec<Run>)]) -> Growth {
        let sizes = Vec::from_iter(rows.iter().map(|&(size, _)| size));
        let strategies = rows.first().into_iter().flat_map(|(_, runs)| runs).map(|run| run.strategy);
        let series = Vec::from_iter(strategies.enumerate().map(|(column, strategy)| Series {
            strategy,
            steps: rows.iter().map(|(_, runs)| steps(&runs[column])).collect(),
        }));

        let row = |first: &dyn ToString, rest: Vec<String>| [vec![first.to_string()], rest].concat();
        let mut table = vec![row(&variable, series.iter().map(|series| series.strategy.to_string()).collect())];
        table.extend(rows.iter().map(|(size, runs)| row(size, runs.iter().map(cell).collect())));
        let laws = Vec::from_iter(series.iter().map(|series| law(variable, &sizes, &series.steps)));
        if laws.iter().any(Option::is_some) {
            table.push(row(&"growth", laws.into_iter().map(Option::unwrap_or_default).collect()));
        }

        let runs = || rows.iter().flat_map(|(_, runs)| runs);
        let is_any_stopped = runs().any(|run| run.outcome.is_ok() && steps(run).is_none());
        let dash = if is_any_stopped { " A dash is a run that did not end." } else { "" };
        let remarks = [vec![format!("The table counts steps.{dash}")], refusals(runs())].concat();
        Growth { variable: variable.to_owned(), sizes, series, table, remarks }
    }
}

/// With a limit on answers, the steps up to the last of those.
fn steps(run: &Run) -> Option<u64> {
    matches!(run.outcome, Ok(Outcome::Exhausted | Outcome::AnswerLimit)).then_some(run.stats.steps)
}

fn cell(run: &Run) -> String {
    let mark = if run.outcome.is_ok() { "–" } else { "refused" };
    steps(run).map_or_else(|| mark.to_owned(), |steps| steps.to_string())
}

/// The order of growth at the largest sizes that ended, if the counts there are a polynomial or nearly geometric.
fn law(variable: &str, sizes: &[u64], steps: &[Option<u64>]) -> Option<String> {
    let points = sizes.iter().zip(steps).filter_map(|(&size, &steps)| Some((size as f64, steps? as f64)));
    let points = Vec::from_iter(points);
    // `need` counts its walks over data in fractions of a step, and rounds them.
    match degree(&points, 0.0).or_else(|| degree(&points, 0.5)) {
        // One that went on to be stopped has not stayed constant.
        Some(0) => steps.last()?.map(|_| "constant".to_owned()),
        Some(degree) => Some(format!("{variable}{}", SUPERSCRIPTS[degree - 1])),
        None => base(&points).map(|base| format!("{base:.1}^{variable}")),
    }
}

/// The first order of divided differences that has become constant, if each count may be off by `error`.
fn degree(points: &[(f64, f64)], error: f64) -> Option<usize> {
    let mut differences = Vec::from_iter(points.iter().map(|&(_, steps)| (steps, error)));
    for degree in 0..=SUPERSCRIPTS.len() {
        // A staircase is flat for a while too, so the law must hold for half of the sizes.
        let first = differences.len().checked_sub((WITNESSES + 1).max(differences.len() / 2))?;
        let &(last, least_error) = differences.last()?;
        let fits = |&(other, error): &(f64, f64)| (other - last).abs() <= error + least_error + last * 1e-9;
        // Zeros come after a constant that is negative, as when the counts fall.
        let is_clear = last >= CLEAR_OF_ERROR * differences[first].1 && (degree == 0 || last > 0.0);
        if differences[first..].iter().all(fits) && is_clear {
            return Some(degree);
        }
        let spans = points.windows(degree + 2).map(|span| span[degree + 1].0 - span[0].0);
        let divided =
            |(pair, span): (&[(f64, f64)], f64)| ((pair[1].0 - pair[0].0) / span, (pair[1].1 + pair[0].1) / span);
        differences = differences.windows(2).zip(spans).map(divided).collect();
    }
    None
}

/// The factor by which the increase grows from one size to the next, if it is steady and too large for a polynomial.
fn base(points: &[(f64, f64)]) -> Option<f64> {
    let last = &points[points.len().checked_sub(WITNESSES + 3)?..];
    let stride = last[1].0 - last[0].0;
    let increases = Vec::from_iter(last.windows(2).map(|pair| pair[1].1 - pair[0].1));
    let factors = Vec::from_iter(increases.windows(2).map(|pair| pair[1] / pair[0]));
    let factor = *factors.last()?;
    let is_even = last.windows(2).all(|pair| pair[1].0 - pair[0].0 == stride);
    let is_steady = factors.iter().all(|other| (other - factor).abs() <= 0.05 * (factor - 1.0));
    (is_even && is_steady && increases[0] > 0.0 && factor >= 1.4).then(|| factor.powf(stride.recip()))
}
