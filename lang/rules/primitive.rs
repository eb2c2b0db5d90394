//! The table of primitives: the functions of the core prelude that engines compute directly.
//!
//! The prelude gives each its name and type. Arithmetic also has equations there, which say what it means and
//! serve wherever an operand is unbound.

use dashu_int::UBig;

use super::{ConId, FunId, Head, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    CharCode,
    CodeChar,
}

/// How much of a value is needed. The two differ for numbers, whose successors are lazy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Depth {
    Head,
    Whole,
}

pub struct Row {
    pub primitive: Primitive,
    pub name: &'static str,
    pub function: FunId,
    /// Every operand is evaluated, from left to right, at least this far.
    pub strictness: Depth,
    /// Whether some operands give no value.
    pub is_partial: bool,
    /// Whether equations can narrow an unbound operand.
    pub narrows: bool,
}

const fn arithmetic(primitive: Primitive, name: &'static str, function: FunId) -> Row {
    let is_partial = matches!(primitive, Primitive::Divide | Primitive::Modulo);
    Row { primitive, name, function, strictness: Depth::Whole, is_partial, narrows: true }
}

const fn comparison(primitive: Primitive, name: &'static str, function: FunId) -> Row {
    Row { primitive, name, function, strictness: Depth::Head, is_partial: false, narrows: true }
}

const TABLE: [Row; 11] = [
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
        primitive: Primitive::CharCode,
        name: "char-code",
        function: FunId::CHAR_CODE,
        strictness: Depth::Head,
        is_partial: false,
        narrows: false,
    },
    Row {
        primitive: Primitive::CodeChar,
        name: "code-char",
        function: FunId::CODE_CHAR,
        strictness: Depth::Whole,
        is_partial: true,
        narrows: false,
    },
];

impl Primitive {
    #[cfg(test)]
    pub fn all() -> impl Iterator<Item = Primitive> {
        TABLE.iter().map(|row| row.primitive)
    }

    pub fn of(function: FunId) -> Option<Primitive> {
        TABLE.iter().find(|row| row.function == function).map(|row| row.primitive)
    }

    /// The primitive that `function` is, if it has no equations.
    pub fn without_equations(function: FunId) -> Option<Primitive> {
        Primitive::of(function).filter(|primitive| !primitive.row().narrows)
    }

    /// The value of a call of a primitive, as [`Primitive::evaluate`] gives it.
    pub fn value_of(call: &Term) -> Option<Term> {
        let operands = Vec::from_iter(call.arguments().iter().map(Term::head));
        Primitive::of(call.as_function()?)?.evaluate(&operands).map(Term::leaf)
    }

    pub fn row(self) -> &'static Row {
        &TABLE[self as usize]
    }

    /// The value on literals. `None` if there is none, or if an operand is no literal.
    pub fn evaluate(self, operands: &[&Head]) -> Option<Head> {
        let number = |value: UBig| Head::Numeral(ConId::ZERO, value);
        let boole = |value: bool| Term::boole(value).head().clone();
        let numeral = |index: usize| match operands.get(index) {
            Some(Head::Numeral(_, value)) => Some(value),
            _ => None,
        };
        let (m, n) = (numeral(0), numeral(1));
        let divisor = n.filter(|n| !n.is_zero());
        Some(match self {
            Primitive::Add => number(m? + n?),
            Primitive::Subtract => number(m? - m?.min(n?)),
            Primitive::Multiply => number(m? * n?),
            Primitive::Divide => number(m? / divisor?),
            Primitive::Modulo => number(m? % divisor?),
            Primitive::Less => boole(m? < n?),
            Primitive::LessOrEqual => boole(m? <= n?),
            Primitive::Greater => boole(m? > n?),
            Primitive::GreaterOrEqual => boole(m? >= n?),
            Primitive::CharCode => match operands {
                [Head::Character(character)] => number(u32::from(*character).into()),
                _ => return None,
            },
            Primitive::CodeChar => Head::Character(char::from_u32(u32::try_from(m?).ok()?)?),
        })
    }
}
