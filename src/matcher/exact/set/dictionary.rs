//! Answers "which needles start here?". Needles are bucketed by their first bytes and sorted within
//! a bucket, so that a list of URLs, which all begin alike, costs a binary search and no more.

use std::sync::Arc;

use super::subset::Subset;
use crate::matcher::budget::Budget;
use crate::matcher::{Hit, NeedleId, Needles};
use crate::simd::{common_prefix, word_at};

/// The bytes that every needle has: the first eight, and the last eight of the shortest needle's length.
#[derive(Clone, Copy)]
pub(super) struct Key {
    mask: u64,
    second: usize,
}

impl Key {
    pub fn new(shortest: usize) -> Self {
        Self { mask: u64::MAX >> (8 * (8 - shortest.min(8))), second: shortest.saturating_sub(8) }
    }

    #[inline(always)]
    fn words(self, text: &[u8], at: usize) -> (u64, u64) {
        (word_at(text, at) & self.mask, word_at(text, at + self.second) & self.mask)
    }

    /// Hashes the key at `at`. The top bits are the good ones.
    #[inline(always)]
    pub fn hash(self, text: &[u8], at: usize) -> u64 {
        let (a, b) = self.words(text, at);
        a.wrapping_mul(0xd6e8_feb8_6659_fd93).wrapping_add(b.rotate_left(29).wrapping_mul(0xa076_1d64_78bd_642f))
    }
}

/// Needles of one length, whose keys are all their bytes. They need no comparing.
pub(super) struct Keys {
    key: Key,
    length: usize,
    ids: foldhash::HashMap<(u64, u64), NeedleId>,
}

impl Keys {
    /// `set` has no needle twice.
    pub fn new(set: &Subset) -> Option<Self> {
        let length = Some(set.shortest()).filter(|&length| length <= 16 && length == set.longest())?;
        let key = Key::new(length);
        Some(Self {
            key,
            length,
            ids: set.texts().map(|needle| key.words(needle, 0)).zip(set.ids.iter().copied()).collect(),
        })
    }

    #[inline]
    pub fn find(&self, text: &[u8], start: usize) -> Option<Hit> {
        let id = self.ids.get(&self.key.words(text, start))?;
        let end = start + self.length;
        (end <= text.len()).then(|| Hit::exact(start..end, *id))
    }
}

pub(super) struct Dictionary {
    pub key: Key,
    needles: Arc<Needles>,
    shift: u32,
    /// Bucket `b` is `sorted[bounds[b]..bounds[b + 1]]`.
    bounds: Vec<u32>,
    sorted: Vec<NeedleId>,
}

impl Dictionary {
    pub fn new(set: &Subset, key: Key) -> Self {
        let buckets = set.ids.len().next_power_of_two().max(2);
        let shift = 64 - buckets.ilog2();
        let bucket_of = |needle: &[u8]| (key.hash(needle, 0) >> shift) as usize;

        // A counting sort: each bound counts down from its bucket's end to its start.
        let mut bounds = vec![0_u32; buckets + 1];
        set.texts().for_each(|needle| bounds[bucket_of(needle)] += 1);
        for bucket in 1..=buckets {
            bounds[bucket] += bounds[bucket - 1];
        }
        let mut sorted = vec![NeedleId::default(); set.ids.len()];
        for (&id, needle) in set.ids.iter().zip(set.texts()) {
            let bound = &mut bounds[bucket_of(needle)];
            *bound -= 1;
            sorted[*bound as usize] = id;
        }
        // Of equal needles a look-up meets the last, so that must be the first one given.
        let needles = Arc::clone(&set.needles);
        for bucket in bounds.windows(2) {
            sorted[bucket[0] as usize..bucket[1] as usize]
                .sort_unstable_by(|&a, &b| needles.get(a).cmp(needles.get(b)).then(b.cmp(&a)));
        }
        Self { key, needles, shift, bounds, sorted }
    }

    pub fn len(&self) -> usize {
        self.sorted.len()
    }

    /// Lists the needles that match at `start`, longest first.
    #[inline]
    pub fn prefixes(&self, text: &[u8], start: usize, budget: &mut Budget, found: &mut Vec<Hit>) {
        found.clear();
        let bucket = (self.key.hash(text, start) >> self.shift) as usize;
        let mut rest = &self.sorted[self.bounds[bucket] as usize..self.bounds[bucket + 1] as usize];
        let mut text = &text[start..];
        // The last needle that does not sort after the text is a prefix of it, or else shows
        // how long a prefix can be. Either way the text gets shorter, and so does the list.
        while !rest.is_empty() {
            let after = rest.partition_point(|&id| {
                let needle = self.needles.get(id);
                let shared = common_prefix(needle, text);
                budget.charge_comparison(shared);
                needle.get(shared) <= text.get(shared) || shared == needle.len()
            });
            let Some((&id, before)) = rest[..after].split_last() else { break };
            let needle = self.needles.get(id);
            let mut shared = common_prefix(needle, text);
            if shared == needle.len() {
                found.push(self.needles.hit(id, start));
                shared -= 1;
            }
            rest = before;
            text = &text[..shared];
        }
    }
}
