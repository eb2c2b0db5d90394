//! The bytes of the forms that are easy to get wrong.

use super::*;

fn hex(write: impl FnOnce(&mut Writer<X86>)) -> String {
    let mut assembler = Writer::default();
    write(&mut assembler);
    assembler.finish(0).bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn moves_take_the_shortest_form() {
    assert_eq!(hex(|a| a.mov(RBX, RBX)), "");
    assert_eq!(hex(|a| a.mov(RBX, R12)), "498bdc");
    assert_eq!(hex(|a| a.mov(R8, 5)), "41b805000000");
    assert_eq!(hex(|a| a.mov(RAX, 1 << 32)), "48b80000000001000000");
    assert_eq!(hex(|a| a.mov(R15.plus(8), 7)), "49c7470807000000");
    assert_eq!(hex(|a| a.mov(R15.plus(0), 1 << 31)), "41bb000000804d891f");
}

#[test]
fn awkward_bases_get_their_extra_bytes() {
    assert_eq!(hex(|a| a.lea(RAX, R12.plus(0))), "498d0424");
    assert_eq!(hex(|a| a.lea(RAX, R13.plus(0))), "498d4500");
    assert_eq!(hex(|a| a.mov32(RCX, Indirect { base: R15, index: Some(R12), displacement: 128 })), "438b8c2780000000");
    assert_eq!(hex(|a| a.test_bits(RSI, 1)), "40f6c601");
    assert_eq!(hex(|a| a.test_bits(RBX, 1)), "f6c301");
}

#[test]
fn constants_are_folded_where_they_fit() {
    assert_eq!(hex(|a| a.add(R14, 24)), "4983c618");
    assert_eq!(hex(|a| a.and(RAX, !7)), "4883e0f8");
    assert_eq!(hex(|a| a.cmp(RBX, 128)), "4881fb80000000");
    assert_eq!(hex(|a| a.cmp32(RAX, 1 << 31)), "81f800000080");
    assert_eq!(hex(|a| a.sub(RAX, 1 << 31)), "41bb000000804c29d8");
    assert_eq!(hex(|a| a.cmp8(RAX, 0x16)), "80f816");
}

#[test]
fn jumps_are_dropped_turned_round_and_shortened() {
    let branch = |gap: usize| {
        hex(|a| {
            let (next, far) = (a.mark(), a.mark());
            a.jump_if(Flag::ZERO, next);
            a.jump(far);
            a.bind(next);
            (0..gap).for_each(|_| a.ret());
            a.bind(far);
        })
    };
    assert_eq!(branch(1), "7501c3");
    assert!(branch(128).starts_with("0f8580000000c3"));
    let endless = |a: &mut Writer<X86>| {
        let start = a.here();
        a.jump(start);
    };
    assert_eq!(hex(endless), "ebfe");
}
