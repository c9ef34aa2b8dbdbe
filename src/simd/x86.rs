//! Blocks in AVX-512, AVX2 and SSE2 registers.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::macros::{operations, registers};
use super::{BLOCK, Kernel, Vectors};

#[inline(always)]
pub(super) fn prefetch<T>(text: &[T], at: usize) {
    // SAFETY: a prefetch never faults, whatever the address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(text.as_ptr().wrapping_add(at).cast()) }
}

#[inline(always)]
pub(super) fn top_bits(bytes: [u8; 16]) -> u16 {
    // SAFETY: every x86-64 CPU has SSE2, and the load reads the array's 16 bytes with no need of alignment.
    unsafe { _mm_movemask_epi8(_mm_loadu_si128(bytes.as_ptr().cast())) as u16 }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Avx512(());

#[derive(Clone, Copy, Debug)]
pub(super) struct Avx2(());

/// Every x86-64 CPU has it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sse2;

/// Defines the test that makes a proof of some CPU features, and the entry to code compiled for them.
macro_rules! features {
    ($($feature:tt),*) => {
        pub fn detect() -> Option<Self> {
            ($(is_x86_feature_detected!($feature))&&*).then_some(Self(()))
        }

        #[inline]
        pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
            $(#[target_feature(enable = $feature)])*
            fn enabled<V: Vectors, K: Kernel>(vectors: V, kernel: K) -> K::Output {
                kernel.run(vectors)
            }
            // SAFETY: `self` comes only from `detect`, which found these features.
            unsafe { enabled(self, kernel) }
        }
    };
}

impl Avx512 {
    features!("avx512f", "avx512bw", "bmi1", "bmi2", "popcnt");
}

impl Avx2 {
    features!("avx2", "bmi1", "bmi2", "popcnt");
}

impl Vectors for Avx512 {
    type Bytes = __m512i;
    type Mask = u64;

    operations! {
        fn splat(byte: u8) -> __m512i { _mm512_set1_epi8(byte as i8) }
        fn and(a: __m512i, b: __m512i) -> __m512i { _mm512_and_si512(a, b) }
        fn add(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi8(a, b) }
        fn or(a: __m512i, b: __m512i) -> __m512i { _mm512_or_si512(a, b) }
        fn xor(a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }
        fn add_words(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi64(a, b) }
        fn shift_up(words: __m512i, bits: u32) -> __m512i {
            _mm512_sll_epi64(words, _mm_cvtsi32_si128(bits as i32))
        }
        fn shift_down(words: __m512i, bits: u32) -> __m512i {
            _mm512_srl_epi64(words, _mm_cvtsi32_si128(bits as i32))
        }
        fn add_where(mask: u64, a: __m512i, b: __m512i) -> __m512i { _mm512_mask_add_epi8(a, mask, a, b) }
        fn equal(a: __m512i, b: __m512i) -> u64 { _mm512_cmpeq_epi8_mask(a, b) }
        fn at_most(a: __m512i, b: __m512i) -> u64 { _mm512_cmple_epu8_mask(a, b) }
        fn both(a: u64, b: u64) -> u64 { _kand_mask64(a, b) }
        fn bits(mask: u64) -> u64 { _cvtmask64_u64(mask) }
        fn high_halves(bytes: __m512i) -> __m512i { _mm512_srli_epi16::<4>(bytes) }
        fn look_up(table: &[u8; 16], bytes: __m512i) -> __m512i {
            let table = _mm512_broadcast_i32x4(transmute::<[u8; 16], __m128i>(*table));
            _mm512_shuffle_epi8(table, _mm512_and_si512(bytes, _mm512_set1_epi8(15)))
        }
    }
}

type Two = [__m256i; 2];

impl Vectors for Avx2 {
    type Bytes = Two;
    type Mask = Two;

    operations! {
        fn splat(byte: u8) -> Two { [_mm256_set1_epi8(byte as i8); 2] }
        fn and(a: Two, b: Two) -> Two { registers!(2, |i| _mm256_and_si256(a[i], b[i])) }
        fn add(a: Two, b: Two) -> Two { registers!(2, |i| _mm256_add_epi8(a[i], b[i])) }
        fn or(a: Two, b: Two) -> Two { registers!(2, |i| _mm256_or_si256(a[i], b[i])) }
        fn xor(a: Two, b: Two) -> Two { registers!(2, |i| _mm256_xor_si256(a[i], b[i])) }
        fn add_words(a: Two, b: Two) -> Two { registers!(2, |i| _mm256_add_epi64(a[i], b[i])) }
        fn shift_up(words: Two, bits: u32) -> Two {
            registers!(2, |i| _mm256_sll_epi64(words[i], _mm_cvtsi32_si128(bits as i32)))
        }
        fn shift_down(words: Two, bits: u32) -> Two {
            registers!(2, |i| _mm256_srl_epi64(words[i], _mm_cvtsi32_si128(bits as i32)))
        }
        fn add_where(mask: Two, a: Two, b: Two) -> Two {
            registers!(2, |i| _mm256_add_epi8(a[i], _mm256_and_si256(mask[i], b[i])))
        }
        fn equal(a: Two, b: Two) -> Two { registers!(2, |i| _mm256_cmpeq_epi8(a[i], b[i])) }
        fn at_most(a: Two, b: Two) -> Two { registers!(2, |i| _mm256_cmpeq_epi8(_mm256_min_epu8(a[i], b[i]), a[i])) }
        fn both(a: Two, b: Two) -> Two { registers!(2, |i| _mm256_and_si256(a[i], b[i])) }
        fn bits(mask: Two) -> u64 {
            let [low, high] = registers!(2, |i| u64::from(_mm256_movemask_epi8(mask[i]) as u32));
            low | high << 32
        }
        fn high_halves(bytes: Two) -> Two { registers!(2, |i| _mm256_srli_epi16::<4>(bytes[i])) }
        fn look_up(table: &[u8; 16], bytes: Two) -> Two {
            let table = _mm256_broadcastsi128_si256(transmute::<[u8; 16], __m128i>(*table));
            registers!(2, |i| _mm256_shuffle_epi8(table, _mm256_and_si256(bytes[i], _mm256_set1_epi8(15))))
        }
    }
}

type Four = [__m128i; 4];

impl Vectors for Sse2 {
    type Bytes = Four;
    type Mask = Four;

    operations! {
        fn splat(byte: u8) -> Four { [_mm_set1_epi8(byte as i8); 4] }
        fn and(a: Four, b: Four) -> Four { registers!(4, |i| _mm_and_si128(a[i], b[i])) }
        fn add(a: Four, b: Four) -> Four { registers!(4, |i| _mm_add_epi8(a[i], b[i])) }
        fn or(a: Four, b: Four) -> Four { registers!(4, |i| _mm_or_si128(a[i], b[i])) }
        fn xor(a: Four, b: Four) -> Four { registers!(4, |i| _mm_xor_si128(a[i], b[i])) }
        fn add_words(a: Four, b: Four) -> Four { registers!(4, |i| _mm_add_epi64(a[i], b[i])) }
        fn shift_up(words: Four, bits: u32) -> Four {
            registers!(4, |i| _mm_sll_epi64(words[i], _mm_cvtsi32_si128(bits as i32)))
        }
        fn shift_down(words: Four, bits: u32) -> Four {
            registers!(4, |i| _mm_srl_epi64(words[i], _mm_cvtsi32_si128(bits as i32)))
        }
        fn add_where(mask: Four, a: Four, b: Four) -> Four {
            registers!(4, |i| _mm_add_epi8(a[i], _mm_and_si128(mask[i], b[i])))
        }
        fn equal(a: Four, b: Four) -> Four { registers!(4, |i| _mm_cmpeq_epi8(a[i], b[i])) }
        fn at_most(a: Four, b: Four) -> Four { registers!(4, |i| _mm_cmpeq_epi8(_mm_min_epu8(a[i], b[i]), a[i])) }
        fn both(a: Four, b: Four) -> Four { registers!(4, |i| _mm_and_si128(a[i], b[i])) }
        fn bits(mask: Four) -> u64 {
            let [a, b, c, d] = registers!(4, |i| u64::from(_mm_movemask_epi8(mask[i]) as u16));
            a | b << 16 | c << 32 | d << 48
        }
    }
}
