//! What every algorithm for exact strings does.

use std::fmt;
use std::ops::Range;

use crate::matcher::HitSink;
use crate::matcher::traits::{count_distinct, tally_lines};
use crate::simd::{LineTally, Probes};

/// A search algorithm with its needles compiled in.
///
/// Each method considers the hits that start in `starts` and end within `text`.
pub(crate) trait Engine: Send + Sync {
    /// Reports every hit, overlapping ones too, in order. Of needles that are equal,
    /// at least the first is reported.
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink);

    /// Describes what was built from the needles.
    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result;

    /// Probes that find just its hits, if those are so dense that they are best counted from masks.
    fn dense_probes(&self, _text: &[u8], _starts: &Range<usize>) -> Option<Probes> {
        None
    }

    /// Counts distinct hits.
    fn count(&self, text: &[u8], starts: Range<usize>) -> u64 {
        count_distinct(|sink| self.search(text, starts, sink)).0
    }

    /// Counts lines with a hit. No needle may hold the terminator.
    fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) {
        tally_lines(text, starts, tally, |starts, sink| self.search(text, starts, sink));
    }
}
