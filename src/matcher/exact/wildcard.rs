//! A needle with wildcard bytes: an engine finds its longest literal piece, and the rest is compared.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::engine::Engine;
use crate::matcher::{Flow, Hit, HitSink, NeedleId, Needles};

pub(super) struct Wildcard {
    pub needles: Arc<Needles>,
    pub id: NeedleId,
    pub longest_piece: Box<dyn Engine>,
}

impl Engine for Wildcard {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let needle = self.needles.get(self.id);
        let pieces = self.needles.pieces(self.id).unwrap_or_default();
        let lead = self.needles.longest_piece(self.id).start;
        let end = starts.end.min((text.len() + 1).saturating_sub(needle.len()));
        if starts.start >= end {
            return;
        }
        let mut verify = |piece: Hit| {
            let start = piece.start - lead;
            // An empty piece also matches at the very end of the text.
            if start < end && pieces.iter().all(|piece| text[start..][piece.clone()] == needle[piece.clone()]) {
                sink.report(self.needles.hit(self.id, start));
            }
            Flow::SkipTo(sink.wanted().saturating_add(lead))
        };
        self.longest_piece.search(text, starts.start + lead..end + lead, &mut HitSink::new(&mut verify));
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "bytes {:?} are searched for, and the rest compared", self.needles.longest_piece(self.id))?;
        self.longest_piece.explain(out)
    }
}
