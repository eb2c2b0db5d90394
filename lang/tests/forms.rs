//! `let`, `case` and comprehensions mean, once lowered, what a direct evaluator of their trees says.

use std::fmt;
use std::rc::Rc;

use super::generate::Tape;
use super::{for_many, load, machines, run};
use crate::{Options, Outcome, Strategy};

const DECLARATIONS: &str = "data shape = new. constructor. dot. line(Size:int). box(Size:int, Inner:shape). end.";
const SORTS: [Sort; 4] = [Sort::Int, Sort::List, Sort::Pair, Sort::Shape];

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Int,
    /// Of `int`s.
    List,
    /// Of an `int` and a shape.
    Pair,
    Shape,
}

impl Sort {
    fn constructors(self) -> &'static [(&'static str, &'static [Sort])] {
        match self {
            Sort::Int => &[("0", &[]), ("1", &[]), ("-1", &[]), ("2", &[])],
            Sort::List => &[("nil", &[]), ("cons", &[Sort::Int, Sort::List]), ("cons", &[Sort::Int, Sort::List])],
            Sort::Pair => &[("", &[Sort::Int, Sort::Shape])],
            Sort::Shape => &[("dot", &[]), ("line", &[Sort::Int]), ("box", &[Sort::Int, Sort::Shape])],
        }
    }
}

/// A pattern is a tree of variables and constructors, and a numeral is a constructor.
enum Tree {
    Variable(usize),
    Construct(&'static str, Vec<Tree>),
    Subtract(Box<[Tree; 2]>),
    Size(Box<Tree>),
    /// The pattern, the term and the body.
    Let(Box<[Tree; 3]>),
    Case(Box<Tree>, Vec<Arm>),
    Comprehension(Box<Tree>, Vec<Qualifier>),
}

/// It holds if the first is less than the second.
type Test = [Tree; 2];

struct Arm(Tree, Option<Test>, Tree);

struct Qualifier(Tree, Tree, Option<Test>);

impl fmt::Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let test = |test: &Option<Test>| test.as_ref().map_or(String::new(), |[a, b]| format!(" if ({a} : int) < {b}"));
        match self {
            Tree::Variable(id) => write!(out, "_V{id}"),
            Tree::Construct(name, fields) if fields.is_empty() => write!(out, "{name}"),
            Tree::Construct(name, fields) => {
                write!(out, "{name}({})", Vec::from_iter(fields.iter().map(Tree::to_string)).join(", "))
            }
            Tree::Subtract(sides) => write!(out, "(({} : int) - {})", sides[0], sides[1]),
            Tree::Size(shape) => write!(out, "({shape}).Size"),
            Tree::Let(parts) => write!(out, "(let {} = {} in {})", parts[0], parts[1], parts[2]),
            Tree::Case(subject, arms) => {
                let arms = arms.iter().map(|Arm(pattern, guard, body)| format!("{pattern}{} -> {body}", test(guard)));
                write!(out, "case {subject} of {} end", Vec::from_iter(arms).join("; "))
            }
            Tree::Comprehension(element, qualifiers) => {
                let each =
                    |Qualifier(pattern, list, filter): &Qualifier| format!(" for {pattern} in {list}{}", test(filter));
                write!(out, "[{element}{}]", String::from_iter(qualifiers.iter().map(each)))
            }
        }
    }
}

struct Generator<'t> {
    tape: &'t mut Tape,
    visible: Vec<(usize, Sort)>,
    count: usize,
}

impl Generator<'_> {
    fn construct(&mut self, sort: Sort, depth: usize, mut field: impl FnMut(&mut Self, Sort) -> Tree) -> Tree {
        let &(name, fields) =
            if depth == 0 && sort != Sort::Int { &sort.constructors()[0] } else { self.tape.pick(sort.constructors()) };
        Tree::Construct(name, fields.iter().map(|&sort| field(self, sort)).collect())
    }

    fn pattern(&mut self, sort: Sort, depth: usize) -> Tree {
        if depth > 0 && !self.tape.one_in(3) {
            return self.construct(sort, depth, |this, sort| this.pattern(sort, depth - 1));
        }
        self.count += 1;
        self.visible.push((self.count, sort));
        Tree::Variable(self.count)
    }

    fn test(&mut self, depth: usize) -> Option<Test> {
        self.tape.one_in(3).then(|| [self.term(Sort::Int, depth), self.term(Sort::Int, depth)])
    }

    fn term(&mut self, sort: Sort, depth: usize) -> Tree {
        let (outer, inner, other) = (self.visible.len(), depth.saturating_sub(1), *self.tape.pick(&SORTS));
        let fitting = Vec::from_iter(self.visible.iter().filter(|(_, own)| *own == sort).map(|&(id, _)| id));
        let term = match (if depth == 0 { 7 } else { self.tape.below(9) }, sort) {
            (0, _) => {
                let (term, shape) = (self.term(other, inner), self.tape.below(3));
                Tree::Let(Box::new([self.pattern(other, shape), term, self.term(sort, inner)]))
            }
            (1 | 2, _) => {
                let (subject, count) = (self.term(other, inner), 1 + self.tape.below(4));
                let mut arm = |is_last: bool| {
                    let takes_all = is_last && !self.tape.one_in(4);
                    let pattern = self.pattern(other, if takes_all { 0 } else { 2 });
                    let arm = Arm(pattern, if takes_all { None } else { self.test(inner) }, self.term(sort, inner));
                    self.visible.truncate(outer);
                    arm
                };
                Tree::Case(Box::new(subject), (0..=count).map(|index| arm(index == count)).collect())
            }
            (3 | 4, Sort::List) => {
                let qualifier = |this: &mut Self| {
                    let (list, shape) = (this.term(Sort::List, inner), usize::from(this.tape.one_in(4)));
                    Qualifier(this.pattern(Sort::Int, shape), list, this.test(inner))
                };
                let qualifiers = (0..=self.tape.below(2)).map(|_| qualifier(self)).collect();
                Tree::Comprehension(Box::new(self.term(Sort::Int, inner)), qualifiers)
            }
            (3, Sort::Int) => Tree::Subtract(Box::new([self.term(sort, inner), self.term(sort, inner)])),
            (4, Sort::Int) => Tree::Size(Box::new(self.term(Sort::Shape, inner))),
            (7 | 8, _) if !fitting.is_empty() => Tree::Variable(*self.tape.pick(&fitting)),
            _ => self.construct(sort, depth, |this, sort| this.term(sort, inner)),
        };
        self.visible.truncate(outer);
        term
    }
}

/// Every term ends, so laziness shows only in that a part without a value does no harm until it is looked at.
type Value = Option<Rc<(String, Vec<Part>)>>;

#[derive(Clone)]
struct Part(Value);

#[derive(Clone)]
struct Environment {
    values: Vec<(usize, Value)>,
    /// Whether a clash rules a pattern out even after a part without a value.
    looks_ahead: bool,
}

fn value(name: impl ToString, fields: impl IntoIterator<Item = Value>) -> Value {
    Some(Rc::new((name.to_string(), fields.into_iter().map(Part).collect())))
}

fn integer(tree: &Tree, environment: &Environment) -> Option<i64> {
    evaluate(tree, environment).map(|value| value.0.parse().unwrap())
}

fn holds(test: &Option<Test>, environment: &Environment) -> Option<bool> {
    test.as_ref().map_or(Some(true), |[left, right]| Some(integer(left, environment)? < integer(right, environment)?))
}

/// From left to right. `None` if a part without a value is in the way.
fn matches(pattern: &Tree, subject: &Value, environment: &mut Environment) -> Option<bool> {
    match pattern {
        Tree::Variable(id) => environment.values.push((*id, subject.clone())),
        Tree::Construct(name, fields) => {
            let (own, parts) = &**subject.as_ref()?;
            let mut outcome = Some(own == name);
            for (field, Part(part)) in fields.iter().zip(parts).filter(|_| own == name) {
                match matches(field, part, environment) {
                    Some(true) => {}
                    None if environment.looks_ahead => outcome = None,
                    decided => return decided,
                }
            }
            return outcome;
        }
        _ => unreachable!(),
    }
    Some(true)
}

fn variables(pattern: &Tree) -> Vec<usize> {
    match pattern {
        Tree::Variable(id) => vec![*id],
        Tree::Construct(_, fields) => fields.iter().flat_map(variables).collect(),
        _ => unreachable!(),
    }
}

fn draw(element: &Tree, qualifiers: &[Qualifier], list: Value, environment: &Environment, tail: Value) -> Value {
    let (Qualifier(pattern, _, filter), later) = qualifiers.split_first().unwrap();
    let [Part(first), Part(others)] = &list?.1.clone()[..] else { return tail };
    let (rest, mut inner) = (draw(element, qualifiers, others.clone(), environment, tail), environment.clone());
    match later.first() {
        _ if !matches(pattern, first, &mut inner)? || !holds(filter, &inner)? => rest,
        None => value("cons", [evaluate(element, &inner), rest]),
        Some(next) => draw(element, later, evaluate(&next.1, &inner), &inner, rest),
    }
}

fn evaluate(tree: &Tree, environment: &Environment) -> Value {
    match tree {
        Tree::Variable(id) => environment.values.iter().rfind(|(own, _)| own == id).unwrap().1.clone(),
        Tree::Construct(name, fields) => value(name, fields.iter().map(|field| evaluate(field, environment))),
        Tree::Subtract(sides) => value(integer(&sides[0], environment)? - integer(&sides[1], environment)?, []),
        Tree::Size(shape) => evaluate(shape, environment)?.1.first()?.0.clone(),
        Tree::Let(parts) => {
            let mut inner = environment.clone();
            if matches(&parts[0], &evaluate(&parts[1], environment), &mut inner) != Some(true) {
                inner.values.extend(variables(&parts[0]).into_iter().map(|id| (id, None)));
            }
            evaluate(&parts[2], &inner)
        }
        Tree::Case(subject, arms) => {
            let subject = evaluate(subject, environment);
            for Arm(pattern, guard, body) in arms {
                let mut inner = environment.clone();
                if matches(pattern, &subject, &mut inner)? && holds(guard, &inner)? {
                    return evaluate(body, &inner);
                }
            }
            None
        }
        Tree::Comprehension(element, qualifiers) => {
            draw(element, qualifiers, evaluate(&qualifiers[0].1, environment), environment, value("nil", []))
        }
    }
}

fn text(value: &Value) -> Option<String> {
    let (name, parts) = &**value.as_ref()?;
    let parts = parts.iter().map(|Part(part)| text(part)).collect::<Option<Vec<_>>>()?;
    Some(if parts.is_empty() { name.clone() } else { format!("{name}({})", parts.join(", ")) })
}

#[test]
fn lowered_forms_agree_with_a_direct_evaluator() {
    for_many(250, |tape| {
        let mut generator = Generator { tape, visible: Vec::new(), count: 0 };
        let sorts = [Sort::List, *generator.tape.pick(&SORTS)];
        let tree = Tree::Construct("", sorts.map(|sort| generator.term(sort, 4)).into());
        let name = ["int", "list(int)", "(int, shape)", "shape"][sorts[1] as usize];
        let source = format!("{DECLARATIONS}\nfunction main:(list(int), {name}).\n  main = {tree}.\nend.");
        let program = load(&source);
        let values = |query: &str, options: &Options| {
            let (answers, outcome) = run(&program, query, &Options { duplicates: true, ..options.clone() });
            (Vec::from_iter(answers.iter().map(|answer| answer.value().to_owned())), outcome)
        };
        // A `case` has a value wherever matching from left to right gives one, and may see a later clash first.
        let [least, most] = [false, true].map(|looks_ahead| {
            let value = text(&evaluate(&tree, &Environment { values: Vec::new(), looks_ahead }));
            Vec::from_iter(value.iter().flat_map(|it| values(it, &Options::default()).0))
        });
        for options in &machines(&Options::default())[..2] {
            let (found, outcome) = values("main", options);
            let is_right = outcome == Outcome::Exhausted && (found == least || found == most);
            assert!(is_right, "{source}\n{options:?} gives {found:?}, and not {least:?}");
        }
        // A strict strategy may lose the value, and any may run out of steps.
        for strategy in [Strategy::Name, Strategy::Value] {
            let (found, outcome) = values("main", &Options { strategy, steps: Some(3000), ..Options::default() });
            let may_lose = found.is_empty() && (strategy == Strategy::Value || outcome != Outcome::Exhausted);
            assert!(found == least || found == most || may_lose, "{source}\n{strategy} gives {found:?}");
        }
        !least.is_empty()
    });
}
