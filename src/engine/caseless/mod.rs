//! Ignoring case, for any engine: fold a cache-sized window of the text, search that for the
//! folded needles, and carry the hits back to the text's own positions.

mod classes;
mod folder;

use std::cell::Cell;
use std::fmt;
use std::ops::Range;

pub(crate) use self::classes::{fold_char, spellings};
use self::folder::Folded;
pub(super) use self::folder::Folder;
use super::{Engine, Flow, Hit, LineTally, Sink};

/// The folded copy stays in the L1 cache for the search that follows.
const WINDOW: usize = 16 << 10;

thread_local! {
    static SCRATCH: Cell<Folded> = Cell::default();
}

pub(super) struct Caseless {
    pub folder: Folder,
    pub inner: Box<dyn Engine>,
    /// The most bytes of the text that one hit can span.
    pub reach: usize,
}

impl Caseless {
    /// Calls `search` with each folded window and the starts in it. It returns where in the text to go on.
    fn windows(&self, text: &[u8], starts: Range<usize>, mut search: impl FnMut(&Folded, Range<usize>) -> usize) {
        let mut folded = SCRATCH.take();
        let mut at = starts.start;
        while at < starts.end {
            let end = starts.end.min(at + WINDOW.max(2 * self.reach));
            // The margins hold a whole character before the first start, and a line's end after the last hit.
            self.folder.fold(text, at.saturating_sub(4)..text.len().min(end + self.reach + 4), &mut folded);
            at = search(&folded, folded.position_of(at)..folded.position_of(end)).max(end);
        }
        SCRATCH.set(folded);
    }
}

impl Engine for Caseless {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut Sink) {
        self.windows(text, starts, |folded, starts| {
            let mut carry_back = |hit: Hit| {
                sink.report(Hit { start: folded.origin_of(hit.start), end: folded.origin_of(hit.end), ..hit });
                Flow::SkipTo(folded.position_of(sink.wanted()))
            };
            self.inner.search(folded.bytes(), starts, &mut Sink::new(&mut carry_back));
            sink.wanted()
        });
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "the needles and the text are case-folded first")?;
        self.inner.explain(out)
    }

    fn count(&self, text: &[u8], starts: Range<usize>) -> u64 {
        let mut count = 0;
        self.windows(text, starts, |folded, starts| {
            count += self.inner.count(folded.bytes(), starts);
            0
        });
        count
    }

    fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) {
        self.windows(text, starts, |folded, starts| {
            self.inner.count_lines(folded.bytes(), starts, tally);
            0
        });
    }
}
