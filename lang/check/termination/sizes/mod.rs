//! Removes dependency pairs by the sizes of values.
//!
//! Each way from the left-hand side of a pair to its call is a *step*, which relates the sizes before to those after.
//! The calls on the way are known by their summaries. Ranking functions then cut the cycles of steps.

mod arithmetic;
mod bounds;
mod elements;
mod evaluate;
mod path;
mod polyhedron;
mod ranking;
mod simplex;
mod summaries;

use indexmap::IndexMap;

use super::effort::{Attempt, Effort, TooHard, require};
use super::first_order::Program;
use super::pairs::{Graph, Pair, cycles};
use crate::check::proof::fact;
use crate::rules::Term;
use bounds::with_bounds_passed;
use evaluate::Evaluator;
pub use path::Norm;
use path::{Context, Detail, Path, Shapes};
use polyhedron::{Region, Span};
use ranking::{Edge, finite_edges};
use summaries::Library;

const MOST_STEPS: usize = 160;
/// How often what holds after the steps before it is added to each step.
const MOST_STRENGTHENINGS: usize = 3;

/// How closely the ways through a pair are followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    /// Ways that differ only in sizes are one step.
    Merged,
    Apart,
    /// Besides, a call on constructors is evaluated for one step.
    Unfolded,
    /// As `Apart`, but a fixed bound is an unknown number.
    AnyBound,
}

struct Step {
    pair: usize,
    /// Those of the arguments before, and then after.
    shapes: Shapes,
    arity: usize,
    /// How many variables the shapes before have.
    width: usize,
    region: Region,
}

pub struct Sizes<'a> {
    program: &'a Program<'a>,
    norm: Norm,
    library: Library,
}

impl<'a> Sizes<'a> {
    pub fn new(program: &'a Program<'a>, norm: Norm) -> Self {
        Sizes { program, norm, library: Library::default() }
    }

    /// For each pair, whether it may still come again and again.
    pub fn survivors(
        &mut self,
        pairs: &[Pair],
        graph: &Graph,
        precision: Precision,
        effort: &Effort,
    ) -> Attempt<Vec<bool>> {
        if precision == Precision::AnyBound {
            let pairs = with_bounds_passed(self.program, pairs).ok_or(TooHard)?;
            return self.survivors(&pairs, graph, Precision::Apart, effort);
        }
        let context = Context { system: self.program.system, norm: self.norm, effort };
        let tests = pairs.iter().flat_map(|pair| &pair.conditions).filter_map(fact).map(|(test, _)| test);
        let evaluated = Vec::from_iter(tests.chain(pairs.iter().flat_map(|pair| pair.right.arguments()).cloned()));
        self.library.cover(self.program, evaluated.iter().flat_map(Term::functions).collect(), context);

        let mut steps = self.steps(pairs, precision, context)?;
        let mut links = Vec::new();
        for (from, step) in steps.iter().enumerate() {
            links
                .extend((0..steps.len()).filter(|&to| graph[step.pair].contains(&steps[to].pair)).map(|to| (from, to)));
        }
        let (mut survivors, mut pending) = (vec![false; pairs.len()], vec![(connect(&steps, links, context)?, 0)]);
        let widths = Vec::from_iter(steps.iter().map(|step| step.width));
        while let Some((edges, strengthenings)) = pending.pop() {
            for cycle in split(steps.len(), edges) {
                let finite = finite_edges(&widths, &cycle, effort)?;
                if finite.contains(&true) {
                    let rest = cycle.into_iter().zip(finite).filter(|(_, is_finite)| !is_finite);
                    pending.push((rest.map(|(edge, _)| edge).collect(), strengthenings));
                } else if strengthenings < MOST_STRENGTHENINGS && strengthen(&mut steps, &cycle, context)? {
                    let links = cycle.iter().map(|edge| (edge.from, edge.to)).collect();
                    pending.push((connect(&steps, links, context)?, strengthenings + 1));
                } else {
                    cycle.iter().for_each(|edge| survivors[steps[edge.from].pair] = true);
                }
            }
        }
        Ok(survivors)
    }

    fn steps(&self, pairs: &[Pair], precision: Precision, context: Context) -> Attempt<Vec<Step>> {
        let (summaries, unfolds) = (&self.library.summaries, precision == Precision::Unfolded);
        let evaluator = Evaluator { program: self.program, summaries, context, group: &[], unfolds };
        let detail = if precision == Precision::Merged { Detail::Finite } else { Detail::All };
        let mut steps: Vec<Step> = Vec::new();
        for (pair, rule) in pairs.iter().enumerate() {
            let mut found: IndexMap<(Shapes, usize), Span> = IndexMap::new();
            for (way, mut path) in
                evaluator.apply(rule, &[], rule.right.arguments(), Path::default())?.into_iter().enumerate()
            {
                let (values, mut forms) = (std::mem::take(&mut path.stack), Vec::new());
                let shapes = values.iter().map(|value| path.shape(value, detail, &mut forms, context));
                let key = (shapes.collect::<Attempt<_>>()?, if precision == Precision::Merged { 0 } else { way });
                found.entry(key).or_default().extend(&path.image(&forms, context)?);
            }
            for ((shapes, _), points) in found {
                let is_like = |step: &Step| step.pair == pair && step.shapes == shapes;
                if !steps.iter().any(|step| is_like(step) && step.region.contains(&points)) {
                    let (region, arity) = (Region::hull(&points, context.effort)?, rule.patterns().len());
                    steps.retain(|step| !is_like(step) || !region.contains(&step.region.points));
                    let width = shapes[..arity].iter().flat_map(Term::occurrences).count();
                    steps.push(Step { pair, shapes, arity, width, region });
                }
            }
            require(steps.len() <= MOST_STEPS)?;
        }
        Ok(steps)
    }
}

/// The sizes that `choose` picks from those of two steps, when the one follows the other. `None` if it cannot.
fn in_sequence(
    [first, second]: [&Step; 2],
    choose: impl Fn([Vec<polyhedron::Row>; 2]) -> Vec<polyhedron::Row>,
    context: Context,
) -> Attempt<Option<Span>> {
    let clashes = |(this, that): (&Term, &Term)| {
        this.is_constructor_rooted() && that.is_constructor_rooted() && this.head() != that.head()
    };
    if first.shapes[first.arity..].iter().zip(&second.shapes).any(clashes) {
        return Ok(None);
    }
    let mut path = Path::default();
    let Some((values, these)) = path.enter((&first.shapes, &first.region), &[], context)? else { return Ok(None) };
    let entered = path.enter((&second.shapes, &second.region), &values[first.arity..], context)?;
    entered.map(|(_, those)| path.image(&choose([these, those]), context)).transpose()
}

fn connect(steps: &[Step], links: Vec<(usize, usize)>, context: Context) -> Attempt<Vec<Edge>> {
    let edge = |(from, to): (usize, usize)| {
        let starts = |[these, those]: [Vec<_>; 2]| [&these[..steps[from].width], &those[..steps[to].width]].concat();
        let sizes = in_sequence([&steps[from], &steps[to]], starts, context).transpose()?;
        Some(sizes.map(|sizes| Edge { from, to, sizes }))
    };
    links.into_iter().filter_map(edge).collect()
}

/// The edges inside each strongly connected part.
fn split(steps: usize, edges: Vec<Edge>) -> Vec<Vec<Edge>> {
    let cycles = cycles(steps, &Vec::from_iter(edges.iter().map(|edge| (edge.from, edge.to))));
    let mut parts = Vec::from_iter(cycles.iter().map(|_| Vec::new()));
    for edge in edges {
        if let Some(index) = cycles.iter().position(|cycle| cycle.contains(&edge.from) && cycle.contains(&edge.to)) {
            parts[index].push(edge);
        }
    }
    parts
}

/// On a path that stays in `cycle`, each step but the first comes after another. False if that says nothing new.
fn strengthen(steps: &mut [Step], cycle: &[Edge], context: Context) -> Attempt<bool> {
    let mut has_changed = false;
    for index in 0..steps.len() {
        let mut points = Span::default();
        for edge in cycle.iter().filter(|edge| edge.to == index) {
            let later = in_sequence([&steps[edge.from], &steps[index]], |[_, those]| those, context)?;
            later.iter().for_each(|later| points.extend(later));
        }
        if !points.rays.is_empty() {
            let region = Region::hull(&points, context.effort)?;
            has_changed |= !region.contains(&steps[index].region.points);
            steps[index].region = region;
        }
    }
    Ok(has_changed)
}
