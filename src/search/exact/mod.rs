//! Exact strings.

mod bm;
mod caseless;
mod dfa;
mod empty;
mod guard;
mod kmp;
mod literal;
mod matcher;
mod naive;
pub(crate) mod narrow;
#[cfg(any(test, fuzzing))]
pub(crate) mod oracle;
mod set;
mod simd;
#[cfg(test)]
mod tests;
mod union;
mod wildcard;

use std::fmt;
use std::ops::Range;

pub(crate) use matcher::{Matcher, Options};

use crate::search::{Flow, Hit, Sink};
use crate::vector::LineTally;

/// A search algorithm with its needles compiled in.
///
/// Each method considers the hits that start in `starts` and end within `text`.
pub(crate) trait Engine: Send + Sync {
    /// Reports every hit, overlapping ones too, in [`Hit`]'s order. Of needles that are equal,
    /// at least the first is reported.
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut Sink);

    /// Describes what was built from the needles.
    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result;

    /// Counts distinct hits.
    fn count(&self, text: &[u8], starts: Range<usize>) -> u64 {
        count_one_by_one(self, text, starts)
    }

    /// Counts lines with a hit. No needle may hold the terminator.
    fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) {
        count_lines_one_by_one(self, text, starts, tally);
    }
}

fn count_one_by_one<E: Engine + ?Sized>(engine: &E, text: &[u8], starts: Range<usize>) -> u64 {
    let (mut count, mut last) = (0, None);
    let mut receive = |hit: Hit| {
        count += u64::from(last.replace(hit.start..hit.end) != Some(hit.start..hit.end));
        Flow::Continue
    };
    engine.search(text, starts, &mut Sink::new(&mut receive));
    count
}

fn count_lines_one_by_one<E: Engine + ?Sized>(engine: &E, text: &[u8], starts: Range<usize>, tally: &mut LineTally) {
    let from = if tally.open { tally.mark(text, starts.clone()) } else { Some(starts.start) };
    let Some(from) = from else { return };
    let mut receive = |hit: Hit| tally.mark(text, hit.start..starts.end).map_or(Flow::Stop, Flow::SkipTo);
    engine.search(text, from..starts.end, &mut Sink::new(&mut receive));
}
