//! Keeps the hits that are whole words or whole lines.

use std::fmt;
use std::ops::Range;

use super::Engine;
use crate::search::{Edges, Flow, Hit, Sink};

pub(super) struct Bounded {
    pub inner: Box<dyn Engine>,
    pub edges: Edges,
    /// Whether several needles may start at one place.
    pub has_several: bool,
}

impl Engine for Bounded {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut Sink) {
        let (edges, terminator) = (self.edges, self.edges.line_end.terminator());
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
        self.inner.search(text, starts, &mut Sink::new(&mut receive));
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        self.inner.explain(out)
    }
}
