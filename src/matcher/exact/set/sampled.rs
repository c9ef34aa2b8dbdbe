//! Thousands of needles or more: a hash filter that samples the text.
//!
//! If every needle has at least `gram + stride - 1` bytes, then a gram taken at every `stride`th
//! position falls inside each hit. Three stages narrow the candidates, each a tight loop:
//! the sampled grams, then the first bytes at each start that a gram allows, then a dictionary.

use std::fmt;
use std::ops::Range;

use super::dictionary::{Dictionary, Key};
use super::subset::Subset;
use crate::matcher::HitSink;
use crate::matcher::budget::{Budget, GaveUp};
use crate::matcher::exact::guard::Prefilter;
use crate::simd::{prefetch, set_bits, word_at};

/// A batch is 64 groups of 8 samples, so that a `u64` can say which groups passed, and one what a group found.
const GROUPS: usize = 64;
const GROUP: usize = 8;
/// The sampling loop is compiled for each of these.
const STRIDES: [usize; 9] = [1, 2, 3, 4, 5, 6, 8, 12, 16];
/// More grams than this would make a table that is slow to fill and to read.
const MAX_GRAMS: usize = 8 << 20;

pub(super) struct Sampled {
    stride: usize,
    gram: usize,
    /// By a gram's hash: a bit for each start, of the `stride` up to the sample, at which some needle
    /// would have that gram there. Over a stride of 8, a bit stands for two starts.
    grams: Table,
    /// By the hash of a needle's key: two of eight bits, chosen by more of the hash.
    keys: Table,
    dictionary: Dictionary,
    shortest: usize,
    longest: usize,
    /// Steps of verification for every 16 bytes.
    allowance: usize,
}

/// Bytes, indexed by the top bits of a hash.
struct Table {
    cells: Box<[u8]>,
    shift: u32,
}

impl Table {
    /// A table of about `roomy` cells for each entry while that fits the L2 cache, and `tight` cells beyond.
    fn new(entries: usize, roomy: usize, tight: usize) -> Self {
        let size = (entries * roomy).clamp(16 << 10, 256 << 10).max(entries * tight).next_power_of_two();
        let cells: Box<[u8]> = vec![0; size].into();
        #[cfg(feature = "fs")]
        crate::sys::prefer_huge_pages(&cells);
        Self { cells, shift: 64 - size.ilog2() }
    }

    #[inline(always)]
    fn get(&self, hash: u64) -> u8 {
        self.cells[(hash >> self.shift) as usize]
    }

    fn set(&mut self, hash: u64, bits: u8) {
        self.cells[(hash >> self.shift) as usize] |= bits;
    }
}

/// Hashes a gram of up to 16 bytes.
#[derive(Clone, Copy)]
struct GramHash {
    /// The multiplier's low zeros push out the bytes of a word that are not the gram's.
    multiplier: u64,
    /// Where the last eight bytes start, if there are more than eight.
    second: usize,
}

impl GramHash {
    fn new(gram: usize) -> Self {
        Self { multiplier: 0x9e37_79b9_7f4a_7c15 << (8 * (8 - gram.min(8))), second: gram.saturating_sub(8) }
    }

    #[inline(always)]
    fn of(self, word_at: impl Fn(usize) -> u64) -> u64 {
        let first = word_at(0).wrapping_mul(self.multiplier);
        if self.second == 0 {
            first
        } else {
            (first.rotate_left(32) ^ word_at(self.second)).wrapping_mul(self.multiplier)
        }
    }
}

#[inline(always)]
fn key_bits(hash: u64) -> u8 {
    1 << (hash >> 29 & 7) | 1 << (hash >> 32 & 7)
}

/// A gram long enough to tell the needles' grams from most others.
fn choose_gram(set: &Subset, shortest: usize) -> usize {
    let wanted = (set.ids.len().ilog2() + 10).div_ceil(set.bits_per_byte()) as usize;
    let most = if wanted > 8 { 16 } else { 8 };
    // The rest of the length goes to the stride.
    wanted.max(shortest * 2 / 3).min(most).min(shortest)
}

impl Sampled {
    pub fn new(set: &Subset, allowance: usize) -> Self {
        let count = set.ids.len();
        let shortest = set.shortest();
        let gram = choose_gram(set, shortest);
        let most = (shortest - gram + 1).min((MAX_GRAMS / count).max(4));
        let stride = STRIDES.into_iter().rfind(|&stride| stride <= most).unwrap_or(1);

        let dictionary = Dictionary::new(set, Key::new(shortest));
        let gram_hash = GramHash::new(gram);
        let mut grams = Table::new(count * stride, 64, 2);
        let mut keys = Table::new(count, 16, 3);
        for needle in set.texts() {
            for index in 0..stride {
                grams.set(
                    gram_hash.of(|at| word_at(needle, index + at)),
                    1 << ((stride - 1 - index) / stride.div_ceil(8)),
                );
            }
            let hash = dictionary.key.hash(needle, 0);
            keys.set(hash, key_bits(hash));
        }
        Self { stride, gram, grams, keys, dictionary, shortest, longest: set.longest(), allowance }
    }

    /// Stage 1: looks up a batch of samples, the first at the start of `text`.
    fn sample(&self, text: &[u8], batch: &mut Batch) {
        let hash = GramHash::new(self.gram);
        macro_rules! for_stride {
            ($($stride:literal)*) => {
                match (self.stride, hash.second) {
                    $(($stride, 0) => self.sample_every::<$stride, false>(text, hash, batch),
                      ($stride, _) => self.sample_every::<$stride, true>(text, hash, batch),)*
                    _ => unreachable!("the stride is one of STRIDES"),
                }
            };
        }
        for_stride!(1 2 3 4 5 6 8 12 16);
    }

    #[inline(never)]
    fn sample_every<const STRIDE: usize, const IS_LONG: bool>(&self, text: &[u8], hash: GramHash, batch: &mut Batch) {
        let hash = GramHash { second: if IS_LONG { hash.second.clamp(1, 8) } else { 0 }, ..hash };
        batch.passed = 0;
        for (number, found) in batch.groups.iter_mut().enumerate().take(batch.len) {
            let start = number * GROUP * STRIDE;
            prefetch(text, start + 2048);
            // Away from the end of the text, one test of the bounds serves a whole group.
            *found = match text.get(start..start + GROUP * STRIDE + 16) {
                Some(bytes) => self.look_up_group(|sample| hash.of(|at| word_at(bytes, sample * STRIDE + at))),
                None => self.look_up_group(|sample| hash.of(|at| word_at(text, start + sample * STRIDE + at))),
            };
            batch.passed |= u64::from(*found != 0) << number;
        }
    }

    #[inline(always)]
    fn look_up_group(&self, hash_of: impl Fn(usize) -> u64) -> u64 {
        let mut found = 0;
        for sample in 0..GROUP {
            found |= u64::from(self.grams.get(hash_of(sample))) << (8 * sample);
        }
        found
    }

    /// Stage 2: lists the starts, from `first` on, that the samples allow and that begin like some needle.
    #[inline(never)]
    fn align(&self, text: &[u8], first: usize, batch: &Batch, starts: &mut Vec<usize>) {
        starts.clear();
        let starts_per_bit = self.stride.div_ceil(8);
        for group in set_bits(batch.passed) {
            for bit in set_bits(batch.groups[group]) {
                let start = first + (group * GROUP + bit / 8) * self.stride + bit % 8 * starts_per_bit;
                for start in start..start + starts_per_bit {
                    let hash = self.dictionary.key.hash(text, start);
                    if self.keys.get(hash) & key_bits(hash) == key_bits(hash) {
                        starts.push(start);
                    }
                }
            }
        }
    }
}

struct Batch {
    len: usize,
    /// For each group, the table's byte for each of its samples.
    groups: [u64; GROUPS],
    /// A bit for each group that is not zero.
    passed: u64,
}

impl Prefilter for Sampled {
    fn try_search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> Result<(), GaveUp> {
        let mut budget = Budget::growing(starts.start, self.allowance, 16 * self.longest);
        let end = starts.end.min((text.len() + 1).saturating_sub(self.shortest));
        let mut batch = Batch { len: 0, groups: [0; GROUPS], passed: 0 };
        let mut candidates = Vec::new();
        let mut found = Vec::new();
        let mut at = starts.start;
        while at < end {
            batch.len = (end - at).div_ceil(GROUP * self.stride).min(GROUPS);
            self.sample(&text[at + self.stride - 1..], &mut batch);
            self.align(text, at, &batch, &mut candidates);
            for &start in candidates.iter().take_while(|&&start| start < end) {
                if start >= sink.wanted() {
                    budget.check(start)?;
                    self.dictionary.prefixes(text, start, &mut budget, &mut found);
                    found.iter().rev().for_each(|&hit| sink.report(hit));
                }
            }
            at = sink.wanted().max(at + batch.len * GROUP * self.stride);
        }
        Ok(())
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let Self { shortest, longest, gram, stride, .. } = self;
        writeln!(out, "hash filter: {} needles of {shortest} to {longest} bytes", self.dictionary.len())?;
        writeln!(out, "  {gram} bytes of every {stride} positions go to a table of {} bytes", self.grams.cells.len())
    }
}
