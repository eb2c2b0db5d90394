//! Big numbers as limbs of 64 bits, least first. The digits of `dashu` are as wide only where pointers are.

use dashu_int::{UBig, Word as Digit};

const DIGITS_PER_LIMB: usize = size_of::<u64>() / size_of::<Digit>();

#[inline]
#[allow(clippy::useless_conversion)]
pub fn limbs(digits: &[Digit]) -> impl ExactSizeIterator<Item = u64> {
    let join = |limb: u64, &digit: &Digit| limb.unbounded_shl(Digit::BITS) | u64::from(digit);
    digits.chunks(DIGITS_PER_LIMB).map(move |digits| digits.iter().rfold(0, join))
}

#[inline]
pub fn from_limbs(limbs: impl Iterator<Item = u64>) -> UBig {
    let split = |limb: u64| std::array::from_fn(|index| (limb >> (index as u32 * Digit::BITS)) as Digit);
    UBig::from_words(Vec::<[Digit; DIGITS_PER_LIMB]>::from_iter(limbs.map(split)).as_flattened())
}
