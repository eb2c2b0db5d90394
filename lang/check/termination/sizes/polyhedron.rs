//! Convex polyhedra, by the double description method, in exact arithmetic.
//!
//! A polyhedron is kept as a cone of one more dimension: coordinate 0 is a point's denominator, and zero in a direction.

use crate::check::termination::effort::{Attempt, Effort, TooHard, require};

const MOST_RAYS: usize = 200;
/// What it costs to make a row, beside its entries.
const WORK_PER_ROW: usize = 24;

/// A point, a direction, or a linear form with its constant first. The entries that it lacks are zero.
pub type Row = Vec<i64>;

pub fn unit(index: usize) -> Row {
    let mut row = vec![0; index + 1];
    row[index] = 1;
    row
}

pub fn dot(this: &[i64], that: &[i64]) -> Attempt<i64> {
    let add = |sum: i64, (this, that): (&i64, &i64)| sum.checked_add(this.checked_mul(*that)?);
    this.iter().zip(that).try_fold(0, add).filter(|&sum| sum > i64::MIN).ok_or(TooHard)
}

/// `Σ factor × row`.
pub fn sum<'r>(parts: impl IntoIterator<Item = (i64, &'r Row)>) -> Attempt<Row> {
    let mut total = Row::new();
    for (factor, row) in parts.into_iter().filter(|(factor, _)| *factor != 0) {
        total.resize(total.len().max(row.len()), 0);
        for (own, entry) in total.iter_mut().zip(row) {
            let added = entry.checked_mul(factor).and_then(|product| product.checked_add(*own));
            *own = added.filter(|&added| added > i64::MIN).ok_or(TooHard)?;
        }
    }
    Ok(total)
}

fn common_factor(entries: &[i64]) -> i64 {
    let mut factor = 0;
    for entry in entries {
        let mut other = entry.abs();
        while other != 0 {
            (factor, other) = (other, factor % other);
        }
        if factor == 1 {
            break;
        }
    }
    factor.max(1)
}

fn reduced(mut row: Row) -> Row {
    let factor = common_factor(&row);
    if factor > 1 {
        row.iter_mut().for_each(|entry| *entry /= factor);
    }
    row
}

/// Moves `row` along `pivot` until a form is zero on it. Each comes with the form's value, which is positive for the pivot.
pub fn eliminate((row, value): (&Row, i64), (pivot, at_pivot): (&Row, i64)) -> Attempt<Row> {
    sum([(at_pivot, row), (-value, pivot)]).map(reduced)
}

/// The sums of any multiples of the lines and positive multiples of the rays. If these are forms, the lines are equations
/// and the rays inequalities.
#[derive(Clone, Default)]
pub struct Span {
    pub width: usize,
    pub lines: Vec<Row>,
    pub rays: Vec<Row>,
}

impl Span {
    /// The forms that are nowhere negative on it.
    fn dual(&self, effort: &Effort) -> Attempt<Span> {
        let mut cone = Cone { width: self.width, lines: (0..self.width).map(unit).collect(), ..Cone::default() };
        self.lines.iter().try_for_each(|line| cone.cut(line, true, effort))?;
        self.rays.iter().try_for_each(|ray| cone.cut(ray, false, effort))?;
        Ok(Span { width: self.width, lines: cone.lines, rays: cone.rays.into_iter().map(|(ray, _)| ray).collect() })
    }

    pub fn extend(&mut self, other: &Span) {
        self.width = other.width;
        self.lines.extend_from_slice(&other.lines);
        self.rays.extend_from_slice(&other.rays);
    }

    /// The rays, and each line in both directions.
    pub fn directions(&self) -> impl Iterator<Item = Row> {
        let backwards = self.lines.iter().map(|line| line.iter().map(|entry| -entry).collect());
        self.rays.iter().chain(&self.lines).cloned().chain(backwards)
    }
}

/// A cone that is cut down by one constraint at a time.
#[derive(Clone, Default)]
struct Cone {
    width: usize,
    lines: Vec<Row>,
    /// Each with the set of inequalities on which it lies.
    rays: Vec<(Row, u128)>,
    inequalities: u32,
    /// Two rays that share an edge lie on at least this many inequalities, less two.
    rank: u32,
}

impl Cone {
    fn cut(&mut self, form: &Row, is_equation: bool, effort: &Effort) -> Attempt<()> {
        effort.spend((self.lines.len() + self.rays.len() + 2) * (self.width + WORK_PER_ROW / 2))?;
        require(self.inequalities < u128::BITS)?;
        let face = if is_equation { 0 } else { 1 << self.inequalities };
        let values = |rows: &mut dyn Iterator<Item = &Row>| rows.map(|row| dot(form, row)).collect::<Attempt<Vec<_>>>();
        let (mut at_lines, at_rays) =
            (values(&mut self.lines.iter())?, values(&mut self.rays.iter().map(|ray| &ray.0))?);
        if let Some(index) = at_lines.iter().rposition(|&value| value != 0) {
            let (line, value) = (self.lines.swap_remove(index), at_lines.swap_remove(index));
            let pivot = sum([(value.signum(), &line)])?;
            let rows =
                self.lines.iter_mut().zip(at_lines).chain(self.rays.iter_mut().map(|ray| &mut ray.0).zip(at_rays));
            for (row, own) in rows.filter(|(_, own)| *own != 0) {
                *row = eliminate((row, own), (&pivot, value.abs()))?;
            }
            if !is_equation {
                self.rays.iter_mut().for_each(|(_, faces)| *faces |= face);
                self.rays.push((pivot, face - 1));
                self.rank += 1;
            }
        } else if at_rays.iter().any(|&value| value < 0 || is_equation && value > 0) {
            let crossings = self.crossings(&at_rays, effort)?;
            let rays = std::mem::take(&mut self.rays).into_iter().zip(at_rays);
            let kept = rays.filter(|(_, value)| *value == 0 || *value > 0 && !is_equation);
            let all = kept.chain(crossings.into_iter().map(|ray| (ray, 0)));
            self.rays = all.map(|((ray, faces), value)| (ray, if value == 0 { faces | face } else { faces })).collect();
            self.rank = self.rank.saturating_sub(u32::from(is_equation));
        } else {
            return Ok(());
        }
        self.inequalities += u32::from(!is_equation);
        require(self.rays.len() <= MOST_RAYS)
    }

    /// Where a form with these values on the rays is zero on an edge.
    fn crossings(&self, values: &[i64], effort: &Effort) -> Attempt<Vec<(Row, u128)>> {
        let with_sign = |sign| self.rays.iter().zip(values).filter(move |(_, value)| value.signum() == sign);
        let mut found = Vec::new();
        for ((above, these), &positive) in with_sign(1) {
            let mut work = self.rays.len();
            for ((below, those), &negative) in with_sign(-1) {
                let shared = these & those;
                if shared.count_ones() + 2 < self.rank {
                    continue;
                }
                work += self.rays.len();
                if self.rays.iter().filter(|(_, faces)| faces & shared == shared).nth(2).is_none() {
                    work += 2 * (self.width + WORK_PER_ROW);
                    found.push((eliminate((below, negative), (above, positive))?, shared));
                }
            }
            effort.spend(work)?;
        }
        Ok(found)
    }
}

/// What is known of some integers, which are numbered from 1.
#[derive(Clone)]
pub struct Polyhedron(Cone);

impl Default for Polyhedron {
    fn default() -> Polyhedron {
        Polyhedron(Cone { width: 1, lines: Vec::new(), rays: vec![(unit(0), 0)], inequalities: 1, rank: 1 })
    }
}

impl Polyhedron {
    pub fn add_dimension(&mut self) -> usize {
        self.0.lines.push(unit(self.0.width));
        self.0.width += 1;
        self.0.width - 1
    }

    pub fn is_empty(&self) -> bool {
        self.0.rays.iter().all(|(ray, _)| ray.first().is_none_or(|&denominator| denominator == 0))
    }

    /// What it costs to copy it.
    pub fn weight(&self) -> usize {
        (self.0.lines.len() + self.0.rays.len() + 4) * WORK_PER_ROW
    }

    /// Assumes that `form` is at least zero, or is zero. False if that cannot be.
    pub fn assume(&mut self, mut form: Row, is_equation: bool, effort: &Effort) -> Attempt<bool> {
        if let Some((constant, coefficients)) = form.split_first_mut() {
            let factor = common_factor(coefficients);
            if is_equation && *constant % factor != 0 {
                return Ok(false);
            }
            coefficients.iter_mut().for_each(|coefficient| *coefficient /= factor);
            *constant = constant.div_euclid(factor);
        }
        self.0.cut(&form, is_equation, effort)?;
        Ok(!self.is_empty())
    }

    /// The values that `forms` can have together.
    pub fn image(&self, forms: &[Row], effort: &Effort) -> Attempt<Span> {
        let Cone { width, lines, rays, .. } = &self.0;
        effort.spend((lines.len() + rays.len()) * (forms.len() * width / 2 + 2 * WORK_PER_ROW))?;
        let denominator = unit(0);
        let map = |rows: &mut dyn Iterator<Item = &Row>| {
            let mapped = rows.map(|row| [&denominator].into_iter().chain(forms).map(|form| dot(form, row)).collect());
            let mut mapped: Vec<Row> = mapped.map(|row: Attempt<Row>| row.map(reduced)).collect::<Attempt<_>>()?;
            mapped.retain(|row| row.iter().any(|&entry| entry != 0));
            mapped.sort_unstable();
            mapped.dedup();
            Ok(mapped)
        };
        Ok(Span {
            width: forms.len() + 1,
            lines: map(&mut lines.iter())?,
            rays: map(&mut rays.iter().map(|ray| &ray.0))?,
        })
    }
}

/// A polyhedron with both its descriptions, each as short as can be.
#[derive(Clone)]
pub struct Region {
    pub points: Span,
    pub faces: Span,
}

impl Region {
    pub fn hull(points: &Span, effort: &Effort) -> Attempt<Region> {
        let faces = points.dual(effort)?;
        Ok(Region { points: faces.dual(effort)?, faces })
    }

    pub fn contains(&self, points: &Span) -> bool {
        let all = |forms: &[Row], rows: &[Row], is_fine: fn(i64) -> bool| {
            forms.iter().all(|form| rows.iter().all(|row| dot(form, row).is_ok_and(is_fine)))
        };
        let is_zero = |value| value == 0;
        all(&self.faces.lines, &points.lines, is_zero)
            && all(&self.faces.lines, &points.rays, is_zero)
            && all(&self.faces.rays, &points.lines, is_zero)
            && all(&self.faces.rays, &points.rays, |value| value >= 0)
    }

    /// Halbwachs's widening: of the faces of `larger`, only those that touch this region as one of its own does.
    pub fn widened(&self, larger: Region, effort: &Effort) -> Attempt<Region> {
        if larger.faces.lines.len() < self.faces.lines.len() {
            return Ok(larger);
        }
        let touched = |face: &Row| Vec::from_iter(self.points.rays.iter().map(|ray| matches!(dot(face, ray), Ok(0))));
        let own = Vec::from_iter(self.faces.rays.iter().map(touched));
        let mut faces = larger.faces;
        faces.rays.retain(|face| own.contains(&touched(face)));
        faces.rays.push(unit(0));
        Region::hull(&faces.dual(effort)?, effort)
    }
}
