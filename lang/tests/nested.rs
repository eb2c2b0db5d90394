//! Brackets, `not` and tables, against references that have none of them.

use std::collections::BTreeSet;

use super::generate::Tape;
use super::{for_all, for_many, load, machines, run};
use crate::{Options, Outcome, Program, Search, services};

const NODES: [&str; 4] = ["a", "b", "c", "d"];
const NODE_TYPE: &str = "data node = new. constructor. a. b. c. d. end.\n";
const NAMES: [&str; 4] = ["X", "Y", "Z", "W"];

/// Each machine depth-first, and the other two searches.
fn settings() -> Vec<Options> {
    let base = Options { duplicates: true, steps: Some(5_000_000), ..Options::default() };
    let wide = [Search::Breadth, Search::Fair].map(|search| machines(&Options { search, ..base.clone() }));
    machines(&base).into_iter().chain([wide[0][2].clone(), wide[1][0].clone()]).collect()
}

fn values(program: &Program, query: &str, options: &Options) -> Vec<String> {
    let (answers, outcome) = run(program, query, options);
    assert_eq!(outcome, Outcome::Exhausted, "{query}\n{options:?}");
    answers.iter().map(|answer| answer.value().to_owned()).collect()
}

fn sorted(mut texts: Vec<String>) -> Vec<String> {
    texts.sort();
    texts
}

fn shuffle<T>(tape: &mut Tape, items: &mut [T]) {
    (1..items.len()).for_each(|last| items.swap(last, tape.below(last + 1)));
}

type Facts = BTreeSet<[usize; 2]>;

/// Its numbers are variables, after the relation's. `None` is `_`.
enum Literal {
    Holds(usize, [usize; 2]),
    Fails(usize, [Option<usize>; 2]),
    Differ([usize; 2]),
}

struct Clause {
    relation: usize,
    head: [usize; 2],
    body: Vec<Literal>,
}

/// Relations come in pairs that may call each other, and the first pair has only facts.
struct Stratified {
    facts: Vec<Facts>,
    clauses: Vec<Clause>,
}

impl Stratified {
    const RELATIONS: usize = 6;

    fn new(tape: &mut Tape, negates: bool) -> Stratified {
        let mut facts = vec![Facts::new(); Self::RELATIONS];
        for (relation, most) in [7, 5, 2, 2, 1, 2].into_iter().enumerate() {
            facts[relation].extend((0..tape.below(most + 1)).map(|_| [tape.below(4), tape.below(4)]));
        }
        let clause = |tape: &mut Tape| {
            let relation = 2 + tape.below(Self::RELATIONS - 2);
            let (mut body, mut bound) = (Vec::new(), Vec::new());
            for _ in 0..1 + tape.below(3) {
                let variables = [tape.below(4), tape.below(4)];
                bound.extend(variables);
                body.push(Literal::Holds(tape.below(relation / 2 * 2 + 2), variables));
            }
            if negates && tape.one_in(2) {
                let variables = [(); 2].map(|()| (!tape.one_in(4)).then(|| *tape.pick(&bound)));
                body.push(Literal::Fails(tape.below(relation / 2 * 2), variables));
            }
            body.extend(tape.one_in(4).then(|| Literal::Differ([*tape.pick(&bound), *tape.pick(&bound)])));
            shuffle(tape, &mut body);
            Clause { relation, head: [*tape.pick(&bound), *tape.pick(&bound)], body }
        };
        Stratified { facts, clauses: (0..4 + tape.below(8)).map(|_| clause(tape)).collect() }
    }

    fn text(&self) -> String {
        let goal = |literal: &Literal| match *literal {
            Literal::Holds(relation, [x, y]) => format!("r{relation}({}, {})", NAMES[x], NAMES[y]),
            Literal::Fails(relation, variables) => {
                format!("not {{ r{relation}({}) }}", variables.map(|it| it.map_or("_", |it| NAMES[it])).join(", "))
            }
            Literal::Differ([x, y]) => format!("{} \\= {}", NAMES[x], NAMES[y]),
        };
        let mut text = NODE_TYPE.to_owned();
        for (relation, facts) in self.facts.iter().enumerate() {
            text += &format!("{}relation r{relation}(A,B:node).\n", if relation < 2 { "" } else { "tabled " });
            for Clause { head: [x, y], body, .. } in self.clauses.iter().filter(|it| it.relation == relation) {
                let goals = Vec::from_iter(body.iter().map(goal)).join(", ");
                text += &format!("  r{relation}({}, {}) where {goals}.\n", NAMES[*x], NAMES[*y]);
            }
            text.extend(facts.iter().map(|&[x, y]| format!("  r{relation}({}, {}).\n", NODES[x], NODES[y])));
            text += "end.\n";
        }
        text
    }

    /// Naively, one stratum after the other.
    fn bottom_up(&self) -> Vec<Facts> {
        let mut known = self.facts.clone();
        for stratum in 1..Self::RELATIONS / 2 {
            let mut grows = true;
            while std::mem::take(&mut grows) {
                for clause in self.clauses.iter().filter(|clause| clause.relation / 2 == stratum) {
                    for assignment in 0..4 * 4 * 4 * 4 {
                        let value = |variable: usize| assignment >> (2 * variable) & 3;
                        let holds = |literal: &Literal| match literal {
                            Literal::Holds(relation, variables) => known[*relation].contains(&variables.map(value)),
                            Literal::Fails(relation, variables) => !known[*relation]
                                .iter()
                                .any(|fact| (0..2).all(|at| variables[at].is_none_or(|it| value(it) == fact[at]))),
                            Literal::Differ([x, y]) => value(*x) != value(*y),
                        };
                        grows |= clause.body.iter().all(holds) && known[clause.relation].insert(clause.head.map(value));
                    }
                }
            }
        }
        known
    }
}

#[test]
fn stratified_programs_agree_with_bottom_up_evaluation_in_any_order_of_goals() {
    for_many(60, |tape| {
        let stratified = Stratified::new(tape, true);
        let (text, known, relation) = (stratified.text(), stratified.bottom_up(), 4 + tape.below(2));
        let program = load(&text);
        let given = [(); 2].map(|()| tape.one_in(3).then(|| tape.below(4)));
        let [x, y] = [0, 1].map(|at| given[at].map_or(NAMES[at], |node| NODES[node]));
        let fits = |fact: &&[usize; 2]| (0..2).all(|at| given[at].is_none_or(|node| node == fact[at]));
        let wanted = known[relation].iter().filter(fits).map(|&[x, y]| format!("({}, {})", NODES[x], NODES[y]));
        let (wanted, query) = (Vec::from_iter(wanted), format!("({x}, {y}) when r{relation}({x}, {y})"));
        for options in settings() {
            assert_eq!(sorted(values(&program, &query, &options)), wanted, "{text}{query}\n{options:?}");
        }
        // With the tables of all the others in between, and under a speculation.
        let counts = Vec::from_iter((2..Stratified::RELATIONS).map(|it| format!("length([1 when r{it}(_, _)])")));
        let query = format!("[N when member(N, [0, {}])]", counts.join(", "));
        let wanted = [0].into_iter().chain(known[2..].iter().map(Facts::len)).collect::<Vec<_>>();
        for options in &settings()[1..3] {
            assert_eq!(values(&program, &query, options), [format!("{wanted:?}")], "{text}{query}\n{options:?}");
        }
        known.iter().zip(&stratified.facts).any(|(all, given)| all.len() > given.len())
    });
}

#[test]
fn tables_hold_the_least_model() {
    for_many(30, |tape| {
        let text = Stratified::new(tape, false).text();
        let (program, mut facts) = (load(&text), Vec::new());
        let mut note = |call: &str, _: &str| facts.extend(call.strip_prefix("r5").map(str::to_owned));
        services::model(&program, 2, &Options::default(), |call, value| {
            note(call, value);
            Ok::<(), ()>(())
        })
        .unwrap();
        let found = sorted(values(&program, "(X, Y) when r5(X, Y)", &settings()[0]));
        assert_eq!(found, sorted(facts), "{text}");
        found.len() > 1
    });
}

#[test]
fn a_least_function_finds_the_distances_of_floyd_and_warshall() {
    const WAYS: [&str; 4] = [
        "far(A, B) = D + K where !D = far(A, M), road(M, B, K).",
        "far(A, B) = K + far(M, B) where road(A, M, K).",
        "far(A, B) = K where road(A, B, K). far(A, B) = D + E where !D = far(A, M), !E = far(M, B).",
        "far(A, B) = D + K where via(A, M, D), road(M, B, K).",
    ];
    for_all(40, |tape| {
        let (mut best, mut text) = ([[usize::MAX; 4]; 4], format!("{NODE_TYPE}relation road(A,B:node, K:number).\n"));
        (0..4).for_each(|node| best[node][node] = 0);
        for _ in 0..3 + tape.below(8) {
            let (from, to, length) = (tape.below(4), tape.below(4), tape.below(20));
            best[from][to] = best[from][to].min(length);
            text += &format!("  road({}, {}, {length}).\n", NODES[from], NODES[to]);
        }
        for [middle, from, to] in (0..64).map(|index| [index / 16, index / 4 % 4, index % 4]) {
            best[from][to] = best[from][to].min(best[from][middle].saturating_add(best[middle][to]));
        }
        text += &format!("end.\nleast function far(A,B:node):number. far(A, A) = 0. {} end.\n", tape.pick(&WAYS));
        text += "tabled relation via(A,B:node, D:number). via(A, B, D) where !D = far(A, B). end.";

        let lines = (0..16).map(|index| (index / 4, index % 4)).filter(|&(from, to)| best[from][to] < usize::MAX);
        let wanted =
            Vec::from_iter(lines.map(|(from, to)| format!("({}, {}, {})", NODES[from], NODES[to], best[from][to])));
        let mut goals = ["member(A, [a, b, c, d])", "member(B, [a, b, c, d])", "!D = far(A, B)"];
        shuffle(tape, &mut goals);
        let (program, query) = (load(&text), format!("(A, B, D) when {}", goals.join(", ")));
        for options in settings() {
            assert_eq!(sorted(values(&program, &query, &options)), wanted, "{text}\n{query}\n{options:?}");
        }
    });
}

const HELPERS: &str = "
data colour = new. constructor. red. green. blue. end.
nondeterministic function either(A,B:T):T. either(A, _) = A. either(_, B) = B. end.
function next(C:colour):colour. next(red) = green. next(green) = blue. next(blue) = red. end.
function early(C:colour):colour. early(red) = red. early(green) = red. end.
function same(A,B:colour):colour. same(A, B) = A where A = B. same(_, _) = blue otherwise. end.
function apart(A,B:colour):colour. apart(A, B) = red where A \\= B. apart(A, B) = green where A = B. end.
function unless-red(A:colour):colour. unless-red(A) = A where A \\= red. unless-red(A) = blue where A = red. end.
function if-not-blue(A:colour):colour. if-not-blue(A) = red where not { A = blue }. if-not-blue(A) = A otherwise. end.
function solved(C:colour):colour. solved(C) = D where next(D) = C. end.
function count(Cs:list(colour)):colour. count([]) = red. count([_|Cs]) = next(count(Cs)). end.
relation colour(C:colour). colour(red). colour(green). colour(blue). end.
relation colours(Cs:list(colour)). colours([]). colours([A]) where colour(A). colours([A, red]) where colour(A). end.
tabled relation reaches(A,B:colour). reaches(A, B) where reaches(A, M), !B = early(M). reaches(A, B) where !B = next(A). end.
";

/// Goals over the outer variables `X`, `Y` and `Zs`.
struct Inner<'t> {
    tape: &'t mut Tape,
    colours: Vec<String>,
    locals: usize,
}

impl Inner<'_> {
    fn colour(&mut self, depth: usize) -> String {
        match self.tape.below(if depth == 0 { 4 } else { 12 }) {
            0 => (*self.tape.pick(&["red", "green", "blue"])).to_owned(),
            1..=4 => self.tape.pick(&self.colours).clone(),
            5 | 6 => format!(
                "{}({})",
                self.tape.pick(&["next", "early", "solved", "unless-red", "if-not-blue"]),
                self.colour(depth - 1)
            ),
            7 | 8 => format!(
                "{}({}, {})",
                self.tape.pick(&["either", "same", "apart"]),
                self.colour(depth - 1),
                self.colour(0)
            ),
            9 => format!("(if {} == {} then red else {})", self.colour(0), self.colour(0), self.colour(depth - 1)),
            _ => format!("{}({})", self.tape.pick(&["count", "head"]), self.list(depth - 1)),
        }
    }

    fn list(&mut self, depth: usize) -> String {
        match self.tape.below(if depth == 0 { 3 } else { 8 }) {
            0 | 1 => "Zs".to_owned(),
            7 => format!("(if {} == {} then Zs else {})", self.colour(0), self.colour(0), self.list(depth - 1)),
            2 => format!("[{}, {}]", self.colour(depth), self.colour(0)),
            3 => format!("({} ++ {})", self.list(depth - 1), self.list(0)),
            4 => format!("map(next, {})", self.list(depth - 1)),
            _ => {
                let (element, goals) = self.search(depth - 1);
                format!("[{element} when {goals}]")
            }
        }
    }

    fn local(&mut self) -> String {
        self.locals += 1;
        self.colours.push(format!("L{}", self.locals));
        format!("L{}", self.locals)
    }

    fn goal(&mut self, depth: usize) -> String {
        match self.tape.below(8) {
            0 | 1 => {
                let list = self.list(depth);
                format!("member(!{}, {list})", self.local())
            }
            2 => format!("colour({})", self.local()),
            3 => format!("{} = {}", self.colour(depth), self.colour(0)),
            4 => format!("{} \\= {}", self.colour(depth), self.colour(0)),
            5 => format!("reaches({}, {})", self.colour(0), self.colour(0)),
            _ if depth > 0 => format!("not {{ {} }}", self.search(depth - 1).1),
            _ => format!("colour({})", self.colour(1)),
        }
    }

    fn search(&mut self, depth: usize) -> (String, String) {
        let outer = self.colours.len();
        let goals = Vec::from_iter((0..1 + self.tape.below(3)).map(|_| self.goal(depth))).join(", ");
        let element = self.colour(depth);
        self.colours.truncate(outer);
        (element, goals)
    }
}

#[test]
fn brackets_are_as_if_the_outer_variables_had_their_values_first() {
    const COLOURS: [&str; 4] =
        ["either(red, blue)", "solved(red)", "next(either(green, X))", "head([C when colour(C)])"];
    const LISTS: [&str; 4] =
        ["[X, either(Y, red)]", "either([], [green, X])", "map(solved, [Y, blue])", "[C when reaches(X, C)]"];
    let program = load(HELPERS);
    for_many(80, |tape| {
        let (element, goals) = Inner { tape, colours: vec!["X".to_owned(), "Y".to_owned()], locals: 0 }.search(2);
        let brackets = format!("!R = [{element} when {goals}]");
        let (lazily, first) = if tape.one_in(2) {
            let given =
                format!("X = {}, Y = {}, Zs = {}", tape.pick(&COLOURS[..2]), tape.pick(&COLOURS), tape.pick(&LISTS));
            (format!("{given}, {brackets}"), given)
        } else {
            let given = "colour(X), colour(Y), Zs = [_A, _B], colour(_A), colour(_B), _A \\= _B".to_owned();
            (format!("Zs = [_, _], {brackets}, {given}"), given)
        };

        // Each list of answers is made by a query of its own, without brackets around it.
        let (plain, mut wanted) = (&settings()[0], Vec::new());
        for outer in values(&program, &format!("(X, Y, Zs) when {first}"), plain) {
            let elements = values(&program, &format!("{element} when (X, Y, Zs) = {outer}, {goals}"), plain);
            wanted.push(format!("({outer}, [{}])", elements.join(", ")));
        }
        let (query, wanted) = (format!("((X, Y, Zs), R) when {lazily}"), sorted(wanted));
        for options in settings() {
            assert_eq!(sorted(values(&program, &query, &options)), wanted, "{query}\n{options:?}");
        }
        wanted.iter().any(|line| !line.ends_with("[])"))
    });
}
