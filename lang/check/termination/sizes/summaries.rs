//! How the size of a function's value is related to those of its arguments: a fixpoint over unions of polyhedra.
//!
//! A summary covers every call that has a value, so it holds whether or not the function terminates or is confluent.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::elements::Elements;
use super::evaluate::Evaluator;
use super::path::{Context, Detail, Path, Shapes};
use super::polyhedron::{Region, Span};
use crate::check::termination::effort::{Attempt, Effort, TooHard, require};
use crate::check::termination::first_order::Program;
use crate::rules::{FunId, Primitive, Term};

const MOST_CASES: usize = 16;
const MOST_ROUNDS: usize = 24;
/// How often a case may grow before it is widened.
const WIDENING_DELAY: usize = 2;
const WORK_PER_ATTEMPT: usize = 12_000_000;

/// The shapes of the arguments and the value in some calls, and their sizes.
#[derive(Clone)]
pub struct Case {
    pub shapes: Shapes,
    /// The equation that ended the recursion, and which way through it. To keep these apart is what tells that `take`
    /// gives all that is asked for or all that there is.
    pub exit: Option<(usize, usize)>,
    pub region: Region,
    elements: Elements,
    growths: usize,
}

impl Case {
    /// Assumes that this is the case of a call whose arguments start with `given`. Returns them all, and then the value.
    pub fn enter(&self, path: &mut Path, given: &[Term], context: Context) -> Attempt<Option<Vec<Term>>> {
        let Some((values, _)) = path.enter((&self.shapes, &self.region), given, context)? else { return Ok(None) };
        Ok(path.assume_elements(&self.elements, &values, context)?.then_some(values))
    }
}

/// For each function, its cases, and then fewer that say less. Of a function that is missing, nothing is known.
pub type Summaries = FxHashMap<FunId, Vec<Vec<Case>>>;

/// What keeps cases apart.
#[derive(Clone, Copy)]
struct Grain {
    exits: bool,
    arguments: Detail,
    value: Detail,
}

const GRAINS: [Grain; 4] = [
    Grain { exits: true, arguments: Detail::Finite, value: Detail::Finite },
    Grain { exits: false, arguments: Detail::Finite, value: Detail::Finite },
    Grain { exits: false, arguments: Detail::Products, value: Detail::Finite },
    Grain { exits: false, arguments: Detail::Products, value: Detail::Products },
];

type Found = IndexMap<(Shapes, Option<(usize, usize)>), (Span, Elements)>;

impl Grain {
    /// Notes the call whose arguments and value are on the stack of `path`.
    fn note(self, mut path: Path, found: &mut Found, context: Context) -> Attempt<()> {
        let (values, mut forms) = (std::mem::take(&mut path.stack), Vec::new());
        let detail = |index| if index + 1 == values.len() { self.value } else { self.arguments };
        let shapes =
            values.iter().enumerate().map(|(index, value)| path.shape(value, detail(index), &mut forms, context));
        let key = (shapes.collect::<Attempt<_>>()?, path.exit.filter(|_| self.exits));
        let own = path.elements(&values, context)?;
        let (points, elements) = found.entry(key).or_insert_with(|| (Span::default(), own.clone()));
        points.extend(&path.image(&forms, context)?);
        *elements = elements.join(&own);
        Ok(())
    }

    fn merge(self, cases: &[Case], context: Context) -> Attempt<Vec<Case>> {
        let (mut found, mut merged) = (Found::new(), Vec::new());
        for case in cases {
            let mut path = Path::default();
            if let Some(values) = case.enter(&mut path, &[], context)? {
                path.stack = values;
                self.note(path, &mut found, context)?;
            }
        }
        grow(&mut merged, found, context)?;
        Ok(merged)
    }
}

/// Makes `cases` cover what was found. False if they did so already.
fn grow(cases: &mut Vec<Case>, found: Found, context: Context) -> Attempt<bool> {
    let mut has_grown = false;
    for ((shapes, exit), (mut points, elements)) in found {
        let Some(case) = cases.iter_mut().find(|case| case.shapes == shapes && case.exit == exit) else {
            cases.push(Case { shapes, exit, region: Region::hull(&points, context.effort)?, elements, growths: 0 });
            has_grown = true;
            continue;
        };
        let elements = elements.join(&case.elements);
        has_grown |= std::mem::replace(&mut case.elements, elements) != case.elements;
        if !case.region.contains(&points) {
            points.extend(&case.region.points);
            let hull = Region::hull(&points, context.effort)?;
            case.growths += 1;
            case.region = if case.growths > WIDENING_DELAY { case.region.widened(hull, context.effort)? } else { hull };
            has_grown = true;
        }
    }
    require(cases.len() <= MOST_CASES).map(|()| has_grown)
}

fn fixpoint(
    program: &Program,
    group: &[FunId],
    grain: Grain,
    summaries: &mut Summaries,
    context: Context,
) -> Attempt<()> {
    summaries.extend(group.iter().map(|&id| (id, vec![Vec::new()])));
    let is_recursive = program.is_recursive(group[0]);
    for _ in 0..MOST_ROUNDS * group.len().min(3) {
        let (mut has_grown, mut equation) = (false, 0);
        for &id in group {
            let (evaluator, mut found) =
                (Evaluator { program, summaries, context, group, unfolds: false }, Found::new());
            for rule in program.rules(id) {
                let mut exits = (0..).map(|way| (equation, way));
                for mut path in evaluator.apply(rule, &[], std::slice::from_ref(&rule.right), Path::default())? {
                    path.exit = path.exit.or_else(|| exits.next());
                    grain.note(path, &mut found, context)?;
                }
                equation += 1;
            }
            has_grown |= grow(&mut summaries.entry(id).or_default()[0], found, context)?;
        }
        if !has_grown || !is_recursive {
            return Ok(());
        }
    }
    Err(TooHard)
}

fn summarise(program: &Program, group: &[FunId], summaries: &mut Summaries, context: Context) {
    let attempt = |grain: &Grain| {
        let find = |effort: &Effort| fixpoint(program, group, *grain, summaries, Context { effort, ..context });
        context.effort.share(WORK_PER_ATTEMPT, find).is_ok()
    };
    let finest = GRAINS.iter().position(attempt);
    for id in group {
        let Some((finest, mut levels)) = summaries.remove(id).and_then(|levels| Some((finest?, levels))) else {
            continue;
        };
        for grain in &GRAINS[finest + 1..] {
            let last = &levels[levels.len() - 1];
            let merged = (last.len() > 1).then(|| grain.merge(last, context).ok()).flatten();
            levels.extend(merged.filter(|merged| merged.len() < last.len()));
        }
        summaries.insert(*id, levels);
    }
}

/// The summaries that have been looked for.
#[derive(Default)]
pub struct Library {
    pub summaries: Summaries,
    tried: FxHashSet<FunId>,
}

impl Library {
    /// Looks for those of `wanted` and of all that they call.
    pub fn cover(&mut self, program: &Program, mut wanted: Vec<FunId>, context: Context) {
        let mut new = FxHashSet::default();
        while let Some(id) = wanted.pop() {
            if Primitive::of(id).is_none() && self.tried.insert(id) {
                new.insert(id);
                wanted.extend(program.callees(id));
            }
        }
        for group in program.groups.iter().filter(|group| new.contains(&group[0])) {
            summarise(program, group, &mut self.summaries, context);
        }
    }
}
