//! The kernel for a whole word: a needle's bytes, with no letter on either side.

use std::cell::Cell;
use std::ops::Range;

use super::byte_test::{ByteSet, ByteTest, NibbleTable};
use super::probes::{CountLines, MAX_PROBES, Probes, run_fixed};
use super::sieve::Test;
use super::{BLOCK, LineTally, SimdLevel, Vectors};

/// The ASCII bytes that words are made of.
pub(crate) struct WordBytes {
    table: NibbleTable,
    simd: SimdLevel,
}

impl WordBytes {
    /// `None` if this width cannot test for them in one step.
    pub fn new(letters: ByteSet, simd: SimdLevel) -> Option<Self> {
        let [ByteTest::Table(table)] = letters.tests(simd)[..] else { return None };
        Some(Self { table, simd })
    }

    /// Counts the lines in which a whole `needle` stands apart. `None` if a hit has a neighbour outside ASCII.
    pub fn count_lines(
        &self,
        needle: Probes,
        text: &[u8],
        starts: Range<usize>,
        tally: LineTally,
    ) -> Option<LineTally> {
        let letters = self.table;
        let non_ascii_sides = &Cell::new(0);
        let tally = run_fixed!(self.simd, needle, |needle| CountLines {
            test: Apart { needle, letters, non_ascii_sides },
            text,
            starts,
            tally
        });
        (non_ascii_sides.get() == 0).then_some(tally)
    }
}

#[derive(Clone, Copy)]
struct Apart<'a, T> {
    needle: T,
    letters: NibbleTable,
    /// Not 0 once a hit has passed that has a neighbour outside ASCII. A call to verify it would spill every register.
    non_ascii_sides: &'a Cell<u64>,
}

impl<T: Test> Test for Apart<'_, T> {
    #[inline(always)]
    fn reach(&self) -> usize {
        self.needle.reach() + 1
    }

    #[inline(always)]
    unsafe fn block<V: Vectors>(&self, vectors: V, text: &[u8], at: usize) -> u64 {
        let Some(before) = at.checked_sub(1) else {
            return (0..BLOCK).fold(0, |bits, i| bits | u64::from(self.one(text, i)) << i);
        };
        let after = at + self.reach();
        // SAFETY: no block starts later than `after`, for which the caller has left room.
        let (hits, either) = unsafe {
            let joined = self.letters.block(vectors, text, before) | self.letters.block(vectors, text, after);
            let either = vectors.or(vectors.load_at(text, before), vectors.load_at(text, after));
            (self.needle.block(vectors, text, at) & !joined, either)
        };
        self.non_ascii_sides
            .update(|non_ascii_sides| non_ascii_sides | hits & vectors.bits(vectors.within(either, 0x80, 0xff)));
        hits
    }

    #[inline(always)]
    fn one(&self, text: &[u8], at: usize) -> bool {
        let sides = [at.wrapping_sub(1), at + self.reach()];
        let is_hit = self.needle.one(text, at) && !sides.iter().any(|&side| self.letters.one(text, side));
        let is_doubtful = sides.iter().any(|&side| text.get(side).is_some_and(|byte| !byte.is_ascii()));
        self.non_ascii_sides.update(|non_ascii_sides| non_ascii_sides | u64::from(is_hit && is_doubtful));
        is_hit
    }
}
