//! Case trees (definitional trees), with alternatives only where equations overlap.

use std::collections::VecDeque;

use dashu_int::UBig;
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::otherwise::is_guard;
use super::{Plan, is_sibling, repeated_calls};
use crate::rules::{ConId, FunId, Goal, Head, Operator, Primitive, Rule, Term, VarId, introduces_variables};
use crate::stack::deep;
use crate::text::Span;

/// Numerals in a table of cases are below this, so that they are immediate in every numeric type.
const LARGEST_TABLE_NUMERAL: u64 = 1 << 31;

/// Its terms share one numbering of variables, which starts with the parameters.
pub struct CaseTree {
    pub root: Tree,
    pub eager: FxHashSet<VarId>,
    pub shared: FxHashSet<Term>,
    pub has_alternatives: bool,
    /// If it has an `otherwise` without its guard, the tree of the other equations: for an argument that has no value.
    pub listed: Option<Box<CaseTree>>,
}

pub enum Tree {
    Leaf(Leaf),
    /// In the order of first mention: a constructor or character, its fields, and what follows.
    Switch {
        subject: VarId,
        cases: Vec<(Head, Vec<VarId>, Tree)>,
        /// For every other literal.
        default: Option<Box<Tree>>,
        is_complete: bool,
    },
    Number(Box<NumberCases>),
    /// The call that the next condition of every remaining equation tests.
    Evaluate {
        call: Term,
        result: VarId,
        then: Vec<Tree>,
    },
    /// Tried in order. With none, the call has no value.
    Or(Vec<Tree>),
}

pub struct NumberCases {
    pub subject: VarId,
    pub zero: ConId,
    /// Each is below `bound`.
    pub numerals: Vec<(u64, Tree)>,
    pub bound: UBig,
    /// The case `rest + bound`, and how many numerals are mentioned before it.
    pub rest: Option<(VarId, Tree, usize)>,
}

pub struct Leaf {
    /// Of the equation.
    pub span: Span,
    /// The eager variables of the patterns.
    pub eager: Vec<VarId>,
    pub goals: Vec<Goal>,
    pub right: Term,
    /// Whether the goals can have several solutions.
    pub searches: bool,
    /// Whether they can, and the value uses one of their variables.
    pub uses_solution: bool,
    /// Whether the goals have variables that are solved for, and not merely defined.
    pub has_unknowns: bool,
}

impl Drop for Tree {
    fn drop(&mut self) {
        deep(|| match self {
            Tree::Leaf(_) => {}
            Tree::Switch { cases, default, .. } => (*cases, *default) = (Vec::new(), None),
            Tree::Number(cases) => (cases.numerals, cases.rest) = (Vec::new(), None),
            Tree::Evaluate { then: trees, .. } | Tree::Or(trees) => trees.clear(),
        });
    }
}

impl NumberCases {
    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        self.numerals.iter().map(|(_, tree)| tree).chain(self.rest.iter().map(|(_, tree, _)| tree))
    }

    pub fn is_complete(&self) -> bool {
        self.rest.is_some() && UBig::from(self.numerals.len()) == self.bound
    }
}

impl CaseTree {
    pub fn new(plan: &Plan, id: FunId, is_pure: bool) -> CaseTree {
        let (rules, is_guard) = (&plan.rules[&id], |goal: &Goal| is_guard(plan.system, goal));
        let first_guarded = rules.iter().position(|rule| rule.conditions.iter().any(is_guard));
        let Some(count) = first_guarded.filter(|_| is_pure) else { return CaseTree::of(plan, id, rules, is_pure) };
        let mut unguarded = rules.clone();
        unguarded.iter_mut().for_each(|rule| rule.conditions.retain(|goal| !is_guard(goal)));
        let listed = Some(Box::new(CaseTree::of(plan, id, &rules[..count], true)));
        CaseTree { listed, ..CaseTree::of(plan, id, &unguarded, true) }
    }

    fn of(plan: &Plan, id: FunId, rules: &[Rule], is_pure: bool) -> CaseTree {
        let tree = CaseTree {
            root: Tree::Or(Vec::new()),
            eager: FxHashSet::default(),
            shared: FxHashSet::default(),
            has_alternatives: false,
            listed: None,
        };
        let mut builder = Builder { plan, is_pure, rules, next_variable: plan.system[id].parameters.len(), tree };
        let rows = builder.rules.iter().enumerate().map(|(index, rule)| {
            let mut row = Row {
                rule: index,
                tests: Vec::new(),
                names: FxHashMap::default(),
                next_goal: 0,
                settled: FxHashSet::default(),
            };
            row.add_tests(0, rule.patterns().iter().cloned().enumerate());
            row
        });
        let root = builder.build(rows.collect());
        CaseTree { root, ..builder.tree }
    }
}

/// An equation on its way down the tree.
struct Row {
    rule: usize,
    /// The patterns still to be matched, from left to right.
    tests: Vec<(VarId, Term)>,
    /// The tree's variable for each of the rule's that has a value.
    names: FxHashMap<VarId, VarId>,
    next_goal: usize,
    /// The later goals that are known to hold.
    settled: FxHashSet<usize>,
}

impl Row {
    fn add_tests(&mut self, position: usize, tests: impl IntoIterator<Item = (VarId, Term)>) {
        let rigid = tests
            .into_iter()
            .filter(|(subject, pattern)| pattern.as_variable().map(|id| self.names.insert(id, *subject)).is_none());
        let rigid: Vec<_> = rigid.collect();
        self.tests.splice(position..position, rigid);
    }

    fn position(&self, subject: VarId) -> Option<usize> {
        self.tests.iter().position(|(tested, _)| *tested == subject)
    }

    /// Removes the test on `subject`, which must be there.
    fn take(&mut self, subject: VarId) -> (usize, Term) {
        let position = self.position(subject).expect("every row tests the subject");
        (position, self.tests.remove(position).1)
    }

    fn rename(&self, term: &Term) -> Term {
        term.substitute(&mut |id| self.names.get(&id).copied().map(Term::variable))
    }
}

/// A condition `call = pattern`. A comparison also says which `_ < _` it decides, and whether it is its negation.
struct Condition {
    call: Term,
    pattern: Term,
    key: Term,
    negated: bool,
}

struct Builder<'a> {
    plan: &'a Plan<'a>,
    is_pure: bool,
    rules: &'a [Rule],
    next_variable: VarId,
    tree: CaseTree,
}

impl Builder<'_> {
    fn fresh(&mut self) -> VarId {
        self.next_variable += 1;
        self.next_variable - 1
    }

    fn is_deterministic(&self, term: &Term) -> bool {
        self.is_pure || self.plan.is_deterministic(term)
    }

    fn build(&mut self, mut rows: Vec<Row>) -> Tree {
        let mut alternatives = Vec::new();
        rows.iter_mut().for_each(|row| self.absorb_matches(row));
        let mut rows = VecDeque::from(rows);
        while let Some(first) = rows.front() {
            let run = |subject| rows.iter().take_while(|row| row.position(subject).is_some()).count();
            let longest =
                first.tests.iter().map(|&(subject, _)| (subject, run(subject))).rev().max_by_key(|&(_, length)| length);
            alternatives.push(deep(|| match longest {
                Some((subject, _)) if let Some(tree) = self.switch_with_default(subject, &mut rows) => tree,
                Some((subject, length)) => self.switch(subject, rows.drain(..length).collect()),
                None => self.test_conditions(&mut rows),
            }));
        }
        self.tree.has_alternatives |= alternatives.len() > 1;
        <[Tree; 1]>::try_from(alternatives).map_or_else(Tree::Or, |[only]| only)
    }

    /// The next condition of a row whose patterns have matched, if it only matches a known term against a pattern.
    fn condition(&self, row: &Row) -> Option<Condition> {
        let rule = &self.rules[row.rule];
        let (Goal::Equal(left, right), later) = rule.conditions[row.next_goal..].split_first()? else { return None };
        let needs_look_ahead = !self.is_pure && later.iter().take(32).any(is_sibling);
        if !row.tests.is_empty() || rule.has_eager_variables() || self.plan.mode.is_traced {
            return None;
        }
        let (call, pattern) = if right.is_constructor_rooted() { (left, right) } else { (right, left) };
        let mut seen = FxHashSet::default();
        let is_pattern = pattern.is_constructor_rooted()
            && !pattern.has_calls()
            && pattern.occurrences().all(|id| !row.names.contains_key(&id) && seen.insert(id));
        let is_known = !call.is_constructor_rooted() && call.occurrences().all(|id| row.names.contains_key(&id));
        if !is_pattern || !is_known || needs_look_ahead || !self.is_deterministic(call) {
            return None;
        }
        let call = row.rename(call);
        let (key, negated) = canonical_comparison(&call);
        Some(Condition { call, pattern: pattern.clone(), key, negated })
    }

    /// A condition that matches a variable is one more pattern.
    fn absorb_matches(&self, row: &mut Row) {
        let Some(Condition { call, pattern, .. }) = self.condition(row) else { return };
        if let Some(subject) = call.as_variable() {
            row.tests.push((subject, pattern));
            row.next_goal += 1;
        }
    }

    /// Takes the first row, and with it those that follow and test the same call.
    fn test_conditions(&mut self, rows: &mut VecDeque<Row>) -> Tree {
        let Some(first) = self.condition(&rows[0]) else {
            return rows.pop_front().map_or(Tree::Or(Vec::new()), |row| self.leaf(row));
        };
        let result = self.fresh();
        let mut group = Vec::new();
        while let Some(condition) =
            rows.front().and_then(|row| self.condition(row)).filter(|condition| condition.key == first.key)
        {
            let flipped = condition
                .pattern
                .as_boole()
                .filter(|_| condition.negated != first.negated)
                .map(|value| Term::boole(!value));
            group.extend(rows.pop_front().map(|row| Row {
                tests: vec![(result, flipped.unwrap_or(condition.pattern))],
                next_goal: row.next_goal + 1,
                ..row
            }));
        }
        Tree::Evaluate { call: first.call, result, then: vec![self.build(group)] }
    }

    /// The goals `subject \= literal` among those of that form that a row starts with, by their literals.
    fn exclusions(&self, row: &Row, subject: VarId) -> FxHashMap<Head, usize> {
        let goals = self.rules[row.rule].conditions.iter().enumerate().skip(row.next_goal);
        let leading = goals.map_while(|(index, goal)| match goal {
            Goal::Differ(left, right) if let Head::Literal(_) = right.head() => {
                Some((left.as_variable()?, right, index))
            }
            _ => None,
        });
        let own = leading.filter(|(id, ..)| row.names.get(id) == Some(&subject));
        own.map(|(_, literal, index)| (literal.head().clone(), index)).collect()
    }

    /// Takes the first rows, if some match literals and the others ask that `subject` differ from all of those.
    /// General code cannot, since it would have no guess for the default.
    fn switch_with_default(&mut self, subject: VarId, rows: &mut VecDeque<Row>) -> Option<Tree> {
        let head = |row: &Row| Some(row.tests[row.position(subject)?].1.head().clone());
        (self.is_pure && matches!(head(&rows[0])?, Head::Literal(_))).then_some(())?;
        let run = rows.iter().map(|row| (head(row), self.exclusions(row, subject)));
        let run = Vec::from_iter(run.take_while(|(head, excluded)| head.is_some() || !excluded.is_empty()));
        let heads: FxHashSet<&Head> = run.iter().filter_map(|(head, _)| head.as_ref()).collect();
        let mut defaults = run.iter().filter(|(head, _)| head.is_none()).peekable();
        defaults.peek()?;
        defaults.all(|(_, excluded)| heads.iter().all(|head| excluded.contains_key(head))).then_some(())?;

        let (mut listed, mut others) = (Vec::new(), Vec::new());
        for (mut row, (head, excluded)) in rows.drain(..run.len()).zip(&run) {
            if head.is_some() {
                listed.push(row);
                continue;
            }
            row.settled.extend(heads.iter().map(|head| excluded[head]));
            while row.settled.remove(&row.next_goal) {
                row.next_goal += 1;
            }
            others.push(row);
        }
        let mut tree = self.switch(subject, listed);
        if let Tree::Switch { default, is_complete, .. } = &mut tree {
            (*default, *is_complete) = (Some(Box::new(self.build(others))), true);
        }
        Some(tree)
    }

    fn switch(&mut self, subject: VarId, mut rows: Vec<Row>) -> Tree {
        let patterns: Vec<(usize, Term)> = rows.iter_mut().map(|row| row.take(subject)).collect();
        if let Head::Numeral(zero, _) | Head::Plus(zero, _) = patterns[0].1.head() {
            return self.number(subject, *zero, rows, &patterns);
        }
        let mut groups: IndexMap<Head, (Vec<VarId>, Vec<Row>)> = IndexMap::new();
        for (mut row, (position, pattern)) in rows.into_iter().zip(&patterns) {
            let fields = || (pattern.arguments().iter().map(|_| self.fresh()).collect(), Vec::new());
            let (fields, group) = groups.entry(pattern.head().clone()).or_insert_with(fields);
            row.add_tests(*position, fields.iter().copied().zip(pattern.arguments().iter().cloned()));
            group.push(row);
        }
        let system = self.plan.system;
        let is_complete = matches!(patterns[0].1.head(), Head::Constructor(id) if system[system[*id].owner].constructors.len() == groups.len());
        let cases = groups.into_iter().map(|(head, (fields, rows))| (head, fields, self.build(rows))).collect();
        Tree::Switch { subject, cases, default: None, is_complete }
    }

    fn number(&mut self, subject: VarId, zero: ConId, rows: Vec<Row>, patterns: &[(usize, Term)]) -> Tree {
        let split = |pattern: &Term| match pattern.head() {
            Head::Plus(_, count) => (count.clone(), Some(pattern.argument(0).clone())),
            Head::Numeral(_, value) => (value.clone(), None),
            _ => (UBig::ZERO, None),
        };
        let patterns: Vec<_> = patterns.iter().map(|(position, pattern)| (*position, split(pattern))).collect();
        let open_ended =
            patterns.iter().filter(|(_, (count, rest))| rest.is_some() || *count >= UBig::from(LARGEST_TABLE_NUMERAL));
        let counts = || patterns.iter().map(|(_, (count, _))| count + 1u8);
        let bound =
            open_ended.map(|(_, (count, _))| count.clone()).min().or_else(|| counts().max()).unwrap_or_default();

        let rest = self.fresh();
        let mut groups: IndexMap<Option<u64>, Vec<Row>> = IndexMap::new();
        for (mut row, (position, (count, inner))) in rows.into_iter().zip(patterns) {
            let numeral = u64::try_from(&count).ok().filter(|_| count < bound);
            if numeral.is_none() {
                row.add_tests(
                    position,
                    [(rest, Term::plus(zero, inner.unwrap_or_else(|| Term::numeral(zero, 0u8)), count - &bound))],
                );
            }
            groups.entry(numeral).or_default().push(row);
        }
        let mut cases = NumberCases { subject, zero, numerals: Vec::new(), bound, rest: None };
        for (numeral, rows) in groups {
            let tree = self.build(rows);
            match numeral {
                Some(numeral) => cases.numerals.push((numeral, tree)),
                None => cases.rest = Some((rest, tree, cases.numerals.len())),
            }
        }
        Tree::Number(Box::new(cases))
    }

    fn leaf(&mut self, mut row: Row) -> Tree {
        let rule = &self.rules[row.rule];
        let matched = Term::tuple(row.names.keys().map(|&id| Term::variable(id)).collect());
        let open = (row.next_goal..rule.conditions.len()).filter(|index| !row.settled.contains(index));
        let goals = &Vec::from_iter(open.map(|index| rule.conditions[index].clone()));
        let has_unknowns = introduces_variables(Some(&matched), goals, &rule.right);
        let searches = has_unknowns || !goals.iter().flat_map(Goal::terms).all(|term| self.is_deterministic(term));
        let uses_solution = searches && rule.right.occurrences().any(|id| !row.names.contains_key(&id));

        let mut eager = Vec::new();
        for (id, variable) in rule.variables.iter().enumerate() {
            match row.names.get(&id) {
                Some(&name) => eager.extend(variable.eager.then_some(name)),
                None => {
                    let name = self.fresh();
                    row.names.insert(id, name);
                    self.tree.eager.extend(variable.eager.then_some(name));
                }
            }
        }
        let body: Vec<Term> = rule.body().map(|term| row.rename(term)).collect();
        self.tree.shared.extend(repeated_calls(self.plan, self.is_pure, &body));
        let goals = goals.iter().map(|goal| goal.map(&mut |term| row.rename(term))).collect();
        let right = row.rename(&rule.right);
        Tree::Leaf(Leaf { span: rule.span, eager, goals, right, searches, uses_solution, has_unknowns })
    }
}

/// The four comparisons are `<` or its negation, on unbound operands too.
fn canonical_comparison(call: &Term) -> (Term, bool) {
    let primitive = call.as_function().and_then(Primitive::of);
    let less = if let Some(Primitive::On(sort, _)) = primitive {
        Primitive::On(sort, Operator::Less)
    } else {
        Primitive::Less
    };
    let less = |left: &Term, right: &Term| Term::call(less.row().function, vec![left.clone(), right.clone()]);
    match (primitive.and_then(Primitive::comparison), call.arguments()) {
        (Some(Operator::LessOrEqual), [left, right]) => (less(right, left), true),
        (Some(Operator::Greater), [left, right]) => (less(right, left), false),
        (Some(Operator::GreaterOrEqual), [left, right]) => (less(left, right), true),
        (_, [inner]) if call.as_function() == Some(FunId::NOT) => {
            let (key, negated) = deep(|| canonical_comparison(inner));
            (key, !negated)
        }
        _ => (call.clone(), false),
    }
}
