//! AArch64, as every processor of ARMv8.0 has it. `X18` and `X29` are left to the system.

mod encode;
mod instructions;
mod opcodes;
#[cfg(test)]
mod tests;

use super::instructions::{Operator, Shift, Width};
use super::operands::Finding;
use super::*;

const X0: Gpr = Gpr(0);
const X1: Gpr = Gpr(1);
const X2: Gpr = Gpr(2);
/// These four have no role, and carry what an instruction cannot take as it is: its operands, and parts of an address.
const LEFT: Gpr = Gpr(14);
const RIGHT: Gpr = Gpr(15);
const ADDRESS: Gpr = Gpr(16);
const OFFSET: Gpr = Gpr(17);
const FRAME: Gpr = Gpr(29);
const LINK: Gpr = Gpr(30);
/// These two have the same five bits, and each instruction knows only one of them.
const ZERO: Gpr = Gpr(31);
const SP: Gpr = Gpr(63);

const INSTRUCTION: usize = 4;
/// A conditional branch reaches less far than this. Any other reaches all of `Executable`.
const CONDITIONAL_REACH: usize = 1 << 20;

#[derive(Default)]
pub struct Aarch64;

impl Processor for Aarch64 {
    #[rustfmt::skip]
    const ROLES: Roles = Roles {
        first: X0,
        second: X2,
        spare: X1,
        base: Gpr(28),
        stack: Gpr(27),
        heap: Gpr(26),
        steps_left: Gpr(25),
        processor_stack: SP,
        slots: &[
            Gpr(19), Gpr(20), Gpr(21), Gpr(22), Gpr(23), Gpr(24),
            Gpr(3), Gpr(4), Gpr(5), Gpr(6), Gpr(7), Gpr(8), Gpr(9), Gpr(10),
        ],
    };
    /// The processor faults on a stack that is less aligned.
    const PUSHED_BYTES: i32 = 16;
    const TRAP: u8 = 0;

    fn length(transfer: Transfer, distance: usize) -> usize {
        match transfer {
            Transfer::JumpIf(_) if distance >= CONDITIONAL_REACH => 2 * INSTRUCTION,
            _ => INSTRUCTION,
        }
    }

    fn encode(transfer: Transfer, length: usize, distance: i32, bytes: &mut Vec<u8>) {
        let words = distance / INSTRUCTION as i32;
        let branch = |opcode: u32, words: i32| opcode | words as u32 & 0x3ff_ffff;
        let branch_if = |flag, words: i32| opcodes::B_IF | (words as u32 & 0x7_ffff) << 5 | encode::condition(flag);
        let instructions: &[u32] = match (transfer, length) {
            (Transfer::Jump, _) => &[branch(opcodes::B, words)],
            (Transfer::Call, _) => &[branch(opcodes::BL, words)],
            (Transfer::JumpIf(flag), INSTRUCTION) => &[branch_if(flag, words)],
            (Transfer::JumpIf(flag), _) => &[branch_if(flag.opposite(), 2), branch(opcodes::B, words - 1)],
        };
        bytes.extend(instructions.iter().flat_map(|instruction| instruction.to_le_bytes()));
    }
}
