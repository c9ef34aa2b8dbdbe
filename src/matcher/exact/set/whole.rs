//! Needles that must fill the space between two terminators: a hash set.

use std::fmt;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::subset::Subset;
use crate::matcher::exact::engine::Engine;
use crate::matcher::{HitSink, NeedleId, Needles};

pub(super) struct Whole {
    needles: Arc<Needles>,
    table: HashTable<NeedleId>,
    hasher: RandomState,
    lengths: Range<usize>,
    terminator: u8,
}

impl Whole {
    pub fn new(set: &Subset, terminator: u8) -> Self {
        let needles = Arc::clone(&set.needles);
        let hasher = RandomState::default();
        let mut table = HashTable::with_capacity(set.ids.len());
        for (&id, text) in set.ids.iter().zip(set.texts()) {
            let rehash = |&other: &NeedleId| hasher.hash_one(needles.get(other));
            table.entry(hasher.hash_one(text), |&other| needles.get(other) == text, rehash).or_insert(id);
        }
        Self { needles, table, hasher, lengths: set.shortest()..set.longest() + 1, terminator }
    }

    #[inline]
    fn look_up(&self, piece: &[u8], start: usize, sink: &mut HitSink) {
        if self.lengths.contains(&piece.len())
            && let Some(&id) = self.table.find(self.hasher.hash_one(piece), |&id| self.needles.get(id) == piece)
        {
            sink.report(self.needles.hit(id, start));
        }
    }
}

impl Engine for Whole {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let text = &text[..text.len().min(starts.end + self.lengths.end + 1)];
        let mut start = starts.start;
        let mut is_whole = start == 0 || text[start - 1] == self.terminator;
        let ends = memchr::memchr_iter(self.terminator, &text[start..]).map(|length| starts.start + length);
        for end in ends.chain([text.len()]) {
            if start.max(sink.wanted()) >= starts.end {
                break;
            }
            if is_whole {
                // The caller decides whether a carriage return counts as part of the terminator.
                if let Some(shorter) = text[start..end].strip_suffix(b"\r") {
                    self.look_up(shorter, start, sink);
                }
                self.look_up(&text[start..end], start, sink);
            }
            start = end + 1;
            is_whole = true;
        }
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "hash set: {} distinct needles, looked up once for each line", self.table.len())
    }
}
