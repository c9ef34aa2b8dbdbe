//! The search of one input: what its chunks share.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::merge::Merge;
use super::settings::{Goal, Settings};
use crate::engine::count_byte;
use crate::input::{Chunk, Input};
use crate::output::Subject;

/// A chunk with more records than this is cut short, and its rest becomes another chunk.
pub(super) const MAX_RECORDS: usize = 32 << 10;
/// Searching and counting lines take turns over this many bytes, which stay in the L2 cache.
const STRIDE: usize = 64 << 10;

pub(super) struct Job {
    pub subject: Arc<Subject>,
    /// Kept only if it must be checked or moved at the end.
    pub input: Option<Input>,
    pub is_mapped: bool,
    pub offsets_are_stored: bool,
    pub goal: Goal,
    /// How many lines or occurrences are wanted at most.
    pub limit: u64,
    pub merge: Mutex<Merge>,
    pub is_done: AtomicBool,
}

impl Job {
    pub fn is_done(&self) -> bool {
        self.is_done.load(Ordering::Relaxed)
    }

    pub fn finish(&self) {
        self.is_done.store(true, Ordering::Relaxed);
    }

    /// Whether each line or hit must be listed, or counting them will do.
    pub fn lists(&self) -> bool {
        self.goal == Goal::Records || self.limit != u64::MAX
    }
}

impl Settings {
    /// The indexes into a chunk's view at which a record may start.
    pub(super) fn eligible(&self, chunk: &Chunk) -> Range<usize> {
        match &self.range {
            Some(range) => chunk.index_at_offset(range.start)..chunk.index_at_offset(range.end),
            None => 0..usize::MAX,
        }
    }

    /// The indexes at which records are looked for.
    pub(super) fn searched(&self, chunk: &Chunk) -> Range<usize> {
        if self.range_needs_history() { 0..usize::MAX } else { self.eligible(chunk) }
    }
}

/// Counts terminators from the start of a chunk, moving only forwards.
pub(super) struct LineCounter<'a> {
    text: &'a [u8],
    /// `None` if nobody needs the count, which then stays 0.
    terminator: Option<u8>,
    at: usize,
    count: u64,
}

impl<'a> LineCounter<'a> {
    pub fn new(chunk: &'a Chunk, terminator: Option<u8>) -> Self {
        Self { text: chunk.text(), terminator, at: chunk.own.start, count: 0 }
    }

    /// The terminators before `at`. It may go back only within a line.
    #[inline]
    pub fn before(&mut self, at: usize) -> u64 {
        if let Some(terminator) = self.terminator.filter(|_| at > self.at) {
            self.count += count_byte(&self.text[self.at..at], terminator);
            self.at = at;
        }
        self.count
    }

    /// Moves on to `end`, the end of a line whose start has been counted up to.
    #[inline]
    pub fn pass_line(&mut self, end: usize) {
        if let Some(terminator) = self.terminator {
            self.count += u64::from(self.text[end - 1] == terminator);
            self.at = end;
        }
    }

    /// Cuts `range` into the parts to search between counts.
    pub fn strides(&self, range: Range<usize>, reach: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let size = if self.terminator.is_some() { STRIDE.max(8 * reach) } else { range.len().max(1) };
        range.clone().step_by(size).map(move |start| start..range.end.min(start + size))
    }
}
