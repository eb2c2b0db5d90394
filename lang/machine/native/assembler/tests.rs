//! Runs the instructions on this processor, with operands at the edges of each form, and compares them with Rust.

use super::*;
use crate::machine::code::Code;
use crate::machine::native::convention::*;
use crate::machine::native::executable::Executable;
use crate::machine::store::{Demands, Nursery, Store};
use crate::machine::word::{Address, WORD};

/// Operands lie below this, and results from here on.
const RESULTS: Address = 1 << 20;
const LEFT: Gpr = SLOTS[0];
const RIGHT: Gpr = SLOTS[SLOTS.len() - 1];

/// Code that records values, and what they should be.
struct Trial {
    asm: Assembler,
    wanted: Vec<(u64, usize)>,
    cases: Vec<String>,
}

impl Trial {
    fn run(write: impl FnOnce(&mut Trial)) {
        let mut trial = Trial { asm: Assembler::default(), wanted: Vec::new(), cases: vec![String::new()] };
        trial.asm.enter_from_rust();
        write(&mut trial);
        trial.asm.mov(FIRST, 1985);
        trial.asm.return_to_rust();
        let mut store = Store::new(&mut Code::default(), 0, Nursery::Adaptive, Demands::default()).unwrap();
        let executable = Executable::reserve().unwrap().with(&trial.asm.finish(0).bytes).unwrap();
        assert_eq!(executable.run(0, 0, &mut store), 1985);
        for (index, (wanted, case)) in trial.wanted.into_iter().enumerate() {
            assert_eq!(store.get(RESULTS + index as u64 * WORD), wanted, "{}", trial.cases[case]);
        }
    }

    fn result(&mut self, wanted: u64) -> Indirect {
        self.wanted.push((wanted, self.cases.len() - 1));
        fixed(RESULTS + (self.wanted.len() as u64 - 1) * WORD)
    }

    fn expect(&mut self, found: impl Into<Place>, wanted: u64) {
        let result = self.result(wanted);
        self.asm.mov(result, found.into());
    }

    fn expect_flag(&mut self, flag: Flag, holds: bool) {
        let result = self.result(holds.into());
        self.asm.mov(result, 1);
        self.asm.unless(flag, |asm| asm.mov(result, 0));
    }
}

/// Each bound of a field that holds a constant, and its neighbours, with both signs.
fn edges(powers: &[u32]) -> Vec<u64> {
    let near = powers.iter().flat_map(|power| [(1u64 << power) - 1, 1 << power]);
    near.chain([0x5a00_0011, 0x0123_4567_89ab_cdef]).flat_map(|edge| [edge, edge.wrapping_neg()]).collect()
}

fn pairs() -> impl Iterator<Item = (u64, u64)> {
    let rights = || edges(&[0, 5, 7, 12, 24, 31, 32, 63]);
    edges(&[0, 31, 58, 63]).into_iter().flat_map(move |left| rights().into_iter().map(move |right| (left, right)))
}

/// Gives `check` each pair, in each form that two operands can take.
fn in_all_forms(check: impl Fn(&mut Trial, Place, Value, u64, u64)) {
    Trial::run(|trial| {
        trial.asm.mov(HEAP, 512);
        for (left, right) in pairs() {
            for to in [Place::from(LEFT), word_of_object(HEAP, 0).into()] {
                for from in [Value::from(RIGHT), word_at(HEAP, 1).into(), right.into()] {
                    trial.cases.push(format!("{left:#x} in {to:?}, {right:#x} in {from:?}"));
                    trial.asm.mov(to, left);
                    if let Value::In(from) = from {
                        trial.asm.mov(from, right);
                    }
                    check(trial, to, from, left, right);
                }
            }
        }
    });
}

#[test]
fn sums_and_differences_tell_their_overflows() {
    in_all_forms(|trial, to, from, left, right| {
        trial.asm.add(to, from);
        trial.expect(to, left.wrapping_add(right));
        trial.expect_flag(Flag::CARRY, left.checked_add(right).is_none());
        trial.expect_flag(Flag::OVERFLOW, (left as i64).checked_add(right as i64).is_none());
        trial.expect_flag(Flag::ZERO, left.wrapping_add(right) == 0);
    });
    in_all_forms(|trial, to, from, left, right| {
        trial.asm.sub(to, from);
        trial.expect(to, left.wrapping_sub(right));
        trial.expect_flag(Flag::BELOW, left < right);
        trial.expect_flag(Flag::OVERFLOW, (left as i64).checked_sub(right as i64).is_none());
        trial.expect_flag(Flag::NEGATIVE, (left.wrapping_sub(right) as i64) < 0);
    });
}

#[test]
fn comparisons_tell_both_orders() {
    in_all_forms(|trial, to, from, left, right| {
        trial.asm.cmp(to, from);
        trial.expect_flag(Flag::EQUAL, left == right);
        trial.expect_flag(Flag::BELOW, left < right);
        trial.expect_flag(Flag::ABOVE, left > right);
        trial.expect_flag(Flag::LESS, (left as i64) < right as i64);
        trial.expect_flag(Flag::GREATER, left as i64 > right as i64);
        trial.asm.cmp32(to, from);
        trial.expect_flag(Flag::EQUAL, left as u32 == right as u32);
        trial.expect_flag(Flag::BELOW, (left as u32) < right as u32);
        trial.expect(to, left);
    });
}

#[test]
fn bits_are_combined_and_tested() {
    in_all_forms(|trial, to, from, left, right| {
        trial.asm.test_bits(to, right);
        trial.expect_flag(Flag::ZERO, (left & right) as u8 == 0);
        trial.asm.mov32(FIRST, to);
        trial.expect(FIRST, (left as u32).into());
        trial.asm.mov(FIRST, to);
        trial.asm.cmp8(FIRST, right & 0xff);
        trial.expect_flag(Flag::EQUAL, left as u8 == right as u8);
        trial.asm.and32(FIRST, right);
        trial.expect_flag(Flag::ZERO, (left & right) as u32 == 0);
        trial.expect(FIRST, ((left & right) as u32).into());
        trial.asm.xor(to, from);
        trial.expect(to, left ^ right);
        trial.asm.or(to, from);
        trial.expect(to, left | right);
        trial.asm.mov(to, left);
        trial.asm.and(to, from);
        trial.expect_flag(Flag::ZERO, left & right == 0);
        trial.expect(to, left & right);
    });
}

#[test]
fn products_and_quotients_are_exact() {
    Trial::run(|trial| {
        for (left, right) in pairs() {
            trial.cases.push(format!("{left:#x}, {right:#x}"));
            let (signed, by, product) = (left as i64, right as i64, u128::from(left) * u128::from(right));
            let start = |trial: &mut Trial, other: Gpr| {
                trial.asm.mov(FIRST, left);
                trial.asm.mov(other, right);
            };
            start(trial, SECOND);
            let flag = trial.asm.mul_unsigned();
            trial.expect_flag(flag, product >> 64 != 0);
            trial.expect(FIRST, product as u64);
            start(trial, SECOND);
            trial.asm.mul_high();
            trial.expect(SECOND, (product >> 64) as u64);
            start(trial, SPARE);
            let flag = trial.asm.mul_signed(FIRST, SPARE);
            trial.expect_flag(flag, signed.checked_mul(by).is_none());
            trial.expect(FIRST, product as u64);
            for (factor, to) in i32::try_from(by).into_iter().flat_map(|factor| [(factor, FIRST), (factor, SECOND)]) {
                start(trial, SPARE);
                let flag = trial.asm.scale(to, FIRST, factor);
                trial.expect_flag(flag, signed.checked_mul(by).is_none());
                trial.expect(to, product as u64);
            }
            if let Some(quotient) = left.checked_div(right) {
                start(trial, SPARE);
                trial.asm.div_unsigned();
                trial.expect(FIRST, quotient);
                trial.expect(SECOND, left % right);
            }
            if !matches!(by, 0 | -1) {
                start(trial, SPARE);
                trial.asm.div_signed();
                trial.expect(FIRST, (signed / by) as u64);
                trial.expect(SECOND, (signed % by) as u64);
            }
        }
    });
}

#[test]
fn floats_round_as_rust_does_and_nan_is_unordered() {
    const FLOATS: [f64; 9] = [0.0, -0.0, 0.1, -3.0, 5e-324, f64::MAX, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    let [this, that] = [Fpr(0), Fpr(Fpr::COUNT - 1)];
    let expect = |trial: &mut Trial, wanted: f64| {
        trial.asm.cmp_floats(this, this);
        trial.expect_flag(Flag::UNORDERED, wanted.is_nan());
        if !wanted.is_nan() {
            let result = trial.result(wanted.to_bits());
            trial.asm.store_bits(result, this);
        }
    };
    Trial::run(|trial| {
        for (left, right) in FLOATS.into_iter().flat_map(|left| FLOATS.map(|right| (left, right))) {
            trial.cases.push(format!("{left}, {right}"));
            trial.asm.mov(LEFT, left.to_bits());
            trial.asm.mov(fixed(0), right.to_bits());
            trial.asm.load_bits(that, fixed(0));
            for (operator, wanted) in [
                (FloatOperator::Add, left + right),
                (FloatOperator::Subtract, left - right),
                (FloatOperator::Multiply, left * right),
                (FloatOperator::Divide, left / right),
            ] {
                trial.asm.load_bits(this, LEFT);
                trial.asm.combine_floats(operator, this, that);
                expect(trial, wanted);
            }
            trial.asm.load_bits(this, LEFT);
            trial.asm.cmp_floats(this, that);
            trial.expect_flag(Flag::UNORDERED, left.partial_cmp(&right).is_none());
            left.partial_cmp(&right).into_iter().for_each(|order| trial.expect_flag(Flag::BELOW, order.is_lt()));
            trial.asm.sqrt(this);
            expect(trial, left.sqrt());
            trial.asm.mov_float(this, that);
            trial.asm.abs(this, that);
            expect(trial, right.abs());
            trial.asm.convert(this, LEFT);
            expect(trial, left.to_bits() as i64 as f64);
        }
    });
}

#[test]
fn every_displacement_reaches_its_word() {
    const GOAL: Address = 1 << 16;
    Trial::run(|trial| {
        for displacement in
            edges(&[0, 3, 7, 8, 12, 15, 24, 31]).into_iter().filter_map(|it| i32::try_from(it as i64).ok())
        {
            trial.cases.push(displacement.to_string());
            let (address, content) = (GOAL.wrapping_sub(displacement as u64), !(displacement as u64));
            trial.asm.mov(LEFT, address);
            trial.asm.mov(at(LEFT, displacement), content);
            trial.expect(fixed(GOAL), content);
            trial.asm.lea(RIGHT, LEFT.plus(displacement));
            trial.expect(RIGHT, GOAL);
            // Each load changes the register that the next one starts from.
            trial.asm.mov(fixed(GOAL), address.wrapping_add(WORD));
            trial.asm.mov(fixed(GOAL + WORD), content);
            trial.asm.mov(LEFT, at(LEFT, displacement));
            trial.asm.mov(LEFT, at(LEFT, displacement));
            trial.expect(LEFT, content);
        }
    });
}

#[test]
fn jumps_reach_across_megabytes() {
    // On each side of the reach of a short jump, for either processor.
    for gap in [0, 120, 124, 128, (1 << 20) - 8, (1 << 20) - 4, 1 << 20, 5 << 20] {
        Trial::run(|trial| {
            let (asm, traps) = (&mut trial.asm, vec![Host::TRAP; gap]);
            let [back, forth, end] = std::array::from_fn(|_| asm.mark());
            asm.mov(LEFT, 0);
            asm.bind(back);
            asm.add(LEFT, 1);
            asm.jump_if(Flag::NOT_ZERO, forth);
            asm.put(&traps);
            asm.bind(forth);
            asm.cmp(LEFT, 3);
            asm.jump_if(Flag::BELOW, back);
            asm.jump(end);
            asm.put(&traps);
            asm.bind(end);
            trial.expect(LEFT, 3);
        });
    }
}
