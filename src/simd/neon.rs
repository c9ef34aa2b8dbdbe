//! Blocks in NEON registers.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::macros::{operations, registers};
use super::{BLOCK, Vectors};

#[inline(always)]
pub(super) fn prefetch<T>(text: &[T], at: usize) {
    // SAFETY: a prefetch never faults, whatever the address, and changes no register or memory.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) text.as_ptr().wrapping_add(at), options(nostack, readonly, preserves_flags))
    }
}

/// The sums of neighbours in `a`, then in `b`. Given the intrinsic, the compiler sees that the bits are disjoint, and
/// makes three instructions of this one.
#[inline(always)]
fn add_pairs(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
    let sums;
    // SAFETY: the instruction is NEON's, and touches only these registers.
    unsafe {
        std::arch::asm!("addp {0:v}.16b, {1:v}.16b, {2:v}.16b", lateout(vreg) sums, in(vreg) a, in(vreg) b, options(pure, nomem, nostack, preserves_flags));
    }
    sums
}

/// Every 64-bit ARM CPU that runs a general system has it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Neon;

type Four = [uint8x16_t; 4];

impl Vectors for Neon {
    type Bytes = Four;
    type Mask = Four;

    operations! {
        fn splat(byte: u8) -> Four { [vdupq_n_u8(byte); 4] }
        fn and(a: Four, b: Four) -> Four { registers!(4, |i| vandq_u8(a[i], b[i])) }
        fn or(a: Four, b: Four) -> Four { registers!(4, |i| vorrq_u8(a[i], b[i])) }
        fn xor(a: Four, b: Four) -> Four { registers!(4, |i| veorq_u8(a[i], b[i])) }
        fn add(a: Four, b: Four) -> Four { registers!(4, |i| vaddq_u8(a[i], b[i])) }
        fn add_words(a: Four, b: Four) -> Four {
            registers!(4, |i| vreinterpretq_u8_u64(vaddq_u64(vreinterpretq_u64_u8(a[i]), vreinterpretq_u64_u8(b[i]))))
        }
        fn shift_up(words: Four, bits: u32) -> Four {
            registers!(4, |i| vreinterpretq_u8_u64(vshlq_u64(vreinterpretq_u64_u8(words[i]), vdupq_n_s64(bits.into()))))
        }
        fn shift_down(words: Four, bits: u32) -> Four {
            let by = vdupq_n_s64(-i64::from(bits));
            registers!(4, |i| vreinterpretq_u8_u64(vshlq_u64(vreinterpretq_u64_u8(words[i]), by)))
        }
        fn add_where(mask: Four, a: Four, b: Four) -> Four { registers!(4, |i| vaddq_u8(a[i], vandq_u8(mask[i], b[i]))) }
        fn equal(a: Four, b: Four) -> Four { registers!(4, |i| vceqq_u8(a[i], b[i])) }
        fn at_most(a: Four, b: Four) -> Four { registers!(4, |i| vcleq_u8(a[i], b[i])) }
        fn both(a: Four, b: Four) -> Four { registers!(4, |i| vandq_u8(a[i], b[i])) }
        fn bits(mask: Four) -> u64 {
            // NEON has no movemask. Each byte keeps the bit of its place, and three rounds add up neighbours.
            let places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
            let [a, b, c, d] = registers!(4, |i| vandq_u8(mask[i], places));
            let fours = add_pairs(add_pairs(a, b), add_pairs(c, d));
            vgetq_lane_u64::<0>(vreinterpretq_u64_u8(add_pairs(fours, fours)))
        }
        fn high_halves(bytes: Four) -> Four { registers!(4, |i| vshrq_n_u8::<4>(bytes[i])) }
        fn look_up(table: &[u8; 16], bytes: Four) -> Four {
            let table = transmute::<[u8; 16], uint8x16_t>(*table);
            registers!(4, |i| vqtbl1q_u8(table, vandq_u8(bytes[i], vdupq_n_u8(15))))
        }
    }
}
