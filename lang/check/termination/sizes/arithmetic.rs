//! What linear inequalities can say about the primitives on `number` and `int`, and about `==`.

use super::elements::Set;
use super::path::{Context, Path, is_integer};
use super::polyhedron::{Row, sum, unit};
use crate::check::termination::effort::Attempt;
use crate::rules::{Operator, Primitive, Sort, Term, decompose};

/// The coefficients of 1, of the two operands and of the result, in a sum that is at least zero.
type Bound = [i64; 4];

/// The largest factor or divisor that is reasoned about exactly.
const LARGEST_FACTOR: i64 = 1 << 20;

fn exactly(form: Bound) -> Vec<Bound> {
    vec![form, form.map(|coefficient| -coefficient)]
}

/// One of these conjunctions holds if the operation has a value. `constants` are the operands that have only one value.
fn cases(operator: Operator, sort: Sort, constants: [Option<i64>; 2], is_square: bool) -> Vec<Vec<Bound>> {
    let (left_is, right_is) = (|value: i64| exactly([-value, 1, 0, 0]), |value: i64| exactly([-value, 0, 1, 0]));
    let [gives_zero, gives_left, gives_right] = [[0, 0, 0, 1], [0, 1, 0, -1], [0, 0, 1, -1]].map(exactly);
    let both = |these: Vec<Bound>, those: &[Bound]| [&these[..], those].concat();
    match (operator, constants) {
        (Operator::Add, _) => vec![exactly([0, 1, 1, -1])],
        (Operator::Subtract, _) if sort == Sort::Int => vec![exactly([0, 1, -1, -1])],
        (Operator::Subtract, _) => vec![exactly([0, 1, -1, -1]), both(gives_zero, &[[-1, -1, 1, 0]])],
        (Operator::Negate, _) => vec![exactly([0, 1, 0, 1])],
        (Operator::Abs, _) => vec![both(gives_left, &[[0, 1, 0, 0]]), both(exactly([0, 1, 0, 1]), &[[-1, -1, 0, 0]])],
        (Operator::ToInt | Operator::ToNumber, _) => vec![gives_left],
        (Operator::Multiply, [Some(factor), _]) => vec![exactly([0, 0, factor, -1])],
        (Operator::Multiply, [_, Some(factor)]) => vec![exactly([0, factor, 0, -1])],
        (Operator::Multiply, _) if is_square => vec![vec![[0, -1, 0, 1], [0, 1, 0, 1], [2, -3, 0, 1], [2, 3, 0, 1]]],
        (Operator::Multiply, _) => vec![
            both(left_is(0), &gives_zero),
            [right_is(0), gives_zero, vec![[-1, 1, 0, 0]]].concat(),
            [left_is(1), gives_right, vec![[-1, 0, 1, 0]]].concat(),
            vec![[-2, 1, 0, 0], [-1, 0, 1, 0], [2, -1, -2, 1]],
            vec![[-1, -1, 0, 0]],
            vec![[-1, 1, 0, 0], [-1, 0, -1, 0]],
        ],
        (Operator::Divide, [_, Some(divisor @ 1..)]) => vec![vec![[0, 1, 0, -divisor], [divisor - 1, -1, 0, divisor]]],
        (Operator::Divide, _) => vec![
            both(right_is(1), &gives_left),
            both(gives_zero, &[[-2, 0, 1, 0], [0, 1, 0, 0], [-1, -1, 1, 0]]),
            vec![[-2, 0, 1, 0], [2, 1, -1, -2], [-1, 0, 0, 1]],
            vec![[-2, 0, 1, 0], [-1, -1, 0, 0], [1, -1, 0, 2], [-1, 0, 0, -1]],
            vec![[-1, 0, -1, 0]],
        ],
        (Operator::Modulo, _) => vec![
            both(gives_left, &[[0, 1, 0, 0], [-1, -1, 1, 0]]),
            vec![[0, 0, 0, 1], [-1, 0, 1, -1], [0, 1, -1, -1]],
            vec![[0, 0, 0, 1], [-1, 0, 1, -1], [-1, -1, 0, 0]],
            vec![[0, 0, 0, -1], [-1, 0, -1, 1]],
        ],
        _ => vec![Vec::new()],
    }
}

/// What holds if the comparison is true.
fn bound(comparison: Operator) -> Bound {
    match comparison {
        Operator::Less => [-1, -1, 1, 0],
        Operator::LessOrEqual => [0, -1, 1, 0],
        Operator::Greater => [-1, 1, -1, 0],
        _ => [0, 1, -1, 0],
    }
}

fn operator(primitive: Primitive) -> Option<Operator> {
    match primitive {
        Primitive::Add => Some(Operator::Add),
        Primitive::Subtract => Some(Operator::Subtract),
        Primitive::Multiply => Some(Operator::Multiply),
        Primitive::Divide => Some(Operator::Divide),
        Primitive::Modulo => Some(Operator::Modulo),
        Primitive::On(_, operator) => Some(operator),
        _ => primitive.comparison(),
    }
}

impl Path {
    fn as_number(&mut self, value: &Term, sort: Sort, context: Context) -> Attempt<Row> {
        if sort == Sort::Int { self.as_integer(value) } else { self.size(&self.root(value), context) }
    }

    /// Its only value, if that is not large.
    fn constant(&self, form: &Row, context: Context) -> Attempt<Option<i64>> {
        let values = self.image(std::slice::from_ref(form), context)?;
        let [only] = &values.rays[..] else { return Ok(None) };
        Ok((values.lines.is_empty() && only[0] == 1 && only[1].abs() <= LARGEST_FACTOR).then_some(only[1]))
    }

    /// A path for each of the cases that can hold of `forms`, with its value.
    fn split(&self, forms: &[Row; 4], cases: Vec<(Vec<Bound>, Term)>, context: Context) -> Attempt<Vec<(Path, Term)>> {
        let mut paths = Vec::new();
        'cases: for (bounds, value) in cases {
            let mut path = self.fork(context)?;
            for bound in bounds {
                if !path.assume(sum(bound.into_iter().zip(forms))?, context)? {
                    continue 'cases;
                }
            }
            paths.push((path, value));
        }
        Ok(paths)
    }

    pub fn compute(mut self, primitive: Primitive, operands: &[Term], context: Context) -> Attempt<Vec<(Path, Term)>> {
        let row = primitive.row();
        let is_whole = row.parameters.iter().all(|sort| matches!(sort, Sort::Number | Sort::Int));
        let operator = operator(primitive).filter(|_| is_whole);
        let mut forms = [unit(0), Row::new(), Row::new(), Row::new()];
        for (index, (operand, &sort)) in operands.iter().zip(row.parameters).enumerate().filter(|_| is_whole) {
            forms[index + 1] = self.as_number(operand, sort, context)?;
        }
        if let Some(comparison) = primitive.comparison().filter(|_| is_whole) {
            let [constant, left, right, _] = bound(comparison);
            let cases = [(bound(comparison), true), ([-constant - 1, -left, -right, 0], false)];
            return self.split(&forms, cases.map(|(bound, value)| (vec![bound], Term::boole(value))).into(), context);
        }
        let result = match row.result {
            Sort::Int => self.any_integer(),
            Sort::Number => self.any_number(context)?,
            _ => self.any_value(context)?,
        };
        let Some(operator) = operator else { return Ok(vec![(self, result)]) };
        forms[3] = self.as_number(&result, row.result, context)?;
        let constants = [self.constant(&forms[1], context)?, self.constant(&forms[2], context)?];
        let cases = cases(operator, row.parameters[0], constants, forms[1] == forms[2]);
        self.split(&forms, cases.into_iter().map(|bounds| (bounds, result.clone())).collect(), context)
    }

    /// `this == that`.
    pub fn compare(mut self, this: &Term, that: &Term, context: Context) -> Attempt<Vec<(Path, Term)>> {
        let mut equal = self.fork(context)?;
        let may_be_equal = equal.unify(this, that, context)?;
        let mut paths = Vec::from_iter(may_be_equal.then(|| (equal, Term::boole(true))));
        self.facts.outside.push((this.clone(), Set::Only(that.clone())));
        let (mut this, mut that) = (this.clone(), that.clone());
        // Values that have the same constructor with one field differ there.
        let sort = loop {
            let roots = [self.root(&this), self.root(&that)];
            if roots.iter().any(is_integer) {
                break Some(Sort::Int);
            } else if self.is_number(&this) || self.is_number(&that) {
                break Some(Sort::Number);
            }
            match decompose(&roots[0], &roots[1]).as_deref() {
                Some([]) => return Ok(paths),
                Some([fields]) => (this, that) = fields.clone(),
                _ => break None,
            }
        };
        match sort.filter(|_| may_be_equal) {
            Some(sort) => {
                let forms =
                    [unit(0), self.as_number(&this, sort, context)?, self.as_number(&that, sort, context)?, Row::new()];
                let cases = [Operator::Less, Operator::Greater].map(|order| (vec![bound(order)], Term::boole(false)));
                paths.extend(self.split(&forms, cases.into(), context)?);
            }
            None => paths.push((self, Term::boole(false))),
        }
        Ok(paths)
    }
}
