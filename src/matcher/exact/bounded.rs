//! Keeps the hits that are whole words or whole lines.

use std::fmt;
use std::ops::Range;

use super::engine::Engine;
use crate::matcher::edges::ascii_word_bytes;
use crate::matcher::traits::tally_lines;
use crate::matcher::{Boundaries, Boundary, Flow, Hit, HitSink, Query, parts};
use crate::simd::{LineTally, WordBytes};

/// Hits come in bursts, so their density is judged anew after this many bytes.
const JUDGED_RANGE: usize = 64 << 10;

pub(super) struct Bounded {
    inner: Box<dyn Engine>,
    edges: Boundaries,
    /// Whether several needles may start at one place.
    has_several: bool,
    /// The bytes of words, if whole words can be told from parts of words in vectors.
    letters: Option<WordBytes>,
}

impl Bounded {
    pub fn new(inner: Box<dyn Engine>, &Query { ref needles, edges, simd, .. }: &Query) -> Self {
        let letters = WordBytes::new(ascii_word_bytes(), simd).filter(|_| edges.boundary == Boundary::Word);
        Self { inner, edges, has_several: needles.len() > 1, letters }
    }
}

impl Engine for Bounded {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let edges = self.edges;
        let terminator = self.edges.line_end.terminator();
        let mut receive = |hit: Hit| {
            // The empty needle also matches after the last terminator, where there is no line.
            let is_in_line = hit.start < text.len() || text.last().is_some_and(|&last| last != terminator);
            if is_in_line && edges.admit(text, &(hit.start..hit.end)) {
                sink.report(hit);
            } else if self.has_several && !edges.admit_start(text, hit.start) {
                return Flow::SkipTo(hit.start + 1);
            }
            Flow::SkipTo(sink.wanted())
        };
        self.inner.search(text, starts, &mut HitSink::new(&mut receive));
    }

    fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) {
        let one_by_one = |starts, tally: &mut LineTally| {
            tally_lines(text, starts, tally, |starts, sink| self.search(text, starts, sink));
        };
        let Some(letters) = &self.letters else { return one_by_one(starts, tally) };
        for part in parts(text, starts.clone(), JUDGED_RANGE, None) {
            let Some(probes) = self.inner.dense_probes(text, &part) else {
                one_by_one(part, tally);
                continue;
            };
            match letters.count_lines(probes, text, part.clone(), *tally) {
                Some(counted) => *tally = counted,
                // Text that has other letters will have more.
                None => return one_by_one(part.start..starts.end, tally),
            }
        }
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        self.inner.explain(out)
    }
}
