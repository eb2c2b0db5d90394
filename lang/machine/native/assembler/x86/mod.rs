//! x86-64 with SSE2. Rust is called by the System V convention, on every system.

mod encode;
mod instructions;
#[cfg(test)]
mod tests;

use super::instructions::{Operator, Shift, Width};
use super::operands::Finding;
use super::*;

const RAX: Gpr = Gpr(0);
const RCX: Gpr = Gpr(1);
const RDX: Gpr = Gpr(2);
const RBX: Gpr = Gpr(3);
const RSP: Gpr = Gpr(4);
const RBP: Gpr = Gpr(5);
const RSI: Gpr = Gpr(6);
const RDI: Gpr = Gpr(7);
const R8: Gpr = Gpr(8);
const R9: Gpr = Gpr(9);
const R10: Gpr = Gpr(10);
const R11: Gpr = Gpr(11);
const R12: Gpr = Gpr(12);
const R13: Gpr = Gpr(13);
const R14: Gpr = Gpr(14);
const R15: Gpr = Gpr(15);

const SHORT_JUMP: usize = 2;

#[derive(Default)]
pub struct X86;

impl Processor for X86 {
    const ROLES: Roles = Roles {
        first: RAX,
        second: RDX,
        spare: R11,
        base: R15,
        stack: RBP,
        heap: R14,
        steps_left: R13,
        processor_stack: RSP,
        slots: &[RBX, RCX, RSI, RDI, R8, R9, R10, R12],
    };
    const PUSHED_BYTES: i32 = 8;
    const TRAP: u8 = 0xcc;

    fn length(transfer: Transfer, distance: usize) -> usize {
        match transfer {
            Transfer::Jump | Transfer::JumpIf(_) if distance < 128 - SHORT_JUMP => SHORT_JUMP,
            Transfer::Jump | Transfer::Call => 5,
            Transfer::JumpIf(_) => 6,
        }
    }

    fn encode(transfer: Transfer, length: usize, distance: i32, bytes: &mut Vec<u8>) {
        let opcode: &[u8] = match (transfer, length) {
            (Transfer::Jump, SHORT_JUMP) => &[0xeb],
            (Transfer::Jump, _) => &[0xe9],
            (Transfer::JumpIf(flag), SHORT_JUMP) => &[0x70 | encode::condition(flag)],
            (Transfer::JumpIf(flag), _) => &[0x0f, 0x80 | encode::condition(flag)],
            (Transfer::Call, _) => &[0xe8],
        };
        bytes.extend_from_slice(opcode);
        bytes.extend_from_slice(&(distance - length as i32).to_le_bytes()[..length - opcode.len()]);
    }
}
