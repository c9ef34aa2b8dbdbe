//! The search of one input: what its chunks share.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::merge::Merge;
use super::settings::{Goal, Settings};
use crate::input::{Chunk, HeadGatherer, Input};
use crate::output::Subject;

/// A chunk with more records than this is cut short, and its rest becomes another chunk.
pub(super) const MAX_RECORDS: usize = 32 << 10;

pub(super) struct Job {
    pub subject: Arc<Subject>,
    /// Kept only if it must be checked or moved at the end.
    pub input: Option<Input>,
    /// Whether it was found in a directory.
    pub is_inside: bool,
    /// The start of a stream, until it has been inspected.
    pub head: Mutex<HeadGatherer>,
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
