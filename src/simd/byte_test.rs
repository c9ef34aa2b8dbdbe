//! Sets of bytes, and the kernels that mark their members in a text.

use std::ops::RangeInclusive;

use super::probes::Fixed;
use super::sieve::Test;
use super::{BLOCK, Kernel, SimdLevel, Vectors};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ByteSet([u16; 16]);

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        let mut set = Self::default();
        bytes.into_iter().for_each(|byte| set.0[usize::from(byte >> 4)] |= 1 << (byte & 15));
        set
    }
}

impl ByteSet {
    pub fn has(self, byte: u8) -> bool {
        self.0[usize::from(byte >> 4)] >> (byte & 15) & 1 == 1
    }

    pub fn iter(self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(move |&byte| self.has(byte))
    }

    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|row| self.0[row] | other.0[row]))
    }

    pub fn complement(self) -> Self {
        Self(self.0.map(|row| !row))
    }

    pub fn ranges(self) -> Vec<RangeInclusive<u8>> {
        Vec::from_iter(self.iter()).chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..=run[run.len() - 1]).collect()
    }

    /// The fewest tests of which a byte passes one exactly if it is a member.
    pub fn tests(self, simd: SimdLevel) -> Vec<ByteTest> {
        let ranges = self.ranges();
        if ranges.len() <= 1 || !simd.has_look_up() {
            return ranges.into_iter().map(|range| ByteTest::Within(*range.start(), *range.end())).collect();
        }
        // The members with one high half are a row. A table has a bit for each of eight different rows.
        let mut rows: Vec<u16> = self.0.into_iter().filter(|&row| row != 0).collect();
        rows.sort_unstable();
        rows.dedup();
        let table = |rows: &[u16]| {
            let bits =
                |holds: &dyn Fn(u16) -> bool| rows.iter().rfold(0, |bits, &row| bits << 1 | u8::from(holds(row)));
            ByteTest::Table(NibbleTable {
                low: std::array::from_fn(|low| bits(&|row| row >> low & 1 == 1)),
                high: self.0.map(|own| bits(&|row| row == own)),
            })
        };
        rows.chunks(8).map(table).collect()
    }
}

/// What one pass over a text can tell of each position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ByteTest {
    Within(u8, u8),
    Table(NibbleTable),
    /// These bytes start there.
    Pair([u8; 2]),
    Four([u8; 4]),
}

impl ByteTest {
    /// The bytes that can stand where it passes.
    pub fn members(self) -> ByteSet {
        match self {
            Self::Within(first, last) => (first..=last).collect(),
            Self::Table(table) => (0..=u8::MAX).filter(|&byte| table.one(&[byte], 0)).collect(),
            Self::Pair([first, ..]) | Self::Four([first, ..]) => [first].into_iter().collect(),
        }
    }

    /// Sets a bit of `out` for each position from `start` on that passes. Says whether any did.
    pub fn mark(self, simd: SimdLevel, text: &[u8], start: usize, out: &mut [u64]) -> bool {
        match self {
            Self::Within(first, last) if first == last => simd.run(Mark { test: Fixed::byte(first), text, start, out }),
            Self::Within(first, last) => simd.run(Mark { test: Within(first, last), text, start, out }),
            Self::Table(test) => simd.run(Mark { test, text, start, out }),
            Self::Pair(bytes) => simd.run(Mark { test: Fixed::run(bytes), text, start, out }),
            Self::Four(bytes) => simd.run(Mark { test: Fixed::run(bytes), text, start, out }),
        }
    }
}

#[derive(Clone, Copy)]
struct Within(u8, u8);

impl Test for Within {
    #[inline(always)]
    unsafe fn block<V: Vectors>(&self, vectors: V, text: &[u8], at: usize) -> u64 {
        // SAFETY: the caller has left room for the block.
        vectors.bits(vectors.within(unsafe { vectors.load_at(text, at) }, self.0, self.1))
    }

    fn one(&self, text: &[u8], at: usize) -> bool {
        text.get(at).is_some_and(|byte| (self.0..=self.1).contains(byte))
    }
}

/// A byte passes if the entries for its two halves share a bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NibbleTable {
    low: [u8; 16],
    high: [u8; 16],
}

impl Test for NibbleTable {
    #[inline(always)]
    unsafe fn block<V: Vectors>(&self, vectors: V, text: &[u8], at: usize) -> u64 {
        // SAFETY: the caller has left room for the block.
        let bytes = unsafe { vectors.load_at(text, at) };
        let shared =
            vectors.and(vectors.look_up(&self.low, bytes), vectors.look_up(&self.high, vectors.high_halves(bytes)));
        !vectors.bits(vectors.equal(shared, vectors.splat(0)))
    }

    fn one(&self, text: &[u8], at: usize) -> bool {
        text.get(at).is_some_and(|byte| self.low[usize::from(byte & 15)] & self.high[usize::from(byte >> 4)] != 0)
    }
}

struct Mark<'a, T> {
    test: T,
    text: &'a [u8],
    start: usize,
    out: &'a mut [u64],
}

impl<T: Test> Kernel for Mark<'_, T> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vectors>(self, vectors: V) -> bool {
        let Self { test, text, start, out } = self;
        let whole = (test.blocks_end(text, &(start..start + out.len() * BLOCK)) - start) / BLOCK;
        let (whole, rest) = out.split_at_mut(whole);
        let mut at = start;
        let mut any = 0;
        for bits in whole {
            // SAFETY: the block lies before `blocks_end`.
            *bits = unsafe { test.block(vectors, text, at) };
            any |= *bits;
            at += BLOCK;
        }
        for bits in rest {
            *bits = test.partial(vectors, text, at..text.len());
            any |= *bits;
            at += BLOCK;
        }
        any != 0
    }
}
