//! Thousands of needles or more: a hash filter that samples the text.
//!
//! If every needle has at least `gram + stride - 1` bytes, then a gram taken at every `stride`th
//! position falls inside each hit. Three stages narrow the candidates, each a tight loop:
//! the sampled grams, then the first bytes at each start that a gram allows, then a dictionary.

use std::fmt;
use std::ops::Range;

use super::Subset;
use super::dictionary::{Dictionary, Key};
use crate::engine::guard::{Budget, Filter, GaveUp};
use crate::engine::{Sink, word_at};

/// Samples in a batch. A power of two.
const BATCH: usize = 512;
/// Aho–Corasick misses the cache at nearly every byte of a large set, so the filter is allowed much.
const STEPS_PER_16_BYTES: usize = 256;
const MAX_STRIDE: usize = 16;
/// More grams than this would make a table that is slow to fill and to read.
const MAX_GRAMS: usize = 4 << 20;

pub(super) struct Sampled {
    stride: usize,
    gram: usize,
    /// By a gram's hash: bit `i % 8` is set if some needle has that gram at index `i`.
    grams: Table,
    /// By the hash of a needle's key: one of eight bits, chosen by more of the hash.
    keys: Table,
    dictionary: Dictionary,
    shortest: usize,
    longest: usize,
}

/// Bytes, indexed by the top bits of a hash.
struct Table {
    cells: Box<[u8]>,
    shift: u32,
}

impl Table {
    /// A table of about `roomy` cells for each entry while that fits the L2 cache, and `tight` cells beyond.
    fn new(entries: usize, roomy: usize, tight: usize) -> Self {
        let size = (entries * roomy).clamp(4096, 256 << 10).max(entries * tight).next_power_of_two();
        Self { cells: vec![0; size].into(), shift: 64 - size.ilog2() }
    }

    #[inline(always)]
    fn get(&self, hash: u64) -> u8 {
        self.cells[(hash >> self.shift) as usize]
    }

    fn set(&mut self, hash: u64, bits: u8) {
        self.cells[(hash >> self.shift) as usize] |= bits;
    }
}

/// A multiplier that hashes the first `gram` bytes of a word: its low zeros push the others out.
fn gram_multiplier(gram: usize) -> u64 {
    0x9e37_79b9_7f4a_7c15_u64 << (8 * (8 - gram))
}

#[inline(always)]
fn key_bit(hash: u64) -> u8 {
    1 << (hash >> 32 & 7)
}

impl Sampled {
    pub fn new(set: &Subset) -> Self {
        let (count, shortest) = (set.ids.len(), set.shortest());
        // A longer list needs a longer gram to stay selective; the rest of the length goes to the stride.
        let wanted = match count {
            ..=100 => 4,
            101..=5_000 => 5,
            _ => 6,
        };
        let gram = wanted.max(shortest * 2 / 3).min(8).min(shortest);
        let stride = (shortest - gram + 1).min(MAX_STRIDE).min(MAX_GRAMS / count).max(1);

        let dictionary = Dictionary::new(set, Key::new(shortest));
        let (mut grams, mut keys) = (Table::new(count * stride, 32, 2), Table::new(count, 16, 2));
        for needle in set.texts() {
            for index in 0..stride {
                grams.set(word_at(needle, index).wrapping_mul(gram_multiplier(gram)), 1 << (index % 8));
            }
            let hash = dictionary.key.hash(needle, 0);
            keys.set(hash, key_bit(hash));
        }
        Self { stride, gram, grams, keys, dictionary, shortest, longest: set.longest() }
    }

    /// Stage 1: lists which of `count` samples from `first` on some needle holds, each above its index bits.
    #[inline(never)]
    fn sample(&self, text: &[u8], first: usize, count: usize, passed: &mut [u32; BATCH]) -> usize {
        let multiplier = gram_multiplier(self.gram);
        let mut len = 0;
        for sample in 0..count {
            let offset = sample * self.stride;
            let indexes = self.grams.get(word_at(text, first + offset).wrapping_mul(multiplier));
            passed[len % BATCH] = (offset as u32) << 8 | u32::from(indexes);
            len += usize::from(indexes != 0);
        }
        len
    }

    /// Stage 2: lists the starts that the passed samples allow and that begin like some needle.
    #[inline(never)]
    fn align(&self, text: &[u8], first: usize, passed: &[u32], starts: &mut Vec<usize>) {
        starts.clear();
        let all_indexes = (1 << self.stride) - 1;
        for &sample in passed {
            let at = first + (sample >> 8) as usize;
            let mut indexes = ((sample & 0xff) * 0x101) & all_indexes;
            while indexes != 0 {
                // The greatest index is the earliest start.
                let index = indexes.ilog2();
                indexes ^= 1 << index;
                let hash = self.dictionary.key.hash(text, at - index as usize);
                if self.keys.get(hash) & key_bit(hash) != 0 {
                    starts.push(at - index as usize);
                }
            }
        }
    }
}

impl Filter for Sampled {
    fn try_search(&self, text: &[u8], starts: Range<usize>, sink: &mut Sink) -> Result<(), GaveUp> {
        let mut budget = Budget::new(starts.start, STEPS_PER_16_BYTES, 16 * self.longest);
        let end = starts.end.min((text.len() + 1).saturating_sub(self.shortest));
        let (mut passed, mut candidates, mut found) = ([0; BATCH], Vec::new(), Vec::new());
        let mut at = starts.start;
        while at < end {
            let (first, count) = (at + self.stride - 1, (end - at).div_ceil(self.stride).min(BATCH));
            let len = self.sample(text, first, count, &mut passed);
            self.align(text, first, &passed[..len], &mut candidates);
            for &start in candidates.iter().take_while(|&&start| start < end) {
                if start >= sink.wanted() {
                    budget.check(start)?;
                    self.dictionary.prefixes(text, start, &mut budget, &mut found);
                    found.iter().rev().for_each(|&hit| sink.report(hit));
                }
            }
            at = sink.wanted().max(at + count * self.stride);
        }
        Ok(())
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let Self { shortest, longest, gram, stride, .. } = self;
        writeln!(out, "hash filter: {} needles of {shortest} to {longest} bytes", self.dictionary.len())?;
        writeln!(out, "  {gram} bytes of every {stride} positions go to a table of {} bytes", self.grams.cells.len())
    }
}
