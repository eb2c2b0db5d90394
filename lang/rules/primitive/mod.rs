//! Primitives: the functions that engines compute directly. Each has one type.
//!
//! Arithmetic on `number` also has equations in the core prelude, which say what it means and serve wherever an
//! operand is unbound.

mod evaluate;
mod floats;
mod table;

use super::print::{Printer, Terms};
use super::{Control, FunId, Function, FunctionKind, Head, Notation, System, Term, Type, TypeId};
use crate::text::Span;
pub use evaluate::Cost;
pub use floats::{LARGEST_MULTIPLIED_EXPONENT, digest as digest_float, raise as raise_float};
pub use table::{BUILT_IN_COUNT, Row};

/// [`Primitive::value_of`] makes nothing that takes more words than this.
const LARGEST_FOLDED_VALUE: usize = 1 << 16;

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
    /// One that no file declares, with the type of its first operand.
    On(Sort, Operator),
}

/// The type of an operand or a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Number,
    Int,
    Float,
    Char,
    Boole,
    /// `list(char)`.
    Text,
    /// A type variable. The order on it is only for `talos check`, which sees generic equations as they are written.
    Any,
}

impl Sort {
    const COUNT: usize = Sort::Any as usize + 1;

    fn ty(self) -> Type {
        match self {
            Sort::Number => Type::simple(TypeId::NUMBER),
            Sort::Int => Type::simple(TypeId::INT),
            Sort::Float => Type::simple(TypeId::FLOAT),
            Sort::Char => Type::simple(TypeId::CHAR),
            Sort::Boole => Type::simple(TypeId::BOOLE),
            Sort::Text => Type::data(TypeId::LIST, vec![Sort::Char.ty()]),
            Sort::Any => Type::variable(0),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// On `int`, rounded down.
    Divide,
    Modulo,
    Negate,
    Abs,
    /// To a power that is a `number`.
    Raise,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    ToInt,
    ToNumber,
    ToFloat,
    Floor,
    Ceiling,
    Round,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Power,
    Atan2,
    IsLetter,
    IsUpper,
    IsLower,
    IsDigit,
    IsSpace,
    ToUpper,
    ToLower,
    /// The float nearest to digits × 10^exponent.
    Decimal,
    /// The integer nearest to a float × 10^digits.
    Scaled,
    /// A small `int` that depends on every bit of a float.
    Digest,
    Show,
}

impl Operator {
    const COUNT: usize = Operator::Show as usize + 1;
}

/// How much of a value is needed. The two differ for numbers, whose successors are lazy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Depth {
    Head,
    Whole,
}

impl Primitive {
    /// The only one whose operand and result are no literals.
    pub const SHOW: Primitive = Primitive::On(Sort::Any, Operator::Show);

    #[cfg(test)]
    pub fn all() -> impl Iterator<Item = Primitive> {
        table::BY_FUNCTION.iter().flatten().copied()
    }

    /// The first functions of every system.
    pub fn declarations() -> Vec<Function> {
        let declaration = |row: &Row| Function {
            name: row.name.to_owned(),
            kind: FunctionKind::Function,
            control: Control::Plain,
            type_variables: Vec::from_iter(row.parameters.contains(&Sort::Any).then(|| "T".to_owned())),
            parameters: row.parameters.iter().map(|sort| sort.ty()).collect(),
            result: row.result.ty(),
            rules: Vec::new(),
            lemmas: Vec::new(),
            notation: Notation::Call,
            span: Span::default(),
        };
        table::BUILT_IN.iter().map(declaration).collect()
    }

    /// The built-in functions of this name, which differ in their types.
    pub fn named(name: &str) -> impl Iterator<Item = FunId> {
        table::BUILT_IN.iter().filter(move |row| row.name == name).map(|row| row.function)
    }

    #[inline]
    pub fn of(function: FunId) -> Option<Primitive> {
        *table::BY_FUNCTION.get(function.0)?
    }

    /// The primitive that `function` is, if it has no equations.
    pub fn without_equations(function: FunId) -> Option<Primitive> {
        Primitive::of(function).filter(|primitive| !primitive.row().narrows)
    }

    /// The value of a call of a primitive on values. `None` also if that would be too large to make without
    /// asking the limits.
    pub fn value_of(system: &System, call: &Term) -> Option<Term> {
        let primitive = Primitive::of(call.as_function()?)?;
        if let (Primitive::SHOW, [shown]) = (primitive, call.arguments()) {
            let is_value = !shown.has_calls() && !shown.has_variables();
            let text = is_value.then(|| Printer::new(system).abridged(&Terms(None), shown, LARGEST_FOLDED_VALUE))?;
            return (text.len() <= LARGEST_FOLDED_VALUE).then(|| Term::string(&text));
        }
        let constant = |operand| Term::arguments(operand).is_empty().then(|| Term::head(operand));
        let operands = call.arguments().iter().map(constant).collect::<Option<Vec<&Head>>>()?;
        primitive.fold(&operands).map(Term::leaf)
    }

    /// As [`Primitive::evaluate`], but `None` also if the value would be large.
    pub fn fold(self, operands: &[&Head]) -> Option<Head> {
        (self.cost(operands).words <= LARGEST_FOLDED_VALUE).then(|| self.evaluate(operands))?
    }

    /// Which of the four comparisons it is, whatever its type.
    pub fn comparison(self) -> Option<Operator> {
        match self {
            Primitive::Less => Some(Operator::Less),
            Primitive::LessOrEqual => Some(Operator::LessOrEqual),
            Primitive::Greater => Some(Operator::Greater),
            Primitive::GreaterOrEqual => Some(Operator::GreaterOrEqual),
            Primitive::On(_, operator) if operator.is_comparison() => Some(operator),
            _ => None,
        }
    }

    pub fn row(self) -> &'static Row {
        table::row(self)
    }
}
