//! A rational solution of linear inequalities, by the simplex method with Bland's rule.

use super::polyhedron::{Row, eliminate, sum, unit};
use crate::check::termination::effort::{Attempt, Effort, TooHard};

/// `Σ coefficient × unknown ≥ 0`, where unknown 0 is the constant 1.
pub type Inequality = Vec<(usize, i64)>;

pub fn value(inequality: &Inequality, at: &Row) -> Attempt<i64> {
    let add =
        |sum: i64, &(index, factor): &(usize, i64)| sum.checked_add(at.get(index).unwrap_or(&0).checked_mul(factor)?);
    inequality.iter().try_fold(0, add).filter(|&sum| sum > i64::MIN).ok_or(TooHard)
}

/// A point with its denominator first, or `None` if there is none.
pub fn solve(width: usize, inequalities: &[&Inequality], effort: &Effort) -> Attempt<Option<Row>> {
    let mut point = unit(0);
    // The ways to move: each leaves the one inequality that it names, and stays on the others that are tight.
    let mut moves: Vec<(Option<usize>, Row)> = (1..width).map(|index| (None, unit(index))).collect();
    effort.spend(width * width / 4)?;
    loop {
        let values = inequalities.iter().map(|inequality| value(inequality, &point));
        let Some((broken, shortfall)) = values.enumerate().find(|(_, value)| !matches!(value, Ok(0..))) else {
            return Ok(Some(point));
        };
        let slopes = moves.iter().map(|(_, way)| value(inequalities[broken], way)).collect::<Attempt<Vec<_>>>()?;
        let moved = slopes.iter().filter(|&&slope| slope != 0).count();
        effort.spend(8 * (broken + width) + 3 * (moved + 1) * width)?;
        let helps = |&index: &usize| slopes[index] > 0 || slopes[index] < 0 && moves[index].0.is_none();
        let Some(chosen) = (0..moves.len()).filter(helps).min_by_key(|&index| moves[index].0) else { return Ok(None) };
        let (way, slope) = (sum([(slopes[chosen].signum(), &moves[chosen].1)])?, slopes[chosen].abs());
        point = eliminate((&point, shortfall?), (&way, slope))?;
        for ((_, other), &own) in moves.iter_mut().zip(&slopes).filter(|(_, own)| **own != 0) {
            *other = eliminate((other, own), (&way, slope))?;
        }
        moves[chosen] = (Some(broken), way);
    }
}
