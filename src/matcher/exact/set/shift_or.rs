//! Short needles by the hundred or thousand: a shift-or prefilter, like Hyperscan's FDR (Wang et al., 2019), that tests
//! a chain of grams from every start.
//!
//! The needles are in eight groups, by length. For each gram, a table says which groups have no needle with that gram
//! at offset 0, 1, and so on. Shifting those words together leaves, for each start, the groups that no gram ruled out.

use std::fmt;
use std::ops::Range;

use super::dictionary::{Dictionary, Key, Keys};
use super::subset::Subset;
use crate::matcher::budget::{Budget, GaveUp};
use crate::matcher::exact::guard::Prefilter;
use crate::matcher::{HitSink, NeedleId};
use crate::simd::{BLOCK, ByteTest, SimdLevel, prefetch, set_bits, word_at};

const GROUPS: usize = 8;
/// A table's word has a byte for each offset, the first in its highest.
const OFFSETS: usize = 8;
/// Starts are tested this many at a time. A verdict comes `LAG` starts late.
const BATCH: usize = 8 * BLOCK;
const LAG: usize = OFFSETS - 2;
/// The loop over a batch is unrolled for this many starts.
const STEP: usize = 16;
/// The bits of a table's index, for one that stays in the L1 cache and for one that stays in the L2.
const SMALL: u32 = 12;
const LARGE: u32 = 15;
const MAX_SMALL_NEEDLES: usize = 400;
/// More needles than this would fill any table.
const MAX_NEEDLES: usize = 150_000;
/// If a larger share of starts would pass in vain, the shortest needles get a pass of their own.
const MAX_FALSE_SHARE: f64 = 0.02;
/// A pass over 16 bytes takes about as long as this many verifications.
const PASS_STEPS: usize = 2;

pub(super) struct ShiftOr {
    /// Shortest needles first, as hits are due.
    passes: Vec<Pass>,
    longest: usize,
    /// Steps of verification for every 16 bytes.
    allowance: usize,
    simd: SimdLevel,
}

struct Pass {
    gram: usize,
    /// 1, or 2 if the needles are long enough to be told by every other gram.
    stride: usize,
    /// The multiplier's low zeros push out the bytes of a word that are not the gram's.
    multiplier: u64,
    table: Vec<u64>,
    needles: usize,
    groups: Vec<Group>,
    /// An estimate of the starts that pass for a needle longer than a gram, in text like the needles.
    false_share: f64,
}

enum Group {
    OneLength(Keys),
    Mixed(Dictionary),
}

/// For each start, a bit for each group that is ruled out.
type Verdicts = [u8; LAG + BATCH];

/// Cuts needles, which are in order of length, into groups of one length. Spare groups halve the largest.
fn group<'a>(set: &Subset, ids: &'a [NeedleId], gram: usize) -> Vec<&'a [NeedleId]> {
    let length = |id: &NeedleId| set.needles.get(*id).len().min(gram + OFFSETS - 1);
    let mut groups: Vec<&[NeedleId]> = ids.chunk_by(|a, b| length(a) == length(b)).collect();
    while groups.len() < GROUPS
        && let Some(largest) = (0..groups.len()).filter(|&at| groups[at].len() > 1).max_by_key(|&at| groups[at].len())
    {
        let (first, second) = groups[largest].split_at(groups[largest].len() / 2);
        groups.splice(largest..=largest, [first, second]);
    }
    groups
}

impl Pass {
    /// `set` is in order of length.
    fn new(set: &Subset) -> Self {
        let count = set.ids.len();
        let shortest = set.shortest();
        let bits_per_byte = set.bits_per_byte();
        let wanted = ((count.ilog2() + 8).div_ceil(bits_per_byte) as usize).clamp(4, 8);
        let gram = wanted.min(shortest);
        let stride = if shortest >= wanted + 2 { 2 } else { 1 };
        let multiplier = 0x9e37_79b9_7f4a_7c15 << (8 * (8 - gram));
        let bits = if count <= MAX_SMALL_NEEDLES { SMALL } else { LARGE };
        let likely_grams = f64::from(1 << bits.min(bits_per_byte * gram as u32));

        let mut table = vec![u64::MAX; 1 << bits];
        let mut groups = Vec::new();
        let mut false_share = 0.0;
        let mut untested = 0;
        for (number, ids) in group(set, &set.ids, gram).into_iter().enumerate() {
            let group = set.with(ids.to_vec());
            let bit = |offset: usize| 1 << (8 * (OFFSETS - 1 - offset) + number);
            let offsets = (group.shortest() + 1 - gram).min(OFFSETS);
            let mut share = 1.0_f64;
            for offset in 0..offsets {
                let mut distinct = 0;
                for needle in group.texts() {
                    let word = &mut table[(word_at(needle, offset).wrapping_mul(multiplier) >> (64 - bits)) as usize];
                    distinct += u32::from(*word & bit(offset) != 0);
                    *word &= !bit(offset);
                }
                share *= (f64::from(distinct) / likely_grams).min(1.0);
            }
            false_share += if offsets > 1 { share.powf(1.0 / stride as f64) } else { 0.0 };
            untested |= (offsets..OFFSETS).map(bit).sum::<u64>();
            let mixed = || Group::Mixed(Dictionary::new(&group, Key::new(group.shortest())));
            groups.push(Keys::new(&group).map_or_else(mixed, Group::OneLength));
        }
        table.iter_mut().for_each(|word| *word &= !untested);
        Self { gram, stride, multiplier, table, needles: count, groups, false_share }
    }

    /// Tests the first `count` starts of `text`.
    fn test_starts(&self, text: &[u8], count: usize, verdicts: &mut Verdicts) {
        let mut padded;
        let text = match text.first_chunk() {
            Some(text) => text,
            None => {
                padded = [0; LAG + BATCH + 8];
                padded[..text.len()].copy_from_slice(text);
                &padded
            }
        };
        match (self.table.len().ilog2(), self.stride) {
            (SMALL, 1) => self.test_pairs::<SMALL, 1>(text, count, verdicts),
            (SMALL, _) => self.test_pairs::<SMALL, 2>(text, count, verdicts),
            (_, 1) => self.test_pairs::<LARGE, 1>(text, count, verdicts),
            (_, _) => self.test_pairs::<LARGE, 2>(text, count, verdicts),
        }
    }

    #[inline(never)]
    fn test_pairs<const BITS: u32, const STRIDE: usize>(
        &self,
        text: &[u8; LAG + BATCH + 8],
        count: usize,
        verdicts: &mut Verdicts,
    ) {
        let table = &self.table[..1 << BITS];
        let mut state = 0;
        Self::test_step::<BITS, STRIDE, LAG>(table, self.multiplier, text, &mut state, verdicts);
        for at in (0..count.min(BATCH).div_ceil(STEP)).map(|step| LAG + STEP * step) {
            Self::test_step::<BITS, STRIDE, STEP>(
                table,
                self.multiplier,
                &text[at..at + STEP + 8],
                &mut state,
                &mut verdicts[at..at + STEP],
            );
        }
    }

    #[inline(always)]
    fn test_step<const BITS: u32, const STRIDE: usize, const STARTS: usize>(
        table: &[u64],
        multiplier: u64,
        text: &[u8],
        state: &mut u64,
        verdicts: &mut [u8],
    ) {
        let cell = |word: u64| (word.wrapping_mul(multiplier) >> (64 - BITS)) as usize;
        for pair in 0..STARTS / 2 {
            let earlier = if STRIDE == 1 { table[cell(word_at(text, 2 * pair))] >> 8 } else { 0 };
            *state = *state >> 16 | table[cell(word_at(text, 2 * pair + 1))] | earlier;
            verdicts[2 * pair..][..2].copy_from_slice(&(*state as u16).to_le_bytes());
        }
    }
}

impl ShiftOr {
    /// `None` if the needles are too many for it.
    pub fn new(set: &Subset, allowance: usize, simd: SimdLevel) -> Option<Self> {
        let mut ids = (set.ids.len() <= MAX_NEEDLES).then(|| set.ids.to_vec())?;
        ids.sort_by_key(|&id| (set.needles.get(id).len(), set.needles.get(id)));
        ids.dedup_by_key(|id| set.needles.get(*id));

        let mut passes = Vec::new();
        while let Some(&first) = ids.first() {
            let all = Pass::new(&set.with(ids.clone()));
            if all.false_share <= MAX_FALSE_SHARE || ids.len() <= GROUPS {
                passes.push(all);
                break;
            }
            let shortest = set.needles.get(first).len();
            let later = ids.split_off(ids.partition_point(|&id| set.needles.get(id).len() < 2 * shortest));
            let pass = if later.is_empty() { all } else { Pass::new(&set.with(ids)) };
            // Needles long enough to be sampled have a better filter.
            if pass.false_share > MAX_FALSE_SHARE && shortest >= 8 {
                return None;
            }
            passes.push(pass);
            ids = later;
        }
        // What the further passes cost is not left for verifying.
        let allowance = allowance.saturating_sub(PASS_STEPS * passes.len().saturating_sub(1));
        Some(Self { passes, longest: set.longest(), allowance, simd })
    }
}

impl Prefilter for ShiftOr {
    fn try_search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> Result<(), GaveUp> {
        let mut budget = Budget::growing(starts.start, self.allowance, 16 * self.longest);
        let mut verdicts = vec![[u8::MAX; LAG + BATCH]; self.passes.len()];
        let mut found = Vec::new();
        let mut at = starts.start;
        while at < starts.end {
            let end = starts.end.min(at + BATCH);
            let mut candidates = [0; BATCH / BLOCK];
            (0..BATCH / BLOCK).for_each(|block| prefetch(text, at + 4 * BATCH + block * BLOCK));
            for (pass, verdicts) in self.passes.iter().zip(&mut verdicts) {
                let mut passed = [0; BATCH / BLOCK];
                pass.test_starts(&text[at..], end - at, verdicts);
                ByteTest::Within(0, u8::MAX - 1).mark(self.simd, verdicts, LAG, &mut passed);
                candidates.iter_mut().zip(passed).for_each(|(all, own)| *all |= own);
            }
            let mut blocks =
                (0..).zip(candidates).fold(0, |blocks, (block, bits)| blocks | u64::from(bits != 0) << block);
            while let Some(block) = set_bits(blocks).next() {
                let first = at + block * BLOCK;
                let bits = &mut candidates[block];
                *bits &= u64::MAX.unbounded_shl(sink.wanted().saturating_sub(first).min(BLOCK) as u32);
                let Some(start) = set_bits(*bits).next().map(|bit| first + bit).filter(|&start| start < end) else {
                    blocks &= blocks - 1;
                    continue;
                };
                *bits &= *bits - 1;
                budget.check(start)?;
                budget.charge(1);
                for (pass, verdicts) in self.passes.iter().zip(&verdicts) {
                    for group in set_bits((!verdicts[LAG + start - at]).into()) {
                        match &pass.groups[group] {
                            _ if start < sink.wanted() => break,
                            Group::OneLength(keys) => {
                                keys.find(text, start).into_iter().for_each(|hit| sink.report(hit))
                            }
                            Group::Mixed(dictionary) => {
                                dictionary.prefixes(text, start, &mut budget, &mut found);
                                found.iter().rev().for_each(|&hit| sink.report(hit));
                            }
                        }
                    }
                }
            }
            at = sink.wanted().max(end);
        }
        Ok(())
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        for Pass { gram, stride, table, needles, groups, .. } in &self.passes {
            let bytes = size_of_val(&table[..]);
            writeln!(out, "gram chains: {needles} needles in {} groups", groups.len())?;
            writeln!(out, "  {gram} bytes of every {stride} positions go to a table of {bytes} bytes")?;
        }
        Ok(())
    }
}
