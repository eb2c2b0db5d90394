//! Spells out an `otherwise` equation as ordinary ones, on the arguments that no other left-hand side matches.

use std::collections::BTreeSet;

use dashu_int::UBig;
use indexmap::IndexMap;

use super::{ConId, FunId, Goal, Head, Rule, Substitution, System, Term, VarId, differences};
use crate::stack::deep;

/// More uncovered numbers than this in one stretch become one equation with conditions.
const MOST_UNLISTED_NUMERALS: usize = 32;

/// What another left-hand side still asks of the variables of the `otherwise` equation.
type Demands = Vec<(VarId, Term)>;

/// Which part of the arguments is looked at next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scan {
    /// The leftmost that all the other left-hand sides need, if there is one.
    CommonFirst,
    /// The leftmost that the first of them needs, as when they are tried in turn.
    InTurn,
}

/// What expansions may still use.
pub struct Allowance {
    /// In all the equations that they give.
    pub variables: usize,
    /// Looks at one of the other left-hand sides.
    pub looks: usize,
}

/// `None` if the allowance runs out.
pub fn expand_otherwise<'r>(
    system: &System,
    others: impl IntoIterator<Item = &'r Rule>,
    otherwise: &Rule,
    scan: Scan,
    allowance: &mut Allowance,
) -> Option<Vec<Rule>> {
    let (found, is_whole) = expand(system, others, otherwise, scan, allowance);
    is_whole.then_some(found)
}

/// Whether `others` match all that a left-hand side does.
pub enum Coverage {
    Whole,
    /// The rule, on some arguments that they do not match.
    Gap(Rule),
    Unknown,
}

pub fn coverage<'r>(
    system: &System,
    others: impl IntoIterator<Item = &'r Rule>,
    rule: &Rule,
    looks: usize,
) -> Coverage {
    let (mut found, is_whole) = expand(system, others, rule, Scan::CommonFirst, &mut Allowance { variables: 0, looks });
    found.pop().map_or(if is_whole { Coverage::Whole } else { Coverage::Unknown }, Coverage::Gap)
}

/// The equations up to the first that is beyond the allowance, and whether those are all.
fn expand<'r>(
    system: &System,
    others: impl IntoIterator<Item = &'r Rule>,
    otherwise: &Rule,
    scan: Scan,
    allowance: &mut Allowance,
) -> (Vec<Rule>, bool) {
    let patterns = |rule: &Rule| Term::tuple(rule.patterns().to_vec());
    let rows = others.into_iter().filter_map(|other| demands(&patterns(otherwise), &patterns(other))).collect();
    let mut expansion =
        Expansion { system, rule: otherwise.clone(), splits: Vec::new(), found: Vec::new(), scan, allowance };
    let is_whole = expansion.cover(rows).is_some();
    (expansion.found, is_whole)
}

/// `None` if the two terms clash.
fn demands(ours: &Term, theirs: &Term) -> Option<Demands> {
    let open = differences(vec![(ours.clone(), theirs.clone())])?.into_iter();
    let demanding = open.filter(|(_, theirs)| theirs.as_variable().is_none());
    Some(demanding.filter_map(|(ours, theirs)| Some((ours.as_variable()?, theirs))).collect())
}

/// One case of a variable: its shape, and conditions that narrow it down further.
type Case = (Term, Vec<Goal>);

struct Expansion<'a> {
    system: &'a System,
    rule: Rule,
    /// The cases on the path to here.
    splits: Vec<(VarId, Case)>,
    found: Vec<Rule>,
    scan: Scan,
    allowance: &'a mut Allowance,
}

impl Expansion<'_> {
    fn cover(&mut self, rows: Vec<Demands>) -> Option<()> {
        self.allowance.looks = self.allowance.looks.checked_sub(rows.len())?;
        if rows.iter().any(Vec::is_empty) {
            return Some(());
        }
        let Some(first) = rows.first() else { return self.emit() };
        let demand =
            |row: &Demands, variable| row.iter().find(|(id, _)| *id == variable).map(|(_, pattern)| pattern.clone());
        let needed = first.iter().find(|(id, _)| rows.iter().all(|row| demand(row, *id).is_some()));
        let (variable, sample) = needed.filter(|_| self.scan == Scan::CommonFirst).unwrap_or(&first[0]).clone();

        // Rows whose root is rigid go only to their own case.
        let mut rigid: IndexMap<Head, Vec<&Demands>> = IndexMap::new();
        let mut flexible = Vec::new();
        for row in &rows {
            match demand(row, variable) {
                Some(pattern) if !matches!(pattern.head(), Head::Plus(..)) => {
                    rigid.entry(pattern.head().clone()).or_default().push(row)
                }
                _ => flexible.push(row),
            }
        }
        let patterns: Vec<Term> = rows.iter().filter_map(|row| demand(row, variable)).collect();
        let before = self.rule.variables.len();
        for (shape, conditions) in self.cases(variable, &sample, &patterns) {
            let refine = |row: &&Demands| {
                let Some(position) = row.iter().position(|(id, _)| *id == variable) else {
                    return Some((*row).clone());
                };
                let inner =
                    demands(&shape, &row[position].1).filter(|inner| conditions.is_empty() || inner.is_empty())?;
                Some([&row[..position], &inner, &row[position + 1..]].concat())
            };
            let candidates = rigid.get(shape.head()).into_iter().flatten().chain(&flexible);
            let rows = candidates.filter_map(refine).collect();
            self.splits.push((variable, (shape, conditions)));
            deep(|| self.cover(rows))?;
            self.splits.pop();
        }
        self.rule.variables.truncate(before);
        Some(())
    }

    fn fresh(&mut self, part_of: VarId) -> Term {
        let variable = self.rule.add_variable();
        let last = self.rule.variables.len() - 1;
        self.rule.variables[last].eager = self.rule.variables[part_of].eager;
        variable
    }

    fn cases(&mut self, variable: VarId, sample: &Term, patterns: &[Term]) -> Vec<Case> {
        match sample.head() {
            Head::Numeral(zero, _) | Head::Plus(zero, _) => self.number_cases(variable, *zero, patterns),
            Head::Constructor(constructor) => {
                let system = self.system;
                let arity =
                    |id: ConId| if id == ConId::TUPLE { sample.arguments().len() } else { system[id].fields.len() };
                let before = self.rule.variables.len();
                let siblings = &system[system[*constructor].owner].constructors;
                let widest = siblings.iter().map(|&id| arity(id)).max().unwrap_or(0);
                (0..widest).for_each(|_| _ = self.fresh(variable));
                let case = |&id: &ConId| {
                    (system.construct(id, (before..before + arity(id)).map(Term::variable).collect()), Vec::new())
                };
                siblings.iter().map(case).collect()
            }
            _ => {
                let listed: indexmap::IndexSet<&Term> = patterns.iter().collect();
                let other = self.fresh(variable);
                let differs = listed.iter().map(|&literal| Goal::Differ(other.clone(), literal.clone())).collect();
                listed.into_iter().map(|literal| (literal.clone(), Vec::new())).chain([(other, differs)]).collect()
            }
        }
    }

    /// Cuts the numbers at each `k` of a pattern `N+k`, and takes the numerals out of each stretch.
    fn number_cases(&mut self, variable: VarId, zero: ConId, patterns: &[Term]) -> Vec<Case> {
        let (mut cuts, mut numerals) = (BTreeSet::from([UBig::ZERO]), BTreeSet::new());
        for pattern in patterns {
            match pattern.head() {
                Head::Numeral(_, value) => _ = numerals.insert(value.clone()),
                Head::Plus(_, least) => _ = cuts.insert(least.clone()),
                _ => {}
            }
        }
        let rest = self.fresh(variable);
        let numeral = |value: UBig| (Term::numeral(zero, value), Vec::new());
        let mut cases = Vec::new();
        for (start, end) in cuts.iter().zip(cuts.iter().skip(1).map(Some).chain([None])) {
            let listed: Vec<&UBig> =
                numerals.range(start..).take_while(|&value| end.is_none_or(|end| value < end)).collect();
            let stop = end.cloned().unwrap_or_else(|| listed.last().map_or(start.clone(), |&last| last + 1u8));
            let length = usize::try_from(&stop - start).unwrap_or(usize::MAX);
            if zero != ConId::ZERO || length <= listed.len() + MOST_UNLISTED_NUMERALS {
                cases.extend((0..length).map(|offset| numeral(start + offset)));
                cases.extend(end.is_none().then(|| (Term::plus(zero, rest.clone(), stop), Vec::new())));
            } else {
                let below = end.map(|end| {
                    Goal::holds(Term::call(FunId::LESS, vec![rest.clone(), Term::numeral(zero, end - start)]))
                });
                let differs =
                    listed.iter().map(|&value| Goal::Differ(rest.clone(), Term::numeral(zero, value - start)));
                cases.extend(listed.iter().map(|&value| numeral(value.clone())));
                cases.push((Term::plus(zero, rest.clone(), start.clone()), below.into_iter().chain(differs).collect()));
            }
        }
        cases
    }

    fn emit(&mut self) -> Option<()> {
        let shapes: Substitution =
            self.splits.iter().map(|(variable, (shape, _))| (*variable, shape.clone())).collect();
        let conditions = self.splits.iter().flat_map(|(_, (_, conditions))| conditions).chain(&self.rule.conditions);
        self.found.push(Rule {
            left: shapes.resolve(&self.rule.left),
            right: shapes.resolve(&self.rule.right),
            conditions: conditions.map(|goal| goal.map(&mut |term| shapes.resolve(term))).collect(),
            variables: self.rule.variables.clone(),
            span: self.rule.span,
        });
        self.allowance.variables = self.allowance.variables.checked_sub(self.rule.variables.len().max(1))?;
        Some(())
    }
}
