//! The needles that decide which lines match. A line that has `other` has `the`, so a list with both needs only one.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashSet;

use super::compile::CompiledNeedles;
use super::options::Options;
use super::set::MAX_TEDDY;
use crate::matcher::{HitSink, Needles};

/// Only needles this short are looked for in the others. They are in the most, and cost the fewest look-ups.
const LONGEST_PART: usize = 3;
/// A longer list would take more time to thin than that saves.
const MAX_NEEDLES: usize = 1 << 18;

/// A list without the needles that hold another.
pub(super) struct Essential(CompiledNeedles);

impl Essential {
    /// `None` unless the list gets much shorter. No needle is empty or has a wildcard.
    pub fn new(needles: &Needles, options: Options) -> Option<Self> {
        if !(MAX_TEDDY..MAX_NEEDLES).contains(&needles.len()) {
            return None;
        }
        // Half a character is folded otherwise than it is inside the whole one.
        let is_part = |needle: &&[u8]| needle.len() <= LONGEST_PART && str::from_utf8(needle).is_ok();
        let parts: HashSet<&[u8]> = needles.iter().filter(is_part).collect();
        let shortest = parts.iter().map(|part| part.len()).min()?;
        let holds_a_part = |needle: &[u8]| {
            let mut lengths = shortest..needle.len().min(LONGEST_PART + 1);
            lengths.any(|length| needle.windows(length).any(|window| parts.contains(window)))
        };
        let kept = Needles::from_list(needles.iter().filter(|needle| !holds_a_part(needle))).ok()?;
        (kept.len() <= needles.len() / 2).then(|| CompiledNeedles::new(&Arc::new(kept), options).ok().map(Self))?
    }

    /// Reports a place in each line where `all` has a hit in `starts`.
    pub fn lines(&self, all: &CompiledNeedles, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        // Near the end, the part that stands for a needle may start outside `starts`.
        let cut = starts.end.saturating_sub(all.reach).max(starts.start);
        self.0.engine.search(text, starts.start..cut, sink);
        let rest = sink.wanted().max(cut)..starts.end;
        if !rest.is_empty() {
            all.engine.search(text, rest, sink);
        }
    }
}
