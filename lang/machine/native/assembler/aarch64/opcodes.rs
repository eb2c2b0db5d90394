//! The bits of each instruction that is used, for 64-bit operands and with zeros in their fields.

/// Without this bit, arithmetic works on the lower halves.
pub const WIDE: u32 = 1 << 31;
/// Turns an addition into a subtraction, and back.
pub const NEGATED: u32 = 1 << 30;

// On registers.
pub const ADD: u32 = 0x8b00_0000;
pub const ADDS: u32 = 0xab00_0000;
pub const SUBS: u32 = 0xeb00_0000;
pub const ANDS: u32 = 0xea00_0000;
pub const ORR: u32 = 0xaa00_0000;
pub const EOR: u32 = 0xca00_0000;
/// Makes those shift their last operand to the right, with its sign.
pub const ASR: u32 = 2 << 22;
pub const CSEL: u32 = 0x9a80_0000;
pub const LSRV: u32 = 0x9ac0_2400;
pub const MUL: u32 = 0x9b00_7c00;
pub const MSUB: u32 = 0x9b00_8000;
pub const SMULH: u32 = 0x9b40_7c00;
pub const UMULH: u32 = 0x9bc0_7c00;
pub const SDIV: u32 = 0x9ac0_0c00;
pub const UDIV: u32 = 0x9ac0_0800;

// With a constant.
pub const ADD_CONSTANT: u32 = 0x9100_0000;
pub const ADDS_CONSTANT: u32 = 0xb100_0000;
pub const SUBS_CONSTANT: u32 = 0xf100_0000;
pub const ANDS_CONSTANT: u32 = 0xf200_0000;
pub const ORR_CONSTANT: u32 = 0xb200_0000;
pub const EOR_CONSTANT: u32 = 0xd200_0000;
pub const MOVZ: u32 = 0xd280_0000;
pub const MOVN: u32 = 0x9280_0000;
pub const MOVK: u32 = 0xf280_0000;
pub const UBFM: u32 = 0xd340_0000;
pub const SBFM: u32 = 0x9340_0000;
pub const EXTR: u32 = 0x93c0_0000;

// On memory. The first two take a size, and one of the three ways to give an offset.
pub const LOAD: u32 = 0x3840_0000;
pub const STORE: u32 = 0x3800_0000;
pub const SCALED_OFFSET: u32 = 0x0100_0000;
pub const SMALL_OFFSET: u32 = 0;
pub const OFFSET_IN_REGISTER: u32 = 0x0020_6800;
// These move `SP` by 16 bytes.
pub const PUSH: u32 = 0xf81f_0c00;
pub const POP: u32 = 0xf841_0400;
pub const PUSH_PAIR: u32 = 0xa9bf_0000;
pub const POP_PAIR: u32 = 0xa8c1_0000;

// Branches.
pub const B: u32 = 0x1400_0000;
pub const B_IF: u32 = 0x5400_0000;
pub const BL: u32 = 0x9400_0000;
pub const BR: u32 = 0xd61f_0000;
pub const BLR: u32 = 0xd63f_0000;
pub const RET: u32 = 0xd65f_0000;

// On doubles.
pub const FMOV: u32 = 0x1e60_4000;
pub const FMOV_FROM_GPR: u32 = 0x9e67_0000;
pub const FMOV_TO_GPR: u32 = 0x9e66_0000;
pub const SCVTF: u32 = 0x9e62_0000;
pub const FABS: u32 = 0x1e60_c000;
pub const FSQRT: u32 = 0x1e61_c000;
pub const FADD: u32 = 0x1e60_2800;
pub const FSUB: u32 = 0x1e60_3800;
pub const FMUL: u32 = 0x1e60_0800;
pub const FDIV: u32 = 0x1e60_1800;
pub const FCMP: u32 = 0x1e60_2000;
