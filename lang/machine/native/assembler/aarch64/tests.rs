//! The bytes as the disassembler of GNU binutils reads them, on any processor.

use std::collections::HashSet;
use std::process::Command;

use super::encode::mask_field;
use super::*;

const DISASSEMBLER: &str = "aarch64-linux-gnu-objdump";

type Write = fn(&mut Writer<Aarch64>);

fn at(index: Gpr, displacement: i32) -> Indirect {
    Indirect { base: Gpr(28), index: Some(index), displacement }
}

/// Each instruction on a line, with single spaces and no comment. `None` if there is no disassembler.
fn disassemble(bytes: &[u8]) -> Option<Vec<String>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let flags = ["-D", "-b", "binary", "-m", "aarch64", "--no-show-raw-insn"];
    let output = Command::new(DISASSEMBLER).args(flags).arg(file.path()).output().ok()?;
    let text = String::from_utf8(output.stdout).unwrap();
    let lines = text.lines().filter_map(|line| line.split_once(":\t")?.1.split("//").next());
    Some(lines.map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect())
}

#[rustfmt::skip]
const CASES: &[(Write, &str)] = &[
    (|a| a.mov(X0, Gpr(19)), "mov x0, x19"),
    (|a| a.mov(X0, 0), "mov x0, xzr"),
    (|a| a.mov(X0, !7), "mov x0, #0xfffffffffffffff8"),
    (|a| a.mov(X0, u64::MAX), "mov x0, #0xffffffffffffffff"),
    (|a| a.mov(X0, 0xff_ffff_ff00), "mov x0, #0xffffffff00"),
    (|a| a.mov(X0, 0x5a_0000_0011), "mov x0, #0x11; movk x0, #0x5a, lsl #32"),
    (|a| a.mov(X0, SP), "mov x0, sp"),
    (|a| a.mov(SP, X0), "mov sp, x0"),
    (|a| a.mov(at(X0, 0), 0), "str xzr, [x28, x0]"),
    (|a| a.mov(X1, X2.plus(32760)), "ldr x1, [x2, #32760]"),
    (|a| a.mov(X1, X2.plus(32768)), "mov x17, #0x8000; ldr x1, [x2, x17]"),
    (|a| a.mov(X1, X2.plus(-256)), "ldur x1, [x2, #-256]"),
    (|a| a.mov(X1, X2.plus(260)), "mov x17, #0x104; ldr x1, [x2, x17]"),
    (|a| a.mov(at(X0, 8), at(X0, 4)), "add x16, x28, x0; ldur x15, [x16, #4]; str x15, [x16, #8]"),
    (|a| (0..2).for_each(|_| a.mov32(X0, at(X0, 4))),
        "add x16, x28, x0; ldr w0, [x16, #4]; add x16, x28, x0; ldr w0, [x16, #4]"),
    (|a| (0..2).for_each(|_| { a.here(); a.mov(X1, at(X0, 8)) }),
        "add x16, x28, x0; ldr x1, [x16, #8]; add x16, x28, x0; ldr x1, [x16, #8]"),
    (|a| a.mov32(X0, X1), "mov w0, w1"),
    (|a| a.mov_if(Flag::BELOW, X0, X1), "csel x0, x1, x0, cc"),
    (|a| a.swap(X0, X2), "mov x14, x0; mov x0, x2; mov x2, x14"),
    (|a| a.lea(X0, at(X1, -4)), "add x0, x28, x1; sub x0, x0, #0x4"),
    (|a| a.lea(X0, SP.plus(4097)), "mov x14, sp; mov x15, #0x1001; add x0, x14, x15"),
    (|a| a.add(X0, 4095), "adds x0, x0, #0xfff"),
    (|a| a.sub(X0, 4096u64.wrapping_neg()), "adds x0, x0, #0x1, lsl #12"),
    (|a| a.add(X2.plus(8), X0), "ldr x14, [x2, #8]; adds x14, x14, x0; str x14, [x2, #8]"),
    (|a| a.cmp(SP, X0), "mov x14, sp; cmp x14, x0"),
    (|a| a.cmp32(X0, u64::from(u32::MAX)), "cmn w0, #0x1"),
    (|a| a.cmp8(X0, 22), "ubfx x14, x0, #0, #8; cmp w14, #0x16"),
    (|a| a.and(X0, !7), "ands x0, x0, #0xfffffffffffffff8"),
    (|a| a.and32(X0, !15), "ands w0, w0, #0xfffffff0"),
    (|a| { a.or(X0, 1 << 63); a.or(X0, 5) }, "orr x0, x0, #0x8000000000000000; mov x15, #0x5; orr x0, x0, x15"),
    (|a| { a.xor(X0, X1); a.xor(X0, 0x5555_5555_5555_5555) }, "eor x0, x0, x1; eor x0, x0, #0x5555555555555555"),
    (|a| a.test_flag(X0.plus(0), 1 << 63), "ldrb w14, [x0, #7]; tst w14, #0x80"),
    (|a| _ = a.test_bit(X2, X0), "lsr x14, x2, x0; tst w14, #0x1"),
    (|a| { a.shl(X0, 1); a.shr(X0, 2); a.sar(X0, 63) }, "lsl x0, x0, #1; lsr x0, x0, #2; asr x0, x0, #63"),
    (|a| { a.rol(X0, 5); a.ror(X0, 5); a.neg(X0) }, "ror x0, x0, #59; ror x0, x0, #5; negs x0, x0"),
    (|a| _ = a.mul_signed(X0, X1), "smulh x14, x0, x1; mul x0, x0, x1; cmp x14, x0, asr #63"),
    (|a| _ = a.scale(X2, X0, 32), "lsl x2, x0, #5; cmp x0, x2, asr #5"),
    (|a| _ = a.mul_unsigned(), "umulh x14, x0, x2; mul x0, x0, x2; tst x14, x14"),
    (|a| a.div_unsigned(), "udiv x14, x0, x1; msub x2, x14, x1, x0; mov x0, x14"),
    (|a| a.div_signed(), "sdiv x14, x0, x1; msub x2, x14, x1, x0; mov x0, x14"),
    (|a| { a.clear_float(Fpr(0)); a.mov_float(Fpr(15), Fpr(0)) }, "fmov d16, xzr; fmov d31, d16"),
    (|a| { a.convert(Fpr(1), X0); a.store_bits(X2, Fpr(1)) }, "scvtf d17, x0; fmov x2, d17"),
    (|a| { a.sqrt(Fpr(0)); a.abs(Fpr(0), Fpr(1)) }, "fsqrt d16, d16; fabs d16, d16"),
    (|a| a.combine_floats(FloatOperator::Add, Fpr(0), Fpr(1)), "fadd d16, d16, d17"),
    (|a| a.combine_floats(FloatOperator::Subtract, Fpr(0), Fpr(1)), "fsub d16, d16, d17"),
    (|a| a.combine_floats(FloatOperator::Multiply, Fpr(0), Fpr(1)), "fmul d16, d16, d17"),
    (|a| a.combine_floats(FloatOperator::Divide, Fpr(0), Fpr(1)), "fdiv d16, d16, d17"),
    (|a| a.cmp_floats(Fpr(0), Fpr(1)), "fcmp d16, d17"),
    (|a| { a.push(X0); a.pop(X1) }, "str x0, [sp, #-16]!; ldr x1, [sp], #16"),
    (|a| { a.jump_through(X0.plus(8)); a.ret() }, "ldr x16, [x0, #8]; br x16; ret"),
    (|a| { a.jump(Mark::Finished(0)); a.call(Mark::Finished(31 << 20)) }, "b 0x0; bl 0x1f00000"),
    (|a| a.jump_if(Flag::ABOVE, Mark::Finished(1 << 19)), "b.hi 0x80000"),
    (|a| a.call_rust(0x1234, Gpr(28).plus(136)),
        "stp x29, x30, [sp, #-16]!; stp x3, x4, [sp, #-16]!; stp x5, x6, [sp, #-16]!; stp x7, x8, [sp, #-16]!; \
         stp x9, x10, [sp, #-16]!; mov x1, x0; ldr x0, [x28, #136]; mov x16, #0x1234; blr x16; \
         ldp x9, x10, [sp], #16; ldp x7, x8, [sp], #16; ldp x5, x6, [sp], #16; ldp x3, x4, [sp], #16; \
         ldp x29, x30, [sp], #16"),
];

/// Every mask that an instruction can hold.
fn masks() -> HashSet<u64> {
    let runs = [2, 4, 8, 16, 32, 64].into_iter().flat_map(|period| {
        (1..period).map(move |ones| (0..64).filter(|bit| bit % period < ones).map(|bit| 1 << bit).sum::<u64>())
    });
    runs.flat_map(|run| (0..64).map(move |rotation| run.rotate_left(rotation))).collect()
}

#[test]
fn binutils_reads_what_was_meant() {
    let (mut asm, mut wanted) = (Writer::<Aarch64>::default(), Vec::new());
    asm.jump_if(Flag::LESS, Mark::Finished(1 << 20));
    wanted.extend(["b.ge 0x8", "b 0x100000"].map(String::from));
    for (write, text) in CASES {
        asm.here();
        write(&mut asm);
        wanted.extend(text.split("; ").map(String::from));
    }
    for mask in masks() {
        asm.xor(X0, mask);
        wanted.push(format!("eor x0, x0, #{mask:#x}"));
    }
    let Some(found) = disassemble(&asm.finish(0).bytes) else {
        assert!(std::env::var_os("CI").is_none(), "CI must have {DISASSEMBLER}");
        return eprintln!("skipped: {DISASSEMBLER} is not installed");
    };
    found.iter().zip(&wanted).for_each(|(found, wanted)| assert_eq!(found, wanted));
    assert_eq!(found.len(), wanted.len());
}

#[test]
fn no_other_constant_passes_for_a_mask() {
    let masks = masks();
    for near in masks.iter().flat_map(|mask| (0..64).map(move |bit| mask ^ 1 << bit)) {
        assert_eq!(mask_field(near, Width::Full).is_some(), masks.contains(&near), "{near:#x}");
    }
}
