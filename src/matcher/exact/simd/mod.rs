//! Narrowing in vector registers: a few of the needle's bytes, the probes, are compared at 64
//! positions a step, and only positions that pass them all are compared in full.

mod choice;

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use self::choice::{Learner, SAMPLE_BYTES};
use super::engine::Engine;
use super::guard::{Guarded, Prefilter};
use super::kmp::Kmp;
use super::literal::{Literal, shown};
use crate::matcher::HitSink;
use crate::matcher::budget::{Budget, GaveUp};
use crate::simd::{CandidateBits, LineTally, MAX_PROBES, Probes, SimdLevel, common_prefix};

/// Verifying a candidate takes about as long as KMP takes for 4 bytes.
const STEPS_PER_16_BYTES: usize = 8;
/// Hits closer than this on average are cheaper to count in masks than one by one.
const DENSE_GAP: usize = 1024;
/// How much text is looked at to tell whether hits are dense.
const DENSITY_SAMPLE: usize = 4096;

pub(super) struct Simd(Guarded<Prober>);

struct Prober {
    needle: Literal,
    simd: SimdLevel,
    /// The probes to start from, chosen once from the first text that is long enough to sample.
    sampled: OnceLock<Probes>,
    unsampled: Probes,
}

impl Simd {
    pub fn new(needle: Literal, simd: SimdLevel) -> Self {
        let length = needle.bytes.len();
        let copy = needle.clone();
        let prober = Prober { unsampled: choice::spread(&needle.bytes), needle, simd, sampled: OnceLock::new() };
        Self(Guarded::new(prober, length, 0, move || Box::new(Kmp::new(copy))))
    }

    /// Probes for the whole needle, if its hits are best counted straight from their masks.
    fn counting_probes(&self, text: &[u8], starts: &Range<usize>) -> Option<Probes> {
        let Prober { needle, unsampled, .. } = &self.0.filter;
        if unsampled.len() == needle.bytes.len() { Some(*unsampled) } else { self.dense_probes(text, starts) }
    }
}

impl Engine for Simd {
    fn dense_probes(&self, text: &[u8], starts: &Range<usize>) -> Option<Probes> {
        let Prober { needle, simd, .. } = &self.0.filter;
        let all = (needle.bytes.len() <= MAX_PROBES).then(|| Probes::new(&needle.bytes, 0..needle.bytes.len()))?;
        let sample = starts.start..starts.end.min(starts.start + DENSITY_SAMPLE);
        (all.count(*simd, text, sample) as usize >= DENSITY_SAMPLE / DENSE_GAP).then_some(all)
    }

    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        self.0.search(text, starts, sink);
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        self.0.explain(out)
    }

    fn count(&self, text: &[u8], starts: Range<usize>) -> u64 {
        match self.counting_probes(text, &starts) {
            Some(probes) => probes.count(self.0.filter.simd, text, starts),
            None => self.0.count(text, starts),
        }
    }

    fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) {
        match self.counting_probes(text, &starts) {
            Some(probes) => probes.count_lines(self.0.filter.simd, text, starts, tally),
            None => self.0.count_lines(text, starts, tally),
        }
    }
}

impl Prober {
    fn first_probes(&self, text: &[u8]) -> Probes {
        match self.sampled.get() {
            Some(probes) => *probes,
            None if text.len() < SAMPLE_BYTES => self.unsampled,
            None => *self.sampled.get_or_init(|| choice::rarest(&self.needle.bytes, text)),
        }
    }
}

impl Prefilter for Prober {
    fn try_search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> Result<(), GaveUp> {
        let needle = &*self.needle.bytes;
        let mut learner = Learner::new(self.first_probes(&text[starts.clone()]), starts.start);
        let mut budget = Budget::growing(starts.start, STEPS_PER_16_BYTES, needle.len());
        let Range { start: mut at, end } = self.needle.fitting(text, starts);
        let mut marks = CandidateBits::default();
        while at < end {
            let probes = learner.probes;
            at = probes.sieve(self.simd, text, at..end, &mut marks);
            let mut candidates = marks.positions();
            while let Some(start) = candidates.next_from(sink.wanted()) {
                if probes.len() == needle.len() {
                    sink.report(self.needle.at(start));
                    continue;
                }
                budget.check(start)?;
                let matched = common_prefix(needle, &text[start..]);
                budget.charge_comparison(matched);
                if matched == needle.len() {
                    sink.report(self.needle.at(start));
                } else if learner.note_miss(needle, start, matched) {
                    at = start + 1;
                    break;
                }
            }
            at = at.max(sink.wanted());
        }
        Ok(())
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "vector width: {}", self.simd.name())?;
        writeln!(out, "probes (until a sample of the data shows rarer bytes):\n  index  byte")?;
        for &index in self.unsampled.offsets() {
            writeln!(out, "  {index:>5}  {:>4}", shown(self.needle.bytes[index as usize]))?;
        }
        Ok(())
    }
}
