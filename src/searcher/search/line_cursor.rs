//! Finds the lines around hits, and counts the lines before them.

use std::ops::Range;

use memchr::{memchr, memrchr};

use crate::input::Chunk;
use crate::searcher::plan::selection::Selection;
use crate::simd::{ByteMap, count_byte};

/// The map starts this far before a hit, so as to hold the start of its line.
const LOOK_BACK: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Counting {
    Needed,
    /// Counts are then meaningless, and the text between hits is not read.
    Skipped,
}

/// Moves forwards through a chunk. It may go back only within a line.
pub(crate) struct LineCursor<'a> {
    /// The view, up to the chunk's end.
    text: &'a [u8],
    terminator: u8,
    counting: Counting,
    map: ByteMap,
    /// How many terminators the chunk has before the map's window, and before `counted_to`.
    before_map: u64,
    counted: u64,
    counted_to: usize,
}

impl<'a> LineCursor<'a> {
    pub fn new(chunk: &'a Chunk, terminator: u8, counting: Counting) -> Self {
        let text = &chunk.text()[..chunk.own.end];
        let start = chunk.own.start;
        Self { text, terminator, counting, map: ByteMap::empty_at(start), before_map: 0, counted: 0, counted_to: start }
    }

    /// The terminators before `at`.
    #[inline(always)]
    pub fn count_to(&mut self, at: usize) -> u64 {
        if self.counting == Counting::Skipped {
            return 0;
        }
        if at <= self.map.window().end {
            return self.before_map + self.map.rank(at);
        }
        if at > self.counted_to {
            self.counted += count_byte(&self.text[self.counted_to..at], self.terminator);
            self.counted_to = at;
        }
        self.counted
    }

    /// Counts the lines up to a hit, near which more hits are likely.
    #[inline]
    pub fn count_to_hit(&mut self, at: usize) -> u64 {
        if self.counting == Counting::Needed {
            self.approach(at);
        }
        self.count_to(at)
    }

    /// Makes the map cover `at`, and the usual line's length around it.
    #[inline]
    fn approach(&mut self, at: usize) {
        let end = self.map.window().end;
        if at + LOOK_BACK > end && end < self.text.len() {
            self.move_map(at);
        }
    }

    #[inline(never)]
    fn move_map(&mut self, at: usize) {
        let passed = if self.counted_to > self.map.window().end { self.counted_to } else { self.map.window().start };
        let start = at.saturating_sub(LOOK_BACK).max(passed);
        self.before_map = self.count_to(start);
        self.map.fill(self.text, start, self.terminator);
        self.counted_to = self.map.window().end;
        self.counted = self.before_map + self.map.rank(self.counted_to);
    }

    /// The start of the line that holds `at`. It is `floor` or later.
    #[inline(always)]
    pub fn line_start(&mut self, floor: usize, at: usize) -> usize {
        self.approach(at);
        let far = || memrchr(self.terminator, &self.text[floor..at]).map(|length| floor + length);
        self.map.previous(at).or_else(far).map_or(floor, |end| (end + 1).max(floor))
    }

    /// The end of the line that holds `at`, after its terminator. It is `ceiling` or earlier.
    #[inline(always)]
    pub fn line_end(&mut self, at: usize, ceiling: usize) -> usize {
        let far = || memchr(self.terminator, self.text.get(at..ceiling)?).map(|length| at + length);
        self.map.next(at).or_else(far).map_or(ceiling, |end| (end + 1).min(ceiling))
    }

    /// Cuts `range` into the parts to search between counts.
    pub fn strides(&self, selection: &Selection, range: Range<usize>) -> Vec<Range<usize>> {
        match self.counting {
            Counting::Needed => selection.strides(self.text, range).collect(),
            Counting::Skipped => vec![range],
        }
    }
}
