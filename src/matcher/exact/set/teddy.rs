//! A few needles: a vector filter on some bytes of each, then a comparison with those that remain.

use std::fmt;
use std::ops::Range;

use super::subset::Subset;
use crate::matcher::HitSink;
use crate::matcher::budget::{Budget, GaveUp};
use crate::matcher::exact::guard::Prefilter;
use crate::matcher::exact::literal::Literal;
use crate::simd::{CandidateBits, FINGERPRINT, SimdLevel, TeddyMasks, common_prefix};

/// With more than eight needles to each of its eight bits, the filter lets too much pass.
pub(in crate::matcher::exact) const MAX_TEDDY: usize = 64;
/// More needles than this are worth testing at every offset that the filter has.
const MAX_LIGHT: usize = 16;
/// And for more than this, the high halves of the bytes repay their cost.
const MAX_LOW_HALVES: usize = 40;
/// The shift-or filter are faster when more than one position in 16 is a false candidate.
const STEPS_PER_16_BYTES: usize = 1;
/// A hit up to this long costs every method the same, so it is no reason to change.
const SHORT_HIT: usize = 64;

pub(super) struct Teddy {
    /// Shortest first, which is the order in which hits are due.
    needles: Vec<Literal>,
    offsets: Vec<usize>,
    masks: TeddyMasks,
    /// For each offset and byte, a bit for each needle that allows it.
    allowed: Box<[[u64; 256]; FINGERPRINT]>,
    simd: SimdLevel,
}

impl Teddy {
    pub fn new(set: &Subset, simd: SimdLevel) -> Self {
        let mut needles: Vec<Literal> =
            set.ids.iter().zip(set.texts()).map(|(&id, text)| Literal { bytes: text.into(), id }).collect();
        needles.sort_by(|a, b| (a.bytes.len(), &a.bytes, a.id).cmp(&(b.bytes.len(), &b.bytes, b.id)));
        needles.dedup_by(|a, b| a.bytes == b.bytes);

        let offsets = match needles.len() {
            ..=MAX_LIGHT => TeddyMasks::choose_offsets(&needles[0].bytes),
            count => TeddyMasks::choose_all_offsets(&needles[0].bytes, &needles[count - 1].bytes),
        };
        // Needles that are tested at few offsets must be few to a bit.
        let weight =
            |needle: &Literal| 60 / (offsets.partition_point(|&offset| offset < needle.bytes.len()).max(3) - 2);
        let total = needles.iter().map(weight).sum::<usize>();
        let mut before = 0;
        let mut masks = TeddyMasks::new(&offsets);
        let mut allowed = Box::new([[0; 256]; FINGERPRINT]);
        for (number, needle) in needles.iter().enumerate() {
            let bit = if needles.len() <= 8 { number } else { 8 * before / total };
            before += weight(needle);
            for (i, byte) in offsets.iter().map(|&offset| needle.bytes.get(offset).copied()).enumerate() {
                masks.admit(i, byte, bit);
                byte.map_or(0..=u8::MAX, |byte| byte..=byte)
                    .for_each(|byte| allowed[i][usize::from(byte)] |= 1 << number);
            }
        }
        let are_apart = needles.len() <= 4 && needles[0].bytes.is_ascii() && needles[0].bytes.len() >= offsets.len();
        if are_apart || offsets.len() == FINGERPRINT && needles.len() <= MAX_LOW_HALVES {
            masks = masks.without_high_halves();
        }
        Self { needles, offsets, masks, allowed, simd }
    }

    /// A bit for each needle whose fingerprint `text` starts with.
    #[inline]
    fn candidate_needles(&self, text: &[u8]) -> u64 {
        let byte_at = |offset: usize| usize::from(text.get(offset).copied().unwrap_or(0));
        self.allowed.iter().zip(&self.offsets).fold(u64::MAX, |bits, (table, &offset)| bits & table[byte_at(offset)])
    }
}

impl Prefilter for Teddy {
    fn try_search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> Result<(), GaveUp> {
        let longest = self.needles.last().map_or(0, |needle| needle.bytes.len());
        let mut budget = Budget::growing(starts.start, STEPS_PER_16_BYTES, longest);
        let mut at = starts.start;
        let mut marks = CandidateBits::default();
        while at < starts.end {
            at = self.masks.sieve(self.simd, text, at..starts.end, &mut marks);
            let mut candidates = marks.positions();
            while let Some(start) = candidates.next_from(sink.wanted()) {
                budget.check(start)?;
                let mut candidate_needles = self.candidate_needles(&text[start..]);
                if candidate_needles == 0 {
                    budget.charge(1);
                }
                while candidate_needles != 0 {
                    let needle = &self.needles[candidate_needles.trailing_zeros() as usize];
                    candidate_needles &= candidate_needles - 1;
                    let matched = common_prefix(&needle.bytes, &text[start..]);
                    if matched == needle.bytes.len() {
                        sink.report(needle.at(start));
                    }
                    if matched < needle.bytes.len() || matched > SHORT_HIT {
                        budget.charge_comparison(matched);
                    }
                }
            }
            at = at.max(sink.wanted());
        }
        Ok(())
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let count = self.needles.len();
        let simd = self.simd.name();
        writeln!(out, "vector filter ({simd}): {count} needles, probed at indexes {:?}", self.offsets)
    }
}
