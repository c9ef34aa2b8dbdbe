//! Several engines as one: each searches a window in turn, and their hits are merged.

use std::fmt;
use std::ops::Range;

use super::engine::Engine;
use super::guard::Prefilter;
use crate::matcher::budget::GaveUp;
use crate::matcher::{Flow, Hit, HitSink};

/// Small enough to stay in the L2 cache from one engine to the next.
const WINDOW: usize = 64 << 10;
/// The first window is short, since many searches end at their first hit.
const FIRST_WINDOW: usize = 4 << 10;
/// A window that yields more hits than this is cut short, which bounds memory.
const MAX_HITS: usize = 64 << 10;
/// Finding, keeping and sorting a hit takes about as long as this many verifications.
const HIT_STEPS: usize = 4;

pub(super) struct Union {
    pub parts: Vec<Box<dyn Engine>>,
    pub longest: usize,
}

impl Union {
    pub fn of(mut parts: Vec<Box<dyn Engine>>, longest: usize) -> Box<dyn Engine> {
        if parts.len() == 1 { parts.remove(0) } else { Box::new(Self { parts, longest }) }
    }

    /// Collects the sorted hits of `starts`, or of a first part of it. Returns where that part ends.
    fn collect(&self, text: &[u8], starts: Range<usize>, hits: &mut Vec<Hit>) -> usize {
        hits.clear();
        let mut end = starts.end;
        let mut room = MAX_HITS;
        for part in &self.parts {
            let range = starts.start..end;
            let mut keep = |hit: Hit| {
                if hit.start >= end && end < starts.end {
                    return Flow::Stop;
                }
                hits.push(hit);
                if hits.len() >= room {
                    let middle = hits.len() / 2;
                    end = hits.select_nth_unstable(middle).1.start.max(starts.start + 1);
                    hits.retain(|hit| hit.start < end);
                    room = room.max(2 * hits.len());
                }
                Flow::Continue
            };
            part.search(text, range, &mut HitSink::new(&mut keep));
        }
        // The hits of each part are a sorted run, which this sort merges.
        hits.sort();
        end
    }

    fn run(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink, allowance: usize) -> Result<(), GaveUp> {
        let mut at = starts.start;
        let mut window = FIRST_WINDOW;
        let mut hits = Vec::new();
        while at < starts.end {
            let end = self.collect(text, at..starts.end.min(at + window.max(self.longest)), &mut hits);
            hits.iter().for_each(|&hit| sink.report(hit));
            let crowded = 16 * HIT_STEPS * hits.len() / (end - at) > allowance;
            window = WINDOW.min(2 * (end - at));
            at = sink.wanted().max(end);
            if crowded && at < starts.end {
                return Err(GaveUp { at, spent: HIT_STEPS * hits.len() });
            }
        }
        Ok(())
    }
}

impl Engine for Union {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        self.run(text, starts, sink, usize::MAX).expect("no density is too high");
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        for (number, part) in (1..).zip(&self.parts) {
            writeln!(out, "pass {number} of {}", self.parts.len())?;
            part.explain(out)?;
        }
        Ok(())
    }
}

/// A union must list even the hits that its receiver would skip. This one gives up where they are dense.
pub(super) struct Crowded {
    pub union: Union,
    /// Steps for every 16 bytes.
    pub allowance: usize,
}

impl Prefilter for Crowded {
    fn try_search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> Result<(), GaveUp> {
        self.union.run(text, starts, sink, self.allowance)
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        self.union.explain(out)
    }
}
