//! Formulas, with floats in the vector registers and integers in the slots that are free.
//!
//! A float that is not finite makes the result of the next step so too, unless it is a divisor. So only divisors and
//! the ends of chains are tested, and writing a result tests it anyway.

use super::*;
use crate::machine::store::layout::SPILLS;
use crate::machine::word::WORD;
use crate::rules::{Operator, Sort};

/// These two are free within a step.
const FIRST: Xmm = Xmm(0);
const SECOND: Xmm = Xmm(1);
const XMM_COUNT: u8 = 16;
/// A result stays in its vector register for a later formula only while so many others are free.
const FEWEST_FREE: usize = 6;

/// Registers whose floats are also in vector registers.
type Floats = Vec<(Register, Xmm)>;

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
    Xmm(Xmm),
    Place(Place),
}

struct Homes {
    of: Vec<Home>,
    /// For each step, the last that takes its result.
    last_uses: Vec<Option<usize>>,
    xmms: Vec<Xmm>,
    gprs: Vec<Gpr>,
}

impl Homes {
    fn spill(&self) -> Place {
        fixed(SPILLS + self.of.len() as u64 * WORD).into()
    }

    /// Frees the home of a result that the step in hand is the last to take. `RAX` is nobody's to keep.
    fn release(&mut self, source: Source) {
        if let Source::Step(index) = source
            && self.last_uses[index].take_if(|last| *last == self.of.len()).is_some()
        {
            match self.of[index] {
                Home::Xmm(xmm) => self.xmms.push(xmm),
                Home::Place(Place::Gpr(gpr)) if gpr != RAX => self.gprs.push(gpr),
                Home::Place(_) => {}
            }
        }
    }

    fn integer(&self, source: Source) -> Value {
        match source {
            Source::Step(index) if let Home::Place(place) = self.of[index] => place.into(),
            Source::Step(_) => RAX.into(),
            Source::Bits(bits) => bits.into(),
        }
    }
}

impl Translator<'_> {
    pub(super) fn formula(&mut self, formula: &Formula, mut given: Floats) {
        given.retain(|&(register, _)| formula.operands().any(|operand| operand == register.into()));
        let (mut homes, mut left) = (self.homes(formula), Floats::new());
        homes.xmms.retain(|xmm| given.iter().all(|(_, taken)| taken != xmm));
        for (index, step) in formula.steps.iter().enumerate() {
            let home = if let Some(&(_, xmm)) =
                given.iter().find(|&&(register, _)| step.work == Work::Read(register.into()))
            {
                Home::Xmm(xmm)
            } else if step.sort == Sort::Float {
                let is_divisor = |later: &Step| matches!(later.work, Work::Apply(Operator::Divide, [_, by]) if by == Source::Step(index));
                let needs_test = homes.last_uses[index].is_none() || formula.steps[index..].iter().any(is_divisor);
                let kept = step.to.filter(|_| homes.xmms.len() > FEWEST_FREE);
                homes.last_uses[index] = kept.and(Some(usize::MAX)).or(homes.last_uses[index]);
                let home = self.float_step(step, needs_test, &mut homes, formula.slow);
                left.extend(if let Home::Xmm(xmm) = home { kept.map(|to| (to, xmm)) } else { None });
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
        let xmms = (SECOND.0 + 1..XMM_COUNT).rev().map(Xmm).collect();
        Homes { of: Vec::new(), last_uses, xmms, gprs: SLOTS.into_iter().filter(is_free).collect() }
    }

    fn in_xmm(&mut self, source: Source, spare: Xmm, homes: &Homes) -> Xmm {
        match source {
            Source::Step(index) => match homes.of[index] {
                Home::Xmm(xmm) => return xmm,
                Home::Place(place) => self.asm.load_bits(spare, place),
            },
            Source::Bits(0) => self.asm.xorpd(spare, spare),
            Source::Bits(bits) => {
                self.asm.mov(RAX, bits);
                self.asm.load_bits(spare, RAX);
            }
        }
        spare
    }

    fn float_step(&mut self, step: &Step, needs_test: bool, homes: &mut Homes, slow: BlockId) -> Home {
        if let Work::Apply(_, [left, _]) = step.work {
            homes.release(left);
        }
        let target = homes.xmms.pop().unwrap_or(FIRST);
        match step.work {
            Work::Read(operand) => {
                self.unbox(Sort::Float, operand, true, slow);
                self.asm.load_bits(target, RAX);
            }
            Work::Apply(Operator::ToFloat, [source, _]) => {
                self.asm.mov(RAX, homes.integer(source));
                self.asm.convert(target, RAX);
            }
            Work::Apply(operator, [left, right]) => {
                let first = self.in_xmm(left, target, homes);
                if first != target {
                    self.asm.movapd(target, first);
                }
                let mask = Source::Bits(u64::MAX >> 1);
                let second = self.in_xmm(if operator == Operator::Abs { mask } else { right }, SECOND, homes);
                match operator {
                    Operator::Add => self.asm.addsd(target, second),
                    Operator::Subtract => self.asm.subsd(target, second),
                    Operator::Multiply => self.asm.mulsd(target, second),
                    Operator::Divide => self.asm.divsd(target, second),
                    Operator::Sqrt => self.asm.sqrtsd(target, target),
                    Operator::Abs => self.asm.andpd(target, second),
                    _ => self.jump(slow),
                }
                homes.release(right);
                if needs_test && step.to.is_none() {
                    self.asm.movapd(SECOND, target);
                    self.asm.subsd(SECOND, target);
                    self.asm.ucomisd(SECOND, SECOND);
                    self.jump_if(Flag::UNORDERED, slow);
                }
            }
        }
        step.to.into_iter().for_each(|to| self.box_float(target, to, slow));
        let is_used = homes.last_uses[homes.of.len()].is_some();
        if target == FIRST && is_used {
            self.asm.store_bits(homes.spill(), target);
            return Home::Place(homes.spill());
        }
        homes.xmms.extend((target != FIRST && !is_used).then_some(target));
        Home::Xmm(target)
    }

    /// The result is made in `RAX`, and stays there if only the next step takes it.
    fn integer_step(&mut self, step: &Step, homes: &mut Homes, slow: BlockId) -> Home {
        match step.work {
            Work::Read(operand) => self.unbox(step.sort, operand, true, slow),
            Work::Apply(operator, sources) => {
                let [left, mut right] = sources.map(|source| homes.integer(source));
                let is_small = matches!(right, Value::Constant(bits) if i32::try_from(bits as i64).is_ok());
                let is_division = matches!(operator, Operator::Divide | Operator::Modulo);
                if right == RAX.into()
                    || operator == Operator::Multiply && !is_small
                    || is_division && divisor(right).is_none()
                {
                    self.asm.mov(R11, std::mem::replace(&mut right, R11.into()));
                }
                self.asm.mov(RAX, left);
                self.on_integers(operator, right, slow);
                sources.into_iter().for_each(|source| homes.release(source));
            }
        }
        step.to.into_iter().for_each(|to| self.box_integer(step.sort, to));
        let index = homes.of.len();
        if homes.last_uses[index].is_none_or(|last| last == index + 1) {
            return Home::Place(RAX.into());
        }
        let place = homes.gprs.pop().map_or(homes.spill(), Place::from);
        self.asm.mov(place, RAX);
        Home::Place(place)
    }

    /// On `RAX`. A factor or divisor that is no suitable constant is in `R11`.
    fn on_integers(&mut self, operator: Operator, right: Value, slow: BlockId) {
        match (operator, right) {
            (Operator::Add, _) => self.asm.add(RAX, right),
            (Operator::Subtract, _) => self.asm.sub(RAX, right),
            (Operator::Multiply, Value::Constant(factor)) => self.asm.scale(RAX, RAX, factor as i32),
            (Operator::Multiply, _) => self.asm.mul_wrapping(RAX, R11),
            (Operator::Abs, _) => {
                self.asm.mov(RDX, RAX);
                self.asm.neg(RAX);
                self.asm.mov_if(Flag::NEGATIVE, RAX, RDX);
            }
            (Operator::Divide | Operator::Modulo, _) => {
                return match divisor(right) {
                    Some(divisor) => self.divide_down_by(divisor, operator == Operator::Modulo),
                    None => self.divide_down(operator == Operator::Modulo, slow),
                };
            }
            (Operator::ToInt | Operator::ToNumber, _) => {
                self.asm.test(RAX);
                return self.jump_if(Flag::NEGATIVE, slow);
            }
            _ => return self.jump(slow),
        }
        self.jump_if(Flag::OVERFLOW, slow);
    }

    /// For a negative dividend, the quotient is the complement of that of its complement.
    fn divide_down_by(&mut self, divisor: u64, wants_remainder: bool) {
        if divisor.is_power_of_two() {
            return if wants_remainder { self.asm.and(RAX, divisor - 1) } else { self.asm.sar(RAX, divisor.ilog2()) };
        }
        self.asm.mov(R11, RAX);
        self.asm.sar(RAX, i64::BITS - 1);
        self.asm.xor(RAX, R11);
        self.multiply_by_reciprocal(divisor);
        self.asm.mov(RAX, R11);
        self.asm.sar(RAX, i64::BITS - 1);
        self.asm.xor(RAX, RDX);
        if wants_remainder {
            self.asm.mov(RDX, divisor.wrapping_neg());
            self.asm.mul_wrapping(RAX, RDX);
            self.asm.add(RAX, R11);
        }
    }

    fn divide_down(&mut self, wants_remainder: bool, slow: BlockId) {
        // The processor traps on a divisor of 0, and may on one of -1.
        self.asm.lea(RDX, R11.plus(1));
        self.asm.cmp(RDX, 1);
        self.jump_if(Flag::NOT_ABOVE, slow);
        self.asm.div_signed(R11);
        if wants_remainder {
            self.asm.mov(RAX, RDX);
        }
        self.asm.test(RDX);
        self.asm.unless(Flag::ZERO, |asm| {
            // All ones if the signs of the remainder and the divisor differ.
            asm.xor(RDX, R11);
            asm.sar(RDX, i64::BITS - 1);
            if wants_remainder {
                asm.and(RDX, R11);
            }
            asm.add(RAX, RDX);
        });
    }
}

/// A constant that is positive.
fn divisor(value: Value) -> Option<u64> {
    if let Value::Constant(bits) = value { Some(bits).filter(|&bits| bits as i64 > 0) } else { None }
}
