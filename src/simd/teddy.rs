//! Teddy, from Hyperscan, for a few needles. Each needle has one of eight bits. A table indexed by half a byte
//! says which needles could have that byte at some offset, and a candidate is a position where some
//! bit survives all the tables.

use std::ops::Range;

use super::sieve::{CandidateBits, Sieve, Test};
use super::{SimdLevel, Vectors};

/// How many bytes of each needle are tested at most.
pub(crate) const FINGERPRINT: usize = 8;
/// This many do for needles that are few.
const LIGHT_FINGERPRINT: usize = 6;
/// If needles have no more bytes to offer than this, both halves of each are tested.
const SHORT_FINGERPRINT: usize = 4;
/// Offsets are chosen among this many of the needles' first bytes.
const MAX_OFFSET: usize = 64;

/// Text differs most in the low halves of its bytes, so six of those tell more than four whole bytes, and cost less.
#[derive(Clone, Copy)]
pub(crate) struct TeddyMasks {
    offsets: [usize; FINGERPRINT],
    len: usize,
    /// Whether the high halves are tested too.
    has_high: bool,
    low: [[u8; 16]; FINGERPRINT],
    high: [[u8; 16]; FINGERPRINT],
}

/// The offsets of a needle that are worth testing. UTF-8 lead bytes say little.
fn telling(needle: &[u8]) -> impl Iterator<Item = usize> {
    (0..needle.len().min(MAX_OFFSET)).filter(|&i| needle[i] < 0xc2)
}

/// `count` of the offsets, evenly apart, from the first to the last.
pub(crate) fn spread(offsets: &[usize], count: usize) -> Vec<usize> {
    (0..count).map(|i| offsets[i * (offsets.len() - 1) / (count - 1)]).collect()
}

impl TeddyMasks {
    /// Offsets spread over the shortest needle. Bytes far apart say more than neighbours do, and
    /// needles often begin alike.
    pub fn choose_offsets(shortest: &[u8]) -> Vec<usize> {
        let len = shortest.len().min(MAX_OFFSET);
        let telling = Vec::from_iter(telling(shortest));
        match telling.len().min(LIGHT_FINGERPRINT) {
            ..SHORT_FINGERPRINT => (len.saturating_sub(SHORT_FINGERPRINT)..).take(SHORT_FINGERPRINT).collect(),
            count => spread(&telling, count),
        }
    }

    /// Offsets for many needles. They go past the end of the shortest if it has too few.
    pub fn choose_all_offsets(shortest: &[u8], longest: &[u8]) -> Vec<usize> {
        match Vec::from_iter(telling(shortest)) {
            own if own.len() >= FINGERPRINT => spread(&own, FINGERPRINT),
            _ if telling(longest).count() > LIGHT_FINGERPRINT => telling(longest).take(FINGERPRINT).collect(),
            _ => Self::choose_offsets(shortest),
        }
    }

    /// Tables that test the needle bytes at four to eight offsets, and let nothing pass yet.
    pub fn new(offsets: &[usize]) -> Self {
        let len = offsets.len();
        let offsets = std::array::from_fn(|i| offsets[i.min(offsets.len() - 1)]);
        // An offset that is not used lets every byte pass.
        let table = std::array::from_fn(|i| [if i < len { 0 } else { u8::MAX }; 16]);
        Self { offsets, len, has_high: len <= SHORT_FINGERPRINT || len > LIGHT_FINGERPRINT, low: table, high: table }
    }

    /// Tests only low halves. They tell enough if the needles are few for the offsets.
    pub fn without_high_halves(self) -> Self {
        Self { has_high: false, ..self }
    }

    /// Lets `byte`, or any byte, pass at the offset of this number, under bit number `bit`.
    pub fn admit(&mut self, number: usize, byte: Option<u8>, bit: usize) {
        for byte in byte.map_or(0..=u8::MAX, |byte| byte..=byte) {
            self.low[number][usize::from(byte & 15)] |= 1 << bit;
            self.high[number][usize::from(byte >> 4)] |= 1 << bit;
        }
    }

    /// Fills `marks` with the first candidates in `starts`, and returns how far it has looked.
    pub fn sieve(&self, simd: SimdLevel, text: &[u8], starts: Range<usize>, marks: &mut CandidateBits) -> usize {
        match self.len {
            4 if self.has_high => simd.run(Sieve { test: Halves::<4, 4>(*self), text, starts, marks }),
            4 => simd.run(Sieve { test: Halves::<4, 0>(*self), text, starts, marks }),
            5 => simd.run(Sieve { test: Halves::<5, 0>(*self), text, starts, marks }),
            6 => simd.run(Sieve { test: Halves::<6, 0>(*self), text, starts, marks }),
            _ if self.has_high => simd.run(Sieve { test: Halves::<8, 8>(*self), text, starts, marks }),
            _ => simd.run(Sieve { test: Halves::<8, 0>(*self), text, starts, marks }),
        }
    }
}

/// Tests the low halves at the first `LOW` offsets, and the high halves at the first `HIGH`.
#[derive(Clone, Copy)]
struct Halves<const LOW: usize, const HIGH: usize>(TeddyMasks);

impl<const LOW: usize, const HIGH: usize> Test for Halves<LOW, HIGH> {
    #[inline(always)]
    fn reach(&self) -> usize {
        self.0.offsets.into_iter().fold(0, usize::max)
    }

    #[inline(always)]
    unsafe fn block<V: Vectors>(&self, vectors: V, text: &[u8], at: usize) -> u64 {
        let TeddyMasks { offsets, low, high, .. } = &self.0;
        let mut alive = vectors.splat(u8::MAX);
        for i in 0..LOW {
            // SAFETY: no offset is greater than the reach, for which the caller has left room.
            let bytes = unsafe { vectors.load_at(text, at + offsets[i]) };
            alive = vectors.and(alive, vectors.look_up(&low[i], bytes));
            if i < HIGH {
                alive = vectors.and(alive, vectors.look_up(&high[i], vectors.high_halves(bytes)));
            }
        }
        !vectors.bits(vectors.equal(alive, vectors.splat(0)))
    }

    #[inline(always)]
    fn one(&self, text: &[u8], at: usize) -> bool {
        let allowed = |i: usize| {
            let byte = text.get(at + self.0.offsets[i]).copied().unwrap_or(0);
            self.0.low[i][usize::from(byte & 15)] & self.0.high[i][usize::from(byte >> 4)]
        };
        (0..LOW).fold(u8::MAX, |alive, i| alive & allowed(i)) != 0
    }
}
