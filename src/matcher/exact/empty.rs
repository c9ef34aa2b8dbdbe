//! The empty needle, which matches everywhere.

use std::fmt;
use std::ops::Range;

use super::engine::Engine;
use crate::matcher::{Hit, HitSink, NeedleId};

pub(super) struct EmptyNeedle(pub NeedleId);

impl Engine for EmptyNeedle {
    /// A search that reaches the end of the text also matches there, as a last line may need.
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let end = starts.end + usize::from(starts.end == text.len());
        let mut at = starts.start;
        while at < end {
            sink.report(Hit::exact(at..at, self.0));
            at = sink.wanted().max(at + 1);
        }
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "the empty needle matches at every position")
    }
}
