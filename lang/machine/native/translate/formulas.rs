//! Formulas, with floats in their own registers and integers in the slots that are free.
//!
//! A float that is not finite makes the result of the next step so too, unless it is a divisor. So only divisors and
//! the ends of chains are tested, and writing a result tests it anyway.

use super::*;
use crate::machine::store::layout::SPILLS;
use crate::machine::word::WORD;
use crate::rules::{Operator, Sort};

/// These two are free within a step.
const FIRST_FLOAT: Fpr = Fpr(0);
const SECOND_FLOAT: Fpr = Fpr(1);
/// A result stays in its register for a later formula only while so many others are free.
const FEWEST_FREE: usize = 6;

/// Registers whose floats are also in the processor's registers for them.
type Floats = Vec<(Register, Fpr)>;

/// What one formula leaves for the next, along blocks that have no other way in.
#[derive(Default)]
pub struct Carried {
    arrivals: Vec<usize>,
    at_start: FxHashMap<BlockId, Floats>,
}

impl Carried {
    pub fn new(blocks: &[Block], reachable: &[BlockId]) -> Carried {
        let has_formula = blocks.iter().any(|block| matches!(block.exit, Exit::Formula(_)));
        Carried {
            arrivals: if has_formula { profile::arrivals(blocks, reachable) } else { Vec::new() },
            ..Carried::default()
        }
    }

    /// What is left at the exit of `block`. It is handed on if that calls nothing.
    pub fn through(&mut self, id: BlockId, block: &Block) -> Floats {
        let Some(mut floats) = self.at_start.remove(&id) else { return Floats::new() };
        for operation in &block.operations {
            let keeps = matches!(
                operation,
                Operation::Move { .. } | Operation::Load { .. } | Operation::Allocate { .. } | Operation::Steps(_)
            );
            floats.retain(|&(register, _)| keeps && operation.target() != Some(register));
        }
        if let Exit::Jump(_)
        | Exit::Inspect { .. }
        | Exit::Switch(_)
        | Exit::Compare { comparison: Comparison::Unboxed(_), .. } = block.exit
        {
            block.exit.edges().for_each(|(next, _)| self.hand_on(next, &floats));
        }
        floats
    }

    fn hand_on(&mut self, next: BlockId, floats: &Floats) {
        if self.arrivals[next.0] == 1 && next != BlockId(0) {
            self.at_start.insert(next, floats.clone());
        }
    }
}

/// Where the result of a step is kept for later ones.
#[derive(Clone, Copy)]
enum Home {
    Fpr(Fpr),
    Place(Place),
}

struct Homes {
    of: Vec<Home>,
    /// For each step, the last that takes its result.
    last_uses: Vec<Option<usize>>,
    fprs: Vec<Fpr>,
    gprs: Vec<Gpr>,
}

impl Homes {
    fn spill(&self) -> Place {
        fixed(SPILLS + self.of.len() as u64 * WORD).into()
    }

    /// Frees the home of a result that the step in hand is the last to take. `FIRST` is nobody's to keep.
    fn release(&mut self, source: Source) {
        if let Source::Step(index) = source
            && self.last_uses[index].take_if(|last| *last == self.of.len()).is_some()
        {
            match self.of[index] {
                Home::Fpr(fpr) => self.fprs.push(fpr),
                Home::Place(Place::Gpr(gpr)) if gpr != FIRST => self.gprs.push(gpr),
                Home::Place(_) => {}
            }
        }
    }

    fn integer(&self, source: Source) -> Value {
        match source {
            Source::Step(index) if let Home::Place(place) = self.of[index] => place.into(),
            Source::Step(_) => FIRST.into(),
            Source::Bits(bits) => bits.into(),
        }
    }
}

impl Translator<'_> {
    pub(super) fn formula(&mut self, formula: &Formula, mut given: Floats) {
        given.retain(|&(register, _)| formula.operands().any(|operand| operand == register.into()));
        let (mut homes, mut left) = (self.homes(formula), Floats::new());
        homes.fprs.retain(|fpr| given.iter().all(|(_, taken)| taken != fpr));
        for (index, step) in formula.steps.iter().enumerate() {
            let home = if let Some(&(_, fpr)) =
                given.iter().find(|&&(register, _)| step.work == Work::Read(register.into()))
            {
                Home::Fpr(fpr)
            } else if step.sort == Sort::Float {
                let is_divisor = |later: &Step| matches!(later.work, Work::Apply(Operator::Divide, [_, by]) if by == Source::Step(index));
                let needs_test = homes.last_uses[index].is_none() || formula.steps[index..].iter().any(is_divisor);
                let kept = step.to.filter(|_| homes.fprs.len() > FEWEST_FREE);
                homes.last_uses[index] = kept.and(Some(usize::MAX)).or(homes.last_uses[index]);
                let home = self.float_step(step, needs_test, &mut homes, formula.slow);
                left.extend(if let Home::Fpr(fpr) = home { kept.map(|to| (to, fpr)) } else { None });
                home
            } else {
                self.integer_step(step, &mut homes, formula.slow)
            };
            homes.of.push(home);
        }
        self.carried.hand_on(formula.next, &left);
        self.jump(formula.next);
    }

    fn homes(&self, formula: &Formula) -> Homes {
        let mut last_uses = vec![None; formula.steps.len()];
        for (index, step) in formula.steps.iter().enumerate() {
            step.inputs().for_each(|input| last_uses[input] = Some(index));
        }
        let live = Live::at_exit(&self.analysis.blocks[self.current.0].exit, &self.analysis.live);
        let is_free = |&gpr: &Gpr| live.iter().copied().chain(formula.results()).all(|it| self.place(it) != gpr.into());
        let fprs = (SECOND_FLOAT.0 + 1..Fpr::COUNT).rev().map(Fpr).collect();
        Homes { of: Vec::new(), last_uses, fprs, gprs: SLOTS.into_iter().filter(is_free).collect() }
    }

    fn in_fpr(&mut self, source: Source, spare: Fpr, homes: &Homes) -> Fpr {
        match source {
            Source::Step(index) => match homes.of[index] {
                Home::Fpr(fpr) => return fpr,
                Home::Place(place) => self.asm.load_bits(spare, place),
            },
            Source::Bits(0) => self.asm.clear_float(spare),
            Source::Bits(bits) => {
                self.asm.mov(FIRST, bits);
                self.asm.load_bits(spare, FIRST);
            }
        }
        spare
    }

    fn float_step(&mut self, step: &Step, needs_test: bool, homes: &mut Homes, slow: BlockId) -> Home {
        if let Work::Apply(_, [left, _]) = step.work {
            homes.release(left);
        }
        let target = homes.fprs.pop().unwrap_or(FIRST_FLOAT);
        match step.work {
            Work::Read(operand) => {
                self.unbox(Sort::Float, operand, true, slow);
                self.asm.load_bits(target, FIRST);
            }
            Work::Apply(Operator::ToFloat, [source, _]) => {
                self.asm.mov(FIRST, homes.integer(source));
                self.asm.convert(target, FIRST);
            }
            Work::Apply(operator, [left, right]) => {
                let first = self.in_fpr(left, target, homes);
                if first != target {
                    self.asm.mov_float(target, first);
                }
                self.on_floats(operator, target, right, homes, slow);
                homes.release(right);
                if needs_test && step.to.is_none() {
                    self.asm.mov_float(SECOND_FLOAT, target);
                    self.asm.combine_floats(FloatOperator::Subtract, SECOND_FLOAT, target);
                    self.asm.cmp_floats(SECOND_FLOAT, SECOND_FLOAT);
                    self.jump_if(Flag::UNORDERED, slow);
                }
            }
        }
        step.to.into_iter().for_each(|to| self.box_float(target, to, slow));
        let is_used = homes.last_uses[homes.of.len()].is_some();
        if target == FIRST_FLOAT && is_used {
            self.asm.store_bits(homes.spill(), target);
            return Home::Place(homes.spill());
        }
        homes.fprs.extend((target != FIRST_FLOAT && !is_used).then_some(target));
        Home::Fpr(target)
    }

    fn on_floats(&mut self, operator: Operator, target: Fpr, right: Source, homes: &Homes, slow: BlockId) {
        let operator = match operator {
            Operator::Add => FloatOperator::Add,
            Operator::Subtract => FloatOperator::Subtract,
            Operator::Multiply => FloatOperator::Multiply,
            Operator::Divide => FloatOperator::Divide,
            Operator::Sqrt => return self.asm.sqrt(target),
            Operator::Abs => return self.asm.abs(target, SECOND_FLOAT),
            _ => return self.jump(slow),
        };
        let second = self.in_fpr(right, SECOND_FLOAT, homes);
        self.asm.combine_floats(operator, target, second);
    }

    /// The result is made in `FIRST`, and stays there if only the next step takes it.
    fn integer_step(&mut self, step: &Step, homes: &mut Homes, slow: BlockId) -> Home {
        match step.work {
            Work::Read(operand) => self.unbox(step.sort, operand, true, slow),
            Work::Apply(operator, sources) => {
                let [left, mut right] = sources.map(|source| homes.integer(source));
                let is_small = matches!(right, Value::Constant(bits) if i32::try_from(bits as i64).is_ok());
                let is_division = matches!(operator, Operator::Divide | Operator::Modulo);
                if right == FIRST.into()
                    || operator == Operator::Multiply && !is_small
                    || is_division && divisor(right).is_none()
                {
                    self.asm.mov(SPARE, std::mem::replace(&mut right, SPARE.into()));
                }
                self.asm.mov(FIRST, left);
                self.on_integers(operator, right, slow);
                sources.into_iter().for_each(|source| homes.release(source));
            }
        }
        step.to.into_iter().for_each(|to| self.box_integer(step.sort, to));
        let index = homes.of.len();
        if homes.last_uses[index].is_none_or(|last| last == index + 1) {
            return Home::Place(FIRST.into());
        }
        let place = homes.gprs.pop().map_or(homes.spill(), Place::from);
        self.asm.mov(place, FIRST);
        Home::Place(place)
    }

    /// On `FIRST`. A factor or divisor that is no suitable constant is in `SPARE`.
    fn on_integers(&mut self, operator: Operator, right: Value, slow: BlockId) {
        let mut overflow = Flag::OVERFLOW;
        match (operator, right) {
            (Operator::Add, _) => self.asm.add(FIRST, right),
            (Operator::Subtract, _) => self.asm.sub(FIRST, right),
            (Operator::Multiply, Value::Constant(factor)) => overflow = self.asm.scale(FIRST, FIRST, factor as i32),
            (Operator::Multiply, _) => overflow = self.asm.mul_signed(FIRST, SPARE),
            (Operator::Abs, _) => {
                self.asm.mov(SECOND, FIRST);
                self.asm.neg(FIRST);
                self.asm.mov_if(Flag::NEGATIVE, FIRST, SECOND);
            }
            (Operator::Divide | Operator::Modulo, _) => {
                return match divisor(right) {
                    Some(divisor) => self.divide_down_by(divisor, operator == Operator::Modulo),
                    None => self.divide_down(operator == Operator::Modulo, slow),
                };
            }
            (Operator::ToInt | Operator::ToNumber, _) => {
                self.asm.test(FIRST);
                return self.jump_if(Flag::NEGATIVE, slow);
            }
            _ => return self.jump(slow),
        }
        self.jump_if(overflow, slow);
    }

    /// For a negative dividend, the quotient is the complement of that of its complement.
    fn divide_down_by(&mut self, divisor: u64, wants_remainder: bool) {
        if divisor.is_power_of_two() {
            return if wants_remainder {
                self.asm.and(FIRST, divisor - 1)
            } else {
                self.asm.sar(FIRST, divisor.ilog2())
            };
        }
        self.asm.mov(SPARE, FIRST);
        self.asm.sar(FIRST, i64::BITS - 1);
        self.asm.xor(FIRST, SPARE);
        self.multiply_by_reciprocal(divisor);
        self.asm.mov(FIRST, SPARE);
        self.asm.sar(FIRST, i64::BITS - 1);
        self.asm.xor(FIRST, SECOND);
        if wants_remainder {
            self.asm.mov(SECOND, divisor.wrapping_neg());
            self.asm.mul_wrapping(FIRST, SECOND);
            self.asm.add(FIRST, SPARE);
        }
    }

    fn divide_down(&mut self, wants_remainder: bool, slow: BlockId) {
        // A processor may trap on a divisor of 0 or -1.
        self.asm.lea(SECOND, SPARE.plus(1));
        self.asm.cmp(SECOND, 1);
        self.jump_if(Flag::NOT_ABOVE, slow);
        self.asm.div_signed();
        if wants_remainder {
            self.asm.mov(FIRST, SECOND);
        }
        self.asm.test(SECOND);
        self.asm.unless(Flag::ZERO, |asm| {
            // All ones if the signs of the remainder and the divisor differ.
            asm.xor(SECOND, SPARE);
            asm.sar(SECOND, i64::BITS - 1);
            if wants_remainder {
                asm.and(SECOND, SPARE);
            }
            asm.add(FIRST, SECOND);
        });
    }
}

/// A constant that is positive.
fn divisor(value: Value) -> Option<u64> {
    if let Value::Constant(bits) = value { Some(bits).filter(|&bits| bits as i64 > 0) } else { None }
}
