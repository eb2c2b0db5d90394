//! Rust values go into queries and come out of answers.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::generate::Tape;
use super::{for_all, load};
use crate::{Answer, Options, Program, Query, Strategy};

const TYPES: &str = "import dict as d. import option. import set as s.
    data person = new. constructor. person(Name:string, BirthYear:option(int)). end.
    data item = new. constructor. no-item. flag(B:boole). count(N:number). whole(I:int). real(X:float). letter(C:char).
      owner(P:person). both(Left,Right:item). many(Items:list(item)). table(Rows:list((string, item))).
      span(From,To:number). end.
    function nest(N:number):item. nest(0) = no-item. nest(N+1) = both(nest(N), no-item). end.";

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Person {
    birth_year: Option<i16>,
    name: String,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Item {
    #[serde(rename = "NoItem")]
    Absent,
    Flag(bool),
    Count(u128),
    Whole(i128),
    Real(f64),
    Letter(char),
    Owner(Person),
    Span {
        to: u8,
        from: u8,
    },
    Both(Box<Item>, Box<Item>),
    Many(Vec<Item>),
    Table(BTreeMap<String, Item>),
}

fn letter(tape: &mut Tape) -> char {
    *tape.pick(&['a', 'X', '"', '\\', '\n', '\0', '%', 'é', '𝄞'])
}

fn text(tape: &mut Tape) -> String {
    (0..tape.below(4)).map(|_| letter(tape)).collect()
}

fn item(tape: &mut Tape, depth: usize) -> Item {
    match tape.below(if depth == 0 { 8 } else { 14 }) {
        0 => Item::Absent,
        1 => Item::Flag(tape.one_in(2)),
        2 => Item::Count(*tape.pick(&[0, 1, 1 << 28, 1 << 63, u128::MAX])),
        3 => Item::Whole(*tape.pick(&[0, -1, 1 << 62, i128::MIN, i128::MAX])),
        4 => Item::Real(*tape.pick(&[0.0, -0.1, 3.0, 5e-324, f64::MAX])),
        5 => Item::Letter(letter(tape)),
        6 => Item::Owner(Person { name: text(tape), birth_year: *tape.pick(&[None, Some(-44), Some(1985)]) }),
        7 => Item::Span { from: tape.below(9) as u8, to: tape.below(256) as u8 },
        8 | 9 => Item::Both(item(tape, depth - 1).into(), item(tape, depth - 1).into()),
        10 | 11 => Item::Many((0..tape.below(4)).map(|_| item(tape, depth - 1)).collect()),
        _ => Item::Table((0..tape.below(4)).map(|_| (text(tape), item(tape, depth - 1))).collect()),
    }
}

fn first(query: &Query) -> Answer {
    query.run(&Options::default()).next().unwrap()
}

fn read<T: DeserializeOwned>(program: &Program, query: &str) -> Result<T, String> {
    first(&program.query(query).unwrap()).value_as().map_err(|error| error.message().to_owned())
}

#[test]
fn a_value_comes_back_as_it_went_in() {
    let program = load(TYPES);
    let query = program.query("(Given : item) when Copy = Given").unwrap();
    for_all(100, |tape| {
        let options = Options { strategy: *tape.pick(Strategy::ALL), ..Options::default() };
        let given = item(tape, 3);
        let answer = query.bind("Given", &given).unwrap().run(&options).next().unwrap();
        assert_eq!(answer.value_as::<Item>().unwrap(), given);
        assert_eq!(answer.binding_as::<Item>("Copy").unwrap(), given);
        assert_eq!(read(&program, answer.value()), Ok(given));
    });
}

#[test]
fn a_parameter_reaches_every_form() {
    let program = load(TYPES);
    let query = program.query("(N + 1, [X * N for X in [1, 2]], let M = N in M, map(\\x. x + N, [1]))").unwrap();
    assert_eq!(first(&query.bind("N", &3).unwrap()).to_string(), "!Value = (4, [3, 6], 3, [4])");
}

#[test]
fn a_parameter_of_a_finite_type_leaves_no_variable_behind() {
    let query = load(TYPES).query("if Flag then 1 else 2").unwrap().bind("Flag", &false).unwrap();
    for &strategy in Strategy::ALL {
        let answers = Vec::from_iter(query.run(&Options { strategy, ..Options::default() }).map(|it| it.to_string()));
        assert_eq!(answers, ["!Value = 2"]);
    }
}

#[test]
fn a_long_list_is_not_a_deep_term() {
    let (program, numbers) = (load(TYPES), Vec::from_iter(0..30_000u32));
    let query = program.query("(Xs : list(number))").unwrap().bind("Xs", &numbers).unwrap();
    assert_eq!(first(&query).value_as::<Vec<u32>>().unwrap(), numbers);
    assert!(read::<Item>(&program, "nest(400)").is_ok());
    assert!(read::<Item>(&program, "nest(30000)").unwrap_err().ends_with("nested more than 500 deep"));
}

#[test]
fn collections_are_read_as_maps_and_sequences() {
    let program = load(TYPES);
    assert_eq!(read(&program, "d::from-list([(2, 'b'), (1, 'a')])"), Ok(BTreeMap::from([(1, 'a'), (2, 'b')])));
    assert_eq!(read(&program, "s::from-list([2, 1, 2])"), Ok(vec![1, 2]));
}

#[test]
fn a_term_that_does_not_fit_is_refused_with_its_place() {
    let program = load(TYPES);
    let refusals = [
        read::<Vec<u8>>(&program, "[1, 256]").unwrap_err(),
        read::<Vec<u8>>(&program, "[1|Rest]").unwrap_err(),
        read::<Person>(&program, "person(\"Ada\", some(Year))").unwrap_err(),
        read::<String>(&program, "7").unwrap_err(),
        read::<u128>(&program, &"9".repeat(40)).unwrap_err(),
    ];
    insta::assert_snapshot!(refusals.join("\n"));
}

#[test]
fn a_value_that_does_not_fit_is_refused_with_its_place() {
    let program = load(TYPES);
    let query = program.query("(count(Count), real(X), many(Items), Open)").unwrap();
    let refusals = [
        query.bind("Count", &-1),
        query.bind("Count", "1"),
        query.bind("Cuont", &1),
        query.bind("Count", &1).unwrap().bind("Count", &2),
        query.bind("X", &f64::NAN),
        query.bind("Items", &[Item::Absent, Item::Real(f64::INFINITY)]),
        query.bind("Open", &1),
    ];
    insta::assert_snapshot!(refusals.map(|refusal| refusal.unwrap_err().message().to_owned()).join("\n"));
}
