//! The loop that all SIMD prefilters share: test a block of positions a step, and note those that pass.

use std::ops::Range;

use super::{BLOCK, Kernel, Vectors};

/// How many blocks are tested before the caller sees their candidates.
const BATCH: usize = 64;

/// A test of whether a match could start at a position.
pub(super) trait Test: Copy {
    /// How many bytes past a position the test reads.
    #[inline(always)]
    fn reach(&self) -> usize {
        0
    }

    /// Tests the positions `at..at + BLOCK`, giving a bit for each.
    ///
    /// # Safety
    /// `at + BLOCK + self.reach()` must be at most `text.len()`.
    unsafe fn block<V: Vectors>(&self, vectors: V, text: &[u8], at: usize) -> u64;

    /// Tests one position, however near the end of the text.
    fn one(&self, text: &[u8], at: usize) -> bool;

    /// The least position at which a block would read past `text`.
    #[inline(always)]
    fn block_limit(&self, text: &[u8]) -> usize {
        (text.len() + 1).saturating_sub(BLOCK + self.reach())
    }

    /// Tests the first positions of `starts`, at most a block of them.
    #[inline(always)]
    fn partial<V: Vectors>(&self, vectors: V, text: &[u8], starts: Range<usize>) -> u64 {
        let count = starts.len().min(BLOCK);
        if count > 0 && starts.start < self.block_limit(text) {
            // SAFETY: the block starts below the limit.
            unsafe { self.block(vectors, text, starts.start) & (u64::MAX >> (BLOCK - count)) }
        } else {
            (0..count).fold(0, |bits, i| bits | u64::from(self.one(text, starts.start + i)) << i)
        }
    }

    /// Where the whole blocks that can be tested from `starts.start` on end.
    #[inline(always)]
    fn blocks_end(&self, text: &[u8], starts: &Range<usize>) -> usize {
        let end = starts.end.min(text.len().saturating_sub(self.reach()));
        starts.start + end.saturating_sub(starts.start) / BLOCK * BLOCK
    }
}

/// The candidates of one batch.
pub(crate) struct CandidateBits {
    start: usize,
    /// A bit for each candidate of each block.
    blocks: [u64; BATCH],
    /// A bit for each block that has some.
    occupied: u64,
}

impl Default for CandidateBits {
    fn default() -> Self {
        Self { start: 0, blocks: [0; BATCH], occupied: 0 }
    }
}

impl CandidateBits {
    /// From the first candidate to just after the last.
    pub fn span(&self) -> Option<Range<usize>> {
        let last = self.occupied.checked_ilog2()? as usize;
        Some(self.positions().next()?..self.start + last * BLOCK + self.blocks[last].ilog2() as usize + 1)
    }

    /// All the candidates, ascending. Where most blocks have one, this mispredicts far fewer branches than
    /// [`Self::positions`]. `room` lends its memory.
    pub fn list<'a>(&self, room: &'a mut Vec<usize>) -> &'a [usize] {
        let mut count = 0;
        let blocks = self.occupied.checked_ilog2().map_or(0, |last| last as usize + 1);
        for (block, mut bits) in self.blocks[..blocks].iter().copied().enumerate() {
            if room.len() <= count + BLOCK {
                room.resize(2 * (count + BLOCK), 0);
            }
            loop {
                room[count] = self.start + block * BLOCK + bits.trailing_zeros() as usize;
                count += usize::from(bits != 0);
                bits &= bits.wrapping_sub(1);
                if bits == 0 {
                    break;
                }
            }
        }
        &room[..count]
    }

    pub fn positions(&self) -> Positions<'_> {
        Positions { marks: self, later_blocks: self.occupied, at: 0, bits: 0 }
    }
}

/// Candidate positions, ascending.
pub(crate) struct Positions<'a> {
    marks: &'a CandidateBits,
    later_blocks: u64,
    /// The current block, and its candidates that are left.
    at: usize,
    bits: u64,
}

impl Positions<'_> {
    /// The next candidate that is `from` or later.
    #[inline]
    pub fn next_from(&mut self, from: usize) -> Option<usize> {
        loop {
            let unwanted = from.saturating_sub(self.at);
            let bits = if unwanted < BLOCK { self.bits & (u64::MAX << unwanted) } else { 0 };
            if bits != 0 {
                self.bits = bits & (bits - 1);
                return Some(self.at + bits.trailing_zeros() as usize);
            }
            let block = self.later_blocks.trailing_zeros() as usize;
            self.at = self.marks.start + block * BLOCK;
            self.bits = *self.marks.blocks.get(block)?;
            self.later_blocks &= self.later_blocks - 1;
        }
    }
}

impl Iterator for Positions<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        self.next_from(0)
    }
}

/// Tests `starts` up to the end of the first batch that has candidates, and returns where it stopped.
pub(super) struct Sieve<'a, T> {
    pub test: T,
    pub text: &'a [u8],
    pub starts: Range<usize>,
    pub marks: &'a mut CandidateBits,
}

impl<T: Test> Kernel for Sieve<'_, T> {
    type Output = usize;

    #[inline(always)]
    fn run<V: Vectors>(self, vectors: V) -> usize {
        let Self { test, text, starts, marks } = self;
        let blocks_end = test.blocks_end(text, &starts);
        let mut at = starts.start;
        let mut any = 0;
        // No branch in the inner loop depends on the text, so none is mispredicted.
        while any == 0 && at < starts.end {
            marks.start = at;
            let whole = (blocks_end.saturating_sub(at) / BLOCK).min(BATCH);
            for bits in &mut marks.blocks[..whole] {
                vectors.prefetch(text, at);
                // SAFETY: the block lies before `blocks_end`.
                *bits = unsafe { test.block(vectors, text, at) };
                any |= *bits;
                at += BLOCK;
            }
            if whole == 0 {
                any = test.partial(vectors, text, at..starts.end);
                marks.blocks[0] = any;
                at = starts.end.min(at + BLOCK);
            }
        }
        marks.occupied = 0;
        if any != 0 {
            for (block, &bits) in marks.blocks.iter().enumerate() {
                marks.occupied |= u64::from(bits != 0) << block;
            }
            marks.occupied &= u64::MAX >> (BATCH - (at - marks.start).div_ceil(BLOCK));
        }
        at
    }
}
