//! Ignoring case, for any engine: fold a cache-sized window of the text, search that for the
//! folded needles, and carry the hits back to the text's own positions.

mod folder;
mod landmarks;

use std::cell::Cell;
use std::fmt;
use std::ops::Range;

use self::folder::Folded;
pub(super) use self::folder::Folder;
pub(super) use self::landmarks::Landmarks;
use super::engine::Engine;
use crate::matcher::{Flow, Hit, HitSink};
use crate::simd::{CandidateBits, LineTally};

/// The folded copy stays in the L1 cache for the search that follows.
const WINDOW: usize = 16 << 10;

/// Going from one landmark to the next pays if they are this far apart.
const WORTHWHILE_SKIP: usize = 1 << 10;
/// Where they are not, more and more text is folded without looking for any, up to this much.
const MAX_BLIND_RANGE: usize = 16 * WINDOW;

thread_local! {
    static SCRATCH: Cell<Folded> = Cell::default();
}

pub(super) struct Caseless {
    pub folder: Folder,
    pub landmarks: Option<Landmarks>,
    pub inner: Box<dyn Engine>,
    /// The most bytes of the text that one hit can span.
    pub reach: usize,
}

impl Caseless {
    /// Calls `search` with each folded window, the starts in it, and the starts before it that were
    /// passed over for having no hit. It says where in the text to go on.
    /// Returns the starts that were passed over last.
    fn windows(
        &self,
        text: &[u8],
        starts: Range<usize>,
        mut search: impl FnMut(&Folded, Range<usize>, Range<usize>) -> usize,
    ) -> Range<usize> {
        let mut folded = SCRATCH.take();
        let mut marks = CandidateBits::default();
        let mut at = starts.start;
        let mut blind_to = starts.start;
        let mut blind_range = 0;
        let size = WINDOW.max(2 * self.reach);
        while at < starts.end {
            let mut window = at..starts.end.min(at + size);
            if let Some(landmarks) = self.landmarks.as_ref().filter(|_| at >= blind_to) {
                let Some(found) = landmarks.next(text, at..text.len().min(starts.end + self.reach), &mut marks) else {
                    break;
                };
                let start = found.start.saturating_sub(self.reach).clamp(at, starts.end);
                let is_dense = start - at < WORTHWHILE_SKIP + 2 * self.reach + found.len();
                blind_range = if is_dense { (2 * blind_range + WORTHWHILE_SKIP).min(MAX_BLIND_RANGE) } else { 0 };
                blind_to = found.end + blind_range;
                window = start..starts.end.min(blind_to).min(start + size);
            }
            // The margins hold a whole character before the first start, and a line's end after the last hit.
            self.folder.fold(
                text,
                window.start.saturating_sub(4)..text.len().min(window.end + self.reach + 4),
                &mut folded,
            );
            let folded_starts = folded.position_of(window.start)..folded.position_of(window.end);
            at = search(&folded, folded_starts, at..window.start).max(window.end);
        }
        SCRATCH.set(folded);
        at.min(starts.end)..starts.end
    }
}

impl Engine for Caseless {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        self.windows(text, starts, |folded, starts, _| {
            let mut carry_back = |hit: Hit| {
                sink.report(Hit { start: folded.origin_of(hit.start), end: folded.origin_of(hit.end), ..hit });
                Flow::SkipTo(folded.position_of(sink.wanted()))
            };
            self.inner.search(folded.bytes(), starts, &mut HitSink::new(&mut carry_back));
            sink.wanted()
        });
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "the needles and the text are case-folded first")?;
        self.inner.explain(out)
    }

    fn count(&self, text: &[u8], starts: Range<usize>) -> u64 {
        let mut count = 0;
        self.windows(text, starts, |folded, starts, _| {
            count += self.inner.count(folded.bytes(), starts);
            0
        });
        count
    }

    fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) {
        let passed_last = self.windows(text, starts, |folded, starts, passed| {
            tally.pass(text, passed);
            self.inner.count_lines(folded.bytes(), starts, tally);
            0
        });
        tally.pass(text, passed_last);
    }
}
