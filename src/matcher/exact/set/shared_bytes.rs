//! Many needles that agree at some offsets, as `user=123` and `user=456` do. Those bytes are found at the speed of one
//! needle, and a hash of the text there says whether any needle may start.

use std::fmt;
use std::ops::Range;

use super::dictionary::{Dictionary, Key};
use super::subset::Subset;
use crate::matcher::HitSink;
use crate::matcher::budget::{Budget, GaveUp};
use crate::matcher::exact::guard::Prefilter;
use crate::simd::{CandidateBits, Probes, SimdLevel, spread};

/// Fewer shared bytes would pass too often, unless one is punctuation, as the dot of `.com` and `.org` is.
const LEAST_PROBES: usize = 3;
/// More would only cost time.
const MAX_PROBES: usize = 4;
/// Shared bytes are sought among this many of the needles' first bytes.
const MAX_OFFSET: usize = 64;
/// If the text defeats this filter another is built too, and a longer list would not have the memory for both.
const MAX_NEEDLES: usize = 150_000;
/// The filters that test every position are faster once there is a candidate in every 32 bytes.
const STEPS_PER_CANDIDATE: usize = 2;
const BITS_PER_NEEDLE: usize = 64;

pub(super) struct SharedBytes {
    probes: Probes,
    /// Of several lengths, since a key that the shortest needle can fill may be little more than the shared bytes.
    keys: [Key; 3],
    /// A Bloom filter with one bit for each needle, by the longest key that it fills.
    filter: Box<[u64]>,
    shift: u32,
    dictionary: Dictionary,
    shortest: usize,
    longest: usize,
    simd: SimdLevel,
}

impl SharedBytes {
    /// `None` unless the needles agree at enough offsets.
    pub fn new(set: &Subset, simd: SimdLevel) -> Option<Self> {
        let first = set.texts().next().filter(|_| set.ids.len() <= MAX_NEEDLES)?;
        let shortest = set.shortest();
        // UTF-8's lead bytes are the same throughout a script, and so say nothing.
        let is_shared =
            |&offset: &usize| first[offset] < 0xc2 && set.texts().all(|needle| needle[offset] == first[offset]);
        let shared = Vec::from_iter((0..shortest.min(MAX_OFFSET)).filter(is_shared));
        let probes = match shared.len() {
            count @ LEAST_PROBES.. => Probes::new(first, spread(&shared, count.min(MAX_PROBES))),
            _ if shared.iter().any(|&offset| first[offset].is_ascii_punctuation()) => Probes::new(first, shared),
            _ => return None,
        };

        let mut lengths = Vec::from_iter(set.texts().map(<[u8]>::len));
        lengths.sort_unstable();
        let key_lengths = [shortest, lengths[lengths.len() / 256], lengths[lengths.len() / 16]];
        let keys = key_lengths.map(Key::new);
        let bits = (set.ids.len() * BITS_PER_NEEDLE).next_power_of_two();
        let shift = 64 - bits.ilog2();
        let mut filter: Box<[u64]> = vec![0; bits / 64].into();
        for needle in set.texts() {
            let bit = keys[key_lengths.partition_point(|&length| length <= needle.len()) - 1].hash(needle, 0) >> shift;
            filter[bit as usize / 64] |= 1 << (bit % 64);
        }
        let dictionary = Dictionary::new(set, keys[0]);
        Some(Self { probes, keys, filter, shift, dictionary, shortest, longest: set.longest(), simd })
    }

    #[inline]
    fn may_start(&self, text: &[u8], start: usize) -> bool {
        let bits = self.keys.map(|key| key.hash(text, start) >> self.shift);
        bits.into_iter().fold(0, |any, bit| any | self.filter[bit as usize / 64] >> (bit % 64)) & 1 == 1
    }
}

impl Prefilter for SharedBytes {
    fn try_search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> Result<(), GaveUp> {
        let mut budget = Budget::growing(starts.start, 1, 16 * self.longest);
        let end = starts.end.min((text.len() + 1).saturating_sub(self.shortest));
        let mut marks = CandidateBits::default();
        let mut candidates = Vec::new();
        let mut found = Vec::new();
        let mut at = starts.start;
        while at < end {
            budget.check(at)?;
            at = self.probes.sieve(self.simd, text, at..end, &mut marks);
            let listed = marks.list(&mut candidates);
            budget.charge(STEPS_PER_CANDIDATE * listed.len());
            for &start in listed.iter().filter(|&&start| self.may_start(text, start)) {
                if start >= sink.wanted() {
                    // The whole batch has been charged, so it is allowed for too.
                    budget.check(at).map_err(|gave_up| GaveUp { at: start, ..gave_up })?;
                    self.dictionary.prefixes(text, start, &mut budget, &mut found);
                    found.iter().rev().for_each(|&hit| sink.report(hit));
                }
            }
            at = at.max(sink.wanted());
        }
        Ok(())
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(
            out,
            "shared bytes: {} needles, which agree at indexes {:?}",
            self.dictionary.len(),
            self.probes.offsets()
        )
    }
}
