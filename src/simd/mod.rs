//! The vector kernels. Each is written once, over [`Vectors`], and runs at the CPU's SIMD level.
#![cfg_attr(not(feature = "fs"), allow(dead_code, unused_imports, reason = "a Finder uses only some of the kernels"))]
#![allow(unsafe_code)]

mod bit_streams;
mod bits;
mod byte_map;
mod byte_test;
mod distance;
#[cfg(test)]
mod fenced;
mod fold;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod macros;
mod myers;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
mod probes;
mod set_finder;
mod short_scan;
mod sieve;
mod strip;
mod tally;
mod teddy;
mod whole_word;
mod words;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::sync::LazyLock;

pub(crate) use bit_streams::{BitStreams, Formula, StreamId};
pub(crate) use bits::{common_prefix, set_bits, word_at};
pub(crate) use byte_map::ByteMap;
pub(crate) use byte_test::{ByteSet, ByteTest};
pub(crate) use distance::{Codes, Lanes, MAX_LANE_ERRORS, MAX_ROWS, NeedleRows};
pub(crate) use fold::{FoldRules, PairRange, Shift};
pub(crate) use myers::Deltas;
pub(crate) use probes::{MAX_PROBES, Probes, count_byte};
pub(crate) use set_finder::SetFinder;
pub(crate) use short_scan::find_near;
pub(crate) use sieve::CandidateBits;
pub(crate) use strip::{STRIP_SLACK, is_letter, normal_letter, strip};
pub(crate) use tally::LineTally;
pub(crate) use teddy::{FINGERPRINT, TeddyMasks, spread};
pub(crate) use whole_word::WordBytes;

#[cfg(test)]
pub(crate) use fenced::Fenced;

/// Kernels work on this many bytes a step, whatever the size of a register, so that a comparison gives a `u64`.
pub(crate) const BLOCK: usize = 64;

/// Operations on a block of bytes. A value of an implementing type proves that the CPU has them.
trait Vectors: Copy {
    type Bytes: Copy;
    /// A truth value for each byte.
    type Mask: Copy;

    fn load(self, bytes: &[u8; BLOCK]) -> Self::Bytes;
    fn store(self, bytes: Self::Bytes) -> [u8; BLOCK];
    fn splat(self, byte: u8) -> Self::Bytes;
    fn and(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    fn add(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    fn or(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    fn xor(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    /// These three take the block for eight words. A shift is by less than 64.
    fn add_words(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    fn shift_up(self, words: Self::Bytes, bits: u32) -> Self::Bytes;
    fn shift_down(self, words: Self::Bytes, bits: u32) -> Self::Bytes;
    /// `a + b` where `mask` holds, and `a` elsewhere.
    fn add_where(self, mask: Self::Mask, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    fn equal(self, a: Self::Bytes, b: Self::Bytes) -> Self::Mask;
    fn at_most(self, a: Self::Bytes, b: Self::Bytes) -> Self::Mask;
    fn both(self, a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn bits(self, mask: Self::Mask) -> u64;

    /// `table[byte & 15]` for each byte.
    #[inline(always)]
    fn look_up(self, table: &[u8; 16], bytes: Self::Bytes) -> Self::Bytes {
        self.load(&self.store(bytes).map(|byte| table[usize::from(byte & 15)]))
    }

    /// Moves the high half of each byte to its low half, and leaves anything in its high half.
    #[inline(always)]
    fn high_halves(self, bytes: Self::Bytes) -> Self::Bytes {
        self.load(&self.store(bytes).map(|byte| byte >> 4))
    }

    /// Asks for the memory that a scan at `at` will soon reach.
    #[inline(always)]
    fn prefetch(self, _text: &[u8], _at: usize) {}

    #[inline(always)]
    fn within(self, bytes: Self::Bytes, first: u8, last: u8) -> Self::Mask {
        self.at_most(self.add(bytes, self.splat(first.wrapping_neg())), self.splat(last - first))
    }

    /// Loads the block at `at`.
    ///
    /// # Safety
    /// `at + BLOCK` must be at most `text.len()`.
    #[inline(always)]
    unsafe fn load_at(self, text: &[u8], at: usize) -> Self::Bytes {
        debug_assert!(at + BLOCK <= text.len());
        // SAFETY: the caller keeps the block inside `text`, and bytes need no alignment.
        self.load(unsafe { &*text.as_ptr().add(at).cast() })
    }
}

/// Asks for the memory at `at`, which is about to be read.
#[inline(always)]
pub(crate) fn prefetch<T>(_text: &[T], _at: usize) {
    #[cfg(target_arch = "x86_64")]
    x86::prefetch(_text, _at);
    #[cfg(target_arch = "aarch64")]
    neon::prefetch(_text, _at);
}

/// A loop over blocks. `run` must be `#[inline(always)]`, so that it is compiled for each width.
trait Kernel {
    type Output;
    fn run<V: Vectors>(self, vectors: V) -> Self::Output;
}

/// A vector instruction set that this CPU has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SimdLevel(Set);

#[derive(Clone, Copy, Debug)]
enum Set {
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    #[cfg(target_arch = "x86_64")]
    Sse2(x86::Sse2),
    #[cfg(target_arch = "aarch64")]
    Neon,
    Portable,
}

impl SimdLevel {
    /// The values of `SSEARCH_SIMD`, widest first.
    pub const NAMES: [&str; 5] = ["avx512", "avx2", "sse2", "neon", "portable"];

    /// Every width that this CPU has, widest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let sets = [
            #[cfg(target_arch = "x86_64")]
            x86::Avx512::detect().map(Set::Avx512),
            #[cfg(target_arch = "x86_64")]
            x86::Avx2::detect().map(Set::Avx2),
            #[cfg(target_arch = "x86_64")]
            Some(Set::Sse2(x86::Sse2)),
            #[cfg(target_arch = "aarch64")]
            Some(Set::Neon),
            Some(Set::Portable),
        ];
        sets.into_iter().flatten().map(Self)
    }

    /// Whether one vector holds a whole block.
    pub fn fills_block(self) -> bool {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Set::Avx512(_) => true,
            _ => false,
        }
    }

    /// The widest that the CPU has and `SSEARCH_SIMD` allows.
    pub fn chosen() -> Self {
        static CHOSEN: LazyLock<SimdLevel> = LazyLock::new(|| {
            let cap = std::env::var("SSEARCH_SIMD").unwrap_or_default();
            let allowed = &SimdLevel::NAMES[SimdLevel::NAMES.iter().position(|&name| name == cap).unwrap_or(0)..];
            SimdLevel::available().find(|simd| allowed.contains(&simd.name())).unwrap_or(SimdLevel(Set::Portable))
        });
        *CHOSEN
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Set::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Set::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Set::Sse2(_) => "sse2",
            #[cfg(target_arch = "aarch64")]
            Set::Neon => "neon",
            Set::Portable => "portable",
        }
    }

    /// Whether a table look-up is one instruction.
    pub(crate) fn has_look_up(self) -> bool {
        matches!(self.name(), "avx512" | "avx2" | "neon")
    }

    #[inline]
    fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Set::Avx512(vectors) => vectors.run(kernel),
            #[cfg(target_arch = "x86_64")]
            Set::Avx2(vectors) => vectors.run(kernel),
            #[cfg(target_arch = "x86_64")]
            Set::Sse2(vectors) => run_plain(vectors, kernel),
            #[cfg(target_arch = "aarch64")]
            Set::Neon => run_plain(neon::Neon, kernel),
            Set::Portable => run_plain(portable::Portable, kernel),
        }
    }
}

/// Runs a kernel that needs no CPU feature, in a function of its own so that its callers stay small.
#[inline(never)]
fn run_plain<V: Vectors, K: Kernel>(vectors: V, kernel: K) -> K::Output {
    kernel.run(vectors)
}
