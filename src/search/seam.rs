//! All that is ever asked of a compiled search, whatever its kind.

use std::fmt;
use std::ops::Range;

use super::hit::{Flow, Hit, Sink};
use super::required::Required;
use crate::vector::LineTally;

/// How matches lie to lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lines {
    /// A match may hold a line's end.
    Crossed,
    Kept,
}

/// Where a match of no bytes may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Empty {
    Nowhere,
    InSomeLines,
    InEveryLine,
}

/// What the text must show for a search to be right, and what kinds of match it can give.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    /// How many bytes before a match's start decide on it, and how many from there on.
    pub before: usize,
    pub after: usize,
    pub lines: Lines,
    pub empty: Empty,
}

/// Each method considers the matches that start in `starts`, and takes the ends of `text` for those of the input.
pub(crate) trait Search: Send + Sync {
    /// Reports, in order, at least one place in each line that has a match.
    fn lines(&self, text: &[u8], starts: Range<usize>, sink: &mut Sink) {
        self.matches(text, starts, sink);
    }

    /// Counts the lines that have a match.
    fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) {
        tally_lines(text, starts, tally, |starts, sink| self.lines(text, starts, sink));
    }

    /// Reports the matches in [`Hit`]'s order. Several needles may each give the same bytes.
    fn matches(&self, text: &[u8], starts: Range<usize>, sink: &mut Sink);

    /// Counts the matches, the same bytes once.
    fn count_matches(&self, text: &[u8], starts: Range<usize>) -> u64 {
        count_distinct(|sink| self.matches(text, starts, sink))
    }

    fn reach(&self) -> Reach;

    /// Whether two matches can share a byte. It may say yes when they cannot.
    fn may_overlap(&self) -> bool;

    /// `None` if any text may match.
    fn required(&self) -> Option<Required>;

    /// What does the searching, in a word or two.
    fn method(&self) -> &'static str;

    /// Describes what was built from the needles.
    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result;
}

/// Counts what a search reports.
pub(super) fn count_distinct(search: impl FnOnce(&mut Sink)) -> u64 {
    let (mut count, mut last) = (0, None);
    search(&mut Sink::new(&mut |hit: Hit| {
        count += u64::from(last.replace(hit.start..hit.end) != Some(hit.start..hit.end));
        Flow::Continue
    }));
    count
}

/// Counts the lines in which a search reports something.
pub(super) fn tally_lines(
    text: &[u8],
    starts: Range<usize>,
    tally: &mut LineTally,
    search: impl FnOnce(Range<usize>, &mut Sink),
) {
    let from = if tally.open { tally.mark(text, starts.clone()) } else { Some(starts.start) };
    let Some(from) = from else { return };
    let mut receive = |hit: Hit| tally.mark(text, hit.start..starts.end).map_or(Flow::Stop, Flow::SkipTo);
    search(from..starts.end, &mut Sink::new(&mut receive));
}
