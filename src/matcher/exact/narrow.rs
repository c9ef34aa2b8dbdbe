//! Narrowing: every position is a candidate, and step `i` keeps those whose byte `i` is the needle's.

use std::fmt;
use std::ops::Range;

use super::engine::Engine;
use super::literal::Literal;
use crate::matcher::HitSink;
use crate::simd::{CandidateBits, Probes, SimdLevel};

/// Candidates are narrowed this many positions at a time, so that they and their text stay in the L1 cache.
const BATCH: usize = 4096;

pub(super) struct Narrow {
    pub needle: Literal,
    pub simd: SimdLevel,
}

/// Keeps the candidates that have `byte` at distance `step`, and packs them to the front.
pub(crate) fn next_char(candidates: &mut Vec<usize>, text: &[u8], step: usize, byte: u8) {
    let mut kept = 0;
    for i in 0..candidates.len() {
        // Writing always and advancing sometimes leaves no branch to mispredict.
        let candidate = candidates[i];
        candidates[kept] = candidate;
        kept += usize::from(text[candidate + step] == byte);
    }
    candidates.truncate(kept);
}

impl Engine for Narrow {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let needle = &*self.needle.bytes;
        let Range { start: mut at, end } = self.needle.fitting(text, starts);
        let first_byte = Probes::new(needle, [0]);
        let mut marks = CandidateBits::default();
        let mut candidates = Vec::new();
        while at < end {
            // Step 0 has consecutive candidates, so it compares them in vectors and lists only the survivors.
            at = first_byte.sieve(self.simd, text, at..end.min(at + BATCH), &mut marks);
            candidates.clear();
            candidates.extend(marks.positions());
            for (step, &byte) in needle.iter().enumerate().skip(1) {
                if candidates.is_empty() {
                    break;
                }
                next_char(&mut candidates, text, step, byte);
            }
            candidates.iter().for_each(|&start| sink.report(self.needle.at(start)));
            at = at.max(sink.wanted());
        }
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "narrow builds nothing: it keeps, step by step, the positions that match one more byte")
    }
}
