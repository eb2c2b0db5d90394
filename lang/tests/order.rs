//! `<` is one total order on all data, and `dict` keeps its keys in it.

use std::collections::BTreeMap;

use super::generate::Tape;
use super::{for_all, load, machines, run};
use crate::{Options, Program};

/// With too many constructors for an equation on each pair of them.
const WIDE: &str = "data wide = new. constructor. w0. w1. w2. w3. w4. w5. w6. w7. w8. w9. w10. w11. w12.
    many(Items:list(item)). end.";
const ITEM: &str = "data item = new. constructor. flag(B:boole). count(N:number). whole(I:int). real(X:float).
    word(S:string). both(P:(item, item)). other(W:wide). end.";

/// Rust derives the same order: constructors as they are declared, and then fields from left to right.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    Flag(bool),
    Count(u128),
    Whole(i128),
    /// In quarters.
    Real(i8),
    Word(String),
    Both(Box<(Item, Item)>),
    Constant(usize),
    Many(Vec<Item>),
}

impl Item {
    fn random(tape: &mut Tape, depth: usize) -> Item {
        match tape.below(if depth == 0 { 5 } else { 10 }) {
            0 => Item::Flag(tape.one_in(2)),
            1 => Item::Count(*tape.pick(&[0, 1, 2, 1 << 62, 1 << 70])),
            2 => Item::Whole(*tape.pick(&[0, 1, -1, -1 << 62, -1 << 70, 1 << 70])),
            3 => Item::Real(tape.below(7) as i8 - 3),
            4 => Item::Word((0..tape.below(3)).map(|_| *tape.pick(&['a', 'Z', 'é', '𝄞'])).collect()),
            5 => Item::Constant(tape.below(13)),
            6 | 7 => Item::Both(Box::new((Item::random(tape, depth - 1), Item::random(tape, depth - 1)))),
            _ => Item::Many((0..tape.below(3)).map(|_| Item::random(tape, depth - 1)).collect()),
        }
    }

    fn text(&self) -> String {
        match self {
            Item::Flag(value) => format!("flag({value})"),
            Item::Count(value) => format!("count({value})"),
            Item::Whole(value) => format!("whole({value})"),
            Item::Real(quarters) => format!("real({:?})", f64::from(*quarters) / 4.0),
            Item::Word(text) if text.is_empty() => "word([])".to_owned(),
            Item::Word(text) => format!("word(\"{text}\")"),
            Item::Both(pair) => format!("both(({}, {}))", pair.0.text(), pair.1.text()),
            Item::Constant(index) => format!("other(w{index})"),
            Item::Many(items) => format!("other(many({}))", list(items.iter().map(Item::text))),
        }
    }
}

fn list(elements: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(elements).join(", "))
}

fn assert_value(program: &Program, query: &str, expected: &str) {
    for options in &machines(&Options::default())[..2] {
        let values = Vec::from_iter(run(program, query, options).0.iter().map(|answer| answer.value().to_owned()));
        assert_eq!(values, [expected], "{query}\n{options:?}");
    }
}

#[test]
fn comparisons_follow_the_order_of_declaration() {
    let program = load(&format!("{WIDE} {ITEM}"));
    for_all(20, |tape| {
        let items = Vec::from_iter((0..12).map(|_| Item::random(tape, 2)));
        let outcomes = |(a, b): (&Item, &Item)| {
            let ordering = format!("{:?}", a.cmp(b)).to_lowercase();
            format!("({ordering}, {}, {}, {}, {}, {})", a < b, a <= b, a > b, a >= b, a == b)
        };
        let expected = list(items.iter().flat_map(|a| items.iter().map(move |b| (a, b))).map(outcomes));
        let table = "[(compare(A, B), A < B, A <= B, A > B, A >= B, A == B) for A in Items for B in Items]";
        assert_value(&program, &format!("let Items = {} in {table}", list(items.iter().map(Item::text))), &expected);
    });
}

/// A term that makes a dict, and its entries.
fn random_dict(tape: &mut Tape, keys: &[Item], steps: usize) -> (String, BTreeMap<usize, usize>) {
    let (mut term, mut entries) = ("(empty : dict(item, number))".to_owned(), BTreeMap::new());
    for value in 0..steps {
        let key = tape.below(keys.len());
        let (written, kind) = (keys[key].text(), tape.below(if steps > 10 { 18 } else { 10 }));
        let (other, theirs) = random_dict(tape, keys, if kind >= 14 { 10 } else { 0 });
        term = match kind {
            0 | 1 => (entries.remove(&key), format!("delete({written}, {term})")).1,
            2 => {
                *entries.entry(key).or_default() += 1;
                format!("update({written}, \\old. some(value-or(0, old) + 1), {term})")
            }
            14 => {
                entries.retain(|key, _| theirs.contains_key(key));
                format!("intersection({term}, {other})")
            }
            15 => {
                entries.retain(|key, _| !theirs.contains_key(key));
                format!("difference({term}, {other})")
            }
            16 | 17 => {
                theirs.into_iter().for_each(|(key, value)| *entries.entry(key).or_default() += value);
                format!("union-with(add, {term}, {other})")
            }
            _ => (entries.insert(key, value), format!("insert({written}, {value}, {term})")).1,
        };
    }
    (term, entries)
}

#[test]
fn a_dict_is_its_sorted_list_however_it_was_built() {
    let program = load(&format!("import dict. import option. {WIDE} {ITEM}"));
    for_all(15, |tape| {
        let mut keys = Vec::from_iter((0..24).map(|_| Item::random(tape, 1)));
        keys.sort();
        keys.dedup();
        let (term, entries) = random_dict(tape, &keys, 30);
        let sorted = list(entries.iter().map(|(&key, value)| format!("({}, {value})", keys[key].text())));
        let found = |key| entries.get(&key).map_or("none".to_owned(), |value| format!("some({value})"));
        let asked = format!("[get(K, D) for K in {}]", list(keys.iter().map(Item::text)));
        assert_value(
            &program,
            &format!("let D = {term} in (to-list(D), size(D), D == from-list(reverse({sorted})), {asked})"),
            &format!("({sorted}, {}, true, {})", entries.len(), list((0..keys.len()).map(found))),
        );
    });
}
