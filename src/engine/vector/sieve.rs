//! The loop that all filters share: test a block of positions a step, and note those that pass.

use std::ops::Range;

use super::{BLOCK, Kernel, Vectors};

/// How many blocks are tested before the caller sees their candidates.
const BATCH: usize = 64;

/// A test of whether a match could start at a position.
pub(super) trait Test: Copy {
    /// How many bytes past a position the test reads.
    fn reach(&self) -> usize;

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

/// The candidates in one block.
#[derive(Clone, Copy, Default)]
struct Mark {
    at: usize,
    bits: u64,
}

/// The candidates of one batch.
pub(in crate::engine) struct Marks {
    marks: [Mark; BATCH],
    len: usize,
}

impl Default for Marks {
    fn default() -> Self {
        Self { marks: [Mark::default(); BATCH], len: 0 }
    }
}

impl Marks {
    /// From the first candidate to just after the last.
    pub fn span(&self) -> Option<Range<usize>> {
        let (first, last) = (self.marks[..self.len].first()?, self.marks[..self.len].last()?);
        Some(first.at + first.bits.trailing_zeros() as usize..last.at + last.bits.ilog2() as usize + 1)
    }

    pub fn positions(&self) -> Positions<'_> {
        Positions { current: Mark::default(), rest: self.marks[..self.len].iter() }
    }
}

/// Candidate positions, ascending.
pub(in crate::engine) struct Positions<'a> {
    current: Mark,
    rest: std::slice::Iter<'a, Mark>,
}

impl Positions<'_> {
    /// The next candidate that is `from` or later.
    #[inline]
    pub fn next_from(&mut self, from: usize) -> Option<usize> {
        loop {
            let unwanted = from.saturating_sub(self.current.at);
            let bits = if unwanted < BLOCK { self.current.bits & (u64::MAX << unwanted) } else { 0 };
            if bits != 0 {
                self.current.bits = bits & (bits - 1);
                return Some(self.current.at + bits.trailing_zeros() as usize);
            }
            self.current = *self.rest.next()?;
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
    pub marks: &'a mut Marks,
}

impl<T: Test> Kernel for Sieve<'_, T> {
    type Output = usize;

    #[inline(always)]
    fn run<V: Vectors>(self, vectors: V) -> usize {
        let Self { test, text, starts, marks } = self;
        let blocks_end = test.blocks_end(text, &starts);
        let (mut at, mut len) = (starts.start, 0);
        while len == 0 && at < blocks_end {
            let batch_end = blocks_end.min(at + BATCH * BLOCK);
            while at < batch_end {
                vectors.prefetch(text, at);
                // SAFETY: the block lies before `blocks_end`.
                let bits = unsafe { test.block(vectors, text, at) };
                // Writing always and advancing sometimes leaves no branch to mispredict.
                marks.marks[len % BATCH] = Mark { at, bits };
                len += usize::from(bits != 0);
                at += BLOCK;
            }
        }
        while len == 0 && at < starts.end {
            let bits = test.partial(vectors, text, at..starts.end);
            marks.marks[0] = Mark { at, bits };
            len = usize::from(bits != 0);
            at = starts.end.min(at + BLOCK);
        }
        marks.len = len;
        at
    }
}
