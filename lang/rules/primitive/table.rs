//! The name, the type and the properties of each primitive.

use super::{Depth, Operator, Primitive, Sort};
use crate::rules::FunId;

#[derive(Clone, Copy)]
pub struct Row {
    pub primitive: Primitive,
    pub name: &'static str,
    pub function: FunId,
    pub parameters: &'static [Sort],
    pub result: Sort,
    /// Every operand is evaluated, from left to right, at least this far.
    pub strictness: Depth,
    /// Whether some operands give no value.
    pub is_partial: bool,
    /// Whether equations can narrow an unbound operand.
    pub narrows: bool,
}

const fn total(name: &'static str, operator: Operator, parameters: &'static [Sort], result: Sort) -> Row {
    let (primitive, function) = (Primitive::On(parameters[0], operator), FunId(0));
    Row { primitive, name, function, parameters, result, strictness: Depth::Whole, is_partial: false, narrows: false }
}

const fn partial(name: &'static str, operator: Operator, parameters: &'static [Sort], result: Sort) -> Row {
    Row { is_partial: true, ..total(name, operator, parameters, result) }
}

const fn numbered<const COUNT: usize>(mut rows: [Row; COUNT]) -> [Row; COUNT] {
    let mut index = 0;
    while index < COUNT {
        rows[index].function = FunId(index);
        index += 1;
    }
    rows
}

pub const BUILT_IN_COUNT: usize = 61;

/// Those that no file declares. They are the first functions of every system.
pub static BUILT_IN: [Row; BUILT_IN_COUNT] = {
    use Operator::*;
    use Sort::{Any, Boole, Char, Float, Int, Number, Text};
    numbered([
        total("add", Add, &[Int, Int], Int),
        total("subtract", Subtract, &[Int, Int], Int),
        total("multiply", Multiply, &[Int, Int], Int),
        partial("div", Divide, &[Int, Int], Int),
        partial("mod", Modulo, &[Int, Int], Int),
        total("-", Negate, &[Int], Int),
        total("abs", Abs, &[Int], Int),
        partial("add", Add, &[Float, Float], Float),
        partial("subtract", Subtract, &[Float, Float], Float),
        partial("multiply", Multiply, &[Float, Float], Float),
        partial("/", Divide, &[Float, Float], Float),
        total("-", Negate, &[Float], Float),
        total("abs", Abs, &[Float], Float),
        total("^", Raise, &[Number, Number], Number),
        total("^", Raise, &[Int, Number], Int),
        partial("^", Raise, &[Float, Number], Float),
        total("less-than", Less, &[Int, Int], Boole),
        total("less-than", Less, &[Float, Float], Boole),
        total("less-than", Less, &[Char, Char], Boole),
        total("less-than", Less, &[Any, Any], Boole),
        total("less-or-equal", LessOrEqual, &[Int, Int], Boole),
        total("less-or-equal", LessOrEqual, &[Float, Float], Boole),
        total("less-or-equal", LessOrEqual, &[Char, Char], Boole),
        total("less-or-equal", LessOrEqual, &[Any, Any], Boole),
        total("greater-than", Greater, &[Int, Int], Boole),
        total("greater-than", Greater, &[Float, Float], Boole),
        total("greater-than", Greater, &[Char, Char], Boole),
        total("greater-than", Greater, &[Any, Any], Boole),
        total("greater-or-equal", GreaterOrEqual, &[Int, Int], Boole),
        total("greater-or-equal", GreaterOrEqual, &[Float, Float], Boole),
        total("greater-or-equal", GreaterOrEqual, &[Char, Char], Boole),
        total("greater-or-equal", GreaterOrEqual, &[Any, Any], Boole),
        total("to-int", ToInt, &[Number], Int),
        partial("to-number", ToNumber, &[Int], Number),
        partial("to-float", ToFloat, &[Number], Float),
        partial("to-float", ToFloat, &[Int], Float),
        total("floor", Floor, &[Float], Int),
        total("ceiling", Ceiling, &[Float], Int),
        total("round", Round, &[Float], Int),
        partial("sqrt", Sqrt, &[Float], Float),
        partial("exp", Exp, &[Float], Float),
        partial("log", Log, &[Float], Float),
        total("sin", Sin, &[Float], Float),
        total("cos", Cos, &[Float], Float),
        total("tan", Tan, &[Float], Float),
        partial("asin", Asin, &[Float], Float),
        partial("acos", Acos, &[Float], Float),
        total("atan", Atan, &[Float], Float),
        partial("power", Power, &[Float, Float], Float),
        total("atan2", Atan2, &[Float, Float], Float),
        total("show", Show, &[Any], Text),
        total("is-letter", IsLetter, &[Char], Boole),
        total("is-upper", IsUpper, &[Char], Boole),
        total("is-lower", IsLower, &[Char], Boole),
        total("is-digit", IsDigit, &[Char], Boole),
        total("is-space", IsSpace, &[Char], Boole),
        total("to-upper", ToUpper, &[Char], Char),
        total("to-lower", ToLower, &[Char], Char),
        partial("decimal'", Decimal, &[Int, Int], Float),
        total("scaled'", Scaled, &[Float, Number], Int),
        total("digest'", Digest, &[Float], Int),
    ])
};

const fn arithmetic(primitive: Primitive, name: &'static str, function: FunId) -> Row {
    let is_partial = matches!(primitive, Primitive::Divide | Primitive::Modulo);
    let (parameters, result) = (&[Sort::Number; 2], Sort::Number);
    Row { primitive, name, function, parameters, result, strictness: Depth::Whole, is_partial, narrows: true }
}

const fn comparison(primitive: Primitive, name: &'static str, function: FunId) -> Row {
    Row { result: Sort::Boole, strictness: Depth::Head, ..arithmetic(primitive, name, function) }
}

/// Those that the core prelude declares.
pub static DECLARED: [Row; 11] = [
    arithmetic(Primitive::Add, "add", FunId::ADD),
    arithmetic(Primitive::Subtract, "subtract", FunId::SUBTRACT),
    arithmetic(Primitive::Multiply, "multiply", FunId::MULTIPLY),
    arithmetic(Primitive::Divide, "div", FunId::DIVIDE),
    arithmetic(Primitive::Modulo, "mod", FunId::MODULO),
    comparison(Primitive::Less, "less-than", FunId::LESS),
    comparison(Primitive::LessOrEqual, "less-or-equal", FunId::LESS_OR_EQUAL),
    comparison(Primitive::Greater, "greater-than", FunId::GREATER),
    comparison(Primitive::GreaterOrEqual, "greater-or-equal", FunId::GREATER_OR_EQUAL),
    Row {
        parameters: &[Sort::Char],
        strictness: Depth::Head,
        narrows: false,
        ..arithmetic(Primitive::CharCode, "char-code", FunId::CHAR_CODE)
    },
    Row {
        parameters: &[Sort::Number],
        result: Sort::Char,
        is_partial: true,
        narrows: false,
        ..arithmetic(Primitive::CodeChar, "code-char", FunId::CODE_CHAR)
    },
];

/// The primitive that each of the first functions is.
pub static BY_FUNCTION: [Option<Primitive>; FunId::CODE_CHAR.0 + 1] = {
    let (mut found, mut index) = ([None; FunId::CODE_CHAR.0 + 1], 0);
    while index < BUILT_IN_COUNT + DECLARED.len() {
        let row = if index < BUILT_IN_COUNT { &BUILT_IN[index] } else { &DECLARED[index - BUILT_IN_COUNT] };
        found[row.function.0] = Some(row.primitive);
        index += 1;
    }
    found
};

/// The place in `BUILT_IN` of each operator on each sort that has it.
static PLACES: [[u8; Operator::COUNT]; Sort::COUNT] = {
    let (mut places, mut index) = ([[0; Operator::COUNT]; Sort::COUNT], 0);
    while index < BUILT_IN_COUNT {
        if let Primitive::On(sort, operator) = BUILT_IN[index].primitive {
            places[sort as usize][operator as usize] = index as u8;
        }
        index += 1;
    }
    places
};

pub fn row(primitive: Primitive) -> &'static Row {
    &DECLARED[match primitive {
        Primitive::On(sort, operator) => return &BUILT_IN[usize::from(PLACES[sort as usize][operator as usize])],
        Primitive::Add => 0,
        Primitive::Subtract => 1,
        Primitive::Multiply => 2,
        Primitive::Divide => 3,
        Primitive::Modulo => 4,
        Primitive::Less => 5,
        Primitive::LessOrEqual => 6,
        Primitive::Greater => 7,
        Primitive::GreaterOrEqual => 8,
        Primitive::CharCode => 9,
        Primitive::CodeChar => 10,
    }]
}
